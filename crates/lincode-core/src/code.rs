//! A linear code, given by a generator matrix.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::error::invalid;
use crate::twins::Twins;
use crate::{Field, Result, SparseMatrix};

/// A linear code with a generator matrix of full rank. Zero and repeated columns are allowed.
///
/// `==` compares generator matrices, not row spaces: compare [`Code::echelon`] forms for that.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Code {
    field: Field,
    n: usize,
    k: usize,
    entries: Vec<u8>,
    checks: KnownChecks,
}

/// The parity-check matrix by which a code was given, if any. Comparisons and hashes of codes pass over it.
#[derive(Clone, Debug, Eq)]
struct KnownChecks(Option<Arc<SparseMatrix>>);

impl PartialEq for KnownChecks {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Hash for KnownChecks {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

/// A point of projective space that is spanned by columns of a generator matrix.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Point {
    /// Its coordinates, the first non-zero one being 1.
    pub vector: Vec<u8>,
    /// The columns that span it, ascending. Their number is its multiplicity.
    pub columns: Vec<usize>,
}

impl Code {
    /// The code of length `n` spanned by `rows`. A row that depends on earlier ones is dropped.
    pub fn new<R: AsRef<[u8]>>(field: Field, n: usize, rows: impl IntoIterator<Item = R>) -> Result<Self> {
        let mut code = Code::from_basis(field, n, 0, Vec::new());
        let (mut reduced, mut pivots) = (Vec::new(), Vec::new());
        for (i, row) in rows.into_iter().enumerate() {
            let row = row.as_ref();
            if row.len() != n {
                return Err(invalid!("row {} has {} entries, not {n}", i + 1, row.len()));
            }
            if let Some(a) = row.iter().find(|&&a| usize::from(a) >= field.q()) {
                return Err(invalid!("row {} holds {a}, which is not an element of {field:?}", i + 1));
            }
            reduced.extend_from_slice(row);
            let (basis, rest) = reduced.split_at_mut(code.k * n);
            for (j, &pivot) in pivots.iter().enumerate() {
                field.add_multiple(rest, field.neg(rest[pivot]), &basis[j * n..][..n]);
            }
            field.normalise(rest);
            if let Some(pivot) = rest.iter().position(|&a| a != 0) {
                pivots.push(pivot);
                code.entries.extend_from_slice(row);
                code.k += 1;
            }
            reduced.truncate(code.k * n);
        }
        Ok(code)
    }

    /// From `k` rows, one after another, which the caller knows to be independent.
    #[doc(hidden)]
    pub fn from_basis(field: Field, n: usize, k: usize, entries: Vec<u8>) -> Self {
        assert_eq!(entries.len(), n * k);
        Code { field, n, k, entries, checks: KnownChecks(None) }
    }

    /// The same code, with a matrix whose rows the caller knows to span its dual.
    #[doc(hidden)]
    pub fn with_checks(self, checks: Arc<SparseMatrix>) -> Self {
        assert!(checks.field() == self.field && checks.n() == self.n);
        Code { checks: KnownChecks(Some(checks)), ..self }
    }

    /// The parity-check matrix by which the code was given, if any. Codes that are derived from it have none.
    pub fn checks(&self) -> Option<&Arc<SparseMatrix>> {
        self.checks.0.as_ref()
    }

    /// The field.
    pub fn field(&self) -> Field {
        self.field
    }

    /// The length, zero columns included.
    pub fn n(&self) -> usize {
        self.n
    }

    /// The dimension.
    pub fn k(&self) -> usize {
        self.k
    }

    /// Row `i` of the generator matrix.
    pub fn row(&self, i: usize) -> &[u8] {
        &self.entries[i * self.n..][..self.n]
    }

    /// The rows of the generator matrix.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        (0..self.k).map(|i| self.row(i))
    }

    /// The rows of the generator matrix, one after another.
    pub fn entries(&self) -> &[u8] {
        &self.entries
    }

    /// The same code with its generator matrix in reduced row echelon form.
    pub fn echelon(&self) -> Code {
        self.echelon_with_pivots().0
    }

    /// As [`Code::echelon`], with the column of each row's leading 1.
    pub fn echelon_with_pivots(&self) -> (Code, Vec<usize>) {
        let (field, n, k) = (self.field, self.n, self.k);
        let mut entries = self.entries.clone();
        let (mut pivots, mut lead) = (Vec::with_capacity(k), vec![0; n]);
        for column in 0..n {
            let rank = pivots.len();
            let Some(i) = (rank..k).find(|&i| entries[i * n + column] != 0) else { continue };
            lead.copy_from_slice(&entries[i * n..][..n]);
            field.normalise(&mut lead);
            entries.copy_within(rank * n..(rank + 1) * n, i * n);
            for row in entries.chunks_exact_mut(n) {
                field.add_multiple(row, field.neg(row[column]), &lead);
            }
            entries[rank * n..][..n].copy_from_slice(&lead);
            pivots.push(column);
        }
        (Code::from_basis(field, n, k, entries), pivots)
    }

    /// The dual under the Euclidean form.
    pub fn dual(&self) -> Code {
        let (echelon, pivots) = self.echelon_with_pivots();
        let (n, k) = (self.n, self.n - self.k);
        let mut entries = vec![0; n * k];
        for (i, free) in (0..n).filter(|j| pivots.binary_search(j).is_err()).enumerate() {
            entries[i * n + free] = 1;
            for (row, pivot) in echelon.rows().zip(&pivots) {
                entries[i * n + pivot] = self.field.neg(row[free]);
            }
        }
        Code::from_basis(self.field, n, k, entries)
    }

    /// The code as a multiset of points, in the order of their first columns. Zero columns span none.
    #[doc(hidden)]
    pub fn points(&self) -> Vec<Point> {
        let mut twins = Twins::default();
        twins.reset(self.n);
        (0..self.n).for_each(|column| twins.add(self.field, self.rows().map(|row| row[column]), 0));
        let vector = |class: usize| twins.points[class * self.k..][..self.k].to_vec();
        let mut points: Vec<_> = (0..twins.sizes.len())
            .map(|class| Point { vector: vector(class), columns: Vec::new() })
            .collect();
        twins
            .members
            .iter()
            .enumerate()
            .for_each(|(column, member)| points[member.class].columns.push(column));
        points.retain(|point| point.vector.iter().any(|&a| a != 0));
        points
    }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigUint;

    use super::*;
    use crate::weights;

    #[test]
    fn duals_are_orthogonal_and_macwilliams_holds() {
        let mut rng = fastrand::Rng::with_seed(1);
        for q in [2, 3, 4, 5, 9].repeat(20) {
            let (field, n) = (Field::new(q).unwrap(), rng.usize(0..6));
            let rows: Vec<Vec<u8>> =
                (0..rng.usize(0..6)).map(|_| (0..n).map(|_| rng.u8(..q as u8)).collect()).collect();
            let code = Code::new(field, n, &rows).unwrap();
            let dual = code.dual();
            assert_eq!(dual.dual().echelon(), code.echelon());
            for (x, y) in rows.iter().flat_map(|x| dual.rows().map(move |y| (x, y))) {
                assert_eq!(x.iter().zip(y).fold(0, |sum, (&a, &b)| field.add(sum, field.mul(a, b))), 0);
            }
            let direct: Vec<BigUint> = weights::count(&code).into_iter().map(BigUint::from).collect();
            assert_eq!(weights::macwilliams(field, &weights::count(&dual)), direct);
        }
    }
}
