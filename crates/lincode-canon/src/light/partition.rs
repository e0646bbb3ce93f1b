//! Ordered partitions of up to 32 points, refined by the supports of some words.

use lincode_core::planes::{LENGTH, ones};
use lincode_core::simd::{Isa, Lanes, Simd};
use lincode_core::{costs, dispatch, mix, steering};

/// A byte for each column. A partition has, for each point, the number of points in earlier cells. Other columns
/// have the number of all points.
pub type Bytes = [u8; LENGTH];

/// Random bytes under a `mask`, which repeat after `period`.
const fn table(seed: usize, period: usize, mask: u8) -> Bytes {
    let (mut table, mut at) = ([0; LENGTH], 0);
    while at < LENGTH {
        table[at] = mix((LENGTH * seed + at % period) as u64) as u8 & mask;
        at += 1;
    }
    table
}

/// A hash of each rank.
const COLOURS: Bytes = table(1, LENGTH, 0xff);

/// Each half of a byte changes the other in turn, which permutes the bytes.
const SCRAMBLERS: [[Bytes; 2]; 2] =
    [[table(2, 16, 0xf0), table(3, 16, 0x0f)], [table(4, 16, 0xf0), table(5, 16, 0x0f)]];

#[derive(Default)]
pub struct Refiner {
    isa: Isa,
    /// The columns that stand for points.
    points: u32,
    /// For each word: all ones on its support.
    supports: Vec<Lanes>,
    /// For each 32 words, a vector for each eight columns, whose lanes hold those bits of the supports.
    parts: Vec<[Lanes; 4]>,
    /// The same with a vector for each column, all ones where the word covers it. It is made by the first round.
    covers: Vec<[Lanes; LENGTH]>,
    has_covers: bool,
    pub work: u64,
}

impl Refiner {
    /// Starts again with no words, and returns the partition of the points by their `keys`.
    #[inline(always)]
    pub fn reset<S: Simd>(&mut self, s: S, points: u32, keys: &Bytes) -> Bytes {
        (self.points, self.has_covers) = (points, false);
        self.supports.clear();
        self.parts.clear();
        let mut ranks = s.store(s.and(s.expand(!points), s.splat(points.count_ones() as u8)));
        self.split(s, &mut ranks, keys);
        ranks
    }

    #[inline(always)]
    pub fn add_word<S: Simd>(&mut self, s: S, support: u32) {
        let (block, lane) = (self.supports.len() / 32, self.supports.len() % 32);
        if lane == 0 {
            self.parts.push(Default::default());
        }
        self.parts[block].iter_mut().zip(support.to_le_bytes()).for_each(|(part, bits)| part.0[lane] = bits);
        self.supports.push(Lanes(s.store(s.expand(support))));
    }

    #[inline(always)]
    pub fn words(&self) -> usize {
        self.supports.len()
    }

    /// Orders the points of each cell by their `keys`.
    #[inline(always)]
    fn split<S: Simd>(&self, s: S, ranks: &mut Bytes, keys: &Bytes) {
        let (mut earlier, all) = (s.splat(0), (s.load(ranks), s.load(keys)));
        for j in ones(self.points) {
            let raised = s.sub(all.0, s.greater(all.1, s.splat(keys[j])));
            earlier = s.sub(earlier, s.greater(raised, s.splat(ranks[j])));
        }
        *ranks = s.store(earlier);
    }

    #[inline(always)]
    fn make_covers<S: Simd>(&mut self, s: S) {
        self.covers.resize(self.covers.len().max(self.parts.len()), Default::default());
        for (covers, parts) in self.covers.iter_mut().zip(&self.parts) {
            for (j, cover) in covers.iter_mut().enumerate() {
                let bit = s.min(s.and(s.load(&parts[j / 8].0), s.splat(1 << (j % 8))), s.splat(1));
                cover.0 = s.store(s.sub(s.splat(0), bit));
            }
        }
    }

    /// Hashes each word by its points, and splits the cells by the words through each point. Returns an invariant.
    #[inline(always)]
    fn round<S: Simd>(&mut self, s: S, ranks: &mut Bytes) -> u32 {
        if !std::mem::replace(&mut self.has_covers, true) {
            self.make_covers(s);
        }
        let colours = s.store(s.lookup(s.load(&COLOURS), s.load(ranks)));
        let (mut sums, mut trace) = (s.splat(0), 0u32);
        for (supports, covers) in self.supports.chunks(32).zip(&self.covers) {
            let mut hashes = s.splat(0);
            for j in ones(self.points) {
                hashes = s.add(hashes, s.and(s.load(&covers[j].0), s.splat(colours[j])));
            }
            for [low, high] in &SCRAMBLERS {
                hashes = s.add(hashes, s.shuffle(s.load(low), s.and(hashes, s.splat(15))));
                hashes = s.xor(hashes, s.shuffle(s.load(high), s.high_nibbles(hashes)));
            }
            hashes = s.and(hashes, s.splat(steering::mask() as u8));
            trace = trace.wrapping_add(s.sum(hashes));
            for (support, &hash) in supports.iter().zip(&s.store(hashes)) {
                sums = s.add(sums, s.and(s.load(&support.0), s.splat(hash)));
            }
        }
        self.split(s, ranks, &s.store(s.and(sums, s.expand(self.points))));
        trace
    }

    /// Refines until no cell splits or `is_settled`, and returns an invariant of the partition.
    #[inline(always)]
    pub fn refine(&mut self, ranks: &mut Bytes, mut is_settled: impl FnMut(&Bytes) -> bool) -> u64 {
        let m = self.points.count_ones();
        // The sum of the ranks grows whenever a cell splits.
        let (discrete, mut trace) = (m * (m - 1) / 2 + (LENGTH as u32 - m) * m, 0u64);
        dispatch!(self.isa, s => {
            let mut sum = s.sum(s.load(ranks));
            while sum < discrete && !is_settled(ranks) {
                let hash = self.round(s, ranks);
                self.work += costs::orthogonal::round(self.supports.len());
                let before = std::mem::replace(&mut sum, s.sum(s.load(ranks)));
                trace = trace.rotate_left(21) ^ u64::from(hash) << 12 ^ u64::from(sum);
                if sum == before {
                    break;
                }
            }
        });
        trace
    }

    /// The first of the largest cells, or nothing if each has one point.
    pub fn target_cell(&self, ranks: &Bytes) -> u32 {
        dispatch!(self.isa, s => {
            let (all, mut starts) = (s.load(ranks), 1u64 << self.points.count_ones());
            ranks.iter().for_each(|rank| starts |= 1 << rank);
            let mut largest = 0u32;
            for rank in ones((starts & !(starts >> 1)) as u32) {
                let cell = s.equal_mask(all, s.splat(rank as u8)) & self.points;
                largest = if cell.count_ones() > largest.count_ones() { cell } else { largest };
            }
            largest
        })
    }
}
