//! What all candidates of a race share: the problem, what the bounds have shown, and the work spent.

use std::collections::BTreeSet;

use lincode_bounds::{Effort, FEW_CELLS, is_quickly_refuted};
use lincode_core::conditions::Test;
use lincode_core::{Problem, Result, Systematic, Watch};
use lincode_tree::Subsearch;

use super::census::Census;
use super::costs;
use crate::prover::Prover;

pub struct Context {
    /// Without its sieve, which the samples do not run.
    pub problem: Problem,
    /// The work of testing one code for the symmetry of the problem, and for the rest of the sieve. That rest costs the same on
    /// every route, but without it a search would seem to outrun its estimate.
    pub symmetry_test: u64,
    pub other_tests: u64,
    pub census: Census,
    /// The cells that need a search, and those that the bounds have refuted.
    pub open: Vec<(usize, usize)>,
    pub refuted: BTreeSet<(usize, usize)>,
    /// The cells in which a sample has met a code. No bound can refute them.
    pub witnessed: BTreeSet<(usize, usize)>,
    pub prover: Prover,
    /// The share of their budgets that the last proofs about the open cells took.
    used: f64,
    /// The work of all samples, and the most that they may take.
    pub spent: u64,
    pub longest: u64,
    /// Whether one code ends the race, and that code.
    pub seeks_one: bool,
    pub found: Option<Systematic>,
    pub outrun: Vec<Outrun>,
}

/// A subsearch that has won an earlier race, and has then been found to take far more work than its estimate.
#[derive(Clone, Copy)]
pub struct Outrun {
    pub subsearch: Subsearch,
    /// The work that it is now taken to need at least, and how much of that is done and would be lost by a change of route.
    pub least: f64,
    pub done: f64,
}

impl Context {
    pub fn new(problem: &Problem, longest: u64, seeks_one: bool) -> Self {
        let (open, refuted, prover, spent, found) = Default::default();
        let (field, cell) = (problem.field(), problem.cells().last());
        let symmetry_test =
            problem.symmetry().zip(cell).map_or(0, |(symmetry, cell)| symmetry.work(field, cell));
        let all_tests =
            cell.filter(|_| problem.has_sieve()).map_or(0, |cell| problem.spec().sieve.work(field, cell));
        Context {
            problem: problem.unsifted(),
            symmetry_test,
            other_tests: all_tests.saturating_sub(symmetry_test),
            census: Census::default(),
            open,
            refuted,
            witnessed: BTreeSet::new(),
            prover,
            used: 1.0,
            spent,
            longest,
            seeks_one,
            found,
            outrun: Vec::new(),
        }
    }

    /// Begins a race for these `cells`. What earlier races have proved stays.
    pub fn begin(&mut self, cells: Vec<(usize, usize)>) {
        self.open = Vec::from_iter(cells.into_iter().filter(|cell| !self.refuted.contains(cell)));
        self.spent = 0;
    }

    /// The latest news of a search by the route and on the side of `subsearch`.
    pub fn outrun_by(&self, subsearch: Subsearch) -> Option<Outrun> {
        self.outrun.iter().rfind(|own| own.subsearch.is_like(subsearch)).copied()
    }

    /// The work that the last search to outrun its estimate is taken to need still.
    pub fn outrun_work(&self) -> f64 {
        self.outrun.last().map_or(0.0, |own| own.least - own.done)
    }

    /// The work of all samples and proofs.
    pub fn work(&self) -> u64 {
        self.spent + self.prover.proofs.work()
    }

    pub fn is_over(&self) -> bool {
        self.spent >= self.longest
    }

    /// Whether proofs with `effort` about so many `cells` are expected to take at most the work `allowed`, if the last
    /// ones have `used` such a share of their budgets.
    pub fn affords(&self, effort: Effort, cells: usize, used: f64, allowed: f64) -> bool {
        let expected = effort.most_work() as f64 * cells as f64 * used.clamp(costs::LEAST_USE, 1.0);
        let most = if cells > FEW_CELLS { costs::MOST_PROVING_OF_TABLES } else { costs::MOST_PROVING };
        expected <= allowed.min(most * self.longest as f64 - self.prover.proofs.work() as f64)
    }

    /// The next effort, if it is worth spending on every open cell when this work is at `stake`, and the race
    /// `is_open` or not.
    pub fn next_effort(&self, stake: f64, is_open: bool) -> Option<Effort> {
        let is_known =
            self.problem.equivalence().has_every_scalar(self.problem.field()) && !self.open.is_empty();
        // The premises of routes are proved only for a few cells, so for more, proofs can only refute.
        let may_refute = self.open.iter().any(|cell| !self.witnessed.contains(cell));
        if self.open.len() > FEW_CELLS && !may_refute {
            return None;
        }
        let next = Effort::ALL.into_iter().find(|&effort| Some(effort) > self.prover.effort)?;
        let left_after_outrun = costs::LEMMAS_SHARE * self.outrun_work() - self.prover.proofs.work() as f64;
        let (spent, worth) = (self.spent as f64, (costs::PROVING_SHARE * stake).max(left_after_outrun));
        let beside_samples = spent / costs::SAMPLES_BEFORE_PROOFS;
        let worth_now = if spent < costs::LONGEST_WAIT { worth.min(beside_samples) } else { worth };
        let allowed = match next {
            Effort::Low => worth.max(costs::FIRST_PROOFS_SHARE * spent),
            _ if is_open && may_refute => worth_now.max(beside_samples),
            _ if is_open => worth_now,
            _ => worth,
        };
        (is_known && self.affords(next, self.open.len(), self.used, allowed)).then_some(next)
    }

    /// Refutes the cells that it can with `effort`, which from now on goes into the premises too.
    pub fn prove_with(&mut self, effort: Effort) -> Result<()> {
        let (before, budget) = (self.prover.proofs.work(), effort.most_work() * self.open.len() as u64);
        for cell in std::mem::take(&mut self.open) {
            Watch::check_current()?;
            let own = self.problem.restricted(&[cell]);
            // The lowest effort uses no settled cells.
            let is_refuted = self.prover.proofs.facts(&own, cell, effort).is_none()
                || effort == Effort::Low && !self.witnessed.contains(&cell) && is_quickly_refuted(&own, cell);
            if is_refuted { _ = self.refuted.insert(cell) } else { self.open.push(cell) }
        }
        (self.prover.effort, self.used) =
            (Some(effort), (self.prover.proofs.work() - before) as f64 / budget as f64);
        tracing::debug!(
            "{effort:?} effort used {:.2} of its budget, and leaves {} cells",
            self.used,
            self.open.len()
        );
        Ok(())
    }
}
