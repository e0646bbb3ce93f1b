//! The functions and operators that are known. Any other taints a matrix that it is given.

use lincode_core::Field;

use super::Statement;
use super::syntax::{Kind, Node};
use super::value::{Domain, Held, Source, Value, changes_code};
use crate::entry::{power, subfield_element};
use crate::error::{Result, fault, quote};
use crate::prose::over_a_ring;
use crate::{Polynomial, heading, json};

/// What a function does.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Field,
    Ring,
    Space,
    Vector,
    Matrix,
    Code,
    CheckCode,
    /// Gives the same rows.
    Same,
    /// Gives other rows with the same span over the field.
    Rebase,
    Checks,
    Transpose,
    Dual,
    LeftKernel,
    Append,
    /// Asks about its arguments, and changes nothing.
    Question,
    Unknown,
}

const ROLES: [(Role, &str); 14] = [
    (Role::Field, "GF FiniteField GaloisField ext extension ExtensionField AlgebraicExtension"),
    (Role::Ring, "Zmod Integers IntegerRing IntegerModRing ZmodnZ ZmodpZ ResidueClassRing"),
    (Role::Space, "MatrixSpace KMatrixSpace RMatrixSpace MatrixAlgebra MatrixRing VectorSpace RSpace KSpace"),
    (Role::Vector, "vector Vector Codeword"),
    (
        Role::Matrix,
        "matrix Matrix Mat mat ImmutableMatrix array asarray gf change_ring ChangeRing ! () mod Mod %",
    ),
    (Role::Code, "LinearCode GeneratorMatCode sub"),
    (Role::CheckCode, "CheckMatCode from_parity_check_matrix LinearCodeFromCheckMatrix"),
    (
        Role::Same,
        "print Print Display display disp show pretty_print View MatrixForm TableForm InputForm str copy \
        deepcopy ShallowCopy StructuralCopy logical double uint8 int8 sparse full tolist astype ConvertToMatrixRep ~",
    ),
    (
        Role::Rebase,
        "generator_matrix GeneratorMatrix GeneratorMat gen_mat systematic_generator_matrix echelon_form \
        EchelonForm rref row_reduce row_space RowSpace basis_matrix BasisMatrix echelonize TriangulizeMat",
    ),
    (Role::Checks, "parity_check_matrix ParityCheckMatrix CheckMat check_mat"),
    (Role::Transpose, "' T transpose Transpose TransposedMat mattranspose"),
    (Role::Dual, "Dual DualCode dual_code right_kernel right_kernel_matrix NullspaceOfTranspose null_space"),
    (Role::LeftKernel, "kernel left_kernel Kernel KernelMatrix NullspaceMatrix NullspaceMat left_null_space"),
    (Role::Append, "Add Append append"),
];

fn role(name: &str) -> Role {
    let question = regex!(
        r"(?i)^(?:is_?\w+|[=!<>]=|<>|eq|ne|in|#|len|n_?(?:rows|cols)|shape|matsize|spectrum|cardinality|encode|decode\w*|syndrome|random_element|random|base_ring|base_field|alphabet|leftactingdomain|redundancy|rate|set_immutable|f?printf|save\w*|numberof\w+|loadpackage|latex|parent|type)$|(?:distance|dist|weights?|distribution|enumerator|dimensions?|dimensionsmat|length|rank|rankmat|size|order|radius|group|group_gens)$"
    );
    let listed = ROLES.iter().find(|(_, names)| names.split_whitespace().any(|known| known == name));
    listed
        .map_or_else(|| if question.is_match(name) { Role::Question } else { Role::Unknown }, |found| found.0)
}

/// The polynomials that MATLAB's and Octave's `gf` take by default, by degree from 1.
const MATLAB_DEFAULTS: [u64; 8] = [3, 7, 11, 19, 37, 67, 137, 285];

fn conway(field: Field) -> Domain {
    Domain { field, polynomial: Polynomial::CONWAY, numbered: false }
}

impl Statement<'_> {
    pub(super) fn evaluate(&mut self, node: &Node) -> Result<Value> {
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
                        Value::Matrix(Held { source: Source::Rows(_), .. }) => {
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
            return Err(fault!(first_line, "the list holds rows among other things; write the matrix out"));
        }
        let (domain, line) = (rows[0].2.clone(), rows[0].1);
        let source = Source::Rows(rows.into_iter().map(|(row, line, _)| (row, line)).collect());
        Ok(Value::Matrix(Held { domain, ..Held::new(source, line) }))
    }

    /// The element that `F.<a> = ...` or `F.gen()` names.
    pub(super) fn generator_of(&self, value: &Value) -> Result<Value> {
        let Value::Field(Domain { field, polynomial, .. }) = value else { return Ok(Value::Inert) };
        let root = polynomial.root(*field).map_err(|cause| fault!(self.line, "{cause}"))?;
        Ok(if field.degree() > 1 { Value::Element(*field, root) } else { Value::Inert })
    }

    fn field(&self, q: i64) -> Result<Field> {
        heading::field(q.try_into().unwrap_or(0), self.line)
    }

    fn ring(&self, modulus: i64) -> Result<Domain> {
        let prime = self.field(modulus).ok().filter(|field| field.degree() == 1);
        prime.map(conway).ok_or_else(|| over_a_ring(&format!("Z{modulus}"), self.line))
    }

    fn call(&mut self, name: &str, nodes: &[Node]) -> Result<Value> {
        let line = self.line;
        // In `np.array(...)` and `galois.GF(...)` the object is only a module.
        let module = nodes.first().map(|node| node.text).filter(|&first| {
            let is_module = ["np", "numpy", "sp", "sympy", "galois", "codes", "copy"].contains(&first);
            is_module && role(name) != Role::Append && name != "[]"
        });
        let nodes = &nodes[usize::from(module.is_some())..];
        if regex!("Additive|QuantumCode|GaloisRing|Z4").is_match(name)
            && !self.script.names.contains_key(name)
        {
            return Err(match name.contains("Additive") || name.contains("Quantum") {
                true => crate::prose::additive(line),
                false => over_a_ring(&quote(name), line),
            });
        }
        let mut values = nodes.iter().map(|node| self.evaluate(node)).collect::<Result<Vec<_>>>()?;
        let mut role = role(name);
        match self.script.names.get(name) {
            Some(bound @ (Value::Field(_) | Value::Space(..))) if !matches!(values[..], [Value::Integer(2..), ..] if name == "GF") =>
            {
                values.insert(0, bound.clone());
                role = Role::Matrix;
            }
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
        match role {
            Role::Question | Role::Append => {
                for value in values {
                    let literal = matches!(&value, Value::Matrix(held) if !held.is_vector() && !matches!(held.source, Source::Read(_)));
                    if literal || role == Role::Append {
                        self.settle(value, None)?;
                    }
                }
                return Ok(Value::Inert);
            }
            Role::Same if values.len() != 1 && name.to_lowercase().contains("print") => {
                let settled =
                    values.into_iter().map(|value| self.settle(value, None)).collect::<Result<Vec<_>>>()?;
                let shown =
                    settled.into_iter().rfind(|value| matches!(value, Value::Matrix(_) | Value::Unknown(_)));
                return Ok(shown.unwrap_or(Value::Inert));
            }
            Role::Same if values.len() == 1 => return Ok(values.remove(0)),
            _ => {}
        }
        let tainted = |value: &Value| matches!(value, Value::Changed(_));
        if let Some(changed) = values.iter().find(|value| tainted(value)) {
            return Ok(changed.clone());
        }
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
            let all_rows = places.len() > 1 && name == "LinearCode" || name == "sub";
            let flat = |&i: &usize| match &values[i] {
                Value::Matrix(Held { source: Source::Flat(row), line, .. }) => Some((row.clone(), *line)),
                _ => None,
            };
            let rows = places.iter().map(flat).collect::<Option<Vec<_>>>().filter(|_| all_rows);
            if places.len() == 1 || rows.is_some() {
                held.source = rows.map_or(held.source, Source::Rows);
                let rest: Vec<_> = values.iter().filter(|value| !matches!(value, Value::Matrix(_))).collect();
                let strange = |node: &&Node| matches!(node.kind, Kind::Keyword(key, _) if !regex!("^(?:n(?:rows|cols)|sparse|dtype|(?:base_)?ring|entries|immutable|d|generator)$").is_match(key));
                if !nodes.iter().any(|node| strange(&node)) {
                    let by_columns =
                        self.text.contains(":=") || nodes.iter().any(|node| node.text.starts_with("ncols"));
                    result = self.apply(name, role, held, &rest, by_columns)?;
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
                Value::Matrix(Held {
                    is_code: held.is_code,
                    ..Held::new(Source::Elsewhere(self.codes.new_number()), line)
                })
            }
            Some(held) => Value::Matrix(held),
            None if in_file || uses_list && !self.script.in_session => Value::Changed(name.into()),
            None if name.ends_with("Code") && name != "Code" => Value::Matrix(Held {
                is_code: true,
                ..Held::new(Source::Elsewhere(self.codes.new_number()), line)
            }),
            None => Value::Unknown(self.codes.new_number()),
        })
    }

    /// What a function gives that takes no matrix, if it is known.
    fn scalar(&mut self, name: &str, role: Role, values: &[Value]) -> Result<Option<Value>> {
        use Value::{Element, Integer};
        let size = |number: &i64| usize::try_from(*number).unwrap_or(usize::MAX);
        let multiple = |field: Field, number: i64| number.rem_euclid(field.p() as i64) as u8;
        Ok(Some(match (name, values) {
            (_, [Integer(modulus)]) if role == Role::Ring => Value::Field(self.ring(*modulus)?),
            ("mod", [Value::Unknown(_), Integer(modulus)]) if self.text.contains("Integers") => {
                Value::Field(self.ring(*modulus)?)
            }
            (_, [Value::Field(domain), sizes @ ..]) if role == Role::Space => match sizes {
                [Integer(k), Integer(n), ..] => Value::Space(domain.clone(), Some((size(k), size(n)))),
                [Integer(n)] if name.contains("Matrix") => {
                    Value::Space(domain.clone(), Some((size(n), size(n))))
                }
                _ => Value::Space(domain.clone(), None),
            },
            (
                "NullCode" | "ZeroCode" | "WholeSpaceCode" | "UniverseCode",
                [Integer(n), Value::Field(domain)] | [Value::Field(domain), Integer(n)],
            ) => {
                let zero = Held::new(Source::Zero(size(n)), self.line);
                Value::Matrix(Held {
                    domain: Some(domain.clone()),
                    is_code: true,
                    dual: !name.starts_with(['N', 'Z']),
                    ..zero
                })
            }
            ("Poly", [Value::Matrix(Held { source: Source::Flat(list), .. }), ..]) => {
                let coefficients = integers(list).map(|list| list.into_iter().rev().collect());
                coefficients
                    .map_or(Value::Inert, |list| Value::Polynomial(Polynomial::from_coefficients(list)))
            }
            ("Z", [Integer(q)]) => self.field(*q).map(|field| Element(field, field.primitive()))?,
            ("Mod", [Integer(a), Integer(p)]) => {
                self.ring(*p).map(|ring| Element(ring.field, multiple(ring.field, *a)))?
            }
            ("One" | "one", [Value::Field(domain)]) => Element(domain.field, 1),
            ("Zero" | "zero", [Value::Field(domain)]) => Element(domain.field, 0),
            ("gen" | "1" | "0" | "RootOfDefiningPolynomial", [field @ Value::Field(_)]) => {
                self.generator_of(field)?
            }
            (
                "primitive_element" | "multiplicative_generator" | "PrimitiveElement" | "PrimitiveRoot",
                [Value::Field(domain)],
            ) if domain.polynomial.root(domain.field) == Ok(domain.field.primitive()) => {
                Element(domain.field, domain.field.primitive())
            }
            (_, [Value::Field(domain), Integer(a)]) if role == Role::Matrix && !domain.numbered => {
                Element(domain.field, multiple(domain.field, *a))
            }
            ("-", [Integer(a)]) => a.checked_neg().map_or(Value::Inert, Integer),
            ("-", [Element(field, a)]) => Element(*field, field.neg(*a)),
            ("+" | "-" | "*" | "^" | "**", [Integer(a), Integer(b)]) => match name {
                "+" => a.checked_add(*b),
                "-" => a.checked_sub(*b),
                "*" => a.checked_mul(*b),
                _ => u32::try_from(*b).ok().and_then(|b| a.checked_pow(b)),
            }
            .map_or(Value::Inert, Integer),
            ("^" | "**", [Element(field, a), Integer(e)]) => {
                Element(*field, power(*field, if *e < 0 { field.inv(*a) } else { *a }, e.unsigned_abs()))
            }
            ("+" | "-" | "*", [left @ (Element(..) | Integer(_)), right @ (Element(..) | Integer(_))]) => {
                let fields = values
                    .iter()
                    .filter_map(|value| if let Element(field, _) = value { Some(*field) } else { None });
                let Some(field) = fields.max_by_key(|field| field.q()) else { return Ok(None) };
                let lift = |value: &Value| match *value {
                    Element(own, a) => subfield_element(field, own, a),
                    Integer(a) => Some(multiple(field, a)),
                    _ => None,
                };
                match (name, lift(left), lift(right)) {
                    ("+", Some(a), Some(b)) => Element(field, field.add(a, b)),
                    ("-", Some(a), Some(b)) => Element(field, field.sub(a, b)),
                    (_, Some(a), Some(b)) => Element(field, field.mul(a, b)),
                    _ => Value::Inert,
                }
            }
            _ => return Ok(None),
        }))
    }

    /// `GF(9)`, `GF(3, 2)`, `GF(9, "a", modulus=x^2+1)`, `ext<GF(3) | x^2+1>` and their like.
    fn make_field(&mut self, name: &str, nodes: &[Node], values: &[Value], galois: bool) -> Result<Value> {
        let (mut order, mut polynomial, line) = (None, None, self.line);
        let unclear = |node: &Node| {
            fault!(
                line,
                "cannot read {} in the definition of a field; write its order and polynomial out",
                quote(node.text)
            )
        };
        for (i, (node, value)) in nodes.iter().zip(values).enumerate() {
            let key = if let Kind::Keyword(key, _) = node.kind { key } else { "" };
            let is_modulus = key == "modulus" || key == "irreducible_poly" || key.is_empty() && i == 2;
            match value {
                _ if regex!("^(?:names?|impl|repr|compile|verify|display|proof|prefix)$").is_match(key) => {}
                Value::Polynomial(given) => polynomial = Some(given.clone()),
                Value::Integer(number) if is_modulus => {
                    polynomial = Some(Polynomial::from_number(number.unsigned_abs()))
                }
                Value::Matrix(Held { source: Source::Flat(list), .. }) if is_modulus || i == 1 => {
                    polynomial =
                        Some(Polynomial::from_coefficients(integers(list).ok_or_else(|| unclear(node))?));
                }
                Value::Integer(q) if i == 0 => order = Some(*q),
                Value::Field(base) if i == 0 && base.field.degree() == 1 => {
                    order = Some(base.field.q() as i64)
                }
                Value::Integer(degree) if i == 1 => {
                    order = order.and_then(|p| p.checked_pow(u32::try_from(*degree).ok()?))
                }
                _ if key == "primitive_element" || !is_modulus && matches!(node.kind, Kind::Text(_)) => {}
                // The order is a variable that the file does not set: -q must give it.
                Value::Unknown(_) if nodes.len() == 1 && name != "extension" => return Ok(Value::Inert),
                _ => return Err(unclear(node)),
            }
        }
        let mut field = self.field(order.unwrap_or(0))?;
        let polynomial = polynomial.unwrap_or(Polynomial::CONWAY);
        if field.degree() == 1 && polynomial.degree(field.p()) > 1 {
            field = self.field((field.p() as i64).saturating_pow(polynomial.degree(field.p()) as u32))?;
        }
        polynomial.root(field).map_err(|cause| fault!(line, "{cause}"))?;
        Ok(Value::Field(Domain {
            field,
            polynomial,
            numbered: galois || self.text.contains("irreducible_poly"),
        }))
    }

    /// `GF([[1, 2]], order=2^3)`, as galois prints an array. It does not show the polynomial.
    fn galois_array(&mut self, nodes: &[Node], mut values: Vec<Value>) -> Result<Value> {
        match values[1..] {
            [Value::Integer(q)] if nodes[1].text.starts_with("order") => {
                self.codes.upcoming.field = Some(self.field(q)?)
            }
            [] => {}
            _ => return Ok(Value::Changed("GF".into())),
        }
        Ok(values.swap_remove(0))
    }

    /// What a function makes of the matrix `held` and the `rest` of its arguments, if that is known.
    fn apply(
        &mut self,
        name: &str,
        role: Role,
        mut held: Held,
        rest: &[&Value],
        by_columns: bool,
    ) -> Result<Option<Held>> {
        let over_field = held.domain.is_some()
            || !held.scalars.is_empty()
            || held.is_code
            || matches!(held.source, Source::Elsewhere(_))
            || matches!(held.source, Source::Read(number) if self.codes.is_latest(number) && self.codes.matrix.is_over_a_field());
        let is_checks = std::mem::take(&mut held.checks);
        if is_checks && !matches!(role, Role::Same) {
            // From here on it is a matrix like any other, whose rows span the dual.
            (held.dual, held.rebased) = (!held.dual, true);
        }
        match (role, rest) {
            (_, [Value::Element(field, 1..)]) if name == "*" || name == ".*" => held.scalars.push(field.q()),
            (Role::Same, _) => held.checks = is_checks,
            (Role::Transpose, []) if !held.rebased && !held.dual && !held.is_code && held.is_matrix => {
                held.transposed ^= true
            }
            (Role::Rebase, []) if over_field => (held.rebased, held.is_code) = (true, false),
            (Role::Checks, []) => (held.checks, held.is_code) = (true, false),
            (Role::Dual, []) if over_field => held.dual ^= true,
            (Role::LeftKernel, []) if over_field && !held.rebased && !held.dual => {
                (held.transposed, held.dual) = (!held.transposed, true)
            }
            (Role::Matrix | Role::Code | Role::CheckCode | Role::Vector, _) => {
                return self.construct(name, role, held, rest, by_columns);
            }
            _ => return Ok(None),
        }
        Ok(Some(held))
    }

    /// A constructor gives a matrix its field and its shape.
    fn construct(
        &mut self,
        name: &str,
        role: Role,
        mut held: Held,
        rest: &[&Value],
        by_columns: bool,
    ) -> Result<Option<Held>> {
        let (mut domain, mut sizes, mut shape, mut of_vectors) =
            (None, Vec::new(), None, role == Role::Vector);
        for value in rest {
            match value {
                Value::Field(given) => domain = Some(given.clone()),
                Value::Space(given, sides) => {
                    (domain, shape, of_vectors) =
                        (Some(given.clone()), *sides, sides.is_none() && role != Role::Code)
                }
                Value::Integer(number) => sizes.push(*number),
                Value::Polynomial(_) if name == "gf" => {}
                Value::Inert | Value::Unknown(_) if !["gf", "mod", "Mod", "%", "()"].contains(&name) => {}
                _ => return Ok(None),
            }
        }
        let count = if let Source::Flat(list) = &held.source { list.split(',').count() } else { 0 };
        let side = |number: i64| usize::try_from(number).unwrap_or(0);
        match (name, &sizes[..]) {
            ("gf", _) => {
                let degree = sizes.first().map_or(1, |&degree| side(degree));
                let field = self.field(1 << degree.min(32))?;
                let stated = rest.iter().find_map(|value| {
                    if let Value::Polynomial(given) = value { Some(given.clone()) } else { None }
                });
                let number =
                    sizes.get(1).map_or(MATLAB_DEFAULTS[field.degree() - 1], |number| number.unsigned_abs());
                domain = Some(Domain {
                    field,
                    polynomial: stated.unwrap_or(Polynomial::from_number(number)),
                    numbered: true,
                });
            }
            ("mod" | "Mod" | "%", &[modulus]) => domain = Some(self.ring(modulus)?),
            (_, []) => {}
            // The length in `LinearCode<F, n | ...>` is that of each row.
            ("LinearCode", &[n]) => {
                let rows = if let Source::Rows(rows) = &held.source { rows.len() } else { 1 };
                shape = matches!(held.source, Source::Rows(_) | Source::Flat(_)).then_some((rows, side(n)));
            }
            (_, &[k, n]) => shape = Some((side(k), side(n))),
            (_, &[one]) if count > 0 && one > 0 && (by_columns || name == "matrix") => {
                shape = Some(if by_columns {
                    (count / side(one), side(one))
                } else {
                    (side(one), count / side(one))
                });
            }
            (_, &[k]) if matches!(&held.source, Source::Rows(rows) if rows.len() == side(k)) => {}
            _ => {
                return Err(fault!(
                    self.line,
                    "a single list does not say where its rows end; write a list of rows"
                ));
            }
        }
        if count > 0 && shape.is_none() && !of_vectors {
            // `M ! [...]` for an M that the file does not define, or with sizes that it does not set.
            let unknowns =
                rest.iter().filter(|value| matches!(value, Value::Unknown(_) | Value::Inert)).count();
            if unknowns > usize::from(domain.is_none() && name != "!") {
                return Err(fault!(
                    self.line,
                    "a single list does not say where its rows end; write a list of rows"
                ));
            }
        }
        if held.domain.as_ref().zip(domain.as_ref()).is_some_and(|(old, new)| old.field != new.field) {
            return Ok(None);
        }
        if held.is_vector() && held.origin.is_some() {
            self.script.vectors = None;
        }
        (held.domain, held.shape) = (held.domain.or(domain), shape.or(held.shape));
        let keeps_kind = ["array", "asarray", "mod", "Mod", "%"].contains(&name);
        held.rebased |= of_vectors;
        held.is_matrix |= !of_vectors && !keeps_kind;
        held.is_code |= matches!(role, Role::Code | Role::CheckCode);
        held.dual ^= role == Role::CheckCode;
        Ok(Some(held))
    }
}

fn integers(list: &str) -> Option<Vec<i64>> {
    list.split(',').map(|entry| entry.trim().parse().ok()).collect()
}
