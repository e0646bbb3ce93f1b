//! The reader that callers see, and its state between lines.

mod bracket;
mod frame;
mod line;
mod lookalike;
mod points;
mod recipes;
mod rows;
mod session;
mod table;
mod titles;

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use lincode_core::{Code, SparseMatrix};

use self::frame::Frames;
use self::session::Session;
use crate::collector::Collector;
use crate::definition::Record;
use crate::error::Result;
use crate::script::Script;
use crate::text::Lines;
pub(crate) use crate::words::counts_up;
use crate::{Definition, Options, ReadError};

/// The codes of a file in any known format, one at a time. It ends after the first error.
pub struct Reader {
    lines: Lines,
    line: String,
    codes: Collector,
    script: Script,
    session: Session,
    /// The rows of the open table start with a label.
    labelled: bool,
    /// More columns of pandas' frame are to come.
    wrapped: bool,
    /// How many blank lines of the open matrix were passed over as PARI's.
    pari_blanks: usize,
    /// The file has shown PARI's prompt, or its number of a result.
    from_pari: bool,
    /// What stands before the first entry on this line.
    indent: String,
    frames: Frames,
    /// The line before was a comment.
    after_comment: bool,
    /// A comment stands directly above the open matrix.
    captioned: bool,
    /// The rows of a code in Q-Extension's format are over. With `true`, the order of its group may still
    /// follow.
    footer: Option<bool>,
    /// The first line that was passed over as a title.
    title: Option<usize>,
    ended: bool,
}

/// All codes in the file at `path`. See [`Reader::open`].
pub fn read_all(path: &Path, options: impl Into<Options>) -> Result<Vec<Code>> {
    Reader::open(path, options)?.map(|record| Ok(record?.code)).collect()
}

/// Every matrix in the file at `path` with all its rows, also those that depend on others.
pub fn read_matrices(path: &Path, options: Options) -> Result<Vec<Arc<SparseMatrix>>> {
    let (mut reader, mut matrices) =
        (Reader::open(path, Options { parity_check: true, ..options })?, Vec::new());
    while let Some((definition, line)) = reader.next_definition().transpose()? {
        let matrix = definition.checks().cloned();
        matrices
            .push(matrix.ok_or_else(|| reader.end_with(fault!(line, "this code is not given by a matrix")))?);
    }
    Ok(matrices)
}

/// The one matrix in the file at `path`, as parity checks with all their rows. It is binary unless the file or
/// `options` names a field.
pub fn read_checks(path: &Path, options: Options) -> Result<Arc<SparseMatrix>> {
    let mut reader = Reader::open(path, Options { parity_check: true, binary_by_default: true, ..options })?;
    let (first, second) = (reader.next_definition().transpose()?, reader.next_definition().transpose()?);
    let checks = match (first, second) {
        (_, Some((_, line))) => Err(fault!(line, "a second matrix; this file must hold one")),
        (Some((definition, line)), _) => {
            definition.checks().cloned().ok_or_else(|| fault!(line, "this code is not given by a matrix"))
        }
        (None, _) => Err(fault!(1, "the file holds no matrix")),
    };
    checks.map_err(|fault| reader.end_with(fault))
}

impl Reader {
    /// Reads the file at `path`, or stdin for `-`.
    pub fn open(path: &Path, options: impl Into<Options>) -> Result<Self> {
        Lines::open(path).map(|(file, lines)| Reader::from_lines(file, lines, options.into()))
    }

    /// Reads `input`, which messages call `name`.
    pub fn new(name: &str, input: impl Read + Send + 'static, options: impl Into<Options>) -> Result<Self> {
        let lines = Lines::new(input).map_err(|error| fault!(1, "{error}").in_file(name))?;
        Ok(Reader::from_lines(name.into(), lines, options.into()))
    }

    fn from_lines(file: String, lines: Lines, options: Options) -> Self {
        Reader {
            lines,
            line: String::new(),
            codes: Collector::new(file, options),
            script: Script::default(),
            session: Session::default(),
            labelled: false,
            wrapped: false,
            pari_blanks: 0,
            from_pari: false,
            indent: String::new(),
            frames: Frames::default(),
            after_comment: false,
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

    /// The next code with its line, even if it is too large for a generator matrix.
    pub fn next_definition(&mut self) -> Option<Result<(Definition, usize)>> {
        while self.codes.ready.is_empty() && !self.ended {
            if let Err(fault) = self.advance() {
                return Some(Err(self.end_with(fault)));
            }
        }
        self.codes.ready.pop_front().map(Ok)
    }

    fn end_with(&mut self, fault: ReadError) -> ReadError {
        self.ended = true;
        self.codes.ready.clear();
        fault.in_file(&self.codes.file)
    }

    fn advance(&mut self) -> Result<()> {
        let mut line = std::mem::take(&mut self.line);
        if self.lines.read(&mut line)? {
            self.take_line(&line)?;
        } else {
            self.ended = true;
            let last = self.lines.number;
            ensure!(!self.wrapped, last, "the last columns of the frame are missing; is the file cut short?");
            self.script.finish(&mut self.codes)?;
            self.codes.finish()?;
            if let Some(line) = self.title.filter(|_| self.codes.count == 0) {
                bail!(line, "the file holds text, but no generator matrix in a known format");
            }
            if self.codes.count == 0 {
                tracing::warn!("{} holds no code", self.codes.file);
            }
        }
        self.line = line;
        Ok(())
    }
}

impl Iterator for Reader {
    type Item = Result<Record>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.next_definition()?.and_then(|(definition, line)| match definition.into_code() {
            Ok(code) => Ok(Record { code, line }),
            Err(cause) => Err(self.end_with(fault!(line, "{cause}"))),
        }))
    }
}
