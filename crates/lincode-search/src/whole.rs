//! Steps that build each child as a whole matrix, and label it as one.

use std::collections::BTreeMap;

use lincode_canon::{Canonical, Isometry, Labeller};
use lincode_core::costs::whole;
use lincode_core::{Code, Equivalence, Field, MAX_WORDS, Problem, Result, Systematic};
use lincode_tree::Growth;
use num_bigint::BigUint;

use crate::children::{Children, Unsorted};
use crate::meter::{Flow, Meter};

/// The children of one step, by length and dimension.
#[derive(Default)]
pub struct Matrices(BTreeMap<(usize, usize), [Unsorted; 2]>);

impl Matrices {
    pub fn push(&mut self, child: &Systematic, wanted: bool) {
        self.0.entry((child.n(), child.k())).or_default()[usize::from(wanted)].push(child.entries());
    }

    pub fn deliver(self, output: &mut Children) {
        self.0
            .into_iter()
            .for_each(|((n, k), mut found)| output.add_both(Growth::Whole { n, k }, &mut found));
    }
}

/// The work of listing the words of the code, or of its dual if that has fewer.
pub fn listing_work(code: &Code) -> u64 {
    let words = code.field().size(code.k().min(code.n() - code.k())).unwrap_or(u64::MAX).min(1 << 32);
    whole::listing(code.n(), words as usize / (code.field().q() - 1))
}

/// The work of testing whether some point can be added to the code.
fn completeness_work(code: &Code) -> u64 {
    let vectors = code.field().size(code.k()).unwrap_or(u64::MAX).min(MAX_WORDS);
    whole::completeness(code.n(), code.k(), vectors as usize / (code.field().q() - 1))
}

/// Whether `code` meets `problem`, by the definitions.
pub fn admits(problem: &Problem, code: &Code, meter: &mut Meter) -> Flow<bool> {
    if !problem.has_cell(code.n(), code.k()) {
        return Ok(false);
    }
    let room = if problem.spec().complete { completeness_work(code) } else { 0 };
    meter.spend(listing_work(code) + room)?;
    Ok(problem.admits(code)?)
}

/// [`Problem::admits_ancestor`], with its work added to `work`. The `code` is built only if `problem` has a sieve.
#[inline]
pub fn admits_ancestor(problem: &Problem, code: impl FnOnce() -> Code, work: &mut u64) -> Result<bool> {
    if !problem.has_sieve() {
        return Ok(true);
    }
    let code = code();
    *work += problem.spec().sieve.work(code.field(), (code.n(), code.k()));
    problem.admits_ancestor(&code)
}

/// Labels whole codes under one equivalence, and counts the work.
pub struct MeteredLabeller {
    equivalence: Equivalence,
    labeller: Labeller,
    work: u64,
}

impl Clone for MeteredLabeller {
    fn clone(&self) -> Self {
        MeteredLabeller::new(self.equivalence)
    }
}

impl MeteredLabeller {
    pub fn new(equivalence: Equivalence) -> Self {
        MeteredLabeller { equivalence, labeller: Labeller::default(), work: 0 }
    }

    /// The work since the last call.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }

    fn count(&mut self, code: &Code) -> (&mut Labeller, Equivalence) {
        self.work += whole::labelling() + whole::listings() * listing_work(code);
        (&mut self.labeller, self.equivalence)
    }

    pub fn canonical(&mut self, code: &Code) -> Result<Canonical> {
        let (labeller, equivalence) = self.count(code);
        labeller.canonical(code, equivalence)
    }

    pub fn generators(&mut self, code: &Code) -> Result<Vec<Isometry>> {
        let (labeller, equivalence) = self.count(code);
        Ok(labeller.group(code, equivalence)?.generators)
    }

    /// The order of the stabiliser of the code's multiset of points, as a part of a space of this `dimension`.
    pub fn stabiliser(&mut self, code: &Code, dimension: usize) -> Result<BigUint> {
        let (field, (labeller, equivalence)) = (code.field(), self.count(code));
        let own = match code.k() {
            0 => equivalence.field_automorphisms(field).into(),
            _ => labeller.group_order(code, equivalence)?,
        };
        let swaps: BigUint = code.points().iter().flat_map(|point| 2..=point.columns.len()).product();
        Ok(own / swaps * completions(field, code.k(), dimension))
    }
}

/// The number of ways to complete `k` independent vectors to a basis of a space of this `dimension`.
fn completions(field: Field, k: usize, dimension: usize) -> BigUint {
    let size = |k: usize| BigUint::from(field.q()).pow(k as u32);
    (k..dimension).map(|i| size(dimension) - size(i)).product()
}

/// The code on those of its columns that are to be kept.
pub fn restricted(code: &Code, keep: impl Fn(usize) -> bool) -> Code {
    let kept = Vec::from_iter((0..code.n()).filter(|&j| keep(j)));
    let rows = code.rows().map(|row| Vec::from_iter(kept.iter().map(|&j| row[j])));
    Code::new(code.field(), kept.len(), rows).expect("the rows have one length")
}
