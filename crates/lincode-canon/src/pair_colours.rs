//! Colours of pairs of points, and the hashes that refine by them.

use lincode_core::steering;

/// A hashed invariant of each ordered pair of points.
pub trait PairColours {
    /// The colours of the pairs that start with `point`, by the other point.
    fn row(&mut self, point: usize) -> &[u32];
}

/// A hash of 32 bits.
#[inline(always)]
pub fn scramble(x: u32) -> u32 {
    let x = (x ^ x >> 16).wrapping_mul(0x7feb_352d);
    let x = (x ^ x >> 15).wrapping_mul(0x846c_a68b);
    steering::cut((x ^ x >> 16).into()) as u32
}

/// A hash of the pairs of a `row`, together with the `colours` of their other points, in any order.
#[inline(always)]
pub fn spread(row: &[u32], colours: &[u32]) -> u32 {
    let mut sum = 0u32;
    for (&pair, &colour) in row.iter().zip(colours) {
        sum = sum.wrapping_add(scramble(pair.wrapping_add(colour.rotate_left(11))));
    }
    sum
}
