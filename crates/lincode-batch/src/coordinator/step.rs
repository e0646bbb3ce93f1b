//! Single steps of the search, under a limit on their work.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::rc::Rc;

use lincode_search::{Search, Visitor};
use lincode_store::Result;
use lincode_tree::{Family, Node, Part};

use super::size::Size;
use crate::Monitor;
use crate::monitor::interrupted;

/// The most children that are kept of one step.
const MAX_CHILDREN: usize = 100_000;
/// A step is remembered if it took this much work for each code that must be kept, while there is room.
const WORTH_KEEPING: f64 = 20_000.0;
const MAX_REMEMBERED: usize = 500_000;

pub(super) struct Expansion {
    pub size: Size,
    /// The children that have room for descendants, or the first of them.
    pub children: Vec<Node>,
    /// How many such children there are.
    pub offered: usize,
    /// Whether it ended within its limit.
    pub finished: bool,
}

pub(super) struct Stepper<'a> {
    pub search: Search,
    monitor: &'a Monitor,
    /// The top of the tree is met again and again, and its steps are the slowest.
    known: HashMap<Node, Rc<Expansion>>,
    remembered: usize,
}

impl<'a> Stepper<'a> {
    pub fn new(search: Search, monitor: &'a Monitor) -> Self {
        Stepper { search, monitor, known: HashMap::new(), remembered: 0 }
    }

    /// The work spent so far.
    pub fn work(&self) -> f64 {
        self.search.work() as f64
    }

    /// The whole step of `parent`, if it is remembered.
    pub fn known(&self, parent: &Node) -> Option<&Rc<Expansion>> {
        self.known.get(parent)
    }

    pub fn step(&mut self, parent: &Node, part: Part, limit: u64) -> Result<Rc<Expansion>> {
        let serves =
            |step: &&Rc<Expansion>| part == Part::WHOLE && (step.finished || step.size.work >= limit as f64);
        if let Some(step) = self.known(parent).filter(serves) {
            return Ok(step.clone());
        }
        let start = self.work();
        let mut visitor =
            OneStep { size: Size::default(), children: Vec::new(), offered: 0, monitor: self.monitor };
        self.search.set_work_limit(Some(limit));
        let finished = self.search.grow(parent, part, &mut visitor)?.is_continue();
        self.monitor.count_planned_step();
        if self.monitor.is_stopped() {
            return Err(interrupted());
        }
        let OneStep { size, children, offered, .. } = visitor;
        let (work, codes) = ((self.work() - start).max(1.0), children.len() + 1);
        let step = Rc::new(Expansion { size: Size { work, ..size }, children, offered, finished });
        if part == Part::WHOLE && work > WORTH_KEEPING * codes as f64 && self.remembered < MAX_REMEMBERED {
            self.remembered += codes;
            self.known.insert(parent.clone(), step.clone());
        }
        Ok(step)
    }
}

struct OneStep<'a> {
    size: Size,
    children: Vec<Node>,
    /// Also those that were too many to keep.
    offered: usize,
    monitor: &'a Monitor,
}

impl Visitor for OneStep<'_> {
    fn family(&mut self, family: &Family) -> ControlFlow<()> {
        let count = family.count() as f64;
        self.size.nodes += count;
        if family.wanted {
            // A gap between sorted cosets takes about 1.5 bits more than its logarithm; a parent takes a row.
            let row = family.width() as f64 * f64::from((family.parent.field().q() - 1).ilog2() + 1);
            let gap = (row - f64::from(family.count().ilog2()) + 1.5).max(1.0);
            self.size.codes += count;
            self.size.bytes += (count * gap + row + 12.0) / 8.0;
        }
        ControlFlow::Continue(())
    }

    fn descend(&mut self, code: &Node) -> bool {
        self.offered += 1;
        if self.offered <= MAX_CHILDREN {
            self.children.push(code.clone());
        }
        false
    }

    fn interrupted(&mut self) -> bool {
        self.monitor.is_stopped()
    }
}
