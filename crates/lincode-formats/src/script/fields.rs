//! Fields, their elements and their polynomials in a script.

use lincode_core::Field;

use super::Statement;
use super::roles::Role;
use super::syntax::{Kind, Node};
use super::value::{Domain, Held, Source, Value};
use crate::entry::{power, subfield_element};
use crate::error::{ReadError, Result, quote};
use crate::nonlinear::prime_field;
use crate::words::is_among;
use crate::{Polynomial, heading};

impl Statement<'_> {
    /// The element that `F.<a> = ...` or `F.gen()` names.
    pub(super) fn generator_of(&self, value: &Value) -> Result<Value> {
        let Value::Field(Domain { field, polynomial, .. }) = value else { return Ok(Value::Other) };
        let root = polynomial.root(*field).map_err(|cause| fault!(self.line, "{cause}"))?;
        Ok(if field.degree() > 1 { Value::Element(*field, root) } else { Value::Other })
    }

    pub(super) fn field(&self, q: i64) -> Result<Field> {
        heading::field(q.try_into().unwrap_or(0), self.line)
    }

    pub(super) fn ring(&self, modulus: i64) -> Result<Domain> {
        let field = prime_field(modulus.try_into().unwrap_or(0), self.line)?;
        Ok(Domain { field, polynomial: Polynomial::CONWAY, numbered: false })
    }

    /// What a function gives that takes no matrix, if it is known.
    pub(super) fn scalar(&mut self, name: &str, role: Role, values: &[Value]) -> Result<Option<Value>> {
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
                let (domain, dual) = (Some(domain.clone()), !name.starts_with(['N', 'Z']));
                Value::Matrix(Held {
                    domain,
                    dual,
                    is_code: true,
                    ..Held::new(Source::Zero(size(n)), self.line)
                })
            }
            ("Str", [Value::Unknown(_), Value::Polynomial(given)]) => Value::Polynomial(given.clone()),
            ("Poly", [list, ..]) if list.flat().is_some() => {
                coefficients(list, true).map_or(Value::Other, Value::Polynomial)
            }
            ("Degrees", [Value::Unknown(_), list])
                if self.text.contains("Poly.Degrees") && list.flat().is_some() =>
            {
                let terms = list.flat().unwrap_or_default().replace(',', "+x^");
                format!("x^{terms}").parse().map_or(Value::Other, Value::Polynomial)
            }
            ("eye", [Integer(k)]) => Value::Identity(usize::try_from(*k).ok()),
            ("eye", [Integer(k), Integer(n)]) if k == n => Value::Identity(usize::try_from(*k).ok()),
            ("eye", [_]) => Value::Identity(None),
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
            ("-", [Integer(a)]) => a.checked_neg().map_or(Value::Other, Integer),
            ("-", [Element(field, a)]) => Element(*field, field.neg(*a)),
            ("+" | "-" | "*" | "^" | "**", [Integer(a), Integer(b)]) => match name {
                "+" => a.checked_add(*b),
                "-" => a.checked_sub(*b),
                "*" => a.checked_mul(*b),
                _ => u32::try_from(*b).ok().and_then(|b| a.checked_pow(b)),
            }
            .map_or(Value::Other, Integer),
            ("^" | "**", [Element(field, a), Integer(e)]) => {
                Element(*field, power(*field, if *e < 0 { field.inv(*a) } else { *a }, e.unsigned_abs()))
            }
            ("+" | "-" | "*", [left @ (Element(..) | Integer(_)), right @ (Element(..) | Integer(_))]) => {
                let own = |value: &Value| if let Element(field, _) = value { Some(*field) } else { None };
                let Some(field) = values.iter().filter_map(own).max_by_key(|field| field.q()) else {
                    return Ok(None);
                };
                let lift = |value: &Value| match *value {
                    Element(own, a) => subfield_element(field, own, a),
                    Integer(a) => Some(multiple(field, a)),
                    _ => None,
                };
                match (name, lift(left), lift(right)) {
                    ("+", Some(a), Some(b)) => Element(field, field.add(a, b)),
                    ("-", Some(a), Some(b)) => Element(field, field.sub(a, b)),
                    (_, Some(a), Some(b)) => Element(field, field.mul(a, b)),
                    _ => Value::Other,
                }
            }
            _ => return Ok(None),
        }))
    }

    /// `GF(9)`, `GF(3, 2)`, `GF(9, "a", modulus=x^2+1)`, `ext<GF(3) | x^2+1>` and their like.
    pub(super) fn make_field(
        &mut self,
        name: &str,
        nodes: &[Node],
        values: &[Value],
        galois: bool,
    ) -> Result<Value> {
        let (mut order, mut polynomial, line) = (None, None, self.line);
        let unclear = |node: &Node| unknown_field(node.text, line);
        for (i, (node, value)) in nodes.iter().zip(values).enumerate() {
            let key = if let Kind::Keyword(key, _) = node.kind { key } else { "" };
            let is_modulus = key == "modulus" || key == "irreducible_poly" || key.is_empty() && i == 2;
            match value {
                _ if is_among(key, "name names impl repr compile verify display proof prefix") => {}
                Value::Polynomial(given) => polynomial = Some(given.clone()),
                Value::Integer(number) if is_modulus => {
                    polynomial = Some(Polynomial::from_number(number.unsigned_abs()))
                }
                list if list.flat().is_some() && (is_modulus || i == 1) => {
                    // Sage starts with the constant term, and galois ends with it.
                    let constant_last = galois || key == "irreducible_poly";
                    polynomial = Some(coefficients(list, constant_last).ok_or_else(|| unclear(node))?);
                }
                Value::Integer(q) if i == 0 => order = Some(*q),
                Value::Field(base) if i == 0 && base.field.degree() == 1 => {
                    order = Some(base.field.q() as i64)
                }
                Value::Integer(degree) if i == 1 => {
                    order = order.and_then(|p| p.checked_pow(u32::try_from(*degree).ok()?))
                }
                _ if key == "primitive_element" || !is_modulus && matches!(node.kind, Kind::Text(_)) => {}
                _ if name == "ExtensionField" && i == 1 && nodes.len() == 3 => {} // The variable's name.
                // The order is a variable that the file does not set: -q must give it.
                Value::Unknown(_) if nodes.len() == 1 && name != "extension" => return Ok(Value::Other),
                _ => return Err(unclear(node)),
            }
        }
        let mut field = self.field(order.unwrap_or(0))?;
        let polynomial = polynomial.unwrap_or(Polynomial::CONWAY);
        if field.degree() == 1 && polynomial.degree(field.p()) > 1 {
            field = self.field((field.p() as i64).saturating_pow(polynomial.degree(field.p()) as u32))?;
        }
        polynomial.root(field).map_err(|cause| fault!(line, "{cause}"))?;
        let numbered = galois || self.text.contains("irreducible_poly");
        Ok(Value::Field(Domain { field, polynomial, numbered }))
    }
}

pub(super) fn unknown_field(text: &str, line: usize) -> ReadError {
    fault!(line, "cannot read the field from {}; write its order and polynomial out", quote(text))
}

/// The polynomial whose coefficients are the integers in `list`.
fn coefficients(list: &Value, constant_last: bool) -> Option<Polynomial> {
    let mut all: Vec<i64> =
        list.flat()?.split(',').map(|entry| entry.trim().parse().ok()).collect::<Option<_>>()?;
    if constant_last {
        all.reverse();
    }
    Some(Polynomial::from_coefficients(all))
}
