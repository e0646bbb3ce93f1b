//! Key 2 at the two least weights, for 32 syndromes at once.
//!
//! A *score* is min(255, 16 a + b), where a counts some vectors of one weight and b those of the next allowed weight.
//! Such a score is called *blended*. Scores add up as the counts do, so one pass makes a child's table from its
//! parent's. Where the counts are too large to share a byte, a score is a alone.

use lincode_core::simd::{Lanes, Simd};

use super::shape::Shape;
use super::shift::{ONES, Shift};
use lincode_search::path::Builder;

const SCALE: u8 = 16;

/// By plane, block of 32 syndromes and column: the score of the vectors with each syndrome that are zero in the column.
/// An extra column has the score of all vectors with the syndrome. Plane t is for the weight d - 1 - t, and syndromes
/// are indexed as [`Shape::index`] says.
#[derive(Default)]
pub struct Light {
    scores: Vec<Lanes>,
    planes: usize,
    blocks: usize,
    columns: usize,
    blended: bool,
}

impl Light {
    #[inline(always)]
    fn row(&self, plane: usize, block: usize) -> &[Lanes] {
        &self.scores[(plane * self.blocks + block) * (self.columns + 1)..][..=self.columns]
    }

    /// Makes room for the planes that are read, here or in the tables made from this one, and are not all zero.
    #[inline(always)]
    fn reshape(&mut self, shape: Shape, blocks: usize, columns: usize, blended: bool) {
        (self.blocks, self.columns, self.blended) = (blocks, columns, blended);
        self.planes = (shape.longest - columns).min(shape.d + 1 + shape.even);
        self.scores.resize(self.scores.len().max(self.planes * blocks * (columns + 1)), Lanes::default());
    }

    /// The score below which a column beats the new point by key 2. `covers` are the numbers of the parent's words of
    /// the two least weights that are non-zero in the column. A lower score means that a < `covers[0]`, or that a =
    /// `covers[0]` and b < `covers[1]`.
    #[inline(always)]
    pub fn bar(&self, covers: [u8; 2]) -> u8 {
        if self.blended {
            covers[0].saturating_mul(SCALE).saturating_add(covers[1].min(SCALE))
        } else {
            covers[0]
        }
    }

    /// Non-zero for the syndromes of `block` at which some column's score is below its bar, in the code that also has
    /// the column that `shift` adds.
    #[inline(always)]
    pub fn beaten<S: Simd>(&self, s: S, shift: Shift<S>, block: usize, bars: &[Lanes; 32]) -> S::Vector {
        let (without, with, last) = (self.row(0, block), self.row(1, shift.source(block)), self.columns);
        let mut beaten = s.saturating_sub(s.load(&bars[last % 32].0), s.load(&without[last].0));
        for ((without, with), bar) in without[..last].iter().zip(with).zip(bars) {
            let score = s.saturating_add(s.load(&without.0), shift.apply(with));
            beaten = s.or(beaten, s.saturating_sub(s.load(&bar.0), score));
        }
        beaten
    }
}

pub struct Scorer<S> {
    pub s: S,
    pub shape: Shape,
    pub redundancy: usize,
    pub blended: bool,
}

impl<S: Simd> Builder for Scorer<S> {
    type Table = Light;
    type Entry = u32;

    /// In the code of the unit vectors alone, each syndrome has one vector: itself.
    #[inline(always)]
    fn start(&mut self, table: &mut Light) {
        let Scorer { s, shape, redundancy, blended } = *self;
        table.reshape(shape, shape.blocks(redundancy), redundancy, blended);
        let rows = table.scores.chunks_exact_mut(redundancy + 1).take(table.planes * table.blocks);
        for (at, row) in rows.enumerate() {
            let (plane, block) = (at / table.blocks, at % table.blocks);
            // The weight of each index, offset so that it equals d where it is the first weight that this plane counts.
            let weights = s.add(s.load(&ONES), s.splat((block.count_ones() as usize + plane + 1) as u8));
            let mut scores = [s.splat(0); 2];
            for (low_bit, score) in scores.iter_mut().enumerate().take(1 + shape.even) {
                let first = s.expand(s.equal_mask(weights, s.splat((shape.d - low_bit) as u8)));
                let second =
                    s.expand(s.equal_mask(weights, s.splat((shape.d + 1 + shape.even - low_bit) as u8)));
                let (high, low) = if blended { (SCALE, 1) } else { (1, 0) };
                *score = s.or(s.and(first, s.splat(high)), s.and(second, s.splat(low)));
            }
            let all = s.or(scores[0], scores[1]);
            for (column, lanes) in row.iter_mut().enumerate() {
                let avoiding = s.and(all, s.expand(!shape.having_bit(block, column)));
                lanes.0 = s.store(if column < shape.even { scores[0] } else { avoiding });
            }
            row[redundancy].0 = s.store(all);
        }
    }

    #[inline(always)]
    fn extend(&mut self, table: &mut Light, source: &Light, column: &[u32]) {
        let (s, old) = (self.s, source.columns);
        let shift = Shift::new(s, self.shape.index(column[0] as usize));
        table.reshape(self.shape, source.blocks, old + 1, source.blended);
        let planes = table.scores.chunks_exact_mut(source.blocks * (old + 2)).take(table.planes);
        for (plane, rows) in planes.enumerate() {
            for (block, new) in rows.chunks_exact_mut(old + 2).enumerate() {
                let without = source.row(plane, block);
                if plane + 1 < source.planes {
                    let with = source.row(plane + 1, shift.source(block));
                    for ((new, without), with) in new.iter_mut().zip(without).zip(with) {
                        new.0 = s.store(s.saturating_add(s.load(&without.0), shift.apply(with)));
                    }
                } else {
                    new[..=old].copy_from_slice(without);
                }
                (new[old], new[old + 1]) = (without[old], new[old]);
            }
        }
    }

    fn memory(table: &Light) -> Option<usize> {
        Some(table.scores.len())
    }
}
