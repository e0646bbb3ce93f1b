//! What declarations, titles and comments say about the matrices near them.

use lincode_core::Field;

use super::{Collector, State};
use crate::error::Result;
use crate::modulus::{self, Certainty, Stated};
use crate::prose::{self, TitleField};
use crate::words::has_any;
use crate::{Polynomial, heading, identity, nonlinear, notes};

impl Collector {
    /// The field of the matrix to come, as far as it is known.
    pub fn expected_field(&self) -> Option<Field> {
        self.stated_field().or_else(|| self.titled?.field())
    }

    /// The order of [`Collector::expected_field`], or 0.
    pub fn expected_order(&self) -> usize {
        self.expected_field().map_or(0, Field::q)
    }

    /// The order of [`Collector::expected_field`], or 10 so that any digit may be an entry.
    pub fn digit_bound(&self) -> usize {
        self.expected_field().map_or(10, Field::q)
    }

    /// The field of the matrix to come, if more than a title gives it.
    pub fn stated_field(&self) -> Option<Field> {
        self.upcoming.field.or(self.declared.as_ref().map(|declared| declared.0)).or(self.given.field)
    }

    pub fn declare(&mut self, field: Field, polynomial: Option<Polynomial>) {
        (self.declared, self.declaration_used) = (Some((field, polynomial)), false);
        // In `M := ...; F := GF(4);` the first declaration is also that of the matrix before it.
        let notes = &mut self.matrix.notes;
        if notes.declared.is_none()
            && (notes.from_script || notes.titled.and_then(TitleField::field).is_none())
        {
            notes.declared = self.declared.clone();
        }
    }

    /// Takes from a title or comment all that affects the matrices.
    pub fn take_prose(&mut self, text: &str, line: usize) -> Result<()> {
        if !text.contains(char::is_alphabetic) {
            return Ok(());
        }
        // What is said after a matrix may be the title of the next, so it holds from here to the end.
        self.nonlinear = nonlinear::mention(text, line).or(self.nonlinear.take());
        self.exponents = self.exponents.or(prose::speaks_of_exponents(text).then_some(line));
        self.calls_entries_exponents |= has_any(text, &["exponents"]) && !has_any(text, &["not ", "no "]);
        let titled = prose::titled(text, line);
        titled.inspect(|&titled| self.take_titled(titled));
        if let Some((size, _)) = text.contains('[').then(|| heading::size(text, line)).flatten() {
            self.upcoming.mentioned_size = Some(size);
        }
        if let Some(part) = identity::mention(text) {
            (self.upcoming.identity_mention, self.part) = (Some(line), part.or(self.part.take()));
        }
        let names_checks = has_any(text, &["check matri", "check_matri", "check-matri"]);
        if names_checks && !self.given.parity_check && !self.in_session {
            self.warn(line, "a check matrix is mentioned; without --parity-check, matrices are read as generator matrices");
        }
        if !self.given.transpose && has_any(text, &["transpose"]) {
            self.warn(line, "a transpose is mentioned, but the rows are read as they stand; see --transpose");
        }
        let stated = modulus::stated(text, titled.map(|titled| titled.q), line);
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
    fn take_titled(&mut self, mut titled: TitleField) {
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
        if let Some(late) =
            stated.iter().find(|stated| self.assumed.iter().any(|&field| stated.renumbers(field)))
        {
            bail!(
                late.line,
                "if this polynomial holds for the matrices above, put it first or give --polynomial"
            );
        }
        Ok(())
    }

    /// The field of the latest matrix, and the element that stands for x.
    pub fn field_and_root(&mut self, line: usize) -> Result<(Field, u8)> {
        let field = self.field(line)?;
        let root = notes::root(&self.matrix.notes, &self.given, field, line)?;
        Ok((field, root.unwrap_or(field.primitive())))
    }

    /// The field of the latest matrix, from the file or from the user.
    pub fn field(&mut self, line: usize) -> Result<Field> {
        let (notes, given) = (&self.matrix.notes, self.given.field);
        let named = notes.field.or(notes.declared.as_ref().map(|declared| declared.0));
        let named = named.or_else(|| notes.polynomial.as_ref().filter(|_| given.is_none())?.conway_field());
        // Symbols among the entries leave no doubt that the field of the title is meant.
        let titled = notes.titled.filter(|titled| titled.sure || self.matrix.has_symbols());
        let titled = titled.and_then(|titled| Field::new(titled.q).ok());
        let prime = named.or(given).or(titled).filter(|field| field.degree() == 1);
        let is_image = |size: usize| prime.is_some_and(|prime| size.is_multiple_of(prime.q()));
        if let Some((refusal, _)) = self.nonlinear.take_if(|(_, size)| !is_image(*size)) {
            return Err(refusal);
        }
        // A field in prose may be any, unless it comes with its polynomial.
        let defined = |stated: &Stated| {
            let field = Field::new(stated.q?).ok().filter(|_| stated.certainty != Certainty::Doubtful)?;
            stated.polynomial.root(field).is_ok().then_some(field)
        };
        let named = named.or_else(|| notes.stated.iter().filter(|_| given.is_none()).find_map(defined));
        if let Some((named, given)) = named.zip(given).filter(|(named, given)| named != given) {
            bail!(line, "the file says {named:?}, but -q says {given:?}; correct -q or leave it out");
        }
        let title = notes.titled.or(self.titled);
        if named.is_none() && given.zip(title).is_some_and(|(given, title)| given.q() != title.q) {
            self.warn(line, "the text speaks of another field than that of -q");
        }
        let least = named.or(given).is_none().then(|| self.matrix.least_gap_field()).flatten();
        if least.is_some() && least != titled {
            self.warn(line, "the field is taken to be the least that holds every Z(q); -q gives another");
        }
        let usual = Field::new(2).ok().filter(|_| self.given.binary_by_default && title.is_none());
        named.or(given).or(least).or(titled).or(usual).ok_or_else(|| match title.map(|title| title.line) {
            Some(title) => fault!(line, "line {title} leaves the field in doubt; give it, as in -q 2"),
            None => fault!(line, "the file does not name the field; give it, as in -q 2"),
        })
    }
}
