//! What the allowed weights say about the zeros of the new words, before any search.

use lincode_lattice::moments;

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
    pub fn new(parent: &Parent, hereditary: &Hereditary, demand: &Demand) -> Option<Self> {
        let (q, n) = (parent.field.q() as i64, parent.n as i64);
        let weights = hereditary.weights.iter().filter(|w| (demand.r..=demand.n).contains(w));
        let zeros = weights.rev().map(|&w| (demand.n - w) as i64);
        let (low, high) = (zeros.clone().next()?, zeros.clone().next_back()?);
        let squares = parent.multiplicities.iter().map(|&c| (c * c) as i64).sum();
        let least_squares =
            -(-moments::balance(q, n, squares, moments::next_to_mean(q, n, zeros)?)).div_euclid(q);
        let most_squares =
            moments::balance(q, n, squares, (low, high)).div_euclid(q).min(demand.most_squares);
        (least_squares <= most_squares).then_some(Window { low, high, least_squares, most_squares })
    }
}
