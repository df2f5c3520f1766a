//! A C program, and what mpisv makes of it.

use csp::{Buffering, Checker, Kind};
use frontend::program::Program;
use mpisv_pat_bridge::export::{Language, Refusal, export};
use mpisv_pat_bridge::ltl::{Property, Temporal};
use mpisv_pat_bridge::{Native, Reductions};
use symexec::{Engine, Filter, Job};

pub const BUFFERINGS: [Buffering; 3] = [Buffering::Any, Buffering::Zero, Buffering::Infinite];

const OPENING: &str = "\
#include <assert.h>
#include <mpi.h>
#include <mpisv.h>
#define W MPI_COMM_WORLD
#define ANY MPI_ANY_SOURCE
int main(int argc, char **argv) {
  int rank, in[32] = {0}, out[32] = {0}, which[2];
  MPI_Request req[32], two[2];
  MPI_Status st[32];
  MPI_Message message;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(W, &rank);
";

pub struct Subject {
    pub source: String,
    pub ranks: u32,
    program: Program,
}

impl Subject {
    /// The program in which each rank runs its own statements.
    pub fn new(bodies: &[impl AsRef<str>]) -> Subject {
        let mut source = OPENING.to_owned();
        for (rank, body) in bodies.iter().enumerate() {
            let lines = body.as_ref().lines().map(|line| format!("    {}\n", line.trim()));
            source += &format!("  if (rank == {rank}) {{\n{}  }}\n", lines.collect::<String>());
        }
        source += "  MPI_Finalize();\n  return 0;\n}\n";
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("program.c");
        // The same name on every run, whatever the folder.
        std::fs::write(&path, format!("#line 1 \"program.c\"\n{source}")).unwrap();
        let options =
            frontend::Options { headers: symexec::HEADERS.to_vec(), ..Default::default() };
        let program = frontend::load(&[path], &options).unwrap_or_else(|e| panic!("{e}\n{source}"));
        Subject { source, ranks: bodies.len() as u32, program }
    }

    fn job(&self, buffering: Buffering) -> Job {
        Job { buffering, keep_going: true, ..Job::new(self.ranks) }
    }

    pub fn export(
        &self,
        buffering: Buffering,
        language: Language,
        property: Option<&Property>,
    ) -> Result<String, Refusal> {
        let job = self.job(buffering);
        let written = symexec::with_model(&self.program, &job, |m| export(m, language, property));
        written.unwrap().map(|export| export.text)
    }

    /// Whether `mpisv verify` reports and confirms a finding of this kind.
    fn shows(&self, kind: Kind, buffering: Buffering, checker: &dyn Checker) -> bool {
        let filter = Filter { only: Some(vec![kind]), ..Filter::default() };
        let job = Job { filter, ..self.job(buffering) };
        let report = symexec::verify(&self.program, &job, Engine::Boosted(checker)).unwrap();
        assert!(report.complete, "{:?} under {buffering}\n{}", report.reason, self.source);
        report.findings.iter().any(|confirmed| confirmed.finding.kind == kind)
    }

    pub fn deadlocks(&self, buffering: Buffering) -> bool {
        self.shows(Kind::Deadlock, buffering, &Native::default())
    }

    pub fn breaks(
        &self,
        property: &Property,
        buffering: Buffering,
        reductions: Reductions,
    ) -> bool {
        self.shows(Kind::Ltl, buffering, &Temporal { property, reductions })
    }
}
