//! Lines that start with one square bracket.

use super::Reader;
use crate::error::{Result, fault};
use crate::heading;
use crate::row::{entry_count, is_blank, is_row};
use crate::text::{check_size, split_comment};

impl Reader {
    /// A row, a heading or the label of a step.
    pub(super) fn take_bracket(&mut self, start: &str) -> Result<()> {
        let first_line = self.lines.number;
        self.footer = None;
        if let Some(label) = regex!(r"^\[(\d+)\]:").captures(start) {
            self.codes.label(label[1].parse().unwrap_or(usize::MAX), first_line)?;
            return self.take_text(start[label[0].len()..].trim());
        }
        let (mut text, mut line) = (start.to_owned(), String::new());
        if !text.contains(']') && text.contains([';', '.']) && !text.contains(" . ") {
            // MATLAB's and PARI's rows end in semicolons.
            self.codes.close();
            return self.script.read(start, &mut self.lines, &mut self.codes).map(drop);
        }
        if !text.contains(']') && is_row(text[1..].trim_end_matches('\\')) {
            // Magma wraps long rows.
            while !line.contains(']') {
                if !self.lines.read(&mut line)? {
                    return Err(fault!(first_line, "this row is never closed; is the file cut short?"));
                }
                text = text.strip_suffix('\\').map_or(format!("{text} "), str::to_owned)
                    + split_comment(&line).0;
                check_size(&text, first_line)?;
            }
            let announced = self.codes.upcoming.size.is_some() || self.codes.is_open();
            if !announced && !text.contains([',', ';']) && (text.len() - 1).is_multiple_of(start.len()) {
                return Err(fault!(
                    first_line,
                    "is this one wrapped row, or a matrix? Put each row on one line, in its own brackets"
                ));
            }
            return self.take_line(&text);
        }
        if self.is_bare_heading(start)? {
            return self.take_text(start);
        }
        if regex!(r"^\[[-+]+\]$").is_match(start) {
            return Ok(()); // Sage's line between blocks.
        }
        if !regex!(r"^(?:\[[^\[\]]*\]\s*,\s*)*\[[^\[\]]*\][\s,;.]*$").is_match(start) {
            if regex!(r"^\[[^\[\]]*;[^\[\]]*\] *[*~'.]").is_match(start) {
                self.codes.close();
                return self.script.read(start, &mut self.lines, &mut self.codes).map(drop);
            }
            return self.take_text(start);
        }
        if regex!(r";.*\]").is_match(start) {
            self.codes.close(); // A whole matrix on one line.
        }
        let lists = regex!(r"\[([^\]]*)\]").captures_iter(start).map(|list| list.extract::<1>().1[0]);
        lists
            .flat_map(|list| list.split(';'))
            .filter(|row| !is_blank(row))
            .try_for_each(|row| self.take_row(row))?;
        self.bridge_blank(start)
    }

    /// PARI prints a blank line after every row, so single rows in brackets that it parts are one matrix.
    fn bridge_blank(&mut self, row: &str) -> Result<()> {
        let count = |row: &str| {
            let row = regex!(r"Mod\([^)]*\)").replace_all(row.trim(), "0");
            regex!(r"^\[[^,;\[\]]*\]$")
                .is_match(&row)
                .then(|| entry_count(row.trim_matches(['[', ']'])))
                .filter(|&count| count > 1)
        };
        let alone =
            self.codes.matrix.row_count() == self.bridged + 1 && self.codes.matrix.notes.size.is_none();
        let own = count(row).filter(|_| alone);
        let bridges = own.is_some()
            && self.lines.peek(0)?.is_some_and(is_blank)
            && self.lines.peek(1)?.and_then(count) == own
            && self.lines.peek(2)?.and_then(count).is_none();
        self.bridged = if bridges { self.bridged + 1 } else { 0 };
        if bridges {
            if !self.script.in_session {
                self.codes.warn(
                    self.lines.number,
                    "single rows with blank lines between them are read as one matrix, as PARI prints it",
                );
            }
            self.lines.read(&mut String::new())?;
        }
        Ok(())
    }

    /// Whether `text` is `[n, k, d]` and nothing else, and not a row of three entries.
    fn is_bare_heading(&mut self, text: &str) -> Result<bool> {
        let short_list = regex!(r"^\[ *\d+ *, *\d+ *(?:, *\d+ *)?\]$");
        let heading = heading::printed(text, self.lines.number)?.filter(|_| short_list.is_match(text));
        let Some(heading) =
            heading.filter(|_| !self.codes.lacks_rows() && self.codes.upcoming.size.is_none())
        else {
            return Ok(false);
        };
        let next = self.lines.peek(0)?.unwrap_or_default();
        let rows_follow = next.trim_start().starts_with('[') && !next.contains(',') || next.contains("atrix");
        Ok(rows_follow || self.codes.expected_field().is_some_and(|field| heading.size.n >= field.q().max(4)))
    }
}
