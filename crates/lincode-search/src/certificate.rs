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

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use rustc_hash::FxHashMap;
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

/// Which sum a term belongs to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    Children,
    Parents,
}

/// Gathers terms quickly, adding those with one small denominator as integers.
#[derive(Default)]
pub(crate) struct Ledger {
    small: FxHashMap<((usize, usize), Side, u128), u128>,
    large: Certificate,
}

impl Ledger {
    #[inline]
    pub fn add(&mut self, cell: (usize, usize), side: Side, numerator: u64, denominator: u128) {
        *self.small.entry((cell, side, denominator)).or_default() += u128::from(numerator);
    }

    pub fn add_large(&mut self, cell: (usize, usize), side: Side, numerator: u64, denominator: BigUint) {
        match u128::try_from(&denominator) {
            Ok(denominator) => self.add(cell, side, numerator, denominator),
            Err(_) => self.settle(cell, side, numerator.into(), denominator.into()),
        }
    }

    fn settle(&mut self, cell: (usize, usize), side: Side, numerator: u128, denominator: BigInt) {
        let balance = self.large.cells.entry(cell).or_default();
        let sum = if side == Side::Children { &mut balance.children } else { &mut balance.parents };
        *sum += BigRational::new(numerator.into(), denominator);
    }

    pub fn take(&mut self) -> Certificate {
        for ((cell, side, denominator), numerator) in std::mem::take(&mut self.small) {
            self.settle(cell, side, numerator, denominator.into());
        }
        std::mem::take(&mut self.large)
    }
}
