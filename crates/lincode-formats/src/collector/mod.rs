//! Turns matrices into codes, once nothing that follows can change them.

mod context;
mod evaluation;
mod steps;

use std::collections::{HashMap, HashSet, VecDeque};

use lincode_core::{Code, Field};

use crate::error::Result;
use crate::heading::{Heading, Size};
use crate::matrix::Matrix;
use crate::modulus::Stated;
use crate::notes::{Asked, Binding, Notes, Output};
use crate::prose::TitleField;
use crate::{Definition, Options, Polynomial, ReadError, Record};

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
    /// The refusal of codes that the text has called additive or put over a ring, and the size of that ring.
    nonlinear: Option<(ReadError, usize)>,
    /// The line that calls the entries exponents.
    exponents: Option<usize>,
    /// The text has used that very word, which is enough for an alist.
    pub calls_entries_exponents: bool,
    /// The field that a title or comment last named.
    pub titled: Option<TitleField>,
    /// A matrix has begun since the last declaration of a field.
    declaration_used: bool,
    /// A script without prompts has asked about a matrix, so its answer may follow.
    pub asked: Option<Asked>,
    /// The name of the P in a line such as `G = [I | P]`.
    part: Option<String>,
    /// What a script has bound names to.
    pub names: HashMap<String, Binding>,
    /// The number of the latest matrix, and the last number given to anything.
    pub number: usize,
    numbers: usize,
    /// The matrices that a script may refer to: the field and root, and in a session the code.
    kept: HashMap<usize, (Field, u8, Option<Code>)>,
    /// A prompt has been seen, so printed matrices may follow.
    pub in_session: bool,
    /// What the last command of a session prints, and the heading that was printed for it earlier.
    pub output: Option<Output>,
    pub recalled: (Option<Size>, Option<Field>),
    /// The file holds an alist, so a line of two small numbers may open another.
    pub after_alist: bool,
    /// What has been said about the matrix to come.
    pub upcoming: Notes,
    /// The latest matrix; a later line may still name its field.
    pub matrix: Matrix,
    state: State,
    /// The latest code, last, after those that it was made from; a later step may still replace it.
    steps: Vec<Record>,
    /// The line of a label such as `[2]:` whose code has not come yet.
    label: Option<usize>,
    /// One of the steps is known only up to the choice of a root of unity.
    unknown_root: bool,
    pub ready: VecDeque<(Definition, usize)>,
    /// How many matrices have become codes.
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

    /// The first row of the open matrix.
    pub fn open_row(&self) -> Option<&str> {
        self.matrix.first_row().filter(|_| self.is_open())
    }

    /// Whether the open matrix has fewer rows than its heading announces.
    pub fn lacks_rows(&self) -> bool {
        let (notes, rows) = (&self.matrix.notes, self.matrix.row_count());
        let checks = self.given.parity_check && !notes.qext
            || matches!(notes.output, Some(Output::Matrix { checks: true, .. }));
        let wanted = |size: Size| match (self.given.transpose || notes.transposed, checks) {
            (true, _) => size.n,
            (_, true) => size.k.min(size.n.saturating_sub(size.k)),
            _ => size.k,
        };
        let in_block = notes.blocks.last().map(|block| rows == block.first_row);
        self.is_open() && in_block.unwrap_or(notes.size.is_some_and(|size| rows < wanted(size)))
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
        (notes.titled, notes.asked, self.declaration_used) = (self.titled, self.asked, true);
        self.asked = self.asked.map(|_| Asked::Earlier);
        let (size, field) = std::mem::take(&mut self.recalled);
        (notes.size, notes.field) = (notes.size.or(size), notes.field.or(field));
        Ok(&mut self.matrix)
    }

    /// Adds a row to the latest matrix. Its names mean what they mean now, unless an algebra system printed it.
    pub fn push(&mut self, row: &str, line: usize) -> Result<()> {
        if !self.names.is_empty() && self.output.is_none() {
            for word in row.split(|c: char| !c.is_alphanumeric() && c != '_') {
                if let Some((name, &binding)) =
                    self.names.get_key_value(word.trim_start_matches(char::is_numeric))
                {
                    self.matrix.notes.names.entry(name.clone()).or_insert(binding);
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
        self.has_rows() && self.number == number
    }

    pub fn was_read_over(&self, number: usize, field: Field, polynomial: &Polynomial) -> bool {
        self.kept.get(&number).is_some_and(|kept| {
            kept.0 == field && (field.degree() == 1 || polynomial.root(field) == Ok(kept.1))
        })
    }

    pub fn close(&mut self) {
        if self.is_open() {
            self.state = State::Closed;
        }
    }

    pub fn announce(&mut self, heading: Heading) -> Result<()> {
        self.flush()?;
        let Size { n, k, .. } = heading.size;
        if let Some(size) = self.upcoming.size.filter(|old| (old.n, old.k) != (n, k)) {
            self.warn(size.line, "a code is announced, but no matrix follows");
        }
        let notes = &mut self.upcoming;
        (notes.size, notes.qext) = (Some(heading.size), heading.qext);
        notes.field = heading.field.or(notes.field);
        if heading.qext || k == 0 {
            self.begin()?;
        }
        Ok(())
    }

    pub fn finish(&mut self) -> Result<()> {
        if std::mem::take(&mut self.stated_since) {
            self.check_assumed(&self.stated)?;
            self.matrix.notes.stated.append(&mut self.stated);
        }
        // What is said after the last matrix can only be about that matrix.
        let notes = &mut self.matrix.notes;
        notes.titled = notes.titled.or(self.titled);
        notes.identity_mention = notes.identity_mention.or(self.upcoming.identity_mention);
        self.flush()?;
        self.check_label()?;
        let answers = self.in_session || self.asked == Some(Asked::Matrix);
        if let Some(size) = self.upcoming.size.filter(|_| !answers || self.count == 0) {
            bail!(size.line, "a code is announced, but no matrix follows");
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
