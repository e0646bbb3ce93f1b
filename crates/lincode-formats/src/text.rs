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
    /// The line before ended in CR, so an LF may follow.
    after_return: bool,
    /// Lines that were peeked at or given back, with their numbers.
    ahead: VecDeque<(String, usize)>,
    /// The number of the line last taken from the input.
    taken: usize,
    /// The number of the line last read, from 1.
    pub number: usize,
}

impl Lines {
    pub fn open(path: &Path) -> Result<(String, Self)> {
        let (file, lines) = match path.to_str() {
            Some("-") => ("stdin".into(), Lines::new(io::stdin())),
            _ => (path.display().to_string(), File::open(path).and_then(Lines::new)),
        };
        match lines {
            Ok(lines) => Ok((file, lines)),
            Err(error) => Err(ReadError { file, line: None, cause: error.to_string() }),
        }
    }

    pub fn new(input: impl Read + Send + 'static) -> io::Result<Self> {
        let input = BufReader::with_capacity(1 << 16, decode::text(Box::new(input))?);
        Ok(Lines {
            input,
            bytes: Vec::new(),
            after_return: false,
            ahead: VecDeque::new(),
            taken: 0,
            number: 0,
        })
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

    /// Like [`Lines::peek`], with its number, but blind to blank lines and comments. It looks only so far.
    pub fn peek_filled(&mut self, mut skip: usize) -> Result<Option<(String, usize)>> {
        for i in 0..64 {
            let Some(line) = self.peek(i)? else { break };
            if line.starts_with("%%M") {
                break;
            } else if !crate::row::is_blank(split_comment(line).0) {
                match skip.checked_sub(1) {
                    Some(fewer) => skip = fewer,
                    None => return Ok(Some(self.ahead[i].clone())),
                }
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
            Ok(text) => line.extend(text.chars().filter_map(plain)),
            // Only titles and comments can tell code pages apart, so any of them will do.
            Err(_) => line.extend(WINDOWS_1252.decode(&self.bytes).0.chars().filter_map(plain)),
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
        loop {
            let buffer = self.input.fill_buf().map_err(|error| fault!(self.taken, "{error}"))?;
            if buffer.is_empty() {
                return Ok(!self.bytes.is_empty());
            }
            if std::mem::take(&mut self.after_return) {
                // CRLF that was converted once more becomes CR CR LF.
                let rest = [&b"\n"[..], b"\r\n"].into_iter().find(|rest| buffer.starts_with(rest));
                self.input.consume(rest.map_or(0, <[u8]>::len));
                continue;
            }
            let end = memchr::memchr3(b'\n', b'\r', 0, buffer);
            let length = end.unwrap_or(buffer.len());
            self.bytes.extend_from_slice(&buffer[..length]);
            let terminator = end.map(|end| buffer[end]);
            self.input.consume(length + usize::from(end.is_some()));
            if terminator == Some(0) {
                bail!(self.taken, "this is not a text file: it holds a NUL byte");
            }
            if self.bytes.len() > MAX_TEXT {
                bail!(self.taken, "the line is past the limit of {} MiB", MAX_TEXT >> 20);
            }
            if terminator.is_some() {
                self.after_return = terminator == Some(b'\r');
                return Ok(true);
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
fn plain(c: char) -> Option<char> {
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
pub(crate) fn check_size(text: &str, line: usize) -> Result<()> {
    if text.len() > MAX_TEXT {
        bail!(line, "the text that starts here is past the limit of {} MiB", MAX_TEXT >> 20);
    }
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
