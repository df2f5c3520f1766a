//! A formula as a table of its distinct subformulas.

use std::fmt;
use std::ops::Range;

use csp::{Rank, Tag, Transfer, plural};
use rustc_hash::FxHashMap;

use super::lexer::SyntaxError;

/// A set of events. `None` is any.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Atom {
    /// Whether it is `recv` rather than `send`.
    pub matched: bool,
    pub sender: Option<Rank>,
    pub receiver: Option<Rank>,
    pub tag: Option<Tag>,
}

impl Atom {
    pub fn holds(&self, transfer: &Transfer) -> bool {
        self.matched == transfer.matched
            && self.sender.is_none_or(|sender| sender == transfer.sender)
            && self.receiver.is_none_or(|receiver| receiver == transfer.receiver)
            && self.tag.is_none_or(|tag| tag == transfer.tag)
    }
}

impl fmt::Display for Atom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [sender, receiver] = [self.sender, self.receiver]
            .map(|rank| rank.map_or_else(|| "*".to_owned(), |rank| rank.to_string()));
        let tag = self.tag.map(|tag| format!(",tag={}", tag.0)).unwrap_or_default();
        match self.matched {
            true => write!(f, "recv({receiver},{sender}{tag})"),
            false => write!(f, "send({sender},{receiver}{tag})"),
        }
    }
}

/// A subformula. Its operands are the indices of earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Constant(bool),
    Atom(Atom),
    Not(usize),
    And(usize, usize),
    Or(usize, usize),
    Next(usize),
    Until(usize, usize),
    Release(usize, usize),
}

/// Builds the table, with the other operators spelled out.
#[derive(Default)]
pub struct Builder {
    pub nodes: Vec<Node>,
    indices: FxHashMap<Node, usize>,
}

impl Builder {
    pub fn add(&mut self, node: Node) -> usize {
        *self.indices.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }

    pub fn eventually(&mut self, operand: usize) -> usize {
        let truth = self.add(Node::Constant(true));
        self.add(Node::Until(truth, operand))
    }

    pub fn always(&mut self, operand: usize) -> usize {
        let falsity = self.add(Node::Constant(false));
        self.add(Node::Release(falsity, operand))
    }

    pub fn implies(&mut self, premise: usize, conclusion: usize) -> usize {
        let denied = self.add(Node::Not(premise));
        self.add(Node::Or(denied, conclusion))
    }

    pub fn equivalent(&mut self, a: usize, b: usize) -> usize {
        let both = Node::And(self.implies(a, b), self.implies(b, a));
        self.add(both)
    }

    /// Joins one or more operands in a balanced tree, so that a long list is not a deep formula.
    pub fn join(&mut self, operands: &[usize], operator: fn(usize, usize) -> Node) -> usize {
        if let [only] = operands {
            return *only;
        }
        let (left, right) = operands.split_at(operands.len() / 2);
        let node = operator(self.join(left, operator), self.join(right, operator));
        self.add(node)
    }
}

/// An LTL formula that every run has to satisfy.
#[derive(Clone, Debug)]
pub struct Property {
    pub(super) source: String,
    /// The formula on one line, in our syntax.
    pub(super) shown: String,
    pub(crate) nodes: Vec<Node>,
    pub(crate) root: usize,
    /// Each rank that the formula names, and where.
    pub(super) ranks: Vec<(Rank, Range<usize>)>,
}

impl Property {
    /// Checks that the formula names only ranks of a job with `count` of them.
    pub fn check_ranks(&self, count: u32) -> Result<(), SyntaxError> {
        let Some((rank, span)) = self.ranks.iter().find(|(rank, _)| rank.0 >= count) else {
            return Ok(());
        };
        let ranks = plural(count.into(), "rank");
        let message = format!("rank {rank} is out of range: the job has {ranks}, counted from 0");
        Err(SyntaxError::new(&self.source, span.clone(), message))
    }

    pub(crate) fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.nodes.iter().filter_map(|node| match node {
            Node::Atom(atom) => Some(atom),
            _ => None,
        })
    }

    pub(crate) fn mentions(&self, transfer: &Transfer) -> bool {
        self.atoms().any(|atom| atom.holds(transfer))
    }
}

impl fmt::Display for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.shown)
    }
}
