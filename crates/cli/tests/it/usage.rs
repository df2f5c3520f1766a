//! The command line, and what is said of a wrong one.

use libtest_mimic::Trial;

use crate::product::Folder;

pub fn trials() -> Vec<Trial> {
    trials![
        wrong_options_are_named,
        files_that_are_no_program_are_named,
        compiler_options_reach_clang,
        a_sweep_reports_each_count,
        only_leaves_a_formula_on,
        a_formula_is_not_overwritten,
        the_original_command_line_means_infinite_buffering,
    ]
}

fn wrong_options_are_named() {
    let folder = Folder::with(&["examples/figure2.c"]);
    for (options, cause) in [
        ("", "--ranks"),
        ("-n 0", "16384"),
        ("-n 2 --ltl true --ltl false", "more than one formula"),
        ("-n 2 -o run.json --witness ./run.json", "two outputs"),
        ("-n 2..16385", "16384"),
        ("-n 2 --buffering lots", "infinite"),
        ("-n 2 --only deadlocks", "out-of-bounds"),
        ("-n 2 --timeout never", "seconds"),
        ("-n 2 --map data", "FROM=TO"),
        ("-n 2 --map data=absent.txt", "absent.txt"),
        ("-n 2 --stdin absent.txt", "absent.txt"),
        ("-n 2 --stdin /dev/zero", "256 MiB"),
        ("-n 2 -o absent/report.txt", "absent/report.txt"),
        ("-n 2 -o ./figure2.c", "a file of the program"),
        ("-n 2 --report report.pdf", ".sarif"),
        ("-n 2 -- sym:9..1", "sym:"),
    ] {
        folder.run(&format!("verify figure2.c {options}")).expect(2, cause);
    }
}

fn files_that_are_no_program_are_named() {
    let folder = Folder::with(&[]);
    folder.write("wrong.c", "int main() { return x; }");
    folder.write("truncated.ll", "define i32 @main() {\n  ret i3");
    folder.write("library.c", "int f(void) { return 0; }");
    folder.run("verify wrong.c -n 1").expect(2, "undeclared identifier 'x'");
    folder.run("verify truncated.ll -n 1").expect(2, "truncated.ll");
    folder.run("verify absent.c -n 1").expect(2, "absent.c");
    folder.run("verify library.c -n 1").expect(2, "no `main` function in library.c");
}

fn compiler_options_reach_clang() {
    let folder = Folder::with(&[]);
    folder.write("headers/a.h", "#define A 1");
    folder.write("b.h", "#define B 2");
    let test = "A + B + C == 6 && __STDC_VERSION__ == 199901L";
    let main = format!("#include <assert.h>\n#include <a.h>\nint main() {{ assert({test}); }}");
    folder.write("main.c", main);
    folder.run("verify -np 1 -I headers -include b.h main.c -DC=3 -std=c99").expect(0, "verified");
    folder.run("verify -np 1 -I headers -include b.h main.c -DC=4 -std=c99").expect(1, "assertion");
}

fn a_sweep_reports_each_count() {
    let folder = Folder::with(&["tests/core/unknown_function.c"]);
    let report = folder.run("verify unknown_function.c -n 1..3 --format json").expect(3, "").json();
    let runs = report["runs"].as_array().unwrap();
    let verdicts: Vec<_> = runs.iter().map(|run| run["verdict"].as_str().unwrap()).collect();
    assert_eq!(verdicts, ["verified", "verified", "unknown"]);
    folder.run("verify unknown_function.c -n 1,2").expect(0, "on 1 and 2 ranks");
}

fn the_original_command_line_means_infinite_buffering() {
    let folder = Folder::with(&["tests/core/head_to_head.c", "examples/figure2.c"]);
    let run = folder.run("2 -lib-MPI -max-time=300 head_to_head.c");
    assert!(run.expect(0, "infinite buffering").stderr.contains("-lib-MPI"));
    folder.run("4 -wild-opt -use-directeddfs-search figure2.c").expect(1, "deadlock");
}

fn only_leaves_a_formula_on() {
    let folder = Folder::with(&["tests/temporal/clock.c"]);
    folder.run("verify clock.c -n 2 --only deadlock --ltl 'F send(0,1)'").expect(1, "error[ltl]");
    let allowed = folder.run("verify clock.c -n 2 --allow ltl --ltl 'F send(0,1)'");
    assert!(!allowed.expect(0, "verified").stdout.contains("property"), "{}", allowed.stdout);
}

fn a_formula_is_not_overwritten() {
    let folder = Folder::with(&["tests/temporal/clock.c"]);
    folder.write("p.txt", "true");
    folder.run("verify clock.c -n 2 --ltl-file p.txt -o p.txt").expect(2, "p.txt");
    assert_eq!(folder.read("p.txt"), "true");
}
