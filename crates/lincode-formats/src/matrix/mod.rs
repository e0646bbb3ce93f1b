//! The text of one matrix, kept until its field is known.

mod entries;
mod span;

use lincode_core::{Field, SparseMatrix};

use crate::entry::subfield_generator;
use crate::error::Result;
use crate::heading::agree;
use crate::nonlinear::prime_field;
use crate::notes::{Binding, Notes};
use crate::row::has_symbols;
use crate::text::check_size;
use crate::words::order;

pub(crate) const SYSTEM: &str = "this is a system of equations for solvediophant, not a generator matrix";

#[derive(Default)]
pub(crate) struct Matrix {
    pub notes: Notes,
    text: String,
    /// Where each row ends in `text`, and its line.
    rows: Vec<(usize, usize)>,
    entries: Vec<u8>,
    /// The matrix and its line, if it was given without text.
    given: Option<(SparseMatrix, usize)>,
    /// The white space or delimiters before the first row.
    indent: String,
    /// A row is indented by other spaces than the first.
    ragged: bool,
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
        // PARI writes an element of a prime field as `Mod(1, 2)`.
        let modular = regex!(r"Mod\( *(-?\d+) *, *(\d+) *\)");
        if row.contains('M') && modular.is_match(row) {
            for found in modular.captures_iter(row) {
                let field = prime_field(found[2].parse().unwrap_or(usize::MAX), line)?;
                agree(&mut self.notes.field, field, line)?;
            }
            self.text.push_str(modular.replace_all(row, "$1").trim_ascii());
        } else {
            self.text.push_str(row.trim_ascii());
        }
        self.rows.push((self.text.len(), line));
        self.text.push('\n');
        check_size(&self.text, self.line())
    }

    pub fn clear(&mut self) {
        self.notes = Notes::default();
        self.text.clear();
        self.rows.clear();
        self.entries.clear();
        (self.given, self.indent, self.ragged) = (None, String::new(), false);
    }

    /// Takes the entries of a sparse format, which are field elements already.
    pub fn set_entries(&mut self, matrix: SparseMatrix, line: usize) {
        self.given = Some((matrix, line));
    }

    /// Refuses a row that starts with other empty cells than the first row does.
    pub fn align(&mut self, indent: &str, row: &str, line: usize) -> Result<()> {
        if self.rows.is_empty() {
            indent.clone_into(&mut self.indent);
        }
        if self.indent == indent {
            return Ok(());
        }
        let first = &self.indent;
        let cells = |indent: &str| {
            indent.chars().filter(|&c| c != ' ' && c != '"' && (c != '\t' || row.trim().contains(c))).count()
        };
        if cells(first) != cells(indent) {
            bail!(line, "this row or the first starts with an empty cell; write 0 there");
        }
        self.ragged |= first.len().abs_diff(indent.len()) > 1;
        Ok(())
    }

    pub fn has_symbols(&self) -> bool {
        has_symbols(&self.text)
    }

    /// Whether it has rows of numbers, and nothing in the file says which elements they stand for.
    pub fn is_all_numbers(&self) -> bool {
        !self.rows.is_empty() && !self.notes.algebraic && !self.notes.qext && !self.has_symbols()
    }

    /// Whether a script has made the entries elements of a field, and not integers.
    pub fn is_over_a_field(&self) -> bool {
        self.notes.field.is_some() || !self.notes.scalars.is_empty() || self.text.contains("Z(")
    }

    pub fn first_row(&self) -> Option<&str> {
        self.text.lines().next()
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// The line of the first row, or else of the heading.
    pub fn line(&self) -> usize {
        let row = self.rows.first().map(|row| row.1).or(self.given.as_ref().map(|given| given.1));
        let block = self.notes.blocks.first().map(|block| block.line);
        row.or(block).or(self.notes.size.map(|size| size.line)).unwrap_or(1)
    }

    /// The least field that holds every `Z(q)`, if there is such an entry.
    pub fn least_gap_field(&self) -> Option<Field> {
        let named = self.notes.names.values().filter_map(|binding| match binding {
            Binding::Element(field, _) => Some(field.q()),
            _ => None,
        });
        let orders = gap_orders(&self.text).chain(self.notes.scalars.clone()).chain(self.notes.symbol);
        let orders: Vec<usize> = orders.chain(named).collect();
        let p = Field::new(*orders.first()?).ok()?.p();
        let mut fields = (1..).map_while(|degree| Field::new(p.pow(degree)).ok());
        fields.find(|&field| orders.iter().all(|&q| subfield_generator(field, q).is_some()))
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
}
