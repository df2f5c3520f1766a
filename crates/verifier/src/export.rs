//! The model of a program's communication, for PAT or Spin.

use csp::Budget;
use pat_bridge::export::Language;
use symexec::{Fact, Setup};

use crate::control::{Activity, Control};
use crate::error::Error;
use crate::task::Task;
use crate::watch::Watch;

/// The text of the model on one number of ranks, with an assertion of deadlock freedom or of the
/// task's formula. It is of the fixed cluster, and begins by saying so if the program uses that.
pub fn export(
    task: &Task,
    ranks: u32,
    language: Language,
    control: &Control,
) -> Result<String, Error> {
    let property = task.formula.property(ranks)?;
    let task = Task { against: None, ..task.clone() };
    Watch::new(control).run(Activity::Exporting, &Budget::default(), move |budget| {
        let (program, job) = (task.load(budget)?, task.job(ranks, budget));
        let (export, used) =
            Setup::new(&program, &job, &task.settings()?).with_model_and_facts(|model| {
                pat_bridge::export::export(model, language, property.as_ref())
            })?;
        let fixed = |fact: &Fact| format!("// Only the fixed cluster: {}.\n", fact.assumption());
        Ok(used.iter().map(fixed).chain([export?.text]).collect())
    })
}
