//! What the allowed weights say about the zeros of the new words, before any search.

use super::parent::Parent;
use crate::lengthening::targets::{Demand, Hereditary};

/// A new word with z zeros among the parent's n columns has weight n + r - z.
#[derive(Clone, Copy, Default)]
pub struct Window {
    /// The fewest and the most zeros that a new word may have.
    pub low: i64,
    pub high: i64,
    /// Bounds on the sum of the squares of the portions.
    pub least_squares: i64,
    pub most_squares: i64,
}

impl Window {
    /// None if no child can exist.
    ///
    /// Over the q^k new words, z has mean n / q, and z^2 has mean (q X + n^2 - C) / q^2, where X and C
    /// are the sums of the squares of the portions and of the parent's multiplicities. The product
    /// (z - a)(z - b) is never positive for the extreme allowed values a and b, and never negative for
    /// those next to the mean. Its mean bounds X from both sides.
    pub fn new(parent: &Parent, hereditary: &Hereditary, demand: &Demand) -> Option<Self> {
        let (q, n) = (parent.field.q() as i64, parent.n as i64);
        let weights = hereditary.weights.iter().filter(|w| (demand.r..=demand.n).contains(w));
        let mut zeros = weights.map(|&w| (demand.n - w) as i64);
        let (high, low) = (zeros.clone().next()?, zeros.clone().next_back()?);
        let (below, above) = (zeros.clone().find(|z| q * z <= n)?, zeros.rfind(|z| q * z >= n)?);
        let squares: i64 = parent.multiplicities.iter().map(|&c| (c * c) as i64).sum();
        let times_q = |a: i64, b: i64| q * (a + b) * n - q * q * a * b - n * n + squares;
        let (least_squares, most_squares) =
            (-(-times_q(below, above)).div_euclid(q), times_q(low, high).div_euclid(q));
        (least_squares <= most_squares).then_some(Window { low, high, least_squares, most_squares })
    }
}
