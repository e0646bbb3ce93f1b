//! What a search reports and a run stores: the words that the two have in common.
//!
//! A [`Strategy`] gives each wanted length and dimension to one [`Subsearch`], which is a tree of [`Node`]s. A step
//! from a node, or a [`Part`] of that step, gives [`Family`]s of children and terms of the [`Certificate`].
//!
//! An internal crate: the `lincode` crate re-exports the part that is stable.

mod certificate;
mod family;
mod lemmas;
mod node;
mod span;
mod strategy;

pub use certificate::{Balance, Certificate, MassCheck};
pub use family::{Family, Growth, Vectors, View};
pub use lemmas::{CellFacts, Lemmas, Round};
pub use node::{Node, Part};
pub use span::{Overlap, Position, Span};
pub use strategy::{Route, RouteOverride, Side, Strategy, Subsearch};

/// The version of the parent rules, of the pruning and of the choice of representatives, for new runs. Subtrees
/// searched under different versions do not partition the classes, and must never be mixed. So the search
/// can follow each earlier version too.
pub const RULE_VERSION: u32 = 2;
