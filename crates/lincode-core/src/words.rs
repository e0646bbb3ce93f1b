//! One coordinate of every codeword at once.
//!
//! The message u in GF(q)^k has the index u_0 + u_1 q + u_2 q^2 + ..., and its word has the entry u.P
//! at the point P. Tables of these entries turn work on all words into passes over byte arrays.

use crate::simd::Simd;
use crate::{Field, vectors};

/// A table is padded to whole vectors, and by one more that its filling may overwrite.
pub fn padded(size: usize) -> usize {
    size.next_multiple_of(32) + 32
}

/// The number of one-dimensional subspaces of GF(q)^`dimension`.
pub fn projective_size(field: Field, dimension: usize) -> usize {
    (field.q().pow(dimension as u32) - 1) / (field.q() - 1)
}

/// All combinations of binary `rows` of at most 64 entries, by their indices. Bit j of a word is its entry j.
pub fn binary<'a>(rows: impl ExactSizeIterator<Item = &'a [u8]>) -> Vec<u64> {
    let mut words = vec![0; 1 << rows.len()];
    for (i, row) in rows.enumerate() {
        let (bits, (known, new)) =
            (row.iter().rfold(0, |bits, &a| bits << 1 | u64::from(a)), words.split_at_mut(1 << i));
        new.iter_mut().zip(known).for_each(|(new, word)| *new = *word ^ bits);
    }
    words
}

/// Sets the `size` entries from `to` to the first `size` ones plus `constant`.
#[inline(always)]
fn translate<S: Simd>(s: S, field: Field, table: &mut [u8], size: usize, to: usize, constant: u8) {
    let (sums, constant) = (field.sums(constant), s.splat(constant));
    for at in (0..size).step_by(32) {
        let entries = s.load(table[at..].first_chunk().expect("tables are padded"));
        let moved =
            if field.p() == 2 { s.xor(entries, constant) } else { vectors::lookup(s, field, sums, entries) };
        *table[to + at..].first_chunk_mut().expect("tables are padded") = s.store(moved);
    }
}

/// Writes u.`point` for all q^k messages u. The padding gets arbitrary elements.
#[inline(always)]
pub fn fill<S: Simd>(s: S, field: Field, point: &[u8], table: &mut [u8]) {
    s.run(
        #[inline(always)]
        || {
            // The first vector is built in a register, since overlapping stores and loads stall.
            let (mut first, mut size, mut rest) = (s.splat(0), 1, point);
            for digits in field.low_digits() {
                let Some((&coordinate, later)) = rest.split_first() else { break };
                let term = vectors::mul(s, field, coordinate, s.load(digits));
                first = if size == 1 { term } else { vectors::add(s, field, first, term) };
                (size, rest) = (size * field.q(), later);
            }
            *table.first_chunk_mut().expect("tables are padded") = s.store(first);
            // In a field of more than 32 elements, the first digit alone takes several vectors.
            if size > 32 {
                table[..size].copy_from_slice(&field.products(point[0])[..size]);
            }
            for &coordinate in rest {
                for digit in 1..field.q() {
                    translate(s, field, table, size, digit * size, field.mul(digit as u8, coordinate));
                }
                size *= field.q();
            }
        },
    )
}

/// As [`fill`], for the messages whose last non-zero entry is 1, by ascending index. The table needs
/// [`projective_room`] entries.
#[inline(always)]
pub fn fill_projective<S: Simd>(s: S, field: Field, point: &[u8], table: &mut [u8]) {
    let Some((&last, others)) = point.split_last() else { return };
    fill(s, field, others, table);
    let (q, top) = (field.q(), field.q().pow(others.len() as u32));
    translate(s, field, table, top, top, last);
    let (mut size, mut to) = (1, 0);
    while size <= top {
        table.copy_within(size..2 * size, to);
        (size, to) = (size * q, to + size);
    }
}

/// Adds `amount` to the weight of each word whose entry is not zero.
#[inline(always)]
pub fn add_weights<S: Simd>(s: S, weights: &mut [u16], entries: &[u8], amount: u16) {
    let amount = s.splat_wide(amount);
    for (weights, entries) in weights.as_chunks_mut().0.iter_mut().zip(entries.as_chunks().0) {
        let missed = s.and(s.equal_wide(s.widen(entries), s.splat(0)), amount);
        *weights = s.store_wide(s.add_wide(s.load_wide(weights), s.xor(missed, amount)));
    }
}

/// The length of a table for [`fill_projective`].
pub fn projective_room(field: Field, dimension: usize) -> usize {
    padded(2 * field.q().pow(dimension.saturating_sub(1) as u32))
}

/// The index among all messages of entry `position` of a table from [`fill_projective`].
pub fn projective_message(field: Field, mut position: usize) -> usize {
    let mut size = 1;
    while position >= size {
        (position, size) = (position - size, size * field.q());
    }
    size + position
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dispatch;
    use crate::simd::Isa;

    #[test]
    fn tables_hold_the_inner_products() {
        let mut rng = fastrand::Rng::with_seed(2);
        for (field, isa) in
            (2..=256).flat_map(Field::new).flat_map(|f| Isa::available().into_iter().map(move |isa| (f, isa)))
        {
            let q = field.q();
            for k in 0..=2000usize.ilog(q).max(2) {
                let point: Vec<u8> = (0..k).map(|_| rng.u8(field.elements())).collect();
                let term = |u: usize, j: u32| field.mul((u / q.pow(j) % q) as u8, point[j as usize]);
                let product = |u: usize| (0..k).fold(0, |sum, j| field.add(sum, term(u, j)));
                let mut table = vec![0; padded(q.pow(k))];
                dispatch!(isa, s => fill(s, field, &point, &mut table));
                assert!((0..q.pow(k)).all(|u| table[u] == product(u)), "{field:?} {point:?}");
                let mut table = vec![0; projective_room(field, point.len())];
                dispatch!(isa, s => fill_projective(s, field, &point, &mut table));
                let size = projective_size(field, point.len());
                assert!((0..size).all(|at| table[at] == product(projective_message(field, at))));
            }
        }
    }
}
