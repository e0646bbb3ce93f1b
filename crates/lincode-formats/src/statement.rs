//! Statements of Magma, GAP and Sage, and nested lists in general. Nothing is executed.

use std::collections::HashMap;

use lincode_core::Field;

use crate::collector::Collector;
use crate::error::{Result, fault, quote};
use crate::heading::{Size, named_field};
use crate::matrix::gap_orders;
use crate::row::{is_blank, split_rows};
use crate::text::{Lines, check_size, split_comment, strip_prompt};
use crate::{json, row};

/// The functions that may stand around a matrix, because they leave its row space as it is.
const HARMLESS: &str = "Matrix matrix Mat ImmutableMatrix KMatrixSpace RMatrixSpace MatrixSpace array vector \
    LinearCode GeneratorMatCode CheckMatCode GF FiniteField GaloisField Z One from_integer fetch_int \
    Add Append append Print print Display";

/// Whether a statement starts in `text`.
pub(crate) fn starts(text: &str) -> bool {
    regex!(r#"\[\s*[\[{]|[\[(]$|^\{(?:\s*"|$)|:=|= *\[|= *(?:GF|FiniteField)\(|(?:atrix|Code|_code|punctured|shortened|transpose|LoadPackage)[(<]"#)
        .is_match(text)
}

/// Finds where statements end. An outer list of codes is cut at its commas, so it is never held whole.
#[derive(Default)]
struct Nesting {
    round: usize,
    square: usize,
    angle: bool,
    /// The last square bracket was a closing one.
    after_list: bool,
    /// A whole matrix has gone by.
    complete: bool,
}

impl Nesting {
    fn may_end(&self) -> bool {
        self.round == 0 && self.square <= usize::from(self.complete)
    }

    /// The place of the comma or semicolon in `text` that ends the statement.
    fn scan(&mut self, text: &str) -> Option<usize> {
        let mut quoted = false;
        for (i, byte) in text.bytes().enumerate() {
            match byte {
                b'"' if !text[..i].ends_with('\\') => quoted = !quoted,
                _ if quoted => {}
                b'(' | b'{' => self.round += 1,
                b'<' if text[..i].trim_end().ends_with("Code") => {
                    (self.round, self.angle) = (self.round + 1, true)
                }
                b'>' if self.angle => (self.round, self.angle) = (self.round.saturating_sub(1), false),
                b')' | b'}' => self.round = self.round.saturating_sub(1),
                b'[' => (self.square, self.after_list) = (self.square + 1, false),
                b']' => {
                    self.complete |= self.after_list || self.round > 0;
                    (self.square, self.after_list) = (self.square.saturating_sub(1), true);
                }
                b';' if self.may_end() => return Some(i),
                b',' if self.complete && self.may_end() => return Some(i),
                _ => {}
            }
        }
        None
    }
}

/// Reads statements, and remembers which variables hold fields.
#[derive(Default)]
pub(crate) struct Statements {
    fields: HashMap<String, Field>,
}

impl Statements {
    /// Reads statements from `start` on, until one ends with its line.
    pub fn read(&mut self, start: &str, lines: &mut Lines, codes: &mut Collector) -> Result<()> {
        let (mut first_line, mut statement, mut line) = (lines.number, String::new(), start.to_owned());
        let mut nesting = Nesting::default();
        loop {
            let mut text = strip_prompt(split_comment(&line).0);
            while let Some(end) = nesting.scan(text) {
                statement.push_str(&text[..end]);
                self.interpret(&statement, first_line, codes)?;
                (first_line, statement, nesting) = (lines.number, String::new(), Nesting::default());
                text = &text[end + 1..];
            }
            // GAP breaks a long line anywhere, with a backslash.
            match text.strip_suffix('\\') {
                Some(text) => statement.push_str(text),
                None if nesting.may_end() => return self.interpret(&(statement + text), first_line, codes),
                None => statement.extend([text, "\n"]),
            }
            check_size(&statement, first_line)?;
            if !lines.read(&mut line)? {
                return Err(fault!(
                    first_line,
                    "a bracket that opens here is never closed; is the file cut short?"
                ));
            }
        }
    }

    fn interpret(&mut self, text: &str, line: usize, codes: &mut Collector) -> Result<()> {
        if regex!(r"^[\s\[\]]*$").is_match(text) {
            return Ok(());
        }
        if let Some(found) = regex!(r#"\{\s*""#).find(text) {
            return json::read(
                &text[found.start()..],
                line + text[..found.start()].matches('\n').count(),
                codes,
            );
        }
        let lists = lists(text);
        // The text around the matrix.
        let frame = match (lists.first(), lists.last()) {
            (Some(first), Some(last)) => format!("{}[]{}", &text[..first.start], &text[last.end..]),
            _ => text.into(),
        };
        let field = named_field(&frame, line)?.or_else(|| {
            let right = frame.split_once('=').map_or(&frame[..], |(_, right)| right);
            regex!(r"\w+").find_iter(right).find_map(|name| self.fields.get(name.as_str()).copied())
        });
        if lists.is_empty() {
            return self.interpret_other(text, field, line, codes);
        }
        let mut calls = regex!(r"(\w+) *[(<]").captures_iter(&frame).map(|call| call.extract::<1>().1[0]);
        let unknown = calls.find(|&name| !HARMLESS.split(' ').any(|harmless| harmless == name));
        if let Some(name) =
            unknown.or(regex!(r"\.T\b|[\])] *['^] *$").find(&frame).map(|found| found.as_str()))
        {
            return Err(changes_code(name, line));
        }
        let shape = regex!(r"(\d+)\s*,\s*(\d+)\s*(?:,|\)\s*[!(])[\s\[]*\[\]").captures(&frame);
        let shape = shape.and_then(|found| found[1].parse().ok().zip(found[2].parse().ok()));
        let matrix = codes.begin()?;
        matrix.notes.field = field.or(matrix.notes.field);
        matrix.notes.shape = shape;
        matrix.notes.scalars = gap_orders(&frame).collect();
        matrix.notes.algebraic = field.is_some() || !matrix.notes.scalars.is_empty();
        matrix.notes.dual = frame.contains("CheckMatCode");
        let (mut number, mut end) = (line, 0);
        for list in &lists {
            let gap = &text[end..list.start];
            if end > 0 && !regex!(r"^(?:[\s,]|\)|vector\((?:\w+,)?)*$").is_match(gap) {
                return Err(fault!(
                    number,
                    "cannot read {} between two rows; write the matrix out",
                    quote(gap)
                ));
            }
            number += gap.matches('\n').count();
            let inner = &text[list.start + 1..list.end - 1];
            // Magma names the ring first: `[F | 1, w]`.
            let entries = regex!(r"^\s*[A-Z][^|,]*\|").find(inner).map_or(inner, |ring| &inner[ring.end()..]);
            let alone = lists.len() == 1 && shape.is_none() && !regex!(r"\[\s*\[\]|Code *<").is_match(&frame);
            let rows = if alone { rows_of_one_list(entries, &frame, number)? } else { vec![entries] };
            rows.into_iter().try_for_each(|row| matrix.push(row, number))?;
            (number, end) = (number + inner.matches('\n').count(), list.end);
        }
        codes.close();
        Ok(())
    }

    /// A statement without a matrix may name a field, or do something to the matrix before it.
    fn interpret_other(
        &mut self,
        text: &str,
        field: Option<Field>,
        line: usize,
        codes: &mut Collector,
    ) -> Result<()> {
        if let Some(found) =
            regex!(r"\b(?:NullCode|ZeroCode|WholeSpaceCode|UniverseCode)\((?:\s*(\d+)\s*,|.*,\s*(\d+)\s*\))")
                .captures(text)
        {
            let n = found.get(1).or(found.get(2)).and_then(|n| n.as_str().parse().ok()).unwrap_or(usize::MAX);
            let notes = &mut codes.begin()?.notes;
            (notes.field, notes.size) = (field, Some(Size { n, k: 0, line }));
            notes.dual = !found[0].starts_with(['N', 'Z']);
            return codes.flush();
        }
        let change = regex!(
            r"(?i)=.*?\b(\w*(?:dual|punctur|shorten|extend|transpos|subcode|checkmat|check_mat|augment|expurgat)\w*)\("
        );
        if let Some(found) =
            change.captures(text).filter(|found| !regex!(r"(?i)^is|distance|weight").is_match(&found[1]))
        {
            return Err(changes_code(&found[1], line));
        }
        let variable =
            regex!(r"^\s*(\w+)(?:\.?<\w+>)?\s*:?=\s*(?:GF|FiniteField|GaloisField)\b").captures(text);
        match (field, variable) {
            (Some(field), Some(variable)) => {
                self.fields.insert(variable[1].into(), field);
                codes.declare(field)?;
            }
            (Some(field), None) if regex!(r"(?:Code|atrix)\(").is_match(text) => {
                codes.name_field_afterwards(field)
            }
            _ => {}
        }
        Ok(())
    }
}

fn changes_code(name: &str, line: usize) -> crate::error::Fault {
    fault!(
        line,
        "{} may change the code, and is not carried out; print the generator matrix of the result",
        quote(name)
    )
}

/// The innermost lists of `text`, with their brackets. Empty lists and indices are left out.
fn lists(text: &str) -> Vec<std::ops::Range<usize>> {
    let is_index = |start: usize| text[..start].ends_with(|c: char| c.is_alphanumeric() || c == ')');
    let is_empty = |list: &str| list.trim_matches(['[', ']', '*', ' ', '\n']).is_empty();
    let innermost = regex!(r"\[[^\[\]]*\]").find_iter(text);
    innermost
        .filter(|list| !is_index(list.start()) && !is_empty(list.as_str()))
        .map(|list| list.range())
        .collect()
}

/// The rows in `G = [1 0; 0 1]`, where a line break also ends a row.
fn rows_of_one_list<'a>(entries: &'a str, frame: &str, line: usize) -> Result<Vec<&'a str>> {
    let rows: Vec<&str> = if entries.contains(';') {
        entries.split(';').collect()
    } else if entries.contains(',') {
        vec![entries]
    } else {
        entries.lines().flat_map(split_rows).collect()
    };
    if rows.len() == 1 && (frame.contains(['!', '(']) || !row::is_row(entries)) {
        return Err(fault!(line, "a single list does not say where its rows end; write a list of rows"));
    }
    Ok(rows.into_iter().filter(|row| !is_blank(row)).collect())
}
