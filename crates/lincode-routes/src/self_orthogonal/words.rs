//! All words of a parent and of one of its cosets, 32 or 27 to a vector.

use lincode_core::costs::orthogonal;
use lincode_core::planes::{Planes, ones, places};
use lincode_core::simd::{Lanes, Simd};
use lincode_core::steering;

use super::goal::LONGEST;
use super::parent::Parent;

/// What a word of each weight adds to the colour of a column that it covers. Heavier ones add nothing.
const VALUES: [u8; 16] = [0, 255, 251, 233, 211, 149, 109, 73, 47, 31, 19, 11, 5, 3, 2, 1];

/// The weight of a lane that holds no word.
const NO_WORD: u8 = 64;

/// Some sets of columns, one in each lane: a vector for each eight columns.
type Sets = [Lanes; 4];

/// Some words of one coset.
#[derive(Clone, Copy, Default)]
struct Block {
    supports: Sets,
    weights: Lanes,
    values: Lanes,
}

#[derive(Default)]
pub struct Words<W> {
    /// Each word is the sum of one of `lanes` and one of `steps`.
    lanes: Vec<W>,
    steps: Vec<W>,
    /// The two planes of `lanes`.
    planes: [Sets; 2],
    /// For each step, the two planes of minus its sum with the coset at hand.
    negatives: Vec<[[u8; 4]; 2]>,
    pub work: u64,
}

/// The words of one coset, each with the same number of entries in new columns.
#[derive(Default)]
pub struct Coset<W> {
    x: W,
    r: usize,
    blocks: Vec<Block>,
}

/// Appends the sums of `span` with the non-zero multiples of `word` over the prime field.
#[inline(always)]
fn widen<W: Planes>(span: &mut Vec<W>, word: W) {
    let size = span.len();
    span.resize(size * if W::Q == 3 { 3 } else { 2 }, word);
    for start in (size..span.len()).step_by(size) {
        let (known, new) = span.split_at_mut(start);
        new[..size].iter_mut().zip(&known[start - size..]).for_each(|(sum, x)| *sum = x.plus(word));
    }
}

impl<W: Planes> Words<W> {
    /// The number of bytes that hold one bit for each column of a parent.
    const PARTS: usize = (LONGEST[W::Q - 2] - 1).div_ceil(8);

    #[inline(always)]
    pub fn load(&mut self, parent: &Parent<W>) {
        for span in [&mut self.lanes, &mut self.steps] {
            span.clear();
            span.push(W::default());
        }
        for row in &parent.rows[..parent.k] {
            for a in 1..=W::Q as u8 / 2 {
                let span = if self.lanes.len() <= 16 { &mut self.lanes } else { &mut self.steps };
                widen(span, row.times(W::scalar(a)));
            }
        }
        for (lane, word) in self.lanes.iter().enumerate() {
            let (low, high) = word.planes();
            for part in 0..Self::PARTS {
                self.planes[0][part].0[lane] = (low >> (8 * part)) as u8;
                if W::Q > 2 {
                    self.planes[1][part].0[lane] = (high >> (8 * part)) as u8;
                }
            }
        }
    }

    /// Makes `coset` that of `x`, with `r` new columns.
    #[inline(always)]
    pub fn weigh<S: Simd>(&mut self, s: S, x: W, r: usize, coset: &mut Coset<W>) {
        const ONES: [u8; 16] = [0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4];
        let twice = |half: [u8; 16]| s.load([half; 2].as_flattened().try_into().expect("two halves"));
        let (counts, values) = (twice(ONES), s.and(twice(VALUES), s.splat(steering::mask() as u8)));
        let start = s.add(s.splat(r as u8), s.and(s.expand(!places(0, self.lanes.len())), s.splat(NO_WORD)));
        (coset.x, coset.r) = (x, r);
        coset.blocks.resize(self.steps.len(), Block::default());
        self.negatives.resize(self.steps.len(), Default::default());
        for (negative, step) in self.negatives.iter_mut().zip(&self.steps) {
            let (low, high) = x.plus(*step).negative().planes();
            *negative = [low.to_le_bytes(), high.to_le_bytes()];
        }
        for (block, [low, high]) in coset.blocks.iter_mut().zip(&self.negatives) {
            // A sum is zero where its terms are each other's negatives.
            let mut weights = start;
            for part in 0..Self::PARTS {
                let mut support = s.xor(s.load(&self.planes[0][part].0), s.splat(low[part]));
                if W::Q > 2 {
                    let other = s.xor(s.load(&self.planes[1][part].0), s.splat(high[part]));
                    support = s.or(support, other);
                }
                block.supports[part].0 = s.store(support);
                weights = s.add(weights, s.shuffle(counts, s.and(support, s.splat(15))));
                weights = s.add(weights, s.shuffle(counts, s.high_nibbles(support)));
            }
            let values = s.shuffle(values, s.add(weights, s.splat(128 - 16)));
            (block.weights.0, block.values.0) = (s.store(weights), s.store(values));
        }
        self.work += orthogonal::words(2 * self.steps.len());
    }

    /// The sum of the values of the words of `coset` that vanish in column `j`.
    #[inline(always)]
    pub fn missing<S: Simd>(&mut self, s: S, coset: &Coset<W>, j: usize) -> u32 {
        let (mut sum, bit, one) = (0, s.splat(1 << (j % 8)), s.splat(1));
        // The sums over 32 blocks cannot overflow a lane of 16 bits.
        for blocks in coset.blocks.chunks(32) {
            let mut sums = s.splat(0);
            for block in blocks {
                let is_zero = s.sub(s.min(s.and(s.load(&block.supports[j / 8 % 4].0), bit), one), one);
                sums = s.add_wide(sums, s.sum_bytes_long(s.and(is_zero, s.load(&block.values.0))));
            }
            sum += s.store_wide(sums).as_chunks::<4>().0.iter().map(|long| u32::from(long[0])).sum::<u32>();
        }
        self.work += orthogonal::words(coset.blocks.len()) / 4;
        sum
    }

    /// Appends the words of weight `w` in `coset`, with the entries `new` in its new columns. Those of the parent
    /// itself come once for each set of multiples.
    #[inline(always)]
    pub fn append<S: Simd>(&self, s: S, coset: &Coset<W>, w: usize, new: u32, words: &mut Vec<W>) {
        for (block, step) in coset.blocks.iter().zip(&self.steps) {
            let first = coset.x.plus(*step).join(W::new(new, 0));
            for lane in ones(s.equal_mask(s.load(&block.weights.0), s.splat(w as u8))) {
                let word = first.plus(self.lanes[lane]);
                if W::Q == 2 || coset.r > 0 || word.is_normal() {
                    words.push(word);
                }
            }
        }
    }
}

impl<W> Coset<W> {
    #[inline(always)]
    pub fn has_weight<S: Simd>(&self, s: S, w: usize) -> bool {
        let mut lanes = 0;
        for block in &self.blocks {
            lanes |= s.equal_mask(s.load(&block.weights.0), s.splat(w as u8));
        }
        lanes != 0
    }
}
