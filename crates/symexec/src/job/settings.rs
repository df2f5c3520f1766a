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
}

impl Default for Settings {
    fn default() -> Self {
        Self { fast_loop: true, fixed: Vec::new(), stack_size: 8 << 20 }
    }
}
