//! The entries that a sparse format lists one by one.

use std::collections::BTreeMap;

use lincode_core::{Field, SparseMatrix};

use crate::error::Result;
use crate::limits::{check_entries, check_length};

/// The entries of a matrix as a file lists them, in memory proportional to their number.
pub(crate) struct Listing {
    pub rows: usize,
    pub columns: usize,
    /// By row and column. An entry may be zero.
    entries: BTreeMap<(u32, u32), u8>,
    line: usize,
}

impl Listing {
    /// For the size that `line` announces.
    pub fn new(rows: i64, columns: i64, line: usize) -> Result<Self> {
        let [rows, columns] = [rows, columns].map(|side| usize::try_from(side).unwrap_or(usize::MAX));
        check_length(columns, line)?;
        check_entries(rows, line)?;
        Ok(Listing { rows, columns, entries: BTreeMap::new(), line })
    }

    /// Sets the entry at a place within the matrix, and returns what was listed there before.
    pub fn insert(&mut self, row: usize, column: usize, entry: u8) -> Result<Option<u8>> {
        let before = self.entries.insert((row as u32, column as u32), entry);
        check_entries(self.entries.len(), self.line).map(|()| before)
    }

    pub fn to_matrix(&self, field: Field) -> Result<SparseMatrix> {
        let row = |i: u32| self.entries.range((i, 0)..(i + 1, 0)).map(|(&(_, j), &a)| (j as usize, a));
        let matrix = SparseMatrix::new(field, self.columns, (0..self.rows as u32).map(row));
        matrix.map_err(|error| fault!(self.line, "{error}"))
    }
}
