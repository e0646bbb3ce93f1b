//! Where a step begins and ends, and where it pauses.
//!
//! A route that goes through a parent's children in the order of their [`Position`]s can pause anywhere: it
//! delivers the children before the first mark, and leaves the rest. Further marks only say where that rest is
//! best divided, so a poor choice of them loses nothing.

use std::cmp::Ordering;
use std::ops::Range;

use lincode_tree::{Overlap, Position, Span};

/// Pausing ends after so many marks, or so many branches.
const MAX_MARKS: usize = 1024;
const MAX_BRANCHES: u64 = 100_000;
/// The most stretches that a pause leaves of a list, or of a lattice's tree.
pub const MAX_STRETCHES: usize = 64;
/// A branch pauses only after this much work, and twice what it took to set up. So resuming always gains.
const LEAST_WORK: u64 = 1_000_000;
/// A pause may commit a branch to a solver that is expected to take this many times the branch's work so far.
const REGRET: f64 = 64.0;

#[derive(Default)]
pub struct ResumeState {
    pub span: Span,
    /// Whether the visitor has asked for a pause.
    pub is_pausing: bool,
    /// The bytes of the children that the step has kept.
    pub held: usize,
    /// Ascending.
    pub marks: Vec<Position>,
    /// Whether an end of the span lies within the present branch.
    pub is_within_branch: bool,
    /// The reading of the meter at the start of that branch.
    start: u64,
    /// The branches that were left, and the expected work of those since the last mark.
    left: u64,
    weight: u64,
}

impl ResumeState {
    #[inline]
    pub fn begin(&mut self, span: Span) {
        (self.span, self.is_pausing, self.held, self.left, self.weight) = (span, false, 0, 0, 0);
    }

    /// Whether to search the children whose positions begin with `branch`. The meter reads `work`.
    #[inline]
    pub fn enters(&mut self, branch: u32, work: u64) -> bool {
        let overlap = self.span.overlap(&[branch]);
        (self.is_within_branch, self.start) = (overlap == Overlap::Some, work);
        if self.is_pausing && overlap != Overlap::None {
            self.marks.push(vec![branch]);
        }
        !self.is_pausing && overlap != Overlap::None
    }

    /// The reading of the meter from which the branch may pause, if it is set up at the reading `work`.
    pub fn earliest_pause(&self, work: u64) -> u64 {
        work + LEAST_WORK.max(2 * (work - self.start))
    }

    /// The same, if a pause leaves the rest to a solver that was not thought the best, and may take `cost`.
    pub fn earliest_switch(&self, work: u64, cost: f64) -> u64 {
        (work + LEAST_WORK).max(self.start.saturating_add((cost / REGRET) as u64))
    }

    /// Which of `count` candidates lie in the span, if the position of each is `branch` and its index.
    pub fn indices(&self, branch: u32, count: usize) -> Range<usize> {
        let before = |end: &Position| match end.first().map(|first| first.cmp(&branch)) {
            Some(Ordering::Equal) => end.get(1).map_or(0, |&index| count.min(index as usize)),
            Some(Ordering::Greater) => count,
            _ => 0,
        };
        before(&self.span.from)..self.span.to.as_ref().map_or(count, before)
    }

    /// Leaves the candidates of `branch` with the indices `rest`, in stretches no shorter than the one that is `done`.
    pub fn leave_indices(&mut self, branch: u32, rest: Range<usize>, done: usize) {
        let stride = done.max(1 + rest.len() / MAX_STRETCHES);
        self.marks.extend(rest.step_by(stride).map(|index| vec![branch, index as u32]));
    }

    /// Leaves the children that begin with `prefix`, which may take the work `expected`, and all after them.
    /// Says whether it pays to go on naming what is left.
    pub fn leave(&mut self, prefix: Position, expected: u64, work: u64) -> bool {
        if self.marks.is_empty() || self.weight >= (work - self.start) / 4 {
            self.marks.push(prefix);
            self.weight = 0;
        }
        (self.left, self.weight) = (self.left + 1, self.weight + expected);
        self.marks.len() < MAX_MARKS && self.left < MAX_BRANCHES
    }
}
