//! Turns matrices into codes, once nothing that follows can change them.

use std::collections::{HashMap, HashSet, VecDeque};

use lincode_core::{Code, Field};

use crate::entry::Meaning;
use crate::error::{Result, fault, quote};
use crate::heading::{Heading, Size};
use crate::matrix::{Evaluated, Matrix, Notes, SYSTEM};
use crate::prose::{self, Force, Foreign, Stated};
use crate::script::Output;
use crate::{Options, Polynomial, Record, construction, meaning};

/// The most steps in one construction.
const MAX_STEPS: usize = 256;

#[derive(Default)]
pub(crate) struct Collector {
    pub file: String,
    pub given: Options,
    /// The field of a declaration such as `F := GF(4)`, which holds until the next one.
    declared: Option<(Field, Option<Polynomial>)>,
    /// The polynomials that the text last stated, and whether that was after the latest matrix began.
    stated: Vec<Stated>,
    stated_since: bool,
    /// The fields that were taken to have Conway's polynomial, as nothing was said.
    assumed: Vec<Field>,
    /// The text has called the codes additive, or put them over a ring, on this line.
    foreign: Option<(Foreign, usize)>,
    /// The line that calls the entries exponents.
    exponents: Option<usize>,
    /// The order of the field that the text last spoke of.
    mentioned: Option<usize>,
    /// The name of the P in a line such as `G = [I | P]`.
    part: Option<String>,
    /// What a script has bound names to.
    pub names: HashMap<String, Meaning>,
    /// The number of the latest matrix, and the last number given to anything.
    pub number: usize,
    numbers: usize,
    /// The matrices that a script may refer to: the field and root, and in a session the code.
    kept: HashMap<usize, (Field, u8, Option<Code>)>,
    pub in_session: bool,
    /// What the last command of a session prints, and the heading that was printed for it earlier.
    pub output: Option<Output>,
    pub recalled: Option<(Option<Size>, Option<Field>)>,
    pub after_alist: bool,
    /// What has been said about the matrix to come.
    pub upcoming: Notes,
    /// The latest matrix; a later line may still name its field.
    pub matrix: Matrix,
    state: State,
    /// The latest code, last, after those that it was made from; a later step may still replace it.
    steps: Vec<Code>,
    steps_line: usize,
    /// The parity-check matrix of the latest code, if it was read from one.
    checks: Option<Vec<u8>>,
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

    /// Whether a matrix is open, or closed but not evaluated.
    pub fn has_rows(&self) -> bool {
        self.state != State::Empty
    }

    pub fn is_open(&self) -> bool {
        self.state == State::Open
    }

    /// Whether the open matrix has fewer rows than its heading announces.
    pub fn lacks_rows(&self) -> bool {
        let (notes, rows) = (&self.matrix.notes, self.matrix.row_count());
        let checks = self.given.parity_check && !notes.qext
            || matches!(notes.output, Some(Output::Matrix { checks: true, .. }));
        let wanted = |size: Size| if checks { size.k.min(size.n.saturating_sub(size.k)) } else { size.k };
        self.is_open()
            && notes
                .blocks
                .last()
                .map_or(notes.size.is_some_and(|size| rows < wanted(size)), |block| rows == block.first_row)
    }

    /// The field of the matrix to come, as far as it is known.
    pub fn expected_field(&self) -> Option<Field> {
        self.upcoming.field.or(self.declared.as_ref().map(|declared| declared.0)).or(self.given.field)
    }

    /// Starts the next matrix.
    pub fn begin(&mut self) -> Result<&mut Matrix> {
        self.flush()?;
        self.matrix.clear();
        self.matrix.notes = std::mem::take(&mut self.upcoming);
        (self.state, self.number, self.stated_since) = (State::Open, self.new_number(), false);
        let notes = &mut self.matrix.notes;
        (notes.declared, notes.stated, notes.output) =
            (self.declared.clone(), self.stated.clone(), self.output);
        if let Some((size, field)) = self.recalled.take() {
            (notes.size, notes.field) = (notes.size.or(size), notes.field.or(field));
        }
        Ok(&mut self.matrix)
    }

    /// Adds a row to the latest matrix. Its names mean what they mean now, unless an algebra system printed it.
    pub fn push(&mut self, row: &str, line: usize) -> Result<()> {
        if !self.names.is_empty() && self.output.is_none() {
            let names = &mut self.matrix.notes.names;
            for word in row
                .split(|c: char| !c.is_alphanumeric() && c != '_')
                .map(|word| word.trim_start_matches(|c: char| c.is_ascii_digit()))
            {
                if !word.is_empty()
                    && let Some(&meaning) = self.names.get(word)
                    && names.iter().all(|known| known.0 != word)
                {
                    names.push((word.into(), meaning));
                }
            }
        }
        self.matrix.push(row, line)
    }

    /// Lets rows be added to the latest matrix again, if it is still there.
    pub fn reopen(&mut self) -> bool {
        if self.state == State::Closed {
            self.state = State::Open;
        }
        self.is_open()
    }

    pub fn new_number(&mut self) -> usize {
        self.numbers += 1;
        self.numbers
    }

    pub fn has_begun(&self) -> bool {
        self.number > 0
    }

    /// Whether matrix `number` can still be changed.
    pub fn is_latest(&self, number: usize) -> bool {
        self.state != State::Empty && self.number == number
    }

    /// The number by which the latest matrix will be remembered.
    pub fn keep_latest(&mut self) -> usize {
        self.matrix.notes.kept = true;
        self.number
    }

    pub fn was_read_over(&self, number: usize, field: Field, polynomial: &Polynomial) -> bool {
        self.kept.get(&number).is_some_and(|kept| {
            kept.0 == field && (field.degree() == 1 || polynomial.root(field) == Ok(kept.1))
        })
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
    fn check_assumed(&self, stated: &[Stated]) -> Result<()> {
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

    pub fn close(&mut self) {
        if self.is_open() {
            self.state = State::Closed;
        }
    }

    pub fn declare(&mut self, field: Field, polynomial: Option<Polynomial>) {
        self.declared = Some((field, polynomial));
        // In `M := ...; F := GF(4);` the first declaration is also that of the matrix before it.
        if self.matrix.notes.declared.is_none() {
            self.matrix.notes.declared = self.declared.clone();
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
        self.checks = None;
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
        let evaluated = self
            .evaluate(line)
            .map_err(|fault| if self.matrix.is_system() { fault!(line, "{SYSTEM}") } else { fault });
        let Some(Evaluated { code, checks, dependent }) = evaluated? else { return Ok(()) };
        if dependent {
            self.warn(line, "rows that depend on earlier ones are dropped");
        }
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

    /// The code of the latest matrix, unless a session only shows an earlier one again.
    fn evaluate(&mut self, line: usize) -> Result<Option<Evaluated>> {
        let notes = &mut self.matrix.notes;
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
            return Err(fault!(
                line,
                "{} is only a part of the generator matrix; write that out",
                quote(name)
            ));
        }
        if matches!(notes.output, Some(Output::Unknown(_)))
            && notes.size.is_none()
            && self.matrix.row_count() == 1
        {
            return Err(fault!(
                line,
                "is this answer a code? If so, give it without its command; if not, remove it"
            ));
        }
        let field = self.field(line)?;
        let root = meaning::root(&self.matrix.notes, &self.given, field, line)?
            .or(earlier.as_ref().map(|earlier| earlier.1));
        if root.is_none() && field.degree() > 1 && !self.assumed.contains(&field) {
            self.assumed.push(field);
        }
        if let Some(line) = self.exponents.filter(|_| field.q() > 2 && self.matrix.is_all_numbers()) {
            return Err(fault!(
                line,
                "entries that are exponents are not read; write 0, 1, w, w^2 and so on"
            ));
        }
        let evaluated = self.matrix.evaluate(field, root, self.given.parity_check)?;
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
        let Some(latest) = self.steps.last().filter(|latest| latest.n() == code.n()) else { return false };
        let lead = |row: &[u8]| row.iter().position(|&a| a != 0);
        let steps_down = || latest.rows().chain(code.rows()).map(lead).is_sorted_by(|a, b| a < b);
        match (latest.k(), code.k()) {
            (0, _) | (_, 0) => false,
            (1, 1) => self.count == 1,
            _ => steps_down(),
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

    fn release(&mut self) {
        self.ready.extend(self.steps.pop().map(|code| Record {
            code,
            checks: self.checks.take(),
            line: self.steps_line,
        }));
        self.steps.clear();
    }

    pub fn finish(&mut self) -> Result<()> {
        if std::mem::take(&mut self.stated_since) {
            self.check_assumed(&self.stated)?;
            self.matrix.notes.stated.append(&mut self.stated);
        }
        self.flush()?;
        self.check_label()?;
        if let Some(size) = self.upcoming.size.filter(|_| !self.in_session || self.count == 0) {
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
