//! A whole search: one driver for each leg of a strategy.

use std::ops::ControlFlow;
use std::sync::Arc;

use lincode_bounds::Effort;
use lincode_core::{Error, Problem, Result, Watch};
use lincode_tree::{Certificate, Node, Part, RULE_VERSION, Side, Strategy, Wish};

use crate::choose::choose;
use crate::driver::Driver;
use crate::finish::Finish;
use crate::growers::grower;
use crate::ledger::Ledger;
use crate::lengthening::Solver;
use crate::promise::Promise;
use crate::visitor::Visitor;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Keep the sums of the [`Certificate`]. The search may then meet more barren codes, so all who share it must agree.
    pub certify: bool,
    /// Lengthen by this solver wherever it applies, and not by the one of least estimated cost.
    pub solver: Option<Solver>,
}

impl Options {
    pub fn certifying(certify: bool) -> Self {
        Options { certify, solver: None }
    }
}

/// One thread's search. Cloning is cheap, and gives a search with no work or certificate yet.
pub struct Search {
    strategy: Arc<Strategy>,
    drivers: Vec<Driver>,
    work_limit: Option<u64>,
}

impl Clone for Search {
    fn clone(&self) -> Self {
        let drivers = self.drivers.iter().map(Driver::fork).collect();
        Search { strategy: self.strategy.clone(), drivers, work_limit: self.work_limit }
    }
}

impl Search {
    /// Fails if the problem is past a limit of a route, or the strategy does not suit it.
    pub fn new(problem: &Problem, strategy: &Strategy, options: Options) -> Result<Self> {
        if !(1..=RULE_VERSION).contains(&strategy.rule) {
            return Err(Error::Invalid(format!("version {} of the parent rule is unknown", strategy.rule)));
        }
        let drivers = (0..strategy.legs.len()).map(|leg| driver(problem, strategy, leg, options));
        Ok(Search {
            strategy: Arc::new(strategy.clone()),
            drivers: drivers.collect::<Result<_>>()?,
            work_limit: None,
        })
    }

    /// The search by the strategy of least estimated cost among those that `wish` allows.
    pub fn choose(problem: &Problem, wish: Wish, options: Options) -> Result<Self> {
        let strategy = choose(problem, wish)?;
        // A stopped watch cuts the estimates short, and no choice may rest on those.
        Watch::check_current()?;
        Search::new(problem, &strategy, options)
    }

    pub fn strategy(&self) -> &Strategy {
        &self.strategy
    }

    /// The nodes from which every class descends.
    pub fn roots(&self) -> Vec<Node> {
        let of_leg = |(leg, driver): (usize, &Driver)| {
            driver.grower.roots().into_iter().map(move |code| Node { leg, code })
        };
        self.drivers.iter().enumerate().flat_map(of_leg).collect()
    }

    /// Whether `node` meets the conditions that every ancestor of a wanted code meets, with room left
    /// to grow. Parents from elsewhere must pass this before they go to [`Search::grow`].
    pub fn is_parent(&self, node: &Node) -> Result<bool> {
        self.drivers[node.leg].grower.is_parent(&node.code)
    }

    /// Reports the descendants of `node` in `part`. `Break` means that the visitor ended the search. Fails on
    /// reaching a code past a limit.
    pub fn grow(&mut self, node: &Node, part: Part, visitor: &mut dyn Visitor) -> Result<ControlFlow<()>> {
        self.drivers[node.leg].grow(&node.code, part, self.work_limit, visitor)
    }

    /// How likely `node` is to have a wanted descendant.
    pub fn promise(&mut self, node: &Node) -> Promise {
        self.drivers[node.leg].grower.promise(&node.code)
    }

    /// The first of `count` parts of `node`. The others differ in their index alone, and no cost has a say in what
    /// each of them holds.
    pub fn first_part(&mut self, node: &Node, count: u32) -> Result<Part> {
        let depth = if count > 1 { self.drivers[node.leg].part_depth(&node.code, count)? } else { 0 };
        Ok(Part { index: 0, count, depth })
    }

    /// Whether the parts of the step from `node` can divide its work, and do not each repeat most of it.
    pub fn parts_share_work(&self, node: &Node) -> bool {
        self.drivers[node.leg].grower.parts_share_work()
    }

    /// Reports every class, as [`Search::grow`] does.
    pub fn run(&mut self, visitor: &mut dyn Visitor) -> Result<ControlFlow<()>> {
        for root in self.roots() {
            self.drivers[root.leg].owe(&root.code);
            if self.grow(&root, Part::WHOLE, visitor)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// The work done so far, in units of roughly a nanosecond. It is counted, not timed, so it is the
    /// same on every machine.
    pub fn work(&self) -> u64 {
        self.drivers.iter().map(|driver| driver.work).sum()
    }

    /// Makes each later [`Search::grow`] give up with `Break` once it has done this much work.
    pub fn set_work_limit(&mut self, limit: Option<u64>) {
        self.work_limit = limit;
    }

    /// The sums gathered since the last call; empty unless [`Options::certify`] is set.
    pub fn take_certificate(&mut self) -> Certificate {
        let mut certificate = Certificate::default();
        self.drivers.iter_mut().for_each(|driver| certificate.add(&driver.take_certificate()));
        // Version 1 covered the wanted codes alone.
        if self.strategy.rule == 1 {
            certificate.levels.clear();
            certificate.dues.clear();
        }
        certificate
    }
}

fn driver(problem: &Problem, strategy: &Strategy, leg: usize, options: Options) -> Result<Driver> {
    let question = strategy.question(problem, leg)?;
    let grower =
        grower(&question, strategy.legs[leg].route, strategy.rule, Some(Effort::High), options.solver)?;
    let views = (strategy.legs[leg].side == Side::Dual)
        .then(|| Arc::new(question.cells().map(|cell| (cell, strategy.views(problem, leg, cell))).collect()));
    let keeps_masses = options.certify && strategy.has_masses(problem);
    let finish = (problem.has_sieve() || keeps_masses && !grower.weighs()).then(|| Finish::new(problem));
    Ok(Driver::new(grower, leg, views, options.certify.then(|| Ledger::new(keeps_masses)), finish))
}
