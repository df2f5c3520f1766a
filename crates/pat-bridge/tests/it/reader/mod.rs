//! Reads exported CSP# back and explores all of its states. It uses nothing of mpisv.

mod semantics;
mod syntax;

use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::rc::Rc;

use crate::spin::Verdict;
use semantics::{Label, Semantics, State};
use syntax::Formula;

pub struct Reader(Semantics);

/// By subformula, whether it holds at some position.
type Valuation = Vec<bool>;

fn event(label: &Label) -> &str {
    match label {
        Label::Shared(name) | Label::Own(name) => name,
        _ => "",
    }
}

/// At a position with this event, given the `next`. Without one, the event repeats for ever.
fn valuation(formula: &[Formula], event: &str, next: Option<&Valuation>) -> Valuation {
    let mut now: Valuation = Vec::new();
    for (index, (operator, operands)) in formula.iter().enumerate() {
        let values: Vec<bool> = operands.iter().map(|operand| now[*operand]).collect();
        now.push(match (operator.as_str(), &values[..], next) {
            (name, [], _) => name == event,
            ("!", [a], _) => !a,
            ("&&", ..) => values.iter().all(|value| *value),
            ("||", ..) => values.contains(&true),
            ("->", [a, b], _) => !a || *b,
            (_, [.., last], None) => *last,
            ("X", _, Some(next)) => next[operands[0]],
            ("<>", [a], Some(next)) => *a || next[index],
            ("[]", [a], Some(next)) => *a && next[index],
            ("U", [a, b], Some(next)) => *b || *a && next[index],
            ("R", [a, b], Some(next)) => *b && (*a || next[index]),
            _ => panic!("{operator} has {} operands", values.len()),
        });
    }
    now
}

impl Reader {
    pub fn new(text: &str) -> Result<Reader, String> {
        syntax::parse(text).map(|file| Reader(Semantics::new(file)))
    }

    /// The verdict on `deadlockfree`.
    pub fn deadlock(&mut self) -> Verdict {
        let start = (self.0.file.deadlock_free.unwrap(), self.0.file.store.clone());
        let (mut seen, mut waiting) = (FxHashSet::from_iter([start.clone()]), vec![start]);
        let mut stuck = false;
        while let Some(state) = waiting.pop() {
            let successors = self.0.successors(&state);
            stuck |= successors.is_empty();
            for (label, next) in successors {
                if event(&label).starts_with("e_unexplored") {
                    return Verdict::Unexplored;
                } else if label != Label::Termination && seen.insert(next.clone()) {
                    waiting.push(next);
                }
            }
        }
        stuck.into()
    }

    /// The verdict on the formula, for a process whose only cycle is its idle loop. A deadlocked
    /// run is taken to idle as well.
    pub fn property(&mut self) -> Verdict {
        let (process, formula) = self.0.file.property.take().unwrap();
        let start = (process, self.0.file.store.clone());
        let futures = self.futures(&formula, start, &mut FxHashMap::default());
        let fails = |next| valuation(&formula, "init", Some(next)).last() == Some(&false);
        futures.iter().any(fails).into()
    }

    /// What can hold at the position after a state.
    fn futures(
        &mut self,
        formula: &[Formula],
        state: State,
        known: &mut FxHashMap<State, Rc<BTreeSet<Valuation>>>,
    ) -> Rc<BTreeSet<Valuation>> {
        if let Some(futures) = known.get(&state) {
            return futures.clone();
        }
        let mut futures = BTreeSet::new();
        let successors = self.0.successors(&state);
        if successors.iter().all(|(_, next)| *next == state) {
            futures.insert(valuation(formula, "e_idle", None));
        }
        for (label, next) in successors.into_iter().filter(|(_, next)| *next != state) {
            let later = self.futures(formula, next, known);
            futures.extend(later.iter().map(|next| valuation(formula, event(&label), Some(next))));
        }
        known.entry(state).or_insert(Rc::new(futures)).clone()
    }
}

#[test]
fn rejects_what_pat_rejects() {
    let cases = [
        ("channel z 0; P() = [call(cempty, z)] z!0 -> Skip;", "no channel with a buffer"),
        ("channel c 1; P() = [call(cempty, c)] a -> Skip;", "no process uses"),
        ("var x = 0; P() = a -> [x == 1] Skip;", "is no name"),
        ("channel c 1; var x = 0; P() = c?x -> Skip;", "bound anew"),
        ("P() = terminate -> Skip;", "reserved"),
        ("var max = 0;", "reserved"),
        ("P() = Q();", "not defined"),
        ("P() = a{x = 1;} -> Skip;", "no value"),
        ("P() = Skip; #assert P() |= (<> true);", "has no true"),
        ("P() = Skip; #assert P() |= (a xor b);", "has no xor"),
        ("channel c 1; P() = c!0 -> Skip; #assert P() |= (<> c!0);", "expected )"),
    ];
    for (text, reason) in cases {
        let error = Reader::new(text).err().unwrap_or_default();
        assert!(error.contains(reason), "{text}: {error}");
    }
}

#[test]
fn follows_pats_semantics() {
    let cases = [
        ("Skip", false),
        ("(a -> b -> Skip) || (b -> a -> Skip)", true),
        ("(a -> b -> Skip) || (b -> Skip)", false),
        ("(a{x = 1;} -> b -> Skip) || (b -> a{x = 1;} -> Skip)", false),
        ("(Skip; Stop) [] a -> Skip", true),
        ("a -> Skip [] ([x == 1] b -> Skip); Stop", false),
        ("c!0 -> Skip", false),
        ("c!0 -> c!0 -> Skip", true),
        ("z!0 -> Skip", true),
        ("z!0 -> Skip ||| z?v{x = 1;} -> ([x == 1] a -> Skip)", false),
    ];
    for (process, deadlocks) in cases {
        let text = format!(
            "channel c 1; channel z 0; var x = 0; P() = {process}; #assert P() deadlockfree;"
        );
        assert_eq!(Reader::new(&text).unwrap().deadlock(), deadlocks.into(), "{process}");
    }
}
