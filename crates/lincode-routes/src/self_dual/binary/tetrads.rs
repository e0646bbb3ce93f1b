//! The last step to doubly even codes with no word of weight 4.
//!
//! By the rule for pairs of columns, such codes of length n would need nearly all self-dual codes of length n - 2,
//! which are far more numerous. So their parent is the neighbour at a *tetrad*, a vector of weight 4. It is doubly even
//! too, and has the tetrad as a word. An *octad* is a word of weight 8.

use lincode_core::Form;
use lincode_tree::Growth;
use rustc_hash::FxHashMap;

use super::judge::Child;
use super::matrix::{Matrix, ones};
use super::{Binary, Flat};
use crate::self_dual::goal::Goal;
use lincode_search::augmentation::Step;
use lincode_search::children::Children;
use lincode_search::judge::accepts;
use lincode_search::meter::{Flow, Meter};

/// How many tetrads the quick test of a coset uses: those in the most octads. More would reject few further cosets.
const MOST_TETRADS: usize = 200;

/// For each tetrad that lies in two or more of the `octads`, all the octads that contain it.
fn octads_by_tetrad(octads: &[u64]) -> FxHashMap<u64, Vec<u64>> {
    let mut octads_by_tetrad = FxHashMap::<u64, Vec<u64>>::default();
    for (at, &first) in octads.iter().enumerate() {
        for &other in octads[at + 1..].iter().filter(|&other| (first & other).count_ones() == 4) {
            let holders = octads_by_tetrad.entry(first & other).or_insert_with(|| vec![first]);
            holders.extend((holders[0] == first).then_some(other));
        }
    }
    octads_by_tetrad
}

/// Cosets modulo the span of some of them.
#[derive(Default)]
struct Quotient(Vec<u32>);

impl Quotient {
    #[inline(always)]
    fn reduce(&self, coset: u32) -> u32 {
        self.0.iter().fold(coset, |coset, &other| coset.min(coset ^ other))
    }

    /// Adds `coset` to the span; false if it lies there.
    fn join(&mut self, coset: u32) -> bool {
        let rest = self.reduce(coset);
        self.0.extend((rest != 0).then_some(rest));
        rest != 0
    }
}

impl Binary {
    /// The even cosets of the loaded `parent` whose neighbours lack all its tetrads, modulo the pairs within those.
    /// The Klein group on a tetrad keeps the parent, and adds any of these pairs to such a coset.
    fn flat(parent: &Matrix, tetrads: &[u64]) -> Option<(Flat, Quotient)> {
        let (k, mut pairs) = (parent.k, Quotient::default());
        let mut flat = Flat::all(k);
        // Tetrads that meet have a third as their sum, so this fails unless they are disjoint.
        if !flat.restrict((1 << k) - 1, 0) || !tetrads.iter().all(|word| flat.restrict((word >> k) as u32, 1))
        {
            return None;
        }
        for &tetrad in tetrads {
            let first = parent.syndrome(tetrad.trailing_zeros() as usize);
            ones(tetrad).for_each(|j| _ = pairs.join(first ^ parent.syndrome(j)));
        }
        let mut span = Quotient(pairs.0.clone());
        flat.origin = pairs.reduce(flat.origin);
        flat.directions.iter_mut().for_each(|direction| *direction = pairs.reduce(*direction));
        flat.directions.retain(|&direction| span.join(direction));
        Some((flat, pairs))
    }

    #[inline(always)]
    pub(super) fn add_by_tetrads(
        &mut self,
        goal: &Goal,
        step: Step,
        output: &mut Children,
        meter: &mut Meter,
    ) -> Flow {
        let (parent, mut certificate) = (Matrix::new(step.parent, None), step.certificate);
        let (n, k, lightest) = (2 * parent.k, parent.k, self.judge.load(&parent));
        if !parent.is_doubly_even() || !goal.has_neighbours_by_tetrads(n, lightest) {
            return Ok(());
        }
        let tetrads = self.judge.words.clone();
        let Some((flat, pairs)) = Binary::flat(&parent, &tetrads) else { return Ok(()) };
        // In a child, each tetrad of the parent lies in `own` octads: its sums with the other tetrads. The octads of
        // the parent that are orthogonal to the coset stay in the child. So if some tetrad lies in more of those, the
        // rule does not name this parent.
        let (own, octads) = (tetrads.len() - 1, self.judge.words_of_weight(8));
        meter.spend((octads.len().pow(2) + 100 * octads.len()) as u64)?;
        let mut octads_by_tetrad =
            Vec::from_iter(octads_by_tetrad(&octads).into_values().filter(|holders| holders.len() > own));
        octads_by_tetrad.sort_unstable_by_key(|holders| std::cmp::Reverse(holders.len()));
        octads_by_tetrad.truncate(MOST_TETRADS);
        let order = self.judge.group();
        self.action.reset(k);
        for map in self.judge.generators() {
            self.action
                .add(&Vec::from_iter(map[k..].iter().map(|&j| pairs.reduce(parent.syndrome(j as usize)))));
        }
        let cost = self.action.cost();
        for coset in flat.vectors() {
            meter.spend(20 + self.judge.take_work())?;
            let stays = |&&octad: &&u64| ((octad >> k) as u32 & coset).count_ones().is_multiple_of(2);
            // This test rejects only cosets whose orbits give no accepted child, so the orbit need not be walked.
            if octads_by_tetrad.iter().any(|holders| holders.iter().filter(stays).count() > own) {
                continue;
            }
            let Some(size) = self.action.new_orbit(coset) else { continue };
            meter.spend(size as u64 * cost)?;
            if !step.part.holds(coset.into()) {
                continue;
            }
            let word =
                u64::from(coset) << k ^ if coset.count_ones().is_multiple_of(4) { 0 } else { tetrads[0] };
            let (child, tetrad) = parent.neighbour(word, tetrads[0]);
            let lightest = self.judge.load(&child);
            if lightest.weight == 4
                || !self.judge.enter_tetrads(tetrad)
                || !self.judge.is_wanted(goal, lightest)
            {
                continue;
            }
            let orbit = (((size * tetrads.len()) as u64) << pairs.0.len(), order);
            let child = Child { judge: &mut self.judge, own: tetrad, orbit };
            if accepts(child, certificate.as_mut().map(|certificate| certificate.of_cell((n, k))))? {
                certificate
                    .iter_mut()
                    .for_each(|certificate| certificate.add_mass((n, k), self.judge.order()));
                self.found[1].push(&Vec::from_iter((0..n).map(|j| (word >> j & 1) as u8)));
            }
        }
        output.add_both(Growth::Neighbour { form: Form::Euclidean }, &mut self.found);
        Ok(())
    }
}
