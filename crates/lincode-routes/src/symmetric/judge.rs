//! The tests of one child: the conditions that its descendants need, and the parent rule.

use lincode_core::{Systematic, properties};
use lincode_search::judge::Contender;
use lincode_search::meter::{Flow, Meter};
use lincode_search::whole::{admits_ancestor, listing_work};
use lincode_symmetry::{Pair, PairLabeller, Solved};
use num_bigint::BigUint;

use super::goal::{Goal, Kind};
use super::last::Subject;
use super::targets::{Key, has_distance};

/// Whether `child` meets the conditions that all ancestors of a wanted pair
/// meet, the distances of X and D aside. If the route lengthens they are subcodes, and otherwise subsets of its points.
pub fn inherits(goal: &Goal, kind: &Kind, child: &Pair, meter: &mut Meter) -> Flow<bool> {
    let problem = &goal.problem;
    if goal.lengthens {
        let code = &*goal.subcode(child);
        if !goal.form().map_or(Ok(true), |form| properties::is_self_orthogonal(code, form))?
            || goal.fixed_codes.is_some() && !has_distance(code, goal.least_distance(), meter)?
        {
            return Ok(false);
        }
        let form_divisor = problem.form().map_or(1, |form| form.divisor(code.field()));
        if problem.divisor() > form_divisor
            && !lincode_distance::divisor(code)?.is_multiple_of(problem.divisor())
        {
            return Ok(false);
        }
        if goal.has_gaps && code.k() > 0 {
            meter.spend(listing_work(code))?;
            if !properties::distinct_weights(code)?.into_iter().all(|w| w == 0 || problem.allows_weight(w)) {
                return Ok(false);
            }
        }
        let effective = || Systematic::from_code(code).to_code();
        return Ok(code.k() == 0 || admits_ancestor(problem, effective, &mut meter.work)?);
    }
    if problem.dual_distance() >= 3 {
        return Ok(true);
    }
    let checks = Solved::new(&child.code).dual();
    Ok(!goal.cycles_equal_columns(kind, &checks, &child.generators[0])
        && properties::multiplicities(&checks).into_iter().all(|own| own <= problem.multiplicity_bound()))
}

pub struct Child<'a, 'kind> {
    pub subject: &'a mut Subject<'kind>,
    pub labeller: &'a mut PairLabeller,
    /// The orbits of columns with the least key. The new one is the last.
    pub tied: Vec<Vec<usize>>,
    /// The size of its orbit of candidates, the number of ways to label its new orbit, and the order of the parent's group.
    pub orbit: (u64, usize, &'a BigUint),
}

impl Child<'_, '_> {
    /// The pair with its least key and the orbits that have it, if the last orbit is one of them.
    pub fn with_least_key(pair: Pair) -> Option<(Pair, Key, Vec<Vec<usize>>)> {
        let mut orbits = pair.orbits();
        let (own, mut tied) = (orbits.pop()?, Vec::new());
        let key = Key::of(&pair.code, &own);
        for orbit in orbits.into_iter().filter(|orbit| key.gain > 0 || orbit.len() <= key.length) {
            match Key::of(&pair.code, &orbit) {
                other if other < key => return None,
                other => tied.extend((other == key).then_some(orbit)),
            }
        }
        tied.push(own);
        Some((pair, key, tied))
    }
}

/// The identity counts the orbits with the least key.
impl Contender for Child<'_, '_> {
    type Order = BigUint;

    fn rivals(&self) -> usize {
        self.tied.len() - 1
    }

    fn orbit_term(&mut self) -> Flow<(u64, BigUint)> {
        let (size, labellings, order) = self.orbit;
        Ok((size, order * labellings))
    }

    fn is_canonical_deletion(&mut self, _: bool) -> Flow<bool> {
        let (colours, own) = (self.subject.colours(self.labeller)?, &self.tied[self.tied.len() - 1]);
        let colour = |orbit: &Vec<usize>| colours[orbit[0]];
        if self.tied.iter().any(|orbit| colour(orbit) > colour(own)) {
            return Ok(false);
        }
        let best =
            Vec::from_iter(self.tied.iter().filter(|&orbit| colour(orbit) == colour(own)).flatten().copied());
        Ok(best.len() == own.len() || self.subject.labelled(self.labeller)?.is_canonical_deletion(own, &best))
    }

    fn order(&mut self) -> Flow<BigUint> {
        Ok(self.subject.labelled(self.labeller)?.order.clone())
    }
}
