//! What a reader gives for one matrix.

use std::sync::Arc;

use lincode_core::{Code, SparseMatrix};

use crate::MAX_ENTRIES;

/// A code in the form in which it is kept.
#[derive(Clone, Debug)]
pub enum Definition {
    /// It has its [`Code::checks`], if the file gave a parity-check matrix.
    Code(Code),
    /// A parity-check matrix that is past the limit for dense matrices, or whose code has such a generator matrix.
    Checks(Arc<SparseMatrix>),
}

impl Definition {
    /// The code, or why there is no generator matrix.
    pub fn code(&self) -> Result<&Code, String> {
        match self {
            Definition::Code(code) => Ok(code),
            Definition::Checks(checks) => Err(too_large(checks)),
        }
    }

    pub fn into_code(self) -> Result<Code, String> {
        match self {
            Definition::Code(code) => Ok(code),
            Definition::Checks(checks) => Err(too_large(&checks)),
        }
    }

    /// The parity-check matrix, if the file gave one.
    pub fn checks(&self) -> Option<&Arc<SparseMatrix>> {
        match self {
            Definition::Code(code) => code.checks(),
            Definition::Checks(checks) => Some(checks),
        }
    }
}

fn too_large(checks: &SparseMatrix) -> String {
    format!(
        "the code of this {} by {} parity-check matrix is past the limit of {MAX_ENTRIES} entries in a dense matrix; \
         it can only be read as sparse checks, for its dimension and distance",
        checks.height(),
        checks.n()
    )
}

/// A code, and the line on which its matrix starts.
#[derive(Clone, Debug)]
pub struct Record {
    pub code: Code,
    pub line: usize,
}
