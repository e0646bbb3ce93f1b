//! Self-dual codes over fields other than GF(2), with one vector for a word. They have at most 30 columns.

use lincode_core::simd::{Lanes, Simd};
use lincode_core::{Code, Field, Form, vectors};

use crate::self_dual::light::{Arithmetic, Light};

#[derive(Clone, Copy)]
pub struct Bytes<S>(pub S, pub Field);

impl<S: Simd> Arithmetic for Bytes<S> {
    type Word = Lanes;

    #[inline(always)]
    fn add(self, a: Lanes, b: Lanes) -> Lanes {
        let Bytes(s, f) = self;
        Lanes(s.store(vectors::add(s, f, s.load(&a.0), s.load(&b.0))))
    }

    #[inline(always)]
    fn weight(self, word: Lanes) -> usize {
        self.support(word).count_ones() as usize
    }
}

impl<S: Simd> Bytes<S> {
    #[inline(always)]
    pub fn support(self, word: Lanes) -> u32 {
        !self.0.equal_mask(self.0.load(&word.0), self.0.splat(0))
    }

    #[inline(always)]
    pub fn times(self, factor: u8, word: Lanes) -> Lanes {
        let Bytes(s, f) = self;
        Lanes(s.store(vectors::mul(s, f, factor, s.load(&word.0))))
    }

    /// Makes `rows` the identity on as many of `columns`, and returns those.
    #[inline(always)]
    fn reduce(self, rows: &mut [Lanes], columns: u32) -> u32 {
        let (f, mut pivots) = (self.1, 0);
        for i in 0..rows.len() {
            let j = (self.support(rows[i]) & columns).trailing_zeros() as usize;
            let lead = self.times(f.inv(rows[i].0[j]), rows[i]);
            for row in &mut *rows {
                *row = self.add(*row, self.times(f.neg(row.0[j]), lead));
            }
            (rows[i], pivots) = (lead, pivots | 1 << j);
        }
        pivots
    }

    /// Loads into `light` the self-dual code with the basis `rows`, which are changed by row operations.
    #[inline(always)]
    pub fn load(self, rows: &mut [Lanes], light: &mut Light<Lanes>) {
        self.0.run(
            #[inline(always)]
            || {
                let mut columns = u32::MAX;
                light.load(
                    rows.len(),
                    #[inline(always)]
                    |_, multiples| {
                        columns = !self.reduce(rows, columns);
                        for &row in &*rows {
                            for a in self.1.units() {
                                multiples.push(self.times(a, row));
                            }
                        }
                    },
                );
            },
        )
    }
}

/// The numbers of the vectors v of length `k` for which (0 | v) is orthogonal to none of the first 32 `words`.
#[inline(always)]
pub fn cosets_without<S: Simd>(a: Bytes<S>, form: Form, words: &[Lanes], k: usize) -> Vec<u32> {
    let (f, words) = (a.1, &words[..words.len().min(32)]);
    // The products with the words, for the low digits of v and for the high ones.
    let mut halves = [vec![Lanes::default()], vec![Lanes::default()]];
    for j in 0..k {
        let column = lanes(&Vec::from_iter(words.iter().map(|word| form.conjugate(f, word.0[k + j]))));
        let products = &mut halves[usize::from(j >= k / 2)];
        for (digit, at) in f.units().flat_map({
            let size = products.len();
            move |digit| (0..size).map(move |at| (digit, at))
        }) {
            products.push(a.add(products[at], a.times(digit, column)));
        }
    }
    let (mut numbers, mut number) = (Vec::new(), 0);
    for &high in &halves[1] {
        for &low in &halves[0] {
            if a.weight(a.add(low, high)) == words.len() {
                numbers.push(number);
            }
            number += 1;
        }
    }
    numbers
}

pub fn lanes(word: &[u8]) -> Lanes {
    let mut lanes = Lanes::default();
    lanes.0[..word.len()].copy_from_slice(word);
    lanes
}

pub fn code(field: Field, rows: &[Lanes]) -> Code {
    let n = 2 * rows.len();
    Code::from_basis(field, n, rows.len(), rows.iter().flat_map(|row| &row.0[..n]).copied().collect())
}
