//! Attempts by backtracking to finish a step for which the lattice solver may have been the wrong choice.
//!
//! The lattice prunes by the parent's group at most between its layers, and its estimate can be far too low.
//! Backtracking prunes by that group at every point, which its estimate ignores. So as the lattice search goes on,
//! backtracking gets ever longer attempts at the same step. The children of the first solver to finish are kept, and
//! those of the other are discarded, so no class is lost or doubled. An attempt that pauses counts as finished, and
//! leaves the rest of the step to backtracking.

use lincode_core::costs::general;
use lincode_core::simd::Simd;
use lincode_lattice::Lattice;

use super::backtrack::Backtrack;
use super::judge::Context;
use super::lattice;
use lincode_search::meter::Flow;
use lincode_search::sums::CellSums;

pub struct BacktrackingAttempts<'a> {
    backtrack: &'a mut Backtrack,
    /// The estimated cost of backtracking, were the parent's group trivial.
    cost: f64,
    /// Whether the lattice prunes by the group too.
    prunes_by_group: bool,
    /// The work that the next attempt may take, and the work on the meter at which it is due.
    budget: u64,
    due: u64,
    /// The certificate as it was before the step.
    certificate: Option<CellSums>,
}

impl<'a> BacktrackingAttempts<'a> {
    /// `cost` is the estimate for backtracking. The first attempt may take the estimate for the `lattice` divided by
    /// `ATTEMPT_GROWTH`.
    pub fn new(backtrack: &'a mut Backtrack, cost: f64, lattice: &mut Lattice, context: &Context) -> Self {
        let lattice_cost = lattice.estimate();
        let (due, certificate) =
            (context.meter.work + general::LEAST_ATTEMPT, context.certificate.as_deref().cloned());
        BacktrackingAttempts {
            backtrack,
            cost,
            prunes_by_group: lattice::prunes_by_group(lattice, context),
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

    /// The greatest factor that backtracking is thought to gain on the lattice from the parent's group: its order, or
    /// the square root of that if the lattice uses the group too.
    fn most_gain(&self, context: &mut Context) -> Flow<f64> {
        context.parent_order().map(|order| if self.prunes_by_group { order.sqrt() } else { order })
    }

    /// Called when the `lattice` is about to pause after this much `work`. A pause commits the rest of the step to the
    /// lattice, so the choice is made again first, from a wider sample. Says whether backtracking has taken the step
    /// over.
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
