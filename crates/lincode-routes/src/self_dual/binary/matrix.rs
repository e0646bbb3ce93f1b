//! Binary self-dual codes as bits.

use lincode_core::Systematic;

use crate::self_dual::light::{Arithmetic, Light};

/// The greatest dimension, at which a code has 2^24 words.
pub const MOST: usize = 24;

/// A word is a number, whose bit j is entry j.
#[derive(Clone, Copy)]
pub struct Bits;

impl Arithmetic for Bits {
    type Word = u64;

    #[inline(always)]
    fn add(self, a: u64, b: u64) -> u64 {
        a ^ b
    }

    #[inline(always)]
    fn weight(self, word: u64) -> usize {
        word.count_ones() as usize
    }
}

#[inline(always)]
pub fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

/// The square R of a code (I | R). As the code is self-dual, (R transposed | I) spans it too.
#[derive(Clone, Copy, Default)]
pub struct Matrix {
    pub k: usize,
    pub rows: [u32; MOST],
    pub columns: [u32; MOST],
}

impl Matrix {
    /// Without one row and one column, if they are given.
    pub fn new(code: &Systematic, without: Option<(usize, usize)>) -> Self {
        let (row, column) = without.unzip();
        let kept = |skipped: Option<usize>| (0..code.k()).filter(move |&i| Some(i) != skipped).enumerate();
        let mut matrix = Matrix { k: kept(row).count(), ..Matrix::default() };
        for (i, entries) in kept(row).map(|(i, old)| (i, code.row(old))) {
            for (j, old) in kept(column) {
                matrix.rows[i] |= u32::from(entries[old]) << j;
                matrix.columns[j] |= u32::from(entries[old]) << i;
            }
        }
        matrix
    }

    /// The direct sum with a word of weight 2.
    pub fn sum(mut self) -> Self {
        (self.rows[self.k], self.columns[self.k]) = (1 << self.k, 1 << self.k);
        Matrix { k: self.k + 1, ..self }
    }

    /// For x = (0 | `coset`) of odd weight, the span of (x, 1, 0) and the words (c, x.c, x.c). The two new columns
    /// are the last of I and the last of R.
    #[inline(always)]
    pub fn extension(&self, coset: u32) -> Self {
        let (k, mut child, mut products) = (self.k, Matrix { k: self.k + 1, ..*self }, 0);
        for (i, row) in child.rows[..k].iter_mut().enumerate() {
            let product = (*row & coset).count_ones() & 1;
            *row ^= (coset | 1 << k) * product;
            products |= product << i;
        }
        for (j, column) in child.columns[..k].iter_mut().enumerate() {
            *column ^= (products | 1 << k) * (coset >> j & 1);
        }
        (child.rows[k], child.columns[k]) = (coset, products);
        child
    }

    /// The span of `word`, which is not in the code, and of the words that are orthogonal to it. Its columns come in
    /// another order, into which `vector` is put too.
    pub fn neighbour(&self, word: u64, vector: u64) -> (Self, u64) {
        let k = self.k;
        let mut rows = Vec::from_iter((0..k).map(|i| 1 << i | u64::from(self.rows[i]) << k));
        let is_odd = |row: u64| (row & word).count_ones() % 2 == 1;
        let at = rows.iter().position(|&row| is_odd(row)).expect("the code is its dual");
        let outside = rows[at];
        rows.iter_mut().for_each(|row| *row ^= outside * u64::from(is_odd(*row)));
        rows[at] = word;
        let mut pivots = 0;
        for i in 0..k {
            let (lead, j) = (rows[i], rows[i].trailing_zeros());
            rows.iter_mut().for_each(|row| *row ^= lead * (*row >> j & 1));
            (rows[i], pivots) = (lead, pivots | 1 << j);
        }
        rows.sort_unstable_by_key(|row| row.trailing_zeros());
        let moved = |word: u64| {
            let order = ones(pivots).chain(ones(!pivots).take(k));
            order.enumerate().fold(0, |moved, (place, j)| moved | (word >> j & 1) << place)
        };
        let mut child = Matrix { k, ..Matrix::default() };
        for (i, &row) in rows.iter().enumerate() {
            child.rows[i] = (moved(row) >> k) as u32;
            ones(child.rows[i].into()).for_each(|j| child.columns[j] |= 1 << i);
        }
        (child, moved(vector))
    }

    /// Column `j` of (I | R).
    #[inline(always)]
    pub fn column(&self, j: usize) -> u32 {
        if j < self.k { 1 << j } else { self.columns[j - self.k] }
    }

    /// The v for which (0 | v) lies in the coset of the `j`-th unit vector.
    pub fn syndrome(&self, j: usize) -> u32 {
        if j < self.k { self.rows[j] } else { 1 << (j - self.k) }
    }

    #[inline(always)]
    pub fn is_doubly_even(&self) -> bool {
        self.rows[..self.k].iter().all(|row| row.count_ones() % 4 == 3)
    }

    #[inline(always)]
    pub fn load(&self, light: &mut Light<u64>) {
        let k = self.k;
        light.load(k, |side, words| match side {
            0 => words.extend((0..k).map(|i| 1 << i | u64::from(self.rows[i]) << k)),
            _ => words.extend((0..k).map(|j| u64::from(self.columns[j]) | 1 << (k + j))),
        });
    }
}
