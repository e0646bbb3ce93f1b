//! Canonical forms and groups of whole codes.

use lincode_core::{Code, Equivalence, Result};
use num_bigint::BigUint;

use crate::Isometry;

/// The representative of a code's class, and the way there.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Canonical {
    /// The representative, in reduced row echelon form. Equivalent codes have equal ones.
    pub code: Code,
    /// An isometry that sends the given code to the representative.
    pub map: Isometry,
}

/// A code's stabiliser among the isometries, with scalars and swaps of repeated columns.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Group {
    /// The order.
    pub order: BigUint,
    /// Isometries that generate it.
    pub generators: Vec<Isometry>,
}

/// Computes canonical forms and groups. Keep one for each thread: it reuses its memory.
#[derive(Default)]
pub struct Labeller {}

impl Labeller {
    pub fn canonical(&mut self, _code: &Code, _equivalence: Equivalence) -> Result<Canonical> {
        todo!()
    }

    pub fn group(&mut self, _code: &Code, _equivalence: Equivalence) -> Result<Group> {
        todo!()
    }

    /// The order of the group, without the cost of writing out generators.
    pub fn group_order(&mut self, _code: &Code, _equivalence: Equivalence) -> Result<BigUint> {
        todo!()
    }
}
