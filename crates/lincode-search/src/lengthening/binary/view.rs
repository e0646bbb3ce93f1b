//! Codes that are a table and one or two more columns.

use lincode_canon::short::Fingerprints;
use lincode_core::simd::Simd;

use super::shape::Shape;
use super::table::{Table, all_but, join};

/// The parent, seen as the table of all its columns but the last, and that column.
#[derive(Clone, Copy)]
pub struct View<'a, S: Simd> {
    pub s: S,
    pub table: &'a Table,
    pub shape: Shape,
    /// The redundancy and the length.
    pub m: usize,
    pub n: usize,
    pub last: usize,
    /// All ones but in the last column's lane.
    pub others: S::Vector,
}

impl<'a, S: Simd> View<'a, S> {
    #[inline(always)]
    pub fn new(s: S, table: &'a Table, shape: Shape, columns: &[u16], m: usize) -> Self {
        let n = columns.len();
        View { s, table, shape, m, n, last: columns[n - 1].into(), others: all_but(s, n - 1) }
    }

    /// How many vectors of weight `w` with syndrome `x` avoid each column; at most 255.
    #[inline(always)]
    pub fn avoiding(self, w: usize, x: usize) -> S::Vector {
        let with_last = self.s.and(self.table.avoiding(self.s, w, x ^ self.last), self.others);
        self.s.saturating_add(self.table.avoiding(self.s, w + 1, x), with_last)
    }
}

impl<S: Simd> Fingerprints for View<'_, S> {
    type Simd = S;

    #[inline(always)]
    fn simd(&self) -> S {
        self.s
    }

    #[inline(always)]
    fn of(&self, x: usize) -> S::Vector {
        join(
            self.s,
            self.table.fingerprint(self.s, x),
            self.table.fingerprint(self.s, x ^ self.last),
            self.others,
        )
    }
}

/// The parent with one more column.
pub struct Child<'a, S: Simd> {
    pub parent: View<'a, S>,
    pub column: usize,
}

impl<S: Simd> Fingerprints for Child<'_, S> {
    type Simd = S;

    #[inline(always)]
    fn simd(&self) -> S {
        self.parent.s
    }

    #[inline(always)]
    fn of(&self, x: usize) -> S::Vector {
        let parent = &self.parent;
        join(parent.s, parent.of(x), parent.of(x ^ self.column), all_but(parent.s, parent.n))
    }
}
