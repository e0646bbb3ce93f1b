//! Choosing among the solvers of one step, and sharing its work among them.
//!
//! 1. Each solver makes a guess at its work that costs little. Most steps end here.
//! 2. The solver that was chosen for the last such steps searches, until they have taken a multiple of the work of choosing.
//! 3. Each solver whose estimate is worth its price makes one, the cheapest first. The one of least estimate *leads*.
//! 4. The leader searches in turns of doubling length. Estimates can be far off, and ignore the parent's group. So each
//!    *rival* that might have ended the step with a fraction of the leader's work gets that much. An estimate that the
//!    search has refuted is replaced by a multiple of the work so far.
//!
//! No class is lost or doubled, whatever the estimates. Each solver covers the whole step by itself, and goes on where
//! its last turn ended. Its children are kept apart from those of the others, and count only if it ends or pauses the step.

use lincode_core::costs::portfolio as costs;
use lincode_search::meter::Flow;
use rustc_hash::FxHashMap;

use super::backtrack::Backtracking;
use super::judge::context::{Context, Findings, Kind};
use super::lattice::LatticeSolver;
use super::solver_span::{self, SolverSpan};
use super::step_solver::{StepSolver, Turn};
use super::syndrome::Syndromes;
use crate::descriptor::Solver;

/// In the order in which they guess.
const SOLVERS: [Solver; 3] = [Solver::Syndrome, Solver::Congruence, Solver::Lattice];

/// What is known of one solver in the present step.
#[derive(Clone, Copy, Default)]
struct Standing {
    work: f64,
    spent: u64,
    /// Whether its search has taken far more than its estimate.
    is_refuted: bool,
}

/// The solver that was chosen last for one kind of step.
#[derive(Clone, Copy)]
struct Favourite {
    solver: Solver,
    /// The work at which a rival would be worth considering.
    rival: f64,
    /// The work that such steps may still take before the next choice, and its multiple of the work of the last choice.
    credit: f64,
    multiple: f64,
}

#[derive(Default)]
pub struct Portfolio {
    syndromes: Syndromes,
    pub backtracking: Backtracking,
    lattice: LatticeSolver,
    standings: [Standing; 3],
    /// The solver whose children the judge holds, and those of the others.
    searching: usize,
    findings: [Findings; 3],
    favourites: FxHashMap<Kind, Favourite>,
}

impl Portfolio {
    #[inline]
    fn solver(&mut self, solver: Solver) -> &mut dyn StepSolver {
        match solver {
            Solver::Syndrome => &mut self.syndromes,
            Solver::Congruence => &mut self.backtracking,
            Solver::Lattice => &mut self.lattice,
        }
    }

    /// Offers the children of the step to the judge, by the `forced` solver if that applies. Returns the solver that
    /// found them.
    #[inline]
    pub fn solve(&mut self, context: &mut Context, forced: Option<Solver>) -> Flow<Solver> {
        // Only the solver that made a position can resume from it.
        let is_resumed = context.meter.resume.is_within_branch;
        if is_resumed && let Some(span) = SolverSpan::resumed(&context.meter.resume, context.demand.r)? {
            context.meter.resume.is_within_branch = false;
            let solver = span.solver();
            let applies = self.solver(solver).solve_alone(context, Some(span))?;
            return if applies { Ok(solver) } else { Err(solver_span::foreign().into()) };
        }
        if let Some(first) = if is_resumed { Some(Solver::Congruence) } else { forced } {
            for solver in [first, Solver::Congruence, Solver::Syndrome] {
                if self.solver(solver).solve_alone(context, None)? {
                    return Ok(solver);
                }
            }
            return Ok(first);
        }
        let mut best = f64::INFINITY;
        for solver in SOLVERS {
            let Some(work) = self.solver(solver).begin(context, best)? else { return Ok(solver) };
            self.standings[solver as usize] = Standing { work, ..Standing::default() };
            best = best.min(work);
        }
        if !context.has_begun() {
            let leader = self.leader();
            return self.last_turn(context, leader).map(|()| leader);
        }
        self.share(context).map(|()| SOLVERS[self.searching])
    }

    /// Does a step that the guesses have not ended.
    fn share(&mut self, context: &mut Context) -> Flow {
        (self.searching, self.findings) = (Solver::Congruence as usize, Default::default());
        if self.try_favourite(context)? {
            return Ok(());
        }
        let start = context.meter.work;
        self.make_estimates(context)?;
        self.note_choice(context, (context.meter.work - start) as f64);
        tracing::trace!(
            "a step from {:?} is led by {:?}, of the estimates {:.1e} {:.1e} {:.1e} that took {:.1e}",
            (context.code.n(), context.code.k()),
            self.leader(),
            self.standings[0].work,
            self.standings[1].work,
            self.standings[2].work,
            (context.meter.work - start) as f64
        );
        let heeds_from = context.meter.resume.earliest_pause(context.meter.work);
        let mut length = costs::least_turn();
        loop {
            let leader = self.leader();
            if !self.solver(leader).takes_turns() || self.least_of_rivals(context, leader).is_infinite() {
                self.switch(context, leader);
                return self.solver(leader).search(context, Turn::last(heeds_from)).map(drop);
            }
            if self.turn(context, leader, length, heeds_from)? {
                return Ok(());
            } else if context.meter.resume.is_pausing && context.meter.work >= heeds_from {
                return self.pause(context, leader);
            }
            let Standing { work, spent, .. } = self.standings[leader as usize];
            let allowance = (spent.max(work as u64) / costs::lead()).max(costs::least_turn());
            for rival in self.rivals(leader) {
                let Standing { work, spent, .. } = self.standings[rival as usize];
                if work / self.gain_from_group(context, rival, leader)? < allowance as f64
                    && self.turn(context, rival, allowance.saturating_sub(spent), heeds_from)?
                {
                    return Ok(());
                }
            }
            length = spent.max((2 * costs::lead()).saturating_mul(allowance).saturating_sub(spent));
            self.make_estimates(context)?;
        }
    }

    fn leader(&self) -> Solver {
        let work = |solver: &Solver| self.standings[*solver as usize].work;
        SOLVERS.into_iter().min_by(|a, b| work(a).total_cmp(&work(b))).unwrap_or(Solver::Congruence)
    }

    /// The other solvers that can take turns, and have a guess or an estimate.
    fn rivals(&mut self, leader: Solver) -> Vec<Solver> {
        let is_rival = |&solver: &Solver| {
            solver != leader
                && self.standings[solver as usize].work.is_finite()
                && self.solver(solver).takes_turns()
        };
        SOLVERS.into_iter().filter(is_rival).collect()
    }

    /// The least work at which another solver than the `leader` may be quicker, or is worth an estimate.
    fn least_of_rivals(&mut self, context: &Context, leader: Solver) -> f64 {
        let mut least = f64::INFINITY;
        for solver in SOLVERS.into_iter().filter(|&solver| solver != leader) {
            if self.solver(solver).takes_turns() {
                least =
                    least.min(self.standings[solver as usize].work).min(self.solver(solver).price(context));
            }
        }
        least
    }

    /// Makes the estimates whose price is below the leader's work, as it is foreseen or has been spent.
    fn make_estimates(&mut self, context: &mut Context) -> Flow {
        loop {
            let Standing { work, spent, .. } = self.standings[self.leader() as usize];
            let mut cheapest = (work.max(spent as f64), None);
            for solver in SOLVERS {
                let price = self.solver(solver).price(context);
                if price < cheapest.0 {
                    cheapest = (price, Some(solver));
                }
            }
            let Some(solver) = cheapest.1 else { return Ok(()) };
            self.standings[solver as usize].work = self.solver(solver).estimate(context)?;
        }
    }

    /// The most by which the parent's group may make a `rival` quicker than the `leader`, beyond their estimates.
    fn gain_from_group(&mut self, context: &mut Context, rival: Solver, leader: Solver) -> Flow<f64> {
        let excess = self.solver(rival).use_of_group(context) - self.solver(leader).use_of_group(context);
        Ok(if excess > 0.0 { context.parent_order()?.powf(excess) } else { 1.0 })
    }

    /// Gives the judge the children that `solver` has found so far, in place of those that it holds.
    fn switch(&mut self, context: &mut Context, solver: Solver) {
        if self.searching != solver as usize {
            let own = std::mem::take(&mut self.findings[solver as usize]);
            self.findings[self.searching] = context.exchange_findings(own);
            self.searching = solver as usize;
        }
    }

    /// Lets `solver` search for the work `length`, and says whether that has ended the step.
    fn turn(&mut self, context: &mut Context, solver: Solver, length: u64, heeds_from: u64) -> Flow<bool> {
        self.switch(context, solver);
        let start = context.meter.work;
        let turn = Turn { until: start.saturating_add(length), heeds_from, pauses: false };
        let has_ended = self.solver(solver).search(context, turn)?;
        let standing = &mut self.standings[solver as usize];
        standing.spent += context.meter.work - start;
        standing.is_refuted |= standing.spent as f64 > costs::refuted() * standing.work;
        if standing.is_refuted {
            standing.work = (costs::lead() * standing.spent) as f64;
        }
        Ok(has_ended)
    }

    fn last_turn(&mut self, context: &mut Context, solver: Solver) -> Flow {
        let turn = Turn::last(context.meter.resume.earliest_pause(context.meter.work));
        self.solver(solver).search(context, turn).map(drop)
    }

    /// A pause commits the rest of the step to one solver. So the choice is made again first, from a wider sample, and
    /// with half of what the parent's group may gain, on a logarithmic scale.
    fn pause(&mut self, context: &mut Context, leader: Solver) -> Flow {
        let (Standing { work, spent, is_refuted }, rivals) =
            (self.standings[leader as usize], self.rivals(leader));
        let allowance = if rivals.is_empty() || is_refuted { 0 } else { spent / costs::lead() };
        let again = self.solver(leader).estimate_again(context, allowance);
        let work = again.filter(|_| !is_refuted).unwrap_or(work);
        let mut best = (work.max(spent as f64), leader);
        for rival in rivals {
            let work =
                self.standings[rival as usize].work / self.gain_from_group(context, rival, leader)?.sqrt();
            best = if work < best.0 { (work, rival) } else { best };
        }
        self.switch(context, best.1);
        let heeds_from = context.meter.work + if best.1 == leader { 0 } else { costs::least_turn() };
        self.solver(best.1).search(context, Turn::last(heeds_from)).map(drop)
    }

    /// Lets the favourite search while it has credit, and says whether that has ended the step.
    fn try_favourite(&mut self, context: &mut Context) -> Flow<bool> {
        let known = context.kind.and_then(|kind| Some((kind, *self.favourites.get(&kind)?)));
        let Some((kind, favourite)) = known.filter(|known| known.1.credit > 0.0) else { return Ok(false) };
        let start = context.meter.work;
        let heeds_from = context.meter.resume.earliest_pause(start);
        let has_ended =
            self.turn(context, favourite.solver, favourite.credit.min(favourite.rival) as u64, heeds_from)?;
        let credit = favourite.credit - (context.meter.work - start) as f64;
        self.favourites.insert(kind, Favourite { credit, ..favourite });
        Ok(has_ended)
    }

    /// Makes the leader the favourite, after a choice that took this `work`. It has credit only if it was the favourite
    /// before, and more with each repetition.
    fn note_choice(&mut self, context: &Context, work: f64) {
        let (Some(kind), solver) = (context.kind, self.leader()) else { return };
        let earlier = self.favourites.get(&kind).filter(|earlier| earlier.solver == solver);
        let raised = |earlier: &Favourite| {
            (2.0 * earlier.multiple).max(costs::least_credit()).min(costs::most_credit())
        };
        let (multiple, rival) = (earlier.map_or(0.0, raised), self.least_of_rivals(context, solver));
        self.favourites.insert(kind, Favourite { solver, rival, credit: multiple * work, multiple });
    }
}
