//! The checkers under their first names, which take only the first six reductions' switches.

use csp::{Checker, Coverage, Event, Finding, Model, Observer};

use crate::check::{Liveness, Reduction, Safety, Tuning};

/// Temporal properties.
pub mod ltl {
    pub use super::Temporal;
    pub use crate::check::ltl::{DEEPEST_FORMULA, LONGEST_FORMULA, Property, SyntaxError};
}

/// Some of a [`Tuning`], into which it converts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reductions {
    /// [`Reduction::Opacity`].
    pub opacity: bool,
    /// [`Reduction::Merging`].
    pub merging: bool,
    /// [`Reduction::StubbornSets`].
    pub source_sets: bool,
    /// [`Reduction::FanIns`].
    pub fan_ins: bool,
    /// [`Reduction::Symmetry`].
    pub symmetry: bool,
    /// [`Reduction::SendReachability`].
    pub outlooks: bool,
    /// [`Tuning::large_search_threshold`].
    pub patience: usize,
}

impl Reductions {
    pub const NONE: Reductions = Reductions::all(false, 0);

    const fn all(on: bool, patience: usize) -> Self {
        Self {
            opacity: on,
            merging: on,
            source_sets: on,
            fan_ins: on,
            symmetry: on,
            outlooks: on,
            patience,
        }
    }
}

impl Default for Reductions {
    fn default() -> Self {
        Self::all(true, Tuning::default().large_search_threshold)
    }
}

impl From<Reductions> for Tuning {
    /// [`Reductions::NONE`] also switches off the reductions that it has no field for.
    fn from(reductions: Reductions) -> Self {
        if reductions == Reductions::NONE {
            return Tuning::unreduced();
        }
        let switches = [
            (reductions.opacity, Reduction::Opacity),
            (reductions.merging, Reduction::Merging),
            (reductions.source_sets, Reduction::StubbornSets),
            (reductions.fan_ins, Reduction::FanIns),
            (reductions.symmetry, Reduction::Symmetry),
            (reductions.outlooks, Reduction::SendReachability),
        ];
        let off = switches.into_iter().filter_map(|(on, reduction)| (!on).then_some(reduction));
        let mut tuning = off.fold(Tuning::default(), Tuning::without);
        tuning.large_search_threshold = reductions.patience;
        tuning
    }
}

/// [`Safety`], with [`Reductions`] for its tuning.
#[derive(Clone, Copy, Debug, Default)]
pub struct Native {
    pub reductions: Reductions,
}

impl Checker for Native {
    fn check(&self, model: &mut Model<'_>, observer: &mut dyn Observer) -> Coverage {
        Safety::new(self.reductions.into()).check(model, observer)
    }
}

/// [`Liveness`], with [`Reductions`] for its tuning.
#[derive(Clone, Copy, Debug)]
pub struct Temporal<'p> {
    pub property: &'p ltl::Property,
    pub reductions: Reductions,
}

impl Temporal<'_> {
    fn checker(&self) -> Liveness<'_> {
        Liveness::new(self.property, self.reductions.into())
    }
}

impl Checker for Temporal<'_> {
    fn check(&self, model: &mut Model<'_>, observer: &mut dyn Observer) -> Coverage {
        self.checker().check(model, observer)
    }

    fn judge(&self, events: &[Event], over: bool) -> Option<Finding> {
        self.checker().judge(events, over)
    }
}
