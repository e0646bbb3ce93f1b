//! Maps between equivalent codes.

use lincode_core::{Code, Field};
use num_bigint::BigUint;

/// A semilinear isometry. It sends the word x to the word y with
/// `y[permutation[j]] = scalars[j] * x[j]^(p^twist)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Isometry {
    pub(crate) field: Field,
    pub(crate) permutation: Vec<usize>,
    pub(crate) scalars: Vec<u8>,
    pub(crate) twist: usize,
}

impl Isometry {
    /// The identity on words of length `n`.
    pub fn identity(field: Field, n: usize) -> Self {
        Isometry { field, permutation: (0..n).collect(), scalars: vec![1; n], twist: 0 }
    }

    /// The isometry with these parts, unless they are not a permutation, units of `field`, and a twist below its degree.
    pub fn new(field: Field, permutation: Vec<usize>, scalars: Vec<u8>, twist: usize) -> Option<Self> {
        let mut is_hit = vec![false; permutation.len()];
        let is_new = |&j: &usize| is_hit.get_mut(j).is_some_and(|hit| !std::mem::replace(hit, true));
        let is_valid = permutation.iter().all(is_new)
            && scalars.len() == permutation.len()
            && scalars.iter().all(|a| field.units().contains(a))
            && twist < field.degree();
        is_valid.then_some(Isometry { field, permutation, scalars, twist })
    }

    /// The map x -> `scalar` * x^(p^`twist`) in each of `n` columns.
    pub fn uniform(field: Field, n: usize, scalar: u8, twist: usize) -> Self {
        Isometry { field, permutation: (0..n).collect(), scalars: vec![scalar; n], twist }
    }

    /// The map that sends the dual of a code to the dual of its image.
    pub fn on_duals(&self) -> Self {
        let scalars = self.scalars.iter().map(|&a| self.field.inv(a)).collect();
        Isometry { scalars, permutation: self.permutation.clone(), ..*self }
    }

    /// This map on the first columns, and `other`, which has the same twist, on further ones.
    pub fn beside(&self, other: &Isometry) -> Self {
        let moved = other.permutation.iter().map(|j| j + self.permutation.len());
        let permutation = self.permutation.iter().copied().chain(moved).collect();
        Isometry { permutation, scalars: [&self.scalars[..], &other.scalars].concat(), ..*other }
    }

    /// What this map becomes when all words are first replaced by their images under `change`.
    pub fn carried_by(&self, change: &Isometry) -> Self {
        change.inverse().then(self).then(change)
    }

    /// The column and the value to which it sends this `value` in this `column`.
    #[inline]
    pub fn of_entry(&self, (column, value): (usize, u8)) -> (usize, u8) {
        let f = self.field;
        (self.permutation[column], f.mul(self.scalars[column], f.frobenius(value, self.twist)))
    }

    /// The image of one word.
    pub fn of_word(&self, word: &[u8]) -> Vec<u8> {
        let mut image = vec![0; word.len()];
        word.iter().enumerate().map(|(j, &a)| self.of_entry((j, a))).for_each(|(j, a)| image[j] = a);
        image
    }

    pub fn field(&self) -> Field {
        self.field
    }

    /// An isometry made from a source of random numbers: `below(m)` is one of 0, ..., m - 1.
    #[doc(hidden)]
    pub fn random(
        field: Field,
        n: usize,
        field_automorphisms: usize,
        mut below: impl FnMut(usize) -> usize,
    ) -> Self {
        let mut map = Isometry::identity(field, n);
        for j in 0..n {
            map.permutation.swap(j, below(j + 1));
            map.scalars[j] = 1 + below(field.q() - 1) as u8;
        }
        Isometry { twist: below(field_automorphisms), ..map }
    }

    /// Where each column goes, counting from 0.
    pub fn permutation(&self) -> &[usize] {
        &self.permutation
    }

    /// What each column is multiplied by before it moves.
    pub fn scalars(&self) -> &[u8] {
        &self.scalars
    }

    /// How often the Frobenius automorphism is applied first.
    pub fn twist(&self) -> usize {
        self.twist
    }

    /// The image of `code`, row by row.
    ///
    /// # Panics
    /// If the code has another field or length.
    pub fn apply(&self, code: &Code) -> Code {
        let (f, n) = (self.field, self.permutation.len());
        assert!(code.field() == f && code.n() == n, "the isometry belongs to another space");
        let mut entries = vec![0; n * code.k()];
        for (i, row) in code.rows().enumerate() {
            for (j, &a) in row.iter().enumerate() {
                entries[i * n + self.permutation[j]] = f.mul(self.scalars[j], f.frobenius(a, self.twist));
            }
        }
        Code::from_basis(f, n, code.k(), entries)
    }

    /// This map followed by `next`.
    pub fn then(&self, next: &Isometry) -> Isometry {
        let f = self.field;
        let scalar = |(&j, &a): (&usize, &u8)| f.mul(next.scalars[j], f.frobenius(a, next.twist));
        Isometry {
            field: f,
            permutation: self.permutation.iter().map(|&j| next.permutation[j]).collect(),
            scalars: self.permutation.iter().zip(&self.scalars).map(scalar).collect(),
            twist: (self.twist + next.twist) % f.degree(),
        }
    }

    /// The inverse map.
    pub fn inverse(&self) -> Isometry {
        let f = self.field;
        let mut inverse = Isometry { twist: (f.degree() - self.twist) % f.degree(), ..self.clone() };
        for (j, &image) in self.permutation.iter().enumerate() {
            inverse.permutation[image] = j;
            inverse.scalars[image] = f.frobenius(f.inv(self.scalars[j]), inverse.twist);
        }
        inverse
    }
}

/// The representative of a code's class, and an isometry to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Canonical {
    /// The representative, in reduced row echelon form. Equivalent codes have equal ones.
    pub code: Code,
    /// An isometry that sends the given code to the representative.
    pub map: Isometry,
}

/// A code's stabiliser among the isometries, with scalars and swaps of repeated columns.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Group {
    /// The order.
    pub order: BigUint,
    /// Isometries that generate it.
    pub generators: Vec<Isometry>,
}
