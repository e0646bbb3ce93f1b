//! A flag of subspaces that hold as many of a parent's points as they can.
//!
//! Each is the hyperplane of the next that holds the most points, where the bounds on the weights prune most. The part
//! of a code in one of them is a residual code of its part in the next.

use lincode_core::Field;
use lincode_core::simd::Simd;
use lincode_core::words::add_weights;

/// A point, and the number of subspaces of the flag that miss it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Staged {
    pub stage: usize,
    pub multiplicity: usize,
    pub index: usize,
}

/// Finds the stages of `points`, which span `k` dimensions. Their `entries` in some `words` stand in padded tables of
/// one size. Given the weights of those words on the points that are left, `lightest` names one of the least weight
/// above zero. Such a word is minimal, so the points where it vanishes span a hyperplane.
#[inline(always)]
pub fn find_stages<S: Simd>(
    s: S,
    points: &mut [Staged],
    (k, words): (usize, usize),
    entries: &[u8],
    weights: &mut Vec<u16>,
    mut lightest: impl FnMut(&[u16]) -> usize,
) {
    let Some(room) = entries.len().checked_div(points.len()) else { return };
    weights.clear();
    weights.resize(words.next_multiple_of(32), 0);
    for (point, entries) in points.iter_mut().zip(entries.chunks_exact(room)) {
        add_weights(s, weights, entries, point.multiplicity as u16);
        point.stage = 0;
    }
    for stage in (1..k).rev() {
        let word = lightest(&weights[..words]);
        debug_assert_eq!(Some(&weights[word]), weights[..words].iter().filter(|&&w| w > 0).min());
        for (point, entries) in points.iter_mut().zip(entries.chunks_exact(room)) {
            if point.stage == 0 && entries[word] != 0 {
                point.stage = stage;
                add_weights(s, weights, entries, (point.multiplicity as u16).wrapping_neg());
            }
        }
    }
}

/// Changes the coordinates of the `width` columns of `matrix`, so that those in `basis` become the unit vectors.
#[inline(always)]
pub fn change_basis(
    field: Field,
    matrix: &mut [u8],
    width: usize,
    basis: impl Iterator<Item = usize>,
    row: &mut Vec<u8>,
) {
    for (stage, column) in basis.enumerate() {
        assert!(pivot(field, matrix, width, (stage, column), row), "a basis is independent");
    }
}

/// As [`change_basis`], with the first independent columns as the basis. Writes to `stages`, for each column, the rank
/// of the columns up to it, less 1.
#[inline(always)]
pub fn echelon(field: Field, matrix: &mut [u8], width: usize, stages: &mut Vec<usize>, row: &mut Vec<u8>) {
    let mut rank = 0;
    stages.clear();
    for column in 0..width {
        rank += usize::from(pivot(field, matrix, width, (rank, column), row));
        stages.push(rank - 1);
    }
}

/// Makes `column` the unit vector number `stage`, unless it lies in the span of the earlier ones.
#[inline(always)]
fn pivot(
    field: Field,
    matrix: &mut [u8],
    width: usize,
    (stage, column): (usize, usize),
    row: &mut Vec<u8>,
) -> bool {
    let later = matrix.iter().skip(stage * width + column).step_by(width);
    let Some((pivot, &lead)) = (stage..).zip(later).find(|(_, entry)| **entry != 0) else { return false };
    row.clear();
    row.resize(width, 0);
    field.add_multiple(row, field.inv(lead), &matrix[pivot * width..][..width]);
    matrix.copy_within(stage * width..(stage + 1) * width, pivot * width);
    let start = row.iter().position(|&entry| entry != 0).unwrap_or(0);
    for other in matrix.chunks_exact_mut(width) {
        let factor = field.neg(other[column]);
        field.add_multiple(&mut other[start..], factor, &row[start..]);
    }
    matrix[stage * width..][..width].copy_from_slice(row);
    true
}
