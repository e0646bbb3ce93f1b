//! The dual distance D: a point is free if it is no combination of D - 2 columns.
//!
//! So a free point y stays free when x is added unless some y + b x is a combination of D - 3 earlier columns.
//! Those combinations are few, and are kept as a ball around zero.

use lincode_canon::short::bits;
use lincode_core::costs::points as costs;

use crate::points::packing::Packing;
use crate::points::space::Point;

pub struct Ball {
    /// For each vector, how many columns it takes, up to one more than the radius.
    distances: Vec<u8>,
    /// Shell r lists the vectors whose distance has become r, each with the one that it had before.
    shells: Vec<Vec<(u32, u8)>>,
    /// The sizes of the shells before each column was added to the ball.
    marks: Vec<usize>,
    /// The columns. A column is added to the ball only when another follows it.
    columns: Vec<Point>,
}

impl Ball {
    pub fn new(packing: &Packing, dual_distance: usize) -> Self {
        let radius = dual_distance - 3;
        let (mut distances, mut shells) =
            (vec![radius as u8 + 1; packing.size], vec![Vec::new(); radius + 1]);
        distances[0] = 0;
        shells[0].push((0, 0));
        Ball { distances, shells, marks: Vec::new(), columns: Vec::new() }
    }

    /// Makes `point` the column after the first `n`, and updates `free`. Returns the work done.
    #[inline(always)]
    pub fn add(&mut self, packing: &Packing, n: usize, point: Point, free: &mut [u32]) -> u64 {
        match packing.units {
            1 => self.add_with::<true, 1>(packing, n, point, free),
            units if units % 2 == 1 => self.add_with::<true, 0>(packing, n, point, free),
            _ => self.add_with::<false, 0>(packing, n, point, free),
        }
    }

    #[inline(always)]
    fn add_with<const EVEN: bool, const UNITS: usize>(
        &mut self,
        packing: &Packing,
        n: usize,
        point: Point,
        free: &mut [u32],
    ) -> u64 {
        let (count, adder, mut lookups) = (self.shells.len(), packing.adder::<EVEN>(), 0);
        while self.marks.len() > n * count {
            self.forget();
        }
        self.columns.truncate(n);
        for column in self.marks.len() / count..n {
            self.marks.extend(self.shells.iter().map(Vec::len));
            // From the outside in, so that the new column is used once.
            for radius in (1..count).rev() {
                let (inner, outer) = self.shells.split_at_mut(radius);
                for &multiple in packing.multiples::<UNITS>(self.columns[column]) {
                    for &(vector, _) in &inner[radius - 1] {
                        let sum = adder.add(vector, multiple);
                        let distance = &mut self.distances[sum as usize];
                        if *distance > radius as u8 {
                            outer[0].push((sum, std::mem::replace(distance, radius as u8)));
                        }
                    }
                    lookups += inner[radius - 1].len();
                }
            }
        }
        self.columns.push(point);
        let multiples = packing.multiples::<UNITS>(point);
        for (start, word) in (0..).step_by(32).zip(free) {
            lookups += word.count_ones() as usize * multiples.len();
            for bit in bits(*word) {
                let vector = packing.multiples::<UNITS>(start + bit as Point)[0];
                let distance = |&multiple: &u32| self.distances[adder.add(vector, multiple) as usize];
                let least = multiples.iter().map(distance).min().unwrap_or(0);
                *word ^= u32::from(usize::from(least) < count) << bit;
            }
        }
        costs::coset_values(lookups, if EVEN { 2 } else { 3 })
    }

    /// Removes from the ball the last column that was added to it.
    fn forget(&mut self) {
        let marks = self.marks.drain(self.marks.len() - self.shells.len()..);
        for (shell, mark) in self.shells.iter_mut().zip(marks) {
            shell.drain(mark..).for_each(|(vector, before)| self.distances[vector as usize] = before);
        }
    }
}
