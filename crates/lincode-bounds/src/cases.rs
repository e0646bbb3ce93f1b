//! How many words of a p^a-divisible code can have a weight that p^(a+1) does not divide.
//!
//! The digit (w / p^a) mod p of a word's weight is the elementary symmetric function of degree p^a in the
//! (q-1)-th powers of its entries (Lucas). So it is a polynomial of low degree on the code, and unless it
//! vanishes, it is non-zero on many words.

use num_bigint::BigInt;

use crate::cell::Cell;

/// One possibility for the words whose digit is not 0, when there are any.
pub(crate) struct Case {
    /// Their number, or a lower bound on it.
    pub words: BigInt,
    pub is_exact: bool,
    /// The dimension of a subcode on which the digit vanishes.
    pub subcode: usize,
}

pub(crate) fn cases(cell: &Cell) -> Vec<Case> {
    let (p, k, divisor) = (cell.field.p(), cell.k, cell.prime_power_divisor());
    let power = |exponent: usize| BigInt::from(p).pow(exponent as u32);
    let exact = |words, subcode| Case { words, is_exact: true, subcode };
    match (cell.field.q(), divisor) {
        (2, 1) => vec![exact(power(k - 1), k - 1)],
        (2, 2) if cell.self_orthogonal => vec![exact(power(k - 1), k - 1)],
        // A quadratic form whose bilinear form has rank 2 h is parabolic, hyperbolic or elliptic.
        (2, 2) => {
            let biased = (1..=k / 2).flat_map(|h| {
                let bias = power(k - 1 - h);
                [exact(power(k - 1) - &bias, k - h), exact(power(k - 1) + bias, k - h - 1)]
            });
            std::iter::once(exact(power(k - 1), k / 2)).chain(biased).collect()
        }
        // The minimum distance of the Reed-Muller code of order e (p - 1) p^a in e k variables.
        _ => {
            let words = power(cell.field.degree() * k.saturating_sub(divisor));
            vec![Case { words, is_exact: false, subcode: 0 }]
        }
    }
}
