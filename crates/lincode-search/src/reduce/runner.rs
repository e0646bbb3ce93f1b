//! Estimating a tree whose codes are mostly barren.
//!
//! The shortest codes of a dimension have nearly all the descendants, and an even sample of a level would miss them. So
//! this one takes some codes of each length. It remembers its steps, and a wider sample holds the narrower ones.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use lincode_core::{Problem, Result, Systematic, Watch, mix};
use lincode_tree::{Family, Leg, Node, Part, RULE_VERSION, Strategy};
use rustc_hash::FxHashMap;

use crate::driver::Driver;
use crate::growers::grower;
use crate::visitor::Visitor;
use lincode_core::costs::reducing::*;

/// What one step gave, or a part of it.
#[derive(Default)]
struct Expansion {
    /// The most work that it was allowed.
    limit: u64,
    is_done: bool,
    work: f64,
    parts: f64,
    /// Every `stride`th child that may have descendants.
    children: Vec<Systematic>,
    stride: usize,
    offered: usize,
}

impl Visitor for Expansion {
    fn family(&mut self, _: &Family) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn descend(&mut self, node: &Node) -> bool {
        if self.offered.is_multiple_of(self.stride) {
            self.children.push(node.code.clone());
        }
        if self.children.len() == 2 * KEPT_CHILDREN {
            (self.children, self.stride) =
                (self.children.iter().step_by(2).cloned().collect(), 2 * self.stride);
        }
        self.offered += 1;
        false
    }

    fn interrupted(&mut self) -> bool {
        Watch::check_current().is_err()
    }
}

/// One way to find a problem's codes, and what its samples have shown.
pub struct Runner {
    /// None for the way without reductions.
    pub leg: Option<Leg>,
    is_binary: bool,
    drivers: Vec<Driver>,
    /// The dimension of its codes; none if it adds points, as those steps have a bounded cost.
    dimension: Option<usize>,
    steps: FxHashMap<(usize, Systematic), Expansion>,
    /// How many of the widths are done.
    widths: usize,
    /// What it may spend on samples so far.
    budget: u64,
    /// Its work is about this, or more.
    least: f64,
    /// By what factor that may fall short. None until a sample has come to the last steps, which may be of any size.
    doubt: Option<f64>,
}

/// A number between 0 and 1 that depends on the code alone.
fn lot(code: &Systematic) -> f64 {
    let hash =
        code.entries().iter().fold(code.n() as u64, |hash, &a| hash.wrapping_mul(1_000_003) ^ u64::from(a));
    ((mix(hash) >> 11) + 1) as f64 / (1u64 << 53) as f64
}

impl Runner {
    pub fn new(problem: &Problem, strategy: &Strategy, leg: Option<Leg>) -> Result<Self> {
        let driver = |(index, leg): (usize, &Leg)| {
            Ok(Driver::plain(grower(
                &strategy.question(problem, index)?,
                leg.route,
                RULE_VERSION,
                None,
                None,
            )?))
        };
        let dimension = strategy.question(problem, 0)?.dimensions().max;
        let drivers = strategy.legs.iter().enumerate().map(driver).collect::<Result<_>>()?;
        Ok(Runner {
            leg,
            is_binary: problem.field().q() == 2,
            drivers,
            dimension: (!strategy.legs[0].route.adds_points()).then_some(dimension),
            steps: FxHashMap::default(),
            // The narrowest sample sees only the large groups near the root of such a tree.
            widths: usize::from(strategy.legs[0].route.adds_points()),
            budget: FIRST_BUDGET / 2,
            least: 0.0,
            doubt: None,
        })
    }

    fn work(&self) -> u64 {
        self.drivers.iter().map(|driver| driver.work).sum()
    }

    /// Whether it has had all its share of the race.
    pub fn is_spent(&self) -> bool {
        let is_sure = |doubt: f64| doubt == 1.0 || self.work() as f64 >= SHARE * self.least * doubt;
        self.doubt.is_some_and(is_sure) || self.budget >= LAST_BUDGET || self.widths == WIDTHS.len()
    }

    /// Its estimate. Until it is spent that errs on the low side, so that it gets its turn.
    pub fn standing(&self) -> f64 {
        let factor = match (self.is_spent(), self.doubt) {
            (true, Some(doubt)) => doubt.sqrt(),
            (true, None) => UNSEEN,
            (false, _) => 1.0,
        };
        match self.leg {
            None if self.is_seen() => self.least * factor,
            None => (self.least * factor).max(self.work() as f64),
            Some(_) if self.is_seen() || self.dimension.is_none() => self.least * factor * MARGIN,
            Some(_) => (self.least * factor * MARGIN)
                .max(PATIENCE[usize::from(!self.is_binary)] * self.work() as f64),
        }
    }

    /// Whether a sample has come to the last steps.
    pub fn is_seen(&self) -> bool {
        self.doubt.is_some()
    }

    /// Goes on with the next sample, and doubles its budget if that does not suffice. A race that the Y1 route has
    /// entered `is_deep`: its other trees have many levels.
    pub fn run(&mut self, is_deep: bool) {
        let ((width, doubt), mut total, mut rank, mut is_whole) = (WIDTHS[self.widths], 0.0, 0, true);
        // By leg, dimension and length: the codes, with how many each stands for.
        let mut cells = BTreeMap::<_, Vec<(f64, Systematic)>>::new();
        for (leg, driver) in self.drivers.iter().enumerate() {
            for root in driver.grower.roots() {
                cells.entry((leg, root.k(), root.n())).or_default().push((1.0, root));
            }
        }
        while let Some(((leg, own, _), codes)) = cells.pop_first() {
            // A priority sample (Duffield, Lund and Thorup), which keeps each weighted sum unbiased.
            let mut codes =
                Vec::from_iter(codes.into_iter().map(|(weight, code)| (weight / lot(&code), weight, code)));
            codes.sort_by(|a, b| b.0.total_cmp(&a.0));
            let threshold = codes.get(width).map_or(0.0, |code| code.0);
            for (_, weight, code) in codes.into_iter().take(width) {
                let step = self.step(leg, code);
                let weight = weight.max(threshold) * step.map_or(0.0, |step| step.parts);
                total += weight * step.map_or(0.0, |step| step.work);
                let Some(step) = step.filter(|step| step.is_done) else {
                    (self.least, self.budget) = (self.least.max(total), 2 * self.budget);
                    return;
                };
                (rank, is_whole) = (rank.max(own), is_whole && weight == 1.0);
                let each = weight * step.offered as f64 / step.children.len() as f64;
                for child in &step.children {
                    cells.entry((leg, child.k(), child.n())).or_default().push((each, child.clone()));
                }
            }
        }
        (self.least, self.widths) = (total, self.widths + 1);
        self.doubt = match self.dimension {
            _ if is_whole => Some(1.0),
            // The shortfall compounds from level to level, but less in the narrow tree of the Y1 route.
            Some(k) => (rank + 1 >= k).then(|| {
                (USUAL_DEPTH..k).filter(|_| is_deep).fold(doubt, |all, _| all * doubt.sqrt().sqrt().sqrt())
            }),
            None if self.leg.is_some() => Some(doubt.sqrt()),
            None => Some(doubt),
        };
    }

    /// The step from `code`, or a part of it if it is long. None if the budget is spent.
    fn step(&mut self, leg: usize, code: Systematic) -> Option<&Expansion> {
        let (limit, key) =
            (if self.dimension.is_some() { self.budget } else { LAST_BUDGET } / 2, (leg, code));
        let is_stale = |step: &Expansion| !step.is_done && step.limit < limit;
        if self.steps.get(&key).is_none_or(is_stale) {
            if self.work() >= self.budget {
                return None;
            }
            let (driver, mut step) = (&mut self.drivers[leg], Expansion::default());
            // Parts repeat some work, so they serve only where that is lost in the whole.
            for count in [1, PARTS].into_iter().take(if limit >= LONG_STEP { 2 } else { 1 }) {
                let (index, before) = ((lot(&key.1) * 1e9) as u32 % count, driver.work);
                step = Expansion { limit, stride: 1, ..Expansion::default() };
                let depth = if count > 1 { driver.part_depth(&key.1, count).unwrap_or(0) } else { 0 };
                let flow = driver.grow(&key.1, Part { index, count, depth }, Some(limit), &mut step);
                (step.work, step.parts) = ((driver.work - before) as f64, count.into());
                step.is_done = matches!(flow, Ok(ControlFlow::Continue(())));
                if step.is_done {
                    break;
                }
            }
            self.steps.insert(key.clone(), step);
        }
        self.steps.get(&key)
    }
}
