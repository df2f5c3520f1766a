//! Graph topologies, of which every rank knows the whole.

use std::sync::Arc;

use super::topology::{self, Topology};
use crate::env::mpi::collectives::exchange::Plan;
use crate::env::mpi::communicators::communicator::Communicator;
use crate::env::mpi::constants::ERR_ARG;
use crate::env::mpi::error::{function, success};
use crate::env::{Call, Shim};
use crate::exec::Result;
use crate::value::fingerprint;

pub const SHIMS: &[Shim] = &[
    function("MPI_Graph_create", |call| {
        let (parent, graph) = read(call)?;
        let mut plan = Plan::constructing(call, parent, 0);
        plan.agree("index", format!("{:?}", graph.ends));
        plan.agree("list of edges", format!("{:?}", graph.edges));
        topology::create(call, plan, graph.ends.len() as u64, Topology::Graph(Arc::new(graph)))
    }),
    function("MPI_Graph_map", |call| {
        let (parent, graph) = read(call)?;
        call.answer_map(&parent, graph.ends.len() as u64)
    }),
    function("MPI_Graphdims_get", |call| {
        let (_, graph) = subject(call)?;
        call.output(1, graph.ends.len() as i32)?;
        call.answer(2, graph.edges.len() as i32)
    }),
    function("MPI_Graph_get", |call| {
        let (_, graph) = subject(call)?;
        call.output_prefix(1, 3, &graph.ends)?;
        call.output_prefix(2, 4, &graph.edges)?;
        success()
    }),
    function("MPI_Graph_neighbors_count", |call| {
        let count = neighbours(call)?.len();
        call.answer(2, count as i32)
    }),
    function("MPI_Graph_neighbors", |call| {
        let neighbours = neighbours(call)?;
        call.output_prefix(2, 3, &neighbours)?;
        success()
    }),
];

#[derive(Debug)]
pub struct Graph {
    /// For each node, where its neighbours end in `edges`.
    ends: Vec<i32>,
    edges: Vec<i32>,
}

fingerprint! { struct Graph { ends, edges } }

impl Graph {
    pub fn neighbours(&self, node: i32) -> &[i32] {
        let start = if node == 0 { 0 } else { self.ends[node as usize - 1] };
        &self.edges[start as usize..self.ends[node as usize] as usize]
    }

    /// Whether each neighbour of a node has as many edges back to it.
    pub fn is_symmetric_at(&self, node: i32) -> bool {
        let edges = |from, to| self.neighbours(from).iter().filter(|end| **end == to).count();
        self.neighbours(node).iter().all(|&other| edges(node, other) == edges(other, node))
    }
}

impl Call<'_, '_> {
    /// Stores as many values through argument `index` as argument `room` allows.
    pub(in crate::env::mpi) fn output_prefix(
        &mut self,
        room: usize,
        index: usize,
        values: &[i32],
    ) -> Result<()> {
        let room = self.count(room)? as usize;
        self.output_all(index, values.iter().copied().take(room))
    }
}

/// The communicator and the graph that the first four arguments describe.
fn read(call: &mut Call) -> Result<(Arc<Communicator>, Graph)> {
    let (parent, nodes) = (call.intracommunicator(0)?, call.count(1)?);
    call.require_ranks(&parent, nodes)?;
    let ends = call.ints(2, nodes as usize)?;
    if ![0].iter().chain(&ends).is_sorted() {
        let what = format!("the index {ends:?}");
        return Err(call.invalid(ERR_ARG, what, "a running total of the numbers of neighbours"));
    }
    let edges = call.ints(3, ends.last().map_or(0, |end| *end as usize))?;
    if let Some(end) = edges.iter().find(|end| **end as u64 >= nodes) {
        let rule = format!("edges between the nodes, of which there are {nodes}");
        return Err(call.invalid(ERR_ARG, format!("an edge to node {end}"), rule));
    }
    Ok((parent, Graph { ends, edges }))
}

fn subject(call: &mut Call) -> Result<(Arc<Communicator>, Arc<Graph>)> {
    let communicator = call.communicator(0)?;
    match communicator.topology.clone() {
        Topology::Graph(graph) => Ok((communicator, graph)),
        _ => Err(call.wrong_topology("a graph topology")),
    }
}

/// Of the rank in the second argument.
fn neighbours(call: &mut Call) -> Result<Vec<i32>> {
    let ((communicator, graph), rank) = (subject(call)?, call.int(1)?);
    call.member(&communicator, rank, "rank")?;
    Ok(graph.neighbours(rank).to_vec())
}
