//! Letting backtracking overtake a lattice search that was picked in error.
//!
//! The lattice prunes by the parent's group at most between its layers, and its estimate can be far too low.
//! Backtracking prunes by that group at every point, which its estimate ignores. So as the lattice search goes on,
//! backtracking gets ever longer attempts at the same step. The first to finish stands, and all that the other found is
//! discarded, so no class is lost or doubled. An attempt that pauses stands too, and leaves the rest to backtracking.

use lincode_core::costs::general;
use lincode_core::simd::Simd;
use lincode_lattice::Lattice;

use super::backtrack::Backtrack;
use super::lattice;
use super::sieve::Context;
use lincode_search::meter::Flow;
use lincode_search::sums::CellSums;

pub struct Contest<'a> {
    backtrack: &'a mut Backtrack,
    /// The estimated cost of backtracking, were the parent's group trivial.
    cost: f64,
    /// Whether the lattice prunes by the group too.
    is_screened: bool,
    /// The work that the next attempt may take, and the reading of the meter at which it is due.
    budget: u64,
    due: u64,
    /// The certificate as it was before the step.
    certificate: Option<CellSums>,
}

impl<'a> Contest<'a> {
    /// The first attempt gets a share of the estimate for the `lattice`.
    pub fn new(backtrack: &'a mut Backtrack, cost: f64, lattice: &mut Lattice, context: &Context) -> Self {
        let lattice_cost = lattice.estimate();
        let (due, certificate) =
            (context.meter.work + general::LEAST_ATTEMPT, context.certificate.as_deref().cloned());
        Contest {
            backtrack,
            cost,
            is_screened: lattice::is_screened(lattice, context),
            budget: general::LEAST_ATTEMPT.max(lattice_cost / general::ATTEMPT_GROWTH),
            due,
            certificate,
        }
    }

    /// Makes an attempt if one is due, and says whether that has done the whole step.
    pub fn overtakes<S: Simd>(&mut self, s: S, context: &mut Context) -> Flow<bool> {
        if context.meter.work < self.due {
            return Ok(false);
        }
        let finished =
            self.cost / self.most_gain(context)? < self.budget as f64 && self.attempt(s, context)?;
        self.due = context.meter.work.saturating_add(self.budget.saturating_mul(general::ATTEMPT_GROWTH - 1));
        self.budget = self.budget.saturating_mul(general::ATTEMPT_GROWTH);
        Ok(finished)
    }

    /// The group saves at most a factor of its order, and less where the lattice uses it too.
    fn most_gain(&self, context: &mut Context) -> Flow<f64> {
        context.parent_order().map(|order| if self.is_screened { order.sqrt() } else { order })
    }

    /// A pause would leave the rest to the `lattice` for good, after it has taken this much `work`. So the choice is
    /// made again first, from a wider sample. Says whether backtracking has taken the step over.
    pub fn takes_over<S: Simd>(
        &mut self,
        s: S,
        lattice: &mut Lattice,
        work: u64,
        context: &mut Context,
    ) -> Flow<bool> {
        if self.cost.is_infinite() {
            return Ok(false);
        }
        let before = lattice.work();
        let rival = lattice.estimate_again(work / general::ATTEMPT_GROWTH).max(work);
        context.meter.work += lattice.work() - before;
        if self.cost / self.most_gain(context)?.sqrt() > general::LATTICE_HANDICAP * rival as f64 {
            return Ok(false);
        }
        context.forget_findings();
        let earliest = context.meter.resume.earliest_switch(context.meter.work, 0.0);
        self.backtrack.solve_or_pause_from(s, context, earliest).map(|()| true)
    }

    fn attempt<S: Simd>(&mut self, s: S, context: &mut Context) -> Flow<bool> {
        let (mut kept, mut certificate) = (Default::default(), self.certificate.clone());
        context.swap_findings(&mut kept, certificate.as_mut());
        let outer = context.meter.lower_limit(self.budget);
        let earliest = context.meter.resume.earliest_switch(context.meter.work, self.cost);
        let flow = self.backtrack.solve_or_pause_from(s, context, earliest);
        let finished = context.meter.restore_limit(outer, flow)?;
        if !finished {
            context.swap_findings(&mut kept, certificate.as_mut());
        }
        Ok(finished)
    }
}
