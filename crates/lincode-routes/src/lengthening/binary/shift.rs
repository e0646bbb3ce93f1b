//! Adding a constant to the indices of a table whose vectors hold 32 syndromes each.

use lincode_core::simd::{Lanes, Simd};

/// Each lane's number.
pub const LANES: [u8; 32] = {
    let (mut lanes, mut j) = ([0; 32], 0);
    while j < 32 {
        lanes[j] = j as u8;
        j += 1;
    }
    lanes
};

/// The number of ones in each lane's number.
pub const ONES: [u8; 32] = {
    let (mut ones, mut j) = ([0; 32], 0);
    while j < 32 {
        ones[j] = j.count_ones() as u8;
        j += 1;
    }
    ones
};

#[derive(Clone, Copy)]
pub struct Shift<S: Simd> {
    s: S,
    index: S::Vector,
    swaps: bool,
    blocks: usize,
}

impl<S: Simd> Shift<S> {
    #[inline(always)]
    pub fn new(s: S, constant: usize) -> Self {
        let index = s.and(s.xor(s.load(&LANES), s.splat(constant as u8)), s.splat(15));
        Shift { s, index, swaps: constant & 16 != 0, blocks: constant / 32 }
    }

    /// The block that is moved to `block`.
    #[inline(always)]
    pub fn source(self, block: usize) -> usize {
        block ^ self.blocks
    }

    #[inline(always)]
    pub fn apply(self, lanes: &Lanes) -> S::Vector {
        let vector = self.s.load(&lanes.0);
        self.s.shuffle(if self.swaps { self.s.swap_halves(vector) } else { vector }, self.index)
    }
}
