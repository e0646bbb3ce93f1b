//! What declarations, titles and comments say about the matrices near them.

use lincode_core::Field;

use super::{Collector, State};
use crate::error::Result;
use crate::prose::{self, Force, Stated, Titled, has_any};
use crate::{Polynomial, heading, identity, meaning};

impl Collector {
    /// The field of the matrix to come, as far as it is known.
    pub fn expected_field(&self) -> Option<Field> {
        self.stated_field().or_else(|| self.titled?.field())
    }

    /// The order of [`Collector::expected_field`], or 0.
    pub fn expected_order(&self) -> usize {
        self.expected_field().map_or(0, Field::q)
    }

    /// The field of the matrix to come, if more than a title gives it.
    pub fn stated_field(&self) -> Option<Field> {
        self.upcoming.field.or(self.declared.as_ref().map(|declared| declared.0)).or(self.given.field)
    }

    pub fn declare(&mut self, field: Field, polynomial: Option<Polynomial>) {
        (self.declared, self.declaration_used) = (Some((field, polynomial)), false);
        // In `M := ...; F := GF(4);` the first declaration is also that of the matrix before it.
        let notes = &mut self.matrix.notes;
        if notes.declared.is_none() && (notes.from_script || notes.titled.and_then(Titled::field).is_none()) {
            notes.declared = self.declared.clone();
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
        self.calls_entries_exponents |= has_any(text, &["exponents"]) && !has_any(text, &["not ", "no "]);
        if let Some(titled) = prose::titled(text, line) {
            self.take_titled(titled);
        }
        if let Some((size, _)) = text.contains('[').then(|| heading::size(text, line)).flatten() {
            self.upcoming.mentioned_size = Some(size);
        }
        if let Some(part) = identity::mention(text) {
            (self.upcoming.identity_mention, self.part) = (Some(line), part.or(self.part.take()));
        }
        if !self.given.parity_check
            && has_any(text, &["check matri", "check_matri", "check-matri"])
            && !self.in_session
        {
            self.warn(line, "a check matrix is mentioned; without --parity-check, matrices are read as generator matrices");
        }
        if !self.given.transpose && has_any(text, &["transpose"]) {
            self.warn(line, "a transpose is mentioned, but the rows are read as they stand; see --transpose");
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

    /// Takes the field of a title. It holds until the next one, and ends a declaration that was for earlier matrices.
    fn take_titled(&mut self, mut titled: Titled) {
        // A title may run over several lines.
        if let Some(above) = self.titled.filter(|above| above.line + 1 == titled.line) {
            titled.sure &=
                above.q == titled.q || !above.sure || self.matrix.line() >= above.line && self.has_begun();
        }
        if titled.sure && self.declaration_used && self.given.field.is_none() {
            self.declared.take_if(|declared| declared.0.q() != titled.q);
        }
        self.titled = Some(titled);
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
        // Symbols among the entries leave no doubt that the field of the title is meant.
        let by_symbols = |titled: Titled| Field::new(titled.q).ok().filter(|_| self.matrix.has_symbols());
        let titled = notes.titled.and_then(|titled| titled.field().or_else(|| by_symbols(titled)));
        meaning::check_linear(self.foreign, named.or(self.given.field).or(titled))?;
        // A field in prose may be any, unless it comes with its polynomial.
        let defined = |stated: &Stated| {
            Field::new(stated.q?)
                .ok()
                .filter(|&field| stated.force != Force::Doubtful && stated.polynomial.root(field).is_ok())
        };
        let named =
            named.or_else(|| notes.stated.iter().filter(|_| self.given.field.is_none()).find_map(defined));
        let mentioned = notes.titled.or(self.titled);
        if named.is_none()
            && self.given.field.zip(mentioned).is_some_and(|(given, titled)| given.q() != titled.q)
        {
            self.warn(line, "the text speaks of another field than that of -q");
        }
        match (named, self.given.field) {
            (Some(named), Some(given)) if named != given => Err(fault!(
                line,
                "the file says {named:?}, but -q says {given:?}; correct -q or leave it out"
            )),
            (Some(field), _) | (_, Some(field)) => Ok(field),
            (None, None) => match (self.matrix.least_gap_field(), titled, mentioned) {
                (Some(least), ..) if Some(least) != titled => {
                    self.warn(
                        line,
                        "the field is taken to be the least that holds every Z(q); -q gives another",
                    );
                    Ok(least)
                }
                (_, Some(field), _) => Ok(field),
                (.., Some(Titled { line: title, .. })) => Err(fault!(
                    line,
                    "line {title} leaves the field of this matrix in doubt; give it, as in -q 2"
                )),
                _ => Err(fault!(line, "the file does not name the field; give it, as in -q 2")),
            },
        }
    }
}
