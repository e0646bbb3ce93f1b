//! Words as planes of bits, and the sums of a few rows.
//!
//! Plane b of a word holds bit b of each entry, in limbs of 64 entries. In any field the distance of two
//! words is then the number of ones in the union of the differences of their planes. So the inner loops
//! need no field arithmetic.

use std::ops::{ControlFlow, Range};

use lincode_core::simd::{Isa, Simd};
use lincode_core::{Code, Field, dispatch, vectors};

/// The size of a packed word, which holds the planes of its first limb, then those of the next.
#[derive(Clone, Copy)]
pub struct Shape {
    pub planes: usize,
    pub limbs: usize,
}

impl Shape {
    pub fn new(field: Field, entries: usize) -> Self {
        Shape { planes: (field.q() - 1).ilog2() as usize + 1, limbs: entries.div_ceil(64).max(1) }
    }

    #[inline(always)]
    pub fn width(self) -> usize {
        self.planes * self.limbs
    }

    /// The distance of a word from another, which gives its numbers by index.
    #[inline(always)]
    pub fn distance(self, word: &[u64], other: impl Fn(usize) -> u64) -> usize {
        let mut distance = 0;
        for limb in 0..self.limbs {
            let planes = limb * self.planes..(limb + 1) * self.planes;
            distance += planes.fold(0, |differing, j| differing | (word[j] ^ other(j))).count_ones() as usize;
        }
        distance
    }
}

/// Evaluates `$work` with `$shape` as a constant, if it is a common one.
macro_rules! unrolled {
    ($shape:ident => $work:expr) => {
        $crate::packed::unrolled!($shape, $work, (1, 1), (1, 2), (2, 1))
    };
    ($shape:ident, $work:expr, $(($planes:literal, $limbs:literal)),*) => {
        match ($shape.planes, $shape.limbs) {
            $(($planes, $limbs) => {
                let $shape = $crate::packed::Shape { planes: $planes, limbs: $limbs };
                $work
            })*
            _ => $work,
        }
    };
}
pub(crate) use unrolled;

/// Packs entries, of which each limb takes two vectors.
#[inline(always)]
fn pack<S: Simd>(s: S, shape: Shape, entries: &[[u8; 32]], packed: &mut [u64]) {
    for limb in 0..shape.limbs {
        let (low, high) = (s.load(&entries[2 * limb]), s.load(&entries[2 * limb + 1]));
        for plane in 0..shape.planes {
            let bit = s.splat(1 << plane);
            let (low, high) = (s.equal_mask(s.and(low, bit), bit), s.equal_mask(s.and(high, bit), bit));
            packed[limb * shape.planes + plane] = u64::from(high) << 32 | u64::from(low);
        }
    }
}

/// A row and its factor.
#[derive(Clone, Copy, Default)]
pub struct Term {
    pub row: usize,
    pub factor: usize,
}

/// The non-zero multiples of the rows of a matrix, in some of its columns.
pub struct Multiples {
    field: Field,
    pub shape: Shape,
    /// Packed words add in characteristic 2. Elsewhere the entries are added, and each sum is packed.
    packed: Vec<u64>,
    entries: Vec<[u8; 32]>,
}

impl Multiples {
    pub fn new(matrix: &Code, columns: &[usize]) -> Self {
        let (field, shape) = (matrix.field(), Shape::new(matrix.field(), columns.len()));
        let mut multiples = Multiples { field, shape, packed: Vec::new(), entries: Vec::new() };
        let (mut entries, mut packed) = (vec![[0; 32]; 2 * shape.limbs], vec![0; shape.width()]);
        for (row, factor) in matrix.rows().flat_map(|row| field.units().map(move |factor| (row, factor))) {
            entries
                .as_flattened_mut()
                .iter_mut()
                .zip(columns)
                .for_each(|(a, &j)| *a = field.mul(factor, row[j]));
            if field.p() == 2 {
                dispatch!(Isa::default(), s => pack(s, shape, &entries, &mut packed));
                multiples.packed.extend(&packed);
            } else {
                multiples.entries.extend(&entries);
            }
        }
        multiples
    }

    /// The cost of one step of [`Multiples::for_each_sum`].
    pub fn step_cost(field: Field, shape: Shape) -> f64 {
        let adding = if field.p() == 2 { 0 } else { 3 * field.degree() * shape.limbs };
        (3 + shape.width() + adding) as f64
    }

    /// Visits each sum of one term from each range of `rows`, with the rows ascending, in lexicographic
    /// order. If `monic`, the first factor is 1. `shape` is this one's, as a constant where it can be.
    #[inline(always)]
    pub fn for_each_sum<S: Simd, B>(
        &self,
        s: S,
        shape: Shape,
        rows: &[Range<usize>],
        monic: bool,
        mut visit: impl FnMut(&[Term], &[u64]) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let (field, width, vectors) = (self.field, shape.width(), 2 * shape.limbs);
        let (units, even) = (field.q() - 1, field.p() == 2);
        // Partial sums, after a zero word.
        let mut packed = vec![0; (rows.len() + 1) * width];
        let mut entries = vec![[0; 32]; if even { 0 } else { (rows.len() + 1) * vectors }];
        let Some(last) = rows.len().checked_sub(1) else { return visit(&[], &packed) };
        let (mut terms, mut depth) = (vec![Term { row: rows[0].start, factor: 1 }; rows.len()], 0);
        loop {
            let Term { row, factor } = terms[depth];
            if row < rows[depth].end {
                let multiple = row * units + factor - 1;
                let (before, sum) = packed[depth * width..][..2 * width].split_at_mut(width);
                if even {
                    let term = &self.packed[multiple * width..][..width];
                    (0..width).for_each(|j| sum[j] = before[j] ^ term[j]);
                } else {
                    let (before, after) = entries[depth * vectors..][..2 * vectors].split_at_mut(vectors);
                    let term = &self.entries[multiple * vectors..][..vectors];
                    for j in 0..vectors {
                        after[j] = s.store(vectors::add(s, field, s.load(&before[j]), s.load(&term[j])));
                    }
                    pack(s, shape, after, sum);
                }
                if depth < last {
                    depth += 1;
                    terms[depth] = Term { row: rows[depth].start.max(row + 1), factor: 1 };
                    continue;
                }
                visit(&terms, sum)?;
            } else if depth == 0 {
                return ControlFlow::Continue(());
            } else {
                depth -= 1;
            }
            let term = &mut terms[depth];
            *term = match term.factor == units || monic && depth == 0 {
                true => Term { row: term.row + 1, factor: 1 },
                false => Term { row: term.row, factor: term.factor + 1 },
            };
        }
    }
}

/// The ranges for [`Multiples::for_each_sum`] that give all sums of `count` of the `rows`.
pub fn ranges(rows: Range<usize>, count: usize) -> Vec<Range<usize>> {
    (0..count).map(|i| rows.start + i..(rows.end + i + 1).saturating_sub(count)).collect()
}

/// All sums of some number of the first rows, split into tasks by their first rows, the longest task first.
pub struct Tasks {
    rows: usize,
    count: usize,
    fixed: u32,
}

impl Tasks {
    pub fn new(rows: usize, count: usize) -> Self {
        Tasks { rows, count, fixed: if count > 3 && rows < 256 { 2 } else { 1 } }
    }

    pub fn count(&self) -> usize {
        self.rows.pow(self.fixed)
    }

    /// The ranges of a task, unless it is empty.
    pub fn ranges(&self, task: usize) -> Option<Vec<Range<usize>>> {
        let firsts = [task / self.rows, task % self.rows];
        if self.fixed == 2 && firsts[0] >= firsts[1] {
            return None;
        }
        let mut ranges = ranges(0..self.rows, self.count);
        for (range, &row) in ranges.iter_mut().zip(&firsts[2 - self.fixed as usize..]) {
            *range = range.contains(&row).then_some(row..row + 1)?;
        }
        Some(ranges)
    }
}
