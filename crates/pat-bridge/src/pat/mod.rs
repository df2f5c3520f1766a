//! Has a user's own PAT check an exported model, and compares its verdicts with ours.

mod console;
mod output;

use std::fmt;
use std::path::Path;
use std::time::Duration;

use csp::Model;
use output::Verdict;

use crate::check::ltl::{self, Property};
use crate::export::{Language, Refusal, export};

/// Why PAT does not confirm our verdicts.
#[derive(Debug)]
pub enum PatError {
    Refused(Refusal),
    /// The console could not be run, or not to its end.
    Console(String),
    /// What it wrote is not one verdict for each assertion.
    Output(String),
    Disagreement(String),
}

impl fmt::Display for PatError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            PatError::Refused(refusal) => write!(f, "PAT was not run: {refusal}"),
            PatError::Console(why) | PatError::Output(why) => f.write_str(why),
            PatError::Disagreement(why) => write!(f, "PAT disagrees: {why}"),
        }
    }
}

impl std::error::Error for PatError {}

/// A PAT console on this machine.
#[derive(Clone, Copy, Debug)]
pub struct Console<'a> {
    /// `PAT3.Console.exe`, or a program that takes the same arguments.
    pub path: &'a Path,
    pub time_limit: Duration,
}

impl Console<'_> {
    /// Grows an empty model and has PAT check it. Returns a note on each point of agreement.
    pub fn confirm(
        &self,
        model: &mut Model<'_>,
        property: Option<&Property>,
    ) -> Result<Vec<String>, PatError> {
        let export = export(model, Language::CspSharp, property).map_err(PatError::Refused)?;
        let mut claims = vec![("deadlock freedom".to_owned(), !export.deadlocks)];
        let mut notes = Vec::new();
        match property {
            Some(property) if export.deadlocks => notes.push(format!(
                "PAT's verdict on `{property}` was not compared, since a deadlocked run does not \
                 idle in CSP#"
            )),
            Some(property) => {
                let holds = ltl::holds(model, property);
                Refusal::unless_whole(model).map_err(PatError::Refused)?;
                claims.push((format!("`{property}`"), holds));
            }
            None => {}
        }
        let assertions = 1 + usize::from(property.is_some());
        let verdicts = self.run(&export.text, model.budget())?.verdicts(assertions)?;
        let agreed = claims.into_iter().zip(verdicts).map(|((claim, holds), verdict)| {
            match (verdict, holds) {
                (Verdict::Valid, true) => Ok(format!("PAT agrees that {claim} holds")),
                (Verdict::Invalid(_), false) => Ok(format!("PAT agrees that {claim} fails")),
                (Verdict::Undecided, _) => {
                    Err(PatError::Output(format!("PAT neither proved nor disproved {claim}")))
                }
                (Verdict::Valid, false) => Err(PatError::Disagreement(format!(
                    "it finds that {claim} holds, and mpisv that it fails"
                ))),
                (Verdict::Invalid(trace), true) => Err(PatError::Disagreement(format!(
                    "mpisv finds that {claim} holds, and PAT that it fails after <{}>",
                    trace.join(" -> ")
                ))),
            }
        });
        agreed.chain(notes.into_iter().map(Ok)).collect()
    }
}
