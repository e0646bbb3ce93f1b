//! Colours on the projective line: the colour of a point, or of a pair, hashes the cross ratios of the sets of four
//! points that contain it.

use std::sync::Arc;

use lincode_core::costs::points as costs;
use lincode_core::dispatch;
use lincode_core::simd::Isa;

use super::ratios::{Ratios, Sums};
use super::{Candidate, PointInvariant, sift_each};
use crate::points::goal::Goal;
use crate::points::multiset::Multiset;
use crate::points::space::Point;

pub struct Line {
    goal: Arc<Goal>,
    isa: Isa,
    ratios: Ratios,
    /// The labels of the subject's points; see `ratios`.
    labels: Vec<usize>,
    /// The sums of hashes for each of the parent's points.
    parents: Vec<Sums>,
    sums: Vec<Sums>,
    colours: Vec<u32>,
    work: u64,
}

impl Line {
    pub fn new(goal: Arc<Goal>) -> Self {
        let (labels, parents, sums, colours, work) = Default::default();
        let ratios = Ratios::new(goal.problem.field(), goal.field_automorphisms());
        Line { goal, isa: Isa::default(), ratios, labels, parents, sums, colours, work }
    }

    /// Point 0 is (1, 0), and point 1 + t is (t, 1).
    fn label(&self, point: Point) -> usize {
        self.ratios.q - point as usize
    }

    /// Adds to `sums` the sets of four that hold point `last` and three earlier ones.
    fn add_sets(&mut self, last: usize) {
        let Line { ratios, labels, sums, .. } = self;
        sums.push(Sums::default());
        dispatch!(
            self.isa,
            ratios.for_each(
                &labels[..last],
                labels[last],
                #[inline(always)]
                |three, hashes| {
                    three.into_iter().chain([last]).for_each(|point| sums[point].add(hashes));
                }
            )
        );
        self.work += costs::cross_ratios(last);
    }
}

impl PointInvariant for Line {
    fn load(&mut self, parent: &Multiset) {
        self.labels = parent.points.iter().map(|&point| self.label(point)).collect();
        self.sums.clear();
        (0..self.labels.len()).for_each(|last| self.add_sets(last));
        self.parents.clone_from(&self.sums);
    }

    fn focus(&mut self, parent: &Multiset, new: Option<Point>, colours: &mut Vec<u32>) {
        self.labels.truncate(parent.points.len());
        self.sums.clone_from(&self.parents);
        if let Some(new) = new.filter(|&new| parent.index_of(new).is_none()) {
            self.labels.push(self.label(new));
            self.add_sets(parent.points.len());
        }
        colours.clear();
        colours.extend(self.sums.iter().map(|sums| self.ratios.invariant(sums, 0)));
    }

    fn row(&mut self, _: &Multiset, i: usize, row: &mut [u32]) {
        let last = row.len() - 1;
        self.labels.swap(i, last);
        self.sums.clear();
        self.sums.resize(last, Sums::default());
        self.add_sets(last);
        self.labels.swap(i, last);
        self.sums.swap(i, last);
        row.iter_mut().zip(&self.sums).for_each(|(pair, sums)| *pair = self.ratios.invariant(sums, 0));
    }

    fn sift(&mut self, parent: &Multiset, candidates: &mut [Candidate]) -> usize {
        let (goal, mut colours) = (self.goal.clone(), std::mem::take(&mut self.colours));
        let colour = |point, colours: &mut _| self.focus(parent, Some(point), colours);
        let kept = sift_each(goal.space(), parent, candidates, &mut colours, colour);
        self.colours = colours;
        kept
    }

    fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }
}
