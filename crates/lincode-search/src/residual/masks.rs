//! Finding short binary rows, 256 at a time.
//!
//! Once some rows are placed, each coset of their span in the parent has a set of rows that suit all its words. Placing
//! the row r for the coset b merges the cosets c and c + b, and leaves the v in the set of c for which v + r is in that
//! of c + b. So a set comes from two of the level above, in one pass. It is made only when it is needed.

use std::collections::hash_map::Entry;
use std::sync::LazyLock;

use lincode_core::dispatch;
use lincode_core::simd::{Isa, Simd};
use rustc_hash::FxHashMap;

use super::base::{BASE_ROWS, Base, Block, checks};
use super::level::Cell;
use super::windows::Windows;
use lincode_core::costs::residual;

/// The most blocks that are remembered for first rows that may come again.
const REMEMBERED: usize = 1 << 21;

/// Whether sets serve for so many `rows`. It decides the order of the rows, and so belongs to the rule.
pub fn fits(q: usize, windows: &Windows, rows: usize) -> bool {
    let bits = windows.w.saturating_sub(checks(windows));
    q == 2 && rows > BASE_ROWS && bits <= 22 && bits.max(8) + rows <= 31
}

/// For the bits that lie in one cell with the next higher bit, and for the bit above the byte: the bytes in whose cells
/// the zeros come first.
static SORTED: LazyLock<Vec<[Block; 2]>> = LazyLock::new(|| {
    let block =
        |joined: usize, above: usize| Block::of(|byte| (byte | above << 8) >> 1 & !byte & joined == 0);
    (0..256).map(|joined| [block(joined, 0), block(joined, 1)]).collect()
});

/// For each number below 8, and each half of a byte: where its bits go if that number is added to their places.
static MOVES: LazyLock<[[Block; 2]; 8]> = LazyLock::new(|| {
    let moved =
        |byte: usize, step: usize| (0..8).fold(0, |bits, j| bits | (byte as u8 >> j & 1) << (j ^ step));
    std::array::from_fn(|step| {
        [0, 4].map(|half| Block(std::array::from_fn(|i| moved((i % 16) << half, step))))
    })
});

const PLACES: [u8; 32] = {
    let (mut places, mut at) = ([0; 32], 0);
    while at < 32 {
        (places[at], at) = (at as u8, at + 1);
    }
    places
};

#[derive(Default)]
struct Set {
    /// That of its level when it was made.
    stamp: u64,
    blocks: Vec<Block>,
    /// The blocks that are not empty are its first `count`.
    live: Vec<u32>,
    count: usize,
}

impl Set {
    #[inline(always)]
    fn clear(&mut self, blocks: usize) {
        for &at in &self.live[..self.count] {
            self.blocks[at as usize] = Block::default();
        }
        if self.blocks.len() < blocks {
            self.blocks.resize(blocks, Block::default());
            self.live.resize(blocks, 0);
        }
    }

    /// Becomes the `block` of each of the `places`, and empty elsewhere. It must have been cleared.
    #[inline(always)]
    fn fill<S: Simd>(&mut self, s: S, places: impl Iterator<Item = u32>, block: impl Fn(usize) -> S::Vector) {
        let (blocks, live, mut count) = (&mut self.blocks[..], &mut self.live[..], 0);
        for at in places {
            let own = block(at as usize);
            (blocks[at as usize], live[count]) = (Block(s.store(own)), at);
            count += usize::from(s.equal_mask(own, s.splat(0)) != u32::MAX);
        }
        self.count = count;
    }
}

/// The sets once so many rows are placed.
#[derive(Default)]
struct Storey {
    stamp: u64,
    /// By the coset, whose lowest bit is the next row.
    sets: Vec<Set>,
    /// The index of the last row.
    index: u32,
    /// Bit j says that the columns of bits j and j + 1 agree so far: in a row, and in an index.
    joined: [u32; 2],
}

/// What the sets are made from.
#[derive(Clone, Copy)]
pub struct Parent<'a> {
    /// Of all words, by their indices as in the flag.
    pub weights: &'a [u16],
    pub windows: &'a Windows,
}

#[derive(Default)]
pub struct Masks {
    isa: Isa,
    bases: Vec<Base>,
    /// By the lengths of the parent and of a row, and by the first rows.
    numbers: FxHashMap<(usize, usize, [u32; BASE_ROWS]), usize>,
    /// The blocks that they remember.
    memory: usize,
    /// The one in use.
    base: usize,
    /// From the level of the base on.
    storeys: Vec<Storey>,
    stamp: u64,
    /// Since it was last taken.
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
        self.storeys.resize_with(self.storeys.len().max(cosets.ilog2() as usize + 1), Storey::default);
        for (depth, storey) in self.storeys.iter_mut().enumerate() {
            storey.sets.resize_with(storey.sets.len().max(cosets >> depth), Set::default);
        }
        let ones = (1u32 << windows.w) - 1;
        let all = [ones >> 1, base.index(ones) >> 1];
        self.stamp += 1;
        self.storeys[0].stamp = self.stamp;
        self.storeys[0].joined =
            rows.into_iter().fold(all, |[a, b], row| [joined(a, row), joined(b, base.index(row))]);
    }

    /// Lists the rows that may follow so many others, with their indices. Within each cell their zeros come first.
    pub fn list(&mut self, parent: Parent, placed: usize, rows: &mut Vec<(u32, u32)>) {
        rows.clear();
        self.any(parent, placed - BASE_ROWS, &mut |_, row, index| {
            rows.push((row, index));
            false
        });
    }

    /// Places one of the rows that may follow so many others.
    #[inline(always)]
    pub fn place(&mut self, placed: usize, (row, index): (u32, u32)) {
        let [a, b] = self.storeys[placed - BASE_ROWS].joined;
        let storey = &mut self.storeys[placed - BASE_ROWS + 1];
        self.stamp += 1;
        (storey.stamp, storey.index, storey.joined) = (self.stamp, index, [joined(a, row), joined(b, index)]);
    }

    /// `false` only if the rows that are placed lead to no solution. It gives up once its work passes `limit`.
    pub fn may_lead_on(&mut self, parent: Parent, placed: usize, limit: u64) -> bool {
        if 1 << placed == parent.weights.len() || self.work > limit {
            return true;
        }
        // A row and its complement are one choice. Both are listed, unless the first cell stays whole.
        let (depth, w) = (placed - BASE_ROWS, parent.windows.w as u32);
        let cells = self.storeys[depth].joined[0];
        let (first, mut middle, mut low) = (w - 1 - (cells << (32 - w) << 1).leading_ones(), 0, 0);
        while low < w && middle == 0 {
            let size = (cells >> low).trailing_ones() + 1;
            (middle, low) = ((size & 1) << (low + size / 2), low + size);
        }
        self.any(parent, depth, &mut |masks, row, index| {
            (row >> first == 0 || row & middle == 0) && {
                masks.place(placed, (row, index));
                masks.may_lead_on(parent, placed + 1, limit)
            }
        })
    }

    /// Whether `holds` for one of the next rows.
    #[inline(always)]
    fn any(
        &mut self,
        parent: Parent,
        depth: usize,
        holds: &mut impl FnMut(&mut Self, u32, u32) -> bool,
    ) -> bool {
        self.make(parent, depth, 1);
        let Storey { sets, joined: [cells, indices], .. } = &self.storeys[depth];
        let (count, cells, indices) = (sets[1].count, *cells, *indices);
        if count == 0 {
            return false;
        }
        let origin = self.bases[self.base].origin(&parent.weights[1 << (BASE_ROWS + depth)..]);
        let sorted = &SORTED[indices as usize & 255];
        self.work += residual::scan(count);
        for number in 0..count {
            let set = &self.storeys[depth].sets[1];
            let high = set.live[number];
            if high >> 1 & !high & indices >> 8 != 0 {
                continue;
            }
            let (block, sorted) = (set.blocks[high as usize], &sorted[high as usize & 1]);
            for (quarter, (own, sorted)) in
                (0..).zip(block.0.as_chunks().0.iter().zip(sorted.0.as_chunks().0))
            {
                let mut bits = u64::from_le_bytes(*own) & u64::from_le_bytes(*sorted);
                while bits != 0 {
                    let index = high << 8 | quarter << 6 | bits.trailing_zeros();
                    let row = self.bases[self.base].row(origin, index);
                    bits &= bits - 1;
                    if row >> 1 & !row & cells == 0 && holds(self, row, index) {
                        return true;
                    }
                }
            }
        }
        false
    }

    #[inline(always)]
    fn make(&mut self, parent: Parent, depth: usize, coset: usize) {
        let storey = &self.storeys[depth];
        if storey.sets[coset].stamp != storey.stamp {
            if depth == 0 { self.intersect(parent, coset) } else { self.merge(parent, depth, coset) }
        }
    }

    fn intersect(&mut self, parent: Parent, coset: usize) {
        let (base, Storey { sets, stamp, .. }) = (&mut self.bases[self.base], &mut self.storeys[0]);
        let (blocks, memory, set) = (base.blocks(), base.memory(), &mut sets[coset]);
        let (parts, work) = base.sets(&parent.weights[coset << BASE_ROWS..], parent.windows);
        (self.work, set.stamp) = (self.work + work + residual::intersection(blocks), *stamp);
        dispatch!(self.isa, s => {
            set.clear(blocks);
            set.fill(s, 0..blocks as u32, #[inline(always)] |at| {
                let mut all = s.splat(255);
                for part in parts {
                    all = s.and(all, s.load(&part[at].0));
                }
                all
            })
        });
        self.memory += base.memory() - memory;
    }

    fn merge(&mut self, parent: Parent, depth: usize, coset: usize) {
        self.make(parent, depth - 1, 2 * coset);
        let is_empty = self.storeys[depth - 1].sets[2 * coset].count == 0;
        if !is_empty {
            self.make(parent, depth - 1, 2 * coset + 1);
        }
        let [above, Storey { sets, stamp, index, .. }, ..] = &mut self.storeys[depth - 1..] else {
            unreachable!()
        };
        let (kept, moved, set) = (&above.sets[2 * coset], &above.sets[2 * coset + 1], &mut sets[coset]);
        let (blocks, high, low) = (self.bases[self.base].blocks(), *index >> 8, *index as u8);
        let (shorter, shift) = if is_empty || kept.count <= moved.count { (kept, 0) } else { (moved, high) };
        (self.work, set.stamp) = (self.work + residual::merge(shorter.count), *stamp);
        let [lower, upper] = &MOVES[usize::from(low & 7)];
        dispatch!(self.isa, s => {
            let (places, lower, upper) = (s.xor(s.load(&PLACES), s.splat(low >> 3)), s.load(&lower.0), s.load(&upper.0));
            let (kept, moved) = (&kept.blocks[..], &moved.blocks[..]);
            set.clear(blocks);
            set.fill(s, shorter.live[..shorter.count].iter().map(|at| at ^ shift), #[inline(always)] |at| {
                let bytes = s.load(&moved[at ^ high as usize].0);
                let bytes = s.shuffle(if low > 127 { s.swap_halves(bytes) } else { bytes }, places);
                let bits = s.or(s.shuffle(lower, s.and(bytes, s.splat(15))), s.shuffle(upper, s.high_nibbles(bytes)));
                s.and(s.load(&kept[at].0), bits)
            })
        });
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
