//! Questions about the code of a parity-check matrix, which may be too long for a generator matrix.

use std::sync::Arc;

use lincode_core::{Code, Result, SparseMatrix, Watch};

use crate::collector::Goal;
use crate::elimination::Elimination;
use crate::questions;
use crate::search::Search;
use crate::sparse::target::{Target, check_generator, generator};

/// The length less the rank.
pub fn dimension(checks: &SparseMatrix) -> Result<usize> {
    Ok(Elimination::new(checks)?.dimension())
}

/// The code, which keeps its checks. Fails if its generator matrix has more than 2^22 entries.
pub fn code(checks: &Arc<SparseMatrix>) -> Result<Code> {
    let kernel = Elimination::new(checks)?;
    check_generator(checks.n(), kernel.dimension())?;
    Ok(generator(checks, &kernel)?.with_checks(checks.clone()))
}

/// The least non-zero weight. The zero code has none. While it runs, the watch holds its bounds.
pub fn minimum_distance(checks: &Arc<SparseMatrix>) -> Result<Option<usize>> {
    let target = target(checks)?;
    match target.code {
        Some(code) => questions::minimum_distance(&code.with_checks(checks.clone())),
        None => distance(&target).map(Some),
    }
}

/// A word of the least non-zero weight, the same in every run. The zero code has none.
pub fn lightest_word(checks: &Arc<SparseMatrix>) -> Result<Option<Vec<u8>>> {
    let target = target(checks)?;
    if let Some(code) = target.code {
        return questions::lightest_word(&code.with_checks(checks.clone()));
    }
    let distance = distance(&target)?;
    questions::first_word(Search::of_target(&target, Goal::Any, distance)?, distance)
}

pub(crate) fn target(checks: &SparseMatrix) -> Result<Target<'_>> {
    Watch::current().set_bounds(None);
    let kernel = Elimination::new(checks)?;
    Target::new(checks, &kernel, None, kernel.batch(0)?)
}

fn distance(target: &Target) -> Result<usize> {
    let mut search = Search::of_target(target, Goal::Lightest, usize::MAX)?;
    search.run(false).map_err(|error| search.explain(error))?;
    Ok(*search.collector.bounds().end())
}
