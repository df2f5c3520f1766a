//! Running a user's function over the contributions to a reduction.

use std::sync::Arc;

use super::operator::Operator;
use super::reduction::Reduction;
use crate::env::mpi::buffer::{Buffer, displace};
use crate::env::mpi::constants::SUCCESS;
use crate::env::mpi::datatypes::datatype::Datatype;
use crate::env::mpi::error::{raise, success};
use crate::env::{Call, Continuation, Flow};
use crate::exec::Result;
use crate::memory::{Block, Region};
use crate::value::{Pointer, fingerprint};

/// A reduction that is calling a user's function, from the last contribution to the first.
#[derive(Clone, Debug)]
pub struct Fold {
    reduction: Reduction,
    /// The contributions that are still to be combined into `result`.
    waiting: Vec<Arc<Block>>,
    /// Scratch objects: the function's two buffers, and its count and datatype.
    objects: [Pointer; 3],
    input: Buffer,
    result: Buffer,
    /// Whether the function is running. An MPI call that it makes leaves this fold alone.
    running: bool,
}

fingerprint! { struct Fold { reduction, waiting, objects, input, result, running } }

impl Reduction {
    pub fn begin_fold(&self, call: &mut Call, mut blocks: Vec<Block>) -> Result<()> {
        let Some(last) = blocks.pop().filter(|_| self.target.bytes() > 0) else { return Ok(()) };
        call.note_assumption(
            "reductions call a user's function in one order, from the last rank to the first",
        );
        let Buffer { count, datatype, .. } = &self.target;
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
        call.unpack(&result, &last, 0..last.len())?;
        let waiting = blocks.into_iter().map(Arc::new).collect();
        call.mpi_mut().folds.push(Fold {
            reduction: self.clone(),
            waiting,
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
        if let (Some(next), Operator::User(user)) = (fold.waiting.pop(), &fold.reduction.operator) {
            let (function, [.., cells]) = (user.function, fold.objects);
            call.unpack(&fold.input, &next, 0..next.len())?;
            call.write(cells, fold.input.count)?;
            call.write(cells.plus(8), fold.reduction.handle)?;
            let arguments =
                [fold.input.start, fold.result.start, cells, cells.plus(8)].map(Into::into).into();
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
