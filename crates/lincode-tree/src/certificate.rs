//! The sums of the double-counting identity that checks a count. `docs/audit.md` states it for each route.

use std::collections::BTreeMap;

use num_rational::BigRational;
use serde::{Deserialize, Serialize};

/// The two sides of the identity, for one length and dimension of children.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Balance {
    /// The sum over children.
    pub children: BigRational,
    /// The sum over parents.
    pub parents: BigRational,
}

/// Partial sums of the identity, by the children's (n, k). They balance over a whole run, but in general
/// not over one subtree.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Certificate {
    pub cells: BTreeMap<(usize, usize), Balance>,
}

impl Certificate {
    pub fn add(&mut self, other: &Certificate) {
        for (&cell, balance) in &other.cells {
            let sum = self.cells.entry(cell).or_default();
            sum.children += &balance.children;
            sum.parents += &balance.parents;
        }
    }

    /// The (n, k) whose two sides differ.
    pub fn unbalanced(&self) -> impl Iterator<Item = (usize, usize)> {
        self.cells.iter().filter(|(_, balance)| balance.children != balance.parents).map(|(&cell, _)| cell)
    }
}
