//! The cosets of a code, and the orbits of its group on them.

use lincode_canon::Isometry;
use lincode_core::{Code, Field, Systematic, mix};

use crate::orbit::{Numbers, Orbit};

/// How many of the first elements of an orbit get all maps; see [`Action::thorough`].
const FIRST_FEW: usize = 32;

/// Orbits of linear maps on the vectors over a prime field, which are numbered by their digits.
///
/// A map is two tables, for the low and the high digits. Over an odd field they hold *wide* numbers: four lanes of
/// 16 bits, each with some digits in base 2p - 1, so that adding two of them carries nothing.
pub struct Action {
    p: u32,
    /// For the digits of one lane: the wide form of each number, and the number for each sum of two wide forms.
    widened: Vec<u16>,
    narrowed: Vec<u16>,
    /// The sizes of the low table and of both.
    sizes: (usize, usize),
    tables: Vec<u64>,
    /// How many of the maps, from the first, are applied to all vectors. The others are applied only to the first
    /// [`FIRST_FEW`] of an orbit.
    thorough: usize,
    orbits: Numbers,
}

impl Action {
    pub fn new(p: usize) -> Self {
        let (base, mut widened, mut narrowed) = (2 * p - 1, vec![0], vec![0]);
        while p > 2 && narrowed.len() * base < 1 << 14 {
            let (place, wide_place) = (widened.len(), narrowed.len());
            let prefix = |digit: usize, place: usize, rest: &[u16]| {
                Vec::from_iter(rest.iter().map(|x| (digit * place) as u16 + x))
            };
            widened = (0..p).flat_map(|digit| prefix(digit, wide_place, &widened)).collect();
            narrowed = (0..base).flat_map(|digit| prefix(digit % p, place, &narrowed)).collect();
        }
        Action {
            p: p as u32,
            widened,
            narrowed,
            sizes: (1, 2),
            tables: Vec::new(),
            thorough: usize::MAX,
            orbits: Numbers::default(),
        }
    }

    /// Starts again with no maps, on at most 2^24 vectors of so many `digits`.
    pub fn reset(&mut self, digits: usize) {
        let size = |digits: usize| (self.p as usize).pow(digits as u32);
        self.sizes = (size(digits / 2), size(digits / 2) + size(digits.div_ceil(2)));
        self.orbits.forget(size(digits));
        self.tables.clear();
        self.thorough = usize::MAX;
    }

    fn widen(&self, mut number: u32) -> u64 {
        if self.p == 2 {
            return number.into();
        }
        let (size, mut wide, mut shift) = (self.widened.len() as u32, 0, 0);
        while number > 0 {
            wide |= u64::from(self.widened[(number % size) as usize]) << shift;
            (number, shift) = (number / size, shift + 16);
        }
        wide
    }

    /// Adds the map with these images of the unit vectors.
    pub fn add(&mut self, images: &[u32]) {
        let (low, high) = images.split_at(images.len() / 2);
        for images in [low, high] {
            let start = self.tables.len();
            self.tables.push(0);
            for &image in images {
                let (size, image) = (self.tables.len() - start, self.widen(image));
                for at in start..start + size * (self.p as usize - 1) {
                    let sum = sum(self.p, self.widened.len(), &self.narrowed, self.tables[at], image);
                    self.tables.push(self.widen(sum));
                }
            }
        }
    }

    /// The size of the orbit of `x`, unless that orbit has been asked about before.
    #[inline(always)]
    pub fn new_orbit(&mut self, x: u32) -> Option<usize> {
        if self.orbits.is_seen(x) {
            return None;
        }
        self.walk(x, self.thorough);
        Some(self.orbits.size())
    }

    /// Whether `x` is the least vector of its whole orbit, and the work of finding out. All earlier orbits are forgotten.
    pub fn is_least(&mut self, x: u32) -> (bool, u64) {
        self.orbits.forget(self.sizes.0 * (self.sizes.1 - self.sizes.0));
        self.walk(x, usize::MAX);
        let work = self.orbits.size() as u64 * self.cost_of(usize::MAX);
        (self.orbits.elements().iter().all(|&other| x <= other), work)
    }

    #[inline(always)]
    fn walk(&mut self, x: u32, thorough: usize) {
        let Action { p, widened, narrowed, sizes: (low, both), tables, orbits, .. } = self;
        orbits.start(x);
        orbits.walk(usize::MAX, |orbits, at| {
            let (x, low) = (orbits.elements()[at], *low as u32);
            let (a, b) = ((x % low) as usize, (low + x / low) as usize);
            for table in tables.chunks_exact(*both).take(if at < FIRST_FEW { usize::MAX } else { thorough }) {
                orbits.reach(sum(*p, widened.len(), narrowed, table[a], table[b]));
            }
            true
        });
    }

    /// The work for each element of an orbit.
    pub fn cost(&self) -> u64 {
        self.cost_of(self.thorough)
    }

    fn cost_of(&self, maps: usize) -> u64 {
        (4 + if self.p == 2 { 4 } else { 10 } * (self.tables.len() / self.sizes.1).min(maps)) as u64
    }
}

/// The number of the sum of two entries of tables.
#[inline(always)]
fn sum(p: u32, lane_size: usize, narrowed: &[u16], a: u64, b: u64) -> u32 {
    if p == 2 {
        return (a ^ b) as u32;
    }
    let (wide, size) = (a + b, lane_size as u32);
    let lane = |i: u32| u32::from(narrowed[usize::from((wide >> (16 * i)) as u16)]);
    let low = lane(0) + size * lane(1);
    if wide >> 32 == 0 { low } else { low + size * size * (lane(2) + size * lane(3)) }
}

/// Some cosets of a code (I | R), each given by its one word (0 | v).
pub struct Cosets<'a> {
    code: &'a Systematic,
    /// The vectors v, in reduced echelon form. The number of a vector has its entries at the pivots as digits.
    space: Code,
    pivots: Vec<usize>,
}

impl<'a> Cosets<'a> {
    /// The code's group must keep the cosets of the vectors in `space`.
    pub fn new(code: &'a Systematic, space: &Code) -> Self {
        let (space, pivots) = space.echelon_with_pivots();
        Cosets { code, space, pivots }
    }

    pub fn all(code: &'a Systematic) -> Self {
        Cosets::new(code, &Code::from_basis(code.field(), code.redundancy(), 0, Vec::new()).dual())
    }

    pub fn count(&self) -> u32 {
        (self.code.field().q() as u32).pow(self.space.k() as u32)
    }

    /// Writes the v with this number.
    pub fn vector_into(&self, mut number: u32, vector: &mut [u8]) {
        let f = self.code.field();
        vector.fill(0);
        for row in self.space.rows() {
            f.add_multiple(vector, (number % f.q() as u32) as u8, row);
            number /= f.q() as u32;
        }
    }

    /// Loads into `action` the `generators`, and with `scalars` the multiplication by any scalar too. If there are more
    /// than two generators, two long products of them stand in for them on most of an orbit. These nearly always
    /// generate the same group. Where they do not, `action` gives an orbit in several pieces.
    pub fn load(&self, generators: &[Isometry], scalars: bool, action: &mut Action) {
        let (f, k, n) = (self.code.field(), self.code.k(), self.code.n());
        // Over the prime field, the space is spanned by its rows times the powers of x.
        let places = || (0..f.degree() as u32).map(|i| f.p().pow(i) as u8);
        let basis =
            self.space.rows().flat_map(|row| places().map(move |a| [vec![0; k], times(f, a, row)].concat()));
        let basis: Vec<Vec<u8>> = basis.collect();
        action.reset(basis.len());
        let mut products = Vec::new();
        if generators.len() > 2 {
            let pick = |i: u64| &generators[mix(i) as usize % generators.len()];
            let length = 5 * generators.len() as u64;
            products.extend([0, length].map(|start| {
                (start + 1..start + length).fold(pick(start).clone(), |product, i| product.then(pick(i)))
            }));
            action.thorough = products.len();
        }
        let mut add = |map: &dyn Fn(&[u8]) -> Vec<u8>| {
            action.add(&Vec::from_iter(basis.iter().map(|word| self.number(map(word)))));
        };
        for map in products.iter().chain(generators) {
            add(&|word| map.apply(&Code::from_basis(f, n, 1, word.to_vec())).entries().to_vec());
        }
        if scalars {
            add(&|word| times(f, f.primitive(), word));
        }
    }

    /// The number of the coset of `word`.
    fn number(&self, mut word: Vec<u8>) -> u32 {
        let (f, (message, vector)) = (self.code.field(), word.split_at_mut(self.code.k()));
        message.iter().enumerate().for_each(|(i, &a)| f.add_multiple(vector, f.neg(a), self.code.row(i)));
        self.pivots.iter().rev().fold(0, |number, &j| number * f.q() as u32 + u32::from(vector[j]))
    }
}

fn times(f: Field, a: u8, vector: &[u8]) -> Vec<u8> {
    vector.iter().map(|&b| f.mul(a, b)).collect()
}
