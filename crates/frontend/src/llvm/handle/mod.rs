//! Typed handles on LLVM's C interface, and the only `unsafe` code of the crate.
//!
//! A handle points into the [`Context`] that made it. Handles never leave [`super`], whose entry
//! points keep the context until they return. A method that names a kind of value in its
//! documentation is called on that kind only.

/// Calls into LLVM.
macro_rules! ffi {
    ($call:expr) => {
        // SAFETY: the handles are alive and of the kind that the call needs (see this module's
        // documentation), and every buffer is passed with its true length.
        unsafe { $call }
    };
}

mod context;
mod metadata;
mod module;
mod unwinding;
mod value;

use std::ffi::{CStr, c_char};

use llvm_sys::core::LLVMDisposeMessage;

pub use self::context::Context;
pub use self::metadata::Node;
pub use self::module::Module;
pub use self::value::{Type, Value};

const X86_64_LAYOUT: &CStr =
    c"e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128";

/// Copies `length` bytes that LLVM owns.
fn bytes(start: *const c_char, length: usize) -> Vec<u8> {
    if start.is_null() {
        return Vec::new();
    }
    ffi!(std::slice::from_raw_parts(start.cast(), length)).to_vec()
}

/// Takes over a string that LLVM allocated.
fn message(start: *mut c_char) -> String {
    if start.is_null() {
        return String::new();
    }
    let text = ffi!(CStr::from_ptr(start)).to_string_lossy().into_owned();
    ffi!(LLVMDisposeMessage(start));
    text
}
