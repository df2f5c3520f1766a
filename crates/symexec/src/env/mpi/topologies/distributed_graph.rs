//! Distributed graph topologies, of which each rank knows its own edges.

use std::sync::Arc;

use csp::operation::Needs;
use csp::{Contributions, Kind};

use super::topology::Topology;
use crate::env::mpi::collectives::exchange::{Note, Plan};
use crate::env::mpi::communicators::communicator::Communicator;
use crate::env::mpi::constants::{ERR_ARG, UNWEIGHTED};
use crate::env::mpi::error::{function, success};
use crate::env::{Call, Continuation, Flow, Function, Shim};
use crate::exec::Result;
use crate::value::fingerprint;

pub const SHIMS: &[Shim] = &[
    function("MPI_Dist_graph_create", create),
    function("MPI_Dist_graph_create_adjacent", create_adjacent),
    function("MPI_Dist_graph_neighbors_count", |call| {
        let adjacency = subject(call)?;
        call.output(1, adjacency.sources.len() as i32)?;
        call.output(2, adjacency.destinations.len() as i32)?;
        call.answer(3, i32::from(adjacency.weighted))
    }),
    function("MPI_Dist_graph_neighbors", |call| {
        let adjacency = subject(call)?;
        for (index, list) in [(1, &adjacency.sources), (4, &adjacency.destinations)] {
            let (ranks, weights): (Vec<i32>, Vec<i32>) = list.iter().copied().unzip();
            call.output_prefix(index, index + 1, &ranks)?;
            if adjacency.weighted && call.pointer(index + 2)? != UNWEIGHTED {
                call.output_prefix(index, index + 2, &weights)?;
            }
        }
        success()
    }),
];

/// The rank at the other end of an edge, and its weight.
type Neighbour = (i32, i32);

/// The rank that an edge starts from, and where it leads.
type Edge = (i32, Neighbour);

/// What a rank tells the others: edges, and its own lists if it has given those.
type Given = (Vec<Edge>, Option<Arc<Adjacency>>);

#[derive(Debug, Default)]
pub struct Adjacency {
    pub sources: Vec<Neighbour>,
    pub destinations: Vec<Neighbour>,
    weighted: bool,
}

fingerprint! { struct Adjacency { sources, destinations, weighted } }

impl Adjacency {
    /// Of one rank, from the edges that all have given.
    fn collect(given: &Contributions, rank: i32, weighted: bool) -> Self {
        let mut adjacency = Adjacency { weighted, ..Adjacency::default() };
        for &(from, (to, weight)) in Note::<Given>::all(given).flat_map(|(_, (edges, _))| edges) {
            adjacency.sources.extend((to == rank).then_some((from, weight)));
            adjacency.destinations.extend((from == rank).then_some((to, weight)));
        }
        adjacency
    }
}

fn subject(call: &mut Call) -> Result<Arc<Adjacency>> {
    match call.communicator(0)?.topology.clone() {
        Topology::Distributed(adjacency) => Ok(adjacency),
        _ => Err(call.wrong_topology("a distributed graph topology")),
    }
}

fn ranks(call: &mut Call, parent: &Communicator, index: usize, count: usize) -> Result<Vec<i32>> {
    let ranks = call.ints(index, count)?;
    ranks.iter().try_for_each(|rank| call.member(parent, *rank, "neighbour").map(drop))?;
    Ok(ranks)
}

/// The ranks at argument `index`, with the weights at the next.
fn neighbours(
    call: &mut Call,
    parent: &Communicator,
    index: usize,
    count: usize,
) -> Result<Vec<Neighbour>> {
    let ranks = ranks(call, parent, index, count)?;
    let unweighted = call.pointer(index + 1)? == UNWEIGHTED;
    let weights = if unweighted { vec![1; count] } else { call.ints(index + 1, count)? };
    if let Some(weight) = weights.iter().find(|weight| **weight < 0) {
        return Err(call.invalid(
            ERR_ARG,
            format!("the weight {weight}"),
            "weights of zero or more",
        ));
    }
    Ok(ranks.into_iter().zip(weights).collect())
}

/// Tells everyone of some edges. The info, the reordering and the result follow `index`, where
/// the last weights are.
fn publish(call: &mut Call, edges: Given, index: usize, again: Function) -> Result<Flow> {
    let mut plan = Plan::new(call, 0)?;
    let unweighted = call.pointer(index)? == UNWEIGHTED;
    call.hints(index + 1)?;
    call.int(index + 2)?;
    call.address_argument(index + 3)?;
    call.note_assumption("making a distributed graph synchronises all ranks");
    plan.agree("weighting", if unweighted { "`MPI_UNWEIGHTED`" } else { "by an array" }.to_owned());
    (plan.needs, plan.payload) = (Needs::All, Some(Note::payload(edges)));
    plan.ask(call, Continuation::new(again))
}

/// The result goes through argument `index`, which follows the reordering. A rank that is moved
/// takes the number and the edges of another node, which `edges_of` gives.
fn finish(
    call: &mut Call,
    parent: &Communicator,
    index: usize,
    edges_of: impl FnOnce(u32) -> Arc<Adjacency>,
) -> Result<Flow> {
    let may_reorder = call.int(index - 1)? != 0;
    let members = call.arrange(parent, may_reorder);
    let new = call.child(parent, members, None);
    let topology = Topology::Distributed(edges_of(new.as_ref().map_or(0, |new| new.member)));
    call.output_communicator(index, new.map(|new| Communicator { topology, ..new }))
}

fn create(call: &mut Call) -> Result<Flow> {
    let parent = call.intracommunicator(0)?;
    if let Some(given) = call.gathered()? {
        call.note_assumption("`MPI_Dist_graph_create` lists neighbours in the order given");
        let weighted = call.pointer(5)? != UNWEIGHTED;
        let edges_of = |node| Arc::new(Adjacency::collect(&given, node as i32, weighted));
        return finish(call, &parent, 8, edges_of);
    }
    let count = call.count(1)? as usize;
    let (sources, degrees) = (ranks(call, &parent, 2, count)?, call.counts(3, count)?);
    let ends = neighbours(call, &parent, 4, degrees.iter().sum::<u64>() as usize)?;
    let starts = sources.into_iter().zip(degrees);
    let starts = starts.flat_map(|(source, degree)| std::iter::repeat_n(source, degree as usize));
    publish(call, (starts.zip(ends).collect(), None), 5, create)
}

fn create_adjacent(call: &mut Call) -> Result<Flow> {
    let parent = call.intracommunicator(0)?;
    let (incoming, outgoing) = (call.count(1)? as usize, call.count(4)? as usize);
    let own = Adjacency {
        sources: neighbours(call, &parent, 2, incoming)?,
        destinations: neighbours(call, &parent, 5, outgoing)?,
        weighted: call.pointer(6)? != UNWEIGHTED,
    };
    let Some(given) = call.gathered()? else {
        let edges = own.destinations.iter().map(|end| (parent.rank(), *end)).collect();
        return publish(call, (edges, Some(Arc::new(own))), 6, create_adjacent);
    };
    let theirs = Adjacency::collect(&given, parent.rank(), own.weighted);
    let [listed, real] = [&own, &theirs].map(|adjacency| {
        let mut ranks: Vec<i32> = adjacency.sources.iter().map(|source| source.0).collect();
        ranks.sort_unstable();
        ranks
    });
    if listed != real {
        let action = format!("lists the sources {listed:?}, and is a destination of {real:?}");
        let finding = call.finding(Kind::CollectiveMismatch, action, "the graph is made here");
        return Err(finding
            .note("the standard requires each edge to be given at both ends")
            .into());
    }
    finish(call, &parent, 9, |node| {
        let lists = Note::<Given>::all(&given).find(|(member, _)| *member == node);
        lists.and_then(|(_, (_, lists))| lists.clone()).unwrap_or_else(|| Arc::new(own))
    })
}
