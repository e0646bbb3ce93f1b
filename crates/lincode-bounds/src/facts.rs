//! What holds for every code of a cell, in the form in which a search uses it.

use std::collections::HashMap;

use lincode_core::{Problem, ProblemSpec, Range};
use num_traits::ToPrimitive;

use crate::budget::{Budget, Effort, Strength};
use crate::cell::Cell;
use crate::macwilliams::{Count, System};
use crate::prover::Prover;
use crate::table::{Table, Verdict};

/// The most branchings in the integer program for one upper limit.
const BRANCHINGS: usize = 30;

/// The work of [`is_quickly_refuted`], which is a third of that of the lowest effort.
const QUICK_REFUTATION: u64 = 300_000;

/// The deepest chain of smaller codes that is followed.
const DEPTH: usize = 3;

/// Conditions that every code of one length and dimension of a problem meets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Facts {
    /// For w = 0, .., n, an upper limit on A_w: 0 if the weight cannot occur, and `u64::MAX` if none is
    /// known. It holds in every subcode too.
    pub most_words: Vec<u64>,
    /// The greatest multiplicity of a point.
    pub max_multiplicity: usize,
    /// A lower bound on the dual distance.
    pub dual_distance: usize,
}

/// Proves facts about cells. It remembers them, and counts its work.
#[derive(Default)]
pub struct Proofs {
    /// The facts proved so far, with the work of each proof.
    known: HashMap<(Cell, Effort), (Option<Facts>, u64)>,
    work: u64,
}

impl Proofs {
    /// Facts about the problem's codes of effective length `n` and dimension `k`; `None` if there are none.
    pub fn facts(&mut self, problem: &Problem, (n, k): (usize, usize), effort: Effort) -> Option<Facts> {
        let (facts, work) = (self.known.entry((Cell::new(problem, n, k), effort)))
            .or_insert_with_key(|(cell, _)| prove(cell.clone(), effort, &mut |_| false));
        self.work += *work;
        facts.clone()
    }

    /// As [`Proofs::facts`], with help from a search. `is_empty` is asked about problems of a lower dimension, which
    /// hold residual codes, light words first. It answers `true` only if the problem certainly has no code,
    /// and limits its own work.
    pub fn facts_with(
        &mut self,
        problem: &Problem,
        (n, k): (usize, usize),
        effort: Effort,
        is_empty: &mut dyn FnMut(&Problem) -> bool,
    ) -> Option<Facts> {
        let (facts, work) = prove(Cell::new(problem, n, k), effort, is_empty);
        self.work += work;
        facts
    }

    /// The work of all proofs so far, in units of roughly a nanosecond. A remembered proof counts each time.
    pub fn work(&self) -> u64 {
        self.work
    }
}

/// [`Proofs::facts`] for one cell alone.
pub fn facts(problem: &Problem, n: usize, k: usize, effort: Effort) -> Option<Facts> {
    Proofs::default().facts(problem, (n, k), effort)
}

/// Whether the settled cells and Delsarte's program refute a cell with very little work. A proof of medium effort begins with the
/// same steps, and so refutes it too.
pub fn is_quickly_refuted(problem: &Problem, (n, k): (usize, usize)) -> bool {
    let (mut cell, mut work) = (Cell::new(problem, n, k), QUICK_REFUTATION);
    k > 0
        && matches!(
            Table::new(cell.field).narrow(&mut cell, Strength::Program, &mut work),
            Verdict::Refuted(_)
        )
}

/// The facts, and the work of their proof. A table begins anew for each cell, so that the result depends on no earlier
/// proof. The integer programs get the cell as it was stated: with a narrower one their work would be spread otherwise,
/// and the audit might not prove all that earlier versions have stored.
fn prove(cell: Cell, effort: Effort, is_empty: &mut dyn FnMut(&Problem) -> bool) -> (Option<Facts>, u64) {
    let (mut narrowed, mut work) = (cell.clone(), 0);
    if let Some((strength, allowed)) = effort.for_table().filter(|_| cell.k > 0) {
        let mut left = allowed;
        let verdict = Table::new(cell.field).narrow(&mut narrowed, strength, &mut left);
        work = allowed - left;
        if let Verdict::Refuted(_) = verdict {
            return (None, work);
        }
    }
    let mut budget = Budget::new(effort);
    let mut facts = prove_in_integers(cell, effort, &mut budget, is_empty);
    if let Some(facts) = &mut facts {
        let excluded = (1..=narrowed.n).filter(|w| narrowed.weights.binary_search(w).is_err());
        excluded.for_each(|w| facts.most_words[w] = 0);
        facts.max_multiplicity = facts.max_multiplicity.min(narrowed.max_multiplicity);
        facts.dual_distance = facts.dual_distance.max(narrowed.dual_distance);
    }
    (facts, work + effort.budget() - budget.left())
}

fn prove_in_integers(
    mut cell: Cell,
    effort: Effort,
    budget: &mut Budget,
    is_empty: &mut dyn FnMut(&Problem) -> bool,
) -> Option<Facts> {
    let (n, k) = (cell.n, cell.k);
    let mut prover = Prover::new(match effort {
        Effort::Low => 4,
        Effort::Medium => 12,
        Effort::High => 64,
    });
    if k == 0 {
        return (n == 0).then(|| Facts { most_words: vec![1], max_multiplicity: 0, dual_distance: 2 });
    }
    cell = prover.refine(cell, 0, budget)?;
    cell = budget.with_part(4, |budget| prover.refine(cell, 1, budget))?;
    remove_weights_by_search(&mut cell, is_empty);
    cell = budget.with_part(2, |budget| {
        (0..=DEPTH).try_fold(cell, |cell, depth| prover.refine(cell, depth, budget))
    })?;
    let mut cases = Vec::new();
    budget.with_part(2, |budget| {
        prover.each_case(&cell, usize::from(effort == Effort::High), budget, &mut |system| {
            cases.push(system);
            true
        })
    });
    let mut facts = Facts {
        most_words: (0..=n)
            .map(|w| if cell.weights.binary_search(&w).is_ok() { u64::MAX } else { 0 })
            .collect(),
        max_multiplicity: cell.max_multiplicity,
        dual_distance: cell.dual_distance,
    };
    facts.most_words[0] = 1;
    if let Some(systems) = cases.into_iter().collect() {
        facts.add_limits(&cell, systems, budget)?;
    }
    Some(facts)
}

/// Removes the weights whose residual codes must have dimension k - 1, and do not exist according to `is_empty`.
fn remove_weights_by_search(cell: &mut Cell, is_empty: &mut dyn FnMut(&Problem) -> bool) {
    // The lightest word's residual code is the costliest to decide, and the likeliest to exist.
    let mut order = cell.weights.clone();
    order.rotate_left(1);
    let mut last_answer: Option<(Problem, bool)> = None;
    for w in order {
        let residuals: Vec<Cell> = cell.residuals(w).take(2).collect();
        let [Cell { k: 2.., .. }] = residuals[..] else { continue };
        let Some(problem) = relaxed(&residuals[0]) else { continue };
        let known = last_answer.take().filter(|(asked, _)| *asked == problem);
        let empty = known.map_or_else(|| is_empty(&problem), |(_, empty)| empty);
        if empty {
            cell.weights.retain(|&other| other != w);
        }
        last_answer = Some((problem, empty));
    }
}

/// A problem that has a code if `cell` has. Binary codes are made even, as even codes are far fewer: they get a parity
/// check, after losing a column if their distance is even.
fn relaxed(cell: &Cell) -> Option<Problem> {
    let mut spec = ProblemSpec::new(cell.field.q(), cell.n);
    spec.k = Some(cell.k.into());
    if cell.field.q() == 2 && cell.divisor() % 2 == 1 {
        let d = *cell.weights.first()?;
        spec.n = Range { min: cell.n + d % 2 - 1, max: cell.n + d % 2 };
        (spec.d, spec.divisible) = (Some(d + d % 2), Some(2));
    } else {
        spec.weights = Some(cell.weights.clone());
        (spec.max_multiplicity, spec.dual_distance) = (Some(cell.max_multiplicity), Some(cell.dual_distance));
    }
    spec.build().ok()
}

impl Facts {
    /// Lowers the limits to the greatest values in any of the `systems`, one of which holds each code.
    fn add_limits(&mut self, cell: &Cell, mut systems: Vec<System>, budget: &mut Budget) -> Option<()> {
        let pairs = (cell.max_multiplicity > 1).then_some(Count::DualWords(2));
        let counts: Vec<Count> =
            pairs.into_iter().chain(cell.weights.iter().map(|&w| Count::Words(w))).collect();
        for (i, &count) in counts.iter().enumerate() {
            if budget.is_spent() {
                break;
            }
            // The limits on light words prune subcodes most and come first, so each count may take three times an equal
            // share of the budget.
            let (mut most, parts) = (0, ((counts.len() - i) * systems.len()).div_ceil(3).max(1));
            systems.retain_mut(|system| {
                let minimum = budget.with_part(parts, |budget| system.minimum(-1, count, BRANCHINGS, budget));
                minimum
                    .map(|minimum| {
                        most = (-minimum.value).max(0.into()).to_u64().unwrap_or(u64::MAX).max(most)
                    })
                    .is_some()
            });
            match count {
                Count::Words(w) => self.most_words[w] = most,
                Count::DualWords(_) => {
                    let fits = |&m: &usize| ((cell.field.q() - 1) * m * (m - 1) / 2) as u64 <= most;
                    self.max_multiplicity = (1..=self.max_multiplicity).rev().find(fits)?;
                }
            }
        }
        (!systems.is_empty()).then_some(())
    }
}
