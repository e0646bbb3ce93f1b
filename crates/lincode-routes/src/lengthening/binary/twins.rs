//! Columns that a transposition may swap.

use lincode_canon::short::{Classes, Leaf};
use lincode_canon::tree::Tree;

use super::shape::binomial;

/// The first classes are repeated points. The others are equal columns of the parity-check matrix,
/// which only codes with words of weight 1 or 2 have.
#[derive(Default)]
pub struct Twins {
    pub classes: Classes,
    points: usize,
    /// The union of the repeated points.
    pub repeated: u32,
}

impl Twins {
    #[inline(always)]
    pub fn repeated_points(&self) -> &[u32] {
        &self.classes[..self.points]
    }

    /// Those of `n` columns that are not repeated.
    #[inline(always)]
    pub fn simple(&self, n: usize) -> u32 {
        !self.repeated & ((1 << n) - 1)
    }

    /// The repeated points of the code with these columns of the parity-check matrix.
    #[inline(always)]
    pub fn find(&mut self, columns: &[u32], redundancy: usize) {
        self.classes.clear();
        self.classes.push((1 << columns.len()) - 1);
        for (lane, &column) in columns.iter().enumerate().skip(redundancy) {
            let (classes, word) = (self.classes, column | 1 << lane);
            self.classes.clear();
            for class in classes.iter() {
                self.classes.push(class & word);
                self.classes.push(class & !word);
            }
        }
        (self.points, self.repeated) =
            (self.classes.len(), self.classes.iter().fold(0, |union, class| union | class));
    }

    /// Becomes the repeated points of the child of `parent` with the syndrome `x`. Returns the points
    /// that have become simple, and the greatest multiplicity.
    #[inline(always)]
    pub fn split(&mut self, parent: &Twins, x: u32) -> (u32, usize) {
        let (mut singles, mut most) = (0, 1);
        self.classes.clear();
        for &class in parent.repeated_points() {
            for part in [class & x, class & !x] {
                singles |= if part.count_ones() == 1 { part } else { 0 };
                most = most.max(part.count_ones());
                self.classes.push(part);
            }
        }
        (self.points, self.repeated) = (self.classes.len(), parent.repeated ^ singles);
        (singles, most as usize)
    }

    #[inline(always)]
    pub fn add_equal_columns(&mut self, columns: &[u16], d: usize) {
        if d <= 2 {
            self.classes.push_equal(columns, self.simple(columns.len()));
        }
    }

    /// The order of the stabiliser of the multiset, given the group that permutes the classes.
    #[inline(always)]
    pub fn order(&self, tree: &Tree<Leaf>) -> u128 {
        let swaps = self.classes[self.points..].iter().flat_map(|class| 2..=class.count_ones());
        swaps.chain(tree.indices().iter().copied()).map(u128::from).product()
    }

    /// How many vectors split the repeated points as the one that is `x` on the checks does.
    #[inline(always)]
    pub fn arrangements(&self, x: u32) -> u128 {
        self.repeated_points().iter().map(|&class| arrangements(class, x)).product::<u64>().into()
    }
}

/// In how many ways the bits that `x` has in `class` can be placed there.
#[inline(always)]
pub fn arrangements(class: u32, x: u32) -> u64 {
    binomial(class.count_ones() as usize, (class & x).count_ones() as usize)
}
