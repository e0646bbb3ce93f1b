//! Numbers of codes by length and dimension.

use std::collections::BTreeMap;

/// The non-zero numbers of codes, by (n, k).
pub type Counts = BTreeMap<(usize, usize), u64>;

/// [`Counts`] in a form that is quick to add to.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    by_length: Vec<Vec<u64>>,
}

impl Tally {
    #[inline]
    pub fn add(&mut self, n: usize, k: usize, codes: u64) {
        match self.by_length.get_mut(n).and_then(|row| row.get_mut(k)) {
            Some(count) => *count += codes,
            None => self.add_cell(n, k, codes),
        }
    }

    #[cold]
    fn add_cell(&mut self, n: usize, k: usize, codes: u64) {
        self.by_length.resize(self.by_length.len().max(n + 1), Vec::new());
        self.by_length[n].resize(k + 1, 0);
        self.by_length[n][k] = codes;
    }

    pub fn counts(&self) -> Counts {
        let rows = self.by_length.iter().enumerate();
        let cells = rows.flat_map(|(n, row)| row.iter().enumerate().map(move |(k, &count)| ((n, k), count)));
        cells.filter(|&(_, count)| count != 0).collect()
    }
}
