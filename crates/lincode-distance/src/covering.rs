//! The covering radius, from a table of the least weight in every coset.
//!
//! The table starts with the unit vectors of a parity-check matrix, and takes in its other columns one by one:
//! a syndrome costs at most 1 more than any other on its line in the direction of the new column.

use lincode_core::simd::{Isa, Simd};
use lincode_core::{Code, Error, Field, Result, Systematic, Watch, dispatch};

use crate::parallel;

/// The table takes a byte for each coset.
const MAX_COSETS: u64 = 1 << 30;

/// The greatest distance of any vector from the code.
pub fn covering_radius(code: &Code) -> Result<usize> {
    // Each zero column adds 1. The rows of R are the other columns of a parity-check matrix, up to sign.
    let systematic = Systematic::from_code(code);
    let (field, redundancy) = (code.field(), systematic.redundancy());
    let Some(size) = field.size(redundancy).filter(|&size| size <= MAX_COSETS) else {
        return Err(Error::TooLarge(format!(
            "the code has {}^{redundancy} cosets, and the covering radius has a limit of 2^{}",
            field.q(),
            MAX_COSETS.ilog2()
        )));
    };
    let vectorised = field.p() == 2 && size >= 32;
    let cost = size as f64 * code.k() as f64 * if vectorised { 0.1 } else { 2.0 };
    if cost / 1e9 > Watch::current().patience().reach.as_secs_f64() {
        return Err(parallel::out_of_reach("the covering radius", cost * parallel::threads(cost) as f64));
    }
    let mut table = Vec::new();
    table
        .try_reserve_exact(size as usize)
        .map_err(|_| Error::TooLarge(format!("the covering radius needs {size} bytes of memory")))?;
    table.push(0u8);
    for _ in 0..redundancy {
        let known = table.len();
        for start in (1..field.q()).flat_map(|_| (0..known).step_by(1 << 22)) {
            Watch::check_current()?;
            let end = table.len();
            table.extend_from_within(start..known.min(start + (1 << 22)));
            table[end..].iter_mut().for_each(|weight| *weight += 1);
        }
    }
    for column in (0..code.k()).map(|i| systematic.row(i)) {
        if vectorised {
            dispatch!(Isa::default(), s => add_in_vectors(s, field, column, table.as_chunks_mut().0))?;
        } else {
            add_column(field, column, &mut table)?;
        }
    }
    Ok(usize::from(table.iter().fold(0, |radius, &weight| weight.max(radius))) + code.n() - systematic.n())
}

/// The index of a syndrome: its entries are the digits, the lowest first.
fn index(field: Field, syndrome: impl DoubleEndedIterator<Item = u8>) -> usize {
    syndrome.rev().fold(0, |index, a| index * field.q() + usize::from(a))
}

/// The numbers below `count` that have 0 where `digits` has its last non-zero entry. If `count` is q to the
/// length, these indices hold one of each line in that direction.
fn transversal(field: Field, digits: &[u8], count: usize) -> impl Iterator<Item = usize> {
    let place = digits.iter().rposition(|&a| a != 0).map_or(count, |top| field.q().pow(top as u32));
    (0..count).step_by(place * field.q()).flat_map(move |start| start..start + place)
}

/// Works on blocks of the syndromes that differ in their low digits, all of which a translation permutes alike.
fn add_column(field: Field, column: &[u8], table: &mut [u8]) -> Result<()> {
    let (low, high) = column.split_at(column.len().min(1024usize.ilog(field.q()) as usize));
    let (q, block) = (field.q(), field.q().pow(low.len() as u32));
    let moved = |from: usize, factor: u8, by: &[u8]| {
        let digit = |i: usize| (from / q.pow(i as u32) % q) as u8;
        index(field, by.iter().enumerate().map(|(i, &a)| field.add(digit(i), field.mul(factor, a))))
    };
    let shuffles: Vec<Vec<u16>> = field
        .elements()
        .map(|factor| (0..block).map(|from| moved(from, factor, low) as u16).collect())
        .collect();
    let (mut least, mut starts, mut pulse) = (vec![0; block], Vec::new(), Watch::pulse(2 * q * block));
    for from in transversal(field, high, table.len() / block) {
        starts.clear();
        starts.extend(field.elements().map(|factor| moved(from, factor, high) * block));
        least.fill(u8::MAX);
        for (&start, shuffle) in starts.iter().zip(&shuffles) {
            let weights = &table[start..][..block];
            least
                .iter_mut()
                .zip(shuffle)
                .for_each(|(least, &to)| *least = weights[usize::from(to)].min(*least));
        }
        for (&start, shuffle) in starts.iter().zip(&shuffles) {
            let weights = &mut table[start..][..block];
            for (&least, &to) in least.iter().zip(shuffle) {
                weights[usize::from(to)] = weights[usize::from(to)].min(least + 1);
            }
        }
        pulse()?;
    }
    Ok(())
}

/// In characteristic 2, a translation is an exclusive or on the index: on that of the vector, and of the lane.
#[inline(always)]
fn add_in_vectors<S: Simd>(s: S, field: Field, column: &[u8], table: &mut [[u8; 32]]) -> Result<()> {
    let multiple = |factor| index(field, column.iter().map(|&a| field.mul(factor, a)));
    let lanes = |by: usize| std::array::from_fn(|lane| ((lane ^ by) % 32) as u8);
    let moves: Vec<(usize, [u8; 32])> =
        field.elements().map(multiple).map(|by| (by / 32, lanes(by))).collect();
    // One vector of each orbit has none of the leading bits of the moves.
    let leading =
        moves.iter().filter_map(|by| by.0.checked_ilog2()).fold(0, |bits, bit| bits | 1usize << bit);
    let (mut from, mut pulse) = (0, Watch::pulse(4 * field.q()));
    while from < table.len() {
        let mut least = s.splat(u8::MAX);
        for (by, lanes) in &moves {
            least = s.min(least, s.lookup(s.load(&table[from ^ by]), s.load(lanes)));
        }
        let next = s.add(least, s.splat(1));
        for (by, lanes) in &moves {
            table[from ^ by] = s.store(s.min(s.load(&table[from ^ by]), s.lookup(next, s.load(lanes))));
        }
        from = ((from | leading) + 1) & !leading;
        pulse()?;
    }
    Ok(())
}
