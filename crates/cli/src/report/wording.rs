//! The phrases that all formats share.

use csp::{Buffering, Rank, Severity, list_ranks, plural};
use symexec::{Input, Transcript, Variation, Verdict, Witness};
use verifier::Stats;

/// The text with every character made visible that could steer a terminal, reorder what is shown
/// or be refused by XML. Line ends are among them; tabs are not.
pub fn printable(text: &str) -> String {
    text.chars().map(visible).collect()
}

/// See [`printable`].
pub fn visible(character: char) -> char {
    const CONTROL_PICTURES: u32 = 0x2400;
    match character {
        '\t' => character,
        '\0'..' ' => char::from_u32(CONTROL_PICTURES + character as u32).unwrap_or('?'),
        '\u{7f}'..='\u{9f}'
        | '\u{2028}'..='\u{202e}'
        | '\u{2066}'..='\u{2069}'
        | '\u{fffe}'..='\u{ffff}' => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}

pub fn verdict(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Verified => "verified",
        Verdict::Violation => "violation",
        Verdict::Unknown => "unknown",
    }
}

pub fn severity(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
    }
}

/// Completes "with ...".
pub fn buffering(buffering: Buffering) -> String {
    match buffering {
        Buffering::Any => "any buffering".to_owned(),
        Buffering::Zero => "no buffering".to_owned(),
        Buffering::Infinite => "infinite buffering".to_owned(),
        Buffering::Bytes(limit) => format!("sends buffered up to {}", plural(limit, "byte")),
    }
}

/// As in "4 ranks" or "2 to 8 ranks".
pub fn rank_counts(counts: &[u32]) -> String {
    let mut counts: Vec<Rank> = counts.iter().copied().map(Rank).collect();
    counts.sort_unstable();
    match counts[..] {
        [only] => plural(only.0.into(), "rank"),
        _ => format!("{} ranks", list_ranks(&counts).trim_start_matches("ranks ")),
    }
}

/// One line for each fact, as in "nodes: each rank has a node of its own; ...".
pub fn varied(variations: &[Variation]) -> Vec<String> {
    let line = |alike: &[Variation]| {
        let descriptions: Vec<&str> = alike.iter().map(|one| one.description()).collect();
        format!("{}: {}", alike[0].fact().name(), descriptions.join("; "))
    };
    variations.chunk_by(|a, b| a.fact() == b.fact()).map(line).collect()
}

pub fn effort(stats: &Stats) -> String {
    let Stats { paths, states, instructions, .. } = *stats;
    [plural(paths, "path"), plural(states, "state"), plural(instructions, "instruction")].join(", ")
}

/// As in "x = 'a' (rank 1)". The ranks that have the same value share a line.
pub fn inputs(witness: &Witness) -> Vec<String> {
    let mut groups: Vec<(&Input, Vec<Rank>)> = Vec::new();
    let mut latest = std::collections::HashMap::new();
    for input in witness.program_inputs() {
        let index = latest.entry((&input.name, &input.shown, input.rank.is_some())).or_insert(0);
        let joins = |(first, ranks): &&mut (&Input, Vec<Rank>)| {
            (&first.name, &first.shown) == (&input.name, &input.shown)
                && ranks.last().zip(input.rank).is_some_and(|(last, rank)| *last < rank)
        };
        match groups.get_mut(*index).filter(joins) {
            Some((_, ranks)) => ranks.extend(input.rank),
            None => {
                *index = groups.len();
                groups.push((input, input.rank.into_iter().collect()));
            }
        }
    }
    let line = |(input, ranks): (&Input, Vec<Rank>)| match ranks.is_empty() {
        true => format!("{} = {}", input.name, input.shown),
        false => format!("{} = {} ({})", input.name, input.shown, list_ranks(&ranks)),
    };
    groups.into_iter().map(line).collect()
}

/// What the ranks printed, as whole lines in the order in which they were begun.
pub fn output_lines(run: &Transcript) -> Vec<(Rank, String)> {
    let mut lines: Vec<(Rank, Vec<u8>)> = Vec::new();
    let mut unfinished = std::collections::HashMap::new();
    for (rank, bytes) in &run.output {
        for piece in bytes.split_inclusive(|byte| *byte == b'\n') {
            let index = unfinished.remove(rank).unwrap_or_else(|| {
                lines.push((*rank, Vec::new()));
                lines.len() - 1
            });
            lines[index].1.extend(piece.strip_suffix(b"\n").unwrap_or(piece));
            if !piece.ends_with(b"\n") {
                unfinished.insert(*rank, index);
            }
        }
    }
    let text =
        |(rank, bytes): (Rank, Vec<u8>)| (rank, String::from_utf8_lossy(&bytes).into_owned());
    lines.into_iter().map(text).collect()
}

/// The first `most` items, and then one that counts the rest.
pub fn at_most(most: usize, mut items: Vec<String>) -> Vec<String> {
    if items.len() > most + 1 {
        let rest = items.split_off(most).len();
        items.push(format!("and {rest} more"));
    }
    items
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_become_visible() {
        assert_eq!(printable("a\x1b[2J\r\n\u{9b}\u{202e}\té"), "a␛[2J␍␊\u{fffd}\u{fffd}\té");
    }

    #[test]
    fn a_line_printed_in_pieces_is_one_line() {
        let output = [(0, "a"), (1, "x\ny"), (0, "b\nc\n")];
        let output = output.map(|(rank, text)| (Rank(rank), text.as_bytes().to_vec())).to_vec();
        let lines = output_lines(&Transcript { output, ..Transcript::default() });
        let lines: Vec<_> = lines.iter().map(|(rank, text)| (rank.0, text.as_str())).collect();
        assert_eq!(lines, [(0, "ab"), (1, "x"), (1, "y"), (0, "c")]);
    }

    #[test]
    fn equal_inputs_of_different_ranks_share_a_line() {
        let input = |(rank, shown): (u32, &str)| Input {
            rank: Some(Rank(rank)),
            name: "x".to_owned(),
            bytes: Vec::new(),
            shown: shown.to_owned(),
        };
        let given = [(0, "1"), (1, "2"), (2, "1"), (2, "1")].map(input).to_vec();
        let mut witness = Witness { inputs: given, moves: Vec::new() };
        witness.set_loop_start(0);
        let lines = inputs(&witness);
        assert_eq!(lines, ["x = 1 (ranks 0 and 2)", "x = 2 (rank 1)", "x = 1 (rank 2)"]);
    }
}
