//! Bare rows, and the blank lines between matrices.

use super::footer::Footer;
use super::{Before, Reader};
use crate::error::{Result, fault};
use crate::row::{is_row, split_rows};

impl Reader {
    pub(super) fn take_blank(&mut self) -> Result<()> {
        if !self.codes.lacks_rows() {
            self.codes.close();
        }
        self.labelled &= !self.codes.has_rows();
        if let Some(footer) = &mut self.footer {
            footer.order_may_follow = false;
        }
        self.before = Before::Other;
        Ok(())
    }

    pub(super) fn take_row(&mut self, row: &str) -> Result<()> {
        let (number, before) = (self.lines.number, std::mem::replace(&mut self.before, Before::Other));
        if let Some(footer) = &mut self.footer {
            return footer.take_numbers(row, number);
        }
        if !self.codes.is_open() {
            self.captioned = matches!(before, Before::Comment);
            let matrix = self.codes.begin()?;
            if let Before::Text(run) = before {
                matrix.notes.neighbours.push((number - 1, run));
            }
            if let Some(name) = matrix.notes.name.clone().filter(|_| !self.script.in_session) {
                self.script.name_latest(&name, &mut self.codes);
            }
        } else if self.captioned && matches!(before, Before::Comment) && !self.codes.lacks_rows() {
            return Err(fault!(
                number - 1,
                "does this comment start a new code? If so, put a blank line before it; if not, move it to the \
                 end of a row"
            ));
        }
        self.codes.matrix.align(&self.indent, row, number)?;
        self.codes.push(row, number)?;
        self.close_full_qext();
        Ok(())
    }

    pub(super) fn close_full_qext(&mut self) {
        if self.codes.matrix.notes.qext && !self.codes.lacks_rows() {
            let notes = &self.codes.matrix.notes;
            self.footer = notes.size.zip(notes.field).map(|(size, field)| Footer::new(size.n, field));
            self.codes.close();
        }
    }

    pub(super) fn take_unbracketed(&mut self, text: &str) -> Result<()> {
        let (name, label) = (labelled_row(text).0, text.len() - labelled_row(text).1.len());
        let inner =
            text[label..].strip_prefix('(').and_then(|rest| rest.trim_end_matches(',').strip_suffix(')'));
        let rows = split_rows(
            inner.unwrap_or(&text[label..]),
            self.codes.expected_field().map_or(0, |field| field.q()),
        );
        if text == r"\hline" || text == r"\\" {
            return Ok(());
        }
        let lone_polynomial = !self.codes.is_open()
            && regex!(r"^[xXD]\^\d+(?: *[-+] *[\dxXD^*]+)+$").is_match(text)
            && self.codes.upcoming.size.is_none();
        let names_sizes = regex!(r"^(?:q\W+)?(?:n\W+k|k\W+n)(?:\W+[dq])*\W*$").is_match(text);
        if lone_polynomial || names_sizes || rows.is_empty() || !rows.iter().all(|row| is_row(row)) {
            return self.take_text(text);
        }
        if label > 0 && self.codes.is_open() {
            return Err(fault!(
                self.lines.number,
                "does this name start a new code? Put a blank line before it, or remove it"
            ));
        }
        if let Some(name) = name {
            self.codes.upcoming.name = Some(name.into());
            self.indent = text[label..].chars().take_while(|&c| c == '\t').collect();
        }
        rows.into_iter().try_for_each(|row| self.take_row(row))
    }
}

/// The name before a row, as in `G = 1011`, and the rest.
pub(super) fn labelled_row(text: &str) -> (Option<&str>, &str) {
    match regex!(r"^(G\w{0,3}|H\w?) *[=:] *").captures(text) {
        Some(found) => (found.get(1).map(|name| name.as_str()), &text[found[0].len()..]),
        None => (None, text),
    }
}
