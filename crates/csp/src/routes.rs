//! Who can ever send to whom, as far as the model has grown.
//!
//! A reduction may assume that a send which was never posted never will be. Should one then be
//! posted, the search that relied on it is stale and has to run again. A search that ends without
//! becoming stale missed nothing: the first send that it had not seen would lie at the end of a run
//! on which all its assumptions hold, and it covers every such run.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::operation::{Context, Pattern, Send};
use crate::{Rank, Tag};

#[derive(Debug, Default)]
struct Inbound {
    envelopes: BTreeMap<Rank, FxHashSet<(Context, Tag)>>,
    /// The patterns whose senders a reduction has asked for.
    assumed: FxHashSet<Pattern>,
}

#[derive(Debug)]
pub struct Routes {
    /// By receiver.
    inbound: Vec<Inbound>,
    stale: bool,
}

fn reaches(pattern: &Pattern, sender: Rank, envelopes: &FxHashSet<(Context, Tag)>) -> bool {
    match pattern.tag {
        Some(tag) => envelopes.contains(&(pattern.context, tag)),
        None => {
            envelopes.iter().any(|&(context, tag)| pattern.accepts_envelope(sender, context, tag))
        }
    }
}

impl Routes {
    pub fn new(ranks: u32) -> Self {
        Self { inbound: (0..ranks).map(|_| Inbound::default()).collect(), stale: false }
    }

    pub fn record(&mut self, sender: Rank, send: &Send) {
        let inbound = &mut self.inbound[send.dest.index()];
        let known = inbound.envelopes.entry(sender).or_default();
        if !known.contains(&(send.context, send.tag)) {
            let surprises = |p: &Pattern| p.accepts(sender, send) && !reaches(p, sender, known);
            self.stale |= inbound.assumed.iter().any(surprises);
            known.insert((send.context, send.tag));
        }
    }

    /// The ranks that can ever send what `pattern` accepts.
    pub fn senders(&mut self, receiver: Rank, pattern: &Pattern) -> Vec<Rank> {
        if let Some(source) = pattern.source {
            return vec![source];
        }
        let inbound = &mut self.inbound[receiver.index()];
        inbound.assumed.insert(*pattern);
        let known = inbound.envelopes.iter();
        known.filter(|(sender, sent)| reaches(pattern, **sender, sent)).map(|(s, _)| *s).collect()
    }

    pub fn is_stale(&self) -> bool {
        self.stale
    }

    /// Whether an answer given since the last call has turned out incomplete.
    pub fn take_stale(&mut self) -> bool {
        self.inbound.iter_mut().for_each(|inbound| inbound.assumed.clear());
        std::mem::take(&mut self.stale)
    }
}
