//! How many repeated columns a subcode of a wanted code can have, if there is a gap in the weights.
//!
//! No word has a weight w between two consecutive allowed ones, a and b, so (w - a)(w - b) is never negative. Its sum
//! over a subcode is thus at most that over the code. By the first two power moments, that sum depends only on the
//! length, the dimension and the sum of the squared multiplicities, and grows with the last.

use lincode_core::Problem;
use lincode_lattice::moments;

/// Narrower gaps say next to nothing, and those of even codes must not count: the binary engine knows none of this.
const LEAST_GAP: usize = 3;

/// A wanted cell, with the gap around its mean weight.
#[derive(Clone, Copy)]
pub struct Gap {
    q: i64,
    dimension: usize,
    weights: [i64; 2],
    /// The most that q^2 (w - a)(w - b) can be on average.
    mean: i64,
}

impl Gap {
    /// For `[n,k]` codes in which no point has a multiplicity above `most`. None if the problem states no such gap.
    pub fn new(problem: &Problem, (n, k): (usize, usize), most: usize) -> Option<Self> {
        let q = problem.field().q();
        let is_light = |w: &usize| q * w <= (q - 1) * n;
        let (a, b) = (problem.weights().rfind(is_light)?, problem.weights().find(|w| !is_light(w))?);
        let gap = Gap { q: q as i64, dimension: k, weights: [a as i64, b as i64], mean: 0 };
        let mean = gap.offset(n) + (gap.q - 1) * moments::most_squares(n, most.max(1)) as i64;
        (b - a >= LEAST_GAP).then_some(Gap { mean, ..gap })
    }

    /// The mean of q^2 (w - a)(w - b) over a code of length `n` is this plus q - 1 times the sum of its squared
    /// multiplicities.
    fn offset(&self, n: usize) -> i64 {
        self.weights.iter().map(|w| (self.q - 1) * n as i64 - self.q * w).product()
    }

    /// The greatest sum of the squared multiplicities in an `[n,k]` subcode.
    pub fn most_squares(&self, n: usize, k: usize) -> i64 {
        let Some(levels) = self.dimension.checked_sub(k) else { return 0 };
        let mean = self.q.saturating_pow(levels as u32).saturating_mul(self.mean);
        mean.saturating_sub(self.offset(n)).div_euclid(self.q - 1)
    }
}
