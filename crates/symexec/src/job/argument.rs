//! The ranges in a program's argument.

use super::JobError;

const PREFIX: &[u8] = b"sym:";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Piece<'a> {
    Text(&'a [u8]),
    /// `sym:LOW..HIGH`, with both ends included.
    Range(i64, i64),
}

/// Splits an argument at its ranges. Every `sym:` must begin one.
pub fn pieces(argument: &[u8]) -> Result<Vec<Piece<'_>>, JobError> {
    let (mut pieces, mut rest) = (Vec::new(), argument);
    while let Some(at) = rest.windows(PREFIX.len()).position(|window| window == PREFIX) {
        let (range, after) = range(&rest[at + PREFIX.len()..])
            .ok_or_else(|| JobError::Argument(String::from_utf8_lossy(argument).into_owned()))?;
        pieces.extend((at > 0).then_some(Piece::Text(&rest[..at])));
        pieces.push(range);
        rest = after;
    }
    pieces.extend((!rest.is_empty()).then_some(Piece::Text(rest)));
    Ok(pieces)
}

fn range(text: &[u8]) -> Option<(Piece<'static>, &[u8])> {
    let (low, rest) = integer(text)?;
    let (high, rest) = integer(rest.strip_prefix(b"..")?)?;
    // A fraction or a third end is a mistake, whereas `.dat` is text.
    let goes_on = matches!(rest, [b'.', b'0'..=b'9' | b'.', ..]);
    (low <= high && !goes_on).then_some((Piece::Range(low, high), rest))
}

fn integer(text: &[u8]) -> Option<(i64, &[u8])> {
    let sign = usize::from(matches!(text.first(), Some(b'-' | b'+')));
    let digits = text[sign..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let (number, rest) = text.split_at(sign + digits);
    Some((std::str::from_utf8(number).ok()?.parse().ok()?, rest))
}

#[cfg(test)]
mod tests {
    use super::Piece::{Range, Text};
    use super::*;

    #[test]
    fn ranges_stand_anywhere() {
        assert_eq!(pieces(b"sym:-3..+4"), Ok(vec![Range(-3, 4)]));
        assert_eq!(
            pieces(b"-g=sym:1..2xsym:1..3.dat"),
            Ok(vec![Text(b"-g="), Range(1, 2), Text(b"x"), Range(1, 3), Text(b".dat")])
        );
    }

    #[test]
    fn a_malformed_range_is_never_text() {
        let bad = ["sym:", "-n=sym:4", "xsym:3..1", "sym:1..2.5", "sym:1..2..3", "sym:1..2,sym:a"];
        for bad in bad.into_iter().chain(["sym:0..99999999999999999999"]) {
            assert_eq!(pieces(bad.as_bytes()), Err(JobError::Argument(bad.to_owned())));
        }
    }
}
