//! Decides what each line is.

mod bracket;
mod footer;
mod session;
mod table;

use std::io::Read;
use std::path::Path;

use lincode_core::Code;

use self::footer::Footer;
use self::session::Session;
use crate::collector::Collector;
use crate::error::{Result, fault, quote};
use crate::heading::{self, is_damaged_row, longest_run};
use crate::matrix::{SYSTEM, gap_orders};
use crate::row::{is_blank, is_row, split_rows};
use crate::script::{self, Script};
use crate::text::{Lines, split_comment, strip_prompt};
use crate::{Options, ReadError, construction, latex, sparse};

/// A code, and the line on which its matrix starts.
#[derive(Clone, Debug)]
pub struct Record {
    pub code: Code,
    /// The entries of the parity-check matrix, row by row, if the file gave one.
    pub checks: Option<Vec<u8>>,
    pub line: usize,
}

/// The codes of a file in any known format, one at a time. It ends after the first error.
pub struct Reader {
    lines: Lines,
    line: String,
    codes: Collector,
    script: Script,
    session: Session,
    /// The rows of the open table start with a label.
    labelled: bool,
    /// How many blank lines of the open matrix were passed over as PARI's.
    bridged: usize,
    /// What stands before the first entry on this line.
    indent: String,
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
            script: Script::default(),
            session: Session::default(),
            labelled: false,
            bridged: 0,
            indent: String::new(),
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
            self.script.finish(&mut self.codes)?;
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
        if self.awaits_answer() && strip_prompt(line.trim()).1.is_none() && self.is_answer(line) {
            return Ok(());
        }
        self.indent.clear();
        if line.starts_with([' ', '\t', ',', ';', '&', '"']) {
            self.indent.push_str(
                &line[..line.len() - line.trim_start_matches([' ', '\t', ',', ';', '&', '"']).len()],
            );
        }
        if self.labelled
            && let Some(row) = self.unlabelled(split_comment(line).0)
        {
            self.indent.clear();
            return self.take_row(&row);
        }
        // Nearly all lines of a large file are digits or empty.
        if line.bytes().fold(true, |plain, byte| plain & matches!(byte, b'0'..=b'9' | b' ' | b',' | b'\t')) {
            if !line.bytes().any(|byte| byte.is_ascii_digit()) {
                return self.take_blank();
            }
            return if self.take_sizes(line)? || self.take_labels(line)? {
                Ok(())
            } else {
                self.take_row(line)
            };
        }
        let (number, trimmed) = (self.lines.number, line.trim());
        if let Some(rest) = trimmed.strip_prefix('?').filter(|rest| !regex!(r"^ +[A-Za-z\[]").is_match(rest))
        {
            (self.footer, self.before) = (None, Before::Other);
            self.codes.announce(heading::qext(rest, number)?)?;
            self.close_full_qext();
            return Ok(());
        }
        if self.take_marker(trimmed)? {
            return Ok(());
        }
        let (text, comment) = split_comment(line);
        let (text, prompt) = strip_prompt(text);
        if let Some(field) =
            heading::declared_field(comment.filter(|_| text.is_empty()).unwrap_or(text), number)?
        {
            self.codes.flush()?;
            self.codes.declare(field, None);
            if text.is_empty() || !text.starts_with('q') {
                return Ok(());
            }
        }
        if let Some(comment) = comment {
            self.codes.take_prose(comment, number)?;
            if text.is_empty() && !self.codes.is_open() && regex!(r"^\w+ *[:=]?$").is_match(comment) {
                self.codes.upcoming.name = Some(comment.trim_end_matches([' ', ':', '=']).into());
            }
        }
        if is_blank(text) {
            return if comment.is_none() { self.take_blank() } else { self.take_comment() };
        }
        if regex!(r"^\|[-|: ]+\|$").is_match(text) {
            return Ok(()); // Markdown's line below the header.
        }
        self.labelled = false;
        if let Some((before, body)) = latex::after_begin(text) {
            latex::check_context(before, number)?;
            self.codes.take_prose(before, number)?;
            self.take_name(before)?;
            return latex::read(body, &mut self.lines, &mut self.codes);
        }
        if let Some(found) = regex!(r"^(.*?)where +\w+ *:= *Root\(([^(),]*)").captures(text) {
            let (_, [before, polynomial]) = found.extract();
            self.take_line(before)?;
            self.codes.matrix.notes.polynomial =
                Some(polynomial.parse().map_err(|cause| fault!(number, "{cause}"))?);
            self.codes.close();
            return Ok(());
        }
        let bare = line.split('#').next().filter(|_| comment.is_none() && prompt.is_none()).unwrap_or(text);
        if self.take_block(text)? || self.take_sizes(text)? || self.take_labels(bare)? {
            return Ok(());
        }
        // A mail quotes rows with the prompt of Magma.
        let quoted = prompt == Some("> ")
            && !self.script.in_session
            && !script::surely_starts(text)
            && !script::may_start(text);
        let opens_formula = regex!(r"\\(?:left *|[bB]igg?l? *)?[\[(]$").is_match(text);
        if let Some(prompt) = prompt.filter(|_| !quoted) {
            (self.footer, self.before) = (None, Before::Other);
            return self.take_command(prompt, text);
        }
        let is_script = script::surely_starts(text)
            || self.footer.is_none()
                && script::may_start(text)
                && !is_row(labelled_row(text).1.trim_matches(['(', ')', ',']))
                && !is_row(text)
                && !text.starts_with("z = Z(");
        if is_script && !opens_formula && !self.is_printed(text) {
            let was_open = self.codes.is_open();
            self.codes.close();
            if self.script.read(text, &mut self.lines, &mut self.codes)?.is_some() {
                (self.footer, self.before) = (None, Before::Other);
                return Ok(());
            } else if was_open {
                self.codes.reopen();
            }
        }
        if text.starts_with('[') { self.take_bracket(text) } else { self.take_unbracketed(text) }
    }

    /// Whether `text` only looks like a statement: `G =` above its rows, or what GUAVA prints for a packed matrix.
    fn is_printed(&self, text: &str) -> bool {
        regex!(r"^\[? *<an? \w* ?(?:GF2 vector|\d+x\d+ matrix)|^\w+ =$|^<class '").is_match(text)
    }

    /// Takes a line that opens a block comment or a MatrixMarket file, or is a banner of MATLAB, PARI or Mathematica.
    fn take_marker(&mut self, line: &str) -> Result<bool> {
        let number = self.lines.number;
        let comments = [("/*", "*/"), ("(*", "*)"), ("\"\"\"", "\"\"\""), ("'''", "'''"), ("%{", "%}")];
        let opens = |(open, _): &(&str, &str)| line.starts_with(open) && (*open != "%{" || line == "%{");
        if let Some((open, close)) = comments.into_iter().find(opens) {
            self.skip_block_comment(&line[open.len()..], close)?;
        } else if regex!(r#"(?i)^"?%%?MatrixMarket"#).is_match(line) {
            sparse::matrix_market(line, &mut self.lines, &mut self.codes)?;
        } else if let Some(found) = regex!(r"^(?:(\w+) = )?GF\(([\d^]+)\) array\b").captures(line) {
            self.codes.flush()?;
            let field = heading::field(crate::entry::order(&found[2]).unwrap_or(usize::MAX), number)?;
            let stated = crate::prose::polynomials(line, number).pop().map(|stated| stated.polynomial);
            if stated.is_none() && field.degree() > 1 {
                return Err(fault!(number, "the banner lacks its primitive polynomial"));
            }
            let notes = &mut self.codes.upcoming;
            (notes.field, notes.polynomial) = (Some(field), stated);
            notes.name = found.get(1).map(|name| name.as_str().into()).or(notes.name.take());
        } else if let Some(found) = regex!(r"^(?:%\d+ =|Out ?\[\d+\](?://\w+)?[=:])").find(line) {
            self.codes.close();
            self.lines.unread(&line[found.end()..]);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Notes the name in a line such as `H =` or `The matrix $H$ is`, for the matrix below.
    fn take_name(&mut self, text: &str) -> Result<()> {
        let name = regex!(
            r"\b([A-Za-z]\w*(?:\{\w+\})?)\}?( *'|\^\{?[Tt]\}?)?[ $]*&?[=:](?:\s|\\left|[(\[$])*$|^([A-Z]\w?)$|[mM]atrix \$?([GH])\b"
        );
        let Some(found) = name.captures(text).filter(|_| !text.starts_with("Array elements")) else {
            return Ok(());
        };
        if found.get(2).is_some_and(|mark| mark.as_str().starts_with('^')) {
            return Err(fault!(self.lines.number, "the matrix is transposed; write the generators as rows"));
        }
        let name = found.get(1).or(found.get(3)).or(found.get(4));
        self.codes.upcoming.name = name.map(|name| name.as_str().into());
        Ok(())
    }

    fn take_blank(&mut self) -> Result<()> {
        if !self.codes.lacks_rows() {
            self.codes.close();
        }
        self.labelled &= !self.codes.has_rows();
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

    fn skip_block_comment(&mut self, start: &str, close: &str) -> Result<()> {
        let (first_line, mut line) = (self.lines.number, start.to_owned());
        while !line.contains(close) {
            self.codes.take_prose(&line, self.lines.number)?;
            if !self.lines.read(&mut line)? {
                return Err(fault!(first_line, "this comment is never closed"));
            }
        }
        let (comment, rest) = line.split_once(close).unwrap_or_default();
        self.codes.take_prose(comment, self.lines.number)?;
        if !is_blank(rest) {
            self.lines.unread(rest);
        }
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
            if let Some(name) = matrix.notes.name.clone().filter(|_| !self.script.in_session) {
                self.script.name_latest(&name, &mut self.codes);
            }
        } else if self.captioned && matches!(before, Before::Comment) && !self.codes.lacks_rows() {
            return Err(fault!(
                number - 1,
                "does this comment start a new code? If so, put a blank line before it; if not, move it to the \
                 end of a row"
            ));
        }
        self.codes.matrix.align(&self.indent, row, number)?;
        self.codes.push(row, number)?;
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
        let (name, label) = (labelled_row(text).0, text.len() - labelled_row(text).1.len());
        let inner =
            text[label..].strip_prefix('(').and_then(|rest| rest.trim_end_matches(',').strip_suffix(')'));
        let rows = split_rows(
            inner.unwrap_or(&text[label..]),
            self.codes.expected_field().map_or(0, |field| field.q()),
        );
        if text == r"\hline" || text == r"\\" {
            return Ok(());
        }
        let lone_polynomial = !self.codes.is_open()
            && regex!(r"^[xXD]\^\d+(?: *[-+] *[\dxXD^*]+)+$").is_match(text)
            && self.codes.upcoming.size.is_none();
        if lone_polynomial || rows.is_empty() || !rows.iter().all(|row| is_row(row)) {
            return self.take_text(text);
        }
        if label > 0 && self.codes.is_open() {
            return Err(fault!(
                self.lines.number,
                "does this name start a new code? Put a blank line before it, or remove it"
            ));
        }
        if let Some(name) = name {
            self.codes.upcoming.name = Some(name.into());
            self.indent = text[label..].chars().take_while(|&c| c == '\t').collect();
        }
        rows.into_iter().try_for_each(|row| self.take_row(row))
    }

    /// A line that is no row: a heading, a step, a footer or a title.
    fn take_text(&mut self, text: &str) -> Result<()> {
        let number = self.lines.number;
        self.before = Before::Other;
        self.codes.take_prose(text, number)?;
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
            self.codes.upcoming.symbol = gap_orders(text).next();
            return Ok(());
        }
        if is_damaged_row(text) {
            return Err(fault!(
                number,
                "cannot read {} as a row; if it is a comment, put '#' before it",
                quote(text)
            ));
        }
        if text.contains('\\') {
            latex::check_context(text, number)?;
        }
        let run = longest_run(text);
        if self.codes.is_open() {
            self.codes.matrix.notes.neighbours.push((number, run.clone()));
        }
        self.codes.close();
        self.take_name(text)?;
        self.before = Before::Text(run);
        if text.contains(char::is_alphabetic) {
            self.title.get_or_insert(number);
        }
        Ok(())
    }
}

/// The name before a row, as in `G = 1011`, and the rest.
fn labelled_row(text: &str) -> (Option<&str>, &str) {
    match regex!(r"^(G\w{0,3}|H\w?) *[=:] *").captures(text) {
        Some(found) => (found.get(1).map(|name| name.as_str()), &text[found[0].len()..]),
        None => (None, text),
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
