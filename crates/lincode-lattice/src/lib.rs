//! Lengthening a linear code by lattice-point enumeration.
//!
//! The children of a parent are the integer points of a polytope: each point's multiplicity is split
//! into q portions, and each hyperplane's multiplicity must give an allowed weight.
//!
//! - `kernel` solves the congruences among the hyperplane equations, which leaves a coset of a lattice.
//! - `flag` cuts the points into layers along a chain of residual codes, and a `stage` is the lattice of
//!   one layer, or of all of them, made short by `reduce`. A `plan` chooses between the two.
//! - `search` enumerates each stage inside the ellipsoid of its `visit`, and asks the linear
//!   `relaxation` before costly subtrees.
//!
//! Floating point only prunes, and with a margin; each solution is checked in integers.
//! [`System`] writes the same polytope for other solvers.
//!
//! An internal crate of `lincode`.

mod extension;
mod flag;
mod frame;
mod kernel;
mod lattice;
mod model;
mod plan;
mod reduce;
mod relaxation;
mod search;
mod stage;
mod system;
#[cfg(test)]
mod tests;
mod thinning;
mod translations;
mod visit;

pub use extension::Extension;
pub use lattice::Lattice;
pub use system::System;
