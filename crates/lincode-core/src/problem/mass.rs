//! Mass formulas: how many self-orthogonal codes there are, equivalent or not.
//!
//! Such a code is a totally isotropic subspace of a classical polar space (Pless, 1965; for doubly even codes,
//! Gaborit, 1996).

use std::collections::BTreeMap;

use num_bigint::{BigInt, BigUint};

use super::Problem;
use crate::{Condition, Form};

/// The subspaces of dimension `k` in a polar space of this rank over GF(root^`degree`), in which a next to
/// maximal one lies in 1 + root^`order` maximal ones.
fn isotropic(root: usize, degree: usize, rank: usize, order: usize, k: usize) -> BigInt {
    let power = |exponent: usize| BigInt::from(root).pow(exponent as u32);
    let next = |count: BigInt, i: usize| {
        count * (power(degree * (rank - i)) - 1) * (power(degree * (rank - i - 1) + order) + 1)
            / (power(degree * (i + 1)) - 1)
    };
    if k > rank { BigInt::ZERO } else { (0..k).fold(1.into(), next) }
}

/// The self-orthogonal `[n,k]` codes over GF(`q`), with zero columns or without, for k > 0.
fn codes(q: usize, form: Form, doubly_even: bool, n: usize, k: usize) -> BigInt {
    if 2 * k > n {
        return BigInt::ZERO;
    }
    let half = n / 2;
    let space =
        |rank: Option<usize>, order, k| rank.map_or(BigInt::ZERO, |rank| isotropic(q, 1, rank, order, k));
    // In characteristic 2 at an even length, a code holds the all-ones word or is a complement of it in one that does.
    let cone =
        |rank, order| space(rank, order, k - 1) + space(rank, order, k) * BigInt::from(q).pow(k as u32);
    match n % 8 {
        _ if form == Form::Hermitian => isotropic(q.isqrt(), 2, half, 1 + 2 * (n % 2), k),
        0 if doubly_even => cone(Some(half - 1), 0),
        4 if doubly_even => cone(Some(half - 2), 2),
        1 | 7 if doubly_even => space(Some(half), 0, k),
        3 | 5 if doubly_even => space(Some(half - 1), 2, k),
        _ if doubly_even => space(Some(half - 1), 1, k),
        1 | 3 | 5 | 7 => space(Some(half), 1, k),
        _ if q.is_multiple_of(2) => cone(Some(half - 1), 1),
        2 | 6 if q % 4 == 3 => space(Some(half - 1), 2, k),
        _ => space(Some(half), 0, k),
    }
}

impl Problem {
    /// The form under which every code asked for is self-orthogonal, as stated or as its weights imply.
    pub fn form(&self) -> Option<Form> {
        let q = self.field.q();
        let divisor = if q == 2 { 4 } else { self.field.p() };
        let implied = self.spec.divisible.is_some_and(|stated| stated.is_multiple_of(divisor));
        self.spec.self_orthogonal.or(Form::invariant(q).filter(|_| implied))
    }

    /// Whether it asks for binary codes whose weights are multiples of 4.
    pub fn is_doubly_even(&self) -> bool {
        self.field.q() == 2 && self.divisor().is_multiple_of(4)
    }

    /// Whether it asks for all self-orthogonal or all doubly even codes of its lengths and dimensions.
    pub fn has_mass_formula(&self) -> bool {
        use Condition::*;
        let Some(form) = self.form() else { return false };
        let divisor = if self.is_doubly_even() { 4 } else { form.divisor(self.field) };
        self.has_only(&[Distance, Evenness, Weights, SelfOrthogonality, Scalars])
            && (2..=self.lengths().max).all(|w| self.allows_weight(w) == w.is_multiple_of(divisor))
    }

    /// For each length and dimension, the number of all codes asked for; empty without a formula.
    pub fn masses(&self) -> BTreeMap<(usize, usize), BigUint> {
        let mut masses = BTreeMap::new();
        let Some(form) = self.form().filter(|_| self.has_mass_formula()) else { return masses };
        let (longest, dimensions) = (self.lengths().max, self.dimensions());
        for k in dimensions.min..=dimensions.max.min(longest / 2) {
            let all = |n| codes(self.field.q(), form, self.is_doubly_even(), n, k);
            // By inclusion and exclusion, the n-th difference counts the codes with no zero column.
            let mut differences: Vec<BigInt> = (0..=longest).map(all).collect();
            for n in 1..=longest {
                differences = differences.windows(2).map(|pair| &pair[1] - &pair[0]).collect();
                if self.has_cell(n, k) {
                    masses.insert((n, k), differences[0].magnitude().clone());
                }
            }
        }
        masses
    }

    /// The order of the group of equivalences at length `n`.
    pub fn group_order(&self, n: usize) -> BigUint {
        let (scalars, field_automorphisms) = self.equivalence().size(self.field);
        (1..=n).map(|i| i * scalars).product::<BigUint>() * field_automorphisms
    }
}
