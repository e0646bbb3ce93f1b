//! From the latest matrix to its code.

use lincode_core::Code;

use super::{Collector, State};
use crate::error::{Result, quote};
use crate::matrix::SYSTEM;
use crate::modulus::{Certainty, Stated};
use crate::notes::{Asked, Output};
use crate::{Definition, Record, notes, prose};

const ANSWER: &str = "is this answer a code? If so, give it without its command; if not, remove it";

impl Collector {
    /// Evaluates the latest matrix.
    pub fn flush(&mut self) -> Result<()> {
        if std::mem::take(&mut self.state) == State::Empty {
            return Ok(());
        }
        let line = self.matrix.line();
        let definition = self.evaluate(line);
        ensure!(definition.is_ok() || !self.matrix.is_system(), line, "{SYSTEM}");
        let Some(definition) = definition? else { return Ok(()) };
        for warning in std::mem::take(&mut self.matrix.notes.warnings) {
            self.warn(line, warning);
        }
        let Definition::Code(code) = definition else {
            self.push_checks(definition, line);
            return Ok(());
        };
        let notes = &self.matrix.notes;
        let is_bare = notes.size.is_none() && !notes.algebraic && self.matrix.row_count() > 0;
        if is_bare && self.continues_latest(&code) {
            self.warn(line, "this is read as a new code, though it looks like the rest of the matrix above");
        }
        self.push_code(Record { code, line })
    }

    /// The code of the latest matrix, unless that is a printed answer, or shows an earlier code again.
    fn evaluate(&mut self, line: usize) -> Result<Option<Definition>> {
        let has_rows = self.matrix.row_count() > 0;
        let notes = &mut self.matrix.notes;
        notes.asked = notes.asked.filter(|_| has_rows && !notes.qext);
        let (mut number, mut earlier) = (self.number, None);
        if let Some(Output::Matrix { of, checks }) = notes.output {
            (number, earlier, notes.kept, notes.dual) = (of, self.kept.get(&of).cloned(), true, checks);
            notes.field = notes.field.or(earlier.as_ref().map(|earlier| earlier.0));
        }
        if self.stated_since && notes.stated.is_empty() {
            // Between two matrices, a first polynomial may be meant for either.
            let doubtful = |stated: &Stated| Stated { certainty: Certainty::Doubtful, ..stated.clone() };
            notes.stated.extend(self.stated.iter().map(doubtful));
        }
        if let Some(name) = notes.name.as_ref().filter(|&name| self.part.as_ref() == Some(name)) {
            bail!(line, "{} is only a part of the generator matrix; write that out", quote(name));
        }
        let is_whole =
            |name: &str| name.starts_with('G') && !name.starts_with("Ge") || prose::names_checks(name);
        notes.identity_mention.take_if(|_| notes.name.as_deref().is_some_and(is_whole));
        let is_answer = matches!(notes.asked, Some(Asked::Matrix | Asked::Question));
        let may_answer =
            notes.asked.is_some() && !notes.from_script || matches!(notes.output, Some(Output::Unknown(_)));
        let unannounced = notes.size.is_none();
        if is_answer {
            notes.field = notes.field.or(self.steps.last().map(|step| step.code.field()));
        }
        let is_lone =
            self.matrix.row_count() == 1 || self.matrix.first_row().is_some_and(|row| row.len() == 1);
        if is_answer && is_lone {
            return Ok(None);
        }
        ensure!(!(may_answer && is_lone && unannounced), line, "{ANSWER}");
        let field = self.field(line)?;
        let root = notes::root(&self.matrix.notes, &self.given, field, line)?
            .or(earlier.as_ref().map(|earlier| earlier.1));
        if root.is_none() && field.degree() > 1 && !self.assumed.contains(&field) {
            self.assumed.push(field);
        }
        let may_hold_exponents = field.q() > 2 && !self.given.exponents && !self.matrix.notes.from_script;
        if let Some(line) = self.exponents.filter(|_| may_hold_exponents && self.matrix.is_all_numbers()) {
            bail!(line, "for exponents, with -1 for zero, give --exponents; or write 0, 1, w, w^2");
        }
        let definition = self.matrix.evaluate(field, root, &self.given)?;
        let is_same = |other: &Code| definition.code().is_ok_and(|code| code.echelon() == other.echelon());
        if is_answer {
            ensure!(self.steps.last().is_some_and(|step| is_same(&step.code)), line, "{ANSWER}");
            return Ok(None);
        }
        self.asked.take_if(|asked| may_answer && *asked == Asked::Earlier);
        if let Some((.., earlier)) = &earlier {
            ensure!(earlier.iter().any(is_same), line, "this differs from the code that it should show");
            return Ok(None);
        }
        if self.matrix.notes.kept {
            let copy = definition.code().ok().filter(|_| self.in_session).cloned();
            self.kept.insert(number, (field, root.unwrap_or(field.primitive()), copy));
        }
        Ok(Some(definition))
    }

    /// Whether a stray blank line may have cut `code` off the code before: a file starts with two single
    /// rows, or the rows of both together are in echelon form.
    fn continues_latest(&self, code: &Code) -> bool {
        let is_alike = |latest: &&Code| (latest.field(), latest.n()) == (code.field(), code.n());
        let Some(latest) = self.steps.last().map(|step| &step.code).filter(is_alike) else { return false };
        let lead = |row: &[u8]| row.iter().position(|&a| a != 0);
        let is_echelon = || latest.rows().chain(code.rows()).map(lead).is_sorted_by(|a, b| a < b);
        match (latest.k(), code.k()) {
            (0, _) | (_, 0) => false,
            (1, 1) => self.count == 1,
            _ => is_echelon(),
        }
    }
}
