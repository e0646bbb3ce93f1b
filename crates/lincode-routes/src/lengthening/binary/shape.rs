//! The problems that the tables serve, and how syndromes are indexed in them.

use std::ops::Range;

/// A syndrome has at most 4 `NIBBLES` bits.
pub const NIBBLES: usize = 5;

/// The allowed weights: all from `d` on, or with `even` = 1 the even ones.
#[derive(Clone, Copy, Default)]
pub struct Shape {
    pub d: usize,
    pub even: usize,
    /// The greatest length of a child.
    pub longest: usize,
}

impl Shape {
    /// The greatest weight at which key 2 compares shortened codes of length `n`. Such codes have the same number of
    /// words and the same total weight. So if their enumerators agree up to here, they agree at the last two allowed
    /// weights too.
    #[inline(always)]
    pub fn last_weight(self, n: usize) -> usize {
        (n & !self.even).saturating_sub(2 << self.even)
    }

    /// For a table with this many `columns`, the planes that are read from it or from the tables made from it.
    pub fn planes(self, columns: usize) -> Range<usize> {
        let first = (self.d + columns + 1).saturating_sub(self.longest).max(1);
        first..(columns + 2).min(self.last_weight(self.longest - 1).max(self.d) + 2)
    }

    /// How many vectors of length `n` are too light to lie in the coset of a child.
    pub fn near_vectors(self, n: usize) -> u64 {
        let weights = (0..self.d.saturating_sub(1)).rev().skip(self.even).step_by(1 + self.even);
        weights.map(|w| binomial(n, w)).sum()
    }

    /// The expected number of words of the second allowed weight that are non-zero in one column, in a random parent of
    /// the greatest length.
    #[inline(always)]
    pub fn second_cover(self, redundancy: usize) -> u64 {
        binomial(self.longest.min(31) - 2, self.d + self.even) >> (redundancy - self.even)
    }

    /// The number of vectors that hold one byte for each index.
    #[inline(always)]
    pub fn blocks(self, redundancy: usize) -> usize {
        (1usize << (redundancy - self.even)).div_ceil(32)
    }

    /// In an even code a vector's weight tells the parity of its syndrome, so tables by weight leave
    /// out the lowest bit.
    #[inline(always)]
    pub fn index(self, x: usize) -> usize {
        x >> self.even
    }

    /// The column of an even code with this index. It has odd parity.
    #[inline(always)]
    pub fn odd_column(index: u32) -> u32 {
        index << 1 | !index.count_ones() & 1
    }

    /// Which of the 32 columns with indices in `block` have this bit.
    #[inline(always)]
    pub fn having_bit(self, block: usize, bit: usize) -> u32 {
        const LOW_BITS: [u32; 5] = [0xaaaa_aaaa, 0xcccc_cccc, 0xf0f0_f0f0, 0xff00_ff00, 0xffff_0000];
        const ODD_PARITY: u32 = 0x9669_6996;
        match bit.checked_sub(self.even) {
            None => !ODD_PARITY ^ (block.count_ones() & 1).wrapping_neg(),
            Some(bit @ ..5) => LOW_BITS[bit],
            Some(bit) => ((block >> (bit - 5)) as u32 & 1).wrapping_neg(),
        }
    }
}

/// For `n` below 32.
#[inline(always)]
pub fn binomial(n: usize, k: usize) -> u64 {
    static PASCAL: [[u32; 32]; 32] = {
        let (mut rows, mut at) = ([[0; 32]; 32], 0);
        while at < 32 * 32 {
            let (n, k) = (at / 32, at % 32);
            rows[n][k] = match (n, k) {
                (_, 0) => 1,
                (0, _) => 0,
                _ => rows[n - 1][k - 1] + rows[n - 1][k],
            };
            at += 1;
        }
        rows
    };
    PASCAL[n % 32].get(k).map_or(0, |&count| count.into())
}
