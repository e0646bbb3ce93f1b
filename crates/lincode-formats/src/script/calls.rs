//! Evaluates an expression. A function that is not known makes a changed value of a matrix that it is given.

use super::Statement;
use super::roles::{Role, may_derive, role};
use super::syntax::{Kind, Node};
use super::value::{Held, LOOP, Source, Value, changes_code};
use crate::error::{Result, quote};
use crate::json;
use crate::nonlinear::{additive, over_a_ring};
use crate::words::{has_any, is_among};

impl Statement<'_> {
    pub(super) fn evaluate(&mut self, node: &Node) -> Result<Value> {
        if let Some(joined) = self.join_identity(node)? {
            return Ok(joined);
        }
        Ok(match &node.kind {
            Kind::Integer(number) => Value::Integer(*number),
            Kind::Text(text) => text.parse().map_or(Value::Other, Value::Polynomial),
            Kind::Name => self.look_up(node.text.trim_matches(['(', ')', ' '])),
            Kind::Keyword(_, value) => self.evaluate(value)?,
            Kind::Row(inner) => match self.list(inner, self.line_of(inner)) {
                // A tuple is no matrix by itself.
                Value::Matrix(held) => Value::Matrix(Held { rebased: node.text.starts_with('('), ..held }),
                value => value,
            },
            Kind::Object => {
                json::read(node.text, self.line_of(node.text), self.codes)?;
                Value::Many
            }
            Kind::List(items) => self.nested(items)?,
            Kind::Call(name, arguments) => match self.call(name, arguments)? {
                // The index is not parsed, but a matrix may stand in it.
                Value::Unknown(_) if *name == "[]" && self.script.mentioned(node.text).is_some() => {
                    Value::Derived("[]".into())
                }
                Value::Unknown(_) | Value::Other
                    if node.text.len() < 200 && node.text.contains(['^', '*']) =>
                {
                    node.text.parse().map_or(Value::Other, Value::Polynomial)
                }
                value => value,
            },
        })
    }

    fn look_up(&mut self, name: &str) -> Value {
        let is_last = ["ans", "_", "last", "$1"].contains(&name) && self.codes.has_begun();
        match self.script.names.get(name).cloned() {
            Some(Value::Matrix(held)) => {
                Value::Matrix(Held { origin: Some((name.into(), held.is_code)), ..held })
            }
            Some(value) => value,
            None if is_last => Value::Changed(name.into()),
            None => {
                let value = Value::Unknown(self.codes.new_number());
                self.script.names.insert(name.into(), value.clone());
                value
            }
        }
    }

    /// A new matrix or code that the file does not write out.
    pub(super) fn elsewhere(&mut self, is_code: bool) -> Held {
        Held { is_code, ..Held::new(Source::Elsewhere(self.codes.new_number()), self.line) }
    }

    /// A list of rows is a matrix, and a list of matrices is several.
    fn nested(&mut self, items: &[Node]) -> Result<Value> {
        let (mut rows, mut others) = (Vec::new(), Vec::new());
        let (mut line, mut counted) = (self.line, 0);
        for item in items {
            let at = self.offset(item.text);
            line += self.text[counted..at].matches('\n').count();
            counted = at;
            let row = match item.kind {
                Kind::Row(inner) => {
                    let value = self.list(&inner.replace('\n', " "), line);
                    let has_rows = matches!(value, Value::Matrix(Held { source: Source::Rows(_), .. }));
                    let is_join = inner.contains(';') || has_rows && !inner.contains(['"', '\'']);
                    if is_join { Value::Changed("a join".into()) } else { value }
                }
                _ => self.evaluate(item)?,
            };
            match row {
                Value::Matrix(ref held @ Held { source: Source::Flat(ref row), .. }) if held.is_vector() => {
                    rows.push((row.clone(), line, held.domain.clone()));
                }

                value if value.read().is_some() => return Err(changes_code("a join", line)),
                value => others.push(self.commit(value, None)?.is_in_file()),
            }
        }
        if rows.is_empty() {
            return Ok(if others.contains(&true) || items.is_empty() { Value::Many } else { Value::Other });
        }
        if !others.is_empty() || rows.iter().any(|row| row.2 != rows[0].2) {
            bail!(self.line, "the list holds rows among other things; write the matrix out");
        }
        let (domain, line) = (rows[0].2.clone(), rows[0].1);
        let source = Source::Rows(rows.into_iter().map(|(row, line, _)| (row, line)).collect());
        Ok(Value::Matrix(Held { domain, ..Held::new(source, line) }))
    }

    fn call(&mut self, name: &str, nodes: &[Node]) -> Result<Value> {
        let line = self.line;
        // In `np.array(...)` and `galois.GF(...)` the object is only a module.
        let module = nodes.first().map(|node| node.text).filter(|&first| {
            let is_module = ["np", "numpy", "sp", "sympy", "galois", "codes", "copy"].contains(&first);
            is_module && role(name) != Role::Append && name != "[]"
        });
        let nodes = &nodes[usize::from(module.is_some())..];
        if !self.script.names.contains_key(name) {
            if name.contains("Additive") || name.contains("QuantumCode") {
                return Err(additive(line));
            } else if name.contains("GaloisRing") || name.contains("Z4") {
                return Err(over_a_ring(&quote(name), line));
            }
        }
        let mut values = nodes.iter().map(|node| self.evaluate(node)).collect::<Result<Vec<_>>>()?;
        let mut role = role(name);
        // galois prints the order of the field after the entries, as in `GF([[1, 2]], order=2^3)`.
        if let [Value::Matrix(_), Value::Integer(q)] = values[..]
            && nodes[1].text.starts_with("order")
            && (name == "GF" || matches!(self.script.names.get(name), Some(Value::Field(_))))
        {
            self.codes.upcoming.field = Some(self.field(q)?);
            values.pop();
        }
        let nodes = &nodes[..values.len()];
        match self.script.names.get(name) {
            Some(bound @ (Value::Field(_) | Value::Space(..))) if !matches!(values[..], [Value::Integer(2..), ..] if name == "GF") =>
            {
                values.insert(0, bound.clone());
                role = Role::Matrix;
            }
            Some(derived @ Value::Derived(_)) => return Ok(derived.clone()),
            Some(bound) if bound.is_in_file() => return Ok(Value::Changed("()".into())),
            _ if name == "GF" && matches!(values[..], [Value::Matrix(_), ..]) => {
                return Ok(if values.len() == 1 { values.remove(0) } else { Value::Changed(name.into()) });
            }
            _ => {}
        }
        if role == Role::Field {
            return self.make_field(name, nodes, &values, module == Some("galois"));
        }
        if let Some(value) = self.scalar(name, role, &values)? {
            return Ok(value);
        }
        if let Some(value) = self.leave_unchanged(name, role, nodes, &mut values)? {
            return Ok(value);
        }
        if let Some(changed) = values.iter().find(|value| matches!(value, Value::Changed(_))) {
            return Ok(changed.clone());
        }
        if let Some(Value::Derived(by)) = values.iter().find(|value| matches!(value, Value::Derived(_))) {
            let builds =
                name.ends_with("Code") || name.eq_ignore_ascii_case("matrix") || role == Role::CheckCode;
            let in_place = by == LOOP && is_among(name, "reverse sort pop insert extend remove clear");
            let changes = builds
                || in_place
                || values.iter().any(|value| matches!(value, Value::Matrix(_) | Value::Many));
            return Ok(if changes { Value::Changed(by.clone()) } else { Value::Derived(by.clone()) });
        }
        self.transform(name, role, nodes, values)
    }

    /// The value of a call that leaves its arguments as they are, if it is one.
    fn leave_unchanged(
        &mut self,
        name: &str,
        role: Role,
        nodes: &[Node],
        values: &mut Vec<Value>,
    ) -> Result<Option<Value>> {
        let is_matrix = |value: &Value| matches!(value, Value::Matrix(held) if !held.is_vector());
        let prints = role == Role::Same && has_any(name, &["print", "disp", "show"]);
        if prints {
            for (value, node) in values.iter_mut().zip(nodes) {
                if matches!(value, Value::Changed(_)) && !may_derive(node.text) {
                    *value = Value::Other;
                }
            }
        }
        Ok(Some(match (role, &values[..]) {
            (Role::Append, [first, ..]) if is_matrix(first) || matches!(first, Value::Derived(_)) => {
                Value::Changed(name.into())
            }
            (Role::Question | Role::Derived | Role::Append, _) => {
                let derived =
                    values.iter().any(|value| value.is_in_file() || matches!(value, Value::Derived(_)));
                if role == Role::Derived && !derived {
                    // In a session, the basis of a code from elsewhere may be the matrix that is meant.
                    let may_be_matrix = has_any(name, &["basis", "gen", "row", "form"]);
                    return Ok(Some(if may_be_matrix {
                        Value::Unknown(self.codes.new_number())
                    } else {
                        Value::Other
                    }));
                }
                for value in values.drain(..) {
                    let is_appended = role == Role::Append && !matches!(value, Value::Derived(_));
                    if is_appended || is_matrix(&value) && value.read().is_none() {
                        self.commit(value, None)?;
                    }
                }
                if role == Role::Derived { Value::Derived(name.into()) } else { Value::Other }
            }
            (Role::Same, [_]) => values.remove(0),
            _ if prints => {
                let committed = values.drain(..).map(|value| self.commit(value, None));
                let mut shown = committed.collect::<Result<Vec<_>>>()?.into_iter();
                shown
                    .rfind(|value| matches!(value, Value::Matrix(_) | Value::Unknown(_)))
                    .unwrap_or(Value::Other)
            }
            // A codeword, a syndrome or a Gram matrix.
            (_, [left, read @ Value::Matrix(right)])
                if read.read().is_some() && (name == "*" || name == "@") =>
            {
                let word = match left {
                    Value::Matrix(held) => held.is_vector() || right.transposed && left.read().is_some(),
                    Value::Element(..) | Value::Integer(_) | Value::Changed(_) => false,
                    _ => nodes[0].text.starts_with(char::is_lowercase),
                };
                return Ok(word.then(|| Value::Derived(name.into())));
            }
            _ => return Ok(None),
        }))
    }

    /// The value of any other call: a matrix if the function is known, and else a changed value.
    fn transform(&mut self, name: &str, role: Role, nodes: &[Node], mut values: Vec<Value>) -> Result<Value> {
        let in_file = values.iter().any(Value::is_in_file);
        if let Some(&Value::Unknown(number)) = values.first()
            && !in_file
            && !matches!(role, Role::Unknown | Role::Matrix | Role::Vector)
        {
            values[0] = Value::Matrix(Held::new(Source::Elsewhere(number), self.line));
        }
        let result = self.apply(name, role, nodes, &values)?;
        let changes =
            regex!(r"(?i)dual|punctur|shorten|extend|transpos|subcode|augment|expurgat|kernel|null|^['T]$");
        let may_change_latest = !self.codes.in_session && self.codes.has_begun() && changes.is_match(name);
        let uses_list = values.iter().any(|value| matches!(value, Value::Matrix(held) if held.is_vector()));
        Ok(match result {
            Some(Held { source: Source::Elsewhere(_), .. }) | None if may_change_latest => {
                Value::Changed(name.into())
            }
            Some(held @ Held { source: Source::Elsewhere(_), .. }) if held.dual || held.transposed => {
                Value::Matrix(Held { domain: held.domain, ..self.elsewhere(held.is_code) })
            }
            Some(held) => Value::Matrix(held),
            None if in_file || uses_list && !self.codes.in_session => Value::Changed(name.into()),
            None if name.ends_with("Code") && name != "Code" || name.ends_with("_code") => {
                // The code is over the field among the arguments, unless it is made from something else too.
                let is_plain =
                    values.iter().all(|value| matches!(value, Value::Field(_) | Value::Integer(_)));
                let domain = values.into_iter().find_map(|value| match value {
                    Value::Field(domain) if is_plain => Some(domain),
                    _ => None,
                });
                Value::Matrix(Held { domain, ..self.elsewhere(true) })
            }
            None => Value::Unknown(self.codes.new_number()),
        })
    }
}
