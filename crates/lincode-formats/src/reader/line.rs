//! Decides what each line is.

use super::Reader;
use super::frame::is_rule;
use crate::error::Result;
use crate::row::{is_row, whole_rows};
use crate::text::{split_comment, strip_prompt};
use crate::words::is_blank;
use crate::{Polynomial, heading, identity, latex, modulus, script, sparse};

impl Reader {
    pub(super) fn take_line(&mut self, line: &str) -> Result<()> {
        let may_label = self.wrapped || line.ends_with([' ', '\\']);
        if self.is_answer(line) || self.skip_type(line)? || may_label && self.take_frame_block(line)? {
            return Ok(());
        }
        let entries = line.trim_start_matches([' ', '\t', ',', ';', '&', '"']);
        line[..line.len() - entries.len()].clone_into(&mut self.indent);
        if self.labelled
            && let Some(row) = self.unlabelled(split_comment(line).0)
        {
            self.indent.clear();
            return self.take_row(&row);
        }
        // Nearly all lines of a large file are digits or empty.
        if line.bytes().fold(true, |plain, byte| plain & matches!(byte, b'0'..=b'9' | b' ' | b',' | b'\t')) {
            if !line.bytes().any(|byte| byte.is_ascii_digit()) {
                return self.take_blank();
            }
            let is_header = self.take_sizes(line)? || self.take_labels(line)?;
            return if is_header { Ok(()) } else { self.take_row(line) };
        }
        let (number, trimmed) = (self.lines.number, line.trim());
        if trimmed.starts_with('?') && !regex!(r"^\? +[A-Za-z\[]").is_match(trimmed) {
            (self.footer, self.after_comment) = (None, false);
            self.codes.announce(heading::qext(&trimmed[1..], number)?)?;
            self.close_full_qext();
            return Ok(());
        }
        if self.take_marker(trimmed)? {
            return Ok(());
        }
        let (text, comment) = split_comment(line);
        let (text, prompt) = strip_prompt(text);
        // What looks like a comment may be an operator of a script.
        let statement = if comment.is_some() { strip_prompt(trimmed).0 } else { text };
        let sole_text = comment.filter(|_| text.is_empty()).unwrap_or(text);
        if let Some(field) = heading::declared_field(sole_text, number)? {
            self.codes.flush()?;
            self.codes.declare(field, None);
            if !text.starts_with('q') {
                return Ok(());
            }
        }
        if let Some(comment) = comment {
            self.codes.take_prose(comment, number)?;
            if text.is_empty() && !self.codes.is_open() && regex!(r"^\w+ *[:=]?$").is_match(comment) {
                self.codes.upcoming.name = Some(comment.trim_end_matches([' ', ':', '=']).into());
            }
        }
        if is_rule(text, self.codes.open_row()) {
            return Ok(());
        }
        if is_blank(text) {
            self.after_comment = comment.is_some();
            return if comment.is_none() { self.take_blank() } else { Ok(()) };
        }
        self.labelled = false;
        if prompt.is_none() && self.take_recipe(text)? {
            return Ok(());
        }
        if let Some((before, body)) = latex::after_begin(text) {
            latex::check_context(before, number)?;
            self.codes.take_prose(before, number)?;
            self.take_name(before)?;
            return latex::read(body, &mut self.lines, &mut self.codes);
        }
        if let Some(found) = regex!(r"^(.*?)where +\w+ *:= *Root\(([^(),]*)").captures(text) {
            let (_, [before, polynomial]) = found.extract();
            self.take_line(before)?;
            self.codes.matrix.notes.polynomial = Some(Polynomial::read(polynomial, number)?);
            self.codes.close();
            return Ok(());
        }
        let bare = line.split('#').next().filter(|_| comment.is_none() && prompt.is_none()).unwrap_or(text);
        if self.take_block(text)? || self.take_sizes(text)? || self.take_labels(bare)? {
            return Ok(());
        }
        let is_sure = script::surely_starts(text);
        let is_statement = is_sure || script::may_start(text);
        // The `>` that quotes a row in an email is also the prompt of Magma.
        let quoted = prompt == Some("> ") && !self.codes.in_session && !is_statement;
        if let Some(prompt) = prompt.filter(|_| !quoted) {
            (self.footer, self.after_comment) = (None, false);
            return self.take_command(prompt, statement);
        }
        if self.take_points(text)? || self.take_framed(text)? {
            return Ok(());
        }
        // A worksheet shows a matrix by its name alone.
        let shows = self.codes.matrix.notes.from_script && self.script.mentioned(text) == Some(text);
        let list = text.strip_prefix(['[', '{']).map(|list| list.trim_end_matches([']', '}', ';']));
        let lists_rows = list.and_then(|list| whole_rows(list, self.codes.expected_order())).is_some();
        let may_be_script = (is_statement || shows) && self.footer.is_none() && !text.starts_with("z = Z(");
        let is_script = is_sure || lists_rows || may_be_script && !is_row(text);
        if is_script && !self.is_printed(text) && self.take_statement(statement)? {
            (self.footer, self.after_comment) = (None, false);
            return Ok(());
        }
        if text.starts_with('[') { self.take_bracket(text) } else { self.take_unbracketed(text) }
    }

    /// Whether `text` only looks like a statement: `G =` or `G = [I | A]` above rows, the start of a formula
    /// in LaTeX, or what GUAVA prints for a packed matrix.
    fn is_printed(&self, text: &str) -> bool {
        const FORMULA: &str = r"\\(?:left *|[bB]igg?l? *)?[\[(]$";
        const PRINTED: &str = r"^\[? *<an? \w* ?(?:GF2 vector|\d+x\d+ matrix)|^\w+ =$|^<class '";
        regex!(&format!("{FORMULA}|{PRINTED}")).is_match(text)
            || text.starts_with(r"\[") && !text.contains(r"\]")
            || text.contains('|') && identity::mention(text).flatten().is_some()
    }

    /// Takes a line that opens a block comment or a MatrixMarket file, or is a banner of MATLAB, PARI or Mathematica.
    fn take_marker(&mut self, line: &str) -> Result<bool> {
        let number = self.lines.number;
        let comments = [("/*", "*/"), ("(*", "*)"), ("\"\"\"", "\"\"\""), ("'''", "'''"), ("%{", "%}")];
        let opens = |(open, _): &(&str, &str)| line.starts_with(open) && (*open != "%{" || line == "%{");
        if let Some((open, close)) = comments.into_iter().find(opens) {
            self.skip_block_comment(&line[open.len()..], close)?;
        } else if regex!(r#"(?i)^"?%%?MatrixMarket"#).is_match(line) {
            sparse::matrix_market(line, &mut self.lines, &mut self.codes)?;
        } else if let Some(found) = regex!(r"^(?:(\w+) = )?GF\(([\d^]+)\) array\b").captures(line) {
            self.codes.flush()?;
            let field = heading::field(crate::words::order(&found[2]).unwrap_or(usize::MAX), number)?;
            let stated = modulus::stated(line, None, number).pop().map(|stated| stated.polynomial);
            ensure!(stated.is_some() || field.degree() == 1, number, "the banner lacks its polynomial");
            let notes = &mut self.codes.upcoming;
            (notes.field, notes.polynomial) = (Some(field), stated);
            notes.name = found.get(1).map(|name| name.as_str().into()).or(notes.name.take());
        } else if let Some(found) = regex!(r"^(?:%\d+ =|Out ?\[\d+\](?://\w+)?[=:])").find(line) {
            self.codes.close();
            self.from_pari |= line.starts_with('%');
            self.lines.unread(&line[found.end()..]);
        } else {
            return Ok(false);
        }
        Ok(true)
    }
}
