//! Residual codes, extensions and complements, by their definitions.

use lincode_core::{Code, Field, Result, properties};

use crate::multiset::Multiset;

/// One vector for each point of PG(k-1,q).
pub(crate) fn all_points(field: Field, k: usize) -> impl Iterator<Item = Vec<u8>> {
    let q = field.q();
    let vectors =
        (1..q.pow(k as u32)).map(move |u| Vec::from_iter((0..k as u32).map(|i| (u / q.pow(i) % q) as u8)));
    vectors.filter(|vector| vector.iter().find(|&&a| a != 0) == Some(&1))
}

/// `code` with so many more `copies` of a point.
pub(crate) fn with_point(code: &Code, point: &[u8], copies: usize) -> Result<Code> {
    let rows = code.rows().zip(point).map(|(row, &a)| [row, &vec![a; copies]].concat());
    Code::new(code.field(), code.n() + copies, rows)
}

/// `code` with so many fewer `copies` of each point in turn, where the rest still spans.
pub(crate) fn punctures(code: &Code, copies: usize) -> Result<Vec<Code>> {
    let points = code.points().into_iter().filter(|point| point.columns.len() >= copies && code.n() > copies);
    let codes = points.map(|point| code.punctured(&point.columns[..copies])).collect::<Result<Vec<_>>>()?;
    Ok(codes.into_iter().filter(|shorter| shorter.k() == code.k()).collect())
}

pub(crate) fn is_divisible(code: &Code) -> Result<bool> {
    Ok(properties::divisor(code)?.is_multiple_of(code.field().q()))
}

/// `code` if q divides its weights, and else the codes with so many more `copies` of a point for which it does.
pub(crate) fn extensions(code: &Multiset, copies: usize) -> Result<Vec<Code>> {
    let (field, q, whole, words) = (code.field, code.field.q(), code.to_code(), code.words()?);
    if is_divisible(&whole)? {
        return Ok(vec![whole]);
    }
    let fits = |point: &Vec<u8>| {
        let entry = |u: usize| {
            let message = (0..code.k as u32).map(|i| (u / q.pow(i) % q) as u8);
            field.dot(&Vec::from_iter(message), point)
        };
        let weight = |u: usize| usize::from(words.weights[u]) + if entry(u) == 0 { 0 } else { copies };
        (0..words.count()).all(|u| weight(u) % q == 0)
    };
    all_points(field, code.k).filter(fits).map(|point| with_point(&whole, &point, copies)).collect()
}

/// The residual codes of the words whose weights are `chosen`.
pub(crate) fn residuals(code: &Code, chosen: impl Fn(usize) -> bool) -> Result<Vec<Code>> {
    let mut residuals = Vec::new();
    lincode_core::weights::try_for_each_word(code, |word| {
        if word.contains(&0) && chosen(word.iter().filter(|&&a| a != 0).count()) {
            residuals.push(code.residual(word)?);
        }
        Ok::<(), lincode_core::Error>(())
    })?;
    Ok(residuals)
}

/// What `code` lacks of `most` copies of each point of PG(k-1,q). None if it has more of some.
pub(crate) fn complement(code: &Multiset, k: usize, most: usize) -> Result<Option<Code>> {
    let mut rows = vec![Vec::new(); k];
    for point in all_points(code.field, k) {
        let is_own =
            |&own: &usize| point[..code.k] == *code.vector(own) && point[code.k..].iter().all(|&a| a == 0);
        let copies = (0..code.points()).find(is_own).map_or(0, |own| code.multiplicities[own]);
        let Some(lacking) = most.checked_sub(copies) else { return Ok(None) };
        rows.iter_mut().zip(point).for_each(|(row, a)| row.extend(std::iter::repeat_n(a, lacking)));
    }
    Code::new(code.field, rows[0].len(), rows).map(Some)
}
