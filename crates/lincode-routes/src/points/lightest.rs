//! Construction Y1 as a parent rule: a code loses a point of one of its lightest words.
//!
//! That lowers the distance by 1, until it is 1, and from then on any point that is not needed to span may go. So if no
//! wanted code of length N has a distance above D, its ancestor of length n has one of at most D - (N - n), or of 1.
//! Those codes are few: their duals are the codes that Construction Y1 makes of the wanted codes' duals.

use lincode_core::costs::points as costs;
use lincode_core::simd::Simd;

use super::goal::Goal;
use super::multiset::Multiset;
use super::solver::Solver;
use super::space::{Point, Space, Support};

/// What a parent's lightest words say about its children.
#[derive(Default)]
pub struct Lightest {
    /// The free points that lie on a lightest word of their child, and leave its distance low enough.
    pub open: Vec<u32>,
    distance: usize,
    /// The union of the supports of the lightest words.
    covered: Support,
    /// The words of weight `distance` + 1 whose supports are not inside `covered`, with those supports.
    next: Vec<(Point, Support)>,
    words: Vec<Point>,
}

fn support(space: &Space, parent: &Multiset, word: Point) -> Support {
    parent.points.iter().rfold(0, |set, &point| set << 1 | Support::from(!space.lies_on(point, word)))
}

impl Lightest {
    /// For a parent with no repeated point, whose children may have a distance of at most `most`.
    #[inline(always)]
    pub fn load<S: Simd>(&mut self, s: S, goal: &Goal, parent: &Multiset, most: usize, solver: &mut Solver) {
        let (space, free) = (goal.space(), |solver: &Solver, at: usize| solver.free(parent.depth())[at]);
        self.distance = solver.distance(s, goal, parent);
        solver.reaching(s, goal, parent, self.distance + 1, &mut self.open);
        let may_rise = self.distance < most;
        for (at, open) in self.open.iter_mut().enumerate() {
            let staying = if self.distance == 1 { free(solver, at) & !*open } else { 0 };
            *open = staying | if may_rise { *open } else { 0 };
        }
        self.next.clear();
        if !may_rise || self.open.iter().all(|&open| open == 0) {
            return;
        }
        solver.words(s, goal, parent, self.distance, &mut self.words);
        self.covered = self.words.iter().fold(0, |set, &word| set | support(space, parent, word));
        let lightest = self.words.len();
        solver.words(s, goal, parent, self.distance + 1, &mut self.words);
        let next = self.words.iter().map(|&word| (word, support(space, parent, word)));
        self.next.extend(next.filter(|&(_, support)| support & !self.covered != 0));
        solver.work +=
            costs::incidences((lightest + self.words.len()) * parent.points.len(), space.field.q(), space.k);
    }

    /// The parent's points that lie on a lightest word of the child of an open `point`, and so compete with it. None if
    /// the child's distance is 1, where all removable points compete.
    #[inline(always)]
    pub fn rivals(&self, space: &Space, parent: &Multiset, point: Point, work: &mut u64) -> Option<Support> {
        if self.distance == 1 && (parent.covered() | space.support(point)).count_ones() < space.k as u32 {
            return None;
        }
        *work += costs::incidences(self.next.len(), space.field.q(), space.k);
        let light = self.next.iter().filter(|&&(word, _)| space.lies_on(point, word));
        Some(light.fold(self.covered, |set, &(_, support)| set | support))
    }
}
