//! Scripts, nested lists and pasted sessions. Each statement is parsed whole. It is evaluated if it is one of
//! the few that make or change a matrix, passed over if it only asks about one, and otherwise refused.

mod calls;
mod syntax;
mod value;

use std::collections::HashMap;

use self::syntax::{Node, opens_string, parse, string_end, takes_angles};
use self::value::{Held, Source, Value};
use crate::collector::Collector;
use crate::entry::Meaning;
use crate::error::{Result, fault, quote};
use crate::text::{Lines, check_size, split_comment, strip_prompt};

/// An outer list of codes that is longer than this is cut at its commas, so that it is never held whole.
const PIECE: usize = 1 << 16;

/// Whether `text` can only be the start of a statement.
pub(crate) fn surely_starts(text: &str) -> bool {
    regex!(r#"\[\s*[\[{]|\{\s*\{\s*[-\w]|[\[(]$|^\{(?:\s*"|$)|^\[\(.*,|:=|= *\[|= *\{$|= *(?:\w+\.)?(?:GF|FiniteField)\(|(?:\w\(|[*!] *)\[[-\w]|(?:atrix|Code|_code|punctured|shortened|transpose|LoadPackage)[(<]"#)
        .is_match(text)
}

/// Whether `text` has the shape of an assignment, a call or a word of control.
pub(crate) fn may_start(text: &str) -> bool {
    regex!(r#"^(?:[A-Za-z_][\w.<>, ]*?(?:\[.*\]|\(.*\)|\{.*\})? *[-+*/^%@|]?= *\S|[A-Za-z_$][\w.]*[(\[']|[A-Za-z_]\w*\.\w+;?$|(?:print|assert|return|for|while|if|def|function)\b|\[[\w, ~]+\] *=)"#)
        .is_match(text)
}

/// What a command prints in a session.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Output {
    /// Nothing that needs care.
    Silent,
    /// The answer to a question, which is no code whatever it looks like.
    Answer,
    /// A matrix of the code with this number; with `checks`, a parity-check matrix.
    Matrix { of: usize, checks: bool },
    /// It may or may not be a matrix.
    Unknown(usize),
}

/// Finds where statements end.
#[derive(Default)]
struct Nesting {
    open: Vec<u8>,
    /// The last square or curly bracket was a closing one.
    after_list: bool,
    /// A whole matrix has gone by.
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
    /// A prompt has been seen, so printed matrices may follow.
    pub in_session: bool,
    /// The last list that was taken for a vector, with its line, and how many have not been used since.
    vectors: Option<(Held, usize)>,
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
        let sure = surely_starts(start) || self.mentioned(start).is_some();
        loop {
            let (code, comment) = split_comment(&line);
            let mut text = if statement.is_empty() { code } else { strip_prompt(code).0 };
            let kept = with_operators(&line, text, comment, &nesting);
            text = kept.as_deref().unwrap_or(text);
            while let Some(end) = nesting.scan(text, PIECE.saturating_sub(statement.len())) {
                statement.push_str(&text[..end]);
                let open = nesting.open.first().map(|&open| char::from(open));
                if let Some(open) = open {
                    statement += match open {
                        '{' => "}",
                        _ if statement.contains("[*") => "*]",
                        _ => "]",
                    };
                }
                output = self.interpret(&statement, first_line, codes)?.or(output);
                let starred = if open.is_some() && statement.ends_with("*]") { "*" } else { "" };
                statement = open.map(|open| format!("{open}{starred}")).unwrap_or_default();
                (first_line, nesting.complete, text) = (lines.number, false, &text[end + 1..]);
            }
            // GAP breaks a long line anywhere, with a backslash. MATLAB goes on after three dots.
            let dots = text.strip_suffix("...").filter(|text| sure && !text.trim_end().is_empty());
            let goes_on =
                sure && (text.ends_with(['!', '=']) || text.ends_with('*') && !text.contains("import"));
            match (text.strip_suffix('\\'), dots) {
                (Some(text), _) if sure => statement.push_str(text),
                (_, Some(text)) => statement.extend([text, " "]),
                _ if nesting.open.is_empty() && !goes_on || !sure && !text.ends_with(',') => {
                    return Ok(self.interpret(&(statement + text), first_line, codes)?.or(output));
                }
                _ => statement.extend([text, "\n"]),
            }
            check_size(&statement, first_line)?;
            if !lines.read(&mut line)? {
                return Err(fault!(first_line, "what opens here is never closed; is the file cut short?"));
            }
        }
    }

    /// The first name of a matrix or code in `text`.
    fn mentioned<'a>(&self, text: &'a str) -> Option<&'a str> {
        let mut words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
        words.find(|&word| self.names.get(word).is_some_and(Value::is_in_file))
    }

    /// Lets later statements refer to the latest matrix, which was written as bare rows, by `name`.
    pub fn name_latest(&mut self, name: &str, codes: &mut Collector) {
        self.names.insert(name.into(), Value::Matrix(Held::new(Source::Read(codes.keep_latest()), 0)));
    }

    /// A lone vector is the code of a file that has no other.
    pub fn finish(&mut self, codes: &mut Collector) -> Result<()> {
        let Some((held, count)) = self.vectors.take() else { return Ok(()) };
        let line = held.line;
        if codes.has_begun() {
            codes.warn(line, "a single list with a lower-case name is taken for a vector, not for a code");
        } else if count > 1 {
            return Err(fault!(line, "are these lists the rows of one matrix? Write a list of rows"));
        } else {
            Statement { script: self, codes, text: "", line }.settle(Value::Matrix(held), None)?;
        }
        Ok(())
    }

    fn interpret(&mut self, text: &str, line: usize, codes: &mut Collector) -> Result<Option<Output>> {
        let mut statement = Statement { script: self, codes, text, line };
        if text.trim().is_empty() { Ok(None) } else { statement.run(text.trim()) }
    }
}

/// `code` with the part of `line` that only looks like a comment: Python's `% 2`, Mathematica's `// Transpose`.
fn with_operators(line: &str, code: &str, comment: Option<&str>, nesting: &Nesting) -> Option<String> {
    let comment = comment.filter(|_| code.ends_with(|c: char| c.is_alphanumeric() || ")]}".contains(c)))?;
    let marker = line[..line.rfind(comment)?].trim_end();
    let unclosed = nesting.open.iter().filter(|&&open| open == b'[').count() + code.matches('[').count();
    if marker.ends_with('%') && unclosed == code.matches(']').count() {
        regex!(r"^\d+ *(?:$|[);,#])")
            .is_match(comment)
            .then(|| format!("{code} % {}", split_comment(comment).0))
    } else {
        let changes = regex!(r"^(?:Transpose|NullSpace|Reverse|Rest|Most|Inverse)\b");
        changes
            .find(comment)
            .filter(|_| marker.ends_with("//"))
            .map(|name| format!("{code}.{}", name.as_str()))
    }
}

impl Statement<'_> {
    /// The line on which `part` of the statement starts.
    fn line_of(&self, part: &str) -> usize {
        let offset = (part.as_ptr() as usize).saturating_sub(self.text.as_ptr() as usize);
        self.line + self.text.get(..offset).map_or(0, |before| before.matches('\n').count())
    }

    fn run(&mut self, text: &str) -> Result<Option<Output>> {
        let control = regex!(
            r"^(?:(?:for|while|if|def|function|procedure|try)\b|\w+ *:= *(?:function|procedure)\b)(?: +(\w+))?"
        );
        if let Some(found) = control.captures(text) {
            self.script.branches = true;
            let variable = found.get(1).filter(|_| text.starts_with("for"));
            variable.inspect(|name| self.bind(name.as_str(), Value::Inert));
            let declares = regex!(r"^function\b[^;]*$").is_match(text) && !text.contains("[[");
            return if declares { Ok(None) } else { self.unparsed(text) };
        }
        let head = regex!(r"^(?:(?:print|assert|return) +|([A-Za-z_]\w*)(?:\.?< *(\w+) *>)?\s*:?=\s*)?");
        let head = head.captures(text).expect("every part is optional");
        let (target, generator) = (head.get(1).map(|name| name.as_str()), head.get(2));
        let body = text[head[0].len()..].trim_end_matches([':', '.']);
        if body.starts_with('=') {
            return self.evaluate_all(parse(text), text, None, None);
        }
        self.evaluate_all(parse(body), text, target, generator.map(|name| name.as_str()))
    }

    fn evaluate_all(
        &mut self,
        nodes: Option<Vec<Node>>,
        text: &str,
        target: Option<&str>,
        generator: Option<&str>,
    ) -> Result<Option<Output>> {
        let Some(nodes) = nodes else {
            // Whatever the name now stands for, it is not what it was.
            let verdict = self.unparsed(text);
            target.inspect(|name| self.bind(name, Value::Inert));
            return verdict;
        };
        let (mut output, mut matters) = (Output::Silent, false);
        for node in &nodes {
            let value = self.evaluate(node)?;
            let value = self.settle(value, target)?;
            matters |= !matches!(value, Value::Integer(_) | Value::Unknown(_) | Value::Inert);
            output = match &value {
                Value::Matrix(held) => held.output(),
                Value::Unknown(number) => Output::Unknown(*number),
                Value::Many => Output::Silent,
                _ => Output::Answer,
            };
            if let Value::Field(domain) = &value {
                self.codes.declare(domain.field, Some(domain.polynomial.clone()));
            }
            if let Some(name) = generator {
                let element = self.generator_of(&value)?;
                self.bind(name, element);
            }
            if let Some(name) = target {
                self.bind(name, if nodes.len() == 1 { value } else { Value::Inert });
            }
        }
        // `Code(1)` and `d = 3` are titles as much as statements.
        let title = !self.script.in_session && !surely_starts(text) && self.script.mentioned(text).is_none();
        Ok((matters || !title).then_some(output))
    }

    /// Text that is no expression is harmless only if it neither holds a matrix nor names one.
    fn unparsed(&mut self, text: &str) -> Result<Option<Output>> {
        // Words before a matrix, as in `Code 1: [[1, 1]]`.
        if let Some(found) =
            regex!(r"(?s)^(\w[\w ,-]*?(?:\([\w ,^]*\))?)(?: *[:=]| is)\s*((?:[\[{]|\w+\(\[).*)$")
                .captures(text)
            && self.script.mentioned(&found[1]).is_none_or(|_| !found[1].contains('('))
            && !regex!(r"^(?:for|while|if|\w+\()").is_match(&found[1])
            && let Some(nodes) = parse(found.get(2).map_or("", |body| body.as_str().trim_end_matches('.')))
        {
            self.codes.take_prose(&found[1], self.line)?;
            return self.evaluate_all(Some(nodes), text, found[1].rsplit(' ').next(), None);
        }
        let is_code = regex!(
            r"[\[({]\s*[^\s\[({]*[\[(]|:=|^\w+ *[-+*/^%@|]?=|^\w+[\[({.]|^(?:for|while|if)\b.*[:;=]|\bdo\b"
        );
        if let Some(name) =
            self.script.mentioned(text).filter(|_| is_code.is_match(text) || self.script.in_session)
        {
            return Err(fault!(
                self.line,
                "{} may change {}, and is not carried out; print the generator matrix of the result",
                quote(text),
                quote(name)
            ));
        }
        if regex!(r"[\[{]\s*[\[{(]\s*[-\w]|[=(,!]\s*\[(?:[-\w^*()]+[ ,;]+){3}").is_match(text) {
            return Err(fault!(
                self.line,
                "cannot read {}; write the matrix out as a list of rows",
                quote(text)
            ));
        }
        Ok(None)
    }

    fn bind(&mut self, name: &str, value: Value) {
        let meaning = match value {
            Value::Element(field, a) => Meaning::Element(field, a),
            Value::Integer(number) => Meaning::Integer(number),
            _ => Meaning::Other,
        };
        self.codes.names.insert(name.into(), meaning);
        self.script.names.insert(name.into(), value);
    }
}
