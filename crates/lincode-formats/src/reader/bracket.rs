//! Lines that start with one square bracket.

use super::Reader;
use crate::error::{Result, fault};
use crate::heading;
use crate::row::{is_blank, is_row};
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
            return self.take_text(start);
        }
        let lists = regex!(r"\[([^\]]*)\]").captures_iter(start).map(|list| list.extract::<1>().1[0]);
        lists
            .flat_map(|list| list.split(';'))
            .filter(|row| !is_blank(row))
            .try_for_each(|row| self.take_row(row))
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
        let mut next = String::new();
        if self.lines.read(&mut next)? {
            self.lines.unread(&next);
        }
        let rows_follow = next.trim_start().starts_with('[') && !next.contains(',') || next.contains("atrix");
        Ok(rows_follow || self.codes.expected_field().is_some_and(|field| heading.size.n >= field.q().max(4)))
    }
}
