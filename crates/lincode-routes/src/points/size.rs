//! An estimate of the number of nodes from random sequences of points, with no regard to symmetry.
//!
//! A class of length n comes from at most n! (q - 1)^(k-1) sequences that start with the unit vectors, for each
//! field automorphism. A random sequence is a typical code, whereas most children near the root are untypical ones
//! with few descendants. So this does not fall far short where a small sample of the tree would.

use lincode_core::mix;
use lincode_core::simd::Simd;

use super::goal::Goal;
use super::multiset::Multiset;
use super::solver::Solver;
use super::space::for_each_member;

const SEQUENCES: u64 = 8;

/// The most work of [`least_nodes`], with the tables that it needs.
pub fn work(goal: &Goal) -> u64 {
    let points = lincode_core::words::projective_size(goal.problem.field(), goal.k);
    goal.setup_work() + SEQUENCES * (points * (goal.longest() - goal.k)) as u64
}

/// About the least number of nodes in the tree of `goal`.
#[inline(always)]
pub fn least_nodes<S: Simd>(s: S, goal: &Goal) -> f64 {
    let (space, mut nodes, mut free) = (goal.space(), 0.0, Vec::new());
    let (mut solver, mut multiset) = (Solver::new(s, goal), Multiset::new(space));
    let scalings = ((space.field.q() - 1) as f64).powi(goal.k as i32 - 1) * goal.field_automorphisms() as f64;
    for seed in 0..SEQUENCES {
        multiset.truncate(0);
        let mut classes =
            (1..=goal.k).fold(1.0 / scalings / SEQUENCES as f64, |classes, n| classes / n as f64);
        for n in goal.k.. {
            if !goal.shortfall(n).is_some_and(|more| solver.has_room_for(goal, &multiset, more)) {
                break;
            }
            free.clear();
            for_each_member(solver.free(multiset.depth()), |point| free.push(point));
            classes *= free.len() as f64 / (n + 1) as f64;
            nodes += classes;
            let point = free[mix(seed << 16 | n as u64) as usize % free.len()];
            solver.add(s, goal, &multiset, point);
            multiset.push(space, point);
        }
    }
    nodes
}
