//! The search that grows a word along its failed checks, one weight after another, and what it is expected to cost.
//!
//! It is the method of irreducible clusters of I. Dumer, A. Kovalev and L. Pryadko. With r entries in a check it meets
//! at most n (r - 1)^(w - 1) supports for a binary word of weight w, whatever the dimension.
//!
//! It finds the minimal words, whose support holds no smaller one. A lightest word x is minimal, also among the
//! logical words of a quantum code: if y has a smaller support, then so has some x - a y, and one of the two is logical.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use lincode_core::{Result, SparseMatrix, Watch};

use super::symmetry::Orbits;
use super::walk::{Flow, Level, Walk};
use crate::collector::{WordCollector, offer_lanes};
use crate::elimination::Elimination;
use crate::parallel;

/// The greatest weight. The walk recurses once for each column of a support.
const MAX_WEIGHT: usize = 1000;
/// The cost of one entry that a walk reads.
const ENTRY_COST: f64 = 1.5;
/// Each thread should get about this many tasks, as they differ much in size.
const TASKS_PER_THREAD: f64 = 1000.0;

pub struct Growth<'a> {
    rows: &'a SparseMatrix,
    columns: SparseMatrix,
    orbits: Orbits<'a>,
    /// The weights that are finished, each with its cost for one orbit.
    finished: Vec<(usize, f64)>,
    /// What the next weight is known to cost at least, for one orbit.
    least_next: f64,
    /// The cost of all walks so far.
    pub spent: f64,
    /// The cost of a random information set, once one has been made, and the effort that is saved up for them.
    set_cost: f64,
    saved: f64,
}

impl<'a> Growth<'a> {
    /// A search among the words that pass `checks`. Its symmetries must also permute the rows of `stabilisers`.
    pub fn new(checks: &'a SparseMatrix, stabilisers: Option<&'a SparseMatrix>) -> Self {
        Growth {
            rows: checks,
            columns: checks.transposed(),
            orbits: Orbits::new([checks].into_iter().chain(stabilisers).collect()),
            finished: Vec::new(),
            least_next: 0.0,
            spent: 0.0,
            set_cost: 0.0,
            saved: 0.0,
        }
    }

    /// The weight that comes next. The light weights are walked even if the collector is past them: they cost little,
    /// and tell how the cost grows.
    pub fn next_weight(&self, collector: &WordCollector) -> usize {
        self.finished.last().map_or(0, |last| last.0) + collector.divisor()
    }

    /// The expected cost of `weight`, if the costs go on growing as they did over the last three weights.
    pub fn cost(&self, weight: usize) -> f64 {
        let for_one_orbit = match self.finished[self.finished.len().saturating_sub(3)..] {
            _ if weight > MAX_WEIGHT => f64::INFINITY,
            [first, .., last] => {
                let ratio = (last.1 / first.1).powf(1.0 / (last.0 - first.0) as f64).max(1.0);
                last.1 * ratio.powf(weight as f64 - last.0 as f64)
            }
            _ => ENTRY_COST * self.rows.entry_count() as f64 / self.rows.n() as f64,
        };
        for_one_orbit.max(self.least_next) * self.orbits.count() as f64
    }

    /// Offers the minimal words up to the next weight, unless that costs more than `budget`.
    pub fn advance(&mut self, collector: &WordCollector, budget: f64) -> Result<()> {
        let (weight, orbits) = (self.next_weight(collector), self.orbits.lists());
        let (expected, work, is_over_budget) = (self.cost(weight), AtomicU64::new(0), AtomicBool::new(false));
        let report = |entries: usize| {
            let total = work.fetch_add(entries as u64, Relaxed) + entries as u64;
            is_over_budget.fetch_or(total as f64 * ENTRY_COST > budget, Relaxed);
            match Watch::check_current() {
                Ok(()) if !collector.is_complete() && !is_over_budget.load(Relaxed) => Flow::Continue(()),
                result => Flow::Break(result),
            }
        };
        let branches = (self.rows.entry_count() as f64 / self.rows.height().max(1) as f64 - 1.0).max(2.0);
        let wanted = TASKS_PER_THREAD * parallel::threads(expected) as f64 / orbits.len() as f64;
        let task_size = 1 + (wanted.log(branches).ceil() as usize).min(weight / 2);
        let level =
            Level { rows: self.rows, columns: &self.columns, weight, task_size, collector, report: &report };
        parallel::share(usize::MAX, expected, |drawn| {
            Walk::new(&level, drawn).run(&orbits).break_value().unwrap_or(Ok(()))
        })?;
        let cost = work.into_inner() as f64 * ENTRY_COST;
        self.spent += cost;
        if is_over_budget.into_inner() {
            self.least_next = 2.0 * cost / orbits.len() as f64;
        } else {
            self.finished.push((weight, cost / orbits.len() as f64));
            self.least_next = 0.0;
            collector.raise_floor(weight + 1);
        }
        Ok(())
    }

    /// Spends about this `effort` on finding symmetries. From then on, only one word of each orbit is sure to be met.
    /// Returns whether orbits were joined.
    pub fn seek_symmetries(&mut self, effort: f64) -> Result<bool> {
        let before = self.orbits.count();
        self.orbits.advance(effort)?;
        Ok(self.orbits.count() < before)
    }

    /// Lists the words that have one non-zero entry on random information sets, for about this `effort` or until a
    /// lighter word is found. Effort that is too little for a set is saved for the next call.
    pub fn probe(&mut self, collector: &WordCollector, effort: f64, seed: u64) -> Result<()> {
        let (rows, most) = (self.rows, collector.most());
        if self.set_cost == 0.0 {
            self.set_cost = Elimination::new(rows)?.cost();
        }
        let sets = ((self.saved + effort) / self.set_cost).floor();
        self.saved += effort - sets * self.set_cost;
        parallel::share(sets as usize, sets * self.set_cost, |drawn| {
            for task in drawn.take_while(|_| collector.most() == most) {
                let mut rng = fastrand::Rng::with_seed(seed ^ task as u64);
                let set = Elimination::within(rows, (0..rows.n()).collect(), &mut rng)?;
                for number in 0..set.batches() {
                    offer_lanes(rows.field(), &set.batch(number)?, collector);
                }
            }
            Ok(())
        })
        .map(drop)
    }
}
