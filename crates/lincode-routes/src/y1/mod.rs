//! The route that undoes Construction Y1: the points route, where the new point must lie on a lightest word.
//!
//! Each step then raises the distance by 1 or keeps it at 1, so a bound on the distance of the wanted codes prunes
//! every level. The steps are those of [`points`](crate::points), whose `lightest` has the rule.

use lincode_bounds::{Reduction, most_distance};
use lincode_core::{Problem, Result};
use lincode_search::augmentation::Augmentation;
use lincode_tree::{Growth, Round, Route, Side, Subsearch};

use crate::descriptor::{Descriptor, ParentRule, Setup, Stage};
use crate::points::Points;
use crate::prover::Prover;

pub struct Y1Route;

impl Descriptor for Y1Route {
    fn variants(&self) -> &'static [Route] {
        &[Route::Y1]
    }

    fn summary(&self) -> Option<&'static str> {
        Some("From [n,k] to [n+1,k], by a point of a lightest word: Construction Y1, undone")
    }

    fn has_dual_side(&self) -> bool {
        true
    }

    fn spans_dimensions(&self) -> bool {
        false
    }

    fn with_premises(&self, question: &Problem, _: Route, prover: &mut Prover) -> Result<Option<Route>> {
        // A question that the route refuses is worth no proof.
        Points::new(question, Some(1))?;
        Ok(Some(Route::Lightest { most: most_distance(question, prover.effort, &mut prover.proofs) as u16 }))
    }

    fn follows_from(&self, route: Route, proved: Route) -> bool {
        most(proved) <= most(route)
    }

    fn reductions(&self, _: &Problem, subsearch: Subsearch, _: &[Round]) -> Result<Vec<Reduction>> {
        Ok(vec![Reduction::Y1 { of_duals: subsearch.side == Side::Dual, most: most(subsearch.route) }])
    }

    fn stages(&self, question: &Problem, _: Route) -> Result<Vec<Stage>> {
        Ok(vec![Stage::new(question, ParentRule::PointOfLightestWord)])
    }

    fn grows_by(&self, _: &Problem, growth: Growth) -> bool {
        growth == Growth::Column
    }

    fn build(&self, question: &Problem, route: Route, _: Setup) -> Result<Box<dyn Augmentation>> {
        Ok(Box::new(Points::new(question, Some(most(route)))?))
    }
}

/// The distance that no grown code is proved to pass.
fn most(route: Route) -> usize {
    if let Route::Lightest { most } = route { most.into() } else { 1 }
}
