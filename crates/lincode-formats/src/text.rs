//! From text to lines: line ends, comments and prompts.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs::WINDOWS_1252;

use crate::decode::{self, Input};
use crate::error::Result;
use crate::{MAX_TEXT, ReadError};

/// The lines of a text in UTF-8, UTF-16 or an 8-bit code page, ended by LF, CRLF or CR.
pub(crate) struct Lines {
    input: BufReader<Input>,
    bytes: Vec<u8>,
    /// Lines that were peeked at or given back, with their numbers.
    ahead: VecDeque<(String, usize)>,
    /// The number of the line last taken from the input.
    taken: usize,
    /// The number of the line last read, from 1.
    pub number: usize,
}

impl Lines {
    /// The name by which messages call `path`, and its lines. The path `-` is stdin.
    pub fn open(path: &Path) -> Result<(String, Self)> {
        let (file, lines) = match path.to_str() {
            Some("-") => ("stdin".into(), Lines::new(io::stdin())),
            _ => (path.display().to_string(), File::open(path).and_then(Lines::new)),
        };
        let lines =
            lines.map_err(|error| ReadError { file: file.clone(), line: None, cause: error.to_string() })?;
        Ok((file, lines))
    }

    pub fn new(input: impl Read + Send + 'static) -> io::Result<Self> {
        let input = BufReader::with_capacity(1 << 16, decode::text(Box::new(input))?);
        Ok(Lines { input, bytes: Vec::new(), ahead: VecDeque::new(), taken: 0, number: 0 })
    }

    /// Writes the next line over `line`; `false` at the end of the text.
    pub fn read(&mut self, line: &mut String) -> Result<bool> {
        if let Some(next) = self.ahead.pop_front() {
            (*line, self.number) = next;
            return Ok(true);
        }
        let more = self.take(line)?;
        self.number = self.taken;
        Ok(more)
    }

    /// Like [`Lines::read`], but refuses the file if it ends within what began on line `start`.
    pub fn read_more(&mut self, line: &mut String, start: usize) -> Result<()> {
        ensure!(
            self.read(line)?,
            start,
            "what starts here is never closed or completed; is the file cut short?"
        );
        Ok(())
    }

    /// The line that comes after `skip` others, without reading it.
    pub fn peek(&mut self, skip: usize) -> Result<Option<&str>> {
        while self.ahead.len() <= skip {
            let mut line = String::new();
            if !self.take(&mut line)? {
                return Ok(None);
            }
            self.ahead.push_back((line, self.taken));
        }
        Ok(Some(&self.ahead[skip].0))
    }

    /// Like [`Lines::peek`], with its number, but passes over blank lines and comments. It looks 64 lines
    /// ahead, and not past a banner of MatrixMarket.
    pub fn peek_filled(&mut self, mut skip: usize) -> Result<Option<(String, usize)>> {
        for i in 0..64 {
            let Some(line) = self.peek(i)?.filter(|line| !line.starts_with("%%M")) else { break };
            match (crate::words::is_blank(split_comment(line).0), skip) {
                (true, _) => {}
                (false, 0) => return Ok(Some(self.ahead[i].clone())),
                (false, _) => skip -= 1,
            }
        }
        Ok(None)
    }

    fn take(&mut self, line: &mut String) -> Result<bool> {
        line.clear();
        self.taken += 1;
        self.bytes.clear();
        if !self.read_bytes()? {
            self.taken -= 1;
            return Ok(false);
        }
        // GAP breaks its output anywhere, with a backslash at the right edge of the screen.
        while let [.., before, b'\\'] = self.bytes[..]
            && before != b'\\'
            && self.bytes.len() >= 78
            && self.bytes[0] == b' '
            && str::from_utf8(&self.bytes).ok().and_then(column_numbers).is_none()
        {
            self.bytes.pop();
            self.taken += 1;
            self.read_bytes()?;
        }
        match str::from_utf8(&self.bytes) {
            Ok(text) if text.is_ascii() => line.push_str(text),
            Ok(text) => line.extend(text.chars().filter_map(to_ascii)),
            // Only titles and comments can tell code pages apart, so any of them will do.
            Err(_) => line.extend(WINDOWS_1252.decode(&self.bytes).0.chars().filter_map(to_ascii)),
        }
        // The log of a terminal keeps its colours.
        if memchr::memchr(0x1b, &self.bytes).is_some() {
            *line = regex!(r"\x1b\[[\d;?]*[A-Za-z]").replace_all(line, "").into();
        }
        Ok(true)
    }

    /// Makes `rest`, the end of the line last read, the next line.
    pub fn unread(&mut self, rest: &str) {
        self.ahead.push_front((rest.into(), self.number));
    }

    /// Appends the next line to `bytes`.
    fn read_bytes(&mut self) -> Result<bool> {
        let line = self.taken;
        let unreadable = |error: io::Error| fault!(line, "{error}");
        loop {
            let buffer = self.input.fill_buf().map_err(unreadable)?;
            let length = memchr::memchr3(b'\n', b'\r', 0, buffer).unwrap_or(buffer.len());
            let terminator = buffer.get(length).copied();
            self.bytes.extend_from_slice(&buffer[..length]);
            self.input.consume(length + usize::from(terminator.is_some()));
            ensure!(terminator != Some(0), line, "this is not a text file: it holds a NUL byte");
            check_size(&self.bytes, line)?;
            if terminator == Some(b'\r') {
                // CRLF that was converted once more becomes CR CR LF.
                let buffer = self.input.fill_buf().map_err(unreadable)?;
                let rest = [&b"\n"[..], b"\r\n"].into_iter().find(|rest| buffer.starts_with(rest));
                self.input.consume(rest.map_or(0, <[u8]>::len));
            }
            if terminator.is_some() || length == 0 {
                return Ok(terminator.is_some() || !self.bytes.is_empty());
            }
        }
    }
}

/// The numbers in `line`, if they count up as pandas' labels do above a part of a wide frame.
pub(crate) fn column_numbers(line: &str) -> Option<Vec<usize>> {
    let labels = line.trim_end().trim_end_matches("  \\").split_whitespace();
    let numbers: Vec<usize> =
        labels.map(|label| label.parse::<u32>().ok()?.try_into().ok()).collect::<Option<_>>()?;
    (!numbers.is_empty() && numbers.is_sorted_by(|a, b| a + 1 == *b)).then_some(numbers)
}

/// The ASCII character that a word processor or a drawn table has replaced. Invisible characters are dropped.
fn to_ascii(c: char) -> Option<char> {
    match c {
        '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{ad}' => None,
        '\u{2212}' | '\u{2013}' => Some('-'),
        '\u{201c}' | '\u{201d}' => Some('"'),
        '\u{2018}' | '\u{2019}' => Some('\''),
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(c) - 0xfee0),
        '│' | '┃' | '║' | '⎢' | '⎥' | '⎜' | '⎟' => Some('|'),
        '─' | '━' | '═' => Some('-'),
        '├' | '┼' | '┤' | '╞' | '╪' | '╡' => Some('+'),
        '\t' => Some(c),
        _ if c.is_whitespace() => Some(' '),
        _ => Some(c),
    }
}

/// A whole text file, such as a job file, in any encoding that a [`Reader`](crate::Reader) takes.
pub fn read_text(path: &Path) -> Result<String> {
    let (file, mut lines) = Lines::open(path)?;
    let (mut text, mut line) = (String::new(), String::new());
    while lines.read(&mut line).map_err(|fault| fault.in_file(&file))? {
        text.extend([&line, "\n"]);
        check_size(&text, lines.number).map_err(|fault| fault.in_file(&file))?;
    }
    Ok(text)
}

/// Refuses `text`, which must be held whole, if it has grown too long.
pub(crate) fn check_size(text: &impl AsRef<[u8]>, line: usize) -> Result<()> {
    let (fits, most) = (text.as_ref().len() <= MAX_TEXT, MAX_TEXT >> 20);
    ensure!(fits, line, "the text that starts here is past the limit of {most} MiB");
    Ok(())
}

/// `line` without its comment and outer white space, and the comment if there is one.
pub(crate) fn split_comment(line: &str) -> (&str, Option<&str>) {
    let (bytes, mut quoted) = (line.as_bytes(), false);
    for (i, &byte) in bytes.iter().enumerate() {
        quoted ^= byte == b'"' && (i == 0 || bytes[i - 1] != b'\\');
        let marker = matches!(byte, b'#' | b'%') || bytes[i..].starts_with(b"//");
        // A spreadsheet writes `#N/A` or `#DIV/0!` into a cell that failed.
        if marker && !quoted && !regex!(r"^#(?:N/A|[A-Z/0]+[!?])(?:[,;\t]|$)").is_match(&line[i..]) {
            return (line[..i].trim(), Some(line[i..].trim_start_matches(['#', '%', '/']).trim()));
        }
    }
    (line.trim_matches(|c: char| c.is_whitespace() || c == '\u{1a}'), None)
}

/// `line` without the prompt of an algebra system, and that prompt.
pub(crate) fn strip_prompt(line: &str) -> (&str, Option<&str>) {
    if !line.starts_with(['s', '.', 'g', '>', 'o', 'j', 'i', 'I', '?', '(', 'M']) {
        return (line, None);
    }
    let prompt = regex!(
        r"^(?:sage:|\.{3,4}:|gap>|>{1,3}(?: |$)|octave(?::\d+)?>|julia>|i\d+ : |In ?\[\d+\]:=?|\? |(?:\([\d:]+\) )?gp ?>|Magma ?>|\.\.\. +(?:\[|$))"
    );
    // Python's `...` goes on with a row; elsewhere it stands for rows that are left out.
    let end = prompt.find(line).map_or(0, |found| found.as_str().trim_end_matches('[').len());
    (line[end..].trim_start(), (end > 0).then(|| &line[..end]))
}
