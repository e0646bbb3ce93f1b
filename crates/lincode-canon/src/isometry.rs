//! Maps between equivalent codes.

use lincode_core::{Code, Field};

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
