//! Choosing a route that starts from another problem's codes.
//!
//! The routes that may pay race against the way that was chosen without them. Samples of a tree mostly fall
//! short, so the runner with the least estimate takes the next turn. It wins once its samples have cost a share of that
//! estimate. As the least estimate rises, more effort goes into proving a divisor of the weights and a bound on the multiplicities.

mod runner;

use lincode_bounds::{Effort, Existence, Extension, Reduction, facts, filled_length, griesmer};
use lincode_core::costs::sharpening::FEW_CELLS;
use lincode_core::{Problem, Range, Result, Watch};
use lincode_tree::{Leg, Route, Side, Strategy};
use num_integer::Integer;

use self::runner::Runner;
use crate::lemmas;
use crate::puncturing::Puncturing;
use lincode_core::costs::reducing::*;

/// The reductions on which the legs of `strategy` rest. Those of lengthening are in the current lemmas.
pub fn reductions(problem: &Problem, strategy: &Strategy) -> Result<Vec<Reduction>> {
    let mut reductions = Vec::new();
    for (index, leg) in strategy.legs.iter().enumerate().filter(|(_, leg)| leg.side == Side::Code) {
        let question = strategy.question(problem, index)?;
        let own = match leg.route {
            Route::Residual { divisor } => {
                [None, Reduction::divisibility(&question, divisor.into()), Some(Reduction::Residual)]
            }
            Route::Puncturing { by_residuals, divisor } => [
                Extension::of(&question)
                    .map(|extension| Reduction::Extension { q: problem.field().q(), extension }),
                Reduction::divisibility(Puncturing::new(&question)?.source(), divisor.into()),
                by_residuals.then_some(Reduction::Residual),
            ],
            Route::Complement { most } => [Some(Reduction::Complement { most: most.into() }), None, None],
            _ => {
                let cells = lemmas::recall(&lemmas::question(&question, Effort::High))
                    .and_then(|mut rounds| rounds.pop());
                let divisor =
                    cells.into_iter().flatten().map(|cell| cell.1.divisor()).reduce(|a, b| a.gcd(&b));
                [divisor.and_then(|divisor| Reduction::divisibility(&question, divisor)), None, None]
            }
        };
        for reduction in own.into_iter().flatten() {
            reductions.extend((!reductions.contains(&reduction)).then_some(reduction));
        }
    }
    Ok(reductions)
}

/// Whether the bounds prove each divisor and greatest multiplicity that the legs of `strategy` take as given.
pub fn is_proved(problem: &Problem, strategy: &Strategy) -> Result<bool> {
    for (index, leg) in strategy.legs.iter().enumerate() {
        let question = strategy.question(problem, index)?;
        let (subject, divisor, most) = match leg.route {
            Route::Residual { divisor } => (question, divisor, u16::MAX),
            Route::Puncturing { divisor, .. } => {
                (Puncturing::new(&question)?.source().clone(), divisor, u16::MAX)
            }
            Route::Complement { most } => (question, 1, most),
            _ => continue,
        };
        let proves = |effort| {
            proved(&subject, effort).is_none_or(|own| own.0.is_multiple_of(divisor) && own.1 <= most)
        };
        if ![None, Some(Effort::Low), Some(Effort::Medium), Some(Effort::High)].into_iter().any(proves) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The cells that pass the cheapest tests.
fn open_cells(problem: &Problem) -> Vec<(usize, usize)> {
    let allowed = Vec::from_iter((0..=problem.lengths().max).map(|w| problem.allows_weight(w)));
    let existence = Existence::new(problem.field(), &allowed);
    problem.cells().filter(|&(n, k)| existence.may_exist(n, k)).collect()
}

/// A divisor of all weights, and the greatest multiplicity. None if the bounds leave no code.
fn proved(problem: &Problem, effort: Option<Effort>) -> Option<(u16, u16)> {
    let cells = open_cells(problem);
    let Some(effort) = effort.filter(|_| cells.len() <= FEW_CELLS) else {
        return Some((problem.divisor() as u16, problem.max_multiplicity() as u16));
    };
    let each = cells.into_iter().filter_map(|(n, k)| facts(problem, n, k, effort));
    let each = each.map(|facts| (facts.divisor() as u16, facts.max_multiplicity as u16));
    each.reduce(|a, b| (a.0.gcd(&b.0), a.1.max(b.1)))
}

/// Whether the distance is high enough for few codes to reach it.
fn is_scarce(problem: &Problem) -> bool {
    problem.distance(problem.lengths().min) >= if problem.field().q() == 2 { SCARCE } else { 3 }
}

/// Whether filling in residual codes may pay: the rows are short and binary, or the codes are close to the Griesmer bound.
/// Gaps between the multiples of a divisor help lengthening more, and so does the large group of a plane's line.
fn may_fill(problem: &Problem) -> bool {
    let (q, n, k) = (problem.field().q(), problem.lengths().max, problem.dimensions().max);
    let d = problem.distance(n);
    let is_tight = n <= griesmer(q, k, d) + k && problem.weights().eq((d..=n).step_by(problem.divisor()));
    is_scarce(problem) && k > 3 && (q == 2 && d <= SHORT_ROWS || is_tight)
}

/// Whether the codes may be longer than their complements, with the least multiplicity that their length allows.
fn may_lack_few(problem: &Problem) -> bool {
    filled_length(problem.field(), problem.dimensions().max, 1)
        .is_some_and(|points| points < 2 * problem.lengths().max)
}

/// The routes for a problem with one dimension: the `wished` one, or all that may pay. They come with the
/// divisor that is proved. None if the bounds leave no code.
fn routes(problem: &Problem, wished: Option<Route>, effort: Effort) -> Result<Option<(Vec<Route>, u16)>> {
    let Some((divisor, most)) = proved(problem, Some(effort)).or_else(|| wished.and(proved(problem, None)))
    else {
        return Ok(None);
    };
    let (shortest, k) = (open_cells(problem).first().map_or(0, |cell| cell.0), problem.dimensions().max);
    let is_open =
        |route: Route, may_pay: bool| wished.map_or(may_pay, |wished| wished.name() == route.name());
    let extension = Extension::of(&problem.divided_by(divisor.into())).filter(|_| is_scarce(problem));
    let mut routes = Vec::new();
    if is_open(Route::PUNCTURING, extension.is_some()) {
        match Puncturing::new(problem) {
            Ok(finale) => {
                let divisor = proved(finale.source(), Some(effort)).map_or(1, |proved| proved.0);
                let ways = [true, false].into_iter().filter(|&fills| !fills || may_fill(finale.source()));
                routes.extend(ways.map(|by_residuals| Route::Puncturing { by_residuals, divisor }));
            }
            Err(error) if wished.is_some() => return Err(error),
            Err(_) => {}
        }
    }
    // A code of odd distance has a longer residual code than its extension, with no greater distance.
    if is_open(Route::RESIDUAL, may_fill(problem) && !matches!(extension, Some(Extension::Copies(_)))) {
        routes.push(Route::Residual { divisor });
    }
    let is_shorter = filled_length(problem.field(), k, most.into()).is_some_and(|total| total < 2 * shortest);
    if is_open(Route::COMPLEMENT, is_shorter) {
        routes.push(Route::Complement { most });
    }
    Ok(Some((routes, divisor)))
}

/// The best route for a problem with one dimension. None if it is `plain`.
fn race(problem: &Problem, wished: Option<Route>, plain: Option<&Strategy>) -> Result<Option<Route>> {
    let (k, cells) = (problem.dimensions().max, open_cells(problem).len().max(1) as f64);
    let (mut runners, mut proofs, mut divisor) = (Vec::<Runner>::new(), 0, problem.divisor());
    runners.extend(plain.map(|plain| Runner::new(problem, plain, None)).transpose()?);
    loop {
        let leader = runners.iter_mut().min_by(|a, b| a.standing().total_cmp(&b.standing()));
        let standing = leader.as_ref().map_or(f64::INFINITY, |leader| leader.standing());
        let next = [Effort::Low, Effort::Medium, Effort::High].into_iter().zip(PROVING).nth(proofs);
        if let Some((effort, _)) =
            next.filter(|&(_, due)| standing >= due * if proofs > 0 { cells } else { 1.0 })
        {
            // Lengthening finds the same proof that there is no code.
            let Some((routes, proved)) = routes(problem, wished, effort)? else { return Ok(None) };
            runners
                .retain(|runner| runner.route.map_or(divisor == proved.into(), |own| routes.contains(&own)));
            if let Some(plain) = plain.filter(|_| divisor != proved.into()) {
                runners.push(Runner::new(&problem.divided_by(proved.into()), plain, None)?);
            }
            let mut failure = None;
            for route in routes {
                let strategy = Strategy::new(problem, vec![Leg::whole(problem, route, Side::Code)]);
                if runners.iter().all(|runner| runner.route != Some(route)) {
                    runners.extend(
                        Runner::new(problem, &strategy, Some(route)).map_err(|error| failure = Some(error)),
                    );
                }
            }
            if runners.iter().all(|runner| runner.route.is_none()) {
                return failure.filter(|_| wished.is_some()).map_or(Ok(None), Err);
            }
            (proofs, divisor) = (proofs + 1, proved.into());
        } else if let Some(leader) = leader {
            if leader.is_spent() {
                // With nothing to go by, short binary rows are the better bet, and else the way without reductions.
                let is_short =
                    problem.field().q() == 2 && problem.distance(problem.lengths().max) <= SHORT_ROWS;
                let (route, is_seen) = (leader.route, leader.is_seen());
                let is_blind = !runners.iter().any(|runner| runner.route.is_none() && runner.is_seen());
                return Ok(route.filter(|_| is_seen || is_short && is_blind || wished.is_some()));
            }
            leader.run(k);
            Watch::check_current()?;
        }
    }
}

/// The problem's codes of dimension `k`, but for a whole space.
fn of_dimension(problem: &Problem, k: usize) -> Option<Problem> {
    let cells = Vec::from_iter(problem.cells().filter(|&(n, own)| own == k && n > k && k > 1));
    (!cells.is_empty()).then(|| problem.restricted(&cells))
}

fn leg(problem: &Problem, route: Route, k: usize) -> Leg {
    Leg { dimensions: Range::from(k), ..Leg::whole(problem, route, Side::Code) }
}

/// The `wished` route for each dimension above 1.
pub fn wished(problem: &Problem, wished: Route) -> Result<Strategy> {
    let mut legs = Vec::new();
    for k in problem.dimensions().min..=problem.dimensions().max {
        let Some(own) = of_dimension(problem, k) else { continue };
        legs.extend(race(&own, Some(wished), None)?.map(|route| leg(problem, route, k)));
    }
    Ok(Strategy::new(problem, legs))
}

/// The `plain` strategy, or a cheaper one if the problem has few codes of one dimension, as optimal codes are.
pub fn improved(problem: &Problem, plain: Strategy) -> Result<Strategy> {
    let cells = open_cells(problem);
    let k = cells.first().map_or(0, |cell| cell.1);
    let is_single = cells.iter().all(|&(n, own)| own == k && n > k) && cells.len() <= MOST_CELLS;
    let may_pay = is_single
        && problem.equivalence().has_every_scalar(problem.field())
        && problem.arc().is_none_or(|_| cells.len() == 1)
        && plain.legs.iter().all(|leg| leg.side == Side::Code)
        && !problem.bounds_dependence();
    let has_rival =
        |own: &Problem| may_fill(own) || is_scarce(own) && Extension::of(own).is_some() || may_lack_few(own);
    let Some(own) = of_dimension(problem, k).filter(|own| may_pay && has_rival(own)) else {
        return Ok(plain);
    };
    Ok(race(&own, None, Some(&plain))?
        .map_or(plain, |route| Strategy::new(problem, vec![leg(problem, route, k)])))
}
