//! The linear relaxation of what is left of a step.
//!
//! A floating-point solver proposes multipliers for the hyperplanes' inequalities. They are rounded to
//! integers, and refute the rest only if the sum of the inequalities fails in integer arithmetic.

use lincode_core::costs;
use microlp::{ComparisonOp, OptimizationDirection, Problem};

use crate::experience::Score;
use crate::model::Model;
use crate::node_counts::NodeCounts;

/// The greatest multiplier.
const SCALE: f64 = (1 << 24) as f64;

/// Both lists are indexed by the j for which the points above S_j are split.
pub(crate) struct Relaxation {
    searches: Vec<NodeCounts>,
    pub scores: Vec<Score>,
}

impl Relaxation {
    pub fn new(model: &Model) -> Self {
        Relaxation {
            searches: vec![NodeCounts::default(); model.k + 1],
            scores: vec![Score::default(); model.k + 1],
        }
    }

    /// Takes an estimate of the whole search.
    pub fn expect(&mut self, work: u64) {
        self.record(0, work / costs::lattice::estimate_discount());
    }

    pub fn record(&mut self, done: usize, work: u64) {
        self.searches[done].add_descent(work);
    }

    /// Whether no solution agrees with `x` above S_`done`. It is tried only while the searches that it
    /// is likely to save take more work than it does.
    pub fn refutes(&mut self, model: &Model, done: usize, x: &[u16], work: &mut u64) -> bool {
        let cost = costs::lattice::relaxation(x.len(), model.forms(model.k), model.q());
        let score = &mut self.scores[done];
        let saved = self.searches[done].mean().unwrap_or(0) / (score.tried + 2);
        if saved.saturating_mul(score.refuted + 1) < cost {
            return false;
        }
        *work += cost;
        let refuted = is_infeasible(model, done, x);
        score.tried += 1;
        score.refuted += u64::from(refuted);
        refuted
    }
}

/// Whether a certificate shows that not even fractional portions complete `x` from S_`done`.
pub(crate) fn is_infeasible(model: &Model, done: usize, x: &[u16]) -> bool {
    let q = model.q();
    let (mut sums, mut open) = (vec![0; model.forms(model.k)], Vec::new());
    for (i, splits) in model.splits.iter().enumerate() {
        if splits.fixed.is_some() || model.layers.of[i] <= done {
            (0..q).for_each(|a| model.add_portion(&mut sums, i, a, x[i * q + a].into()));
        } else {
            open.push(i);
        }
    }
    propose(model, &sums, &open).is_some_and(|multipliers| certifies(model, &sums, &open, &multipliers))
}

/// Solves the dual program: the multipliers, of absolute sum at most 1, under which the open points
/// overfill the hyperplanes most.
fn propose(model: &Model, sums: &[i16], open: &[usize]) -> Option<Vec<i64>> {
    let (q, window) = (model.q(), model.windows[model.k]);
    let mut program = Problem::new(OptimizationDirection::Maximize);
    let mut multipliers = Vec::new();
    for (u, &sum) in sums.iter().enumerate() {
        let (room, need) = (window.most - i32::from(sum), window.least - i32::from(sum));
        multipliers.push((u, 1.0, program.add_var(f64::from(-room), (0.0, 1.0))));
        if need > 0 {
            multipliers.push((u, -1.0, program.add_var(f64::from(need), (0.0, 1.0))));
        }
    }
    program.add_constraint(multipliers.iter().map(|&(_, _, y)| (y, 1.0)), ComparisonOp::Le, 1.0);
    for &i in open {
        let splits = &model.splits[i];
        let price = program.add_var(splits.mass.into(), (-1.0, 1.0));
        for a in 0..q as u8 {
            let through = multipliers.iter().filter(|&&(u, ..)| model.values[i][u] == a);
            let mut terms: Vec<_> = through.map(|&(_, sign, y)| (y, -sign)).chain([(price, 1.0)]).collect();
            if splits.most < splits.mass {
                terms.push((program.add_var((-splits.most).into(), (0.0, 2.0)), -1.0));
            }
            program.add_constraint(terms, ComparisonOp::Le, 0.0);
        }
    }
    let solution = program.solve().ok()?.into_solution().ok()?;
    let mut rounded = vec![0; sums.len()];
    for (u, sign, y) in multipliers {
        rounded[u] += (sign * solution[y].clamp(0.0, 1.0) * SCALE) as i64;
    }
    Some(rounded)
}

/// Farkas's test: even the cheapest split of each open point makes the weighted sum of the hyperplanes'
/// multiplicities greater than the window allows.
fn certifies(model: &Model, sums: &[i16], open: &[usize], multipliers: &[i64]) -> bool {
    let window = model.windows[model.k];
    let allowance = |(&y, &sum): (&i64, &i16)| {
        y * i64::from(if y > 0 { window.most } else { window.least } - i32::from(sum))
    };
    let cheapest = |&i: &usize| -> i64 {
        let mut prices = vec![0; model.q()];
        model.values[i].iter().zip(multipliers).for_each(|(&a, y)| prices[usize::from(a)] += y);
        prices.sort_unstable();
        let (mass, most) = (model.splits[i].mass, model.splits[i].most);
        (0..).zip(prices).map(|(rank, price)| price * i64::from((mass - rank * most).clamp(0, most))).sum()
    };
    open.iter().map(cheapest).sum::<i64>() > multipliers.iter().zip(sums).map(allowance).sum()
}
