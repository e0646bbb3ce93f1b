//! Finding short binary rows, 256 at a time.
//!
//! Once some rows are placed, each coset c of their span in the parent has a set S(c): the fillings of the new columns
//! that keep all words of c in their windows. Placing the row r for the coset b merges the cosets c and c + b, whose
//! set is then the v in S(c) with v + r in S(c + b). So a set comes from two of the previous depth, in one pass. It is
//! made only when it is needed.

use std::collections::hash_map::Entry;
use std::ops::{Range, RangeInclusive};
use std::sync::LazyLock;

use lincode_core::dispatch;
use lincode_core::simd::{Isa, Simd};
use rustc_hash::FxHashMap;

use super::base::{BASE_ROWS, Base, Block, checks};
use super::new_points::Cell;
use super::row_set::{RowSet, Translation};
use super::windows::Windows;
use lincode_core::costs::residual;

/// The most blocks that are cached for choices of the first rows, which may come again.
const REMEMBERED: usize = 1 << 21;

/// Whether this solver applies to a parent with this many `rows`. That decides the order in which rows are found, and
/// so is part of the parent rule.
pub fn fits(q: usize, windows: &Windows, rows: usize) -> bool {
    let bits = windows.w.saturating_sub(checks(windows));
    q == 2 && rows > BASE_ROWS && bits <= 22 && bits.max(8) + rows <= 31
}

/// Masks for the sorted rows, whose zeros come first within each cell. Entry `[joined][above]` is the set of the sorted
/// low bytes of an index. Bit j of `joined` says that bits j and j + 1 lie in one cell, and `above` is bit 8 of the
/// index.
static SORTED: LazyLock<Vec<[Block; 2]>> = LazyLock::new(|| {
    let block =
        |joined: usize, above: usize| Block::of(|byte| (byte | above << 8) >> 1 & !byte & joined == 0);
    (0..256).map(|joined| [block(joined, 0), block(joined, 1)]).collect()
});

/// The sets at one depth, which is a number of placed rows.
#[derive(Default)]
struct DepthSets {
    /// By the coset, whose lowest bit is the next row.
    sets: Vec<RowSet>,
    /// The sets with numbers from 1 to below this power of two are made; 0 if one of them is empty.
    made: usize,
    /// The next row with the index 0.
    origin: u32,
    /// The index of the last row.
    index: u32,
    /// Bit j says that the columns of bits j and j + 1 agree so far: in a row, and in an index.
    joined: [u32; 2],
}

/// What the sets are made from.
#[derive(Clone, Copy)]
pub struct Parent<'a> {
    /// The weights of all words of the parent, by their indices as in the flag.
    pub weights: &'a [u16],
    pub windows: &'a Windows,
}

#[derive(Default)]
pub struct Masks {
    isa: Isa,
    bases: Vec<Base>,
    /// The index in `bases`, by the lengths of the parent and of a row, and by the first rows.
    numbers: FxHashMap<(usize, usize, [u32; BASE_ROWS]), usize>,
    /// The number of blocks that the `bases` cache.
    memory: usize,
    /// The index of the base in use.
    base: usize,
    /// By the number of rows placed after the first [`BASE_ROWS`].
    depths: Vec<DepthSets>,
    /// The work since the caller last took it.
    pub work: u64,
}

/// A clone has memory of its own.
impl Clone for Masks {
    fn clone(&self) -> Self {
        Masks::default()
    }
}

#[inline(always)]
fn joined(before: u32, row: u32) -> u32 {
    before & !(row ^ row >> 1)
}

impl Masks {
    /// Begins with the first rows, which make these `cells`.
    pub fn start(&mut self, parent: Parent, cells: &[Cell]) {
        let row = |i: usize| {
            let ones = |cell: &Cell| ((1 << cell.size) - 1) * (cell.point >> (BASE_ROWS - 1 - i) & 1);
            cells.iter().fold(0, |row, cell| row << cell.size | ones(cell))
        };
        let (rows, windows) = (std::array::from_fn(row), parent.windows);
        if self.memory > REMEMBERED {
            self.memory = 0;
            self.bases.clear();
            self.numbers.clear();
        }
        self.base = match self.numbers.entry((windows.length(), windows.w, rows)) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(place) => {
                let base = Base::new(rows, windows);
                (self.memory, self.work) =
                    (self.memory + base.memory(), self.work + residual::sphere(base.blocks(), 4));
                self.bases.push(base);
                *place.insert(self.bases.len() - 1)
            }
        };
        let (base, cosets) = (&self.bases[self.base], parent.weights.len() >> BASE_ROWS);
        self.depths.resize_with(self.depths.len().max(cosets.ilog2() as usize + 1), DepthSets::default);
        for (depth, depth_sets) in self.depths.iter_mut().enumerate().take(cosets.ilog2() as usize) {
            depth_sets.sets.resize_with(depth_sets.sets.len().max(cosets >> depth), RowSet::default);
            depth_sets.origin = base.origin(&parent.weights[1 << (BASE_ROWS + depth)..]);
        }
        let ones = (1u32 << windows.w) - 1;
        let all = [ones >> 1, base.index(ones) >> 1];
        self.depths[0].made = 1;
        self.depths[0].joined =
            rows.into_iter().fold(all, |[a, b], row| [joined(a, row), joined(b, base.index(row))]);
    }

    /// Lists the rows that may follow the `placed` ones, with their indices. Within each cell their zeros come first.
    pub fn list(&mut self, parent: Parent, placed: usize, rows: &mut Vec<(u32, u32)>) {
        rows.clear();
        if dispatch!(self.isa, s => self.has_rows(s, parent, placed - BASE_ROWS)) {
            self.any(placed - BASE_ROWS, |_, row, index| {
                rows.push((row, index));
                false
            });
        }
    }

    /// Places one of the rows that [`Masks::list`] gives after the `placed` ones.
    #[inline(always)]
    pub fn place(&mut self, placed: usize, (row, index): (u32, u32)) {
        let [a, b] = self.depths[placed - BASE_ROWS].joined;
        let depth_sets = &mut self.depths[placed - BASE_ROWS + 1];
        (depth_sets.made, depth_sets.index, depth_sets.joined) =
            (1, index, [joined(a, row), joined(b, index)]);
    }

    /// `false` only if the rows that are placed lead to no solution. It gives up once its work passes `limit`.
    pub fn may_lead_on(&mut self, parent: Parent, placed: usize, limit: u64) -> bool {
        dispatch!(self.isa, s => self.looks_fertile(s, parent, placed, limit))
    }

    #[inline(always)]
    fn looks_fertile<S: Simd>(&mut self, s: S, parent: Parent, placed: usize, limit: u64) -> bool {
        1 << placed == parent.weights.len()
            || self.work > limit
            || self.has_rows(s, parent, placed - BASE_ROWS) && self.has_fertile_row(s, parent, placed, limit)
    }

    fn has_fertile_row<S: Simd>(&mut self, s: S, parent: Parent, placed: usize, limit: u64) -> bool {
        // A row and its complement are one choice. Both are listed, unless the first cell stays whole.
        let (depth, w) = (placed - BASE_ROWS, parent.windows.w as u32);
        let cells = self.depths[depth].joined[0];
        let (first, mut middle, mut low) = (w - 1 - (cells << (32 - w) << 1).leading_ones(), 0, 0);
        while first < w - 1 && low < w && middle == 0 {
            let size = (cells >> low).trailing_ones() + 1;
            (middle, low) = ((size & 1) << (low + size / 2), low + size);
        }
        s.run(
            #[inline(always)]
            || {
                self.any(
                    depth,
                    #[inline(always)]
                    |masks, row, index| {
                        (row >> first == 0 || row & middle == 0) && {
                            masks.place(placed, (row, index));
                            masks.looks_fertile(s, parent, placed + 1, limit)
                        }
                    },
                )
            },
        )
    }

    /// Whether `holds` is true for one of the next rows, whose set must be made. It ends early once some set of this
    /// depth is empty.
    #[inline(always)]
    fn any(&mut self, depth: usize, mut holds: impl FnMut(&mut Self, u32, u32) -> bool) -> bool {
        let DepthSets { ref sets, joined: [cells, indices], origin, .. } = self.depths[depth];
        let (count, sorted) = (sets[1].count, &SORTED[indices as usize & 255]);
        self.work += residual::scan(count);
        for number in 0..count {
            let set = &self.depths[depth].sets[1];
            let high = set.live[number];
            if high >> 1 & !high & indices >> 8 != 0 {
                continue;
            }
            let (own, sorted) = (set.blocks[high as usize].0, &sorted[high as usize & 1].0);
            let mut quarters: [u64; 4] = std::array::from_fn(|at| {
                u64::from_le_bytes(own.as_chunks().0[at]) & u64::from_le_bytes(sorted.as_chunks().0[at])
            });
            // One loop for all four, as the end of each is hard to predict.
            let mut used = quarters.iter().rfold(0u32, |used, &bits| used << 1 | u32::from(bits != 0));
            while used != 0 {
                let quarter = used.trailing_zeros();
                let bits = &mut quarters[quarter as usize & 3];
                let index = high << 8 | quarter << 6 | bits.trailing_zeros();
                *bits &= *bits - 1;
                used ^= u32::from(*bits == 0) << quarter;
                let row = self.bases[self.base].row(origin, index);
                if row >> 1 & !row & cells == 0 && holds(self, row, index) {
                    return true;
                } else if self.depths[depth].made == 0 {
                    return false;
                }
            }
        }
        false
    }

    /// Makes the set of the next rows. False if that or another is found empty, as every coset needs a row.
    #[inline(always)]
    fn has_rows<S: Simd>(&mut self, s: S, parent: Parent, depth: usize) -> bool {
        // The cosets from 2^j to 2^(j+1) come from those from 2^(j+1) to 2^(j+2) of the level above.
        let mut top = depth + 1;
        while top > 0 && self.depths[top - 1].made <= 1 << (depth + 1 - top) {
            top -= 1;
            if self.depths[top].made == 0 {
                return self.give_up(top..=depth);
            }
        }
        for own in top..=depth {
            let cosets = 1 << (depth - own)..2 << (depth - own);
            self.depths[own].made = cosets.end;
            if !if own == 0 { self.intersect(s, parent, cosets) } else { self.merge(s, own, cosets) } {
                return self.give_up(own..=depth);
            }
        }
        true
    }

    #[inline(always)]
    fn give_up(&mut self, depths: RangeInclusive<usize>) -> bool {
        self.depths[depths].iter_mut().for_each(|depth_sets| depth_sets.made = 0);
        false
    }

    /// Makes the sets of these `cosets` at depth 0, from the base. False as soon as one is empty.
    #[inline(never)]
    fn intersect<S: Simd>(&mut self, s: S, parent: Parent, mut cosets: Range<usize>) -> bool {
        let (base, sets) = (&mut self.bases[self.base], &mut self.depths[0].sets);
        let (blocks, memory) = (base.blocks(), base.memory());
        let are_filled = cosets.all(|coset| {
            let (parts, work) = base.sets(&parent.weights[coset << BASE_ROWS..], parent.windows);
            s.run(
                #[inline(always)]
                || sets[coset].intersect(s, &parts),
            );
            self.work += work + residual::intersection(blocks);
            sets[coset].count > 0
        });
        self.memory += base.memory() - memory;
        are_filled
    }

    /// Makes the sets of these `cosets` at a later `depth`, from those of the previous one. False as soon as one is
    /// empty.
    #[inline(always)]
    fn merge<S: Simd>(&mut self, s: S, depth: usize, cosets: Range<usize>) -> bool {
        let [above, DepthSets { sets, index, .. }, ..] = &mut self.depths[depth - 1..] else {
            unreachable!()
        };
        let (by, pairs) = (Translation::new(s, *index), &above.sets.as_chunks().0[cosets.clone()]);
        for (set, [kept, moved]) in sets[cosets].iter_mut().zip(pairs) {
            self.work += residual::merge(set.merge(kept, moved, by));
            if set.count == 0 {
                return false;
            }
        }
        true
    }
}

/// Writes how `row` splits the `cells`.
pub fn split(cells: &[Cell], mut row: u32, split: &mut Vec<u16>) {
    split.resize(2 * cells.len(), 0);
    for (cell, own) in cells.iter().zip(split.as_chunks_mut().0).rev() {
        let ones = (row.trailing_ones() as u16).min(cell.size);
        (*own, row) = ([cell.size - ones, ones], row >> cell.size);
    }
}
