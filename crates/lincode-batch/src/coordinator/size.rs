//! Estimated sizes of parts of the search tree.

use std::ops::{AddAssign, Mul};

/// The size of some part of the search tree.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Size {
    pub work: f64,
    /// All codes, wanted or not.
    pub nodes: f64,
    pub codes: f64,
    pub bytes: f64,
}

impl AddAssign for Size {
    fn add_assign(&mut self, other: Size) {
        self.work += other.work;
        self.nodes += other.nodes;
        self.codes += other.codes;
        self.bytes += other.bytes;
    }
}

impl Mul<f64> for Size {
    type Output = Size;

    fn mul(self, by: f64) -> Size {
        Size { work: self.work * by, nodes: self.nodes * by, codes: self.codes * by, bytes: self.bytes * by }
    }
}

/// What probes make of a parent.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Guess {
    /// Its own step.
    pub step: Size,
    /// All that follows.
    pub below: Size,
}

impl Guess {
    pub fn work(&self) -> f64 {
        self.step.work + self.below.work
    }

    pub fn whole(&self) -> Size {
        let mut whole = self.step;
        whole += self.below;
        whole
    }
}
