//! The solver of one step, and its choice of stages.

use std::ops::ControlFlow;

use crate::Step;
use crate::kernel::Kernel;
use crate::model::Model;
use crate::sample::Sample;
use crate::search::Search;
use crate::stage::Stage;
use crate::translations::Translations;
use crate::visit::Visit;

/// The width of the widest sample.
const MAX_WIDTH: u64 = 32;

/// How the search is cut into stages.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    /// The first stage takes this many layers, and each later one a single layer.
    pub first: usize,
    /// Whether the stages' bases are reduced, or stay triangular.
    pub reduced: bool,
}

struct Plan {
    stages: Vec<Stage>,
    visits: Vec<Visit>,
    estimate: Option<u64>,
}

/// The parts of a step that its set-up does not show to be empty.
struct Prepared {
    model: Model,
    kernel: Kernel,
    translations: Translations,
    plan: Plan,
}

/// The lattice points of one [`Step`].
pub struct Lattice {
    prepared: Option<Prepared>,
    /// Whether the layout is final.
    chosen: bool,
    work: u64,
}

impl Lattice {
    /// Sets up the lattice. The step's [`Step::setup_cost`] must be `Some`.
    pub fn new(step: &Step) -> Self {
        Lattice { chosen: false, ..Self::with_layout(step, Layout { first: 1, reduced: false }) }
    }

    pub(crate) fn with_layout(step: &Step, layout: Layout) -> Self {
        assert!(step.setup_cost().is_some(), "the step is too large for the lattice method");
        let (m, forms) = (step.multiplicities.len(), step.field.q().pow(step.k as u32));
        let mut work = (1000 + m * (200 * step.k + forms)) as u64;
        let prepared = Model::new(step).and_then(|model| {
            let kernel = Kernel::new(&model, &mut work)?;
            let plan = Plan::new(&model, &kernel, layout, &mut work);
            Some(Prepared { translations: Translations::new(&model, step.basis), model, kernel, plan })
        });
        Lattice { prepared, chosen: true, work }
    }

    /// The work done so far, in units of roughly a nanosecond. It is the same on every machine.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// The work that [`Lattice::solve`] will take, from a seeded random sample. If that is much, this
    /// also reduces the lattice in other ways, for a fraction of it, and keeps the best.
    pub fn estimate(&mut self) -> u64 {
        let Some(Prepared { model, kernel, plan, .. }) = &mut self.prepared else { return 0 };
        if !std::mem::replace(&mut self.chosen, true) && kernel.modulus > 1 {
            for first in [model.k, model.k.saturating_sub(1)] {
                let points = kernel.points.iter().filter(|&&i| model.flag.layers[i] <= first).count();
                let reduction = 5 * ((model.q() - 1) as u64 * points as u64 + 10).pow(3);
                if plan.estimate(model, kernel, &mut self.work) > 4 * reduction {
                    let mut other = Plan::new(model, kernel, Layout { first, reduced: true }, &mut self.work);
                    if Some(other.estimate(model, kernel, &mut self.work)) < plan.estimate {
                        *plan = other;
                    }
                }
            }
        }
        plan.estimate(model, kernel, &mut self.work)
    }

    /// Passes each solution to `found`, once. About every millisecond `poll` is told the work so far.
    /// Either may end the search with `Break`, which is then returned.
    pub fn solve(
        &mut self,
        found: &mut dyn FnMut(&[u16]) -> ControlFlow<()>,
        poll: &mut dyn FnMut(u64) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let expected = self.estimate();
        let Some(Prepared { model, kernel, translations, plan }) = &mut self.prepared else {
            return ControlFlow::Continue(());
        };
        let mut found = |x: &[u16], work: &mut u64| translations.report(model, x, work, found);
        let mut search = Search::new(model, kernel, self.work, &mut found, poll);
        let flow = search.run(&plan.stages, &mut plan.visits, expected);
        self.work = search.work;
        flow
    }
}

impl Plan {
    fn new(model: &Model, kernel: &Kernel, layout: Layout, work: &mut u64) -> Self {
        let first = layout.first.max(1).min(model.k);
        let layers = std::iter::once(1..=first).chain((first + 1..=model.k).map(|j| j..=j));
        let stages: Vec<Stage> =
            layers.map(|layers| Stage::new(model, kernel, layers, layout.reduced, work)).collect();
        Plan { visits: stages.iter().map(Visit::new).collect(), stages, estimate: None }
    }

    /// Takes a narrow sample, and a wider one if that costs a small part of the whole search.
    fn estimate(&mut self, model: &Model, kernel: &Kernel, work: &mut u64) -> u64 {
        if let Some(estimate) = self.estimate {
            return estimate;
        }
        let before = *work;
        let mut estimate = self.sample(model, kernel, 2, work);
        let width = (estimate / 8 / (*work - before)).min(MAX_WIDTH);
        if width > 2 {
            let wider = self.sample(model, kernel, width, work);
            estimate = estimate / (width + 2) * 2 + wider / (width + 2) * width;
        }
        *self.estimate.insert(estimate)
    }

    fn sample(&mut self, model: &Model, kernel: &Kernel, width: u64, work: &mut u64) -> u64 {
        let mut found = |x: &[u16], work: &mut u64| {
            *work += 10 * x.len() as u64;
            ControlFlow::Continue(())
        };
        let mut poll = |_| ControlFlow::Continue(());
        let mut search = Search::new(model, kernel, *work, &mut found, &mut poll);
        search.sample = Some(Sample::new(width, kernel.rows.len(), *work));
        let _ = search.run(&self.stages, &mut self.visits, 0);
        *work = search.work;
        search.sample.map_or(0, |sample| sample.estimate(*work) as u64)
    }
}
