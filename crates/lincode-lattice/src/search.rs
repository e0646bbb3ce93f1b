//! The depth-first search through the stages.

use std::ops::ControlFlow;

use lincode_core::simd::Isa;
use lincode_core::{costs, dispatch};
use lincode_tree::{Overlap, Position, Span};

use crate::kernel::Kernel;
use crate::model::Model;
use crate::node_counts::NodeCounts;
use crate::relaxation::Relaxation;
use crate::stage::Stage;
use crate::thinning::Thinning;
use crate::visit::{Budget, Visit};

/// Takes a solution, with the counter of work.
pub(crate) type Found<'a> = &'a mut dyn FnMut(&[u16], &mut u64) -> ControlFlow<()>;

/// Takes the position of the node that is next, with the counter of work.
pub(crate) type Poll<'a> = &'a mut dyn FnMut(&[u32], &mut u64) -> ControlFlow<()>;

/// Takes the splits of the points of a subspace, and says whether to search for the solutions that begin with them.
pub(crate) type Screen<'a> = &'a mut dyn FnMut(&[u16], &NodeCounts) -> ControlFlow<(), bool>;

pub(crate) struct Search<'a> {
    model: &'a Model,
    kernel: &'a Kernel,
    /// The portions of the fixed points and of the complete stages.
    x: Vec<u16>,
    pub relaxation: Relaxation,
    found: Found<'a>,
    poll: Poll<'a>,
    next_poll: u64,
    /// If set, it is asked between the stages. The points must be in the order of the layers.
    pub screen: Option<Screen<'a>>,
    /// By the number of stages that are left.
    counts: Vec<NodeCounts>,
    isa: Isa,
    /// The coefficients so far, offset by 2^31 so that they compare as unsigned numbers. They are the position of the
    /// node.
    path: Position,
    /// Only the solutions in it are sought.
    pub span: Span,
    /// Nodes deeper than this lie wholly inside the span, and need no test against its ends.
    edge: usize,
    /// If set, the nodes of this depth are listed and not entered.
    pub frontier: Option<(usize, Vec<Position>)>,
    pub work: u64,
    /// If set, only a part of the tree is searched.
    pub sample: Option<Thinning>,
}

impl<'a> Search<'a> {
    pub fn new(model: &'a Model, kernel: &'a Kernel, work: u64, found: Found<'a>, poll: Poll<'a>) -> Self {
        let portion = |i: usize, a: usize| model.splits[i].fixed.as_ref().map_or(0, |split| split[a] as u16);
        let x = (0..model.splits.len()).flat_map(|i| (0..model.q()).map(move |a| portion(i, a))).collect();
        let (relaxation, next_poll) = (Relaxation::new(model), work + costs::lattice::poll_interval());
        let (isa, path, span) = (Isa::default(), vec![0; kernel.rows.len()], Span::WHOLE);
        Search {
            model,
            kernel,
            x,
            relaxation,
            found,
            poll,
            next_poll,
            screen: None,
            counts: vec![NodeCounts::default(); model.k + 1],
            isa,
            path,
            span,
            edge: 0,
            frontier: None,
            work,
            sample: None,
        }
    }

    /// Searches from the root. The whole is expected to take the work `expected`.
    pub fn run(&mut self, stages: &[Stage], expected: u64) -> ControlFlow<()> {
        self.relaxation.expect(expected);
        self.edge = usize::from(self.span != Span::WHOLE || self.frontier.is_some());
        let mut visits: Vec<Visit> = stages.iter().map(Visit::new).collect();
        self.work += costs::lattice::visits(stages.len());
        visits[0].carry.clone_from(&self.kernel.rows[0]);
        self.enter(stages, &mut visits, 0, &[0], Budget::default())
    }

    /// Searches the `stages`, the points above S_`done` being split.
    fn enter(
        &mut self,
        stages: &[Stage],
        visits: &mut [Visit],
        done: usize,
        sums: &[i16],
        used: Budget,
    ) -> ControlFlow<()> {
        if !dispatch!(self.isa, visits[0].start(self.model, &stages[0], sums, used, &mut self.work))
            || self.sample.is_none() && self.relaxation.refutes(self.model, done, &self.x, &mut self.work)
        {
            return ControlFlow::Continue(());
        }
        let before = self.work;
        self.descend(stages, visits, stages[0].rank())?;
        self.relaxation.record(done, self.work - before);
        ControlFlow::Continue(())
    }

    /// Chooses the first stage's `open` lowest coefficients.
    fn descend(&mut self, stages: &[Stage], visits: &mut [Visit], open: usize) -> ControlFlow<()> {
        dispatch!(self.isa, self.branch(stages, visits, open))
    }

    /// Whether the node at `depth` is outside the span, or on the frontier.
    #[cold]
    fn is_skipped(&mut self, depth: usize) -> bool {
        let path = &self.path[..depth];
        match (self.span.overlap(path), &mut self.frontier) {
            (Overlap::None, _) => return true,
            (_, Some((last, nodes))) if depth == *last => {
                nodes.push(path.to_vec());
                return true;
            }
            (Overlap::All, None) => self.edge = depth,
            _ => self.edge = depth + 1,
        }
        false
    }

    #[inline(always)]
    fn branch(&mut self, stages: &[Stage], visits: &mut [Visit], open: usize) -> ControlFlow<()> {
        let (model, stage) = (self.model, &stages[0]);
        let Some(level) = open.checked_sub(1) else { return self.leave(stages, visits) };
        let depth = stage.first_unknown + stage.rank() - open;
        if self.work >= self.next_poll {
            self.next_poll = self.work + costs::lattice::poll_interval();
            (self.poll)(&self.path[..depth - 1], &mut self.work)?;
        }
        for coefficient in visits[0].candidates(model, stage, level, &mut self.work) {
            self.path[depth - 1] = coefficient.cast_unsigned() ^ 1 << 31;
            if !visits[0].choose(model, stage, level, coefficient, &mut self.work)
                || depth <= self.edge && self.is_skipped(depth)
            {
                continue;
            }
            let Some(sample) = &mut self.sample else {
                self.descend(stages, visits, level)?;
                continue;
            };
            if let Some(weight) = sample.admit(depth, self.work) {
                self.descend(stages, visits, level)?;
                self.sample.as_mut().expect("the search keeps its sample").resume(weight, self.work);
            }
        }
        ControlFlow::Continue(())
    }

    /// Passes from the first stage, which is complete, to the next.
    #[inline(always)]
    fn leave(&mut self, stages: &[Stage], visits: &mut [Visit]) -> ControlFlow<()> {
        let (model, stage, q) = (self.model, &stages[0], self.model.q());
        let (visit, later) = visits.split_first_mut().expect("each stage has a visit");
        let Some(used) = visit.finish(model, stage, &mut self.work) else { return ControlFlow::Continue(()) };
        let count = stage.points.len();
        for (s, &i) in stage.points.iter().enumerate() {
            (0..q).for_each(|a| self.x[i * q + a] = visit.portions[a * count + s] as u16);
        }
        self.work += visit.portions.len() as u64;
        let Some(next) = later.first_mut() else {
            self.work += costs::lattice::form_pass(visit.sums.len());
            if visit.sums.iter().all(|&sum| model.allowed[sum as usize]) {
                (self.found)(&self.x, &mut self.work)?;
            }
            return ControlFlow::Continue(());
        };
        let (before, tally) = (self.work, &mut self.counts[stages.len() - 1]);
        tally.visits += 1;
        if let Some(screen) = &mut self.screen {
            let points = model.layers.of.partition_point(|&layer| layer <= stage.dimension);
            if !screen(&self.x[..q * points], tally)? {
                return ControlFlow::Continue(());
            }
        }
        next.carry.clone_from(&visit.carry);
        if self.kernel.modulus > 1 {
            let unknowns = stage.points.iter().flat_map(|&i| (1..q).map(move |a| (i, a)));
            for (j, (i, a)) in (stage.first_unknown..).zip(unknowns) {
                self.kernel.settle(&mut next.carry, j, i32::from(self.x[i * q + a]) / model.splits[i].unit);
                self.work += costs::lattice::carry(next.carry.len() - j);
            }
        }
        self.enter(&stages[1..], later, stage.dimension, &visit.sums, used)?;
        self.counts[stages.len() - 1].add_descent(self.work - before);
        ControlFlow::Continue(())
    }
}
