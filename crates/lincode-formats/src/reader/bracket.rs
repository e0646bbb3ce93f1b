//! Lines that start with one square bracket.

use super::Reader;
use crate::error::Result;
use crate::heading;
use crate::row::{entry_count, is_row};
use crate::text::{check_size, split_comment};
use crate::words::is_blank;

impl Reader {
    /// A row, a heading or the label of a step.
    pub(super) fn take_bracket(&mut self, start: &str) -> Result<()> {
        let first_line = self.lines.number;
        self.footer = None;
        if let Some((label, rest)) = start[1..].split_once("]:")
            && let Ok(label) = label.parse()
        {
            self.codes.label(label, first_line)?;
            return self.take_text(rest.trim());
        }
        let (mut text, mut line) = (start.to_owned(), String::new());
        // MATLAB's and PARI's rows end in semicolons.
        let goes_on = !text.contains(']') && text.contains([';', '.']) && !text.contains(" . ");
        if goes_on || regex!(r"^\[[^\[\]]*;[^\[\]]*\] *(?:[*~']|\..*[^\s,;.])").is_match(start) {
            self.codes.close();
            return self.script.read(start, &mut self.lines, &mut self.codes).map(drop);
        }
        if !text.contains(']') && is_row(text[1..].trim_end_matches('\\')) {
            // Magma wraps long rows.
            while !line.contains(']') {
                self.lines.read_more(&mut line, first_line)?;
                text = text.strip_suffix('\\').map_or(format!("{text} "), str::to_owned);
                text += split_comment(&line).0;
                check_size(&text, first_line)?;
            }
            let announced = self.codes.upcoming.size.is_some() || self.codes.is_open();
            if !announced && !text.contains([',', ';']) && (text.len() - 1).is_multiple_of(start.len()) {
                bail!(
                    first_line,
                    "is this one wrapped row, or a matrix? Put each row on one line, in its own brackets"
                );
            }
            return self.take_line(&text);
        }
        if start.contains(" rows x ") && start.ends_with(" columns]") {
            self.codes.close(); // The last line of pandas' frame.
            return Ok(());
        }
        let are_lists = regex!(r"^(?:\[[^\[\]]*\]\s*,\s*)*\[[^\[\]]*\][\s,;.]*$").is_match(start);
        if !are_lists || self.is_bare_heading(start)? {
            return self.take_text(start);
        }
        if start.split_once(';').is_some_and(|parts| parts.1.contains(']')) {
            self.codes.close(); // A whole matrix on one line.
        }
        let lists = start.split(['[', ']']).skip(1).step_by(2);
        let mut rows = lists.flat_map(|list| list.split(';')).filter(|row| !is_blank(row));
        rows.try_for_each(|row| self.take_row(row))?;
        self.skip_pari_blank(start)
    }

    /// PARI prints a blank line after every row. Without a sign of PARI, such rows are codes of one row each.
    fn skip_pari_blank(&mut self, row: &str) -> Result<()> {
        let count = |row: &str| {
            let row = regex!(r"Mod\([^)]*\)").replace_all(row.trim(), "0");
            let inner = row.strip_prefix('[')?.strip_suffix(']')?;
            Some(entry_count(inner)).filter(|&count| count > 1 && !inner.contains([',', ';', '[', ']']))
        };
        let alone =
            self.codes.matrix.row_count() == self.pari_blanks + 1 && self.codes.matrix.notes.size.is_none();
        let own = count(row).filter(|_| alone);
        let parted = own.is_some()
            && self.lines.peek(0)?.is_some_and(is_blank)
            && self.lines.peek(1)?.and_then(count) == own
            && self.lines.peek(2)?.and_then(count).is_none();
        let is_pari =
            parted && (self.from_pari || row.contains("Mod(") || self.codes.matrix.notes.name.is_some());
        self.pari_blanks = if is_pari { self.pari_blanks + 1 } else { 0 };
        if is_pari {
            self.lines.read(&mut String::new())?;
        } else if parted {
            let number = self.lines.number;
            if self.codes.number == 1 && self.looks_like_one_matrix(row)? {
                bail!(
                    number,
                    "are these rows one matrix, as PARI prints it? Then remove the blank lines; if they are codes of one row, remove the brackets"
                );
            }
            self.codes.warn(number, "each single row is read as a code; if PARI printed them as one matrix, remove the blank lines");
        }
        Ok(())
    }

    /// Whether `first` and the single rows after it are in echelon form, or hold the columns of a unit
    /// matrix.
    fn looks_like_one_matrix(&mut self, first: &str) -> Result<bool> {
        let support = |row: &str| -> Vec<bool> {
            row.trim().trim_matches(['[', ']']).split_whitespace().map(|entry| entry != "0").collect()
        };
        let mut rows = vec![support(first)];
        while rows.len() < 64 && self.lines.peek(2 * rows.len() - 2)?.is_some_and(is_blank) {
            let next = self.lines.peek(2 * rows.len() - 1)?.map(support);
            let Some(next) = next.filter(|next| next.len() == rows[0].len()) else { break };
            rows.push(next);
        }
        let leads = rows.iter().map(|row| row.iter().position(|&set| set));
        let alone_in = |j: usize| rows.iter().filter(|row| row[j]).count() == 1;
        Ok(leads.is_sorted_by(|a, b| a < b)
            || rows.iter().all(|row| (0..row.len()).any(|j| row[j] && alone_in(j))))
    }

    /// Whether `text` is `[n, k, d]` and nothing else, and not a row of three entries.
    fn is_bare_heading(&mut self, text: &str) -> Result<bool> {
        let is_short = regex!(r"^\[ *\d+ *, *\d+ *(?:, *\d+ *)?\]$").is_match(text);
        let is_due = is_short && !self.codes.lacks_rows() && self.codes.upcoming.size.is_none();
        let Some(heading) = heading::printed(text, self.lines.number)?.filter(|_| is_due) else {
            return Ok(false);
        };
        let next = self.lines.peek(0)?.unwrap_or_default();
        let rows_follow = next.trim_start().starts_with('[') && !next.contains(',') || next.contains("atrix");
        Ok(rows_follow || self.codes.expected_field().is_some_and(|field| heading.size.n >= field.q().max(4)))
    }
}
