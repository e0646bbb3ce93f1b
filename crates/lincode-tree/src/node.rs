//! Places in the search tree.

use lincode_core::Systematic;

/// A code in the tree of one leg. In a leg on the dual side, it is the dual of the code that it stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    /// An index into [`Strategy::legs`](crate::Strategy::legs).
    pub leg: usize,
    pub code: Systematic,
}

/// One of `count` disjoint shares of a parent's children, with all that descends from them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    pub index: u32,
    pub count: u32,
    /// In lengthening, a child belongs to a part by how it splits this many of the parent's points. All parts of
    /// a parent must agree on it. Without it the search derives it from its costs, as format 1 did.
    pub depth: Option<u16>,
}

impl Part {
    pub const WHOLE: Part = Part { index: 0, count: 1, depth: None };

    /// Whether the children with this key belong to the part.
    #[inline]
    pub fn holds(self, key: u64) -> bool {
        self.count <= 1 || lincode_core::mix(key) % u64::from(self.count) == u64::from(self.index)
    }
}
