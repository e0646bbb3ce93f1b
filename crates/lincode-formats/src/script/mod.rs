//! Scripts, nested lists and pasted sessions. Each statement is parsed whole. It is evaluated if it is one of
//! the few that make or change a matrix, passed over if it only asks about one, and otherwise refused.

mod calls;
mod cyclic;
mod fields;
mod matrices;
mod roles;
mod statement;
mod syntax;
mod value;

use std::collections::HashMap;

use self::cyclic::CyclicCodes;
use self::syntax::{opens_string, string_end, takes_angles};
use self::value::{Held, Source, Value};
use crate::collector::Collector;
use crate::error::Result;
use crate::notes::Output;
use crate::text::{Lines, check_size, split_comment, strip_prompt};
use crate::words::is_among;

/// An outer list of codes that is longer than this is cut at its commas, so that it is never held whole.
const PIECE: usize = 1 << 16;

/// Whether `text` can only be the start of a statement.
pub(crate) fn surely_starts(text: &str) -> bool {
    regex!(r#"\[\s*[\[{]|\{\s*\{\s*[-\w]|[\[(]$|^\{(?:\s*"|$)|^\[\(.*,|^\[.*\beye\(|:=|= *\[|= *\{$|= *(?:\w+\.)?(?:GF|FiniteField)\(|(?:\w\(|[*!] *)\[[-\w]|(?:atrix|Code|_code|punctured|shortened|transpose|LoadPackage)[(<]"#)
        .is_match(text)
}

/// Whether `text` has the shape of an assignment, a call or a word of control.
pub(crate) fn may_start(text: &str) -> bool {
    regex!(r#"^(?:[A-Za-z_][\w.<>, ]*?(?:\[.*\]|\(.*\)|\{.*\})? *[-+*/^%@|]?= *\S|[A-Za-z_$][\w.]*[(\[']|[A-Za-z_]\w*\.\w+;?$|(?:printf?|assert|return|for|while|if|elif|else|del|time|def|function)\b|\[[\w, ~]+\] *=)"#)
        .is_match(text)
}

/// Finds where statements end.
#[derive(Default)]
struct Nesting {
    open: Vec<u8>,
    /// The last square or curly bracket was a closing one.
    after_list: bool,
    /// A whole matrix has been scanned.
    complete: bool,
}

impl Nesting {
    /// The place of the semicolon that ends the statement, or of a comma from `cut` on between two codes.
    fn scan(&mut self, text: &str, cut: usize) -> Option<usize> {
        let (bytes, mut i) = (text.as_bytes(), 0);
        while let Some(&byte) = bytes.get(i) {
            let last_word =
                || text[..i].trim_end().rsplit(|c: char| !c.is_alphanumeric()).next().unwrap_or("");
            match byte {
                b'"' | b'\'' if opens_string(bytes, i) => i = string_end(bytes, i) - 1,
                b'(' => self.open.push(byte),
                b'[' | b'{' => {
                    self.open.push(byte);
                    self.after_list = false;
                }
                b'<' if takes_angles(last_word()) => self.open.push(byte),
                b'>' if self.open.last() == Some(&b'<') => drop(self.open.pop()),
                b')' => drop(self.open.pop()),
                b']' | b'}' => {
                    self.open.pop();
                    self.complete |= std::mem::replace(&mut self.after_list, true);
                }
                b';' if self.open.is_empty() => return Some(i),
                b',' if self.complete && i >= cut && matches!(self.open[..], [b'[' | b'{']) => {
                    return Some(i);
                }
                _ => {}
            }
            i += 1;
        }
        None
    }
}

/// Reads statements, and remembers what names stand for.
#[derive(Default)]
pub(crate) struct Script {
    names: HashMap<String, Value>,
    /// A loop, condition or function has begun, so a later statement may run never or often.
    branches: bool,
    /// What an earlier statement of this command prints, if that may be a matrix from elsewhere.
    pub shown: Option<Output>,
    /// The field of the code from elsewhere that the last statement shows.
    pub shown_field: Option<lincode_core::Field>,
    /// The last list that was taken for a vector, and how many have not been used since.
    vectors: Option<(Held, usize)>,
    cyclic: CyclicCodes,
}

/// A statement that is being evaluated.
struct Statement<'a> {
    script: &'a mut Script,
    codes: &'a mut Collector,
    text: &'a str,
    line: usize,
}

impl Script {
    /// Reads statements from `start` on, until one ends with its line. `None` says that the line is prose.
    pub fn read(&mut self, start: &str, lines: &mut Lines, codes: &mut Collector) -> Result<Option<Output>> {
        let (mut first_line, mut statement, mut line) = (lines.number, String::new(), start.to_owned());
        let (mut nesting, mut output) = (Nesting::default(), None);
        let start = split_comment(start).0;
        let sure = surely_starts(start) || self.mentioned(start).is_some();
        loop {
            let (code, comment) = split_comment(&line);
            let mut text = if statement.is_empty() { code } else { strip_prompt(code).0 };
            let kept = with_operators(&line, text, comment, &nesting);
            text = kept.as_deref().unwrap_or(text);
            while let Some(end) = nesting.scan(text, PIECE.saturating_sub(statement.len())) {
                statement.push_str(&text[..end]);
                // A list that is cut is closed here, and opened again for the next piece.
                let (open, close) = match nesting.open.first() {
                    None => ("", ""),
                    Some(b'{') => ("{", "}"),
                    _ if statement.contains("[*") => ("[*", "*]"),
                    _ => ("[", "]"),
                };
                let piece = std::mem::replace(&mut statement, open.into()) + close;
                output = self.interpret(&piece, first_line, codes)?.or(output);
                (first_line, nesting.complete, text) = (lines.number, false, &text[end + 1..]);
            }
            // GAP breaks a long line anywhere, with a backslash. MATLAB goes on after three dots.
            let dots = text.strip_suffix("...").filter(|text| sure && !text.trim_end().is_empty());
            let goes_on =
                sure && (text.ends_with(['!', '=']) || text.ends_with('*') && !text.contains("import"));
            let goes_on = goes_on || self.cyclic.goes_on(&statement, text, lines)?;
            match (text.strip_suffix('\\'), dots) {
                (Some(text), _) if sure => statement.push_str(text),
                (_, Some(text)) => statement.extend([text, " "]),
                _ if nesting.open.is_empty() && !goes_on || !sure && !text.ends_with(',') => {
                    return Ok(self.interpret(&(statement + text), first_line, codes)?.or(output));
                }
                _ => statement.extend([text, "\n"]),
            }
            check_size(&statement, first_line)?;
            lines.read_more(&mut line, first_line)?;
        }
    }

    /// The first name of a matrix or code in `text`.
    pub fn mentioned<'a>(&self, text: &'a str) -> Option<&'a str> {
        let mut words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
        words.find(|&word| self.names.get(word).is_some_and(Value::is_in_file))
    }

    /// Lets later statements refer to the latest matrix, which was written as bare rows, by `name`.
    pub fn name_latest(&mut self, name: &str, codes: &mut Collector) {
        codes.matrix.notes.kept = true;
        self.names.insert(name.into(), Value::Matrix(Held::new(Source::Read(codes.number), 0)));
    }

    /// The cyclic codes of the script, or else a lone vector, are the codes of a file that has no other.
    pub fn finish(&mut self, codes: &mut Collector) -> Result<()> {
        if std::mem::take(&mut self.cyclic).finish(codes)? {
            return Ok(());
        }
        let Some((held, count)) = self.vectors.take() else { return Ok(()) };
        let line = held.line;
        if held.rebased && (codes.has_begun() || count == 1) {
            // A tuple or `vector(...)` is never a code by itself.
        } else if codes.has_begun() {
            codes.warn(line, "a single list with a lower-case name is taken for a vector, not for a code");
        } else if count > 1 {
            bail!(line, "are these lists the rows of one matrix? Write a list of rows");
        } else {
            Statement { script: self, codes, text: "", line }.commit(Value::Matrix(held), None)?;
        }
        Ok(())
    }

    fn interpret(&mut self, text: &str, line: usize, codes: &mut Collector) -> Result<Option<Output>> {
        let mut statement = Statement { script: self, codes, text, line };
        if text.trim().is_empty() { Ok(None) } else { statement.run_with_polynomials(text.trim()) }
    }
}

/// `code` with the part of `line` that only looks like a comment: Python's `% 2`, Mathematica's `// Transpose`.
fn with_operators(line: &str, code: &str, comment: Option<&str>, nesting: &Nesting) -> Option<String> {
    if code.ends_with('"') && code.matches('(').count() > code.matches(')').count() && line.contains("\" %") {
        return comment.map(|arguments| format!("{code} % {}", split_comment(arguments).0));
    }
    let comment = comment.filter(|_| code.ends_with(|c: char| c.is_alphanumeric() || ")]}".contains(c)))?;
    let marker = line[..line.rfind(comment)?].trim_end();
    let unclosed = nesting.open.iter().filter(|&&open| open == b'[').count() + code.matches('[').count();
    if marker.ends_with('%') && unclosed == code.matches(']').count() {
        let is_modulus = regex!(r"^\d+ *(?:$|[);,#])").is_match(comment);
        return is_modulus.then(|| format!("{code} % {}", split_comment(comment).0));
    }
    let name = regex!(r"^[A-Z]\w+").find(comment).filter(|_| marker.ends_with("//"))?.as_str();
    let stands_alone = !comment[name.len()..].trim_start().starts_with(char::is_alphanumeric);
    let changes = is_among(name, "Transpose NullSpace Reverse Rest Most Inverse");
    (changes || code.ends_with("}}") && stands_alone).then(|| format!("{code}.{name}"))
}
