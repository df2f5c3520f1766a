//! The value of a formula on one run, straight from the meaning of its operators.

use csp::Transfer;

use super::formula::{Node, Property};

/// In this order, `min` is "and" and `max` is "or".
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Truth {
    False,
    /// It depends on events that are still to come.
    Open,
    True,
}

impl From<bool> for Truth {
    fn from(value: bool) -> Self {
        if value { Truth::True } else { Truth::False }
    }
}

impl Property {
    /// The formula's value on a run that begins with `events`, and has no others if it is `over`.
    pub(super) fn evaluate(&self, events: &[Transfer], over: bool) -> Truth {
        self.trace(self.root, events, over)[0]
    }

    /// A subformula's value at each event, and after the last.
    pub(super) fn trace(&self, node: usize, events: &[Transfer], over: bool) -> Vec<Truth> {
        let unseen = if over { Truth::False } else { Truth::Open };
        let mut values = self.values(None, |_| unseen);
        let mut trace = vec![values[node]];
        for event in events.iter().rev() {
            values = self.values(Some(&values), |atom| atom.holds(event).into());
            trace.push(values[node]);
        }
        trace.reverse();
        trace
    }

    /// A subformula's value at each event of a run that repeats those from `loop_start` on for ever.
    /// There must be some. "Until" is the least fixed point round the loop, and "release" the greatest.
    pub(super) fn trace_cycle(
        &self,
        node: usize,
        events: &[Transfer],
        loop_start: usize,
    ) -> Vec<bool> {
        let next = |at: usize| if at + 1 == events.len() { loop_start } else { at + 1 };
        let mut all: Vec<Vec<bool>> = Vec::with_capacity(node + 1);
        for formula in &self.nodes[..=node] {
            let mut values = vec![matches!(formula, Node::Release(..)); events.len()];
            // The second time round the loop, each position has seen all of it.
            for at in (loop_start..events.len()).rev().chain((0..events.len()).rev()) {
                values[at] = match *formula {
                    Node::Constant(value) => value,
                    Node::Atom(atom) => atom.holds(&events[at]),
                    Node::Not(a) => !all[a][at],
                    Node::And(a, b) => all[a][at] && all[b][at],
                    Node::Or(a, b) => all[a][at] || all[b][at],
                    Node::Next(a) => all[a][next(at)],
                    Node::Until(a, b) => all[b][at] || all[a][at] && values[next(at)],
                    Node::Release(a, b) => all[b][at] && (all[a][at] || values[next(at)]),
                };
            }
            all.push(values);
        }
        all.swap_remove(node)
    }

    /// Every subformula's value at a position, from those at the next. Without `next`, all the
    /// positions from here on are alike.
    fn values(&self, next: Option<&[Truth]>, atom: impl Fn(&super::Atom) -> Truth) -> Vec<Truth> {
        let mut now: Vec<Truth> = Vec::with_capacity(self.nodes.len());
        for (index, node) in self.nodes.iter().enumerate() {
            now.push(match (*node, next) {
                (Node::Constant(value), _) => value.into(),
                (Node::Atom(which), _) => atom(&which),
                (Node::Not(a), _) if now[a] == Truth::Open => Truth::Open,
                (Node::Not(a), _) => (now[a] == Truth::False).into(),
                (Node::And(a, b), _) => now[a].min(now[b]),
                (Node::Or(a, b), _) => now[a].max(now[b]),
                (Node::Next(a), Some(next)) => next[a],
                (Node::Until(a, b), Some(next)) => now[b].max(now[a].min(next[index])),
                (Node::Release(a, b), Some(next)) => now[b].min(now[a].max(next[index])),
                (Node::Next(a) | Node::Until(_, a) | Node::Release(_, a), None) => now[a],
            });
        }
        now
    }
}
