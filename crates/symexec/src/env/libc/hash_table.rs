//! The two functions of libstdc++ that fix the order of its hash tables. The host's library
//! computes them, so that a loop over a table goes as it does natively.

use ir::code::Ty;

use super::host;
use crate::env::{Call, Flow, Shim};
use crate::exec::Result;

pub const SHIMS: &[Shim] = &[
    Shim::local("__mpisv_hash_bytes", |call| {
        let (start, length, seed) = (call.pointer(0)?, call.long(1)?, call.long(2)? as u64);
        let mut bytes = Vec::new();
        for offset in 0..length {
            let byte = call.load(start.plus(offset), Ty::Int(8))?;
            bytes.push(call.known(byte, 8)? as u8);
        }
        answer(call, host::hash_bytes(&bytes, seed))
    }),
    Shim::local("__mpisv_bucket_count", |call| {
        let least = call.long(0)? as u64;
        answer(call, host::bucket_count(least))
    }),
];

fn answer(call: &Call, answer: Option<u64>) -> Result<Flow> {
    Flow::of(answer.ok_or_else(|| call.unknown("a hash table needs the host's libstdc++.so.6"))?)
}
