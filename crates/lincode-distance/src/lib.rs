//! The minimum distance, light words, weights and covering radius of codes too large to list word by word.
//!
//! `search` lets the methods take turns. `brouwer` is Brouwer and Zimmermann's method over the information sets of
//! `sets`. Each `weight_step` lists the words of one weight on one set, in the representation of `packed`, and gives
//! them to a `collector`. The search turns to `flats`, `cauchy` or `enumerator` where one of those is cheaper, and to
//! the methods of `sparse` where a parity-check matrix is known. Those also serve `checks`, for codes too long for a
//! generator matrix, and the quantum codes of `css`.
//!
//! Everything here obeys the current [`Watch`](lincode_core::Watch), and uses as many threads as the
//! current rayon pool has. Costs are estimates in nanoseconds: they choose a method, never an answer.
//!
//! An internal crate: the `lincode` crate re-exports the part that is stable.

mod brouwer;
mod cauchy;
pub mod checks;
mod collector;
mod covering;
pub mod css;
mod divisor;
mod elimination;
mod enumerator;
pub mod flats;
mod lanes;
mod logicals;
mod packed;
mod parallel;
mod questions;
mod search;
mod sets;
mod sparse;
#[cfg(test)]
mod tests;
mod weight_step;

pub use cauchy::evaluation_points;
pub use covering::covering_radius;
pub use divisor::divisor;
pub use enumerator::{cost as enumeration_cost, weight_enumerator};
pub use parallel::alone;
pub use questions::{
    Spanning, Words, check_reach, count_lightest_words, distance_at_least, distance_cost, dual_distance,
    dual_with_checks, light_words, lightest_word, lightest_words, minimum_distance, spanning_words,
};

/// C(n, k), roughly.
pub fn binomial(n: usize, k: usize) -> f64 {
    if k > n { 0.0 } else { (0..k.min(n - k)).fold(1.0, |c, i| c * (n - i) as f64 / (i + 1) as f64) }
}
