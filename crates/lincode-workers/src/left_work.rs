//! The work that stored outputs leave to other pieces.
//!
//! Without a certificate, the barren codes of a tree depend on the solvers. Another version may then number a step's
//! children otherwise, and the path of a cut means nothing to it. So such a piece is done again by passing over just the
//! tasks that it leaves. The wanted codes, and their order, are the same.

use std::collections::HashMap;

use lincode_store::{Header, Reach, Result, Run, Task};
use lincode_tree::{Node, Part, Span};

#[derive(Default)]
pub struct LeftWork(HashMap<Node, Vec<Task>>);

impl LeftWork {
    /// What the cuts and the frontiers of `headers` leave.
    pub fn of<'a>(run: &Run, headers: impl IntoIterator<Item = &'a Header>) -> Result<Self> {
        let mut left = LeftWork::default();
        for header in headers {
            let mut tasks = Vec::new();
            for piece in header.rest() {
                tasks.extend(run.read_shard(piece)?);
            }
            for node in &header.findings.frontier {
                tasks.push(subtree(
                    run.unpack(node).map_err(|defect| defect.at(&run.output_path(header.piece())))?,
                ));
            }
            tasks.into_iter().for_each(|task| left.0.entry(task.parent.clone()).or_default().push(task));
        }
        Ok(left)
    }

    /// Takes out the tasks that make up an end of the span of `task`. Returns the span before them, unless it is empty.
    pub(crate) fn remove_end(&mut self, task: Task) -> Option<Span> {
        let Task { parent, part, reach, mut span } = task;
        let Some(left) = self.0.get_mut(&parent) else { return Some(span) };
        let is_alike =
            |own: &Task| own.part == part && (own.reach == Reach::Children) == (reach == Reach::Children);
        while let Some(at) =
            left.iter().position(|own| is_alike(own) && own.span.to == span.to && own.span.from >= span.from)
        {
            let end = left.swap_remove(at).span;
            if end.from == span.from {
                return None;
            }
            span.to = Some(end.from);
        }
        Some(span)
    }

    /// The tasks that no search has met. The outputs are right only if these have no wanted code.
    pub fn into_unmet(self) -> Vec<Task> {
        self.0.into_values().flatten().collect()
    }
}

/// The task for all that descends from `node`.
pub(crate) fn subtree(node: Node) -> Task {
    Task::new(node, Part::WHOLE, Reach::Subtree)
}
