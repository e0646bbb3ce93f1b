//! Labelling distinct coloured points whose pairs the caller has coloured too, so that no word is listed.

use lincode_core::steering;
use num_bigint::BigUint;

use crate::geometry::{Geometry, Leaf, Workspace};
use crate::tree::Tree;
use crate::{Columns, Isometry};

/// A hashed invariant of each ordered pair of points.
pub trait PairColours {
    /// The colours of the pairs that start with `point`, by the other point.
    fn row(&mut self, point: usize) -> &[u32];
}

/// A hash of 32 bits.
#[inline(always)]
pub fn scramble(x: u32) -> u32 {
    let x = (x ^ x >> 16).wrapping_mul(0x7feb_352d);
    let x = (x ^ x >> 15).wrapping_mul(0x846c_a68b);
    steering::cut((x ^ x >> 16).into()) as u32
}

/// A hash of the pairs of a `row`, together with the `colours` of their other points, in any order.
#[inline(always)]
pub fn spread(row: &[u32], colours: &[u32]) -> u32 {
    let mut sum = 0u32;
    for (&pair, &colour) in row.iter().zip(colours) {
        sum = sum.wrapping_add(scramble(pair.wrapping_add(colour.rotate_left(11))));
    }
    sum
}

/// The counterpart of [`PointLabeller`](crate::PointLabeller) for points with [`PairColours`]. The colours of
/// the points may have all 64 bits.
#[derive(Default)]
pub struct PairLabeller {
    workspace: Workspace,
    tree: Tree<Leaf>,
    indices: Vec<usize>,
}

impl PairLabeller {
    /// Finds the group, for [`PairLabeller::order`] and [`PairLabeller::take_generators`].
    pub fn find_group(&mut self, columns: &Columns, twists: usize, pairs: &mut dyn PairColours) {
        let mut geometry = Geometry::with_pairs(columns, twists, &mut self.workspace, pairs);
        if !geometry.is_discrete(0) {
            geometry.refine_once(0);
        }
        self.tree.group(&mut geometry);
        self.indices.clear();
        self.indices.extend(self.tree.indices().iter().map(|&index| index as usize));
        geometry.add_kernel(self.tree.best(), &mut self.indices);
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
    pub fn leads(
        &mut self,
        columns: &Columns,
        twists: usize,
        pairs: &mut dyn PairColours,
        rivals: impl IntoIterator<Item = u32>,
    ) -> bool {
        let mut geometry = Geometry::with_pairs(columns, twists, &mut self.workspace, pairs);
        self.tree.leads(&mut geometry, rivals, false)
    }

    /// The work done since the last call, in rough nanoseconds.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.workspace.work)
    }
}
