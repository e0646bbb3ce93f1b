//! One step of the search: the light words that have a given weight on an information set.
//!
//! Such a word is a *head*, the sum of its first rows, minus a *tail*, the sum of its last ones. The tails
//! are kept in a table, and each head is compared with those that start after it ends.
//!
//! A wanted word has at most `slack` non-zero entries outside the information set. So if those columns are
//! cut into `slack + 1` blocks, it is zero on one of them: there head and tail agree. Where it is cheaper,
//! the table is sorted by each block in turn, and a head meets only the tails in its own bucket. That is Stern's
//! collision step (1989), here with nothing left to chance.

use std::ops::{ControlFlow, Range};

use lincode_core::simd::{Isa, Simd};
use lincode_core::{Code, Field, Result, Watch, dispatch};

use crate::collector::WordCollector;
use crate::packed::{Multiples, Shape, Tasks, Term, ranges, unrolled};
use crate::sets::InformationSet;
use crate::{binomial, parallel};

/// The most tails, and the most numbers in their packed words.
const MAX_TAILS: f64 = (1 << 22) as f64;
const MAX_NUMBERS: f64 = (1 << 23) as f64;
/// The most bytes in the multiples of the rows.
const MAX_MULTIPLES: usize = 1 << 28;
/// Distances are counted in 15 bits.
const MAX_COLUMNS: usize = 32_000;
/// How many tails are compared at once.
const LANES: usize = 8;

/// How to list the words that have one `weight` on an information set, and the estimated cost.
#[derive(Clone, Copy, Debug)]
pub struct WeightStep {
    weight: usize,
    /// The number of rows in a tail.
    tail: usize,
    /// How many columns outside the information set are compared. They are enough to reject nearly all pairs.
    columns: usize,
    /// The number of blocks; 0 if each head meets all tails.
    blocks: usize,
    pub cost: f64,
}

fn term_bits(field: Field, k: usize) -> usize {
    (k * (field.q() - 1)).ilog2() as usize + 1
}

impl WeightStep {
    /// The cheapest way to the words of an `[n,k]` code that have `weight` on an information set, and at most
    /// `most` in all.
    pub fn cheapest(field: Field, n: usize, k: usize, weight: usize, most: usize) -> WeightStep {
        let first = WeightStep { weight, tail: 0, columns: 0, blocks: 0, cost: (n * k) as f64 / 8.0 };
        if weight == 1 || weight > most {
            return first;
        }
        let steps = WeightStep::choices(field, n, k, weight, most);
        steps.min_by(|a, b| a.cost.total_cmp(&b.cost)).unwrap_or(WeightStep { cost: f64::INFINITY, ..first })
    }

    pub fn choices(
        field: Field,
        n: usize,
        k: usize,
        weight: usize,
        most: usize,
    ) -> impl Iterator<Item = WeightStep> {
        let (q, slack) = (field.q() as f64, most - weight);
        let sums = move |rows: usize, count: usize| binomial(rows, count) * (q - 1.0).powi(count as i32);
        let pairs = sums(k, weight) / (q - 1.0);
        let step = move |(tail, blocks): (usize, usize)| {
            let wanted = (3 * slack + 48).max(blocks * 24 / field.q().ilog2() as usize);
            let columns = wanted.next_multiple_of(64).min(n - k).min(MAX_COLUMNS);
            let shape = Shape::new(field, columns);
            let (width, sum_cost) = (shape.width() as f64, Multiples::step_cost(field, shape));
            let (heads, tails) = (sums(k - tail, weight - tail) / (q - 1.0), sums(k + tail - weight, tail));
            let fits = tails <= MAX_TAILS.min(MAX_NUMBERS / width)
                && k * field.q() * columns <= MAX_MULTIPLES
                && tail * term_bits(field, k) <= 64;
            // Large tables leave the cache.
            let misses = if tails * width > 1e5 { 2.5 } else { 1.0 };
            let meeting = match blocks {
                0 => 1.0,
                _ if blocks > columns => return None,
                _ => q.powf(-(columns as f64) / blocks as f64).max(0.25 / tails),
            };
            let unfiltered = if columns == MAX_COLUMNS && 3 * slack > columns { n as f64 } else { 0.0 };
            let comparing = (0.15 + 0.15 * shape.limbs as f64 + 0.07 * width) + unfiltered;
            let pass = 3000.0
                + tails * misses * (6.0 + 2.0 * width)
                + heads * (sum_cost + 4.0 * misses + 3.0 * width)
                + pairs * meeting * comparing;
            let setup = (k * (field.q() - 1) * (columns + 20)) as f64 + tails * (sum_cost + 5.0);
            fits.then_some(WeightStep {
                weight,
                tail,
                columns,
                blocks,
                cost: setup + blocks.max(1) as f64 * pass,
            })
        };
        (1..weight.min(12)).flat_map(move |tail| [(tail, 0), (tail, slack + 1)]).filter_map(step)
    }

    /// Offers every word of this step that the collector wants. It stops early once the collector is complete.
    pub fn run(&self, set: &InformationSet, collector: &WordCollector) -> Result<()> {
        let matrix = &set.matrix;
        if self.weight > collector.most() {
            return Ok(());
        } else if self.weight == 1 {
            matrix.rows().for_each(|row| collector.offer(row));
            return Watch::check_current();
        }
        let multiples = Multiples::new(matrix, &set.others[..self.columns]);
        let (tails, mut table) = (Tails::new(matrix, &multiples, self), Table::default());
        let tasks = Tasks::new(matrix.k() - self.tail, self.weight - self.tail);
        let passes = self.blocks.max(1);
        for block in 0..passes {
            Watch::check_current()?;
            let edge = |block: usize| if self.blocks == 0 { 0 } else { block * self.columns / passes };
            table.sort(&tails, multiples.shape, matrix.field(), edge(block)..edge(block + 1));
            let pass = Pass { step: self, matrix, multiples: &multiples, table: &table, collector };
            parallel::share(tasks.count(), self.cost / passes as f64, |drawn| {
                for rows in drawn.filter_map(|task| tasks.ranges(task)) {
                    let shape = multiples.shape;
                    let flow = dispatch!(Isa::default(), s => unrolled!(shape => pass.meet(s, shape, &rows)));
                    if let ControlFlow::Break(result) = flow {
                        return result;
                    }
                }
                Ok(())
            })?;
            if collector.is_complete() {
                break;
            }
        }
        Ok(())
    }
}

/// The tails in lexicographic order.
#[derive(Default)]
struct Tails {
    packed: Vec<u64>,
    /// The terms of each, as digits of one number.
    terms: Vec<u64>,
    first_rows: Vec<u32>,
}

impl Tails {
    fn new(matrix: &Code, multiples: &Multiples, step: &WeightStep) -> Self {
        let (units, bits) = (matrix.field().q() - 1, term_bits(matrix.field(), matrix.k()));
        let (rows, mut tails) = (ranges(step.weight - step.tail..matrix.k(), step.tail), Tails::default());
        let keep = |terms: &[Term], sum: &[u64]| {
            let digits = terms.iter().map(|term| (term.row * units + term.factor - 1) as u64);
            tails.terms.push(digits.fold(0, |number, digit| number << bits | digit));
            tails.first_rows.push(terms[0].row as u32);
            tails.packed.extend_from_slice(sum);
            ControlFlow::<()>::Continue(())
        };
        let _ =
            dispatch!(Isa::default(), s => multiples.for_each_sum(s, multiples.shape, &rows, false, keep));
        tails
    }
}

/// The tails by buckets. In each bucket their first rows descend.
#[derive(Default)]
struct Table {
    /// The block's bits in a packed word, as pairs of an index and a mask.
    block: Vec<(usize, u64)>,
    shift: u32,
    starts: Vec<u32>,
    /// Number j of tail i is at `j * stride + i`, so that a vector holds the same number of several tails.
    packed: Vec<u64>,
    stride: usize,
    terms: Vec<u64>,
    first_rows: Vec<u32>,
}

impl Table {
    /// Words that agree on the block share a bucket. Others may too, which costs only time.
    #[inline(always)]
    fn bucket(&self, word: &[u64]) -> usize {
        let mut hash = 0u64;
        for &(j, mask) in &self.block {
            let bits = (word[j] & mask) >> mask.trailing_zeros();
            hash = (hash.rotate_left(29) ^ bits).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        }
        (hash >> self.shift) as usize
    }

    fn sort(&mut self, tails: &Tails, shape: Shape, field: Field, block: Range<usize>) {
        let (count, width) = (tails.terms.len(), shape.width());
        self.block.clear();
        for limb in block.start / 64..block.end.div_ceil(64) {
            let mask = (0..64).filter(|bit| block.contains(&(64 * limb + bit))).map(|bit| 1u64 << bit).sum();
            self.block.extend((0..shape.planes).map(|plane| (limb * shape.planes + plane, mask)));
        }
        let values = field.size(block.len()).map_or(usize::MAX, |size| (size as usize).saturating_mul(16));
        let buckets = values.min(2 * count).next_power_of_two();
        (self.shift, self.stride) = (64 - buckets.ilog2(), count + LANES);
        self.starts.clear();
        self.starts.resize(buckets + 1, 0);
        for tail in tails.packed.chunks_exact(width) {
            let bucket = self.bucket(tail);
            self.starts[bucket] += 1;
        }
        (1..=buckets).for_each(|bucket| self.starts[bucket] += self.starts[bucket - 1]);
        self.packed.resize(width * self.stride, 0);
        self.terms.resize(count, 0);
        self.first_rows.resize(count, 0);
        for (i, tail) in tails.packed.chunks_exact(width).enumerate() {
            let bucket = self.bucket(tail);
            self.starts[bucket] -= 1;
            let at = self.starts[bucket] as usize;
            tail.iter().enumerate().for_each(|(j, &number)| self.packed[j * self.stride + at] = number);
            (self.terms[at], self.first_rows[at]) = (tails.terms[i], tails.first_rows[i]);
        }
    }

    /// Whether one of the [`LANES`] tails from `at` is near `head`. The top bit of `bias` plus a distance tells.
    #[inline(always)]
    fn any_near<S: Simd>(&self, s: S, shape: Shape, head: &[u64], at: usize, bias: S::Vector) -> bool {
        let (mut low, mut high) = (bias, bias);
        for limb in 0..shape.limbs {
            let mut differing = (s.splat(0), s.splat(0));
            for (plane, &own) in head[limb * shape.planes..][..shape.planes].iter().enumerate() {
                let start = (limb * shape.planes + plane) * self.stride + at;
                let (tails, own) = (self.packed[start..start + LANES].as_chunks().0, s.splat_long(own));
                differing.0 = s.or(differing.0, s.xor(own, s.load_long(&tails[0])));
                differing.1 = s.or(differing.1, s.xor(own, s.load_long(&tails[1])));
            }
            low = s.add_wide(low, s.count_ones_long(differing.0));
            high = s.add_wide(high, s.count_ones_long(differing.1));
        }
        let far = s.splat_long(0x8000);
        s.equal_mask(s.and(s.and(low, high), far), far) != u32::MAX
    }
}

/// The heads against one order of the table.
struct Pass<'a> {
    step: &'a WeightStep,
    matrix: &'a Code,
    multiples: &'a Multiples,
    table: &'a Table,
    collector: &'a WordCollector,
}

impl Pass<'_> {
    /// The most non-zero entries that a wanted word has in the compared columns. The greatest wanted weight only falls,
    /// so the blocks that were cut for a greater slack stay enough.
    fn slack(&self) -> usize {
        self.collector.most().saturating_sub(self.step.weight).min(self.step.columns)
    }

    /// Compares the heads of one task with their buckets.
    #[inline(always)]
    fn meet<S: Simd>(&self, s: S, shape: Shape, rows: &[Range<usize>]) -> ControlFlow<Result<()>> {
        let (table, mut effort, mut slack) = (self.table, 0, self.slack());
        self.go_on()?;
        self.multiples.for_each_sum(
            s,
            shape,
            rows,
            true,
            #[inline(always)]
            |terms, head| {
                let (bucket, last_row) = (table.bucket(head), terms[terms.len() - 1].row as u32);
                let (mut at, end) = (table.starts[bucket] as usize, table.starts[bucket + 1] as usize);
                let (first_rows, start) = (&table.first_rows[..end], at);
                let bias = s.splat_long(0x7fff - slack as u64);
                while at < end && first_rows[at] > last_row {
                    if table.any_near(s, shape, head, at, bias) {
                        for i in (at..end.min(at + LANES)).filter(|&i| first_rows[i] > last_row) {
                            if shape.distance(head, |j| table.packed[j * table.stride + i]) <= slack {
                                self.offer(terms, table.terms[i]);
                                slack = self.slack();
                                self.go_on()?;
                            }
                        }
                    }
                    at += LANES;
                }
                effort += (at - start + 32) * shape.width();
                if effort > 1 << 22 {
                    (effort, slack) = (0, self.slack());
                    self.go_on()?;
                }
                ControlFlow::Continue(())
            },
        )
    }

    #[inline(never)]
    fn go_on(&self) -> ControlFlow<Result<()>> {
        match Watch::check_current() {
            Ok(()) if !self.collector.is_complete() => ControlFlow::Continue(()),
            result => ControlFlow::Break(result),
        }
    }

    #[inline(never)]
    fn offer(&self, head: &[Term], tail: u64) {
        let (field, mut word) = (self.matrix.field(), vec![0; self.matrix.n()]);
        let (units, bits) = (field.q() - 1, term_bits(field, self.matrix.k()));
        head.iter()
            .for_each(|term| field.add_multiple(&mut word, term.factor as u8, self.matrix.row(term.row)));
        for digit in (0..self.step.tail).map(|i| (tail >> (i * bits)) as usize % (1 << bits)) {
            field.add_multiple(
                &mut word,
                field.neg((digit % units + 1) as u8),
                self.matrix.row(digit / units),
            );
        }
        self.collector.offer(&word);
    }
}
