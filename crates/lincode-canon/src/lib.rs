//! Canonical forms and automorphism groups of linear codes.
//!
//! An internal crate: the `lincode` crate re-exports the part that is stable.

mod isometry;
mod labeller;

pub use isometry::Isometry;
pub use labeller::{Canonical, Group, Labeller};
