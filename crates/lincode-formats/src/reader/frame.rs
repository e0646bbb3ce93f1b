//! What stands around a row on its line: brackets, its number, or the name of its matrix.

use super::Reader;
use crate::error::Result;
use crate::row::{entry_count, is_row, length};
use crate::text::split_comment;
use crate::words::{fits_field, is_blank};

/// The brackets that are typed or drawn at the ends of a row. The first few are those of a top row.
const LEFT: [char; 11] = ['⎡', '⎛', '⌈', '/', '(', '[', '|', '⎣', '⎝', '⌊', '\\'];
const RIGHT: [char; 11] = ['⎤', '⎞', '⌉', '\\', ')', ']', '|', '⎦', '⎠', '⌋', '/'];

const NEW_CODE: &str = "does this name or number start a new code? Put a blank line before it, or remove it";

/// `text` without the brackets at its ends, and the punctuation after them.
pub(super) fn unframed(text: &str) -> &str {
    let closed = text.trim().trim_end_matches([',', '.', ' ']);
    // Macaulay2 puts a degree such as `{1}` before the bar.
    let start = closed.find("} |").filter(|_| closed.starts_with('{')).map_or(0, |end| end + 2);
    let mut pairs = LEFT.iter().zip(RIGHT);
    let inner = pairs.find_map(|(&left, right)| closed[start..].strip_prefix(left)?.strip_suffix(right));
    inner.unwrap_or(text)
}

/// Whether `text` is drawn between the rows of one matrix: `|   |`, `|---|---|`, Sage's `[-+-]`, LaTeX's
/// `\hline`, or `+---+` beside a row with bars.
pub(super) fn is_rule(text: &str, row_above: Option<&str>) -> bool {
    let is_crossed = text.contains('+') && text.contains("--") && text.chars().all(|c| "-+|: ".contains(c));
    regex!(r"^(?:\| +\||\|[-|: ]*-[-|: ]*\||\[[-+]+\]|\\hline|\\\\)$").is_match(text)
        || is_crossed && row_above.is_some_and(|row| row.contains('|'))
}

/// The number of words in a row, and of entries if it is one packed word. The rows of a matrix agree in both.
type Shape = (usize, usize);

fn shape(row: &str) -> Shape {
    let count = entry_count(row);
    (count, if count == 1 { length(row) } else { 0 })
}

/// What has stood before the rows of the open matrix.
#[derive(Default)]
pub(super) struct Frames {
    /// The number before the last row.
    pub number: Option<usize>,
    /// A row had the name of the matrix before it.
    pub named: bool,
    /// The white space before the first row, in bytes.
    pub margin: usize,
}

impl Reader {
    /// Takes `text` if it is a row with a number or a name before it, or between brackets that are not square.
    pub(super) fn take_framed(&mut self, text: &str) -> Result<bool> {
        let label = regex!(
            r"^(?:(?:(?i:row) ?|[rgv]_?)?\(?([0-9]{1,6})[.:)][ \t,]+|([A-Za-z][\w{}' (),^]*?) *(?::=|[=:]) *)"
        );
        let text = if self.codes.is_open() { text.trim_end_matches(';') } else { text };
        let found = label.captures(text).filter(|_| self.footer.is_none());
        let framed = &text[found.as_ref().map_or(0, |found| found[0].len())..];
        let row = unframed(framed);
        let taken = match found.map(|found| (found.get(1), found.get(2))) {
            Some((Some(number), _)) => return self.take_numbered(number.as_str().parse().unwrap_or(0), row),
            Some((_, Some(name))) => self.take_named(name.as_str(), framed)?,
            _ => row != text && !text.starts_with(['[', '|']) && is_row(row),
        };
        if taken {
            if framed.starts_with(&LEFT[..4]) && !self.codes.lacks_rows() {
                self.codes.close();
            }
            self.take_rows(row)?;
            self.frames.named |= framed != text;
        }
        Ok(taken)
    }

    fn take_numbered(&mut self, number: usize, row: &str) -> Result<bool> {
        let continues = self.codes.is_open() && self.frames.number.is_some_and(|last| last + 1 == number);
        // numpy and Scilab write every entry with a point, as in `1. 0. 1.`.
        let has_points = row.as_bytes().windows(2).any(|pair| pair[0].is_ascii_digit() && pair[1] == b'.');
        if !is_row(row) || length(row) < 2 || has_points && !continues {
            return Ok(false);
        }
        let is_first = !self.codes.is_open() || self.codes.matrix.row_count() == 0;
        ensure!(continues || is_first, self.lines.number, "{NEW_CODE}");
        self.indent.clear();
        self.take_rows(row)?;
        self.frames.number = Some(number);
        Ok(true)
    }

    /// Whether `framed`, which follows `name`, is a row of a matrix of that name, and not a statement or a title.
    fn take_named(&mut self, name: &str, framed: &str) -> Result<bool> {
        let row = unframed(framed);
        let (bare, is_list) = (row == framed, framed.starts_with('['));
        if !(is_row(row) || is_blank(row) && self.codes.is_open()) || is_list && row.contains(';') {
            return Ok(false);
        }
        let is_usual = !is_list
            && (name.starts_with('G') && name.len() <= 4 || name.starts_with('H') && name.len() <= 2);
        // `Order: 168` is no row.
        if !is_usual && !fits_field(row, self.codes.digit_bound()) {
            return Ok(false);
        }
        let is_capital = name.starts_with(char::is_uppercase);
        let (above, first) = (self.codes.matrix.row_count(), self.codes.matrix.first_row().map(shape));
        if self.codes.is_open() && above > 0 {
            let below = self.rows_below(first.unwrap_or_default(), above + 2)?;
            let in_middle =
                self.frames.margin > name.chars().count() && !self.frames.named && above.abs_diff(below) <= 1;
            if framed.is_empty() {
                // On a line of its own, a name may as well be that of the rows below.
                let is_named = self.codes.matrix.notes.name.is_some();
                ensure!(!in_middle || below == 0 || is_named, self.lines.number, "{NEW_CODE}");
                return Ok(false);
            }
            let fits = is_blank(row) || first == Some(shape(row));
            let is_matrix = is_usual || fits && (below > 0 || !bare && (is_capital || in_middle));
            ensure!(!is_matrix || fits && in_middle, self.lines.number, "{NEW_CODE}");
            if !is_matrix {
                return Ok(false);
            }
            self.codes.matrix.notes.name = Some(name.into());
        } else {
            let indented = self.lines.peek(0)?.is_some_and(|next| next.starts_with("  "));
            let goes_on =
                (indented || is_capital && !bare) && length(row) > 1 && self.rows_below(shape(row), 1)? > 0;
            let is_drawn = !bare && !framed.starts_with(['(', '[']);
            if framed.is_empty() || !(is_usual || goes_on || is_drawn) {
                return Ok(false);
            }
            self.codes.upcoming.name = name.rsplit(' ').next().map(Into::into);
        }
        self.codes.take_prose(name, self.lines.number)?;
        self.indent = framed.chars().take_while(|&c| c == '\t').collect();
        Ok(true)
    }

    /// How many rows of the shape `own` follow directly, up to `most`.
    fn rows_below(&mut self, own: Shape, most: usize) -> Result<usize> {
        let mut count = 0;
        for i in 0..2 * most {
            let Some(line) = self.lines.peek(i)?.map(|line| split_comment(line).0) else { break };
            if is_row(unframed(line)) && shape(unframed(line)) == own {
                count += 1;
            } else if line.is_empty() || !is_blank(unframed(line)) {
                break;
            }
        }
        Ok(count.min(most))
    }
}
