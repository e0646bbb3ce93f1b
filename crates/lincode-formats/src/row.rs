//! One row of a matrix: packed, or split by spaces, tabs, commas, semicolons or `&`.

use std::borrow::Cow;

use crate::entry::{Evaluator, is_entry};
use crate::error::quote;
use crate::hexadecimal::prefixed;
use crate::words::{DELIMITERS, is_blank, is_digits, is_separator, words};

/// Whether `word` is packed digits, and too long for one element of GF(`q`).
fn is_too_long(word: &str, q: usize) -> bool {
    is_digits(word) && word.len() > 2 + usize::from(q > 100)
}

/// Closes the gaps inside entries, as in Sage's `2*a + 1`. A minus that touches its number is a sign. One
/// that stands alone among spaced numbers is no subtraction: tables write it for -1, or after the number of a
/// row.
fn close_gaps(row: &str) -> Cow<'_, str> {
    let is_table = || row.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'-' | b' ' | b'|'));
    if !row.contains(['+', '-', '*', '^', '\\']) || is_table() {
        return row.into();
    }
    regex!(r" *([+*^]) *| +(-) +|(\\bar|\\overline) +").replace_all(row, "$1$2$3")
}

/// The number of words in a row; packed digits count as one.
pub(crate) fn entry_count(text: &str) -> usize {
    words(&close_gaps(text)).count()
}

/// The number of entries in a row, if digits that touch are packed.
pub(crate) fn length(row: &str) -> usize {
    let spread = spread_letters(row);
    words(&close_gaps(spread.as_deref().unwrap_or(row)))
        .map(|word| if is_digits(word) { word.len() } else { 1 })
        .sum()
}

/// Whether `text` is a row over some field.
pub(crate) fn is_row(text: &str) -> bool {
    // `W` and `W1` are names.
    let is_name = || {
        text.trim()
            .strip_prefix(['w', 'W'])
            .is_some_and(|rest| rest.is_empty() || rest.len() < 3 && is_digits(rest))
    };
    !is_blank(text) && words(&close_gaps(text)).all(is_entry) || spread_letters(text).is_some() && !is_name()
}

/// Whether `text` has the symbol of a field's generator among its numbers.
pub(crate) fn has_symbols(text: &str) -> bool {
    words(text).any(|word| word.contains(char::is_alphabetic) && word.parse::<f64>().is_err())
}

/// The row `01wW` over GF(4) as `0 1 w w^2`. A capital or a bar marks the conjugate.
fn spread_letters(row: &str) -> Option<String> {
    row.contains(['w', 'W', 'ω', 'ϖ']).then_some(())?;
    let row = row.replace("^2", "²").replace(['\u{304}', '\u{305}', '\u{af}'], "²");
    let row = row.replace('W', "w²").replace('ϖ', "ω²");
    row.chars().all(|c| "01wω²".contains(c) || is_separator(c)).then_some(())?;
    // Among single entries, `w1` more likely means a power.
    let is_single = |word: &str| word.chars().filter(|&c| c != '²').count() == 1;
    if words(&row).all(is_single) {
        return Some(row);
    }
    let spread = row.chars().flat_map(|c| (c != '²').then_some(' ').into_iter().chain([c]));
    (!words(&row).any(is_single)).then(|| spread.collect())
}

/// The rows in `text`. A semicolon parts rows, unless it stands between single entries.
pub(crate) fn split_rows(text: &str, q: usize) -> Vec<&str> {
    let single = |piece: &str| entry_count(piece) < 2 && !words(piece).any(|word| is_too_long(word, q));
    let packed_pair = |piece: &str| piece.trim().len() == 2 && piece.trim().starts_with('0');
    let rows = text.split(r"\\").flat_map(|text| match text.split(';') {
        pieces if pieces.clone().all(|piece| single(piece) && !packed_pair(piece)) => vec![text],
        pieces => pieces.collect(),
    });
    rows.filter(|row| !is_blank(row)).collect()
}

/// The members of `list`, if each is a whole row: a string, or a number in hexadecimal over GF(2). `q` is 0 if unknown.
pub(crate) fn whole_rows(list: &str, q: usize) -> Option<Vec<&str>> {
    let rows: Vec<&str> = match list.trim_start().as_bytes() {
        [quote @ (b'"' | b'\''), ..] => {
            let parts = list.split(char::from(*quote));
            parts.clone().step_by(2).all(is_blank).then(|| parts.skip(1).step_by(2).collect())?
        }
        [b'0', b'x' | b'X' | b'b', ..] => words(list).collect(),
        _ => return None,
    };
    let is_whole = |row: &&str| match prefixed(row) {
        Some(_) => q == 2,
        None => {
            is_row(row) && if q > 10 || q == 0 && row.len() < 3 { entry_count(row) } else { length(row) } > 1
        }
    };
    rows.iter().all(is_whole).then_some(rows)
}

/// Appends the entries of `row` if it is digits below `bound`, packed or evenly split. Nearly every row
/// of a large file is.
#[inline]
fn read_digits(row: &[u8], bound: u8, packed: bool, entries: &mut Vec<u8>) -> bool {
    let start = entries.len();
    match row {
        [_, b',', b' ', ..] => read_split::<3>(row, entries),
        [_, b' ' | b',' | b'\t', ..] => read_split::<2>(row, entries),
        _ if packed => entries.extend(row.iter().map(|digit| digit.wrapping_sub(b'0'))),
        _ => {}
    }
    let good = entries[start..].iter().copied().max().is_some_and(|most| most < bound);
    if !good {
        entries.truncate(start);
    }
    good
}

/// Appends every `STRIDE`th byte as a digit, if the same separator stands between all of them.
#[inline]
fn read_split<const STRIDE: usize>(row: &[u8], entries: &mut Vec<u8>) {
    if let (cells, [last]) = row.as_chunks::<STRIDE>()
        && cells.iter().fold(true, |even, cell| even & (cell[1..] == cells[0][1..]))
    {
        entries.extend(cells.iter().map(|cell| cell[0].wrapping_sub(b'0')));
        entries.push(last.wrapping_sub(b'0'));
    }
}

/// Whether `row` has an empty cell between two bars, or between two of its `delimiter`.
fn has_empty_cell(row: &str, delimiter: Option<char>) -> bool {
    let inner = row.trim_matches(is_separator);
    // Several tabs between all entries only line them up.
    let lines_up = || {
        let gaps = inner.split(|c| c != ' ' && c != '\t').filter(|gap| !gap.is_empty());
        let tabs: Vec<usize> = gaps.map(|gap| gap.matches('\t').count()).collect();
        tabs.len() >= if inner.contains('0') { 2 } else { 4 } && tabs.iter().all(|&count| count == tabs[0])
    };
    let is_spaces = |cell: &str| !cell.is_empty() && cell.trim_matches(' ').is_empty();
    row.trim_start().starts_with('|') && row.trim().split('|').any(is_spaces)
        || delimiter.is_some_and(|mark| inner.split(mark).any(is_blank) && !(mark == '\t' && lines_up()))
}

/// Reads the rows of one matrix.
pub(crate) struct RowReader<'a> {
    pub evaluator: Evaluator<'a>,
    /// The length that a heading states.
    pub length: Option<usize>,
    /// The sizes of the groups in a row such as `1000 111`, once one was read.
    pub groups: Option<Vec<usize>>,
}

impl RowReader<'_> {
    /// Appends the entries of `row`.
    pub fn read(&mut self, row: &str, entries: &mut Vec<u8>) -> Result<(), String> {
        let field = self.evaluator.field;
        let packed = field.q() <= 10 || self.length == Some(row.len());
        if read_digits(row.as_bytes(), self.evaluator.plain_bound().min(10) as u8, packed, entries) {
            return Ok(());
        }
        let may_be_letters = field.q() == 4 && self.evaluator.notes.names.is_empty();
        let spread = may_be_letters.then(|| spread_letters(row)).flatten();
        let row = close_gaps(spread.as_deref().unwrap_or(row));
        let inner = row.trim_matches(is_separator);
        let delimiter = DELIMITERS.into_iter().find(|&delimiter| inner.contains(delimiter));
        if has_empty_cell(&row, delimiter) {
            return Err("the row has an empty cell; write 0 there".into());
        }
        if row.split_once('\'').is_some_and(|parts| parts.0.ends_with(char::is_alphabetic)) {
            return Err("a prime after a symbol is not read; write a power, such as w^2".into());
        }
        let words: Vec<&str> = words(inner).collect();
        let is_group = |word: &str| word.len() > 1 && is_digits(word);
        if field.q() > 10 {
            if let Some(word) =
                words.iter().find(|w| is_too_long(w, field.q()) || is_group(w) && w.starts_with('0'))
            {
                return Err(format!("{} is ambiguous in {field:?}; put spaces between entries", quote(word)));
            }
        } else if words.iter().any(|word| is_group(word)) && (words.len() == 1 || delimiter != Some(',')) {
            return self.read_groups(&words, entries);
        }
        for word in words {
            entries.push(self.evaluator.evaluate(word)?);
        }
        Ok(())
    }

    /// Reads packed digits. Groups that do not line up are numbers past the field, such as 10.
    fn read_groups(&mut self, words: &[&str], entries: &mut Vec<u8>) -> Result<(), String> {
        let sizes: Vec<usize> = words.iter().map(|word| word.len()).collect();
        if !words.iter().all(|word| is_digits(word))
            || words.len() > 1 && *self.groups.get_or_insert_with(|| sizes.clone()) != sizes
        {
            return Err("the row mixes packed digits with single entries; check the field, or put spaces \
                        between all entries"
                .into());
        }
        for digit in words.iter().flat_map(|word| word.bytes()) {
            entries.push(self.evaluator.number((digit - b'0').into())?);
        }
        Ok(())
    }
}
