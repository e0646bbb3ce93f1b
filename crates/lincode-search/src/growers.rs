//! The routes, by name.

use lincode_bounds::Effort;
use lincode_core::{Error, Problem, Result};
use lincode_tree::Route;

use crate::lengthening::{Lengthening, Solver, sharpened};
use crate::points::Points;
use crate::route::Grower;
use crate::scaled::Scaled;
use crate::self_dual::SelfDual;

/// The means to grow the codes of `question` under a version of the parent rule. Lengthening may spend up to
/// `effort` on bounds first, and uses `solver` wherever it applies.
pub fn grower(
    question: &Problem,
    route: Route,
    rule: u32,
    effort: Option<Effort>,
    solver: Option<Solver>,
) -> Result<Box<dyn Grower>> {
    let has_every_scalar = question.equivalence().has_every_scalar(question.field());
    Ok(match route {
        Route::Lengthening if !has_every_scalar => Box::new(Scaled::new(question)?),
        Route::Lengthening => Box::new(Lengthening::new(sharpened(question, rule, effort)?, solver)),
        Route::Points if !has_every_scalar => {
            return Err(Error::Invalid("the points route needs an equivalence that has every scalar".into()));
        }
        Route::Points => Box::new(Points::new(question)?),
        Route::SelfDual => Box::new(SelfDual::new(question)?),
    })
}
