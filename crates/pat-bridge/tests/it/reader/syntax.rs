//! Parses the part of CSP# that exports use, and rejects what PAT 3.5 rejects or misreads.

use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

use regex_lite::Regex;

pub type Parsed<T> = Result<T, String>;

const RESERVED: [&str; 8] = ["min", "max", "with", "new", "init", "call", "default", "terminate"];

#[derive(Debug)]
pub enum Expression {
    Number(i64),
    /// The first cell of a variable, its length, and an index.
    Cell(usize, usize, Box<Expression>),
    Not(Box<Expression>),
    Binary(String, Box<Expression>, Box<Expression>),
}

#[derive(Debug)]
pub enum Command {
    Assign(Expression, Expression),
    If(Expression, Vec<Command>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    Event(Rc<str>),
    Write(Rc<str>),
    Read(Rc<str>),
}

/// Operands are indices into [`File::terms`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Skip,
    Stop,
    Call(Rc<str>),
    /// With an index into [`File::blocks`].
    Prefix(Action, Option<usize>, usize),
    /// With an index into [`File::guards`].
    Guard(usize, usize),
    Choice(Vec<usize>),
    Sequence(usize, usize),
    /// With the operands that it began with, whose alphabets count.
    Parallel(Vec<usize>, Rc<[usize]>),
    Interleave(Vec<usize>),
}

/// An operator or an event, and the indices of its operands.
pub type Formula = (String, Vec<usize>);

#[derive(Default)]
pub struct File {
    pub terms: Vec<Term>,
    indices: FxHashMap<Term, usize>,
    pub guards: Vec<Expression>,
    pub blocks: Vec<Vec<Command>>,
    pub processes: FxHashMap<Rc<str>, usize>,
    /// The initial value of each cell.
    pub store: Vec<i64>,
    /// The cell that counts a channel's messages. A rendezvous has none.
    pub channels: FxHashMap<Rc<str>, Option<usize>>,
    pub deadlock_free: Option<usize>,
    /// A process, and its formula with the root last.
    pub property: Option<(usize, Vec<Formula>)>,
}

impl File {
    pub fn term(&mut self, term: Term) -> usize {
        *self.indices.entry(term).or_insert_with_key(|term| {
            self.terms.push(term.clone());
            self.terms.len() - 1
        })
    }
}

#[derive(Default)]
struct Parser<'a> {
    /// Last first.
    tokens: Vec<&'a str>,
    file: File,
    variables: FxHashMap<&'a str, (usize, usize)>,
    tested: FxHashSet<&'a str>,
    used: FxHashSet<&'a str>,
}

pub fn parse(text: &str) -> Parsed<File> {
    let token =
        Regex::new(r#"//.*|"[^"]*"|#?\w+|\|\|\||\|\||\|=|&&|->|\[\]|<>|[=!<>]=|\S"#).unwrap();
    let tokens = token.find_iter(text).map(|found| found.as_str()).filter(|t| !t.starts_with("//"));
    let mut parser = Parser { tokens: tokens.collect(), ..Parser::default() };
    parser.tokens.reverse();
    while !parser.tokens.is_empty() {
        parser.declaration()?;
        parser.expect(";")?;
    }
    if let Some(channel) = parser.tested.difference(&parser.used).next() {
        return Err(format!("no process uses {channel}, so PAT decides nothing"));
    }
    let file = parser.file;
    let undefined =
        |term: &&Term| matches!(term, Term::Call(name) if !file.processes.contains_key(name));
    match file.terms.iter().find(undefined) {
        Some(term) => Err(format!("{term:?} is not defined")),
        None => Ok(file),
    }
}

impl<'a> Parser<'a> {
    fn ahead(&self, distance: usize) -> &'a str {
        self.tokens.iter().rev().nth(distance).copied().unwrap_or_default()
    }

    fn next(&mut self) -> &'a str {
        self.tokens.pop().unwrap_or_default()
    }

    fn eat(&mut self, token: &str) -> bool {
        self.tokens.pop_if(|next| *next == token).is_some()
    }

    fn expect(&mut self, tokens: &str) -> Parsed<()> {
        let missing = tokens.split(' ').find(|token| !self.eat(token));
        missing.map_or(Ok(()), |token| Err(format!("expected {token} before {}", self.ahead(0))))
    }

    fn name(&mut self) -> Parsed<&'a str> {
        match self.next() {
            name if RESERVED.contains(&name) => Err(format!("{name} is reserved")),
            name if name.starts_with(char::is_alphabetic) => Ok(name),
            other => Err(format!("{other} is no name")),
        }
    }

    fn number(&mut self) -> Parsed<usize> {
        self.next().parse().map_err(|_| "expected a number".to_owned())
    }

    fn declaration(&mut self) -> Parsed<()> {
        let cell = self.file.store.len();
        let fresh = if self.eat("channel") {
            let (name, size) = (self.name()?, self.number()?);
            self.file.store.push(0);
            size <= 1
                && self.file.channels.insert(name.into(), (size == 1).then_some(cell)).is_none()
        } else if self.eat("var") {
            let (name, is_array) = (self.name()?, self.eat("["));
            let (length, initial) = match is_array {
                true => (self.number()?, self.expect("]").map(|()| 0)?),
                false => (1, self.expect("=").and_then(|()| self.number())?),
            };
            self.file.store.resize(cell + length, initial as i64);
            self.variables.insert(name, (cell, length)).is_none()
        } else if self.eat("#assert") {
            let process = self.operand()?;
            if self.eat("deadlockfree") {
                self.file.deadlock_free.replace(process).is_none()
            } else {
                let mut nodes = Vec::new();
                self.expect("|=").and_then(|()| self.formula(&mut nodes))?;
                self.file.property.replace((process, nodes)).is_none()
            }
        } else {
            let name = self.name()?;
            let body = self.expect("( ) =").and_then(|()| self.process(0))?;
            self.file.processes.insert(name.into(), body).is_none()
        };
        if fresh { Ok(()) } else { Err("a declaration is repeated or too large".to_owned()) }
    }

    /// `level` counts the operators from the loosest.
    fn process(&mut self, level: usize) -> Parsed<usize> {
        let Some(operator) = ["|||", "||", "[]"].get(level) else { return self.sequence() };
        let mut parts = vec![self.process(level + 1)?];
        while self.eat(operator) {
            parts.push(self.process(level + 1)?);
        }
        Ok(match (parts.len(), level) {
            (1, _) => parts[0],
            (_, 0) => self.file.term(Term::Interleave(parts)),
            (_, 1) => self.file.term(Term::Parallel(parts.clone(), parts.into())),
            _ => self.file.term(Term::Choice(parts)),
        })
    }

    fn sequence(&mut self) -> Parsed<usize> {
        let first = self.guarded()?;
        let declares = matches!(self.ahead(1), "" | "var" | "channel" | "#assert")
            || [self.ahead(2), self.ahead(3), self.ahead(4)] == ["(", ")", "="];
        if declares || !self.eat(";") {
            return Ok(first);
        }
        let rest = self.sequence()?;
        Ok(self.file.term(Term::Sequence(first, rest)))
    }

    fn guarded(&mut self) -> Parsed<usize> {
        if !self.eat("[") {
            return self.operand();
        }
        let guard = self.expression(0)?;
        let body = self.expect("]").and_then(|()| self.operand())?;
        self.file.guards.push(guard);
        Ok(self.file.term(Term::Guard(self.file.guards.len() - 1, body)))
    }

    fn operand(&mut self) -> Parsed<usize> {
        if self.eat("(") {
            let inner = self.process(0)?;
            return self.expect(")").map(|()| inner);
        }
        let term = match self.name()? {
            "Skip" => Term::Skip,
            "Stop" => Term::Stop,
            name if self.eat("(") => self.expect(")").map(|()| Term::Call(name.into()))?,
            name => {
                let action = self.action(name)?;
                let block = if self.ahead(0) == "{" { Some(self.block()?) } else { None };
                let block = block.map(|block| {
                    self.file.blocks.push(block);
                    self.file.blocks.len() - 1
                });
                // A guard after an arrow needs parentheses, so this is no `guarded`.
                Term::Prefix(action, block, self.expect("->").and_then(|()| self.operand())?)
            }
        };
        Ok(self.file.term(term))
    }

    fn action(&mut self, name: &'a str) -> Parsed<Action> {
        if !self.file.channels.contains_key(name) {
            return Ok(Action::Event(name.into()));
        }
        self.used.insert(name);
        if !self.eat("?") {
            return self.expect("! 0").map(|()| Action::Write(name.into()));
        }
        match self.name()? {
            bound if self.variables.contains_key(bound) => {
                Err(format!("{bound} would be bound anew"))
            }
            _ => Ok(Action::Read(name.into())),
        }
    }

    fn block(&mut self) -> Parsed<Vec<Command>> {
        let mut commands = Vec::new();
        self.expect("{")?;
        while !self.eat("}") {
            let conditional = self.eat("if");
            let first = self.primary()?;
            if conditional {
                commands.push(Command::If(first, self.block()?));
            } else {
                commands.push(Command::Assign(
                    first,
                    self.expect("=").and_then(|()| self.expression(0))?,
                ));
                self.expect(";")?;
            }
        }
        Ok(commands)
    }

    fn expression(&mut self, level: usize) -> Parsed<Expression> {
        let levels: [&[&str]; 4] = [&["||"], &["&&"], &["==", "!=", "<=", ">"], &["+", "-"]];
        let Some(operators) = levels.get(level) else { return self.primary() };
        let mut left = self.expression(level + 1)?;
        while operators.contains(&self.ahead(0)) {
            let operator = self.next().to_owned();
            left = Expression::Binary(operator, left.into(), self.expression(level + 1)?.into());
        }
        Ok(left)
    }

    fn primary(&mut self) -> Parsed<Expression> {
        let zero = || Box::new(Expression::Number(0));
        match self.next() {
            "(" => self.expression(0).and_then(|inner| self.expect(")").map(|()| inner)),
            "!" => Ok(Expression::Not(self.primary()?.into())),
            truth @ ("true" | "false") => Ok(Expression::Number((truth == "true").into())),
            "call" => {
                let channel = self.expect("( cempty ,").and_then(|()| self.name())?;
                self.tested.insert(channel);
                let cell = self.file.channels.get(channel).copied().flatten();
                let cell = cell.ok_or(format!("{channel} is no channel with a buffer"))?;
                self.expect(")").map(|()| Expression::Not(Expression::Cell(cell, 1, zero()).into()))
            }
            word => match self.variables.get(word).copied() {
                Some((cell, length)) if self.eat("[") => {
                    let index = self.expression(0)?;
                    self.expect("]").map(|()| Expression::Cell(cell, length, index.into()))
                }
                Some((cell, 1)) => Ok(Expression::Cell(cell, 1, zero())),
                _ => {
                    word.parse().map(Expression::Number).map_err(|_| format!("{word} is no value"))
                }
            },
        }
    }

    /// Every operator stands in parentheses of its own. A chain of one operator is allowed.
    fn formula(&mut self, nodes: &mut Vec<Formula>) -> Parsed<usize> {
        let node = match self.next() {
            "(" if ["!", "X", "<>", "[]"].contains(&self.ahead(0)) => {
                let node = (self.next().to_owned(), vec![self.formula(nodes)?]);
                self.expect(")").map(|()| node)?
            }
            "(" => {
                let mut operands = vec![self.formula(nodes)?];
                let operator = self.ahead(0);
                if operator == ")" {
                    return self.expect(")").map(|()| operands[0]);
                } else if !["&&", "||", "->", "U", "R"].contains(&operator) {
                    return Err(format!("PAT's LTL has no {operator}"));
                }
                while self.eat(operator) {
                    operands.push(self.formula(nodes)?);
                }
                self.expect(")").map(|()| (operator.to_owned(), operands))?
            }
            constant @ ("true" | "false") => return Err(format!("PAT's LTL has no {constant}")),
            event => (event.trim_matches('"').to_owned(), Vec::new()),
        };
        Ok(nodes.iter().position(|known| *known == node).unwrap_or_else(|| {
            nodes.push(node);
            nodes.len() - 1
        }))
    }
}
