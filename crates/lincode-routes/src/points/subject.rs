//! The colours, the parent rule and the group of a parent or of one of its children.

use std::sync::Arc;

use lincode_canon::pairs::spread;
use lincode_canon::{Columns, Isometry, PairColours, PairLabeller, PointLabeller};
use lincode_core::Result;
use lincode_core::costs::points as costs;
use lincode_search::sums::Denominator;
use num_bigint::BigUint;

use super::goal::Goal;
use super::invariant::{self, PointInvariant};
use super::multiset::Multiset;
use super::space::Point;

pub struct Subject {
    goal: Arc<Goal>,
    pub invariant: Box<dyn PointInvariant>,
    new: Option<Point>,
    colours: Vec<u32>,
    rows: Rows,
    /// The points that may still beat the new one.
    rivals: Vec<u32>,
    columns: Columns,
    /// Binary codes are labelled by their words, which is quick and sees more than pairs do.
    by_words: Box<PointLabeller>,
    by_pairs: PairLabeller,
    /// Whether the group last found is known, without labelling, to consist of scalars.
    is_rigid: bool,
    keys: Vec<u64>,
    work: u64,
}

/// Most groups consist of the scalars, which need no big integer.
pub enum Order {
    Scalars(u128),
    Larger(BigUint),
}

impl Denominator for Order {
    #[inline(always)]
    fn narrow(self) -> std::result::Result<u128, BigUint> {
        match self {
            Order::Scalars(order) => Ok(order),
            Order::Larger(order) => order.narrow(),
        }
    }
}

/// The rows of the colours of pairs, as far as they have been asked for.
#[derive(Default)]
struct Rows {
    is_known: Vec<bool>,
    pairs: Vec<u32>,
}

struct Pairs<'a> {
    invariant: &'a mut dyn PointInvariant,
    parent: &'a Multiset,
    rows: &'a mut Rows,
}

impl PairColours for Pairs<'_> {
    #[inline(always)]
    fn row(&mut self, point: usize) -> &[u32] {
        let count = self.rows.is_known.len();
        let row = &mut self.rows.pairs[point * count..][..count];
        if !std::mem::replace(&mut self.rows.is_known[point], true) {
            self.invariant.row(self.parent, point, row);
        }
        row
    }
}

impl Subject {
    pub fn new(goal: &Arc<Goal>) -> Self {
        let (new, colours, rows, rivals, columns, by_words, by_pairs, is_rigid, keys, work) =
            Default::default();
        let (invariant, goal) = (invariant::build(goal), goal.clone());
        Subject {
            goal,
            invariant,
            new,
            colours,
            rows,
            rivals,
            columns,
            by_words,
            by_pairs,
            is_rigid,
            keys,
            work,
        }
    }

    /// Becomes `parent`, with the point `new` added if there is one.
    #[inline(always)]
    pub fn focus(&mut self, parent: &Multiset, new: Option<Point>) {
        self.invariant.focus(parent, new, &mut self.colours);
        let count = self.colours.len();
        self.new = new;
        self.rows.is_known.clear();
        self.rows.is_known.resize(count, false);
        if self.rows.pairs.len() < count * count {
            self.rows.pairs.resize(count * count, 0);
        }
    }

    #[inline(always)]
    fn multiplicity(&self, parent: &Multiset, i: usize) -> usize {
        let is_new = |&point: &Point| Some(point) == self.new;
        parent
            .points
            .get(i)
            .map_or(1, |point| usize::from(parent.multiplicities[i]) + usize::from(is_new(point)))
    }

    /// The colour of point `i` after one round of refinement.
    #[inline(always)]
    fn refined(&mut self, parent: &Multiset, i: usize) -> u32 {
        let mut pairs = Pairs { invariant: &mut *self.invariant, parent, rows: &mut self.rows };
        self.work += costs::refinement(self.colours.len());
        spread(pairs.row(i), &self.colours)
    }

    /// Whether the new point, which has the greatest multiplicity, wins by the parent rule against those that `compete`.
    #[inline(always)]
    pub fn is_canonical_deletion(
        &mut self,
        parent: &Multiset,
        compete: impl Fn(usize) -> bool,
    ) -> Result<bool> {
        let (space, new) = (self.goal.space(), self.new.expect("the subject is a child"));
        let own = parent.index_of(new).unwrap_or(parent.points.len());
        let (most, colour) = (self.multiplicity(parent, own), self.colours[own]);
        let is_in = |units: u32, i: u32| (i as usize) < space.k && units >> i & 1 == 1;
        let needed = !(parent.covered() | space.support(new));
        // A word of weight 2 covers the new point and each unit vector that the parent needs to span. So a
        // transposition swaps the two, and they win or lose together.
        let partners = if most == 1 { !parent.covered() } else { 0 };
        self.rivals.clear();
        for i in (0..self.colours.len()).filter(|&i| self.colours[i] >= colour && i != own) {
            if self.multiplicity(parent, i) == most && !is_in(needed, i as u32) && compete(i) {
                if self.colours[i] > colour {
                    return Ok(false);
                }
                self.rivals.push(i as u32);
            }
        }
        let is_partner = {
            let k = space.k;
            move |&i: &u32| (i as usize) < k && partners >> i & 1 == 1
        };
        if self.rivals.iter().all(is_partner) {
            return Ok(true);
        }
        let (bar, mut tied) = (self.refined(parent, own), 0);
        for at in 0..self.rivals.len() {
            let rival = self.rivals[at];
            let theirs = if is_partner(&rival) { bar } else { self.refined(parent, rival as usize) };
            if theirs > bar {
                return Ok(false);
            }
            self.rivals[tied] = rival;
            tied += usize::from(theirs == bar);
        }
        self.rivals.truncate(tied);
        if self.rivals.iter().all(is_partner) {
            Ok(true)
        } else {
            self.is_canonical_by_labelling(parent, own)
        }
    }

    #[inline(never)]
    fn is_canonical_by_labelling(&mut self, parent: &Multiset, own: usize) -> Result<bool> {
        self.write_columns(parent);
        let rivals = [own as u32].into_iter().chain(self.rivals.iter().copied());
        if self.columns.field.q() == 2 {
            rivals.for_each(|i| self.columns.colours[i as usize] += 1);
            return self.by_words.is_canonical_deletion(&self.columns, 1, own);
        }
        let mut pairs = Pairs { invariant: &mut *self.invariant, parent, rows: &mut self.rows };
        Ok(self.by_pairs.is_canonical_deletion(
            &self.columns,
            self.goal.field_automorphisms(),
            &mut pairs,
            rivals,
        ))
    }

    fn write_columns(&mut self, parent: &Multiset) {
        let space = self.goal.space();
        self.columns.reset(space.field, space.k);
        for (i, point) in parent.points.iter().copied().chain(self.new).take(self.colours.len()).enumerate() {
            let hash = if space.field.q() == 2 { 0 } else { u64::from(self.colours[i]) << 16 };
            self.columns.entries.extend_from_slice(space.coordinates(point));
            self.columns.colours.push(hash | (2 * self.multiplicity(parent, i) as u64));
        }
        self.work += costs::columns(self.colours.len());
    }

    /// Whether colours tell every point apart, at once or after a round of refinement.
    #[inline(always)]
    fn is_discrete(&mut self, parent: &Multiset) -> bool {
        self.keys.clear();
        for i in 0..self.colours.len() {
            let colour = self.colours[i];
            if self.colours.iter().map(|&other| u32::from(other == colour)).sum::<u32>() > 1 {
                let key = u64::from(colour) << 32 | u64::from(self.refined(parent, i));
                if self.keys.contains(&key) {
                    return false;
                }
                self.keys.push(key);
            }
        }
        self.work += costs::equal_colours(self.colours.len());
        true
    }

    /// Finds the stabiliser of the multiset, for [`Subject::order`] and [`Subject::take_generators`].
    #[inline(always)]
    pub fn find_group(&mut self, parent: &Multiset) -> Result<()> {
        let space = self.goal.space();
        // A linear map that fixes every point is a scalar on each direct summand.
        let is_linear = self.goal.field_automorphisms() == 1
            && (space.field.q() == 2 || parent.is_connected(space, self.new));
        self.is_rigid = is_linear && self.is_discrete(parent);
        if self.is_rigid { Ok(()) } else { self.find_group_by_labelling(parent, is_linear) }
    }

    #[inline(never)]
    fn find_group_by_labelling(&mut self, parent: &Multiset, is_linear: bool) -> Result<()> {
        self.write_columns(parent);
        if self.columns.field.q() == 2 {
            return self.by_words.find_group(&self.columns, 1);
        }
        let mut pairs = Pairs { invariant: &mut *self.invariant, parent, rows: &mut self.rows };
        self.by_pairs.find_group(&self.columns, self.goal.field_automorphisms(), is_linear, &mut pairs);
        Ok(())
    }

    /// The order of the group last found.
    #[inline]
    pub fn order(&self) -> Order {
        match self.goal.problem.field().q() {
            q if self.is_rigid => Order::Scalars(q as u128 - 1),
            2 => Order::Larger(self.by_words.order()),
            _ => Order::Larger(self.by_pairs.order()),
        }
    }

    /// Isometries of the different points that, with the scalars, generate the group last found.
    pub fn take_generators(&mut self) -> Vec<Isometry> {
        match self.goal.problem.field().q() {
            _ if self.is_rigid => Vec::new(),
            2 => self.by_words.take_generators(&self.columns),
            _ => self.by_pairs.take_generators(),
        }
    }

    /// The work done since the last call.
    #[inline]
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
            + self.invariant.take_work()
            + self.by_words.take_work()
            + self.by_pairs.take_work()
    }
}
