//! One step of lengthening, for any field and length.
//!
//! A child *splits* the multiplicity of each point P of the parent into *portions*, the multiplicities of the q points
//! (P | a), and has a new point (0 | 1) of multiplicity r. Its *new words* are those outside the parent. A *prefix* is
//! the splits of the first few points.
//!
//! A solver (`backtrack`, `syndrome` or `lattice`) finds the splits whose weights may be allowed, and the `portfolio`
//! says which solver. The `judge` keeps those that meet the problem, are least in their orbits, and win by the parent rule.
//!
//! That rule picks a point of the child by four *keys*: (1) least multiplicity, (2) least weight enumerator of the
//! shortened code, (3) colour refinement, (4) canonical labelling. A *rival* is a point that still ties with the new
//! one.

mod action;
mod backtrack;
mod chain;
mod checks;
mod congruence;
mod cosets;
mod dual;
mod elements;
mod enumeration;
mod judge;
mod lattice;
mod packing;
mod parent;
mod portfolio;
mod portion;
mod primal;
mod pruning_stats;
mod reservoir;
mod solver_span;
mod step_solver;
mod subspaces;
mod symmetry;
mod syndrome;
mod tail;
mod window;
mod zeros;

use lincode_core::simd::Isa;
use lincode_core::{Condition, Error, Problem, Result, weights};
use lincode_search::children::Children;
use lincode_search::meter::{Flow, Meter};

pub use self::backtrack::Forecast;
use self::judge::Judge;
use self::judge::context::Context;
use self::portfolio::Portfolio;
use crate::descriptor::Solver;
use crate::lengthening::job::Job;
use crate::lengthening::targets::Targets;

/// The conditions that the judge tests. A solver may offer children that break them, so all three solvers honour the
/// same conditions.
const HONOURED: [Condition; 10] = [
    Condition::Distance,
    Condition::Evenness,
    Condition::Weights,
    Condition::Limit,
    Condition::SelfOrthogonality,
    Condition::Projectivity,
    Condition::Multiplicity,
    Condition::DualDistance,
    Condition::Completeness,
    Condition::Sieve,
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
    judge: Judge,
    portfolio: Portfolio,
}

impl General {
    pub fn new(targets: &Targets, isa: Isa) -> Self {
        General { isa, judge: Judge::new(targets), portfolio: Portfolio::default() }
    }

    /// Must precede the steps from another parent.
    pub fn forget_parent(&mut self) {
        self.judge.is_loaded = false;
        self.portfolio.backtracking.forget_parent();
    }

    /// What a probe of backtracking says about the job.
    pub fn forecast(&mut self, job: Job, meter: &mut Meter) -> Flow<Forecast> {
        weights::check_size(job.parent.field(), job.parent.n(), job.parent.k())?;
        self.portfolio.backtracking.forecast(&mut Context::new(self.isa, job, &mut self.judge, meter))
    }

    /// Adds the children that meet the job's demand to `output`.
    pub fn step(
        &mut self,
        job: Job,
        forced: Option<Solver>,
        output: &mut Children,
        meter: &mut Meter,
    ) -> Flow {
        weights::check_size(job.parent.field(), job.parent.n(), job.parent.k())?;
        let r = job.demand.r;
        let solver =
            self.portfolio.solve(&mut Context::new(self.isa, job, &mut self.judge, meter), forced)?;
        meter.note_solver(solver.name());
        self.judge.deliver(r, output);
        Ok(())
    }
}
