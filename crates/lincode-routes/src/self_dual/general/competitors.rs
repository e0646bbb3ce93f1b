//! The short vectors among which the parent rule chooses, for a code with no summand.

use lincode_core::planes::ones;
use lincode_core::simd::Lanes;
use lincode_core::{mix, steering};
use rustc_hash::FxHashMap;

use crate::self_dual::goal::Goal;
use lincode_search::marks::{Mark, keep_best};

/// With more pairs of a mark and a word than this, labelling the code is cheaper than hashing them all.
const MOST_PAIRS: usize = 100_000;

#[derive(Default)]
pub struct Competitors {
    /// The marks that have not lost.
    pub marks: Vec<Mark>,
    /// For each short vector, the number of lightest words that hold it.
    counts: FxHashMap<Mark, u32>,
    pub work: u64,
}

#[inline(always)]
fn support(word: &Lanes) -> u32 {
    let mut support = 0;
    (0..32).for_each(|j| support |= u32::from(word.0[j] != 0) << j);
    support
}

#[inline(always)]
fn entries(word: &Lanes) -> impl Iterator<Item = (usize, u8)> {
    ones(support(word)).map(|j| (j, word.0[j]))
}

pub fn mark(goal: &Goal, word: &Lanes) -> Mark {
    Mark::new(goal.field, &Vec::from_iter(entries(word)))
}

#[inline(always)]
fn norm(goal: &Goal, a: u8) -> u8 {
    goal.field.mul(a, goal.form.conjugate(goal.field, a))
}

/// The product of `word` with the vector of `mark`.
#[inline(always)]
pub fn product(goal: &Goal, word: &Lanes, mark: Mark) -> u8 {
    let f = goal.field;
    mark.entries().fold(0, |sum, (j, a)| f.add(sum, f.mul(word.0[j], goal.form.conjugate(f, a))))
}

/// Whether `word` is a non-zero multiple of the vector of `mark`, on its columns.
#[inline(always)]
pub fn holds(goal: &Goal, word: &Lanes, mark: Mark) -> bool {
    let mut factor = 0;
    mark.entries().all(|(j, a)| {
        factor = if factor == 0 { word.0[j] } else { factor };
        factor != 0 && word.0[j] == goal.field.mul(factor, a)
    })
}

/// Visits the short vectors made of some of these `entries`, in different columns. Stops, and returns false, once
/// `visit` does.
#[inline(always)]
fn short_vectors(goal: &Goal, entries: &[(usize, u8)], mut visit: impl FnMut(Mark) -> bool) -> bool {
    let f = goal.field;
    for (at, &first) in entries.iter().enumerate() {
        for (next, &second) in
            entries.iter().enumerate().skip(at + 1).filter(|(_, second)| second.0 != first.0)
        {
            let sum = f.add(norm(goal, first.1), norm(goal, second.1));
            if goal.short == 2 {
                if sum == 0 && !visit(Mark::new(f, &[first, second])) {
                    return false;
                }
                continue;
            }
            for &third in entries[next + 1..].iter().filter(|third| third.0 != second.0) {
                if f.add(sum, norm(goal, third.1)) == 0 && !visit(Mark::new(f, &[first, second, third])) {
                    return false;
                }
            }
        }
    }
    true
}

impl Competitors {
    /// For a code with no short word: lists in `marks` the short vectors that the most of its `lightest` words hold.
    /// The list may be left empty if no `own` one is among them.
    pub fn enter_most_held(&mut self, goal: &Goal, n: usize, lightest: &[Lanes], own: &[Mark]) {
        let held = |&mark: &Mark| lightest.iter().filter(|word| holds(goal, word, mark)).count() as u32;
        let (most, mut support) = (own.iter().map(held).max().unwrap_or(0), Vec::new());
        self.marks.clear();
        self.counts.clear();
        for word in lightest {
            support.clear();
            support.extend(entries(word));
            self.work += 10 * support.len().pow(goal.short as u32 - 1) as u64;
            let is_open = short_vectors(goal, &support, |mark| {
                let count = self.counts.entry(mark).or_default();
                *count += 1;
                self.marks.extend((*count == most).then_some(mark));
                *count <= most
            });
            if !is_open {
                return self.marks.clear();
            }
        }
        if most == 0 {
            // No lightest word holds a short vector, so all short vectors tie. Those on the first columns give the
            // possible entries.
            let f = goal.field;
            let others = (1..goal.short).flat_map(|j| f.units().map(move |a| (j, a)));
            let mut shapes = Vec::new();
            short_vectors(goal, &Vec::from_iter([(0, 1)].into_iter().chain(others)), |mark| {
                shapes.push(Vec::from_iter(mark.entries().map(|(_, a)| a)));
                true
            });
            for (i, j) in (0..n).flat_map(|i| (i + 1..n).map(move |j| (i, j))) {
                for last in if goal.short == 2 { 0..1 } else { j + 1..n } {
                    let placed =
                        |shape: &Vec<u8>| Vec::from_iter([i, j, last].into_iter().zip(shape.iter().copied()));
                    self.marks.extend(shapes.iter().map(|shape| Mark::new(f, &placed(shape))));
                }
            }
            self.work += 50 * self.marks.len() as u64;
        }
    }

    /// For a code with `short` words of weight 3 and no summand: lists in `marks` the short vectors that are orthogonal
    /// to one of them and share two columns with it. Such a pair spans a summand of the neighbour.
    pub fn enter_completions(&mut self, goal: &Goal, n: usize, short: &[Lanes]) {
        let f = goal.field;
        self.marks.clear();
        for word in short {
            let support = Vec::from_iter(entries(word));
            for (a, b) in [(0, 1), (0, 2), (1, 2)].map(|(a, b)| (support[a], support[b])) {
                // The entries (b, -a) are orthogonal to the word, and its third entry, of either sign, makes them short.
                let third =
                    support.iter().find(|&&entry| entry != a && entry != b).map_or(0, |entry| entry.1);
                for (j, c) in (0..n).filter(|&j| word.0[j] == 0).flat_map(|j| [(j, third), (j, f.neg(third))])
                {
                    let mut entries = [(a.0, b.1), (b.0, f.neg(a.1)), (j, c)];
                    entries.sort_unstable();
                    self.marks.push(Mark::new(f, &entries));
                }
            }
        }
        self.marks.sort_unstable();
        self.marks.dedup();
        self.work += 40 * self.marks.len() as u64;
    }

    /// Keeps the marks that rank highest by how they meet the `light` words. Returns that rank, unless no `own` mark
    /// is left.
    pub fn narrow(&mut self, goal: &Goal, light: &[Lanes], own: &[Mark]) -> Option<u64> {
        let (mut colours, mut hashes) = ([1u64; 32], Vec::new());
        let supports = Vec::from_iter(light.iter().map(support));
        for _ in 0..2 {
            let mixed = colours.map(mix);
            let sum = |&support: &u32| mix(ones(support).fold(0, |sum: u64, j| sum.wrapping_add(mixed[j])));
            hashes = supports.iter().map(sum).collect();
            for (&support, &hash) in supports.iter().zip(&hashes) {
                ones(support).for_each(|j| colours[j] = colours[j].wrapping_add(hash));
            }
        }
        let by_columns =
            |mark: Mark| mark.entries().fold(0, |sum: u64, (j, _)| sum.wrapping_add(mix(colours[j])));
        let rank = keep_best(&mut self.marks, own, |mark| steering::cut(by_columns(mark)))?;
        if light.len() * self.marks.len() > MOST_PAIRS {
            return Some(rank);
        }
        self.work += (light.len() * (200 + 10 * self.marks.len())) as u64;
        keep_best(&mut self.marks, own, |mark| {
            let term = |(word, hash): (&Lanes, &u64)| {
                let shared = mark.entries().filter(|&(j, _)| word.0[j] != 0).count() as u64;
                mix(hash ^ (2 * shared + u64::from(product(goal, word, mark) == 0)))
            };
            steering::cut(light.iter().zip(&hashes).map(term).fold(0, u64::wrapping_add))
        })
    }
}
