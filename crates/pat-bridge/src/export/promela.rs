//! A machine as Promela: one process for each rank, and one indivisible step for each transition.

use csp::Transfer;
use csp::term::{Condition, Statement, Variable};

use super::Refusal;
use super::formula::{Dialect, at_first, spell};
use super::machine::{BUFFERING, Exit, Machine, Place, Transition};
use crate::ltl::{Atom, Node, Property};

/// Spin runs at most 255 processes, and up to three are not ranks.
const MOST_RANKS: usize = 252;

/// Spin has room for about 2,000 `d_step`s and statements of the latest one. Beyond that, `atomic`
/// means the same and is slower.
const MOST_D_STEPS: usize = 1900;

/// Spin's formulas are about states, and have no `X`. A variable for each atom keeps its value from
/// one event to the next, which a formula without `X` cannot tell from a single position. For `X`,
/// `fresh` marks the state right after each event.
struct Spin {
    atoms: Vec<Atom>,
    has_next: bool,
}

impl Dialect for Spin {
    const RELEASE: &'static str = "V";

    fn constant(&self, value: bool) -> String {
        value.to_string()
    }

    fn atom(&self, atom: &Atom) -> String {
        format!("atom{}", self.atoms.iter().take_while(|other| *other != atom).count())
    }

    fn next(&self, operand: &str) -> String {
        format!("(fresh U ((! fresh) && {}))", at_first("fresh", operand))
    }

    fn position(&self) -> Option<&str> {
        None
    }
}

impl Spin {
    /// Begins a position: that of an event, or one at which the run idles.
    fn position_of(&self, event: Option<&Transfer>) -> Vec<Statement> {
        let holds = |atom: &Atom| event.is_some_and(|event| atom.holds(event));
        let atoms = self.atoms.iter().map(|a| Statement::set(&self.atom(a), holds(a).into()));
        let fresh = self.has_next.then(|| Statement::set("fresh", 1));
        atoms.chain([Statement::set("started", 1)]).chain(fresh).collect()
    }

    fn variables(&self) -> Vec<Variable> {
        let atom = |atom| Variable::new(self.atom(atom), 1, format!("the latest event is {atom}"));
        let started = Variable::new("started", 1, "the first position has begun");
        let fresh = self.has_next.then(|| Variable::new("fresh", 1, "a position has just begun"));
        self.atoms.iter().map(atom).chain([started]).chain(fresh).collect()
    }

    fn clock(&self) -> String {
        let idle = statements(&self.position_of(None));
        let tick = if self.has_next { "  :: d_step { fresh; fresh = 0 }\n" } else { "" };
        format!(
            "// A run that can go no further idles, with every atom false.\n\
             active proctype Clock() {{\n  do\n  :: atomic {{ timeout; {idle} }}\n{tick}  od\n}}"
        )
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
    let claim = property.map(|property| Spin {
        atoms: property.atoms().copied().collect(),
        has_next: property.nodes.iter().any(|node| matches!(node, Node::Next(_))),
    });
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
        parts.push(writer.process(&format!("Rank{rank}"), &places.join(";\n")));
    }
    if machine.buffers_optionally {
        let process = writer.process("Library", &format!("  {BUFFERING} = 0;\nend:\n  false"));
        parts.push(format!("// At any moment, the library may stop buffering.\n{process}"));
    }
    if let (Some(claim), Some(property)) = (&writer.claim, property) {
        parts.push(claim.clock());
        parts.push(format!("ltl property {{ {} }}", at_first("started", &spell(property, claim)?)));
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

impl Writer {
    fn process(&self, name: &str, body: &str) -> String {
        let waits = self.claim.as_ref().is_some_and(|claim| claim.has_next);
        let proviso = if waits { " provided (!fresh)" } else { "" };
        format!("active proctype {name}(){proviso} {{\n{body}\n}}")
    }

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
