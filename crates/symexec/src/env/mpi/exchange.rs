//! What all collectives share: a rank gives some pieces, needs some members, and does something
//! with what they gave.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use csp::automaton;
use csp::operation::{Action, Agreed, Collective, Exchange, Needs};
use csp::{Contributions, Field, Origin, Payload, SiteId};

use super::buffer::{Buffer, overlap};
use super::communicator::{Communicator, spell};
use super::constants::{ERR_ROOT, PROC_NULL, ROOT};
use super::reduction::Reduction;
use super::request::Purpose;
use crate::env::{Argument, Call, Flow};
use crate::interpreter::Result;
use crate::memory::{Block, Guard};
use crate::value::Mark;

/// What one member gives to a collective that moves data.
#[derive(Hash)]
pub struct Pieces(pub Vec<Block>);

impl csp::Contents for Pieces {
    fn digest(&self) -> u128 {
        csp::digest(self)
    }
}

/// Where one piece of one member goes.
#[derive(Clone, Debug, Hash)]
pub struct Placement {
    pub member: u32,
    pub piece: usize,
    pub buffer: Buffer,
}

/// What a rank does with the contributions that it needs.
#[derive(Clone, Debug)]
pub enum Arrival {
    Place(Arc<[Placement]>),
    Reduce(Reduction),
    /// The rank builds something from them, with the help of what it has saved.
    Build(fn(&mut Call, &Contributions, &[Argument]) -> Result<()>, Vec<Argument>),
}

impl Hash for Arrival {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Arrival::Place(placements) => (0u8, placements).hash(state),
            Arrival::Reduce(reduction) => (1u8, reduction).hash(state),
            Arrival::Build(build, saved) => (2u8, *build as usize, saved).hash(state),
        }
    }
}

impl Arrival {
    fn buffers(&self) -> Vec<&Buffer> {
        match self {
            Arrival::Place(placements) => {
                placements.iter().map(|placement| &placement.buffer).collect()
            }
            Arrival::Reduce(reduction) => vec![&reduction.target],
            Arrival::Build(..) => Vec::new(),
        }
    }

    /// Contributions that are `None` are opaque.
    pub fn apply(
        &self,
        call: &mut Call,
        site: SiteId,
        given: Option<&Contributions>,
    ) -> Result<()> {
        match (self, given) {
            (Arrival::Build(build, saved), Some(given)) => build(call, given, saved),
            (Arrival::Reduce(reduction), Some(given)) => reduction.apply(call, given),
            (Arrival::Place(placements), Some(given)) => {
                placements.iter().try_for_each(|placement| {
                    let index =
                        given.parts.binary_search_by_key(&placement.member, |part| part.0).ok();
                    let block = index.and_then(|index| {
                        given.parts[index].1.get::<Pieces>()?.0.get(placement.piece)
                    });
                    block.map_or(Ok(()), |block| {
                        call.unpack(&placement.buffer, block, 0..block.len())
                    })
                })
            }
            (_, None) if self.runs_code() => {
                Err(automaton::Call::Promote(Origin { site, field: Field::Payload }).into())
            }
            (_, None) => {
                let mark = Mark::opaque(site, Field::Payload);
                self.buffers().into_iter().try_for_each(|buffer| call.cover(buffer, u64::MAX, mark))
            }
        }
    }

    /// Whether more comes of the contributions than data in buffers.
    fn runs_code(&self) -> bool {
        match self {
            Arrival::Place(_) => false,
            Arrival::Reduce(reduction) => reduction.operator.is_user_defined(),
            Arrival::Build(..) => true,
        }
    }
}

/// A rank's place in a collective that has a root.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Root,
    /// The root is this member.
    Leaf(u32),
    /// On the root's side of an inter-communicator, and not the root.
    Idle,
}

/// One rank's part in a collective, while its arguments are read.
pub struct Plan {
    pub communicator: Arc<Communicator>,
    /// The index of the communicator argument. A non-blocking form has its request after it.
    index: usize,
    pub agreed: Vec<Agreed>,
    pub needs: Needs,
    pub sends: Exchange,
    pub receives: Exchange,
    /// The buffers that become its pieces.
    pub outgoing: Vec<Buffer>,
    /// What it gives in their place, where that is not data from the program.
    pub payload: Option<Payload>,
    pub arrival: Arrival,
    /// Whether it sends from where it receives.
    pub in_place: bool,
}

impl Plan {
    /// A part in which the rank gives nothing and needs nobody.
    pub fn new(call: &mut Call, index: usize) -> Result<Plan> {
        Ok(Plan::over(call.communicator(index)?, index))
    }

    pub fn over(communicator: Arc<Communicator>, index: usize) -> Plan {
        Plan {
            communicator,
            index,
            agreed: Vec::new(),
            needs: Needs::NOBODY,
            sends: Exchange::Nothing,
            receives: Exchange::Nothing,
            outgoing: Vec::new(),
            payload: None,
            arrival: Arrival::Place(Arc::new([])),
            in_place: false,
        }
    }

    pub fn need_all_peers(&mut self) {
        let communicator = &self.communicator;
        self.needs = if communicator.is_inter() {
            Needs::Only(communicator.peers.clone().collect())
        } else {
            Needs::All
        };
    }

    /// Reads a root argument.
    pub fn root(&mut self, call: &mut Call, index: usize) -> Result<Role> {
        let (root, communicator) = (call.int(index)?, &self.communicator);
        if !communicator.is_inter() {
            self.agreed.push(Agreed { what: "root", value: root.to_string(), fatal: true });
        }
        match communicator.peer(root) {
            Some(member) if member == communicator.member => Ok(Role::Root),
            Some(member) => Ok(Role::Leaf(member)),
            None if root == ROOT && communicator.is_inter() => Ok(Role::Root),
            None if root == PROC_NULL && communicator.is_inter() => Ok(Role::Idle),
            None => Err(call.invalid(
                ERR_ROOT,
                format!("the root {}", spell(root)),
                communicator.valid_ranks(),
            )),
        }
    }

    /// Whether an argument is `MPI_IN_PLACE`, which only an intra-communicator allows.
    pub fn takes_in_place(&mut self, call: &mut Call, index: usize) -> bool {
        self.in_place = !self.communicator.is_inter() && call.is_in_place(index);
        self.in_place
    }

    /// Posts it, and either waits for it or hands the program its request.
    pub fn launch(self, call: &mut Call, immediate: bool) -> Result<Flow> {
        let Plan {
            communicator,
            index,
            agreed,
            needs,
            sends,
            receives,
            outgoing,
            payload,
            arrival,
            in_place,
        } = self;
        if immediate {
            call.address_argument(index + 1)?;
        }
        let pieces =
            outgoing.iter().map(|buffer| call.outgoing(buffer)).collect::<Result<Vec<Block>>>()?;
        let payload =
            payload.or_else(|| (!pieces.is_empty()).then(|| Payload::new(Pieces(pieces))));
        let incoming = arrival.buffers();
        for buffer in &incoming {
            call.check_incoming(buffer)?;
        }
        if !in_place && overlap(outgoing.iter(), incoming.iter().copied()) {
            call.report_aliasing("pass `MPI_IN_PLACE`, or two buffers")?;
        }
        let slot = call.new_request(None);
        if immediate {
            let site = call.site();
            outgoing
                .iter()
                .for_each(|buffer| call.watch(buffer, slot.0.into(), Guard::Writes, &site));
            incoming
                .iter()
                .for_each(|buffer| call.watch(buffer, slot.0.into(), Guard::Everything, &site));
        }
        let (group, member) = (communicator.group.clone(), communicator.member);
        let name = crate::env::find(call.name()).map_or("", |shim| shim.name);
        let collective =
            Collective { group, member, name, agreed, needs, sends, receives, payload };
        call.post(slot, Action::Collective(collective), Purpose::Collective(arrival), immediate);
        if immediate { call.hand_over(slot, index + 1) } else { call.block_on(&[slot], None) }
    }
}

/// The rows for a collective and its non-blocking form, from the function that plans both.
macro_rules! collectives {
    ($($blocking:literal $immediate:literal $plan:expr;)* $(@ $other:expr;)*) => {
        &[
            $(
                $crate::env::mpi::error::function($blocking, |call| $plan(call)?.launch(call, false)),
                $crate::env::mpi::error::function($immediate, |call| $plan(call)?.launch(call, true)),
            )*
            $($other,)*
        ]
    };
}

pub(super) use collectives;
