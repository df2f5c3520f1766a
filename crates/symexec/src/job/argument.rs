//! The ranges in a program's argument.

use super::JobError;

const PREFIX: &[u8] = b"sym:";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Piece<'a> {
    Text(&'a [u8]),
    /// `sym:LOW..HIGH`, with both ends included.
    Range(i64, i64),
    /// The same with a decimal point in either end.
    Floats(f64, f64),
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
    let (low, rest) = number(text)?;
    let (high, rest) = number(rest.strip_prefix(b"..")?)?;
    // A third end or a second point is a mistake, whereas `.dat` is text.
    let goes_on = matches!(rest, [b'.', b'0'..=b'9' | b'.', ..]);
    let piece = if low.contains('.') || high.contains('.') {
        let (low, high): (f64, f64) = (low.parse().ok()?, high.parse().ok()?);
        (low <= high && low.is_finite() && high.is_finite()).then_some(Piece::Floats(low, high))
    } else {
        let (low, high) = (low.parse().ok()?, high.parse().ok()?);
        (low <= high).then_some(Piece::Range(low, high))
    };
    piece.filter(|_| !goes_on).map(|piece| (piece, rest))
}

/// Splits off an integer, or a number with digits after a point and perhaps an exponent.
fn number(text: &[u8]) -> Option<(&str, &[u8])> {
    let digits = |from: usize| {
        let count = text.get(from..)?.iter().take_while(|byte| byte.is_ascii_digit()).count();
        (count > 0).then_some(from + count)
    };
    let signed =
        |from: usize| digits(from + usize::from(matches!(text.get(from), Some(b'-' | b'+'))));
    let mut end = signed(0)?;
    if let Some(fraction) = digits(end + 1).filter(|_| text[end] == b'.') {
        end = signed(fraction + 1).filter(|_| b"eE".contains(&text[fraction])).unwrap_or(fraction);
    }
    Some((std::str::from_utf8(&text[..end]).ok()?, &text[end..]))
}

#[cfg(test)]
mod tests {
    use super::Piece::{Floats, Range, Text};
    use super::*;

    #[test]
    fn ranges_stand_anywhere() {
        assert_eq!(pieces(b"sym:-3..+4"), Ok(vec![Range(-3, 4)]));
        assert_eq!(pieces(b"sym:-1.5e-3..2s"), Ok(vec![Floats(-0.0015, 2.0), Text(b"s")]));
        assert_eq!(
            pieces(b"-g=sym:1..2xsym:1..3.dat"),
            Ok(vec![Text(b"-g="), Range(1, 2), Text(b"x"), Range(1, 3), Text(b".dat")])
        );
    }

    #[test]
    fn a_malformed_range_is_never_text() {
        let bad = [
            "sym:",
            "-n=sym:4",
            "xsym:3..1",
            "sym:1..2.5.1",
            "sym:0.5..0.25",
            "sym:0..1.0e999",
            "sym:1..2..3",
            "sym:1..2,sym:a",
        ];
        for bad in bad.into_iter().chain(["sym:0..99999999999999999999"]) {
            assert_eq!(pieces(bad.as_bytes()), Err(JobError::Argument(bad.to_owned())));
        }
    }
}
