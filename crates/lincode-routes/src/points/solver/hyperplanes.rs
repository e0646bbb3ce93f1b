//! How many points of the multiset each hyperplane holds.

use lincode_canon::short::bits;
use lincode_core::costs::points as costs;
use lincode_core::simd::{Lanes, Simd};
use lincode_core::words;

use crate::points::goal::Goal;
use crate::points::space::{Point, Space};

/// In a space of more points, incidences are computed each time and not kept.
const MAX_KEPT: usize = 20_000;

pub struct Hyperplanes {
    words: usize,
    /// After each number of columns, a byte for each hyperplane.
    counts: Vec<Lanes>,
    incidences: Incidences,
    /// The hyperplanes that are being dealt with.
    full: Vec<u32>,
}

/// The hyperplanes through each point, as bits. By duality they have the same numbers as the points on the hyperplane
/// with that point's number, so one table serves both.
struct Incidences {
    /// For each point, one more than the index of its row, or 0.
    places: Vec<u32>,
    rows: Vec<u32>,
    entries: Vec<u8>,
}

impl Incidences {
    #[inline(always)]
    fn of<S: Simd>(&mut self, s: S, space: &Space, point: Point) -> &[u32] {
        let place = match self.places.get(point as usize) {
            Some(&place @ 1..) => place as usize - 1,
            _ => self.compute(s, space, point),
        };
        &self.rows[place * space.words()..][..space.words()]
    }

    #[inline(never)]
    fn compute<S: Simd>(&mut self, s: S, space: &Space, point: Point) -> usize {
        if self.places.is_empty() {
            self.rows.clear();
        }
        let index = self.rows.len() / space.words();
        if let Some(place) = self.places.get_mut(point as usize) {
            *place = index as u32 + 1;
        }
        s.run(
            #[inline(always)]
            || {
                words::fill_projective(s, space.field, space.coordinates(point), &mut self.entries);
                self.entries[space.size..].fill(1);
                for block in &self.entries.as_chunks().0[..space.words()] {
                    self.rows.push(s.equal_mask(s.load(block), s.splat(0)));
                }
            },
        );
        index
    }
}

impl Hyperplanes {
    pub fn new(space: &Space) -> Self {
        let incidences = Incidences {
            places: vec![0; if space.size <= MAX_KEPT { space.size } else { 0 }],
            rows: Vec::new(),
            entries: vec![0; words::projective_room(space.field, space.k)],
        };
        let words = space.words();
        Hyperplanes { words, counts: vec![Lanes::default(); words], incidences, full: vec![0; words] }
    }

    /// Makes `point` the column after the first `n`, and takes the points of each hyperplane that it fills out of
    /// `free`. Returns the work done.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, s: S, goal: &Goal, n: usize, point: Point, free: &mut [u32]) -> u64 {
        let (space, words) = (goal.space(), self.words);
        if self.counts.len() < (n + 2) * words {
            self.counts.resize((n + 2) * words, Lanes::default());
        }
        let (old, new) = self.counts[n * words..].split_at_mut(words);
        let (through, room) = (self.incidences.of(s, space, point), s.splat(goal.room.unwrap_or(0) as u8));
        for (((new, old), &through), full) in new.iter_mut().zip(old).zip(through).zip(&mut self.full) {
            let counts = s.saturating_add(s.load(&old.0), s.and(s.expand(through), s.splat(1)));
            (new.0, *full) = (s.store(counts), s.equal_mask(counts, room) & through);
        }
        costs::hyperplane_counts(words) + self.remove_full(s, space, free)
    }

    #[inline(always)]
    fn remove_full<S: Simd>(&mut self, s: S, space: &Space, points: &mut [u32]) -> u64 {
        let mut work = 0;
        for (start, &full) in (0..).step_by(32).zip(&self.full) {
            for bit in bits(full) {
                let held = self.incidences.of(s, space, start + bit as Point);
                points.iter_mut().zip(held).for_each(|(points, held)| *points &= !held);
                work += if space.size <= MAX_KEPT {
                    costs::kept_hyperplane(self.words)
                } else {
                    costs::fresh_hyperplane(self.words)
                };
            }
        }
        work
    }

    /// The most of the first `n` columns that lie on one hyperplane.
    #[inline(always)]
    pub fn fullest<S: Simd>(&self, s: S, n: usize) -> usize {
        let mut most = s.splat(0);
        for counts in &self.counts[n * self.words..][..self.words] {
            most = s.add(most, s.saturating_sub(s.load(&counts.0), most));
        }
        s.store(most).into_iter().max().map_or(0, usize::from)
    }

    /// Lists the hyperplanes that hold `count` of the first `n` columns.
    #[inline(always)]
    pub fn holding<S: Simd>(&self, s: S, space: &Space, n: usize, count: usize, found: &mut Vec<Point>) {
        found.clear();
        for (start, counts) in (0..).step_by(32).zip(&self.counts[n * self.words..][..self.words]) {
            let places = bits(s.equal_mask(s.load(&counts.0), s.splat(count as u8))).map(|bit| start + bit);
            found.extend(places.filter(|&place| place < space.size).map(|place| place as Point));
        }
    }

    /// Keeps those of `points` that, added to the first `n` columns, leave at most `most` on every hyperplane.
    #[inline(always)]
    pub fn keep_within<S: Simd>(
        &mut self,
        s: S,
        space: &Space,
        n: usize,
        most: usize,
        points: &mut [u32],
    ) -> u64 {
        let most = s.splat(most as u8);
        for (counts, full) in self.counts[n * self.words..].iter().zip(&mut self.full) {
            let counts = s.load(&counts.0);
            if s.equal_mask(s.min(counts, most), counts) != u32::MAX {
                points.fill(0);
                return costs::hyperplane_counts(self.words);
            }
            *full = s.equal_mask(counts, most);
        }
        self.full[self.words - 1] &= u32::MAX >> (32 * self.words - space.size);
        costs::hyperplane_counts(self.words) + self.remove_full(s, space, points)
    }
}
