//! The orbits of the parent's group on the syndromes.

use lincode_canon::short::{Leaf, bits};
use lincode_canon::tree::Tree;

use super::filter::filter;
use super::twins::{Twins, arrangements};
use crate::orbit::{Numbers, Orbit};

/// Swaps of repeated checks only reorder a syndrome's bits. So only *sorted* syndromes are visited,
/// which have the lowest bits of each such class set, as the least of an orbit has.
#[derive(Default)]
pub struct Orbits {
    /// Linear maps, by the image of each value of each of four nibbles.
    maps: Vec<[[u16; 16]; 4]>,
    /// Swaps of a check and a row's column that repeats it: the check, and what the swap adds to a
    /// syndrome that has it.
    flips: Vec<(u16, u16)>,
    /// Classes of repeated checks, and the lowest 0, 1, 2, ... lanes of each.
    classes: Vec<(u16, [u16; 16])>,
    orbit: Numbers,
}

impl Orbits {
    #[inline(always)]
    pub fn load(&mut self, columns: &[u16; 32], m: usize, twins: &Twins, tree: &Tree<Leaf>) {
        self.maps.clear();
        for generator in tree.generators() {
            let mut map = [[0; 16]; 4];
            for (check, &image) in generator[..m].iter().enumerate() {
                let (bit, image) = (check % 4, columns[image as usize % 32]);
                for (nibble, entry) in map[check / 4 % 4].iter_mut().enumerate() {
                    *entry ^= image * (nibble >> bit & 1) as u16;
                }
            }
            self.maps.push(map);
        }
        self.flips.clear();
        self.classes.clear();
        for &class in twins.repeated_points() {
            let checks = (class & ((1 << m) - 1)) as u16;
            if u32::from(checks) != class {
                let lowest = checks & checks.wrapping_neg();
                self.flips.push((lowest, lowest ^ columns[class.ilog2() as usize]));
            }
            if checks.count_ones() > 1 {
                let mut lowest = [0; 16];
                bits(checks.into())
                    .enumerate()
                    .for_each(|(count, lane)| lowest[count + 1] = lowest[count] | 1 << lane);
                self.classes.push((checks, lowest));
            }
        }
        self.orbit.forget(1 << m);
    }

    /// Keeps, as [`filter`] does, those of the sorted `syndromes` that no single generator lowers.
    #[inline(always)]
    pub fn keep_low(&self, syndromes: &mut [u16]) -> usize {
        let mut count = syndromes.len();
        let holds = |x: usize, image: u16| usize::from(self.classes.iter().fold(image, sort)) >= x;
        for &flip in &self.flips {
            count = filter(&mut syndromes[..count], |x| holds(x, flipped(x as u16, flip)));
        }
        for map in &self.maps {
            count = filter(&mut syndromes[..count], |x| holds(x, mapped(x as u16, map)));
        }
        count
    }

    /// Whether `x` lies in an orbit visited before.
    #[inline(always)]
    pub fn is_seen(&self, x: u16) -> bool {
        self.orbit.is_seen(x.into())
    }

    /// Marks the orbit of the sorted `x`.
    #[inline(always)]
    pub fn visit(&mut self, x: u16) {
        self.orbit.start(x.into());
        self.orbit.walk(
            usize::MAX,
            #[inline(always)]
            |orbit, at| {
                let x = orbit.elements()[at] as u16;
                let mut reach = |image: u16| orbit.reach(self.classes.iter().fold(image, sort).into());
                self.maps.iter().for_each(|map| reach(mapped(x, map)));
                self.flips.iter().for_each(|&flip| reach(flipped(x, flip)));
                true
            },
        );
    }

    /// The number of syndromes, sorted or not, in the orbit last visited.
    #[inline(always)]
    pub fn size(&self) -> u64 {
        let unsorted = |&x: &u32| {
            self.classes.iter().map(|class| arrangements(class.0.into(), x as u16)).product::<u64>()
        };
        self.orbit.elements().iter().map(unsorted).sum()
    }
}

#[inline(always)]
fn sort(x: u16, (class, lowest): &(u16, [u16; 16])) -> u16 {
    x & !class | lowest[(x & class).count_ones() as usize % 16]
}

#[inline(always)]
fn mapped(x: u16, map: &[[u16; 16]; 4]) -> u16 {
    (0..4).fold(0, |image, nibble| image ^ map[nibble][usize::from(x >> (4 * nibble) & 15)])
}

#[inline(always)]
fn flipped(x: u16, (check, change): (u16, u16)) -> u16 {
    x ^ (change * u16::from(x & check != 0))
}
