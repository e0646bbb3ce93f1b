//! The words that a search has found, and which it still wants.

use std::collections::{BTreeMap, HashSet};
use std::ops::{Range, RangeInclusive};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, PoisonError};

use lincode_core::{Code, Field, Watch};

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

/// Takes words from any thread. As the greatest wanted weight only falls, and only for reasons that stay
/// true, the weights and numbers that it ends with do not depend on the order in which the words come.
pub struct Haul {
    pub goal: Goal,
    field: Field,
    /// The most words to keep. Beyond it, the heaviest go, and their weight is no longer wanted.
    room: usize,
    /// It divides every weight.
    divisor: usize,
    /// No heavier word is wanted.
    most: AtomicUsize,
    /// No lighter word is missing.
    floor: AtomicUsize,
    cycle: Option<Range<usize>>,
    watch: Watch,
    catch: Mutex<Catch>,
}

#[derive(Default)]
pub struct Catch {
    /// By weight, each with 1 as its first non-zero entry.
    pub words: BTreeMap<usize, HashSet<Vec<u8>>>,
    /// The least weight at which the words were too many.
    pub overflow: Option<usize>,
    /// By first non-zero entry, the vectors of an echelon basis, each with the weight of the words that it needs.
    /// Those up to a weight span what the words up to it do.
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

impl Catch {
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

impl Haul {
    pub fn new(code: &Code, goal: Goal, most: usize, divisor: usize, cycle: Option<Range<usize>>) -> Self {
        let singleton = code.n() - code.k() + 1;
        let most = most.min(if matches!(goal, Goal::All | Goal::Spanning(_)) { code.n() } else { singleton });
        Haul {
            goal,
            field: code.field(),
            room: room(code.n()),
            divisor,
            most: (most / divisor * divisor).into(),
            floor: divisor.into(),
            cycle,
            watch: Watch::current(),
            catch: Mutex::new(Catch { dimension: code.k(), lightest: singleton, ..Catch::default() }),
        }
    }

    #[cfg(test)]
    pub fn with_room(self, room: usize) -> Self {
        Haul { room, ..self }
    }

    pub fn most(&self) -> usize {
        self.most.load(Relaxed)
    }

    pub fn is_content(&self) -> bool {
        self.floor.load(Relaxed) > self.most()
    }

    /// Records that every wanted word lighter than `floor` has been offered.
    pub fn raise_floor(&self, floor: usize) {
        self.floor.fetch_max(floor.min(self.most() + 1).next_multiple_of(self.divisor), Relaxed);
        self.report(&self.catch());
    }

    /// Records that there is a word of this weight, which was not seen.
    pub fn settle(&self, weight: usize) {
        let mut catch = self.catch();
        catch.lightest = catch.lightest.min(weight);
        self.report(&catch);
    }

    /// What is proved about the minimum distance.
    pub fn bounds(&self) -> RangeInclusive<usize> {
        self.bounds_of(&self.catch())
    }

    fn bounds_of(&self, catch: &Catch) -> RangeInclusive<usize> {
        self.floor.load(Relaxed).min(catch.lightest)..=catch.lightest
    }

    fn report(&self, catch: &Catch) {
        if self.goal == Goal::Lightest {
            self.watch.set_bounds(Some(self.bounds_of(catch)));
        }
    }

    fn catch(&self) -> MutexGuard<'_, Catch> {
        self.catch.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn into_catch(self) -> Catch {
        self.catch.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes a non-zero word, with its multiples and shifts.
    pub fn offer(&self, word: &[u8]) {
        let weight = weight(word);
        if weight > self.most() {
            return;
        }
        let (mut catch, mut word) = (self.catch(), word.to_vec());
        while weight <= self.most() {
            self.field.normalise(&mut word);
            if !catch.words.entry(weight).or_default().insert(word.clone()) {
                break;
            }
            catch.lightest = catch.lightest.min(weight);
            let mut most = self.needed(&mut catch, weight, &word).min(self.most());
            if catch.count(most) > self.room {
                catch.overflow = catch.words.range(..=most).next_back().map(|(&heaviest, _)| heaviest);
                most = catch.overflow.map_or(most, |heaviest| heaviest - 1);
            }
            self.most.store(most / self.divisor * self.divisor, Relaxed);
            let kept = if matches!(self.goal, Goal::Lightest | Goal::Any) { weight } else { most };
            catch.words.split_off(&(kept + 1));
            let Some(cycle) = self.cycle.clone() else { break };
            word[cycle].rotate_right(1);
        }
        self.report(&catch);
    }

    /// A weight beyond which the goal needs no word, now that this one is there.
    fn needed(&self, catch: &mut Catch, weight: usize, word: &[u8]) -> usize {
        match self.goal {
            Goal::Lightest => weight - 1,
            Goal::Any => 0,
            Goal::AllLightest => weight,
            Goal::All => usize::MAX,
            Goal::Spanning(enough) => {
                if catch.spanned.is_none_or(|spanned| weight < spanned) {
                    catch.extend_basis(self.field, weight, word.to_vec());
                }
                let mut count = 0;
                let many = catch.words.iter().find(|(_, words)| {
                    count += words.len();
                    count >= enough
                });
                many.zip(catch.spanned).map_or(usize::MAX, |((&many, _), spanned)| many.max(spanned))
            }
        }
    }
}
