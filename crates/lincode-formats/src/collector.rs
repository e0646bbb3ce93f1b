//! Turns matrices into codes, once nothing that follows can change them.

use std::collections::{HashSet, VecDeque};

use lincode_core::{Code, Field};

use crate::error::{Result, fault};
use crate::heading::{Heading, Size};
use crate::matrix::{Matrix, Notes, SYSTEM};
use crate::{Options, Record, construction};

/// The most steps in one construction.
const MAX_STEPS: usize = 256;

#[derive(Default)]
pub(crate) struct Collector {
    pub file: String,
    given: Options,
    /// The field of a declaration such as `F := GF(4)`, which holds until the next one.
    declared: Option<Field>,
    /// What has been said about the matrix to come.
    pub upcoming: Notes,
    /// The latest matrix; a later line may still name its field.
    pub matrix: Matrix,
    state: State,
    /// The latest code, last, after those that it was made from; a later step may still replace it.
    steps: Vec<Code>,
    steps_line: usize,
    /// The line of a label such as `[2]:` whose code has not come yet.
    label: Option<usize>,
    pub ready: VecDeque<Record>,
    pub count: usize,
    warned: HashSet<&'static str>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Empty,
    /// Further rows belong to the matrix.
    Open,
    Closed,
}

impl Collector {
    pub fn new(file: String, given: Options) -> Self {
        Collector { file, given, ..Collector::default() }
    }

    pub fn is_open(&self) -> bool {
        self.state == State::Open
    }

    /// Whether the open matrix has fewer rows than its heading announces.
    pub fn lacks_rows(&self) -> bool {
        self.is_open() && self.matrix.notes.size.is_some_and(|size| self.matrix.row_count() < size.k)
    }

    /// The field of the matrix to come, as far as it is known.
    pub fn expected_field(&self) -> Option<Field> {
        self.upcoming.field.or(self.declared).or(self.given.field)
    }

    /// Starts the next matrix.
    pub fn begin(&mut self) -> Result<&mut Matrix> {
        self.flush()?;
        self.matrix.clear();
        self.matrix.notes = std::mem::take(&mut self.upcoming);
        self.state = State::Open;
        Ok(&mut self.matrix)
    }

    pub fn close(&mut self) {
        if self.is_open() {
            self.state = State::Closed;
        }
    }

    pub fn declare(&mut self, field: Field) -> Result<()> {
        // In `M := ...; F := GF(4); Code(M, F)` the declaration is that of the matrix before it.
        if self.declared.is_some() {
            self.flush()?;
        }
        self.declared = Some(field);
        Ok(())
    }

    /// For `GeneratorMatCode(M, GF(4))` after `M := ...`.
    pub fn name_field_afterwards(&mut self, field: Field) {
        if self.state != State::Empty {
            (self.matrix.notes.field, self.matrix.notes.algebraic) = (Some(field), true);
        }
    }

    pub fn announce(&mut self, heading: Heading) -> Result<()> {
        self.flush()?;
        if let Some(size) =
            self.upcoming.size.filter(|old| (old.n, old.k) != (heading.size.n, heading.size.k))
        {
            self.warn(size.line, "a code is announced, but no matrix follows");
        }
        let notes = &mut self.upcoming;
        (notes.size, notes.qext) = (Some(heading.size), heading.qext);
        notes.field = heading.field.or(notes.field);
        if heading.qext || heading.size.k == 0 {
            self.begin()?;
        }
        Ok(())
    }

    /// Takes the label `[number]:` of a step.
    pub fn label(&mut self, number: usize, line: usize) -> Result<()> {
        self.flush()?;
        self.check_label()?;
        if number <= 1 {
            self.release();
        } else if number != self.steps.len() + 1 {
            return Err(fault!(line, "step [{}] is missing before this one", number - 1));
        }
        (self.label, self.upcoming.size) = (Some(line), None);
        Ok(())
    }

    pub fn step(&mut self, text: &str, line: usize) -> Result<()> {
        self.flush()?;
        let code = construction::apply(text, &self.steps, line)?;
        let size = std::mem::take(&mut self.upcoming).size;
        if let Some(Size { n, k, line }) = size.filter(|size| (size.n, size.k) != (code.n(), code.k())) {
            return Err(fault!(
                line,
                "[{n},{k}] is announced, but the step gives [{},{}]",
                code.n(),
                code.k()
            ));
        }
        self.label = None;
        self.push_step(code, line)
    }

    fn push_step(&mut self, code: Code, line: usize) -> Result<()> {
        if self.steps.len() == MAX_STEPS {
            return Err(fault!(line, "the construction is past the limit of {MAX_STEPS} steps"));
        }
        self.steps.push(code);
        self.steps_line = line;
        Ok(())
    }

    fn check_label(&self) -> Result<()> {
        self.label.map_or(Ok(()), |line| Err(construction::unknown_step("this step", line)))
    }

    /// Evaluates the latest matrix.
    pub fn flush(&mut self) -> Result<()> {
        if std::mem::take(&mut self.state) == State::Empty {
            return Ok(());
        }
        let line = self.matrix.line();
        self.matrix.notes.dual |= self.given.parity_check;
        if let Some(polynomial) = &self.given.polynomial {
            self.matrix.notes.generator = crate::matrix::Generator::Root(polynomial.clone());
        }
        let evaluated = self.field(line).and_then(|field| self.matrix.evaluate(field));
        let (code, dependent) = evaluated
            .map_err(|fault| if self.matrix.is_system() { fault!(line, "{SYSTEM}") } else { fault })?;
        if dependent > 0 {
            self.warn(line, "rows that depend on earlier ones are dropped");
        }
        let bare = self.matrix.notes.size.is_none() && !self.matrix.notes.algebraic;
        if bare && self.continues_latest(&code) {
            self.warn(line, "this is read as a new code, though it looks like the rest of the matrix above");
        }
        if self.label.take().is_none() {
            self.release();
        }
        self.count += 1;
        self.push_step(code, line)
    }

    /// Whether a stray blank line may have cut `code` off the code before: a file starts with two single
    /// rows, or the staircase of an echelon form goes on.
    fn continues_latest(&self, code: &Code) -> bool {
        let Some(latest) = self.steps.last().filter(|latest| latest.n() == code.n()) else { return false };
        let lead = |row: &[u8]| row.iter().position(|&a| a != 0);
        let steps_down = || latest.rows().chain(code.rows()).map(lead).is_sorted_by(|a, b| a < b);
        match (latest.k(), code.k()) {
            (0, _) | (_, 0) => false,
            (1, 1) => self.count == 1,
            _ => steps_down(),
        }
    }

    fn field(&mut self, line: usize) -> Result<Field> {
        let named = self.matrix.notes.field.or(self.declared).or_else(|| self.matrix.field_of_root());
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

    fn release(&mut self) {
        self.ready.extend(self.steps.pop().map(|code| Record { code, line: self.steps_line }));
        self.steps.clear();
    }

    pub fn finish(&mut self) -> Result<()> {
        self.flush()?;
        self.check_label()?;
        if let Some(size) = self.upcoming.size {
            return Err(fault!(size.line, "a code is announced, but no matrix follows"));
        }
        self.release();
        Ok(())
    }

    /// Gives each warning once for a file.
    pub fn warn(&mut self, line: usize, warning: &'static str) {
        if self.warned.insert(warning) {
            tracing::warn!("{}:{line}: {warning}", self.file);
        }
    }
}
