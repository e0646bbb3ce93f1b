//! What the judge asks about a parent and its children.

use lincode_canon::short::{Leaf, Memory};
use lincode_canon::tree::Tree;
use lincode_core::simd::Simd;

use super::twins::Twins;

/// The memory and the results of a labelling, whose points are the lanes.
#[derive(Default)]
pub struct Labelling {
    pub tree: Tree<Leaf>,
    pub memory: Memory,
}

pub trait Representation<S: Simd> {
    /// Selects the coset with the syndrome `x`, to which the other methods then refer.
    fn select(&mut self, x: u32);

    /// For each column, how many vectors of weight `w` in the selected coset are zero there; at most 255. The lanes
    /// past the last column count all vectors of that weight.
    fn avoiding(&self, w: usize) -> S::Vector;

    /// Finds the parent's group. It may add to the `twins`, whose classes the group then permutes.
    fn find_group(&mut self, twins: &mut Twins, labelling: &mut Labelling);

    /// Keys 3 and 4 for the child of the selected coset, with its `twins`: whether the new point beats the `rivals`.
    /// If so, and `with_group`, its group is found as the parent's is.
    fn is_canonical_deletion(
        &mut self,
        rivals: u32,
        twins: &mut Twins,
        labelling: &mut Labelling,
        with_group: bool,
    ) -> bool;

    /// The work of ranking one coset.
    fn coset_work(&self) -> u64;
}
