//! Cartesian topologies. Ranks are numbered in row-major order.

use std::sync::Arc;

use super::topology::{self, Topology};
use crate::env::mpi::collectives::exchange::Plan;
use crate::env::mpi::communicators::communicator::Communicator;
use crate::env::mpi::constants::{ERR_ARG, ERR_DIMS, PROC_NULL};
use crate::env::mpi::error::{function, success};
use crate::env::{Call, Flow, Shim};
use crate::exec::Result;
use crate::value::fingerprint;

pub const SHIMS: &[Shim] = &[
    function("MPI_Dims_create", dims_create),
    function("MPI_Cart_create", |call| {
        let (parent, grid) = read(call)?;
        let mut plan = Plan::constructing(call, parent, 0);
        plan.agree("list of dimensions", format!("{:?}", grid.sizes));
        plan.agree("list of periods", format!("{:?}", grid.periodic));
        topology::create(call, plan, grid.nodes(), Topology::Cartesian(Arc::new(grid)))
    }),
    function("MPI_Cart_map", |call| {
        let (parent, grid) = read(call)?;
        call.answer_map(&parent, grid.nodes())
    }),
    function("MPI_Cart_sub", sub),
    function("MPI_Cartdim_get", |call| {
        let dimensions = subject(call)?.1.sizes.len();
        call.answer(1, dimensions as i32)
    }),
    function("MPI_Cart_get", |call| {
        let (communicator, grid) = subject(call)?;
        call.require_room(1, grid.sizes.len())?;
        call.output_all(2, grid.sizes.iter().copied())?;
        call.output_all(3, grid.periodic.iter().map(|periodic| i32::from(*periodic)))?;
        call.output_all(4, grid.coordinates(communicator.rank()))?;
        success()
    }),
    function("MPI_Cart_coords", |call| {
        let (communicator, grid) = subject(call)?;
        let rank = call.int(1)?;
        call.member(&communicator, rank, "rank")?;
        call.require_room(2, grid.sizes.len())?;
        call.output_all(3, grid.coordinates(rank))?;
        success()
    }),
    function("MPI_Cart_rank", |call| {
        let (_, grid) = subject(call)?;
        let coordinates = call.ints(1, grid.sizes.len())?;
        let Some(rank) = grid.rank(coordinates.iter().map(|at| (*at).into())) else {
            let rule = format!("coordinates within {:?}, where that is not periodic", grid.sizes);
            return Err(call.invalid(ERR_ARG, format!("the coordinates {coordinates:?}"), rule));
        };
        call.answer(2, rank)
    }),
    function("MPI_Cart_shift", shift),
];

#[derive(Debug)]
pub struct Grid {
    /// Each is positive.
    pub sizes: Vec<i32>,
    periodic: Vec<bool>,
}

fingerprint! { struct Grid { sizes, periodic } }

impl Grid {
    fn nodes(&self) -> u64 {
        self.sizes.iter().fold(1, |nodes, size| nodes.saturating_mul(*size as u64))
    }

    fn coordinates(&self, mut rank: i32) -> Vec<i32> {
        let mut coordinates = vec![0; self.sizes.len()];
        for (coordinate, size) in coordinates.iter_mut().zip(&self.sizes).rev() {
            (rank, *coordinate) = (rank / size, rank % size);
        }
        coordinates
    }

    fn rank(&self, coordinates: impl Iterator<Item = i64>) -> Option<i32> {
        let mut dimensions = coordinates.zip(&self.sizes).zip(&self.periodic);
        dimensions.try_fold(0, |rank, ((at, size), periodic)| {
            let wrapped = at.rem_euclid((*size).into());
            (*periodic || wrapped == at).then_some(rank * size + wrapped as i32)
        })
    }

    /// The rank that lies so many steps from another, unless that is off the edge.
    pub fn step(&self, rank: i32, dimension: usize, steps: i64) -> Option<i32> {
        let mut coordinates: Vec<i64> = self.coordinates(rank).into_iter().map(i64::from).collect();
        coordinates[dimension] += steps;
        self.rank(coordinates.into_iter())
    }
}

/// The communicator and the grid that the first four arguments describe.
fn read(call: &mut Call) -> Result<(Arc<Communicator>, Grid)> {
    let (parent, count) = (call.intracommunicator(0)?, call.count(1)? as usize);
    let (sizes, periodic) = (call.ints(2, count)?, flags(call, 3, count)?);
    if sizes.iter().any(|size| *size < 1) {
        let what = format!("the dimensions {sizes:?}");
        return Err(call.invalid(ERR_DIMS, what, "a positive size in each dimension"));
    }
    let grid = Grid { sizes, periodic };
    call.require_ranks(&parent, grid.nodes())?;
    Ok((parent, grid))
}

fn flags(call: &mut Call, index: usize, count: usize) -> Result<Vec<bool>> {
    Ok(call.ints(index, count)?.into_iter().map(|flag| flag != 0).collect())
}

fn subject(call: &mut Call) -> Result<(Arc<Communicator>, Arc<Grid>)> {
    let communicator = call.communicator(0)?;
    match communicator.topology.clone() {
        Topology::Cartesian(grid) => Ok((communicator, grid)),
        _ => Err(call.wrong_topology("a Cartesian topology")),
    }
}

fn shift(call: &mut Call) -> Result<Flow> {
    let ((communicator, grid), dimension, steps) = (subject(call)?, call.int(1)?, call.int(2)?);
    if dimension as usize >= grid.sizes.len() {
        let rule = format!("a dimension of the grid, which has {}", grid.sizes.len());
        return Err(call.invalid(ERR_DIMS, format!("the direction {dimension}"), rule));
    }
    for (index, steps) in [(3, -i64::from(steps)), (4, steps.into())] {
        let rank = grid.step(communicator.rank(), dimension as usize, steps);
        call.output(index, rank.unwrap_or(PROC_NULL))?;
    }
    success()
}

fn only<T: Copy>(values: &[T], kept: &[bool]) -> Vec<T> {
    values.iter().zip(kept).filter(|(_, kept)| **kept).map(|(value, _)| *value).collect()
}

fn sub(call: &mut Call) -> Result<Flow> {
    let (parent, grid) = subject(call)?;
    let (kept, own) = (flags(call, 1, grid.sizes.len())?, grid.coordinates(parent.rank()));
    let mut ranks = vec![0];
    for ((&size, &kept), own) in grid.sizes.iter().zip(&kept).zip(own) {
        let range = if kept { 0..size } else { own..own + 1 };
        ranks =
            ranks.iter().flat_map(|rank| range.clone().map(move |at| rank * size + at)).collect();
    }
    let members = ranks.into_iter().map(|rank| parent.group.members[rank as usize]).collect();
    let part = Grid { sizes: only(&grid.sizes, &kept), periodic: only(&grid.periodic, &kept) };
    let (new, topology) = (call.child(&parent, members, None), Topology::Cartesian(Arc::new(part)));
    call.output_communicator(2, new.map(|new| Communicator { topology, ..new }))?;
    let mut plan = Plan::constructing(call, parent, 0);
    plan.agree("list of remaining dimensions", format!("{kept:?}"));
    plan.launch(call, false)
}

fn dims_create(call: &mut Call) -> Result<Flow> {
    let (nodes, count) = (call.int(0)?, call.count(1)? as usize);
    let mut sizes = call.ints(2, count)?;
    let mut fixed = sizes.iter().filter(|size| **size != 0);
    let rest =
        fixed.try_fold(nodes, |rest, &size| (size > 0 && rest % size == 0).then(|| rest / size));
    let free = sizes.iter().filter(|size| **size == 0).count();
    let Some(factors) = rest.filter(|rest| *rest > 0).and_then(|rest| balance(rest, free)) else {
        let what = format!("{nodes} nodes and the dimensions {sizes:?}");
        return Err(call.invalid(ERR_DIMS, what, "dimensions that can multiply to that number"));
    };
    if free > 1 {
        call.note_assumption("`MPI_Dims_create` gives the most balanced dimensions");
    }
    let mut factors = factors.into_iter();
    sizes
        .iter_mut()
        .filter(|size| **size == 0)
        .for_each(|size| *size = factors.next().unwrap_or(1));
    call.output_all(2, sizes)?;
    success()
}

/// At most `count` falling factors of a number, each as small as those before it allow.
fn balance(number: i32, count: usize) -> Option<Vec<i32>> {
    let small = (1..=number.isqrt()).filter(|divisor| number % divisor == 0);
    let mut divisors: Vec<i32> = small.flat_map(|divisor| [divisor, number / divisor]).collect();
    divisors.sort_unstable();
    divisors.dedup();
    factors(number, count.min(31) as u32, &divisors[1..])
}

fn factors(number: i32, count: u32, allowed: &[i32]) -> Option<Vec<i32>> {
    if number == 1 {
        return Some(Vec::new());
    }
    let fits = |factor: i32| number % factor == 0 && factor.saturating_pow(count) >= number;
    (0..allowed.len()).filter(|i| fits(allowed[*i])).find_map(|i| {
        let rest = factors(number / allowed[i], count - 1, &allowed[..=i])?;
        Some([vec![allowed[i]], rest].concat())
    })
}

#[cfg(test)]
mod tests {
    use super::balance;

    #[test]
    fn factors_are_balanced() {
        assert_eq!(balance(72, 2), Some(vec![9, 8]));
        assert_eq!(balance(16, 3), Some(vec![4, 2, 2]));
        assert_eq!(balance(7, 3), Some(vec![7]));
        assert_eq!(balance(1, 0), Some(vec![]));
        assert_eq!(balance(2, 0), None);
        assert_eq!(balance(i32::MAX, 40), Some(vec![i32::MAX]));
        assert_eq!(balance(2_095_133_040, 12).map(|f| f.iter().product()), Some(2_095_133_040));
    }
}
