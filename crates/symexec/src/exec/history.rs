//! Solves the path condition of a run for concrete inputs that lead to it.

use std::sync::Arc;

use csp::{Finding, History, Kind, Location, Rank};
use ir::program::ScalarClass;
use rustc_hash::FxHashMap;

use super::output::{Made, Output, Record};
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
    /// Recorded only where outputs are compared.
    Output(Arc<Output>),
}

#[derive(Default)]
pub struct Histories {
    edges: Vec<Vec<Entry>>,
    /// For a reference, the inputs that the program has made.
    pub inherited: Vec<Made>,
}

impl Histories {
    pub fn record(&mut self, entries: Vec<Entry>) -> Option<History> {
        (!entries.is_empty()).then(|| {
            self.edges.push(entries);
            History(self.edges.len() as u32 - 1)
        })
    }

    /// A digest of what one edge puts out and takes in, if it does either.
    pub fn output(&self, history: History) -> Option<u128> {
        let digests = self.edges[history.0 as usize].iter().filter_map(|entry| match entry {
            Entry::Output(output) => Some(csp::digest(&(&output.channel, &output.content))),
            Entry::Made { rank: Some(_), name, parts } => {
                Some(csp::digest(&(name, parts.iter().map(|part| part.0).collect::<Vec<_>>())))
            }
            _ => None,
        });
        digests.reduce(|earlier, next| csp::digest(&(earlier, next)))
    }

    pub(super) fn read(&self, run: &[History]) -> Record {
        let mut record = Record::default();
        for entry in run.iter().flat_map(|history| &self.edges[history.0 as usize]) {
            match entry {
                Entry::Made { rank: Some(rank), name, parts } => {
                    let parts = parts.iter().map(|(term, _)| *term).collect();
                    record.inputs.push(Made { rank: *rank, name: name.clone(), parts });
                }
                Entry::Constrained(constraint) => record.constraints.push(*constraint),
                Entry::Output(output) => record.outputs.push(output.clone()),
                Entry::Made { .. } | Entry::Suspected(..) => {}
            }
        }
        record.inputs.sort_by_key(|made| made.rank);
        record.constraints.sort_unstable();
        record.constraints.dedup();
        record
    }

    /// Inputs under which the edges are taken and show the `goal`, or `None` if there are none. Of
    /// the numbers in symbolic files, only those that differ from the file's own are among them.
    pub fn solve(
        &self,
        run: &[History],
        goal: Option<&Finding>,
        terms: &mut Terms,
        solver: &mut Solver,
    ) -> Result<Option<Vec<Input>>, String> {
        // Ranks reuse variables. Each input gets a fresh one here, and a constraint refers to the
        // latest input that was made with its variable.
        let mut latest = FxHashMap::default();
        let (mut variables, mut constraints) = (Vec::new(), Vec::new());
        let entries = || run.iter().flat_map(|history| &self.edges[history.0 as usize]);
        let goal =
            goal.filter(|goal| goal.kind == Kind::UndefinedArithmetic).map(Finding::identity);
        let is_goal = |entry: &&Entry| matches!((entry, &goal), (Entry::Suspected(at, _), Some((_, places))) if places.contains(at));
        let suspicion = entries().rfind(is_goal);
        for entry in entries() {
            match entry {
                Entry::Suspected(..) if !suspicion.is_some_and(|it| std::ptr::eq(it, entry)) => {}
                Entry::Output(_) => {}
                Entry::Made { rank, parts, .. } if rank.is_none() || terms.all_shared => {
                    variables.extend(parts.iter().map(|(part, _)| *part));
                }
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
        let roots = constraints.iter().chain(&solver.given).map(|constraint| constraint.term);
        let mut scanned = terms.variables_in(roots.chain(solver.pinned.keys().copied()));
        scanned.retain(|one| terms.float_input(*one).is_some_and(|input| input.place.is_some()));
        let made = variables.len();
        variables.extend(&scanned);
        let Some(mut values) = solver.solve(terms, &constraints, &variables)? else {
            return Ok(None);
        };
        let changed = scanned.iter().zip(values.split_off(made)).filter_map(|(one, bits)| {
            let input = terms.float_input(*one).filter(|input| input.own.to_bits() != bits)?;
            Some(Input::double(input.place.clone()?, f64::from_bits(bits)))
        });
        let mut values = values.into_iter();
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
        Ok(Some(inputs.chain(changed).collect()))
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
