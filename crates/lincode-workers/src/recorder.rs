//! What a worker does with the search's reports.

use std::ops::ControlFlow;

use lincode_coordinator::Reporter;
use lincode_search::{Halt, TakenStep, Visitor};
use lincode_store::{Error, OutputWriter, PackedNode, Reach, Task};
use lincode_tree::{Family, Node, Part, Span};

use crate::best::alone;
use crate::cursor::{Cursor, Until};
use crate::left_work::subtree;
use crate::observer::Observer;

pub(crate) struct Recorder<'a, 'b> {
    pub writer: OutputWriter,
    pub observer: Observer,
    pub reporter: Reporter<'a>,
    pub inspect: &'a mut dyn FnMut(&Task, &Family),
    pub inspect_step: &'a mut dyn FnMut(&Task, &TakenStep),
    /// Whether the children of every step are stored.
    pub keeps_levels: bool,
    pub cursor: Cursor<'b>,
    pub task: Option<&'a Task>,
    /// What is left of the present task's reach.
    pub reach: Reach,
    pub frontier: Vec<PackedNode>,
    pub error: Option<Error>,
}

impl<'a> Recorder<'a, '_> {
    /// Whether to grow `task` now.
    pub fn begins(&mut self, task: &'a Task) -> bool {
        (self.task, self.reach, self.cursor.span) = (Some(task), task.reach, task.span.clone());
        self.cursor.enters(|| task.clone())
    }

    /// Whether the search is to end with nothing kept. A worker that may cut does that instead.
    fn gives_up(&self, is_stopped: bool) -> bool {
        is_stopped && !matches!(self.cursor.until, Until::Due(_))
    }
}

impl Visitor for Recorder<'_, '_> {
    fn family(&mut self, family: &Family) -> ControlFlow<()> {
        if matches!(self.cursor.until, Until::CutAlone(_)) {
            return ControlFlow::Continue(());
        }
        if self.error.is_some() {
            return ControlFlow::Break(());
        }
        self.task.inspect(|task| (self.inspect)(task, family));
        if let Err(error) = self.writer.push(family).and_then(|()| Ok(self.observer.observe(family)?)) {
            self.error = Some(error);
            return ControlFlow::Break(());
        }
        let is_stopped = self.reporter.count(family);
        if self.gives_up(is_stopped) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// An error here ends the search at the first family of the step.
    fn stepped(&mut self, step: &TakenStep) {
        self.task.inspect(|task| (self.inspect_step)(task, step));
        if self.keeps_levels {
            let tagged = step.children.tagged.iter().filter(|code| code.k() > 0).map(alone);
            self.error = step
                .children
                .families(step.parent)
                .chain(tagged)
                .try_for_each(|family| self.writer.keep(&family))
                .err();
        }
    }

    fn descend(&mut self, node: &Node) -> bool {
        match &mut self.reach {
            Reach::Children => false,
            Reach::Deferring(room @ 1..) if !matches!(self.cursor.until, Until::EndWithout(_)) => {
                *room -= 1;
                self.frontier.push(PackedNode::new(node));
                false
            }
            _ => self.cursor.enters(|| subtree(node.clone())),
        }
    }

    fn ascend(&mut self) {
        self.cursor.ascend();
    }

    fn interrupted(&mut self) -> bool {
        let is_stopped = self.reporter.report();
        self.gives_up(is_stopped)
    }

    fn span(&mut self) -> Span {
        std::mem::take(&mut self.cursor.span)
    }

    fn halt(&mut self) -> Halt {
        if let Until::Due(timer) = &mut self.cursor.until { timer.halt() } else { Halt::No }
    }

    /// A batch ends the piece with a cut. A rerun must stop where the stored cut says, and nowhere else.
    fn takes_batches(&self) -> bool {
        matches!(self.cursor.until, Until::Due(_))
    }

    fn halted(&mut self, node: Node, _: Part, left: Vec<Span>) -> Vec<Span> {
        let task = self.task.filter(|_| self.cursor.is_at_task()).map_or_else(|| subtree(node), Task::clone);
        self.cursor.halted(task, left);
        Vec::new()
    }
}
