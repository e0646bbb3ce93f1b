//! The kinds of condition that a problem can set.

use crate::{Problem, ProblemSpec};

/// A solver lists those that it honours, and any other rules it out. So a new option is never ignored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    /// A minimum distance above 1, which is the same at every length.
    Distance,
    /// Every even weight from the distance on, and no odd one.
    Evenness,
    /// Any other gap in the weights.
    Weights,
    Limit,
    SelfOrthogonality,
    /// No repeated point.
    Projectivity,
    /// A greatest multiplicity above 1.
    Multiplicity,
    /// A dual distance above 3.
    DualDistance,
    /// A bound on the points of a hyperplane, over several lengths. At one length it is a distance.
    Arc,
    Completeness,
    /// An equivalence that lacks some scalars, so that a code is more than a multiset of points.
    Scalars,
    /// Any [declared condition](crate::conditions). A route is asked only those that its ancestors inherit.
    Sieve,
    /// Codes from which the wanted ones must come.
    Given,
}

impl Problem {
    /// The conditions that it sets, however they were written.
    pub fn conditions(&self) -> Vec<Condition> {
        // Every field is named, so that a new one cannot be overlooked. The ones left unused are seen through
        // the weights, the multiplicity, the dual distance, the cells, the sieve and the given codes, or act on the
        // result alone.
        let ProblemSpec {
            q: _,
            n: _,
            k: _,
            equivalence: _,
            d: _,
            divisible: _,
            weights: _,
            projective: _,
            max_multiplicity: _,
            dual_distance: _,
            self_dual: _,
            sieve: _,
            containing: _,
            residual: _,
            punctured: _,
            best_by: _,
            zero_columns: _,
            self_orthogonal,
            limit,
            arc,
            complete,
        } = self.spec();
        let (lengths, most) = (self.lengths(), self.max_multiplicity());
        let least = self.weights().next().unwrap_or(lengths.max + 1);
        // Completeness asks about codes with one more column, so their greatest weight counts too.
        let heaviest = lengths.max + usize::from(*complete);
        let further = (*complete && self.spec().allows_weight(self.field(), heaviest)).then_some(heaviest);
        let has_every = |step: usize| self.weights().chain(further).eq((least..=heaviest).step_by(step));
        let even = self.divisor() == 2 && has_every(2);
        let present = [
            (Condition::Distance, least > 1),
            (Condition::Evenness, even && !has_every(1)),
            (Condition::Weights, !even && !has_every(1)),
            (Condition::Limit, !limit.is_empty()),
            (Condition::SelfOrthogonality, self_orthogonal.is_some()),
            (Condition::Projectivity, self.dual_distance() >= 3),
            (Condition::Multiplicity, 1 < most && most < lengths.max),
            (Condition::DualDistance, self.dual_distance() > 3),
            (Condition::Arc, arc.is_some() && lengths.min < lengths.max),
            (Condition::Completeness, *complete),
            (Condition::Scalars, !self.equivalence().has_every_scalar(self.field())),
            (Condition::Sieve, self.has_sieve()),
            (Condition::Given, self.given().is_some()),
        ];
        present.into_iter().filter(|&(_, is_set)| is_set).map(|(condition, _)| condition).collect()
    }

    /// Whether it bounds how few points may be dependent, or asks for complete codes. Shortening soon loses such a
    /// condition, and every subset of the points keeps it.
    pub fn bounds_dependence(&self) -> bool {
        let is_mds = |(n, k): (usize, usize)| self.distance(n) > n - k;
        self.dual_distance() > 3 || self.spec().complete || self.cells().all(is_mds)
    }

    /// Whether it sets no condition but these.
    pub fn has_only(&self, honoured: &[Condition]) -> bool {
        self.conditions().iter().all(|condition| honoured.contains(condition))
    }
}
