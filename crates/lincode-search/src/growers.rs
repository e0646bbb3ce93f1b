//! The routes, by name.

use lincode_bounds::Effort;
use lincode_core::{Error, Problem, Result};
use lincode_tree::Route;

use crate::complement::Complement;
use crate::given::FromGiven;
use crate::lengthening::{Lengthening, Solver, sharpened};
use crate::points::Points;
use crate::puncturing::Puncturing;
use crate::residual::Residual;
use crate::route::Grower;
use crate::scaled::Scaled;
use crate::self_dual::SelfDual;
use crate::staged::{Source, Staged};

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
    if let Some(given) = question.given().filter(|_| route != Route::Given) {
        let name = given.relation.name();
        return Err(Error::Invalid(format!(
            "--{name} has a route of its own; leave out --route, --side and --from"
        )));
    }
    let field = question.field();
    let source = |problem: Option<&Problem>, route: Route| {
        let source =
            |problem| Ok::<_, Error>(Source::new(problem, grower(problem, route, rule, effort, solver)?));
        problem.filter(|problem| problem.cells().next().is_some()).map(source).transpose()
    };
    Ok(match route {
        Route::Lengthening if !has_every_scalar => Box::new(Scaled::new(question)?),
        Route::Lengthening => Box::new(Lengthening::new(sharpened(question, rule, effort)?, solver)),
        Route::SelfDual => Box::new(SelfDual::new(question)?),
        _ if !has_every_scalar => {
            let cause = format!("the {} route needs an equivalence that has every scalar", route.name());
            return Err(Error::Invalid(cause));
        }
        Route::SelfOrthogonal => crate::self_orthogonal::grower(question)?,
        Route::Points => Box::new(Points::new(question)?),
        Route::Residual { divisor } => {
            let finale = Residual::from_lightest(&question.divided_by(divisor.into()))?;
            Box::new(Staged { field, source: source(finale.source(), Route::Lengthening)?, finale })
        }
        Route::Puncturing { by_residuals, divisor } => {
            let finale = Puncturing::new(question)?;
            let (divisible, route) = (finale.source().divided_by(divisor.into()), first_route(by_residuals));
            Box::new(Staged { field, source: source(Some(&divisible), route)?, finale })
        }
        Route::Complement { most } => {
            let finale = Complement::new(question, most.into())?;
            Box::new(Staged { field, source: source(Some(finale.source()), Route::Lengthening)?, finale })
        }
        Route::Given => Box::new(FromGiven::new(question)?),
    })
}

fn first_route(by_residuals: bool) -> Route {
    if by_residuals { Route::RESIDUAL } else { Route::Lengthening }
}

/// What the steps of one [`Stage`] do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    /// All that a route without a source does.
    Whole(Route),
    Filling,
    /// It takes away so many copies of a point, and `keeps` the parent itself or not.
    Puncturing {
        copies: usize,
        keeps: bool,
    },
    LastPoint,
    Complement {
        most: usize,
    },
}

/// The steps of a route that lead to the codes of one problem.
pub struct Stage {
    pub problem: Problem,
    pub task: Task,
}

/// The stages by which `route` finds the codes of `question`, in order.
pub fn stages(question: &Problem, route: Route) -> Result<Vec<Stage>> {
    let stage = |problem: &Problem, task| Stage { problem: problem.clone(), task };
    let lengthening = |problem: &Problem| stage(problem, Task::Whole(Route::Lengthening));
    Ok(match route {
        Route::Residual { divisor } => {
            let finale = Residual::from_lightest(&question.divided_by(divisor.into()))?;
            finale.source().map(lengthening).into_iter().chain([stage(question, Task::Filling)]).collect()
        }
        Route::Puncturing { by_residuals, divisor } => {
            let finale = Puncturing::new(question)?;
            let (copies, keeps) = (finale.copies(), !finale.adds_point());
            let mut stages = stages(&finale.source().divided_by(divisor.into()), first_route(by_residuals))?;
            stages.push(stage(finale.extendable(), Task::Puncturing { copies, keeps }));
            stages.extend(finale.adds_point().then(|| stage(question, Task::LastPoint)));
            stages
        }
        Route::Complement { most } => {
            let finale = Complement::new(question, most.into())?;
            vec![lengthening(finale.source()), stage(question, Task::Complement { most: most.into() })]
        }
        _ => vec![stage(question, Task::Whole(route))],
    })
}
