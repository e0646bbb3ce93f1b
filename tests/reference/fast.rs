//! Running the fast search.

use std::ops::ControlFlow;

use lincode_core::{Code, Problem, Systematic};
use lincode_search::{Certificate, Family, Options, Part, Search, Visitor};

/// Keeps all that a search reports, and stops its descent at the dimension `depth`.
#[derive(Default)]
pub struct Collector {
    pub depth: usize,
    pub wanted: Vec<Systematic>,
    pub unwanted: Vec<Systematic>,
    pub postponed: Vec<Systematic>,
}

impl Visitor for Collector {
    fn family(&mut self, family: &Family) -> ControlFlow<()> {
        if family.wanted { &mut self.wanted } else { &mut self.unwanted }.extend(family.children());
        ControlFlow::Continue(())
    }

    fn descend(&mut self, code: &Systematic) -> bool {
        if code.k() == self.depth {
            self.postponed.push(code.clone());
        }
        code.k() != self.depth
    }
}

/// A whole classification, in which every parent of dimension `depth` is lengthened in `parts`. A forced
/// solver may be hopeless for the problem, so it gets a fixed amount of work, and `None` if that runs out.
pub fn classify(
    problem: &Problem,
    options: Options,
    depth: usize,
    parts: u32,
) -> Option<(Vec<Code>, Certificate)> {
    const FORCED_WORK: u64 = 30_000_000;
    let mut search = Search::new(problem, options).unwrap();
    let mut collector = Collector { depth, ..Collector::default() };
    let mut lengthen = |parent: &Systematic, count: u32, collector: &mut Collector| {
        (0..count).try_for_each(|index| {
            search.set_work_limit(options.solver.map(|_| FORCED_WORK.saturating_sub(search.work())));
            search.lengthen(parent, Part { index, count }, collector).unwrap().continue_value()
        })
    };
    lengthen(&Systematic::empty(problem.field()), if depth == 0 { parts } else { 1 }, &mut collector)?;
    for parent in std::mem::take(&mut collector.postponed) {
        lengthen(&parent, parts, &mut collector)?;
    }
    Some((collector.wanted.iter().map(Systematic::to_code).collect(), search.take_certificate()))
}
