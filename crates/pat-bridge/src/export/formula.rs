//! Spells a property in another tool's LTL.

use super::Refusal;
use crate::ltl::{Atom, Node, Property};

/// The most bytes that the spellings of all subformulas may take together.
const MOST_BYTES: usize = 16 << 20;

/// What differs between the tools. Operands come in parentheses where they need them.
pub trait Dialect {
    const RELEASE: &'static str;

    fn constant(&self, value: bool) -> String;

    fn atom(&self, atom: &Atom) -> String;

    fn next(&self, operand: &str) -> String;

    /// What holds at exactly our positions, if `U` and `R` must skip others in between.
    fn position(&self) -> Option<&str>;
}

pub fn spell<D: Dialect>(property: &Property, dialect: &D) -> Result<String, Refusal> {
    let somewhere =
        |f: &str| dialect.position().map_or(f.to_owned(), |at| format!("({at} && {f})"));
    let throughout =
        |f: &str| dialect.position().map_or(f.to_owned(), |at| format!("({at} -> {f})"));
    let is = |node: usize, value| property.nodes[node] == Node::Constant(value);
    let mut texts: Vec<String> = Vec::with_capacity(property.nodes.len());
    let mut bytes = 0;
    for node in &property.nodes {
        let text = match *node {
            Node::Constant(value) => dialect.constant(value),
            Node::Atom(atom) => dialect.atom(&atom),
            Node::Not(a) => format!("(! {})", texts[a]),
            Node::And(a, b) => format!("({} && {})", texts[a], texts[b]),
            Node::Or(a, b) => format!("({} || {})", texts[a], texts[b]),
            Node::Next(a) => dialect.next(&texts[a]),
            Node::Until(a, b) if is(a, true) => format!("(<> {})", somewhere(&texts[b])),
            Node::Until(a, b) => format!("({} U {})", throughout(&texts[a]), somewhere(&texts[b])),
            Node::Release(a, b) if is(a, false) => format!("([] {})", throughout(&texts[b])),
            Node::Release(a, b) => {
                format!("({} {} {})", somewhere(&texts[a]), D::RELEASE, throughout(&texts[b]))
            }
        };
        bytes += text.len();
        if bytes > MOST_BYTES {
            return Err(Refusal(format!(
                "spelling the formula takes over {} MiB",
                MOST_BYTES >> 20
            )));
        }
        texts.push(text);
    }
    Ok(texts.swap_remove(property.root))
}

/// That `formula` holds at the first state, from here on, at which `marker` does.
pub fn at_first(marker: &str, formula: &str) -> String {
    format!("((! {marker}) U ({marker} && {formula}))")
}
