//! Bytes with their shadow: the contents of an object, or of a message.

use std::collections::BTreeMap;
use std::ops::Range;

use smallvec::SmallVec;

use crate::term::Terms;
use crate::value::{Fingerprint, Mark, Pointer, Sink, TermId, Value, digest, fingerprint};

/// What one byte of shadow says of its byte of data.
pub mod tag {
    pub const PLAIN: u8 = 0;
    pub const POINTER: u8 = 1;
    pub const POINTER_REST: u8 = 2;
    /// From here up, the whole byte carries the mark at that index of the palette.
    pub const PALETTE: u8 = 3;
    /// The byte has a cell.
    pub const CELL: u8 = 0x7f;
    /// Set beside any of the above: a pending operation watches the byte.
    pub const WATCHED: u8 = 0x80;

    /// The eight tags of a whole pointer.
    pub const WHOLE_POINTER: u64 = 0x0202_0202_0202_0201;
}

/// The shadow of a byte that is symbolic, or only partly poisoned.
#[derive(Clone, Copy, Debug, Default)]
struct Cell {
    mark: Mark,
    poison: u8,
    /// A term, and which of its bytes this is.
    term: Option<(TermId, u8)>,
}

fingerprint! { struct Cell { mark, poison, term } }

impl Cell {
    fn whole(mark: Mark) -> Self {
        Self { mark, poison: if mark.poisons() { 0xff } else { 0 }, term: None }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Block {
    pub(super) data: Vec<u8>,
    /// Empty while every byte is plain, and otherwise as long as `data`.
    pub(super) tags: Vec<u8>,
    palette: SmallVec<[Mark; 4]>,
    /// Exactly the bytes tagged [`tag::CELL`].
    cells: BTreeMap<usize, Cell>,
}

impl From<Vec<u8>> for Block {
    fn from(data: Vec<u8>) -> Self {
        Self { data, ..Self::default() }
    }
}

impl Block {
    pub fn zeroed(length: usize) -> Self {
        vec![0; length].into()
    }

    pub fn marked(length: usize, mark: Mark) -> Self {
        Self {
            tags: vec![tag::PALETTE; length],
            palette: [mark].into_iter().collect(),
            ..Self::zeroed(length)
        }
    }

    pub fn len(&self) -> usize {
        self.data.len()
    }

    pub fn is_empty(&self) -> bool {
        self.data.is_empty()
    }

    /// The bytes in a range, if they are all plain and none is part of an address.
    pub fn plain(&self, range: Range<usize>) -> Option<&[u8]> {
        (self.union_of_tags(range.clone()) & !tag::WATCHED == tag::PLAIN).then(|| &self.data[range])
    }

    /// Whether each byte in a range is plain or symbolic, with no mark and no part of an address.
    pub fn holds_only_numbers(&self, mut range: Range<usize>) -> bool {
        range.all(|at| match self.tag(at) {
            tag::CELL => self.cell(at).mark == Mark::NONE,
            tag => tag == tag::PLAIN,
        })
    }

    pub(super) fn union_of_tags(&self, range: Range<usize>) -> u8 {
        self.tags
            .get(range)
            .map_or(tag::PLAIN, |tags| tags.iter().fold(0, |union, tag| union | tag))
    }

    fn tag(&self, at: usize) -> u8 {
        self.tags.get(at).map_or(tag::PLAIN, |tag| tag & !tag::WATCHED)
    }

    fn cell(&self, at: usize) -> Cell {
        match self.tag(at) {
            tag::CELL => self.cells[&at],
            tag @ tag::PALETTE.. => Cell::whole(self.palette[usize::from(tag - tag::PALETTE)]),
            _ => Cell::default(),
        }
    }

    /// The scalar in up to 8 bytes. An address in them is read as its bits.
    pub fn get(&self, at: usize, length: usize, terms: &mut Terms) -> Value {
        let mut bytes = [0; 8];
        bytes[..length].copy_from_slice(&self.data[at..at + length]);
        let bits = u64::from_le_bytes(bytes);
        if self.tags.is_empty() {
            return Value::plain(bits);
        }
        let (mut poison, mut mark, mut symbolic) = (0, Mark::NONE, false);
        for i in 0..length {
            let cell = self.cell(at + i);
            poison |= u64::from(cell.poison) << (8 * i);
            mark = mark.join(cell.mark);
            symbolic |= cell.term.is_some();
        }
        if !symbolic {
            return Value::new(bits, None, poison, mark);
        }
        let term = self.gather(at, length, terms);
        let known = terms.scalar(term).value();
        Value::new(known.bits, known.term(), poison, mark)
    }

    /// One byte with its shadow. A term is the whole of what was stored, with which of its bytes
    /// this is.
    pub fn byte(&self, at: usize) -> (Value, u8) {
        let Cell { mark, poison, term } = self.cell(at);
        let value = Value::new(self.data[at].into(), term.map(|it| it.0), poison.into(), mark);
        (value, term.map_or(0, |it| it.1))
    }

    /// Up to 8 bytes as a term, in as few pieces as they were stored in.
    fn gather(&self, at: usize, length: usize, terms: &mut Terms) -> TermId {
        let first = self.cell(at).term;
        let continues =
            |i: &usize| self.cell(at + i).term == first.map(|(term, byte)| (term, byte + *i as u8));
        let run = 1 + (1..length).take_while(continues).count();
        let low = match first {
            Some((term, byte)) => terms.extract(term, 8 * u32::from(byte), 8 * run as u32),
            None => {
                let bits = self.data[at..at + run]
                    .iter()
                    .rfold(0, |bits, byte| bits << 8 | u128::from(*byte));
                terms.constant(bits, 8 * run as u32)
            }
        };
        if run == length {
            return low;
        }
        let high = self.gather(at + run, length - run, terms);
        terms.concat(high, low)
    }

    /// Stores a scalar in up to 8 bytes.
    pub fn set(&mut self, at: usize, length: usize, value: Value) {
        self.write(at, &value.bits.to_le_bytes()[..length]);
        if value.as_plain().is_some() {
            return;
        }
        for i in 0..length {
            let poison = (value.poison() >> (8 * i)) as u8;
            let mark =
                if poison == 0 && value.mark().poisons() { Mark::NONE } else { value.mark() };
            self.set_cell(
                at + i,
                Cell { mark, poison, term: value.term().map(|term| (term, i as u8)) },
            );
        }
    }

    pub fn set_pointer(&mut self, at: usize, pointer: Pointer) {
        self.write(at, &pointer.0.to_le_bytes());
        if pointer.object() != 0 {
            self.retag(at..at + 1, tag::POINTER);
            self.retag(at + 1..at + 8, tag::POINTER_REST);
        }
    }

    /// Stores plain bytes.
    pub fn write(&mut self, at: usize, bytes: &[u8]) {
        self.data[at..at + bytes.len()].copy_from_slice(bytes);
        self.retag(at..at + bytes.len(), tag::PLAIN);
    }

    /// Sets every byte in a range to the low byte of a value.
    pub fn fill(&mut self, range: Range<usize>, byte: Value) {
        self.data[range.clone()].fill(byte.bits as u8);
        self.retag(range.clone(), tag::PLAIN);
        if byte.term().is_none() && byte.poison() as u8 == 0xff {
            self.mark(range, byte.mark());
        } else if byte.as_plain().is_none() {
            range.for_each(|at| self.set(at, 1, byte));
        }
    }

    /// The runs of plain bytes. For a mark that allows it, the uninitialized and the opaque ones too.
    pub(super) fn coverable(&self, mark: Mark) -> Vec<Range<usize>> {
        let (mut runs, mut start) = (Vec::new(), 0);
        while start < self.len() {
            let (end, cell) = (self.end_of_run(start), self.cell(start));
            let unknown = cell.mark.poisons() && cell.term.is_none() && cell.mark != mark;
            if self.tag(start) == tag::PLAIN || unknown && mark.may_be_uninitialized() {
                runs.push(start..end);
            }
            start = end;
        }
        runs
    }

    /// Replaces numbers by opaque ones. Addresses and terms stay.
    pub fn cover(&mut self, mark: Mark) {
        for run in self.coverable(mark) {
            self.data[run.clone()].fill(0);
            self.mark(run, mark);
        }
    }

    /// The mark of the first byte in a range that may be uninitialized.
    pub fn first_doubt(&self, range: Range<usize>) -> Option<Mark> {
        if self.cells.is_empty() && !self.palette.iter().any(|it| it.may_be_uninitialized()) {
            return None;
        }
        let tags = self.tags.get(range.clone())?;
        let starts = tags
            .chunk_by(|a, b| a == b && a & !tag::WATCHED != tag::CELL)
            .scan(range.start, |next, run| Some(std::mem::replace(next, *next + run.len())));
        starts.map(|at| self.cell(at).mark).find(|mark| mark.may_be_uninitialized())
    }

    pub fn may_be_uninitialized(&self, range: Range<usize>) -> bool {
        self.first_doubt(range).is_some()
    }

    pub fn holds_pointer(&self, range: Range<usize>) -> bool {
        self.may_hold_pointer(range, false)
    }

    /// Whether no byte in a range is watched or part of an address.
    pub fn holds_free_numbers(&self, range: Range<usize>) -> bool {
        self.union_of_tags(range.clone()) & tag::WATCHED == 0 && !self.holds_pointer(range)
    }

    /// Gives every byte in a range a mark, and leaves the data.
    fn mark(&mut self, range: Range<usize>, mark: Mark) {
        match self.palette_tag(mark) {
            Some(tag) => self.retag(range, tag),
            None => range.for_each(|at| self.set_cell(at, Cell::whole(mark))),
        }
    }

    fn palette_tag(&mut self, mark: Mark) -> Option<u8> {
        let index =
            self.palette.iter().position(|known| *known == mark).unwrap_or(self.palette.len());
        if index >= usize::from(tag::CELL - tag::PALETTE) {
            return None;
        } else if index == self.palette.len() {
            self.palette.push(mark);
        }
        Some(tag::PALETTE + index as u8)
    }

    fn set_cell(&mut self, at: usize, cell: Cell) {
        let whole = cell.term.is_none() && cell.poison == Cell::whole(cell.mark).poison;
        let tag = match cell.mark {
            _ if !whole => None,
            Mark::NONE => Some(tag::PLAIN),
            mark => self.palette_tag(mark),
        };
        self.retag(at..at + 1, tag.unwrap_or(tag::CELL));
        if tag.is_none() {
            self.cells.insert(at, cell);
        }
    }

    fn retag(&mut self, range: Range<usize>, new: u8) {
        if self.tags.is_empty() && new == tag::PLAIN {
            return;
        }
        while let Some((&at, _)) = self.cells.range(range.clone()).next() {
            self.cells.remove(&at);
        }
        self.tags_mut()[range].iter_mut().for_each(|tag| *tag = *tag & tag::WATCHED | new);
    }

    pub(super) fn tags_mut(&mut self) -> &mut [u8] {
        if self.tags.is_empty() {
            self.tags = vec![tag::PLAIN; self.data.len()];
        }
        &mut self.tags
    }

    /// Copies a range of another block, shadow and all, to `at`.
    pub fn copy_from(&mut self, at: usize, source: &Block, range: Range<usize>) {
        self.write(at, &source.data[range.clone()]);
        if source.plain(range.clone()).is_some() {
            return;
        }
        let mut from = range.start;
        for run in source.tags[range.clone()].chunk_by(|a, b| a == b) {
            let to = at + from - range.start;
            match source.tag(from) {
                tag::PLAIN => {}
                tag @ (tag::POINTER | tag::POINTER_REST) => self.retag(to..to + run.len(), tag),
                tag::CELL => {
                    (0..run.len()).for_each(|i| self.set_cell(to + i, source.cell(from + i)))
                }
                _ => self.mark(to..to + run.len(), source.cell(from).mark),
            }
            from += run.len();
        }
    }

    pub fn append(&mut self, source: &Block, range: Range<usize>) {
        let at = self.len();
        self.data.resize(at + range.len(), 0);
        if !self.tags.is_empty() {
            self.tags.resize(self.data.len(), tag::PLAIN);
        }
        self.copy_from(at, source, range);
    }

    /// A copy in which every byte that an equally long block has otherwise carries an opaque mark.
    pub fn widened(&self, other: &Block, opaque: Mark) -> Block {
        let byte = |block: &Block, at: usize| {
            let Cell { mark, poison, term } = block.cell(at);
            let is_address = block.may_hold_pointer(at..at + 1, false);
            (block.data[at], is_address, mark.without_origin(), poison, term)
        };
        let (mut widened, any) = (self.clone(), Cell::whole(opaque.or_uninitialized()));
        for at in (0..self.len()).filter(|at| byte(self, *at) != byte(other, *at)) {
            widened.data[at] = 0;
            widened.set_cell(at, any);
        }
        widened
    }

    pub fn slice(&self, range: Range<usize>) -> Block {
        let mut slice = Block::default();
        slice.append(self, range);
        slice
    }

    /// Whether an address may overlap a range that is not empty, or with `ends_only` its ends.
    pub(super) fn may_hold_pointer(&self, range: Range<usize>, ends_only: bool) -> bool {
        let part = |at| matches!(self.tag(at), tag::POINTER | tag::POINTER_REST);
        match ends_only {
            true => {
                self.tag(range.start) == tag::POINTER_REST
                    || self.tag(range.end) == tag::POINTER_REST
            }
            false => !self.tags.is_empty() && range.into_iter().any(part),
        }
    }

    /// The whole addresses that overlap a range, with their offsets.
    pub fn pointers(&self, range: Range<usize>) -> impl Iterator<Item = (usize, Pointer)> {
        let end = if self.tags.is_empty() || range.is_empty() { 0 } else { range.end };
        (range.start.saturating_sub(7)..end).filter_map(|at| Some((at, self.pointer_at(at)?)))
    }

    pub(super) fn pointer_at(&self, at: usize) -> Option<Pointer> {
        let tags = u64::from_le_bytes(self.tags.get(at..at + 8)?.try_into().ok()?);
        let whole = tags & !u64::from_le_bytes([tag::WATCHED; 8]) == tag::WHOLE_POINTER;
        let bytes = self.data.get(at..at + 8).filter(|_| whole)?;
        Some(Pointer(u64::from_le_bytes(bytes.try_into().ok()?)))
    }

    /// Marks the addresses in the block as foreign, and returns them.
    pub fn estrange(&mut self, mark: Mark) -> Vec<Pointer> {
        let found: Vec<(usize, Pointer)> = self.pointers(0..self.len()).collect();
        found.iter().for_each(|(at, _)| self.mark(*at..at + 8, mark));
        found.into_iter().map(|(_, pointer)| pointer).collect()
    }

    /// The terms that it holds, perhaps more than once.
    pub fn terms(&self) -> impl Iterator<Item = TermId> {
        self.cells.values().filter_map(|cell| Some(cell.term?.0))
    }

    /// Rewrites each term. `change` gives a term or a constant.
    pub(super) fn map_terms(&mut self, change: &mut impl FnMut(TermId) -> Value) {
        let cells: Vec<(usize, Cell)> = self.cells.iter().map(|(at, cell)| (*at, *cell)).collect();
        for (at, cell) in cells {
            let Some((term, byte)) = cell.term else { continue };
            let new = change(term);
            self.data[at] = (new.bits >> (8 * byte)) as u8
                & if cell.mark.is_opaque() { !cell.poison } else { 0xff };
            self.set_cell(at, Cell { term: new.term().map(|term| (term, byte)), ..cell });
        }
    }
}

impl Fingerprint for Block {
    /// An address is hashed as a [`Pointer`], and the palette's order does not count.
    fn fingerprint<S: Sink>(&self, sink: &mut S) {
        sink.write_usize(self.len());
        let mut start = 0;
        while start < self.len() {
            if let Some(pointer) = self.pointer_at(start) {
                (0u8, pointer).fingerprint(sink);
                start += 8;
                continue;
            }
            let end = self.end_of_alike(start);
            (1u8, end, self.cell(start)).fingerprint(sink);
            sink.write(&self.data[start..end]);
            start = end;
        }
    }
}

impl Block {
    /// As [`Block::end_of_run`], but runs that differ only in the origin of their poison are one.
    fn end_of_alike(&self, start: usize) -> usize {
        let mark = |at| match self.tag(at) {
            tag::PALETTE..tag::CELL => Some(self.cell(at).mark.without_origin()),
            _ => None,
        };
        let (first, mut end) = (mark(start), self.end_of_run(start));
        while first.is_some() && end < self.len() && mark(end) == first {
            end = self.end_of_run(end);
        }
        end
    }

    /// Where the bytes that are tagged like the one at `start` end.
    fn end_of_run(&self, start: usize) -> usize {
        const STRIDE: usize = 64;
        let tag = self.tag(start);
        if self.tags.is_empty() {
            return self.len();
        } else if tag == tag::CELL || tag == tag::POINTER {
            return start + 1;
        }
        let differs = |other: &u8| (other & !tag::WATCHED) ^ tag;
        let same = |chunk: &&[u8]| chunk.iter().fold(0, |any, other| any | differs(other)) == 0;
        let skipped =
            start + STRIDE * self.tags[start..].chunks_exact(STRIDE).take_while(same).count();
        skipped + self.tags[skipped..].iter().take_while(|other| differs(other) == 0).count()
    }
}

impl csp::Contents for Block {
    fn digest(&self) -> u128 {
        digest(self)
    }
}
