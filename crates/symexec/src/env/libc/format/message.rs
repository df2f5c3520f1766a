//! `err.h` and `error.h`: a message on standard error, and perhaps an exit.

use super::render::render;
use super::variadic::Variadic::{self, Direct, List};
use crate::env::libc::{files, host, process};
use crate::env::{Call, Flow, Shim};
use crate::exec::Result;
use crate::value::Value;

pub const SHIMS: &[Shim] = &[
    Shim::new("warn", |call| warn(call, 0, Direct)),
    Shim::new("warnx", |call| warn(call, 0, Direct)),
    Shim::new("vwarn", |call| warn(call, 0, List)),
    Shim::new("vwarnx", |call| warn(call, 0, List)),
    Shim::new("err", |call| warn(call, 1, Direct).and_then(|_| process::exit(call))),
    Shim::new("errx", |call| warn(call, 1, Direct).and_then(|_| process::exit(call))),
    Shim::new("verr", |call| warn(call, 1, List).and_then(|_| process::exit(call))),
    Shim::new("verrx", |call| warn(call, 1, List).and_then(|_| process::exit(call))),
    Shim::new("error", |call| {
        let (status, cause) = (call.value(0), call.value(1));
        say(call, 2, Direct, Some(cause).filter(|cause| cause.bits != 0))?;
        if call.is_nonzero(status, 32)? { process::exit(call) } else { Flow::void() }
    }),
];

/// The forms that end in `x` do not name the cause.
fn warn(call: &mut Call, format: usize, variadic: Variadic) -> Result<Flow> {
    let cause = call.errno()?.filter(|_| !call.name().ends_with('x'));
    say(call, format, variadic, cause)?;
    Flow::void()
}

fn say(call: &mut Call, format: usize, variadic: Variadic, cause: Option<Value>) -> Result<()> {
    let mut parts = Vec::from_iter(call.job().arguments.first().cloned());
    if !call.pointer(format)?.is_null() {
        let shown = call.is_replay();
        parts.push(
            render(call, format, variadic, shown, super::Destination::Elsewhere)?.guess(call),
        );
    }
    parts.extend(cause.map(|cause| host::error_text(cause.bits as i32)));
    files::complain(call, [parts.join(&b": "[..]), vec![b'\n']].concat())
}
