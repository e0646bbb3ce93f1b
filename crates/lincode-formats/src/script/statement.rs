//! One statement: its words of control, the names that it binds, and what becomes of its value.

use super::fields::unknown_field;
use super::roles::{may_derive, names_generator};
use super::syntax::{Node, parse};
use super::value::{Held, LOOP, Source, Value, changes_code};
use super::{Statement, surely_starts};
use crate::error::{Result, quote};
use crate::notes::{Binding, Output};

impl Statement<'_> {
    /// Where `part` of the statement starts in its text.
    pub(super) fn offset(&self, part: &str) -> usize {
        (part.as_ptr() as usize).saturating_sub(self.text.as_ptr() as usize)
    }

    /// The line on which `part` of the statement starts.
    pub(super) fn line_of(&self, part: &str) -> usize {
        self.line + self.text.get(..self.offset(part)).map_or(0, |before| before.matches('\n').count())
    }

    pub(super) fn run(&mut self, mut text: &str) -> Result<Option<Output>> {
        // PARI puts braces around a statement of several lines.
        if let Some(found) = regex!(r"(?s)^\{\s*(\w+ *=.*?)[;\s]*\}$").captures(text) {
            text = found.extract::<1>().1[0];
        }
        while let Some(body) = self.after_control(text) {
            if body.is_empty() {
                return Ok(Some(Output::Silent).filter(|_| self.script.mentioned(text).is_some()));
            }
            text = body;
        }
        let control = regex!(
            r"^(?:(?:for|while|if|def|function|procedure|try)\b|\w+ *:= *(?:function|procedure)\b)(?: +(\w+))?"
        );
        if let Some(found) = control.captures(text) {
            (self.script.branches, self.script.shown) = (true, Some(Output::Silent));
            let variable = found.get(1).filter(|_| text.starts_with("for"));
            variable.inspect(|name| self.bind(name.as_str(), Value::Other));
            let declares = text.starts_with("function") && !text.contains(';') && !text.contains("[[");
            return if declares { Ok(None) } else { self.unparsed(text) };
        }
        if let Some(found) =
            regex!(r"(?s)^[\[(]?([A-Za-z_~]\w*(?: *, *[\w~]+)+)[\])]? *:?= *([^=].*)$").captures(text)
            && let (_, [targets, body]) = found.extract()
            && self.script.mentioned(text).is_some()
        {
            let nodes =
                parse(body).filter(|_| !targets.split(',').any(|name| self.is_for_a_code(name.trim())));
            let output = self.evaluate_all(nodes, text, None, None)?;
            targets.split(',').for_each(|name| self.bind(name.trim(), Value::Derived(body.into())));
            return Ok(output.map(|_| Output::Answer));
        }
        if let Some((name, body)) = self.member_assignment(text) {
            let output = self.evaluate_all(parse(body), text, Some(name), None)?;
            if matches!(self.script.names.get(name), Some(Value::Matrix(_))) {
                self.bind(name, Value::Many);
            }
            return Ok(output);
        }
        let head = regex!(
            r"^(?:time +)?(?:(printf?|assert|return) +|([A-Za-z_]\w*)(?:\.?< *(\w+)[\w, ]*>)?\s*:?=\s*)?"
        );
        let head = head.captures(text).expect("every part is optional");
        let (target, generator) = (head.get(2).map(|name| name.as_str()), head.get(3));
        let body = text[head[0].len()..].trim_end_matches([':', '.']);
        if body.starts_with('=') {
            return self.evaluate_all(parse(text), text, None, None);
        }
        self.evaluate_all(parse(body), text, target, generator.map(|name| name.as_str()))
    }

    /// What follows the head of a loop or condition over the file's matrices. The head itself only asks.
    fn after_control<'t>(&mut self, text: &'t str) -> Option<&'t str> {
        let head = regex!(
            r"(?s)^(?:for +([\w, ]+?) +in\b|(?:if|elif|while)\b)(?:[^:\[\]]|\[[^\[\]]*\])*?(?::(?:\s|$)|\b(?:do|then)\b)|^else\b:?|^(?:for +(\w+) *=[^,;]*(?:\([^;]*\))?|(?:if|elseif|while) [^=]*(?:[=~<>]=[^=]*)*)$"
        );
        let found = head.captures(text).filter(|found| !may_derive(&found[0]) || found.get(2).is_some())?;
        if holds_matrix(text) || !text.starts_with("else") && self.script.mentioned(&found[0]).is_none() {
            return None;
        }
        self.script.branches = true;
        for name in found.get(1).or(found.get(2)).iter().flat_map(|names| names.as_str().split(',')) {
            self.bind(name.trim(), Value::Derived(LOOP.into()));
        }
        Some(text[found[0].len()..].trim())
    }

    /// The name and the right side, if `text` puts a whole matrix into a list, or an answer into a table.
    fn member_assignment<'t>(&self, text: &'t str) -> Option<(&'t str, &'t str)> {
        let assignment =
            regex!(r"(?s)^(\w+)(\[[\w+]+\]|\{\w+\}|\(:, *:, *\w+\)|\([\w,:+ ]+\)) *:?=\s*([^=].*)$");
        let (_, [name, index, body]) = assignment.captures(text)?.extract();
        let is_matrix = regex!(r"^(?:\[\s*\[|\[[^\[\]]*;|\w*(?:atrix|Code)[(<])").is_match(body);
        let fits = match self.script.names.get(name) {
            Some(Value::Matrix(_)) => false,
            _ if self.is_loop_variable(name) => false,
            _ if is_matrix => {
                !index.starts_with('(') || index.matches(':').count() == 2 && index.matches(',').count() == 2
            }
            _ => !self.is_for_a_code(name) && !body.contains('[') && self.script.mentioned(body).is_some(),
        };
        fits.then_some((name, body))
    }

    fn is_loop_variable(&self, name: &str) -> bool {
        matches!(self.script.names.get(name), Some(Value::Derived(by)) if by == LOOP)
    }

    /// Whether what is assigned to `name` takes the place of a code, or is meant as one.
    fn is_for_a_code(&self, name: &str) -> bool {
        names_generator(name) || self.script.names.get(name).is_some_and(Value::is_in_file)
    }

    /// Refuses to bind `target` to a `value` that is made from a matrix, but is not known as one.
    fn check_target(&self, target: &str, node: &Node, value: &Value) -> Result<()> {
        let replaces = self.script.names.get(target).and_then(Value::read).is_some_and(|held| !held.checks);
        let is_derived = || self.script.mentioned(node.text).is_some() && !node.text.contains("Group");
        let by = match value {
            Value::Derived(by) if self.is_for_a_code(target) && by != "encode" => by,
            Value::Matrix(held) if held.checks && replaces => node.text,
            Value::Other | Value::Unknown(_) if replaces && is_derived() => node.text,
            _ => return Ok(()),
        };
        Err(changes_code(by, self.line))
    }

    fn evaluate_all(
        &mut self,
        nodes: Option<Vec<Node>>,
        text: &str,
        target: Option<&str>,
        generator: Option<&str>,
    ) -> Result<Option<Output>> {
        let Some(nodes) = nodes else {
            // Whatever the name now stands for, it is not what it was.
            let verdict = self.unparsed(text);
            target.inspect(|name| self.bind(name, Value::Other));
            return verdict;
        };
        let (mut output, mut matters) = (Output::Silent, false);
        for node in &nodes {
            let value = self.evaluate(node)?;
            target.map_or(Ok(()), |target| self.check_target(target, node, &value))?;
            let value = match value {
                Value::Changed(_) if only_prints(text) => Value::Other,
                value => self.commit(value, target)?,
            };
            match &value {
                Value::Field(domain) => self.codes.declare(domain.field, Some(domain.polynomial.clone())),
                Value::Polynomial(_) if target.is_some() => self.codes.take_prose(text, self.line)?,
                Value::Matrix(Held { source: Source::Elsewhere(_), domain: Some(domain), .. }) => {
                    self.script.shown_field = Some(domain.field)
                }
                _ => {}
            }
            matters |= !matches!(value, Value::Integer(_) | Value::Unknown(_) | Value::Other);
            output = match &value {
                Value::Matrix(held) => held.output(),
                Value::Unknown(number) => Output::Unknown(*number),
                Value::Identity(_) => Output::Unknown(0),
                Value::Many => Output::Silent,
                _ => Output::Answer,
            };
            let is_elsewhere =
                matches!(value, Value::Unknown(_) | Value::Matrix(Held { source: Source::Elsewhere(_), .. }));
            if target.is_none() && is_elsewhere && (!node.text.ends_with(')') || may_derive(node.text)) {
                self.script.shown.get_or_insert(Output::Unknown(0));
            }
            if let Some(name) = generator {
                let element = self.generator_of(&value)?;
                self.bind(name, element);
            }
            if let Some(name) = target {
                self.bind(name, if nodes.len() == 1 { value } else { Value::Other });
            }
        }
        // `Code(1)` and `d = 3` are titles as much as statements.
        let title = !self.codes.in_session && !surely_starts(text) && self.script.mentioned(text).is_none();
        Ok((matters || !title).then_some(output))
    }

    /// Text that is no expression is harmless only if it neither holds a matrix nor names one.
    fn unparsed(&mut self, text: &str) -> Result<Option<Output>> {
        // Words before a matrix, as in `Code 1: [[1, 1]]`.
        let labelled = regex!(
            r"(?s)^(\w(?:[\w ,-]|\((?:[\w ,^=]|\([\w ,^]*\))*\))*?)(?: *[:=]| is)\s*((?:[\[{]|\w+\(\[).*)$"
        );
        if let Some((_, [label, body])) = labelled.captures(text).map(|found| found.extract())
            && (self.script.mentioned(label).is_none() || !label.contains('('))
            && (label.starts_with("GF(") || !regex!(r"^(?:for|while|if|\w+\()").is_match(label))
            && let Some(nodes) = parse(body.trim_end_matches('.'))
        {
            self.codes.take_prose(label, self.line)?;
            return self.evaluate_all(Some(nodes), text, label.rsplit(' ').next(), None);
        }
        let is_code = regex!(
            r"[\[({]\s*[^\s\[({]*[\[(]|:=|^[\[(]?\w+(?: *, *\w+)*[\])]? *[-+*/^%@|]?=|^(?:del +)?\w+[\[({.]|^(?:for|while|if)\b.*[:;=]|\bdo\b"
        );
        if only_prints(text) && self.script.mentioned(text).is_some() && !holds_matrix(text) {
            return Ok(Some(Output::Answer));
        }
        // In Python, a row that a loop has taken is still a part of its matrix.
        let assigned = regex!(r"^(\w+)(?:\[.*\] *[-+*^%]?| *[+*])=[^=]").captures(text);
        let changes_row = assigned.is_some_and(|found| self.is_loop_variable(&found[1]));
        let is_statement = is_code.is_match(text) || self.codes.in_session;
        if is_statement && (changes_row || self.script.mentioned(text).is_some()) {
            return Err(changes_code(text, self.line));
        }
        let field =
            regex!(r"= *(?:\w+\.)?(?:GF|FiniteField|ext|ExtensionField) *[(<].*(?:modulus|poly|\||[a-z]\^)");
        if field.is_match(text) {
            return Err(unknown_field(text, self.line));
        }
        if holds_matrix(text) {
            bail!(self.line, "cannot read {}; write the matrix out as a list of rows", quote(text));
        }
        // After `a *= a` or `a, b = b, a`, the names no longer stand for what they did.
        let rebinds = regex!(r"^(\w+(?: *, *\w+)+) *:?=[^=]|^(\w+) *[-+*/^]+:?=").captures(text);
        if let Some(found) = rebinds.filter(|_| !text.contains("objgen") && !text.contains("gens(")) {
            found.extract::<1>().1[0].split(',').for_each(|name| self.bind(name.trim(), Value::Other));
        }
        Ok(None)
    }

    pub(super) fn bind(&mut self, name: &str, value: Value) {
        let binding = match value {
            Value::Element(field, a) => Binding::Element(field, a),
            Value::Integer(number) => Binding::Integer(number),
            _ => Binding::Other,
        };
        self.codes.names.insert(name.into(), binding);
        self.script.names.insert(name.into(), value);
    }
}

/// Whether a matrix seems to be written out in `text`.
fn holds_matrix(text: &str) -> bool {
    regex!(r"[\[{]\s*[\[{(]\s*[-\w]|[=(,!]\s*\[(?:[-\w^*()]+[ ,;]+){3}").is_match(text)
}

/// Whether the statement `text` prints or asserts something about a code, and makes no other.
fn only_prints(text: &str) -> bool {
    regex!(r"^(?:f?printf?|Print|disp|assert)\b").is_match(text)
        && !may_derive(text)
        && !regex!(r"^[^(]*\([^()]*(?:\([^()]*\)[^()]*)*\) *,.*=").is_match(text)
}
