//! A task with `mutate.h` applied at each of its receives in turn.

use std::collections::BTreeSet;

use anyhow::{Context, Result};

use crate::process;
use crate::task::Task;
use crate::verifier::Verifier;

/// What the header puts into each receive, before the number of its first line.
const MARK: &str = "mutate_first_line = ";
/// The options of `mpisv verify` that reach the preprocessor, and clang's spelling of each.
const FLAGS: [(&str, &str); 6] = [
    ("-D", "-D"),
    ("-I", "-I"),
    ("-include", "--include="),
    ("--include", "--include="),
    ("-std", "-std="),
    ("--std", "-std="),
];

/// A mutant may be right or wrong, so all that is expected of it is a decision.
pub fn of(verifier: &Verifier, task: &Task) -> Result<Vec<Task>> {
    let header = format!("--include={}", crate::own("mutate.h").display());
    let mut command = verifier.compiler();
    command.current_dir(&task.folder).args(["-E", &header, "-DMUTATE_LINE=0"]);
    let preprocessed = process::succeed(command.args(compiler_words(&task.options)))
        .with_context(|| format!("cannot find the receives of {}", task.name))?;
    let mutant = |(file, line): (&str, u32)| {
        let mut mutant = task.clone();
        mutant.name += &format!(" @ {file}:{line}");
        let site = [format!("-DMUTATE_FILE=\"{file}\""), format!("-DMUTATE_LINE={line}")];
        mutant.options.extend(site.into_iter().chain([header.clone()]));
        mutant.expected = "verified|violation".parse()?;
        Ok(mutant)
    };
    sites(&preprocessed.stdout).into_iter().map(mutant).collect()
}

fn compiler_words(options: &[String]) -> Vec<String> {
    let mut words = Vec::new();
    let mut options = options.iter();
    while let Some(word) = options.next() {
        match FLAGS.iter().find_map(|(flag, clang)| Some((word.strip_prefix(flag)?, clang))) {
            Some(("", clang)) => {
                words.extend(options.next().map(|value| format!("{clang}{value}")))
            }
            Some((value, clang)) => words.push(format!("{clang}{}", value.trim_start_matches('='))),
            None if word.ends_with(".c") => words.push(word.clone()),
            None => {}
        }
    }
    words
}

/// The preprocessor has dropped comments and dead branches, and expanded the program's own macros.
fn sites(preprocessed: &str) -> BTreeSet<(&str, u32)> {
    let mut sites = BTreeSet::new();
    let mut file = "";
    for text in preprocessed.lines() {
        file = line_marker(text).unwrap_or(file);
        let lines =
            text.split(MARK).skip(1).filter_map(|rest| rest.split(' ').next()?.parse().ok());
        sites.extend(lines.map(|line: u32| (file, line)));
    }
    sites
}

/// `# 12 "main.c" 2` says that the next lines come from `main.c`.
fn line_marker(text: &str) -> Option<&str> {
    Some(text.strip_prefix("# ")?.split_once('"')?.1.rsplit_once('"')?.0)
}
