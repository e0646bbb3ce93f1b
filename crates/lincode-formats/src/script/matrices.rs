//! The functions that make or change a matrix, and are carried out.

use super::Statement;
use super::roles::Role;
use super::syntax::{Kind, Node, members};
use super::value::{Domain, Held, Source, Value};
use crate::Polynomial;
use crate::error::Result;
use crate::identity::Identity;
use crate::words::is_among;

/// The polynomials that MATLAB's and Octave's `gf` take by default, by degree from 1.
const MATLAB_DEFAULTS: [u64; 8] = [3, 7, 11, 19, 37, 67, 137, 285];

/// The keywords among arguments that do not change what a constructor makes.
const KEYWORDS: &str = "nrows ncols sparse dtype ring base_ring entries immutable d generator";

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
                Value::Derived("a join".into())
            }
            _ => Value::Changed("a join".into()),
        }))
    }

    /// What the function `name` makes of the one matrix among its arguments, if that is known.
    pub(super) fn apply(
        &mut self,
        name: &str,
        role: Role,
        nodes: &[Node],
        values: &[Value],
    ) -> Result<Option<Held>> {
        let (matrices, rest): (Vec<_>, Vec<_>) =
            values.iter().partition(|value| matches!(value, Value::Matrix(_)));
        let Some(Value::Matrix(first)) = matrices.first() else { return Ok(None) };
        // Magma's `LinearCode<F, n | ...>` and `sub<V | ...>` take each row as an argument.
        let takes_rows = matrices.len() > 1 && name == "LinearCode" || name.starts_with("sub");
        let row = |value: &&Value| match value {
            Value::Matrix(held) if takes_rows => Some((value.flat()?.to_owned(), held.line)),
            _ => None,
        };
        let rows: Option<Vec<_>> = matrices.iter().map(row).collect();
        let is_unknown = |node: &Node| matches!(node.kind, Kind::Keyword(key, _) if !is_among(key, KEYWORDS));
        if matrices.len() > 1 && rows.is_none() || nodes.iter().any(is_unknown) {
            return Ok(None);
        }
        let mut held =
            Held { source: rows.map_or_else(|| first.source.clone(), Source::Rows), ..first.clone() };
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
        let as_written = !held.rebased && !held.dual && held.identity.is_none();
        match (role, &rest[..]) {
            (_, [Value::Element(field, 1..)]) if name == "*" || name == ".*" => held.scalars.push(field.q()),
            (Role::Same, _) => held.checks = is_checks,
            (Role::Transpose, []) if as_written && !held.is_code && held.is_matrix => held.transposed ^= true,
            (Role::Rebase, []) if over_field => (held.rebased, held.is_code) = (true, false),
            (Role::Checks, []) => (held.checks, held.is_code) = (true, false),
            (Role::Dual, []) if over_field => held.dual ^= true,
            (Role::LeftKernel, []) if over_field && as_written => {
                (held.transposed, held.dual) = (!held.transposed, true)
            }
            (Role::Matrix | Role::Code | Role::CheckCode | Role::Vector, _) => {
                // A single size counts the columns in Magma, and elsewhere the rows.
                let by_columns =
                    self.text.contains(":=") || nodes.iter().any(|node| node.text.starts_with("ncols"));
                return self.construct(name, role, &rest, by_columns, held);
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
        rest: &[&Value],
        by_columns: bool,
        mut held: Held,
    ) -> Result<Option<Held>> {
        let (mut domain, mut sizes, mut shape, mut stated) = (None, Vec::new(), None, None);
        let mut of_vectors = role == Role::Vector;
        for value in rest {
            match value {
                Value::Field(given) => domain = Some(given.clone()),
                Value::Space(given, sides) => {
                    (domain, shape, of_vectors) =
                        (Some(given.clone()), *sides, sides.is_none() && role != Role::Code)
                }
                Value::Integer(number) => sizes.push(*number),
                Value::Polynomial(given) if name == "gf" => stated = Some(given.clone()),
                Value::Other | Value::Unknown(_) if !["gf", "mod", "Mod", "%", "()"].contains(&name) => {}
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
                let default = MATLAB_DEFAULTS[field.degree() - 1];
                let number = sizes.get(1).map_or(default, |number| number.unsigned_abs());
                let polynomial = stated.unwrap_or(Polynomial::from_number(number));
                domain = Some(Domain { field, polynomial, numbered: true });
            }
            ("mod" | "Mod" | "%", &[modulus]) => domain = Some(self.ring(modulus)?),
            (_, []) => {}
            // The length in `LinearCode<F, n | ...>` is that of each row.
            ("LinearCode", &[n]) => {
                let rows = if let Source::Rows(rows) = &held.source { rows.len() } else { 1 };
                shape = matches!(held.source, Source::Rows(_) | Source::Flat(_)).then_some((rows, side(n)));
            }
            (_, &[k, n]) => shape = Some((side(k), side(n))),
            (_, &[n @ (1..)]) if count > 0 && by_columns => shape = Some((count / side(n), side(n))),
            (_, &[k @ (1..)]) if count > 0 && name == "matrix" => shape = Some((side(k), count / side(k))),
            (_, &[k]) if matches!(&held.source, Source::Rows(rows) if rows.len() == side(k)) => {}
            _ => return Err(shapeless()),
        }
        // `M ! [...]` for an M that the file does not define, or with sizes that it does not set.
        let unknowns = rest.iter().filter(|value| matches!(value, Value::Unknown(_) | Value::Other)).count();
        if count > 0
            && shape.is_none()
            && !of_vectors
            && unknowns > usize::from(domain.is_none() && name != "!")
        {
            return Err(shapeless());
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
