//! Which reductions enter the race.

use lincode_bounds::{Effort, Extension, filled_length, griesmer, most_distance, suits_y1};
use lincode_core::costs::reducing::*;
use lincode_core::{Problem, Result};
use lincode_tree::{Leg, Route, Side, Strategy, Wish};

use super::premises::{open_cells, proved};
use crate::puncturing::Puncturing;

/// Whether the distance is high enough for few codes to reach it.
fn is_scarce(problem: &Problem) -> bool {
    problem.distance(problem.lengths().min) >= if problem.field().q() == 2 { SCARCE } else { 3 }
}

/// Whether filling in residual codes may pay: the rows are short and binary, or the codes are close to the Griesmer
/// bound. Gaps between the multiples of a divisor help lengthening more, and so does the large group of a plane's line.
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

/// The reductions that are open to a problem with one dimension.
pub struct Rivals<'a> {
    pub problem: &'a Problem,
    /// If a route is wished, it alone.
    pub wished: Option<Route>,
    /// Whether those with a source are.
    has_sources: bool,
    /// The side on which the Y1 route is.
    pub y1: Option<Side>,
}

impl<'a> Rivals<'a> {
    pub fn wished(problem: &'a Problem, wish: Wish) -> Self {
        let prefers_dual = problem.distance(problem.lengths().min) >= problem.dual_distance().max(3);
        let side =
            wish.side.unwrap_or(if prefers_dual && problem.dual().is_ok() { Side::Dual } else { Side::Code });
        let has_sources = wish.route.is_some_and(Route::has_source);
        Rivals { problem, wished: wish.route, has_sources, y1: (!has_sources).then_some(side) }
    }

    /// Those that may do better than the `plain` way, if any.
    pub fn of(problem: &'a Problem, wish: Wish, plain: &Strategy) -> Option<Self> {
        let has_sources = wish.allows(Route::RESIDUAL, Side::Code)
            && plain.legs.iter().all(|leg| leg.side == Side::Code)
            && !problem.bounds_dependence()
            && (may_fill(problem)
                || is_scarce(problem) && Extension::of(problem).is_some()
                || may_lack_few(problem));
        let suits =
            |&side: &Side| wish.allows(Route::Y1, side) && side.of(problem).is_ok_and(|own| suits_y1(&own));
        let y1 = [Side::Dual, Side::Code].into_iter().find(suits);
        (has_sources || y1.is_some()).then_some(Rivals { problem, wished: None, has_sources, y1 })
    }

    /// Their legs, and the divisor that is proved with this `effort`. None if the bounds leave no code.
    pub fn legs(&self, effort: Effort) -> Result<Option<(Vec<Leg>, usize)>> {
        let problem = self.problem;
        let leg = |route, side| Leg::whole(problem, route, side);
        let found =
            if self.has_sources { self.with_sources(effort)? } else { Some((Vec::new(), problem.divisor())) };
        let Some((routes, divisor)) = found else { return Ok(None) };
        let mut legs = Vec::from_iter(routes.into_iter().map(|route| leg(route, Side::Code)));
        if let Some(side) = self.y1 {
            legs.push(leg(
                Route::Lightest { most: most_distance(&side.of(problem)?, Some(effort)) as u16 },
                side,
            ));
        }
        Ok(Some((legs, divisor)))
    }

    fn with_sources(&self, effort: Effort) -> Result<Option<(Vec<Route>, usize)>> {
        let (problem, wished) = (self.problem, self.wished);
        let Some((divisor, most)) =
            proved(problem, Some(effort)).or_else(|| wished.and(proved(problem, None)))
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
        let is_shorter =
            filled_length(problem.field(), k, most.into()).is_some_and(|total| total < 2 * shortest);
        if is_open(Route::COMPLEMENT, is_shorter) {
            routes.push(Route::Complement { most });
        }
        Ok(Some((routes, divisor.into())))
    }
}
