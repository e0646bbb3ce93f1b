//! The points that may be added to a multiset, which are called *free*.
//!
//! A point that is not free for a subset is not free for the whole, so each set of free points is made from the
//! one before it on the path.

mod ball;
mod hyperplanes;

use lincode_core::costs::points as costs;
use lincode_core::simd::Simd;

use self::ball::Ball;
use self::hyperplanes::Hyperplanes;
use super::goal::Goal;
use super::multiset::Multiset;
use super::space::{Point, for_each_member};

pub struct Solver {
    words: usize,
    /// The free points at each depth.
    free: Vec<u32>,
    hyperplanes: Option<Hyperplanes>,
    ball: Option<Ball>,
    pub work: u64,
}

impl Solver {
    /// For the unit vectors.
    #[inline(always)]
    pub fn new<S: Simd>(s: S, goal: &Goal) -> Self {
        let (space, words) = (goal.space(), goal.space().words());
        let mut free = vec![u32::MAX; words];
        free[words - 1] >>= 32 * words - space.size;
        let mut hyperplanes = goal.counts_hyperplanes.then(|| Hyperplanes::new(space));
        let mut ball = goal.dual_distance.map(|distance| Ball::new(goal.packing(), distance));
        for (column, &unit) in space.units.iter().enumerate() {
            free[unit as usize / 32] &= !(u32::from(goal.multiplicity == 1) << (unit % 32));
            if let Some(hyperplanes) = &mut hyperplanes {
                hyperplanes.add(s, goal, column, unit, &mut free);
            }
            if let Some(ball) = &mut ball {
                ball.add(goal.packing(), column, unit, &mut free);
            }
        }
        Solver { words, free, hyperplanes, ball, work: 0 }
    }

    #[inline(always)]
    pub fn free(&self, depth: usize) -> &[u32] {
        &self.free[depth * self.words..][..self.words]
    }

    /// Finds the free points of `multiset` with `point` added, for the next depth.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, s: S, goal: &Goal, multiset: &Multiset, point: Point) {
        let (start, column) = ((multiset.depth() + 1) * self.words, goal.k + multiset.depth());
        self.free.truncate(start);
        self.free.extend_from_within(start - self.words..);
        let free = &mut self.free[start..];
        if multiset.multiplicity(point) + 1 >= goal.multiplicity {
            free[point as usize / 32] &= !(1 << (point % 32));
        }
        self.work += costs::free_points(self.words);
        if let Some(hyperplanes) = &mut self.hyperplanes {
            self.work += hyperplanes.add(s, goal, column, point, free);
        }
        if let Some(ball) = &mut self.ball {
            self.work += ball.add(goal.packing(), column, point, free);
        }
    }

    /// Whether no point is free once `point` is added.
    #[inline(always)]
    pub fn completes<S: Simd>(&mut self, s: S, goal: &Goal, multiset: &Multiset, point: Point) -> bool {
        self.add(s, goal, multiset, point);
        self.free(multiset.depth() + 1).iter().all(|&word| word == 0)
    }

    /// False only if `more` points cannot be added: too few are free, or there is too little room for them on the
    /// hyperplanes of some pencil, which cover the space.
    #[inline(always)]
    pub fn has_room_for<S: Simd>(&mut self, s: S, goal: &Goal, multiset: &Multiset, more: usize) -> bool {
        let free = &self.free[multiset.depth() * self.words..][..self.words];
        let count: usize = free.iter().map(|word| word.count_ones() as usize).sum();
        if count.saturating_mul(goal.multiplicity) < more {
            return false;
        }
        let Some(hyperplanes) = self.hyperplanes.as_mut().filter(|_| more > 2) else { return true };
        self.work += costs::room(goal.space().field.q(), self.words);
        hyperplanes.room_on_pencils(s, goal, goal.k + multiset.depth(), free) >= more
    }

    /// Writes over `chosen` the free points whose child has at least this `distance`.
    #[inline(always)]
    pub fn reaching<S: Simd>(
        &mut self,
        s: S,
        goal: &Goal,
        multiset: &Multiset,
        distance: usize,
        chosen: &mut Vec<u32>,
    ) {
        chosen.clear();
        chosen.extend_from_slice(self.free(multiset.depth()));
        let (space, n) = (goal.space(), goal.k + multiset.depth());
        let needed = !multiset.covered() & u32::MAX >> (32 - goal.k);
        if distance == 2 && needed != 0 {
            for_each_member(self.free(multiset.depth()), |point| {
                chosen[point as usize / 32] ^= u32::from(needed & !space.support(point) != 0) << (point % 32);
            });
        } else if distance > 2 && goal.room.is_none_or(|room| n + 1 < room + distance) {
            let hyperplanes = self.hyperplanes.as_mut().expect("the goal asks for them at such a distance");
            self.work += hyperplanes.keep_within(s, space, n, n + 1 - distance, chosen);
        }
    }
}
