//! What the reductions take as given: proving it, naming it, and proving it again.

use lincode_bounds::{Effort, Existence, Extension, Reduction, facts, most_distance};
use lincode_core::costs::sharpening::FEW_CELLS;
use lincode_core::{Problem, Result};
use lincode_tree::{Route, Side, Strategy};
use num_integer::Integer;

use crate::lemmas;
use crate::puncturing::Puncturing;

const EFFORTS: [Option<Effort>; 4] = [None, Some(Effort::Low), Some(Effort::Medium), Some(Effort::High)];

/// The reductions on which the legs of `strategy` rest. Those of lengthening are in the current lemmas.
pub fn reductions(problem: &Problem, strategy: &Strategy) -> Result<Vec<Reduction>> {
    let mut reductions = Vec::new();
    for (index, leg) in strategy.legs.iter().enumerate() {
        let question = strategy.question(problem, index)?;
        let own = match leg.route {
            Route::Residual { divisor } => {
                [None, Reduction::divisibility(&question, divisor.into()), Some(Reduction::Residual)]
            }
            Route::Puncturing { by_residuals, divisor } => [
                Extension::of(&question)
                    .map(|extension| Reduction::Extension { q: problem.field().q(), extension }),
                Reduction::divisibility(Puncturing::new(&question)?.source(), divisor.into()),
                by_residuals.then_some(Reduction::Residual),
            ],
            Route::Complement { most } => [Some(Reduction::Complement { most: most.into() }), None, None],
            Route::Lightest { most } => {
                [Some(Reduction::Y1 { of_duals: leg.side == Side::Dual, most: most.into() }), None, None]
            }
            _ if leg.side == Side::Dual => continue,
            _ => {
                let cells = lemmas::recall(&lemmas::question(&question, Effort::High))
                    .and_then(|mut rounds| rounds.pop());
                let divisor =
                    cells.into_iter().flatten().map(|cell| cell.1.divisor()).reduce(|a, b| a.gcd(&b));
                [divisor.and_then(|divisor| Reduction::divisibility(&question, divisor)), None, None]
            }
        };
        for reduction in own.into_iter().flatten() {
            reductions.extend((!reductions.contains(&reduction)).then_some(reduction));
        }
    }
    Ok(reductions)
}

/// Whether the bounds prove each divisor, multiplicity and distance that the legs of `strategy` take as given.
pub fn is_proved(problem: &Problem, strategy: &Strategy) -> Result<bool> {
    for (index, leg) in strategy.legs.iter().enumerate() {
        let question = strategy.question(problem, index)?;
        let (subject, divisor, most) = match leg.route {
            Route::Residual { divisor } => (question, divisor, u16::MAX),
            Route::Puncturing { divisor, .. } => {
                (Puncturing::new(&question)?.source().clone(), divisor, u16::MAX)
            }
            Route::Complement { most } => (question, 1, most),
            Route::Lightest { most }
                if EFFORTS.iter().all(|&effort| most_distance(&question, effort) > most.into()) =>
            {
                return Ok(false);
            }
            _ => continue,
        };
        let proves = |effort| {
            proved(&subject, effort).is_none_or(|own| own.0.is_multiple_of(divisor) && own.1 <= most)
        };
        if !EFFORTS.into_iter().any(proves) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The cells that pass the cheapest tests.
pub fn open_cells(problem: &Problem) -> Vec<(usize, usize)> {
    let allowed = Vec::from_iter((0..=problem.lengths().max).map(|w| problem.allows_weight(w)));
    let existence = Existence::new(problem.field(), &allowed);
    problem.cells().filter(|&(n, k)| existence.may_exist(n, k)).collect()
}

/// A divisor of all weights, and the greatest multiplicity. None if the bounds leave no code.
pub fn proved(problem: &Problem, effort: Option<Effort>) -> Option<(u16, u16)> {
    let cells = open_cells(problem);
    let Some(effort) = effort.filter(|_| cells.len() <= FEW_CELLS) else {
        return Some((problem.divisor() as u16, problem.max_multiplicity() as u16));
    };
    let each = cells.into_iter().filter_map(|(n, k)| facts(problem, n, k, effort));
    let each = each.map(|facts| (facts.divisor() as u16, facts.max_multiplicity as u16));
    each.reduce(|a, b| (a.0.gcd(&b.0), a.1.max(b.1)))
}
