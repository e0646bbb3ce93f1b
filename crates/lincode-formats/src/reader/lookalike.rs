//! Lines that are not understood, but must not pass for titles because they could be rows.

use std::collections::HashSet;

use super::Reader;
use super::frame::unframed;
use crate::Polynomial;
use crate::error::{Result, quote};
use crate::row::{entry_count, is_row, length};
use crate::text::split_comment;
use crate::words::{counts_up, fits_field, is_among, is_blank, longest_run, words};

/// Whether `text` is mostly digits, or leaves out rows.
fn is_damaged_row(text: &str) -> bool {
    let digits = text.bytes().filter(u8::is_ascii_digit).count();
    let letters = text.chars().filter(|c| c.is_alphabetic()).count();
    let date = regex!(r"\b\d{4}-\d\d-\d\d\b|\b\d\d?[./]\d\d?[./]\d{4}\b").is_match(text);
    let dots = regex!(r"^[ .]{3,}$|…|⋮|\\[vcld]?dots").is_match(text)
        && letters < 3 + 6 * text.matches('\\').count();
    // One bad cell among good ones, as in `NaN,0,1`.
    let cells =
        regex!(r"^\d(?:[ ,;\t&]+\d){2}|^[^ ,;\t&]+(?:[,;\t&]\d+){2,}$|^\S+(?: +\d){3,}$").is_match(text);
    dots || !date && (cells || digits >= 2 && digits > 2 * letters)
}

/// Whether `letters` is a word of a title. Entries in any notation draw on few letters, or are hexadecimal.
fn is_word(letters: &str) -> bool {
    let distinct: HashSet<char> = letters.chars().flat_map(char::to_lowercase).collect();
    // In Chinese, Japanese and Korean a single letter is a word.
    distinct.len() > 2 && !letters.bytes().all(|byte| matches!(byte, b'A'..=b'F'))
        || letters.contains(|c| c >= '\u{3040}')
}

/// The cells of `text`, if it has no word and no punctuation of a title: its parts, or the characters of its only part.
fn cell_count(text: &str) -> Option<usize> {
    let count = words(text).count();
    let is_entry = |letters: &str| {
        count > 1 && is_among(&letters.to_lowercase(), "true false nan omega alpha bar overline")
    };
    let has_word =
        text.split(|c: char| !c.is_alphabetic()).any(|letters| is_word(letters) && !is_entry(letters));
    let has_signs = text.contains('+') && text.contains('-') && !text.contains("+---");
    let has_cells = (has_signs || text.contains(char::is_alphanumeric))
        && !has_word
        && !text.contains(['=', ':', '(', '$']);
    let characters = text.matches(|c: char| c.is_alphanumeric() || "+-*?".contains(c));
    has_cells.then(|| if count > 1 { count } else { characters.count() })
}

/// Whether `text` is letters before a number, as the name of a code is.
fn is_name(text: &str) -> bool {
    let stem = text.trim_end_matches(char::is_numeric);
    stem != text && !stem.contains(|c: char| c.is_numeric() || c == ' ')
}

/// Whether `text` has the shape of a row in a notation that is not known, by itself or beside the lines `above` and `below`.
fn has_shape_of_row(text: &str, above: Option<&str>, below: Option<&str>, q: usize) -> bool {
    let parts: Vec<&str> = words(text).collect();
    let are_names = parts.iter().all(|part| part.starts_with(char::is_alphabetic))
        && HashSet::<&&str>::from_iter(&parts).len() == parts.len();
    let initials: HashSet<char> =
        parts.iter().filter_map(|part| part.chars().next()).filter(char::is_ascii_lowercase).collect();
    if counts_up(&parts) || parts.len() > 1 && are_names && (above.is_none() || initials.len() > 1) {
        return false; // The labels of columns.
    }
    if parts.len() == 1 && text.contains('+') && text.parse::<Polynomial>().is_ok() {
        return false; // The generator polynomial of a cyclic code.
    }
    let mut beside = above.into_iter().chain(below);
    let lines_up = |row: &str| {
        words(row).map(|part| part.chars().count()).eq(parts.iter().map(|part| part.chars().count()))
    };
    let Some(count) = cell_count(text) else {
        // A larger field has enough letters to spell a word, as in `01abc`.
        let is_packed =
            text.starts_with(char::is_numeric) || above.is_some() && text.starts_with(char::is_lowercase);
        let is_packed =
            q > 3 && is_packed && !is_name(text) && text.chars().all(|c| c.is_alphanumeric() || c == ' ');
        return is_packed && beside.any(lines_up);
    };
    // The first cell may be the number of the row.
    let is_numbered = text.starts_with(char::is_numeric) && parts[0].ends_with(['.', ')']);
    let is_over_gf4 = q == 4 && ["w0", "w1", "W0", "W1"].contains(&text);
    let is_as_long = |row: &str| match count {
        3.. if parts.len() > 1 => entry_count(row) == count || is_numbered && entry_count(row) + 1 == count,
        3.. => lines_up(row) && (!is_name(text) || fits_field(text, q)),
        _ => lines_up(row) && (text.len() > 4 || text.starts_with(char::is_numeric) || is_over_gf4),
    };
    count > 4 && !is_name(text) && !text.contains(['+', '_'])
        || beside.any(|row| cell_count(row).is_some() && is_as_long(row))
}

/// Whether `text` holds, beside its words, as many entries over GF(`q`) as one of the `rows` above and below it.
fn holds_row(text: &str, rows: &[&str], q: usize) -> bool {
    let digits = fits_field(text, q).then(|| longest_run(text).len());
    let sides = text.replace(['=', ':'], " = ");
    let parts: Vec<&str> = sides.split(|c| " \t,()[]".contains(c)).filter(|part| !part.is_empty()).collect();
    let runs = parts.split(|part| !is_row(part)).map(|run| run.join(" "));
    let with_symbols = runs.filter(|run| run.contains(char::is_alphabetic) && run.contains(char::is_numeric));
    // Three numbers beside one row are more likely the parameters of the code.
    let least = if rows.len() == 2 && !text.contains(',') { 3 } else { 4 };
    let is_packed = |part: &&str| {
        part.starts_with(['0', '1']) && part.contains(char::is_alphabetic) && fits_field(part, q)
    };
    let packed = parts.iter().map(|part| part.trim_end_matches(['.', ';'])).filter(is_packed);
    let mut lengths = with_symbols.map(|run| length(&run)).chain(digits).chain(packed.filter_map(cell_count));
    let row_length = if q > 10 { entry_count } else { length };
    lengths.any(|n| n >= least && rows.iter().any(|row| row_length(row) == n))
}

impl Reader {
    /// Refuses `text`, which is neither a row nor a statement, if it could be meant as a row.
    pub(super) fn check_title(&mut self, text: &str) -> Result<()> {
        let (number, q) = (self.lines.number, self.codes.digit_bound());
        let above = self.codes.open_row();
        let below = self.lines.peek(0)?.map(|line| unframed(split_comment(line).0).trim_end_matches('.'));
        if is_damaged_row(text) || has_shape_of_row(unframed(text).trim_end_matches('.'), above, below, q) {
            bail!(number, "cannot read {} as a row; if it is a comment, put '#' before it", quote(text));
        }
        let rows: Vec<&str> = above.into_iter().chain(below).filter(|row| is_row(row)).collect();
        // `I` stands beside one row, or on a line of its own below some.
        let beside = regex!(r"^(?:\w+ *=)?[ (\[]*I\b(.*)$|^(.*)\bI$")
            .captures(text)
            .map(|found| found.extract::<1>().1[0]);
        let is_block = |rest: &str| match is_blank(rest) {
            true => above.is_some(),
            false => is_row(rest) && rows.iter().any(|row| length(row) == length(rest)),
        };
        ensure!(!beside.is_some_and(is_block), number, "'I' is not an element; write the identity block out");
        if holds_row(text, &rows, q) {
            bail!(number, "text and a row share this line; part them, or put '#' before the text");
        }
        Ok(())
    }
}
