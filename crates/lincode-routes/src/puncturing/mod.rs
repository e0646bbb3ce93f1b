//! The route from divisible codes to the codes that extend to them.
//!
//! Let every weight be 0 or -t modulo q, with t prime to q. The q + 1 weights of a subcode of dimension 2 add up to a
//! multiple of q. So the words whose weights q divides are the whole code or a hyperplane of it (Hill and Lizak), and
//! in the second case t copies of one point make the code divisible. That extension is the code's parent.
//!
//! Over GF(2) it is the parity check. There a code of even distance d would extend to a longer one of no greater
//! distance, and those are many. So it comes by adding a point to a code of distance d - 1, and only that is extended.

mod steps;

use lincode_bounds::{Extension, Reduction};
use lincode_core::{Problem, Result};
use lincode_search::augmentation::Augmentation;
use lincode_tree::{Growth, Round, Route, Subsearch};

use self::steps::Puncturing;
use crate::descriptor::{Descriptor, ParentRule, Setup, Stage};
use crate::lengthening::LengtheningRoute;
use crate::prover::Prover;
use crate::residual::ResidualRoute;
use crate::staged::{Staged, stages_of};

pub struct PuncturingRoute;

impl Descriptor for PuncturingRoute {
    fn variants(&self) -> &'static [Route] {
        &[Route::PUNCTURING, Route::Puncturing { by_residuals: true, divisor: 1 }]
    }

    fn summary(&self) -> Option<&'static str> {
        Some("From even or divisible codes, by deleting columns")
    }

    fn spans_dimensions(&self) -> bool {
        false
    }

    fn with_premises(
        &self,
        question: &Problem,
        variant: Route,
        prover: &mut Prover,
    ) -> Result<Option<Route>> {
        let (by_residuals, common) =
            (premises(variant).0, prover.common(Puncturing::new(question)?.source()));
        Ok(common.map(|common| Route::Puncturing { by_residuals, divisor: common.divisor }))
    }

    fn follows_from(&self, route: Route, proved: Route) -> bool {
        premises(proved).1.is_multiple_of(premises(route).1)
    }

    fn reductions(&self, question: &Problem, subsearch: Subsearch, _: &[Round]) -> Result<Vec<Reduction>> {
        let ((by_residuals, divisor), q) = (premises(subsearch.route), question.field().q());
        let all = [
            Extension::of(question).map(|extension| Reduction::Extension { q, extension }),
            Reduction::divisibility(Puncturing::new(question)?.source(), divisor),
            by_residuals.then_some(Reduction::Residual),
        ];
        Ok(all.into_iter().flatten().collect())
    }

    fn setup_work(&self, problem: &Problem, route: Route, cells: &[(usize, usize)]) -> u64 {
        match route {
            Route::Puncturing { by_residuals: true, .. } => ResidualRoute.setup_work(problem, route, cells),
            _ => 0,
        }
    }

    fn stages(&self, question: &Problem, route: Route) -> Result<Vec<Stage>> {
        let steps = Puncturing::new(question)?;
        let rule = ParentRule::DivisibleExtension { copies: steps.copies(), keeps: !steps.adds_point() };
        let last_point = steps.adds_point().then(|| Stage::new(question, ParentRule::LastPoint));
        let last = [Stage::new(steps.extendable(), rule)].into_iter().chain(last_point);
        stages_of(Some(&steps.source().divided_by(premises(route).1)), source_route(route), last)
    }

    fn grows_by(&self, _: &Problem, growth: Growth) -> bool {
        matches!(growth, Growth::Whole { .. } | Growth::Column)
    }

    fn build(&self, question: &Problem, route: Route, setup: Setup) -> Result<Box<dyn Augmentation>> {
        let last = Puncturing::new(question)?;
        Staged::boxed(
            question,
            Some(last.source().divided_by(premises(route).1)),
            source_route(route),
            setup,
            last,
        )
    }
}

/// Whether the divisible codes come by the residual route, and the number that is proved to divide their weights.
fn premises(route: Route) -> (bool, usize) {
    if let Route::Puncturing { by_residuals, divisor } = route {
        (by_residuals, divisor.into())
    } else {
        (false, 1)
    }
}

fn source_route(route: Route) -> (&'static dyn Descriptor, Route) {
    if premises(route).0 {
        (&ResidualRoute, Route::RESIDUAL)
    } else {
        (&LengtheningRoute, Route::Lengthening)
    }
}
