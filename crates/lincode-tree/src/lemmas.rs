//! What was proved about the codes of a subsearch before its search began.
//!
//! Lemmas decide which barren codes a search meets, so all who share a run must prune by the same ones. The plan
//! stores them, and no worker proves its own.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// What holds for every wanted code of one length and dimension.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CellFacts {
    pub n: usize,
    pub k: usize,
    pub max_multiplicity: usize,
    /// A lower bound.
    pub dual_distance: usize,
    /// For w = 0, .., n, an upper limit on A_w, which is `u64::MAX` if none is known.
    pub most_words: Vec<u64>,
}

impl CellFacts {
    /// Whether every code that meets these facts meets the `other` ones.
    pub fn implies(&self, other: &CellFacts) -> bool {
        (self.n, self.k, self.most_words.len()) == (other.n, other.k, other.most_words.len())
            && self.max_multiplicity <= other.max_multiplicity
            && self.dual_distance >= other.dual_distance
            && self.most_words.iter().zip(&other.most_words).all(|(own, theirs)| own <= theirs)
    }
}

/// The result of one round of proofs. A cell that is not listed has no code.
pub type Round = Vec<CellFacts>;

/// The rounds of proofs of a whole search.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Lemmas {
    /// The rounds of each subsearch, in the order of the subsearches. A subsearch for which nothing was proved has an empty list.
    BySubsearch(Vec<Vec<Round>>),
    /// As version 0.1.1 stored them: by the `Debug` text of the problem that a subsearch lengthens, unless there are none.
    ByProblemText(BTreeMap<String, Vec<Round>>),
}
