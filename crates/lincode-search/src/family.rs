//! What the search reports.

use std::ops::ControlFlow;

use lincode_core::Systematic;

/// The cosets of a parent that make its children, each of n - k entries.
#[derive(Clone, Copy, Debug)]
pub enum Cosets<'a> {
    /// Binary cosets, ascending; bit j is entry j.
    Bits(&'a [u32]),
    /// `count` cosets, one after another, in lexicographic order.
    Digits { count: usize, digits: &'a [u8] },
}

/// The children of one parent whose new point has multiplicity `r`. There is at least one.
#[derive(Clone, Copy, Debug)]
pub struct Family<'a> {
    pub parent: &'a Systematic,
    pub r: usize,
    pub cosets: Cosets<'a>,
    /// Whether the problem asks for these codes. If not, they are only steps towards those it does.
    /// One parent and `r` may give a family of each kind.
    pub wanted: bool,
}

impl Family<'_> {
    /// The children's length.
    pub fn n(&self) -> usize {
        self.parent.n() + self.r
    }

    /// The children's dimension.
    pub fn k(&self) -> usize {
        self.parent.k() + 1
    }

    /// The number of children.
    pub fn count(&self) -> usize {
        match self.cosets {
            Cosets::Bits(bits) => bits.len(),
            Cosets::Digits { count, .. } => count,
        }
    }

    /// Writes child `i` over `child`.
    #[inline]
    pub fn child_into(&self, i: usize, child: &mut Systematic) {
        let width = self.parent.redundancy();
        match self.cosets {
            Cosets::Bits(bits) => {
                let coset = bits[i];
                self.parent.lengthen_into(self.r, (0..width).map(|j| (coset >> j & 1) as u8), child)
            }
            Cosets::Digits { digits, .. } => {
                self.parent.lengthen_into(self.r, digits[i * width..][..width].iter().copied(), child)
            }
        }
    }

    pub fn child(&self, i: usize) -> Systematic {
        let mut child = Systematic::empty(self.parent.field());
        self.child_into(i, &mut child);
        child
    }

    pub fn children(&self) -> impl Iterator<Item = Systematic> {
        (0..self.count()).map(|i| self.child(i))
    }
}

/// Receives the codes of a depth-first search. The calls and their order depend only on the problem,
/// the first parent, its [`Part`](crate::Part) and the answers given here.
pub trait Visitor {
    /// Takes a family, before any of its members is lengthened. `Break` ends the search.
    fn family(&mut self, family: &Family) -> ControlFlow<()>;

    /// Whether to lengthen `code`, a member of a family, now. It is asked only of codes whose
    /// parameters leave room for wanted descendants. A visitor that declines may pass the code to
    /// [`Search::lengthen`](crate::Search::lengthen) later, which finds the same subtree.
    fn descend(&mut self, _code: &Systematic) -> bool {
        true
    }

    /// Asked every few milliseconds during a long step; `true` ends the search.
    fn interrupted(&mut self) -> bool {
        false
    }
}
