//! The problems that the tables serve, and how syndromes are indexed in them.

use std::ops::Range;

/// The allowed weights: all from `d` on, or with `even` = 1 the even ones.
#[derive(Clone, Copy, Default)]
pub struct Shape {
    pub d: usize,
    pub even: usize,
    /// The greatest length of a child.
    pub longest: usize,
}

impl Shape {
    /// The greatest weight at which key 2 compares shortened codes of length `n`. They have the same
    /// number of words and the same total weight, so if they agree so far they do at the last two too.
    #[inline(always)]
    pub fn last_weight(self, n: usize) -> usize {
        (n & !self.even).saturating_sub(2 << self.even)
    }

    /// The planes of a table of so many columns that are read, there or in the tables made from it.
    pub fn planes(self, columns: usize) -> Range<usize> {
        let first = (self.d + columns + 1).saturating_sub(self.longest).max(1);
        first..(columns + 2).min(self.last_weight(self.longest - 1).max(self.d) + 2)
    }

    /// Whether tables pay for parents of dimension `k` and redundancy `m`. They must be small against
    /// the code, and light vectors must leave enough cosets for a parent to have many children.
    pub fn pays(self, k: usize, m: usize) -> bool {
        let (n, bits) = ((k + m) as u64, m - self.even);
        let binomial = |w: usize| (0..w as u64).fold(1, |product, i| product * n.saturating_sub(i) / (i + 1));
        let light = || {
            (0..self.d.saturating_sub(1))
                .rev()
                .skip(self.even)
                .step_by(1 + self.even)
                .map(binomial)
                .sum::<u64>()
        };
        k >= 1 && (1..=k + m).contains(&self.d) && bits <= 14 && bits <= 2 * k + 4 && light() <= 3 << bits
    }

    /// In an even code a vector's weight tells the parity of its syndrome, so tables by weight leave
    /// out the lowest bit.
    #[inline(always)]
    pub fn index(self, x: usize) -> usize {
        x >> self.even
    }

    /// The column with this index. The columns of an even code have odd parity.
    #[inline(always)]
    pub fn new_column(self, index: usize) -> u16 {
        (index << self.even | self.even & !index.count_ones() as usize) as u16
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

    /// How many terms of key 2 are applied to whole blocks. Even codes have twice as many words at
    /// each weight, so their first term decides more.
    #[inline(always)]
    pub fn light_terms(self) -> usize {
        2 - self.even
    }
}
