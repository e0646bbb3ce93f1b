//! The sums of the double-counting identity that checks a count. `docs/audit.md` states it for each route.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use lincode_core::Problem;
use num_bigint::BigInt;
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
    /// The sum of 1 / |Aut| over the codes, if the problem has a mass formula. The store keeps it in a field of its own.
    #[serde(skip)]
    pub masses: BTreeMap<(usize, usize), BigRational>,
}

/// How many codes of one length and dimension there are, equivalent or not.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MassCheck {
    pub cell: (usize, usize),
    /// The sum of the sizes of the classes that were found.
    pub found: BigRational,
    pub formula: BigInt,
}

impl fmt::Display for MassCheck {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let MassCheck { cell: (n, k), found, formula } = self;
        write!(f, "for [{n},{k}]: the classes hold {found} codes, and there are {formula}")
    }
}

impl MassCheck {
    pub fn holds(&self) -> bool {
        self.found.is_integer() && *self.found.numer() == self.formula
    }
}

impl Certificate {
    pub fn add(&mut self, other: &Certificate) {
        for (&cell, balance) in &other.cells {
            let sum = self.cells.entry(cell).or_default();
            sum.children += &balance.children;
            sum.parents += &balance.parents;
        }
        other.masses.iter().for_each(|(&cell, mass)| *self.masses.entry(cell).or_default() += mass);
    }

    /// The masses of a whole classification of `problem` beside the formula, wherever either has codes. None if
    /// no mass was kept.
    pub fn mass_checks(&self, problem: &Problem) -> Vec<MassCheck> {
        let mut formulas = if self.masses.is_empty() { BTreeMap::new() } else { problem.masses() };
        formulas.retain(|_, formula| formula.bits() > 0);
        self.masses.keys().for_each(|&cell| _ = formulas.entry(cell).or_default());
        let check = |(cell, formula): ((usize, usize), _)| {
            let mass = self.masses.get(&cell).cloned().unwrap_or_default();
            MassCheck {
                cell,
                found: mass * BigInt::from(problem.group_order(cell.0)),
                formula: BigInt::from(formula),
            }
        };
        formulas.into_iter().map(check).collect()
    }

    /// The (n, k) where the identity or the mass formula refutes a whole classification of `problem`.
    pub fn failures(&self, problem: &Problem) -> Vec<(usize, usize)> {
        let light =
            self.mass_checks(problem).into_iter().filter(|check| !check.holds()).map(|check| check.cell);
        BTreeSet::from_iter(self.unbalanced().chain(light)).into_iter().collect()
    }

    /// The (n, k) whose two sides differ.
    pub fn unbalanced(&self) -> impl Iterator<Item = (usize, usize)> {
        self.cells.iter().filter(|(_, balance)| balance.children != balance.parents).map(|(&cell, _)| cell)
    }
}
