//! The functions and operators that are known. Any other taints a matrix that it is given.

use super::Statement;
use super::matrices::Call;
use super::roles::{Role, may_derive, role};
use super::syntax::{Kind, Node};
use super::value::{Held, LOOP, Source, Value, changes_code};
use crate::error::{Result, quote};
use crate::json;
use crate::nonlinear::{additive, over_a_ring};
use crate::prose::{has_any, is_among};

impl Statement<'_> {
    pub(super) fn evaluate(&mut self, node: &Node) -> Result<Value> {
        if let Some(joined) = self.join_identity(node)? {
            return Ok(joined);
        }
        Ok(match &node.kind {
            Kind::Integer(number) => Value::Integer(*number),
            Kind::Text(text) => text.parse().map_or(Value::Inert, Value::Polynomial),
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
                    Value::Aside("[]".into())
                }
                Value::Unknown(_) | Value::Inert
                    if node.text.len() < 200 && node.text.contains(['^', '*']) =>
                {
                    node.text.parse().map_or(Value::Inert, Value::Polynomial)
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
    fn elsewhere(&mut self, is_code: bool) -> Held {
        Held { is_code, ..Held::new(Source::Elsewhere(self.codes.new_number()), self.line) }
    }

    /// A list of rows is a matrix, and a list of matrices is several.
    fn nested(&mut self, items: &[Node]) -> Result<Value> {
        let (mut rows, mut others) = (Vec::new(), Vec::new());
        let (mut line, mut counted) = (items.first().map_or(self.line, |item| self.line_of(item.text)), 0);
        let start = |item: &Node| item.text.as_ptr() as usize - self.text.as_ptr() as usize;
        let starts: Vec<usize> = items.iter().map(start).collect();
        let (text, first_line) = (self.text, self.line);
        for (item, &at) in items.iter().zip(&starts) {
            line += text[if counted == 0 { at } else { counted }..at].matches('\n').count();
            counted = at;
            let row = match item.kind {
                Kind::Row(inner) if !inner.contains(';') => {
                    match self.list(&inner.replace('\n', " "), line) {
                        Value::Matrix(Held { source: Source::Rows(_), .. })
                            if !inner.contains(['"', '\'']) =>
                        {
                            Value::Changed("a join".into())
                        }
                        value => value,
                    }
                }
                Kind::Row(_) => Value::Changed("a join".into()),
                _ => self.evaluate(item)?,
            };
            match row {
                Value::Matrix(Held {
                    source: Source::Flat(row),
                    is_matrix: false,
                    is_code: false,
                    domain,
                    ..
                }) => {
                    rows.push((row, line, domain));
                }
                Value::Matrix(Held { source: Source::Read(_), .. }) => {
                    return Err(changes_code("a join", line));
                }
                value => others.push(self.settle(value, None)?.is_in_file()),
            }
        }
        if rows.is_empty() {
            return Ok(if others.contains(&true) || items.is_empty() { Value::Many } else { Value::Inert });
        }
        if !others.is_empty() || rows.iter().any(|row| row.2 != rows[0].2) {
            bail!(first_line, "the list holds rows among other things; write the matrix out");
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
        if ["Additive", "QuantumCode", "GaloisRing", "Z4"].iter().any(|part| name.contains(part))
            && !self.script.names.contains_key(name)
        {
            return Err(match name.contains("Additive") || name.contains("Quantum") {
                true => additive(line),
                false => over_a_ring(&quote(name), line),
            });
        }
        let mut values = nodes.iter().map(|node| self.evaluate(node)).collect::<Result<Vec<_>>>()?;
        let mut role = role(name);
        // galois prints the order of the field after the entries.
        if let (Some(Value::Field(own)), [_, Value::Integer(q)]) = (self.script.names.get(name), &values[..])
            && nodes[1].text.starts_with("order")
            && usize::try_from(*q) == Ok(own.field.q())
        {
            values.pop();
        }
        let nodes = &nodes[..values.len()];
        match self.script.names.get(name) {
            Some(bound @ (Value::Field(_) | Value::Space(..))) if !matches!(values[..], [Value::Integer(2..), ..] if name == "GF") =>
            {
                values.insert(0, bound.clone());
                role = Role::Matrix;
            }
            Some(aside @ Value::Aside(_)) => return Ok(aside.clone()),
            Some(bound) if bound.is_in_file() => return Ok(Value::Changed("()".into())),
            _ if name == "GF" && matches!(values[..], [Value::Matrix(_), ..]) => {
                return self.galois_array(nodes, values);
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
        if let Some(Value::Aside(by)) = values.iter().find(|value| matches!(value, Value::Aside(_))) {
            let builds =
                name.ends_with("Code") || name.eq_ignore_ascii_case("matrix") || role == Role::CheckCode;
            let in_place = by == LOOP && is_among(name, "reverse sort pop insert extend remove clear");
            let changes = builds
                || in_place
                || values.iter().any(|value| matches!(value, Value::Matrix(_) | Value::Many));
            return Ok(if changes { Value::Changed(by.clone()) } else { Value::Aside(by.clone()) });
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
                    *value = Value::Inert;
                }
            }
        }
        Ok(Some(match (role, &values[..]) {
            (Role::Append, [first, ..]) if is_matrix(first) || matches!(first, Value::Aside(_)) => {
                Value::Changed(name.into())
            }
            (Role::Question | Role::Aside | Role::Append, _) => {
                let derived =
                    values.iter().any(|value| value.is_in_file() || matches!(value, Value::Aside(_)));
                if role == Role::Aside && !derived {
                    // In a session, the basis of a code from elsewhere may be the matrix that is meant.
                    return Ok(has_any(name, &["basis", "gen", "row", "form"])
                        .then(|| Value::Unknown(self.codes.new_number()))
                        .or(Some(Value::Inert)));
                }
                for value in values.drain(..) {
                    let written = matches!(&value, Value::Matrix(Held { source: Source::Read(_), .. }));
                    if is_matrix(&value) && !written
                        || role == Role::Append && !matches!(value, Value::Aside(_))
                    {
                        self.settle(value, None)?;
                    }
                }
                if role == Role::Aside { Value::Aside(name.into()) } else { Value::Inert }
            }
            (Role::Same, [_]) => values.remove(0),
            _ if prints => {
                let settled =
                    values.drain(..).map(|value| self.settle(value, None)).collect::<Result<Vec<_>>>()?;
                let shown =
                    settled.into_iter().rfind(|value| matches!(value, Value::Matrix(_) | Value::Unknown(_)));
                shown.unwrap_or(Value::Inert)
            }
            // A codeword, a syndrome or a Gram matrix.
            (_, [left, Value::Matrix(right @ Held { source: Source::Read(_), .. })])
                if name == "*" || name == "@" =>
            {
                let word = match left {
                    Value::Matrix(held) => {
                        held.is_vector() || right.transposed && matches!(held.source, Source::Read(_))
                    }
                    Value::Element(..) | Value::Integer(_) | Value::Changed(_) => false,
                    _ => nodes[0].text.starts_with(char::is_lowercase),
                };
                return Ok(word.then(|| Value::Aside(name.into())));
            }
            _ => return Ok(None),
        }))
    }

    /// The value of any other call: a matrix if the function is known, and else a taint.
    fn transform(&mut self, name: &str, role: Role, nodes: &[Node], mut values: Vec<Value>) -> Result<Value> {
        let line = self.line;
        let in_file = values.iter().any(Value::is_in_file);
        let unknown =
            values.iter().position(|value| matches!(value, Value::Unknown(_))).filter(|&at| at == 0);
        if let (Some(at), false, false) =
            (unknown, in_file, matches!(role, Role::Unknown | Role::Matrix | Role::Vector))
        {
            let Value::Unknown(number) = values[at] else { unreachable!("it was just found") };
            values[at] = Value::Matrix(Held::new(Source::Elsewhere(number), line));
        }
        let places: Vec<usize> =
            (0..values.len()).filter(|&i| matches!(values[i], Value::Matrix(_))).collect();
        let mut result = None;
        if let Some(&at) = places.first() {
            let Value::Matrix(mut held) = values[at].clone() else { unreachable!("it was just found") };
            let all_rows = places.len() > 1 && name == "LinearCode" || name.starts_with("sub");
            let flat = |&i: &usize| match &values[i] {
                Value::Matrix(Held { source: Source::Flat(row), line, .. }) => Some((row.clone(), *line)),
                _ => None,
            };
            let rows = places.iter().map(flat).collect::<Option<Vec<_>>>().filter(|_| all_rows);
            if places.len() == 1 || rows.is_some() {
                held.source = rows.map_or(held.source, Source::Rows);
                let rest: Vec<_> = values.iter().filter(|value| !matches!(value, Value::Matrix(_))).collect();
                let strange = |node: &&Node| matches!(node.kind, Kind::Keyword(key, _) if !is_among(key, "nrows ncols sparse dtype ring base_ring entries immutable d generator"));
                if !nodes.iter().any(|node| strange(&node)) {
                    let by_columns =
                        self.text.contains(":=") || nodes.iter().any(|node| node.text.starts_with("ncols"));
                    result = self.apply(Call { name, role, rest: &rest, by_columns }, held)?;
                }
            }
        }
        let changer =
            regex!(r"(?i)dual|punctur|shorten|extend|transpos|subcode|augment|expurgat|kernel|null|^['T]$");
        let blind = !self.script.in_session && self.codes.has_begun() && changer.is_match(name);
        let uses_list = values.iter().any(|value| matches!(value, Value::Matrix(held) if held.is_vector()));
        Ok(match result {
            Some(Held { source: Source::Elsewhere(_), .. }) | None if blind => Value::Changed(name.into()),
            Some(held @ Held { source: Source::Elsewhere(_), .. }) if held.dual || held.transposed => {
                Value::Matrix(Held { domain: held.domain, ..self.elsewhere(held.is_code) })
            }
            Some(held) => Value::Matrix(held),
            None if in_file || uses_list && !self.script.in_session => Value::Changed(name.into()),
            None if name.ends_with("Code") && name != "Code" || name.ends_with("_code") => {
                let domain = values.iter().find_map(|value| match value {
                    // The code is over that field, unless it is made from something else too.
                    Value::Field(domain)
                        if values
                            .iter()
                            .all(|value| matches!(value, Value::Field(_) | Value::Integer(_))) =>
                    {
                        Some(domain.clone())
                    }
                    _ => None,
                });
                Value::Matrix(Held { domain, ..self.elsewhere(true) })
            }
            None => Value::Unknown(self.codes.new_number()),
        })
    }
}
