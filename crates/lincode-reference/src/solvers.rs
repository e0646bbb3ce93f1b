//! Sharing the search for the integer points of a polytope among its solvers.
//!
//! Most searches end within one turn of `backtrack`. Otherwise these solvers take turns until one of them ends:
//!
//! - `blocks`, if the weights have a divisor. Its points come by ascending multiplicity, where congruences prune best.
//! - `lookahead`, if the least weight is hard to reach. With it goes `backtrack` on the points along a chain of subspaces,
//!   where bounds on the weights prune best.
//! - If neither applies, `backtrack` in both orders.

use lincode_core::Error;

use crate::backtrack::Backtrack;
use crate::blocks::Blocks;
use crate::lookahead::Lookahead;
use crate::polytope::{Polytope, Solver, Visit};
use crate::work::{Stop, Stoppable, Work};

/// The search recurses once for each variable.
const MAX_VARIABLES: usize = 2048;

impl Polytope<'_> {
    /// Visits at least one child from each class, with the new point last.
    pub fn for_each_point(self, work: &Work, visit: &mut Visit) -> Stoppable<()> {
        let variables = self.parent.points() * self.parent.field.q();
        if variables > MAX_VARIABLES {
            return Err(Stop::Failed(Error::TooLarge(format!(
                "a system with {variables} variables is past the reference method's limit of {MAX_VARIABLES}"
            ))));
        }
        let Some(mut first) = Backtrack::new(self, vec![0; self.parent.points()], work)? else {
            return Ok(());
        };
        if first.take_turn(visit)? {
            return Ok(());
        }
        work.spend(self.parent.k * self.parent.points() * self.words.count())?;
        let (chain, outside) = self.parent.along_chain(self.words);
        // Among equal multiplicities, the chain's order brings the congruences of its subspaces forward.
        let ascending = chain.sorted_by(|j| chain.multiplicities[j]);
        let words = [chain.words()?, ascending.words()?];
        let along_chain = Polytope { parent: &chain, words: &words[0], ..self };
        let Some(mut by_chain) = Backtrack::new(along_chain, outside, work)? else { return Ok(()) };
        let ascending = Polytope { parent: &ascending, words: &words[1], ..self };
        let mut blocks = match self.problem.divisor() {
            1 => None,
            _ => Blocks::new(ascending, &ascending.congruences(work)?, work)?,
        };
        let is_tight = self.is_tight();
        let mut lookahead = if is_tight { Lookahead::new(along_chain, work)? } else { None };
        let mut solvers = Vec::<&mut dyn Solver>::new();
        solvers.extend(blocks.as_mut().map(|own| own as _));
        solvers.extend(lookahead.as_mut().map(|own| own as _));
        let needs_chain = solvers.is_empty() || is_tight;
        solvers.extend(solvers.is_empty().then_some(&mut first as _));
        solvers.extend(needs_chain.then_some(&mut by_chain as _));
        loop {
            for solver in &mut solvers {
                if solver.take_turn(visit)? {
                    return Ok(());
                }
            }
        }
    }

    /// Whether the least weight is hard to reach: the room is less than four standard deviations above the mean number of
    /// zeros of a word, if each point is moved as a whole at random.
    fn is_tight(&self) -> bool {
        let (q, squares) = (self.parent.field.q(), self.parent.multiplicities.iter().map(|m| m * m));
        q * self.room() < self.parent.n() + 4 * ((q - 1) * squares.sum::<usize>()).isqrt()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use lincode_core::{Code, ProblemSpec};

    use super::*;
    use crate::multiset::Multiset;
    use crate::work::finished;

    /// The children that `solver` finds, each as the least of its lists of columns under scaling the new row.
    fn children(solver: Stoppable<Option<impl Solver>>) -> BTreeSet<Vec<(Vec<u8>, usize)>> {
        let mut children = BTreeSet::new();
        let mut visit = |child: Multiset| {
            let scaled = |scalar: u8| {
                let column = |point: usize| {
                    let mut vector = child.vector(point).to_vec();
                    vector[child.k - 1] = child.field.mul(scalar, vector[child.k - 1]);
                    (vector, child.multiplicities[point])
                };
                Vec::from_iter(BTreeSet::from_iter((0..child.points() - 1).map(column)))
            };
            children.extend(child.field.units().map(scaled).min());
            Ok(())
        };
        if let Some(mut solver) = finished(solver).unwrap().flatten() {
            while !finished(solver.take_turn(&mut visit)).unwrap().unwrap() {}
        }
        children
    }

    #[test]
    fn all_solvers_find_the_same_children() {
        let (mut rng, work, mut fertile) = (fastrand::Rng::with_seed(5), Work::new(u64::MAX), 0);
        for (q, divisor, longest) in
            [(2, 2, 14), (2, 4, 22), (3, 3, 12), (4, 2, 9), (5, 5, 9), (7, 1, 7)].repeat(40)
        {
            let (n, k, r) = (rng.usize(longest / 2..=longest), rng.usize(1..=3), rng.usize(1..=2));
            let mut spec = ProblemSpec::new(q, 2 * longest);
            (spec.d, spec.divisible) = (Some(rng.usize(1..=n * (q - 1) / q)), Some(divisor));
            let problem = spec.build().unwrap();
            let rows = (0..k).map(|_| Vec::from_iter((0..n).map(|_| rng.u8(problem.field().elements()))));
            let parent = Multiset::new(&Code::new(problem.field(), n, rows).unwrap());
            let (words, most_squares) = (parent.words().unwrap(), rng.usize(n + r..=4 * n));
            let (least, most) = (rng.usize(1..=r), rng.usize(r..=n));
            let polytope =
                Polytope { problem: &problem, parent: &parent, words: &words, r, least, most, most_squares };
            if polytope.splits().is_none() {
                continue;
            }
            let expected = children(Backtrack::new(polytope, vec![0; parent.points()], &work));
            let system = finished(polytope.congruences(&work)).unwrap().unwrap();
            assert_eq!(children(Blocks::new(polytope, &system, &work)), expected, "{problem}");
            assert_eq!(children(Lookahead::new(polytope, &work)), expected, "{problem}");
            fertile += usize::from(!expected.is_empty());
        }
        assert!(fertile > 40, "only {fertile} parents have children");
    }
}
