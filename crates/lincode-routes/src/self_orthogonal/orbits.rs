//! The orbits of a parent's group on its sorted cosets.

use lincode_canon::light::Map;
use lincode_core::costs::orthogonal;
use lincode_core::planes::{Planes, ones};
use rustc_hash::FxHashSet;

use super::parent::{Additive, Parent};

/// Clearing the table of seen cosets takes time in proportion to its capacity, so it is shrunk to this.
const KEPT_CAPACITY: usize = 1 << 11;

#[derive(Default)]
pub struct Orbits<W> {
    /// The generators on the cosets.
    maps: Vec<Additive<W>>,
    /// For each pivot that has equal columns: those columns, and the pivot's row. Swapping the pivot with one of them
    /// gives a word that must be reduced by that row again.
    shifts: Vec<(u32, W)>,
    /// The last orbit.
    elements: Vec<W>,
    /// All elements so far but the first of each orbit.
    seen: FxHashSet<W>,
}

impl<W: Planes> Orbits<W> {
    /// For the group of these `generators` and the swaps of equal columns.
    #[inline(always)]
    pub fn load(&mut self, parent: &Parent<W>, generators: &[Map<W>]) {
        self.maps.resize(generators.len(), Additive::default());
        for (own, map) in self.maps.iter_mut().zip(generators) {
            for j in 0..parent.n {
                let (image, scalar) = map.image(j);
                own.set(j, parent.units[image].times(scalar), map.conjugates);
            }
        }
        self.shifts.clear();
        for &run in parent.runs.iter().filter(|&run| run & parent.pivots != 0) {
            let pivot = run.trailing_zeros() as usize;
            self.shifts.push((run & !parent.pivots, W::new(1 << pivot, 0).minus(parent.units[pivot])));
        }
    }

    /// Starts on another list of cosets.
    #[inline(always)]
    pub fn forget(&mut self) {
        self.seen.clear();
        self.seen.shrink_to(KEPT_CAPACITY);
    }

    /// Walks the orbit of `x`, unless an earlier one holds it, and returns the work. Each coset is asked about once.
    #[inline(always)]
    pub fn walk(&mut self, parent: &Parent<W>, x: W) -> Option<u64> {
        if self.seen.contains(&x) {
            return None;
        }
        self.elements.clear();
        self.elements.push(x);
        let mut done = 0;
        while let Some(&from) = self.elements.get(done) {
            for at in 0..self.maps.len() {
                self.reach(parent.sorted(self.maps[at].apply(from)), from);
            }
            for at in 0..self.shifts.len() {
                let (others, row) = self.shifts[at];
                for j in ones(others & !parent.repeats_in_child(from)) {
                    self.reach(parent.sorted(from.without(row, j)), from);
                }
            }
            done += 1;
        }
        Some(orthogonal::orbit(W::Q, done, self.maps.len() + self.shifts.len()))
    }

    #[inline(always)]
    fn reach(&mut self, image: W, from: W) {
        if image != from && image != self.elements[0] && self.seen.insert(image) {
            self.elements.push(image);
        }
    }

    /// The number of cosets in the last orbit, sorted or not.
    pub fn size(&self, parent: &Parent<W>) -> u64 {
        self.elements.iter().map(|&x| parent.arrangements(x)).sum()
    }
}
