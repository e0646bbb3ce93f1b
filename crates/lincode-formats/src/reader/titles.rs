//! Lines that are no rows: headings, titles and comments.

use super::Reader;
use crate::error::Result;
use crate::matrix::{SYSTEM, gap_orders};
use crate::words::{is_blank, is_digits};
use crate::{construction, heading, latex};

impl Reader {
    /// A line that is no row: a heading, a step, a footer or a title.
    pub(super) fn take_text(&mut self, text: &str) -> Result<()> {
        let number = self.lines.number;
        self.after_comment = false;
        if self.take_recipe(text)? {
            return Ok(());
        }
        self.codes.take_prose(text, number)?;
        if construction::is_step(text) {
            return self.codes.step(text, number);
        }
        let heading = heading::printed(text, number)?;
        if let Some(heading) = heading.filter(|_| !regex!(r"\]\s*\[").is_match(text)) {
            self.footer = None;
            return self.codes.announce(heading);
        }
        if self.footer.is_some() {
            return Ok(());
        }
        if text.strip_prefix("BOUNDS ").is_some_and(|count| is_digits(count.trim())) {
            bail!(number, "{SYSTEM}");
        }
        if text.starts_with("z = Z(") && text.ends_with(')') {
            self.codes.close();
            self.codes.upcoming.symbol = gap_orders(text).next();
            return Ok(());
        }
        let is_scale = regex!(r"^[\d.]+e[-+]\d+ *\*$|^Common scale factor").is_match(text);
        ensure!(!is_scale, number, "a scale factor is not read; round the matrix and print it again");
        self.check_title(text)?;
        if text.contains('\\') {
            latex::check_context(text, number)?;
        }
        self.codes.close();
        self.take_name(text)?;
        if text.contains(char::is_alphabetic) {
            self.title.get_or_insert(number);
        }
        Ok(())
    }

    /// Notes the name in a line such as `H =` or `The matrix $H$ is`, for the matrix below.
    pub(super) fn take_name(&mut self, text: &str) -> Result<()> {
        let name = regex!(
            r"\b([A-Za-z]\w*(?:\{\w+\})?)\}?( *'|\^\{?[Tt]\}?)?[ $]*&?[=:](?:\s|\\left|[(\[$])*$|^([A-Z]\w?)$|[mM]atrix \$?([GH])\b"
        );
        // In `The matrix G is [I | A] with`, the rows below are not G.
        let line = self.lines.number;
        let names_other = self.codes.upcoming.identity_mention == Some(line) && !text.contains('=');
        let is_name = !text.starts_with("Array elements") && !names_other;
        let Some(found) = name.captures(text).filter(|_| is_name) else { return Ok(()) };
        let is_transposed = found.get(2).is_some_and(|mark| mark.as_str().starts_with('^'));
        ensure!(!is_transposed, line, "the matrix is transposed; remove the mark and give --transpose");
        let name = found.get(1).or(found.get(3)).or(found.get(4));
        self.codes.upcoming.name = name.map(|name| name.as_str().into());
        Ok(())
    }

    pub(super) fn skip_block_comment(&mut self, start: &str, close: &str) -> Result<()> {
        let (first_line, mut line) = (self.lines.number, start.to_owned());
        while !line.contains(close) {
            self.codes.take_prose(&line, self.lines.number)?;
            self.lines.read_more(&mut line, first_line)?;
        }
        let (comment, rest) = line.split_once(close).unwrap_or_default();
        self.codes.take_prose(comment, self.lines.number)?;
        if !is_blank(rest) {
            self.lines.unread(rest);
        }
        self.after_comment = true;
        Ok(())
    }
}
