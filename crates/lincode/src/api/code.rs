use lincode_core::{Field, properties};

use crate::{BigUint, Error, Result};

/// Which codes count as the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Equivalence {
    /// Permutations and scalings of columns, and field automorphisms.
    #[default]
    Semilinear,
    /// Permutations and scalings of columns.
    Monomial,
    /// Permutations of columns.
    Permutation,
    /// As `Semilinear`, with only the scalars that keep the form.
    SemilinearKeeping(Form),
    /// As `Monomial`, with only the scalars that keep the form.
    MonomialKeeping(Form),
}

/// A product of words, which defines the dual of a code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Form {
    /// The sum of x_i y_i. The scalars a with a^2 = 1 keep it.
    Euclidean,
    /// Over GF(r^2), the sum of x_i y_i^r. The scalars a with a^(r+1) = 1 keep it.
    Hermitian,
}

impl Form {
    pub(crate) fn inner(self) -> lincode_core::Form {
        match self {
            Form::Euclidean => lincode_core::Form::Euclidean,
            Form::Hermitian => lincode_core::Form::Hermitian,
        }
    }
}

impl Equivalence {
    pub(crate) fn inner(self) -> lincode_core::Equivalence {
        match self {
            Equivalence::Semilinear => lincode_core::Equivalence::Semilinear,
            Equivalence::Monomial => lincode_core::Equivalence::Monomial,
            Equivalence::Permutation => lincode_core::Equivalence::Permutation,
            Equivalence::SemilinearKeeping(Form::Euclidean) => lincode_core::Equivalence::Euclidean,
            Equivalence::SemilinearKeeping(Form::Hermitian) => lincode_core::Equivalence::Hermitian,
            Equivalence::MonomialKeeping(Form::Euclidean) => lincode_core::Equivalence::EuclideanMonomial,
            Equivalence::MonomialKeeping(Form::Hermitian) => lincode_core::Equivalence::HermitianMonomial,
        }
    }

    pub(crate) fn outer(inner: lincode_core::Equivalence) -> Self {
        let forms = [Form::Euclidean, Form::Hermitian].into_iter();
        let keeping =
            forms.flat_map(|form| [Equivalence::SemilinearKeeping(form), Equivalence::MonomialKeeping(form)]);
        let mut others = keeping.chain([Equivalence::Monomial, Equivalence::Permutation]);
        others.find(|other| other.inner() == inner).unwrap_or_default()
    }
}

/// A linear code with a generator matrix of full rank. Zero and repeated columns are allowed.
///
/// `==` compares generator matrices. Compare [`Code::echelon`] forms for equal codes, and
/// [`Code::canonical`] forms for equivalent ones.
///
/// Weights, distances, canonical forms and groups can take long. They use as many threads as the current
/// rayon pool has, and a [`Watch`](crate::Watch) stops them. They fail with
/// [`ErrorKind::TooLarge`](crate::ErrorKind::TooLarge) if they are expected to take more than a day.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Code(pub(crate) lincode_core::Code);

impl Code {
    /// The code over GF(`q`) that `rows` span. A row that depends on earlier ones is dropped, so one
    /// row of zeros gives the zero code.
    ///
    /// ```
    /// let tetracode = lincode::Code::new(3, [[1, 0, 1, 1], [0, 1, 1, 2]])?;
    /// assert_eq!(tetracode.minimum_distance()?, Some(3));
    /// # Ok::<(), lincode::Error>(())
    /// ```
    pub fn new<R: AsRef<[u8]>>(q: usize, rows: impl IntoIterator<Item = R>) -> Result<Self> {
        let mut rows = rows.into_iter().peekable();
        let n = rows.peek().map(|row| row.as_ref().len()).filter(|&n| n > 0);
        let n = n.ok_or_else(|| Error::invalid("the matrix is empty; the zero code needs a row of zeros"))?;
        Field::new(q).and_then(|field| lincode_core::Code::new(field, n, rows)).map(Code).map_err(Error::core)
    }

    /// The order of the field.
    pub fn q(&self) -> usize {
        self.0.field().q()
    }

    /// The length, zero columns included.
    pub fn n(&self) -> usize {
        self.0.n()
    }

    /// The dimension.
    pub fn k(&self) -> usize {
        self.0.k()
    }

    /// The rows of the generator matrix.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.0.rows()
    }

    /// The same code with its generator matrix in reduced row echelon form.
    pub fn echelon(&self) -> Code {
        Code(self.0.echelon())
    }

    /// The dual under the Euclidean form. It keeps these rows as its parity checks, which makes its distance much
    /// easier to find if they are sparse.
    pub fn dual(&self) -> Code {
        Code(lincode_distance::dual_with_checks(&self.0))
    }

    /// The code without the given columns, which count from 0. Some column must be left.
    pub fn punctured(&self, columns: &[usize]) -> Result<Code> {
        self.0.punctured(columns).map(Code).map_err(Error::core)
    }

    /// The words that are zero in the given columns, without those columns. Some column must be left.
    pub fn shortened(&self, columns: &[usize]) -> Result<Code> {
        self.0.shortened(columns).map(Code).map_err(Error::core)
    }

    /// The code with a last column that makes the entries of every word sum to zero.
    pub fn extended(&self) -> Code {
        Code(self.0.extended())
    }

    /// The code on the columns in which `word` is zero. Fails unless it is a word of the code with a zero.
    pub fn residual(&self, word: &[u8]) -> Result<Code> {
        self.0.residual(word).map(Code).map_err(Error::core)
    }

    /// The words (u | v), with u from this code and v from `other`.
    pub fn direct_sum(&self, other: &Code) -> Result<Code> {
        lincode_constructions::direct_sum(&self.0, &other.0).map(Code).map_err(Error::core)
    }

    /// The words (u | u + v), with u from this code and v from `other`, which has the same length.
    pub fn plotkin_sum(&self, other: &Code) -> Result<Code> {
        lincode_constructions::u_u_plus_v(&self.0, &other.0).map(Code).map_err(Error::core)
    }

    /// This code over GF(q^k), with each entry replaced by a word of `inner`, a code of dimension k over GF(q).
    /// The map is linear over GF(q), and sends w^i to row i of `inner`, from 0, where w is the root of the Conway
    /// polynomial of GF(q^k).
    pub fn concatenated(&self, inner: &Code) -> Result<Code> {
        lincode_constructions::concatenation(&self.0, &inner.0).map(Code).map_err(Error::core)
    }

    /// Construction X: each word is followed by a word of `auxiliary` that depends linearly on its coset of
    /// `subcode`. The dimension of `auxiliary` is that of this code less that of `subcode`.
    pub fn construction_x(&self, subcode: &Code, auxiliary: &Code) -> Result<Code> {
        lincode_constructions::construction_x(&self.0, &subcode.0, &auxiliary.0)
            .map(Code)
            .map_err(Error::core)
    }

    /// The numbers A_0, ..., A_n of words of each weight.
    pub fn weight_enumerator(&self) -> Result<Vec<BigUint>> {
        lincode_distance::weight_enumerator(&self.0).map_err(Error::core)
    }

    /// The least non-zero weight. The zero code has none.
    pub fn minimum_distance(&self) -> Result<Option<usize>> {
        lincode_distance::minimum_distance(&self.0).map_err(Error::core)
    }

    /// The minimum distance of the dual. The full space has none.
    pub fn dual_distance(&self) -> Result<Option<usize>> {
        lincode_distance::dual_distance(&self.0).map_err(Error::core)
    }

    /// A word of the least non-zero weight, the same in every run. The zero code has none.
    pub fn lightest_word(&self) -> Result<Option<Vec<u8>>> {
        lincode_distance::lightest_word(&self.0).map_err(Error::core)
    }

    /// The non-zero words of weight up to `max_weight`, the lightest first. Of each word's scalar multiples
    /// it lists the one whose first non-zero entry is 1. Fails past 2^21 words, or 2^28 entries.
    pub fn light_words(&self, max_weight: usize) -> Result<Vec<Vec<u8>>> {
        lincode_distance::light_words(&self.0, max_weight).map_err(Error::core)
    }

    /// The greatest distance of any vector from the code. Fails past 2^30 cosets, each of which takes a byte.
    pub fn covering_radius(&self) -> Result<usize> {
        lincode_distance::covering_radius(&self.0).map_err(Error::core)
    }

    /// The dimension of the code's intersection with its Euclidean dual.
    pub fn hull_dimension(&self) -> usize {
        properties::hull_dimension(&self.0, lincode_core::Form::Euclidean)
            .expect("every field has the Euclidean form")
    }
}
