//! A digest of a rank's live state that does not depend on where its objects happen to lie.
//!
//! Objects are numbered in the order in which they are reached, and those that cannot be reached
//! are left out. That is sound because every address is either stored as a pointer, where it is
//! followed, or has been *exposed* as an integer, which pins its object to its real number.
//!
//! State takes part by implementing [`Hash`]. Pointers and terms announce themselves through
//! [`Hasher::write_i128`], which nothing else may use.

use std::hash::{Hash, Hasher};

use csp::Digester;
use rustc_hash::FxHashMap;

use crate::memory::{Birth, Memory, Object, Region};
use crate::symbolic::TermId;
use crate::value::Pointer;

/// Something in a state that refers to something else.
#[derive(Clone, Copy, Debug)]
pub enum Reference {
    Pointer(Pointer),
    Term(TermId),
}

impl Reference {
    pub fn write(self, state: &mut impl Hasher) {
        state.write_i128(match self {
            Reference::Pointer(pointer) => pointer.0.into(),
            Reference::Term(term) => -i128::from(TermId::pack(Some(term))),
        });
    }

    fn read(written: i128) -> Self {
        let term = TermId::unpack(written.min(0).unsigned_abs() as u32);
        term.map_or(Reference::Pointer(Pointer(written as u64)), Reference::Term)
    }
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

    fn write_i128(&mut self, written: i128) {
        self.references.push(Reference::read(written));
    }

    fn finish(&self) -> u64 {
        self.digester.finish()
    }
}

fn summary(object: &Object) -> &Summary {
    object.summary.get_or_init(|| {
        let mut summarizer = Summarizer::default();
        let Birth { region, variable, place } = object.birth;
        // The target of a `longjmp` is where its token was made.
        let target = place.filter(|_| region == Region::Stack && variable.is_none());
        (region, variable, target, &object.block).hash(&mut summarizer);
        Summary { digest: summarizer.digester.digest(), references: summarizer.references }
    })
}

/// A hasher that follows the pointers that it is given.
pub struct Fingerprint<'a> {
    memory: &'a Memory,
    digester: Digester,
    /// By object, its place in `reached`.
    numbers: FxHashMap<u32, u32>,
    reached: Vec<Pointer>,
    terms: Vec<TermId>,
}

impl<'a> Fingerprint<'a> {
    pub fn new(memory: &'a Memory) -> Self {
        let (reached, terms) = (Vec::new(), Vec::new());
        Self { memory, digester: Digester::new(), numbers: FxHashMap::default(), reached, terms }
    }

    /// Adds all memory that can be reached. Returns the digest, and the terms that were met.
    pub fn complete(mut self) -> (u128, Vec<TermId>) {
        let memory = self.memory;
        (memory.watches(), memory.journal()).hash(&mut self);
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
        (self.digester.digest(), self.terms)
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
                (0u8, TermId::pack(Some(term))).hash(self);
            }
            Reference::Pointer(pointer) if self.memory.is_fixed(pointer) => {
                (1u8, pointer.0).hash(self)
            }
            Reference::Pointer(pointer) => {
                let number = *self.numbers.entry(pointer.object()).or_insert_with(|| {
                    self.reached.push(pointer);
                    self.reached.len() as u32 - 1
                });
                (2u8, number, pointer.0 as u32).hash(self);
            }
        }
    }
}

impl Hasher for Fingerprint<'_> {
    fn write(&mut self, bytes: &[u8]) {
        self.digester.write(bytes);
    }

    fn write_i128(&mut self, written: i128) {
        self.follow(Reference::read(written));
    }

    fn finish(&self) -> u64 {
        self.digester.finish()
    }
}
