//! The normal form of some points in a given order.

use lincode_core::planes::{LENGTH, Planes, places};

/// During elimination, a column has what is left to eliminate in the places below this, and its coordinates in the
/// pivots from this place on.
pub const SHIFT: usize = LENGTH / 2;

#[derive(Default)]
pub struct Form<W> {
    /// Zero past the last point.
    pub columns: [W; LENGTH],
    /// By place: what takes a word of the code to one of the form, before any conjugation.
    pub scalars: W,
    pub is_conjugated: bool,
    /// Whether conjugation is allowed, and keeps the form.
    pub is_real: bool,
    /// The rows of each direct summand, unless the field is GF(2).
    pub summands: Vec<u32>,
}

impl<W: Planes> Form<W> {
    /// Makes the first `count` columns, of rank `k`, normal.
    #[inline(always)]
    pub fn normalise(&mut self, count: usize, k: usize, may_conjugate: bool) {
        let (mut rank, mut at) = (0, 0);
        while rank < k {
            let column = self.columns[at];
            if column.support() & places(0, SHIFT) != 0 {
                let row = column.support().trailing_zeros() as usize;
                let change = column.minus(W::new(1 << (SHIFT + rank), 0)).times(column.normaliser());
                for column in &mut self.columns {
                    *column = column.without(change, row);
                }
                rank += 1;
            }
            at += 1;
        }
        if W::Q > 2 {
            self.scale(count, k);
        }
        (self.is_real, self.is_conjugated) = (false, false);
        if W::Q == 4 && may_conjugate {
            let first = self.columns.iter().find(|&&column| column != column.conjugate());
            self.is_real = first.is_none();
            self.is_conjugated = first.is_some_and(|&column| column.conjugate() < column);
            if self.is_conjugated {
                self.columns.iter_mut().for_each(|column| *column = column.conjugate());
            }
        }
    }

    /// Scales rows and columns. The non-zero entries are the edges of a bipartite graph on them, and those of a
    /// spanning forest become 1.
    #[inline(always)]
    fn scale(&mut self, count: usize, k: usize) {
        let mut factors = W::scalar(1);
        self.summands.clear();
        self.summands.extend((0..k).map(|row| 1 << (SHIFT + row)));
        for column in self.columns.iter().filter(|column| column.weight() > 1) {
            let column = column.times(factors);
            let (lead, mut joined) = (column.normaliser().conjugate(), 0);
            self.summands.retain(|&rows| {
                let part = column.on(rows);
                if part.support() != 0 {
                    factors = factors.on(!rows).join(factors.times(lead).times(part.normaliser()).on(rows));
                    joined |= rows;
                }
                part.support() == 0
            });
            self.summands.push(joined);
            if self.summands.len() == 1 {
                break;
            }
        }
        self.scalars = W::default();
        for (place, column) in self.columns[..count].iter_mut().enumerate() {
            let scalar = column.times(factors).normaliser();
            *column = column.times(factors).times(scalar);
            self.scalars = self.scalars.join(scalar.on(1 << place));
        }
    }

    /// The places of the columns that lie in these `rows`.
    pub fn places_in(&self, rows: u32) -> impl Iterator<Item = usize> {
        (0..LENGTH).filter(move |&place| self.columns[place].support() & rows != 0)
    }
}
