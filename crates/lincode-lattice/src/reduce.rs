//! LLL reduction with deep insertions.
//!
//! The basis holds integers, which a double keeps exactly, and changes only by unimodular steps. So
//! rounding can spoil how short it gets, but not which lattice it spans.

use lincode_core::costs;

use crate::frame::{Frame, add_multiple};

/// A move must shrink the basis's potential to this fraction.
const GAIN: f64 = 0.99;

/// Reduction is given up if an entry or a multiplier passes this, far below where doubles round.
const MAX_ENTRY: f64 = (1 << 20) as f64;

struct Reduction {
    basis: Vec<Vec<f64>>,
    /// `mu[t][j]` is the coefficient of b*_j in b_t, for j < t.
    mu: Vec<Vec<f64>>,
    /// The squared lengths of the b*_j.
    lengths: Vec<f64>,
    work: u64,
}

/// A reduced basis of the same lattice, when coordinate e counts `weights[e]` times; `None` if the
/// precision does not suffice.
pub(crate) fn reduce(basis: &[Vec<f64>], weights: &[f64], work: &mut u64) -> Option<Vec<Vec<f64>>> {
    let d = basis.len();
    let mut reduction = Reduction { basis: basis.to_vec(), mu: Vec::new(), lengths: Vec::new(), work: 0 };
    // Plain LLL does the bulk; each pass starts from fresh Gram-Schmidt data.
    let done = [1, d].into_iter().try_for_each(|depth| {
        reduction.orthogonalise(weights)?;
        reduction.pass(depth)
    });
    *work += reduction.work;
    done.map(|()| reduction.basis)
}

impl Reduction {
    fn orthogonalise(&mut self, weights: &[f64]) -> Option<()> {
        let (d, mut frame) = (self.basis.len(), Frame::gram(&self.basis, weights));
        self.work += costs::lattice::orthogonalise(d, weights.len());
        frame.factor().then(|| {
            self.mu = (0..d).map(|t| (0..t).map(|j| frame.entries[j * d + t]).collect()).collect();
            self.lengths = (0..d).map(|j| frame.diagonal(j)).collect();
        })
    }

    /// Moves each vector forward by up to `depth` places, to where that lowers the potential (the
    /// product of the Gram determinants of the initial segments) most.
    fn pass(&mut self, depth: usize) -> Option<()> {
        let d = self.basis.len();
        let limit = self.work + costs::lattice::longest_pass(d);
        let mut t = 1;
        while t < d {
            self.shorten(t)?;
            let (mut projected, mut change, mut best) = (self.lengths[t], 1.0, (GAIN, t));
            for j in (t.saturating_sub(depth)..t).rev() {
                projected += self.mu[t][j] * self.mu[t][j] * self.lengths[j];
                change *= projected / self.lengths[j];
                if change < best.0 {
                    best = (change, j);
                }
            }
            self.work += costs::lattice::insertion(t, depth.min(t));
            if best.1 == t || self.work > limit {
                t += 1;
            } else {
                (best.1 + 1..=t).rev().for_each(|j| self.swap(j));
                t = best.1.max(1);
            }
        }
        Some(())
    }

    /// Subtracts multiples of earlier vectors from b_t, until no coefficient is much above 1/2.
    fn shorten(&mut self, t: usize) -> Option<()> {
        let ((earlier, vector), (earlier_mu, mu)) = (self.basis.split_at_mut(t), self.mu.split_at_mut(t));
        let (vector, mu, before) = (&mut vector[0], &mut mu[0], self.work);
        for j in (0..t).rev() {
            if mu[j].abs() > 0.501 {
                let factor = f64::from((mu[j] + 0.5f64.copysign(mu[j])) as i32);
                if factor.abs() > MAX_ENTRY {
                    return None;
                }
                add_multiple(vector, -factor, &earlier[j]);
                add_multiple(mu, -factor, &earlier_mu[j]);
                mu[j] -= factor;
                self.work += costs::lattice::shortening(vector.len() + j);
            }
        }
        (self.work == before || vector.iter().all(|x| x.abs() <= MAX_ENTRY)).then_some(())
    }

    /// Exchanges b_(t-1) and b_t.
    fn swap(&mut self, t: usize) {
        self.basis.swap(t - 1, t);
        let old = self.mu[t].pop().expect("t is at least 1");
        let length = self.lengths[t] + old * old * self.lengths[t - 1];
        let new = old * self.lengths[t - 1] / length;
        self.lengths[t] *= self.lengths[t - 1] / length;
        self.lengths[t - 1] = length;
        self.mu.swap(t - 1, t);
        self.mu[t].push(new);
        for row in &mut self.mu[t + 1..] {
            let second = row[t];
            row[t] = row[t - 1] - old * second;
            row[t - 1] = second + new * row[t];
        }
        self.work += costs::lattice::swap(self.basis.len() - t);
    }
}
