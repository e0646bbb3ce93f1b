//! Light words by their zeros, at a cost that does not depend on the field.
//!
//! The zeros of a minimal word span a hyperplane, and every word of the least weight is minimal. Projecting
//! from k - 2 columns leaves points on a line, and each of those is a hyperplane through the columns.

use lincode_core::simd::Isa;
use lincode_core::{Code, Field, Result, Watch, dispatch, vectors};

use crate::collector::WordCollector;
use crate::{binomial, parallel};

/// The matrices of the subcodes that vanish on ever more columns.
pub struct Projections {
    field: Field,
    dimension: usize,
    /// The length of a row, in whole vectors.
    width: usize,
    /// Number i has `dimension - i` rows.
    matrices: Vec<Vec<u8>>,
}

impl Projections {
    /// Starts with the matrix that has the entries `entry(row, column)`.
    pub fn new(field: Field, dimension: usize, length: usize, entry: impl Fn(usize, usize) -> u8) -> Self {
        let width = length.next_multiple_of(32);
        let mut matrices: Vec<Vec<u8>> = (0..dimension).map(|i| vec![0; (dimension - i) * width]).collect();
        for (i, row) in matrices[0].chunks_exact_mut(width).enumerate() {
            row[..length].iter_mut().enumerate().for_each(|(j, a)| *a = entry(i, j));
        }
        Projections { field, dimension, width, matrices }
    }

    /// Makes matrix `depth + 1` by projecting from `column`, unless that is zero in matrix `depth`.
    pub fn project(&mut self, depth: usize, column: usize) -> bool {
        let (field, width, (known, later)) = (self.field, self.width, self.matrices.split_at_mut(depth + 1));
        let rows = || known[depth].chunks_exact(width).enumerate();
        let Some((pivot, lead)) = rows().find(|(_, row)| row[column] != 0) else { return false };
        let inverse = field.neg(field.inv(lead[column]));
        dispatch!(Isa::default(), s => {
            for ((_, row), image) in rows().filter(|row| row.0 != pivot).zip(later[0].chunks_exact_mut(width)) {
                image.copy_from_slice(row);
                vectors::add_multiple(s, field, image, field.mul(row[column], inverse), lead);
            }
        });
        true
    }

    /// The two rows that are left after k - 2 projections.
    pub fn line(&self) -> (&[u8], &[u8]) {
        self.matrices[self.dimension - 2].split_at(self.width)
    }
}

/// The cost of [`search`] for the words of weight up to `most`.
pub(crate) fn cost(n: usize, k: usize, most: usize) -> f64 {
    if k < 3 || k * k * n > 1 << 28 {
        return if k == 2 { 10.0 * n as f64 } else { f64::INFINITY };
    }
    // The inner nodes of the search are as many as the leaves of one that is a column wider.
    let choices = (most + k - 2).min(n);
    let later = n - choices + choices / (k - 1);
    binomial(choices, k - 2) * (20 + 3 * later) as f64 + binomial(choices + 1, k - 2) * (40 + n / 4) as f64
}

/// Offers every minimal word that the collector wants. The dimension is at least 2.
pub(crate) fn search(code: &Code, collector: &WordCollector) -> Result<()> {
    let (n, k) = (code.n(), code.k());
    // A task fixes the first two choices.
    let fixed = (k - 2).min(if n < 1000 { 2 } else { 1 });
    parallel::share(n.pow(fixed as u32), cost(n, k, collector.most()), |drawn| {
        let projections = Projections::new(code.field(), k, n, |i, j| code.row(i)[j]);
        let pulse = &mut Watch::pulse(50 + 3 * n);
        let mut walk = Walk { projections, n, collector, counts: vec![0; code.field().q() + 1], pulse };
        for task in drawn {
            walk.descend(0, 0, 0, &[task / n, task % n][2 - fixed..])?;
        }
        Ok(())
    })?;
    collector.raise_floor(usize::MAX);
    Ok(())
}

struct Walk<'a> {
    projections: Projections,
    n: usize,
    collector: &'a WordCollector,
    /// For each point of the line, how many columns fall on it.
    counts: Vec<u32>,
    pulse: &'a mut dyn FnMut() -> Result<()>,
}

impl Walk<'_> {
    /// Chooses further columns from `start` on. Each hyperplane is reached through its lexicographically first basis.
    /// So a skipped column that is outside the span so far is not in the hyperplane, and adds 1 to the word's weight.
    /// There are `passed` such columns.
    fn descend(&mut self, depth: usize, start: usize, mut passed: usize, fixed: &[usize]) -> Result<()> {
        if depth + 2 == self.projections.dimension {
            self.count_points(start, passed);
            return (self.pulse)();
        }
        let end = fixed.get(depth).map_or(self.n, |&column| column + 1);
        for column in start..end {
            if passed > self.collector.most() || self.collector.is_complete() {
                break;
            }
            if depth < fixed.len() && column + 1 < end {
                let mut rows = self.projections.matrices[depth].chunks_exact(self.projections.width);
                passed += usize::from(rows.any(|row| row[column] != 0));
            } else if self.projections.project(depth, column) {
                self.descend(depth + 1, column + 1, passed, fixed)?;
                passed += 1;
            }
        }
        Ok(())
    }

    fn count_points(&mut self, start: usize, passed: usize) {
        let (field, (x, y)) = (self.projections.field, self.projections.line());
        let point = |j: usize| if x[j] == 0 { field.q() } else { field.mul(y[j], field.inv(x[j])).into() };
        let points = || (start..self.n).filter(|&j| x[j] | y[j] != 0);
        let mut outside = passed;
        for j in points() {
            self.counts[point(j)] += 1;
            outside += 1;
        }
        for j in points() {
            let count = std::mem::take(&mut self.counts[point(j)]) as usize;
            if count > 0 && outside - count <= self.collector.most() {
                let mut word = vec![0; self.n];
                field.add_multiple(&mut word, y[j], x);
                field.add_multiple(&mut word, field.neg(x[j]), y);
                self.collector.offer(&word);
            }
        }
    }
}
