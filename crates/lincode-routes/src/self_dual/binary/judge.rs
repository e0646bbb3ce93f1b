//! The parent rule for binary self-dual codes: whether it picks the child's new pair of columns, or its new tetrad.

use lincode_canon::tree::{Structure, Tree};
use lincode_core::dispatch;
use lincode_core::simd::Isa;
use lincode_search::judge::Contender;
use lincode_search::meter::Flow;
use rustc_hash::FxHashSet;

use super::label::{Colouring, Leaf};
use super::matrix::{Bits, MOST, Matrix, ones};
use crate::self_dual::goal::{Goal, Lightest};
use crate::self_dual::light::Light;

/// Two columns, ascending.
type Pair = (usize, usize);

/// Holds one code at a time, with its light words and its labelling.
#[derive(Default)]
pub struct Judge {
    matrix: Matrix,
    light: Light<u64>,
    /// The lightest words.
    pub words: Vec<u64>,
    /// For each 64 of them and each column, the words that have the column.
    incidence: Vec<[u64; 2 * MOST]>,
    /// The sets of columns that tie with the new one, itself included.
    parts: Vec<u64>,
    colouring: Colouring,
    tree: Tree<Leaf>,
}

impl Judge {
    pub fn load(&mut self, matrix: &Matrix) -> Lightest {
        self.matrix = *matrix;
        dispatch!(Isa::default(), {
            matrix.load(&mut self.light);
            self.light.lightest(Bits, 2, &mut self.words)
        })
    }

    #[inline(always)]
    pub fn is_wanted(&mut self, goal: &Goal, lightest: Lightest) -> bool {
        let n = 2 * self.matrix.k;
        // The complement of a word is a word.
        let count = |w: usize| if w == n { 1 } else { self.light.count(Bits, w.min(n - w)) };
        (!goal.doubly_even || self.matrix.is_doubly_even()) && goal.wants(n, lightest, count)
    }

    pub fn words_of_weight(&mut self, w: usize) -> Vec<u64> {
        let mut words = Vec::new();
        self.light.append(Bits, w, &mut words);
        words
    }

    /// Finds the group, and returns its order.
    pub fn group(&mut self) -> u128 {
        dispatch!(Isa::default(), {
            self.colouring.load(&self.matrix, &mut self.light);
            self.tree.group(&mut self.colouring);
        });
        self.order()
    }

    pub fn order(&self) -> u128 {
        self.tree.indices().iter().map(|&index| u128::from(index)).product()
    }

    pub fn generators(&self) -> impl Iterator<Item = &[u32]> {
        self.tree.generators()
    }

    #[inline(always)]
    fn make_incidence(&mut self) {
        self.incidence.clear();
        for words in self.words.chunks(64) {
            let mut columns = [0; 2 * MOST];
            (0..).zip(words).for_each(|(at, &word)| ones(word).for_each(|j| columns[j] |= 1 << at));
            self.incidence.push(columns);
        }
    }

    /// Lists in `parts` the pairs of columns that lie in exactly `own` lightest words, as the new pair does. False if
    /// some pair lies in more.
    #[inline(always)]
    pub fn enter_pairs(&mut self, own: u32) -> bool {
        self.make_incidence();
        let mut busy = 0;
        for j in 0..2 * self.matrix.k {
            busy |= u64::from(self.through((j, j)) >= own) << j;
        }
        self.parts.clear();
        for j in ones(busy) {
            for i in ones(busy & ((1 << j) - 1)) {
                let words = self.through((i, j));
                if words > own {
                    return false;
                } else if words == own {
                    self.parts.push(1 << i | 1 << j);
                }
            }
        }
        true
    }

    /// As [`Judge::enter_pairs`], for tetrads, of which `own` is the new one.
    pub fn enter_tetrads(&mut self, own: u64) -> bool {
        let most = self.words.iter().filter(|&word| word & own == own).count();
        self.parts.clear();
        let mut words = self.words.clone();
        self.light.work += 200 * words.len() as u64;
        most > 0 && self.enter_supersets(0, &mut words, most)
    }

    /// Lists in `parts` the tetrads that start with `columns` and lie in `most` of these `words`, all of which hold
    /// `columns`. False if one lies in more.
    fn enter_supersets(&mut self, columns: u64, words: &mut [u64], most: usize) -> bool {
        if columns.count_ones() == 4 {
            self.parts.push(columns);
            return words.len() == most;
        }
        let later = words.iter().fold(0, |all, word| all | word) & u64::MAX << (64 - columns.leading_zeros());
        ones(later).all(|j| {
            let mut count = 0;
            for at in 0..words.len() {
                words.swap(count, at);
                count += (words[count] >> j & 1) as usize;
            }
            count < most || self.enter_supersets(columns | 1 << j, &mut words[..count], most)
        })
    }

    #[inline(always)]
    fn through(&self, (i, j): Pair) -> u32 {
        let mut words = 0;
        for columns in &self.incidence {
            words += (columns[i] & columns[j]).count_ones();
        }
        words
    }

    /// Whether the `own` part wins among those that tie: by the colours, and then by the canonical order. Tetrads
    /// whose sum is a word name one parent, and win together.
    #[inline(always)]
    fn is_canonical_deletion(&mut self, own: u64, with_group: bool) -> bool {
        self.colouring.load(&self.matrix, &mut self.light);
        let syndrome = |part: u64| ones(part).fold(0, |sum, j| sum ^ self.matrix.syndrome(j));
        let is_own = |&part: &u64| part == own || own.count_ones() == 4 && syndrome(part) == syndrome(own);
        let mut winners = Vec::from_iter(self.parts.iter().copied().filter(is_own));
        let (best, mut kept) = (winners.iter().map(|&part| self.colouring.rank(part)).max(), 0);
        for at in 0..self.parts.len() {
            let rank = Some(self.colouring.rank(self.parts[at]));
            if rank > best {
                return false;
            }
            self.parts[kept] = self.parts[at];
            kept += usize::from(rank == best);
        }
        if self.parts[..kept].iter().all(|part| winners.contains(part)) {
            if with_group {
                self.tree.group(&mut self.colouring);
            }
            return true;
        }
        self.tree.canonical(&mut self.colouring);
        let image = |map: &[u32], part: u64| ones(part).fold(0, |image: u64, j| image | 1 << map[j]);
        let position = |j: u32| self.colouring.position(self.tree.best(), j) as u32;
        let positions = Vec::from_iter((0..2 * self.matrix.k as u32).map(position));
        let first = self.parts[..kept].iter().max_by_key(|&&part| image(&positions, part).reverse_bits());
        let mut orbit = FxHashSet::from_iter(winners.iter().copied());
        while let Some(part) = winners.pop() {
            winners.extend(
                self.tree.generators().map(|map| image(map, part)).filter(|&part| orbit.insert(part)),
            );
        }
        first.is_some_and(|first| orbit.contains(first))
    }

    /// The work since the last call.
    #[inline(always)]
    pub fn take_work(&mut self) -> u64 {
        200 + std::mem::take(&mut self.light.work) + std::mem::take(&mut self.colouring.work)
    }
}

/// The loaded code, once the pairs or tetrads that tie have been listed.
pub struct Child<'a> {
    pub judge: &'a mut Judge,
    pub own: u64,
    /// The number of pairs of a coset in its orbit and a new part, and the order of the group that has this orbit.
    pub orbit: (u64, u128),
}

impl Contender for Child<'_> {
    type Order = u128;

    fn rivals(&self) -> usize {
        self.judge.parts.len() - 1
    }

    fn orbit_term(&mut self) -> Flow<(u64, u128)> {
        Ok(self.orbit)
    }

    #[inline(always)]
    fn is_canonical_deletion(&mut self, with_group: bool) -> Flow<bool> {
        Ok(self.judge.is_canonical_deletion(self.own, with_group))
    }

    fn order(&mut self) -> Flow<u128> {
        Ok(self.judge.order())
    }
}
