//! Signs of single terms of the MacWilliams transform.

use std::cmp::Ordering;

use lincode_core::{Field, weights};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;

/// The tables are dropped, and made again as they are needed, once they take this many bytes.
const MOST_BYTES: usize = 24 << 20;

/// Krawtchouk values K_j(w) by length, computed on first use.
#[derive(Default)]
pub struct Krawtchouk {
    /// By the length, then j, then w: the first rows, whose values are small enough to sum without overflow.
    rows: FxHashMap<usize, Vec<Vec<i128>>>,
    /// By the length and w, then j. All of them would take 300 MB for one length near 1000, but few weights occur.
    columns: FxHashMap<(usize, usize), Vec<BigInt>>,
    bytes: usize,
}

impl Krawtchouk {
    /// The sign of term `j` of the transform of `counts`, whose absolute values sum to less than 2^30.
    pub fn sign(&mut self, field: Field, j: usize, counts: &[i32]) -> Ordering {
        if self.bytes > MOST_BYTES {
            *self = Krawtchouk::default();
        }
        let (n, Krawtchouk { rows, columns, bytes }) = (counts.len() - 1, self);
        let rows = rows.entry(n).or_insert_with(|| {
            let mut values: Vec<_> = (0..=n).map(|w| weights::krawtchouk(field, n, w)).collect();
            let rows = (0..=n).map(|_| Vec::from_iter(values.iter_mut().flat_map(Iterator::next)));
            // No value of a row is larger than K_j(0).
            let small = rows.take_while(|row| row[0].bits() <= 96);
            let rows = Vec::from_iter(small.map(|row| row.iter().flat_map(i128::try_from).collect()));
            *bytes += rows.len() * (n + 1) * size_of::<i128>();
            rows
        });
        if let Some(row) = rows.get(j) {
            return row
                .iter()
                .zip(counts)
                .map(|(value, &count)| value * i128::from(count))
                .sum::<i128>()
                .cmp(&0);
        }
        let term = |(w, &count): (usize, &i32)| {
            let column = columns.entry((n, w)).or_insert_with(|| {
                let column = Vec::from_iter(weights::krawtchouk(field, n, w).take(n + 1));
                *bytes +=
                    column.iter().map(|value| size_of::<BigInt>() + value.bits() as usize / 8).sum::<usize>();
                column
            });
            &column[j] * count
        };
        counts
            .iter()
            .enumerate()
            .filter(|&(_, &count)| count != 0)
            .map(term)
            .sum::<BigInt>()
            .cmp(&BigInt::ZERO)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn signs_are_those_of_the_definition_in_small_and_large_rows() {
        let (field, n, mut rng) = (Field::new(5).unwrap(), 80, fastrand::Rng::with_seed(1));
        let mut tables = Krawtchouk::default();
        for j in 0..=n {
            let counts = Vec::from_iter((0..=n).map(|_| if rng.u8(..8) == 0 { rng.i32(-9..9) } else { 0 }));
            let term = |w: usize| weights::krawtchouk(field, n, w).nth(j).unwrap() * counts[w];
            assert_eq!(tables.sign(field, j, &counts), (0..=n).map(term).sum::<BigInt>().cmp(&BigInt::ZERO));
        }
    }
}
