//! The counts for the lightest weights, laid out so that one vector holds 32 syndromes.
//!
//! Most syndromes are too near the parent or lose at the first term of key 2. These tables decide both
//! for a whole block of syndromes at once.

use lincode_canon::short::bits;
use lincode_core::simd::{Lanes, Simd};

use super::shape::Shape;

/// By weight, block and column: how many vectors with each syndrome avoid the column, at most 255. An
/// extra column counts them all. Syndromes are indexed as [`Shape::index`] says.
#[derive(Default)]
pub struct Light {
    counts: Vec<Lanes>,
    blocks: usize,
    columns: usize,
}

/// Adding a constant to the indices within a block.
#[derive(Clone, Copy)]
struct Shift<S: Simd> {
    s: S,
    index: S::Vector,
    swaps: bool,
}

impl<S: Simd> Shift<S> {
    #[inline(always)]
    fn new(s: S, constant: usize) -> Self {
        let identity = s.load(
            &const {
                let (mut lanes, mut j) = ([0; 32], 0);
                while j < 32 {
                    lanes[j] = j as u8 % 16;
                    j += 1;
                }
                lanes
            },
        );
        Shift { s, index: s.xor(identity, s.splat(constant as u8 % 16)), swaps: constant & 16 != 0 }
    }

    #[inline(always)]
    fn apply(self, lanes: &Lanes) -> S::Vector {
        let vector = self.s.load(&lanes.0);
        self.s.shuffle(if self.swaps { self.s.swap_halves(vector) } else { vector }, self.index)
    }
}

/// What a child's first terms of key 2 are compared with.
pub struct Rivals<'a> {
    /// The simple points of the parent.
    pub simple: u32,
    /// For the lightest one or two weights, how many of the parent's words cover each column.
    pub covers: &'a [Lanes],
    /// Pairs of repeated checks. The higher may be set in a syndrome only if the lower is.
    pub pairs: &'a [(usize, usize)],
}

impl Light {
    #[inline(always)]
    fn row(&self, w: usize, block: usize) -> &[Lanes] {
        &self.counts[(w.wrapping_add(1) * self.blocks + block) * (self.columns + 1)..][..=self.columns]
    }

    /// Makes room, with an empty plane before weight 0.
    fn reshape(&mut self, shape: Shape, blocks: usize, columns: usize) -> usize {
        (self.blocks, self.columns) = (blocks, columns);
        let plane = blocks * (columns + 1);
        self.counts.resize(self.counts.len().max(plane * (shape.d + shape.light_terms())), Lanes::default());
        self.counts[..plane].fill(Lanes::default());
        plane
    }

    /// The table of the `m` checks alone.
    pub fn start(&mut self, shape: Shape, m: usize) {
        let plane = self.reshape(shape, (1usize << (m - shape.even)).div_ceil(32), m);
        let weights = shape.d + shape.light_terms() - 1;
        self.counts[..plane * (weights + 1)].fill(Lanes::default());
        for x in (0..1usize << m).filter(|x| (x.count_ones() as usize) < weights) {
            let (w, index) = (x.count_ones() as usize, shape.index(x));
            let row = &mut self.counts[(w + 1) * plane + index / 32 * (m + 1)..][..=m];
            row.iter_mut()
                .enumerate()
                .for_each(|(column, lanes)| lanes.0[index % 32] = !(x >> column) as u8 & 1);
        }
    }

    /// Becomes `source` with the column `h`.
    #[inline(always)]
    pub fn extend<S: Simd>(&mut self, s: S, shape: Shape, source: &Light, h: usize) {
        let (old, index) = (source.columns, shape.index(h));
        let (plane, shift) = (self.reshape(shape, source.blocks, old + 1), Shift::new(s, index));
        for w in 0..shape.d + shape.light_terms() - 1 {
            for (block, new) in self.counts[(w + 1) * plane..][..plane].chunks_exact_mut(old + 2).enumerate()
            {
                let (without, with) =
                    (source.row(w, block), source.row(w.wrapping_sub(1), block ^ (index / 32)));
                for ((new, without), with) in new.iter_mut().zip(without).zip(with) {
                    new.0 = s.store(s.saturating_add(s.load(&without.0), shift.apply(with)));
                }
                (new[old], new[old + 1]) = (without[old], new[old]);
            }
        }
    }

    /// Lists the syndromes that may be added after the column `last`, are sorted within repeated
    /// checks, and are beaten by no rival at the weights given.
    #[inline(always)]
    pub fn scan<S: Simd>(
        &self,
        s: S,
        shape: Shape,
        m: usize,
        last: usize,
        rivals: &Rivals,
        survivors: &mut Vec<u16>,
    ) {
        let (d, all, index) = (shape.d, self.columns, shape.index(last));
        let (shift, live) = (Shift::new(s, index), u32::MAX >> 32usize.saturating_sub(1 << (m - shape.even)));
        let (zero, earlier, latest) =
            (s.splat(0), rivals.simple & !(1 << all), rivals.simple >> all & 1 == 1);
        survivors.clear();
        for block in 0..self.blocks {
            let mut open = live;
            for &(low, high) in rivals.pairs {
                open &= shape.having_bit(block, low) | !shape.having_bit(block, high);
            }
            if open == 0 {
                continue;
            }
            let other = block ^ (index / 32);
            let (mut near, mut w) = (zero, shape.even);
            while w + 1 < d {
                let count = s.saturating_add(
                    s.load(&self.row(w, block)[all].0),
                    shift.apply(&self.row(w.wrapping_sub(1), other)[all]),
                );
                (near, w) = (s.saturating_add(near, count), w + 1 + shape.even);
            }
            // A rival wins where fewer new words avoid it than old ones cover it.
            let mut beaten = near;
            match rivals.covers {
                [first] => {
                    let (without, with) = (self.row(d - 1, block), self.row(d.wrapping_sub(2), other));
                    for j in bits(earlier) {
                        let avoiding = s.saturating_add(s.load(&without[j].0), shift.apply(&with[j]));
                        beaten = s.or(beaten, s.saturating_sub(s.splat(first.0[j % 32]), avoiding));
                    }
                    if latest {
                        beaten = s.or(
                            beaten,
                            s.saturating_sub(s.splat(first.0[all % 32]), s.load(&without[all].0)),
                        );
                    }
                }
                [first, second] => {
                    let rows = [
                        self.row(d - 1, block),
                        self.row(d.wrapping_sub(2), other),
                        self.row(d, block),
                        self.row(d - 1, other),
                    ];
                    for j in bits(earlier) {
                        let avoiding = s.saturating_add(s.load(&rows[0][j].0), shift.apply(&rows[1][j]));
                        let next = s.saturating_add(s.load(&rows[2][j].0), shift.apply(&rows[3][j]));
                        beaten = s.or(beaten, wins(s, [first.0[j % 32], second.0[j % 32]], [avoiding, next]));
                    }
                    if latest {
                        let avoiding = [s.load(&rows[0][all].0), s.load(&rows[2][all].0)];
                        beaten = s.or(beaten, wins(s, [first.0[all % 32], second.0[all % 32]], avoiding));
                    }
                }
                _ => {}
            }
            for lane in bits(open & s.equal_mask(beaten, zero)) {
                survivors.push(shape.new_column(32 * block + lane));
            }
        }
    }
}

/// Non-zero where `covers` is lexicographically greater than `avoiding`. The covers are below 255.
#[inline(always)]
fn wins<S: Simd>(s: S, covers: [u8; 2], avoiding: [S::Vector; 2]) -> S::Vector {
    let borrow = s.min(s.saturating_sub(s.splat(covers[1]), avoiding[1]), s.splat(1));
    s.saturating_sub(s.add(s.splat(covers[0]), borrow), avoiding[0])
}
