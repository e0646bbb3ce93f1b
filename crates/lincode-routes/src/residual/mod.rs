//! The route from a residual code to the code.
//!
//! A word of weight w is a hyperplane, and the n - w points on it are its residual code. A step keeps those and
//! places w points in the affine space outside, one coordinate after another, so that the child is
//!
//! ```text
//! ( parent | rows )
//! (   0    | 1..1 )
//! ```
//!
//! `windows` says how many of them each hyperplane may hold, and `flag` orders the parent's rows so that the
//! tightest windows come first. `fill` walks the tree of rows: `slabs` finds the next row, or `masks` from a `base`
//! of three binary rows, and `level` keeps one of each orbit of the affine scalings. The `judge` keeps one solution of each class.

mod base;
mod fill;
mod flag;
mod judge;
mod masks;
mod new_points;
mod row_set;
mod slabs;
mod steps;
#[cfg(test)]
mod tests;
mod windows;

use lincode_bounds::Reduction;
use lincode_core::{Problem, Result};
use lincode_search::augmentation::Augmentation;
use lincode_tree::{Growth, Round, Route, Subsearch};

pub use self::steps::Residual;
use crate::descriptor::{Descriptor, ParentRule, Setup, Stage};
use crate::lengthening::LengtheningRoute;
use crate::prover::Prover;
use crate::staged::{Staged, stages_of};

pub struct ResidualRoute;

impl Descriptor for ResidualRoute {
    fn variants(&self) -> &'static [Route] {
        &[Route::RESIDUAL]
    }

    fn summary(&self) -> Option<&'static str> {
        Some("From the residual code of a lightest word")
    }

    fn spans_dimensions(&self) -> bool {
        false
    }

    fn with_premises(&self, question: &Problem, _: Route, prover: &mut Prover) -> Result<Option<Route>> {
        Ok(prover.common(question).map(|common| Route::Residual { divisor: common.divisor }))
    }

    /// For each cell and least weight, there is a window for each weight of the residual code.
    fn setup_work(&self, problem: &Problem, _: Route, cells: &[(usize, usize)]) -> u64 {
        let weights = Vec::from_iter(problem.weights());
        let of_cell = |&(n, k): &(usize, usize)| {
            let count = weights.partition_point(|&weight| weight + k <= n + 1);
            (count * count * n.saturating_sub(weights.first().copied().unwrap_or(n)) / 4) as u64
        };
        cells.iter().map(of_cell).sum()
    }

    fn follows_from(&self, route: Route, proved: Route) -> bool {
        divisor(proved).is_multiple_of(divisor(route))
    }

    fn reductions(&self, question: &Problem, subsearch: Subsearch, _: &[Round]) -> Result<Vec<Reduction>> {
        Ok(Reduction::divisibility(question, divisor(subsearch.route))
            .into_iter()
            .chain([Reduction::Residual])
            .collect())
    }

    fn stages(&self, question: &Problem, route: Route) -> Result<Vec<Stage>> {
        let last = [Stage::new(question, ParentRule::ResidualOfLightestWord)];
        stages_of(filling(question, route)?.source(), (&LengtheningRoute, Route::Lengthening), last)
    }

    fn grows_by(&self, _: &Problem, growth: Growth) -> bool {
        matches!(growth, Growth::Whole { .. })
    }

    fn build(&self, question: &Problem, route: Route, setup: Setup) -> Result<Box<dyn Augmentation>> {
        let last = filling(question, route)?;
        Staged::boxed(question, last.source().cloned(), (&LengtheningRoute, Route::Lengthening), setup, last)
    }
}

/// The number that is proved to divide every weight.
fn divisor(route: Route) -> usize {
    if let Route::Residual { divisor } = route { divisor.into() } else { 1 }
}

fn filling(question: &Problem, route: Route) -> Result<Residual> {
    Residual::from_lightest(&question.divided_by(divisor(route)))
}
