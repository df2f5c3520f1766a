//! Ranks and counts, as findings spell them.

use super::Rank;

/// As in "rank 1", "ranks 0, 2 and 3" or "ranks 1 to 63". The ranks must be in order.
pub fn list_ranks(ranks: &[Rank]) -> String {
    const MOST_PARTS: usize = 8;
    let mut parts = Vec::new();
    let mut listed = 0;
    for run in ranks.chunk_by(|a, b| a.0 + 1 == b.0) {
        if parts.len() >= MOST_PARTS {
            parts.push(format!("{} more", ranks.len() - listed));
            break;
        }
        listed += run.len();
        match run {
            [first, _, _, .., last] => parts.push(format!("{first} to {last}")),
            _ => parts.extend(run.iter().map(Rank::to_string)),
        }
    }
    let noun = if ranks.len() == 1 { "rank" } else { "ranks" };
    match parts.split_last() {
        None => "no rank".to_owned(),
        Some((only, [])) => format!("{noun} {only}"),
        Some((last, rest)) => format!("{noun} {} and {last}", rest.join(", ")),
    }
}

/// As in "1 byte" or "4 bytes".
pub fn plural(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The ranks, and the form of a verb that agrees with them.
pub fn ranks_do(ranks: &[Rank], one: &str, many: &str) -> String {
    format!("{} {}", list_ranks(ranks), if ranks.len() == 1 { one } else { many })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_are_folded() {
        let list = |ranks: &[u32]| list_ranks(&ranks.iter().copied().map(Rank).collect::<Vec<_>>());
        assert_eq!(list(&[1]), "rank 1");
        assert_eq!(list(&[0, 2, 3]), "ranks 0, 2 and 3");
        assert_eq!(list(&[0, 2, 3, 4, 5]), "ranks 0 and 2 to 5");
        let even: Vec<u32> = (0..20).map(|i| 2 * i).collect();
        assert_eq!(list(&even), "ranks 0, 2, 4, 6, 8, 10, 12, 14 and 12 more");
    }
}
