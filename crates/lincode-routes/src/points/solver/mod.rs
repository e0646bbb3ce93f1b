//! The points that may be added to a multiset, which are called *free*.
//!
//! A point that is not free for a subset is not free for the whole, so each set of free points is made from the
//! one before it on the path.

mod ball;
mod hyperplanes;

use lincode_canon::short::bits;
use lincode_core::costs::points as costs;
use lincode_core::simd::Simd;

use self::ball::Ball;
use self::hyperplanes::Hyperplanes;
use super::goal::Goal;
use super::multiset::Multiset;
use super::space::{Point, count, for_each_member, has_member};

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
        s.run(
            #[inline(always)]
            || {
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
            },
        )
    }

    #[inline(always)]
    pub fn free(&self, depth: usize) -> &[u32] {
        &self.free[depth * self.words..][..self.words]
    }

    /// Finds the free points of `multiset` with `point` added, for the next depth.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, s: S, goal: &Goal, multiset: &Multiset, point: Point) {
        s.run(
            #[inline(always)]
            || {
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
            },
        )
    }

    /// Whether no point is free once `point` is added.
    #[inline(always)]
    pub fn completes<S: Simd>(&mut self, s: S, goal: &Goal, multiset: &Multiset, point: Point) -> bool {
        self.add(s, goal, multiset, point);
        self.free(multiset.depth() + 1).iter().all(|&word| word == 0)
    }

    /// Keeps those of the free `points` that complete the multiset. Two points can be added in either order, so one
    /// that stays free after another needs no test of its own.
    #[inline(always)]
    pub fn keep_completing<S: Simd>(&mut self, s: S, goal: &Goal, multiset: &Multiset, points: &mut [u32]) {
        for word in 0..self.words {
            for bit in bits(points[word]) {
                let point = (32 * word + bit) as Point;
                if has_member(points, point) && !self.completes(s, goal, multiset, point) {
                    points[word] ^= 1 << bit;
                    let free = self.free(multiset.depth() + 1);
                    points.iter_mut().zip(free).for_each(|(points, free)| *points &= !free);
                }
            }
        }
    }

    /// The *capacity* of `multiset` with `point` added: how many more copies of its free points it could take, each
    /// point by itself.
    #[inline(always)]
    pub fn capacity_with<S: Simd>(&mut self, s: S, goal: &Goal, multiset: &Multiset, point: Point) -> usize {
        self.add(s, goal, multiset, point);
        let free = self.free(multiset.depth() + 1);
        if goal.multiplicity == 1 {
            return count(free);
        }
        let copies = multiset.points.iter().zip(&multiset.multiplicities).chain([(&point, &1)]);
        let taken =
            copies.filter(|&(&point, _)| has_member(free, point)).map(|(_, &copies)| usize::from(copies));
        count(free).saturating_mul(goal.multiplicity) - taken.sum::<usize>()
    }

    /// False only if too few points are free for `more` to be added.
    #[inline(always)]
    pub fn has_room_for(&self, goal: &Goal, multiset: &Multiset, more: usize) -> bool {
        count(self.free(multiset.depth())).saturating_mul(goal.multiplicity) >= more
    }

    fn counted(&self) -> &Hyperplanes {
        self.hyperplanes.as_ref().expect("the goal asks for the hyperplanes")
    }

    /// The minimum distance of the code of `multiset`.
    #[inline(always)]
    pub fn distance<S: Simd>(&mut self, s: S, goal: &Goal, multiset: &Multiset) -> usize {
        let n = goal.k + multiset.depth();
        self.work += costs::hyperplane_scan(self.words);
        n - self.counted().fullest(s, n)
    }

    /// Lists the words of this `weight` in the code of `multiset`, as hyperplanes.
    #[inline(always)]
    pub fn words<S: Simd>(
        &mut self,
        s: S,
        goal: &Goal,
        multiset: &Multiset,
        weight: usize,
        words: &mut Vec<Point>,
    ) {
        let n = goal.k + multiset.depth();
        self.work += costs::hyperplane_scan(self.words);
        match n.checked_sub(weight) {
            Some(count) => self.counted().holding(s, goal.space(), n, count, words),
            None => words.clear(),
        }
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
