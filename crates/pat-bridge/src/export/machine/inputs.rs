//! Branches on inputs that several ranks can see.
//!
//! An edge may publish constraints on such inputs, which then narrow other ranks' branches. Each
//! distinct set of constraints gets a flag. The solver finds, for each branch, the combinations of
//! flags that rule it out. A branch on a private input has none, and is a free choice.

use csp::automaton::{Call, NodeId, Outcome};
use csp::term::{Condition, Statement, Variable};
use csp::{Facts, Model};
use rustc_hash::FxHashMap;

use super::super::Refusal;
use super::super::automaton::Automaton;

/// How many combinations of constraints are tried in one model.
const MOST_COMBINATIONS: usize = 20_000;

#[derive(Default)]
pub struct Inputs {
    /// By flag.
    facts: Vec<Facts>,
    /// The constraints that hold from the start.
    initial: Vec<Facts>,
    /// By branch, the sets of flags that rule it out.
    conflicts: FxHashMap<(NodeId, u64), Vec<Vec<usize>>>,
    combinations: usize,
}

fn flag(index: usize) -> String {
    format!("v_known_{index}")
}

impl Inputs {
    pub fn new(model: &mut Model<'_>, automata: &[Automaton]) -> Result<Self, Refusal> {
        let initial = automata.iter().map(|automaton| automaton.first.facts).collect();
        let mut inputs = Self { initial, ..Self::default() };
        for edge in automata.iter().flat_map(Automaton::edges) {
            if edge.facts != Facts::NONE && !inputs.facts.contains(&edge.facts) {
                inputs.facts.push(edge.facts);
            }
        }
        for (id, node) in automata.iter().flat_map(|automaton| &automaton.nodes) {
            // Where every run takes one branch, there is nothing to rule out.
            if matches!(node.call, Call::Decide) && node.edges.len() > 1 {
                let values = node.edges.iter().filter_map(|(outcome, _)| match outcome {
                    Outcome::Value(value) => Some(*value),
                    _ => None,
                });
                inputs.narrow(model, *id, (Facts::NONE, &[]), &values.collect::<Vec<_>>())?;
            }
        }
        Ok(inputs)
    }

    /// Adds each later flag to a set that leaves the `open` values possible.
    fn narrow(
        &mut self,
        model: &mut Model<'_>,
        node: NodeId,
        (known, flags): (Facts, &[usize]),
        open: &[u64],
    ) -> Result<(), Refusal> {
        for index in (flags.last().map_or(0, |last| last + 1)..self.facts.len()).rev() {
            let more = model.conjoin(known, self.facts[index]);
            if more == known {
                continue;
            }
            self.combinations += 1;
            if self.combinations > MOST_COMBINATIONS {
                return Err(Refusal(format!(
                    "the branches on inputs that ranks share combine in over {MOST_COMBINATIONS} ways"
                )));
            }
            let (possible, flags) = (model.alternatives(node, more), [flags, &[index]].concat());
            Refusal::unless_whole(model)?;
            let (left, gone): (Vec<u64>, Vec<u64>) =
                open.iter().partition(|value| possible.contains(value));
            for value in gone {
                let sets = self.conflicts.entry((node, value)).or_default();
                // Later flags come first, so every smaller conflict is known by now.
                if !sets.iter().any(|set| set.iter().all(|flag| flags.contains(flag))) {
                    sets.push(flags.clone());
                }
            }
            if !left.is_empty() {
                self.narrow(model, node, (more, &flags), &left)?;
            }
        }
        Ok(())
    }

    fn matters(&self, index: usize) -> bool {
        self.conflicts.values().flatten().any(|set| set.contains(&index))
    }

    pub fn variables(&self) -> Vec<Variable> {
        let variable = |index: usize| Variable {
            initial: self.initial.contains(&self.facts[index]).into(),
            ..Variable::new(flag(index), 1, "a constraint on the inputs that ranks share")
        };
        (0..self.facts.len()).filter(|index| self.matters(*index)).map(variable).collect()
    }

    pub fn publish(&self, facts: Facts) -> Option<Statement> {
        let index = self.facts.iter().position(|known| *known == facts)?;
        self.matters(index).then(|| Statement::set(&flag(index), 1))
    }

    pub fn allows(&self, node: NodeId, value: u64) -> Condition {
        let sets = self.conflicts.get(&(node, value)).into_iter().flatten();
        Condition::all(
            sets.map(|set| Condition::any(set.iter().map(|i| Condition::is(&flag(*i), 0)))),
        )
    }
}
