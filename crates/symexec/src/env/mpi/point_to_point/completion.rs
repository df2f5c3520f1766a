//! The `MPI_Wait` and `MPI_Test` families, and the other ways to be done with a request.
//!
//! Each of them runs twice where it has to ask the model: once to block, and once with the outcome.

use csp::automaton::{self, Completion, Outcome, Step, Until, Wait};
use csp::{Kind, Slot};

use crate::env::mpi::collectives::fold::fold_and_return;
use crate::env::mpi::constants::{ERR_IN_STATUS, ERR_REQUEST, REQUEST_NULL, SUCCESS, UNDEFINED};
use crate::env::mpi::error::{function, success};
use crate::env::mpi::request::{FREED_SENDS, Progress, Purpose};
use crate::env::mpi::status::Status;
use crate::env::{Call, Continuation, Flow, Function, Shim};
use crate::exec::Result;

pub const SHIMS: &[Shim] = &[
    function("MPI_Wait", wait),
    function("MPI_Test", test),
    function("MPI_Waitall", waitall),
    function("MPI_Testall", testall),
    function("MPI_Waitany", waitany),
    function("MPI_Testany", testany),
    function("MPI_Waitsome", waitsome),
    function("MPI_Testsome", testsome),
    function("MPI_Request_get_status", get_status),
    function("MPI_Request_free", free),
    function("MPI_Cancel", cancel),
];

const ONLY_WAITS_FOR_ALL: &str =
    "the request of an `MPI_Isendrecv` is modelled only in a wait or a test for one or for all";

/// The requests that a call was given.
struct List {
    /// The argument that points to their handles.
    argument: usize,
    /// `None` for one that is null or inactive.
    slots: Vec<Option<Slot>>,
}

/// How far a call has got.
enum Stage {
    /// These positions of the list are complete, in order. None means "not yet".
    Answered(Vec<usize>),
    /// No request in the list is active.
    Idle,
    Blocked(Flow),
}

impl List {
    fn of(call: &mut Call, index: usize, count: usize) -> Result<List> {
        let mut slots = Vec::new();
        for handle in call.handles(index, count)? {
            let slot = call.request(handle)?;
            slots.push(
                slot.filter(|slot| !matches!(call.requests().progress(*slot), Progress::Inactive)),
            );
        }
        let mut active: Vec<Slot> = slots.iter().flatten().copied().collect();
        active.sort_unstable();
        if active.windows(2).any(|pair| pair[0] == pair[1]) {
            return Err(call.invalid(
                ERR_REQUEST,
                "one request twice",
                "each active request to stand in the list once",
            ));
        }
        Ok(List { argument: index, slots })
    }

    fn counted(call: &mut Call) -> Result<List> {
        let count = call.count(0)?;
        List::of(call, 1, count as usize)
    }

    /// Asks the model, or takes in its answer. `again` is the function that is running.
    fn stage(&self, call: &mut Call, until: Until, polls: bool, again: Function) -> Result<Stage> {
        let answered = call.outcome().is_some();
        let arrived = call.absorb_outcome()?;
        let active = || {
            self.slots.iter().enumerate().filter_map(|(position, slot)| Some((position, (*slot)?)))
        };
        let requests = &call.mpi().requests;
        let (posted, complete): (Vec<_>, Vec<_>) =
            active().partition(|(_, slot)| requests.posted(*slot).next().is_some());
        let alone = posted.len() + complete.len() == 1;
        if posted.is_empty() && complete.is_empty() {
            return Ok(Stage::Idle);
        } else if until == Until::All && posted.is_empty() {
            return Ok(Stage::Answered(
                complete.into_iter().map(|(position, _)| position).collect(),
            ));
        } else if answered && arrived.is_empty() {
            return Ok(Stage::Answered(Vec::new()));
        } else if !complete.is_empty() && until != Until::All && (answered || alone) {
            return Ok(Stage::Answered(
                complete.into_iter().map(|(position, _)| position).collect(),
            ));
        }
        let slots: Vec<Slot> = if until == Until::All {
            posted.iter().flat_map(|(_, slot)| requests.posted(*slot)).collect()
        } else if active().any(|(_, slot)| requests.companion(slot).is_some()) {
            return Err(call.unknown(ONLY_WAITS_FOR_ALL));
        } else {
            complete.iter().for_each(|(_, slot)| call.announce(*slot, Purpose::Known));
            active().map(|(_, slot)| slot).collect()
        };
        // A test cannot say "not yet" of what the rank knows to be complete, so it is a wait.
        // A replay takes any answer that a witness gives.
        let requests = &call.mpi().requests;
        let known =
            |slot: &Slot| matches!(requests.progress(*slot), Progress::Posted(Purpose::Known(_)));
        let sure =
            if until == Until::All { slots.iter().all(known) } else { slots.iter().any(known) };
        let polls = polls && (!sure || call.is_replay());
        let wait = Wait { site: call.site(), slots, until, polls };
        Ok(Stage::Blocked(Flow::Block(automaton::Call::Wait(wait), Continuation::new(again))))
    }

    /// Tells the program of the request at a position, and gives its status.
    fn retire(&self, call: &mut Call, position: usize) -> Result<Status> {
        let Some(slot) = self.slots[position] else { return Ok(Status::EMPTY) };
        let (status, gone) = call.retire(slot);
        if gone {
            call.output_nth(self.argument, position, REQUEST_NULL)?;
        }
        Ok(status)
    }

    /// Retires some positions into as many statuses, and ends the call.
    fn finish(
        &self,
        call: &mut Call,
        positions: &[usize],
        statuses: usize,
        many: bool,
    ) -> Result<Flow> {
        let place = call.status_argument(statuses, positions.len())?;
        let retired = positions
            .iter()
            .map(|position| self.retire(call, *position))
            .collect::<Result<Vec<Status>>>()?;
        let failure =
            retired.iter().find_map(|status| status.error.filter(|error| *error != SUCCESS));
        for (nth, mut status) in retired.into_iter().enumerate() {
            if failure.is_some() {
                status.error = many.then(|| status.error.unwrap_or(SUCCESS));
            }
            call.set_status(place, nth, &status)?;
        }
        fold_and_return(
            call,
            failure.map_or(SUCCESS, |class| if many { ERR_IN_STATUS } else { class }),
        )
    }
}

/// Completes every request or none. `flag` is the index of a test's flag, before the statuses.
fn all(
    call: &mut Call,
    list: List,
    flag: Option<usize>,
    statuses: usize,
    again: Function,
) -> Result<Flow> {
    let done = match list.stage(call, Until::All, flag.is_some(), again)? {
        Stage::Blocked(flow) => return Ok(flow),
        Stage::Answered(positions) => !positions.is_empty(),
        Stage::Idle => true,
    };
    flag.map_or(Ok(()), |flag| call.output(flag, i32::from(done)))?;
    let positions: Vec<usize> = (0..if done { list.slots.len() } else { 0 }).collect();
    list.finish(call, &positions, statuses, call.name().ends_with("all"))
}

fn wait(call: &mut Call) -> Result<Flow> {
    let list = List::of(call, 0, 1)?;
    all(call, list, None, 1, wait)
}

fn test(call: &mut Call) -> Result<Flow> {
    let list = List::of(call, 0, 1)?;
    all(call, list, Some(1), 2, test)
}

fn waitall(call: &mut Call) -> Result<Flow> {
    let list = List::counted(call)?;
    all(call, list, None, 2, waitall)
}

fn testall(call: &mut Call) -> Result<Flow> {
    let list = List::counted(call)?;
    all(call, list, Some(2), 3, testall)
}

fn any(call: &mut Call, polls: bool, again: Function) -> Result<Flow> {
    let (list, status) = (List::counted(call)?, 3 + usize::from(polls));
    let (positions, done) = match list.stage(call, Until::Any, polls, again)? {
        Stage::Blocked(flow) => return Ok(flow),
        Stage::Answered(positions) => (positions.clone(), !positions.is_empty()),
        Stage::Idle => {
            let place = call.status_argument(status, 1)?;
            call.set_status(place, 0, &Status::EMPTY)?;
            (Vec::new(), true)
        }
    };
    call.output(2, positions.first().map_or(UNDEFINED, |position| *position as i32))?;
    if polls {
        call.output(3, i32::from(done))?;
    }
    list.finish(call, &positions, status, false)
}

fn waitany(call: &mut Call) -> Result<Flow> {
    any(call, false, waitany)
}

fn testany(call: &mut Call) -> Result<Flow> {
    any(call, true, testany)
}

fn some(call: &mut Call, polls: bool, again: Function) -> Result<Flow> {
    let list = List::counted(call)?;
    let positions = match list.stage(call, Until::Some, polls, again)? {
        Stage::Blocked(flow) => return Ok(flow),
        Stage::Answered(positions) => positions,
        Stage::Idle => return call.output(2, UNDEFINED).and_then(|()| success()),
    };
    call.output(2, positions.len() as i32)?;
    call.output_all(3, positions.iter().map(|position| *position as i32))?;
    list.finish(call, &positions, 4, true)
}

fn waitsome(call: &mut Call) -> Result<Flow> {
    some(call, false, waitsome)
}

fn testsome(call: &mut Call) -> Result<Flow> {
    some(call, true, testsome)
}

/// As `MPI_Test`, but the request stays.
fn get_status(call: &mut Call) -> Result<Flow> {
    let handle = call.pointer(0)?;
    let slot = call
        .request(handle)?
        .filter(|slot| !matches!(call.requests().progress(*slot), Progress::Inactive));
    let list = List { argument: 0, slots: vec![slot] };
    if let Stage::Blocked(flow) = list.stage(call, Until::All, true, get_status)? {
        return Ok(flow);
    }
    let pending = slot.is_some_and(|slot| call.requests().posted(slot).next().is_some());
    let status = match slot.map(|slot| call.requests().progress(slot)) {
        _ if pending => None,
        Some(Progress::Complete(status)) => Some(*status),
        _ => Some(Status::EMPTY),
    };
    call.output(1, i32::from(status.is_some()))?;
    let place = call.status_argument(2, 1)?;
    status.map_or(Ok(()), |status| call.set_status(place, 0, &status))?;
    fold_and_return(call, SUCCESS)
}

/// The request that the first argument points to, which must be there and not be a collective's.
fn own_request(call: &mut Call) -> Result<(Slot, Progress)> {
    let handle = call.handle_at(0)?;
    let Some(slot) = call.request(handle)? else {
        return Err(call.invalid(ERR_REQUEST, "`MPI_REQUEST_NULL`", "a valid request"));
    };
    match call.requests().progress(slot).clone() {
        _ if call.requests().companion(slot).is_some() => Err(call.unknown(ONLY_WAITS_FOR_ALL)),
        Progress::Posted(Purpose::Collective(_) | Purpose::Window(_)) => Err(call.invalid(
            ERR_REQUEST,
            "the request of a collective or a one-sided call",
            "a wait or a test to complete it",
        )),
        progress => Ok((slot, progress)),
    }
}

fn free(call: &mut Call) -> Result<Flow> {
    let (slot, progress) = own_request(call)?;
    let cancelling = call.requests().get(slot).is_some_and(|request| request.cancelling);
    let progress = match call.outcome() {
        // A wait for such an operation needs no other rank, and settles whether it was cancelled.
        None if cancelling => {
            let wait =
                Wait { site: call.site(), slots: vec![slot], until: Until::All, polls: false };
            return Ok(Flow::Block(automaton::Call::Wait(wait), Continuation::new(free)));
        }
        Some(Outcome::Completed(all)) if matches!(all[..], [(_, Completion::Cancelled)]) => {
            Progress::Inactive
        }
        _ => progress,
    };
    if let Progress::Posted(Purpose::Send) = progress {
        call.note_assumption("a send that is freed while active is complete by the time its sender next completes a call");
        call.transfer_watches(slot.0.into(), FREED_SENDS);
    } else {
        call.unwatch(|owner| owner == u64::from(slot.0));
    }
    if let Progress::Posted(Purpose::Receive(buffer, _)) = &progress {
        if !cancelling {
            call.report(Kind::RequestLeak, |this| {
                this.finding(
                    Kind::RequestLeak,
                    "frees a receive that is still active",
                    "freed here",
                )
                .note("the rank can never learn that the buffer has been filled")
                .help("call `MPI_Wait` on it, after `MPI_Cancel` if no message will come")
            })?;
        }
        call.note_assumption("the buffer of a receive that is freed while active is never read");
        let mark = call.undefined().mark();
        call.cover(buffer, u64::MAX, mark)?;
    }
    if matches!(progress, Progress::Posted(_)) && !cancelling {
        call.push_step(Step::Forget(slot));
    }
    call.requests().remove(slot);
    call.output(0, REQUEST_NULL)?;
    success()
}

fn cancel(call: &mut Call) -> Result<Flow> {
    match own_request(call)? {
        (_, Progress::Posted(Purpose::Forwarded)) => {
            return Err(call.unknown("cancelling a send in buffered mode is not modelled"));
        }
        (slot, Progress::Posted(purpose)) => {
            if let Purpose::Send = purpose {
                call.non_portable(
                    "cancels a send",
                    "MPICH 4 and Open MPI 5 cannot, so a wait for it may hang until it is received",
                    "have the message received; MPI 4 deprecates cancelling a send",
                )?;
            }
            call.cancel(slot);
        }
        (_, Progress::Complete(_)) => {}
        (_, Progress::Inactive) => {
            return Err(call.invalid(ERR_REQUEST, "an inactive request", "an active request"));
        }
    }
    success()
}
