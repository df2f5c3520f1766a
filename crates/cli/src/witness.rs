//! The file that `--witness` writes and `replay` reads.

use std::path::Path;

use anyhow::{Context, Result, bail};
use csp::{Kind, Severity};
use frontend::program::Program;
use serde::{Deserialize, Serialize};
use symexec::{Confirmed, Filter, Witness};

use crate::args::values;
use crate::task::Task;
use crate::word::Word;

const FORMAT: &str = "mpisv-witness";
/// Raised when a file would mean something else to an older mpisv. Older files stay readable.
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Header {
    format: String,
    version: u32,
}

#[derive(Serialize, Deserialize)]
pub struct WitnessFile {
    #[serde(flatten)]
    header: Header,
    /// The kind of the finding that the run shows.
    kind: String,
    /// Whether that finding counted as an error.
    error: bool,
    pub ranks: u32,
    /// Where the task's relative paths started.
    pub folder: Word,
    pub task: Task,
    sources: Vec<Source>,
    pub run: Witness,
}

#[derive(PartialEq, Eq, Serialize, Deserialize)]
struct Source {
    name: String,
    /// XXH3-64 of the text, so that neither its encoding nor its line ends count.
    digest: Option<String>,
}

impl WitnessFile {
    pub fn new(task: &Task, program: &Program, ranks: u32, confirmed: &Confirmed) -> Result<Self> {
        Ok(Self {
            header: Header { format: FORMAT.to_owned(), version: VERSION },
            kind: confirmed.finding.kind.name().to_owned(),
            error: confirmed.severity == Severity::Error,
            ranks,
            folder: std::env::current_dir()?.into_os_string().into(),
            task: task.clone(),
            sources: sources(task, program),
            run: confirmed.witness.clone(),
        })
    }

    pub fn text(&self) -> Result<String> {
        Ok(serde_json::to_string(self)? + "\n")
    }

    pub fn read(path: &Path) -> Result<Self> {
        let text = frontend::read_source(path).map_err(anyhow::Error::from);
        text.and_then(|text| Self::parse(&text)).with_context(|| path.display().to_string())
    }

    fn parse(text: &str) -> Result<Self> {
        const OTHER: &str = "this is not a file that --witness wrote";
        let header: Header = serde_json::from_str(text).context(OTHER)?;
        if header.format != FORMAT {
            bail!(OTHER);
        }
        if !(1..=VERSION).contains(&header.version) {
            bail!("this witness has version {}; this mpisv reads up to {VERSION}", header.version);
        }
        let file: Self = serde_json::from_str(text).context("this witness is damaged")?;
        values::rank_count(&file.ranks.to_string()).map_err(anyhow::Error::msg)?;
        file.kind()?;
        Ok(file)
    }

    pub fn kind(&self) -> Result<Kind> {
        let kind = Kind::ALL.iter().find(|kind| kind.name() == self.kind);
        kind.copied().with_context(|| format!("`{}` is not a kind of finding", self.kind))
    }

    /// Lets through the recorded finding, and whatever ends the run.
    pub fn filter(&self) -> Result<Filter> {
        let kind = self.kind()?;
        let deny = Vec::from_iter(self.error.then_some(kind));
        Ok(Filter { only: Some(vec![kind]), allow: Vec::new(), deny })
    }

    /// The names of the files that are no longer as they were.
    pub fn changed(&self, program: &Program) -> Vec<&str> {
        let now = sources(&self.task, program);
        let changed = self.sources.iter().filter(|source| !now.contains(source));
        changed.map(|source| source.name.as_str()).collect()
    }
}

/// The files that were named, and the user's files that hold some of their code.
fn sources(task: &Task, program: &Program) -> Vec<Source> {
    let named = task.files.iter().map(|file| (file.to_string(), file.path()));
    let reached = program.files.iter().filter(|file| !file.system);
    let reached = reached.map(|file| (file.name.to_string(), &*file.path));
    let mut files: Vec<(String, &Path)> = named.chain(reached).collect();
    files.sort_by(|a, b| a.0.cmp(&b.0));
    files.dedup_by(|a, b| a.0 == b.0);
    let digest = |text: String| format!("{:016x}", xxhash_rust::xxh3::xxh3_64(text.as_bytes()));
    let source =
        |(name, path)| Source { name, digest: frontend::read_source(path).ok().map(digest) };
    files.into_iter().map(source).collect()
}
