//! One step in progress, as its solvers see it.

use lincode_core::costs::general;
use lincode_core::simd::Isa;
use lincode_core::{Systematic, dispatch};
use lincode_search::children::Unsorted;
use lincode_search::meter::{Flow, Meter};
use lincode_search::sums::{CellSums, Terms};
use lincode_tree::Part;

use super::Judge;
use crate::lengthening::general::window::Window;
use crate::lengthening::job::Job;
use crate::lengthening::targets::Demand;

/// The length and the dimension of a parent, and the multiplicity of the new point. Steps that agree in these are much alike.
pub type Kind = (usize, usize, usize);

/// The children that one solver has found in a step, and their terms in the certificate.
#[derive(Default)]
pub struct Findings {
    kept: [Unsorted; 2],
    terms: Terms,
}

pub struct Context<'a, 'visitor> {
    pub isa: Isa,
    pub code: &'a Systematic,
    /// It holds the parent once [`Context::begin`] has been called.
    pub judge: &'a mut Judge,
    pub demand: &'a Demand,
    pub part: Part,
    /// A child belongs to a part by the splits of this many points.
    pub part_depth: usize,
    pub certificate: Option<&'a mut CellSums>,
    pub meter: &'a mut Meter<'visitor>,
    /// None if the solvers must not go by what earlier steps have shown.
    pub kind: Option<Kind>,
    /// What [`Context::begin`] has found, once it has been called.
    is_feasible: Option<bool>,
    /// The numbers of the certificate's terms before the step.
    terms_at_start: [[usize; 2]; 2],
}

impl<'a, 'visitor> Context<'a, 'visitor> {
    #[inline]
    pub fn new(isa: Isa, job: Job<'a>, judge: &'a mut Judge, meter: &'a mut Meter<'visitor>) -> Self {
        let Job { parent: code, demand, part, certificate } = job;
        let mut context = Context {
            isa,
            code,
            judge,
            demand,
            part,
            part_depth: if part.count == 1 { usize::MAX } else { part.depth.into() },
            terms_at_start: certificate.as_deref().map(CellSums::lengths).unwrap_or_default(),
            certificate,
            meter,
            kind: (part.count == 1).then_some((code.n(), code.k(), demand.r)),
            is_feasible: None,
        };
        context.forget_findings();
        context
    }

    /// Loads the parent into the judge. False if the moments of the weights rule out every child.
    #[inline]
    pub fn begin(&mut self) -> Flow<bool> {
        if let Some(is_feasible) = self.is_feasible {
            return Ok(is_feasible);
        }
        let judge = &mut *self.judge;
        if !std::mem::replace(&mut judge.is_loaded, true) {
            dispatch!(self.isa, s => judge.load(s, self.code, self.meter))?;
        }
        self.meter.work += general::begin_step(judge.parent.point_count());
        let window = Window::new(&judge.parent, &judge.hereditary, self.demand);
        Ok(*self.is_feasible.insert(window.map(|window| judge.window = window).is_some()))
    }

    pub fn has_begun(&self) -> bool {
        self.is_feasible.is_some()
    }

    /// Forgets the children kept so far, and their terms in the certificate.
    #[inline]
    pub fn forget_findings(&mut self) {
        self.judge.kept.iter_mut().for_each(|kept| (kept.count, _) = (0, kept.digits.clear()));
        self.certificate.iter_mut().for_each(|cell_sums| cell_sums.truncate(self.terms_at_start));
    }

    /// Returns the children kept so far, and goes on with the `others` in their place.
    pub fn exchange_findings(&mut self, others: Findings) -> Findings {
        let exchange = |cell_sums: &mut CellSums| cell_sums.exchange(self.terms_at_start, others.terms);
        let terms = self.certificate.as_deref_mut().map(exchange).unwrap_or_default();
        Findings { kept: std::mem::replace(&mut self.judge.kept, others.kept), terms }
    }
}
