//! A digest of a rank's live state that does not depend on where its objects happen to lie.
//!
//! Objects are numbered in the order in which they are reached, and those that cannot be reached
//! are left out. That is sound because every address is either stored as a pointer, where it is
//! followed, or has been *exposed* as an integer, which pins its object to its real number. What
//! a program can learn of the order of the others is the business of [`super::AddressOrder`].
//!
//! The technique is known as heap canonicalization. State takes part through [`Fingerprint`].

use std::hash::Hasher;

use csp::Digester;
use rustc_hash::FxHashMap;

use super::{Birth, Memory, Object, Region};
use crate::value::{Fingerprint, Pointer, Sink, TermId};

/// Something in a state that refers to something else.
#[derive(Clone, Copy, Debug)]
enum Reference {
    Pointer(Pointer),
    Term(TermId),
}

/// An object's digest without its references, and those.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    digest: u128,
    references: Vec<Reference>,
}

#[derive(Default)]
struct Summarizer {
    digester: Digester,
    references: Vec<Reference>,
}

impl Hasher for Summarizer {
    fn write(&mut self, bytes: &[u8]) {
        self.digester.write(bytes);
    }

    fn finish(&self) -> u64 {
        self.digester.finish()
    }
}

impl Sink for Summarizer {
    fn pointer(&mut self, pointer: Pointer) {
        self.references.push(Reference::Pointer(pointer));
    }

    fn term(&mut self, term: TermId) {
        self.references.push(Reference::Term(term));
    }
}

fn summary(object: &Object) -> &Summary {
    object.summary.get_or_init(|| {
        let mut summarizer = Summarizer::default();
        let Birth { region, variable, place } = object.birth;
        // The target of a `longjmp` is where its token was made.
        let target = place.filter(|_| region == Region::Stack && variable.is_none());
        (region, variable, target, object.alignment, &object.block).fingerprint(&mut summarizer);
        Summary { digest: summarizer.digester.digest(), references: summarizer.references }
    })
}

/// A digest of an object without its references, if a fingerprint has taken one since it changed.
pub(super) fn contents_digest(object: &Object) -> Option<u64> {
    object.summary.get().map(|summary| summary.digest as u64)
}

/// A sink that follows the pointers that it is given.
pub struct CanonicalDigest<'a> {
    memory: &'a Memory,
    digester: Digester,
    /// By object, its place in `reached`.
    numbers: FxHashMap<u32, u32>,
    reached: Vec<Pointer>,
    terms: Vec<TermId>,
}

impl<'a> CanonicalDigest<'a> {
    pub fn new(memory: &'a Memory) -> Self {
        let (reached, terms) = (Vec::new(), Vec::new());
        Self { memory, digester: Digester::new(), numbers: FxHashMap::default(), reached, terms }
    }

    /// Adds all memory that can be reached. Returns the digest, the terms that were met, and the
    /// objects that were renumbered.
    pub fn complete(mut self) -> (u128, Vec<TermId>, Vec<Pointer>) {
        let memory = self.memory;
        (memory.watches(), memory.journal()).fingerprint(&mut self);
        for (address, object) in memory.roots() {
            self.write_u64(address.0);
            self.add(object);
        }
        let mut next = 0;
        while let Some(&pointer) = self.reached.get(next) {
            match memory.object(pointer) {
                Ok(object) => self.add(object),
                Err(_) => self.write_u128(0),
            }
            next += 1;
        }
        (self.digester.digest(), self.terms, self.reached)
    }

    fn add(&mut self, object: &Object) {
        let summary = summary(object);
        self.write_u128(summary.digest);
        summary.references.iter().for_each(|reference| self.follow(*reference));
    }

    fn follow(&mut self, reference: Reference) {
        match reference {
            Reference::Term(term) => {
                self.terms.push(term);
                (0u8, TermId::pack(Some(term))).fingerprint(self);
            }
            Reference::Pointer(pointer) if self.memory.is_fixed(pointer) => {
                (1u8, pointer.0).fingerprint(self)
            }
            Reference::Pointer(pointer) => {
                let number = *self.numbers.entry(pointer.object()).or_insert_with(|| {
                    self.reached.push(pointer);
                    self.reached.len() as u32 - 1
                });
                (2u8, number, pointer.0 as u32).fingerprint(self);
            }
        }
    }
}

impl Hasher for CanonicalDigest<'_> {
    fn write(&mut self, bytes: &[u8]) {
        self.digester.write(bytes);
    }

    fn finish(&self) -> u64 {
        self.digester.finish()
    }
}

impl Sink for CanonicalDigest<'_> {
    fn pointer(&mut self, pointer: Pointer) {
        self.follow(Reference::Pointer(pointer));
    }

    fn term(&mut self, term: TermId) {
        self.follow(Reference::Term(term));
    }
}
