//! What cannot be loaded gives an error that names the file.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use mpisv_frontend::Error;

use crate::project::Project;

#[track_caller]
fn refused(project: &Project, name: &str, why: &str) {
    let error = project.error(&[name]);
    assert!(error.starts_with(name) && error.contains(why), "{error}");
}

#[test]
fn files_that_hold_no_program() {
    let project = Project::new(&[
        ("empty.c", ""),
        ("blank.ll", "\u{feff}\n"),
        ("binary.c", "int\0\x01\x02"),
        ("binary.ll", "\0\x01\x02\0\0"),
        ("short.bc", "B"),
        ("notes.txt", "hello"),
        ("a.cu", "int main() {}"),
        ("directory.c/file", ""),
    ]);
    refused(&project, "missing.c", "No such file");
    refused(&project, "empty.c", "is empty");
    refused(&project, "blank.ll", "is empty");
    refused(&project, "binary.c", "binary file");
    refused(&project, "binary.ll", "binary file");
    refused(&project, "short.bc", "truncated or damaged");
    refused(&project, "notes.txt", "not C");
    refused(&project, "a.cu", "does not read CUDA");
    refused(&project, "directory.c", "not a regular file");
    assert!(matches!(project.try_load(&[]), Err(Error::NoInput)));
}

#[test]
fn a_file_over_the_limit_is_not_read() {
    let project = Project::new(&[]);
    std::fs::File::create(project.path("huge.c")).unwrap().set_len((256 << 20) + 1).unwrap();
    refused(&project, "huge.c", "limit of 256 MiB");
}

#[test]
fn a_compile_error_is_clangs_own_without_warnings() {
    let mut project =
        Project::new(&[("a.c", "int f(void) { 1 == 2; }\nint main(void) { return x; }\n")]);
    project.options.cache = Some(project.path("cache"));
    insta::assert_snapshot!(project.error(&["a.c"]), @r"
    a.c does not compile
    a.c:2:25: error: use of undeclared identifier 'x'
        2 | int main(void) { return x; }
          |                         ^
    1 error generated.
    ");
}

#[test]
fn malformed_ir() {
    // With this flag, LLVM's parser aborts on a module that does not verify.
    let flag = "!llvm.module.flags = !{!0}\n!0 = !{i32 2, !\"Debug Info Version\", i32 3}";
    let cyclic = "define i32 @main() {\n %a = add i32 %b, 1\n %b = add i32 %a, 1\n ret i32 %a\n}\n";
    let project = Project::new(&[
        ("cut.ll", "define i32 @main() {\n  ret i32"),
        ("cyclic.ll", cyclic),
        ("aborts.ll", &format!("{cyclic}{flag}")),
        ("newer.ll", "@g = novel i32 0\n!0 = !{!\"clang version 22.1.0\"}"),
        ("arm.ll", "target triple = \"aarch64-unknown-linux-gnu\""),
        ("a.c", "int main(void) { return 0; }"),
    ]);
    refused(&project, "cut.ll", "error: expected value token");
    refused(&project, "cyclic.ll", "does not dominate");
    refused(&project, "aborts.ll", "does not dominate");
    refused(&project, "newer.ll", "LLVM 22 wrote this file");
    refused(&project, "arm.ll", "compiled for aarch64");
    project.shell("clang-19 -g -c -emit-llvm a.c && head -c 1200 a.bc > cut.bc && clang-19 -c a.c");
    refused(&project, "cut.bc", "error");
    refused(&project, "a.o", "CC=mpisvcc");
}

#[test]
fn cancelling_ends_a_compile_that_would_not() {
    let mut project = Project::new(&[("a.c", "#include \"pipe\"")]);
    project.shell("mkfifo pipe");
    let polls = AtomicUsize::new(0);
    project.options.cancel = Some(Arc::new(move || polls.fetch_add(1, Ordering::Relaxed) > 5));
    assert!(matches!(project.try_load(&["a.c"]), Err(Error::Cancelled)));
}

#[test]
#[should_panic(expected = "a bug in the lowering")]
fn a_panic_while_lowering_is_not_blamed_on_the_input() {
    let mut project = Project::new(&[("a.c", "int main(void) { return 0; }")]);
    // With one input, only the lowering polls from another thread.
    let caller = std::thread::current().id();
    project.options.cancel = Some(Arc::new(move || {
        assert!(std::thread::current().id() == caller, "a bug in the lowering");
        assert!(!mpisv_frontend::panic_becomes_error());
        false
    }));
    project.try_load(&["a.c"]).ok();
}
