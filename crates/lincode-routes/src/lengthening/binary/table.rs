//! What is known of every syndrome, for the first columns of a parity-check matrix.
//!
//! Adding the column h splits the vectors with syndrome x into those without it and those with it,
//! which had the syndrome x + h before. So one pass makes a child's table from its parent's. The last
//! two columns are never added: their two or four terms are summed only where they are needed.

use lincode_core::simd::{Lanes, Simd};

use super::shape::Shape;
use lincode_search::path::Builder;

/// Fingerprints are weight enumerators evaluated at 2 modulo this prime, of which 2 is a primitive root.
const PRIME: u8 = 83;

/// The lanes past the last column count all vectors.
#[derive(Default)]
pub struct Table {
    /// By weight and syndrome, how many vectors avoid each column; at most 255. Plane 0 is empty, and
    /// plane w + 1 has weight w. Syndromes are indexed as [`Shape::index`] says.
    planes: Vec<Lanes>,
    bits: usize,
    even: usize,
    /// By syndrome, the fingerprint of the vectors that avoid each column.
    fingerprints: Vec<Lanes>,
    columns: usize,
}

/// All ones but in one lane.
#[inline(always)]
pub fn all_but<S: Simd>(s: S, lane: usize) -> S::Vector {
    s.expand(!(1 << lane))
}

/// The fingerprint of the vectors `without` a new column, and of those `with` it before it was added.
#[inline(always)]
pub fn join<S: Simd>(s: S, without: S::Vector, with: S::Vector, others: S::Vector) -> S::Vector {
    let with = s.and(with, others);
    let sum = s.add(without, s.add(with, with));
    let sum = s.min(sum, s.sub(sum, s.splat(2 * PRIME)));
    s.min(sum, s.sub(sum, s.splat(PRIME)))
}

impl Table {
    #[inline(always)]
    pub fn avoiding<S: Simd>(&self, s: S, plane: usize, x: usize) -> S::Vector {
        s.load(&self.planes[plane << self.bits | x >> self.even].0)
    }

    #[inline(always)]
    pub fn fingerprint<S: Simd>(&self, s: S, x: usize) -> S::Vector {
        s.load(&self.fingerprints[x].0)
    }

    fn reshape(&mut self, shape: Shape, redundancy: usize, columns: usize) {
        (self.bits, self.even, self.columns) = (redundancy - shape.even, shape.even, columns);
        let size = (columns + 3) << self.bits;
        if self.planes.len() < size {
            self.planes = vec![Lanes::default(); size];
        }
        // The empty planes at both ends, where they are read.
        let (planes, plane) = (shape.planes(columns), 1 << self.bits);
        self.planes[..plane * usize::from(planes.start == 1)].fill(Lanes::default());
        if shape.planes(columns + 1).end > planes.end {
            self.planes[size - plane..size].fill(Lanes::default());
        }
        self.fingerprints.resize(self.fingerprints.len().max(1 << redundancy), Lanes::default());
    }

    /// Becomes the table of the checks alone, where each syndrome has one vector: itself.
    #[inline(always)]
    fn start<S: Simd>(&mut self, s: S, shape: Shape, redundancy: usize) {
        self.reshape(shape, redundancy, redundancy);
        self.planes[..(redundancy + 3) << self.bits].fill(Lanes::default());
        for x in 0..1usize << redundancy {
            let (w, avoided) = (x.count_ones() as usize, s.expand(!x as u32));
            self.planes[(w + 1) << self.bits | x >> self.even] = Lanes(s.store(s.and(avoided, s.splat(1))));
            self.fingerprints[x] =
                Lanes(s.store(s.and(avoided, s.splat(((1u32 << w) % u32::from(PRIME)) as u8))));
        }
    }

    /// Becomes `source` with the column `h`.
    #[inline(always)]
    fn extend<S: Simd>(&mut self, s: S, shape: Shape, source: &Table, h: usize) {
        let (size, others) = (1 << source.bits, all_but(s, source.columns));
        self.reshape(shape, source.bits + shape.even, source.columns + 1);
        let planes = shape.planes(self.columns);
        let (old, moved) = (|plane: usize| &source.planes[plane * size..][..size], h >> shape.even);
        for (plane, new) in self.planes.chunks_exact_mut(size).enumerate().take(planes.end).skip(planes.start)
        {
            let (without, with) = (old(plane), old(plane - 1));
            for x in 0..size {
                new[x].0 = s.store(s.saturating_add(
                    s.load(&without[x].0),
                    s.and(s.load(&with[(x ^ moved) & (size - 1)].0), others),
                ));
            }
        }
        let size = size << shape.even;
        let fingerprints = &source.fingerprints[..size];
        for (x, fingerprint) in self.fingerprints[..size].iter_mut().enumerate() {
            fingerprint.0 = s.store(join(
                s,
                s.load(&fingerprints[x].0),
                s.load(&fingerprints[(x ^ h) & (size - 1)].0),
                others,
            ));
        }
    }
}

/// Makes the tables of the checks and further columns.
pub struct Tabulator<S> {
    pub s: S,
    pub shape: Shape,
    pub redundancy: usize,
}

impl<S: Simd> Builder for Tabulator<S> {
    type Table = Table;
    type Entry = u32;

    #[inline(always)]
    fn start(&mut self, table: &mut Table) {
        self.s.run(
            #[inline(always)]
            || table.start(self.s, self.shape, self.redundancy),
        )
    }

    #[inline(always)]
    fn extend(&mut self, table: &mut Table, source: &Table, column: &[u32]) {
        self.s.run(
            #[inline(always)]
            || table.extend(self.s, self.shape, source, column[0] as usize),
        )
    }

    fn memory(table: &Table) -> Option<usize> {
        Some(table.planes.len())
    }
}
