//! What an expression stands for, and how a matrix among them becomes a code of the file.

use lincode_core::Field;

use super::Statement;
use crate::Polynomial;
use crate::error::{ReadError, Result, quote};
use crate::heading::{self, Size};
use crate::identity::Identity;
use crate::notes::Output;
use crate::row::{is_row, whole_rows};
use crate::words::is_blank;

/// The origin of a loop's variable, in [`Value::Derived`]. In Python, changing the variable
/// may change the matrix that it runs through.
pub(super) const LOOP: &str = "a loop";

/// A field, with the polynomial by which its elements are written.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Domain {
    pub field: Field,
    pub polynomial: Polynomial,
    /// Integers number the elements, as in MATLAB and galois, and are not multiples of 1.
    pub numbered: bool,
}

#[derive(Clone)]
pub(super) enum Value {
    Integer(i64),
    Element(Field, u8),
    Polynomial(Polynomial),
    Field(Domain),
    /// Matrices with these numbers of rows and columns, or vectors.
    Space(Domain, Option<(usize, usize)>),
    Matrix(Held),
    /// An identity matrix, with its size if that is known.
    Identity(Option<usize>),
    /// A list of the file's codes.
    Many,
    /// Made from a matrix of the file by the named function, which is not known.
    Changed(String),
    /// Made from a matrix of the file by the named function, and harmless unless it is taken for a code.
    Derived(String),
    /// Something that the file does not define, with a number to know it by.
    Unknown(usize),
    /// Anything else, which cannot affect a matrix.
    Other,
}

impl Value {
    /// The text of its entries, if it is one list.
    pub fn flat(&self) -> Option<&str> {
        if let Value::Matrix(Held { source: Source::Flat(list), .. }) = self { Some(list) } else { None }
    }

    /// What has been done to it, if it is a matrix that the collector already has.
    pub fn read(&self) -> Option<&Held> {
        if let Value::Matrix(held @ Held { source: Source::Read(_), .. }) = self { Some(held) } else { None }
    }

    /// Whether it is, or depends on, a matrix that the file writes out.
    pub fn is_in_file(&self) -> bool {
        match self {
            Value::Matrix(held) => !matches!(held.source, Source::Elsewhere(_)) && !held.is_vector(),
            Value::Many | Value::Changed(_) => true,
            _ => false,
        }
    }
}

#[derive(Clone)]
pub(super) enum Source {
    /// Rows with their lines, which have not been handed on yet.
    Rows(Vec<(String, usize)>),
    /// One list: a vector, a single row, or all the entries.
    Flat(String),
    /// The zero code of this length.
    Zero(usize),
    /// The matrix that the collector knows by this number.
    Read(usize),
    /// A code that a session names, and may go on to print.
    Elsewhere(usize),
}

impl Default for Source {
    fn default() -> Self {
        Source::Rows(Vec::new())
    }
}

/// A matrix or code that an expression holds, and what has been done to it.
#[derive(Clone, Default)]
pub(super) struct Held {
    pub source: Source,
    pub line: usize,
    pub domain: Option<Domain>,
    /// The orders of the fields of the scalars that it is multiplied by.
    pub scalars: Vec<usize>,
    pub shape: Option<(usize, usize)>,
    /// It is known to be a matrix, and not just a list.
    pub is_matrix: bool,
    pub is_code: bool,
    /// Its rows are no longer those that were written.
    pub rebased: bool,
    pub transposed: bool,
    /// The block that is joined to it, after any transpose.
    pub identity: Option<Identity>,
    pub dual: bool,
    /// It is a parity-check matrix of the code in `source`.
    pub checks: bool,
    /// The name that it had before it was changed, and whether that stood for a code.
    pub origin: Option<(String, bool)>,
}

impl Held {
    pub fn new(source: Source, line: usize) -> Self {
        Held { is_matrix: !matches!(source, Source::Flat(_)), source, line, ..Held::default() }
    }

    pub fn is_vector(&self) -> bool {
        !self.is_matrix && !self.is_code
    }

    pub fn output(&self) -> Output {
        match self.source {
            Source::Read(of) | Source::Elsewhere(of) => Output::Matrix { of, checks: self.checks },
            _ => Output::Answer,
        }
    }
}

pub(super) fn changes_code(name: &str, line: usize) -> ReadError {
    let name = if name == "[]" || name == "()" { "an index or slice".into() } else { quote(name) };
    fault!(line, "{name} may change the code, and is not carried out; print the resulting generator matrix")
}

impl Statement<'_> {
    /// The list whose text between the brackets is `inner`. MATLAB and PARI part rows inside one list.
    pub(super) fn list(&mut self, inner: &str, line: usize) -> Value {
        // Magma names the ring first: `[F | 1, w]`. `[I_3 | 1, 0]` has an identity block there.
        let is_ring = |ring: &str| {
            ring.trim_start().starts_with(char::is_uppercase)
                && !ring.contains(',')
                && crate::identity::mention(&format!("[{ring}|")).is_none()
        };
        let inner = inner.split_once('|').filter(|parts| is_ring(parts.0)).map_or(inner, |parts| parts.1);
        if let Some(rows) = whole_rows(inner, self.codes.expected_order()) {
            let rows = rows.into_iter().map(|row| (row.into(), line)).collect();
            return Value::Matrix(Held::new(Source::Rows(rows), line));
        }
        let by_lines = !inner.contains(',') || !inner.contains(';') && is_table(inner);
        let (mut rows, mut number) = (Vec::new(), line);
        if inner.contains(';') || by_lines && inner.contains('\n') {
            // A line break ends a row too, unless a comma carries it on.
            let mut last = ' ';
            let ends_row = |c: char| {
                last = if c.is_whitespace() { last } else { c };
                c == ';' || c == '\n' && last != ','
            };
            for text in inner.split_inclusive(ends_row) {
                let row = text.trim_end_matches(';').trim().replace('\n', " ");
                rows.extend((!is_blank(&row)).then(|| (row, number + text.trim_end().matches('\n').count())));
                number += text.matches('\n').count();
            }
        }
        // `[r1, r2]`, where each name stands for a vector.
        let vector = |name: &str| match self.script.names.get(name.trim()) {
            Some(Value::Matrix(held @ Held { source: Source::Flat(text), .. })) if held.is_vector() => {
                Some((text.clone(), held.line))
            }
            _ => None,
        };
        // Only MATLAB joins matrices by a list.
        let is_code = |name: &str| {
            let held = self.script.names.get(name.trim()).and_then(Value::read);
            held.is_some_and(|held| !held.checks && (held.is_code || self.text.contains(":=")))
        };
        if inner.split(',').all(is_code) {
            return Value::Many;
        } else if let Some(named) = inner.split([',', ';']).map(vector).collect() {
            (rows, self.script.vectors) = (named, None);
        } else if inner.contains(char::is_alphabetic) && self.script.mentioned(inner).is_some() {
            let weighs = regex!(r"(?i)^[^,]*(?:weight|len|sum)\w*\(.*\bin\b").is_match(inner);
            let made = if weighs { Value::Derived } else { Value::Changed };
            return made(format!("[{inner}]"));
        }
        let source = if rows.is_empty() { Source::Flat(inner.into()) } else { Source::Rows(rows) };
        Value::Matrix(Held::new(source, line))
    }

    /// Acts on the value of a whole statement: a matrix goes to the collector, and a change is carried out.
    pub(super) fn commit(&mut self, value: Value, target: Option<&str>) -> Result<Value> {
        let held = match value {
            Value::Changed(name) => return Err(changes_code(&name, self.line)),
            Value::Matrix(held) => held,
            _ => return Ok(value),
        };
        let line = self.line;
        if let Source::Flat(text) = &held.source
            && held.is_vector()
        {
            let named_as_vector = target.is_some_and(|name| name.starts_with(char::is_lowercase));
            if named_as_vector || held.rebased {
                let count = self.script.vectors.as_ref().map_or(0, |vectors| vectors.1);
                if named_as_vector && is_row(text) {
                    self.script.vectors = Some((held.clone(), count + 1));
                }
                return Ok(Value::Matrix(held));
            }
        }
        let name = target.map(str::to_owned);
        let number = match held.source {
            Source::Elsewhere(_) => {
                if held.is_code && !self.codes.in_session && self.codes.has_begun() {
                    self.codes.warn(line, "the matrix of this code is not in the file; it is left out");
                }
                return Ok(Value::Matrix(held));
            }
            Source::Read(_) if held.checks => return Ok(Value::Matrix(held)),
            Source::Read(number) => {
                if held.transposed || held.dual || held.identity.is_some() {
                    self.check_change(&held, number, target)?;
                }
                if held.identity.is_some() {
                    self.codes.matrix.notes.name = name;
                }
                number
            }
            ref source => {
                let matrix = self.codes.begin()?;
                matrix.notes.name = name.or(matrix.notes.name.take());
                matrix.notes.from_script = true;
                match source {
                    Source::Rows(rows) => {
                        if let Some((_, line)) = rows.iter().find(|row| row.0.trim_start().starts_with(',')) {
                            bail!(*line, "the row has an empty cell; write 0 there");
                        }
                        rows.iter().try_for_each(|(row, line)| self.codes.push(row, *line))?
                    }
                    Source::Flat(row) => self.codes.push(row, held.line)?,
                    Source::Zero(n) => matrix.notes.size = Some(Size { n: *n, k: 0, line }),
                    _ => {}
                }
                self.codes.close();
                self.codes.matrix.notes.kept = target.is_some() || self.codes.in_session;
                self.codes.number
            }
        };
        self.annotate(&held, number)?;
        let (fresh, rebased) = (Held::new(Source::Read(number), held.line), held.rebased || held.dual);
        Ok(Value::Matrix(Held { is_code: held.is_code, rebased, domain: held.domain, ..fresh }))
    }

    /// A changed matrix takes the place of the one that it came from only if the script leaves no doubt.
    fn check_change(&mut self, held: &Held, number: usize, target: Option<&str>) -> Result<()> {
        let (origin, was_code) = held.origin.clone().unwrap_or_default();
        let makes_generator = (target == Some("G") || held.identity.is_some()) && !origin.starts_with('G');
        let replaces = target == Some(&origin) || !was_code && (held.is_code || makes_generator);
        if !replaces || self.script.branches || !self.codes.is_latest(number) {
            let (line, origin) = (self.line, quote(&origin));
            bail!(
                line,
                "another matrix is made from {origin}; which is the code? Print its generator matrix"
            );
        }
        // The old names stand for a matrix that is no longer at hand.
        for value in self.script.names.values_mut() {
            if matches!(value, Value::Matrix(Held { source: Source::Read(old), .. }) if *old == number) {
                *value = Value::Changed(origin.clone());
            }
        }
        Ok(())
    }

    /// Tells the collector what has been learnt about its matrix `number`.
    fn annotate(&mut self, held: &Held, number: usize) -> Result<()> {
        let line = self.line;
        if !self.codes.is_latest(number) {
            let same = |domain: &Domain| self.codes.was_read_over(number, domain.field, &domain.polynomial);
            let agrees = held.shape.is_none() && held.domain.as_ref().is_none_or(same);
            ensure!(agrees, line, "an earlier matrix gets another field or shape; give it with the matrix");
            return Ok(());
        }
        let notes = &mut self.codes.matrix.notes;
        if let Some(domain) = &held.domain {
            heading::agree(&mut notes.field, domain.field, line)?;
            notes.polynomial = Some(domain.polynomial.clone());
            notes.algebraic |= !domain.numbered;
        }
        notes.algebraic |= !held.scalars.is_empty();
        notes.scalars.extend(&held.scalars);
        notes.shape = held.shape.or(notes.shape);
        if (held.transposed || held.identity.is_some()) && (notes.dual || notes.identity.is_some()) {
            return Err(changes_code(if held.transposed { "transpose" } else { "a join" }, line));
        }
        notes.identity = notes.identity.or(held.identity);
        notes.transposed ^= held.transposed;
        notes.dual ^= held.dual;
        Ok(())
    }
}

/// Whether each line of `text` is a whole row, as in MATLAB, and not a part of one list.
fn is_table(text: &str) -> bool {
    text.lines()
        .filter(|line| !is_blank(line))
        .all(|line| !line.trim().ends_with(',') && !line.trim().starts_with(','))
}
