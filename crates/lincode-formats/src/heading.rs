//! What lines other than rows say about a matrix: its field and its size.

use lincode_core::Field;

use crate::error::Result;
use crate::words::{order, words};

/// The length and dimension that a file states for a code.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Size {
    pub n: usize,
    pub k: usize,
    pub line: usize,
}

/// A line that announces a code.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Heading {
    pub size: Size,
    pub field: Option<Field>,
    /// It is Q-Extension's, and exactly k rows follow.
    pub qext: bool,
}

pub(crate) fn field(q: usize, line: usize) -> Result<Field> {
    Field::new(q).map_err(|error| fault!(line, "{error}"))
}

/// Reads `k n q name`, the rest of a line that starts with `?`.
pub(crate) fn qext(text: &str, line: usize) -> Result<Heading> {
    let mut numbers = words(text).map(str::parse);
    let (Some(Ok(k)), Some(Ok(n)), Some(Ok(q))) = (numbers.next(), numbers.next(), numbers.next()) else {
        bail!(line, "a line that starts with '?' must go on with k, n and q, as in '? 4 7 2'");
    };
    Ok(Heading { size: Size { n, k, line }, field: Some(field(q, line)?), qext: true })
}

/// The first length and dimension in `text`, as in `[7, 4, 3]`, and whether the text starts with them.
pub(crate) fn size(text: &str, line: usize) -> Option<(Size, bool)> {
    let space = regex!(r"[Vv]ector space of degree (\d+)(?: and|,) dimension (\d+)").captures(text);
    let found = space.or_else(|| regex!(r"\[ *(\d+) *, *(\d+) *(?:,[\d. ]+)?\]").captures(text))?;
    let (n, k) = (found[1].parse().ok()?, found[2].parse().ok()?);
    Some((Size { n, k, line }, text.starts_with(&found[0])))
}

/// Reads a line as Magma, GUAVA and Sage print it: `[7, 4, 3] Linear Code over GF(2)`.
pub(crate) fn printed(text: &str, line: usize) -> Result<Option<Heading>> {
    let Some((size, is_first)) = size(text, line) else { return Ok(None) };
    let field = text.split_once("over ").map_or(Ok(None), |(_, rest)| named_field(rest, line))?;
    let announces = size.k <= size.n && (field.is_some() || is_first);
    Ok(announces.then_some(Heading { size, field, qext: false }))
}

/// The field that `text` names as an algebra system does: `GF(4)`, `FiniteField(2, 2)`.
pub(crate) fn named_field(text: &str, line: usize) -> Result<Option<Field>> {
    let pattern = regex!(
        r"(?:\b(?:GF|FiniteField|GaloisField) *\(|Field (?:in \w+ )?of size) *(\d+(?: *(?:\^|\*\*|,) *\d+)?)"
    );
    let mut named = None;
    for found in pattern.captures_iter(text) {
        agree(&mut named, field(order(&found[1]).unwrap_or(usize::MAX), line)?, line)?;
    }
    Ok(named)
}

/// Makes `field` that of a matrix, unless another is `named` for it already.
pub(crate) fn agree(named: &mut Option<Field>, field: Field, line: usize) -> Result<()> {
    let other = *named.get_or_insert(field);
    ensure!(other == field, line, "both {other:?} and {field:?} are named; keep the code's field only");
    Ok(())
}

/// The field of a line or comment that is just `q = 4` or `GF(4)`.
pub(crate) fn declared_field(text: &str, line: usize) -> Result<Option<Field>> {
    let found = regex!(r"^(?:q *:?= *(\d+) *;*|(?:name: |[Ff]ield: )?GF\(([\d^]+)\))$").captures(text);
    let q = found.and_then(|found| order(found.get(1).or(found.get(2))?.as_str()));
    q.map(|q| field(q, line)).transpose()
}
