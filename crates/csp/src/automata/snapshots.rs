//! The rank states behind a model's nodes.
//!
//! A long stretch without a choice would leave a copy of the rank's data at every call. So deep in
//! such a stretch most snapshots are used up, and one that is needed after all is made again from
//! an earlier one.

use super::automaton::{NodeId, Outcome};
use super::{Executor, Resumption, Snapshot};

/// How many nodes of a stretch keep their snapshots before any is used up.
const LEAD_IN: u32 = 16;
/// Beyond those, one in so many does.
const SPACING: u32 = 256;

#[derive(Default)]
struct Kept {
    snapshot: Option<Snapshot>,
    /// The way here, for a node beyond the lead-in.
    origin: Option<Box<(NodeId, Outcome)>>,
    /// The nodes before it in its stretch.
    depth: u32,
    /// How many choices the search had come to when the node was made.
    choices: u64,
}

#[derive(Default)]
pub struct Snapshots {
    /// By node.
    kept: Vec<Kept>,
    choices: u64,
}

impl Snapshots {
    /// Ends every stretch.
    pub fn note_choice(&mut self) {
        self.choices += 1;
    }

    pub fn truncate(&mut self, count: usize) {
        self.kept.truncate(count);
    }

    /// Sets the snapshot of a node that exists or is the next. With the `way` that leads there, the
    /// snapshot may be used up.
    pub fn set(
        &mut self,
        node: NodeId,
        snapshot: Option<Snapshot>,
        way: Option<&(NodeId, Outcome)>,
    ) {
        let before = way.map(|(parent, _)| &self.kept[parent.0 as usize]);
        let depth = before
            .filter(|before| before.choices == self.choices)
            .map_or(0, |before| before.depth + 1);
        let origin = way.filter(|_| depth > LEAD_IN).cloned().map(Box::new);
        let kept = Kept { snapshot, origin, depth, choices: self.choices };
        match self.kept.get_mut(node.0 as usize) {
            Some(old) => *old = kept,
            None => self.kept.push(kept),
        }
    }

    /// `None` if the node's call never returns, or its snapshot has been used up.
    pub fn get(&mut self, node: NodeId) -> Option<&mut Snapshot> {
        self.kept[node.0 as usize].snapshot.as_mut()
    }

    pub fn take(&mut self, node: NodeId) -> Option<Snapshot> {
        self.kept[node.0 as usize].snapshot.take()
    }

    /// A snapshot to run on from a node that may be left again. `None` if the executor was stopped.
    pub fn lend(&mut self, node: NodeId, executor: &mut dyn Executor) -> Option<Snapshot> {
        let kept = &mut self.kept[node.0 as usize];
        if kept.snapshot.is_none() {
            let rebuilt = self.rebuild(node, executor)?;
            self.kept[node.0 as usize] = Kept { snapshot: Some(rebuilt), ..Kept::default() };
        } else if kept.origin.is_some()
            && kept.choices == self.choices
            && !kept.depth.is_multiple_of(SPACING)
        {
            return kept.snapshot.take();
        }
        self.get(node).map(|snapshot| executor.copy(snapshot))
    }

    fn rebuild(&self, mut node: NodeId, executor: &mut dyn Executor) -> Option<Snapshot> {
        let mut outcomes = Vec::new();
        let mut snapshot = loop {
            let kept = &self.kept[node.0 as usize];
            if let Some(snapshot) = &kept.snapshot {
                break executor.copy(snapshot);
            }
            let (parent, outcome) = kept.origin.as_deref()?;
            outcomes.push(outcome);
            node = *parent;
        };
        for outcome in outcomes.into_iter().rev() {
            snapshot = executor.resume(vec![Resumption { snapshot, outcome }]).pop()?.snapshot?;
            // Taking a fingerprint also drops what is dead, as it did the first time.
            executor.fingerprint(&mut snapshot);
        }
        Some(snapshot)
    }
}
