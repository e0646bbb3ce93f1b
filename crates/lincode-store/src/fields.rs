//! Named fields at the end of a header, so that an addition needs no new version of the format.

use std::collections::BTreeMap;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::packing::Decoded;
use crate::{Error, Result, encoding};

/// In a plan: the subsearches of the strategy.
pub(crate) const SUBSEARCHES: &str = "legs";
/// In a shard: for each task, the depth at which its parent's children are dealt into parts.
pub(crate) const DEPTHS: &str = "depths";
/// In an output: the masses of its certificate.
pub(crate) const MASSES: &str = "masses";
/// In an output: its certificate's sums for the codes that are only steps.
pub(crate) const LEVELS: &str = "levels";
/// In an output: how many codes its steps have given on each level.
pub(crate) const CODES_MET: &str = "met";
/// In the first plan, if its outputs hold those numbers: whether they hold the codes too.
pub(crate) const RECORDS_LEVELS: &str = "records-levels";
/// In an output: the names of the solvers that took its steps.
pub(crate) const SOLVERS: &str = "note-solvers";
/// In an output: its certificate's coverage checksums. In a plan: those of the roots.
pub(crate) const COVERAGE_CHECKSUMS: &str = "dues";
/// In the first plan: what was proved before the search, subsearch by subsearch.
pub(crate) const LEMMAS: &str = "lemmas";
/// The same as version 0.1.1 wrote it, by the text of each subsearch's problem.
pub(crate) const LEMMAS_BY_TEXT: &str = "note-lemmas";
/// In a plan: the lengths and dimensions that the bounds refute, if there are any.
pub(crate) const REFUTED: &str = "refuted";
/// In a plan: the names of the conditions by which the search prunes, if there are any.
pub(crate) const PRUNING: &str = "pruning";
/// In a plan: where each shard's frame begins in the body.
pub(crate) const FRAMES: &str = "note-frames";
/// In an output: the sum over its codes.
pub(crate) const SUM: &str = "sum";
/// In an output that leaves work: the cut, and the place and cost of each piece that is left.
pub(crate) const CUT: &str = "cut";
/// In an output: the nanoseconds past the second at which it was finished.
pub(crate) const NANOS: &str = "note-nanos";

const KNOWN: [&str; 12] = [
    SUBSEARCHES,
    LEMMAS,
    REFUTED,
    PRUNING,
    DEPTHS,
    MASSES,
    LEVELS,
    COVERAGE_CHECKSUMS,
    SUM,
    CUT,
    CODES_MET,
    RECORDS_LEVELS,
];
/// A reader may pass over a field whose name starts so. Any other that it does not know bears on the result.
const HARMLESS: &str = "note-";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Fields(BTreeMap<String, Vec<u8>>);

impl Fields {
    pub fn set(&mut self, name: &str, value: &impl Serialize) {
        self.0.insert(name.into(), encoding::encode(value));
    }

    pub fn get<T: DeserializeOwned>(&self, name: &str) -> Decoded<Option<T>> {
        self.0.get(name).map(|bytes| encoding::decode(bytes)).transpose()
    }

    pub fn check_known(&self, path: &Path) -> Result<()> {
        match self.0.keys().find(|name| !KNOWN.contains(&name.as_str()) && !name.starts_with(HARMLESS)) {
            None => Ok(()),
            Some(name) => Err(Error::Refused(format!(
                "{} has the field {name:?}, which this lincode does not know; use a newer one",
                path.display()
            ))),
        }
    }
}
