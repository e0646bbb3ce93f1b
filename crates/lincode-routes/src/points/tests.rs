//! The solver against the definitions, along random paths.

use std::sync::Arc;

use fastrand::Rng;
use lincode_core::simd::Portable;
use lincode_core::{Field, ProblemSpec, Systematic};

use super::goal::Goal;
use super::multiset::Multiset;
use super::packing::Packing;
use super::solver::Solver;
use super::space::{Point, Space, has_member};

#[test]
fn points_and_packed_vectors_follow_their_coordinates() {
    let mut rng = Rng::with_seed(1);
    for (q, k) in [(2, 1), (2, 6), (3, 1), (3, 5), (4, 3), (5, 4), (9, 3), (25, 2), (64, 2)] {
        let space = Space::new(Field::new(q).unwrap(), k);
        let (field, packing) = (space.field, Packing::new(&space));
        for _ in 0..300 {
            let ([x, y], scalar) = ([(); 2].map(|()| rng.u32(..space.size as Point)), rng.u8(field.units()));
            let mut sum = space.coordinates(x).to_vec();
            assert_eq!(sum.iter().rfold(0, |number, &a| number * q as u32 + u32::from(a)), space.number(x));
            field.add_multiple(&mut sum, scalar, space.coordinates(y));
            let (u, v) = (packing.multiples::<0>(x)[0], packing.multiples::<0>(y)[usize::from(scalar) - 1]);
            let packed = if field.p() == 2 {
                packing.adder::<true>().add(u, v)
            } else {
                packing.adder::<false>().add(u, v)
            };
            assert_eq!(space.point(sum.into_iter().rev()), (packed != 0).then(|| packing.point(packed)));
        }
    }
}

fn random_goal(rng: &mut Rng) -> Option<Goal> {
    let (q, k) =
        rng.choice([(2, 4), (2, 6), (2, 7), (3, 3), (3, 4), (4, 3), (4, 4), (5, 2), (7, 3), (9, 2)]).unwrap();
    let mut spec = ProblemSpec::new(q, ..=k + rng.usize(2..9));
    spec.k = Some(k.into());
    spec.d = rng.bool().then(|| rng.usize(2..5));
    spec.arc = (rng.u8(..3) == 0).then(|| k + rng.usize(..4) - 1);
    spec.dual_distance = rng.bool().then(|| rng.usize(3..7));
    spec.max_multiplicity = rng.bool().then(|| rng.usize(1..4));
    Goal::all(&spec.build().unwrap(), None).unwrap().pop()
}

#[test]
fn the_solver_frees_every_point_of_a_wanted_child_and_no_other() {
    let (mut rng, mut wanted, mut unwanted) = (Rng::with_seed(2), 0, 0);
    for _ in 0..120 {
        let Some(goal) = random_goal(&mut rng).map(Arc::new) else { continue };
        let (space, problem, mut distant) = (goal.space(), &goal.problem, Vec::new());
        let (mut solver, mut multiset) = (Solver::new(Portable, &goal), Multiset::new(space));
        let mut path = vec![Systematic::new(space.field, goal.k, goal.k, Vec::new()).unwrap()];
        for _ in 0..10 {
            if path.len() + goal.k > goal.longest() || rng.u8(..5) == 0 {
                path.truncate(rng.usize(1..path.len().max(2)));
                multiset.truncate(path.len() - 1);
            }
            let (parent, n) = (&path[path.len() - 1], goal.k + path.len());
            let child = |point: Point| {
                let mut child = parent.clone();
                parent.add_column_into(space.coordinates(point).iter().copied(), &mut child);
                child
            };
            if goal.wants(n) {
                solver.reaching(Portable, &goal, &multiset, problem.distance(n), &mut distant);
                for point in 0..space.size as Point {
                    let admitted = problem.admits(&child(point).to_code()).unwrap();
                    assert_eq!(has_member(&distant, point), admitted, "{problem}: {:?}", child(point));
                    *if admitted { &mut wanted } else { &mut unwanted } += 1;
                }
            }
            let free =
                (0..space.size as Point).filter(|&point| has_member(solver.free(multiset.depth()), point));
            let Some(point) = rng.choice(free.collect::<Vec<_>>()) else { break };
            solver.add(Portable, &goal, &multiset, point);
            multiset.push(space, point);
            path.push(child(point));
        }
    }
    assert!(wanted > 2000 && unwanted > 2000, "{wanted} and {unwanted}");
}
