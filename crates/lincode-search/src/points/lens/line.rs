//! Colours on the projective line: a point has the value of the others, and a pair that of the rest.

use std::sync::Arc;

use super::patterns::{MOST_WORDS, Pattern, Patterns};
use super::{Candidate, Lens, sift_each};
use crate::points::goal::Goal;
use crate::points::multiset::Multiset;
use crate::points::space::Point;

/// The work of one value.
const VALUE_WORK: u64 = 25;

pub struct Line {
    goal: Arc<Goal>,
    patterns: Patterns,
    /// Those of the subject's points, and their pattern.
    labels: Vec<usize>,
    pattern: Pattern<MOST_WORDS>,
    colours: Vec<u32>,
    work: u64,
}

impl Line {
    pub fn new(goal: Arc<Goal>) -> Self {
        let (field, (labels, colours, work)) = (goal.problem.field(), Default::default());
        Line {
            patterns: Patterns::new(field, goal.twists()),
            goal,
            labels,
            pattern: Pattern::EMPTY,
            colours,
            work,
        }
    }
}

impl Lens for Line {
    fn load(&mut self, _: &Multiset) {}

    fn focus(&mut self, parent: &Multiset, new: Option<Point>, colours: &mut Vec<u32>) {
        let points = parent.points.iter().copied().chain(new.filter(|&new| parent.index_of(new).is_none()));
        // Point 0 is (1, 0), and point 1 + t is (t, 1).
        self.labels.clear();
        self.labels.extend(points.map(|point| self.goal.space().field.q() - point as usize));
        self.pattern = self.labels.iter().fold(Pattern::EMPTY, |pattern, &label| pattern.with(label));
        colours.clear();
        colours.extend(self.labels.iter().map(|&label| self.patterns.value(self.pattern.without(label))));
        self.work += VALUE_WORK * colours.len() as u64;
    }

    fn row(&mut self, _: &Multiset, i: usize, row: &mut [u32]) {
        let rest = self.pattern.without(self.labels[i]);
        row.iter_mut()
            .zip(&self.labels)
            .for_each(|(pair, &label)| *pair = self.patterns.value(rest.without(label)));
        self.work += VALUE_WORK * row.len() as u64;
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
