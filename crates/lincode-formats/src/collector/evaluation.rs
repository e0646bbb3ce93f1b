//! From the latest matrix to its code.

use lincode_core::Code;

use super::{Asked, Collector, State};
use crate::error::{Result, quote};
use crate::matrix::{Evaluated, SYSTEM};
use crate::meaning;
use crate::prose::{self, Force, Stated};
use crate::script::Output;

const ANSWER: &str = "is this answer a code? If so, give it without its command; if not, remove it";

impl Collector {
    /// Evaluates the latest matrix.
    pub fn flush(&mut self) -> Result<()> {
        if std::mem::take(&mut self.state) == State::Empty {
            return Ok(());
        }
        let line = self.matrix.line();
        let evaluated = self
            .evaluate(line)
            .map_err(|fault| if self.matrix.is_system() { fault!(line, "{SYSTEM}") } else { fault });
        let Some(Evaluated { code, checks, doubts }) = evaluated? else { return Ok(()) };
        doubts.into_iter().for_each(|doubt| self.warn(line, doubt));
        match self.matrix.notes.name.as_deref() {
            Some(name) if checks.is_none() && prose::names_checks(name) => self.warn(
                line,
                "the matrix is named like a parity-check matrix, but is read as a generator matrix; see --parity-check",
            ),
            Some("G") if self.given.parity_check => self.warn(line, "the matrix is called G, but is read as a parity-check matrix"),
            _ => {}
        }
        let bare =
            self.matrix.notes.size.is_none() && !self.matrix.notes.algebraic && self.matrix.row_count() > 0;
        if bare && self.continues_latest(&code) {
            self.warn(line, "this is read as a new code, though it looks like the rest of the matrix above");
        }
        if self.label.take().is_none() {
            self.release();
        }
        (self.count, self.checks) = (self.count + 1, checks);
        self.push_step(code, line)
    }

    /// The code of the latest matrix, unless that is a printed answer, or shows an earlier code again.
    fn evaluate(&mut self, line: usize) -> Result<Option<Evaluated>> {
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
            notes
                .stated
                .extend(self.stated.iter().map(|stated| Stated { force: Force::Doubtful, ..stated.clone() }));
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
            notes.field = notes.field.or(self.steps.last().map(Code::field));
        }
        let is_lone =
            self.matrix.row_count() == 1 || self.matrix.first_row().is_some_and(|row| row.len() == 1);
        if is_answer && is_lone {
            return Ok(None);
        }
        ensure!(!(may_answer && is_lone && unannounced), line, "{ANSWER}");
        let field = self.field(line)?;
        let root = meaning::root(&self.matrix.notes, &self.given, field, line)?
            .or(earlier.as_ref().map(|earlier| earlier.1));
        if root.is_none() && field.degree() > 1 && !self.assumed.contains(&field) {
            self.assumed.push(field);
        }
        if let Some(line) = self.exponents.filter(|_| field.q() > 2 && !self.given.exponents) {
            let by_numbers = self.matrix.is_all_numbers() && !self.matrix.notes.from_script;
            ensure!(
                !by_numbers,
                line,
                "if the entries are exponents, with -1 for zero, give --exponents; or write 0, 1, w, w^2"
            );
        }
        let evaluated = self.matrix.evaluate(field, root, &self.given)?;
        if is_answer {
            let again = self.steps.last().is_some_and(|latest| latest.echelon() == evaluated.code.echelon());
            return if again { Ok(None) } else { Err(fault!(line, "{ANSWER}")) };
        }
        self.asked.take_if(|asked| may_answer && *asked == Asked::Earlier);
        if let Some((.., code)) = earlier {
            return match code.is_some_and(|code| code.echelon() == evaluated.code.echelon()) {
                true => Ok(None),
                false => Err(fault!(line, "this should show the code above again, but is another")),
            };
        }
        if self.matrix.notes.kept {
            let code = self.in_session.then(|| evaluated.code.clone());
            self.kept.insert(number, (field, root.unwrap_or(field.primitive()), code));
        }
        Ok(Some(evaluated))
    }

    /// Whether a stray blank line may have cut `code` off the code before: a file starts with two single
    /// rows, or the staircase of an echelon form goes on.
    fn continues_latest(&self, code: &Code) -> bool {
        let Some(latest) =
            self.steps.last().filter(|latest| (latest.field(), latest.n()) == (code.field(), code.n()))
        else {
            return false;
        };
        let lead = |row: &[u8]| row.iter().position(|&a| a != 0);
        let steps_down = || latest.rows().chain(code.rows()).map(lead).is_sorted_by(|a, b| a < b);
        match (latest.k(), code.k()) {
            (0, _) | (_, 0) => false,
            (1, 1) => self.count == 1,
            _ => steps_down(),
        }
    }
}
