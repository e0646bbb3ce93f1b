//! Classification of linear codes by canonical augmentation.
//!
//! A `route` says what the nodes of a tree are, and takes one step from any of them. One `driver` walks such
//! a tree, and a `search` is a driver for each leg of a strategy, which `choose` picks by estimate.
//!
//! Each class has one parent, which the route's rule names up to automorphisms. A step tries one candidate from
//! each orbit of the parent's group, and keeps a child if the rule leads back from it. By McKay's theorem
//! (Isomorph-free exhaustive generation, 1998) each class then arises once.
//!
//! An internal crate: the `lincode` crate re-exports the part that is stable.

mod bookmark;
mod brood;
mod choose;
mod cosets;
mod driver;
mod estimate;
mod finish;
mod growers;
mod judge;
mod ledger;
mod lemmas;
mod lengthening;
mod marks;
mod meter;
mod orbit;
mod path;
mod points;
mod promise;
mod route;
mod scaled;
mod search;
mod self_dual;
mod visitor;

pub use lemmas::{Lemmas, with_lemmas};
pub use lengthening::Solver;
pub use meter::POLL_INTERVAL;
pub use points::SOLVED as POINTS_CONDITIONS;
pub use promise::Promise;
pub use search::{Options, Search};
pub use visitor::{Halt, Visitor};
