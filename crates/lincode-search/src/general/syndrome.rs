//! The syndrome solver: a table of the minimum weight of every coset.

use lincode_core::Field;
use lincode_core::simd::Simd;

use super::parent::Parent;
use super::share::{self, Share};
use super::sieve::Context;
use crate::meter::Flow;

const MAX_TABLE: u64 = 1 << 26;

/// A parity-check matrix of the parent, with its columns listed point by point. The first column of
/// each basis point carries information. The others are checks, and a normal child's values in them
/// are its syndrome; the last of them is entry 0.
#[derive(Default)]
pub struct Checks {
    redundancy: usize,
    matrix: Vec<u8>,
    /// For each column, its point and the entry of the syndrome that it is, if any.
    places: Vec<(usize, Option<usize>)>,
}

impl Checks {
    pub fn load(&mut self, parent: &Parent) {
        self.redundancy = parent.n - parent.k;
        self.places.clear();
        let mut entries = (0..self.redundancy).rev();
        for (point, &multiplicity) in parent.multiplicities.iter().enumerate() {
            let place =
                |copy| (point, if copy == 0 && parent.is_basis(point) { None } else { entries.next() });
            self.places.extend((0..multiplicity).map(place));
        }
        self.matrix.clear();
        self.matrix.resize(parent.n * self.redundancy, 0);
        for (&(point, entry), column) in
            self.places.iter().zip(self.matrix.chunks_exact_mut(self.redundancy.max(1)))
        {
            match entry {
                Some(entry) => column[entry] = 1,
                None => {
                    for (other, entry) in
                        self.places.iter().filter_map(|&(other, entry)| Some((other, entry?)))
                    {
                        column[entry] = parent.field.neg(parent.points.column(other)[parent.stages[point]]);
                    }
                }
            }
        }
    }

    #[inline]
    pub fn column(&self, j: usize) -> &[u8] {
        &self.matrix[j * self.redundancy..][..self.redundancy]
    }

    #[inline]
    pub fn syndrome(&self, shares: &[Share], syndrome: &mut Vec<u8>) {
        syndrome.resize(self.redundancy, 0);
        let mut places = self.places.iter();
        for share in shares {
            places
                .by_ref()
                .take(share.count())
                .filter_map(|place| place.1)
                .for_each(|entry| syndrome[entry] = share.value());
        }
    }

    /// The inverse of [`Checks::syndrome`]; false if that does not give this syndrome.
    #[inline(always)]
    fn shares(&self, syndrome: &[u8], shares: &mut Vec<Share>) -> bool {
        shares.clear();
        for &(point, entry) in &self.places {
            let value = entry.map_or(0, |entry| syndrome[entry]);
            match shares.last_mut().filter(|last| last.point() == point) {
                Some(last) if last.value() > value => return false,
                Some(last) if last.value() == value => *last = Share::new(point, value, last.count() + 1),
                _ => shares.push(Share::new(point, value, 1)),
            }
        }
        true
    }
}

#[derive(Default)]
pub struct Syndromes {
    loaded: bool,
    checks: Checks,
    distances: Vec<u8>,
    previous: Vec<u8>,
    /// A translation of the table's index, for its high and its low digits.
    high: Vec<usize>,
    low: Vec<usize>,
    digits: Vec<u8>,
    shares: Vec<Share>,
}

/// For each index with as many digits as `vector`, the index after adding `factor` times `vector`.
fn translation(field: Field, factor: u8, vector: &[u8], images: &mut Vec<usize>) {
    images.clear();
    images.push(0);
    for &entry in vector {
        let (size, entry) = (images.len(), field.mul(factor, entry));
        (1..field.q()).for_each(|_| images.extend_from_within(..size));
        for (digit, block) in (0..).zip(images.chunks_exact_mut(size)) {
            block.iter_mut().for_each(|image| *image += size * usize::from(field.add(digit, entry)));
        }
    }
}

impl Syndromes {
    pub fn forget_parent(&mut self) {
        self.loaded = false;
    }

    /// The estimated cost if cosets need the minimum weight `far`; none if the table would be too large.
    pub fn cost(&self, parent: &Parent, far: usize) -> Option<f64> {
        let size = parent.field.size(parent.n - parent.k).filter(|&size| size <= MAX_TABLE)? as f64;
        let (scalars, n) = (parent.field.q() as f64 - 1.0, parent.n as f64);
        let passes = if self.loaded { 0.0 } else { parent.k as f64 * scalars };
        // If light vectors fell on syndromes at random, a share of exp(-load) would be left.
        let (mut load, mut shell) = (0.0, 1.0 / size);
        for w in (0..far.min(parent.n)).map(|w| w as f64) {
            (load, shell) = (load + shell, shell * (n - w) * scalars / (w + 1.0));
        }
        let left = size / (0..3).fold(1.0 + load / 8.0, |power, _| power * power);
        Some(passes * (100.0 + size / 20.0) + size / 32.0 + left * 4.0 * n)
    }

    /// With the checks alone, a syndrome's distance is its weight. Each further column then offers a
    /// way in from the syndromes that differ by a multiple of it.
    #[inline(always)]
    fn load<S: Simd>(&mut self, s: S, context: &mut Context) -> Flow {
        let parent = &context.sieve.parent;
        let (f, redundancy) = (parent.field, parent.n - parent.k);
        self.checks.load(parent);
        self.distances.clear();
        self.distances.push(0);
        for _ in 0..redundancy {
            let size = self.distances.len();
            (1..f.q()).for_each(|_| self.distances.extend_from_within(..size));
            self.distances[size..].iter_mut().for_each(|distance| *distance += 1);
        }
        // The low digits are translated inside one vector, whose spare lanes are left as they are.
        let (size, low_digits) = (self.distances.len(), redundancy.min(32usize.ilog(f.q()) as usize));
        self.distances.resize(size + 32, 0);
        for j in (0..parent.n).filter(|&j| self.checks.places[j].1.is_none()) {
            let (low, high) = self.checks.column(j).split_at(low_digits);
            self.previous.clone_from(&self.distances);
            for factor in 1..f.q() as u8 {
                translation(f, factor, low, &mut self.low);
                translation(f, factor, high, &mut self.high);
                let block = self.low.len();
                let index =
                    s.load(&std::array::from_fn(|lane| self.low.get(lane).map_or(0, |&image| image as u8)));
                let toll = s.load(&std::array::from_fn(|lane| if lane < block { 1 } else { u8::MAX }));
                let mut pending = s.load(self.distances.first_chunk().expect("the table is padded"));
                for (to, &from) in self.high.iter().enumerate() {
                    let way = s.lookup(
                        s.load(self.previous[from * block..].first_chunk().expect("the table is padded")),
                        index,
                    );
                    // The next block is read before this one is written over its start.
                    let next = s
                        .load(self.distances[(to + 1) * block..].first_chunk().expect("the table is padded"));
                    let best = s.min(std::mem::replace(&mut pending, next), s.saturating_add(way, toll));
                    *self.distances[to * block..].first_chunk_mut().expect("the table is padded") =
                        s.store(best);
                }
                context.meter.spend(100 + size as u64 / 20)?;
            }
        }
        self.distances[size..].fill(0);
        self.distances.truncate(size.next_multiple_of(32));
        self.loaded = true;
        Ok(())
    }

    /// Offers every normal child whose minimum distance suffices.
    #[inline(always)]
    pub fn solve<S: Simd>(&mut self, s: S, context: &mut Context) -> Flow {
        if !self.loaded {
            self.load(s, context)?;
        }
        let (f, demand, hereditary) = (context.sieve.parent.field, context.demand, &context.sieve.hereditary);
        let (q, redundancy) = (f.q() as u32, self.checks.redundancy);
        let (size, even) = (f.q().pow(redundancy as u32), q == 2 && hereditary.modulus > 1);
        let needed = s.splat(hereditary.weights[0].saturating_sub(demand.r).min(255) as u8);
        self.digits.resize(redundancy, 0);
        context.meter.spend(size as u64 / 32)?;
        for (block, distances) in self.distances.as_chunks().0.iter().enumerate() {
            let mut far = s.equal_mask(s.min(s.load(distances), needed), needed);
            far &= u32::MAX >> (32 * (block + 1)).saturating_sub(size);
            while far != 0 {
                let mut index = 32 * block as u32 + far.trailing_zeros();
                far &= far - 1;
                if even && (index.count_ones() as usize + demand.r) % 2 == 1 {
                    continue;
                }
                for digit in &mut self.digits {
                    (*digit, index) = if f.p() == 2 {
                        ((index & (q - 1)) as u8, index >> f.degree())
                    } else {
                        ((index % q) as u8, index / q)
                    };
                }
                context.meter.spend(10 + 3 * demand.n as u64)?;
                // A multiple of the coset that starts with 1 is smaller, if no column is repeated.
                let parent = &context.sieve.parent;
                let scaled = parent.m() == parent.n
                    && self.digits.iter().rfind(|&&digit| digit != 0).is_some_and(|&digit| digit > 1);
                if !scaled
                    && self.checks.shares(&self.digits, &mut self.shares)
                    && is_candidate(context, &self.shares)
                {
                    context.offer(s, &self.shares)?;
                }
            }
        }
        Ok(())
    }
}

/// Whether the child is normal and reduced, and its multiplicities meet key 1 and the demand.
#[inline(always)]
fn is_candidate(context: &Context, shares: &[Share]) -> bool {
    let (parent, range) = (&context.sieve.parent, context.demand.r..=context.demand.kept.max_multiplicity);
    let is_normal = |split: &[Share]| {
        !parent.is_basis(split[0].point()) || share::least_shifts(parent.field, split) & 1 == 1
    };
    parent.is_reduced(shares)
        && shares.iter().all(|share| range.contains(&share.count()))
        && (shares.len() == parent.m() || shares.chunk_by(|a, b| a.point() == b.point()).all(is_normal))
}
