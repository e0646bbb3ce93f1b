//! Choosing the route and the side by estimate. The choice has no bearing on the classes, and a run stores it.
//!
//! A step of the points route has a bounded cost, and the mass of its codes is easily estimated. A step of
//! lengthening may take any time, and a small sample of its tree mostly falls short. So the points
//! route is estimated first, and lengthening must show that it does better, within a share of that estimate.

use lincode_bounds::Effort;
use lincode_core::{Condition, Problem, Range, Result};
use lincode_tree::{Leg, RULE_VERSION, Route, Side, Strategy, Wish};

use crate::driver::Driver;
use crate::estimate::{Estimate, estimate};
use crate::growers::grower;
use crate::lengthening::has_tables;

/// How many codes of each level a probe follows, and by what factor it may fall short for lengthening.
const WIDTHS: [(usize, f64); 4] = [(6, 40.0), (24, 6.0), (96, 2.0), (384, 1.0)];
/// The most work for the first probe, and the share of an estimate that may go into finding a better way.
const FIRST_BUDGET: u64 = 100_000_000;
const CHOOSING: f64 = 0.03;
/// A way that takes less than this needs no rival. Nor does one that takes less than the second, if it meets the
/// conditions at every step and lengthening only at the last ones.
const TRIFLING: f64 = 3e6;
const MODERATE: f64 = 2e10;
/// Past this estimate, the kind of problem says more than a probe of lengthening would.
const HOPELESS: f64 = 3e13;
/// Lengthening adds a repeated point in one step. Past so many single steps, samples of their paths mislead.
const MOST_REPEATS: usize = 40;
/// The efforts that lengthening may spend on bounds, and the estimates that make each worth trying.
const EFFORTS: [(Option<Effort>, f64); 3] =
    [(None, 0.0), (Some(Effort::Medium), 5e9), (Some(Effort::High), 2e11)];

/// The strategy of least estimated cost among those that `wish` allows.
pub fn choose(problem: &Problem, wish: Wish) -> Result<Strategy> {
    if wish == Wish::PLAIN {
        return Ok(Strategy::lengthening(problem));
    }
    // Nothing is quicker than the tables of short binary codes.
    let is_tabled = |&side: &Side| {
        wish.allows(Route::Lengthening, side) && on(side, problem).is_ok_and(|own| has_tables(&own))
    };
    if let Some(side) = [Side::Code, Side::Dual].into_iter().find(is_tabled) {
        return Ok(Strategy::new(problem, vec![Leg::whole(problem, Route::Lengthening, side)]));
    }
    let mut legs = Vec::new();
    for dimensions in halves(problem) {
        let cells: Vec<_> = problem.cells().filter(|&(n, k)| k < n && dimensions.contains(k)).collect();
        if !cells.is_empty() {
            let (route, side) = cheapest(&problem.restricted(&cells), wish)?;
            legs.push(Leg { dimensions, ..Leg::whole(problem, route, side) });
        }
    }
    legs.retain(|leg| !leg.is_plain());
    if let [low, high] = legs[..]
        && (low.route, low.side) == (high.route, high.side)
    {
        legs = vec![Leg { dimensions: problem.dimensions(), ..low }];
    }
    Ok(Strategy::new(problem, legs))
}

/// The low and the high dimensions, whose codes and whose duals are the smaller. The side on which a condition
/// prunes the points at once gets a few more, while its space stays small.
fn halves(problem: &Problem) -> [Range; 2] {
    let (n, all, q) = (problem.lengths().max, problem.dimensions(), problem.field().q());
    let lead =
        (0..).take_while(|&lead| q.pow(2 * lead) <= 100 && q.saturating_pow(n as u32 / 2 + lead) <= 1 << 16);
    let lead = lead.last().unwrap_or(0) as usize;
    let middle = n / 2 + lead * usize::from(problem.dual_distance() > 3);
    let middle = middle.saturating_sub(lead * usize::from(problem.distance(n) > 2));
    [Range { min: all.min, max: all.max.min(middle) }, Range { min: all.min.max(middle + 1), max: all.max }]
}

fn on(side: Side, problem: &Problem) -> Result<Problem> {
    if side == Side::Code { Ok(problem.clone()) } else { problem.dual() }
}

/// A route and a side for a whole problem: a driver for each leg.
struct Way(Vec<Driver>);

impl Way {
    fn new(problem: &Problem, route: Route, side: Side, effort: Option<Effort>) -> Result<Self> {
        let strategy = Strategy::new(problem, vec![Leg::whole(problem, route, side)]);
        let driver = |leg| {
            Ok(Driver::plain(grower(&strategy.question(problem, leg)?, route, RULE_VERSION, effort, None)?))
        };
        (0..strategy.legs.len()).map(driver).collect::<Result<_>>().map(Way)
    }

    fn work(&self) -> u64 {
        self.0.iter().map(|driver| driver.work).sum()
    }

    /// Gives up once the estimate passes `ceiling`, or all probes of this way have taken `budget`.
    fn probe(&mut self, width: usize, ceiling: f64, budget: u64) -> Estimate {
        let mut total = 0.0;
        for at in 0..self.0.len() {
            let limit = self.0[at].work + budget.saturating_sub(self.work());
            match estimate(&mut self.0[at], width, ceiling - total, limit) {
                Estimate::About(work) => total += work,
                unfinished => return unfinished,
            }
        }
        Estimate::About(total)
    }

    /// The estimate of the widest probe that is cheap against it, if that is below `ceiling`.
    fn cost(&mut self, ceiling: f64, budget: u64) -> Option<f64> {
        let Estimate::About(mut cost) = self.probe(WIDTHS[0].0, ceiling, budget) else { return None };
        let least: f64 = self.0.iter().map(|driver| driver.grower.least_work()).sum();
        for (width, _) in &WIDTHS[1..3] {
            if (4 * self.work()) as f64 <= CHOOSING * cost.max(least).min(MODERATE) && least < MODERATE {
                let Estimate::About(wider) = self.probe(*width, ceiling, u64::MAX) else { return None };
                cost = wider;
            }
        }
        Some(cost.max(least)).filter(|&cost| cost < ceiling)
    }

    /// Whether probes of lengthening, within their share of `bar`, show it to cost less.
    fn undercuts(&mut self, bar: f64) -> bool {
        let (mut cost, mut verdict) = (0.0f64, false);
        for (width, shortfall) in WIDTHS {
            match self.probe(width, bar, (CHOOSING * bar) as u64) {
                Estimate::About(work) => cost = cost.max(work),
                Estimate::Excessive => return false,
                Estimate::Unfinished => break,
            }
            if cost * shortfall < bar {
                return true;
            }
            verdict = cost * shortfall.sqrt() < bar;
        }
        verdict
    }
}

/// The side on which to lengthen, which is where the distance is the greater: it prunes at every step.
fn lengthening_side(problem: &Problem, wish: Wish) -> Result<Side> {
    let prefers_dual = problem.dual_distance() > problem.distance(problem.lengths().min).max(3);
    let sides = if prefers_dual { [Side::Dual, Side::Code] } else { [Side::Code, Side::Dual] };
    let tried = sides.into_iter().filter(|&side| wish.allows(Route::Lengthening, side));
    first_possible(tried.map(|side| (side, Way::new(problem, Route::Lengthening, side, None).map(|_| side))))
}

/// The first success, or else the error about the codes themselves.
fn first_possible<T>(attempts: impl Iterator<Item = (Side, Result<T>)>) -> Result<T> {
    let mut failure = None;
    for (side, attempt) in attempts {
        match attempt {
            Err(_) if failure.is_some() && side == Side::Dual => {}
            Err(error) => failure = Some(error),
            success => return success,
        }
    }
    Err(failure.expect("a wish allows some side"))
}

/// The side on which adding points looks cheaper, and its estimate, which may be infinite.
fn points_side(problem: &Problem, wish: Wish, ceiling: f64) -> Result<(Side, f64)> {
    let is_low = 2 * problem.dimensions().max <= problem.lengths().max;
    let sides = if is_low { [Side::Code, Side::Dual] } else { [Side::Dual, Side::Code] };
    let mut ways = sides
        .into_iter()
        .filter(|&side| wish.allows(Route::Points, side))
        .map(|side| (side, Way::new(problem, Route::Points, side, None).map(|way| (side, way))));
    let (side, mut way) = first_possible(ways.by_ref())?;
    let cost = way.cost(ceiling, FIRST_BUDGET).unwrap_or(f64::INFINITY);
    // The larger space pays only where the distance on this side is a dual distance there.
    let prunes_more = on(side, problem).is_ok_and(|own| own.distance(own.lengths().max) > 2);
    let rival = ways.next().and_then(|(_, way)| way.ok()).filter(|_| cost > TRIFLING && prunes_more);
    let rival = rival.and_then(|(side, mut way)| {
        let budget = FIRST_BUDGET.min((CHOOSING * cost) as u64);
        Some((side, way.cost(ceiling.min(cost / 2.0), budget)?))
    });
    Ok(rival.unwrap_or((side, cost)))
}

fn cheapest(problem: &Problem, wish: Wish) -> Result<(Route, Side)> {
    let lengthening = match wish.route {
        Some(Route::Points) => return Ok((Route::Points, points_side(problem, wish, f64::INFINITY)?.0)),
        _ => lengthening_side(problem, wish),
    };
    // Adding points learns nothing from gaps in the weights, and lengthening much.
    let gaps = [Condition::Evenness, Condition::Weights, Condition::Limit, Condition::SelfOrthogonality];
    let (has_gaps, is_inherited) =
        (problem.conditions().iter().any(|gap| gaps.contains(gap)), problem.bounds_dependence());
    let by_lengthening = || lengthening.clone().map(|side| (Route::Lengthening, side));
    let is_long = problem.max_multiplicity() > 1 && problem.cells().any(|(n, k)| k.max(n - k) > MOST_REPEATS);
    if wish.route.is_some() || (has_gaps || is_long) && !is_inherited && lengthening.is_ok() {
        return by_lengthening();
    }
    let ceiling = if is_inherited || lengthening.is_err() { f64::INFINITY } else { HOPELESS };
    let (side, bar) = match (points_side(problem, wish, ceiling), &lengthening) {
        (Ok(points), _) => points,
        (Err(error), Err(_)) if problem.field().q() > lincode_core::MAX_LENGTHENING_ORDER => {
            return Err(error);
        }
        (Err(_), _) => return by_lengthening(),
    };
    let by_points = Ok((Route::Points, side));
    let Ok(&other_side) = lengthening.as_ref() else { return by_points };
    if bar > HOPELESS {
        return if is_inherited && bar.is_finite() { by_points } else { by_lengthening() };
    }
    if bar < if is_inherited { MODERATE } else { TRIFLING } {
        return by_points;
    }
    for (effort, _) in EFFORTS.into_iter().filter(|&(_, worth)| bar >= worth) {
        if Way::new(problem, Route::Lengthening, other_side, effort)?.undercuts(bar) {
            return by_lengthening();
        }
    }
    by_points
}
