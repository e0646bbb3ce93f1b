//! The words that a search has found, and which it still wants.

use std::collections::{BTreeMap, HashSet};
use std::ops::{Range, RangeInclusive};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lincode_core::{Code, Field, Watch};

use crate::lanes::{self, Block};
use crate::logicals::Logicals;

/// What a search is for. Each goal also has a greatest weight from the start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// One word of the least weight.
    Lightest,
    /// Any one word.
    Any,
    /// All words of the least weight.
    AllLightest,
    All,
    /// All words up to the least weight at which they span the code and are at least this many.
    Spanning(usize),
}

impl Goal {
    /// Whether one word is sought. Then it helps to know the distance, or a symmetry.
    pub fn seeks_one(self) -> bool {
        matches!(self, Goal::Lightest | Goal::Any)
    }

    /// Whether it is enough to find the minimal words, whose support holds no smaller one.
    pub fn seeks_minimal(self) -> bool {
        !matches!(self, Goal::All | Goal::Spanning(_))
    }
}

/// Collects words from any thread. The greatest wanted weight only falls, and only for reasons that stay true. So the
/// final weights and numbers of words do not depend on the order in which the words come.
pub struct WordCollector {
    pub goal: Goal,
    field: Field,
    n: usize,
    /// With these, only the words that they detect are wanted: the logical words of a quantum code.
    logicals: Option<Arc<Logicals>>,
    /// The most words to keep. Beyond it, the heaviest go, and their weight is no longer wanted.
    room: usize,
    /// A divisor of every weight.
    divisor: usize,
    /// No heavier word is wanted.
    most: AtomicUsize,
    /// No lighter word is missing.
    floor: AtomicUsize,
    /// Columns whose cyclic shift maps wanted words to wanted words.
    pub cycle: Option<Range<usize>>,
    watch: Watch,
    collected: Mutex<Collected>,
}

#[derive(Default)]
pub struct Collected {
    /// By weight, each with 1 as its first non-zero entry.
    pub words: BTreeMap<usize, HashSet<Vec<u8>>>,
    /// The least weight at which the words were too many.
    pub overflow: Option<usize>,
    /// The vectors of an echelon basis of the words' span, by first non-zero entry. Each comes with the greatest weight
    /// among the words that it combines. The vectors up to any weight span the same space as the words up to that
    /// weight.
    basis: BTreeMap<usize, (usize, Vec<u8>)>,
    dimension: usize,
    /// The least weight up to which the words span the code.
    pub spanned: Option<usize>,
    lightest: usize,
}

pub fn weight(word: &[u8]) -> usize {
    word.iter().filter(|&&a| a != 0).count()
}

/// The most words of length `n` that a search lists, up to scalar multiples.
pub fn room(n: usize) -> usize {
    (1 << 21).min((1 << 28) / n.max(1))
}

impl Collected {
    fn count(&self, most: usize) -> usize {
        self.words.range(..=most).map(|(_, words)| words.len()).sum()
    }

    fn extend_basis(&mut self, field: Field, mut weight: usize, mut vector: Vec<u8>) {
        let mut pivot = 0;
        while let Some(zeros) = vector[pivot..].iter().position(|&a| a != 0) {
            pivot += zeros;
            let Some((needs, row)) = self.basis.get_mut(&pivot) else {
                self.basis.insert(pivot, (weight, vector));
                break;
            };
            if *needs > weight {
                std::mem::swap(needs, &mut weight);
                std::mem::swap(row, &mut vector);
            }
            let factor = field.neg(field.mul(vector[pivot], field.inv(row[pivot])));
            field.add_multiple(&mut vector, factor, row);
        }
        if self.basis.len() == self.dimension {
            self.spanned = self.basis.values().map(|vector| vector.0).max();
        }
    }
}

impl WordCollector {
    pub fn new(code: &Code, goal: Goal, most: usize, divisor: usize) -> Self {
        WordCollector::for_size(code.field(), code.n(), code.k(), goal, most, divisor)
    }

    /// For an `[n,k]` code. The rows of a systematic matrix span it, so one of them is wanted, even among logical
    /// words, and the Singleton bound holds.
    pub fn for_size(field: Field, n: usize, k: usize, goal: Goal, most: usize, divisor: usize) -> Self {
        let singleton = n - k + 1;
        let most = most.min(if goal.seeks_minimal() { singleton } else { n });
        WordCollector {
            goal,
            field,
            n,
            logicals: None,
            room: room(n),
            divisor,
            most: (most / divisor * divisor).into(),
            floor: divisor.into(),
            cycle: None,
            watch: Watch::current(),
            collected: Mutex::new(Collected { dimension: k, lightest: singleton, ..Collected::default() }),
        }
    }

    pub fn with_logicals(self, logicals: Option<Arc<Logicals>>) -> Self {
        WordCollector { logicals, ..self }
    }

    pub fn logicals(&self) -> Option<&Logicals> {
        self.logicals.as_deref()
    }

    pub fn divisor(&self) -> usize {
        self.divisor
    }

    /// No wanted word that is lighter than this is missing.
    pub fn floor(&self) -> usize {
        self.floor.load(Relaxed)
    }

    #[cfg(test)]
    pub fn with_room(self, room: usize) -> Self {
        WordCollector { room, ..self }
    }

    pub fn most(&self) -> usize {
        self.most.load(Relaxed)
    }

    pub fn is_complete(&self) -> bool {
        self.floor.load(Relaxed) > self.most()
    }

    /// Records that every wanted word lighter than `floor` has been offered.
    pub fn raise_floor(&self, floor: usize) {
        self.floor.fetch_max(floor.min(self.most() + 1).next_multiple_of(self.divisor), Relaxed);
        self.report(&self.collected());
    }

    /// Records that a word of this weight exists, though none was offered, and that only lighter ones are wanted.
    pub fn settle(&self, weight: usize) {
        let mut collected = self.collected();
        collected.lightest = collected.lightest.min(weight);
        self.most.fetch_min(weight - 1, Relaxed);
        self.report(&collected);
    }

    /// What is proved about the minimum distance.
    pub fn bounds(&self) -> RangeInclusive<usize> {
        self.bounds_of(&self.collected())
    }

    fn bounds_of(&self, collected: &Collected) -> RangeInclusive<usize> {
        self.floor.load(Relaxed).min(collected.lightest)..=collected.lightest
    }

    fn report(&self, collected: &Collected) {
        // The distance of a quantum code takes two collectors.
        if self.goal == Goal::Lightest && self.logicals.is_none() {
            self.watch.set_bounds(Some(self.bounds_of(collected)));
        }
    }

    fn collected(&self) -> MutexGuard<'_, Collected> {
        self.collected.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// One of the lightest words so far.
    pub fn lightest_word(&self) -> Option<Vec<u8>> {
        self.collected().words.values().next()?.iter().min().cloned()
    }

    pub fn into_collected(self) -> Collected {
        self.collected.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes a non-zero word, with its multiples and shifts.
    pub fn offer(&self, word: &[u8]) {
        let weight = weight(word);
        let entries = || Vec::from_iter(word.iter().copied().enumerate().filter(|&(_, a)| a != 0));
        if weight <= self.most() && self.logicals().is_none_or(|logicals| logicals.detect(&entries())) {
            self.keep(weight, word.to_vec());
        }
    }

    /// As [`WordCollector::offer`], for the non-zero entries of a word, each after its column.
    pub fn offer_entries(&self, entries: &[(usize, u8)]) {
        if entries.len() <= self.most() && self.logicals().is_none_or(|logicals| logicals.detect(entries)) {
            let mut word = vec![0; self.n];
            entries.iter().for_each(|&(j, a)| word[j] = a);
            self.keep(entries.len(), word);
        }
    }

    fn keep(&self, weight: usize, mut word: Vec<u8>) {
        let mut collected = self.collected();
        while weight <= self.most() {
            self.field.normalise(&mut word);
            if !collected.words.entry(weight).or_default().insert(word.clone()) {
                break;
            }
            collected.lightest = collected.lightest.min(weight);
            let mut most = self.needed(&mut collected, weight, &word).min(self.most());
            if collected.count(most) > self.room {
                collected.overflow =
                    collected.words.range(..=most).next_back().map(|(&heaviest, _)| heaviest);
                most = collected.overflow.map_or(most, |heaviest| heaviest - 1);
            }
            self.most.store(most / self.divisor * self.divisor, Relaxed);
            let kept = if self.goal.seeks_one() { weight } else { most };
            collected.words.split_off(&(kept + 1));
            let Some(cycle) = self.cycle.clone() else { break };
            word[cycle].rotate_right(1);
        }
        self.report(&collected);
    }

    /// A weight beyond which the goal needs no word, now that this one is there.
    fn needed(&self, collected: &mut Collected, weight: usize, word: &[u8]) -> usize {
        match self.goal {
            Goal::Lightest => weight - 1,
            Goal::Any => 0,
            Goal::AllLightest => weight,
            Goal::All => usize::MAX,
            Goal::Spanning(enough) => {
                if collected.spanned.is_none_or(|spanned| weight < spanned) {
                    collected.extend_basis(self.field, weight, word.to_vec());
                }
                let mut count = 0;
                let many = collected.words.iter().find(|(_, words)| {
                    count += words.len();
                    count >= enough
                });
                many.zip(collected.spanned).map_or(usize::MAX, |((&many, _), spanned)| many.max(spanned))
            }
        }
    }
}

/// Offers the non-zero words in the lanes of `columns`, the lightest first.
pub fn offer_lanes(field: Field, columns: &[Block], collector: &WordCollector) {
    let mut weights = Vec::from_iter((0..lanes::count(field)).map(|lane| (0, lane)));
    columns.iter().for_each(|block| lanes::for_each_entry(field, block, |lane, _| weights[lane].0 += 1));
    weights.sort_unstable();
    for (weight, lane) in weights {
        if (1..=collector.most()).contains(&weight) {
            collector.offer(&lanes::word(field, columns, lane));
        }
    }
}
