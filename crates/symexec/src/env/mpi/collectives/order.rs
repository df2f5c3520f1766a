//! The orders in which a library may combine the contributions to a reduction.
//!
//! MPI 4.1, 7.9.1 and 7.9.5: every operation is taken to be associative, and those that commute
//! may also be applied in any order of the ranks.

use crate::job::Variation;

/// Replaces the value at the second index by the operation's result on both, in that order. An
/// order's last merge leaves the result.
pub type Merge = (usize, usize);

/// Of `count` contributions to a predefined operation.
pub fn of_builtin(variation: Option<Variation>, count: usize) -> Vec<Merge> {
    reordering(variation)
        .map_or_else(|| chain(&ranks(count)), |varied| of_variation(varied, count, true))
}

/// Of `count` contributions to a user's function.
pub fn of_user(variation: Option<Variation>, count: usize, commutes: bool) -> Vec<Merge> {
    match reordering(variation) {
        Some(varied) => of_variation(varied, count, commutes),
        None => (1..count).rev().map(|next| (next - 1, count - 1)).collect(),
    }
}

/// Libraries split a buffer of this many bytes among the ranks. The standard lets them split any.
const LONG_BUFFER: u64 = 2048;

/// How many of its `count` elements, which have so many `bytes`, a user's function gets in one call.
pub fn chunk(variation: Option<Variation>, count: u64, bytes: u64) -> u64 {
    match variation {
        Some(Variation::Chunks) => count.div_ceil(2),
        Some(Variation::Tree) if bytes >= LONG_BUFFER => count.div_ceil(2),
        Some(_) if bytes >= LONG_BUFFER => count.div_ceil(3),
        _ => count,
    }
}

/// The variation, unless it leaves the order alone.
fn reordering(variation: Option<Variation>) -> Option<Variation> {
    variation.filter(|varied| *varied != Variation::Chunks)
}

fn of_variation(variation: Variation, count: usize, commutes: bool) -> Vec<Merge> {
    let mut order = ranks(count);
    match variation {
        Variation::Backward if commutes => order.reverse(),
        Variation::Butterfly if commutes => order.sort_by_key(|rank| rank.reverse_bits()),
        _ => {}
    }
    if variation == Variation::Backward { chain(&order) } else { tree(&order) }
}

fn ranks(count: usize) -> Vec<usize> {
    (0..count).collect()
}

fn chain(order: &[usize]) -> Vec<Merge> {
    order.windows(2).map(|pair| (pair[0], pair[1])).collect()
}

/// A binomial tree, whose first half has a power of two.
fn tree(order: &[usize]) -> Vec<Merge> {
    if order.len() < 2 {
        return Vec::new();
    }
    let (left, right) = order.split_at(order.len().next_power_of_two() / 2);
    [tree(left), tree(right), vec![(left[left.len() - 1], right[right.len() - 1])]].concat()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::job::Fact;

    fn written(merges: Vec<Merge>, count: usize) -> String {
        let mut values: Vec<String> = (0..count).map(|rank| rank.to_string()).collect();
        for &(left, right) in &merges {
            values[right] = format!("({} {})", values[left], values[right]);
        }
        values.swap_remove(merges.last().map_or(0, |merge| merge.1))
    }

    #[test]
    fn four_ranks_are_combined_in_five_ways() {
        let of = |variation| written(of_builtin(variation, 4), 4);
        assert_eq!(of(None), "(((0 1) 2) 3)");
        assert_eq!(of(Some(Variation::Tree)), "((0 1) (2 3))");
        assert_eq!(of(Some(Variation::Backward)), "(((3 2) 1) 0)");
        assert_eq!(of(Some(Variation::Butterfly)), "((0 2) (1 3))");
        assert_eq!(written(of_user(None, 4, true), 4), "(0 (1 (2 3)))");
    }

    #[test]
    fn each_rank_counts_once_and_in_order_unless_the_operation_commutes() {
        for (count, commutes) in (1..20).flat_map(|count| [(count, false), (count, true)]) {
            for variation in Fact::Sums.variations(3) {
                let text = written(of_user(Some(variation), count, commutes), count);
                let mut order: Vec<usize> =
                    text.split(['(', ' ', ')']).filter_map(|rank| rank.parse().ok()).collect();
                if commutes {
                    order.sort_unstable();
                }
                assert_eq!(order, ranks(count), "{variation:?}: {text}");
            }
        }
    }
}
