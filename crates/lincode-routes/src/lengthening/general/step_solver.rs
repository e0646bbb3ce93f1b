//! What every solver of a step offers to the portfolio.

use lincode_search::meter::{Flow, Meter};

use super::judge::context::Context;
use super::solver_span::SolverSpan;

/// When a solver stops, by the work on the meter.
#[derive(Clone, Copy)]
pub struct Turn {
    pub until: u64,
    /// From this work on, it heeds a request to pause.
    pub heeds_from: u64,
    /// Whether it then pauses the step, and so leaves the rest in its own positions. Otherwise only the turn ends.
    pub pauses: bool,
}

impl Turn {
    /// The turn that ends or pauses the step.
    pub fn last(heeds_from: u64) -> Self {
        Turn { until: u64::MAX, heeds_from, pauses: true }
    }

    /// Whether the solver is to stop, with the step neither ended nor paused.
    #[inline(always)]
    pub fn is_over(&self, meter: &Meter) -> bool {
        meter.work >= self.until || meter.resume.is_pausing && !self.pauses && meter.work >= self.heeds_from
    }
}

/// A way to find the children of a step. It offers them to the judge of the context.
pub trait StepSolver {
    /// Begins a step, and guesses its work, which is infinite if it cannot tell. `best` is the least guess of the solvers
    /// before it. None means that it has ended the step.
    fn begin(&mut self, context: &mut Context, best: f64) -> Flow<Option<f64>>;

    /// The least work at stake for which [`StepSolver::estimate`] is worth calling; infinite if it has no further estimate.
    fn price(&self, _context: &Context) -> f64 {
        f64::INFINITY
    }

    /// Its work, from a sample. Each call may give a closer estimate.
    fn estimate(&mut self, _context: &mut Context) -> Flow<f64> {
        Ok(f64::INFINITY)
    }

    /// An estimate from a wider sample, if it can make one within the `allowance` of work.
    fn estimate_again(&mut self, _context: &mut Context, _allowance: u64) -> Option<f64> {
        None
    }

    /// The e for which a parent's group of order g may make it g^e times quicker than its estimate.
    fn use_of_group(&self, context: &Context) -> f64;

    /// Whether it can stop and go on. If not, it has either no turn or the last.
    fn takes_turns(&self) -> bool {
        true
    }

    /// Goes on with the step, and says whether it has ended or paused it.
    fn search(&mut self, context: &mut Context, turn: Turn) -> Flow<bool>;

    /// Does the whole step, or the `span` of it that its own pause has left, with no other solver begun. False if it
    /// does not apply.
    fn solve_alone(&mut self, context: &mut Context, span: Option<SolverSpan>) -> Flow<bool>;
}
