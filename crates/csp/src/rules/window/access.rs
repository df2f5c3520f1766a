//! Uses of window memory: checking them against each other, and their effect on its contents.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use super::fault::{clash_fault, detached_access, polled_load};
use super::record::{Clash, Record, Use};
use super::vector_clock::{Line, VectorClock};
use super::{Issued, Stage, Target, Windows};
use crate::assume::Resource;
use crate::rules::{Log, Model, State};
use crate::vocabulary::operation::Context;
use crate::vocabulary::window::{Access, Effect, Footprint, Right, Slice, Touch, WindowAction};
use crate::vocabulary::{Payload, Rank, Site, digest};

impl Target {
    /// Sets the part of a range that no region holds, or takes it out.
    fn replace_unheld(&mut self, range: &Range<u64>, contents: Option<&Payload>) {
        let shared =
            self.regions.iter().map(|(_, r)| r.start.max(range.start)..r.end.min(range.end));
        let held =
            shared.filter(|part| !part.is_empty()).flat_map(|part| self.contents.read(&part));
        let held: Vec<_> = held.collect();
        let whole = 0..(range.end - range.start) as usize;
        let new = contents.map(|new| (range.start, Slice { payload: new.clone(), range: whole }));
        let public = self.contents.change();
        public.erase(range);
        new.into_iter().chain(held).for_each(|(start, slice)| public.write(start, slice));
    }

    fn detach(&mut self, leaves: impl Fn(&(Context, Range<u64>)) -> bool) {
        let gone: Vec<_> = self.regions.extract_if(.., |region| leaves(region)).collect();
        gone.iter().for_each(|(_, range)| self.replace_unheld(range, None));
    }

    fn holds(&self, window: Context, footprint: &Footprint) -> bool {
        let regions = self.regions.iter().filter(|region| region.0 == window);
        regions.map(|region| region.1.clone()).collect::<Footprint>().covers(footprint)
    }
}

impl State {
    pub(in crate::rules) fn windows_mut(&mut self) -> &mut Windows {
        Rc::make_mut(&mut self.windows)
    }

    pub(in crate::rules) fn act(
        &mut self,
        model: &mut Model<'_>,
        rank: Rank,
        action: &WindowAction,
        log: &mut Log,
    ) {
        let windows = self.windows_mut();
        match action {
            WindowAction::Open(group) => windows.target_mut(rank).windows.push(group.clone()),
            WindowAction::Close(window) => {
                let target = windows.target_mut(rank);
                target.windows.retain(|group| group.context != *window);
                target.locks.remove(window);
                target.detach(|region| region.0 == *window);
                if target.windows.is_empty() {
                    windows.targets.remove(&rank);
                }
            }
            WindowAction::Attach { window, site, range, contents } => {
                let target = windows.target_mut(rank);
                target.replace_unheld(range, Some(contents));
                target.regions.push((*window, range.clone()));
                self.note_attachment(model, rank, (*window, site, range), log);
            }
            WindowAction::Detach { window, site, range } => {
                windows.target_mut(rank).detach(|region| *region == (*window, range.clone()));
                self.note_attachment(model, rank, (*window, site, range), log);
            }
            WindowAction::Assert { window, site, peers, assertion } => {
                self.note_assertion(rank, (*window, site), peers, *assertion)
            }
            WindowAction::Touch(touch) => self.touch(model, rank, touch, log),
            WindowAction::Issue(access) => self.issue(model, rank, access, log),
            WindowAction::Expose { window, site, origins } => {
                self.expose(model, rank, (*window, site), origins, log)
            }
        }
    }

    fn note_attachment(
        &mut self,
        model: &mut Model<'_>,
        rank: Rank,
        (window, site, range): (Context, &Arc<Site>, &Range<u64>),
        log: &mut Log,
    ) {
        let (stamp, bytes) = (self.windows_mut().stamp(rank), Footprint::of(range.clone()));
        let record = Record::of_call(stamp.1, rank, site, Use::Attach(window), bytes);
        let past = self.windows.past(rank);
        self.admit(model, rank, Record { stamps: vec![stamp], ..record }, &past, log);
    }

    fn touch(&mut self, model: &mut Model<'_>, rank: Rank, touch: &Touch, log: &mut Log) {
        let stamp = self.windows_mut().stamp(rank);
        let load = Use::Load { polled: touch.polled };
        let record = Record {
            id: stamp.1,
            rank,
            location: touch.location.clone(),
            site: None,
            usage: if touch.stored.is_some() { Use::Store } else { load },
            footprint: touch.footprint.clone(),
            stamps: vec![stamp],
            undelivered: false,
        };
        self.admit(model, rank, record, &self.windows.past(rank), log);
        if let Some(stored) = &touch.stored {
            self.scatter(rank, touch.footprint.ranges(), stored);
        }
    }

    /// Checks a use that comes after `past` against the target's other records, and adds it.
    pub(super) fn admit(
        &mut self,
        model: &mut Model<'_>,
        target: Rank,
        new: Record,
        past: &VectorClock,
        log: &mut Log,
    ) {
        self.check_no_put(target, &new, log);
        let mut records = std::mem::take(&mut self.windows_mut().target_mut(target).records);
        let (windows, mut polling) = (&*self.windows, false);
        let memory = &windows.targets[&target];
        // An origin's atomic operations never clash with each other, so its later ones have to come
        // after what this one replaces. It does not learn what came before a post.
        let any_origin = model.ledger.atomic_order.enabled
            && windows.claims(new.rank).iter().all(|claim| claim.right != Right::Posted);
        records.retain(|old| {
            if old.precedes(past) {
                return !new.supersedes(old, any_origin) && !windows.is_spent(memory, old);
            }
            match new.clash(old) {
                None => {}
                Some(Clash::Contention) => {
                    for record in [old, &new] {
                        if let Use::Lock(window, _) | Use::Atomic(window, _) = record.usage {
                            let resource = Resource::bytes(target, window, &record.footprint);
                            model.ledger.contention.note_rival(resource);
                        }
                    }
                }
                Some(_) if !model.ledger.atomic_order.require_exact() => {}
                Some(Clash::Polling) => {
                    polling = true;
                    model.note_incompleteness(polled_load(target, [&new, old]));
                }
                Some(clash) => {
                    let finding = clash_fault(clash, target, [&new, old], &memory.regions);
                    if !log.findings.iter().any(|other| other.identity() == finding.identity()) {
                        log.findings.push(finding);
                    }
                }
            }
            true
        });
        records.push(new);
        self.windows_mut().target_mut(target).records = records;
        if polling {
            self.processes[target.index()].change().halted = true;
        }
    }

    fn issue(&mut self, model: &mut Model<'_>, rank: Rank, access: &Arc<Access>, log: &mut Log) {
        let issued = Issued {
            id: 0,
            access: access.clone(),
            footprint: access.pieces.iter().cloned().collect(),
            past: self.windows.past(rank),
            stage: Stage::Queued,
            result: None,
            request: access.request,
        };
        let origin = self.windows_mut().origin_mut(rank);
        origin.issued.push(issued);
        let index = origin.issued.len() - 1;
        let claim =
            origin.claims.iter().find(|c| (c.window, c.target) == (access.window, access.target));
        if claim.is_none_or(|claim| claim.granted) {
            let granted = claim.map(|claim| claim.past.clone()).unwrap_or_default();
            self.start(model, rank, index, &granted, log);
        }
    }

    /// Lets an access go to its target, with what came with the right to do so.
    pub(super) fn start(
        &mut self,
        model: &mut Model<'_>,
        rank: Rank,
        index: usize,
        granted: &VectorClock,
        log: &mut Log,
    ) {
        let id = self.windows_mut().tick();
        let issued = &mut self.windows_mut().origin_mut(rank).issued[index];
        issued.past.join(granted);
        let Issued { access, footprint, past, .. } = issued.clone();
        let memory = self.windows.targets.get(&access.target);
        if !memory.is_some_and(|memory| memory.holds(access.window, &footprint)) {
            log.findings.push(detached_access(rank, &access));
            self.processes[rank.index()].change().halted = true;
            return;
        }
        let record = Record::of_call(id, rank, &access.site, Use::of(&access), footprint);
        self.admit(model, access.target, record, &past, log);
        let issued = &mut self.windows_mut().origin_mut(rank).issued[index];
        (issued.id, issued.stage) = (id, Stage::Started);
        let unseen = match access.effect {
            Effect::Atomic(atomic, _) => {
                atomic.commutes && !atomic.observable && self.windows.is_next(rank, index)
            }
            Effect::Get | Effect::Put(_) => true,
        };
        if unseen {
            self.take_effect(model, rank, index);
        }
    }

    pub(super) fn take_effect(&mut self, model: &mut Model<'_>, rank: Rank, index: usize) {
        let Issued { id, access, footprint, mut past, .. } =
            self.windows.issued(rank)[index].clone();
        let contents = &self.windows_mut().target_mut(access.target).contents;
        let pieces = access.pieces.iter().filter(|_| !matches!(access.effect, Effect::Put(_)));
        let old: Vec<Slice> =
            pieces.flat_map(|piece| contents.read(piece)).map(|at| at.1).collect();
        match &access.effect {
            Effect::Get => {}
            Effect::Put(data) => self.scatter(access.target, &access.pieces, data),
            Effect::Atomic(atomic, operand) => {
                let windows = self.windows_mut();
                if atomic.fetches {
                    let cells = &windows.target_mut(access.target).cells;
                    cells.iter().filter(|c| c.0.meets(&footprint)).for_each(|c| past.join(&c.1));
                }
                if atomic.operation.is_some() {
                    let bytes = Resource::bytes(access.target, access.window, &footprint);
                    let silent = model.ledger.contention.is_contended(bytes)
                        && model.ledger.atomic_order.assume_silent(bytes);
                    if atomic.observable && !silent {
                        windows.hand_on(access.target, id, footprint, past.clone());
                    }
                    let new = model.automata.executor.combine(operand, &old);
                    self.scatter(access.target, &access.pieces, &new);
                }
            }
        }
        let issued = &mut self.windows_mut().origin_mut(rank).issued[index];
        (issued.stage, issued.past) = (Stage::Applied, past);
        issued.result = access.fetches().then_some(old);
        self.wake(rank);
    }

    /// Writes packed data to the public copy of a target's memory.
    fn scatter(&mut self, target: Rank, pieces: &[Range<u64>], data: &Payload) {
        let (mut offset, mut changed) = (0, false);
        let watched = !self.windows.idling.is_empty();
        let contents = self.windows_mut().target_mut(target).contents.change();
        for piece in pieces {
            let range = offset..offset + (piece.end - piece.start) as usize;
            offset = range.end;
            let slice = Slice { payload: data.clone(), range };
            changed = changed || watched && contents.read(piece) != [(piece.start, slice.clone())];
            contents.write(piece.start, slice);
        }
        if changed {
            self.rouse_all();
        }
    }
}

impl Windows {
    /// Whether a started access has no earlier one of its origin to wait for.
    pub(super) fn is_next(&self, rank: Rank, index: usize) -> bool {
        let (earlier, [own, ..]) = self.issued(rank).split_at(index) else { return false };
        let blocks = |other: &Issued| {
            other.stage == Stage::Started
                && other.access.target == own.access.target
                && other.footprint.meets(&own.footprint)
        };
        own.stage == Stage::Started && !earlier.iter().rev().any(blocks)
    }

    /// Lets whoever fetches these bytes learn of an atomic update, and of what came before it.
    fn hand_on(&mut self, target: Rank, id: u64, footprint: Footprint, mut past: VectorClock) {
        let stamp = (Line::Cell(target, digest(&footprint) as u64), self.tick());
        self.close(target, id, stamp);
        past.add(stamp);
        let cells = &mut self.target_mut(target).cells;
        match cells.iter_mut().find(|cell| cell.0 == footprint) {
            Some(cell) => cell.1.join(&past),
            None => cells.push((footprint, past)),
        }
    }
}
