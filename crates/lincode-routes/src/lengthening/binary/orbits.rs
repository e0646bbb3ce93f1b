//! The orbits of the parent's group on the syndromes.

use lincode_canon::short::{Leaf, bits};
use lincode_canon::tree::Tree;

use super::filter::filter;
use super::shape::NIBBLES;
use super::twins::{Twins, arrangements};
use lincode_search::orbit::{Numbers, Orbit};

/// Swaps of repeated checks only reorder a syndrome's bits. So only *sorted* syndromes are visited: within each class
/// of repeated checks, their ones come first. The least syndrome of an orbit is sorted.
#[derive(Default)]
pub struct Orbits {
    /// Linear maps, by the image of each value of each nibble.
    maps: Vec<[[u32; 16]; NIBBLES]>,
    /// Swaps of a check and a row's column that repeats it: the check, and what the swap adds to a
    /// syndrome that has it.
    flips: Vec<(u32, u32)>,
    /// Classes of repeated checks, and the lowest 0, 1, 2, ... lanes of each.
    classes: Vec<(u32, [u32; 32])>,
    orbit: Numbers,
}

impl Orbits {
    #[inline(always)]
    pub fn load(&mut self, columns: &[u32], redundancy: usize, twins: &Twins, tree: &Tree<Leaf>) {
        self.maps.clear();
        for generator in tree.generators() {
            let mut map = [[0; 16]; NIBBLES];
            for (check, &image) in generator[..redundancy].iter().enumerate() {
                let (bit, image) = (check % 4, columns[image as usize]);
                for (nibble, entry) in map[check / 4].iter_mut().enumerate() {
                    *entry ^= image * (nibble >> bit & 1) as u32;
                }
            }
            self.maps.push(map);
        }
        self.flips.clear();
        self.classes.clear();
        for &class in twins.repeated_points() {
            let checks = class & ((1 << redundancy) - 1);
            if checks != class {
                let lowest = checks & checks.wrapping_neg();
                self.flips.push((lowest, lowest ^ columns[class.ilog2() as usize]));
            }
            if checks.count_ones() > 1 {
                let mut lowest = [0; 32];
                bits(checks)
                    .enumerate()
                    .for_each(|(count, lane)| lowest[count + 1] = lowest[count] | 1 << lane);
                self.classes.push((checks, lowest));
            }
        }
        self.orbit.forget(1 << redundancy);
    }

    /// Keeps, as [`filter`] does, those of the sorted `syndromes` that no single generator lowers.
    #[inline(always)]
    pub fn keep_low(&self, syndromes: &mut [u32]) -> usize {
        let mut count = syndromes.len();
        let holds = |x: u32, image: u32| self.classes.iter().fold(image, sort) >= x;
        for &flip in &self.flips {
            count = filter(&mut syndromes[..count], |x| holds(x, flipped(x, flip)));
        }
        for map in &self.maps {
            count = filter(&mut syndromes[..count], |x| holds(x, mapped(x, map)));
        }
        count
    }

    /// Whether `x` lies in an orbit visited before.
    #[inline(always)]
    pub fn is_seen(&self, x: u32) -> bool {
        self.orbit.is_seen(x)
    }

    /// Marks the orbit of the sorted `x`.
    #[inline(always)]
    pub fn visit(&mut self, x: u32) {
        self.orbit.start(x);
        self.orbit.walk(
            usize::MAX,
            #[inline(always)]
            |orbit, at| {
                let x = orbit.elements()[at];
                let mut reach = |image: u32| orbit.reach(self.classes.iter().fold(image, sort));
                self.maps.iter().for_each(|map| reach(mapped(x, map)));
                self.flips.iter().for_each(|&flip| reach(flipped(x, flip)));
                true
            },
        );
    }

    pub fn starts_with_least(&self) -> bool {
        self.orbit.elements().iter().min() == self.orbit.elements().first()
    }

    /// The number of syndromes, sorted or not, in the orbit last visited.
    #[inline(always)]
    pub fn size(&self) -> u64 {
        let unsorted = |&x: &u32| self.classes.iter().map(|class| arrangements(class.0, x)).product::<u64>();
        self.orbit.elements().iter().map(unsorted).sum()
    }
}

#[inline(always)]
fn sort(x: u32, (class, lowest): &(u32, [u32; 32])) -> u32 {
    x & !class | lowest[(x & class).count_ones() as usize % 32]
}

#[inline(always)]
fn mapped(x: u32, map: &[[u32; 16]; NIBBLES]) -> u32 {
    (0..NIBBLES).fold(0, |image, nibble| image ^ map[nibble][(x >> (4 * nibble)) as usize % 16])
}

#[inline(always)]
fn flipped(x: u32, (check, change): (u32, u32)) -> u32 {
    x ^ (change * u32::from(x & check != 0))
}
