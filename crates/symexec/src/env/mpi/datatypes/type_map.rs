//! Putting copies of datatypes together into a new one.

use super::datatype::{Datatype, Segment};

/// The most stretches of one basic type in a datatype.
pub const MOST_SEGMENTS: usize = 1 << 21;

/// A datatype has too many segments, or a size or a bound that 64 bits do not hold.
pub struct TooLarge;

pub type Built<T = ()> = Result<T, TooLarge>;

pub fn times(a: i64, b: i64) -> Built<i64> {
    a.checked_mul(b).ok_or(TooLarge)
}

fn sum(a: i64, b: i64) -> Built<i64> {
    // Half the range is kept free, so that the distance between any two bounds fits.
    a.checked_add(b).filter(|sum| sum.unsigned_abs() < 1 << 62).ok_or(TooLarge)
}

/// One end of a datatype. An end that the program has set wins over those that follow from data.
#[derive(Clone, Copy, Default)]
struct Bound {
    natural: Option<i64>,
    marked: Option<i64>,
}

impl Bound {
    fn extend(&mut self, at: i64, marked: bool, outer: fn(i64, i64) -> i64) {
        let end = if marked { &mut self.marked } else { &mut self.natural };
        *end = Some(end.map_or(at, |end| outer(end, at)));
    }

    fn get(self) -> Option<i64> {
        self.marked.or(self.natural)
    }
}

#[derive(Default)]
pub struct TypeMap {
    segments: Vec<Segment>,
    size: i64,
    lower: Bound,
    upper: Bound,
}

impl TypeMap {
    /// Adds `count` copies side by side, the first at a displacement in bytes.
    pub fn add(&mut self, datatype: &Datatype, at: i64, count: i64) -> Built {
        self.add_strided(datatype, at, count, datatype.extent)
    }

    pub fn add_strided(&mut self, datatype: &Datatype, at: i64, count: i64, stride: i64) -> Built {
        if count == 0 || datatype.size == 0 && datatype.marked == [false; 2] {
            return Ok(());
        }
        self.size = sum(self.size, times(datatype.size as i64, count)?)?;
        for start in [at, sum(at, times(count - 1, stride)?)?] {
            let lower = sum(start, datatype.lower_bound)?;
            self.lower.extend(lower, datatype.marked[0], i64::min);
            self.upper.extend(sum(lower, datatype.extent)?, datatype.marked[1], i64::max);
        }
        match *datatype.segments {
            [] => Ok(()),
            [only] if only.bytes() as i64 == stride => {
                self.push(Segment { count: only.count * count as u64, ..only }, at)
            }
            _ => (0..count).try_for_each(|copy| {
                let at = at + copy * stride;
                datatype.segments.iter().try_for_each(|segment| self.push(*segment, at))
            }),
        }
    }

    fn push(&mut self, segment: Segment, at: i64) -> Built {
        let segment = Segment { offset: sum(at, segment.offset)?, ..segment };
        sum(segment.offset, segment.bytes() as i64)?;
        match self.segments.last_mut() {
            Some(last) if last.end() == segment.offset && last.basic == segment.basic => {
                last.count += segment.count;
            }
            _ => self.segments.push(segment),
        }
        if self.segments.len() > MOST_SEGMENTS { Err(TooLarge) } else { Ok(()) }
    }

    /// Sets both bounds, whatever they were.
    pub fn resize(&mut self, lower: i64, extent: i64) -> Built {
        (self.lower.marked, self.upper.marked) = (Some(sum(lower, 0)?), Some(sum(lower, extent)?));
        Ok(())
    }

    /// Rounds the extent up to the strictest alignment, as C does with a struct.
    pub fn pad(&mut self) {
        let alignment = self.segments.iter().map(|segment| segment.basic.alignment()).max();
        if let (Some(lower), Some(upper), Some(alignment)) =
            (self.lower.get(), &mut self.upper.natural, alignment)
        {
            *upper += (lower - *upper).rem_euclid(alignment as i64);
        }
    }

    pub fn finish(self) -> Datatype {
        let lower_bound = self.lower.get().unwrap_or(0);
        Datatype {
            lower_bound,
            extent: self.upper.get().unwrap_or(0) - lower_bound,
            marked: [self.lower, self.upper].map(|bound| bound.marked.is_some()),
            ..Datatype::new(self.segments)
        }
    }
}
