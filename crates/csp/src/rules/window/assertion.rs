//! The assertions of `MPI_Win_post` and `MPI_Win_start`, which take both ranks to check.

use std::sync::Arc;

use super::Claim;
use super::record::{Record, Use};
use super::vector_clock::Stamp;
use crate::rules::{Log, Model, State};
use crate::vocabulary::operation::Context;
use crate::vocabulary::window::Assertion;
use crate::vocabulary::{Finding, Kind, Rank, Site};

/// The window, the origin, the target, and what is asserted of their next epoch.
pub(super) type Subject = (Context, Rank, Rank, Assertion);

/// The call that asserts it, and when.
pub(super) type Asserted = (Arc<Site>, Stamp);

impl State {
    pub(super) fn note_assertion(
        &mut self,
        rank: Rank,
        (window, site): (Context, &Arc<Site>),
        peers: &[Rank],
        assertion: Assertion,
    ) {
        let windows = self.windows_mut();
        let stamp = windows.stamp(rank);
        for &peer in peers {
            let (origin, target) = match assertion {
                Assertion::StartNoCheck => (rank, peer),
                Assertion::PostNoCheck | Assertion::PostNoPut => (peer, rank),
            };
            windows.assertions.insert((window, origin, target, assertion), (site.clone(), stamp));
        }
    }

    /// Checks `MPI_MODE_NOCHECK` as the origin's claim at `index` meets its post.
    pub(super) fn check_no_check(
        &mut self,
        model: &mut Model<'_>,
        origin: Rank,
        index: usize,
        log: &mut Log,
    ) {
        let Claim { window, target, site, past, .. } = self.windows.claims(origin)[index].clone();
        let [post, start] = [Assertion::PostNoCheck, Assertion::StartNoCheck].map(|assertion| {
            self.windows_mut().assertions.remove(&(window, origin, target, assertion))
        });
        let both = "the standard requires a post and its starts all to give it, or none";
        let (kind, fault, rule) = match (&post, start) {
            (Some(_), None) => (
                Kind::RmaEpoch,
                format!("without the `MPI_MODE_NOCHECK` that rank {target}'s post gives"),
                format!("{both}; MPICH and Open MPI hang"),
            ),
            (None, Some(_)) => (
                Kind::NonPortable,
                format!("with an `MPI_MODE_NOCHECK` that rank {target}'s post does not give"),
                both.to_owned(),
            ),
            (Some((_, posted)), Some(_))
                if !past.has(*posted) && model.ledger.atomic_order.require_exact() =>
            {
                (
                    Kind::RmaEpoch,
                    format!("with `MPI_MODE_NOCHECK`, perhaps before rank {target} has posted"),
                    "the standard requires the post to be complete by then".to_owned(),
                )
            }
            _ => return,
        };
        let text = format!("rank {origin} calls `MPI_Win_start` {fault}");
        let mut finding = Finding::non_fatal(kind, text)
            .at(origin, &site.location, "called here")
            .note(rule)
            .help("leave the assertion out, or give it on both sides with a barrier between them");
        if let Some((post, _)) = post {
            finding = finding.see(target, &post.location, "the window is exposed here");
        }
        log.findings.push(Finding { stack: site.stack.clone(), ..finding });
    }

    /// Checks a new use of a target's window against the `MPI_MODE_NOPUT` of its post.
    pub(super) fn check_no_put(&self, target: Rank, new: &Record, log: &mut Log) {
        let (Use::Put(window) | Use::Atomic(window, _)) = new.usage else { return };
        let asserted =
            self.windows.assertions.get(&(window, new.rank, target, Assertion::PostNoPut));
        let Some((post, _)) = asserted.filter(|_| new.usage.writes()) else { return };
        let text = format!("rank {} updates a window posted with `MPI_MODE_NOPUT`", new.rank);
        let finding = Finding::non_fatal(Kind::NonPortable, text)
            .at(new.rank, &new.location, "updated here")
            .see(target, &post.location, "the window is exposed here")
            .note("the standard lets a library rely on assertions")
            .help("leave out `MPI_MODE_NOPUT` on the ranks whose windows are updated");
        log.findings.push(finding);
    }
}
