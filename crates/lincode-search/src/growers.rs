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
    Ok(match route {
        Route::Lengthening if !has_every_scalar => Box::new(Scaled::new(question)?),
        Route::Lengthening => Box::new(Lengthening::new(sharpened(question, rule, effort)?, solver)),
        Route::SelfDual => Box::new(SelfDual::new(question)?),
        _ if !has_every_scalar => {
            let cause = format!("the {} route needs an equivalence that has every scalar", route.name());
            return Err(Error::Invalid(cause));
        }
        Route::SelfOrthogonal => crate::self_orthogonal::grower(question)?,
        Route::Points => Box::new(Points::new(question, None)?),
        Route::Lightest { most } => Box::new(Points::new(question, Some(most.into()))?),
        Route::Given => Box::new(FromGiven::new(question)?),
        Route::Residual { .. } | Route::Puncturing { .. } | Route::Complement { .. } => {
            let (finale, source) = reduced(question, route)?.expect("these routes have a source");
            let source =
                source.filter(|(problem, _)| problem.cells().next().is_some()).map(|(problem, route)| {
                    grower(&problem, route, rule, effort, solver).map(|grower| Source::new(&problem, grower))
                });
            let (field, source) = (question.field(), source.transpose()?);
            match finale {
                Last::Residual(finale) => Box::new(Staged { field, source, finale: *finale }),
                Last::Puncturing(finale) => Box::new(Staged { field, source, finale: *finale }),
                Last::Complement(finale) => Box::new(Staged { field, source, finale: *finale }),
            }
        }
    })
}

/// The last steps of a route that has a source.
enum Last {
    Residual(Box<Residual>),
    Puncturing(Box<Puncturing>),
    Complement(Box<Complement>),
}

/// Those steps, and the source with its own route, unless it has no code.
type Reduced = (Last, Option<(Problem, Route)>);

fn reduced(question: &Problem, route: Route) -> Result<Option<Reduced>> {
    Ok(Some(match route {
        Route::Residual { divisor } => {
            let finale = Residual::from_lightest(&question.divided_by(divisor.into()))?;
            let source = finale.source().map(|source| (source.clone(), Route::Lengthening));
            (Last::Residual(Box::new(finale)), source)
        }
        Route::Puncturing { by_residuals, divisor } => {
            let finale = Puncturing::new(question)?;
            let source = (
                finale.source().divided_by(divisor.into()),
                if by_residuals { Route::RESIDUAL } else { Route::Lengthening },
            );
            (Last::Puncturing(Box::new(finale)), Some(source))
        }
        Route::Complement { most } => {
            let finale = Complement::new(question, most.into())?;
            let source = (finale.source().clone(), Route::Lengthening);
            (Last::Complement(Box::new(finale)), Some(source))
        }
        _ => return Ok(None),
    }))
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
    let Some((finale, source)) = reduced(question, route)? else {
        return Ok(vec![stage(question, Task::Whole(route))]);
    };
    let mut stages = source.map_or(Ok(Vec::new()), |(source, route)| stages(&source, route))?;
    match finale {
        Last::Residual(_) => stages.push(stage(question, Task::Filling)),
        Last::Puncturing(finale) => {
            let (copies, keeps) = (finale.copies(), !finale.adds_point());
            stages.push(stage(finale.extendable(), Task::Puncturing { copies, keeps }));
            stages.extend(finale.adds_point().then(|| stage(question, Task::LastPoint)));
        }
        Last::Complement(finale) => stages.push(stage(question, Task::Complement { most: finale.most })),
    }
    Ok(stages)
}
