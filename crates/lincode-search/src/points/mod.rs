//! The route from `[n,k]` to `[n+1,k]`: a multiset of PG(k-1,q) grows by one point at a time, from a basis.
//!
//! A `goal` says what is asked in one dimension, the `solver` lists the points that may be added, and the
//! `judge` keeps one from each orbit whose child leads back to this parent. It sees the points through a `lens`.
//!
//! A code's parent lacks one copy of the point that wins, among those that leave it spanning, by (1) greatest
//! multiplicity, (2) greatest colour, (3) greatest colour after a round of refinement, (4) canonical labelling.
//! On the Y1 route it must first lie on a `lightest` word.

mod engine;
mod goal;
mod judge;
mod lens;
mod lightest;
mod mass;
mod multiset;
mod packing;
mod plane;
mod solver;
mod space;
mod subject;
mod symmetry;
#[cfg(test)]
mod tests;

pub use engine::Points;
pub use goal::SOLVED;
