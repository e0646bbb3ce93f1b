//! Generator matrices in the text formats of other tools.
//!
//! An internal crate: the `lincode` crate wraps the part that is stable.
//!
//! There is one [`Reader`] for all formats. It decides line by line what it is looking at, gathers the
//! text of a matrix, and evaluates the entries once the field is known. Every part of a file is
//! understood or known to be harmless; anything else is refused.
//!
//! A file passes through `decode` (bytes to text), `text` (lines), `reader` (what each line is) or `script`
//! (statements), `collector` (what is said about each matrix) and `matrix` (its entries and its code).

/// A regular expression that is compiled on first use.
macro_rules! regex {
    ($pattern:expr) => {{
        static REGEX: std::sync::LazyLock<regex::Regex> =
            std::sync::LazyLock::new(|| regex::Regex::new($pattern).expect("the pattern is valid"));
        &*REGEX
    }};
}

#[macro_use]
mod error;

mod collector;
mod construction;
mod decode;
mod definition;
mod entry;
mod expression;
mod heading;
mod hexadecimal;
mod identity;
mod json;
mod latex;
mod limits;
mod listing;
mod matrix;
mod modulus;
mod nonlinear;
mod notes;
mod npy;
mod options;
mod polynomial;
mod prose;
mod reader;
mod recipe;
mod row;
mod script;
mod shifts;
mod sparse;
mod text;
mod words;
mod writer;

pub use definition::{Definition, Record};
pub use error::ReadError;
pub use expression::PolynomialReader;
use lincode_constructions::{MAX_COLUMNS, MAX_ENTRIES};
pub use options::Options;
pub use polynomial::Polynomial;
pub use reader::{Reader, read_all, read_checks, read_matrices};
pub use text::read_text;
pub use writer::{Format, Writer};

/// The most bytes in one line, statement or matrix.
const MAX_TEXT: usize = 1 << 25;
