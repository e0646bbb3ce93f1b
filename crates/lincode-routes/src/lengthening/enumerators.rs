//! Key 2 of the parent rule: comparing the weight enumerators of a child's shortened codes.
//!
//! A word *covers* a point if it is non-zero there. The shortened code with fewer words of weight w is the one at the
//! point that more of them cover. The new point covers every word outside the parent, and none inside. A *rival* point
//! misses some of those new words, but covers some of the parent's. So at the first weight where these two numbers
//! differ, the rival wins if it covers more of the parent's words than it misses of the new ones.

use std::cmp::Ordering;

use lincode_core::Field;

use super::krawtchouk::Krawtchouk;

/// The points of one child that still tie with its new point.
pub trait Rivals {
    fn are_left(&self) -> bool;

    /// Drops those that lose at the weight `w`; false if one wins there.
    fn compare_at(&mut self, w: usize) -> bool;
}

/// Drops the rivals that the new point beats at one of the ascending `weights`; false if one beats it.
#[inline(always)]
pub fn rank(rivals: &mut impl Rivals, weights: impl Iterator<Item = usize>) -> bool {
    for w in weights {
        if !rivals.are_left() {
            break;
        } else if !rivals.compare_at(w) {
            return false;
        }
    }
    true
}

/// Key 2 from the words of the dual. The dual of a shortened code is the punctured dual, and the MacWilliams transform
/// is linear.
#[derive(Default)]
pub struct Duals {
    /// By weight, the words of the parent's dual.
    parent: Vec<i32>,
    difference: Vec<i32>,
    pub krawtchouk: Krawtchouk,
}

impl Duals {
    /// Takes the weights of the dual of a parent of length `n`, up to scalars.
    #[inline(always)]
    pub fn load(&mut self, n: usize, weights: impl Iterator<Item = usize>) {
        self.parent.clear();
        self.parent.resize(n + 1, 0);
        weights.for_each(|w| self.parent[w] += 1);
    }

    /// Compares the code shortened at a rival with the parent, given the `weights` of its dual. Neither has a
    /// non-zero word lighter than `d`.
    #[inline(always)]
    pub fn compare(&mut self, field: Field, d: usize, weights: impl Iterator<Item = usize>) -> Ordering {
        self.difference.clear();
        self.difference.extend(self.parent.iter().map(|count| -count));
        weights.for_each(|w| self.difference[w] += 1);
        if self.difference.iter().all(|&count| count == 0) {
            return Ordering::Equal;
        }
        let mut signs = (d..self.parent.len()).map(|w| self.krawtchouk.sign(field, w, &self.difference));
        signs.find(|sign| sign.is_ne()).expect("the transform is invertible")
    }
}
