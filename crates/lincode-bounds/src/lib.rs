//! Exact bounds on the weight distributions of linear codes.
//!
//! - [`Existence`] is a cheap necessary test on a length and a dimension.
//! - [`study`] solves the MacWilliams system of a cell in integers.
//! - [`facts`] adds arguments on residual codes, shortened codes and divisibility, for a search to prune by.
//! - A [`Table`] lets settled cells restrict larger ones, and solves the linear programs of split weight enumerators.
//!
//! Floating point only proposes certificates, which are checked in integers. Work is limited by an [`Effort`], and running out only weakens the answer.
//!
//! An internal crate of `lincode`.

mod budget;
mod cases;
mod cell;
mod existence;
mod facts;
mod integers;
mod macwilliams;
mod program;
mod prover;
mod reduction;
mod simplex;
mod study;
mod table;
#[cfg(test)]
mod tests;
mod y1;

pub use budget::{Effort, Strength};
pub use existence::{Existence, griesmer, open_cells};
pub use facts::{Facts, Proofs, facts, is_quickly_refuted};
pub use macwilliams::Count;
pub use reduction::{Extension, Reduction, filled_length};
pub use study::{Interval, Solutions, Study, solutions, study};
pub use table::{Divisibility, Parameters, Reason, Refutation, Table, Verdict};
pub use y1::most_distance;

/// Nothing is proved about all cells of a problem together if it has more than this many, as it would be too weak to
/// help. The audit proves the premises of stored plans under this limit, so it may rise but never fall.
pub const FEW_CELLS: usize = 8;
