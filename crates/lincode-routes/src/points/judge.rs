//! One step in one dimension.
//!
//! The certificate counts, in two ways, the pairs of a code and a point whose removal leaves it spanning. It involves
//! no key of the parent rule, so it checks them all. On the Y1 route it counts the points in the supports of the
//! lightest words.

use std::sync::Arc;

use lincode_canon::Isometry;
use lincode_core::costs::points as costs;
use lincode_core::simd::Simd;
use lincode_core::{Result, Systematic};
use lincode_search::augmentation::Step;
use lincode_search::children::Children;
use lincode_search::judge::{Contender, accepts};
use lincode_search::meter::{Flow, Meter};
use lincode_search::promise::Promise;
use lincode_search::sums::{CellSums, Denominator, Sum};
use lincode_search::whole::admits_ancestor;
use lincode_tree::{Family, Growth, Part};
use num_bigint::BigUint;

use super::goal::Goal;
use super::invariant::Candidate;
use super::lightest::Lightest;
use super::multiset::Multiset;
use super::solver::Solver;
use super::space::{Point, Support, count, for_each_member, has_member};
use super::subject::{Order, Subject};
use super::symmetry::Symmetry;

/// The free points are filtered in batches of this many words of 32, which keeps them in the cache and lets the search
/// be interrupted.
const BATCH: usize = 32;

pub struct Judge {
    goal: Arc<Goal>,
    parent: Multiset,
    solver: Solver,
    /// On the Y1 route.
    lightest: Option<Lightest>,
    subject: Subject,
    symmetry: Symmetry,
    /// The free points whose children have the distance that their length asks for.
    distant: Vec<u32>,
    /// Whether the children of the `distant` points are known to meet all other conditions too.
    is_settled: bool,
    candidates: Vec<Candidate>,
    /// The free points, while the certificate counts them.
    counted: Vec<Candidate>,
    /// The numbers of the new points of the accepted children: first of those that are only ancestors of wanted codes,
    /// then of the wanted ones.
    kept: [Vec<u32>; 2],
}

impl Judge {
    #[inline(always)]
    pub fn new<S: Simd>(s: S, goal: &Arc<Goal>) -> Self {
        let (symmetry, distant, is_settled, candidates, counted, kept) = Default::default();
        let (parent, solver, subject) =
            (Multiset::new(goal.space()), Solver::new(s, goal), Subject::new(goal));
        Judge {
            goal: goal.clone(),
            parent,
            solver,
            lightest: goal.most_distance.map(|_| Lightest::default()),
            subject,
            symmetry,
            distant,
            is_settled,
            candidates,
            counted,
            kept,
        }
    }

    /// Makes `code` the parent. With `is_next`, the multiset at hand begins with all its columns but the last. False if
    /// one of its points was not free, so that the code is not in the tree.
    #[inline(always)]
    pub fn load<S: Simd>(&mut self, s: S, code: &Systematic, is_next: bool) -> bool {
        let space = self.goal.space();
        let point = |j: usize| space.point(code.column(j).rev()).expect("no column is zero");
        let shared = match is_next {
            true => code.redundancy() - 1,
            false => {
                let most = code.redundancy().saturating_sub(1).min(self.parent.depth());
                (0..most).take_while(|&j| self.parent.added[j] == point(j)).count()
            }
        };
        debug_assert!((0..shared).all(|j| self.parent.added[j] == point(j)));
        self.parent.truncate(shared);
        for j in shared..code.redundancy() {
            let point = point(j);
            if !has_member(self.solver.free(j), point) {
                return false;
            }
            // Only the last column is charged, so that the counted work does not depend on what is cached.
            self.solver.work = 0;
            self.solver.add(s, &self.goal, &self.parent, point);
            self.parent.push(space, point);
        }
        true
    }

    /// Ranks `code` by its number of free points: the more there are, the likelier it is to reach a wanted length.
    #[inline(always)]
    pub fn promise<S: Simd>(&mut self, s: S, code: &Systematic) -> Promise {
        let rank = if self.load(s, code, false) { count(self.solver.free(self.parent.depth())) } else { 0 };
        Promise { rank: rank as u64, work: 2 * std::mem::take(&mut self.solver.work) }
    }

    /// The orders of the groups of the members of `family`, from the colours that their parent's tables give.
    #[inline(always)]
    pub fn group_orders<S: Simd>(&mut self, s: S, family: &Family) -> Result<Vec<BigUint>> {
        let (mut member, mut orders) = (family.parent.clone(), Vec::new());
        assert!(self.load(s, family.parent, false), "the parent is a node of this tree");
        self.subject.invariant.load(&self.parent);
        let swaps: BigUint =
            self.parent.multiplicities.iter().flat_map(|&count| 2..=usize::from(count)).product();
        for i in 0..family.count() {
            family.member_into(i, &mut member);
            let point = self.goal.space().point(member.column(member.redundancy() - 1).rev());
            let point = point.expect("no column is zero");
            self.subject.focus(&self.parent, Some(point));
            self.subject.find_group(&self.parent)?;
            // The group of a code is the stabiliser of its multiset, times the swaps of equal columns.
            let stabiliser = self.subject.order().narrow().map_or_else(|order| order, BigUint::from);
            orders.push(stabiliser * &swaps * (self.parent.multiplicity(point) + 1));
        }
        Ok(orders)
    }

    #[inline(always)]
    pub fn step<S: Simd>(&mut self, s: S, step: Step, output: &mut Children, meter: &mut Meter) -> Flow {
        let Step { parent: code, birth, part, certificate } = step;
        let n = code.n() + 1;
        if let Some(more) = self.goal.shortfall(code.n())
            && self.load(s, code, birth.is_some())
            && self.solver.has_room_for(&self.goal, &self.parent, more)
        {
            if let Some((lightest, most)) = self.lightest.as_mut().zip(self.goal.most_distance) {
                lightest.load(s, &self.goal, &self.parent, most.saturating_sub(more - 1), &mut self.solver);
            }
            let cell_sums = certificate.map(|certificate| certificate.of_cell((n, self.goal.k)));
            self.judge(s, code, part, cell_sums, meter)?;
            output.add_numbers(Growth::Column, true, &mut self.kept[1]);
            output.add_numbers(Growth::Column, false, &mut self.kept[0]);
        }
        meter.spend(
            costs::step(code.entries().len())
                + std::mem::take(&mut self.solver.work)
                + self.subject.take_work(),
        )
    }

    #[inline(always)]
    fn judge<S: Simd>(
        &mut self,
        s: S,
        code: &Systematic,
        part: Part,
        mut cell_sums: Option<&mut CellSums>,
        meter: &mut Meter,
    ) -> Flow {
        let (n, goal) = (code.n() + 1, &*self.goal);
        let (is_wanted, may_have_wanted_descendants) = (goal.wants(n), n < goal.longest());
        if is_wanted {
            self.solver.reaching(s, goal, &self.parent, goal.problem.distance(n), &mut self.distant);
            let open = self.lightest.iter().flat_map(|lightest| &lightest.open);
            self.distant.iter_mut().zip(open).for_each(|(distant, open)| *distant &= open);
        }
        // A certificate asks about every free point, and the search alone only about the accepted ones.
        self.is_settled =
            !goal.has_other_conditions && (!goal.problem.spec().complete || cell_sums.is_some());
        if is_wanted && self.is_settled && goal.problem.spec().complete {
            self.solver.keep_completing(s, goal, &self.parent, &mut self.distant);
        }
        self.kept.iter_mut().for_each(Vec::clear);
        let has_points = self.list_candidates(may_have_wanted_descendants, meter)?;
        let counts = has_points && cell_sums.is_some() && part.index == 0;
        if counts || self.may_share_orbits() {
            self.subject.focus(&self.parent, None);
            self.subject.find_group(&self.parent)?;
            let generators = self.subject.take_generators();
            if let Some(cell_sums) = cell_sums.as_mut().filter(|_| counts) {
                let extensions = self.extensions(s, code, &generators, meter)?;
                for wanted in [false, true].into_iter().filter(|&wanted| extensions[usize::from(wanted)] > 0)
                {
                    cell_sums.of(wanted).add(
                        Sum::Parents,
                        extensions[usize::from(wanted)],
                        self.subject.order(),
                    );
                }
            }
            if !generators.is_empty() {
                let Judge { goal, parent, symmetry, candidates, .. } = self;
                symmetry.keep_one_of_each_orbit(goal, parent, &generators, candidates, meter)?;
            }
        }
        for at in 0..self.candidates.len() {
            let Candidate { point, contested, .. } = self.candidates[at];
            if !part.holds(point.into()) {
                continue;
            }
            // The last conditions cost more than the rule does, so only a certificate has them tested first.
            let counted_as = if cell_sums.is_some() { self.counted_as(s, code, point)? } else { None };
            let (goal, parent, subject) = (&*self.goal, &self.parent, &mut self.subject);
            let rivals = |lightest: &Lightest| lightest.rivals(goal.space(), parent, point, &mut meter.work);
            let child = Child {
                goal,
                parent,
                subject,
                point,
                contested,
                rivals: self.lightest.as_ref().and_then(rivals),
            };
            let accepted = accepts(
                child,
                cell_sums.as_mut().zip(counted_as).map(|(cell_sums, wanted)| cell_sums.of(wanted)),
            )?;
            meter.spend(if contested { self.subject.take_work() } else { costs::uncontested() })?;
            if !accepted || counted_as.is_none() && !self.passes_sieve(code, point)? {
                continue;
            }
            let wanted = match cell_sums {
                Some(_) => counted_as == Some(true),
                None => is_wanted && self.is_wanted(s, code, point)?,
            };
            if wanted || may_have_wanted_descendants {
                self.kept[usize::from(wanted)].push(self.goal.space().number(point));
            }
        }
        Ok(())
    }

    /// Whether the child of a free point meets what the sieve asks of subsets. If not, no superset of it is wanted.
    #[inline(always)]
    fn passes_sieve(&mut self, code: &Systematic, point: Point) -> Result<bool> {
        let child = || {
            let mut child = code.clone();
            code.add_column_into(self.goal.space().coordinates(point).iter().copied(), &mut child);
            child.to_code()
        };
        admits_ancestor(&self.goal.problem, child, &mut self.solver.work)
    }

    /// How the certificate counts the child of a free point: as wanted (true), as an ancestor (false), or not at all.
    ///
    /// It counts the ancestors that have the capacity for a wanted length. Taking a point away raises the capacity, so
    /// all their parents are in the tree. No other child has a wanted descendant.
    #[inline(always)]
    fn counted_as<S: Simd>(&mut self, s: S, code: &Systematic, point: Point) -> Result<Option<bool>> {
        s.run(
            #[inline(always)]
            || {
                let n = code.n() + 1;
                if !self.passes_sieve(code, point)? {
                    return Ok(None);
                } else if self.goal.wants(n) {
                    let wanted = self.is_wanted(s, code, point)?;
                    return Ok((wanted || n < self.goal.longest()).then_some(wanted));
                }
                let more = self.goal.shortfall(n).expect("the greatest length is wanted");
                Ok((self.solver.capacity_with(s, &self.goal, &self.parent, point) >= more).then_some(false))
            },
        )
    }

    /// How many free points give an ancestor that the certificate counts, and how many give a wanted code. The
    /// `generators` only save tests: any subgroup of the parent's group would give the same numbers.
    #[inline(always)]
    fn extensions<S: Simd>(
        &mut self,
        s: S,
        code: &Systematic,
        generators: &[Isometry],
        meter: &mut Meter,
    ) -> Flow<[u64; 2]> {
        let Judge { goal, parent, symmetry, counted, .. } = self;
        let n = code.n() + 1;
        let free =
            if n < goal.longest() { open(&self.lightest, &self.solver, parent) } else { &self.distant };
        if goal.wants(n) && self.is_settled {
            let wanted = count(&self.distant);
            return Ok([count(free) - wanted, wanted].map(|count| count as u64));
        }
        counted.clear();
        for_each_member(free, |point| counted.push(Candidate { point, key: 0, contested: false }));
        if !generators.is_empty() {
            symmetry.keep_one_of_each_orbit(goal, parent, generators, counted, meter)?;
        }
        let mut extensions = [0; 2];
        for at in 0..self.counted.len() {
            if let Some(wanted) = self.counted_as(s, code, self.counted[at].point)? {
                extensions[usize::from(wanted)] +=
                    if generators.is_empty() { 1 } else { self.symmetry.sizes[at] };
            }
            meter.spend(std::mem::take(&mut self.solver.work))?;
        }
        Ok(extensions)
    }

    /// Lists the free points that pass key 1 and are not known to lose at key 2. Says whether there are any free
    /// points; if so, the invariant has been loaded for the parent.
    #[inline(always)]
    fn list_candidates(&mut self, may_have_wanted_descendants: bool, meter: &mut Meter) -> Flow<bool> {
        let (parent, candidates) = (&self.parent, &mut self.candidates);
        let free = if may_have_wanted_descendants {
            open(&self.lightest, &self.solver, parent)
        } else {
            &self.distant
        };
        let most = parent.greatest_multiplicity();
        candidates.clear();
        if free.iter().all(|&word| word == 0) {
            return Ok(false);
        }
        self.subject.invariant.load(parent);
        if most == 1 {
            for (start, free) in (0..).step_by(32 * BATCH).zip(free.chunks(BATCH)) {
                let first = candidates.len();
                for_each_member(free, |offset| {
                    let point = start + offset;
                    if self.goal.multiplicity == 1 || parent.index_of(point).is_none() {
                        candidates.push(Candidate { point, key: 0, contested: true });
                    }
                });
                // `sift` compares with every point of the parent. On the Y1 route only some compete.
                if self.lightest.is_none() {
                    let kept = self.subject.invariant.sift(parent, &mut candidates[first..]);
                    candidates.truncate(first + kept);
                }
                meter.spend(self.subject.invariant.take_work())?;
            }
        }
        if self.goal.multiplicity > 1 {
            let repeats = parent.points.iter().zip(&parent.multiplicities);
            let repeats =
                repeats.filter(|&(&point, &count)| usize::from(count) + 1 >= most && has_member(free, point));
            candidates.extend(repeats.map(|(&point, &count)| Candidate {
                point,
                key: 0,
                contested: usize::from(count) < most,
            }));
            candidates.sort_unstable_by_key(|candidate| candidate.point);
        }
        Ok(true)
    }

    /// Candidates with different keys lie in different orbits.
    #[inline(always)]
    fn may_share_orbits(&self) -> bool {
        let candidates = &self.candidates[..];
        let repeats = |at: usize| candidates[..at].iter().any(|earlier| earlier.key == candidates[at].key);
        candidates.len() > costs::few_candidates() || (1..candidates.len()).any(repeats)
    }

    /// Whether the child of a free point, which has a wanted length, meets the conditions that are left.
    #[inline(always)]
    fn is_wanted<S: Simd>(&mut self, s: S, code: &Systematic, point: Point) -> Result<bool> {
        let goal = &*self.goal;
        if !has_member(&self.distant, point) {
            return Ok(false);
        }
        if goal.has_other_conditions {
            let mut child = code.clone();
            code.add_column_into(goal.space().coordinates(point).iter().copied(), &mut child);
            self.solver.work += costs::definition(code.n(), goal.space().size);
            return goal.problem.admits(&child.to_code());
        }
        Ok(self.is_settled || self.solver.completes(s, goal, &self.parent, point))
    }
}

/// The free points whose children may have `parent` as their parent by the rule.
#[inline(always)]
fn open<'a>(lightest: &'a Option<Lightest>, solver: &'a Solver, parent: &Multiset) -> &'a [u32] {
    lightest.as_ref().map_or(solver.free(parent.depth()), |lightest| &lightest.open)
}

struct Child<'a> {
    goal: &'a Goal,
    parent: &'a Multiset,
    subject: &'a mut Subject,
    point: Point,
    contested: bool,
    /// The only points of the parent that compete, unless all do.
    rivals: Option<Support>,
}

impl Contender for Child<'_> {
    type Order = Order;

    /// The other points that compete, and can lose a copy with the rest still spanning.
    #[inline(always)]
    fn rivals(&self) -> usize {
        if let Some(rivals) = self.rivals {
            return rivals.count_ones() as usize;
        }
        let covered = self.parent.covered() | self.goal.space().support(self.point);
        let different = self.parent.points.len() + usize::from(self.parent.index_of(self.point).is_none());
        different - self.goal.k + covered.count_ones() as usize - 1
    }

    /// The term is 0, as the terms of all the parent's orbits were added to the certificate together.
    fn orbit_term(&mut self) -> Flow<(u64, Order)> {
        Ok((0, Order::Scalars(1)))
    }

    #[inline(always)]
    fn is_canonical_deletion(&mut self, with_group: bool) -> Flow<bool> {
        if self.contested || with_group {
            self.subject.focus(self.parent, Some(self.point));
        }
        let is_canonical = !self.contested
            || self.subject.is_canonical_deletion(self.parent, |i| {
                self.rivals.is_none_or(|rivals| rivals >> i & 1 == 1)
            })?;
        if is_canonical && with_group {
            self.subject.find_group(self.parent)?;
        }
        Ok(is_canonical)
    }

    #[inline(always)]
    fn order(&mut self) -> Flow<Order> {
        Ok(self.subject.order())
    }
}
