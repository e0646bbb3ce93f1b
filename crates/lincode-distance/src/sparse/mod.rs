//! Codes that are given by a parity-check matrix with few entries.
//!
//! `growth` finds light words by adding columns to a support until no check fails, from one column of each orbit of
//! `symmetry`. Where the matrix is a graph, `cycles` finds the lightest word directly. `elimination` gives the rank,
//! a basis and random information sets without a dense matrix, and computes on the `lanes` of many words at once.

pub mod cycles;
pub mod growth;
pub mod symmetry;
pub mod target;
#[cfg(test)]
mod tests;
mod walk;
