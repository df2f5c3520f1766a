//! What the three sorts of virtual topology share. Only a varied cluster reorders ranks.

use std::sync::Arc;

use csp::Rank;

use super::cartesian::Grid;
use super::distributed_graph::Adjacency;
use super::graph::Graph;
use crate::env::mpi::collectives::exchange::Plan;
use crate::env::mpi::communicators::communicator::Communicator;
use crate::env::mpi::constants::{CART, DIST_GRAPH, ERR_ARG, ERR_TOPOLOGY, GRAPH, UNDEFINED};
use crate::env::mpi::error::function;
use crate::env::{Call, Flow, Shim};
use crate::exec::{Result, Stop};
use crate::job::{Fact, Variation};
use crate::value::fingerprint;

pub const SHIMS: &[Shim] = &[function("MPI_Topo_test", |call| {
    let sort = match call.communicator(0)?.topology {
        Topology::None => UNDEFINED,
        Topology::Cartesian(_) => CART,
        Topology::Graph(_) => GRAPH,
        Topology::Distributed(_) => DIST_GRAPH,
    };
    call.answer(1, sort)
})];

#[derive(Clone, Debug, Default)]
pub enum Topology {
    #[default]
    None,
    Cartesian(Arc<Grid>),
    Graph(Arc<Graph>),
    Distributed(Arc<Adjacency>),
}

fingerprint! { enum Topology { None, Cartesian(grid), Graph(graph), Distributed(adjacency) } }

impl Call<'_, '_> {
    /// The communicator lacks `wanted`, as in "a Cartesian topology".
    pub(in crate::env::mpi) fn wrong_topology(&mut self, wanted: &str) -> Stop {
        let what = format!("a communicator without {wanted}");
        self.invalid(ERR_TOPOLOGY, what, format!("a communicator with {wanted}"))
    }

    /// The members of a communicator in the order in which they take a topology's nodes.
    pub(in crate::env::mpi) fn arrange(
        &mut self,
        parent: &Communicator,
        may_reorder: bool,
    ) -> Arc<[Rank]> {
        let all = &parent.group.members;
        match (may_reorder && all.len() > 1).then(|| self.depend_on(Fact::Reorder)).flatten() {
            None => all.clone(),
            Some(Variation::Reversed) => all.iter().rev().copied().collect(),
            Some(_) => all[1..].iter().chain(&all[..1]).copied().collect(),
        }
    }

    /// Checks that a communicator has a rank for each node of a topology.
    pub(in crate::env::mpi) fn require_ranks(
        &mut self,
        communicator: &Communicator,
        nodes: u64,
    ) -> Result<()> {
        let size = communicator.local.len();
        if nodes > size as u64 {
            let rule = format!("a topology that fits the communicator, whose size is {size}");
            return Err(self.invalid(ERR_ARG, format!("a topology of {nodes} nodes"), rule));
        }
        Ok(())
    }

    /// Ends `MPI_Cart_map` or `MPI_Graph_map`.
    pub(in crate::env::mpi) fn answer_map(
        &mut self,
        communicator: &Communicator,
        nodes: u64,
    ) -> Result<Flow> {
        let members = self.arrange(communicator, true);
        let node = members[..nodes as usize].iter().position(|member| *member == self.rank());
        self.answer(4, node.map_or(UNDEFINED, |node| node as i32))
    }
}

/// Ends `MPI_Cart_create` or `MPI_Graph_create`: the first `nodes` ranks get the topology.
pub fn create(call: &mut Call, plan: Plan, nodes: u64, topology: Topology) -> Result<Flow> {
    let may_reorder = call.int(4)? != 0;
    let all = call.arrange(&plan.communicator, may_reorder);
    let members = if nodes == all.len() as u64 { all } else { all[..nodes as usize].into() };
    let new = call.child(&plan.communicator, members, None);
    call.output_communicator(5, new.map(|new| Communicator { topology, ..new }))?;
    plan.launch(call, false)
}
