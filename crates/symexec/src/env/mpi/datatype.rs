//! Datatypes as flat type maps.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use csp::{Primitive, Signature, digest};

use super::constants::{DATATYPE_NULL, ERR_TYPE};
use super::handle::Resource;
use super::predefined::{Basic, Predefined};
use crate::env::Call;
use crate::interpreter::Result;
use crate::value::Pointer;

/// Some values of one basic type, side by side.
#[derive(Clone, Copy, Debug, Hash)]
pub struct Segment {
    pub offset: i64,
    pub basic: Basic,
    /// Not zero.
    pub count: u64,
}

impl Segment {
    pub fn bytes(&self) -> u64 {
        self.count * self.basic.bytes()
    }
}

#[derive(Clone, Debug)]
pub struct Datatype {
    /// In the order in which they are sent.
    pub segments: Arc<[Segment]>,
    /// The bytes of data in one element.
    pub size: u64,
    pub lower_bound: i64,
    pub extent: i64,
    pub predefined: Option<&'static Predefined>,
    pub committed: bool,
    pub(super) pattern: Arc<[(Primitive, u64)]>,
    /// Of `segments`.
    pub(super) digest: u128,
}

impl Hash for Datatype {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.digest, self.lower_bound, self.extent, self.committed, self.predefined.is_some())
            .hash(state);
    }
}

impl Resource for Datatype {
    const NOUN: &str = "datatype";
    const NULL: Pointer = DATATYPE_NULL;
    const NULL_NAME: &str = "MPI_DATATYPE_NULL";
    const ERROR: i32 = ERR_TYPE;
    const FREE: &str = "MPI_Type_free";
}

impl Datatype {
    /// An uncommitted datatype whose bounds are those of its data, padded for alignment.
    pub fn new(segments: Vec<Segment>) -> Self {
        let lower_bound = segments.iter().map(|segment| segment.offset).min().unwrap_or(0);
        let end = segments
            .iter()
            .map(|segment| segment.offset + segment.bytes() as i64)
            .max()
            .unwrap_or(0);
        let alignment = segments.iter().map(|segment| segment.basic.alignment()).max().unwrap_or(1);
        let runs = segments.chunk_by(|a, b| a.basic == b.basic);
        Self {
            size: segments.iter().map(Segment::bytes).sum(),
            lower_bound,
            extent: end.abs_diff(lower_bound).next_multiple_of(alignment) as i64,
            predefined: None,
            committed: false,
            pattern: runs
                .map(|run| (run[0].basic.primitive, run.iter().map(|s| s.count).sum()))
                .collect(),
            digest: digest(&segments),
            segments: segments.into(),
        }
    }

    pub fn signature(&self, count: u64) -> Signature {
        Signature::new(self.pattern.clone(), count)
    }
}

impl Call<'_, '_> {
    /// The datatype behind a handle, committed or not.
    pub(super) fn any_datatype(&mut self, handle: Pointer) -> Result<Arc<Datatype>> {
        match self.world.env.mpi.predefined.get(handle) {
            Some(predefined) => Ok(predefined.clone()),
            None => self.resolve(handle, |state| &state.datatypes),
        }
    }

    /// The datatype behind a handle, fit for communication.
    pub(super) fn committed_datatype(&mut self, handle: Pointer) -> Result<Arc<Datatype>> {
        let datatype = self.any_datatype(handle)?;
        if !datatype.committed {
            return Err(self.invalid(
                ERR_TYPE,
                "an uncommitted datatype",
                "`MPI_Type_commit` before a datatype is used",
            ));
        }
        Ok(datatype)
    }

    pub(super) fn byte_datatype(&self) -> Arc<Datatype> {
        self.world.env.mpi.predefined.byte().clone()
    }

    /// A datatype argument, fit for communication.
    pub(super) fn datatype(&mut self, index: usize) -> Result<Arc<Datatype>> {
        let handle = self.pointer(index)?;
        self.committed_datatype(handle)
    }
}
