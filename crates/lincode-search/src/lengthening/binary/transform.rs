//! Fingerprints from the weights of a code's words.
//!
//! The Walsh-Hadamard transform of the hashed weights gives every vector of the geometry a colour that the code's
//! group keeps. A child's transform is the sum and the difference of those of its parent and its coset.

use lincode_canon::short::Fingerprints;
use lincode_core::mix;
use lincode_core::simd::{Lanes, Simd};

use super::shift::{LANES, Shift};

const HASHES: [u8; 32] = {
    let (mut hashes, mut w) = ([0; 32], 0);
    while w < 32 {
        hashes[w] = mix(w as u64) as u8;
        w += 1;
    }
    hashes
};

/// Replaces the weight of each message by the colour of the vector with its number. Weights past 31 count for nothing.
#[inline(always)]
pub fn transform<S: Simd>(s: S, blocks: &mut [Lanes]) {
    for block in blocks.iter_mut() {
        let weights = s.load(&block.0);
        let hashes = s.lookup(s.load(&HASHES), s.and(weights, s.splat(31)));
        block.0 = s.store(s.and(hashes, s.greater(s.splat(32), weights)));
        for stride in [1, 2, 4, 8, 16] {
            let upper = s.greater(s.and(s.load(&LANES), s.splat(stride)), s.splat(0));
            let signed = s.sub(s.xor(s.load(&block.0), upper), upper);
            block.0 = s.store(s.add(signed, Shift::new(s, stride.into()).apply(block)));
        }
    }
    let mut stride = 1;
    while stride < blocks.len() {
        for low in (0..blocks.len() / 2).map(|pair| pair + (pair & stride.wrapping_neg())) {
            let (a, b) = (s.load(&blocks[low].0), s.load(&blocks[low + stride].0));
            (blocks[low].0, blocks[low + stride].0) = (s.store(s.add(a, b)), s.store(s.sub(a, b)));
        }
        stride *= 2;
    }
}

/// Sixteen colours, and for each column its place among them if it is one of those vectors.
#[derive(Clone, Copy, Default)]
struct Shelf {
    colours: Lanes,
    places: Lanes,
}

/// The colours of all vectors of at most nine bits.
#[derive(Default)]
pub struct Palette([Shelf; 32]);

impl Palette {
    /// The fingerprints of a code with these `columns`, given the `colours` of its vectors in order.
    #[inline(always)]
    pub fn over<S: Simd>(&mut self, s: S, colours: &[Lanes], columns: &[u16; 32]) -> Sums<'_, S> {
        let low = s.load(&std::array::from_fn(|j| columns[j] as u8 % 16));
        let high = s.load(&std::array::from_fn(|j| (columns[j] / 16) as u8));
        let shelves = &mut self.0[..2 * colours.len()];
        let (first_half, second_half) = (s.expand(0xffff), s.expand(0xffff_0000));
        for (pair, colours) in shelves.as_chunks_mut::<2>().0.iter_mut().zip(colours) {
            let (own, other) = (s.load(&colours.0), s.swap_halves(s.load(&colours.0)));
            pair[0].colours.0 = s.store(s.or(s.and(own, first_half), s.and(other, second_half)));
            pair[1].colours.0 = s.store(s.or(s.and(other, first_half), s.and(own, second_half)));
        }
        for (number, shelf) in (0..).zip(shelves.iter_mut()) {
            shelf.places.0 = s.store(s.or(low, s.greater(s.xor(high, s.splat(number)), s.splat(0))));
        }
        Sums { s, shelves }
    }
}

/// The fingerprints of `x` are the colours of the sums of `x` and each column.
pub struct Sums<'a, S> {
    s: S,
    shelves: &'a [Shelf],
}

impl<S: Simd> Fingerprints for Sums<'_, S> {
    type Simd = S;

    #[inline(always)]
    fn simd(&self) -> S {
        self.s
    }

    #[inline(always)]
    fn of(&self, x: usize) -> S::Vector {
        let (s, mut colours, low) = (self.s, self.s.splat(0), self.s.splat(x as u8 % 16));
        for (high, shelf) in self.shelves.iter().enumerate() {
            let moved = &self.shelves[(high ^ (x / 16)) & (self.shelves.len() - 1)];
            colours = s.or(colours, s.shuffle(s.load(&moved.colours.0), s.xor(s.load(&shelf.places.0), low)));
        }
        colours
    }
}
