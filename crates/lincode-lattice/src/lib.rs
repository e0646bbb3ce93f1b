//! Lengthening a linear code by lattice-point enumeration.
//!
//! The children of a parent are the integer points of a polytope: each point's multiplicity is split
//! into q portions, and each hyperplane's multiplicity must give an allowed weight.
//!
//! - [`flag`], [`moments`] and [`congruences`] say what holds for those points. Backtracking uses them too.
//! - `kernel` solves the congruences among the hyperplane equations, which leaves a coset of a lattice.
//! - `layers` cuts the points along a chain of residual codes, and a `stage` is the lattice of
//!   one layer, or of all of them, made short by `reduce`. A `plan` chooses between the two.
//! - `search` enumerates each stage inside the ellipsoid of its `visit`, and asks the linear
//!   `relaxation` before costly subtrees.
//!
//! Floating point only prunes, and with a margin from `rounding`; each solution is checked in integers.
//! [`System`] writes the same polytope for other solvers.
//!
//! An internal crate of `lincode`.

pub mod congruences;
mod experience;
mod extension;
pub mod flag;
mod frame;
mod kernel;
mod lattice;
mod layers;
mod model;
pub mod moments;
mod node_counts;
mod plan;
mod reduce;
mod relaxation;
mod rounding;
mod search;
mod stage;
mod system;
#[cfg(test)]
mod tests;
mod thinning;
mod translations;
mod visit;
mod window;

pub use experience::Experience;
pub use extension::Extension;
pub use lattice::Lattice;
pub use node_counts::NodeCounts;
pub use plan::Layout;
pub use system::System;
pub use window::Window as Progression;
