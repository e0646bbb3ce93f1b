//! Decides what each line is.

mod bracket;
mod footer;

use std::io::Read;
use std::path::Path;

use lincode_core::Code;

use self::footer::Footer;
use crate::collector::Collector;
use crate::error::{Result, fault, quote};
use crate::heading::{self, is_damaged_row, longest_run};
use crate::matrix::{Generator, SYSTEM, gap_orders};
use crate::row::{is_blank, is_row, split_rows};
use crate::statement::{self, Statements};
use crate::text::{Lines, split_comment, strip_prompt};
use crate::{Options, ReadError, construction, latex};

/// A code, and the line on which its matrix starts.
#[derive(Clone, Debug)]
pub struct Record {
    pub code: Code,
    pub line: usize,
}

/// The codes of a file in any known format, one at a time. It ends after the first error.
pub struct Reader {
    lines: Lines,
    line: String,
    codes: Collector,
    statements: Statements,
    before: Before,
    /// A comment stands directly above the open matrix.
    captioned: bool,
    footer: Option<Footer>,
    /// The first line that was passed over as a title.
    title: Option<usize>,
    ended: bool,
}

/// What the line before was.
enum Before {
    Comment,
    /// With its longest run of digits.
    Text(Vec<u8>),
    Other,
}

/// All codes in the file at `path`. See [`Reader::open`].
pub fn read_all(path: &Path, options: impl Into<Options>) -> std::result::Result<Vec<Code>, ReadError> {
    Reader::open(path, options)?.map(|record| Ok(record?.code)).collect()
}

impl Reader {
    /// Reads the file at `path`, or stdin for `-`.
    pub fn open(path: &Path, options: impl Into<Options>) -> std::result::Result<Self, ReadError> {
        Lines::open(path).map(|(file, lines)| Reader::from_lines(file, lines, options.into()))
    }

    /// Reads `input`, which messages call `name`.
    pub fn new(
        name: &str,
        input: impl Read + Send + 'static,
        options: impl Into<Options>,
    ) -> std::result::Result<Self, ReadError> {
        let lines = Lines::new(input).map_err(|error| fault!(1, "{error}").in_file(name))?;
        Ok(Reader::from_lines(name.into(), lines, options.into()))
    }

    fn from_lines(file: String, lines: Lines, options: Options) -> Self {
        Reader {
            lines,
            line: String::new(),
            codes: Collector::new(file, options),
            statements: Statements::default(),
            before: Before::Other,
            captioned: false,
            footer: None,
            title: None,
            ended: false,
        }
    }

    /// What messages call the file.
    pub fn name(&self) -> &str {
        &self.codes.file
    }

    fn advance(&mut self) -> Result<()> {
        let mut line = std::mem::take(&mut self.line);
        if self.lines.read(&mut line)? {
            self.take_line(&line)?;
        } else {
            self.ended = true;
            self.codes.finish()?;
            if let Some(line) = self.title.filter(|_| self.codes.count == 0) {
                return Err(fault!(line, "the file holds text, but no generator matrix in a known format"));
            }
            if self.codes.count == 0 {
                tracing::warn!("{} holds no code", self.codes.file);
            }
        }
        self.line = line;
        Ok(())
    }

    fn take_line(&mut self, line: &str) -> Result<()> {
        // Nearly all lines of a large file are digits or empty.
        if line.bytes().fold(true, |plain, byte| plain & matches!(byte, b'0'..=b'9' | b' ' | b',' | b'\t')) {
            let is_row = line.bytes().any(|byte| byte.is_ascii_digit());
            return if is_row { self.take_row(line) } else { self.take_blank() };
        }
        let number = self.lines.number;
        if let Some(rest) = line.trim_start().strip_prefix('?') {
            (self.footer, self.before) = (None, Before::Other);
            self.codes.announce(heading::qext(rest, number)?)?;
            self.close_full_qext();
            return Ok(());
        }
        let (text, comment) = split_comment(line);
        let text = strip_prompt(text);
        if let Some(field) =
            heading::declared_field(comment.filter(|_| text.is_empty()).unwrap_or(text), number)?
        {
            self.codes.flush()?;
            return self.codes.declare(field);
        }
        if is_blank(text) {
            return if comment.is_none() { self.take_blank() } else { self.take_comment() };
        }
        if let Some(rest) = text.strip_prefix("/*") {
            return self.skip_block_comment(rest);
        }
        if let Some(body) = latex::after_begin(text) {
            return latex::read(body, &mut self.lines, &mut self.codes);
        }
        if let Some(found) = regex!(r"^(.*?)where +\w+ *:= *Root\(([^(),]*)").captures(text) {
            let (_, [before, polynomial]) = found.extract();
            self.take_line(before)?;
            self.codes.matrix.notes.generator =
                Generator::Root(polynomial.parse().map_err(|cause| fault!(number, "{cause}"))?);
            self.codes.close();
            return Ok(());
        }
        let opens_formula = regex!(r"\\(?:left *|[bB]igg?l? *)?[\[(]$").is_match(text);
        if !opens_formula && statement::starts(text) {
            (self.footer, self.before) = (None, Before::Other);
            self.codes.close();
            return self.statements.read(text, &mut self.lines, &mut self.codes);
        }
        if text.starts_with('[') { self.take_bracket(text) } else { self.take_unbracketed(text) }
    }

    fn take_blank(&mut self) -> Result<()> {
        if !self.codes.lacks_rows() {
            self.codes.close();
        }
        if let Some(footer) = &mut self.footer {
            footer.order_may_follow = false;
        }
        self.before = Before::Other;
        Ok(())
    }

    fn take_comment(&mut self) -> Result<()> {
        self.before = Before::Comment;
        Ok(())
    }

    fn skip_block_comment(&mut self, start: &str) -> Result<()> {
        let (first_line, mut line) = (self.lines.number, start.to_owned());
        while !line.contains("*/") {
            if !self.lines.read(&mut line)? {
                return Err(fault!(first_line, "this comment is never closed"));
            }
        }
        let rest = line.split_once("*/").map(|(_, rest)| rest).filter(|rest| !is_blank(rest));
        rest.inspect(|rest| self.lines.unread(rest));
        self.take_comment()
    }

    fn take_row(&mut self, row: &str) -> Result<()> {
        let (number, before) = (self.lines.number, std::mem::replace(&mut self.before, Before::Other));
        if let Some(footer) = &mut self.footer {
            return footer.take_numbers(row, number);
        }
        if !self.codes.is_open() {
            self.captioned = matches!(before, Before::Comment);
            let matrix = self.codes.begin()?;
            if let Before::Text(run) = before {
                matrix.notes.neighbours.push((number - 1, run));
            }
        } else if self.captioned && matches!(before, Before::Comment) && !self.codes.lacks_rows() {
            return Err(fault!(
                number - 1,
                "does this comment start a new code? If so, put a blank line before it; if not, move it to the \
                 end of a row"
            ));
        }
        self.codes.matrix.push(row, number)?;
        self.close_full_qext();
        Ok(())
    }

    fn close_full_qext(&mut self) {
        if self.codes.matrix.notes.qext && !self.codes.lacks_rows() {
            let notes = &self.codes.matrix.notes;
            self.footer = notes.size.zip(notes.field).map(|(size, field)| Footer::new(size.n, field));
            self.codes.close();
        }
    }

    fn take_unbracketed(&mut self, text: &str) -> Result<()> {
        let label = regex!(r"^G\w{0,3} *[=:] *").find(text).map_or(0, |label| label.end());
        let inner =
            text[label..].strip_prefix('(').and_then(|rest| rest.trim_end_matches(',').strip_suffix(')'));
        let rows = split_rows(inner.unwrap_or(&text[label..]));
        if text == r"\hline" || text == r"\\" {
            return Ok(());
        }
        if rows.is_empty() || !rows.iter().all(|row| is_row(row)) {
            return self.take_text(text);
        }
        if label > 0 && self.codes.is_open() {
            return Err(fault!(
                self.lines.number,
                "does this name start a new code? Put a blank line before it, or remove it"
            ));
        }
        rows.into_iter().try_for_each(|row| self.take_row(row))
    }

    /// A line that is no row: a heading, a step, a footer or a title.
    fn take_text(&mut self, text: &str) -> Result<()> {
        let number = self.lines.number;
        self.before = Before::Other;
        if construction::is_step(text) {
            return self.codes.step(text, number);
        }
        if let Some(heading) = heading::printed(text, number)?.filter(|_| !regex!(r"\]\s*\[").is_match(text))
        {
            self.footer = None;
            return self.codes.announce(heading);
        }
        if self.footer.is_some() {
            return Ok(());
        }
        if regex!(r"^BOUNDS +\d+$").is_match(text) {
            return Err(fault!(number, "{SYSTEM}"));
        }
        if regex!(r"^z = Z\([\d^]+\)$").is_match(text) {
            self.codes.close();
            self.codes.upcoming.generator = Generator::Gap(gap_orders(text).next().unwrap_or(0));
            return Ok(());
        }
        if is_damaged_row(text) {
            return Err(fault!(
                number,
                "cannot read {} as a row; if it is a comment, put '#' before it",
                quote(text)
            ));
        }
        if text.contains("check matrix") {
            self.codes
                .warn(number, "a check matrix is mentioned, but every matrix is read as a generator matrix");
        }
        let run = longest_run(text);
        if self.codes.is_open() {
            self.codes.matrix.notes.neighbours.push((number, run.clone()));
        }
        self.codes.close();
        self.before = Before::Text(run);
        if text.contains(char::is_alphabetic) {
            self.title.get_or_insert(number);
        }
        Ok(())
    }
}

impl Iterator for Reader {
    type Item = std::result::Result<Record, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.codes.ready.is_empty() && !self.ended {
            if let Err(fault) = self.advance() {
                self.ended = true;
                self.codes.ready.clear();
                return Some(Err(fault.in_file(&self.codes.file)));
            }
        }
        self.codes.ready.pop_front().map(Ok)
    }
}
