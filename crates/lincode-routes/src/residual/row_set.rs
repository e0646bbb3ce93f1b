//! A set of binary rows, as bits, which knows its blocks that are not empty.

use std::sync::LazyLock;

use lincode_core::simd::Simd;

use super::base::Block;

/// With at most this many blocks, it is quicker to write them all than to follow those that are not empty.
const FEW_BLOCKS: usize = 4;

/// For each number below 8, and each half of a byte: where its bits go if that number is added to their places.
static MOVES: LazyLock<[[Block; 2]; 8]> = LazyLock::new(|| {
    let moved =
        |byte: usize, step: usize| (0..8).fold(0, |bits, j| bits | (byte as u8 >> j & 1) << (j ^ step));
    std::array::from_fn(|step| {
        [0, 4].map(|half| Block(std::array::from_fn(|i| moved((i % 16) << half, step))))
    })
});

const PLACES: [u8; 32] = {
    let (mut places, mut at) = ([0; 32], 0);
    while at < 32 {
        (places[at], at) = (at as u8, at + 1);
    }
    places
};

/// Adding a row to each row of a set.
#[derive(Clone, Copy)]
pub struct Translation<S: Simd> {
    s: S,
    /// What it adds to the number of a block, and whether it swaps a block's halves.
    high: u32,
    swaps: bool,
    places: S::Vector,
    moves: [S::Vector; 2],
}

impl<S: Simd> Translation<S> {
    /// For the row with this `index`.
    #[inline(always)]
    pub fn new(s: S, index: u32) -> Self {
        let (low, [lower, upper]) = (index as u8, &MOVES[index as usize & 7]);
        let places = s.xor(s.load(&PLACES), s.splat(low >> 3));
        Translation {
            s,
            high: index >> 8,
            swaps: low > 127,
            places,
            moves: [s.load(&lower.0), s.load(&upper.0)],
        }
    }

    /// The block `at` of the image of `blocks`.
    #[inline(always)]
    fn image(self, blocks: &[Block], at: usize) -> S::Vector {
        let (s, [lower, upper]) = (self.s, self.moves);
        let bytes = s.load(&blocks[at ^ self.high as usize].0);
        let bytes = s.shuffle(if self.swaps { s.swap_halves(bytes) } else { bytes }, self.places);
        s.or(s.shuffle(lower, s.and(bytes, s.splat(15))), s.shuffle(upper, s.high_nibbles(bytes)))
    }
}

#[derive(Default)]
pub struct RowSet {
    pub blocks: Vec<Block>,
    /// Its first `count` entries are the numbers of the blocks that are not empty.
    pub live: Vec<u32>,
    pub count: usize,
}

impl RowSet {
    /// Becomes empty, with so many `blocks`.
    #[inline(always)]
    fn clear(&mut self, blocks: usize) {
        for &at in &self.live[..self.count] {
            self.blocks[at as usize] = Block::default();
        }
        self.blocks.resize(blocks, Block::default());
        self.live.resize(blocks, 0);
    }

    /// Becomes the `block` of each of the `places`. It must be empty elsewhere.
    #[inline(always)]
    fn fill<S: Simd>(&mut self, s: S, places: impl Iterator<Item = u32>, block: impl Fn(usize) -> S::Vector) {
        let (blocks, live, mut count) = (&mut self.blocks[..], &mut self.live[..], 0);
        for at in places {
            let own = block(at as usize);
            (blocks[at as usize], live[count]) = (Block(s.store(own)), at);
            count += usize::from(s.equal_mask(own, s.splat(0)) != u32::MAX);
        }
        self.count = count;
    }

    /// Writes each of so many `blocks`.
    #[inline(always)]
    fn fill_all<S: Simd>(&mut self, s: S, blocks: usize, block: impl Fn(usize) -> S::Vector) {
        if self.blocks.len() != blocks {
            self.clear(blocks);
        }
        if blocks == 1 { self.fill(s, 0..1, block) } else { self.fill(s, 0..blocks as u32, block) }
    }

    /// Becomes what the `parts` have in common.
    #[inline(always)]
    pub fn intersect<S: Simd>(&mut self, s: S, parts: &[&[Block]]) {
        self.fill_all(
            s,
            parts[0].len(),
            #[inline(always)]
            |at| {
                let mut all = s.splat(255);
                for part in parts {
                    all = s.and(all, s.load(&part[at].0));
                }
                all
            },
        );
    }

    /// Becomes the rows of `kept` that lie in the image of `moved`. Returns the number of blocks that it has tried.
    #[inline(always)]
    pub fn merge<S: Simd>(&mut self, kept: &RowSet, moved: &RowSet, by: Translation<S>) -> usize {
        let (s, blocks, others) = (by.s, &kept.blocks[..], &moved.blocks[..]);
        if blocks.len() <= FEW_BLOCKS {
            self.fill_all(
                s,
                blocks.len(),
                #[inline(always)]
                |at| s.and(s.load(&blocks[at].0), by.image(others, at)),
            );
            return blocks.len();
        }
        let (shorter, shift) = if kept.count <= moved.count { (kept, 0) } else { (moved, by.high) };
        self.clear(blocks.len());
        let places = shorter.live[..shorter.count].iter().map(|at| at ^ shift);
        self.fill(
            s,
            places,
            #[inline(always)]
            |at| s.and(s.load(&blocks[at].0), by.image(others, at)),
        );
        shorter.count
    }
}
