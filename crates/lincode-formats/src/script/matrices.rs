//! The functions that make or change a matrix, and are carried out.

use super::Statement;
use super::roles::Role;
use super::syntax::{Kind, Node, members};
use super::value::{Domain, Held, Source, Value};
use crate::Polynomial;
use crate::error::Result;
use crate::identity::Identity;

/// The polynomials that MATLAB's and Octave's `gf` take by default, by degree from 1.
const MATLAB_DEFAULTS: [u64; 8] = [3, 7, 11, 19, 37, 67, 137, 285];

/// A function that is given one matrix.
#[derive(Clone, Copy)]
pub(super) struct Call<'a> {
    pub name: &'a str,
    pub role: Role,
    /// The other arguments.
    pub rest: &'a [&'a Value],
    /// A single size counts the columns, as in Magma, and not the rows.
    pub by_columns: bool,
}

impl Statement<'_> {
    /// The value of `node` if it sets an identity block beside something, as `[eye(3) R]` does.
    pub(super) fn join_identity(&mut self, node: &Node) -> Result<Option<Value>> {
        let is_block = |text: &str| {
            text.starts_with("eye(") || matches!(self.script.names.get(text), Some(Value::Identity(_)))
        };
        let parsed;
        let parts = match &node.kind {
            Kind::List(items) => items,
            Kind::Row(inner) if inner.len() < 80 && inner.contains(char::is_alphabetic) => {
                parsed = members(inner, 0).unwrap_or_default();
                &parsed
            }
            _ => return Ok(None),
        };
        let [left, right] = &parts[..] else { return Ok(None) };
        let on_left = is_block(left.text);
        // A semicolon or a line break between the two stacks them.
        let gap = node.text.split_once(left.text).and_then(|rest| rest.1.rsplit_once(right.text));
        if !on_left && !is_block(right.text) || gap.is_none_or(|gap| gap.0.contains([';', '\n'])) {
            return Ok(None);
        }
        let (block, other) = if on_left { (left, right) } else { (right, left) };
        Ok(Some(match (self.evaluate(block)?, self.evaluate(other)?) {
            (Value::Identity(size), Value::Matrix(held))
                if !(held.dual || held.checks || held.is_code || held.rebased) && held.identity.is_none() =>
            {
                Value::Matrix(Held { identity: Some(Identity { size, on_left }), is_matrix: true, ..held })
            }
            // After `G = [eye(3) P]`, the join `[P' eye(4)]` is a parity-check matrix of the same code.
            (_, Value::Changed(_)) if other.text.ends_with('\'') && self.text.starts_with('H') => {
                Value::Aside("a join".into())
            }
            _ => Value::Changed("a join".into()),
        }))
    }

    /// What `call` makes of the matrix `held`, if that is known.
    pub(super) fn apply(&mut self, call: Call, mut held: Held) -> Result<Option<Held>> {
        let Call { name, role, rest, .. } = call;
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
            (Role::Transpose, [])
                if !held.rebased
                    && !held.dual
                    && !held.is_code
                    && held.is_matrix
                    && held.identity.is_none() =>
            {
                held.transposed ^= true
            }
            (Role::Rebase, []) if over_field => (held.rebased, held.is_code) = (true, false),
            (Role::Checks, []) => (held.checks, held.is_code) = (true, false),
            (Role::Dual, []) if over_field => held.dual ^= true,
            (Role::LeftKernel, [])
                if over_field && !held.rebased && !held.dual && held.identity.is_none() =>
            {
                (held.transposed, held.dual) = (!held.transposed, true)
            }
            (Role::Matrix | Role::Code | Role::CheckCode | Role::Vector, _) => {
                return self.construct(call, held);
            }
            _ => return Ok(None),
        }
        Ok(Some(held))
    }

    /// A constructor gives a matrix its field and its shape.
    fn construct(&mut self, call: Call, mut held: Held) -> Result<Option<Held>> {
        let Call { name, role, rest, by_columns } = call;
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
        let shapeless =
            || fault!(self.line, "a single list does not say where its rows end; write a list of rows");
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
                return Err(shapeless());
            }
        }
        if count > 0 && shape.is_none() && !of_vectors {
            // `M ! [...]` for an M that the file does not define, or with sizes that it does not set.
            let unknowns =
                rest.iter().filter(|value| matches!(value, Value::Unknown(_) | Value::Inert)).count();
            if unknowns > usize::from(domain.is_none() && name != "!") {
                return Err(shapeless());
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
