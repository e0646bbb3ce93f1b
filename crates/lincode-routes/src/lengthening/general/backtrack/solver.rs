//! Backtracking as one of the solvers of the portfolio.

use lincode_core::costs::{general, portfolio as costs};
use lincode_core::dispatch;
use lincode_search::meter::Flow;
use rustc_hash::FxHashSet;

use super::{Backtrack, Forecast};
use crate::lengthening::general::judge::context::{Context, Kind};
use crate::lengthening::general::parent;
use crate::lengthening::general::solver_span::SolverSpan;
use crate::lengthening::general::step_solver::{StepSolver, Turn};

/// How far the estimates of the present step have come.
#[derive(Clone, Copy, Default, PartialEq)]
enum Progress {
    /// It has a guess, and has searched only for its trial.
    #[default]
    Guessed,
    /// It has searched on as the last estimate for such a step advised.
    Searched,
    /// It has this estimate without looking ahead.
    Probed(f64),
    Complete,
}

#[derive(Default)]
pub struct Backtracking {
    tree: Backtrack,
    progress: Progress,
    /// Whether an earlier solver has made a guess at the present step.
    faces_guess: bool,
    /// The kinds of steps in which the last estimate favoured looking ahead.
    looks_ahead: FxHashSet<Kind>,
}

/// The work of one probe.
fn probing(context: &Context) -> f64 {
    general::probe(context.judge.parent.point_count(), context.code.field().q()) as f64
}

impl Backtracking {
    pub fn forget_parent(&mut self) {
        self.tree.forget_parent();
    }

    /// Sets up the step; false if it has no solution.
    fn prepare(&mut self, context: &mut Context) -> Flow<bool> {
        Ok(context.begin()? && dispatch!(context.isa, s => self.tree.prepare(s, context))?)
    }

    pub fn forecast(&mut self, context: &mut Context) -> Flow<Forecast> {
        if parent::is_on_dual(context.code) || !self.prepare(context)? {
            return Ok(Forecast::NOTHING);
        }
        self.probe(context)
    }

    fn probe(&mut self, context: &mut Context) -> Flow<Forecast> {
        dispatch!(context.isa, s => self.tree.probe(s, context))
    }

    fn look_ahead(&mut self, context: &mut Context) {
        dispatch!(context.isa, s => self.tree.look_ahead(s, context));
    }
}

impl StepSolver for Backtracking {
    /// Searches for a short while, as most steps end before an estimate would have been worth making.
    fn begin(&mut self, context: &mut Context, best: f64) -> Flow<Option<f64>> {
        let (code, parts) = (context.code, f64::from(context.part.count));
        let size = |dimension| code.field().size(dimension).unwrap_or(u64::MAX) as f64;
        if parts == 1.0 && best < general::preparing(code.n() as f64, size(code.k()), size(code.redundancy()))
        {
            return Ok(Some(f64::INFINITY));
        } else if !self.prepare(context)? {
            return Ok(None);
        }
        let (crude, probing) = (self.tree.crude_cost(context), probing(context));
        let is_promising = !context.judge.parent.follows_flag || crude < costs::promising() * probing;
        let trial = probing * if is_promising { costs::long_trial() } else { costs::short_trial() };
        let trial = trial.min(best / costs::lead() as f64);
        (self.progress, self.faces_guess) = (Progress::Guessed, best.is_finite());
        if best < crude && best <= costs::short_step() {
            return Ok(Some(crude));
        }
        let turn = Turn { until: context.meter.work + trial as u64, heeds_from: u64::MAX, pauses: false };
        Ok((!self.tree.search(context, turn)?).then_some((crude / parts).max(2.0 * trial)))
    }

    /// Over GF(2), bounds and looking ahead prune least, and a probe seldom beats the sample of a quick lattice. A mere
    /// guess of another solver is always worth a probe.
    fn price(&self, context: &Context) -> f64 {
        let is_unlikely = context.code.field().q() == 2 && !self.faces_guess;
        let probes = match self.progress {
            Progress::Complete => f64::INFINITY,
            Progress::Probed(_) => costs::worth_looking_ahead(),
            _ if is_unlikely => costs::worth_binary_probe(),
            _ => 1.0,
        };
        probes * probing(context)
    }

    /// The second estimate decides whether to look ahead. Only backtracking divides its work among the parts of a step.
    fn estimate(&mut self, context: &mut Context) -> Flow<f64> {
        let parts = f64::from(context.part.count);
        let Progress::Probed(mut work) = self.progress else {
            self.tree.packing.switch_off();
            let tabulated = self.tree.blocking(context).map_or(f64::INFINITY, |blocking| blocking.cost);
            let is_short = tabulated < costs::worth_looking_ahead() * probing(context);
            let work = if is_short { tabulated } else { self.probe(context)?.cost.min(tabulated) } / parts;
            context.kind.inspect(|kind| _ = self.looks_ahead.remove(kind));
            self.progress = Progress::Probed(work);
            return Ok(work);
        };
        self.progress = Progress::Complete;
        self.look_ahead(context);
        if self.tree.packing.is_on() {
            let ahead = self.probe(context)?.cost / parts;
            if ahead < work {
                work = ahead;
                self.looks_ahead.extend(context.kind);
            } else {
                self.tree.packing.switch_off();
            }
        }
        Ok(work)
    }

    fn use_of_group(&self, _: &Context) -> f64 {
        1.0
    }

    fn search(&mut self, context: &mut Context, turn: Turn) -> Flow<bool> {
        if self.progress == Progress::Guessed {
            self.progress = Progress::Searched;
            if context.kind.is_some_and(|kind| self.looks_ahead.contains(&kind)) {
                self.look_ahead(context);
            }
        }
        self.tree.search(context, turn)
    }

    fn solve_alone(&mut self, context: &mut Context, _: Option<SolverSpan>) -> Flow<bool> {
        if parent::is_on_dual(context.code) {
            return Ok(false);
        } else if self.prepare(context)? {
            self.look_ahead(context);
            self.tree.search(context, Turn::last(context.meter.resume.earliest_pause(context.meter.work)))?;
        }
        Ok(true)
    }
}
