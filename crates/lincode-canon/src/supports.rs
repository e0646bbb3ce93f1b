//! Colour refinement of points against the supports of all words, a byte for each.
//!
//! Picking out some words takes a scalar step for each of their entries. So unless they are a small share, it is quicker
//! to keep them all, and that also refines more.

use lincode_core::simd::{Lanes, Simd};
use lincode_core::{mix, words};

use crate::Columns;

/// The size of a support must fit a byte.
pub const MAX_POINTS: usize = 255;

/// The number of vectors of words that are summed at once.
const STRIDE: usize = 4;

/// Random bytes, the same in both halves of a vector.
fn bytes(seed: u64) -> [u8; 32] {
    std::array::from_fn(|lane| mix(seed << 8 | (lane % 16) as u64) as u8)
}

pub struct Supports {
    /// By point and then by word: all ones where the word is not zero.
    masks: Vec<Lanes>,
    /// By word, the size of its support and its colour.
    sizes: Vec<Lanes>,
    colours: Vec<Lanes>,
    entries: Vec<u8>,
    point_colours: Vec<Lanes>,
    sums: Vec<u16>,
    /// A byte is hashed by looking up its two halves.
    tables: [[u8; 32]; 4],
}

impl Default for Supports {
    fn default() -> Self {
        let (masks, sizes, colours, entries, point_colours, sums) = Default::default();
        Supports { masks, sizes, colours, entries, point_colours, sums, tables: [1, 2, 3, 4].map(bytes) }
    }
}

impl Supports {
    #[inline(always)]
    pub fn build<S: Simd>(&mut self, s: S, columns: &Columns) {
        let (f, k, m) = (columns.field, columns.dimension, columns.count());
        let size = words::projective_size(f, k);
        let (vectors, zero) = (size.div_ceil(32), s.splat(0));
        self.entries.resize(words::projective_room(f, k).max(32 * vectors), 0);
        self.masks.resize(m * vectors, Lanes::default());
        self.colours.resize(vectors, Lanes::default());
        self.sizes.clear();
        self.sizes.resize(vectors, Lanes::default());
        for (j, masks) in self.masks.chunks_exact_mut(vectors.max(1)).enumerate() {
            words::fill_projective(s, f, columns.column(j), &mut self.entries);
            for ((mask, sizes), entries) in
                masks.iter_mut().zip(&mut self.sizes).zip(self.entries.as_chunks().0)
            {
                let ones = s.min(s.load(entries), s.splat(1));
                (mask.0, sizes.0) = (s.store(s.sub(zero, ones)), s.store(s.add(s.load(&sizes.0), ones)));
            }
            let last = &mut masks[vectors - 1].0;
            *last = s.store(s.and(s.load(last), s.expand(u32::MAX >> (32 * vectors - size))));
        }
        self.sums.resize(m, 0);
    }

    /// For each point, a hash of the multiset of colour patterns of the words through it.
    #[inline(always)]
    pub fn spread<S: Simd>(&mut self, s: S, colours: &[u32]) -> &[u16] {
        let vectors = self.sizes.len();
        self.point_colours.clear();
        for colour in colours {
            self.point_colours.push(Lanes(s.store(s.splat((colour.wrapping_mul(0x9e37_79b1) >> 24) as u8))));
        }
        let whole = vectors - vectors % STRIDE;
        for start in (0..whole).step_by(STRIDE) {
            self.colour_words::<S, STRIDE>(s, start);
        }
        for start in whole..vectors {
            self.colour_words::<S, 1>(s, start);
        }
        for (sum, masks) in self.sums.iter_mut().zip(self.masks.chunks_exact(vectors.max(1))) {
            let mut sums = s.splat(0);
            for (mask, colours) in masks.iter().zip(&self.colours) {
                sums = s.add_wide(sums, s.sum_bytes_long(s.and(s.load(&mask.0), s.load(&colours.0))));
            }
            *sum = s.store_wide(sums).into_iter().step_by(4).fold(0, u16::wrapping_add);
        }
        &self.sums
    }

    /// Colours `N` vectors of words, by the sum of their points' colours and by the size of their support.
    #[inline(always)]
    fn colour_words<S: Simd, const N: usize>(&mut self, s: S, start: usize) {
        let mut sums = [s.splat(0); N];
        for (masks, colour) in self.masks.chunks_exact(self.sizes.len()).zip(&self.point_colours) {
            for (sum, mask) in sums.iter_mut().zip(&masks[start..][..N]) {
                *sum = s.add(*sum, s.and(s.load(&mask.0), s.load(&colour.0)));
            }
        }
        let [a, b, c, d] = &self.tables;
        for (at, sum) in (start..).zip(sums) {
            let sized = s.add(hash(s, [a, b], sum), s.load(&self.sizes[at].0));
            self.colours[at].0 = s.store(s.add(hash(s, [c, d], sized), sum));
        }
    }

    /// The number of vectors in its masks.
    pub fn vectors(&self) -> usize {
        self.masks.len()
    }
}

#[inline(always)]
fn hash<S: Simd>(s: S, [low, high]: [&[u8; 32]; 2], x: S::Vector) -> S::Vector {
    s.xor(s.shuffle(s.load(low), s.and(x, s.splat(15))), s.shuffle(s.load(high), s.high_nibbles(x)))
}
