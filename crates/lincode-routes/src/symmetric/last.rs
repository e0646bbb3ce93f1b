//! The last rejection, which keeps one of the pairs that have the same code.
//!
//! Each class of codes with the symmetry has one canonical instance of it. The tree holds the pair of that instance exactly
//! once, and only that pair gives a wanted code.

use lincode_canon::Labeller;
use lincode_core::costs::whole;
use lincode_search::meter::{Flow, Meter};
use lincode_search::sums::{CellSums, Sum};
use lincode_symmetry::{Generators, Labelled, Pair, PairLabeller};
use num_bigint::BigUint;

use super::goal::{Goal, Kind};

/// A pair, which is labelled when that is first needed.
pub struct Subject<'a> {
    pub kind: &'a Kind,
    pub pair: Pair,
    /// The order of its group, if that is known.
    pub order: Option<BigUint>,
    is_loaded: bool,
    labelled: Option<Labelled>,
}

impl<'a> Subject<'a> {
    pub fn new(kind: &'a Kind, pair: Pair) -> Self {
        Subject { kind, pair, order: None, is_loaded: false, labelled: None }
    }

    fn load(&mut self, labeller: &mut PairLabeller) -> Flow {
        Ok(if std::mem::replace(&mut self.is_loaded, true) { Ok(()) } else { labeller.load(&self.pair) }?)
    }

    /// An invariant of each column. Until the subject is labelled, `labeller` must then serve no other.
    pub fn colours(&mut self, labeller: &mut PairLabeller) -> Flow<Vec<u64>> {
        self.load(labeller).map(|()| labeller.colours(&self.pair.code))
    }

    pub fn labelled(&mut self, labeller: &mut PairLabeller) -> Flow<&Labelled> {
        if self.labelled.is_none() {
            self.load(labeller)?;
            let labelled = self.labelled.insert(labeller.label(&self.pair, self.kind.variants())?);
            self.order = Some(labelled.order.clone());
        }
        Ok(self.labelled.as_ref().expect("it was just labelled"))
    }
}

/// Whether `subject` is the pair that stands for its code. `wanted` is the same pair on the side of that code.
///
/// The certificate counts the instances of the symmetry in each code twice, each as 1 / |A| for the group A of its points.
/// The sum over the children finds them in A. The sum over the parents has, from each pair, those that are equivalent to it.
pub fn stands_for_its_code(
    goal: &Goal,
    (subject, wanted): (&mut Subject, &Pair),
    (labeller, pairs): (&mut Labeller, &mut PairLabeller),
    sums: Option<&mut CellSums>,
    meter: &mut Meter,
) -> Flow<bool> {
    if subject.kind.shift.is_some_and(|shift| !shift.allows(&wanted.generators[0])) {
        return Ok(false);
    }
    if sums.is_none()
        && subject.order.as_ref().is_some_and(|order| goal.prescription.is_sylow_subgroup(order))
    {
        return Ok(true);
    }
    // The labellers count the rest of their work.
    let labelling = whole::labelling() / 2;
    meter.spend(labelling)?;
    let instances = goal.prescription.instances(&wanted.code, labeller)?;
    let mut is_kept = instances.are_equivalent();
    if !is_kept {
        meter.spend(4 * labelling)?;
        let is_alike = |(generators, pair): &(Generators, Pair)| {
            *generators == subject.kind.generators && pair.orbits().len() == wanted.orbits().len()
        };
        if let Some((_, canonical)) = instances.canonical(labeller)?.filter(is_alike) {
            let own = subject.labelled(pairs)?.form.clone();
            is_kept = Subject::new(subject.kind, goal.turned(canonical)).labelled(pairs)?.form == own;
        }
    }
    if let Some(sums) = sums.filter(|_| instances.are_countable()) {
        let field_automorphisms = goal.problem.equivalence().field_automorphisms(goal.problem.field());
        let variants =
            subject.kind.variants().map_or(1, |(_, variants)| variants.len() / field_automorphisms);
        let order = &subject.labelled(pairs)?.order / instances.commuting_swaps(&wanted.generators);
        sums.add(Sum::Parents, variants as u64, order);
        if is_kept {
            meter.spend(4 * labelling)?;
            let (count, order) = instances.mass(labeller)?;
            sums.add(Sum::Children, count, order);
        }
    }
    meter.spend(labeller.take_work() + pairs.take_work())?;
    Ok(is_kept)
}
