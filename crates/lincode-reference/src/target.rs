//! Which codes are wanted, and which may be ancestors of wanted ones.

use lincode_core::{Problem, Result, properties};

use crate::multiset::Multiset;

/// The most times that an `[n,k]` code can be lengthened, as each time adds a row and a column.
pub(crate) fn steps_left(problem: &Problem, n: usize, k: usize) -> Option<usize> {
    Some(problem.lengths().max.checked_sub(n)?.min(problem.dimensions().max.checked_sub(k)?))
}

/// The greatest multiplicity in a code that is `steps` shortenings below a wanted one. A shortening
/// merges at most q points into one.
pub(crate) fn greatest_multiplicity(problem: &Problem, steps: usize) -> usize {
    let grow = |most: usize, _| (most * problem.field().q()).min(problem.lengths().max);
    (0..steps).fold(problem.max_multiplicity(), grow)
}

/// The greatest multiplicity that an `[n,k]` code of least multiplicity `r` may have, or `None` if no
/// such code is wanted or an ancestor of a wanted one. Each bound is weakest for the most steps.
pub(crate) fn multiplicity_bound(problem: &Problem, n: usize, k: usize, r: usize) -> Option<usize> {
    let steps = steps_left(problem, n, k)?;
    // By the first key, the multiplicities of new points never grow along a path.
    let longest = n + steps * r;
    let most = greatest_multiplicity(problem, steps);
    (k + steps >= problem.dimensions().min && longest >= problem.lengths().min && r <= most).then_some(most)
}

/// Whether the dual distance of `code` allows a wanted code `steps` lengthenings above it. A dependent
/// set in a shortened code is dependent in the code itself once the lost point is added to it.
pub(crate) fn dual_distance_allows(problem: &Problem, code: &Multiset, steps: usize) -> Result<bool> {
    let least = problem.dual_distance().saturating_sub(steps);
    Ok(least <= 2 || properties::dual_distance(&code.to_code())?.is_none_or(|d| d >= least))
}

/// Whether `code` is asked for, by the definitions.
pub(crate) fn is_wanted(problem: &Problem, code: &Multiset) -> Result<bool> {
    Ok(problem.has_cell(code.n(), code.k) && problem.admits(&code.to_code())?)
}
