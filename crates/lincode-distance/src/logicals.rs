//! The logical words of a CSS code.

use lincode_core::{Error, Field, Result, SparseMatrix};

use crate::elimination::Elimination;
use crate::lanes::{self, Block, ZERO};

/// The most bytes in a basis of logical words.
pub(crate) const MAX_LOGICAL_BYTES: usize = 1 << 29;

/// A basis of the logical words of one type. A word that passes the checks of the other type is logical unless it is
/// orthogonal to all of these.
pub struct Logicals {
    field: Field,
    batches: Vec<Vec<Block>>,
}

impl Logicals {
    /// The words that pass `checks`, modulo the span of the stabilisers. Each coset has just one word that is zero in
    /// the columns of the stabilisers' pivots.
    pub fn new(checks: &SparseMatrix, stabilisers: &Elimination) -> Result<Self> {
        let columns = stabilisers.free_columns().to_vec();
        let kernel = Elimination::within(checks, columns, &mut fastrand::Rng::with_seed(1))?;
        if kernel.batches() * checks.n() * ZERO.len() > MAX_LOGICAL_BYTES {
            let limit = MAX_LOGICAL_BYTES.ilog2();
            return Err(Error::TooLarge(format!("the logical words are past the limit of 2^{limit} bytes")));
        }
        let batches = (0..kernel.batches()).map(|number| kernel.batch(number)).collect::<Result<_>>()?;
        Ok(Logicals { field: checks.field(), batches })
    }

    /// The words, as a block for each column.
    pub fn batches(&self) -> impl Iterator<Item = &[Block]> {
        self.batches.iter().map(Vec::as_slice)
    }

    /// Whether the word with these non-zero entries has a non-zero product with some word of the basis.
    pub fn detect(&self, entries: &[(usize, u8)]) -> bool {
        self.batches().any(|batch| lanes::combine(self.field, batch, entries.iter().copied()) != ZERO)
    }
}
