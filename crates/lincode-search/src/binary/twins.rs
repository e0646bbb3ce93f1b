//! Columns that a transposition may swap.

use lincode_canon::tree::Tree;

use super::bits;
use super::coordinates::Leaf;

/// The classes of two or more twins, as sets of lanes. The first are repeated points. The others are
/// equal columns of the parity-check matrix, which only codes with words of weight 1 or 2 have.
#[derive(Default)]
pub struct Twins {
    classes: [u32; 16],
    count: usize,
    points: usize,
    /// The union of the repeated points.
    pub repeated: u32,
}

impl Twins {
    #[inline(always)]
    pub fn classes(&self) -> &[u32] {
        &self.classes[..self.count]
    }

    #[inline(always)]
    pub fn repeated_points(&self) -> &[u32] {
        &self.classes[..self.points]
    }

    #[inline(always)]
    pub fn class_of(&self, lane: usize) -> u32 {
        self.classes().iter().fold(1 << lane, |own, &class| if class >> lane & 1 == 1 { class } else { own })
    }

    #[inline(always)]
    fn push(&mut self, class: u32) {
        self.classes[self.count % 16] = class;
        self.count += usize::from(class & class.wrapping_sub(1) != 0);
    }

    /// The twins of the code with these columns, of which `m` are checks.
    #[inline(always)]
    pub fn find(&mut self, columns: &[u16], m: usize, d: usize) {
        self.count = 0;
        self.push((1 << columns.len()) - 1);
        for (lane, &column) in columns.iter().enumerate().skip(m) {
            let (classes, count, word) =
                (self.classes, std::mem::take(&mut self.count), u32::from(column) | 1 << lane);
            for class in &classes[..count] {
                self.push(class & word);
                self.push(class & !word);
            }
        }
        (self.points, self.repeated) =
            (self.count, self.classes().iter().fold(0, |union, class| union | class));
        self.add_equal_columns(columns, d);
    }

    /// Becomes the repeated points of the child of `parent` with the syndrome `x`. Returns the points
    /// that have become simple, and the greatest multiplicity.
    #[inline(always)]
    pub fn split(&mut self, parent: &Twins, x: u16) -> (u32, usize) {
        let (mut singles, mut most) = (0, 1);
        self.count = 0;
        for &class in parent.repeated_points() {
            for part in [class & u32::from(x), class & !u32::from(x)] {
                singles |= if part.count_ones() == 1 { part } else { 0 };
                most = most.max(part.count_ones());
                self.push(part);
            }
        }
        (self.points, self.repeated) = (self.count, parent.repeated ^ singles);
        (singles, most as usize)
    }

    #[inline(always)]
    pub fn add_equal_columns(&mut self, columns: &[u16], d: usize) {
        let mut open = if d > 2 { 0 } else { !self.repeated & ((1 << columns.len()) - 1) };
        while let Some(first) = bits(open).next() {
            let class = (0..)
                .zip(columns)
                .fold(0, |class, (lane, &column)| class | u32::from(column == columns[first]) << lane);
            self.push(class);
            open &= !class;
        }
    }

    /// The order of the stabiliser of the multiset, given the group that permutes the classes.
    #[inline(always)]
    pub fn order(&self, tree: &Tree<Leaf>) -> u128 {
        let swaps = self.classes()[self.points..].iter().flat_map(|class| 2..=class.count_ones());
        swaps.chain(tree.indices().iter().copied()).map(u128::from).product()
    }

    /// How many vectors split the repeated points as the one that is `x` on the checks does.
    #[inline(always)]
    pub fn arrangements(&self, x: u16) -> u128 {
        let binomial =
            |n: u32, k: u32| (0..k).fold(1, |product, i| product * u64::from(n - i) / u64::from(i + 1));
        self.repeated_points()
            .iter()
            .map(|&class| binomial(class.count_ones(), (class & u32::from(x)).count_ones()))
            .product::<u64>()
            .into()
    }
}
