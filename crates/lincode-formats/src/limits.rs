//! The limits on the size of a matrix.

use lincode_core::Code;

use crate::error::Result;
use crate::{MAX_COLUMNS, MAX_ENTRIES};

pub(crate) fn check_length(n: usize, line: usize) -> Result<()> {
    ensure!(n > 0, line, "the matrix has no columns");
    ensure!(n <= MAX_COLUMNS, line, "the matrix is past the limit of {MAX_COLUMNS} columns");
    Ok(())
}

pub(crate) fn check_entries(count: usize, line: usize) -> Result<()> {
    ensure!(count <= MAX_ENTRIES, line, "the matrix is past the limit of {MAX_ENTRIES} entries");
    Ok(())
}

pub(crate) fn dual(code: &Code, line: usize) -> Result<Code> {
    let (n, k) = (code.n(), code.n() - code.k());
    if n.saturating_mul(k) > MAX_ENTRIES {
        bail!(line, "a generator matrix of the [{n},{k}] code is past the limit of {MAX_ENTRIES} entries");
    }
    Ok(code.dual())
}
