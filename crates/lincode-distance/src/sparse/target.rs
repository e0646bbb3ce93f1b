//! The words that are sought in a code that is given by its checks.

use std::ops::Range;
use std::sync::Arc;

use lincode_core::{Code, Error, Result, SparseMatrix};

use crate::collector::{WordCollector, offer_lanes};
use crate::divisor;
use crate::elimination::Elimination;
use crate::lanes::{self, Block};
use crate::logicals::Logicals;

/// The most entries in a generator matrix that is made from checks. It is the limit for a matrix in a file.
const MAX_GENERATOR: usize = 1 << 22;

/// The checks of the other type in a CSS code, and the basis that tells their span from the logical words.
#[derive(Clone)]
pub struct Stabilisers<'a> {
    pub rows: &'a SparseMatrix,
    pub test: Arc<Logicals>,
}

impl Stabilisers<'_> {
    /// Whether the cyclic shift of these columns, which keeps the code of the checks, keeps the stabilisers' span too.
    pub fn allow_shift(&self, cycle: &Range<usize>) -> bool {
        let shift = |j: usize| {
            if !cycle.contains(&j) {
                j
            } else if j + 1 < cycle.end {
                j + 1
            } else {
                cycle.start
            }
        };
        self.rows.rows().all(|row| !self.test.detect(&Vec::from_iter(row.map(|(j, a)| (shift(j), a)))))
    }
}

/// The non-zero words that pass some checks, but for those in the span of any stabilisers. There is such a word.
pub struct Target<'a> {
    pub checks: &'a SparseMatrix,
    pub stabilisers: Option<Stabilisers<'a>>,
    /// The dimension of the code that the checks define, and its generator matrix if that is within the limit.
    pub k: usize,
    pub code: Option<Code>,
    /// Some of the words, as a block for each column. They give the first upper bound.
    sample: Vec<Block>,
}

impl<'a> Target<'a> {
    /// `kernel` is that of `checks`.
    pub fn new(
        checks: &'a SparseMatrix,
        kernel: &Elimination,
        stabilisers: Option<Stabilisers<'a>>,
        sample: Vec<Block>,
    ) -> Result<Self> {
        let k = kernel.dimension();
        let code = (checks.n() * k <= MAX_GENERATOR).then(|| generator(checks, kernel)).transpose()?;
        Ok(Target { checks, stabilisers, k, code, sample })
    }

    pub fn offer_sample(&self, collector: &WordCollector) {
        offer_lanes(self.checks.field(), &self.sample, collector);
    }

    /// A number that divides every weight. A binary code is even if the check with all ones does not shrink it.
    pub fn divisor(&self) -> Result<usize> {
        let (field, n) = (self.checks.field(), self.checks.n());
        if let Some(code) = &self.code {
            return divisor::proved(code);
        }
        let is_even =
            |lane| self.sample.iter().fold(0, |sum, block| sum ^ lanes::entry(field, block, lane)) == 0;
        if field.q() > 2 || !(0..lanes::count(field)).all(is_even) {
            return Ok(1);
        }
        let rows = self.checks.rows().map(Vec::from_iter).chain([(0..n).map(|j| (j, 1)).collect()]);
        Ok(if Elimination::new(&SparseMatrix::new(field, n, rows)?)?.dimension() == self.k { 2 } else { 1 })
    }
}

/// Refuses a generator matrix that is past the limit.
pub fn check_generator(n: usize, k: usize) -> Result<()> {
    if n * k > MAX_GENERATOR {
        let cause =
            format!("a generator matrix of the [{n},{k}] code is past the limit of {MAX_GENERATOR} entries");
        return Err(Error::TooLarge(cause));
    }
    Ok(())
}

/// The code of `checks`, whose kernel is given.
pub fn generator(checks: &SparseMatrix, kernel: &Elimination) -> Result<Code> {
    let (field, n, k) = (checks.field(), checks.n(), kernel.dimension());
    let mut entries = Vec::with_capacity(n * k);
    for number in 0..kernel.batches() {
        let (batch, count) = (kernel.batch(number)?, lanes::count(field));
        (0..count.min(k - number * count)).for_each(|lane| entries.extend(lanes::word(field, &batch, lane)));
    }
    Ok(Code::from_basis(field, n, k, entries))
}
