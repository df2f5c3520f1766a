//! The automata of all ranks, grown on demand.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::automaton::{Call, Completion, Edge, Ending, Node, NodeId, Outcome, Step};
use crate::opacity::Opacity;
use crate::operation::Operation;
use crate::routes::Routes;
use crate::rules::{BusyLoop, Contention, Outlooks};
use crate::snapshots::Snapshots;
use crate::window::Slice;
use crate::{
    Budget, Executor, Facts, Origin, Payload, Rank, Resumption, Run, Semantics, Sought, Transfer,
    Usage, digest,
};

/// Why the rules cannot go on with the state at hand, which is then unusable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interrupt {
    /// What ranks observe has changed. Search again from a state in which nothing is opaque.
    Restart,
    /// The [`Budget`] says so.
    Stopped,
}

/// What the model keeps of the nodes that it leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Retention {
    /// Nothing: there is one state, and it is never copied. No snapshot or fingerprint is taken.
    Nothing,
    /// A snapshot, so that it can be left again. Every visit executes the code anew.
    Snapshots,
    /// A snapshot and the edges. Equal rank states are one node.
    Automata,
}

pub struct Model<'a> {
    executor: &'a mut dyn Executor,
    ranks: u32,
    pub(crate) semantics: Semantics,
    budget: Budget,
    retention: Retention,
    pub(crate) nodes: Vec<Node>,
    pub(crate) snapshots: Snapshots,
    by_fingerprint: FxHashMap<u128, NodeId>,
    /// By the digest of a node and an outcome.
    edges: FxHashMap<u128, (Rc<Edge>, u32)>,
    /// How often what ranks observe has changed. Each edge has the count at which it was last taken.
    epoch: u32,
    /// The nodes that have ever been left.
    left: FxHashSet<NodeId>,
    edges_made: u64,
    /// By rank, once they are retained.
    first_edges: Option<Vec<Rc<Edge>>>,
    alternatives: FxHashMap<(NodeId, Facts), Rc<[u64]>>,
    /// By poll, for those that have been looked at.
    pub(crate) busy_loops: FxHashMap<NodeId, Option<BusyLoop>>,
    pub(crate) opacity: Opacity,
    pub(crate) routes: Routes,
    pub(crate) outlooks: Outlooks,
    pub(crate) contention: Contention,
    pub(crate) usage: Option<Usage>,
    gap: Option<String>,
}

impl<'a> Model<'a> {
    /// An empty model that retains nothing, and in which ranks observe everything.
    pub fn new(
        executor: &'a mut dyn Executor,
        ranks: u32,
        semantics: Semantics,
        budget: Budget,
    ) -> Self {
        Self {
            executor,
            ranks,
            semantics,
            budget,
            retention: Retention::Nothing,
            nodes: Vec::new(),
            snapshots: Snapshots::default(),
            by_fingerprint: FxHashMap::default(),
            edges: FxHashMap::default(),
            epoch: 0,
            left: FxHashSet::default(),
            edges_made: 0,
            first_edges: None,
            alternatives: FxHashMap::default(),
            busy_loops: FxHashMap::default(),
            opacity: Opacity::default(),
            routes: Routes::new(ranks),
            outlooks: Outlooks::default(),
            contention: Contention::default(),
            usage: None,
            gap: None,
        }
    }

    /// Must be called before a state is copied, and not with [`Retention::Nothing`] after that.
    pub fn retain(&mut self, retention: Retention) {
        self.retention = retention;
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// Forgets all but the first `count` nodes, which under [`Retention::Snapshots`] is all that a
    /// state from that time can refer to.
    pub fn truncate(&mut self, count: usize) {
        self.nodes.truncate(count);
        self.snapshots.truncate(count);
        self.alternatives.retain(|(node, _), _| (node.0 as usize) < count);
    }

    pub fn retention(&self) -> Retention {
        self.retention
    }

    /// From now on, results are opaque until a rank decides on them.
    pub fn enable_opacity(&mut self) {
        self.opacity.enabled = true;
    }

    pub fn ranks(&self) -> impl ExactSizeIterator<Item = Rank> + use<> {
        (0..self.ranks).map(Rank)
    }

    pub fn semantics(&self) -> Semantics {
        self.semantics
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }

    /// Whether this is a receive that observes nothing of the message it gets.
    pub fn is_blind(&self, operation: &Operation) -> bool {
        let receive = operation.as_receive();
        receive.is_some_and(|receive| self.opacity.is_blind(operation.site.id, receive))
    }

    /// What a receive learns of a message, given what its rank observes.
    pub fn delivery(&self, receive: &Operation, send: &Operation) -> Option<Completion> {
        Some(self.opacity.deliver(receive.site.id, receive.as_receive()?, send.as_send()?))
    }

    /// From now on, keeps a [`Usage`].
    pub fn record_usage(&mut self) {
        self.usage.get_or_insert_default();
    }

    pub fn usage(&self) -> Option<&Usage> {
        self.usage.as_ref()
    }

    /// Records an event that some run has.
    pub fn note_transfer(&mut self, transfer: Transfer) {
        if let Some(usage) = &mut self.usage {
            usage.transfers.insert(transfer);
        }
    }

    /// The ranks that can ever send such a message, in order, as far as is known. A search that
    /// relies on this must run again while [`Model::outgrew_answers`].
    pub fn senders(&mut self, sought: Sought) -> Vec<Rank> {
        self.routes.senders(sought)
    }

    /// From now on, [`State::may_send_unprompted`](crate::State) reads the automata.
    pub fn enable_outlooks(&mut self) {
        self.outlooks.enabled = true;
    }

    /// Whether a send has turned up that was ruled out, or a rival for a lock or an atomic operation
    /// that was taken to have none, since the last call.
    pub fn outgrew_answers(&mut self) -> bool {
        self.routes.take_stale()
            | self.outlooks.take_stale(&self.nodes)
            | self.contention.take_stale()
    }

    /// As [`Model::outgrew_answers`], for a search that goes on.
    pub fn outgrew_answers_so_far(&self) -> bool {
        self.routes.is_stale() || self.outlooks.are_stale(&self.nodes)
    }

    /// The first reason why some behaviour was not followed, so that nothing is proved.
    pub fn gap(&self) -> Option<&str> {
        self.gap.as_deref()
    }

    pub fn note_gap(&mut self, reason: impl Into<String>) {
        self.gap.get_or_insert_with(|| reason.into());
    }

    pub fn check_budget(&self) -> Result<(), Interrupt> {
        let stopped = self.budget.stopped().is_some() || self.executor.is_outdated();
        if stopped { Err(Interrupt::Stopped) } else { Ok(()) }
    }

    /// The edge by which each rank reaches its first node.
    pub fn start(&mut self) -> Result<Vec<Rc<Edge>>, Interrupt> {
        if let Some(edges) = &self.first_edges {
            return Ok(edges.clone());
        }
        let runs = self.executor.start(&self.ranks().collect::<Vec<_>>());
        self.check_budget()?;
        let edges: Vec<Rc<Edge>> = runs.into_iter().map(|run| self.record(run, None)).collect();
        self.first_edges = (self.retention == Retention::Automata).then(|| edges.clone());
        Ok(edges)
    }

    /// The edge that leaves `node` on `outcome`, which is executed if it is open.
    pub fn follow(&mut self, node: NodeId, outcome: Outcome) -> Result<Rc<Edge>, Interrupt> {
        Ok(self.follow_all(vec![(node, outcome)])?.remove(0))
    }

    /// Executes the arms of a branch on an input side by side, ahead of their being taken.
    pub fn prepare_cases(
        &mut self,
        node: NodeId,
        values: impl Iterator<Item = u64>,
    ) -> Result<(), Interrupt> {
        if self.retention == Retention::Automata {
            self.follow_all(values.map(|value| (node, Outcome::Value(value))).collect())?;
        }
        Ok(())
    }

    /// As [`Model::follow`], for distinct departures, whose code can run side by side.
    pub(crate) fn follow_all(
        &mut self,
        departures: Vec<(NodeId, Outcome)>,
    ) -> Result<Vec<Rc<Edge>>, Interrupt> {
        let known: Vec<_> = departures.iter().map(|departure| self.known(departure)).collect();
        let mut open = Vec::new();
        for ((node, outcome), _) in departures.iter().zip(&known).filter(|(_, e)| e.is_none()) {
            let first = self.nodes[node.0 as usize].edges.first();
            if first.is_some_and(|(old, _)| self.opacity.blur(old, outcome)) {
                return Err(self.restart());
            }
            let snapshot = match self.retention {
                Retention::Nothing => self.snapshots.take(*node),
                _ => self.snapshots.lend(*node, self.executor),
            };
            self.check_budget()?;
            let snapshot = snapshot.expect("a call that returns has a snapshot");
            open.push(Resumption { snapshot, outcome });
        }
        let runs = if open.is_empty() { Vec::new() } else { self.executor.resume(open) };
        self.check_budget()?;
        let mut runs = runs.into_iter();
        let mut edges = Vec::with_capacity(known.len());
        for (departure, known) in departures.into_iter().zip(known) {
            edges.push(known.unwrap_or_else(|| {
                self.grow(departure, runs.next().expect("a run for each open edge"))
            }));
        }
        let mut promoted = false;
        for edge in &edges {
            if let Call::Promote(origin) = self.node(edge.target).call {
                if !self.opacity.promote(origin) && !promoted {
                    // States merge whatever their opaque values' origins, so this node stands for
                    // one with another origin, which only a fresh run can name.
                    self.edges.clear();
                    self.by_fingerprint.clear();
                }
                promoted = true;
            }
        }
        if promoted { Err(self.restart()) } else { Ok(edges) }
    }

    /// The edge for a departure, if it has been executed.
    fn known(&mut self, departure: &(NodeId, Outcome)) -> Option<Rc<Edge>> {
        if self.retention != Retention::Automata {
            return None;
        }
        let (edge, epoch) = self.edges.get_mut(&digest(departure))?;
        if std::mem::replace(epoch, self.epoch) != self.epoch {
            self.nodes[departure.0.0 as usize].edges.push((departure.1.clone(), edge.clone()));
        }
        Some(edge.clone())
    }

    /// Executed edges stay known, but many can no longer be taken, so their nodes stop listing them.
    fn restart(&mut self) -> Interrupt {
        self.epoch += 1;
        self.busy_loops.clear();
        self.nodes.iter_mut().for_each(|node| node.edges.clear());
        Interrupt::Restart
    }

    /// Makes origins opaque, except those that a rank has decided on. Returns whether that changed
    /// any. The search then has to start again, as after [`Interrupt::Restart`].
    pub fn try_opaque(&mut self, origins: impl Iterator<Item = Origin>) -> bool {
        let changed = origins.filter(|origin| self.opacity.try_opaque(*origin)).count() > 0;
        if changed {
            self.restart();
        }
        changed
    }

    /// Makes every origin opaque that no rank has decided on. The search then has to start again,
    /// as after [`Interrupt::Restart`].
    pub fn try_all_opaque(&mut self) {
        self.opacity.eager = true;
        self.restart();
    }

    /// Lets [`Model::senders`] know of the sends on an edge that no state has taken.
    pub fn record_sends(&mut self, sender: Rank, edge: &Edge) {
        for step in &edge.steps {
            if let Step::Post(operation) = step
                && let Some(send) = operation.as_send()
            {
                self.routes.record(sender, send);
            }
        }
    }

    fn grow(&mut self, departure: (NodeId, Outcome), run: Run) -> Rc<Edge> {
        let source = departure.0;
        let edge = self.record(run, Some(&departure));
        if self.retention == Retention::Automata {
            self.edges.insert(digest(&departure), (edge.clone(), self.epoch));
            if !self.left.insert(source) {
                self.budget.count_path();
            }
            self.nodes[source.0 as usize].edges.push((departure.1, edge.clone()));
        }
        edge
    }

    /// Makes an edge of the run that began with a departure, or with the program.
    fn record(&mut self, mut run: Run, departure: Option<&(NodeId, Outcome)>) -> Rc<Edge> {
        let spent =
            departure.filter(|_| self.retention == Retention::Nothing).map(|(node, _)| *node);
        let fresh = NodeId(self.nodes.len() as u32);
        let fingerprint = match (&mut run.snapshot, &run.call) {
            _ if self.retention != Retention::Automata => None,
            (Some(snapshot), _) => Some(self.executor.fingerprint(snapshot)),
            (None, Call::End(Ending::Finished)) => Some(0),
            (None, _) => None,
        };
        let equal = fingerprint.map(|print| *self.by_fingerprint.entry(print).or_insert(fresh));
        let target = spent.or(equal).unwrap_or(fresh);
        if target == fresh || spent.is_some() {
            // The rules look at the snapshots of decisions and polls.
            let sparable = self.retention == Retention::Automata
                && matches!(&run.call, Call::Wait(wait) if !wait.polls);
            self.snapshots.set(target, run.snapshot, departure.filter(|_| sparable));
            let node = Node { call: run.call, edges: Vec::new() };
            match self.nodes.get_mut(target.0 as usize) {
                Some(old) => *old = node,
                None => self.nodes.push(node),
            }
        }
        self.edges_made += 1;
        let Run { steps, findings, facts, history, .. } = run;
        Rc::new(Edge { id: self.edges_made, steps, findings, facts, history, target })
    }

    /// Whether two nodes are the same rank state, also where such nodes are not merged.
    pub(crate) fn are_alike(&mut self, a: NodeId, b: NodeId) -> bool {
        if self.retention == Retention::Automata {
            return a == b;
        }
        let mut fingerprint = |node: NodeId| {
            let snapshot = self.snapshots.get(node)?;
            Some(self.executor.fingerprint(snapshot))
        };
        a == b || fingerprint(a).is_some_and(|print| Some(print) == fingerprint(b))
    }

    /// The values open to a rank that is blocked in [`Call::Decide`].
    pub fn alternatives(&mut self, node: NodeId, facts: Facts) -> Rc<[u64]> {
        if let Some(values) = self.alternatives.get(&(node, facts)) {
            return values.clone();
        }
        let snapshot = self.snapshots.get(node);
        let found = self.executor.alternatives(snapshot.expect("a decision has a snapshot"), facts);
        if let Some(gap) = found.gap {
            self.note_gap(gap);
        }
        let values: Rc<[u64]> = found.values.into();
        if self.retention != Retention::Nothing {
            self.alternatives.insert((node, facts), values.clone());
        }
        values
    }

    pub(crate) fn combine(&mut self, operand: &Payload, old: &[Slice]) -> Payload {
        self.executor.combine(operand, old)
    }

    /// The constraints of both sets.
    pub fn conjoin(&mut self, a: Facts, b: Facts) -> Facts {
        if b == Facts::NONE || a == b { a } else { self.executor.conjoin(a, b) }
    }
}
