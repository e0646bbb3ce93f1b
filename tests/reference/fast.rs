//! Running the fast search.

use std::ops::ControlFlow;

use lincode_core::{Code, Problem, Systematic};
use lincode_routes::Options;
use lincode_search::{Search, Visitor};
use lincode_tree::{Certificate, Family, Node, Part, Route, Strategy};

/// Keeps all that a search reports, and stops its descent after `depth` steps.
#[derive(Default)]
pub struct Collector {
    pub depth: usize,
    /// The subsearches that add points.
    pub by_points: Vec<usize>,
    pub wanted: Vec<Systematic>,
    pub unwanted: Vec<Systematic>,
    pub postponed: Vec<Node>,
}

impl Visitor for Collector {
    fn family(&mut self, family: &Family) -> ControlFlow<()> {
        if family.wanted { &mut self.wanted } else { &mut self.unwanted }.extend(family.children());
        ControlFlow::Continue(())
    }

    fn descend(&mut self, node: &Node) -> bool {
        let steps =
            if self.by_points.contains(&node.subsearch) { node.code.redundancy() } else { node.code.k() };
        if steps == self.depth {
            self.postponed.push(node.clone());
        }
        steps != self.depth
    }
}

/// The search by plain lengthening.
pub fn lengthening(problem: &Problem) -> Search {
    lincode_routes::search(problem, &Strategy::lengthening(problem), Options::default()).unwrap()
}

/// A node of its tree.
pub fn node(code: &Systematic) -> Node {
    Node { subsearch: 0, code: code.clone() }
}

/// As [`classify_by`], with plain lengthening.
pub fn classify(
    problem: &Problem,
    options: Options,
    depth: usize,
    parts: u32,
) -> Option<(Vec<Code>, Certificate)> {
    classify_by(
        lincode_routes::search(problem, &Strategy::lengthening(problem), options).unwrap(),
        options.solver.is_some(),
        depth,
        parts,
    )
}

/// A whole classification, in which every parent `depth` steps from a root is grown in `parts`. A `forced`
/// solver may be hopeless for the problem, so it gets a fixed amount of work, and `None` if that runs out.
pub fn classify_by(
    mut search: Search,
    forced: bool,
    depth: usize,
    parts: u32,
) -> Option<(Vec<Code>, Certificate)> {
    const FORCED_WORK: u64 = 30_000_000;
    let (roots, subsearches) = (search.roots(), &search.strategy().subsearches);
    let by_points = (0..subsearches.len())
        .filter(|&subsearch| matches!(subsearches[subsearch].route, Route::Points | Route::Lightest { .. }))
        .collect();
    let mut collector = Collector { depth, by_points, ..Collector::default() };
    let mut grow = |parent: &Node, count: u32, collector: &mut Collector| {
        (0..count).try_for_each(|index| {
            search.set_work_limit(forced.then(|| FORCED_WORK.saturating_sub(search.work())));
            search.grow(parent, Part { index, count, depth: 2 }, collector).unwrap().continue_value()
        })
    };
    for root in &roots {
        grow(root, if depth == 0 { parts } else { 1 }, &mut collector)?;
    }
    collector.depth = usize::MAX;
    for parent in std::mem::take(&mut collector.postponed) {
        grow(&parent, parts, &mut collector)?;
    }
    let mut certificate = search.take_certificate();
    certificate.add(&Certificate::opening(&roots));
    Some((collector.wanted.iter().map(Systematic::to_code).collect(), certificate))
}
