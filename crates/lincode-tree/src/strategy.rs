//! Which route finds which codes.

use std::collections::BTreeSet;
use std::fmt;

use lincode_core::conditions::Ancestors;
use lincode_core::{Problem, Range, Relation, Result};
use serde::{Deserialize, Serialize};

use crate::{Lemmas, RULE_VERSION, View};

/// A way to grow codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Route {
    /// From `[n,k]` to `[n+r,k+1]`.
    Lengthening,
    /// From `[n,k]` to `[n+1,k]`.
    Points,
    /// From a self-dual code to a longer one, or to a neighbour.
    SelfDual,
    /// From the residual code of a lightest word. The `divisor` is proved to divide every weight.
    Residual { divisor: u16 },
    /// From the divisible codes to which the wanted ones extend, and whose weights `divisor` is proved to divide.
    /// They come by the residual route, or by lengthening.
    Puncturing { by_residuals: bool, divisor: u16 },
    /// From what a code lacks of `most` copies of every point. No code is to have more.
    Complement { most: u16 },
    /// From the problem's given codes.
    Given,
    /// From `[n,k]` to `[n+r,k+1]`, where r is the greatest multiplicity.
    SelfOrthogonal,
    /// From `[n,k]` to `[n+1,k]`, by a point of a lightest word. No grown code is to have a distance above `most`.
    Lightest { most: u16 },
    /// No search, for the cells that have at most one code: k = 1, k = n, and those that fail the cheapest bounds.
    Trivial,
    /// By an orbit of columns under a prescribed symmetry. If it `lengthens`, the parent is a shortened code, and
    /// otherwise a punctured one.
    Symmetric { lengthens: bool },
    /// From the even subcode of a binary self-dual code under an automorphism of odd prime order.
    SymmetricGluing,
}

impl Route {
    // For a forced route, in which the numbers mean nothing.
    pub const RESIDUAL: Route = Route::Residual { divisor: 1 };
    pub const PUNCTURING: Route = Route::Puncturing { by_residuals: false, divisor: 1 };
    pub const COMPLEMENT: Route = Route::Complement { most: 1 };
    pub const SYMMETRIC: Route = Route::Symmetric { lengthens: false };
    pub const Y1: Route = Route::Lightest { most: 1 };

    pub fn name(self) -> &'static str {
        match self {
            Route::Lengthening => "lengthening",
            Route::Points => "points",
            Route::Lightest { .. } => "y1",
            Route::SelfDual => "self-dual",
            Route::SelfOrthogonal => "self-orthogonal",
            Route::Residual { .. } => "residual",
            Route::Puncturing { .. } => "puncturing",
            Route::Complement { .. } => "complement",
            Route::Given => "from the given codes",
            Route::Trivial => "trivial",
            Route::Symmetric { .. } | Route::SymmetricGluing => "symmetric",
        }
    }
}

/// Which of a code and its dual is grown. Taking duals is a bijection of classes that keeps their groups.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Side {
    Code,
    Dual,
}

impl Side {
    /// The problem of the codes that are grown. Fails if `problem` has no dual form.
    pub fn of(self, problem: &Problem) -> Result<Problem> {
        if self == Side::Code { Ok(problem.clone()) } else { problem.dual() }
    }
}

/// The route and the side that a user asks for. What is left open is chosen by estimate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RouteOverride {
    pub route: Option<Route>,
    pub side: Option<Side>,
}

impl RouteOverride {
    /// Plain lengthening.
    pub const PLAIN: RouteOverride =
        RouteOverride { route: Some(Route::Lengthening), side: Some(Side::Code) };

    pub fn allows(self, route: Route, side: Side) -> bool {
        self.route.is_none_or(|forced| forced.name() == route.name())
            && self.side.is_none_or(|forced| forced == side)
    }
}

/// One tree of a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Subsearch {
    pub route: Route,
    pub side: Side,
    /// The lengths and dimensions, as the problem counts them, that the subsearch may take.
    #[serde(with = "Ends")]
    pub lengths: Range,
    #[serde(with = "Ends")]
    pub dimensions: Range,
}

/// A range as two numbers, where a job file has text.
#[derive(Serialize, Deserialize)]
#[serde(remote = "Range")]
struct Ends {
    min: usize,
    max: usize,
}

/// The decisions of a search: which tree each class belongs to, and what prunes that tree. A run stores them, so no
/// later estimate can change them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Strategy {
    /// The version of the parent rules.
    pub rule: u32,
    /// A length and dimension belong to the first subsearch that takes them.
    pub subsearches: Vec<Subsearch>,
    /// The (n, k) in which the bounds have proved that there is no code. They belong to no subsearch.
    pub refuted: BTreeSet<(usize, usize)>,
    pub lemmas: Lemmas,
}

impl Subsearch {
    /// The subsearch that may take every length and dimension of `problem`.
    pub fn whole(problem: &Problem, route: Route, side: Side) -> Self {
        Subsearch { route, side, lengths: problem.lengths(), dimensions: problem.dimensions() }
    }

    /// Whether it lengthens the codes themselves.
    pub fn is_plain(&self) -> bool {
        (self.route, self.side) == (Route::Lengthening, Side::Code)
    }

    /// Whether `other` has the same route and side, whatever its premises and cells.
    pub fn is_like(&self, other: Subsearch) -> bool {
        self.to_string() == other.to_string()
    }

    /// How the ancestors of a code of `problem` arise from it in this tree, if they all do so in one of the ways by which
    /// conditions are inherited.
    fn ancestors(self, problem: &Problem) -> Option<Ancestors> {
        let has_given_subcodes = problem.given().is_some_and(|given| given.relation == Relation::Containing);
        match (self.route, self.side) {
            (Route::Lengthening | Route::SelfOrthogonal, Side::Code) => Some(Ancestors::Subcodes),
            (Route::Symmetric { lengthens: true } | Route::SymmetricGluing, _) => Some(Ancestors::Subcodes),
            // A residual code is no subcode, but the rows that fill it in span subcodes of the child.
            (Route::Residual { .. }, Side::Code) => Some(Ancestors::Subcodes),
            (Route::Given, _) if has_given_subcodes => Some(Ancestors::Subcodes),
            (Route::Points | Route::Lightest { .. }, Side::Code) => Some(Ancestors::Subsets),
            _ => None,
        }
    }

    /// The (n, k) of `problem` that it takes, unless an earlier subsearch does.
    fn cells(self, problem: &Problem) -> impl Iterator<Item = (usize, usize)> {
        let of_length =
            move |n: usize| (self.dimensions.min..=self.dimensions.max.min(n)).map(move |k| (n, k));
        let all = (self.lengths.min..=self.lengths.max.min(problem.lengths().max)).flat_map(of_length);
        all.filter(move |&(n, k)| self.takes(n, k) && problem.has_cell(n, k))
    }

    /// A whole space has no point to spare, and its dual is zero. So few routes take it.
    fn takes(&self, n: usize, k: usize) -> bool {
        let takes_spaces = self.is_plain() || matches!(self.route, Route::Given | Route::Trivial);
        self.lengths.contains(n) && self.dimensions.contains(k) && (k < n || k == n && takes_spaces)
    }
}

impl Strategy {
    /// Plain lengthening for all of `problem`, with no lemma.
    pub fn lengthening(problem: &Problem) -> Self {
        Strategy::new(problem, vec![Subsearch::whole(problem, Route::Lengthening, Side::Code)])
    }

    /// These subsearches with no lemma, [completed](Strategy::completed).
    pub fn new(problem: &Problem, subsearches: Vec<Subsearch>) -> Self {
        Strategy::partial(problem, subsearches, BTreeSet::new()).completed(problem)
    }

    /// These subsearches with no lemma, which need not cover `problem`. Subsearches with nothing to do are dropped.
    pub fn partial(
        problem: &Problem,
        subsearches: Vec<Subsearch>,
        refuted: BTreeSet<(usize, usize)>,
    ) -> Self {
        // The distance of an arc grows with its length. Lengthening knows one set of weights, and a problem
        // about the duals one dual distance.
        let by_length = |subsearch: Subsearch| {
            let adds_points =
                matches!((subsearch.route, subsearch.side), (Route::Points | Route::SYMMETRIC, Side::Code));
            let divide = problem.arc().is_some() && !adds_points;
            let singles = (subsearch.lengths.min..=subsearch.lengths.max)
                .map(move |n| Subsearch { lengths: n.into(), ..subsearch });
            singles.filter(move |_| divide).chain((!divide).then_some(subsearch))
        };
        let mut strategy = Strategy {
            rule: RULE_VERSION,
            subsearches: Vec::new(),
            refuted,
            lemmas: Lemmas::BySubsearch(Vec::new()),
        };
        for subsearch in subsearches.into_iter().flat_map(by_length) {
            if subsearch.cells(problem).any(|(n, k)| strategy.leaves(n, k)) {
                strategy.subsearches.push(subsearch);
            }
        }
        strategy.lemmas = Lemmas::BySubsearch(vec![Vec::new(); strategy.subsearches.len()]);
        strategy
    }

    /// The same with a last subsearch for the trivial cells that the others leave, if there are any, or no other subsearch.
    pub fn completed(mut self, problem: &Problem) -> Self {
        if self.subsearches.is_empty() || !self.covers(problem) {
            // Without every scalar, the codes of dimension 1 are many.
            let is_trivial = problem.equivalence().has_every_scalar(problem.field());
            let route = if is_trivial { Route::Trivial } else { Route::Lengthening };
            self.subsearches.push(Subsearch::whole(problem, route, Side::Code));
            if let Lemmas::BySubsearch(rounds) = &mut self.lemmas {
                rounds.push(Vec::new());
            }
        }
        self
    }

    /// Whether nothing answers for the `[n,k]` codes.
    fn leaves(&self, n: usize, k: usize) -> bool {
        self.subsearch_of(n, k).is_none() && !self.refuted.contains(&(n, k))
    }

    /// Whether every length and dimension of `problem` has a subsearch, or is refuted.
    pub fn covers(&self, problem: &Problem) -> bool {
        !problem.cells().any(|(n, k)| self.leaves(n, k))
    }

    /// Whether its first subsearch is as forced, or needs no search.
    pub fn grants(&self, forced: RouteOverride) -> bool {
        self.subsearches.first().is_some_and(|subsearch| {
            subsearch.route == Route::Trivial || forced.allows(subsearch.route, subsearch.side)
        })
    }

    /// Whether a certificate of `problem` holds masses. Those of version 1 had none.
    pub fn has_masses(&self, problem: &Problem) -> bool {
        self.rule > 1 && problem.has_mass_formula()
    }

    /// The subsearch that finds the `[n,k]` codes.
    pub fn subsearch_of(&self, n: usize, k: usize) -> Option<usize> {
        self.subsearches
            .iter()
            .position(|subsearch| subsearch.takes(n, k))
            .filter(|_| !self.refuted.contains(&(n, k)))
    }

    /// How `[n,k]` members of the tree of `subsearch` answer `problem`. A zero column of the dual is a word of weight 1.
    pub fn views(&self, problem: &Problem, subsearch: usize, (n, k): (usize, usize)) -> Vec<View> {
        let views: Vec<View> = match self.subsearches[subsearch].side {
            Side::Code => vec![View::Itself],
            Side::Dual if k == n => Vec::new(),
            Side::Dual => {
                let paddings = (0..).take_while(|&padding| n + padding <= problem.lengths().max);
                let allowed = paddings.filter(|&padding| padding == 0 || problem.distance(n + padding) <= 1);
                allowed.map(|padding| View::Dual { padding }).collect()
            }
        };
        let owns = |(n, k)| problem.has_cell(n, k) && self.subsearch_of(n, k) == Some(subsearch);
        views.into_iter().filter(|view| owns(view.cell((n, k)))).collect()
    }

    /// The problem whose codes are the wanted members of the tree of `subsearch`. Of the sieve it has only what
    /// prunes that tree. Fails if `problem` has no dual form.
    pub fn question(&self, problem: &Problem, subsearch: usize) -> Result<Problem> {
        let (problem, ancestors) = (&problem.unsifted(), self.subsearches[subsearch].ancestors(problem));
        if self.subsearches[..] == [Subsearch::whole(problem, Route::Lengthening, Side::Code)]
            && self.refuted.is_empty()
        {
            return Ok(problem.clone().for_tree(ancestors));
        }
        let cells: Vec<_> = self.subsearches[subsearch]
            .cells(problem)
            .filter(|&(n, k)| self.subsearch_of(n, k) == Some(subsearch))
            .collect();
        self.subsearches[subsearch].side.of(&problem.restricted(&cells).for_tree(ancestors))
    }
}

impl fmt::Display for Subsearch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let manner = match self.route {
            Route::Puncturing { by_residuals: true, .. } => " after the residual route",
            Route::Puncturing { .. } => " after lengthening",
            Route::Symmetric { lengthens: true } => " lengthening",
            Route::SymmetricGluing => " gluing",
            _ if self.side == Side::Dual => " on the duals",
            _ => "",
        };
        write!(f, "{}{manner}", self.route.name())
    }
}

/// `points`, or `points for -k ..6, points on the duals for -k 7..12`. A last subsearch for the trivial cells goes unsaid.
impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut named = Vec::<(String, Range)>::new();
        for subsearch in self.subsearches.iter().filter(|subsearch| subsearch.route != Route::Trivial) {
            match named.last_mut().filter(|(name, _)| *name == subsearch.to_string()) {
                Some((_, dimensions)) => dimensions.max = dimensions.max.max(subsearch.dimensions.max),
                None => named.push((subsearch.to_string(), subsearch.dimensions)),
            }
        }
        let is_fallback = |at: usize| at > 0 && named[at].1.min <= named[at - 1].1.min;
        let name = |(at, (name, dimensions)): (usize, &(String, Range))| match named.len() {
            1 => name.clone(),
            _ if is_fallback(at) => format!("else {name}"),
            _ => format!("{name} for -k {dimensions}"),
        };
        match named.is_empty() {
            true => f.write_str("none, as no length and dimension needs a search"),
            false => f.write_str(&Vec::from_iter(named.iter().enumerate().map(name)).join(", ")),
        }
    }
}
