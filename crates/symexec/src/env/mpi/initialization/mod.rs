//! Chapter 11 of MPI 4.1: process initialization.
//!
//! Starting and ending MPI, and the calls that ask about it.

use std::sync::Arc;

use csp::automaton::{self, Ending};
use csp::{Kind, Site};
use ir::code::Ty;

use super::communicators::group::Group;
use super::communicators::{attribute, communicator};
use super::constants::{
    COMM_SELF, COMM_WORLD, ERR_ARG, GROUP_EMPTY, THREAD_MULTIPLE, THREAD_SINGLE,
};
use super::environment::allocation;
use super::error::{function, success};
use super::point_to_point::buffered;
use super::{State, portability, request};
use crate::env::{Argument, Call, Flow, Shim};
use crate::exec::{Result, Stop};
use crate::value::{Value, fingerprint};

pub const SHIMS: &[Shim] = &[
    Shim::new("MPI_Init", |call| init(call, THREAD_SINGLE)),
    Shim::new("MPI_Init_thread", |call| {
        let level = call.int(2)?;
        if !(THREAD_SINGLE..=THREAD_MULTIPLE).contains(&level) {
            return Err(call.invalid(
                ERR_ARG,
                format!("the thread level {level}"),
                "one of the `MPI_THREAD_` constants",
            ));
        }
        if level != THREAD_SINGLE {
            call.note_assumption("the library provides the thread level that is asked for");
        }
        call.output(3, level)?;
        init(call, level)
    }),
    function("MPI_Finalize", finalize),
    Shim::new("MPI_Abort", |call| Err(abort(call, "calls `MPI_Abort`".to_owned())?)),
    Shim::new("MPI_Initialized", |call| answer(call, !matches!(call.mpi().phase, Phase::Fresh))),
    Shim::new("MPI_Finalized", |call| {
        answer(call, matches!(call.mpi().phase, Phase::Finalized(_)))
    }),
    function("MPI_Is_thread_main", |call| {
        call.note_identity_is_known();
        answer(call, true)
    }),
    function("MPI_Query_thread", |call| {
        let level =
            if let Phase::Running(_, level) = call.mpi().phase { level } else { THREAD_SINGLE };
        call.output(0, level)?;
        success()
    }),
    Shim::new("MPI_Wtime", |call| {
        expect_running(call, "MPICH")?;
        let (now, doubt) = call.now();
        Flow::of(Argument::new(
            Ty::F64,
            Value::new((now as f64 / 1e9).to_bits(), None, u64::MAX, doubt),
        ))
    }),
    Shim::new("MPI_Wtick", |call| {
        expect_running(call, "MPICH")?;
        call.note_assumption("clocks have a resolution of one nanosecond");
        Flow::of(1e-9)
    }),
];

#[derive(Clone, Debug, Default)]
pub enum Phase {
    #[default]
    Fresh,
    /// Since this call, at this thread level.
    Running(Arc<Site>, i32),
    Finalized(Arc<Site>),
}

fingerprint! { enum Phase { Fresh, Running(site, number), Finalized(site) } }

fn answer(call: &mut Call, yes: bool) -> Result<Flow> {
    call.answer(0, i32::from(yes))
}

pub fn require_running(call: &Call) -> Result<()> {
    let finding = |when| {
        call.finding(Kind::CallOrder, format!("calls `{}` {when}", call.name()), "called here")
    };
    Err(match &call.mpi().phase {
        Phase::Running(..) => return Ok(()),
        Phase::Fresh => finding("before `MPI_Init`").help("call `MPI_Init` first"),
        Phase::Finalized(site) => finding("after `MPI_Finalize`")
            .see(call.rank(), &site.location, "MPI ends here")
            .help("make `MPI_Finalize` the last MPI call"),
    }
    .note("the standard allows this call only between `MPI_Init` and `MPI_Finalize`")
    .into())
}

pub fn require_thread_level(call: &mut Call) -> Result<()> {
    if !call.team().is_in_region() || call.is_resumed() {
        return Ok(());
    }
    let Phase::Running(site, level) = call.mpi().phase.clone() else { return Ok(()) };
    crate::env::support::check_thread_level(call, (level - THREAD_SINGLE) as usize, &site.location)
}

/// Warns of a call outside `MPI_Init` and `MPI_Finalize` that only some `library` refuses there.
pub fn expect_running(call: &mut Call, library: &str) -> Result<()> {
    let when = match call.mpi().phase {
        Phase::Running(..) => return Ok(()),
        Phase::Fresh => "before `MPI_Init`",
        Phase::Finalized(_) => "after `MPI_Finalize`",
    };
    call.non_portable(
        format!("calls `{}` {when}", call.name()),
        &format!("the standard does not allow this call there, and {library} aborts"),
        "move it between `MPI_Init` and `MPI_Finalize`",
    )
}

fn init(call: &mut Call, level: i32) -> Result<Flow> {
    if let Phase::Running(site, _) | Phase::Finalized(site) = &call.mpi().phase {
        let finding = call.finding(Kind::CallOrder, "initializes MPI a second time", "called here");
        let finding =
            finding.see(call.rank(), &site.location, format!("`{}` came before", site.function));
        return Err(finding.note("the standard allows one initialization in a process").into());
    }
    call.mpi_mut().phase = Phase::Running(call.site(), level);
    communicator::predefine(call);
    call.mpi_mut().groups.predefine(GROUP_EMPTY, Group::new(Arc::new([])));
    success()
}

fn finalize(call: &mut Call) -> Result<Flow> {
    for handle in [COMM_SELF, COMM_WORLD] {
        if let Some(flow) = attribute::clear(call, handle, finalize)? {
            return Ok(flow);
        }
    }
    super::one_sided::finalize(call)?;
    if let Some(flow) = buffered::drain(call, finalize)? {
        return Ok(flow);
    }
    request::report_leaks(call)?;
    portability::report_communicators(call)?;
    allocation::report_leaks(call)?;
    let state = call.mpi().clone();
    state.communicators.report_leaks(call)?;
    state.groups.report_leaks(call)?;
    state.datatypes.report_leaks(call)?;
    state.operators.report_leaks(call)?;
    state.messages.report_leaks(call)?;
    state.keys.report_leaks(call)?;
    call.unwatch(|_| true);
    // These may still be used, and freed, afterwards.
    let State { infos, handlers, added_errors, portability, .. } = state;
    let phase = Phase::Finalized(call.site());
    *call.mpi_mut() =
        State { phase, infos, handlers, added_errors, portability, ..State::default() };
    success()
}

pub fn abort(call: &mut Call, action: String) -> Result<Stop> {
    call.report(Kind::Aborted, |this| {
        this.finding(Kind::Aborted, action, "the whole job ends here")
    })?;
    Ok(automaton::Call::End(Ending::Aborted).into())
}

/// How a rank that exits with a status has ended.
pub fn end_process(call: &mut Call, status: Value) -> Result<Stop> {
    let phase = call.mpi().phase.clone();
    if call.is_nonzero(status, 8)? {
        if !matches!(phase, Phase::Finalized(_)) {
            return abort(call, "exits with a failure before `MPI_Finalize`".to_owned());
        }
        let action = "exits with a failure after `MPI_Finalize`";
        let finding = call.finding(Kind::Aborted, action, "the status is not zero here");
        call.report_always(finding.note("`mpirun` then reports that the whole job has failed"))?;
    }
    if let Phase::Running(site, _) = phase {
        call.report(Kind::CallOrder, |this| {
            this.finding(
                Kind::CallOrder,
                "exits without calling `MPI_Finalize`",
                "the rank ends here",
            )
            .see(this.rank(), &site.location, "MPI starts here")
            .note("the standard requires every process that initializes MPI to finalize it")
            .help("call `MPI_Finalize` on every path")
        })?;
    } else {
        let State { infos, handlers, .. } = call.mpi().clone();
        infos.report_leaks(call)?;
        handlers.report_leaks(call)?;
    }
    Ok(automaton::Call::End(Ending::Finished).into())
}
