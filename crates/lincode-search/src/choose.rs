//! Choosing the route and the side by estimate. The choice has no bearing on the classes, and a run stores it.
//!
//! A step of the points route has a bounded cost, and the mass of its codes is easily estimated. A step of
//! lengthening may take any time, and a small sample of its tree mostly falls short. So the points route is
//! estimated first, and lengthening is probed only where that leaves the matter open.

use lincode_core::costs::choosing::*;
use lincode_core::{Condition, Error, Problem, Range, Result};
use lincode_tree::{Leg, RULE_VERSION, Route, Side, Strategy, Wish};

use crate::driver::Driver;
use crate::estimate::{Estimate, estimate};
use crate::growers::grower;
use crate::lengthening::has_tables;
use crate::reduce;
use crate::route::Mass;
use crate::self_dual::SelfDual;
use crate::self_orthogonal;

/// The strategy of least estimated cost among those that `wish` allows.
pub fn choose(problem: &Problem, wish: Wish) -> Result<Strategy> {
    if problem.given().is_some() && wish == Wish::default() {
        return Ok(Strategy::new(problem, vec![Leg::whole(problem, Route::Given, Side::Code)]));
    }
    if wish == Wish::PLAIN || problem.given().is_some() {
        return Ok(Strategy::lengthening(problem));
    }
    let problem = &problem.unsifted();
    if wish.route == Some(Route::SelfDual) && wish.side == Some(Side::Dual) {
        return Err(Error::Invalid("a self-dual code is its own dual; leave out --side".into()));
    }
    if let Some(route) = wish.route.filter(|&route| route.has_source() || route == Route::Y1) {
        if route.has_source() && wish.side == Some(Side::Dual) {
            return Err(Error::Invalid(format!(
                "the {} route grows the codes themselves; leave out --side",
                route.name()
            )));
        }
        return reduce::wished(problem, wish);
    }
    if wish.allows(Route::SelfDual, Side::Code) && (wish.route.is_some() || SelfDual::is_best_for(problem)) {
        return Ok(Strategy::new(problem, vec![Leg::whole(problem, Route::SelfDual, Side::Code)]));
    }
    if wish.route == Some(Route::SelfOrthogonal) && wish.side == Some(Side::Dual) {
        return Err(Error::Invalid(
            "the self-orthogonal route grows the codes themselves; leave out --side".into(),
        ));
    }
    if wish.allows(Route::SelfOrthogonal, Side::Code)
        && (wish.route.is_some() || self_orthogonal::is_best_for(problem))
    {
        return Ok(Strategy::new(problem, vec![Leg::whole(problem, Route::SelfOrthogonal, Side::Code)]));
    }
    let plain = unreduced(problem, wish)?;
    if wish.route.is_none() { reduce::improved(problem, wish, plain) } else { Ok(plain) }
}

/// The best of lengthening and adding points, on either side.
fn unreduced(problem: &Problem, wish: Wish) -> Result<Strategy> {
    // The other routes know codes only as multisets of points.
    if wish.allows(Route::Lengthening, Side::Code) && problem.conditions().contains(&Condition::Scalars) {
        return Ok(Strategy::lengthening(problem));
    }
    // Nothing is quicker than the tables of short binary codes.
    let is_tabled = |&side: &Side| {
        wish.allows(Route::Lengthening, side) && side.of(problem).is_ok_and(|own| has_tables(&own))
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

#[derive(Clone, Copy, Default)]
struct Forecast {
    cost: f64,
    /// Most of the work goes into wanted codes.
    is_dense: bool,
    /// A sample has shown the steps to be cheap, and so many codes to be wanted.
    cheaply_finds: Option<f64>,
}

/// A route and a side for a whole problem: a driver for each leg.
struct Way(Vec<Driver>);

impl Way {
    fn new(problem: &Problem, route: Route, side: Side) -> Result<Self> {
        let strategy = Strategy::new(problem, vec![Leg::whole(problem, route, side)]);
        let driver = |leg| {
            Ok(Driver::plain(grower(&strategy.question(problem, leg)?, route, RULE_VERSION, None, None)?))
        };
        (0..strategy.legs.len()).map(driver).collect::<Result<_>>().map(Way)
    }

    fn work(&self) -> u64 {
        self.0.iter().map(|driver| driver.work).sum()
    }

    /// Gives up once the estimate passes `ceiling`, or all probes of this way have taken `budget`.
    fn probe(&mut self, width: usize, ceiling: f64, budget: u64) -> Estimate {
        let (mut total, mut masses) = (0.0, Vec::new());
        for at in 0..self.0.len() {
            let limit = self.0[at].work + budget.saturating_sub(self.work());
            match estimate(&mut self.0[at], width, ceiling - total, limit) {
                Estimate::About(work, mass) => {
                    total += work;
                    masses.push(mass);
                }
                unfinished => return unfinished,
            }
        }
        Estimate::About(total, masses.into_iter().sum())
    }

    /// For the points route: its cost, if that is below `ceiling` and a first estimate takes less than `budget`.
    fn forecast(&mut self, ceiling: f64, budget: u64) -> Option<Forecast> {
        let mass = self.0.iter().map(|driver| driver.grower.mass(budget)).sum::<Option<Mass>>()?;
        let (least, mut sampled, mut met) = (NODE_WORK * mass.nodes, 0.0f64, Mass::default());
        for (width, _) in WIDTHS.into_iter().take(3).filter(|_| least < MODERATE.min(ceiling)) {
            let is_first = self.work() == 0;
            if is_first || (4 * self.work()) as f64 <= CHOOSING * sampled.max(least).min(MODERATE) {
                let Estimate::About(work, mass) =
                    self.probe(width, ceiling, if is_first { budget } else { u64::MAX })
                else {
                    return None;
                };
                (sampled, met) = (work, mass);
            }
        }
        let cost = sampled.max(least);
        // Random sets miss a rare kind of set that has many more extensions than the rest, as the affine caps have.
        let mass = if met.nodes > DENSE * mass.nodes { met } else { mass };
        let is_cheap = cost < DENSE * NODE_WORK * mass.nodes;
        let is_dense = is_cheap && DENSE * mass.wanted > mass.nodes;
        let cheaply_finds = (is_cheap && sampled > 0.0).then_some(met.wanted);
        (cost < ceiling).then_some(Forecast { cost, is_dense, cheaply_finds })
    }

    /// Whether probes of lengthening, within their share of `bar`, show it to cost less.
    fn undercuts(&mut self, bar: f64) -> bool {
        let (mut cost, mut verdict) = (0.0f64, false);
        for (width, shortfall) in WIDTHS {
            match self.probe(width, bar, MOST_PROBING.min(CHOOSING * bar) as u64) {
                Estimate::About(work, _) => cost = cost.max(work),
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
    first_possible(tried.map(|side| (side, Way::new(problem, Route::Lengthening, side).map(|_| side))))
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

/// The side on which adding points looks cheaper, and its cost, which may be infinite.
fn points_side(problem: &Problem, wish: Wish) -> Result<(Side, Forecast)> {
    let is_low = 2 * problem.dimensions().max <= problem.lengths().max;
    let sides = if is_low { [Side::Code, Side::Dual] } else { [Side::Dual, Side::Code] };
    let mut ways = sides
        .into_iter()
        .filter(|&side| wish.allows(Route::Points, side))
        .map(|side| (side, Way::new(problem, Route::Points, side).map(|way| (side, way))));
    let (side, mut way) = first_possible(ways.by_ref())?;
    let first = way
        .forecast(f64::INFINITY, FIRST_BUDGET)
        .unwrap_or(Forecast { cost: f64::INFINITY, ..Forecast::default() });
    let cost = first.cost;
    // The larger space pays only where the distance on this side is a dual distance there.
    let prunes_more = side.of(problem).is_ok_and(|own| own.distance(own.lengths().max) > 2);
    let rival = ways.next().and_then(|(_, way)| way.ok()).filter(|_| cost > TRIFLING && prunes_more);
    let rival = rival.and_then(|(side, mut way)| {
        let budget = FIRST_BUDGET.min((CHOOSING * cost) as u64);
        Some((side, way.forecast(cost / 2.0, budget)?))
    });
    Ok(rival.unwrap_or((side, first)))
}

fn cheapest(problem: &Problem, wish: Wish) -> Result<(Route, Side)> {
    let lengthening = match wish.route {
        Some(Route::Points) => return Ok((Route::Points, points_side(problem, wish)?.0)),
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
    let (side, Forecast { cost, is_dense, cheaply_finds }) = match (points_side(problem, wish), &lengthening)
    {
        (Ok(points), _) => points,
        (Err(error), Err(_)) if problem.field().q() > lincode_core::MAX_LENGTHENING_ORDER => {
            return Err(error);
        }
        (Err(_), _) => return by_lengthening(),
    };
    let lengthens = match lengthening {
        Err(_) => false,
        Ok(_) if is_dense || cost < if is_inherited { MODERATE } else { TRIFLING } => false,
        // Lengthening on the other side passes through the same sets, unless gaps or bounds prune them.
        Ok(other)
            if other != side
                && !has_gaps
                && cheaply_finds.is_some_and(|wanted| is_inherited || wanted > ABUNDANT) =>
        {
            false
        }
        // A long search for few codes is what lengthening and its bounds are for.
        Ok(_) if cost.is_infinite() || cost > MODERATE && !is_inherited => true,
        Ok(side) => Way::new(problem, Route::Lengthening, side)?.undercuts(cost),
    };
    if lengthens { by_lengthening() } else { Ok((Route::Points, side)) }
}
