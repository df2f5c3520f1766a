//! The data in messages. The model carries and compares it, and only the executor looks inside.

use std::any::Any;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use super::digest;

/// What an executor puts in a [`Payload`].
pub trait Contents: Any + Send + Sync {
    /// Equal for contents that no receiver could tell apart.
    fn digest(&self) -> u128;
}

struct Digested<T: ?Sized> {
    /// Taken on first use: a run without choices never needs it.
    digest: OnceLock<u128>,
    contents: T,
}

#[derive(Clone)]
pub struct Payload(Arc<Digested<dyn Contents>>);

impl Payload {
    pub fn new(contents: impl Contents) -> Self {
        Self(Arc::new(Digested { digest: OnceLock::new(), contents }))
    }

    /// The contents, if they are a `T`.
    pub fn get<T: Contents>(&self) -> Option<&T> {
        (&self.0.contents as &dyn Any).downcast_ref()
    }

    fn digest(&self) -> u128 {
        *self.0.digest.get_or_init(|| self.0.contents.digest())
    }
}

impl Hash for Payload {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u128(self.digest());
    }
}

impl PartialEq for Payload {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.digest() == other.digest()
    }
}

impl Eq for Payload {}

impl fmt::Debug for Payload {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Payload({:08x})", self.digest() as u32)
    }
}

/// What the members that a rank needs gave to a collective. Ranks that need everyone share one.
#[derive(Debug, Default)]
pub struct Contributions {
    /// By index in the group, in order. Members that gave nothing are left out.
    pub parts: Vec<(u32, Payload)>,
    /// Lets an executor combine the parts once for all the ranks that share them.
    pub combined: OnceLock<Payload>,
    digest: OnceLock<u128>,
}

impl Contributions {
    pub fn new(parts: Vec<(u32, Payload)>) -> Self {
        Self { parts, ..Self::default() }
    }

    fn digest(&self) -> u128 {
        *self.digest.get_or_init(|| digest(&self.parts))
    }
}

impl Hash for Contributions {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u128(self.digest());
    }
}

impl PartialEq for Contributions {
    fn eq(&self, other: &Self) -> bool {
        self.digest() == other.digest()
    }
}

impl Eq for Contributions {}
