//! The steps from a binary self-dual code.
//!
//! A code with a word of weight 2 is the sum of that word and a shorter code, its *core*. Its neighbours without the
//! word are the extensions of the core by a coset of odd weight (Bouyuklieva and Bouyukliev, An algorithm for
//! classification of binary self-dual codes, 2012).

mod judge;
mod label;
mod matrix;
mod tetrads;

use judge::{Child, Judge};
use lincode_core::simd::Isa;
use lincode_core::{Form, Systematic, dispatch};
use lincode_search::augmentation::Step;
use lincode_search::children::{Children, Unsorted};
use lincode_search::cosets::Action;
use lincode_search::judge::accepts;
use lincode_search::meter::{Flow, Meter};
use lincode_search::sums::Sum;
use lincode_tree::Growth;
use matrix::{Matrix, ones};

use super::goal::{Goal, Lightest};

pub struct Binary {
    isa: Isa,
    judge: Judge,
    action: Action,
    /// The unwanted and the wanted children.
    found: [Unsorted; 2],
}

impl Default for Binary {
    fn default() -> Self {
        Binary {
            isa: Isa::default(),
            judge: Judge::default(),
            action: Action::new(2),
            found: Default::default(),
        }
    }
}

/// The vectors `origin` plus any sum of `directions`.
struct Flat {
    origin: u32,
    directions: Vec<u32>,
}

impl Flat {
    fn all(k: usize) -> Self {
        Flat { origin: 0, directions: (0..k).map(|j| 1 << j).collect() }
    }

    #[inline(always)]
    fn vectors(&self) -> impl Iterator<Item = u32> {
        (0..1u32 << self.directions.len()).scan(self.origin, |vector, index| {
            *vector ^= self.directions.get(index.trailing_zeros() as usize).unwrap_or(&0);
            Some(*vector)
        })
    }

    /// Keeps the vectors whose product with `word` is `product`; false if there are none.
    #[inline(always)]
    fn restrict(&mut self, word: u32, product: u32) -> bool {
        let times = |vector: u32| (vector & word).count_ones() & 1;
        if let Some(at) = self.directions.iter().position(|&direction| times(direction) == 1) {
            let pivot = self.directions.remove(at);
            self.directions.iter_mut().for_each(|direction| *direction ^= pivot * times(*direction));
            self.origin ^= pivot * (times(self.origin) ^ product);
        }
        times(self.origin) == product
    }
}

impl Binary {
    pub fn step(&mut self, goal: &Goal, mut step: Step, output: &mut Children, meter: &mut Meter) -> Flow {
        self.found = Default::default();
        dispatch!(self.isa, {
            if step.part.index == 0 && step.parent.n() < goal.longest {
                self.add_summand(goal, &mut step, output);
            }
            match short_word(step.parent) {
                Some(short) => self.add_by_pairs(goal, step, short, output, meter),
                None if goal.tetrads == Some(step.parent.n()) => {
                    self.add_by_tetrads(goal, step, output, meter)
                }
                None => Ok(()),
            }
        })?;
        meter.spend(2000 + self.judge.take_work())
    }

    /// The order of the group of a self-dual `code`.
    pub fn group_order(&mut self, code: &Systematic) -> u128 {
        self.judge.load(&Matrix::new(code, None));
        self.judge.group()
    }

    /// Adds the direct sum with a word of weight 2. All such words of a code lie in one orbit, so the sum is always
    /// accepted.
    #[inline(always)]
    fn add_summand(&mut self, goal: &Goal, step: &mut Step, output: &mut Children) {
        let (parent, n) = (Matrix::new(step.parent, None), step.parent.n() + 2);
        if !goal.opens(n - 2, self.judge.load(&parent)) {
            return;
        }
        let lightest = self.judge.load(&parent.sum());
        let wanted = self.judge.is_wanted(goal, lightest);
        // This step makes no choice that the certificate could check, so the two groups are computed only for a wanted
        // sum.
        if let Some(certificate) = step.certificate.as_mut().filter(|_| wanted) {
            certificate.add_child((n, n / 2), wanted, lightest.words, self.judge.group());
            self.judge.load(&parent);
            let order = if n == 2 { 1 } else { self.judge.group() };
            certificate.of_cell((n, n / 2)).add(Sum::Parents, 1, 2 * order);
        }
        self.found[usize::from(wanted)].push(&[1]);
        output.add_both(Growth::Sum { k: 1 }, &mut self.found);
    }

    /// The cosets of the loaded `core` that may give wanted codes or their ancestors.
    ///
    /// The new pair must lie in a lightest word of the child. That word is heavier by 2 than a word of the core, and no
    /// word gains more. So every lightest word of the core must gain 2, which means that its product with the coset is
    /// 1.
    #[inline(always)]
    fn candidates(&self, goal: &Goal, core: &Matrix, child: Lightest) -> Option<Flat> {
        let (k, n) = (core.k, 2 * core.k + 2);
        let mut flat = Flat::all(k);
        let is_last = goal.doubly_even && !goal.opens(n, child);
        (goal.has_use(n, child)
            && flat.restrict((1 << k) - 1, 1)
            && self.judge.words.iter().all(|word| flat.restrict((word >> k) as u32, 1))
            // In a doubly even child, just the words of the core that are not doubly even gain 2.
            && (!is_last || core.rows[..k].iter().all(|&row| flat.restrict(row, row.count_ones().div_ceil(2) & 1))))
        .then_some(flat)
    }

    /// Loads a `child` of a core whose lightest `words` have this number and `weight`. None if it leads to no wanted
    /// code, or another pair lies in more lightest words than the new one.
    #[inline(always)]
    fn enter(&mut self, goal: &Goal, child: &Matrix, (weight, words): (usize, u64)) -> Option<Lightest> {
        let lightest = self.judge.load(child);
        (lightest.weight == weight + 2
            && goal.has_use(2 * child.k, lightest)
            && self.judge.enter_pairs(words as u32))
        .then_some(lightest)
    }

    #[inline(always)]
    fn add_by_pairs(
        &mut self,
        goal: &Goal,
        step: Step,
        short: (usize, usize),
        output: &mut Children,
        meter: &mut Meter,
    ) -> Flow {
        let Step { parent, part, mut certificate, .. } = step;
        let (n, core) = (parent.n(), Matrix::new(parent, Some(short)));
        let Lightest { weight, words } = self.judge.load(&core);
        let Some(flat) = self.candidates(goal, &core, Lightest { weight: weight + 2, words }) else {
            return Ok(());
        };
        // If there is only one coset, it is judged first. It mostly loses, and the group is then not needed.
        if flat.directions.is_empty() {
            if self.enter(goal, &core.extension(flat.origin), (weight, words)).is_none() {
                return Ok(());
            }
            self.judge.load(&core);
        }
        let order = self.judge.group();
        self.action.reset(core.k);
        for map in self.judge.generators() {
            self.action.add(&Vec::from_iter(map[core.k..].iter().map(|&j| core.syndrome(j as usize))));
        }
        let (cost, own) = (self.action.cost(), 1 << core.k | 1 << (n - 1));
        for coset in flat.vectors() {
            let Some(size) = self.action.new_orbit(coset) else { continue };
            meter.spend(size as u64 * cost + self.judge.take_work())?;
            if !part.holds(coset.into()) {
                continue;
            }
            let Some(lightest) = self.enter(goal, &core.extension(coset), (weight, words)) else { continue };
            let wanted = self.judge.is_wanted(goal, lightest);
            let child = Child { judge: &mut self.judge, own, orbit: (size as u64, order) };
            if (wanted || goal.opens(n, lightest) || goal.has_neighbours_by_tetrads(n, lightest))
                && accepts(child, certificate.as_mut().map(|own| own.of_cell((n, n / 2)).of(wanted)))?
            {
                if let Some(certificate) = certificate.as_mut().filter(|_| wanted) {
                    certificate.add_mass((n, n / 2), self.judge.order());
                }
                let mut word = vec![0; n];
                word[short.0] = 1;
                ones(coset.into()).for_each(|j| word[n / 2 + j + usize::from(j >= short.1)] = 1);
                self.found[usize::from(wanted)].push(&word);
            }
        }
        output.add_both(Growth::Neighbour { form: Form::Euclidean }, &mut self.found);
        Ok(())
    }
}

/// The row and the column of R that make a word of weight 2.
fn short_word(code: &Systematic) -> Option<(usize, usize)> {
    let row = (0..code.k()).rfind(|&i| code.row(i).iter().sum::<u8>() == 1)?;
    Some((row, code.row(row).iter().position(|&a| a == 1)?))
}
