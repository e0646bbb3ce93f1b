//! Labelling distinct coloured points whose pairs the caller has coloured too, so that no word is listed.

use num_bigint::BigUint;

use crate::geometry::{Geometry, Leaf, Workspace};
pub use crate::pair_colours::{PairColours, scramble, spread};
use crate::tree::Tree;
use crate::{Columns, Isometry};

/// The counterpart of [`PointLabeller`](crate::PointLabeller) for points with [`PairColours`]. The colours of
/// the points may have all 64 bits.
#[derive(Default)]
pub struct PairLabeller {
    workspace: Workspace,
    tree: Tree<Leaf>,
    indices: Vec<usize>,
}

impl PairLabeller {
    /// Finds the group, for [`PairLabeller::order`] and [`PairLabeller::take_generators`]. The caller may know that
    /// `only_scalars` fix every point.
    pub fn find_group(
        &mut self,
        columns: &Columns,
        field_automorphisms: usize,
        only_scalars: bool,
        pairs: &mut dyn PairColours,
    ) {
        let mut geometry = Geometry::with_pairs(columns, field_automorphisms, &mut self.workspace, pairs);
        if !geometry.is_discrete(0) {
            geometry.refine_once(0);
        }
        self.tree.group(&mut geometry);
        self.indices.clear();
        self.indices.extend(self.tree.indices().iter().map(|&index| index as usize));
        if only_scalars {
            self.indices.push(columns.field.q() - 1);
        } else {
            geometry.add_kernel(self.tree.best(), &mut self.indices);
        }
    }

    /// The order of the group last found.
    pub fn order(&self) -> BigUint {
        self.indices.iter().product()
    }

    /// Isometries that, with the common scalar, generate the group last found.
    pub fn take_generators(&mut self) -> Vec<Isometry> {
        std::mem::take(&mut self.workspace.generators)
    }

    /// Whether the first of `rivals`, an invariant set whose other points ascend, lies in its canonical orbit.
    pub fn is_canonical_deletion(
        &mut self,
        columns: &Columns,
        field_automorphisms: usize,
        pairs: &mut dyn PairColours,
        rivals: impl IntoIterator<Item = u32>,
    ) -> bool {
        let mut geometry = Geometry::with_pairs(columns, field_automorphisms, &mut self.workspace, pairs);
        self.tree.is_canonical_deletion(&mut geometry, rivals, false)
    }

    /// The work done since the last call, in rough nanoseconds.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.workspace.work)
    }
}
