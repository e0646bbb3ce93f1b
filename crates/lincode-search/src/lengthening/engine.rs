//! One step of lengthening.

use std::sync::Arc;

use lincode_core::simd::Isa;
use lincode_core::{Problem, Result, Systematic};
use lincode_tree::{Family, Growth, RULE_VERSION};

use super::binary::Binary;
use super::general::General;
use super::job::{Job, Solver};
use super::targets::Targets;
use crate::brood::Brood;
use crate::meter::{Flow, Meter};
use crate::route::{Grower, Step};

pub struct Lengthening {
    targets: Arc<Targets>,
    solver: Option<Solver>,
    isa: Isa,
    binary: Binary,
    general: General,
}

impl Lengthening {
    /// A `solver` is used wherever it applies, in place of the one of least estimated cost.
    pub fn new(targets: Arc<Targets>, solver: Option<Solver>) -> Self {
        let isa = Isa::default();
        Lengthening {
            binary: Binary::new(&targets),
            general: General::new(&targets, isa),
            targets,
            solver,
            isa,
        }
    }
}

/// Whether the binary engine finds some of the longest codes of `problem`, which are by far the most.
pub fn has_tables(problem: &Problem) -> bool {
    let Ok(targets) = Targets::new(problem, RULE_VERSION) else { return false };
    let (binary, longest) = (Binary::new(&targets), targets.wanted_cells().map(|(n, _)| n).max());
    targets.wanted_cells().any(|(n, k)| Some(n) == longest && binary.covers(n - 1, k - 1))
}

impl Grower for Lengthening {
    fn roots(&self) -> Vec<Systematic> {
        vec![Systematic::empty(self.targets.problem.field())]
    }

    fn is_parent(&self, code: &Systematic) -> Result<bool> {
        self.targets.is_parent(&code.to_code())
    }

    fn step(&mut self, step: Step, brood: &mut Brood, meter: &mut Meter) -> Flow {
        let Step { parent, birth, part, mut ledger } = step;
        let (n, k) = (parent.n(), parent.k());
        // Key 1: the new point has the child's least multiplicity, and splitting never raises one.
        let least = match birth {
            Some(Growth::Row { r }) => r,
            _ => {
                parent.to_code().points().iter().map(|point| point.columns.len()).min().unwrap_or(usize::MAX)
            }
        };
        self.general.forget_parent();
        for r in 1..=least.min(self.targets.longest().saturating_sub(n)) {
            let Some(demand) = self.targets.demand(n + r, k + 1, r) else { continue };
            if !meter.bookmark.enters(r as u32, meter.work) {
                continue;
            }
            let ledger = ledger.as_mut().filter(|_| demand.wanted.is_some());
            let job = Job {
                parent,
                demand: &demand,
                part,
                ledger: ledger.map(|ledger| ledger.page((n + r, k + 1))),
            };
            // The two engines break ties differently. Which one judges a child depends on the
            // child's n, k and r alone, so all its possible parents apply one rule.
            if r == 1 && self.solver.is_none() && self.binary.scope.covers(n, k) {
                // All its children have one position.
                if meter.bookmark.span.holds(&[1]) {
                    self.binary.step(self.isa, job, brood, meter)?;
                }
            } else {
                self.general.step(job, self.solver, brood, meter)?;
            }
        }
        Ok(())
    }

    /// A child's position is r, and then its portions.
    fn has_positions(&self) -> bool {
        true
    }

    fn is_fertile(&self, family: &Family) -> bool {
        let (n, k) = family.member_cell();
        self.targets.is_extendable(n, k, n - family.parent.n())
    }

    fn fork(&self) -> Box<dyn Grower> {
        Box::new(Lengthening::new(self.targets.clone(), self.solver))
    }
}
