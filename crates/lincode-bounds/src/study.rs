//! The MacWilliams system of one cell, solved for `lincode bounds` to print.

use lincode_core::Problem;
use num_bigint::BigInt;

use crate::budget::{Budget, Effort};
use crate::cell::Cell;
use crate::macwilliams::{Count, NoSystem, System};
use crate::prover::Prover;
use crate::simplex::Constraint;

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

/// Integer solutions of the system.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solutions {
    /// The pairs (w, A_w) of each, in lexicographic order.
    pub found: Vec<Vec<(usize, BigInt)>>,
    /// Whether there are no others.
    pub complete: bool,
}

/// Solves the MacWilliams system of the problem's codes of effective length `n` and dimension `k`,
/// which is at least 1.
pub fn study(problem: &Problem, n: usize, k: usize, effort: Effort) -> Study {
    solve(Cell::new(problem, n, k), &mut Budget::new(effort)).unwrap_or(Study::Infeasible)
}

/// Lists up to `most` integer solutions of the system that [`study`] solves.
pub fn solutions(problem: &Problem, n: usize, k: usize, effort: Effort, most: usize) -> Solutions {
    let (mut cell, budget) = (Cell::new(problem, n, k), &mut Budget::new(effort));
    let mut solutions = Solutions { found: Vec::new(), complete: true };
    solutions.complete = match prepare(&mut cell, budget) {
        Ok(system) => solutions.extend(system, &cell.weights, &mut Vec::new(), most, budget).is_some(),
        Err(NoSystem::Infeasible) => true,
        Err(NoSystem::TooLarge) => false,
    };
    solutions
}

impl Solutions {
    /// Adds the solutions of `system`, in which the A_w in `fixed` are known. `None` if it gives up.
    fn extend(
        &mut self,
        mut system: System,
        weights: &[usize],
        fixed: &mut Vec<(usize, BigInt)>,
        most: usize,
        budget: &mut Budget,
    ) -> Option<()> {
        let Some(&weight) = weights.get(fixed.len()) else {
            return (self.found.len() < most).then(|| self.found.push(fixed.clone()));
        };
        while let Some(least) = system.minimum(1, Count::Words(weight), usize::MAX, budget) {
            least.attained.then_some(())?;
            let surplus = system.words(|w| u64::from(w == weight)).plus(-&least.value);
            let mut equal = system.clone();
            equal.program.require(Constraint { form: surplus.clone(), is_equation: true }, budget)?;
            fixed.push((weight, least.value));
            self.extend(equal, weights, fixed, most, budget)?;
            fixed.pop();
            system.program.require(Constraint::non_negative(surplus.plus(-1)), budget)?;
        }
        Some(())
    }
}

/// Removes the weights without a residual code, and sets up the system of the rest.
fn prepare(cell: &mut Cell, budget: &mut Budget) -> Result<System, NoSystem> {
    let sift =
        |budget: &mut Budget| cell.may_exist() && Prover::new(8).sift_weights(cell, 1, budget).is_some();
    if !budget.with_part(4, sift) {
        return Err(NoSystem::Infeasible);
    }
    budget.with_part(2, |budget| System::new(cell, IDENTITIES, budget))
}

fn solve(mut cell: Cell, budget: &mut Budget) -> Option<Study> {
    let mut excluded = cell.weights.clone();
    let mut system = match prepare(&mut cell, budget) {
        Ok(system) => system,
        Err(NoSystem::Infeasible) => return None,
        Err(NoSystem::TooLarge) => return Some(Study::Undecided),
    };
    excluded.retain(|w| !cell.weights.contains(w));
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
