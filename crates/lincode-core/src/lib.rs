//! Finite fields, linear codes and classification problems.
//!
//! An internal crate: the `lincode` crate re-exports the part that is stable.

mod code;
mod error;
mod field;
mod limit;
mod problem;
pub mod properties;
mod range;
pub mod statistic;
mod systematic;
pub mod weights;

pub use code::{Code, Point};
pub use error::{Error, Result};
pub use field::Field;
pub use limit::Limit;
pub use problem::{Equivalence, Form, Problem, ProblemSpec};
pub use range::Range;
pub use systematic::Systematic;

/// The greatest length of a code in a classification.
pub const MAX_LENGTH: usize = 1024;

/// The most words that the smaller of a code and its dual may have, wherever words are listed.
pub const MAX_WORDS: u64 = 1 << 24;
