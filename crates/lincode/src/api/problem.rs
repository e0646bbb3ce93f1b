use std::collections::BTreeMap;
use std::fmt;
use std::ops::{ControlFlow, RangeInclusive};

use lincode_core::{Form, MAX_LENGTHENING_ORDER, ProblemSpec};
use lincode_search::{Options, Search, Visitor};
use lincode_tree::{Family, Node, Wish};

use crate::{Code, Equivalence, Error, Result};

/// The number of classes for each length and dimension `(n, k)` that has any.
pub type Counts = BTreeMap<(usize, usize), u64>;

/// Which codes to classify. It prints as options of the `lincode` program.
///
/// Its own searches run on the calling thread, in little memory. [`Problem::search`] gives one that uses all
/// cores, can be stopped, and can write a [`Run`](crate::Run).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem(pub(crate) lincode_core::Problem);

/// The conditions of a [`Problem`], gathered one by one.
#[derive(Clone, Debug)]
#[must_use]
pub struct ProblemBuilder {
    spec: ProblemSpec,
    limits: Vec<String>,
}

impl ProblemBuilder {
    fn with(mut self, change: impl FnOnce(&mut ProblemSpec)) -> Self {
        change(&mut self.spec);
        self
    }

    /// Only these dimensions.
    pub fn dimensions(self, k: RangeInclusive<usize>) -> Self {
        self.with(|spec| spec.k = Some(k.into()))
    }

    /// The minimum distance is at least `d`.
    pub fn distance(self, d: usize) -> Self {
        self.with(|spec| spec.d = Some(d))
    }

    /// Every weight is a multiple of `divisor`.
    pub fn divisible(self, divisor: usize) -> Self {
        self.with(|spec| spec.divisible = Some(divisor))
    }

    /// No other non-zero weights occur.
    pub fn weights(self, weights: impl IntoIterator<Item = usize>) -> Self {
        self.with(|spec| spec.weights = Some(weights.into_iter().collect()))
    }

    /// No two columns are multiples of each other.
    pub fn projective(self) -> Self {
        self.with(|spec| spec.projective = true)
    }

    /// At most `most` columns are multiples of each other.
    pub fn max_multiplicity(self, most: usize) -> Self {
        self.with(|spec| spec.max_multiplicity = Some(most))
    }

    /// The code lies in its dual: the Euclidean one over GF(2) and GF(3), the Hermitian one over GF(4).
    /// Over other fields equivalence does not keep this, and the problem is refused.
    pub fn self_orthogonal(self) -> Self {
        self.with(|spec| spec.self_orthogonal = Form::invariant(spec.q).or(Some(Form::Euclidean)))
    }

    /// The minimum distance of the dual is at least `d`.
    pub fn dual_distance(self, d: usize) -> Self {
        self.with(|spec| spec.dual_distance = Some(d))
    }

    /// No hyperplane holds more than `most` points. The code is then projective, unless a greatest multiplicity
    /// is given.
    pub fn arc(self, most: usize) -> Self {
        self.with(|spec| spec.arc = Some(most))
    }

    /// No point can be added under the other conditions, lengths aside.
    pub fn complete(self) -> Self {
        self.with(|spec| spec.complete = true)
    }

    /// Adds an upper limit on the numbers of words by weight, such as `"2*A9+A18<=4"`.
    pub fn limit(mut self, inequality: &str) -> Self {
        self.limits.push(inequality.into());
        self
    }

    /// Which codes count as the same. The default is [`Equivalence::Semilinear`].
    pub fn equivalence(self, equivalence: Equivalence) -> Self {
        self.with(|spec| spec.equivalence = equivalence.inner())
    }

    /// Checks the conditions.
    pub fn build(mut self) -> Result<Problem> {
        for limit in &self.limits {
            self.spec.limit.push(limit.parse().map_err(Error::core)?);
        }
        self.spec.build().map(Problem).map_err(Error::core)
    }
}

impl Problem {
    /// Starts with all codes over GF(`q`) that have no zero column and a length in `n`.
    pub fn builder(q: usize, n: RangeInclusive<usize>) -> ProblemBuilder {
        ProblemBuilder { spec: ProblemSpec::new(q, n), limits: Vec::new() }
    }

    /// Reads the text of a job file.
    ///
    /// ```
    /// let golay = lincode::Problem::from_job("q = 3\nn = 12\nk = 6\nd = 6")?;
    /// assert_eq!(golay.count()?[&(12, 6)], 1);
    /// # Ok::<(), lincode::Error>(())
    /// ```
    pub fn from_job(text: &str) -> Result<Self> {
        ProblemSpec::from_toml(text).and_then(|spec| spec.build()).map(Problem).map_err(Error::core)
    }

    /// Whether `code`, without its zero columns, meets the conditions.
    pub fn admits(&self, code: &Code) -> Result<bool> {
        self.0.admits(&code.0).map_err(Error::core)
    }

    /// Counts the classes, which is much quicker than visiting them.
    pub fn count(&self) -> Result<Counts> {
        let mut counter = Counter(Counts::new());
        self.walk(Wish::default(), &mut counter)?;
        Ok(counter.0)
    }

    /// Visits one code of each class, until `visit` breaks.
    pub fn for_each(&self, visit: impl FnMut(&Code) -> ControlFlow<()>) -> Result<()> {
        // Where lengthening serves, these are the very codes that `for_each_pruned` visits.
        let problem = &self.0;
        let is_plain = !problem.bounds_dependence() && problem.arc().is_none();
        let wish = if is_plain && problem.field().q() <= MAX_LENGTHENING_ORDER {
            Wish::PLAIN
        } else {
            Wish::default()
        };
        self.walk(wish, &mut Callbacks { keep: None::<fn(&Code) -> bool>, visit })
    }

    /// Visits one code of each class that `keep` accepts, and does not search above a code it rejects.
    ///
    /// The search builds each code from a shortened one: the subcode that vanishes on some column,
    /// without its zero columns. So no class is lost if
    ///
    /// 1. `keep` gives equivalent codes the same answer, and
    /// 2. whenever it accepts a code, it accepts that code's non-zero shortenings.
    ///
    /// A rule that forbids some configuration of words, or puts an upper limit on how often it occurs,
    /// is of this kind. One that demands something, such as a large group or a word of full weight, is
    /// not: test that in `visit`. `keep` also sees codes that are shorter than the problem asks for,
    /// and may see a code twice.
    pub fn for_each_pruned(
        &self,
        keep: impl FnMut(&Code) -> bool,
        visit: impl FnMut(&Code) -> ControlFlow<()>,
    ) -> Result<()> {
        self.walk(Wish::PLAIN, &mut Callbacks { keep: Some(keep), visit })
    }

    fn walk(&self, wish: Wish, visitor: &mut dyn Visitor) -> Result<()> {
        let mut search = Search::choose(&self.0, wish, Options::default()).map_err(Error::core)?;
        search.run(visitor).map(drop).map_err(Error::core)
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

struct Counter(Counts);

impl Visitor for Counter {
    fn family(&mut self, family: &Family) -> ControlFlow<()> {
        if family.wanted {
            *self.0.entry((family.n(), family.k())).or_default() += family.count() as u64;
        }
        ControlFlow::Continue(())
    }
}

struct Callbacks<K, V> {
    keep: Option<K>,
    visit: V,
}

impl<K: FnMut(&Code) -> bool, V: FnMut(&Code) -> ControlFlow<()>> Visitor for Callbacks<K, V> {
    fn family(&mut self, family: &Family) -> ControlFlow<()> {
        if !family.wanted {
            return ControlFlow::Continue(());
        }
        let codes = family.children().map(|child| Code(child.to_code()));
        codes
            .filter(|code| self.keep.as_mut().is_none_or(|keep| keep(code)))
            .try_for_each(|code| (self.visit)(&code))
    }

    fn descend(&mut self, node: &Node) -> bool {
        self.keep.as_mut().is_none_or(|keep| keep(&Code(node.code.to_code())))
    }
}
