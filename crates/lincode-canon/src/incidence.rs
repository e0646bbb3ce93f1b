//! Colour refinement of points against the supports of some words.

use lincode_core::simd::Simd;
use lincode_core::words;

use crate::Columns;
use crate::short::bits;
use crate::supports::{MAX_POINTS, Supports};

/// The sixteen wide lanes of one vector.
type Chunk = [u16; 16];

/// Tables of all words are kept between the two passes over them only up to this many bytes.
const KEPT_BYTES: usize = 1 << 22;

/// Where all words may be used, they are if there are at most `WORDS_PER_POINT` for each point, or [`WORDS_PER_CHOSEN`]
/// for each chosen word.
const WORDS_PER_POINT: usize = 24;
const WORDS_PER_CHOSEN: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum Words {
    Rarest,
    Lightest,
}

/// Which chosen words are non-zero at which points.
#[derive(Default)]
pub struct Incidence {
    /// Whether all words serve, and not the chosen ones.
    pub has_all: bool,
    all: Supports,
    table: Vec<u8>,
    sizes: Vec<u16>,
    /// Pairs of a number of words and the size of their supports.
    classes: Vec<(u32, u16)>,
    counts: Vec<u32>,
    chosen: Vec<u32>,
    span: Span,
    /// Masks by chunk of words and then by point, and by chunk of points and then by word.
    by_word: Vec<Chunk>,
    by_point: Vec<Chunk>,
    word_colours: Vec<Chunk>,
    point_sums: Vec<Chunk>,
}

/// The span of some messages.
#[derive(Default)]
struct Span {
    rank: usize,
    /// Row i, if it is there, has its last non-zero entry at i, equal to 1.
    rows: Vec<u8>,
    bits: [u32; 32],
}

impl Span {
    fn reset(&mut self, dimension: usize) {
        (self.rank, self.bits) = (0, [0; 32]);
        self.rows.clear();
        self.rows.resize(dimension * dimension, 0);
    }

    #[inline(always)]
    fn insert(&mut self, columns: &Columns, mut message: usize) {
        let (f, k) = (columns.field, columns.dimension);
        if f.q() == 2 {
            let rest = self.bits[..self.rank].iter().fold(message as u32, |rest, &row| rest.min(rest ^ row));
            self.bits[self.rank] = rest;
            self.rank += usize::from(rest != 0);
            return;
        }
        let mut digits = [0; 32];
        for digit in &mut digits[..k] {
            (*digit, message) =
                ((message as u32 % f.q() as u32) as u8, (message as u32 / f.q() as u32) as usize);
        }
        for i in (0..k).rev() {
            let (row, lead) = (&mut self.rows[i * k..][..=i], digits[i]);
            if lead != 0 && row[i] == 0 {
                f.add_multiple(row, f.inv(lead), &digits);
                self.rank += 1;
                return;
            }
            f.add_multiple(&mut digits, f.neg(lead), row);
        }
    }
}

/// Each output chunk is the sum of the inputs under its masks.
#[inline(always)]
fn gather<S: Simd>(
    s: S,
    masks: &[Chunk],
    inputs: impl ExactSizeIterator<Item = u16> + Clone,
    outputs: &mut [Chunk],
) {
    for (output, masks) in outputs.iter_mut().zip(masks.chunks_exact(inputs.len().max(1))) {
        let mut sums = s.splat(0);
        for (mask, input) in masks.iter().zip(inputs.clone()) {
            sums = s.add_wide(sums, s.and(s.load_wide(mask), s.splat_wide(input)));
        }
        *output = s.store_wide(sums);
    }
}

/// Which of 32 sizes equal `size`.
#[inline(always)]
fn having<S: Simd>(s: S, [low, high]: &[Chunk; 2], size: u16) -> u32 {
    s.mask_wide(
        s.equal_wide(s.load_wide(low), s.splat_wide(size)),
        s.equal_wide(s.load_wide(high), s.splat_wide(size)),
    )
}

impl Incidence {
    /// Chooses words: whole classes by size of support, those that it `prefers` first, until they span the code and
    /// are enough to tell points apart; or all, if it `may_take_all` and that is quicker. The choice is invariant.
    #[inline(always)]
    pub fn build<S: Simd>(&mut self, s: S, columns: &Columns, prefers: Words, may_take_all: bool) {
        let (f, k, m) = (columns.field, columns.dimension, columns.count());
        let (size, room) = (words::projective_size(f, k), words::projective_room(f, k));
        let stride = if m * room <= KEPT_BYTES { room } else { 0 };
        let may_take_all = may_take_all && stride > 0 && size > 0 && m <= MAX_POINTS;
        self.has_all = may_take_all && size <= WORDS_PER_POINT * m;
        if self.has_all {
            return self.all.build(s, columns);
        }
        self.table.resize(self.table.len().max(m * stride + room), 0);
        self.sizes.clear();
        self.sizes.resize(size.next_multiple_of(32), 0);
        for j in 0..m {
            let entries = &mut self.table[j * stride..][..room];
            words::fill_projective(s, f, columns.column(j), entries);
            words::add_weights(s, &mut self.sizes, entries, 1);
        }
        self.sizes[size..].fill(0);
        self.choose(s, columns, size, prefers);
        let count = self.chosen.len();
        self.has_all = may_take_all && size <= WORDS_PER_CHOSEN * count;
        if self.has_all {
            return self.all.build(s, columns);
        }
        self.by_word.clear();
        self.by_word.resize(count.div_ceil(16) * m, [0; 16]);
        self.by_point.clear();
        self.by_point.resize(m.div_ceil(16) * count, [0; 16]);
        for j in 0..m {
            let entries = &mut self.table[j * stride..][..room];
            if stride == 0 {
                words::fill_projective(s, f, columns.column(j), entries);
            }
            let by_point = &mut self.by_point[j / 16 * count..][..count];
            for (chunk, (words, by_point)) in self.chosen.chunks(16).zip(by_point.chunks_mut(16)).enumerate()
            {
                for ((&word, by_word), by_point) in
                    words.iter().zip(&mut self.by_word[chunk * m + j]).zip(by_point)
                {
                    *by_word = if entries[word as usize] != 0 { u16::MAX } else { 0 };
                    by_point[j % 16] = *by_word;
                }
            }
        }
        self.word_colours.resize(count.div_ceil(16), [0; 16]);
        self.point_sums.clear();
        self.point_sums.resize(m.div_ceil(16), [0; 16]);
    }

    #[inline(always)]
    fn choose<S: Simd>(&mut self, s: S, columns: &Columns, words: usize, prefers: Words) {
        let (f, m) = (columns.field, columns.count());
        self.counts.clear();
        self.counts.resize(m.min(u16::MAX.into()) + 1, 0);
        let blocks = self.sizes.as_chunks::<16>().0.as_chunks::<2>().0;
        if m <= 24 {
            for (size, count) in (0..).zip(&mut self.counts).skip(1) {
                for block in blocks {
                    *count += having(s, block, size).count_ones();
                }
            }
        } else {
            self.sizes[..words].iter().for_each(|&size| self.counts[usize::from(size)] += 1);
        }
        self.classes.clear();
        self.classes.extend(self.counts.iter().copied().zip(0..=u16::MAX).filter(|class| class.0 > 0));
        if prefers == Words::Rarest {
            self.classes.sort_unstable();
        }
        self.chosen.clear();
        self.span.reset(columns.dimension);
        // Supports that span a binary code determine it; elsewhere they say less.
        let enough = if f.q() == 2 { m } else { 2 * m };
        for &(count, size) in &self.classes {
            if self.span.rank == columns.dimension && self.chosen.len() >= enough {
                break;
            }
            let start = self.chosen.len();
            for (first, block) in (0..).step_by(32).zip(blocks) {
                self.chosen.extend(bits(having(s, block, size)).map(|lane| first + lane as u32));
            }
            self.chosen.truncate(start + count as usize);
            for &word in &self.chosen[start..] {
                if self.span.rank < columns.dimension {
                    self.span.insert(columns, words::projective_message(f, word as usize));
                }
            }
        }
    }

    /// For each point, a hash of the multiset of colour patterns of the chosen words through it.
    #[inline(always)]
    pub fn spread<S: Simd>(&mut self, s: S, colours: &[u32]) -> &[u16] {
        if self.has_all {
            return self.all.spread(s, colours);
        }
        gather(
            s,
            &self.by_word,
            colours.iter().map(|&colour| (colour.wrapping_mul(0x9e37_79b1) >> 16) as u16),
            &mut self.word_colours,
        );
        for colour in self.word_colours.as_flattened_mut() {
            let x = (*colour ^ *colour >> 7).wrapping_mul(0x2993);
            let x = (x ^ x >> 9).wrapping_mul(0xe877);
            *colour = (x ^ x >> 8).wrapping_add(0x5bd1);
        }
        gather(
            s,
            &self.by_point,
            self.word_colours.as_flattened()[..self.chosen.len()].iter().copied(),
            &mut self.point_sums,
        );
        self.point_sums.as_flattened()
    }

    /// The cost of [`Incidence::spread`] in rough nanoseconds.
    pub fn cost(&self) -> u64 {
        let vectors =
            if self.has_all { self.all.vectors() } else { self.by_word.len() + self.by_point.len() };
        lincode_core::costs::labeller::word_round(vectors)
    }
}
