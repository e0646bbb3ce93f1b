//! One step of lengthening, for any field and length.
//!
//! A child *splits* the multiplicity of each point P of the parent into *portions*, the multiplicities of the q points
//! (P | a), and has a new point (0 | 1) of multiplicity r. Its *new words* are those outside the parent. A *prefix* is
//! the splits of the first few points.
//!
//! A solver (`backtrack`, `syndrome` or `lattice`) finds the splits whose weights may be allowed. The `judge` keeps
//! those that meet the problem, are least in their orbits, and win by the parent rule.
//!
//! That rule picks a point of the child by four *keys*: (1) least multiplicity, (2) least weight enumerator of the
//! shortened code, (3) colour refinement, (4) canonical labelling. A *rival* is a point that still ties with the new
//! one.

mod action;
mod attempts;
mod backtrack;
mod chain;
mod checks;
mod choice;
mod congruence;
mod cosets;
mod dual;
mod elements;
mod judge;
mod lattice;
mod packing;
mod parent;
mod portion;
mod primal;
mod pruning_stats;
mod reservoir;
mod solver_cache;
mod solver_span;
mod subspaces;
mod symmetry;
mod syndrome;
mod tail;
mod window;
mod zeros;

use lincode_core::costs::general;
use lincode_core::simd::Isa;
use lincode_core::{Condition, Error, Problem, Result, Systematic, dispatch, weights};

use self::attempts::BacktrackingAttempts;
use self::backtrack::Backtrack;
pub use self::backtrack::Forecast;
use self::choice::{Choice, choose};
use self::cosets::FarCosets;
use self::judge::{Context, Judge};
use self::solver_cache::SolverCache;
use self::solver_span::SolverSpan;
use self::syndrome::Syndromes;
use crate::descriptor::Solver;
use crate::lengthening::job::Job;
use crate::lengthening::targets::Targets;
use lincode_search::children::Children;
use lincode_search::meter::{Flow, Meter};

/// The conditions that the judge tests. A solver may offer children that break them, so all three solvers honour the
/// same conditions.
const HONOURED: [Condition; 9] = [
    Condition::Distance,
    Condition::Evenness,
    Condition::Weights,
    Condition::Limit,
    Condition::SelfOrthogonality,
    Condition::Projectivity,
    Condition::Multiplicity,
    Condition::DualDistance,
    Condition::Completeness,
];

/// Refuses a problem with any other condition.
pub fn check(problem: &Problem) -> Result<()> {
    match problem.conditions().into_iter().find(|condition| !HONOURED.contains(condition)) {
        Some(other) => {
            Err(Error::Invalid(format!("one search by lengthening cannot honour the condition {other:?}")))
        }
        None => Ok(()),
    }
}

pub struct General {
    isa: Isa,
    /// Whether the judge holds the current parent.
    loaded: bool,
    judge: Judge,
    backtrack: Backtrack,
    cosets: FarCosets,
    syndromes: Syndromes,
    solver_cache: SolverCache,
}

impl General {
    pub fn new(targets: &Targets, isa: Isa) -> Self {
        let (backtrack, cosets, syndromes, solver_cache) = Default::default();
        General { isa, loaded: false, judge: Judge::new(targets), backtrack, cosets, syndromes, solver_cache }
    }

    /// Must precede the steps from another parent.
    pub fn forget_parent(&mut self) {
        self.loaded = false;
    }

    #[inline]
    fn load(&mut self, parent: &Systematic, meter: &mut Meter) -> Flow {
        if !std::mem::replace(&mut self.loaded, true) {
            self.backtrack.forget_parent();
            dispatch!(self.isa, s => self.judge.load(s, parent, meter))?;
        }
        Ok(())
    }

    /// What a probe of backtracking says about the job.
    pub fn forecast(&mut self, job: Job, meter: &mut Meter) -> Flow<Forecast> {
        let Job { parent, demand, part, certificate } = job;
        weights::check_size(parent.field(), parent.n(), parent.k())?;
        if parent::is_on_dual(parent) {
            return Ok(Forecast::NOTHING);
        }
        self.load(parent, meter)?;
        let mut context =
            Context { judge: &mut self.judge, demand, part, part_depth: usize::MAX, certificate, meter };
        dispatch!(self.isa, s => match context.begin() && self.backtrack.prepare(s, &mut context)? {
            true => self.backtrack.probe(s, &mut context),
            false => Ok(Forecast::NOTHING),
        })
    }

    /// Adds the children that meet the job's demand to `output`.
    pub fn step(
        &mut self,
        job: Job,
        forced: Option<Solver>,
        output: &mut Children,
        meter: &mut Meter,
    ) -> Flow {
        let Job { parent, demand, part, certificate } = job;
        // If an end of the span lies among the children with this r, only the solver that made that position can resume
        // it.
        let resumed =
            if meter.resume.is_within_branch { SolverSpan::resumed(&meter.resume, demand.r)? } else { None };
        meter.resume.is_within_branch &= resumed.is_none();
        let forced = match &resumed {
            Some(solver_span) if solver_span.prefix[1] == solver_span::SYNDROME => Some(Solver::Syndrome),
            Some(_) => Some(Solver::Lattice),
            None if meter.resume.is_within_branch => Some(Solver::Congruence),
            None => forced,
        };
        let h = &self.judge.hereditary;
        weights::check_size(parent.field(), parent.n(), parent.k())?;
        // The table knows the minimum distance and binary parity, but no other divisibility.
        let informed = h.repetition == 1 && h.modulus <= if parent.field().q() == 2 { 2 } else { 1 };
        let table =
            cosets::cost(parent, h, demand.r).filter(|_| informed || forced == Some(Solver::Syndrome));
        // The table of cosets is made first if it costs less than preparing the parent and probing its tree. If it has
        // no far coset, that work is saved.
        let size = |dimension| parent.field().size(dimension).unwrap_or(u64::MAX) as f64;
        let preparing = general::preparing(parent.n() as f64, size(parent.k()), size(parent.redundancy()));
        let table_first = parent::is_on_dual(parent)
            || table.is_some_and(|cost| {
                forced.map_or(cost < preparing && part.count == 1, |solver| solver == Solver::Syndrome)
            });
        if resumed.is_some() && table_first != (forced == Some(Solver::Syndrome)) {
            return Err(solver_span::foreign().into());
        } else if table_first {
            self.cosets.find(self.isa, parent, h, demand, meter)?;
            if self.cosets.far.is_empty() {
                return Ok(());
            }
        }
        self.load(parent, meter)?;
        let part_depth = if part.count == 1 || self.judge.is_frozen { usize::MAX } else { part.depth.into() };
        let mut context = Context { judge: &mut self.judge, demand, part, part_depth, certificate, meter };
        let (backtrack, cosets, syndromes) = (&mut self.backtrack, &mut self.cosets, &mut self.syndromes);
        if context.begin() {
            dispatch!(self.isa, s => {
                let choice = match &resumed {
                    _ if table_first => Choice::Syndrome,
                    Some(solver_span) => return lattice::resume(s, solver_span, &mut context),
                    None => choose(s, &mut context, (backtrack, &mut self.solver_cache), table, forced)?,
                };
                match choice {
                    Choice::Done => Ok(()),
                    Choice::Syndrome => {
                        if !table_first {
                            cosets.find(self.isa, parent, &context.judge.hereditary, demand, context.meter)?;
                        }
                        syndromes.solve(s, &cosets.far, resumed, &mut context)
                    }
                    Choice::Congruence => backtrack.solve_or_pause(s, &mut context),
                    Choice::Lattice { mut lattice, backtracking } => {
                        let attempts = BacktrackingAttempts::new(backtrack, backtracking, &mut lattice, &context);
                        lattice::solve(s, &mut lattice, attempts, &mut context)?;
                        if let Some(experience) = lattice.into_experience() {
                            self.solver_cache.of(&context).experience = experience;
                        }
                        Ok(())
                    }
                }
            })?;
        }
        self.judge.deliver(demand.r, output);
        Ok(())
    }
}
