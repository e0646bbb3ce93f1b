//! The check of each stored code, by the definitions and without the search.

use std::collections::{BTreeMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::ControlFlow;

use lincode_canon::Labeller;
use lincode_core::{Code, Relation, Systematic, properties, steering};
use lincode_reference::self_dual;
use lincode_search::Relatives;
use lincode_store::{Header, Method, Piece, Result, Run};
use lincode_tree::{Certificate, Family, Growth, Route, Side, View};
use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;

use super::rule::{ParentRule, Standing, on_lightest_words, removable};

/// The most classes that are remembered to find a code that is stored twice. Past that they are
/// forgotten, but never within a family.
const REMEMBERED: usize = 1 << 21;

/// What is wrong with an output.
pub struct Fault {
    pub cause: String,
    /// The two codes of a class that it holds twice, or none.
    pub codes: Vec<Code>,
}

impl From<String> for Fault {
    fn from(cause: String) -> Self {
        Fault { cause, codes: Vec::new() }
    }
}

/// The number of codes checked, or what is wrong with one of them.
pub type Verdict<T = u64> = std::result::Result<T, Fault>;

pub fn inspect(run: &Run, header: &Header) -> Result<Verdict> {
    if run.settings().count_only {
        return Ok(Ok(0));
    }
    let mut inspector = Inspector {
        run,
        shard: header.piece(),
        rule: ParentRule::default(),
        self_dual: self_dual::Rule::of(&run.problem().unsifted()),
        relatives: Relatives::new(run.problem())?,
        labeller: Labeller::default(),
        classes: HashSet::new(),
        parent: Systematic::empty(run.problem().field()),
        ties: BTreeMap::new(),
        orders: BTreeMap::new(),
    };
    let mut verdict = Ok(());
    let _ = run.read_output(header.piece(), &mut |family| {
        verdict = inspector.family(family);
        if verdict.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })?;
    let verdict = verdict.and_then(|()| inspector.compare(&header.findings.certificate));
    Ok(verdict.map(|()| header.findings.codes()))
}

/// Whether wanted codes can grow so on `route`, in a problem whose given codes stand in this `relation`.
fn grows_by(route: Route, relation: Option<Relation>, growth: Growth) -> bool {
    match growth {
        Growth::Column => {
            route.adds_points()
                || matches!(route, Route::Puncturing { .. })
                || relation == Some(Relation::Punctured)
        }
        Growth::Row { .. } => {
            matches!(route, Route::Lengthening | Route::SelfOrthogonal)
                || relation == Some(Relation::Containing)
        }
        Growth::ScaledRow { .. } => route == Route::Lengthening,
        Growth::Sum { .. } | Growth::Neighbour { .. } => route == Route::SelfDual,
        Growth::Whole { .. } => route.has_source() || route == Route::Given,
    }
}

/// 128 bits of hash, as each meeting of two costs another pass over the output.
fn fingerprint(value: &impl Hash) -> u128 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    let first = hasher.finish();
    hasher.write_u8(0);
    u128::from(steering::cut(first)) << 64 | u128::from(steering::cut(hasher.finish()))
}

struct Inspector<'a> {
    run: &'a Run,
    shard: Piece,
    rule: ParentRule,
    self_dual: Option<self_dual::Rule>,
    /// The one check that is shared with the search. The second opinion does without it.
    relatives: Option<Relatives>,
    labeller: Labeller,
    classes: HashSet<u128>,
    /// The last family's parent.
    parent: Systematic,
    /// The sum of t(M') over the codes with each (n, k) and |S(M')|.
    ties: BTreeMap<((usize, usize), BigUint), u64>,
    /// The number of codes with each (n, k) and |Aut|.
    orders: BTreeMap<((usize, usize), BigUint), u64>,
}

impl Inspector<'_> {
    fn family(&mut self, family: &Family) -> Verdict<()> {
        if self.parent != *family.parent {
            self.parent.clone_from(family.parent);
            if self.classes.len() >= REMEMBERED {
                self.classes.clear();
            }
        }
        for member in family.members() {
            let (code, mut codes) = (family.view.of(member.clone()).to_code(), Vec::new());
            // The search never stores a code past a limit, so an error here is a fault of the output.
            let fault = self.fault(&code, &mut codes).and_then(|fault| match fault {
                None if self.run.settings().method == Method::Fast => self.breach(family, &member.to_code()),
                fault => Ok(fault),
            });
            let fault = fault.unwrap_or(Some("is past the limits of the search"));
            if let Some(fault) = fault {
                return Err(Fault {
                    cause: format!("a stored [{},{}] code {fault}", code.n(), code.k()),
                    codes,
                });
            }
        }
        Ok(())
    }

    /// The first two stored codes with the canonical form `form`, if there are two.
    fn pair(&mut self, form: &Code) -> Result<Option<Vec<Code>>> {
        let (equivalence, mut codes) = (self.run.problem().equivalence(), Vec::new());
        let flow = self.run.read_output(self.shard, &mut |family| {
            if (family.n(), family.k()) == (form.n(), form.k()) {
                let has_form = |code: &Code| {
                    self.labeller.canonical(code, equivalence).is_ok_and(|own| own.code == *form)
                };
                let room = 2 - codes.len();
                codes.extend(family.children().map(|child| child.to_code()).filter(has_form).take(room));
            }
            if codes.len() < 2 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        Ok(flow.is_break().then_some(codes))
    }

    /// What is wrong with `code`. If its class is stored twice, the two codes go to `doubled`.
    fn fault(&mut self, code: &Code, doubled: &mut Vec<Code>) -> Result<Option<&'static str>> {
        let problem = self.run.problem();
        if !problem.admits_by(code, &mut |code| self.labeller.group_order(code, problem.equivalence()))? {
            return Ok(Some("does not meet the problem"));
        }
        if !self.relatives.as_mut().map_or(Ok(true), |relatives| relatives.has(code))? {
            return Ok(Some("comes from no given code"));
        }
        let form = self.labeller.canonical(code, problem.equivalence())?.code;
        if !self.classes.insert(fingerprint(&form))
            && let Some(pair) = self.pair(&form)?
        {
            *doubled = pair;
            return Ok(Some("is equivalent to another of the shard"));
        }
        Ok(None)
    }

    /// How `member` of `family` goes against its route. If it does not, its term of the certificate is kept.
    fn breach(&mut self, family: &Family, member: &Code) -> Result<Option<&'static str>> {
        let (strategy, cell) = (self.run.strategy(), (family.n(), family.k()));
        let side = if family.view == View::Itself { Side::Code } else { Side::Dual };
        let leg = strategy.leg_of(cell.0, cell.1).map(|leg| strategy.legs[leg]);
        let (points, problem) = (member.points(), self.run.problem());
        let relation = problem.given().map(|given| given.relation);
        let Some(leg) = leg.filter(|leg| leg.side == side && grows_by(leg.route, relation, family.growth))
        else {
            return Ok(Some("comes by a route that the plan does not name"));
        };
        let route = leg.route;
        // Only a multiset of points has a stabiliser apart from its group.
        let is_multiset = !matches!(route, Route::SelfDual | Route::SelfOrthogonal)
            && problem.equivalence().has_every_scalar(member.field());
        let ties = if let Some(relatives) = &mut self.relatives {
            relatives.ways(member)?
        } else if matches!(route, Route::Lightest { .. })
            && let Some(distance @ 2..) = member.minimum_distance()?
        {
            let covered = on_lightest_words(member, distance);
            if covered.last() != Some(&true) {
                return Ok(Some("breaks the rule of the lightest word"));
            }
            covered.into_iter().filter(|&is_covered| is_covered).count()
        } else if family.growth == Growth::Column {
            removable(member, &points)
        } else if let Route::Residual { .. } = route {
            if member.minimum_distance()? != member.n().checked_sub(family.parent.n()) {
                return Ok(Some("breaks the rule of the lightest word"));
            }
            usize::try_from(properties::lightest_words(member)? / (member.field().q() - 1))
                .unwrap_or(usize::MAX)
        } else if route.has_source() {
            1
        } else if let Some(rule) = self.self_dual.filter(|_| route == Route::SelfDual) {
            let standing = self_dual::Standing::of(member, rule)?;
            if matches!(standing, self_dual::Standing::Summands(_))
                != matches!(family.growth, Growth::Sum { .. })
            {
                return Ok(Some("breaks the rule that a code with a summand comes from a shorter one"));
            }
            standing.ties()
        } else if !is_multiset {
            let r = member.n() - family.parent.n();
            if route == Route::SelfOrthogonal {
                if points.iter().any(|point| point.columns.len() > r) {
                    return Ok(Some("breaks the rule of greatest multiplicity"));
                }
            } else if points.iter().any(|point| point.columns.len() < r) {
                return Ok(Some("breaks the rule of least multiplicity"));
            }
            points.iter().filter(|point| point.columns.len() == r).count()
        } else {
            // The newest row's pivot spans the point that was added to the parent.
            let own = points.iter().find(|point| point.columns[0] == member.k() - 1);
            match self.rule.standing(member, &points, own.expect("pivots are independent"))? {
                Standing::Best { ties } => ties,
                Standing::LosesOnMultiplicity => return Ok(Some("breaks the rule of least multiplicity")),
                Standing::LosesOnEnumerator => return Ok(Some("breaks the rule of least weight enumerator")),
            }
        };
        if self.run.settings().certify {
            let swaps: BigUint = points.iter().flat_map(|point| 2..=point.columns.len()).product();
            let order = self.labeller.group_order(member, problem.equivalence())?;
            *self
                .ties
                .entry((cell, if is_multiset { &order / swaps } else { order.clone() }))
                .or_default() += ties as u64;
            *self.orders.entry((cell, order)).or_default() += 1;
        }
        Ok(None)
    }

    /// Compares the children's side of `certificate`, and its masses, with the sums over the stored codes. The
    /// certificate also counts the codes that a sieve took out.
    fn compare(&self, certificate: &Certificate) -> Verdict<()> {
        let children =
            certificate.cells.iter().map(|(&cell, balance)| (cell, balance.children.clone())).collect();
        let is_weighed = self.run.strategy().has_masses(self.run.problem());
        let masses = is_weighed.then(|| (certificate.masses.clone(), &self.orders));
        for (mut left, terms) in [(children, &self.ties)].into_iter().chain(masses) {
            for ((cell, denominator), &numerator) in terms {
                *BTreeMap::entry(&mut left, *cell).or_default() -=
                    BigRational::new(numerator.into(), denominator.clone().into());
            }
            let is_wrong = |rest: &BigInt| {
                *rest < BigInt::ZERO || *rest > BigInt::ZERO && !self.run.problem().has_sieve()
            };
            if let Some(((n, k), _)) = left.iter().find(|(_, rest)| is_wrong(rest.numer())) {
                return Err(format!("its certificate is not the sum over its [{n},{k}] codes").into());
            }
        }
        Ok(())
    }
}
