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

mod adding;
mod bookmark;
mod brood;
mod choose;
mod complement;
mod cosets;
mod driver;
mod estimate;
mod finish;
mod given;
mod growers;
mod judge;
mod ledger;
mod lemmas;
mod lengthening;
mod marked;
mod marks;
mod meter;
mod orbit;
mod path;
mod points;
mod promise;
mod puncturing;
mod reduce;
mod residual;
mod route;
mod scaled;
mod search;
mod self_dual;
mod self_orthogonal;
mod staged;
mod visitor;
mod whole;

pub use given::Relatives;
pub use growers::{Stage, Task, stages};
pub use lemmas::{Lemmas, with_lemmas};
pub use lengthening::Solver;
pub use meter::POLL_INTERVAL;
pub use points::SOLVED as POINTS_CONDITIONS;
pub use promise::Promise;
pub use reduce::{is_proved, reductions};
pub use search::{Options, Search};
pub use visitor::{Halt, Visitor};
