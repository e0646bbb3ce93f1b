//! Pasted sessions. What a command prints is a code only if the command asks for a matrix.

use super::Reader;
use crate::error::Result;
use crate::heading::Size;
use crate::notes::{Asked, Output};
use crate::text::{split_comment, strip_prompt};
use crate::words::{has_any, is_blank};

#[derive(Default)]
pub(super) struct Session {
    answer: Answer,
    /// The code or other thing that the last command shows.
    shown: Option<usize>,
    /// The last heading, and the code that it belongs to.
    heading: Option<(usize, Option<Size>, Option<lincode_core::Field>)>,
}

/// How far the answer to a question has come. MATLAB prints a blank line, `ans =` and another before it.
#[derive(Clone, Copy, Default, PartialEq)]
enum Answer {
    #[default]
    Over,
    Due,
    Paused,
    Named,
    Running,
}

fn last_statement(text: &str) -> &str {
    text.trim_end_matches(';').rsplit(';').next().unwrap_or("")
}

/// Whether the last statement in `text` is an assignment.
fn assigns(text: &str) -> bool {
    regex!(r"^ *[\w.<>]+ *:?=[^=]").is_match(last_statement(text))
}

impl Reader {
    /// Takes `text`, which has no prompt, unless it proves to be prose. Notes whether an answer may follow it.
    pub(super) fn take_statement(&mut self, text: &str) -> Result<bool> {
        let (was_open, asked, latest) = (self.codes.is_open(), self.codes.asked, self.codes.number);
        let code = split_comment(text).0;
        // A list that stands alone may itself be an answer.
        let is_command = !code.starts_with(['[', '{', '(']);
        self.codes.close();
        self.codes.asked.take_if(|_| is_command);
        let Some(output) = self.script.read(text, &mut self.lines, &mut self.codes)? else {
            self.codes.asked = asked;
            if was_open {
                self.codes.reopen();
            }
            return Ok(false);
        };
        if !is_command || !self.codes.has_begun() || self.codes.in_session {
            return Ok(true);
        }
        let (writes_matrix, last) = (self.codes.number != latest, last_statement(code));
        let adds_to_list = has_any(code, &["append(", "add("]);
        let asks = !assigns(code)
            && !adds_to_list
            && self.script.mentioned(last).is_some()
            && (!writes_matrix || code.contains(&format!(";{last}")));
        // MATLAB prints an assignment that no semicolon ends.
        let name =
            self.codes.matrix.notes.name.as_ref().filter(|_| !code.contains(":=") && code.ends_with(']'));
        let echo = name.map(|name| format!("{name} ="));
        let echoes = echo.is_some() && self.lines.peek_filled(0)?.map(|next| next.0) == echo;
        self.codes.asked = match output {
            Output::Matrix { .. } if asks || echoes => Some(Asked::Matrix),
            Output::Answer if asks => Some(Asked::Question),
            _ => (!adds_to_list && (!writes_matrix || output == Output::Answer)).then_some(Asked::Earlier),
        };
        Ok(true)
    }

    /// Passes over the type that Macaulay2 prints for a result, as in `o4 : Matrix`, with its raised and lowered parts.
    pub(super) fn skip_type(&mut self, line: &str) -> Result<bool> {
        let is_type = |line: &str| line.starts_with('o') && regex!(r"^o\d+ : ").is_match(line);
        let is_part = |line: &str| line.starts_with("        ");
        if !(is_type(line) || is_part(line) && self.lines.peek(0)?.is_some_and(is_type)) {
            return Ok(false);
        }
        if is_type(line) && self.lines.peek(0)?.is_some_and(is_part) {
            self.lines.read(&mut String::new())?;
        }
        self.codes.close();
        Ok(true)
    }

    /// Takes the command `text`, which stood after `prompt`.
    pub(super) fn take_command(&mut self, prompt: &str, text: &str) -> Result<()> {
        self.codes.close();
        self.codes.asked = None;
        self.from_pari |= prompt.starts_with('?') || prompt.contains("gp");
        let upcoming = std::mem::take(&mut self.codes.upcoming);
        if let Some(of) = self.session.shown.filter(|_| upcoming.size.is_some()) {
            self.session.heading = Some((of, upcoming.size, upcoming.field));
        }
        (self.codes.in_session, self.codes.output) = (true, None);
        self.title.get_or_insert(self.lines.number);
        (self.script.shown_field, self.script.shown) = (None, None);
        let output = self.script.read(text, &mut self.lines, &mut self.codes)?;
        let text = split_comment(text).0;
        // An answer that follows a matrix must not take that with it.
        let output = self.script.shown.filter(|_| output == Some(Output::Answer)).or(output);
        let echoes = prompt.starts_with("gap") && !text.ends_with(";;")
            || !text.ends_with(';') && regex!(r"^(?:>> |oct|\?|.*gp|julia|In\[|i\d)").is_match(prompt);
        let output =
            if assigns(text) && !echoes { Output::Silent } else { output.unwrap_or(Output::Unknown(0)) };
        self.session.answer = if output == Output::Answer { Answer::Due } else { Answer::Over };
        self.session.shown = match output {
            Output::Matrix { of, .. } | Output::Unknown(of) => Some(of),
            _ => None,
        };
        let heading = self.session.heading.filter(|heading| Some(heading.0) == self.session.shown);
        self.codes.recalled =
            heading.map_or((None, self.script.shown_field), |(_, size, field)| (size, field));
        self.codes.output = Some(output);
        Ok(())
    }

    /// Whether `line` is part of the answer to a question.
    pub(super) fn is_answer(&mut self, line: &str) -> bool {
        let answer = &mut self.session.answer;
        *answer = match *answer {
            Answer::Over => return false,
            _ if strip_prompt(line.trim()).1.is_some() => return false,
            Answer::Due | Answer::Paused if is_blank(line) => Answer::Paused,
            Answer::Named if is_blank(line) => Answer::Named,
            Answer::Due | Answer::Paused if regex!(r"^ *%?\w+ *= *$").is_match(line) => Answer::Named,
            Answer::Paused if !line.starts_with("Out[") => Answer::Over,
            _ if is_blank(line) => Answer::Over,
            _ => Answer::Running,
        };
        *answer != Answer::Over
    }
}
