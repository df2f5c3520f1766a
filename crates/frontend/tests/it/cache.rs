//! A second load runs no clang, unless anything that the compile depended on has changed.

use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;

use mpisv_frontend::Header;

use crate::project::Project;

fn project(files: &[(&str, &str)]) -> Project {
    let mut project = Project::new(files);
    project.options.cache = Some(project.path("cache"));
    project.options.clang_flags = ["first", "second dir"]
        .iter()
        .flat_map(|name| ["-I".into(), project.path(name).into()])
        .collect();
    project
}

/// The first byte of the program's one global.
fn value(project: &Project) -> u8 {
    project.load(&["src/a.c"]).globals[0].contents.as_ref().unwrap().bytes[0]
}

/// One for the C file and one for the program. Each is written to a new file.
fn entries(project: &Project) -> Vec<(PathBuf, u64)> {
    let list =
        |directory: PathBuf| directory.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let files = list(project.path("cache")).flat_map(list);
    files.map(|file| (file.clone(), file.metadata().unwrap().ino())).collect()
}

#[test]
fn a_second_load_uses_the_entry_and_a_damaged_one_is_replaced() {
    let project = project(&[(
        "src/a.c",
        "#include <stdio.h>\n#include <stdint.h>\n#include <sys/stat.h>\n#include <mpi.h>\nchar value = 1;",
    )]);
    assert_eq!(value(&project), 1);
    let first = entries(&project);
    assert_eq!((first.len(), value(&project)), (2, 1));
    assert_eq!(entries(&project), first);

    for (file, _) in first {
        let whole = std::fs::read(&file).unwrap();
        let mut flipped = whole.clone();
        flipped[whole.len() - 20] ^= 1;
        for damaged in [&flipped[..], &whole[..whole.len() / 2], &[]] {
            std::fs::write(&file, damaged).unwrap();
            assert_eq!(value(&project), 1);
            assert_ne!(std::fs::read(&file).unwrap(), damaged);
        }
    }
}

#[test]
fn a_cached_program_is_the_one_that_was_lowered() {
    let project = project(&[("a.c", include_str!("../programs/data.c"))]);
    let [first, second] = [(); 2].map(|()| format!("{:?}", project.load(&["a.c"])));
    assert_eq!(first, second);
}

#[test]
fn the_source_the_flags_and_every_header_count() {
    let source = "#include <mpi.h>\n#include \"a.h\"\nchar value = HEADER + FLAG + BUILT_IN";
    let mut project =
        project(&[("src/a.c", &format!("{source};")), ("second dir/a.h", "#define HEADER 1")]);
    project.options.clang_flags.push("-DFLAG=0".into());
    project.options.headers = vec![Header { name: "mpi.h", text: "#define BUILT_IN 0" }];
    assert_eq!((value(&project), entries(&project).len()), (1, 2));
    project.write("second dir/a.h", "#define HEADER 2");
    assert_eq!(value(&project), 2);
    project.write("src/a.c", format!("{source} + 1;"));
    assert_eq!(value(&project), 3);
    project.options.clang_flags.push("-DFLAG=1".into());
    assert_eq!(value(&project), 4);
    project.options.headers[0].text = "#define BUILT_IN 1";
    assert_eq!(value(&project), 5);
}

#[test]
fn a_new_header_shadows_the_one_that_was_read() {
    let project = project(&[
        ("src/a.c", "#include \"sub/a.h\"\nchar value = V;"),
        ("second dir/sub/a.h", "#define V 1"),
    ]);
    assert_eq!((value(&project), entries(&project).len()), (1, 2));
    project.write("first/sub/a.h", "#define V 2");
    assert_eq!(value(&project), 2);
    project.write("src/sub/a.h", "#define V 3");
    assert_eq!(value(&project), 3);
    std::fs::remove_file(project.path("src/sub/a.h")).unwrap();
    assert_eq!(value(&project), 2);
}

#[test]
fn a_header_that_was_only_asked_about_counts() {
    for name in ["<new.h>", "NAME"] {
        let source = format!(
            "#define NAME <new.h>\n#if __has_include({name})\nchar value = 2;\n#else\nchar value = 1;\n#endif"
        );
        let project = project(&[("src/a.c", &source)]);
        assert_eq!(value(&project), 1);
        project.write("first/new.h", "");
        assert_eq!(value(&project), 2);
    }
}

#[test]
fn a_cache_that_cannot_be_written_is_harmless() {
    let project = project(&[("src/a.c", "char value = 1;"), ("cache", "a file")]);
    assert_eq!(value(&project), 1);
}
