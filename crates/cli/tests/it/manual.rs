//! The manual against the product.

use std::process::Command;

use libtest_mimic::Trial;

use crate::product::{Folder, Run, root, without_effort};

pub fn trials() -> Vec<Trial> {
    trials![
        the_tutorial_runs_as_printed,
        the_readme_runs_as_printed,
        the_page_on_comparing_runs_as_printed,
        the_ctest_entry_passes,
        every_option_is_documented,
        man_pages_and_completions_list_the_options,
    ]
}

pub fn page(name: &str) -> String {
    std::fs::read_to_string(root().join(name)).unwrap()
}

/// The text of a diff without the lines that begin with `omitted`.
pub fn side(diff: &str, omitted: char) -> String {
    let lines = diff.split_inclusive('\n').filter(|line| !line.starts_with(omitted));
    lines.map(|line| &line[1..]).collect()
}

/// Runs a page's `console` blocks and applies its `diff` blocks to `edited`, in order. A `c` block
/// must be part of that file. Gives the number of commands.
fn follow(page: &str, edited: &str) -> usize {
    let folder = Folder::with(&[]);
    std::os::unix::fs::symlink(root().join("examples"), folder.path().join("examples")).unwrap();
    let mut commands = 0;
    for block in page.split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("console", session) => {
                for exchange in format!("\n{session}").split("\n$ ").skip(1) {
                    let (line, expected) = exchange.split_once('\n').unwrap_or((exchange, ""));
                    let run = Run::of(folder.prepare(Command::new("sh").args(["-c", line])));
                    let shown = without_effort(&(run.stdout + &run.stderr));
                    assert!(shown == without_effort(expected), "`{line}` now prints:\n{shown}");
                    commands += 1;
                }
            }
            ("diff", diff) => {
                let side = |omitted| side(diff, omitted);
                let source = folder.read(edited);
                assert!(source.contains(&side('+')), "this does not apply:\n{diff}");
                folder.write(edited, source.replace(&side('+'), &side('-')));
            }
            ("c", excerpt) => assert!(folder.read(edited).contains(excerpt), "{excerpt}"),
            _ => {}
        }
    }
    commands
}

fn the_tutorial_runs_as_printed() {
    assert!(follow(&page("docs/tutorial.md"), "shares.c") >= 5);
}

fn the_readme_runs_as_printed() {
    assert!(follow(&page("README.md"), "examples/figure2.c") >= 1);
}

fn the_page_on_comparing_runs_as_printed() {
    assert!(follow(&page("docs/comparing.md"), "mean.c") >= 4);
}

fn the_ctest_entry_passes() {
    let page = page("docs/ci.md");
    let entry = page.split("```").find_map(|block| block.strip_prefix("cmake")).unwrap();
    let folder = Folder::with(&["examples/farm.c"]);
    let project = "cmake_minimum_required(VERSION 3.18)\nproject(farm NONE)";
    folder.write("CMakeLists.txt", format!("{project}{entry}"));
    let line = "cmake -B build && ctest --test-dir build";
    Run::of(folder.prepare(Command::new("sh").args(["-c", line])))
        .expect(0, "0 tests failed out of 1");
}

fn every_option_is_documented() {
    let usage = page("docs/usage.md");
    let help = Folder::with(&[]).run("verify --help").expect(0, "Examples:").stdout.clone();
    let words = help.split(|c: char| !c.is_alphanumeric() && c != '-');
    let options = words.filter(|word| word.starts_with("--") && !["--", "--help"].contains(word));
    for name in options {
        assert!(usage.contains(&format!("`{name}")), "docs/usage.md lacks `{name}`");
    }
}

fn man_pages_and_completions_list_the_options() {
    let folder = Folder::with(&[]);
    folder.run("manual .").expect(0, "");
    assert!(folder.read("mpisv.1").contains("replay"));
    assert!(folder.read("mpisv-verify.1").contains("buffering"));
    for shell in ["bash", "zsh", "fish"] {
        folder.run(&format!("completions {shell}")).expect(0, "keep-going");
    }
}
