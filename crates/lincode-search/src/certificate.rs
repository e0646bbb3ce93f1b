//! The double-counting identity that checks a count.
//!
//! Let S(M) be the stabiliser of the multiset M in GL(k,q), or in its semilinear extension: that is
//! Aut without the swaps of repeated columns. For the `[n,k+1]` codes of a whole run,
//!
//! ```text
//! sum over children M' of t(M') / |S(M')|  =  sum over parents M of s(M) / (|S(M)| q^k (q-1))
//! ```
//!
//! where s(M) counts the multisets above M that pass the first two keys of the parent rule, and t(M')
//! the points of M' that tie for the best under them. Only wanted children count, on both sides.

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

/// Partial sums of the identity, by the children's (n, k). They balance once they cover every parent
/// with a given weight enumerator, so always over a whole run, but in general not over one subtree.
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
