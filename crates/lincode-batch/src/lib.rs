//! Coordinator, workers and audit of classification runs.
//!
//! An internal crate: the `lincode` crate re-exports the part that is stable.

pub mod audit;
mod coordinator;
mod cursor;
mod first;
mod launcher;
mod memory;
mod monitor;
mod observer;
mod outlook;
mod pace;
mod planning_time;
mod recorder;
mod schedule;
mod seeds;
mod sharing;
mod summary;
mod worker;

pub use coordinator::{Forecast, advance, check_request, estimate_time, plan, suggested_tasks, tasks_for};
pub use first::{Existence, first};
pub use launcher::Launcher;
#[cfg(feature = "mpi")]
pub use launcher::{mpi, ranks::Ranks};
pub use memory::{Sink, classify};
pub use monitor::Monitor;
pub use outlook::Outlook;
pub use planning_time::PlanningTime;
pub use schedule::{Share, clear_board, pending, work, work_among, work_on, work_share};
pub use seeds::Seeds;
pub use summary::{Summary, collect};
pub use worker::{Worker, host};
