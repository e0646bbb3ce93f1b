//! What the settled cells say of a larger code, by way of the smaller codes that it would give.

use super::attempt::{Attempt, listed};
use super::hypothesis::Hypothesis;
use super::numbers::size;
use super::{LEVELS, Parameters};
use crate::budget::Strength;
use crate::cell::Cell;

/// The splits are tried on a smaller cell only if cheaper arguments refute the same code when it is this much shorter.
const NEAR: usize = 2;

impl Attempt<'_> {
    /// Whether the table shows that there is no such code. If so, the proof rests on that.
    pub fn is_empty(&mut self, n: usize, k: usize, d: usize) -> bool {
        if k == 0 {
            return false;
        }
        let (code, table, budget) = (Parameters { n, k, d }, &mut *self.table, &mut *self.budget);
        // A code with too many words has no linear program. This also limits the depth of the recursion.
        let reason = match LEVELS[self.level].1.filter(|_| size(table.field.q(), k).is_some()) {
            None => {
                budget.spend(100 + 5 * d + 2 * table.refutations.len());
                table.known(code)
            }
            Some(level) if LEVELS[level].0 < Strength::Splits => table.prove(code, level, budget),
            Some(level) => {
                let shorter = Parameters { n: n.saturating_sub(NEAR), k, d };
                table.known(shorter).and_then(|_| table.prove(code, level, budget))
            }
        };
        reason.inspect(|reason| self.reason.rest_on(reason)).is_some()
    }

    /// The weights of `cell` whose residual codes cannot exist, even if the code has zero columns.
    ///
    /// If another word has weight v outside a word of weight w, its q sums with the multiples of that word have the
    /// total weight q v + (q - 1) w, which is at least q d. So the residual code has dimension k - 1 if v cannot be 0.
    pub fn without_residual(&mut self, cell: &Cell) -> Vec<usize> {
        let (q, divisor, Some(&d)) = (cell.field.q(), cell.divisor(), cell.weights.first()) else {
            return Vec::new();
        };
        let light = cell.weights.iter().copied().take_while(|w| (q - 1) * w < q * d);
        let excluded = light.filter(|&w| {
            let least = (q * d - (q - 1) * w).div_ceil(q);
            let v = (least..least + divisor).find(|v| (q * v + (q - 1) * w).is_multiple_of(divisor));
            self.is_empty(cell.n - w, cell.k - 1, v.unwrap_or(least))
        });
        excluded.collect()
    }

    /// Strengthens the conditions of `cell`, which has no zero column. `None` if it is empty.
    pub fn restrict(&mut self, cell: &mut Cell) -> Option<()> {
        let (n, k, d) = (cell.n, cell.k, *cell.weights.first()?);
        // The words that vanish on a point of multiplicity m are an [n-m,k-1] code.
        let fits = (2..=cell.max_multiplicity).take_while(|&m| !self.is_empty(n - m, k - 1, d));
        cell.limit_multiplicity(fits.last().unwrap_or(1));
        // Construction Y1: those that vanish on a dual word of weight j have a dimension of at least k - j + 1.
        while let j @ 3.. = cell.dual_distance
            && j <= k
            && self.is_empty(n - j, k - j + 1, d)
        {
            cell.dual_distance += 1;
        }
        let excluded = self.without_residual(cell);
        cell.weights.retain(|w| !excluded.contains(w));
        (!cell.weights.is_empty()).then_some(())
    }

    /// Restricts the code and its dual, and says whether that leaves no code.
    pub fn refutes_by_neighbours(&mut self, hypothesis: &mut Hypothesis) -> bool {
        let cell = &mut hypothesis.cell;
        let stated = cell.clone();
        let is_restricted = self.restrict(cell).is_some();
        let excluded = Vec::from_iter(stated.weights.iter().copied().filter(|w| !cell.weights.contains(w)));
        if !excluded.is_empty() {
            self.note(format!("no residual code for weight {}", listed(&excluded)));
        }
        if cell.dual_distance > stated.dual_distance {
            self.note(format!("Construction Y1 gives a dual distance of at least {}", cell.dual_distance));
        } else if cell.max_multiplicity < stated.max_multiplicity {
            self.note(format!("shortening leaves no multiplicity above {}", cell.max_multiplicity));
        }
        if !is_restricted {
            return true;
        }
        let (n, redundancy, least) = (cell.n, cell.n - cell.k, cell.dual_distance);
        if self.is_empty(n, redundancy, least) {
            self.note(format!("there is no [{n},{redundancy},{least}] code to be the dual"));
            return true;
        }
        let dual = Cell::plain(cell.field, n, redundancy, least..=n);
        let gaps = if redundancy > 0 { self.without_residual(&dual) } else { Vec::new() };
        if gaps.iter().any(|w| !hypothesis.dual_gaps.contains(w)) {
            self.note(format!("the dual has no residual code for weight {}", listed(&gaps)));
            hypothesis.dual_gaps = gaps;
        }
        false
    }
}
