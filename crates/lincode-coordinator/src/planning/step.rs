//! Single steps of the search, under a limit on their work.

use std::ops::ControlFlow;

use lincode_search::{Search, TreeSize, Visitor};
use lincode_store::Result;
use lincode_tree::{Family, Node, Part};

use crate::{Monitor, interrupted};

/// The most children that are listed of one step.
const MAX_CHILDREN: usize = 100_000;

pub(super) struct Expansion {
    pub size: TreeSize,
    /// The children that have room for descendants. None if they are too many, or the step has passed its limit.
    pub children: Option<Vec<Node>>,
}

/// Takes the step from `parent`, unless that takes more work than `limit`.
pub(super) fn expand(search: &mut Search, parent: &Node, limit: u64, monitor: &Monitor) -> Result<Expansion> {
    let (start, mut step) =
        (search.work(), OneStep { size: TreeSize::default(), children: Vec::new(), monitor });
    search.set_work_limit(Some(limit));
    let has_ended = search.grow(parent, Part::WHOLE, &mut step)?.is_continue();
    monitor.count_planned_step();
    if monitor.is_stopped() {
        return Err(interrupted());
    }
    let size = TreeSize { work: ((search.work() - start) as f64).max(1.0), ..step.size };
    Ok(Expansion {
        size,
        children: (has_ended && step.children.len() <= MAX_CHILDREN).then_some(step.children),
    })
}

struct OneStep<'a> {
    size: TreeSize,
    /// Up to one too many.
    children: Vec<Node>,
    monitor: &'a Monitor,
}

impl Visitor for OneStep<'_> {
    fn family(&mut self, family: &Family) -> ControlFlow<()> {
        self.size.count(family);
        ControlFlow::Continue(())
    }

    fn descend(&mut self, code: &Node) -> bool {
        self.children.extend((self.children.len() <= MAX_CHILDREN).then(|| code.clone()));
        false
    }

    fn interrupted(&mut self) -> bool {
        self.monitor.is_stopped()
    }
}
