//! The route from `[n,k]` to `[n+r,k+1]`.
//!
//! `targets` says which codes can lead to wanted ones, with help from `squares`, and `sharpen` narrows them. The `engine` has each step done
//! by `binary` (short binary codes) or by `general`. Both compare `enumerators` in one way.
//!
//! A code's parent is its shortening at the point that wins by (1) least multiplicity, (2) least weight enumerator
//! of the shortened code, (3) cheap invariants, (4) canonical labelling.

mod binary;
mod engine;
mod enumerators;
mod general;
mod job;
mod krawtchouk;
mod sharpen;
mod squares;
mod targets;
#[cfg(test)]
mod tests;

pub use engine::{Lengthening, has_tables};
pub use job::Solver;
pub use sharpen::sharpened;
