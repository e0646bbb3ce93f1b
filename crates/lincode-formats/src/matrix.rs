//! The text of one matrix, kept until its field is known.

use lincode_core::{Code, Field};

use crate::entry::{Evaluator, order, subfield_generator};
use crate::error::{Fault, Result, fault};
use crate::heading::Size;
use crate::row::RowReader;
use crate::text::check_size;
use crate::{MAX_COLUMNS, MAX_ENTRIES, Polynomial};

pub(crate) const SYSTEM: &str = "this is a system of equations for solvediophant, not a generator matrix";

/// What the symbol in a matrix stands for.
#[derive(Clone, Debug, Default)]
pub(crate) enum Generator {
    #[default]
    Conway,
    /// GAP's `Z(q)`, from the line `z = Z(q)`.
    Gap(usize),
    /// A root of this polynomial, from `where w:=Root(x^2 + x + 1)[1,1]`.
    Root(Polynomial),
}

impl Generator {
    fn value(&self, field: Field) -> Option<u8> {
        match self {
            Generator::Conway => Some(field.primitive()),
            Generator::Gap(q) => subfield_generator(field, *q),
            Generator::Root(polynomial) => polynomial.root(field).ok(),
        }
    }
}

fn fields() -> impl Iterator<Item = Field> {
    (2..=32).filter_map(|q| Field::new(q).ok())
}

/// What the text around a matrix says about it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notes {
    pub field: Option<Field>,
    pub generator: Generator,
    /// The code's length and dimension.
    pub size: Option<Size>,
    /// The numbers of rows and columns; the entries may then come as one list.
    pub shape: Option<(usize, usize)>,
    /// It is input to an algebra system.
    pub algebraic: bool,
    /// It is in Q-Extension's format.
    pub qext: bool,
    /// It is a check matrix.
    pub dual: bool,
    /// The orders q of the `Z(q)` that it is multiplied by.
    pub scalars: Vec<usize>,
    /// The lines of text that touch it, each with its longest run of digits.
    pub neighbours: Vec<(usize, Vec<u8>)>,
}

#[derive(Default)]
pub(crate) struct Matrix {
    pub notes: Notes,
    text: String,
    /// Where each row ends in `text`, and its line.
    rows: Vec<(usize, usize)>,
    entries: Vec<u8>,
}

/// The orders q of all `Z(q)` in `text`.
pub(crate) fn gap_orders(text: &str) -> impl Iterator<Item = usize> {
    regex!(r"\bZ\(([\d^, ]+)\)").captures_iter(text).filter_map(|found| order(&found[1]))
}

/// Turns Q-Extension's numbering of GF(9), modulo x^2 + x + 2, into ours and back: x becomes -x.
pub(crate) fn renumber_gf9(a: u8) -> u8 {
    [0, 1, 2, 6, 7, 8, 3, 4, 5][usize::from(a)]
}

impl Matrix {
    pub fn push(&mut self, row: &str, line: usize) -> Result<()> {
        self.text.push_str(row.trim_ascii());
        self.rows.push((self.text.len(), line));
        self.text.push('\n');
        check_size(&self.text, self.line())
    }

    pub fn clear(&mut self) {
        self.notes = Notes::default();
        self.text.clear();
        self.rows.clear();
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// The line of the first row, or else of the heading.
    pub fn line(&self) -> usize {
        self.rows.first().map(|row| row.1).or(self.notes.size.map(|size| size.line)).unwrap_or(1)
    }

    /// The field whose Conway polynomial the file gives.
    pub fn field_of_root(&self) -> Option<Field> {
        let Generator::Root(polynomial) = &self.notes.generator else { return None };
        polynomial.conway_field()
    }

    /// The least field that holds every `Z(q)`, if there is such an entry.
    pub fn least_gap_field(&self) -> Option<Field> {
        let mut orders: Vec<usize> = gap_orders(&self.text).chain(self.notes.scalars.clone()).collect();
        if let Generator::Gap(q) = self.notes.generator {
            orders.push(q);
        }
        orders.first()?;
        fields().find(|&field| orders.iter().all(|&q| subfield_generator(field, q).is_some()))
    }

    /// Whether the first row is solvediophant's `rows columns 1`.
    pub fn is_system(&self) -> bool {
        let mut rows = self.text.lines().map(|row| row.split_whitespace().collect::<Vec<_>>());
        match (rows.next().as_deref(), rows.next()) {
            (Some([rows, columns, "1"]), Some(equation)) => {
                rows.parse() == Ok(self.rows.len() - 1) && columns.parse() == Ok(equation.len().max(1) - 1)
            }
            _ => false,
        }
    }

    /// The code, and the number of rows that depend on others.
    pub fn evaluate(&mut self, field: Field) -> Result<(Code, usize)> {
        let (line, n) = (self.line(), self.read_rows(field)?);
        check_length(n, line)?;
        let like_a_row =
            |run: &[u8]| n >= 4 && run.len() == n && run.iter().all(|&a| usize::from(a) < field.q());
        if let Some((line, _)) = self.notes.neighbours.iter().find(|(_, run)| like_a_row(run)) {
            return Err(fault!(
                *line,
                "text and a row share this line; part them, or put '#' before the text"
            ));
        }
        if self.notes.qext && field.q() == 9 {
            self.entries.iter_mut().for_each(|a| *a = renumber_gf9(*a));
        }
        let rows = self.entries.chunks_exact(n);
        let mut code = Code::new(field, n, rows.clone()).map_err(|error| fault!(line, "{error}"))?;
        let dependent = if code.k() == 0 { 0 } else { rows.len() - code.k() };
        if let Some(size) = self.notes.size.filter(|size| size.k != rows.len() && size.k != code.k()) {
            return Err(fault!(size.line, "{} rows are announced, but {} follow", size.k, rows.len()));
        }
        if self.notes.dual {
            code = dual(&code, line)?;
        }
        Ok((code, dependent))
    }

    /// Fills `entries`, and returns the length.
    fn read_rows(&mut self, field: Field) -> Result<usize> {
        let (notes, first_line) = (&self.notes, self.line());
        let generator = notes.generator.value(field);
        let generator =
            generator.filter(|_| notes.scalars.iter().all(|&q| subfield_generator(field, q).is_some()));
        let generator = generator
            .ok_or_else(|| fault!(first_line, "the matrix is not over {field:?}; check the field"))?;
        let mut length = notes.size.map(|size| size.n);
        let mut reader = RowReader::new(Evaluator::new(field, generator, notes.algebraic), length);
        let flat = notes.shape.is_some() && self.rows.len() == 1;
        let mut start = 0;
        self.entries.clear();
        for &(end, line) in &self.rows {
            let before = self.entries.len();
            reader.read(&self.text[start..end], &mut self.entries).map_err(|cause| Fault { line, cause })?;
            let count = self.entries.len() - before;
            let n = *length.get_or_insert(count);
            if count != n && !flat {
                return Err(match notes.size {
                    Some(size) => {
                        fault!(line, "the row has {count} entries, but line {} announces {n}", size.line)
                    }
                    None => fault!(
                        line,
                        "the row has {count} entries, but that on line {first_line} has {n}; a blank line must \
                         part two codes"
                    ),
                });
            }
            check_entries(self.entries.len(), first_line)?;
            start = end + 1;
        }
        let n = length.unwrap_or(0);
        match notes.shape {
            Some((rows, columns))
                if rows.checked_mul(columns) != Some(self.entries.len()) || !flat && columns != n =>
            {
                Err(fault!(
                    first_line,
                    "the entries do not make the {rows} by {columns} matrix that is announced"
                ))
            }
            Some((_, columns)) => Ok(columns),
            None => Ok(n),
        }
    }
}

pub(crate) fn check_length(n: usize, line: usize) -> Result<()> {
    match n {
        0 => Err(fault!(line, "the matrix has no columns")),
        1..=MAX_COLUMNS => Ok(()),
        _ => Err(fault!(line, "the matrix is past the limit of {MAX_COLUMNS} columns")),
    }
}

pub(crate) fn check_entries(count: usize, line: usize) -> Result<()> {
    if count > MAX_ENTRIES {
        return Err(fault!(line, "the matrix is past the limit of {MAX_ENTRIES} entries"));
    }
    Ok(())
}

pub(crate) fn dual(code: &Code, line: usize) -> Result<Code> {
    check_entries(code.n().saturating_mul(code.n() - code.k()), line)?;
    Ok(code.dual())
}
