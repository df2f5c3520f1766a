//! Spells a property in another tool's LTL.

use super::Refusal;
use crate::check::ltl::{Atom, Node, Property};

/// The most bytes that the spellings of all subformulas may take together.
const MOST_BYTES: usize = 16 << 20;

/// What differs between the tools. Operands come in parentheses where they need them.
pub trait Dialect {
    const RELEASE: &'static str;

    fn constant(&self, value: bool) -> String;

    /// The atom stands under `ahead` times `X`.
    fn atom(&self, atom: &Atom, ahead: usize) -> String;

    fn next(&self, operand: String) -> String;

    /// What holds at exactly our positions, if `U` and `R` must skip others in between.
    fn position(&self) -> Option<&str>;
}

pub fn spell(property: &Property, dialect: &impl Dialect) -> Result<String, Refusal> {
    Speller { nodes: &property.nodes, dialect, bytes: 0 }.spell(property.root, 0)
}

struct Speller<'a, D> {
    nodes: &'a [Node],
    dialect: &'a D,
    bytes: usize,
}

impl<D: Dialect> Speller<'_, D> {
    /// A subformula that stands under `ahead` times `X`.
    fn spell(&mut self, node: usize, ahead: usize) -> Result<String, Refusal> {
        let (nodes, dialect) = (self.nodes, self.dialect);
        let marked = |operator: &str, f: String| match dialect.position() {
            Some(at) => format!("({at} {operator} {f})"),
            None => f,
        };
        let (somewhere, throughout) = (|f| marked("&&", f), |f| marked("->", f));
        let is = |node: usize, value| nodes[node] == Node::Constant(value);
        let mut text = |node| self.spell(node, ahead);
        let text = match nodes[node] {
            Node::Constant(value) => dialect.constant(value),
            Node::Atom(atom) => dialect.atom(&atom, ahead),
            Node::Not(a) => format!("(! {})", text(a)?),
            Node::And(a, b) => format!("({} && {})", text(a)?, text(b)?),
            Node::Or(a, b) => format!("({} || {})", text(a)?, text(b)?),
            Node::Next(a) => dialect.next(self.spell(a, ahead + 1)?),
            Node::Until(a, b) if is(a, true) => format!("(<> {})", somewhere(text(b)?)),
            Node::Until(a, b) => format!("({} U {})", throughout(text(a)?), somewhere(text(b)?)),
            Node::Release(a, b) if is(a, false) => format!("([] {})", throughout(text(b)?)),
            Node::Release(a, b) => {
                format!("({} {} {})", somewhere(text(a)?), D::RELEASE, throughout(text(b)?))
            }
        };
        self.bytes += text.len();
        if self.bytes > MOST_BYTES {
            return Err(Refusal(format!(
                "spelling the formula takes over {} MiB",
                MOST_BYTES >> 20
            )));
        }
        Ok(text)
    }
}
