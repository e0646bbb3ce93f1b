//! Bare rows, and the blank lines between matrices.

use super::Reader;
use super::frame::Frames;
use crate::error::Result;
use crate::hexadecimal;
use crate::notes::Asked;
use crate::row::{is_row, split_rows, whole_rows};
use crate::words::{fits_field, longest_run};

impl Reader {
    pub(super) fn take_blank(&mut self) -> Result<()> {
        if !self.codes.lacks_rows() {
            self.codes.close();
        }
        self.labelled &= !self.codes.has_rows();
        self.footer = self.footer.and(Some(false));
        if self.codes.asked == Some(Asked::Question) {
            self.codes.asked = Some(Asked::Earlier);
        }
        self.after_comment = false;
        Ok(())
    }

    pub(super) fn take_row(&mut self, row: &str) -> Result<()> {
        let (number, after_comment) = (self.lines.number, std::mem::take(&mut self.after_comment));
        if let Some(order_may_follow) = self.footer {
            return self.take_footer(row, order_may_follow);
        }
        if !self.codes.is_open() {
            self.captioned = after_comment;
            let margin = self.indent.len() + 7 * self.indent.matches('\t').count();
            self.frames = Frames { margin, ..Frames::default() };
            let matrix = self.codes.begin()?;
            if let Some(name) = matrix.notes.name.clone().filter(|_| !self.codes.in_session) {
                self.script.name_latest(&name, &mut self.codes);
            }
        } else if self.captioned && after_comment && !self.codes.lacks_rows() {
            bail!(
                number - 1,
                "does this comment start a new code? If so, put a blank line before it; if not, move it to the \
                 end of a row"
            );
        }
        self.frames.number = None;
        self.codes.matrix.align(&self.indent, row, number)?;
        self.codes.push(row, number)?;
        self.close_full_qext();
        Ok(())
    }

    pub(super) fn close_full_qext(&mut self) {
        if self.codes.matrix.notes.qext && !self.codes.lacks_rows() {
            self.footer = Some(true);
            self.codes.close();
        }
    }

    /// Passes over the order of the group below a code in Q-Extension's format, but never over a row.
    fn take_footer(&mut self, text: &str, order_may_follow: bool) -> Result<()> {
        let (notes, line) = (&self.codes.matrix.notes, self.lines.number);
        let in_field = fits_field(text, notes.field.map_or(10, |field| field.q()));
        let is_as_long = notes.size.is_some_and(|size| size.n == longest_run(text).len());
        ensure!(!(in_field && is_as_long), line, "this row is one more than its '?' line announces");
        let is_row = in_field && !order_may_follow || text.trim().contains([' ', ',']);
        ensure!(!is_row || text.contains('*'), line, "this row has no '?' line above it");
        self.footer = Some(false);
        Ok(())
    }

    /// Takes the rows in `text`, which semicolons may part.
    pub(super) fn take_rows(&mut self, text: &str) -> Result<()> {
        self.split(text).into_iter().try_for_each(|row| self.take_row(row))
    }

    fn split<'a>(&self, text: &'a str) -> Vec<&'a str> {
        let q = self.codes.expected_order();
        whole_rows(text, q).filter(|_| text.contains(',')).unwrap_or_else(|| split_rows(text, q))
    }

    pub(super) fn take_unbracketed(&mut self, text: &str) -> Result<()> {
        let is_title = regex!(r"^(?:q\W+)?(?:n\W+k|k\W+n)(?:\W+[dq])*\W*$").is_match(text)
            || !self.codes.is_open()
                && regex!(r"^[xXD]\^\d+(?: *[-+] *[\dxXD^*]+)+$|^\d+\.$").is_match(text)
                && self.codes.upcoming.size.is_none();
        let rows = self.split(text);
        let are_rows = !rows.is_empty() && rows.iter().all(|row| is_row(row)) || self.is_hexadecimal(text)?;
        if are_rows && !is_title { self.take_rows(text) } else { self.take_text(text) }
    }

    /// Whether `text` is a binary row such as `9B`, by the row of the same length beside it.
    fn is_hexadecimal(&mut self, text: &str) -> Result<bool> {
        let is_like = |other: &str| hexadecimal::is_bare(other) && other.len() == text.len();
        // `C1` beside packed bits is a title.
        let is_row = |other: &str| {
            is_like(other) && (!hexadecimal::is_binary(other) || text.starts_with(char::is_numeric))
        };
        Ok(is_like(text)
            && self.codes.expected_order() == 2
            && (self.codes.open_row().is_some_and(is_row)
                || self.lines.peek(0)?.is_some_and(|next| is_row(next.trim()))))
    }
}
