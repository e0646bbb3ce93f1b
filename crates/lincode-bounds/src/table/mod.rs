//! The parameters `[n,k,d]` that no code has, proved from the bottom up.
//!
//! Each settled cell restricts larger ones through their residual and shortened codes (`neighbours`). What is left goes
//! to linear programs (`attempt`). Here, as in the published tables, a code may have zero columns, and d is a lower bound
//! on its distance.

mod attempt;
mod cosets;
mod forms;
mod hypothesis;
mod linear;
mod neighbours;
mod numbers;
mod refutation;
mod split;
mod tableau;
#[cfg(test)]
mod tests;

use std::collections::{BTreeSet, HashMap};

use lincode_core::{Field, Problem};

use self::attempt::Attempt;
use self::hypothesis::Hypothesis;
pub use self::refutation::{Parameters, Reason, Refutation};
use crate::budget::{Budget, Strength};
use crate::cell::Cell;
use crate::existence::{GRIESMER, HAMMING, griesmer};

/// The levels of proof, from the cheapest: the arguments for a cell, and the level for the smaller cells that it rests
/// on. With none, those get only what is known.
const LEVELS: [(Strength, Option<usize>); 7] = [
    (Strength::Program, None),
    (Strength::Program, Some(1)),
    (Strength::Cases, Some(2)),
    (Strength::Splits, Some(2)),
    (Strength::SplitsInCases, Some(2)),
    (Strength::Splits, Some(5)),
    (Strength::SplitsInCases, Some(6)),
];

/// What is known about the codes over one field.
pub struct Table {
    field: Field,
    /// Each rests only on earlier ones.
    refutations: Vec<Refutation>,
    /// Codes that exist. They only save work.
    codes: Vec<Parameters>,
    /// For a dimension, a distance and a level, the least length that the level has failed to refute.
    frontier: HashMap<(usize, usize, usize), usize>,
    /// The greatest strength that has failed to refute a hypothesis.
    survivors: HashMap<Hypothesis, Strength>,
    /// What the failed attempts have shown.
    divisors: HashMap<Parameters, Divisibility>,
}

/// If there is a code with some parameters, then there is one without zero columns whose weights have this divisor.
#[derive(Clone, Debug)]
pub struct Divisibility {
    pub divisor: usize,
    pub reason: Reason,
}

/// How an effort to refute a cell has ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Refuted(Reason),
    /// Every argument has failed.
    Unrefuted,
    /// The work ran out. What was proved on the way is kept.
    Unfinished,
}

impl Table {
    pub fn new(field: Field) -> Self {
        let (refutations, codes, frontier, survivors, divisors) = Default::default();
        Table { field, refutations, codes, frontier, survivors, divisors }
    }

    pub fn field(&self) -> Field {
        self.field
    }

    pub fn refutations(&self) -> &[Refutation] {
        &self.refutations
    }

    /// Takes a refutation from elsewhere as proved.
    pub fn add(&mut self, refutation: Refutation) {
        self.frontier.retain(|_, n| *n < refutation.code.n);
        self.refutations.push(refutation);
    }

    /// The refutations that rest on no assumption, with their places among themselves in `uses`.
    pub fn proved(&self) -> Vec<Refutation> {
        let (mut places, mut proved) = (Vec::new(), Vec::new());
        for Refutation { code, reason } in &self.refutations {
            places.push(proved.len());
            if !reason.is_assumed {
                let uses = reason.uses.iter().map(|&used| places[used]).collect();
                proved.push(Refutation { code: *code, reason: Reason { uses, ..reason.clone() } });
            }
        }
        proved
    }

    pub fn forget_assumptions(&mut self) {
        self.refutations = self.proved();
        self.frontier.clear();
        self.divisors.clear();
    }

    /// The codes that attempts have failed to refute, and that are not known to exist.
    pub fn unrefuted(&self) -> BTreeSet<Parameters> {
        let failed = self.frontier.iter().map(|(&(k, d, _), &n)| Parameters { n, k, d });
        let failed = BTreeSet::from_iter(failed).into_iter();
        failed.filter(|&code| !self.surely_exists(code) && self.known(code).is_none()).collect()
    }

    /// For a code that [`Table::refute`] has failed on. A binary one has an even d.
    pub fn divisibility(&self, code: Parameters) -> Option<&Divisibility> {
        self.divisors.get(&code)
    }

    /// Notes that a code exists, so that no work goes into refuting it.
    pub fn add_code(&mut self, code: Parameters) {
        if !self.codes.iter().any(|known| known.gives(code, self.field)) {
            self.codes.retain(|&known| !code.gives(known, self.field));
            self.codes.push(code);
        }
    }

    /// Why there is no such code, if that is known without further work. A proof is preferred to an assumption.
    pub fn known(&self, code: Parameters) -> Option<Reason> {
        let Parameters { n, k, d } = code;
        if griesmer(self.field.q(), k, d) > n {
            return Some(Reason::plain(GRIESMER));
        } else if code.breaks_hamming(self.field) {
            return Some(Reason::plain(HAMMING));
        }
        let all = self.refutations.iter().enumerate().filter(|(_, own)| code.gives(own.code, self.field));
        let (index, own) = all.min_by_key(|(_, own)| own.reason.is_assumed)?;
        Some(Reason { steps: Vec::new(), uses: vec![index], is_assumed: own.reason.is_assumed })
    }

    /// Tries to show that there is no such code, by the arguments up to `strength`. It takes its work from `work`.
    pub fn refute(&mut self, code: Parameters, strength: Strength, work: &mut u64) -> Verdict {
        self.by_levels(strength, work, |table, level, budget| table.prove(code, level, budget))
    }

    /// Tries to show that `problem` has no code of effective length `n` and dimension `k`.
    pub fn refute_cell(
        &mut self,
        problem: &Problem,
        (n, k): (usize, usize),
        strength: Strength,
        work: &mut u64,
    ) -> Verdict {
        let mut cell = Cell::new(problem, n, k);
        match cell.weights.first() {
            Some(&d) if cell == Cell::plain(self.field, n, k, d..=n) => {
                self.refute(Parameters { n, k, d }, strength, work)
            }
            _ => self.narrow(&mut cell, strength, work),
        }
    }

    /// Strengthens the conditions of `cell` by what holds for all its codes.
    pub(crate) fn narrow(&mut self, cell: &mut Cell, strength: Strength, work: &mut u64) -> Verdict {
        if let Some(obstacle) = cell.obstacle() {
            return Verdict::Refuted(Reason::plain(obstacle));
        }
        let mut hypothesis = Hypothesis::of(cell.clone());
        let mut so_far = Reason::default();
        let verdict = self.by_levels(strength, work, |table, level, budget| {
            let code = Parameters { n: cell.n, k: cell.k, d: cell.weights[0] };
            table.prove(code, level, budget).or_else(|| {
                let mut attempt = Attempt::new(table, level, budget);
                attempt.reason = std::mem::take(&mut so_far);
                let is_refuted = attempt.refutes(&mut hypothesis);
                so_far = attempt.reason;
                is_refuted.then(|| so_far.clone())
            })
        });
        *cell = hypothesis.cell;
        verdict
    }

    fn by_levels(
        &mut self,
        strength: Strength,
        work: &mut u64,
        mut prove: impl FnMut(&mut Table, usize, &mut Budget) -> Option<Reason>,
    ) -> Verdict {
        let mut budget = Budget::of(*work);
        let mut levels = (0..LEVELS.len()).take_while(|&level| LEVELS[level].0 <= strength);
        let reason = levels.find_map(|level| prove(self, level, &mut budget));
        *work = budget.left();
        reason.map_or(
            if budget.is_spent() { Verdict::Unfinished } else { Verdict::Unrefuted },
            Verdict::Refuted,
        )
    }

    /// Whether it is useless to try to refute `code`: Griesmer's bound is attained for k <= 2 and for d <= 2, and
    /// Varshamov's shows that many other codes exist.
    pub fn surely_exists(&self, code: Parameters) -> bool {
        code.k <= 2
            || code.d <= 2
            || code.meets_varshamov(self.field)
            || self.codes.iter().any(|known| known.gives(code, self.field))
    }

    /// Refutes the lengths up to that of `code` in turn, for as long as the arguments of `level` succeed.
    fn prove(&mut self, code: Parameters, level: usize, budget: &mut Budget) -> Option<Reason> {
        let code = code.extended(self.field);
        let lookup = 200 + 10 * code.d + 2 * (self.refutations.len() + self.codes.len());
        budget.spend(lookup);
        let (mut n, key) = (code.n, (code.k, code.d, level));
        if let known @ Some(_) = self.known(code) {
            return known;
        } else if budget.is_spent()
            || self.frontier.get(&key).is_some_and(|&failed| failed <= n)
            || self.surely_exists(code)
        {
            return None;
        }
        let mut shorter = loop {
            budget.spend(lookup);
            match self.known(Parameters { n: n - 1, ..code }) {
                Some(reason) => break reason,
                None => n -= 1,
            }
        };
        for own in (n..=code.n).map(|n| Parameters { n, ..code }) {
            // The entry also keeps an attempt from resting on itself by way of the dual code.
            let before = self.frontier.insert(key, own.n);
            let proved = match self.surely_exists(own) {
                true => None,
                false => Attempt::new(self, level, budget).shortest(own, shorter),
            };
            if proved.is_some() || budget.is_spent() {
                self.frontier.remove(&key);
                self.frontier.extend(before.map(|n| (key, n)));
            }
            let reason = proved?;
            if self.known(own).is_none() {
                self.refutations.push(Refutation { code: own, reason });
            }
            shorter = self.known(own)?;
        }
        Some(shorter)
    }
}
