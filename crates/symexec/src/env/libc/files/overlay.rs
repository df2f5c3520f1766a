//! What one rank has changed of the file system.

use std::path::Path;

use super::Key;
use super::contents::Contents;
use crate::value::{Fingerprint, Mark, Sink, TermId, digest, fingerprint};

#[derive(Clone, Debug)]
pub enum Entry {
    File(Contents),
    /// A file whose contents are not kept, because they depend on what carries this mark.
    Vague(Mark),
    Directory,
    Removed,
}

fingerprint! { enum Entry { File(contents), Vague(mark), Directory, Removed } }

#[derive(Clone, Debug, Default)]
pub struct Overlay {
    entries: imbl::OrdMap<Key, Entry>,
    /// The entry that was changed last, which is likely to change again.
    current: Option<Key>,
    /// The sum of the shares of all other entries.
    settled: u128,
    /// Every term that was ever written. A fingerprint has to see them, to keep their constraints.
    terms: imbl::OrdSet<TermId>,
}

impl Overlay {
    pub fn get(&self, key: &Path) -> Option<&Entry> {
        self.entries.get(key)
    }

    /// What an entry adds to the digest.
    fn share(&self, key: Option<&Key>) -> u128 {
        key.and_then(|key| self.entries.get_key_value(key)).map_or(0, |entry| digest(&entry))
    }

    /// Replaces an entry, or with `None` forgets it. Returns the old one.
    pub fn set(&mut self, key: &Key, entry: Option<Entry>) -> Option<Entry> {
        if self.current.as_ref() != Some(key) {
            let (old, new) = (self.share(self.current.as_ref()), self.share(Some(key)));
            self.settled = self.settled.wrapping_add(old).wrapping_sub(new);
            self.current = Some(key.clone());
        }
        match entry {
            Some(entry) => self.entries.insert(key.clone(), entry),
            None => self.entries.remove(key),
        }
    }

    pub fn note_terms(&mut self, terms: impl Iterator<Item = TermId>) {
        self.terms.extend(terms);
    }

    pub fn has_terms(&self) -> bool {
        !self.terms.is_empty()
    }

    pub fn has_entries_in(&self, directory: &Key) -> bool {
        let below = self
            .entries
            .range(directory.clone()..)
            .take_while(|(key, _)| key.starts_with(directory));
        below.into_iter().any(|(key, entry)| key != directory && !matches!(entry, Entry::Removed))
    }
}

impl Fingerprint for Overlay {
    fn fingerprint<S: Sink>(&self, sink: &mut S) {
        (self.settled.wrapping_add(self.share(self.current.as_ref())), self.terms.len())
            .fingerprint(sink);
        self.terms.iter().for_each(|term| term.fingerprint(sink));
    }
}
