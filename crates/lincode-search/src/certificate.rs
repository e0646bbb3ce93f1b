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

/// Denominators below this are by far the most common.
const COMMON: usize = 256;

/// The terms for one cell: for each side and denominator, the sum of the numerators.
#[derive(Clone)]
pub(crate) struct Page {
    common: [[u128; COMMON]; 2],
    rare: FxHashMap<(Side, u128), u128>,
    huge: Balance,
}

impl Default for Page {
    fn default() -> Self {
        Page { common: [[0; COMMON]; 2], rare: FxHashMap::default(), huge: Balance::default() }
    }
}

impl Balance {
    fn add(&mut self, side: Side, numerator: u128, denominator: BigInt) {
        let sum = if side == Side::Children { &mut self.children } else { &mut self.parents };
        *sum += BigRational::new(numerator.into(), denominator);
    }
}

impl Page {
    #[inline(always)]
    pub fn add(&mut self, side: Side, numerator: u64, denominator: u128) {
        if denominator < COMMON as u128 {
            self.common[side as usize][denominator as usize] += u128::from(numerator);
        } else {
            *self.rare.entry((side, denominator)).or_default() += u128::from(numerator);
        }
    }

    pub fn add_large(&mut self, side: Side, numerator: u64, denominator: BigUint) {
        match u128::try_from(&denominator) {
            Ok(denominator) => self.add(side, numerator, denominator),
            Err(_) => self.huge.add(side, numerator.into(), denominator.into()),
        }
    }

    fn total(mut self) -> Balance {
        let common = [Side::Children, Side::Parents].into_iter().zip(self.common);
        let common = common.flat_map(|(side, sums)| {
            (0..).zip(sums).map(move |(denominator, sum)| ((side, denominator), sum))
        });
        for ((side, denominator), sum) in common.chain(self.rare).filter(|term| term.1 != 0) {
            self.huge.add(side, sum, denominator.into());
        }
        self.huge
    }
}

/// Gathers terms as integers, and adds up the fractions only at the end.
#[derive(Default)]
pub(crate) struct Ledger {
    pages: FxHashMap<(usize, usize), Box<Page>>,
}

impl Ledger {
    pub fn page(&mut self, cell: (usize, usize)) -> &mut Page {
        self.pages.entry(cell).or_default()
    }

    pub fn take(&mut self) -> Certificate {
        let totals = self.pages.drain().map(|(cell, page)| (cell, page.total()));
        Certificate { cells: totals.filter(|(_, balance)| *balance != Balance::default()).collect() }
    }
}
