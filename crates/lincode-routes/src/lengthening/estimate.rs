//! Estimating the work of a tree by following a sample of each level.

use std::ops::ControlFlow;

use lincode_core::{Systematic, Watch, mix};
use lincode_tree::{Family, Node, Part};

use lincode_search::driver::Driver;
use lincode_search::visitor::Visitor;

/// What a sample says about the work of a whole tree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Estimate {
    /// Less than the ceiling.
    Below,
    /// More than the ceiling, or past a limit of the search.
    Excessive,
    /// The sample itself took too much.
    Unfinished,
}

struct Generation {
    nodes: Vec<Systematic>,
    /// How many codes each parent of the sample stands for.
    weight: f64,
}

impl Visitor for Generation {
    fn family(&mut self, _: &Family) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn descend(&mut self, node: &Node) -> bool {
        self.nodes.push(node.code.clone());
        false
    }

    fn interrupted(&mut self) -> bool {
        Watch::check_current().is_err()
    }
}

/// Knuth's estimator, stratified: it grows at most `width` codes of each level, evenly spaced in the order of the
/// search. It gives up once the estimate passes `ceiling`, or the driver's work passes `budget`.
pub fn estimate(driver: &mut Driver, width: usize, ceiling: f64, budget: u64) -> Estimate {
    let (mut level, mut total) = (Generation { nodes: driver.augmentation.roots(), weight: 1.0 }, 0.0);
    while !level.nodes.is_empty() {
        let parents = std::mem::take(&mut level.nodes);
        let taken = parents.len().min(width);
        level.weight *= parents.len() as f64 / taken as f64;
        let weight = level.weight;
        for i in 0..taken {
            if level.interrupted() {
                return Estimate::Unfinished;
            }
            let (before, stratum) = (driver.work, parents.len() * i / taken..parents.len() * (i + 1) / taken);
            let (room, left) = (((ceiling - total) / weight) as u64, budget.saturating_sub(before));
            let parent = &parents[stratum.start + mix(before) as usize % stratum.len()];
            let flow = driver.grow(parent, Part::WHOLE, Some(room.min(left)), &mut level);
            total += weight * (driver.work - before) as f64;
            match flow {
                Ok(ControlFlow::Continue(())) => {}
                Ok(ControlFlow::Break(())) if left < room => return Estimate::Unfinished,
                _ => return Estimate::Excessive,
            }
        }
    }
    Estimate::Below
}
