//! What a problem asks in one dimension.
//!
//! Any spanning subset of a wanted code may be one of its ancestors. Such a subset inherits the bounds on the
//! multiplicities and on the points of a hyperplane, and the dual distance.

use std::sync::OnceLock;

use lincode_bounds::Existence;
use lincode_core::costs::points as costs;
use lincode_core::{Condition, Error, Field, Problem, Result};

use super::packing::Packing;
use super::plane::Plane;
use super::space::{MAX_SUPPORT, Space};

/// The most points that a space may have.
pub const MAX_POINTS: u64 = 1 << 18;

/// The points of a hyperplane are counted in a byte.
const MAX_ROOM: usize = 254;

/// The conditions that the solver enforces, so that no code needs a test for them.
const SOLVED: [Condition; 6] = [
    Condition::Distance,
    Condition::Projectivity,
    Condition::Multiplicity,
    Condition::DualDistance,
    Condition::Arc,
    Condition::Completeness,
];

/// The greatest dimension in which pencils give the invariants. In higher ones they are too many.
pub const MAX_PENCIL_DIMENSION: usize = 5;

/// The kind of invariant that colours the points. The choice is part of the parent rule, and depends on the problem
/// alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InvariantKind {
    Cosets,
    Line,
    Pencils,
}

impl InvariantKind {
    fn suiting(field: Field, k: usize, longest: usize, room: Option<usize>) -> Self {
        // About one in q of the sets of k points is dependent.
        let sets = (0..k).fold(1.0, |sets, i| sets * (longest - i) as f64 / (i + 1) as f64);
        let is_sparse = room == Some(k - 1) || sets < 8.0 * field.q() as f64;
        match k {
            _ if field.q() < 7 => InvariantKind::Cosets,
            2 => InvariantKind::Line,
            3 => InvariantKind::Pencils,
            4..=MAX_PENCIL_DIMENSION if is_sparse => InvariantKind::Pencils,
            _ => InvariantKind::Cosets,
        }
    }
}

pub struct Goal {
    pub problem: Problem,
    pub k: usize,
    /// By length, whether codes are wanted there. The last is true.
    wanted: Vec<bool>,
    pub multiplicity: usize,
    /// The most points on a hyperplane of any ancestor, if that excludes anything.
    pub room: Option<usize>,
    /// The dual distance, unless `multiplicity` or `room` implies it.
    pub dual_distance: Option<usize>,
    /// On the Y1 route: no wanted code has a greater distance.
    pub most_distance: Option<usize>,
    /// Whether the points on each hyperplane must be counted: for `room`, for `most_distance`, or for the distance of a
    /// wanted length.
    pub counts_hyperplanes: bool,
    /// Whether the problem has conditions outside [`SOLVED`]. Each code is then tested against their definitions.
    pub has_other_conditions: bool,
    pub invariant: InvariantKind,
    space: OnceLock<Space>,
    packing: OnceLock<Packing>,
    plane: OnceLock<Plane>,
}

impl Goal {
    /// One for each dimension in which `problem` may have codes. Fails if one is past a limit.
    pub fn all(problem: &Problem, most_distance: Option<usize>) -> Result<Vec<Goal>> {
        let (field, dimensions, longest) = (problem.field(), problem.dimensions(), problem.lengths().max);
        let allowed: Vec<bool> = (0..=longest).map(|w| problem.allows_weight(w)).collect();
        let existence = Existence::new(field, &allowed);
        let of_duals =
            Existence::new(field, &Vec::from_iter((0..=longest).map(|w| w >= problem.dual_distance())));
        let goal = |k: usize| {
            // The bounds hold for the code and for its dual, whose distance is no less with its zero columns filled.
            let may_exist = |n: usize| {
                k < n
                    && existence.may_exist(n, k)
                    && problem.distance(n) <= n - k + 1
                    && problem.dual_distance() <= k + 1
                    && of_duals.may_exist(n, n - k)
            };
            let mut wanted: Vec<bool> =
                (0..=longest).map(|n| may_exist(n) && problem.has_cell(n, k)).collect();
            wanted.truncate(wanted.iter().rposition(|&wanted| wanted)? + 1);
            Some(Goal::new(problem, k, wanted, most_distance))
        };
        (dimensions.min..=dimensions.max).filter_map(goal).collect()
    }

    fn new(problem: &Problem, k: usize, wanted: Vec<bool>, most_distance: Option<usize>) -> Result<Self> {
        let (field, longest, dual_distance) = (problem.field(), wanted.len() - 1, problem.dual_distance());
        let too_large = |limit: &str| {
            Error::TooLarge(format!(
                "[{longest},{k}] codes over {field:?} are past the limit of the points route: {limit}"
            ))
        };
        if field.size(k).is_none_or(|vectors| vectors / (field.q() as u64 - 1) > MAX_POINTS) {
            return Err(too_large(&format!("the space must have at most 2^{} points", MAX_POINTS.ilog2())));
        }
        if most_distance.is_some() && problem.multiplicity_bound() > 1 {
            return Err(Error::Invalid(
                "the y1 route grows projective codes, and the duals of codes with -d 3 or more".into(),
            ));
        } else if most_distance.is_some() && longest > MAX_SUPPORT {
            return Err(too_large(&format!("by Construction Y1, n must be at most {}", MAX_SUPPORT)));
        }
        // A distance of 2 only asks that the points still span without any one of them. `Multiset::covered` decides
        // that without counting hyperplanes.
        let distance = problem.distance(longest);
        let by_distance = (distance > 2).then(|| longest - distance);
        // Any k points are independent if and only if no hyperplane holds k.
        let is_mds = dual_distance > k.max(3);
        let room = if problem.spec().complete { problem.room() } else { by_distance };
        let room = room.into_iter().chain(is_mds.then_some(k - 1)).min();
        if room.into_iter().chain(by_distance).any(|most| most > MAX_ROOM) {
            return Err(too_large(&format!("a hyperplane must hold at most {MAX_ROOM} points")));
        }
        let dual_distance = (dual_distance > 3 && room != Some(k - 1)).then_some(dual_distance);
        let invariant = InvariantKind::suiting(field, k, longest, room);
        if (invariant == InvariantKind::Cosets || dual_distance.is_some()) && !Packing::is_possible(field, k)
        {
            return Err(too_large("the dimension is too high for this field"));
        }
        Ok(Goal {
            problem: problem.clone(),
            k,
            wanted,
            multiplicity: problem.multiplicity_bound(),
            room,
            dual_distance,
            most_distance,
            counts_hyperplanes: room.or(by_distance).or(most_distance).is_some(),
            has_other_conditions: !problem.has_only(&SOLVED),
            invariant,
            space: OnceLock::new(),
            packing: OnceLock::new(),
            plane: OnceLock::new(),
        })
    }

    #[inline]
    pub fn longest(&self) -> usize {
        self.wanted.len() - 1
    }

    #[inline]
    pub fn wants(&self, n: usize) -> bool {
        self.wanted.get(n) == Some(&true)
    }

    /// How many more points a code of length `n` needs for a wanted length, if there is one.
    #[inline]
    pub fn shortfall(&self, n: usize) -> Option<usize> {
        Some(self.wanted.get(n + 1..)?.iter().position(|&wanted| wanted)? + 1)
    }

    /// The work of making the tables of the space.
    pub fn setup_work(&self) -> u64 {
        let (q, k) = (self.problem.field().q(), self.k);
        let points = lincode_core::words::projective_size(self.problem.field(), k);
        let tables = if self.invariant == InvariantKind::Cosets { points * q * k } else { q.min(64).pow(4) };
        costs::setup(points, tables)
    }

    pub fn field_automorphisms(&self) -> usize {
        self.problem.equivalence().field_automorphisms(self.problem.field())
    }

    #[inline]
    pub fn space(&self) -> &Space {
        self.space.get_or_init(|| Space::new(self.problem.field(), self.k))
    }

    #[inline]
    pub fn packing(&self) -> &Packing {
        self.packing.get_or_init(|| Packing::new(self.space()))
    }

    #[inline]
    pub fn plane(&self) -> &Plane {
        self.plane.get_or_init(|| Plane::new(self.problem.field()))
    }
}
