//! A machine as Promela: one process for each rank, and one indivisible step for each transition.

use csp::Transfer;
use csp::term::{Condition, Statement, Value, Variable};

use super::Refusal;
use super::formula::{Dialect, spell};
use super::machine::{BUFFERING, Exit, Machine, Place, Transition};
use crate::check::ltl::{Atom, Node, Property};

/// Spin runs at most 255 processes, and up to three are not ranks.
const MOST_RANKS: usize = 252;

/// Spin has room for about 2,000 `d_step`s and statements of the latest one. Beyond that, `atomic`
/// means the same and is slower.
const MOST_D_STEPS: usize = 1900;

/// Counts the positions that have begun, until the formula's first is past.
const POSITIONS: &str = "positions";

/// Spin's formulas are about states, and have no `X`. A variable for each atom keeps its value from
/// one event to the next, which a formula without `X` cannot tell from a single position. `X`
/// commutes with every operator, so it is enough to read the formula some positions late: an atom
/// under `X` then reads a later event than one that is not.
struct Spin {
    atoms: Vec<Atom>,
    /// How deeply `X` nests.
    delay: usize,
}

fn memory(atom: usize, ago: usize) -> String {
    format!("atom{atom}_{ago}")
}

impl Dialect for Spin {
    const RELEASE: &'static str = "V";

    fn constant(&self, value: bool) -> String {
        value.to_string()
    }

    fn atom(&self, atom: &Atom, ahead: usize) -> String {
        memory(self.atoms.iter().take_while(|other| *other != atom).count(), self.delay - ahead)
    }

    fn next(&self, operand: String) -> String {
        operand
    }

    fn position(&self) -> Option<&str> {
        None
    }
}

impl Spin {
    fn new(property: &Property) -> Self {
        let mut depths: Vec<usize> = Vec::with_capacity(property.nodes.len());
        for node in &property.nodes {
            depths.push(match *node {
                Node::Constant(_) | Node::Atom(_) => 0,
                Node::Not(a) => depths[a],
                Node::Next(a) => depths[a] + 1,
                Node::And(a, b) | Node::Or(a, b) | Node::Until(a, b) | Node::Release(a, b) => {
                    depths[a].max(depths[b])
                }
            });
        }
        Self { atoms: property.atoms().copied().collect(), delay: depths[property.root] }
    }

    /// Begins a position: that of an event, or one at which the run idles.
    fn position_of(&self, event: Option<&Transfer>) -> Vec<Statement> {
        let mut effect = Vec::new();
        for (index, atom) in self.atoms.iter().enumerate() {
            let shift = |ago| Statement::Set(memory(index, ago), Value::of(memory(index, ago - 1)));
            effect.extend((1..=self.delay).rev().map(shift));
            effect.push(Statement::set(
                &memory(index, 0),
                event.is_some_and(|e| atom.holds(e)).into(),
            ));
        }
        let early = Condition::AtMost(Value::of(POSITIONS), Value::number(self.delay + 1));
        effect.push(Statement::When(early, vec![Statement::add(POSITIONS, 1)]));
        effect
    }

    fn variables(&self) -> Vec<Variable> {
        let mut variables = vec![Variable::new(POSITIONS, self.delay + 2, "how many have begun")];
        for (index, atom) in self.atoms.iter().enumerate() {
            variables.extend((0..=self.delay).map(|ago| {
                let meaning =
                    if ago == 0 { atom.to_string() } else { format!("{atom}, {ago} back") };
                Variable::new(memory(index, ago), 1, meaning)
            }));
        }
        variables
    }

    /// The process that lets a run idle, and the claim.
    fn text(&self, property: &Property) -> Result<String, Refusal> {
        let (idle, formula) = (statements(&self.position_of(None)), spell(property, self)?);
        let first = Condition::is(POSITIONS, self.delay + 1);
        Ok(format!(
            "// A run that can go no further idles, with every atom false.\n\
             active proctype Idle() {{\n  do :: atomic {{ timeout; {idle} }} od\n}}\n\n\
             ltl property {{ [] (({first}) -> {formula}) }}"
        ))
    }
}

struct Writer {
    claim: Option<Spin>,
    indivisible: &'static str,
}

pub fn write(
    heading: &str,
    machine: &Machine,
    property: Option<&Property>,
) -> Result<String, Refusal> {
    if machine.ranks.len() > MOST_RANKS {
        return Err(Refusal(format!("Spin has room for {MOST_RANKS} ranks")));
    }
    let claim = property.map(Spin::new);
    let extra = claim.iter().flat_map(Spin::variables).collect::<Vec<_>>();
    let longest = machine.transitions().map(Transition::size).max().unwrap_or(0) + extra.len();
    let few = machine.transitions().count() + 2 * longest <= MOST_D_STEPS;
    let writer = Writer { claim, indivisible: if few { "d_step" } else { "atomic" } };
    let variables: Vec<String> = machine.variables.iter().chain(&extra).map(declaration).collect();
    let checked = property.map_or("A deadlock is an invalid end state.".to_owned(), |property| {
        format!("The claim is {property}")
    });
    let mut parts = vec![format!("// {heading}\n// {checked}"), variables.join("\n")];
    for (rank, places) in machine.ranks.iter().enumerate() {
        let places: Vec<String> = places.iter().enumerate().map(|p| writer.place(p)).collect();
        parts.push(process(&format!("Rank{rank}"), &places.join(";\n")));
    }
    if machine.buffers_optionally {
        let process = process("Library", &format!("  {BUFFERING} = 0;\nend:\n  false"));
        parts.push(format!("// At any moment, the library may stop buffering.\n{process}"));
    }
    if let (Some(claim), Some(property)) = (&writer.claim, property) {
        parts.push(claim.text(property)?);
    }
    parts.retain(|part| !part.is_empty());
    Ok(parts.join("\n\n") + "\n")
}

fn declaration(variable: &Variable) -> String {
    let Variable { name, length, initial, most, meaning } = variable;
    let kind = match most {
        0..=1 if length.is_none() => "bit",
        0..=255 => "byte",
        256..=32_767 => "short",
        _ => "int",
    };
    match length {
        Some(length) => format!("{kind} {name}[{length}]; // {meaning}"),
        None => format!("{kind} {name} = {initial}; // {meaning}"),
    }
}

fn statements(list: &[Statement]) -> String {
    let statement = |statement: &Statement| match statement {
        Statement::Set(variable, value) => format!("{variable} = {value}"),
        Statement::When(condition, body) => {
            format!("if :: {condition} -> {} :: else -> skip fi", statements(body))
        }
    };
    list.iter().map(statement).collect::<Vec<_>>().join("; ")
}

fn process(name: &str, body: &str) -> String {
    format!("active proctype {name}() {{\n{body}\n}}")
}

impl Writer {
    fn place(&self, (index, place): (usize, &Place)) -> String {
        let choice = match place.transitions() {
            [] => "  false".to_owned(),
            all => format!("  if\n{}  fi", all.iter().map(|t| self.option(t)).collect::<String>()),
        };
        let body = match &place.exit {
            // As long as this rank can move, the others' waiting is no deadlock.
            Exit::Over => "  do :: timeout od".to_owned(),
            Exit::Finished(_) => format!("end{index}:\n{choice}"),
            Exit::Choice(_) => choice,
        };
        format!("at{index}: // {}\n{body}", place.comment)
    }

    fn option(&self, transition: &Transition) -> String {
        let Transition { guard, effect, event, target, comments } = transition;
        let mut steps = Vec::new();
        if *guard != Condition::TRUE || effect.is_empty() {
            steps.push(format!("({guard})"));
        }
        let position = self.claim.as_ref().zip(*event).map(|(c, e)| c.position_of(Some(&e)));
        steps.extend([statements(effect), statements(&position.unwrap_or_default())]);
        steps.retain(|step| !step.is_empty());
        let then = target.map_or("assert(false)".to_owned(), |place| format!("goto at{place}"));
        let comments: String = comments.iter().map(|line| format!("  // {line}\n")).collect();
        format!("{comments}  :: {} {{ {} }}; {then}\n", self.indivisible, steps.join("; "))
    }
}
