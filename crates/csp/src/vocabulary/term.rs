//! CSP terms with shared variables: the paper's subset, plus guards and named processes.
//!
//! Values and conditions display in the C-like syntax that CSP# and Promela share.

use std::fmt;

/// A variable plus a constant, or a constant alone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Value {
    variable: Option<String>,
    offset: i64,
}

impl Value {
    pub fn number(number: usize) -> Self {
        Self { variable: None, offset: number as i64 }
    }

    /// `name` may hold an index.
    pub fn of(name: impl Into<String>) -> Self {
        Self { variable: Some(name.into()), offset: 0 }
    }

    pub fn plus(self, amount: i64) -> Self {
        Self { offset: self.offset + amount, ..self }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.variable, self.offset) {
            (None, offset) => write!(f, "{offset}"),
            (Some(name), 0) => write!(f, "{name}"),
            (Some(name), offset @ 1..) => write!(f, "{name} + {offset}"),
            (Some(name), offset) => write!(f, "{name} - {}", -offset),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Condition {
    Equal(Value, Value),
    Differs(Value, Value),
    AtMost(Value, Value),
    Above(Value, Value),
    /// Whether a channel holds no message, or holds one.
    Empty(String, bool),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

impl Condition {
    pub const TRUE: Condition = Condition::All(Vec::new());
    pub const FALSE: Condition = Condition::Any(Vec::new());

    pub fn is(variable: &str, number: usize) -> Self {
        Condition::Equal(Value::of(variable), Value::number(number))
    }

    pub fn all(conditions: impl IntoIterator<Item = Condition>) -> Self {
        Self::join(conditions, true)
    }

    pub fn any(conditions: impl IntoIterator<Item = Condition>) -> Self {
        Self::join(conditions, false)
    }

    /// Flattens, and folds constants.
    fn join(conditions: impl IntoIterator<Item = Condition>, all: bool) -> Self {
        let mut parts = Vec::new();
        for condition in conditions {
            match (condition, all) {
                (Condition::All(inner), true) | (Condition::Any(inner), false) => {
                    parts.extend(inner)
                }
                (decisive, _) if decisive == Self::TRUE || decisive == Self::FALSE => {
                    return decisive;
                }
                (other, _) => parts.push(other),
            }
        }
        match (parts.len(), all) {
            (1, _) => parts.remove(0),
            (_, true) => Condition::All(parts),
            (_, false) => Condition::Any(parts),
        }
    }

    /// How many comparisons it holds.
    pub fn size(&self) -> usize {
        match self {
            Condition::All(parts) | Condition::Any(parts) => parts.iter().map(Self::size).sum(),
            _ => 1,
        }
    }
}

impl std::ops::Not for Condition {
    type Output = Condition;

    fn not(self) -> Condition {
        match self {
            Condition::Equal(a, b) => Condition::Differs(a, b),
            Condition::Differs(a, b) => Condition::Equal(a, b),
            Condition::AtMost(a, b) => Condition::Above(a, b),
            Condition::Above(a, b) => Condition::AtMost(a, b),
            Condition::Empty(channel, empty) => Condition::Empty(channel, !empty),
            Condition::All(parts) => Condition::any(parts.into_iter().map(|part| !part)),
            Condition::Any(parts) => Condition::all(parts.into_iter().map(|part| !part)),
        }
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (parts, operator, without_parts) = match self {
            Condition::Equal(a, b) => return write!(f, "{a} == {b}"),
            Condition::Differs(a, b) => return write!(f, "{a} != {b}"),
            Condition::AtMost(a, b) => return write!(f, "{a} <= {b}"),
            Condition::Above(a, b) => return write!(f, "{a} > {b}"),
            Condition::Empty(channel, true) => return write!(f, "call(cempty, {channel})"),
            Condition::Empty(channel, false) => return write!(f, "!call(cempty, {channel})"),
            Condition::All(parts) => (parts, " && ", "true"),
            Condition::Any(parts) => (parts, " || ", "false"),
        };
        let operand = |part: &Condition| match part {
            Condition::All(_) | Condition::Any(_) => format!("({part})"),
            _ => part.to_string(),
        };
        let text = parts.iter().map(operand).collect::<Vec<_>>().join(operator);
        f.write_str(if parts.is_empty() { without_parts } else { &text })
    }
}

#[derive(Clone, Debug)]
pub enum Statement {
    Set(String, Value),
    When(Condition, Vec<Statement>),
}

impl Statement {
    pub fn set(variable: &str, number: usize) -> Self {
        Statement::Set(variable.to_owned(), Value::number(number))
    }

    pub fn add(variable: &str, amount: i64) -> Self {
        Statement::Set(variable.to_owned(), Value::of(variable).plus(amount))
    }

    /// How many comparisons and assignments it holds.
    pub fn size(&self) -> usize {
        match self {
            Statement::Set(..) => 1,
            Statement::When(condition, body) => {
                condition.size() + body.iter().map(Self::size).sum::<usize>()
            }
        }
    }
}

/// A shared variable, or an array of them that starts out all zero.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub length: Option<usize>,
    pub initial: usize,
    /// No value is larger.
    pub most: usize,
    pub meaning: String,
}

impl Variable {
    pub fn new(name: impl Into<String>, most: usize, meaning: impl Into<String>) -> Self {
        Self { name: name.into(), length: None, initial: 0, most, meaning: meaning.into() }
    }
}

#[derive(Clone, Debug)]
pub struct Channel {
    pub name: String,
    /// Whether it has one slot. If not, it is a rendezvous.
    pub buffered: bool,
    pub meaning: String,
}

#[derive(Clone, Debug)]
pub enum Process {
    Skip,
    Stop,
    Named(String),
    /// Once the guard holds, the event and its effect happen in one step.
    Prefix {
        guard: Condition,
        event: String,
        effect: Vec<Statement>,
        then: Box<Process>,
    },
    /// External choice.
    Choice(Vec<Process>),
    Sequence(Vec<Process>),
    /// Synchronises on the events that several operands mention.
    Parallel(Vec<Process>),
    Interleave(Vec<Process>),
    Commented(String, Box<Process>),
}

impl Process {
    /// The process that waits for `guard`, performs one event, and ends.
    pub fn event(guard: Condition, event: impl Into<String>, effect: Vec<Statement>) -> Self {
        Process::Prefix { guard, event: event.into(), effect, then: Box::new(Process::Skip) }
    }

    pub fn commented(self, comment: impl Into<String>) -> Self {
        Process::Commented(comment.into(), Box::new(self))
    }
}
