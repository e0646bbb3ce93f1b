//! Fingerprints from a colouring of the whole space.

use lincode_core::simd::{Lanes, Simd};

use super::coordinates::Fingerprints;

/// With more blocks than this, a load for each column is quicker than a shuffle for each block.
const MOST_BLOCKS: usize = 32;

/// The colours of sixteen consecutive vectors, and for each column its place among them if it is one of those vectors.
#[derive(Clone, Copy, Default)]
struct ColourBlock {
    colours: Lanes,
    places: Lanes,
}

#[derive(Default)]
pub struct Palette([ColourBlock; MOST_BLOCKS]);

impl Palette {
    /// The fingerprints of a code with these `columns`, given the `colours` of its vectors in order. Those of `x` are
    /// the colours of the sums of `x` and each column.
    #[inline(always)]
    pub fn over<'a, S: Simd>(
        &'a mut self,
        s: S,
        colours: &'a [Lanes],
        columns: &'a [u16; 32],
    ) -> impl Fingerprints<Simd = S> + use<'a, S> {
        let low = s.load(&std::array::from_fn(|j| columns[j] as u8 % 16));
        let high = s.load(&std::array::from_fn(|j| (columns[j] / 16) as u8));
        let blocks = self.0.get_mut(..2 * colours.len()).unwrap_or_default();
        let (first_half, second_half) = (s.expand(0xffff), s.expand(0xffff_0000));
        for (pair, colours) in blocks.as_chunks_mut::<2>().0.iter_mut().zip(colours) {
            let (own, other) = (s.load(&colours.0), s.swap_halves(s.load(&colours.0)));
            pair[0].colours.0 = s.store(s.or(s.and(own, first_half), s.and(other, second_half)));
            pair[1].colours.0 = s.store(s.or(s.and(other, first_half), s.and(own, second_half)));
        }
        for (number, block) in (0..).zip(blocks.iter_mut()) {
            block.places.0 = s.store(s.or(low, s.greater(s.xor(high, s.splat(number)), s.splat(0))));
        }
        Sums { s, blocks, colours, columns }
    }
}

struct Sums<'a, S> {
    s: S,
    /// None if the colours are too many.
    blocks: &'a [ColourBlock],
    colours: &'a [Lanes],
    columns: &'a [u16; 32],
}

#[inline(never)]
fn gather(colours: &[Lanes], columns: &[u16; 32], x: usize) -> [u8; 32] {
    let last = colours.len() - 1;
    columns.map(|column| x ^ usize::from(column)).map(|sum| colours[(sum / 32) & last].0[sum % 32])
}

impl<S: Simd> Fingerprints for Sums<'_, S> {
    type Simd = S;

    #[inline(always)]
    fn simd(&self) -> S {
        self.s
    }

    #[inline(always)]
    fn of(&self, x: usize) -> S::Vector {
        let (s, mut colours, low) = (self.s, self.s.splat(0), self.s.splat(x as u8 % 16));
        if self.blocks.is_empty() {
            return s.load(&gather(self.colours, self.columns, x));
        }
        for (high, block) in self.blocks.iter().enumerate() {
            let moved = &self.blocks[(high ^ (x / 16)) & (self.blocks.len() - 1)];
            colours = s.or(colours, s.shuffle(s.load(&moved.colours.0), s.xor(s.load(&block.places.0), low)));
        }
        colours
    }
}
