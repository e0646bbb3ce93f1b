//! The routes, by name.

use lincode_bounds::Effort;
use lincode_core::{Problem, Result};
use lincode_tree::Route;

use crate::lengthening::{Lengthening, Solver, sharpened};
use crate::points::Points;
use crate::route::Grower;

/// The means to grow the codes of `question` under a version of the parent rule. Lengthening may spend up to
/// `effort` on bounds first, and uses `solver` wherever it applies.
pub fn grower(
    question: &Problem,
    route: Route,
    rule: u32,
    effort: Option<Effort>,
    solver: Option<Solver>,
) -> Result<Box<dyn Grower>> {
    Ok(match route {
        Route::Lengthening => Box::new(Lengthening::new(sharpened(question, rule, effort)?, solver)),
        Route::Points => Box::new(Points::new(question)?),
    })
}
