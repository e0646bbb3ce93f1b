//! Lines that are not understood, but must not pass for titles because they could be rows.

use super::Reader;
use super::frame::unframed;
use super::table::counts_up;
use crate::error::{Result, ensure, quote};
use crate::row::{entry_count, is_row, length, words};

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

/// The longest run of digits in `text`, across separators.
pub(super) fn longest_run(text: &str) -> Vec<u8> {
    let runs = text.split(|c: char| !c.is_ascii_digit() && !" ,;\t&".contains(c));
    let digits = |run: &str| run.bytes().filter(u8::is_ascii_digit).map(|digit| digit - b'0').collect();
    runs.map(digits).max_by_key(Vec::len).unwrap_or_default()
}

/// Whether `letters` is a word of a title. Entries in any notation draw on few letters.
fn is_word(letters: &str) -> bool {
    let lower = letters.to_lowercase();
    let mut distinct: Vec<char> = lower.chars().collect();
    distinct.sort_unstable();
    distinct.dedup();
    let is_entry = ["true", "false", "nan", "inf", "omega", "alpha", "bar", "overline"].contains(&&*lower)
        || letters.bytes().all(|byte| matches!(byte, b'A'..=b'F'));
    // In Chinese, Japanese and Korean a single letter is a word.
    distinct.len() > 2 && !is_entry || letters.contains(|c| c >= '\u{3040}')
}

/// How many cells `text` has if it is a row in any notation: words, or the characters of its only word.
fn cell_count(text: &str) -> Option<usize> {
    let is_rule = !text.contains(char::is_alphanumeric) && !(text.contains('+') && text.contains('-'));
    let has_word = text.split(|c: char| !c.is_alphabetic()).any(is_word);
    (!is_rule && !has_word && !text.contains(['=', ':', '(', '$']) && !text.contains("+---")).then(|| {
        match words(text).count() {
            1 => text.chars().filter(|&c| c.is_alphanumeric() || "+-*?".contains(c)).count(),
            count => count,
        }
    })
}

impl Reader {
    /// Refuses `text`, which is neither a row nor a statement, if it could be meant as a row.
    pub(super) fn check_title(&mut self, text: &str) -> Result<()> {
        let number = self.lines.number;
        let above = self.codes.matrix.first_row().filter(|_| self.codes.is_open()).map(str::to_owned);
        let below = self.lines.peek(0)?.map(|line| unframed(crate::text::split_comment(line).0).to_owned());
        let beside = || above.iter().chain(&below);

        // Names of columns are all different, and a name of a code is letters before a number.
        let cells: Vec<&str> = words(unframed(text)).collect();
        let distinct = || cells.iter().collect::<std::collections::HashSet<_>>().len() == cells.len();
        let is_header = cells.len() > 1
            && cells.iter().all(|cell| cell.starts_with(char::is_alphabetic))
            && distinct()
            && above.is_none()
            || counts_up(&cells);
        let is_name = cells.len() == 1
            && !text.trim_end_matches(|c: char| !c.is_alphabetic()).contains(char::is_numeric)
            && text.ends_with(char::is_numeric);
        let sizes = |row: &str| Vec::from_iter(words(row).map(|word| word.chars().count()));
        let like_a_row = cell_count(unframed(text)).filter(|_| !is_header).is_some_and(|count| {
            let is_as_long = |row: &String| {
                cell_count(row).is_some_and(|other| {
                    count > 2 && (other == count || is_row(row) && length(row) == count && !is_name)
                        || sizes(row) == sizes(text)
                            && (count > 2 || text.len() > 4 || text.starts_with(char::is_numeric))
                })
            };
            count > 4 && !is_name && !text.contains(['+', '_']) || beside().any(is_as_long)
        });
        ensure!(
            !like_a_row && !is_damaged_row(text),
            number,
            "cannot read {} as a row; if it is a comment, put '#' before it",
            quote(text)
        );

        let q = self.codes.expected_field().map_or(10, |field| field.q());
        let rows: Vec<&String> = beside().filter(|row| is_row(row)).collect();
        let digits = Some(longest_run(text)).filter(|run| run.iter().all(|&a| usize::from(a) < q));
        let parts: Vec<&str> = text
            .split([' ', '\t', ',', '=', ':', '(', ')', '[', ']'])
            .filter(|part| !part.is_empty())
            .collect();
        let with_symbols = parts.split(|part| !is_row(part)).filter(|run| {
            run.concat().contains(char::is_alphabetic) && run.concat().contains(char::is_numeric)
        });
        let mut runs = with_symbols.map(|run| length(&run.join(" "))).chain(digits.map(|run| run.len()));
        // Three numbers beside one row are more likely the parameters of the code.
        let least = if rows.len() == 2 && !text.contains(',') { 3 } else { 4 };
        let shares = runs.any(|run| {
            run >= least && rows.iter().any(|row| run == if q > 10 { entry_count(row) } else { length(row) })
        });
        ensure!(!shares, number, "text and a row share this line; part them, or put '#' before the text");
        Ok(())
    }
}
