//! 128-bit hashes that stand in for whole states. Among 2^32 states, two share a digest with a
//! probability of 2^-65.

use std::hash::{Hash, Hasher};

use xxhash_rust::xxh3::xxh3_128;

/// A [`Hasher`] with a 128-bit result.
#[derive(Default)]
pub struct Digester {
    /// Hashing many small writes at once is faster than streaming them.
    bytes: Vec<u8>,
}

/// Longer writes are hashed where they stand instead of being copied.
const LONGEST_COPY: usize = 256;

impl Digester {
    pub fn new() -> Self {
        Self { bytes: Vec::with_capacity(LONGEST_COPY) }
    }

    pub fn digest(&self) -> u128 {
        xxh3_128(&self.bytes)
    }
}

impl Hasher for Digester {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        if bytes.len() <= LONGEST_COPY {
            self.bytes.extend_from_slice(bytes);
        } else {
            self.bytes.extend_from_slice(&xxh3_128(bytes).to_le_bytes());
        }
    }

    fn finish(&self) -> u64 {
        self.digest() as u64
    }
}

pub fn digest(value: &(impl Hash + ?Sized)) -> u128 {
    let mut digester = Digester::new();
    value.hash(&mut digester);
    digester.digest()
}
