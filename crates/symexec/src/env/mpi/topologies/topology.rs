//! What the three sorts of virtual topology share. No constructor reorders ranks.

use std::sync::Arc;

use super::cartesian::Grid;
use super::distributed_graph::Adjacency;
use super::graph::Graph;
use crate::env::mpi::collectives::exchange::Plan;
use crate::env::mpi::communicators::communicator::Communicator;
use crate::env::mpi::constants::{CART, DIST_GRAPH, ERR_ARG, ERR_TOPOLOGY, GRAPH, UNDEFINED};
use crate::env::mpi::error::function;
use crate::env::{Call, Flow, Shim};
use crate::exec::{Result, Stop};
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

    /// Reads the argument that allows a constructor to reorder the ranks.
    pub(in crate::env::mpi) fn note_reordering(&mut self, index: usize) -> Result<()> {
        if self.int(index)? != 0 {
            self.note_assumption("a new topology keeps the order of the ranks");
        }
        Ok(())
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
        let inside = u64::from(communicator.member) < nodes;
        self.answer(4, if inside { communicator.rank() } else { UNDEFINED })
    }
}

/// Ends `MPI_Cart_create` or `MPI_Graph_create`: the first `nodes` ranks get the topology.
pub fn create(call: &mut Call, plan: Plan, nodes: u64, topology: Topology) -> Result<Flow> {
    call.note_reordering(4)?;
    let all = &plan.communicator.group.members;
    let members =
        if nodes == all.len() as u64 { all.clone() } else { all[..nodes as usize].into() };
    let new = call.child(&plan.communicator, members, None);
    call.output_communicator(5, new.map(|new| Communicator { topology, ..new }))?;
    plan.launch(call, false)
}
