use std::borrow::Borrow;
use std::io::{self, Write};
use std::path::Path;

use lincode_core::Field;
use lincode_formats::{Reader, Writer};

use crate::{Code, Error, Result};

/// A way to write codes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Rows of numbers, with a blank line between codes.
    #[default]
    Plain,
    /// For Q-Extension, QextNewEdition and Generation.
    Qext,
    /// A Magma program that makes the list `codes`.
    Magma,
    /// A GAP program that makes the list `codes`, with GUAVA.
    Gap,
    /// A Sage program that makes the list `codes`.
    Sage,
    /// A `pmatrix` for each code.
    Latex,
    /// An array of objects with the keys `q`, `n`, `k` and `matrix`.
    Json,
}

/// The codes in a file of any known format, one at a time; `-` is stdin. `q` gives the field if the
/// file does not. The iterator ends after an error. Warnings go to the `tracing` crate.
pub fn read_codes<P: AsRef<Path>>(
    path: P,
    q: Option<usize>,
) -> Result<impl Iterator<Item = Result<Code>> + Send + use<P>> {
    let field = q.map(Field::new).transpose().map_err(Error::core)?;
    let reader = Reader::open(path.as_ref(), field).map_err(Error::invalid)?;
    Ok(reader.map(|record| record.map(|record| Code(record.code)).map_err(Error::invalid)))
}

/// Writes `codes` as one text, which [`read_codes`] reads back.
pub fn write_codes(
    out: impl Write,
    format: Format,
    codes: impl IntoIterator<Item = impl Borrow<Code>>,
) -> io::Result<()> {
    let format = match format {
        Format::Plain => lincode_formats::Format::Plain,
        Format::Qext => lincode_formats::Format::Qext,
        Format::Magma => lincode_formats::Format::Magma,
        Format::Gap => lincode_formats::Format::Gap,
        Format::Sage => lincode_formats::Format::Sage,
        Format::Latex => lincode_formats::Format::Latex,
        Format::Json => lincode_formats::Format::Json,
    };
    let mut writer = Writer::new(io::BufWriter::new(out), format);
    codes.into_iter().try_for_each(|code| writer.write(&code.borrow().0))?;
    writer.finish().map(drop)
}
