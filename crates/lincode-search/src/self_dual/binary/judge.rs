//! Whether the two new columns of a binary child name its parent.

use lincode_canon::tree::{Structure, Tree};

use super::label::{Colouring, Leaf};
use super::matrix::{Bits, MOST, Matrix, ones};
use crate::judge::Contender;
use crate::meter::Flow;
use crate::orbit::{Numbers, Orbit};
use crate::self_dual::goal::{Goal, Lightest};
use crate::self_dual::light::Light;

/// Two columns, ascending.
type Pair = (usize, usize);

/// Looks at one code at a time.
#[derive(Default)]
pub struct Judge {
    matrix: Matrix,
    light: Light<u64>,
    /// The lightest words.
    pub words: Vec<u64>,
    /// For each 64 of them and each column, the words that have the column.
    incidence: Vec<[u64; 2 * MOST]>,
    /// The pairs that tie with the new one, itself included.
    pairs: Vec<Pair>,
    colouring: Colouring,
    tree: Tree<Leaf>,
    orbit: Numbers,
}

impl Judge {
    #[inline(always)]
    pub fn load(&mut self, matrix: &Matrix) -> Lightest {
        self.matrix = *matrix;
        matrix.load(&mut self.light);
        self.light.lightest(Bits, 2, &mut self.words)
    }

    #[inline(always)]
    pub fn is_wanted(&mut self, goal: &Goal, lightest: Lightest) -> bool {
        let n = 2 * self.matrix.k;
        // The complement of a word is a word.
        let count = |w: usize| if w == n { 1 } else { self.light.count(Bits, w.min(n - w)) };
        (!goal.doubly_even || self.matrix.is_doubly_even()) && goal.wants(n, lightest, count)
    }

    /// Finds the group, and returns its order.
    #[inline(always)]
    pub fn group(&mut self) -> u128 {
        self.colouring.load(&self.matrix, &mut self.light);
        self.tree.group(&mut self.colouring);
        self.order()
    }

    pub fn order(&self) -> u128 {
        self.tree.indices().iter().map(|&index| u128::from(index)).product()
    }

    pub fn generators(&self) -> impl Iterator<Item = &[u32]> {
        self.tree.generators()
    }

    /// The number of pairs that lie in as many lightest words as the new one, which lies in `own`; none if some pair
    /// lies in more.
    #[inline(always)]
    pub fn ties(&mut self, own: u32) -> Option<usize> {
        self.incidence.clear();
        for words in self.words.chunks(64) {
            let mut columns = [0; 2 * MOST];
            (0..).zip(words).for_each(|(at, &word)| ones(word).for_each(|j| columns[j] |= 1 << at));
            self.incidence.push(columns);
        }
        let mut busy = 0;
        for j in 0..2 * self.matrix.k {
            busy |= u64::from(self.through((j, j)) >= own) << j;
        }
        self.pairs.clear();
        for j in ones(busy) {
            for i in ones(busy & ((1 << j) - 1)) {
                let words = self.through((i, j));
                if words > own {
                    return None;
                } else if words == own {
                    self.pairs.push((i, j));
                }
            }
        }
        Some(self.pairs.len())
    }

    #[inline(always)]
    fn through(&self, (i, j): Pair) -> u32 {
        let mut words = 0;
        for columns in &self.incidence {
            words += (columns[i] & columns[j]).count_ones();
        }
        words
    }

    /// Whether the new pair wins among those that tie: by the colours, and then by the canonical order.
    #[inline(always)]
    fn leads(&mut self, with_group: bool) -> bool {
        let (n, own) = (2 * self.matrix.k, (self.matrix.k - 1, 2 * self.matrix.k - 1));
        self.colouring.load(&self.matrix, &mut self.light);
        let (best, mut kept) = (self.colouring.rank(own), 0);
        for at in 0..self.pairs.len() {
            let rank = self.colouring.rank(self.pairs[at]);
            if rank > best {
                return false;
            }
            self.pairs[kept] = self.pairs[at];
            kept += usize::from(rank == best);
        }
        if kept == 1 {
            if with_group {
                self.tree.group(&mut self.colouring);
            }
            return true;
        }
        self.tree.canonical(&mut self.colouring);
        let number = |i: usize, j: usize| (i.min(j) * n + i.max(j)) as u32;
        let position = |j: u32| self.colouring.position(self.tree.best(), j);
        let positions = Vec::from_iter((0..n as u32).map(position));
        let first = self.pairs[..kept].iter().min_by_key(|&&(i, j)| number(positions[i], positions[j]));
        self.orbit.forget(n * n);
        self.orbit.start(number(own.0, own.1));
        self.orbit.walk(usize::MAX, |orbit, at| {
            let pair = orbit.elements()[at] as usize;
            self.tree
                .generators()
                .for_each(|map| orbit.reach(number(map[pair / n] as usize, map[pair % n] as usize)));
            true
        });
        first.is_some_and(|&(i, j)| self.orbit.is_seen(number(i, j)))
    }

    /// The work since the last call.
    #[inline(always)]
    pub fn take_work(&mut self) -> u64 {
        200 + std::mem::take(&mut self.light.work) + std::mem::take(&mut self.colouring.work)
    }
}

/// The loaded code, once [`Judge::ties`] has passed it.
pub struct Child<'a> {
    pub judge: &'a mut Judge,
    /// The size of the orbit of its coset, and the order of the group that has this orbit.
    pub orbit: (u64, u128),
}

impl Contender for Child<'_> {
    type Order = u128;

    fn rivals(&self) -> usize {
        self.judge.pairs.len() - 1
    }

    fn orbit_term(&mut self) -> Flow<(u64, u128)> {
        Ok(self.orbit)
    }

    #[inline(always)]
    fn leads(&mut self, with_group: bool) -> Flow<bool> {
        Ok(self.judge.leads(with_group))
    }

    fn order(&mut self) -> u128 {
        self.judge.order()
    }
}
