//! What was proved about a problem before its search began. Proofs can take seconds, so a plan keeps their results,
//! and its workers need not each repeat them.

use std::cell::RefCell;
use std::collections::BTreeMap;

use lincode_bounds::{Effort, Facts};
use lincode_core::Problem;

/// By the question: for each round of proofs, the cells that may hold codes. A cell is n, k, the greatest multiplicity,
/// the least dual distance, and the most words of each weight.
pub type Lemmas = BTreeMap<String, Vec<Vec<(usize, usize, usize, usize, Vec<u64>)>>>;

pub(crate) type Round = Vec<((usize, usize), Facts)>;

thread_local! {
    static CURRENT: RefCell<Option<Lemmas>> = const { RefCell::new(None) };
}

/// A search that `set_up` makes takes what it needs from `lemmas`, and adds what it had to prove.
pub fn with_lemmas<T>(lemmas: &mut Lemmas, set_up: impl FnOnce() -> T) -> T {
    let outer = CURRENT.replace(Some(std::mem::take(lemmas)));
    let result = set_up();
    *lemmas = CURRENT.replace(outer).unwrap_or_default();
    result
}

/// Names all that the rounds depend on.
pub(crate) fn question(problem: &Problem, most: Effort) -> String {
    format!("{problem:?}, {most:?}")
}

/// The rounds that answer `question`.
pub(crate) fn recall(question: &str) -> Option<Vec<Round>> {
    let rounds = CURRENT.with_borrow(|lemmas| lemmas.as_ref()?.get(question).cloned())?;
    let cell = |(n, k, max_multiplicity, dual_distance, most_words)| {
        ((n, k), Facts { most_words, max_multiplicity, dual_distance })
    };
    Some(rounds.into_iter().map(|round| round.into_iter().map(cell).collect()).collect())
}

pub(crate) fn keep(question: String, rounds: Vec<Round>) {
    let cell = |((n, k), Facts { most_words, max_multiplicity, dual_distance })| {
        (n, k, max_multiplicity, dual_distance, most_words)
    };
    let rounds = Vec::from_iter(rounds.into_iter().map(|round| round.into_iter().map(cell).collect()));
    CURRENT
        .with_borrow_mut(|lemmas| lemmas.as_mut().filter(|_| !rounds.is_empty())?.insert(question, rounds));
}
