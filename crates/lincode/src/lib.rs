//! Classifies linear codes over finite fields.

#[doc(hidden)]
pub mod cli;
