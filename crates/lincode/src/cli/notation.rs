//! The options that say how to read the entries of a matrix.

use clap::Args;
use lincode_core::Field;
use lincode_formats::{Options, Polynomial};

/// What the matrices in a file mean, where the file does not say.
#[derive(Args, Clone, Default)]
pub struct Notation {
    /// The field's polynomial in files that do not state it: x^3+x^2+1, or 13 as in MATLAB [default: Conway's]
    #[arg(long, value_name = "POLY")]
    pub(super) polynomial: Option<Polynomial>,
    /// Files hold parity-check matrices, not generator matrices
    #[arg(long)]
    pub parity_check: bool,
    /// Numbers in files are exponents: e is the e-th power of the field's generator, and -1 is zero
    #[arg(long)]
    exponents: bool,
    /// Files list the columns of a matrix (its points), one on each line
    #[arg(long)]
    transpose: bool,
}

impl Notation {
    pub fn options(&self, field: Option<Field>) -> Options {
        let Notation { polynomial, parity_check, exponents, transpose } = self.clone();
        Options { field, polynomial, parity_check, exponents, transpose, binary_by_default: false }
    }
}
