//! One attempt to refute a cell by linear programs, with cases and splits.

use lincode_core::Watch;

use super::hypothesis::Hypothesis;
use super::linear::UNBOUNDED;
use super::split::Split;
use super::{Divisibility, LEVELS, Parameters, Reason, Table, cosets, forms};
use crate::budget::{Budget, Strength};
use crate::cell::Cell;

/// The most branchings on the integrality of counts, in one program.
const BRANCHINGS: usize = 24;

/// A smaller count in a solution is taken for a rounding error.
const LEAST_COUNT: f64 = 1e-6;

pub(super) struct Attempt<'a> {
    pub table: &'a mut Table,
    pub level: usize,
    pub budget: &'a mut Budget,
    /// The steps so far.
    pub reason: Reason,
    strength: Strength,
}

pub(super) fn listed(numbers: &[usize]) -> String {
    Vec::from_iter(numbers.iter().map(usize::to_string)).join(", ")
}

impl<'a> Attempt<'a> {
    pub fn new(table: &'a mut Table, level: usize, budget: &'a mut Budget) -> Self {
        Attempt { table, level, budget, reason: Reason::default(), strength: LEVELS[level].0 }
    }

    pub fn note(&mut self, step: impl Into<String>) {
        self.reason.steps.push(step.into());
    }

    /// Refutes `code`, given the reason why there is none that is `shorter` by one column. A binary one has an even d.
    ///
    /// Such a code has no zero column and a word of weight d, or else a column could go. A binary one can be taken to
    /// be even: put a parity check in the place of one column.
    pub fn shortest(mut self, code: Parameters, shorter: Reason) -> Option<Reason> {
        let (Parameters { n, k, d }, field) = (code, self.table.field);
        if self.is_empty(n - 1, k - 1, d) {
            self.note(format!("shortening would give a {} code", Parameters { n: n - 1, k: k - 1, d }));
            return Some(self.reason);
        }
        self.reason.rest_on(&shorter);
        let mut cell = Cell::plain(field, n, k, (d..=n).step_by(if field.q() == 2 { 2 } else { 1 }));
        if field.q() == 2 {
            self.note("the code can be taken to be even");
        }
        let weights = cell.weights.len();
        cell.apply_griesmer_divisibility();
        if cell.weights.len() < weights {
            self.note(format!(
                "{} divides every weight, by Ward's theorem on Griesmer codes",
                cell.divisor()
            ));
        }
        let mut hypothesis = Hypothesis::of(cell);
        hypothesis.require(|w| (w == d).into(), field.q() as i128 - 1, UNBOUNDED);
        if self.refutes(&mut hypothesis) {
            return Some(self.reason);
        }
        let divisor = hypothesis.cell.divisor();
        if self.table.divisors.get(&code).is_none_or(|known| known.divisor < divisor) {
            self.table.divisors.insert(code, Divisibility { divisor, reason: self.reason });
        }
        None
    }

    /// Whether no code meets `hypothesis`. If one may, this strengthens it by what all such codes meet.
    pub fn refutes(&mut self, hypothesis: &mut Hypothesis) -> bool {
        if Watch::check_current().is_err() {
            self.budget.end();
        }
        if !self.budget.afford_or_end(3000 + 100 * hypothesis.cell.n) {
            return false;
        } else if self.has_obstacle(&hypothesis.cell)
            || self.refutes_by_neighbours(hypothesis)
            || self.has_obstacle(&hypothesis.cell)
        {
            return true;
        } else if self.table.survivors.get(hypothesis).is_some_and(|&failed| failed >= self.strength) {
            return false;
        }
        let stated = hypothesis.clone();
        let is_refuted = self.refutes_by_programs(hypothesis, self.strength >= Strength::Splits)
            || self.strength >= Strength::Cases && self.refutes_by_cases(hypothesis);
        if !is_refuted && !self.budget.is_spent() {
            self.table.survivors.insert(stated, self.strength);
        }
        is_refuted
    }

    fn has_obstacle(&mut self, cell: &Cell) -> bool {
        cell.obstacle().inspect(|&obstacle| self.note(obstacle)).is_some()
    }

    /// `None` if the MacWilliams identities have no solution; otherwise the weights that one solution uses.
    fn solve(&mut self, hypothesis: &Hypothesis) -> Option<Vec<usize>> {
        let branchings = if self.strength >= Strength::Cases { BRANCHINGS } else { 0 };
        let split = Split::of_words(hypothesis, 0, |_, _| true);
        let counts = split.solve(hypothesis, branchings, self.budget)?;
        let used = split.kinds.iter().zip(counts).filter(|(_, count)| *count > LEAST_COUNT);
        let mut weights = Vec::from_iter(used.map(|(kind, _)| kind.outer));
        weights.dedup();
        Some(weights)
    }

    /// `with_splits`, it removes what the solution of the linear program needs, for as long as a split refutes that.
    pub fn refutes_by_programs(&mut self, hypothesis: &mut Hypothesis, with_splits: bool) -> bool {
        // The weights whose splits have solutions.
        let mut kept = Vec::new();
        loop {
            let Some(mut used) = self.solve(hypothesis) else {
                self.note("the linear program of the MacWilliams identities has no integer solution");
                return true;
            };
            if !with_splits || self.budget.is_spent() {
                return false;
            }
            if self.restricts_dual(hypothesis) {
                if self.has_obstacle(&hypothesis.cell) {
                    return true;
                }
                kept.clear();
                continue;
            }
            let (q, n) = (hypothesis.cell.field.q(), hypothesis.cell.n);
            used.retain(|w| !kept.contains(w));
            used.sort_by_key(|&w| std::cmp::Reverse((q * w).abs_diff((q - 1) * n)));
            let mut excluded = used.into_iter().filter(|&w| {
                let is_excluded = self.excludes_word(hypothesis, w);
                kept.extend((!is_excluded).then_some(w));
                is_excluded
            });
            let Some(w) = excluded.next() else { return false };
            self.note(format!("the split at a word excludes weight {w}"));
            hypothesis.cell.weights.retain(|&other| other != w);
            if self.has_obstacle(&hypothesis.cell) {
                return true;
            }
        }
    }

    fn is_unsolvable(&mut self, split: &Split, hypothesis: &Hypothesis) -> bool {
        let branchings = if self.strength >= Strength::SplitsInCases { BRANCHINGS } else { 0 };
        split.solve(hypothesis, branchings, self.budget).is_none()
    }

    /// Lowers the greatest multiplicity or raises the dual distance, if a split shows that it is not attained.
    fn restricts_dual(&mut self, hypothesis: &mut Hypothesis) -> bool {
        let cell = &hypothesis.cell;
        let (q, m, j) = (cell.field.q(), cell.max_multiplicity, cell.dual_distance);
        // The first part is a point of multiplicity m, or the support of a lightest dual word, of rank j - 1.
        let (first, rank) = if j == 2 { (m, 1) } else { (j, j - 1) };
        if first > cell.n || rank > cell.k {
            return false;
        }
        let subcode = cell.subcode(cell.n - first, cell.k - rank);
        let excluded = if subcode.k > 0 { self.without_residual(&subcode) } else { Vec::new() };
        let mut split = Split::of_words(hypothesis, first, |inner, outer| match inner {
            0 => !excluded.contains(&outer),
            _ if j == 2 => inner == m,
            _ => inner != 1 && (q > 2 || inner % 2 == 0),
        });
        // No other column spans the point. The dual words within the support are the multiples of one.
        split.dual_counts.push(if j == 2 { (1, 1, 0) } else { (j, 0, q - 1) });
        if !self.is_unsolvable(&split, hypothesis) {
            return false;
        }
        if j == 2 {
            self.note(format!("the split at a coordinate excludes multiplicity {m}"));
            hypothesis.cell.limit_multiplicity(m - 1);
        } else {
            self.note(format!("the split at a dual word excludes dual weight {j}"));
            hypothesis.cell.dual_distance += 1;
        }
        true
    }

    /// Whether the split at a word of weight `w` has no solution.
    fn excludes_word(&mut self, hypothesis: &Hypothesis, w: usize) -> bool {
        let cell = &hypothesis.cell;
        let Some(kinds) = cosets::kinds(cell, w, self.budget) else { return false };
        let mut split = Split { first: w, kinds, is_at_word: true, dual_counts: Vec::new() };
        let mut outer = Vec::from_iter(split.kinds.iter().map(|kind| kind.outer));
        outer.dedup();
        // If no other coset vanishes outside the word, the second part is a residual code of dimension k - 1.
        if outer.first().is_some_and(|&least| least > 0) && cell.k > 1 {
            let mut residual = Cell::plain(cell.field, cell.n - w, cell.k - 1, outer.into_iter());
            if residual.obstacle().is_some() || self.restrict(&mut residual).is_none() {
                return true;
            }
            split.kinds.retain(|kind| residual.weights.contains(&kind.outer));
            split.dual_counts.extend((1..residual.dual_distance).map(|b| (0, b, 0)));
        }
        self.is_unsolvable(&split, hypothesis)
    }

    /// Goes through the cases in which some weight lacks the next power of p as a divisor. If none is left, all weights
    /// have that divisor.
    fn refutes_by_cases(&mut self, hypothesis: &mut Hypothesis) -> bool {
        let cell = &hypothesis.cell;
        let divisor = cell.prime_power_divisor() * cell.field.p();
        let divisible = Hypothesis { cell: cell.divisible(divisor), ..hypothesis.clone() };
        let Some(fewest) = forms::fewest_words(cell) else { return false };
        let mut other = Hypothesis { digit_unit: cell.prime_power_divisor(), ..hypothesis.clone() };
        other.require(|w| (w % divisor != 0).into(), fewest, UNBOUNDED);
        let cases = forms::forms(cell).map_or(vec![None], |forms| forms.into_iter().map(Some).collect());
        let (before, mut dimensions) = (self.reason.clone(), [0, cell.k + 1]);
        for form in cases {
            let isotropic = form.as_ref().map_or(0, |form| form.isotropic);
            let mut own = Hypothesis { form, ..other.clone() };
            if !(self.lacks_subcode(&divisible.cell, isotropic, &mut dimensions)
                || self.refutes_by_programs(&mut own, self.strength >= Strength::SplitsInCases))
            {
                self.reason = before;
                return false;
            }
        }
        self.reason.steps.truncate(before.steps.len());
        let programs =
            if self.strength >= Strength::SplitsInCases { "the splits" } else { "the linear program" };
        self.note(format!("{divisor} divides every weight, as {programs} can exclude each other case"));
        *hypothesis = divisible;
        self.refutes(hypothesis)
    }

    /// Whether no subcode of dimension `k` has only weights of `cell`. `dimensions` has the greatest that was not
    /// refuted so far, and the least that was.
    pub fn lacks_subcode(&mut self, cell: &Cell, k: usize, dimensions: &mut [usize; 2]) -> bool {
        if dimensions[0] < k && k < dimensions[1] {
            let subcode = Cell { dual_distance: 1, ..cell.subcode(cell.n, k) };
            let is_empty = subcode.weights.is_empty() || self.solve(&Hypothesis::of(subcode)).is_none();
            dimensions[usize::from(is_empty)] = k;
        }
        k >= dimensions[1]
    }
}
