//! Reading the tasks of a folder, from its manifest or else from its programs' check lines.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::expectation::Expectation;

const MANIFEST: &str = "manifest.txt";

/// One `mpisv verify` and what should come of it.
#[derive(Clone)]
pub struct Task {
    pub name: String,
    /// Where it runs.
    pub folder: PathBuf,
    /// The files and the options.
    pub options: Vec<String>,
    /// `--` and the program's arguments, if it has any.
    arguments: Vec<String>,
    pub expected: Expectation,
}

impl Task {
    fn new(name: String, folder: PathBuf, mut words: Vec<String>, expected: Expectation) -> Self {
        let end = words.iter().position(|word| word == "--").unwrap_or(words.len());
        Self { name, folder, arguments: words.split_off(end), options: words, expected }
    }

    /// The command line, with more options that override the task's own.
    pub fn words(&self, more: &[String]) -> Vec<String> {
        [&self.options, more, &self.arguments].concat()
    }
}

/// `path` is a folder, a C file or a manifest.
pub fn read(path: &Path) -> Result<Vec<Task>> {
    let tasks = match (path.is_dir(), path.extension() == Some("c".as_ref())) {
        (true, _) if path.join(MANIFEST).exists() => manifest(&path.join(MANIFEST))?,
        (true, _) => {
            let programs = matching(path, "**/*.c")?;
            let tasks = programs.iter().map(|name| check_lines(&path.join(name), name));
            tasks.collect::<Result<Vec<_>>>()?.concat()
        }
        (false, true) => check_lines(path, &path.display().to_string())?,
        (false, false) => manifest(path)?,
    };
    ensure!(
        !tasks.is_empty(),
        "{} has no `// check:` line and no task in a {MANIFEST}",
        path.display()
    );
    Ok(tasks)
}

/// Lines of `// check: OPTIONS => EXPECTATION`.
fn check_lines(path: &Path, name: &str) -> Result<Vec<Task>> {
    let file = path.file_name().unwrap_or_default().display().to_string();
    let task = |words: Vec<String>, expected| {
        let name = format!("{name} {}", words.join(" "));
        Ok(Task::new(name, folder_of(path), [vec![file.clone()], words].concat(), expected))
    };
    lines(path, |line| line.strip_prefix("// check:"), task)
}

/// Lines of `NAME FOLDER FILE... OPTIONS => EXPECTATION`, and comments.
fn manifest(path: &Path) -> Result<Vec<Task>> {
    let task = |words: Vec<String>, expected| {
        let [name, folder, rest @ ..] = &words[..] else {
            bail!("a task starts with a name, a folder and its files")
        };
        let folder = folder_of(path).join(folder);
        ensure!(folder.is_dir(), "{} is not a folder", folder.display());
        let files = rest.iter().take_while(|word| !word.starts_with('-'));
        let mut words = Vec::new();
        let expand = |pattern: &str| {
            let found = matching(&folder, pattern)?;
            ensure!(!found.is_empty(), "{} has no {pattern}", folder.display());
            Ok(found)
        };
        for pattern in files.clone() {
            words.extend(expand(pattern)?);
        }
        let mut options = rest[files.count()..].iter().peekable();
        while let Some(word) = options.next_if(|word| *word != "--") {
            match options.next_if(|next| word == "--against" && *next != "self") {
                Some(pattern) => {
                    words.extend(expand(pattern)?.iter().map(|file| format!("--against={file}")))
                }
                None => words.push(word.clone()),
            }
        }
        // FEVS draws its results, and the stand-in for gd makes outputs of them.
        if words.iter().any(|word| word.starts_with("--against")) {
            words.push(format!("-I{}", crate::own("gd").display()));
        }
        words.extend(options.cloned());
        Ok(Task::new(name.clone(), folder, words, expected))
    };
    lines(path, |line| Some(line.trim()).filter(|l| !l.is_empty() && !l.starts_with('#')), task)
}

fn lines(
    path: &Path,
    select: fn(&str) -> Option<&str>,
    task: impl Fn(Vec<String>, Expectation) -> Result<Task>,
) -> Result<Vec<Task>> {
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    let parse = |line: &str| {
        let (command, expected) = line.rsplit_once(" => ").context("` => VERDICT` is missing")?;
        task(shlex::split(command).context("a quote is not closed")?, expected.parse()?)
    };
    let parse = |(line, number): (&str, u32)| {
        Some(parse(select(line)?).with_context(|| format!("{}:{number}", path.display())))
    };
    String::from_utf8_lossy(&bytes).lines().zip(1..).filter_map(parse).collect()
}

fn folder_of(file: &Path) -> PathBuf {
    let folder = file.parent().filter(|folder| !folder.as_os_str().is_empty());
    folder.unwrap_or(".".as_ref()).to_owned()
}

/// In order, and relative to the folder.
pub fn matching(folder: &Path, pattern: &str) -> Result<Vec<String>> {
    let folder = folder.canonicalize()?;
    let escaped = PathBuf::from(glob::Pattern::escape(&folder.to_string_lossy()));
    let relative =
        |path: PathBuf| path.strip_prefix(&folder).unwrap_or(&path).display().to_string();
    glob::glob(&escaped.join(pattern).to_string_lossy())?.map(|path| Ok(relative(path?))).collect()
}
