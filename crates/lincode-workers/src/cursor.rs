//! Where a worker stands in the search of a piece, and what it leaves once it has stopped.
//!
//! No class is lost or doubled by a cut: each node that the search offers is either entered, or becomes a task
//! of the rest, and a step that pauses leaves spans that cover what it has not reported.

use std::time::Duration;

use lincode_store::{Cut, Task};
use lincode_tree::{Position, Span};

use crate::LeftWork;
use crate::pace::Timer;

/// The parents of one piece take at most about this many bytes, well within the limit of its frame.
const MAX_BYTES: usize = 8 << 20;

/// When a worker stops.
pub enum Until<'a> {
    End,
    Due(Timer<'a>),
    /// Where an earlier one did.
    Cut(&'a Cut),
    /// There too, but it takes only the steps on the way there. That is enough to tell what is left.
    CutAlone(&'a Cut),
    /// At the end, but it passes over this work, and defers no other.
    EndWithout(&'a mut LeftWork),
}

pub(crate) struct Cursor<'a> {
    pub until: Until<'a>,
    /// The path of the next node to be offered.
    path: Vec<u64>,
    /// How many nodes were entered on each level.
    entered: Vec<u64>,
    /// That of the next step.
    pub span: Span,
    stop: Option<(Vec<u64>, Vec<Position>)>,
    /// Each task with its level; none for the rest of a step.
    rest: Vec<(Task, Option<usize>)>,
}

/// A cut, and the tasks and the cost of each piece that it leaves.
pub(crate) type RemainingWork = (Vec<u64>, Vec<Position>, Vec<(Vec<Task>, u64)>);

impl<'a> Cursor<'a> {
    pub fn new(until: Until<'a>) -> Self {
        Cursor { until, path: vec![0], entered: Vec::new(), span: Span::WHOLE, stop: None, rest: Vec::new() }
    }

    /// Whether the present step is that of a task.
    pub fn is_at_task(&self) -> bool {
        self.path.len() == 2
    }

    /// Whether it stopped before it had done anything.
    pub fn is_fruitless(&self) -> bool {
        self.stop.as_ref().is_some_and(|(path, marks)| *path == [0] && marks.is_empty())
    }

    /// Whether to enter the next node. If so, [`Cursor::ascend`] must follow its subtree.
    #[inline]
    pub fn enters(&mut self, task: impl FnOnce() -> Task) -> bool {
        let level = self.path.len() - 1;
        let (stops, marks) = match &mut self.until {
            _ if self.stop.is_some() => (true, &[][..]),
            Until::End => (false, &[][..]),
            Until::EndWithout(left) => {
                let Some(span) = left.remove_end(task()) else { return false };
                self.span = span;
                self.path.push(0);
                return true;
            }
            Until::Due(timer) => (!self.entered.is_empty() && timer.is_due(level == 0), &[][..]),
            Until::CutAlone(cut) if !cut.path.starts_with(&self.path) => {
                self.path[level] += 1;
                return false;
            }
            Until::Cut(cut) | Until::CutAlone(cut) => (cut.path == self.path, &cut.marks[..]),
        };
        if stops && !self.stop_at(task(), marks) {
            self.path[level] += 1;
            return false;
        }
        self.entered.resize(self.entered.len().max(level + 1), 0);
        self.entered[level] += 1;
        self.path.push(0);
        true
    }

    /// Leaves `task`, or all of it from the first of `marks` on. Says whether some of it is still to be done.
    #[cold]
    fn stop_at(&mut self, task: Task, marks: &[Position]) -> bool {
        if marks.is_empty() {
            self.stop.get_or_insert_with(|| (self.path.clone(), Vec::new()));
            self.rest.push((task, Some(self.path.len() - 1)));
            return false;
        }
        let mut spans = task.span.divided(marks);
        self.span = spans.remove(0);
        self.leave_step(self.path.clone(), task, spans);
        true
    }

    #[inline]
    pub fn ascend(&mut self) {
        self.path.pop();
        self.path.last_mut().into_iter().for_each(|next| *next += 1);
    }

    /// The step of `task`, which was entered last, has left these spans.
    pub fn halted(&mut self, task: Task, left: Vec<Span>) {
        let path = self.path[..self.path.len() - 1].to_vec();
        if left.first() == Some(&task.span) {
            self.rest.push((task, None));
            self.stop = Some((path, Vec::new()));
        } else {
            self.leave_step(path, task, left);
        }
    }

    fn leave_step(&mut self, path: Vec<u64>, task: Task, left: Vec<Span>) {
        self.stop = Some((path, left.iter().map(|span| span.from.clone()).collect()));
        self.rest.extend(left.into_iter().map(|span| (Task { span, ..task.clone() }, None)));
    }

    /// What is left, if anything, after work that took `spent`. The tasks are dealt out in turn, as neighbours
    /// are alike in cost.
    pub fn finish(self, spent: Duration) -> Option<RemainingWork> {
        let costs = self.costs(spent.as_nanos() as f64);
        let (path, marks) = self.stop.filter(|_| !self.rest.is_empty())?;
        let count = match self.until {
            Until::Due(timer) => {
                let size = |task: &Task| task.parent.code.entries().len() + 64 + 10 * task.span.from.len();
                let bytes: usize = self.rest.iter().map(|(task, _)| size(task)).sum();
                timer.pieces(costs.iter().sum()).max(bytes.div_ceil(MAX_BYTES))
            }
            Until::Cut(cut) | Until::CutAlone(cut) => cut.rest.len(),
            Until::End | Until::EndWithout(_) => 1,
        };
        let mut pieces = vec![(Vec::new(), 1u64); count.clamp(1, self.rest.len())];
        for (((task, _), cost), turn) in self.rest.into_iter().zip(costs).zip((0..pieces.len()).cycle()) {
            pieces[turn].0.push(task);
            pieces[turn].1 = pieces[turn].1.saturating_add(cost as u64);
        }
        Some((path, marks, pieces))
    }

    /// A guess for each task of the rest: the mean of the nodes that were entered on its level. Where there were
    /// none, the level's tasks together take as long again as the work so far.
    fn costs(&self, spent: f64) -> Vec<f64> {
        let from = |level: usize| self.entered[level..].iter().sum::<u64>() as f64;
        let mean = |level: usize| spent * from(level) / from(0) / self.entered[level] as f64;
        let means: Vec<f64> = (0..self.entered.len()).map(mean).collect();
        let unknown = self.rest.iter().filter(|(_, level)| *level >= Some(means.len())).count();
        let cost = |level: Option<usize>| match level {
            Some(level) => means.get(level).copied().unwrap_or(spent / unknown as f64),
            None => spent / 2.0,
        };
        self.rest.iter().map(|&(_, level)| cost(level)).collect()
    }
}
