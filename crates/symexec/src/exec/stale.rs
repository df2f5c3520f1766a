//! Forgets the last message of a wildcard receive: data abstraction with refinement on demand.
//!
//! After `total += part`, the buffer still holds whichever message came last, and keeps states apart
//! that are otherwise equal. So over the reals it becomes opaque when the rank next blocks. That
//! stands for any value, and so loses no run. If a decision or an output needs it after all, the
//! search starts again, and that receive's messages are kept.

use std::ops::Range;
use std::sync::Arc;

use csp::automaton::Step;
use csp::{Field, Site, SiteId};

use super::{Dispatch, Interpreter};
use crate::value::{Mark, Pointer, Value};

/// Bytes that a wildcard receive has filled since the rank last blocked.
#[derive(Clone, Debug)]
pub struct Received {
    pub object: Pointer,
    pub range: Range<usize>,
    /// What takes their place.
    pub mark: Mark,
}

impl<L: Dispatch> Interpreter<'_, '_, L> {
    /// The mark that replaces the messages of a receive, unless they are kept.
    pub fn stale_mark(&self, receive: SiteId) -> Option<Mark> {
        let origin = (*self.world.stale_origins.get(&receive)?)?;
        (self.world.deferrals.get(&origin) == Some(&false))
            .then(|| Mark::opaque(origin, Field::Payload))
    }

    /// For a rank that has just stopped, and `blocks` in an MPI call.
    pub fn forget_received(&mut self, blocks: bool) {
        let world = &mut *self.world;
        if !world.terms.is_real()
            || !world.settings.shortcuts.stale_buffers
            || world.replay.is_some()
        {
            return;
        }
        for step in &self.effects.steps {
            let Step::Post(operation) = step else { continue };
            let Some(receive) = operation.as_receive() else { continue };
            // The first receive of a site decides, so that an edge always has the same effect.
            world.stale_origins.entry(operation.site.id).or_insert_with(|| {
                receive.pattern.source.is_none().then(|| {
                    // The site itself is the origin of the payloads that were never observed.
                    let id = SiteId(world.sites.len() as u32);
                    let Site { function, location, stack, .. } = &*operation.site;
                    let (function, location, stack) =
                        (function.clone(), location.clone(), stack.clone());
                    let twin = Arc::new(Site { id, function, location, stack });
                    world.sites.insert([u32::MAX, operation.site.id.0].into(), twin);
                    world.deferrals.insert(id, false);
                    id
                })
            });
        }
        let memory = &mut self.machine.memory;
        for Received { object, range, mark } in self.effects.received.drain(..).filter(|_| blocks) {
            if !memory.is_in_window(object, &range)
                && let Some(object) = memory.object_mut(object)
                && object.block.holds_only_numbers(range.clone())
            {
                object.block.fill(range, Value::poisoned(mark, 8));
            }
        }
    }
}
