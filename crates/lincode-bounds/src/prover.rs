//! Deductions about a cell from the smaller codes that its codes would give rise to.

use std::collections::HashMap;

use crate::budget::Budget;
use crate::cases::cases;
use crate::cell::Cell;
use crate::macwilliams::{NoSystem, System};

/// The most branchings in the search for an integer solution, when only its existence is asked.
const BRANCHINGS: usize = 6;

/// Takes the system of a case, or `None` if it is too large, and says whether to go on.
pub(crate) type EachCase<'a> = &'a mut dyn FnMut(Option<System>) -> bool;

/// Each method takes a depth. At depth 0, a smaller cell gets only the cheap tests. At a greater depth it also gets its
/// MacWilliams system, and its own deductions at one depth less.
pub(crate) struct Prover {
    /// The greatest j for which a system has the identity for B_j.
    pub identities: usize,
    /// For each cell, the greatest depth at which it was not refuted; `None` if it is empty.
    unrefuted_to: HashMap<Cell, Option<usize>>,
}

impl Prover {
    pub fn new(identities: usize) -> Self {
        Prover { identities, unrefuted_to: HashMap::new() }
    }

    /// `false` only if the cell is empty.
    fn may_exist(&mut self, cell: &Cell, depth: usize, budget: &mut Budget) -> bool {
        budget.spend(400 + 10 * cell.n);
        if !cell.may_exist() {
            return false;
        }
        // With distance 2 or less, hardly a cell that passes the cheap tests is empty.
        let is_loose = || cell.dual_distance == 2 && cell.weights.starts_with(&[1, 2]);
        if depth == 0 || budget.is_spent() || cell.k < 2 || is_loose() {
            return true;
        }
        match self.unrefuted_to.get(cell) {
            Some(None) => return false,
            Some(&Some(known)) if known >= depth => return true,
            _ => {}
        }
        let is_unrefuted = self
            .refine(cell.clone(), depth - 1, budget)
            .is_some_and(|refined| !self.each_case(&refined, depth - 1, budget, &mut |_| false));
        self.unrefuted_to.insert(cell.clone(), is_unrefuted.then_some(depth));
        is_unrefuted
    }

    /// Whether a subcode of dimension `k` may exist with an effective length of at most `n`.
    fn may_have_subcode(
        &mut self,
        cell: &Cell,
        n: usize,
        k: usize,
        depth: usize,
        budget: &mut Budget,
    ) -> bool {
        k == 0 || (k..=n).rev().any(|n| self.may_exist(&cell.subcode(n, k), depth, budget))
    }

    /// Removes the weights whose residual codes cannot exist.
    pub fn sift_weights(&mut self, cell: &mut Cell, depth: usize, budget: &mut Budget) -> Option<()> {
        let mut i = 0;
        while i < cell.weights.len() && !budget.is_spent() {
            budget.spend(200 + 20 * cell.k);
            if cell.residuals(cell.weights[i]).any(|residual| self.may_exist(&residual, depth, budget)) {
                i += 1;
            } else {
                cell.weights.remove(i);
            }
        }
        cell.may_exist().then_some(())
    }

    /// A cell with the same codes and stronger conditions; `None` if it is empty.
    pub fn refine(&mut self, mut cell: Cell, depth: usize, budget: &mut Budget) -> Option<Cell> {
        loop {
            cell.may_exist().then_some(())?;
            let before = cell.clone();
            cell.apply_griesmer_divisibility();
            self.sift_weights(&mut cell, depth, budget)?;
            let shortens = |&m: &usize| self.may_exist(&cell.shortened(m), depth, budget);
            cell.max_multiplicity = (1..=cell.max_multiplicity).rev().find(shortens)?;
            if cell.max_multiplicity == 1 {
                cell.dual_distance = cell.dual_distance.max(3);
            }
            // Shortening on a dual word of weight j loses j columns, but at most j - 1 dimensions.
            while let j @ 3.. = cell.dual_distance
                && j <= cell.k
                && !self.may_have_subcode(&cell, cell.n - j, cell.k - j + 1, depth, budget)
            {
                cell.dual_distance += 1;
            }
            if cell == before {
                return Some(cell);
            }
        }
    }

    /// Splits a refined cell by the divisibility of its weights, and passes on the system of each case
    /// that may have a solution. Returns `false` if `each` ended this.
    pub fn each_case(&mut self, cell: &Cell, depth: usize, budget: &mut Budget, each: EachCase) -> bool {
        let mut system = match System::new(cell, self.identities, budget) {
            Ok(system) => system,
            Err(NoSystem::Infeasible) => return true,
            Err(NoSystem::TooLarge) => return each(None),
        };
        if system.strengthen(cell, budget).is_none() {
            return true;
        }
        let divisor = cell.prime_power_divisor() * cell.field.p();
        let divisible = cell.divisible(divisor);
        if let Some(refined) = self.refine(divisible.clone(), depth, budget)
            && !self.each_case(&refined, depth, budget, each)
        {
            return false;
        }
        if cell.field.q() == 2 && divisor == 2 && !self.may_exist(&cell.extended(), depth + 1, budget) {
            return true;
        }
        for case in cases(cell) {
            if budget.is_spent() {
                return each(None);
            }
            let mut system = system.clone();
            if self.may_have_subcode(&divisible, cell.n, case.subcode, depth, budget)
                && system.require_case(cell, case, budget).is_some()
                && system.program.solve(BRANCHINGS, budget).is_some()
                && !each(Some(system))
            {
                return false;
            }
        }
        true
    }
}
