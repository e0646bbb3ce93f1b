//! Vectors of GF(q)^k as indices into tables, with a quick sum.

use lincode_core::Field;

use super::space::{Point, Space};

/// In odd characteristic the sums of half vectors are tabulated, for at most this many of them.
const MAX_HALVES: u64 = 2200;

/// In characteristic 2 an index is the vector's number, and sums are exclusive ors. Otherwise it has the numbers of
/// the low and the high half of the vector in bits of their own.
pub struct Packing {
    /// The number of bits of the low half; 0 in characteristic 2.
    shift: u32,
    /// The sums of two halves, in rows of 2^`shift`.
    sums: Vec<u16>,
    /// The q - 1 vectors of each point.
    multiples: Vec<u32>,
    /// The point of each non-zero vector.
    points: Vec<Point>,
    pub units: usize,
    /// A power of two above every index.
    pub size: usize,
}

impl Packing {
    pub fn is_possible(field: Field, k: usize) -> bool {
        field.p() == 2 || field.size(k.div_ceil(2)).is_some_and(|halves| halves <= MAX_HALVES)
    }

    pub fn new(space: &Space) -> Self {
        let (field, q, k) = (space.field, space.field.q(), space.k);
        let low = if field.p() == 2 { 0 } else { k.div_ceil(2) };
        let halves = q.pow(low as u32);
        let shift = halves.next_power_of_two().ilog2();
        let mut sums = vec![0u16; 1 << (2 * shift)];
        for a in 0..halves {
            let digit_sums = field.sums((a % q) as u8);
            for (rest, start) in (0..halves).step_by(q).enumerate().filter(|_| low > 0) {
                let high = sums[(a / q) << shift | rest] * q as u16;
                let row = &mut sums[a << shift | start..][..q];
                row.iter_mut().zip(digit_sums).for_each(|(sum, &digit)| *sum = high + u16::from(digit));
            }
        }
        let mut multiples = Vec::with_capacity(space.size * (q - 1));
        for point in 0..space.size as Point {
            let (low, high) = space.coordinates(point).split_at(low);
            multiples.extend(field.units().map(|scalar| {
                let number = |digits: &[u8]| {
                    digits.iter().rfold(0, |number, &a| number * q as u32 + u32::from(field.mul(scalar, a)))
                };
                number(high) << shift | number(low)
            }));
        }
        let size = (q.pow((k - low) as u32) << shift).next_power_of_two();
        let mut points = vec![0; size];
        multiples
            .iter()
            .enumerate()
            .for_each(|(at, &vector)| points[vector as usize] = (at / (q - 1)) as Point);
        Packing { shift, sums, multiples, points, units: q - 1, size }
    }

    /// The number of vectors of a point. `UNITS` is that number, or 0 if it is not known when compiling.
    #[inline(always)]
    pub fn count<const UNITS: usize>(&self) -> usize {
        if UNITS == 0 { self.units } else { UNITS }
    }

    /// The vectors of `point`, starting with its coordinates.
    #[inline(always)]
    pub fn multiples<const UNITS: usize>(&self, point: Point) -> &[u32] {
        let units = self.count::<UNITS>();
        &self.multiples[point as usize * units..][..units]
    }

    #[inline(always)]
    pub fn point(&self, vector: u32) -> Point {
        self.points[vector as usize]
    }

    #[inline(always)]
    pub fn adder<const EVEN: bool>(&self) -> Adder<'_, EVEN> {
        debug_assert_eq!(EVEN, self.shift == 0);
        Adder { shift: self.shift, sums: &self.sums[..=self.sums.len() - 1] }
    }
}

/// Adds packed vectors; `EVEN` is for characteristic 2.
#[derive(Clone, Copy)]
pub struct Adder<'a, const EVEN: bool> {
    shift: u32,
    sums: &'a [u16],
}

impl<const EVEN: bool> Adder<'_, EVEN> {
    #[inline(always)]
    pub fn add(self, u: u32, v: u32) -> u32 {
        if EVEN {
            return u ^ v;
        }
        let (low, last) = ((1 << self.shift) - 1, self.sums.len() - 1);
        let sum = |at: u32| u32::from(self.sums[at as usize & last]);
        sum(u & !low | v >> self.shift) << self.shift | sum((u & low) << self.shift | v & low)
    }
}
