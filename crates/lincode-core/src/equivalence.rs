//! The groups that act on codes, and the forms that they may keep.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::error::invalid;
use crate::{Field, Result};

/// Which codes count as the same. Every such group holds the permutations of the columns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Equivalence {
    /// With scalings of columns, and field automorphisms.
    #[default]
    Semilinear,
    /// With scalings of columns.
    Monomial,
    /// Nothing else.
    Permutation,
    /// With the scalings that keep the Euclidean form, and field automorphisms.
    Euclidean,
    /// With the scalings that keep the Euclidean form.
    EuclideanMonomial,
    /// With the scalings that keep the Hermitian form, and field automorphisms.
    Hermitian,
    /// With the scalings that keep the Hermitian form.
    HermitianMonomial,
}

impl Equivalence {
    /// Each, with its name in options and files.
    pub const NAMES: [(Equivalence, &str); 7] = [
        (Equivalence::Semilinear, "semilinear"),
        (Equivalence::Monomial, "monomial"),
        (Equivalence::Permutation, "permutation"),
        (Equivalence::Euclidean, "euclidean"),
        (Equivalence::EuclideanMonomial, "euclidean-monomial"),
        (Equivalence::Hermitian, "hermitian"),
        (Equivalence::HermitianMonomial, "hermitian-monomial"),
    ];

    fn is_semilinear(self) -> bool {
        matches!(self, Equivalence::Semilinear | Equivalence::Euclidean | Equivalence::Hermitian)
    }

    /// The form that restricts its scalars.
    fn form(self) -> Option<Form> {
        match self {
            Equivalence::Euclidean | Equivalence::EuclideanMonomial => Some(Form::Euclidean),
            Equivalence::Hermitian | Equivalence::HermitianMonomial => Some(Form::Hermitian),
            _ => None,
        }
    }

    /// Fails if it is defined by a form that `field` lacks.
    pub fn check(self, field: Field) -> Result<()> {
        self.form().map_or(Ok(()), |form| form.conjugation(field).map(drop))
    }

    /// How many automorphisms of `field` may be applied.
    pub fn field_automorphisms(self, field: Field) -> usize {
        if self.is_semilinear() { field.degree() } else { 1 }
    }

    /// The scalars by which a column may be multiplied. They are a group, and 1 comes first.
    pub fn scalars(self, field: Field) -> impl Iterator<Item = u8> + Clone {
        field.units().filter(move |&a| match self.form() {
            Some(form) => form.product(field, &[a], &[a]) == 1,
            None => a == 1 || self != Equivalence::Permutation,
        })
    }

    /// Its numbers of scalars and of automorphisms of `field`, which determine it over that field.
    pub fn size(self, field: Field) -> (usize, usize) {
        (self.scalars(field).count(), self.field_automorphisms(field))
    }

    /// Whether every scalar is allowed, so that a code is no more than a multiset of points.
    pub fn has_every_scalar(self, field: Field) -> bool {
        matches!(self, Equivalence::Semilinear | Equivalence::Monomial)
            || self.scalars(field).count() == field.q() - 1
    }

    /// Whether equivalent codes over `field` have hulls of one dimension under `form`.
    pub fn keeps(self, field: Field, form: Form) -> bool {
        self.scalars(field).all(|a| form.product(field, &[a], &[a]) == 1)
    }

    /// Its subgroup that keeps `form`. The scalars that keep the Euclidean form keep the Hermitian one too.
    pub fn keeping(self, field: Field, form: Form) -> Equivalence {
        match (form, self.is_semilinear()) {
            _ if self.keeps(field, form) => self,
            (Form::Euclidean, true) => Equivalence::Euclidean,
            (Form::Euclidean, false) => Equivalence::EuclideanMonomial,
            (Form::Hermitian, true) => Equivalence::Hermitian,
            (Form::Hermitian, false) => Equivalence::HermitianMonomial,
        }
    }

    /// Its subgroup without field automorphisms.
    pub fn untwisted(self) -> Equivalence {
        match self {
            Equivalence::Semilinear => Equivalence::Monomial,
            Equivalence::Euclidean => Equivalence::EuclideanMonomial,
            Equivalence::Hermitian => Equivalence::HermitianMonomial,
            _ => self,
        }
    }

    /// What the group does over `field`, in words.
    pub fn in_words(self, field: Field) -> String {
        let scalings = match self.scalars(field).count() {
            1 => String::new(),
            count if count == field.q() - 1 => ", scaling them".into(),
            count => format!(", scaling them by any a with a^{count} = 1"),
        };
        let field_automorphisms =
            if self.field_automorphisms(field) > 1 { ", and field automorphisms" } else { "" };
        format!("permuting columns{scalings}{field_automorphisms}")
    }
}

impl fmt::Display for Equivalence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(Equivalence::NAMES.iter().find(|(own, _)| own == self).expect("each has a name").1)
    }
}

/// A form under which a code may be self-orthogonal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Form {
    /// The sum of x_i y_i.
    Euclidean,
    /// The sum of x_i times the conjugate of y_i.
    Hermitian,
}

impl Form {
    /// The form that every scalar of GF(q) keeps, if there is one.
    pub fn invariant(q: usize) -> Option<Form> {
        match q {
            2 | 3 => Some(Form::Euclidean),
            4 => Some(Form::Hermitian),
            _ => None,
        }
    }

    /// The form that is meant over GF(q) when none is named.
    pub fn usual(q: usize) -> Form {
        Form::invariant(q).unwrap_or(Form::Euclidean)
    }

    /// The power of the Frobenius automorphism that it applies to its second argument.
    pub fn conjugation(self, field: Field) -> Result<usize> {
        match self {
            Form::Euclidean => Ok(0),
            Form::Hermitian if field.degree().is_multiple_of(2) => Ok(field.degree() / 2),
            Form::Hermitian => Err(invalid!("{field:?} has no Hermitian form; q must be a square")),
        }
    }

    /// The conjugate of `a`, over a field that has the form.
    #[inline]
    pub fn conjugate(self, field: Field, a: u8) -> u8 {
        if self == Form::Hermitian { field.frobenius(a, field.degree() / 2) } else { a }
    }

    /// The product of `x` and `y`, over a field that has the form.
    #[inline]
    pub fn product(self, field: Field, x: &[u8], y: &[u8]) -> u8 {
        x.iter().zip(y).fold(0, |sum, (&a, &b)| field.add(sum, field.mul(a, self.conjugate(field, b))))
    }

    /// A divisor of the weight of every word that is orthogonal to itself. Where every scalar keeps the form,
    /// the product of a word with itself is its weight.
    pub fn divisor(self, field: Field) -> usize {
        if Form::invariant(field.q()) == Some(self) { field.p() } else { 1 }
    }
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Form::Hermitian { "hermitian" } else { "euclidean" })
    }
}
