//! The machine that a rank seems to run on.

use super::errno::fail;
use super::files::MOST_DESCRIPTORS;
use super::time::TICKS;
use crate::env::{Call, Flow, Shim};
use crate::exec::Result;

/// The user and the group that own everything.
pub const USER: u32 = 1000;
const LAUNCHER: i32 = 4000;
const HOST: &[u8] = b"localhost";
const PAGE: i64 = 4096;
const MEMORY: i64 = 16 << 30;

pub const SHIMS: &[Shim] = &[
    Shim::new("getpid", |call| {
        let pid = LAUNCHER + 1 + call.rank().0 as i32;
        fixed(call, pid)
    }),
    Shim::new("getppid", |call| fixed(call, LAUNCHER)),
    Shim::new("getuid", |call| fixed(call, USER as i32)),
    Shim::new("geteuid", |call| fixed(call, USER as i32)),
    Shim::new("getgid", |call| fixed(call, USER as i32)),
    Shim::new("getegid", |call| fixed(call, USER as i32)),
    Shim::new("sched_getcpu", |call| fixed(call, call.rank().0 as i32)),
    Shim::new("get_nprocs", |call| fixed(call, call.job().ranks as i32)),
    Shim::local("getpagesize", |_| Flow::of(PAGE as i32)),
    Shim::new("gethostname", |call| {
        note(call);
        let (to, room) = (call.pointer(0)?, call.long(1)? as usize);
        let name = [HOST, &[0]].concat();
        call.write_bytes(to, &name[..name.len().min(room)])?;
        call.or_failing(-1, |_| if room < name.len() { fail(libc::ENAMETOOLONG) } else { Ok(0) })
    }),
    Shim::new("uname", |call| {
        let to = call.pointer(0)?;
        for (index, field) in (0..).zip([b"Linux", HOST, b"6.1.0", b"#1", b"x86_64", b"(none)"]) {
            call.write_string(to.plus(65 * index), field)?;
        }
        fixed(call, 0)
    }),
    Shim::new("sysconf", sysconf),
    Shim::new("getrlimit", |call| {
        let (resource, to) = (call.int(0)? as u32, call.pointer(1)?);
        let limit = match resource {
            libc::RLIMIT_NOFILE => MOST_DESCRIPTORS as u64,
            _ => libc::RLIM_INFINITY,
        };
        call.write_longs(to, &[limit, limit])?;
        fixed(call, 0)
    }),
];

fn note(call: &mut Call) {
    call.note_assumption("all ranks run on one fixed machine, with fixed process numbers");
}

fn fixed(call: &mut Call, answer: i32) -> Result<Flow> {
    note(call);
    Flow::of(answer)
}

fn sysconf(call: &mut Call) -> Result<Flow> {
    note(call);
    Flow::of(match call.int(0)? {
        libc::_SC_PAGESIZE => PAGE,
        libc::_SC_CLK_TCK => TICKS as i64,
        libc::_SC_NPROCESSORS_CONF | libc::_SC_NPROCESSORS_ONLN => call.job().ranks.into(),
        libc::_SC_PHYS_PAGES | libc::_SC_AVPHYS_PAGES => MEMORY / PAGE,
        libc::_SC_OPEN_MAX => MOST_DESCRIPTORS as i64,
        libc::_SC_HOST_NAME_MAX | libc::_SC_LEVEL1_DCACHE_LINESIZE => 64,
        name => return Err(call.unknown(format!("`sysconf({name})` is not modelled"))),
    })
}
