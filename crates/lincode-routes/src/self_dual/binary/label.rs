//! Labelling a binary self-dual code by its light words.

use std::cmp::Ordering;

use lincode_canon::pairs::scramble;
use lincode_canon::tree::Structure;
use lincode_core::dispatch;
use lincode_core::simd::{Isa, Simd};

use super::matrix::{Bits, MOST, Matrix, ones};
use crate::self_dual::light::{Light, MOST_WORDS};

/// A column singled out at depth i keeps the colour i + 1. All others have this bit, so no collision undoes progress.
const HASHED: u32 = 1 << 31;

/// One number for each of 16 words.
type Block = [u16; 16];

/// The columns of a code, coloured by the words that pass through them.
#[derive(Default)]
pub struct Colouring {
    isa: Isa,
    matrix: Matrix,
    words: Vec<u64>,
    /// For each block of words and each column: all ones where the word has the column.
    masks: Vec<Block>,
    /// The colours of the words in the last round.
    hashes: Vec<Block>,
    /// One colouring for each depth, and the number of its cells.
    colours: Vec<[u32; 2 * MOST]>,
    cells: Vec<usize>,
    /// The newest colouring, as sorted pairs of colour and column.
    sorted: Vec<u64>,
    pub work: u64,
}

#[derive(Default)]
pub struct Leaf {
    order: Vec<u32>,
    /// The columns of the reduced echelon form in that order, once they are needed.
    form: Vec<u64>,
}

impl Colouring {
    /// Colours the code that `light` has loaded.
    #[inline(always)]
    pub fn load(&mut self, matrix: &Matrix, light: &mut Light<u64>) {
        self.matrix = *matrix;
        self.choose_words(light);
        let n = 2 * matrix.k;
        self.masks.clear();
        self.masks.resize(self.words.len().div_ceil(16) * n, [0; 16]);
        for (at, &word) in self.words.iter().enumerate() {
            ones(word).for_each(|j| self.masks[at / 16 * n + j][at % 16] = u16::MAX);
        }
        self.work += 30 * self.words.len() as u64;
        self.colours.clear();
        self.colours.push([HASHED; 2 * MOST]);
        self.cells.clear();
        self.cells.push(0);
        self.refine(0);
    }

    /// Takes, weight by weight, the words that lighter ones do not span. Equivalence keeps this choice.
    #[inline(always)]
    fn choose_words(&mut self, light: &mut Light<u64>) {
        let k = self.matrix.k;
        // Linear forms in the message that vanish on the span so far.
        let mut checks = Vec::from_iter((0..k).map(|i| 1u64 << i));
        let fails = |check: u64, word: u64| (check & word).count_ones() % 2 == 1;
        self.words.clear();
        for w in (2..=2 * k).step_by(2) {
            let known = self.words.len();
            light.visit(Bits, w, |word| {
                if checks.iter().any(|&check| fails(check, word)) {
                    self.words.push(word);
                }
            });
            // A subcode of codimension 2 lies in only 15 self-dual codes, so it determines the code nearly as well.
            if checks.len() <= 2 && self.words.len() - known > MOST_WORDS {
                return self.words.truncate(known);
            }
            for &word in &self.words[known..] {
                if let Some(at) = checks.iter().position(|&check| fails(check, word)) {
                    let pivot = checks.swap_remove(at);
                    checks.iter_mut().for_each(|check| *check ^= pivot * u64::from(fails(*check, word)));
                }
            }
            if checks.is_empty() {
                return;
            }
        }
    }

    /// Colours each word by its columns, and then each column by its words.
    #[inline(always)]
    fn round<S: Simd>(&mut self, s: S, depth: usize) {
        let n = 2 * self.matrix.k;
        let colours = &mut self.colours[depth][..n];
        let mut spread = [s.splat(0); 2 * MOST];
        for (lanes, colour) in spread.iter_mut().zip(&*colours) {
            *lanes = s.splat_wide((colour.wrapping_mul(0x9e37_79b1) >> 16) as u16);
        }
        let mut sums = [s.splat(0); 2 * MOST];
        self.hashes.clear();
        for masks in self.masks.chunks_exact(n) {
            let mut hash = s.splat_wide(0x7a5d);
            for (mask, &lanes) in masks.iter().zip(&spread) {
                hash = s.add_wide(hash, s.and(s.load_wide(mask), lanes));
            }
            for factor in [s.splat_wide(0xa3d3), s.splat_wide(0x4b2d)] {
                hash = s.xor(s.mul_wide(hash, factor), s.mul_high_wide(hash, factor));
            }
            for (mask, sum) in masks.iter().zip(&mut sums) {
                *sum = s.add_wide(*sum, s.and(s.load_wide(mask), hash));
            }
            self.hashes.push(s.store_wide(hash));
        }
        for (colour, &sum) in colours.iter_mut().zip(&sums).filter(|(colour, _)| **colour >= HASHED) {
            let sum = s.store_wide(sum).into_iter().fold(0, u16::wrapping_add);
            *colour = scramble(colour.rotate_left(7) ^ u32::from(sum)) | HASHED;
        }
    }

    /// Refines until no cell splits, and returns an invariant of the colouring.
    fn refine(&mut self, depth: usize) -> u64 {
        let n = 2 * self.matrix.k;
        loop {
            dispatch!(self.isa, s => self.round(s, depth));
            self.work += (self.masks.len() + 12 * n) as u64;
            self.sorted.clear();
            self.sorted
                .extend((0..).zip(&self.colours[depth][..n]).map(|(j, &colour)| u64::from(colour) << 32 | j));
            self.sorted.sort_unstable();
            let cells = self.sorted.chunk_by(|a, b| a >> 32 == b >> 32).count();
            if cells <= std::mem::replace(&mut self.cells[depth], cells) || cells == n {
                return self.sorted.iter().map(|pair| pair >> 32).sum();
            }
        }
    }

    /// A hashed invariant of some columns. It must be asked before any column is singled out.
    #[inline(always)]
    pub fn rank(&self, columns: u64) -> u64 {
        let mut through = 0u16;
        for (masks, mut hashes) in self.masks.chunks_exact(2 * self.matrix.k).zip(self.hashes.iter().copied())
        {
            for j in ones(columns) {
                (0..16).for_each(|lane| hashes[lane] &= masks[j][lane]);
            }
            through = hashes.into_iter().fold(through, u16::wrapping_add);
        }
        let colours: u64 = ones(columns).map(|j| u64::from(self.colours[0][j])).sum();
        colours << 31 | u64::from(scramble(through.into()) >> 1)
    }

    /// Eliminates in the lower half of each number, and keeps the coordinates in the pivots so far in the upper half.
    fn form(&mut self, leaf: &mut Leaf) {
        if !leaf.form.is_empty() {
            return;
        }
        leaf.form.extend(leaf.order.iter().map(|&j| u64::from(self.matrix.column(j as usize))));
        self.work += 500;
        dispatch!(self.isa, {
            let mut unit = 1 << 32;
            for at in 0..leaf.form.len() {
                if leaf.form[at] as u32 != 0 {
                    let (bit, change) = (leaf.form[at].trailing_zeros(), leaf.form[at] ^ unit);
                    for column in &mut leaf.form[at..] {
                        *column ^= change & (*column >> bit & 1).wrapping_neg();
                    }
                    unit <<= 1;
                }
            }
        })
    }
}

impl Structure for Colouring {
    type Leaf = Leaf;

    fn points(&self) -> usize {
        2 * self.matrix.k
    }

    fn individualise(&mut self, depth: usize, point: u32) -> u64 {
        self.colours.truncate(depth + 1);
        self.colours.push(self.colours[depth]);
        self.colours[depth + 1][point as usize] = depth as u32 + 1;
        self.cells.truncate(depth + 1);
        self.cells.push(self.cells[depth] + 1);
        self.refine(depth + 1)
    }

    /// The tree calls this, and `leaf`, right after the refinement that has sorted the columns.
    fn target_cell(&mut self, _depth: usize, cell: &mut Vec<u32>) {
        let cells = self.sorted.chunk_by(|a, b| a >> 32 == b >> 32).filter(|cell| cell.len() > 1);
        cell.extend(cells.max_by_key(|cell| cell.len()).into_iter().flatten().map(|&pair| pair as u32));
    }

    fn leaf(&mut self, _depth: usize, leaf: &mut Leaf) {
        leaf.form.clear();
        leaf.order.clear();
        leaf.order.extend(self.sorted.iter().map(|&pair| pair as u32));
    }

    fn position(&self, leaf: &Leaf, point: u32) -> usize {
        leaf.order.iter().take_while(|&&other| other != point).count()
    }

    fn compare(&mut self, a: &mut Leaf, b: &mut Leaf, images: &mut Vec<u32>) -> Ordering {
        self.form(a);
        self.form(b);
        let (rank, start) = (a.form.cmp(&b.form), images.len());
        if rank.is_eq() {
            images.resize(start + a.order.len(), 0);
            a.order.iter().zip(&b.order).for_each(|(&from, &to)| images[start + from as usize] = to);
        }
        rank
    }
}
