//! The integer points of the paper's polytope (its Lemma 2.1), by backtracking.
//!
//! A child has the new point (0|1) r times, and the point (P_j|a) x_{j,a} times for each point P_j of
//! the parent and each a in GF(q), where the x_{j,a} sum to the multiplicity of P_j. Up to scalars, its
//! new words have the messages (u|1), and each must have an allowed weight:
//!
//! ```text
//! n + r - (the sum of the x_{j,a} with u.P_j + a = 0)
//! ```

use lincode_core::{Error, Problem};

use crate::congruences::Congruences;
use crate::multiset::{Multiset, Words};
use crate::work::{Stop, Stoppable, Work};

/// The search recurses once for each variable.
const MAX_VARIABLES: usize = 2048;

/// The children of `parent` in which the new point has multiplicity `r`, and every other point one
/// between `least` and `most`.
pub(crate) struct Polytope<'a> {
    pub problem: &'a Problem,
    pub parent: &'a Multiset,
    pub words: &'a Words,
    pub r: usize,
    pub least: usize,
    pub most: usize,
}

type Visit<'a> = dyn FnMut(Multiset) -> Stoppable<()> + 'a;

struct Backtrack<'a> {
    polytope: &'a Polytope<'a>,
    work: &'a Work,
    visit: &'a mut Visit<'a>,
    congruences: Congruences,
    basis: Vec<bool>,
    /// The least and greatest allowed weights.
    weights: (usize, usize),
    /// 1, then the x_{j,a} chosen so far, by ascending j and a.
    x: Vec<usize>,
    /// The number of columns placed so far, the r new ones included.
    placed: usize,
    /// The weight of each new word on those columns.
    partial: Vec<u16>,
}

impl Polytope<'_> {
    /// Visits at least one child from each class, with the new point last.
    pub fn for_each_point(&self, work: &Work, visit: &mut Visit) -> Stoppable<()> {
        let variables = self.parent.points() * self.parent.field.q();
        if variables > MAX_VARIABLES {
            return Err(Stop::Failed(Error::TooLarge(format!(
                "a system with {variables} variables is past the reference method's limit of {MAX_VARIABLES}"
            ))));
        }
        let allowed = || self.problem.weights().filter(|&w| w <= self.parent.n() + self.r);
        let Some(weights) = allowed().next().zip(allowed().next_back()) else { return Ok(()) };
        let mut search = Backtrack {
            polytope: self,
            work,
            visit,
            congruences: self.congruences(work)?,
            basis: self.basis(),
            weights,
            x: vec![1],
            placed: self.r,
            partial: vec![self.r as u16; self.words.count()],
        };
        if search.congruences.hold(&search.x) { search.choose(0) } else { Ok(()) }
    }

    /// Marks the first k independent points.
    fn basis(&self) -> Vec<bool> {
        let parent = self.parent;
        let once = Multiset { multiplicities: vec![1; parent.points()], ..parent.clone() };
        let mut basis = vec![false; parent.points()];
        let echelon = once.to_code().echelon();
        echelon.rows().filter_map(|row| row.iter().position(|&a| a != 0)).for_each(|j| basis[j] = true);
        basis
    }

    /// The equations of the polytope, modulo the common divisor of the weights. They only prune, so
    /// any of them may be left out, and a random few hyperplanes nearly always imply the rest.
    fn congruences(&self, work: &Work) -> Stoppable<Congruences> {
        let (field, points, modulus) = (self.parent.field, self.parent.points(), self.problem.divisor());
        let variables = points * field.q();
        let mut system = Congruences::new(modulus, variables);
        if modulus == 1 {
            return Ok(system);
        }
        let mut add = |sum: usize, counts: &dyn Fn(usize, u8) -> bool| {
            let terms = (0..variables).map(|v| counts(v / field.q(), (v % field.q()) as u8).into());
            system.add([(modulus - sum % modulus) as u64].into_iter().chain(terms).collect());
            work.spend(variables * variables / 4)
        };
        for point in 0..points {
            add(self.parent.multiplicities[point], &|j, _| j == point)?;
        }
        let mut rng = fastrand::Rng::with_seed(0);
        for u in rng.choose_multiple(0..self.words.count(), variables + 32) {
            add(self.parent.n() + self.r, &|j, a| field.add(self.words.column(j)[u], a) == 0)?;
        }
        Ok(system)
    }
}

impl Backtrack<'_> {
    /// Tries each value of the next variable. Those of the same point before it sum to `used`.
    fn choose(&mut self, used: usize) -> Stoppable<()> {
        let Polytope { parent, least, most, .. } = *self.polytope;
        let q = parent.field.q();
        let (point, a) = ((self.x.len() - 1) / q, (self.x.len() - 1) % q);
        if point == parent.points() {
            return self.finish();
        }
        // Adding a word of the parent to the new row shifts a by any chosen amounts at k independent
        // points, and gives the same child. So at those, x_{j,0} may be taken to be the greatest.
        let is_basis = self.basis[point];
        let cap = if is_basis && a > 0 { self.x[1 + point * q] } else { most };
        let left = parent.multiplicities[point] - used;
        for value in (0..=cap.min(left)).filter(|&value| value == 0 || value >= least) {
            let later_cap = if is_basis && a == 0 { value } else { cap };
            if left - value > (q - 1 - a) * later_cap {
                continue;
            }
            self.work.spend(16 + self.x.len() / 2)?;
            self.x.push(value);
            if self.congruences.hold(&self.x) {
                let next = if a + 1 == q { 0 } else { used + value };
                if value == 0 {
                    self.choose(next)?;
                } else {
                    self.work.spend(self.partial.len() / 4)?;
                    self.placed += value;
                    self.add_to_weights(point, a as u8, value as u16);
                    if self.can_be_completed() {
                        self.choose(next)?;
                    }
                    self.add_to_weights(point, a as u8, (value as u16).wrapping_neg());
                    self.placed -= value;
                }
            }
            self.x.pop();
        }
        Ok(())
    }

    /// Adds `amount` to the weight of each new word that is not zero at (P_`point`|`a`).
    fn add_to_weights(&mut self, point: usize, a: u8, amount: u16) {
        let root = self.polytope.parent.field.neg(a);
        for (weight, &entry) in self.partial.iter_mut().zip(self.polytope.words.column(point)) {
            *weight = weight.wrapping_add(if entry != root { amount } else { 0 });
        }
    }

    /// A weight never falls, and grows by at most the number of columns that are still to be placed.
    fn can_be_completed(&self) -> bool {
        let open = self.polytope.parent.n() + self.polytope.r - self.placed;
        let (least, most) = (self.weights.0.saturating_sub(open) as u16, self.weights.1 as u16);
        self.partial.iter().fold(true, |fits, &w| fits & (least <= w) & (w <= most))
    }

    /// Scaling the new row gives the same child, and keeps every x_{j,0}. So of the solutions that differ
    /// in this way, the lexicographically greatest is enough.
    fn is_greatest_multiple(&self) -> bool {
        let (field, x) = (self.polytope.parent.field, &self.x[1..]);
        let elements = || 0..field.q() as u8;
        elements().skip(2).all(|scalar| {
            let points = x.chunks_exact(field.q());
            points.flat_map(|above| elements().map(|a| &above[usize::from(field.mul(scalar, a))])).le(x)
        })
    }

    fn finish(&mut self) -> Stoppable<()> {
        let Polytope { problem, parent, r, .. } = *self.polytope;
        if !self.partial.iter().all(|&w| problem.allows_weight(w.into())) || !self.is_greatest_multiple() {
            return Ok(());
        }
        let q = parent.field.q();
        let mut child = Multiset { k: parent.k + 1, ..Multiset::empty(parent.field) };
        for (v, &multiplicity) in self.x[1..].iter().enumerate().filter(|&(_, &x)| x > 0) {
            child.vectors.extend_from_slice(parent.vector(v / q));
            child.vectors.push((v % q) as u8);
            child.multiplicities.push(multiplicity);
        }
        child.vectors.extend(std::iter::repeat_n(0, parent.k).chain([1]));
        child.multiplicities.push(r);
        (self.visit)(child)
    }
}
