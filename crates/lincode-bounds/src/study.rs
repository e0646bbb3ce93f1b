//! The MacWilliams system of one cell, solved for a reader.

use lincode_core::Problem;
use num_bigint::BigInt;

use crate::budget::{Budget, Effort};
use crate::cell::Cell;
use crate::macwilliams::{Count, NoSystem, System};
use crate::prover::Prover;

/// The most identities that are used; later ones hardly ever bind.
const IDENTITIES: usize = 128;

/// What the system says of a cell.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Study {
    /// There is no such code.
    Infeasible,
    /// The system is too large for the effort.
    Undecided,
    /// The system may have solutions, which need not belong to codes.
    Bounded {
        /// The allowed weights whose residual codes cannot exist.
        excluded: Vec<usize>,
        /// The other A_w, and then the first B_j that the problem does not set to 0.
        ranges: Vec<(Count, Interval)>,
    },
}

/// Bounds on a count.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interval {
    pub least: BigInt,
    pub most: BigInt,
    /// Whether integer solutions are known to take both ends.
    pub attained: bool,
}

/// Solves the MacWilliams system of the problem's codes of effective length `n` and dimension `k`,
/// which is at least 1.
pub fn study(problem: &Problem, n: usize, k: usize, effort: Effort) -> Study {
    solve(Cell::new(problem, n, k), &mut Budget::new(effort)).unwrap_or(Study::Infeasible)
}

fn solve(mut cell: Cell, budget: &mut Budget) -> Option<Study> {
    cell.may_exist().then_some(())?;
    let mut excluded = cell.weights.clone();
    budget.with_part(4, |budget| Prover::new(8).sift_weights(&mut cell, 1, budget))?;
    excluded.retain(|w| !cell.weights.contains(w));
    let mut system = match budget.with_part(2, |budget| System::new(&cell, IDENTITIES, budget)) {
        Ok(system) => system,
        Err(NoSystem::Infeasible) => return None,
        Err(NoSystem::TooLarge) => return Some(Study::Undecided),
    };
    budget.with_part(4, |budget| system.program.solve(usize::MAX, budget))?;
    let dual = (cell.dual_distance <= cell.n.min(IDENTITIES)).then_some(Count::DualWords(cell.dual_distance));
    let counts: Vec<Count> = cell.weights.iter().map(|&w| Count::Words(w)).chain(dual).collect();
    let mut ranges: Vec<(Count, Interval)> = Vec::new();
    for (i, &count) in counts.iter().enumerate() {
        let parts = counts.len() - i;
        let mut end =
            |sign, parts| budget.with_part(parts, |budget| system.minimum(sign, count, usize::MAX, budget));
        let (high, low) = (end(-1, parts + 1)?, end(1, parts)?);
        let (least, most) = (low.value.max(BigInt::ZERO), -high.value);
        (least <= most).then_some(())?;
        ranges.push((count, Interval { least, most, attained: low.attained && high.attained }));
    }
    Some(Study::Bounded { excluded, ranges })
}
