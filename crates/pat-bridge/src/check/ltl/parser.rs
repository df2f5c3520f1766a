//! Our infix syntax, and the original tool's definitions followed by a prefix formula.

use std::ops::Range;

use csp::{Rank, Tag};
use rustc_hash::FxHashMap;

use super::formula::{Atom, Builder, Node, Property};
use super::lexer::{SyntaxError, Token, split_operators, tokens};

/// In bytes.
pub const LONGEST_FORMULA: usize = 64 << 10;

/// How deeply operators and parentheses may nest.
pub const DEEPEST_FORMULA: usize = 256;

/// How much of a formula a report quotes, in characters.
const LONGEST_QUOTE: usize = 200;

type Parsed<T> = Result<T, SyntaxError>;

impl Property {
    /// Reads a formula in our syntax.
    pub fn parse(source: &str) -> Parsed<Property> {
        let mut parser = Parser::new(source)?;
        parser.tokens = split_operators(parser.tokens);
        let root = parser.implication()?;
        let written = source.lines().filter_map(|line| line.split('#').next());
        let shown = written.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
        parser.finish(root, &shown)
    }

    /// Reads a file in either syntax. The original tool's opens with a definition.
    pub fn parse_file(source: &str) -> Parsed<Property> {
        let mut parser = Parser::new(source)?;
        if !parser.at_definition() {
            return Property::parse(source);
        }
        while parser.at_definition() {
            parser.definition()?;
        }
        let (root, shown) = parser.prefix()?;
        let bare = shown.strip_prefix('(').and_then(|inner| inner.strip_suffix(')'));
        parser.finish(root, bare.unwrap_or(&shown))
    }
}

struct Parser<'a> {
    source: &'a str,
    tokens: Vec<Token<'a>>,
    position: usize,
    depth: usize,
    builder: Builder,
    definitions: FxHashMap<&'a str, Atom>,
    ranks: Vec<(Rank, Range<usize>)>,
}

impl<'a> Parser<'a> {
    fn new(source: &'a str) -> Parsed<Self> {
        if source.len() > LONGEST_FORMULA {
            let message = format!("the formula is over the limit of {} KiB", LONGEST_FORMULA >> 10);
            return Err(SyntaxError::new(source, 0..0, message));
        }
        Ok(Self {
            source,
            tokens: tokens(source),
            position: 0,
            depth: 0,
            builder: Builder::default(),
            definitions: FxHashMap::default(),
            ranks: Vec::new(),
        })
    }

    fn finish(self, root: usize, shown: &str) -> Parsed<Property> {
        if !self.peek().text.is_empty() {
            return Err(self.expected("the end of the formula"));
        }
        let mut quote: String = shown.chars().take(LONGEST_QUOTE).collect();
        if quote.len() < shown.len() {
            quote.push_str(" ...");
        }
        let (source, nodes) = (self.source.to_owned(), self.builder.nodes);
        Ok(Property { source, shown: quote, nodes, root, ranks: self.ranks })
    }

    fn peek(&self) -> Token<'a> {
        self.tokens[self.position]
    }

    fn take(&mut self, spellings: &[&str]) -> bool {
        let found = spellings.contains(&self.peek().text);
        self.position += usize::from(found);
        found
    }

    fn require(&mut self, symbol: &str) -> Parsed<()> {
        if self.take(&[symbol]) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    fn error(&self, message: String) -> SyntaxError {
        SyntaxError::new(self.source, self.peek().span(), message)
    }

    fn expected(&self, what: &str) -> SyntaxError {
        self.error(match self.peek().text {
            "" => format!("expected {what}, but the formula ends"),
            found => format!("expected {what}, found `{:.40}`", found.escape_debug().to_string()),
        })
    }

    fn nested<T>(&mut self, part: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == DEEPEST_FORMULA {
            let message = format!("the formula nests deeper than the limit of {DEEPEST_FORMULA}");
            return Err(self.error(message));
        }
        self.depth += 1;
        let parsed = part(self);
        self.depth -= 1;
        parsed
    }

    fn implication(&mut self) -> Parsed<usize> {
        let left = self.list(&["||", "|"], Node::Or, Self::conjunction)?;
        if self.take(&["->"]) {
            let right = self.nested(Self::implication)?;
            Ok(self.builder.implies(left, right))
        } else if self.take(&["<->"]) {
            let right = self.nested(Self::implication)?;
            Ok(self.builder.equivalent(left, right))
        } else {
            Ok(left)
        }
    }

    fn conjunction(&mut self) -> Parsed<usize> {
        self.list(&["&&", "&"], Node::And, Self::until)
    }

    fn list(
        &mut self,
        separators: &[&str],
        operator: fn(usize, usize) -> Node,
        operand: fn(&mut Self) -> Parsed<usize>,
    ) -> Parsed<usize> {
        let mut operands = vec![operand(self)?];
        while self.take(separators) {
            operands.push(operand(self)?);
        }
        Ok(self.builder.join(&operands, operator))
    }

    fn until(&mut self) -> Parsed<usize> {
        let left = self.unary()?;
        let operator = match self.peek().text {
            "U" => Node::Until,
            "R" => Node::Release,
            _ => return Ok(left),
        };
        self.position += 1;
        let node = operator(left, self.nested(Self::until)?);
        Ok(self.builder.add(node))
    }

    fn unary(&mut self) -> Parsed<usize> {
        let text = self.peek().text;
        if self.take(&["!", "X", "F", "<>", "G", "[]"]) {
            let operand = self.nested(Self::unary)?;
            Ok(self.apply(text, operand))
        } else if self.take(&["("]) {
            let inner = self.nested(Self::implication)?;
            self.require(")").map(|()| inner)
        } else if self.take(&["true", "false"]) {
            Ok(self.builder.add(Node::Constant(text == "true")))
        } else if self.take(&["send", "recv"]) {
            let atom = self.arguments(text == "recv")?;
            Ok(self.builder.add(Node::Atom(atom)))
        } else {
            Err(self.expected("`send(a,b)`, `recv(a,b)`, `true`, `false`, `(` or one of `! G F X`"))
        }
    }

    fn apply(&mut self, operator: &str, operand: usize) -> usize {
        match operator {
            "!" => self.builder.add(Node::Not(operand)),
            "X" => self.builder.add(Node::Next(operand)),
            "F" | "<>" => self.builder.eventually(operand),
            _ => self.builder.always(operand),
        }
    }

    fn arguments(&mut self, matched: bool) -> Parsed<Atom> {
        self.require("(")?;
        let own = self.rank()?;
        self.require(",")?;
        let peer = self.rank()?;
        let mut tag = None;
        if self.take(&[","]) {
            self.require("tag")?;
            self.require("=")?;
            tag = self.number("a tag from 0 to 2147483647, or `*`")?.map(Tag);
        }
        self.require(")")?;
        let (sender, receiver) = if matched { (peer, own) } else { (own, peer) };
        Ok(Atom { matched, sender, receiver, tag })
    }

    fn rank(&mut self) -> Parsed<Option<Rank>> {
        let span = self.peek().span();
        let rank = self.number("a rank or `*`")?.map(Rank);
        self.ranks.extend(rank.map(|rank| (rank, span)));
        Ok(rank)
    }

    fn number<T: std::str::FromStr>(&mut self, what: &str) -> Parsed<Option<T>> {
        if self.take(&["*"]) {
            return Ok(None);
        }
        let number = self.peek().text.parse().map_err(|_| self.expected(what))?;
        self.position += 1;
        Ok(Some(number))
    }

    fn at_definition(&self) -> bool {
        self.peek().is_word() && self.tokens[self.position + 1].text == "="
    }

    fn definition(&mut self) -> Parsed<()> {
        let name = self.peek().text;
        if ["t", "f", "i", "e", "X", "F", "G", "U", "V"].contains(&name) {
            return Err(self.error(format!("`{name}` is an operator, and cannot be defined")));
        }
        if self.definitions.contains_key(name) {
            return Err(self.error(format!("`{name:.40}` is defined twice")));
        }
        self.position += 2;
        let matched = self.take(&["Recv", "Irecv", "IRecv"]);
        if !matched && !self.take(&["Send", "Isend", "ISend", "Ssend"]) {
            return Err(self.expected("`Send`, `Isend`, `Ssend`, `Recv` or `Irecv`"));
        }
        let atom = self.arguments(matched)?;
        self.definitions.insert(name, atom);
        Ok(())
    }

    /// A prefix formula, and how our syntax spells it.
    fn prefix(&mut self) -> Parsed<(usize, String)> {
        let text = self.peek().text;
        if let Some(&atom) = self.definitions.get(text) {
            self.position += 1;
            return Ok((self.builder.add(Node::Atom(atom)), atom.to_string()));
        }
        if self.take(&["t", "f"]) {
            let value = text == "t";
            return Ok((self.builder.add(Node::Constant(value)), value.to_string()));
        }
        if self.take(&["!", "X", "F", "G"]) {
            let (operand, shown) = self.nested(Self::prefix)?;
            let gap = if text == "!" { "" } else { " " };
            return Ok((self.apply(text, operand), format!("{text}{gap}{shown}")));
        }
        if !self.take(&["|", "&", "i", "e", "^", "U", "V"]) {
            return Err(self.expected("a defined name or one of `t f ! | & i e ^ X F G U V`"));
        }
        let ((a, left), (b, right)) = (self.nested(Self::prefix)?, self.nested(Self::prefix)?);
        let (node, operator) = match text {
            "|" => (self.builder.add(Node::Or(a, b)), "|| "),
            "&" => (self.builder.add(Node::And(a, b)), "&& "),
            "U" => (self.builder.add(Node::Until(a, b)), "U "),
            "V" => (self.builder.add(Node::Release(a, b)), "R "),
            "i" => (self.builder.implies(a, b), "-> "),
            "e" => (self.builder.equivalent(a, b), "<-> "),
            _ => {
                let denied = self.builder.add(Node::Not(b));
                (self.builder.equivalent(a, denied), "<-> !")
            }
        };
        Ok((node, format!("({left} {operator}{right})")))
    }
}
