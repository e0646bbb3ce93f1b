//! All that the rest of the system knows of a route.

use lincode_bounds::Reduction;
use lincode_core::{Problem, Result};
use lincode_search::augmentation::Augmentation;
use lincode_tree::{Growth, Round, Route, Subsearch};

use crate::prover::Prover;

/// Says when a route is valid, what it assumes, how its codes are stored and how the audit checks them. It says
/// nothing about speed, which the race measures.
///
/// A *question* is the problem of the codes that a subsearch grows: see [`Strategy::question`](lincode_tree::Strategy::question).
pub trait Descriptor: Sync {
    /// The route as a plan stores it, in each form that enters the race. Its premises are not yet filled in.
    fn variants(&self) -> &'static [Route];

    /// Whether one of those forms is worth a place in the race for `problem`. A stored plan may still have any of them.
    fn races_as(&self, _problem: &Problem, _variant: Route) -> bool {
        true
    }

    /// About the work of setting up its steps to these `cells` of `problem`, beyond a table of the cells. The race
    /// cannot interrupt that, and so begins the route only if the search is worth it.
    fn setup_work(&self, _problem: &Problem, _route: Route, _cells: &[(usize, usize)]) -> u64 {
        0
    }

    /// Its line in the help for `--route`; none if users cannot ask for it.
    fn summary(&self) -> Option<&'static str>;

    /// Whether it enters the race for `problem` unasked. It may still refuse in [`Descriptor::build`].
    fn enters(&self, problem: &Problem) -> bool {
        problem.given().is_none() && problem.equivalence().has_every_scalar(problem.field())
    }

    /// Whether it can grow the duals in the place of the codes.
    fn has_dual_side(&self) -> bool {
        false
    }

    /// Whether one subsearch of it may have several dimensions.
    fn spans_dimensions(&self) -> bool {
        true
    }

    /// Whether it needs an equivalence that has every scalar, under which a code is a multiset of points.
    fn needs_every_scalar(&self) -> bool {
        true
    }

    /// The `variant` with the strongest premises that `prover` finds. None if the bounds leave no code, so that every
    /// premise holds.
    fn with_premises(
        &self,
        _question: &Problem,
        variant: Route,
        _prover: &mut Prover,
    ) -> Result<Option<Route>> {
        Ok(Some(variant))
    }

    /// Whether the premises of `route` follow from those of `proved`.
    fn follows_from(&self, _route: Route, _proved: Route) -> bool {
        true
    }

    /// The theorems on which `subsearch` rests, with these `lemmas`.
    fn reductions(
        &self,
        _question: &Problem,
        _subsearch: Subsearch,
        _lemmas: &[Round],
    ) -> Result<Vec<Reduction>> {
        Ok(Vec::new())
    }

    /// The stages by which it finds the codes of `question`, in order.
    fn stages(&self, question: &Problem, route: Route) -> Result<Vec<Stage>>;

    /// Whether the wanted codes of `problem` can be stored as grown so.
    fn grows_by(&self, problem: &Problem, growth: Growth) -> bool;

    /// The means to take its steps. Fails if the route cannot answer `question`, or a limit is passed.
    fn build(&self, question: &Problem, route: Route, setup: Setup) -> Result<Box<dyn Augmentation>>;
}

/// What the steps of a subsearch depend on, besides its question and its route.
#[derive(Clone, Copy)]
pub struct Setup<'a> {
    /// The version of the parent rule.
    pub rule: u32,
    /// What is proved about the problem of the stage that lengthens.
    pub lemmas: &'a [Round],
    pub solver: Option<Solver>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Keep the sums of the certificate. The search may then meet more barren codes, so all who share it must agree.
    pub certify: bool,
    /// Lengthen by this solver wherever it applies, and not by the one of least estimated cost.
    pub solver: Option<Solver>,
}

impl Options {
    pub fn certifying(certify: bool) -> Self {
        Options { certify, solver: None }
    }
}

/// A way to find the cosets that lengthen a parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Solver {
    Syndrome,
    Congruence,
    Lattice,
}

impl Solver {
    /// As the evidence of a run has it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Solver::Syndrome => "syndrome",
            Solver::Congruence => "congruence",
            Solver::Lattice => "lattice",
        }
    }
}

/// The steps of a route that lead to the codes of one problem.
pub struct Stage {
    pub problem: Problem,
    pub rule: ParentRule,
}

impl Stage {
    pub(crate) fn new(problem: &Problem, rule: ParentRule) -> Self {
        Stage { problem: problem.clone(), rule }
    }
}

/// Which smaller code is the parent of a code, as far as the definitions say. The audit checks this by its own code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ParentRule {
    /// The shortening at a point of the least multiplicity, and then of the least weight enumerator.
    LeastEnumerator,
    /// The shortening at a point of the least multiplicity, under an equivalence that lacks some scalars.
    LeastMultiplicity,
    /// The shortening at a point of the greatest multiplicity.
    GreatestMultiplicity,
    /// The code without a copy of any point that leaves it spanning.
    AnyPoint,
    /// The same, for wanted codes that are one step from their source.
    LastPoint,
    /// The code without a point of a lightest word.
    PointOfLightestWord,
    /// The residual code of a lightest word.
    ResidualOfLightestWord,
    /// The divisible code that has so many more `copies` of a point. With `keeps`, a divisible code is its own parent.
    DivisibleExtension { copies: usize, keeps: bool },
    /// What the code lacks of `most` copies of every point.
    Complement { most: usize },
    /// The self-dual code without a summand, or a neighbour with a short word.
    SelfDual,
    /// A code with automorphisms, without an orbit of columns that adds the least to the rank.
    OrbitOfLeastGain,
    /// The words of a binary code that have an even weight on each cycle of an automorphism.
    EvenSubcode,
    /// A smaller code that comes from a given one.
    FromGiven,
    /// The `[0,0]` code.
    Root,
}

impl ParentRule {
    /// Whether the parent is a code of another problem, the source, whose own steps come first.
    pub fn has_source(self) -> bool {
        use ParentRule::*;
        matches!(self, ResidualOfLightestWord | DivisibleExtension { .. } | LastPoint | Complement { .. })
    }
}
