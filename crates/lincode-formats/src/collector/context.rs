//! What declarations, titles and comments say about the matrices near them.

use lincode_core::Field;

use super::{Collector, State};
use crate::error::{Result, fault};
use crate::prose::{self, Force, Stated};
use crate::{Polynomial, meaning};

impl Collector {
    /// The field of the matrix to come, as far as it is known.
    pub fn expected_field(&self) -> Option<Field> {
        self.upcoming.field.or(self.declared.as_ref().map(|declared| declared.0)).or(self.given.field)
    }

    pub fn declare(&mut self, field: Field, polynomial: Option<Polynomial>) {
        self.declared = Some((field, polynomial));
        // In `M := ...; F := GF(4);` the first declaration is also that of the matrix before it.
        if self.matrix.notes.declared.is_none() {
            self.matrix.notes.declared = self.declared.clone();
        }
    }

    /// Takes from a title or comment all that bears on the matrices.
    pub fn take_prose(&mut self, text: &str, line: usize) -> Result<()> {
        if !text.contains(char::is_alphabetic) {
            return Ok(());
        }
        if let Some(foreign) = prose::foreign(text) {
            // What is said after a matrix may be the title of the next, so it holds from here to the end.
            self.foreign = Some((foreign, line));
        }
        self.exponents = self.exponents.or(prose::speaks_of_exponents(text).then_some(line));
        self.mentioned = prose::mentioned_order(text).or(self.mentioned);
        if let Some(found) = regex!(r"[\[(] *I\w*(?:\{[^}]*\})? *(?:[|:,]|\\mid) *-?([A-Z])").captures(text) {
            self.part = Some(found[1].into());
        }
        if !self.given.parity_check && regex!(r"(?i)check[ _-]matri").is_match(text) && !self.in_session {
            self.warn(line, "a check matrix is mentioned; without --parity-check, matrices are read as generator matrices");
        }
        if regex!(r"(?i)\btransposed?\b").is_match(text) {
            self.warn(line, "a transpose is mentioned, but the rows are read as they stand");
        }
        let stated = prose::polynomials(text, line);
        if stated.is_empty() {
        } else if self.state != State::Empty && regex!(r"(?i)^\W*(?:where|with|here)\b").is_match(text) {
            self.check_assumed(&stated)?;
            (self.matrix.notes.stated, self.stated) = (stated.clone(), stated);
        } else if std::mem::replace(&mut self.stated_since, true) && self.stated.len() < 64 {
            self.stated.extend(stated);
        } else {
            self.stated = stated;
        }
        Ok(())
    }

    /// Refuses a polynomial that comes too late for matrices that were read by Conway's.
    pub(super) fn check_assumed(&self, stated: &[Stated]) -> Result<()> {
        let differs = |stated: &&Stated| {
            self.assumed
                .iter()
                .any(|&field| stated.polynomial.root(field).is_ok_and(|root| root != field.primitive()))
        };
        match stated.iter().find(differs) {
            Some(late) => Err(fault!(
                late.line,
                "does this polynomial hold for all matrices above? Put it before them, or give --polynomial"
            )),
            None => Ok(()),
        }
    }

    pub fn field(&mut self, line: usize) -> Result<Field> {
        let notes = &self.matrix.notes;
        let named = notes.field.or(notes.declared.as_ref().map(|declared| declared.0));
        let named = named
            .or_else(|| notes.polynomial.as_ref().filter(|_| self.given.field.is_none())?.conway_field());
        meaning::check_linear(self.foreign, named.or(self.given.field))?;
        // A field in prose may be any, unless it comes with its polynomial.
        let defined = |stated: &Stated| {
            Field::new(stated.q?)
                .ok()
                .filter(|&field| stated.force != Force::Doubtful && stated.polynomial.root(field).is_ok())
        };
        let named =
            named.or_else(|| notes.stated.iter().filter(|_| self.given.field.is_none()).find_map(defined));
        if named.is_none() && self.given.field.zip(self.mentioned).is_some_and(|(given, q)| given.q() != q) {
            self.warn(line, "the text speaks of another field than that of -q");
        }
        match (named, self.given.field) {
            (Some(named), Some(given)) if named != given => Err(fault!(
                line,
                "the file says {named:?}, but -q says {given:?}; correct -q or leave it out"
            )),
            (Some(field), _) | (_, Some(field)) => Ok(field),
            (None, None) => {
                let field = self.matrix.least_gap_field();
                let field = field
                    .ok_or_else(|| fault!(line, "the file does not name the field; give it, as in -q 2"))?;
                self.warn(line, "the field is taken to be the least that holds every Z(q); -q gives another");
                Ok(field)
            }
        }
    }
}
