//! The points of PG(k-1,q), by number.

use lincode_core::{Field, words};

/// The place of a point in its [`Space`]. A hyperplane has the place of its normal vector.
pub type Point = u32;

/// A point is written with its last non-zero coordinate 1, and the points ascend as numbers in base q, whose
/// lowest digit is the first coordinate.
pub struct Space {
    pub field: Field,
    pub k: usize,
    /// The number of points.
    pub size: usize,
    coordinates: Vec<u8>,
    /// For each point, its non-zero coordinates as a set of bits.
    supports: Vec<u32>,
    numbers: Vec<u32>,
    /// The place of each unit vector.
    pub units: Vec<Point>,
}

impl Space {
    pub fn new(field: Field, k: usize) -> Self {
        let (q, size) = (field.q(), words::projective_size(field, k));
        let (mut coordinates, mut supports, mut numbers, mut units) =
            (Vec::with_capacity(size * k), Vec::with_capacity(size), Vec::with_capacity(size), Vec::new());
        for last in 0..k {
            units.push(numbers.len() as Point);
            let (mut vector, mut support, first) = (vec![0; k], 1 << last, q.pow(last as u32) as u32);
            vector[last] = 1;
            for number in first..2 * first {
                coordinates.extend_from_slice(&vector);
                supports.push(support);
                numbers.push(number);
                for (i, digit) in vector[..last].iter_mut().enumerate() {
                    if usize::from(*digit) + 1 < q {
                        (*digit, support) = (*digit + 1, support | 1 << i);
                        break;
                    }
                    (*digit, support) = (0, support & !(1 << i));
                }
            }
        }
        Space { field, k, size, coordinates, supports, numbers, units }
    }

    #[inline(always)]
    pub fn coordinates(&self, point: Point) -> &[u8] {
        &self.coordinates[point as usize * self.k..][..self.k]
    }

    #[inline(always)]
    pub fn support(&self, point: Point) -> u32 {
        self.supports[point as usize]
    }

    #[inline(always)]
    pub fn number(&self, point: Point) -> u32 {
        self.numbers[point as usize]
    }

    #[inline(always)]
    pub fn lies_on(&self, point: Point, hyperplane: Point) -> bool {
        if self.field.q() == 2 {
            return (self.support(point) & self.support(hyperplane)).count_ones().is_multiple_of(2);
        }
        self.field.dot(self.coordinates(point), self.coordinates(hyperplane)) == 0
    }

    /// The point of the vector with these coordinates, the last one first; none for the zero vector.
    #[inline(always)]
    pub fn point(&self, backwards: impl Iterator<Item = u8>) -> Option<Point> {
        let (q, mut entries) = (self.field.q() as u32, backwards.zip(self.units.iter().rev()));
        let (lead, &unit) = entries.find(|&(entry, _)| entry != 0)?;
        let scaled = self.field.products(self.field.inv(lead));
        Some(unit + entries.fold(0, |low, (entry, _)| low * q + u32::from(scaled[usize::from(entry)])))
    }

    /// The number of words in a set of points, at 32 points a word.
    pub fn words(&self) -> usize {
        self.size.div_ceil(32)
    }
}

/// Visits the members of a set of points, ascending.
#[inline(always)]
pub fn for_each_member(set: &[u32], mut visit: impl FnMut(Point)) {
    for (start, &word) in (0..).step_by(32).zip(set) {
        lincode_canon::short::bits(word).for_each(|bit| visit(start + bit as Point));
    }
}

#[inline(always)]
pub fn count(set: &[u32]) -> usize {
    set.iter().map(|word| word.count_ones() as usize).sum()
}

#[inline(always)]
pub fn has_member(set: &[u32], point: Point) -> bool {
    set[point as usize / 32] >> (point % 32) & 1 == 1
}

/// A set of a code's points, as bits.
pub type Support = u128;

/// The longest code whose points fit such a set.
pub const MAX_SUPPORT: usize = Support::BITS as usize;
