//! Colours from the weights of a code's words.
//!
//! The Walsh-Hadamard transform of the hashed weights gives every vector of the geometry a colour that the code's
//! group keeps. A child's transform is the sum and the difference of those of its parent and its coset.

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
