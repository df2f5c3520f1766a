//! The tokens of both syntaxes, and errors that point at one.

use std::fmt;
use std::ops::Range;

/// What is wrong with a formula, and where. It displays with the line and a mark under the place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub message: String,
    /// From 1.
    pub line: usize,
    /// In characters from 1.
    pub column: usize,
    /// The text around the place.
    excerpt: String,
    /// The place, in characters of the excerpt.
    marked: Range<usize>,
}

/// How many characters of a long line are shown on either side of a place.
const CONTEXT: usize = 60;

impl SyntaxError {
    pub(super) fn new(source: &str, span: Range<usize>, message: impl Into<String>) -> Self {
        let (before, after) = source.split_at(span.start);
        let lead = before.rsplit('\n').next().unwrap_or_default();
        let column = lead.chars().count();
        let rest = after.lines().next().unwrap_or_default().chars().take(CONTEXT);
        let shown = lead.chars().skip(column.saturating_sub(CONTEXT)).chain(rest);
        let start = column.min(CONTEXT);
        Self {
            message: message.into(),
            line: 1 + before.matches('\n').count(),
            column: column + 1,
            excerpt: shown.map(|c| if c.is_control() { ' ' } else { c }).collect(),
            marked: start..start + source[span].chars().count().clamp(1, CONTEXT),
        }
    }
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { message, line, column, excerpt, marked } = self;
        let (indent, marks) = (" ".repeat(marked.start), "^".repeat(marked.len()));
        write!(f, "{line}:{column}: {message}\n  | {excerpt}\n  | {indent}{marks}")
    }
}

impl std::error::Error for SyntaxError {}

/// A word, a number or a symbol. The last token is empty.
#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub text: &'a str,
    start: usize,
}

impl Token<'_> {
    pub fn span(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    pub fn is_word(&self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
    }
}

const LONG_SYMBOLS: [&str; 6] = ["<->", "&&", "||", "->", "[]", "<>"];

/// `#` starts a comment. Any other character is a token, for the parser to reject.
pub fn tokens(source: &str) -> Vec<Token<'_>> {
    let mut tokens: Vec<Token<'_>> = Vec::new();
    let mut start = 0;
    while let Some(first) = source[start..].chars().next() {
        let rest = &source[start..];
        let until = |end: fn(char) -> bool| rest.find(end).unwrap_or(rest.len());
        let length = match first {
            '#' => until(|c| c == '\n'),
            'a'..='z' | 'A'..='Z' | '0'..='9' | '_' => {
                until(|c| !c.is_ascii_alphanumeric() && c != '_')
            }
            _ => LONG_SYMBOLS
                .iter()
                .find(|symbol| rest.starts_with(**symbol))
                .map_or(first.len_utf8(), |symbol| symbol.len()),
        };
        if first != '#' && first != '\u{feff}' && !first.is_whitespace() {
            tokens.push(Token { text: &rest[..length], start });
        }
        start += length;
    }
    let end = tokens.last().map_or(0, |last| last.span().end);
    tokens.push(Token { text: "", start: end });
    tokens
}

/// Splits the operators off words such as `GF` and `Fsend`.
pub fn split_operators(tokens: Vec<Token<'_>>) -> Vec<Token<'_>> {
    let mut split = Vec::with_capacity(tokens.len());
    for Token { text, start } in tokens {
        let rest = text.trim_start_matches(['G', 'F', 'X']);
        let known = matches!(rest, "" | "send" | "recv" | "true" | "false");
        let count = if known { text.len() - rest.len() } else { 0 };
        split.extend((0..count).map(|i| Token { text: &text[i..=i], start: start + i }));
        if count == 0 || !rest.is_empty() {
            split.push(Token { text: &text[count..], start: start + count });
        }
    }
    split
}
