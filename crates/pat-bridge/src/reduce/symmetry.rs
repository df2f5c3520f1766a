//! Symmetry among workers.
//!
//! If a state is its own mirror image when two ranks swap places, then taking the message of one
//! leads to the mirror image of all that taking the other's leads to: the same faults on the same
//! lines. One of the two is enough.
//!
//! No pattern is recognised, and the ranks need not hold the same data. The search first assumes
//! the symmetry wherever the queues and the calls look alike. Afterwards it is proved from the
//! automata: each edge that was taken from a node must have its mirror image at the node's twin,
//! which is executed if need be, and their targets must be twins in turn. That goes on until no new
//! edge turns up. Then every edge that any run can take has been taken or mirrored, so the runs that
//! were left out are the mirror images of runs that were not. A swap that cannot be proved is never
//! assumed again, and the search runs once more.

use std::collections::BTreeMap;

use csp::automaton::{Call, NodeId};
use csp::{Answer, Facts, Field, Interrupt, Mirror, Model, Move, Origin, Rank, State, Swap};
use rustc_hash::FxHashSet;

/// After so many failed proofs, no symmetry is assumed any more.
const MOST_FAILURES: u32 = 2;

/// A rank's node, and the node of the rank that the swap turns it into.
type Twins = (Rank, NodeId, NodeId);

#[derive(Default)]
struct Obligations {
    seen: FxHashSet<Twins>,
    /// Each with the number of its first node's edges that have been mirrored.
    twins: Vec<(Twins, usize)>,
}

impl Obligations {
    fn add(&mut self, twins: Twins) {
        if self.seen.insert(twins) {
            self.twins.push((twins, 0));
        }
    }
}

#[derive(Default)]
pub struct Symmetry {
    mirror: Mirror,
    assumed: BTreeMap<Swap, Obligations>,
    refuted: FxHashSet<Swap>,
    failures: u32,
}

/// The message that a move takes or sees, and the move without it.
fn choice(what: Move) -> Option<(Rank, (Rank, Option<u32>))> {
    match what {
        Move::Match { rank, receive, sender } => Some((sender, (rank, Some(receive)))),
        Move::Return { rank, answer: Answer::Message(sender) } => Some((sender, (rank, None))),
        _ => None,
    }
}

impl Symmetry {
    /// Forgets what was assumed in an earlier search.
    pub fn reset(&mut self) {
        (self.mirror, self.assumed) = Default::default();
    }

    /// Drops each branch that mirrors the one before it.
    pub fn thin(&mut self, state: &State, model: &Model<'_>, branches: &mut Vec<Vec<Move>>) {
        let mut previous = None;
        branches.retain(|branch| {
            let this = branch.first().filter(|_| branch.len() == 1).and_then(|what| choice(*what));
            let pair = std::mem::replace(&mut previous, this).zip(this);
            let Some(((a, earlier), (b, this))) = pair else { return true };
            let swap = Swap(a, b);
            let open = self.failures < MOST_FAILURES && !self.refuted.contains(&swap);
            if earlier != this
                || swap.rank(this.0) != this.0
                || !open
                || !self.mirror.states(swap, state, model)
            {
                return true;
            }
            let obligations = self.assumed.entry(swap).or_default();
            for rank in model.ranks() {
                let nodes = state.node(rank).zip(state.node(swap.rank(rank)));
                nodes.into_iter().for_each(|(node, twin)| obligations.add((rank, node, twin)));
            }
            false
        });
    }

    /// Whether all that was assumed since the last [`Symmetry::reset`] holds.
    pub fn prove(&mut self, model: &mut Model<'_>) -> Result<bool, Interrupt> {
        // Automata that count their jobs have no end when they are run on their own.
        let most_nodes = 1000 + model.node_count() * (2 + model.ranks().len());
        let refuted = self.refuted.len();
        let mut grown = !self.assumed.is_empty();
        while std::mem::take(&mut grown) && self.refuted.len() == refuted {
            for (swap, obligations) in &mut self.assumed {
                match discharge(*swap, obligations, &mut self.mirror, model, most_nodes)? {
                    Some(more) => grown |= more,
                    None => _ = self.refuted.insert(*swap),
                }
            }
        }
        if self.refuted.len() > refuted {
            self.failures += 1;
            return Ok(false);
        }
        let mut leaks = self.mirror.leaks().peekable();
        if leaks.peek().is_none() {
            return Ok(true);
        } else if !model.try_opaque(leaks.map(|site| Origin { site, field: Field::Payload })) {
            self.failures = MOST_FAILURES;
        }
        Ok(false)
    }
}

/// Mirrors the edges that are not mirrored yet. Returns whether there were any, or `None` if one
/// has no mirror image.
fn discharge(
    swap: Swap,
    obligations: &mut Obligations,
    mirror: &mut Mirror,
    model: &mut Model<'_>,
    most_nodes: usize,
) -> Result<Option<bool>, Interrupt> {
    let (mut index, mut any) = (0, false);
    while let Some(&((rank, node, twin), done)) = obligations.twins.get(index) {
        let Some((outcome, edge)) = model.node(node).edges.get(done) else {
            index += 1;
            continue;
        };
        (obligations.twins[index].1, any) = (done + 1, true);
        let changed = swap.outcome(outcome);
        mirror.observe(rank, outcome);
        if node == twin
            && changed.is_none()
            && swap.rank(rank) == rank
            && swap.keeps(edge, &model.node(edge.target).call)
        {
            obligations.add((rank, edge.target, edge.target));
            continue;
        }
        let (outcome, edge) = (changed.unwrap_or_else(|| outcome.clone()), edge.clone());
        let decides = matches!(model.node(node).call, Call::Decide);
        if model.node_count() > most_nodes
            || decides
                && model.alternatives(node, Facts::NONE) != model.alternatives(twin, Facts::NONE)
        {
            return Ok(None);
        }
        let image = model.follow(twin, outcome)?;
        if !mirror.edges(swap, &edge, &image)
            || !swap.calls(&model.node(edge.target).call, &model.node(image.target).call)
        {
            return Ok(None);
        }
        model.record_sends(swap.rank(rank), &image);
        obligations.add((rank, edge.target, image.target));
    }
    Ok(Some(any))
}
