//! Packing tasks into shards, by their parents' weight enumerators.

use lincode_core::{Systematic, weights};
use lincode_store::Task;

/// A shard ends early or late by up to this share of its cost, to keep a class of parents together.
const SLACK: f64 = 0.1;
/// A shard ends once its parents take about this many bytes, well within the limit of its file.
const MAX_BYTES: usize = 8 << 20;

/// Equal exactly for parents with equal weight enumerators.
type Class = (usize, usize, Vec<u64>);

fn class(parent: &Systematic) -> Class {
    // The enumerator of the dual determines that of the code.
    let code = parent.to_code();
    let counts = weights::count(&if 2 * code.k() <= code.n() { code } else { code.dual() });
    (parent.k(), parent.n(), counts)
}

/// Cuts the tasks, in the order of their classes, into `count` shards of about equal work. There are fewer
/// only if tasks run out, and more only if their files would be too large.
pub(super) fn pack(tasks: Vec<(Task, f64)>, count: usize) -> Vec<(Vec<Task>, u64)> {
    let mut left: f64 = tasks.iter().map(|(_, work)| work).sum();
    let mut tasks: Vec<_> = tasks.into_iter().map(|(task, work)| (class(&task.parent), task, work)).collect();
    tasks.sort_by(|a, b| a.0.cmp(&b.0));
    let (mut tasks, mut shards) = (tasks.into_iter().peekable(), Vec::new());
    loop {
        let later = count.saturating_sub(shards.len() + 1);
        let quota = if later == 0 { f64::INFINITY } else { left / (later + 1) as f64 };
        let (mut shard, mut load, mut bytes) = (Vec::new(), 0.0, 0);
        while let Some((class, task, work)) = tasks.next() {
            load += work;
            bytes += task.parent.entries().len() + 48;
            shard.push(task);
            let Some((next_class, _, next_work)) = tasks.peek() else { break };
            let slack = if *next_class == class { SLACK } else { -SLACK };
            if load + next_work / 2.0 > quota * (1.0 + slack) || tasks.len() <= later || bytes > MAX_BYTES {
                break;
            }
        }
        left -= load;
        shards.push((shard, load as u64));
        if tasks.len() == 0 {
            return shards;
        }
    }
}
