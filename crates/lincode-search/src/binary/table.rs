//! What is known of every syndrome, for the first columns of a parity-check matrix.
//!
//! Adding the column h splits the vectors with syndrome x into those without it and those with it,
//! which had the syndrome x + h before. So one pass makes a child's table from its parent's. The last
//! two columns are never added: their two or four terms are summed only where they are needed.

use lincode_core::simd::{Lanes, Simd};

use super::MAX_DIMENSION;

/// Fingerprints are weight enumerators evaluated at 2 modulo this prime, of which 2 is a primitive root.
const PRIME: u8 = 83;

/// The allowed weights: all from `d` on, or with `even` = 1 the even ones.
#[derive(Clone, Copy, Default)]
pub struct Shape {
    pub d: usize,
    pub even: usize,
}

impl Shape {
    /// Whether tables pay for parents of dimension `k` and redundancy `m`. They must be small against
    /// the code, and light vectors must leave enough cosets for a parent to have many children.
    pub fn pays(self, k: usize, m: usize) -> bool {
        let (n, bits) = ((k + m) as u64, m - self.even);
        let binomial = |w: usize| (0..w as u64).fold(1, |product, i| product * n.saturating_sub(i) / (i + 1));
        let light = || {
            (0..self.d.saturating_sub(1))
                .rev()
                .skip(self.even)
                .step_by(1 + self.even)
                .map(binomial)
                .sum::<u64>()
        };
        k >= 1 && (1..=k + m).contains(&self.d) && bits <= 14 && bits <= 2 * k + 4 && light() <= 3 << bits
    }
}

/// The lanes of columns that are not there yet count all vectors.
#[derive(Default)]
pub struct Table {
    /// By weight and syndrome, how many vectors avoid each column; at most 255. Plane 0 is empty, and
    /// plane w + 1 has weight w. In an even code the weight tells a syndrome's parity, so its lowest
    /// bit is left out.
    planes: Vec<Lanes>,
    bits: usize,
    even: usize,
    /// By syndrome, the fingerprint of the vectors that avoid each column.
    fingerprints: Vec<Lanes>,
    /// By syndrome, the least weight of a vector.
    pub distances: Vec<u8>,
    /// The syndromes that may be added as columns, ascending.
    pub open: Vec<u16>,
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
    pub fn plane(&self, plane: usize) -> &[Lanes] {
        &self.planes[plane << self.bits..][..1 << self.bits]
    }

    #[inline(always)]
    pub fn fingerprint<S: Simd>(&self, s: S, x: usize) -> S::Vector {
        s.load(&self.fingerprints[x].0)
    }

    fn reshape(&mut self, shape: Shape, m: usize, columns: usize) {
        (self.bits, self.even, self.columns) = (m - shape.even, shape.even, columns);
        let size = (columns + 3) << self.bits;
        if self.planes.len() < size {
            self.planes = vec![Lanes::default(); size];
        }
        self.planes[..1 << self.bits].fill(Lanes::default());
        self.planes[size - (1 << self.bits)..size].fill(Lanes::default());
        self.fingerprints.resize(self.fingerprints.len().max(1 << m), Lanes::default());
        self.distances.resize(1 << m, 0);
    }

    /// The table of the `m` checks alone, where each syndrome has one vector: itself.
    #[inline(always)]
    fn start<S: Simd>(&mut self, s: S, shape: Shape, m: usize) {
        self.reshape(shape, m, m);
        self.planes[..(m + 3) << self.bits].fill(Lanes::default());
        for x in 0..1usize << m {
            let (w, avoided) = (x.count_ones() as usize, s.expand(!x as u32));
            self.planes[(w + 1) << self.bits | x >> self.even] = Lanes(s.store(s.and(avoided, s.splat(1))));
            self.fingerprints[x] =
                Lanes(s.store(s.and(avoided, s.splat(((1u32 << w) % u32::from(PRIME)) as u8))));
            self.distances[x] = w as u8;
        }
        self.open.clear();
        let is_open =
            |x: &u16| x.count_ones() as usize + 1 >= shape.d && (shape.even == 0 || x.count_ones() % 2 == 1);
        self.open.extend((0..1 << m).filter(is_open));
    }

    /// Becomes `source` with the column `h`.
    #[inline(always)]
    fn extend<S: Simd>(&mut self, s: S, shape: Shape, source: &Table, h: usize) {
        let (size, others) = (1 << source.bits, all_but(s, source.columns));
        self.reshape(shape, source.bits + shape.even, source.columns + 1);
        let (old, moved) = (|plane: usize| &source.planes[plane * size..][..size], h >> shape.even);
        for (plane, new) in self.planes.chunks_exact_mut(size).enumerate().take(self.columns + 2).skip(1) {
            let (without, with) = (old(plane), old(plane - 1));
            for x in 0..size {
                new[x].0 = s.store(s.saturating_add(
                    s.load(&without[x].0),
                    s.and(s.load(&with[(x ^ moved) & (size - 1)].0), others),
                ));
            }
        }
        for (x, (fingerprint, distance)) in self.fingerprints.iter_mut().zip(&mut self.distances).enumerate()
        {
            fingerprint.0 = s.store(join(s, source.fingerprint(s, x), source.fingerprint(s, x ^ h), others));
            *distance = source.distances[x].min(source.distances[x ^ h] + 1);
        }
        self.open.clone_from(&source.open);
        let mut count = 0;
        for &x in &source.open {
            self.open[count] = x;
            count += usize::from(usize::from(self.distances[usize::from(x)]) + 1 >= shape.d);
        }
        self.open.truncate(count);
    }
}

/// The tables along the path of a depth-first search.
#[derive(Default)]
pub struct Tables {
    /// Table j has the checks and the first j of `rows`, if bit j of `valid` is set.
    tables: [Table; MAX_DIMENSION + 1],
    valid: u32,
    m: usize,
    rows: Vec<u16>,
}

impl Tables {
    /// The table of `m` checks and these further columns.
    #[inline(always)]
    pub fn of<S: Simd>(&mut self, s: S, shape: Shape, m: usize, rows: &[u16]) -> &Table {
        let shared = self.rows.iter().zip(rows).take_while(|(old, new)| old == new).count();
        if self.m != m || shared < rows.len() || self.valid >> rows.len() & 1 == 0 {
            self.valid &= if self.m == m { (2 << shared) - 1 } else { 0 };
            self.m = m;
            self.rows.clear();
            self.rows.extend_from_slice(rows);
            s.run(
                #[inline(always)]
                || self.rebuild(s, shape),
            );
        }
        &self.tables[rows.len()]
    }

    #[inline(always)]
    fn rebuild<S: Simd>(&mut self, s: S, shape: Shape) {
        let (goal, cached) = (self.rows.len(), self.valid);
        let from = cached.checked_ilog2().unwrap_or_else(|| {
            self.tables[0].start(s, shape, self.m);
            0
        }) as usize;
        self.valid |= 1 << from;
        for j in from..goal {
            let (source, later) = self.tables[j..].split_first_mut().expect("the goal is in range");
            later[0].extend(s, shape, source, self.rows[j].into());
            self.valid |= 2 << j;
            // A table that is only passed through hands on its memory, unless a later one has more.
            if j + 2 <= goal && cached >> j & 1 == 0 {
                self.valid ^= 1 << j;
                if later[1].planes.len() < source.planes.len() {
                    std::mem::swap(source, &mut later[1]);
                }
            }
        }
    }
}
