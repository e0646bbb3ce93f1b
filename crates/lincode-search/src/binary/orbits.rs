//! The orbits of the parent's group on the syndromes.

use lincode_canon::tree::Tree;

use super::bits;
use super::coordinates::Leaf;
use super::twins::Twins;

#[derive(Default)]
pub struct Orbits {
    /// Linear maps, by the image of each value of each of four nibbles.
    maps: Vec<[[u16; 16]; 4]>,
    /// Swaps of two repeated columns: their lanes, and what is added to a syndrome that has just one.
    swaps: Vec<(u32, u16)>,
    /// The syndromes seen for this parent hold `stamp`.
    seen: Vec<u32>,
    stamp: u32,
    queue: Vec<u16>,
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
        self.swaps.clear();
        for &class in twins.repeated_points() {
            self.swaps.extend(
                bits(class).zip(bits(class).skip(1)).map(|(a, b)| (1 << a | 1 << b, columns[a] ^ columns[b])),
            );
        }
        self.stamp = self.stamp.wrapping_add(1);
        if self.stamp == 0 || self.seen.len() < 1 << m {
            (self.seen, self.queue, self.stamp) = (vec![0; 1 << m], vec![0; 2 << m], 1);
        }
    }

    /// The size of the orbit of `x`, unless a member of it was visited before.
    #[inline(always)]
    pub fn visit(&mut self, x: u16) -> Option<u64> {
        if self.maps.is_empty() && self.swaps.is_empty() {
            return Some(1);
        } else if std::mem::replace(&mut self.seen[usize::from(x)], self.stamp) == self.stamp {
            return None;
        }
        let (queue, seen, stamp) = (&mut self.queue[..], &mut self.seen[..], self.stamp);
        let (mut done, mut size) = (0, 1);
        queue[0] = x;
        while done < size {
            let x = queue[done];
            let mut reach = |image: u16| {
                queue[size] = image;
                size += usize::from(std::mem::replace(&mut seen[usize::from(image)], stamp) != stamp);
            };
            for map in &self.maps {
                reach(
                    (0..4).fold(0, |image, nibble| image ^ map[nibble][usize::from(x >> (4 * nibble) & 15)]),
                );
            }
            for &(lanes, change) in &self.swaps {
                reach(x ^ (change * ((lanes & u32::from(x)).count_ones() % 2) as u16));
            }
            done += 1;
        }
        Some(size as u64)
    }
}
