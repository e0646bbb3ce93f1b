//! Colours from the weight enumerators of the cosets of the dual code.
//!
//! For each vector y, let A(y) be the sum of z^wt(v) over the ways v to write y in the columns. Adding the column x
//! makes it A(y) + z times the sum of A(y + b x) over b != 0, so one table for the parent serves every child.
//! The value at a point of the multiset tells the weight enumerator of the code punctured there, and the values
//! on the line through two points colour that pair.

use std::sync::Arc;

use lincode_core::costs::points as costs;
use lincode_core::simd::Isa;
use lincode_core::{dispatch, steering};

use super::{Candidate, PointInvariant};
use crate::points::goal::Goal;
use crate::points::multiset::Multiset;
use crate::points::packing::{Adder, Packing};
use crate::points::space::Point;
use lincode_search::path::{Builder, Path};

/// The value of z. The sums are taken modulo 2^32. Differences of enumerators have high powers of 1 - z and 1 + (q - 1)
/// z as factors, so both must be odd, or the differences would vanish.
const Z: u32 = 0x9e37_79b6;

/// `EVEN` and `UNITS` are as in [`Packing`].
pub struct CosetColours<const EVEN: bool, const UNITS: usize> {
    goal: Arc<Goal>,
    isa: Isa,
    path: Path<Vec<u32>, Point>,
    new: Option<Point>,
    /// The vectors of each point of the subject.
    vectors: Vec<u32>,
    /// The candidates that have not yet lost, during [`PointInvariant::sift`].
    entrants: Vec<Entrant>,
    work: u64,
}

#[derive(Clone, Copy)]
struct Entrant {
    vector: u32,
    colour: u32,
    point: Point,
    ties: u32,
}

/// The table of a parent.
#[derive(Clone, Copy)]
struct Table<'a, const EVEN: bool> {
    values: &'a [u32],
    adder: Adder<'a, EVEN>,
}

impl<'a, const EVEN: bool> Table<'a, EVEN> {
    #[inline(always)]
    fn new(values: &'a [u32], packing: &'a Packing) -> Self {
        Table { values: &values[..=packing.size - 1], adder: packing.adder() }
    }

    #[inline(always)]
    fn at(self, y: u32) -> u32 {
        self.values[y as usize & (self.values.len() - 1)]
    }

    /// The sum of the values at `y` plus each of `multiples`.
    #[inline(always)]
    fn around(self, y: u32, multiples: &[u32]) -> u32 {
        multiples.iter().fold(0, |sum: u32, &multiple| sum.wrapping_add(self.at(self.adder.add(multiple, y))))
    }

    /// The value at `y` once the point with these `multiples` is added.
    #[inline(always)]
    fn with(self, y: u32, multiples: &[u32]) -> u32 {
        self.at(y).wrapping_add(self.around(y, multiples).wrapping_mul(Z))
    }
}

/// Drops the low bits of a value. Small differences of enumerators show there, and would seldom decide a comparison.
#[inline(always)]
fn colour(value: u32) -> u32 {
    steering::cut((value >> 8).into()) as u32
}

/// Adds the binary column 8 `high` + `LOW` to a table. With `LOW` a constant, eight look-ups are one shuffle.
#[inline(always)]
fn extend_binary<const LOW: usize>(new: &mut [[u32; 8]], old: &[[u32; 8]], high: usize) {
    for (at, (new, own)) in new.iter_mut().zip(old).enumerate() {
        let other = &old[at ^ high];
        *new = std::array::from_fn(|lane| own[lane].wrapping_add(other[lane ^ LOW].wrapping_mul(Z)));
    }
}

struct Maker<'a, const EVEN: bool, const UNITS: usize>(&'a Goal);

impl<const EVEN: bool, const UNITS: usize> Builder for Maker<'_, EVEN, UNITS> {
    type Table = Vec<u32>;
    type Entry = Point;

    fn start(&mut self, table: &mut Vec<u32>) {
        let (space, packing) = (self.0.space(), self.0.packing());
        *table = vec![0; packing.size];
        table[0] = 1;
        for point in 0..space.size as Point {
            let value = Z.wrapping_pow(space.support(point).count_ones());
            packing.multiples::<UNITS>(point).iter().for_each(|&vector| table[vector as usize] = value);
        }
    }

    #[inline(always)]
    fn extend(&mut self, new: &mut Vec<u32>, old: &Vec<u32>, step: &[Point]) {
        let (size, packing) = (self.0.space().size, self.0.packing());
        let (old, multiples) = (Table::<EVEN>::new(old, packing), packing.multiples::<UNITS>(step[0]));
        new.resize(packing.size, 0);
        if UNITS == 1 && packing.size >= 8 {
            let (new, old, x) = (new.as_chunks_mut().0, old.values.as_chunks().0, multiples[0] as usize);
            return match x % 8 {
                0 => extend_binary::<0>(new, old, x / 8),
                1 => extend_binary::<1>(new, old, x / 8),
                2 => extend_binary::<2>(new, old, x / 8),
                3 => extend_binary::<3>(new, old, x / 8),
                4 => extend_binary::<4>(new, old, x / 8),
                5 => extend_binary::<5>(new, old, x / 8),
                6 => extend_binary::<6>(new, old, x / 8),
                _ => extend_binary::<7>(new, old, x / 8),
            };
        }
        new[0] = old.with(0, multiples);
        for vectors in (0..size as Point).map(|point| packing.multiples::<UNITS>(point)) {
            let value = old.with(vectors[0], multiples);
            vectors.iter().for_each(|&vector| new[vector as usize] = value);
        }
    }
}

impl<const EVEN: bool, const UNITS: usize> CosetColours<EVEN, UNITS> {
    pub fn new(goal: Arc<Goal>) -> Self {
        let (path, new, vectors, entrants, work) = Default::default();
        CosetColours { goal, isa: Isa::default(), path, new, vectors, entrants, work }
    }

    /// The look-ups for one value of a child.
    #[inline(always)]
    fn look_ups(&self) -> usize {
        self.goal.packing().units * if EVEN { 1 } else { 2 }
    }

    #[inline(always)]
    fn row_inline(&mut self, parent: &Multiset, i: usize, row: &mut [u32]) {
        let packing = self.goal.packing();
        let table = Table::<EVEN>::new(self.path.known(parent.depth()), packing);
        let (units, new) = (packing.count::<UNITS>(), self.new.map(|new| packing.multiples::<UNITS>(new)));
        let start = self.vectors[i * units];
        let hash =
            |value: u32| if UNITS == 1 { value } else { (value ^ value >> 15).wrapping_mul(value >> 8 | 1) };
        let is_own = UNITS > 1 && new.is_some_and(|multiples| multiples[0] == start);
        for (j, pair) in row.iter_mut().enumerate() {
            let (steps, mut sum) = (&self.vectors[j * units..][..units], 0u32);
            if is_own && j != i {
                // For y on a line through the new point x, the points y + b x are the other points of that line, apart
                // from x.
                let mut values = [0; UNITS];
                values
                    .iter_mut()
                    .zip(steps)
                    .for_each(|(value, &step)| *value = table.at(table.adder.add(start, step)));
                let line = values.iter().fold(table.at(steps[0]), |line, &value| line.wrapping_add(value));
                for value in values {
                    sum =
                        sum.wrapping_add(hash(value.wrapping_add(line.wrapping_sub(value).wrapping_mul(Z))));
                }
            } else {
                for &step in steps {
                    let y = table.adder.add(start, step);
                    let value =
                        if let Some(multiples) = new { table.with(y, multiples) } else { table.at(y) };
                    sum = sum.wrapping_add(hash(value));
                }
            }
            *pair = colour(sum);
        }
        self.work += costs::coset_values(row.len() * units, self.look_ups() + 1);
    }

    #[inline(always)]
    fn sift_inline(&mut self, parent: &Multiset, candidates: &mut [Candidate]) -> usize {
        let (space, packing) = (self.goal.space(), self.goal.packing());
        let (table, mut values) =
            (Table::<EVEN>::new(self.path.known(parent.depth()), packing), candidates.len());
        // At the new point x itself, the vectors x + b x are zero and the q - 2 other multiples of x.
        let (zero, factor) =
            (table.at(0).wrapping_mul(Z), Z.wrapping_mul(packing.units as u32 - 1).wrapping_add(1));
        self.entrants.clear();
        self.entrants.extend(candidates.iter().map(|&Candidate { point, .. }| {
            let vector = packing.multiples::<UNITS>(point)[0];
            Entrant {
                vector,
                colour: colour(table.at(vector).wrapping_mul(factor).wrapping_add(zero)),
                point,
                ties: 0,
            }
        }));
        let mut entrants = &mut self.entrants[..];
        for (i, &rival) in parent.points.iter().enumerate().rev() {
            let needed = if i < space.k { !parent.covered() & 1 << i } else { 0 };
            let multiples = packing.multiples::<UNITS>(rival);
            let (base, mut kept) = (table.at(multiples[0]), 0);
            for at in 0..entrants.len() {
                let entrant = entrants[at];
                let theirs =
                    colour(base.wrapping_add(table.around(entrant.vector, multiples).wrapping_mul(Z)));
                let competes = needed == 0 || space.support(entrant.point) & needed != 0;
                entrants[kept] = Entrant {
                    ties: entrant.ties + u32::from(competes & (theirs == entrant.colour)),
                    ..entrant
                };
                kept += usize::from(!competes | (theirs <= entrant.colour));
            }
            values += entrants.len() + 3;
            entrants = &mut entrants[..kept];
            if kept == 0 {
                break;
            }
        }
        for (candidate, &Entrant { colour, point, ties, .. }) in candidates.iter_mut().zip(&*entrants) {
            *candidate = Candidate { point, key: colour, contested: ties > 0 };
        }
        let kept = entrants.len();
        self.work += costs::coset_values(values, self.look_ups() + 1);
        kept
    }
}

impl<const EVEN: bool, const UNITS: usize> PointInvariant for CosetColours<EVEN, UNITS> {
    fn load(&mut self, parent: &Multiset) {
        dispatch!(
            self.isa,
            _ = self.path.table(Maker::<EVEN, UNITS>(&self.goal), 0, parent.depth(), &parent.added)
        );
        // Exactly one table is charged, so that the counted work does not depend on what is cached.
        self.work += costs::coset_values(self.goal.space().size, self.look_ups());
    }

    fn focus(&mut self, parent: &Multiset, new: Option<Point>, colours: &mut Vec<u32>) {
        let packing = self.goal.packing();
        let table = Table::<EVEN>::new(self.path.known(parent.depth()), packing);
        self.vectors.clear();
        for point in parent.points.iter().copied().chain(new.filter(|&new| parent.index_of(new).is_none())) {
            self.vectors.extend_from_slice(packing.multiples::<UNITS>(point));
        }
        let points = self.vectors.chunks_exact(packing.count::<UNITS>());
        let multiples = new.map(|new| packing.multiples::<UNITS>(new));
        colours.resize(points.len(), 0);
        for (own, vectors) in colours.iter_mut().zip(points) {
            *own =
                colour(multiples.map_or(table.at(vectors[0]), |multiples| table.with(vectors[0], multiples)));
        }
        self.new = new;
        self.work += costs::coset_values(colours.len(), self.look_ups());
    }

    fn row(&mut self, parent: &Multiset, i: usize, row: &mut [u32]) {
        dispatch!(self.isa, self.row_inline(parent, i, row));
    }

    fn sift(&mut self, parent: &Multiset, candidates: &mut [Candidate]) -> usize {
        dispatch!(self.isa, self.sift_inline(parent, candidates))
    }

    fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }
}
