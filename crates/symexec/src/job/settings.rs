//! How a job is executed.

/// Options of execution that a [`Job`](super::Job) does not hold. Start from the default.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// Whether plain, concrete code runs in the fast loop. The report does not depend on it.
    pub fast_loop: bool,
    /// The facts that are never varied. A report lists each that was used as an assumption.
    pub fixed: Vec<super::Fact>,
    /// The bytes of stack beyond which a rank gets a warning.
    pub stack_size: u64,
    /// Whether memory and payloads that nothing decides on may be left out of the states.
    pub dead_memory: bool,
    /// That is tried once so many states of ranks differ only in their memory, or once the search
    /// has 32 times as many states. With 0 it is tried at the first difference.
    pub dead_memory_threshold: u64,
    /// Whether both sides of a branch on an opaque value are run and joined, where they can be.
    pub joins: bool,
    /// Whether an opaque index may stay opaque, as long as every message keeps it in bounds.
    pub opaque_indices: bool,
}

impl Settings {
    /// Switches off dead memory, joins and opaque indices.
    pub fn without_reductions(self) -> Self {
        Self { dead_memory: false, joins: false, opaque_indices: false, ..self }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            fast_loop: true,
            fixed: Vec::new(),
            stack_size: 8 << 20,
            dead_memory: true,
            dead_memory_threshold: 16,
            joins: true,
            opaque_indices: true,
        }
    }
}
