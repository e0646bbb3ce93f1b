//! The input of a labelling.

use lincode_core::{Code, Field};

/// Coloured vectors that span GF(q)^`dimension`: the columns of a generator matrix.
#[derive(Clone, Debug)]
pub struct Columns {
    pub field: Field,
    pub dimension: usize,
    /// The columns, one after another.
    pub entries: Vec<u8>,
    /// Isomorphisms keep these. Callers use at most 16 bits; merging twins adds more.
    pub colours: Vec<u64>,
}

impl Default for Columns {
    fn default() -> Self {
        let field = Field::new(2).expect("2 is prime");
        Columns { field, dimension: 0, entries: Vec::new(), colours: Vec::new() }
    }
}

impl Columns {
    /// Starts again with no columns.
    pub fn reset(&mut self, field: Field, dimension: usize) {
        (self.field, self.dimension) = (field, dimension);
        self.entries.clear();
        self.colours.clear();
    }

    #[inline]
    pub fn push(&mut self, column: impl IntoIterator<Item = u8>, colour: u64) {
        self.entries.extend(column);
        self.colours.push(colour);
    }

    /// The code with these columns.
    pub fn code(&self) -> Code {
        let k = self.dimension;
        let entries = (0..k).flat_map(|i| self.entries.iter().skip(i).step_by(k).copied()).collect();
        Code::from_basis(self.field, self.count(), k, entries)
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.colours.len()
    }

    #[inline]
    pub fn column(&self, j: usize) -> &[u8] {
        &self.entries[j * self.dimension..][..self.dimension]
    }
}
