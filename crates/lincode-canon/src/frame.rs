//! Coordinates relative to an ordered list of points.

use lincode_core::simd::Simd;
use lincode_core::{Field, mix, steering, vectors};

use crate::Columns;

/// A generator matrix, normalised by row operations as far as some leading columns determine: each
/// independent one becomes the next unit vector, and each dependent one ties the scales of its rows.
#[derive(Default)]
pub struct Frame {
    /// The matrix by rows, with the columns in the given order.
    matrix: Vec<u8>,
    width: usize,
    /// For each row, the multiple of the pivot row that is added to it.
    factors: Vec<u8>,
    /// For each row with a pivot, the least row that its scale is tied to.
    components: Vec<usize>,
}

impl Frame {
    /// Normalises by the first `known` columns of `order`.
    #[inline(always)]
    pub fn build<S: Simd>(&mut self, s: S, columns: &Columns, order: &[u32], known: usize) {
        let (f, k, width) = (columns.field, columns.dimension, order.len().next_multiple_of(32));
        self.width = width;
        self.matrix.clear();
        self.matrix.resize(k * width, 0);
        for (position, &j) in order.iter().enumerate() {
            for (row, &a) in self.matrix.chunks_exact_mut(width).zip(columns.column(j as usize)) {
                row[position] = a;
            }
        }
        self.components.clear();
        for position in 0..known {
            let rank = self.components.len();
            match (rank..k).find(|&i| self.entry(i, position) != 0) {
                Some(row) => self.pivot(s, f, row, position),
                None if self.components.iter().any(|&component| component != 0) && f.q() > 2 => {
                    self.tie_scales(s, f, position)
                }
                None => {}
            }
        }
    }

    #[inline(always)]
    fn entry(&self, row: usize, position: usize) -> u8 {
        self.matrix[row * self.width + position]
    }

    #[inline(always)]
    fn pivot<S: Simd>(&mut self, s: S, f: Field, row: usize, position: usize) {
        let (rank, width) = (self.components.len(), self.width);
        let inverse = f.neg(f.inv(self.entry(row, position)));
        self.factors.clear();
        self.factors.extend(self.matrix.chunks_exact(width).map(|other| f.mul(other[position], inverse)));
        self.factors[row] = self.factors[rank];
        let (vectors, count) = (self.matrix.as_chunks_mut::<32>().0, width / 32);
        for part in 0..count {
            let lead = s.load(&vectors[row * count + part]);
            vectors[row * count + part] = vectors[rank * count + part];
            for (i, &factor) in self.factors.iter().enumerate() {
                let other = &mut vectors[i * count + part];
                *other = s.store(vectors::add(s, f, s.load(other), vectors::mul(s, f, factor, lead)));
            }
            vectors[rank * count + part] = s.store(lead);
        }
        self.components.push(rank);
    }

    /// Scales whole components so that their first non-zero entries in this column agree.
    #[inline(always)]
    fn tie_scales<S: Simd>(&mut self, s: S, f: Field, position: usize) {
        let rank = self.components.len();
        let Some(first) = (0..rank).find(|&i| self.entry(i, position) != 0) else { return };
        for row in first + 1..rank {
            let (kept, joined) = (self.components[first], self.components[row]);
            if self.entry(row, position) != 0 && kept != joined {
                let factor = f.mul(self.entry(first, position), f.inv(self.entry(row, position)));
                for (component, entries) in
                    self.components.iter_mut().zip(self.matrix.chunks_exact_mut(self.width))
                {
                    // Scaling every row is quicker than a branch that cannot be predicted.
                    let scalar = if *component == joined { factor } else { 1 };
                    for entries in entries.as_chunks_mut().0 {
                        *entries = s.store(vectors::mul(s, f, scalar, s.load(entries)));
                    }
                    *component = if *component == kept.max(joined) { kept.min(joined) } else { *component };
                }
            }
        }
    }

    /// An invariant of the column at `position`: its coordinates, as far as the known columns fix them. There
    /// is a seed for each field automorphism.
    pub fn invariant(&self, columns: &Columns, position: usize, seeds: &[u64]) -> u32 {
        if (self.components.len()..columns.dimension).any(|i| self.entry(i, position) != 0) {
            return 0;
        }
        let hashes = &mut [0; Field::MAX_DEGREE][..seeds.len()];
        hashes.copy_from_slice(seeds);
        self.hash_coordinates(columns.field, position, hashes);
        mix(hashes.iter().copied().min().unwrap_or(0)) as u32
    }

    /// Makes the seeds differ for the field automorphisms that the `known` columns tell apart. With equal seeds,
    /// conjugate points keep one colour.
    pub fn orient(&self, f: Field, known: usize, seeds: &mut [u64]) {
        for position in 0..known {
            self.hash_coordinates(f, position, seeds);
            seeds.iter_mut().for_each(|seed| *seed = steering::cut(mix(*seed)));
        }
    }

    /// Adds the coordinates of a column to one hash for each field automorphism.
    #[inline(always)]
    fn hash_coordinates(&self, f: Field, position: usize, hashes: &mut [u64]) {
        for row in 0..self.components.len() {
            let anchor = (0..=row)
                .find(|&i| self.components[i] == self.components[row] && self.entry(i, position) != 0);
            let ratio =
                anchor.map_or(0, |i| f.mul(self.entry(row, position), f.inv(self.entry(i, position))));
            for (twist, hash) in hashes.iter_mut().enumerate() {
                *hash = hash.wrapping_mul(33).wrapping_add(f.frobenius(ratio, twist).into());
            }
        }
    }

    /// With all `count` columns known: scales each to lead with 1, and writes the matrix and the scalars.
    pub fn finish(&self, f: Field, count: usize, matrix: &mut Vec<u8>, scalars: &mut Vec<u8>) {
        matrix.clone_from(&self.matrix);
        scalars.clear();
        scalars.resize(count, 1);
        if f.q() == 2 {
            return;
        }
        for row in matrix.chunks_exact(self.width.max(1)).rev() {
            scalars.iter_mut().zip(row).for_each(|(lead, &a)| *lead = if a != 0 { a } else { *lead });
        }
        scalars.iter_mut().for_each(|scalar| *scalar = f.inv(*scalar));
        for row in matrix.chunks_exact_mut(self.width.max(1)) {
            row.iter_mut().zip(&*scalars).for_each(|(a, &scalar)| *a = f.mul(scalar, *a));
        }
    }

    /// With all columns known: the direct summand of the column at `position`; none for a zero column.
    pub fn summand(&self, position: usize) -> Option<usize> {
        (0..self.components.len()).find(|&i| self.entry(i, position) != 0).map(|i| self.components[i])
    }
}
