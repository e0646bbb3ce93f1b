//! Classification of linear codes by canonical augmentation.
//!
//! `search` walks the tree, `targets` says which codes can lead to wanted ones, and one step of
//! lengthening is done by `binary` (short binary codes, by tables over syndromes) or by `general`.
//!
//! Each class has one parent: the shortening at the point that wins by (1) least multiplicity,
//! (2) least weight enumerator of the shortened code, (3) cheap invariants, (4) canonical labelling.
//! A step tries one coset from each orbit of the parent's group, and keeps a child if its new point
//! wins. By McKay's theorem (Isomorph-free exhaustive generation, 1998) each class then arises once.
//!
//! An internal crate: the `lincode` crate re-exports the part that is stable.

mod binary;
mod brood;
mod certificate;
mod family;
mod general;
mod meter;
mod search;
mod sharpen;
mod targets;

pub use certificate::{Balance, Certificate};
pub use family::{Cosets, Family, Visitor};
pub use search::{Options, Part, Search, Solver};

/// The version of the parent rule, of the pruning and of the choice of representatives. Subtrees
/// searched under different versions do not partition the classes, and must never be mixed.
pub const RULE_VERSION: u32 = 1;
