//! How many words of a p^a-divisible code can have a weight that p^(a+1) does not divide.
//!
//! The digit (w / p^a) mod p of a word's weight is the elementary symmetric function of degree p^a in the
//! (q-1)-th powers of its entries (Lucas). So it is a polynomial of low degree on the code, and unless it
//! vanishes, it is non-zero on many words.

use num_bigint::BigInt;

use crate::cell::Cell;
use crate::existence::may_exist;

/// One possibility for the words whose digit is not 0, when there are any.
pub(crate) struct Case {
    /// Their number, or a lower bound on it.
    pub words: BigInt,
    pub is_exact: bool,
    /// The dimension of a subcode on which the digit vanishes.
    pub subcode: usize,
    /// If the digit is a binary quadratic form: the types that it may have.
    pub quadrics: Vec<Quadric>,
}

/// The type of the quadratic form w / 2 on an even binary code. Its bilinear form is the scalar product.
#[derive(Clone, Copy)]
pub(crate) struct Quadric {
    /// Half the rank of the bilinear form.
    h: usize,
    /// The dimension of the doubly even part of the hull.
    radical: usize,
}

impl Quadric {
    /// A bound on the size of the sum, over the columns i and the words c, of (-1)^(w/2 + c_i); `None` if
    /// no code of `cell` has this type.
    ///
    /// Each column gives a Gauss sum, which is 0 unless the radical vanishes in that column, and has size
    /// at most 2^(k-h) if it does.
    pub fn gauss_sums(self, cell: &Cell) -> Option<BigInt> {
        let doubly_even = cell.divisible(4).weights;
        let fits = |&n: &usize| {
            may_exist(cell.field, n, self.radical, &doubly_even[..doubly_even.partition_point(|&w| w <= n)])
        };
        Some(BigInt::from(cell.n - (0..=cell.n).find(fits)?) << (cell.k - self.h))
    }
}

pub(crate) fn cases(cell: &Cell) -> Vec<Case> {
    let (p, k, divisor) = (cell.field.p(), cell.k, cell.prime_power_divisor());
    let power = |exponent: usize| BigInt::from(p).pow(exponent as u32);
    let exact = |words, subcode, quadrics| Case { words, is_exact: true, subcode, quadrics };
    match (cell.field.q(), divisor) {
        (2, 1) => vec![exact(power(k - 1), k - 1, Vec::new())],
        // A quadratic form is parabolic, hyperbolic or elliptic.
        (2, 2) => {
            let rank = if cell.self_orthogonal { 0 } else { k };
            let most = rank.min(k - 1) / 2;
            let parabolic = (0..=most).map(|h| Quadric { h, radical: k - 2 * h - 1 }).collect();
            let biased = (1..=rank / 2).flat_map(|h| {
                let (bias, quadric) = (power(k - 1 - h), Quadric { h, radical: k - 2 * h });
                [
                    exact(power(k - 1) - &bias, k - h, vec![quadric]),
                    exact(power(k - 1) + bias, k - h - 1, vec![quadric]),
                ]
            });
            std::iter::once(exact(power(k - 1), k - most - 1, parabolic)).chain(biased).collect()
        }
        // The minimum distance of the Reed-Muller code of order e (p - 1) p^a in e k variables.
        _ => {
            let words = power(cell.field.degree() * k.saturating_sub(divisor));
            vec![Case { words, is_exact: false, subcode: 0, quadrics: Vec::new() }]
        }
    }
}
