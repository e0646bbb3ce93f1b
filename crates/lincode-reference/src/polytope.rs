//! The integer points of the paper's polytope (its Lemma 2.1).
//!
//! A child has the new point (0|1) r times, and the point (P_j|a) x_{j,a} times for each point P_j of
//! the parent and each a in GF(q), where the x_{j,a} sum to the multiplicity of P_j. Up to scalars, its
//! new words have the messages (u|1), and each must have an allowed weight:
//!
//! ```text
//! n + r - (the sum of the x_{j,a} with u.P_j + a = 0)
//! ```
//!
//! A *split* of the point P_j is one choice of its x_{j,a}.

use lincode_core::Problem;

use crate::congruences::Congruences;
use crate::multiset::{Multiset, Words};
use crate::work::{Stoppable, Work};

/// The most splits of one point that are listed.
const MOST_SPLITS: usize = 1 << 10;

/// The work of one turn of a solver.
pub(crate) const TURN: usize = 4_000_000;

/// The children of `parent` in which the new point has multiplicity `r`, and every other point one
/// between `least` and `most`. Their squared multiplicities add up to at most `most_squares`.
#[derive(Clone, Copy)]
pub(crate) struct Polytope<'a> {
    pub problem: &'a Problem,
    pub parent: &'a Multiset,
    pub words: &'a Words,
    pub r: usize,
    pub least: usize,
    pub most: usize,
    pub most_squares: usize,
}

pub(crate) type Visit<'a> = dyn FnMut(Multiset) -> Stoppable<()> + 'a;

/// A search for the integer points of a polytope.
pub(crate) trait Solver {
    /// Goes on for the work [`TURN`], and says whether the search has ended.
    fn take_turn(&mut self, visit: &mut Visit) -> Stoppable<bool>;
}

impl<'a> Polytope<'a> {
    /// The most zeros that a new word may have.
    pub fn room(&self) -> usize {
        (self.parent.n() + self.r).saturating_sub(self.problem.weights().next().unwrap_or(0))
    }

    /// The splits of each point, as their x_{j,a}. None if there is no point, or if some point has no split or too many.
    pub fn splits(self) -> Option<Vec<Vec<Vec<usize>>>> {
        let q = self.parent.field.q();
        let of_point = |(&multiplicity, is_basis): (&usize, bool)| {
            (0..q).try_fold(vec![Vec::new()], |splits, a| {
                let longer = |x: Vec<usize>| {
                    let left = multiplicity - x.iter().sum::<usize>();
                    let values = self
                        .values(self.cap(&x, is_basis).min(left))
                        .filter(move |&value| a + 1 < q || value == left);
                    values.map(move |value| [&x[..], &[value]].concat())
                };
                let splits = Vec::from_iter(splits.into_iter().flat_map(longer).take(MOST_SPLITS + 1));
                (1..=MOST_SPLITS).contains(&splits.len()).then_some(splits)
            })
        };
        let splits = self.parent.multiplicities.iter().zip(self.basis()).map(of_point);
        splits.collect::<Option<Vec<_>>>().filter(|splits| !splits.is_empty())
    }

    /// The greatest value of an x_{j,a} after the `earlier` ones of its point.
    ///
    /// Adding a word of the parent to the new row shifts a by any chosen amounts at k independent points, and gives the
    /// same child. So at the points of the [basis](Polytope::basis), x_{j,0} may be taken to be the greatest.
    pub fn cap(&self, earlier: &[usize], is_basis: bool) -> usize {
        earlier.first().copied().filter(|_| is_basis).unwrap_or(self.most)
    }

    /// The values up to `most` that an x_{j,a} may have.
    pub fn values(&self, most: usize) -> impl Iterator<Item = usize> + use<> {
        let least = self.least;
        (0..=most).filter(move |&value| value == 0 || value >= least)
    }

    /// Scaling the new row gives the same child, and keeps every x_{j,0}. So of the solutions that differ in this way, the
    /// lexicographically greatest is enough. `x` holds the variables of the first points, or of all.
    pub fn is_greatest_multiple(&self, x: &[usize]) -> bool {
        let field = self.parent.field;
        field.elements().skip(2).all(|scalar| {
            let points = x.chunks_exact(field.q());
            points
                .flat_map(|above| field.elements().map(move |a| &above[usize::from(field.mul(scalar, a))]))
                .le(x)
        })
    }

    /// Whether that is tested once so many `points` are split. It nearly always is decided soon after the basis.
    pub fn compares_multiples(&self, points: usize) -> bool {
        points <= 3 * self.parent.k || points == self.parent.points()
    }

    /// Visits the child of `x` if its new words have allowed weights, and its squares are within their bound. Returns the work
    /// of that test.
    pub fn visit_if_solution(&self, x: &[usize], visit: &mut Visit) -> Stoppable<usize> {
        let (q, mut weights) = (self.parent.field.q(), vec![self.r as u16; self.words.count()]);
        for (v, &count) in x.iter().enumerate().filter(|&(_, &count)| count > 0) {
            self.add_to_weights(&mut weights, (v / q, (v % q) as u8), count as u16);
        }
        if self.r * self.r + x.iter().map(|count| count * count).sum::<usize>() <= self.most_squares {
            self.visit_if_allowed(x, &weights, visit)?;
        }
        Ok(self.parent.points() * (20 + weights.len() / 4))
    }

    /// Adds `amount` to the weight of each new word that is not zero at (P_`point`|`a`).
    pub fn add_to_weights(&self, weights: &mut [u16], (point, a): (usize, u8), amount: u16) {
        let root = self.parent.field.neg(a);
        for (weight, &entry) in weights.iter_mut().zip(self.words.column(point)) {
            *weight = weight.wrapping_add(if entry != root { amount } else { 0 });
        }
    }

    /// Visits the child of `x` if the `weights` of its new words are allowed.
    pub fn visit_if_allowed(&self, x: &[usize], weights: &[u16], visit: &mut Visit) -> Stoppable<()> {
        let Polytope { problem, parent, r, .. } = *self;
        if !weights.iter().all(|&w| problem.allows_weight(w.into())) {
            return Ok(());
        }
        let q = parent.field.q();
        let mut child = Multiset { k: parent.k + 1, ..Multiset::empty(parent.field) };
        for (v, &multiplicity) in x.iter().enumerate().filter(|&(_, &x)| x > 0) {
            child.vectors.extend_from_slice(parent.vector(v / q));
            child.vectors.push((v % q) as u8);
            child.multiplicities.push(multiplicity);
        }
        child.vectors.extend(std::iter::repeat_n(0, parent.k).chain([1]));
        child.multiplicities.push(r);
        visit(child)
    }

    /// Marks the first k independent points.
    pub fn basis(&self) -> Vec<bool> {
        let parent = self.parent;
        let once = Multiset { multiplicities: vec![1; parent.points()], ..parent.clone() };
        let mut basis = vec![false; parent.points()];
        let echelon = once.to_code().echelon();
        echelon.rows().filter_map(|row| row.iter().position(|&a| a != 0)).for_each(|j| basis[j] = true);
        basis
    }

    /// The equations of the polytope, modulo the common divisor of the weights. They only prune, so
    /// any of them may be left out, and a random few hyperplanes nearly always imply the rest.
    pub fn congruences(&self, work: &Work) -> Stoppable<Congruences> {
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
