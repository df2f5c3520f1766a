//! The C and C++ libraries against the real ones.
//!
//! A program under `tests/` with a `// native` line is also compiled by clang and run. It must
//! succeed, and print the same as under `mpisv`. Flags for both may follow, as in `// native: -DX`.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use fastrand::Rng;
use libtest_mimic::Trial;

use crate::cases::programs;
use crate::product::{Folder, Run, root};

/// Only a violation comes with a run, so this makes one of the end of the program.
const LAST_WORD: &str = "void abort(void);\n\
    __attribute__((destructor(100))) static void last_word(void) { abort(); }\n";

pub fn trials() -> Vec<Trial> {
    let mut trials = trials![
        random_print_formats_give_the_same_text,
        random_scan_formats_read_the_same,
        only_permitted_regular_files_are_read,
        the_disk_stays_untouched,
    ];
    for path in programs(&root().join("tests")) {
        let source = frontend::read_source(&path).unwrap();
        let Some(flags) = source.lines().find_map(|line| line.strip_prefix("// native")) else {
            continue;
        };
        let flags = flags.trim_start_matches(':').to_owned();
        let is_cxx = path.extension() == Some("cpp".as_ref());
        let name = format!("glibc::{}", path.strip_prefix(root()).unwrap().display());
        trials.push(crate::trial(&name, move || compare_as(is_cxx, &source, &flags)));
    }
    trials
}

fn compare(source: &str, flags: &str) {
    compare_as(false, source, flags);
}

fn compare_as(is_cxx: bool, source: &str, flags: &str) {
    let folder = Folder::with(&[]);
    let (program, library) = if is_cxx { ("program.cpp", "-lstdc++") } else { ("program.c", "") };
    folder.write(program, source);
    folder.write("last_word.c", LAST_WORD);
    let line = format!("verify {program} last_word.c -n 1 --show-output --format json {flags}");
    let report = folder.run(&line).expect(1, "last_word").json();
    let lines = report["findings"][0]["witness"]["output"].as_array().unwrap();
    let ours: Vec<&str> = lines.iter().map(|line| line["line"].as_str().unwrap()).collect();

    let clang = std::env::var("MPISV_CLANG").unwrap_or_else(|_| "clang-19".to_owned());
    let line = format!(
        "{clang} -w -fcommon -ffp-contract=off {flags} {program} -lm {library} && TZ=UTC ./a.out"
    );
    let native = Run::of(folder.prepare(Command::new("sh").args(["-c", &line])));
    let theirs: Vec<&str> = native.expect(0, "").stdout.split_terminator('\n').collect();
    let differing = ours.iter().zip(&theirs).filter(|(ours, theirs)| ours != theirs);
    let shown =
        differing.take(10).map(|(ours, theirs)| format!("mpisv: {ours}\nglibc: {theirs}\n"));
    assert!(
        ours == theirs,
        "{} lines against {}\n{}",
        ours.len(),
        theirs.len(),
        String::from_iter(shown)
    );
}

fn pick<'a>(random: &mut Rng, choices: &'a str) -> &'a str {
    random.choice(Vec::from_iter(choices.split('|'))).unwrap()
}

/// Compares a program of seeded statements. `MPISV_FUZZ_CASES` says how many.
fn fuzz(prelude: &str, statement: fn(&mut Rng) -> String) {
    let count = std::env::var("MPISV_FUZZ_CASES").map_or(3000, |count| count.parse().unwrap());
    let mut random = Rng::with_seed(1);
    let mut source =
        format!("#include <math.h>\n#include <stdio.h>\n#include <string.h>\n{prelude}\n");
    source += "int main(void) {\n";
    (0..count).for_each(|_| writeln!(source, "  {}", statement(&mut random)).unwrap());
    compare(&(source + "}\n"), "");
}

fn random_print_formats_give_the_same_text() {
    let prelude = r#"static char text[9999];
        static int (*volatile print)(char *, size_t, const char *, ...) = snprintf;
        #define TRY(...) *text = 0, printf("%s %d [%s]\n", #__VA_ARGS__, print(text, __VA_ARGS__), text);"#;
    fuzz(prelude, |random| {
        let flags: String = (0..random.u8(..4)).map(|_| pick(random, "-|+| |#|0|'")).collect();
        let amounts =
            [pick(random, "||1|7|24|*").to_owned(), pick(random, "||.|.0|.3|.21|.*").to_owned()]
                .concat();
        let stars: String =
            amounts.matches('*').map(|_| format!(", {}", random.i8(-9..30))).collect();
        let (lengths, conversions, values) = random
            .choice([
                ("|h|hh", "d|i|o|u|x|X", "0|1|-1|255|-32769|2147483647"),
                ("l|ll|j|z|t|q|L", "d|i|o|u|x|X", "0L|-1L|1L << 63|1234567890123L"),
                (
                    "|l",
                    "f|F|e|E|g|G|a|A",
                    "0.0|-0.0|0.5|9.9999995|1e-320|-1e100|1.0 / 0|(double)NAN",
                ),
                ("L|ll", "f|e|g|a", "0.0L|1.0L / 3|-1e4000L"),
                ("", "s", r#"""|"text"|"a longer piece of text, really"|(char *)0"#),
                ("", "c", "'a'|'%' + 256"),
                ("", "p", "(void *)0|(void *)0x1234"),
                ("|l|h", "%|y|!|,", "0"),
            ])
            .unwrap();
        let [length, conversion, value] =
            [lengths, conversions, values].map(|set| pick(random, set));
        let size = pick(random, "0|1|5|9999|9999|9999");
        format!(r#"TRY({size}, "<%{flags}{amounts}{length}{conversion}>"{stars}, {value})"#)
    });
}

fn random_scan_formats_read_the_same() {
    let prelude = r#"static void try(const char *input, const char *format) {
          _Alignas(16) unsigned char slots[3][64] = {0};
          FILE *file = tmpfile();
          fputs(input, file);
          rewind(file);
          printf("[%s] [%s] %d", input, format, sscanf(input, format, slots[0], slots[1], slots[2]));
          printf(" %d", fscanf(file, format, slots[0], slots[1], slots[2]));
          printf(" at %ld", ftell(file));
          for (int i = 0; i < 3; i++) printf(" %lx %x", *(long *)slots[i], *(short *)(slots[i] + 8));
          puts("");
          fclose(file);
        }"#;
    fuzz(prelude, |random| {
        let words = "0|1|7|9|42|0x|f|e|E|p|.|-|+| | |,|%|inf|inity|nan|(|a|]|99999999999";
        let input: String = (0..random.u8(..6)).map(|_| pick(random, words)).collect();
        let conversions = "d|i|u|o|x|hd|hhi|ld|llx|f|lf|Lg|la|s|c|n|%|[0-9]|[^ ,]|[]a-]|[|y|p";
        let directive = |_| {
            let [before, star, width] =
                ["||| |,|0", "||||*", "||||1|2|3|5"].map(|set| pick(random, set));
            format!("{before}%{star}{width}{}", pick(random, conversions))
        };
        let format: String = (0..1 + input.len() % 3).map(directive).collect();
        format!(r#"try("{input}", "{format}");"#)
    });
}

fn only_permitted_regular_files_are_read() {
    let folder = Folder::with(&[]);
    folder.write("outside.txt", "x");
    folder.write("work/inside.txt", "x");
    let reader = "#include <assert.h>\n#include <stdio.h>\n\
        int main(void) { FILE *file = fopen(PATH, \"r\"); assert(file && getc(file) == 'x'); }";
    folder.write("work/reader.c", reader);
    let work = folder.path().join("work");
    for (target, link) in [("../outside.txt", "out"), ("..", "up"), ("inside.txt", "in")] {
        std::os::unix::fs::symlink(target, work.join(link)).unwrap();
    }
    Run::of(Command::new("mkfifo").arg(work.join("pipe"))).expect(0, "");
    let read = |path: &str, options: &str| {
        crate::product::run(&work, &format!("verify reader.c -n 1 -DPATH='\"{path}\"' {options}"))
    };
    read("in", "").expect(0, "verified");
    read("up/work/inside.txt", "").expect(0, "verified");
    for path in ["../outside.txt", "out", "up/outside.txt"] {
        read(path, "").expect(3, "--map");
        read(path, "-- ..").expect(3, "--map");
        read(path, "-- ../outside.txt").expect(0, "verified");
        read(path, "-- -input=../outside.txt").expect(0, "verified");
    }
    read("/mapped/out", "--map /mapped=.").expect(3, "--map");
    read("pipe", "-- pipe").expect(3, "no regular file");
    read("../missing.txt", "").expect(1, "assertion");
}

fn the_disk_stays_untouched() {
    let folder = Folder::with(&["tests/libc/streams.c", "tests/libc/descriptors.c"]);
    folder.write("log", "as it was");
    folder.write("moved", "as it was");
    let names = |folder: &Path| folder.read_dir().unwrap().count();
    folder.run("verify streams.c -n 1").expect(0, "verified");
    folder.run("verify descriptors.c -n 1").expect(0, "verified");
    assert_eq!(
        (names(folder.path()), folder.read("log"), folder.read("moved")),
        (4, "as it was".into(), "as it was".into())
    );
}
