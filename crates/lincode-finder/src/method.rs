//! What every way of finding a code offers.

use fastrand::Rng;
use lincode_core::{Code, Result};

/// A code that a method proposes. It is yet to be checked.
pub struct Candidate {
    pub code: Code,
    /// How it was built, as words that follow "built as".
    pub construction: String,
}

/// Writes terms as a sum, in which equal neighbours are counted: "3 x 15 + 3".
pub fn sum_of(terms: impl Iterator<Item = String>) -> String {
    let terms = Vec::from_iter(terms);
    let runs = terms.chunk_by(|a, b| a == b).map(|run| match run {
        [term] => term.clone(),
        _ => format!("{} x {}", run.len(), run[0]),
    });
    Vec::from_iter(runs).join(" + ")
}

/// The random numbers of one method, and the work that it has done.
pub struct Effort {
    pub rng: Rng,
    pub work: u64,
}

impl Effort {
    pub fn new(seed: u64) -> Self {
        Effort { rng: Rng::with_seed(seed), work: 0 }
    }

    #[inline(always)]
    pub fn spend(&mut self, work: usize) {
        self.work += work as u64;
    }

    /// `least` times 2^j with probability 2^-(j+1), but at most `most`. Restarts of such lengths spend about the same
    /// work on each order of magnitude, like those of Luby, Sinclair and Zuckerman (1993).
    pub fn restart_length(&mut self, least: u64, most: u64) -> u64 {
        (least << self.rng.u32(..).trailing_zeros()).min(most.max(least))
    }
}

/// How a turn ends.
pub enum Turn {
    /// The method can go on where it stopped.
    Paused,
    /// It proposes a code, and can go on if that is rejected.
    Proposed(Candidate),
    /// It has nothing more to try.
    Exhausted,
}

/// A search for the codes of one goal.
pub trait Method: Send {
    /// Goes on until the work of `effort` has passed `until`, or there is a candidate.
    fn turn(&mut self, effort: &mut Effort, until: u64) -> Result<Turn>;

    /// The work of its first turn, if that is long. It waits as if it had done that, so that quicker methods come first.
    fn setup(&self) -> u64 {
        0
    }

    /// Its share of the turns beside the other methods, once it has done this `work`.
    fn share(&self, work: u64) -> f64;
}
