//! Independent second opinions on classifications of linear codes.
//!
//! [`classify`] is the algorithm of S. Kurz, "LinCode - computer classification of linear codes", as
//! the paper writes it, and [`SecondOpinion`] judges single steps of the fast method by it. They share
//! only fields, matrices and the statement of the problem with the fast method, and prefer the plain
//! way to the quick one. Both need the feature `nauty`, and without it fail with a message that says so.
//! [`burnside`] counts two families of binary codes without listing any.
//!
//! An internal crate: nothing in it is stable.

mod backtrack;
mod blocks;
pub mod burnside;
mod canonical;
mod classify;
mod congruences;
mod derivations;
mod filling;
mod lengthen;
mod lookahead;
mod moments;
mod moves;
mod multiset;
mod nauty;
pub mod orbits;
mod polytope;
mod second_opinion;
pub mod self_dual;
mod solvers;
mod target;
mod work;

pub use canonical::canonical_form;
pub use classify::{check, classify, classify_within};
pub use moves::Moves;
pub use second_opinion::{FastStep, Fault, Finding, Opinion, SecondOpinion};
