//! Listing the syndromes that are worth judging.

use lincode_canon::short::bits;
use lincode_core::simd::{Lanes, Simd};

use super::distances::{self, Distances};
use super::light::{Light, Scorer};
use super::shape::Shape;
use super::shift::Shift;
use super::twins::Twins;
use lincode_search::path::Path;

/// What a scan needs to know of a parent.
pub struct Subject<'a> {
    pub columns: &'a [u32],
    pub redundancy: usize,
    pub twins: &'a Twins,
    /// For the two least weights, a lower bound on how many of the parent's words are non-zero in each column; none to
    /// leave all of key 2 to the judge.
    pub covers: Option<[Lanes; 2]>,
}

#[derive(Default)]
pub struct Scan {
    distances: Path<Vec<Lanes>, u32>,
    light: Path<Light, u32>,
    /// Pairs of repeated checks. The higher may be set in a syndrome only if the lower is.
    pairs: Vec<(usize, usize)>,
    bars: [Lanes; 32],
    /// The syndromes that [`Scan::run`] lists are at its start.
    pub survivors: Vec<u32>,
}

impl Scan {
    /// Lists, ascending, the syndromes that are far enough from the parent and sorted within repeated checks. It
    /// may leave out those that a simple point of the parent beats by key 2. Returns their number.
    #[inline(always)]
    pub fn run<S: Simd>(&mut self, s: S, shape: Shape, parent: Subject, blended: bool) -> usize {
        let Subject { columns, redundancy, twins, covers } = parent;
        let (&last, rows) = columns[redundancy..].split_last().expect("a parent has a row");
        let distances =
            self.distances.table(Distances { s, shape, redundancy }, redundancy, rows.len(), rows);
        let mut light = None;
        if let Some([first, second]) = covers {
            let table =
                self.light.table(Scorer { s, shape, redundancy, blended }, redundancy, rows.len(), rows);
            for (j, bar) in self.bars.iter_mut().enumerate().take(columns.len()) {
                let is_simple = (!twins.repeated >> j & 1) as u8;
                bar.0 = s.store(s.splat(is_simple * table.bar([first.0[j], second.0[j]])));
            }
            light = Some(&*table);
        }
        let mut live = u32::MAX >> 32usize.saturating_sub(1 << (redundancy - shape.even));
        self.pairs.clear();
        for checks in twins.repeated_points().iter().map(|class| class & ((1 << redundancy) - 1)) {
            for (low, high) in bits(checks).zip(bits(checks).skip(1)) {
                match low >= shape.even && high < 5 + shape.even {
                    true => live &= shape.having_bit(0, low) | !shape.having_bit(0, high),
                    false => self.pairs.push((low, high)),
                }
            }
        }
        if self.survivors.len() < 32 * distances.len() + 32 {
            self.survivors = vec![0; 32 * distances.len() + 32];
        }
        let (shift, needed) = (Shift::new(s, shape.index(last as usize)), (shape.d - 1 - shape.even) as u8);
        let mut count = 0;
        for block in 0..distances.len() {
            let mut open = live;
            for &(low, high) in &self.pairs {
                open &= shape.having_bit(block, low) | !shape.having_bit(block, high);
            }
            if open == 0 {
                continue;
            }
            let mut lost = s.saturating_sub(s.splat(needed), distances::extended(s, distances, shift, block));
            if let Some(light) = light {
                lost = s.or(lost, light.beaten(s, shift, block, &self.bars));
            }
            open &= s.equal_mask(lost, s.splat(0));
            // Writing four at a time, needed or not, spares most of the branches that cannot be predicted.
            let found = open.count_ones() as usize;
            for four in self.survivors[count..][..32].as_chunks_mut::<4>().0 {
                for index in four {
                    *index = 32 * block as u32 + open.trailing_zeros();
                    open &= open.wrapping_sub(1);
                }
                if open == 0 {
                    break;
                }
            }
            count += found;
        }
        if shape.even == 1 {
            self.survivors[..count].iter_mut().for_each(|index| *index = Shape::odd_column(*index));
        }
        count
    }
}
