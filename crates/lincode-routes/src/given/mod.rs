//! The route from given codes.
//!
//! The root's children are the given codes. From there a step fills in a residual code, lengthens, or adds a point.
//! The usual parent of a child need not come from a given code. So the parent rule chooses among those parts of the
//! child whose removal leaves one that does, and no pruning relies on the usual rule.

mod steps;

use lincode_core::{Problem, Relation, Result};
use lincode_search::augmentation::Augmentation;
use lincode_tree::{Growth, Route};

use self::steps::FromGiven;
use crate::descriptor::{Descriptor, ParentRule, Setup, Stage};

pub struct GivenRoute;

impl Descriptor for GivenRoute {
    fn variants(&self) -> &'static [Route] {
        &[Route::Given]
    }

    fn summary(&self) -> Option<&'static str> {
        None
    }

    fn enters(&self, problem: &Problem) -> bool {
        problem.given().is_some()
    }

    fn stages(&self, question: &Problem, _: Route) -> Result<Vec<Stage>> {
        Ok(vec![Stage::new(question, ParentRule::FromGiven)])
    }

    fn grows_by(&self, problem: &Problem, growth: Growth) -> bool {
        let relation = problem.given().map(|given| given.relation);
        match growth {
            Growth::Column => relation == Some(Relation::Punctured),
            Growth::Row { .. } => relation == Some(Relation::Containing),
            growth => matches!(growth, Growth::Whole { .. }),
        }
    }

    fn build(&self, question: &Problem, _: Route, _: Setup) -> Result<Box<dyn Augmentation>> {
        Ok(Box::new(FromGiven::new(question)?))
    }
}
