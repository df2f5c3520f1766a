//! Files that one rank writes and closes, and that others use after a barrier of all ranks.
//!
//! At such a barrier each rank offers what it has changed, and names the files that it has open. A
//! file that only one rank mentions goes into every overlay. If one does, or if some rank has looked
//! at a file, a new epoch begins. The other changes count as made in that epoch too, so that
//! [`sharing`] still refuses a look at them.
//!
//! It makes every barrier carry a message, so it is on only where the pattern is common: in programs
//! with Fortran's `open`.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Key;
use super::open::Open;
use super::overlay::Entry;
use super::sharing::{self, WindowAction};
use crate::env::Call;
use crate::exec::Result;
use crate::value::fingerprint;

#[derive(Clone, Debug, Default)]
pub struct State {
    is_on: bool,
    /// Whether the rank has looked at a file in this epoch.
    has_looked: bool,
    pub(super) epoch: u32,
    /// The files with changes that the other ranks have not been given, in order.
    changed: Arc<Vec<Key>>,
}

fingerprint! { struct State { is_on, has_looked, epoch, changed } }

pub struct Offer {
    /// A file without an entry is one that has to stay as each rank sees it.
    files: Vec<(Key, Option<Entry>)>,
    has_looked: bool,
}

fingerprint! { struct Offer { files, has_looked } }

pub(super) fn start(call: &mut Call) {
    let mut functions = call.image().program.functions.iter();
    let opens = functions.any(|function| function.name.starts_with("_FortranAioBeginOpen"));
    call.files_mut().handover.is_on = opens && call.job().ranks > 1;
}

pub(super) fn note_use(call: &mut Call, file: &Key, changes: bool) {
    let state = &mut call.files_mut().handover;
    state.has_looked |= state.is_on && !changes;
    if let (true, Err(place)) = (state.is_on && changes, state.changed.binary_search(file)) {
        Arc::make_mut(&mut state.changed).insert(place, file.clone());
    }
}

/// `None` if this program hands nothing over.
pub fn offer(call: &Call) -> Option<Offer> {
    let super::State { handover, overlay, .. } = call.files();
    // An input cannot leave its rank without its constraints.
    let entry = |file: &Key| overlay.get(file).filter(|_| !overlay.has_terms()).cloned();
    let changed = handover.changed.iter().map(|file| (file.clone(), entry(file)));
    let open = Open::files(call).into_iter().filter(|file| file.is_absolute());
    let files = || BTreeMap::from_iter(changed.chain(open.map(|file| (file, None))));
    handover
        .is_on
        .then(|| Offer { files: files().into_iter().collect(), has_looked: handover.has_looked })
}

/// Takes the offers of all ranks, its own included.
pub fn accept<'o>(call: &mut Call, offers: impl Iterator<Item = &'o Offer>) -> Result<()> {
    let mut files = BTreeMap::<&Key, Option<&Entry>>::new();
    let offers = Vec::from_iter(offers);
    for (file, entry) in offers.iter().flat_map(|offer| &offer.files) {
        files.entry(file).and_modify(|contested| *contested = None).or_insert(entry.as_ref());
    }
    files.retain(|_, entry| entry.is_some());
    if files.is_empty() && !offers.iter().any(|offer| offer.has_looked) {
        return Ok(());
    }
    let state = call.files_mut();
    for (file, entry) in &files {
        state.overlay.set(file, entry.cloned());
    }
    Arc::make_mut(&mut state.handover.changed).retain(|file| !files.contains_key(file));
    state.handover.epoch += 1;
    state.handover.has_looked = false;
    for file in state.handover.changed.clone().iter() {
        for action in [WindowAction::Write, WindowAction::Create, WindowAction::Remove] {
            sharing::note(call, file, action)?;
        }
    }
    Ok(())
}
