//! What outlives any one run of a rank: the tables that all ranks and all paths share.

use std::collections::BTreeSet;
use std::sync::Arc;

use csp::{Rank, Site, SiteId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Job;
use crate::env;
use crate::history::Histories;
use crate::image::Place;
use crate::report::Input;
use crate::settings::Settings;
use crate::symbolic::{FactTable, Solver, Terms};

pub struct World<'j> {
    pub job: &'j Job,
    pub settings: &'j Settings,
    pub terms: Terms,
    pub solver: Solver,
    pub facts: FactTable,
    pub histories: Histories,
    /// By the places of the calls that led there, and then the callee.
    pub sites: FxHashMap<Box<[u32]>, Arc<Site>>,
    /// The calls to external functions that some run has made.
    pub reached: FxHashSet<Place>,
    /// What the verdict rests on, in the user's words.
    pub assumptions: BTreeSet<String>,
    /// The inputs that have been made, in the user's words.
    pub inputs: BTreeSet<String>,
    /// The calls that have deferred a result, and whether a decision has needed it since.
    pub deferrals: FxHashMap<SiteId, bool>,
    /// Whether the current model holds runs with a deferred result that is now needed.
    pub outdated: bool,
    pub env: env::Shared,
    /// There in a replay, which is concrete.
    pub replay: Option<Replaying>,
    /// A world of its own for a rank on another thread. Whatever would change it has to wait for
    /// the real one.
    pub detached: bool,
}

#[derive(Default)]
pub struct Replaying {
    /// By the rank that makes them, in order.
    pub inputs: FxHashMap<Option<Rank>, Vec<Input>>,
    pub output: Vec<(Rank, Vec<u8>)>,
}

impl<'j> World<'j> {
    pub fn new(job: &'j Job, settings: &'j Settings) -> Self {
        Self {
            job,
            settings,
            terms: Terms::default(),
            solver: Solver::new(job.budget.clone()),
            facts: FactTable::default(),
            histories: Histories::default(),
            sites: FxHashMap::default(),
            reached: FxHashSet::default(),
            assumptions: BTreeSet::new(),
            inputs: BTreeSet::new(),
            deferrals: FxHashMap::default(),
            outdated: false,
            env: env::Shared::default(),
            replay: None,
            detached: false,
        }
    }
}
