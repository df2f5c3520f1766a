//! Datatypes for a part of a multi-dimensional array.

use super::datatype::Datatype;
use super::type_constructor::Recipe;
use super::type_map::{Built, TypeMap, times};
use crate::env::mpi::constants::{
    COMBINER_DARRAY, COMBINER_SUBARRAY, DISTRIBUTE_BLOCK, DISTRIBUTE_CYCLIC, DISTRIBUTE_DFLT_DARG,
    DISTRIBUTE_NONE, ERR_ARG, ERR_DIMS, ORDER_C, ORDER_FORTRAN,
};
use crate::env::mpi::error::function;
use crate::env::{Call, Flow, Shim};
use crate::exec::Result;

pub const SHIMS: &[Shim] =
    &[function("MPI_Type_create_subarray", subarray), function("MPI_Type_create_darray", darray)];

/// The indices taken in one dimension: `length` of them from `start`, again after each `period`,
/// as far as they lie below `size`.
struct Dimension {
    size: i64,
    start: i64,
    length: i64,
    period: i64,
}

impl Dimension {
    /// An array of `inner`, with only these indices in it.
    fn of(&self, inner: &Datatype) -> Built<Datatype> {
        let [mut block, mut map] = [(); 2].map(|()| TypeMap::default());
        let rest = (self.size - self.start).max(0);
        let (whole, unit) = (rest / self.period, inner.extent);
        let extent = times(self.size, unit)?;
        if whole > 0 {
            block.add(inner, 0, self.length)?;
            map.add_strided(&block.finish(), self.start * unit, whole, self.period * unit)?;
        }
        let left = rest % self.period;
        map.add(inner, (self.size - left) * unit, self.length.min(left))?;
        map.resize(0, extent)?;
        Ok(map.finish())
    }
}

fn dimension_count(call: &mut Call, recipe: &mut Recipe, index: usize) -> Result<usize> {
    match recipe.count(call, index)? {
        0 => Err(call.invalid(ERR_DIMS, "no dimensions", "at least one dimension")),
        count => Ok(count as usize),
    }
}

/// Ends either constructor, whose last arguments are the order, the old type and the new one.
fn finish(
    call: &mut Call,
    mut recipe: Recipe,
    mut dimensions: Vec<Dimension>,
    index: usize,
) -> Result<Flow> {
    let (order, old) = (call.int(index)?, recipe.datatype(call, index + 1)?);
    match order {
        ORDER_C => dimensions.reverse(),
        ORDER_FORTRAN => {}
        _ => {
            let rule = "`MPI_ORDER_C` or `MPI_ORDER_FORTRAN`";
            return Err(call.invalid(ERR_ARG, format!("the order {order}"), rule));
        }
    }
    recipe.integers.push(order.into());
    recipe.make(call, index + 2, |map| {
        let mut dimensions = dimensions.iter();
        let array = dimensions.try_fold(Datatype::clone(&old), |inner, outer| outer.of(&inner))?;
        map.add(&array, 0, 1)
    })
}

fn subarray(call: &mut Call) -> Result<Flow> {
    let mut recipe = Recipe::new(COMBINER_SUBARRAY);
    let count = dimension_count(call, &mut recipe, 0)?;
    let lists = [call.integers(1, count)?, call.integers(2, count)?, call.integers(3, count)?];
    let mut dimensions = Vec::new();
    for [size, length, start] in (0..count).map(|i| lists.each_ref().map(|list| list[i])) {
        if size < 1 || !(0..=size).contains(&length) || !(0..=size - length).contains(&start) {
            let what = format!("{length} elements from {start} in a dimension of {size}");
            return Err(call.invalid(ERR_ARG, what, "the subarray to lie within the array"));
        }
        if length == 0 {
            call.non_portable_argument(
                "a dimension with no elements",
                "the standard requires at least one, and Open MPI aborts",
                "on a rank with nothing, use a count of zero or `MPI_Type_contiguous(0, ...)`",
            )?;
        }
        dimensions.push(Dimension { size, start, length, period: size });
    }
    recipe.integers.extend(lists.concat());
    finish(call, recipe, dimensions, 4)
}

fn darray(call: &mut Call) -> Result<Flow> {
    let mut recipe = Recipe::new(COMBINER_DARRAY);
    let (processes, rank) = (recipe.count(call, 0)?, recipe.count(call, 1)?);
    let count = dimension_count(call, &mut recipe, 2)?;
    let sizes = call.integers(3, count)?;
    let lists = [call.ints(4, count)?, call.ints(5, count)?, call.ints(6, count)?];
    let grid = lists[2].iter().fold(1i64, |grid, n| grid.saturating_mul((*n).max(0).into()));
    if grid != processes || rank >= processes {
        let what = format!("rank {rank} of {processes}, with the process grid {:?},", lists[2]);
        return Err(call.invalid(ERR_ARG, what, "a grid of that many processes, and a rank in it"));
    }
    let (mut dimensions, mut below) = (Vec::new(), processes);
    for (i, &size) in sizes.iter().enumerate() {
        let [distribution, argument, across] = lists.each_ref().map(|list| list[i]);
        let across = i64::from(across);
        let length = match (distribution, argument) {
            _ if size < 1 => 0,
            (DISTRIBUTE_BLOCK, DISTRIBUTE_DFLT_DARG) | (DISTRIBUTE_NONE, _) => {
                (size - 1) / across + 1
            }
            (DISTRIBUTE_BLOCK, _) if i64::from(argument) * across >= size => argument.into(),
            (DISTRIBUTE_CYCLIC, DISTRIBUTE_DFLT_DARG) => 1,
            (DISTRIBUTE_CYCLIC, _) => argument.into(),
            _ => 0,
        };
        if length < 1 {
            let what = format!("a distribution that does not cover dimension {i}");
            let rule = "a positive size, an `MPI_DISTRIBUTE_` constant and blocks that cover it";
            return Err(call.invalid(ERR_ARG, what, rule));
        }
        below /= across;
        let (start, period) = (rank / below % across * length, length.saturating_mul(across));
        dimensions.push(Dimension { size, start, length, period });
    }
    recipe.integers.extend(sizes.into_iter().chain(lists.concat().into_iter().map(i64::from)));
    finish(call, recipe, dimensions, 7)
}
