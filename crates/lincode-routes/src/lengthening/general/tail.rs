//! Whether the congruences have any solution that begins with a prefix, by tables for several points at a time.
//!
//! The last points are cut into *blocks*, and a *row* is one congruence. Each way to split a block's points adds a
//! vector to the values of the rows. The block's table is keyed by what that adds to the rows whose last variable lies
//! in the block. So one look-up replaces the backtracking over all points of a block. A prefix is dropped only if no
//! choice of splits meets the rows, and a collision of keys merely lets one pass.

use std::ops::Range;

use lincode_core::costs::tail;
use lincode_core::simd::{Lanes, Simd};
use lincode_core::steering;

use super::congruence::Congruences;
use super::judge::context::Context;
use super::portion::{self, Portion};

/// A key is read eight bytes at a time, and may reach past the last row.
const PADDING: usize = 8;

/// How to cut the points into blocks.
pub struct Blocking {
    /// The ways to split each point.
    splits: Vec<Vec<Vec<Portion>>>,
    /// The points of the blocks that are worth a table.
    blocks: Vec<Range<usize>>,
    /// The work of making the tables, and of a whole search with them.
    pub making: f64,
    pub cost: f64,
}

struct Block {
    /// The rows whose last variable lies in the block.
    rows: Range<usize>,
    /// The first vector of rows that later blocks read.
    first: usize,
    /// The entries with each value of a key's highest bits begin here.
    starts: Vec<u32>,
    shift: u32,
    keys: Vec<u32>,
    /// For each entry, the negative of what it adds to the vectors from the first on.
    changes: Vec<Lanes>,
}

#[derive(Default)]
pub struct Tail {
    blocks: Vec<Block>,
    modulus: u8,
    /// The number of bytes that hold one value for each row, with padding.
    width: usize,
    /// For each block, what it and the later ones must add to the rows.
    needs: Vec<u8>,
}

/// Appends the ways to complete `split` with `left` more columns, at the values from `value` on. It stops once the list
/// is longer than `tail::most_splits`.
fn list_splits(
    context: &Context,
    (point, cap): (usize, usize),
    (value, left): (usize, usize),
    split: &mut Vec<Portion>,
    splits: &mut Vec<Vec<Portion>>,
) {
    let (parent, repetition) = (&context.judge.parent, context.judge.hereditary.repetition);
    if left == 0 && (!parent.is_basis(point) || portion::least_shifts(parent.field, split) & 1 == 1) {
        splits.push(split.clone());
    }
    for value in value..parent.field.q() {
        let least = left.saturating_sub(cap * (parent.field.q() - 1 - value)).max(context.demand.least);
        for count in (least..=left.min(cap)).filter(|count| count.is_multiple_of(repetition)) {
            if splits.len() <= tail::most_splits() {
                split.push(Portion::new(point, value as u8, count));
                list_splits(context, (point, cap), (value + 1, left - count), split, splits);
                split.pop();
            }
        }
    }
}

impl Blocking {
    /// The division into blocks of least expected work, if splits met each row at random. No portion of a point exceeds
    /// its `cap`. None if nearly every prefix has a solution of the congruences, so that tables would not prune.
    pub fn new(
        congruences: &Congruences,
        context: &mut Context,
        cap: impl Fn(usize) -> usize,
    ) -> Option<Self> {
        let parent = &context.judge.parent;
        let (q, count) = (parent.field.q(), parent.point_count());
        if congruences.pivots.iter().flatten().count() < tail::least_rows() {
            return None;
        }
        let (mut splits, mut widths) = (vec![Vec::new(); count], vec![1.0 / (q - 1) as f64]);
        for (point, odds) in congruences.odds(q).enumerate() {
            let all = (0, parent.multiplicities[point]);
            list_splits(context, (point, cap(point)), all, &mut Vec::new(), &mut splits[point]);
            widths.push(widths[point] * splits[point].len() as f64 / odds);
        }
        context.meter.work += tail::blocking(count, splits.iter().map(Vec::len).sum());
        // For each first point of a block: the least work from there to the end, where the best block ends, and the
        // work of its table.
        let mut best = vec![(f64::INFINITY, count, 0.0); count + 1];
        best[count].0 = 0.0;
        for first in
            (0..count).rev().take_while(|&first| (1..=tail::most_splits()).contains(&splits[first].len()))
        {
            let mut entries = 1;
            for end in first + 1..=count {
                entries *= splits[end - 1].len();
                if entries > tail::most_entries() {
                    break;
                }
                let making = tail::table(entries, congruences.chunks) as f64;
                let cost = making + widths[first] * tail::look_up() as f64 + best[end].0;
                best[first] = if cost < best[first].0 { (cost, end, making) } else { best[first] };
            }
        }
        let top = best.iter().position(|best| best.0.is_finite())?;
        let firsts = Vec::from_iter(
            std::iter::successors(Some(top), |&first| Some(best[first].1)).take_while(|&first| first < count),
        );
        // A test must be short, and likely to fail.
        let is_short = |first: usize| {
            let look_ups: f64 =
                firsts.iter().filter(|&&later| later >= first).map(|&later| widths[later]).sum();
            first > 0 && look_ups * tail::look_up() as f64 <= tail::usual_test() * widths[first]
        };
        let firsts = &firsts[firsts.iter().position(|&first| is_short(first))?..];
        firsts.iter().any(|&first| widths[first] > tail::least_gain() * widths[count]).then(|| Blocking {
            blocks: firsts.iter().map(|&first| first..best[first].1).collect(),
            making: firsts.iter().map(|&first| best[first].2).sum(),
            cost: if top == 0 { best[0].0 + widths[count] * tail::solution() } else { f64::INFINITY },
            splits,
        })
    }

    /// For each block, the number of points before it.
    pub fn depths(&self) -> impl Iterator<Item = usize> {
        self.blocks.iter().map(|block| block.start)
    }
}

#[inline(always)]
fn add<S: Simd>(s: S, modulus: u8, a: &[u8; 32], b: &[u8; 32]) -> [u8; 32] {
    let sum = s.add(s.load(a), s.load(b));
    s.store(s.min(sum, s.sub(sum, s.splat(modulus))))
}

#[inline(always)]
fn key(bytes: &[u8], rows: &Range<usize>) -> u32 {
    let mut hash = 0u64;
    for at in rows.clone().step_by(8) {
        let eight = u64::from_le_bytes(*bytes[at..].first_chunk().expect("the rows are padded"));
        let eight = eight << (8 * (at + 8).saturating_sub(rows.end));
        hash = (hash ^ eight ^ eight >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(32);
    }
    steering::cut(hash) as u32
}

impl Tail {
    /// Makes the tables, over the field of `q` elements.
    #[inline(always)]
    pub fn load<S: Simd>(&mut self, s: S, congruences: &Congruences, q: usize, blocking: &Blocking) {
        let rows_before = |point: usize| congruences.pivots[..point * (q - 1)].iter().flatten().count();
        let (count, modulus) = (rows_before(blocking.splits.len()), congruences.modulus as u8);
        let vectors = (count + PADDING).div_ceil(32);
        (self.modulus, self.width) = (modulus, 32 * vectors);
        self.needs.resize((blocking.blocks.len() + 1) * self.width, 0);
        self.blocks.clear();
        for points in &blocking.blocks {
            let mut sums = vec![[0; 32]; vectors];
            for splits in &blocking.splits[points.clone()] {
                let earlier = std::mem::take(&mut sums);
                sums.reserve(earlier.len() * splits.len());
                for split in splits {
                    let mut own = vec![[0; 32]; vectors];
                    for portion in split.iter().filter(|portion| usize::from(portion.value()) < q - 1) {
                        let column =
                            congruences.column(portion.point() * (q - 1) + usize::from(portion.value()));
                        for (sum, &entry) in
                            own.as_flattened_mut().iter_mut().zip(&column.as_flattened()[..count])
                        {
                            *sum = ((usize::from(*sum) + usize::from(entry) * portion.count())
                                % usize::from(modulus)) as u8;
                        }
                    }
                    for (sum, own) in earlier.iter().zip(own.iter().cycle()) {
                        sums.push(add(s, modulus, sum, own));
                    }
                }
            }
            let rows = rows_before(points.start)..rows_before(points.end);
            self.blocks.push(Block::new(s, modulus, rows, &sums, vectors));
        }
    }

    /// False if no splits of the points from `block` on make all rows vanish, whose values so far are `sums`. A test
    /// that exceeds `tail::longest_test` is given up, and returns true.
    #[inline(always)]
    pub fn may_solve<S: Simd>(
        &mut self,
        s: S,
        congruences: &Congruences,
        block: usize,
        sums: &[u16],
        work: &mut u64,
    ) -> bool {
        let first = self.blocks[block].rows.start;
        for (need, &sum) in self.needs[first..self.width].iter_mut().zip(&sums[first..]) {
            *need = congruences.solution(congruences.modulus, sum) as u8;
        }
        let allowed = tail::longest_test() / tail::look_up();
        let mut left = allowed;
        let found = search(s, self.modulus, &self.blocks[block..], &mut self.needs, self.width, &mut left);
        *work += tail::test(sums.len() - first) + (allowed - left) * tail::look_up();
        found
    }
}

impl Block {
    /// `sums` has, for each way to split the block, what it adds to the rows, in this many `vectors`.
    #[inline(always)]
    fn new<S: Simd>(s: S, modulus: u8, rows: Range<usize>, sums: &[[u8; 32]], vectors: usize) -> Self {
        let own = Vec::from_iter(sums.chunks_exact(vectors).map(|sum| key(sum.as_flattened(), &rows)));
        let (bits, first) = (own.len().ilog2() + 3, rows.end / 32);
        let mut starts = vec![0; (1 << bits) + 1];
        own.iter().for_each(|key| starts[(key >> (32 - bits)) as usize] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let (mut keys, mut changes) =
            (vec![0; own.len()], vec![Lanes::default(); own.len() * (vectors - first)]);
        for (&key, sum) in own.iter().zip(sums.chunks_exact(vectors)) {
            let place = &mut starts[(key >> (32 - bits)) as usize];
            *place -= 1;
            keys[*place as usize] = key;
            for (change, sum) in changes[*place as usize * (vectors - first)..].iter_mut().zip(&sum[first..])
            {
                change.0 = s.store(s.sub(s.splat(modulus), s.load(sum)));
            }
        }
        Block { rows, first, starts, shift: 32 - bits, keys, changes }
    }

    /// The entries that may have this `key`.
    #[inline(always)]
    fn entries(&self, key: u32) -> Range<usize> {
        let bucket = (key >> self.shift) as usize;
        self.starts[bucket] as usize..self.starts[bucket + 1] as usize
    }
}

/// Whether splits of the `blocks` can add to the rows the values in the first `width` bytes of `needs`. Also true if
/// the look-ups that are `left` run out.
fn search<S: Simd>(
    s: S,
    modulus: u8,
    blocks: &[Block],
    needs: &mut [u8],
    width: usize,
    left: &mut u64,
) -> bool {
    s.run(
        #[inline(always)]
        || {
            let (block, (own, later)) = (&blocks[0], needs.split_at_mut(width));
            let (sought, old) = (key(own, &block.rows), &own.as_chunks::<32>().0[block.first..]);
            for entry in block.entries(sought).filter(|&entry| block.keys[entry] == sought) {
                let Some(next) = blocks.get(1).filter(|_| *left > 0) else { return true };
                *left -= 1;
                let (new, changes) =
                    (&mut later.as_chunks_mut::<32>().0[block.first..], &block.changes[entry * old.len()..]);
                for ((new, old), change) in new.iter_mut().zip(old).zip(changes) {
                    *new = add(s, modulus, old, &change.0);
                }
                if !next.entries(key(later, &next.rows)).is_empty()
                    && search(s, modulus, &blocks[1..], later, width, left)
                {
                    return true;
                }
            }
            false
        },
    )
}
