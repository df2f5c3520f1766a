//! Clocks and sleep. Every clock shows the rank's own, and the calendar starts at [`EPOCH`].

use frontend::code::{BinaryOp, Conversion, Ty};

use crate::env::{Argument, Call, Flow, Shim};
use crate::interpreter::Result;
use crate::value::{Pointer, Value};

/// The time at which every rank starts: 14 November 2023, 22:13:20 UTC.
pub const EPOCH: i64 = 1_700_000_000;
/// The ticks of `times` in a second.
pub const TICKS: u64 = 100;
const SECOND: u64 = 1_000_000_000;
const MICROSECOND: u64 = 1000;

pub const SHIMS: &[Shim] = &[
    Shim::new("time", |call| {
        let (to, seconds) = (call.pointer(0)?, wall(call) / SECOND);
        store(call, to, &[seconds])?;
        Flow::of(seconds)
    }),
    Shim::new("gettimeofday", |call| {
        let (to, now) = (call.pointer(0)?, wall(call));
        store(call, to, &[now / SECOND, now % SECOND / MICROSECOND])?;
        // Old programs leave the zone out.
        let zone = if call.arguments.len() > 1 { call.pointer(1)? } else { Pointer::NULL };
        store(call, zone, &[0])?;
        Flow::of(0)
    }),
    Shim::new("clock_gettime", |call| {
        let (clock, to) = (call.int(0)?, call.pointer(1)?);
        let is_wall =
            matches!(clock, libc::CLOCK_REALTIME | libc::CLOCK_REALTIME_COARSE | libc::CLOCK_TAI);
        let now = if is_wall { wall(call) } else { call.now() };
        call.write_longs(to, &[now / SECOND, now % SECOND])?;
        Flow::of(0)
    }),
    Shim::new("clock_getres", |call| {
        let to = call.pointer(1)?;
        store(call, to, &[0, 1])?;
        Flow::of(0)
    }),
    Shim::new("timespec_get", |call| {
        let (to, now) = (call.pointer(0)?, wall(call));
        call.write_longs(to, &[now / SECOND, now % SECOND])?;
        Flow::of(1)
    }),
    Shim::new("ftime", |call| {
        let (to, now) = (call.pointer(0)?, wall(call));
        call.write_longs(to, &[now / SECOND, now % SECOND / 1_000_000])?;
        Flow::of(0)
    }),
    Shim::new("clock", |call| Flow::of(call.now() / MICROSECOND)),
    Shim::new("times", |call| {
        let (to, ticks) = (call.pointer(0)?, call.now() / (SECOND / TICKS));
        store(call, to, &[ticks, 0, 0, 0])?;
        Flow::of(ticks)
    }),
    Shim::new("getrusage", |call| {
        let (to, now, mut fields) = (call.pointer(1)?, call.now(), [0; 18]);
        // The time in user mode, and the peak of memory in KiB.
        (fields[0], fields[1], fields[4]) = (now / SECOND, now % SECOND / MICROSECOND, 1024);
        call.write_longs(to, &fields)?;
        Flow::of(0)
    }),
    Shim::local("difftime", |call| {
        let (later, earlier, long) = (call.value(0), call.value(1), Ty::Int(64));
        let seconds = call.world.terms.compute(BinaryOp::Sub, long, later, earlier);
        let seconds = call.world.terms.cast(Conversion::SignedToFloat, long, Ty::F64, seconds);
        Flow::of(Argument::new(Ty::F64, seconds.value()))
    }),
    Shim::new("sleep", |call| sleep(call, &[(call.value(0), SECOND)])),
    Shim::new("usleep", |call| sleep(call, &[(call.value(0), MICROSECOND)])),
    Shim::new("nanosleep", |call| {
        let from = call.pointer(0)?;
        let (seconds, rest) =
            (call.load(from, Ty::Int(64))?, call.load(from.plus(8), Ty::Int(64))?);
        sleep(call, &[(seconds, SECOND), (rest, 1)])
    }),
    Shim::local("sched_yield", |_| Flow::of(0)),
];

impl Call<'_, '_> {
    pub(super) fn write_longs(&mut self, to: Pointer, longs: &[u64]) -> Result<()> {
        self.write_bytes(to, &longs.iter().flat_map(|long| long.to_le_bytes()).collect::<Vec<u8>>())
    }
}

/// In nanoseconds since 1970.
fn wall(call: &mut Call) -> u64 {
    EPOCH as u64 * SECOND + call.now()
}

/// For a result that the caller may do without.
fn store(call: &mut Call, to: Pointer, longs: &[u64]) -> Result<()> {
    if to.is_null() { Ok(()) } else { call.write_longs(to, longs) }
}

/// Every schedule is searched anyway, so a sleep only shows on the clock, and decides nothing.
fn sleep(call: &mut Call, parts: &[(Value, u64)]) -> Result<Flow> {
    let length =
        |(count, unit): &(Value, u64)| u64::from(count.as_plain().unwrap_or(0) as u32) * unit;
    call.sleep(parts.iter().map(length).sum());
    Flow::of(0)
}
