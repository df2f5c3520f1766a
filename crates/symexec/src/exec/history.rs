//! Solves the path condition of a run for concrete inputs that lead to it.

use csp::{Finding, History, Kind, Location, Rank};
use ir::program::ScalarClass;
use rustc_hash::FxHashMap;

use crate::job::Input;
use crate::term::{Constraint, Solver, Terms, Variable};
use crate::value::TermId;
use crate::value::concrete::signed;

/// One thing that a rank did with the inputs.
#[derive(Clone, Debug)]
pub enum Entry {
    Made {
        /// `None` for a program argument.
        rank: Option<Rank>,
        name: String,
        /// In the order of their bytes, each with the sort of scalar that it is.
        parts: Vec<(TermId, ScalarClass)>,
    },
    Constrained(Constraint),
    /// The arithmetic here is undefined under this constraint. The run goes on either way.
    Suspected(Location, Constraint),
}

#[derive(Default)]
pub struct Histories(Vec<Vec<Entry>>);

impl Histories {
    pub fn record(&mut self, entries: Vec<Entry>) -> Option<History> {
        (!entries.is_empty()).then(|| {
            self.0.push(entries);
            History(self.0.len() as u32 - 1)
        })
    }

    /// Inputs under which the edges are taken and show the `goal`, or why there are none.
    pub fn solve(
        &self,
        run: &[History],
        goal: Option<&Finding>,
        terms: &mut Terms,
        solver: &mut Solver,
    ) -> Result<Vec<Input>, String> {
        // Ranks reuse variables. Each input gets a fresh one here, and a constraint refers to the
        // latest input that was made with its variable.
        let mut latest = FxHashMap::default();
        let (mut variables, mut constraints) = (Vec::new(), Vec::new());
        let entries = || run.iter().flat_map(|history| &self.0[history.0 as usize]);
        let goal =
            goal.filter(|goal| goal.kind == Kind::UndefinedArithmetic).map(Finding::identity);
        let is_goal = |entry: &&Entry| matches!((entry, &goal), (Entry::Suspected(at, _), Some((_, places))) if places.contains(at));
        let suspicion = entries().rfind(is_goal);
        for entry in entries() {
            match entry {
                Entry::Suspected(..) if !suspicion.is_some_and(|it| std::ptr::eq(it, entry)) => {}
                Entry::Made { parts, .. } => {
                    for (part, variable) in parts
                        .iter()
                        .filter_map(|(p, _)| Some((*p, terms.as_variable(*p)?)))
                        .collect::<Vec<_>>()
                    {
                        let serial = u32::MAX - variables.len() as u32;
                        let renamed = terms.variable(
                            Variable { owner: None, serial, ..variable },
                            terms.width(part),
                        );
                        latest.insert(part, renamed);
                        variables.push(renamed);
                    }
                }
                Entry::Constrained(Constraint { term, value })
                | Entry::Suspected(_, Constraint { term, value }) => {
                    let used = terms.variables(*term);
                    let mut names =
                        used.iter().filter_map(|v| Some((*v, *latest.get(v)?))).collect();
                    constraints.push(Constraint {
                        term: terms.substitute(*term, &mut names),
                        value: *value,
                    });
                }
            }
        }
        let solution = solver.solve(terms, &constraints, &variables)?;
        let mut values = solution.ok_or("no input takes that run")?.into_iter();
        let inputs = entries().filter_map(|entry| {
            let Entry::Made { rank, name, parts } = entry else { return None };
            let parts: Vec<Part> = parts
                .iter()
                .zip(&mut values)
                .map(|(&(t, class), bits)| Part { bits, width: terms.width(t), class })
                .collect();
            let bytes = parts
                .iter()
                .flat_map(|part| part.bits.to_le_bytes().into_iter().take(part.width as usize / 8));
            Some(Input {
                rank: *rank,
                name: name.clone(),
                bytes: bytes.collect(),
                shown: show(&parts),
            })
        });
        Ok(inputs.collect())
    }
}

struct Part {
    bits: u64,
    width: u32,
    class: ScalarClass,
}

fn show(parts: &[Part]) -> String {
    const SHOWN: usize = 16;
    match parts {
        [only] => show_one(only),
        _ if parts.iter().all(|part| part.class == ScalarClass::Char) => {
            let bytes: Vec<u8> = parts.iter().take(8 * SHOWN).map(|part| part.bits as u8).collect();
            format!(
                "\"{}\"{}",
                bytes.escape_ascii(),
                if parts.len() > bytes.len() { "..." } else { "" }
            )
        }
        _ => {
            let shown: Vec<String> = parts.iter().take(SHOWN).map(show_one).collect();
            format!("{{{}{}}}", shown.join(", "), if parts.len() > SHOWN { ", ..." } else { "" })
        }
    }
}

fn show_one(&Part { bits, width, class }: &Part) -> String {
    match (class, width) {
        (ScalarClass::Char, 8) if (b' '..=b'~').contains(&(bits as u8)) => {
            format!("'{}'", (bits as u8).escape_ascii())
        }
        (ScalarClass::Float, 32) => format!("{:?}", f32::from_bits(bits as u32)),
        (ScalarClass::Float, 64) => format!("{:?}", f64::from_bits(bits)),
        (ScalarClass::Signed | ScalarClass::Char, _) => signed(bits.into(), width).to_string(),
        (ScalarClass::Unsigned | ScalarClass::Bool, _) => bits.to_string(),
        _ => format!("{bits:#x}"),
    }
}
