//! The depth-first search.

use std::ops::ControlFlow;
use std::sync::Arc;

use lincode_bounds::Effort;
use lincode_core::simd::Isa;
use lincode_core::{Problem, Result, Systematic};

use crate::binary::Binary;
use crate::brood::Brood;
use crate::certificate::{Ledger, Page};
use crate::general::General;
use crate::meter::{Flow, Meter, Stop};
use crate::sharpen::sharpen;
use crate::targets::{Demand, Targets};
use crate::{Certificate, Visitor};

/// A way to find the cosets that lengthen a parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Solver {
    Syndrome,
    Congruence,
    Lattice,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Keep the sums of the [`Certificate`].
    pub certify: bool,
    /// Use this solver wherever it applies, and not the one of least estimated cost.
    pub solver: Option<Solver>,
}

/// One of `count` disjoint shares of a parent's children, with all that descends from them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    pub index: u32,
    pub count: u32,
}

impl Part {
    pub const WHOLE: Part = Part { index: 0, count: 1 };

    /// Whether the children with this key belong to the part.
    #[inline]
    pub(crate) fn holds(self, key: u64) -> bool {
        self.count <= 1 || lincode_core::mix(key) % u64::from(self.count) == u64::from(self.index)
    }
}

/// One step to be done by an engine.
pub(crate) struct Job<'a> {
    pub parent: &'a Systematic,
    pub demand: &'a Demand,
    pub part: Part,
    pub ledger: Option<&'a mut Page>,
}

/// One thread's search. Cloning is cheap, and gives a search with no work or certificate yet.
pub struct Search {
    targets: Arc<Targets>,
    options: Options,
    isa: Isa,
    binary: Box<Binary>,
    general: Box<General>,
    ledger: Ledger,
    /// Spare memory for the levels of the walk.
    levels: Vec<(Brood, Systematic)>,
    work: u64,
    work_limit: Option<u64>,
}

impl Clone for Search {
    fn clone(&self) -> Self {
        Search { work_limit: self.work_limit, ..Search::with(self.targets.clone(), self.options, self.isa) }
    }
}

impl Search {
    /// Fails if the problem is past a limit.
    pub fn new(problem: &Problem, options: Options) -> Result<Self> {
        let isa = Isa::chosen()?;
        Ok(Search::with(sharpen(Targets::new(problem)?, Effort::High, isa), options, isa))
    }

    pub(crate) fn with(targets: Arc<Targets>, options: Options, isa: Isa) -> Self {
        let (binary, general) = (Box::new(Binary::new(&targets)), Box::new(General::new(&targets, isa)));
        let (ledger, levels) = Default::default();
        Search { targets, options, isa, binary, general, ledger, levels, work: 0, work_limit: None }
    }

    /// Whether `code` meets the conditions that every ancestor of a wanted code meets, with room left
    /// to lengthen it. Parents from elsewhere must pass this before they go to [`Search::lengthen`].
    pub fn is_parent(&self, code: &Systematic) -> Result<bool> {
        self.targets.is_parent(&code.to_code())
    }

    /// Reports the descendants of `parent` in `part`; from [`Systematic::empty`], that is every class.
    /// `Break` means that the visitor ended the search. Fails on reaching a code past a limit.
    pub fn lengthen(
        &mut self,
        parent: &Systematic,
        part: Part,
        visitor: &mut dyn Visitor,
    ) -> Result<ControlFlow<()>> {
        let least = parent.to_code().points().iter().map(|point| point.columns.len()).min();
        let mut meter = Meter::new(self.work_limit, visitor);
        let flow = self.descend(parent, least.unwrap_or(usize::MAX), part, &mut meter);
        self.work += meter.work;
        match flow {
            Ok(()) => Ok(ControlFlow::Continue(())),
            Err(Stop::Asked) => Ok(ControlFlow::Break(())),
            Err(Stop::Failed(error)) => Err(*error),
        }
    }

    /// Lengthens `parent`, whose least multiplicity is `least`, and then its children.
    fn descend(&mut self, parent: &Systematic, least: usize, part: Part, meter: &mut Meter) -> Flow {
        let spare = || (Brood::default(), Systematic::empty(parent.field()));
        let (mut brood, mut child) = self.levels.pop().unwrap_or_else(spare);
        brood.clear();
        self.step(parent, least, part, &mut brood, meter)?;
        for family in brood.families(parent) {
            if meter.visitor.family(&family).is_break() {
                return Err(Stop::Asked);
            }
            if self.targets.is_extendable(family.n(), family.k(), family.r) {
                for i in 0..family.count() {
                    family.child_into(i, &mut child);
                    if meter.visitor.descend(&child) {
                        self.descend(&child, family.r, Part::WHOLE, meter)?;
                    }
                }
            }
        }
        self.levels.push((brood, child));
        Ok(())
    }

    fn step(
        &mut self,
        parent: &Systematic,
        least: usize,
        part: Part,
        brood: &mut Brood,
        meter: &mut Meter,
    ) -> Flow {
        let (n, k) = (parent.n(), parent.k());
        self.general.forget_parent();
        // Key 1: the new point has the child's least multiplicity, and splitting never raises one.
        for r in 1..=least.min(self.targets.longest().saturating_sub(n)) {
            let Some(demand) = self.targets.demand(n + r, k + 1, r) else { continue };
            let job = Job {
                parent,
                demand: &demand,
                part,
                ledger: (self.options.certify && demand.wanted.is_some())
                    .then(|| self.ledger.page((n + r, k + 1))),
            };
            // The two engines break ties differently. Which one judges a child depends on the
            // child's n, k and r alone, so all its possible parents apply one rule.
            if r == 1 && self.options.solver.is_none() && self.binary.covers(n, k) {
                self.binary.step(self.isa, job, brood, meter)?;
            } else {
                self.general.step(job, self.options.solver, brood, meter)?;
            }
        }
        Ok(())
    }

    /// The work done so far, in units of roughly a nanosecond. It is counted, not timed, so it is the
    /// same on every machine.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Makes each later [`Search::lengthen`] give up with `Break` once it has done this much work.
    pub fn set_work_limit(&mut self, limit: Option<u64>) {
        self.work_limit = limit;
    }

    /// The sums gathered since the last call; empty unless [`Options::certify`] is set.
    pub fn take_certificate(&mut self) -> Certificate {
        self.ledger.take()
    }
}
