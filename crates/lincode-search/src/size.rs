//! Estimated sizes of parts of the search tree.

use std::ops::{AddAssign, Mul};

use lincode_tree::Family;

/// The size of some part of the search tree.
#[derive(Clone, Copy, Debug, Default)]
pub struct TreeSize {
    /// In units of roughly a nanosecond.
    pub work: f64,
    /// All codes, wanted or not.
    pub nodes: f64,
    /// The wanted codes, and the bytes that store them.
    pub codes: f64,
    pub bytes: f64,
}

impl TreeSize {
    /// Adds the members of `family`.
    pub fn count(&mut self, family: &Family) {
        let count = family.count() as f64;
        self.nodes += count;
        if family.wanted {
            // A gap between sorted cosets takes about 1.5 bits more than its logarithm; a parent takes a row.
            let row = family.width() as f64 * f64::from((family.parent.field().q() - 1).ilog2() + 1);
            let gap = (row - f64::from(family.count().ilog2()) + 1.5).max(1.0);
            self.codes += count;
            self.bytes += (count * gap + row + 12.0) / 8.0;
        }
    }
}

impl AddAssign for TreeSize {
    fn add_assign(&mut self, other: TreeSize) {
        self.work += other.work;
        self.nodes += other.nodes;
        self.codes += other.codes;
        self.bytes += other.bytes;
    }
}

impl Mul<f64> for TreeSize {
    type Output = TreeSize;

    fn mul(self, by: f64) -> TreeSize {
        TreeSize {
            work: self.work * by,
            nodes: self.nodes * by,
            codes: self.codes * by,
            bytes: self.bytes * by,
        }
    }
}

/// The size of all that descends from one parent.
#[derive(Clone, Copy, Debug, Default)]
pub struct Subtree {
    /// Its own step.
    pub step: TreeSize,
    /// All that follows.
    pub below: TreeSize,
}

impl Subtree {
    pub fn work(&self) -> f64 {
        self.step.work + self.below.work
    }

    pub fn whole(&self) -> TreeSize {
        let mut whole = self.step;
        whole += self.below;
        whole
    }
}
