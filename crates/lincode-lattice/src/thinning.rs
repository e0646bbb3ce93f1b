//! An estimate of a search's work from a random part of its tree.
//!
//! Knuth's single random paths nearly all die early in these trees, and so miss most of the work. Here
//! the whole search runs, but a node is dropped at random once many like it have been seen, and the
//! survivors count for those dropped.

use fastrand::Rng;

pub(crate) struct Thinning {
    /// A surviving node stands for at least 1 / `width` of the nodes seen at its depth.
    width: f64,
    /// The estimated number of nodes so far at each depth.
    seen: Vec<f64>,
    /// At each depth, the sum of the survival probabilities of the nodes since the last survivor, from a random start.
    /// A node survives whenever this reaches 1, which has far less variance than a random draw for each.
    chances: Vec<f64>,
    /// The number of nodes that the current one stands for.
    weight: f64,
    /// The estimate, from the work up to `counted`.
    total: f64,
    counted: u64,
}

impl Thinning {
    pub fn new(width: u64, depth: usize, work: u64) -> Self {
        let mut rng = Rng::with_seed(work);
        let (seen, chances) = (vec![0.0; depth], (0..depth).map(|_| rng.f64()).collect());
        Thinning { width: width as f64, seen, chances, weight: 1.0, total: 0.0, counted: work }
    }

    /// Whether to search below a node at `depth`. If so, returns what to pass to [`Thinning::resume`] after.
    pub fn admit(&mut self, depth: usize, work: u64) -> Option<f64> {
        let (weight, least) = (self.weight, self.seen[depth] / self.width);
        self.seen[depth] += weight;
        if weight < least {
            self.chances[depth] += weight / least;
            if self.chances[depth] < 1.0 {
                return None;
            }
            self.chances[depth] -= 1.0;
            self.resume(least, work);
        }
        Some(weight)
    }

    /// Lets the work from now on count `weight` times.
    pub fn resume(&mut self, weight: f64, work: u64) {
        self.total = self.estimate(work);
        (self.weight, self.counted) = (weight, work);
    }

    pub fn estimate(&self, work: u64) -> f64 {
        self.total + self.weight * (work - self.counted) as f64
    }
}
