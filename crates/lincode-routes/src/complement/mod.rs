//! The route from the points that a code lacks.
//!
//! If no point has more than m copies, then m copies of every point, less the code, are a multiset too. Each
//! hyperplane misses q^(k-1) points, so a word of weight w there has the weight m q^(k-1) - w. The two multisets have
//! the same stabiliser, and their classes correspond. The complement need not span the space.

mod steps;

use lincode_bounds::Reduction;
use lincode_core::{Problem, Result};
use lincode_search::augmentation::Augmentation;
use lincode_tree::{Growth, Round, Route, Subsearch};

use self::steps::Complement;
use crate::descriptor::{Descriptor, ParentRule, Setup, Stage};
use crate::lengthening::LengtheningRoute;
use crate::prover::Prover;
use crate::staged::{Staged, stages_of};

pub struct ComplementRoute;

impl Descriptor for ComplementRoute {
    fn variants(&self) -> &'static [Route] {
        &[Route::COMPLEMENT]
    }

    fn summary(&self) -> Option<&'static str> {
        Some("From the points that a code lacks")
    }

    fn spans_dimensions(&self) -> bool {
        false
    }

    fn with_premises(&self, question: &Problem, _: Route, prover: &mut Prover) -> Result<Option<Route>> {
        Ok(prover.common(question).map(|common| Route::Complement { most: common.max_multiplicity }))
    }

    fn follows_from(&self, route: Route, proved: Route) -> bool {
        most(proved) <= most(route)
    }

    fn reductions(&self, _: &Problem, subsearch: Subsearch, _: &[Round]) -> Result<Vec<Reduction>> {
        Ok(vec![Reduction::Complement { most: most(subsearch.route) }])
    }

    fn stages(&self, question: &Problem, route: Route) -> Result<Vec<Stage>> {
        let last = [Stage::new(question, ParentRule::Complement { most: most(route) })];
        stages_of(
            Some(Complement::new(question, most(route))?.source()),
            (&LengtheningRoute, Route::Lengthening),
            last,
        )
    }

    fn grows_by(&self, _: &Problem, growth: Growth) -> bool {
        matches!(growth, Growth::Whole { .. })
    }

    fn build(&self, question: &Problem, route: Route, setup: Setup) -> Result<Box<dyn Augmentation>> {
        let last = Complement::new(question, most(route))?;
        Staged::boxed(
            question,
            Some(last.source().clone()),
            (&LengtheningRoute, Route::Lengthening),
            setup,
            last,
        )
    }
}

/// The most copies of a point that a code is proved to have.
fn most(route: Route) -> usize {
    if let Route::Complement { most } = route { most.into() } else { 1 }
}
