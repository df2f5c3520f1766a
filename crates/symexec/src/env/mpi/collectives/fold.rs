//! Running a user's function over the contributions to a reduction.

use std::sync::Arc;

use super::operator::Operator;
use super::order::{self, Merge};
use super::reduction::Reduction;
use crate::env::mpi::buffer::{Buffer, displace};
use crate::env::mpi::constants::SUCCESS;
use crate::env::mpi::datatypes::datatype::Datatype;
use crate::env::mpi::error::{raise, success};
use crate::env::{Call, Continuation, Flow};
use crate::exec::Result;
use crate::job::Fact;
use crate::memory::{Block, Region};
use crate::value::{Pointer, fingerprint};

/// A reduction that is calling a user's function.
#[derive(Clone, Debug)]
pub struct Fold {
    reduction: Reduction,
    /// The contributions, and what has come of them so far.
    values: Vec<Arc<Block>>,
    /// The merges that are still to begin, last first.
    merges: Vec<Merge>,
    /// Which of the values is in `result`, and is out of date in `values`.
    held: usize,
    /// How many elements of the current merge the function has been given.
    done: u64,
    /// The most elements in one call.
    chunk: u64,
    /// Scratch objects: the function's two buffers, and its count and datatype.
    objects: [Pointer; 3],
    input: Buffer,
    result: Buffer,
    /// Whether the function is running. An MPI call that it makes leaves this fold alone.
    running: bool,
}

fingerprint! { struct Fold {
    reduction, values, merges, held, done, chunk, objects, input, result, running
} }

impl Fold {
    /// The buffers of the function's next call, unless the result is complete.
    fn next_call(&mut self, call: &mut Call) -> Result<Option<[Buffer; 2]>> {
        if self.done == self.result.count {
            let Some((left, right)) = self.merges.pop() else { return Ok(None) };
            if right != self.held {
                self.values[self.held] = Arc::new(call.pack(&self.result)?);
                call.unpack(&self.result, &self.values[right], 0..self.values[right].len())?;
            }
            let input = std::mem::take(&mut self.values[left]);
            call.unpack(&self.input, &input, 0..input.len())?;
            (self.held, self.done) = (right, 0);
        }
        let (first, count) = (self.done, self.chunk.min(self.result.count - self.done));
        self.done += count;
        Ok(Some([&self.input, &self.result].map(|buffer| buffer.part(first as i64, count))))
    }
}

impl Reduction {
    pub fn begin_fold(&self, call: &mut Call, blocks: Vec<Block>) -> Result<()> {
        if blocks.is_empty() || self.target.bytes() == 0 {
            return Ok(());
        }
        let Buffer { count, datatype, .. } = &self.target;
        let commutes = matches!(&self.operator, Operator::User(user) if user.commutes);
        // The function can decide on anything, so whatever could differ counts as used.
        let is_open = blocks.len() > 2 || blocks.len() == 2 && (commutes || *count > 1);
        let variation = (is_open && !self.local).then(|| call.depend_on(Fact::Sums)).flatten();
        let mut merges = order::of_user(variation, blocks.len(), commutes);
        let held = merges.first().map_or(0, |merge| merge.1);
        merges.reverse();
        let reach = (*count as i64 - 1).saturating_mul(datatype.extent);
        let (data, bounds) = (&datatype.data, datatype.lower_bound);
        let low = data.start.min(bounds).saturating_add(reach.min(0));
        let high = data.end.max(bounds + datatype.extent).saturating_add(reach.max(0));
        let mut objects = [Pointer::NULL; 3];
        for (object, size) in objects.iter_mut().zip([high.abs_diff(low), high.abs_diff(low), 16]) {
            *object = call.allocate(Region::Library, size, false)?;
        }
        let [input, result] =
            [0, 1].map(|i| Buffer { start: displace(objects[i], -low), ..self.target.clone() });
        call.unpack(&result, &blocks[held], 0..blocks[held].len())?;
        call.mpi_mut().folds.push(Fold {
            reduction: self.clone(),
            values: blocks.into_iter().map(Arc::new).collect(),
            merges,
            held,
            done: *count,
            chunk: order::chunk(variation, *count, self.target.bytes()),
            objects,
            input,
            result,
            running: false,
        });
        Ok(())
    }
}

/// The datatype of a user's function that is running with this handle. A reduction keeps its
/// datatype, even if the program has freed it since.
pub fn lent_datatype(call: &Call, handle: Pointer) -> Option<Arc<Datatype>> {
    let mut folds = call.mpi().folds.iter();
    let fold = folds.find(|fold| fold.running && fold.reduction.handle == handle)?;
    Some(fold.reduction.target.datatype.clone())
}

/// Ends a call that may have completed reductions, once their user's functions have run.
pub fn fold_and_return(call: &mut Call, code: i32) -> Result<Flow> {
    while let Some(mut fold) = call.mpi_mut().folds.pop_if(|fold| !fold.running) {
        let next = fold.next_call(call)?;
        if let (Some([input, result]), Operator::User(user)) = (next, &fold.reduction.operator) {
            let (function, [.., cells]) = (user.function, fold.objects);
            call.write(cells, input.count)?;
            call.write(cells.plus(8), fold.reduction.handle)?;
            let arguments =
                [input.start, result.start, cells, cells.plus(8)].map(Into::into).into();
            call.mpi_mut().folds.push(Fold { running: true, ..fold });
            let step = |call: &mut Call| {
                if let Some(fold) = call.mpi_mut().folds.last_mut() {
                    fold.running = false;
                }
                fold_and_return(call, call.saved()[0].value.bits as i32)
            };
            return Ok(Flow::Invoke(
                function,
                arguments,
                Continuation { step, saved: vec![code.into()] },
            ));
        }
        let result = call.pack(&fold.result)?;
        call.unpack(&fold.reduction.target, &result, 0..result.len())?;
        fold.objects.into_iter().try_for_each(|object| call.release(object))?;
    }
    if code == SUCCESS { success() } else { raise(call, code, code) }
}
