//! The solver of one step.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::ops::ControlFlow;

use lincode_core::costs;

use crate::extension::Extension;
use crate::kernel::Kernel;
use crate::model::Model;
use crate::plan::{Layout, Planner};
use crate::search::Search;
use crate::translations::Translations;

/// A search that has found more portions than this keeps its layout, so as not to have to remember them.
const MAX_REMEMBERED: usize = 1 << 20;

/// The parts of a step that its set-up does not show to be empty.
struct Prepared {
    model: Model,
    kernel: Kernel,
    translations: Translations,
    planner: Planner,
}

/// The lattice points of one [`Extension`].
pub struct Lattice {
    prepared: Option<Prepared>,
    work: u64,
}

impl Lattice {
    /// Sets up the lattice. The step's [`Extension::setup_cost`] must be `Some`.
    pub fn new(extension: &Extension) -> Self {
        Self::with_layout(extension, Layout::Layered, true)
    }

    pub(crate) fn with_layout(extension: &Extension, layout: Layout, may_change: bool) -> Self {
        assert!(extension.setup_cost().is_some(), "the step is too large for the lattice method");
        let (points, forms) = (extension.multiplicities.len(), extension.field.q().pow(extension.k as u32));
        let mut work = costs::lattice::model(points, extension.k, forms);
        let prepared = Model::new(extension).and_then(|model| {
            let kernel = Kernel::new(&model, &mut work)?;
            let planner = Planner::new(&model, &kernel, layout, may_change, &mut work);
            Some(Prepared {
                translations: Translations::new(&model, extension.basis),
                model,
                kernel,
                planner,
            })
        });
        Lattice { prepared, work }
    }

    /// The work done so far, in units of roughly a nanosecond. It is the same on every machine.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// The work that [`Lattice::solve`] will take, from a seeded random sample; it can be off by a factor
    /// of ten. If the work is much, this also reduces the lattice, and keeps the better layout.
    pub fn estimate(&mut self) -> u64 {
        let Some(Prepared { model, kernel, planner, .. }) = &mut self.prepared else { return 0 };
        planner.estimate(model, kernel, &mut self.work)
    }

    /// Passes each solution to `found`, once. About every millisecond `poll` is told the work so far.
    /// Either may end the search with `Break`, which is then returned.
    pub fn solve(
        &mut self,
        found: &mut dyn FnMut(&[u16]) -> ControlFlow<()>,
        poll: &mut dyn FnMut(u64) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let Some(Prepared { model, kernel, translations, planner }) = &mut self.prepared else {
            return ControlFlow::Continue(());
        };
        // Both layouts find the same solutions. After a change, those reported before it are skipped.
        let mut reported = BTreeSet::new();
        let mut patience =
            planner.rival_work.map_or(u64::MAX, |rival_work| costs::lattice::PATIENCE * rival_work);
        let portions = Cell::new(0);
        loop {
            let (stages, expected, start) = (planner.plan.stages.clone(), planner.plan.estimate, self.work);
            let (mut fresh, mut changed) = (Vec::new(), false);
            let mut found = |x: &[u16], work: &mut u64| {
                if reported.contains(x) {
                    return ControlFlow::Continue(());
                }
                if portions.replace(portions.get() + x.len()) <= MAX_REMEMBERED {
                    fresh.extend_from_slice(x);
                }
                translations.report(model, x, work, found)
            };
            let mut poll = |work: &mut u64| {
                poll(*work)?;
                if *work - start > patience && portions.get() <= MAX_REMEMBERED {
                    patience = patience.saturating_mul(costs::lattice::PATIENCE_GROWTH);
                    changed = planner.review(model, kernel, *work - start, work);
                }
                if changed { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            let mut search = Search::new(model, kernel, start, &mut found, &mut poll);
            let flow = search.run(&stages, expected);
            self.work = search.work;
            if !changed {
                return flow;
            }
            reported.extend(fresh.chunks(model.q() * model.splits.len()).map(<[u16]>::to_vec));
        }
    }
}
