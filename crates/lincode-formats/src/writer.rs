//! Writing codes. The [`Reader`](crate::Reader) reads all of it back.

use std::io::{self, Write};

use lincode_core::{Code, Field};

use crate::entry::power;
use crate::matrix::renumber_gf9;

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
    /// An array of objects, one on each line.
    Json,
}

impl Format {
    /// Every format, with its name on the command line.
    #[doc(hidden)]
    pub const NAMES: [(&'static str, Format); 7] = [
        ("plain", Format::Plain),
        ("qext", Format::Qext),
        ("magma", Format::Magma),
        ("gap", Format::Gap),
        ("sage", Format::Sage),
        ("latex", Format::Latex),
        ("json", Format::Json),
    ];

    fn preamble(self) -> &'static str {
        match self {
            Format::Magma => "codes := [* *];\n",
            Format::Gap => "LoadPackage(\"guava\", false);;\ncodes := [];;\n",
            Format::Sage => "codes = []\n",
            Format::Json => "[",
            Format::Plain | Format::Qext | Format::Latex => "",
        }
    }

    /// How element `a` is written.
    fn element(self, field: Field, a: u8) -> String {
        let (generator, to_the) = match self {
            Format::Qext if field.q() == 9 => return renumber_gf9(a).to_string(),
            Format::Plain | Format::Qext | Format::Json => return a.to_string(),
            _ if usize::from(a) < field.p() => return a.to_string(),
            Format::Magma => ("w".into(), "^"),
            Format::Gap => (format!("Z({})", field.q()), "^"),
            Format::Sage => ("a".into(), "**"),
            Format::Latex => (r"\omega".into(), "^"),
        };
        match (1..).find(|&exponent| power(field, field.primitive(), exponent) == a).unwrap_or(0) {
            1 => generator,
            exponent @ 10.. if self == Format::Latex => format!("{generator}^{{{exponent}}}"),
            exponent => format!("{generator}{to_the}{exponent}"),
        }
    }
}

/// Writes codes one at a time. Call [`Writer::finish`] after the last.
pub struct Writer<W: Write> {
    out: W,
    format: Format,
    count: u64,
    /// The field of the code before, and how its elements are written.
    field: Option<Field>,
    elements: Vec<String>,
    text: Vec<u8>,
}

impl<W: Write> Writer<W> {
    pub fn new(out: W, format: Format) -> Self {
        Writer { out, format, count: 0, field: None, elements: Vec::new(), text: format.preamble().into() }
    }

    pub fn write(&mut self, code: &Code) -> io::Result<()> {
        let (field, n, k) = (code.field(), code.n(), code.k());
        let q = field.q();
        self.count += 1;
        if self.count > 1 && matches!(self.format, Format::Plain | Format::Latex) {
            self.text.push(b'\n');
        }
        if self.field != Some(field) {
            self.change_field(field)?;
        }
        match self.format {
            Format::Plain => self.rows(code, ["", " ", "\n", ""]),
            Format::Qext => {
                writeln!(self.text, "? {k} {n} {q} {}", self.count)?;
                if k > 0 {
                    self.rows(code, ["", if q > 10 { " " } else { "" }, "\n", ""]);
                }
            }
            Format::Magma if k == 0 => writeln!(self.text, "Append(~codes, ZeroCode(GF({q}), {n}));")?,
            Format::Magma => {
                writeln!(self.text, "Append(~codes, LinearCode(Matrix(GF({q}), {k}, {n}, [")?;
                self.rows(code, [if field.degree() > 1 { "  [F | " } else { "  [" }, ", ", "]", ",\n"]);
                self.text.extend(b"])));\n");
            }
            Format::Gap if k == 0 => writeln!(self.text, "Add(codes, NullCode({n}, GF({q})));")?,
            // GUAVA 3.17 gets the weights of the full space wrong if it is given by a matrix.
            Format::Gap if k == n => writeln!(self.text, "Add(codes, WholeSpaceCode({n}, GF({q})));")?,
            Format::Gap => {
                self.text.extend(b"Add(codes, GeneratorMatCode([\n");
                self.rows(code, ["  [", ",", "]", ",\n"]);
                writeln!(self.text, "]*Z({q})^0, GF({q})));")?;
            }
            Format::Sage => {
                self.text.extend(b"codes.append(LinearCode(matrix(F, [\n");
                self.rows(code, ["  [", ", ", "]", ",\n"]);
                self.text.extend(b"])))\n");
            }
            Format::Latex => {
                // A pmatrix has room for ten columns unless it is told otherwise.
                if n > 10 {
                    writeln!(self.text, r"\setcounter{{MaxMatrixCols}}{{{n}}}")?;
                }
                self.text.extend(b"\\[\\begin{pmatrix}\n");
                self.rows(code, ["", " & ", "", " \\\\\n"]);
                self.text.extend(b"\n\\end{pmatrix}\\]\n");
            }
            Format::Json => {
                let comma = if self.count > 1 { "," } else { "" };
                write!(self.text, "{comma}\n{{\"q\":{q},\"n\":{n},\"k\":{k},\"matrix\":[")?;
                if k > 0 {
                    self.rows(code, ["[", ",", "]", ","]);
                }
                self.text.extend(b"]}");
            }
        }
        self.out.write_all(&self.text)?;
        self.text.clear();
        Ok(())
    }

    /// Ends the text, flushes it, and returns the output.
    pub fn finish(mut self) -> io::Result<W> {
        if self.format == Format::Json {
            self.text.extend(b"\n]\n");
        }
        self.out.write_all(&self.text)?;
        self.out.flush()?;
        Ok(self.out)
    }

    fn change_field(&mut self, field: Field) -> io::Result<()> {
        let (q, first) = (field.q(), self.field.replace(field).is_none());
        self.elements = field.elements().map(|a| self.format.element(field, a)).collect();
        if self.format == Format::Qext && q > 10 {
            tracing::warn!(
                "over {field:?} the qext format has spaces between entries; other programs may not read it"
            );
        }
        match self.format {
            Format::Plain if !first => Err(io::Error::other(
                "the codes are over several fields, which plain matrices cannot show; use --format json",
            )),
            Format::Magma if field.degree() > 1 => writeln!(self.text, "F<w> := GF({q});"),
            Format::Sage if field.degree() > 1 => writeln!(self.text, "F = GF({q}, \"a\")\na = F.gen()"),
            Format::Sage => writeln!(self.text, "F = GF({q})"),
            Format::Latex => writeln!(self.text, "% q = {q}"),
            _ => Ok(()),
        }
    }

    /// Writes the rows; the zero code gets one row of zeros.
    fn rows(&mut self, code: &Code, [open, comma, close, between]: [&str; 4]) {
        let zero = (code.k() == 0).then(|| vec![0; code.n()]);
        let digits = self.format == Format::Plain && code.field().q() <= 10;
        for (i, row) in code.rows().chain(zero.as_deref()).enumerate() {
            if i > 0 {
                self.text.extend(between.as_bytes());
            }
            self.text.extend(open.as_bytes());
            if digits {
                self.text.extend(row.iter().flat_map(|a| [b'0' + a, b' ']));
            } else {
                for &a in row {
                    self.text.extend(self.elements[usize::from(a)].as_bytes());
                    self.text.extend(comma.as_bytes());
                }
            }
            self.text.truncate(self.text.len() - comma.len() * row.len().min(1));
            self.text.extend(close.as_bytes());
        }
    }
}
