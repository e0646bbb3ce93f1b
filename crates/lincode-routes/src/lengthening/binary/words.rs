//! A parent of small dimension, by its words.
//!
//! The weights of a coset are one byte for each message. So the words of one weight are a set of bits, and each
//! byte of that set adds to the counts of all columns by one shuffle. Labelling works on the generator matrix.

use lincode_canon::short::{Coordinates, Palette};
use lincode_core::costs::binary;
use lincode_core::simd::{Lanes, Simd};

use super::representation::{Labelling, Representation};
use super::shape::NIBBLES;
use super::shift::{LANES, ONES};
use super::transform::transform;
use super::twins::Twins;

const MAX_DIMENSION: usize = 10;
const BLOCKS: usize = 1 << (MAX_DIMENSION - 5);

/// For each nibble, its distance from each other one.
static DISTANCES: [Lanes; 16] = {
    let (mut table, mut at) = ([Lanes([0; 32]); 16], 0);
    while at < 16 * 32 {
        table[at / 32].0[at % 32] = ((at / 32) ^ (at % 16)).count_ones() as u8;
        at += 1;
    }
    table
};

/// For each set of messages of three bits, how many have the product a with the point P, in lane 8 a + P of each half.
static PRODUCTS: [Lanes; 256] = {
    let (mut table, mut at) = ([Lanes([0; 32]); 256], 0usize);
    while at < 256 * 32 * 8 {
        let (set, lane, message) = (at / 256, at / 8 % 32, at % 8);
        if (lane & (8 | message)).count_ones() % 2 == 0 {
            table[set].0[lane] += (set >> message & 1) as u8;
        }
        at += 1;
    }
    table
};

/// The 32 messages that agree in all but their five lowest bits.
#[derive(Clone, Copy, Default)]
struct Block {
    /// The weight of each message; more than any length in the lanes past the parent's last message.
    ones: Lanes,
    /// The entries of each message's word on the checks, four to a byte.
    nibbles: [Lanes; NIBBLES],
    /// For each eight of them and each column, the lane of [`PRODUCTS`] that counts the zeros there.
    places: [Lanes; 4],
    /// The weights in the selected coset.
    weights: Lanes,
}

#[derive(Default)]
pub struct Memory {
    blocks: [Block; BLOCKS],
    colouring: Colouring,
}

#[derive(Default)]
struct Colouring {
    /// The transforms of the parent, once its group is found, and of a coset.
    parent: [Lanes; BLOCKS],
    coset: [Lanes; BLOCKS],
    child: [[Lanes; BLOCKS]; 2],
    palette: Palette,
}

pub struct Words<'a, S: Simd> {
    s: S,
    n: usize,
    k: usize,
    blocks: &'a mut [Block],
    colouring: &'a mut Colouring,
    /// The low and the high bytes of the columns of the generator matrix.
    points: [Lanes; 2],
    /// The selected syndrome, and 8 in the lanes of its bits.
    x: u32,
    flips: S::Vector,
}

impl<'a, S: Simd> Words<'a, S> {
    /// The parent with these `columns` of the parity-check matrix.
    #[inline(always)]
    pub fn new(s: S, memory: &'a mut Memory, columns: &[u32], redundancy: usize) -> Self {
        let (rows, zero) = (&columns[redundancy..], s.splat(0));
        debug_assert!(rows.len() <= MAX_DIMENSION && redundancy <= 4 * NIBBLES);
        let blocks = &mut memory.blocks[..1 << rows.len().saturating_sub(5)];
        let (mut points, mut nibbles, mut supports) = ([zero; 2], [zero; NIBBLES], [zero; MAX_DIMENSION]);
        for (i, &row) in rows.iter().enumerate() {
            let support = s.expand(row | 1 << (redundancy + i));
            let bit = (1u16 << i).to_le_bytes();
            for (points, bit) in points.iter_mut().zip(bit) {
                *points = s.or(*points, s.and(support, s.splat(bit)));
            }
            supports[i] = s.and(support, s.splat(8));
            let having = s.greater(s.and(s.load(&LANES), s.splat(bit[0])), zero);
            for (t, nibble) in nibbles.iter_mut().enumerate() {
                *nibble = s.xor(*nibble, s.and(having, s.splat((row >> (4 * t)) as u8 & 15)));
            }
        }
        let lacking = s.greater(s.load(&LANES), s.splat((1 << rows.len().min(5)) - 1));
        blocks[0].ones.0 = s.store(s.or(s.load(&ONES), s.and(lacking, s.splat(64))));
        for (lanes, nibble) in blocks[0].nibbles.iter_mut().zip(nibbles) {
            lanes.0 = s.store(nibble);
        }
        let offsets = [zero, supports[3], supports[4], s.xor(supports[3], supports[4])];
        for (lanes, offset) in blocks[0].places.iter_mut().zip(offsets) {
            lanes.0 = s.store(s.xor(s.and(points[0], s.splat(7)), offset));
        }
        for at in 1..blocks.len() {
            let (i, mut block) = (5 + at.trailing_zeros() as usize, blocks[at & (at - 1)]);
            block.ones.0 = s.store(s.add(s.load(&block.ones.0), s.splat(1)));
            for (t, lanes) in block.nibbles.iter_mut().enumerate() {
                lanes.0 = s.store(s.xor(s.load(&lanes.0), s.splat((rows[i] >> (4 * t)) as u8 & 15)));
            }
            for lanes in &mut block.places {
                lanes.0 = s.store(s.xor(s.load(&lanes.0), supports[i]));
            }
            blocks[at] = block;
        }
        let (n, k, points) =
            (columns.len(), rows.len(), [Lanes(s.store(points[0])), Lanes(s.store(points[1]))]);
        Words { s, n, k, blocks, colouring: &mut memory.colouring, points, x: 0, flips: zero }
    }

    #[inline(always)]
    fn point(&self, j: usize) -> u16 {
        u16::from(self.points[0].0[j]) | u16::from(self.points[1].0[j]) << 8
    }
}

impl<S: Simd> Representation<S> for Words<'_, S> {
    #[inline(always)]
    fn select(&mut self, x: u32) {
        let s = self.s;
        (self.x, self.flips) = (x, s.and(s.expand(x), s.splat(8)));
        for block in self.blocks.iter_mut() {
            let mut weights = s.load(&block.ones.0);
            for (t, nibbles) in block.nibbles.iter().enumerate() {
                let distances = s.load(&DISTANCES[(x >> (4 * t)) as usize % 16].0);
                weights = s.add(weights, s.shuffle(distances, s.load(&nibbles.0)));
            }
            block.weights.0 = s.store(weights);
        }
    }

    #[inline(always)]
    fn avoiding(&self, w: usize) -> S::Vector {
        let (s, mut counts) = (self.s, self.s.splat(0));
        for block in self.blocks.iter() {
            let words = s.equal_mask(s.load(&block.weights.0), s.splat(w as u8));
            for (set, places) in words.to_le_bytes().into_iter().zip(&block.places) {
                let places = s.xor(s.load(&places.0), self.flips);
                counts = s.saturating_add(counts, s.shuffle(s.load(&PRODUCTS[usize::from(set)].0), places));
            }
        }
        counts
    }

    #[inline(always)]
    fn find_group(&mut self, twins: &mut Twins, labelling: &mut Labelling) {
        let (points, plain, size) =
            (std::array::from_fn(|j| self.point(j)), Lanes::default(), (self.n, self.k));
        self.select(0);
        let (colours, palette) =
            (&mut self.colouring.parent[..self.blocks.len()], &mut self.colouring.palette);
        colours.iter_mut().zip(&*self.blocks).for_each(|(lanes, block)| *lanes = block.weights);
        transform(self.s, colours);
        let fingerprints = palette.over(self.s, colours, &points);
        let mut parent =
            Coordinates::new(fingerprints, &points, size, &plain, &twins.classes, &mut labelling.memory)
                .with_units_last();
        parent.colour_root();
        labelling.tree.group(&mut parent);
    }

    #[inline(always)]
    fn is_canonical_deletion(
        &mut self,
        rivals: u32,
        twins: &mut Twins,
        labelling: &mut Labelling,
        with_group: bool,
    ) -> bool {
        let (s, n, k, plain) = (self.s, self.n + 1, self.k + 1, Lanes::default());
        let row = s.store(s.and(s.expand(self.x | 1 << self.n), s.splat(1)));
        let points = std::array::from_fn(|j| self.point(j) | u16::from(row[j]) << self.k);
        let (Colouring { parent, coset, child, palette }, half) = (&mut *self.colouring, self.blocks.len());
        let child = child.as_flattened_mut();
        for (lanes, block) in coset.iter_mut().zip(&*self.blocks) {
            lanes.0 = s.store(s.add(s.load(&block.weights.0), s.splat(1)));
        }
        transform(s, &mut coset[..half]);
        for at in 0..half {
            let (old, new) = (s.load(&parent[at].0), s.load(&coset[at].0));
            // With fewer than 32 messages, the colours repeat within the vector.
            let upper = s.greater(s.and(s.load(&LANES), s.splat((1usize << self.k) as u8)), s.splat(0));
            child[at].0 = s.store(s.add(old, s.sub(s.xor(new, upper), upper)));
            child[half + at].0 = s.store(s.sub(old, new));
        }
        let fingerprints = palette.over(s, &child[..1 << k.saturating_sub(5)], &points);
        Coordinates::new(fingerprints, &points, (n, k), &plain, &twins.classes, &mut labelling.memory)
            .with_units_last()
            .is_canonical_deletion(self.n, rivals, &mut labelling.tree, with_group)
    }

    #[inline(always)]
    fn coset_work(&self) -> u64 {
        binary::coset_by_words(self.blocks.len())
    }
}
