//! The files of a classification run: plans, shards and outputs. `docs/run-format.md` gives their bytes.
//!
//! An internal crate: the `lincode` crate re-exports the part that is stable.

mod atomic;
mod blocks;
mod codec;
mod codes;
mod counts;
mod digest;
pub mod disk;
mod encoding;
mod error;
mod fields;
mod output;
mod packing;
mod piece;
mod plan;
mod run;
mod sealed;
mod shard;
mod shard_id;
mod sum;
mod survey;
mod tasks;
#[cfg(test)]
mod tests;

pub use atomic::{is_temporary, write_durably, write_if_first};
pub use codes::Selection;
pub use counts::{Counts, Tally};
pub use digest::Digest;
pub use error::{Defect, Error, Result};
pub use output::{Destination, Findings, Header, OutputWriter, Provenance};
pub use piece::{Cut, Piece, Remnant};
pub use plan::{Draft, Estimate, Method, Origin, Settings, ShardEntry, Stage};
pub use run::Run;
pub use shard::{PackedNode, Reach, Task};
pub use shard_id::ShardId;
pub use sum::of as sum_of;
pub use survey::{Check, Failure, Survey};

/// The version of the files' layout, for new runs. A run keeps the version that it began with.
pub const FORMAT_VERSION: u32 = 2;

/// The most shards that a stage may have.
pub const MAX_SHARDS: usize = 500_000;
