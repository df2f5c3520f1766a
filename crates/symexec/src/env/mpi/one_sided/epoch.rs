//! The epochs that a rank has open on a window, and the calls that each of them allows.

use std::collections::BTreeMap;
use std::sync::Arc;

use csp::{Kind, Rank, Site};

use crate::env::Call;
use crate::env::mpi::constants::{ERR_ASSERT, ERR_RMA_SYNC, MODE_NOCHECK, MODE_NOSTORE};
use crate::exec::{Result, Stop};
use crate::value::fingerprint;

/// The latest fence, unless it promised that no access follows.
#[derive(Clone, Debug)]
pub struct Fence {
    pub site: Arc<Site>,
    /// The targets that promised it that nobody updates their window, in order.
    pub sealed: Vec<Rank>,
    /// The first access since, among those that the next fence has to complete.
    pub own_access: Option<Arc<Site>>,
    /// The call that began the last epoch of another sort that has had an access since.
    pub other_epoch: Option<Arc<Site>>,
    /// Whether a barrier has put the end of that epoch before every member's next fence.
    pub separated: bool,
}

fingerprint! { struct Fence { site, sealed, own_access, other_epoch, separated } }

impl Fence {
    /// What is wrong with another fence now, if an epoch would lie within this one's.
    pub fn inner_epoch(&self) -> Option<Misuse<'_>> {
        let site = self.other_epoch.as_ref()?;
        let help = match self.own_access {
            Some(_) => "move that epoch out from between the fences that another access relies on",
            None if self.separated => return None,
            None => {
                "give the first fence `MPI_MODE_NOSUCCEED`, or put `MPI_Barrier` before the second"
            }
        };
        Some(Misuse {
            when: format!("to end an epoch that has held the epoch of an `{}`", site.function),
            cause: Some((site, "this epoch lies between two fences")),
            rule: "access epochs to be disjoint, and two fences with an access between them make one",
            help,
        })
    }
}

/// An access epoch that does not come from a fence, with the calls that began it.
#[derive(Clone, Debug, Default)]
pub enum AccessEpoch {
    #[default]
    None,
    /// Not empty.
    Locks(BTreeMap<Rank, Arc<Site>>),
    LockAll(Arc<Site>),
    Started(Arc<Site>, Arc<[Rank]>),
}

fingerprint! { enum AccessEpoch { None, Locks(sites), LockAll(site), Started(site, ranks) } }

impl AccessEpoch {
    pub fn site(&self) -> Option<&Arc<Site>> {
        match self {
            AccessEpoch::None => None,
            AccessEpoch::Locks(locks) => locks.values().next(),
            AccessEpoch::LockAll(site) | AccessEpoch::Started(site, _) => Some(site),
        }
    }

    /// The call that has given the rank access to a target.
    pub fn site_for(&self, target: Rank) -> Option<&Arc<Site>> {
        match self {
            AccessEpoch::Locks(locks) => locks.get(&target),
            AccessEpoch::Started(_, targets) if !targets.contains(&target) => None,
            _ => self.site(),
        }
    }

    pub fn is_passive(&self) -> bool {
        matches!(self, AccessEpoch::Locks(_) | AccessEpoch::LockAll(_))
    }
}

#[derive(Clone, Debug)]
pub struct Exposure {
    pub site: Arc<Site>,
    pub origins: Arc<[Rank]>,
    /// Of the wait for them, once `MPI_Win_test` has posted it.
    pub slot: Option<csp::Slot>,
}

fingerprint! { struct Exposure { site, origins, slot } }

#[derive(Clone, Debug, Default)]
pub struct Epochs {
    pub fence: Option<Fence>,
    pub access: AccessEpoch,
    pub exposure: Option<Exposure>,
}

fingerprint! { struct Epochs { fence, access, exposure } }

/// A call that the rank's epochs do not allow.
pub struct Misuse<'a> {
    /// As in "without a lock".
    pub when: String,
    /// The call that stands in its way, and what to say there.
    pub cause: Option<(&'a Site, &'a str)>,
    pub rule: &'a str,
    pub help: &'a str,
}

impl Misuse<'_> {
    pub fn finding(&self, call: &Call) -> csp::Finding {
        let action = format!("calls `{}` {}", call.name(), self.when);
        let finding = call.finding(Kind::RmaEpoch, action, "called here");
        let see = |finding: csp::Finding, (site, text): (&Site, &str)| {
            finding.see(call.rank(), &site.location, text)
        };
        let finding = self.cause.into_iter().fold(finding, see);
        finding.note(format!("the standard requires {}", self.rule)).help(self.help)
    }

    pub fn raise(self, call: &mut Call) -> Stop {
        call.raised = Some(ERR_RMA_SYNC);
        self.finding(call).into()
    }
}

/// The call that ends the epoch which a call begins.
fn closer(site: &Site) -> &'static str {
    match site.function.trim_start_matches('P') {
        "MPI_Win_lock" => "MPI_Win_unlock",
        "MPI_Win_lock_all" => "MPI_Win_unlock_all",
        "MPI_Win_start" => "MPI_Win_complete",
        _ => "MPI_Win_wait",
    }
}

/// Fails if there is the call of an epoch that has to end first.
pub fn require_ended(call: &mut Call, open: Option<&Arc<Site>>) -> Result<()> {
    let Some(site) = open else { return Ok(()) };
    let misuse = Misuse {
        when: format!("inside the epoch of an `{}`", site.function),
        cause: Some((site, "the epoch begins here")),
        rule: "that epoch to end first",
        help: &format!("call `{}` before it", closer(site)),
    };
    Err(misuse.raise(call))
}

/// A call that ends an epoch, or works inside one, that `opener` has not begun.
pub fn unopened(call: &mut Call, opener: &str) -> Stop {
    let misuse = Misuse {
        when: format!("without a matching {opener}"),
        cause: None,
        rule: "the epoch to be open",
        help: &format!("call {opener} first, on every path"),
    };
    misuse.raise(call)
}

impl Epochs {
    /// Fails if an access is still waiting for a fence.
    pub fn require_fenced(&self, call: &mut Call) -> Result<()> {
        let Some(site) = self.fence.as_ref().and_then(|fence| fence.own_access.as_ref()) else {
            return Ok(());
        };
        let misuse = Misuse {
            when: format!("while an `{}` still waits for a fence", site.function),
            cause: Some((site, "no fence has completed this access")),
            rule: "a fence to end the epoch that a fence has begun",
            help: "call `MPI_Win_fence`, without `MPI_MODE_NOPRECEDE`, after the last access",
        };
        Err(misuse.raise(call))
    }

    /// Fails unless an access epoch may begin.
    pub fn require_no_access(&self, call: &mut Call) -> Result<()> {
        require_ended(call, self.access.site())?;
        self.require_fenced(call)
    }

    pub fn require_unexposed(&self, call: &mut Call) -> Result<()> {
        require_ended(call, self.exposure.as_ref().map(|exposure| &exposure.site))
    }

    pub fn require_none(&self, call: &mut Call) -> Result<()> {
        self.require_no_access(call)?;
        self.require_unexposed(call)
    }

    /// Fails unless the rank may access a target, by a call that perhaps has a request or updates it.
    pub fn require_access(
        &self,
        call: &mut Call,
        target: Rank,
        request: bool,
        updates: bool,
    ) -> Result<()> {
        let fence = self.fence.as_ref().filter(|_| self.access.site().is_none());
        let misuse = if fence.is_none() && self.access.site_for(target).is_none() {
            Misuse {
                when: format!("outside an access epoch for rank {target}"),
                cause: self.access.site().map(|site| (&**site, "this does not cover that target")),
                rule: "every access to lie in an epoch that covers its target",
                help: "begin one with `MPI_Win_fence`, `MPI_Win_start` or `MPI_Win_lock`",
            }
        } else if request && !self.access.is_passive() {
            let site = fence.map(|fence| &fence.site).or(self.access.site());
            Misuse {
                when: "in an active target epoch".to_owned(),
                cause: site.map(|site| (&**site, "the epoch begins here")),
                rule: "a lock for the calls that return a request",
                help: "use the call without a request, or `MPI_Win_lock`",
            }
        } else if let Some(fence) = fence.filter(|f| updates && f.sealed.contains(&target)) {
            Misuse {
                when: format!("on rank {target}, which gave the fence `MPI_MODE_NOPUT`"),
                cause: Some((&fence.site, "the epoch begins here")),
                rule: "assertions to be true",
                help: "leave out `MPI_MODE_NOPUT` on the ranks whose windows are updated",
            }
        } else {
            return Ok(());
        };
        Err(misuse.raise(call))
    }

    /// Notes an access that is allowed.
    pub fn note_access(&mut self, target: Rank, site: &Arc<Site>) {
        if let Some(fence) = &mut self.fence {
            fence.separated = false;
            match self.access.site_for(target) {
                Some(other) => fence.other_epoch.insert(other.clone()),
                None => fence.own_access.get_or_insert_with(|| site.clone()),
            };
        }
    }
}

/// An argument with assertions, of which the call knows the `allowed`.
pub fn assertions(call: &mut Call, index: usize, allowed: i32) -> Result<i32> {
    let given = call.int(index)?;
    if given & !allowed != 0 {
        let rule = "zero, or a combination of the `MPI_MODE_` constants that the call takes";
        return Err(call.invalid(ERR_ASSERT, format!("the assertion {given}"), rule));
    } else if given & (MODE_NOCHECK | MODE_NOSTORE) != 0 {
        call.note_assumption("`MPI_MODE_NOSTORE`, and the `MPI_MODE_NOCHECK` of a lock, are true");
    }
    Ok(given)
}
