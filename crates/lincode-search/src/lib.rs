//! Classification of linear codes by canonical augmentation.
//!
//! An internal crate: the `lincode` crate re-exports the part that is stable.

mod certificate;
mod family;
mod search;

pub use certificate::{Balance, Certificate};
pub use family::{Cosets, Family, Visitor};
pub use search::{Options, Part, Search, Solver};

/// The version of the parent rule, of the pruning and of the choice of representatives. Subtrees
/// searched under different versions do not partition the classes, and must never be mixed.
pub const RULE_VERSION: u32 = 1;
