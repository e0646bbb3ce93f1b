//! Signs of single terms of the MacWilliams transform.

use std::cmp::Ordering;

use lincode_core::{Field, weights};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;

/// K_j(w) for all w, as machine integers where they are small enough to sum without overflow.
enum Row {
    Small(Vec<i128>),
    Large(Vec<BigInt>),
}

/// Krawtchouk values by length, computed on first use.
#[derive(Default)]
pub struct Krawtchouk {
    tables: FxHashMap<usize, Vec<Row>>,
}

impl Krawtchouk {
    /// The sign of term `j` of the transform of `counts`, whose absolute values sum to less than 2^30.
    pub fn sign(&mut self, field: Field, j: usize, counts: &[i32]) -> Ordering {
        let n = counts.len() - 1;
        let table = self.tables.entry(n).or_insert_with(|| {
            let mut values: Vec<_> = (0..=n).map(|w| weights::krawtchouk(field, n, w)).collect();
            let row = |_| {
                let row: Vec<BigInt> = values.iter_mut().flat_map(Iterator::next).collect();
                if row[0].bits() > 96 {
                    Row::Large(row)
                } else {
                    Row::Small(row.iter().flat_map(i128::try_from).collect())
                }
            };
            (0..=n).map(row).collect()
        });
        match &table[j] {
            Row::Small(row) => {
                row.iter().zip(counts).map(|(value, &count)| value * i128::from(count)).sum::<i128>().cmp(&0)
            }
            Row::Large(row) => {
                row.iter().zip(counts).map(|(value, &count)| value * count).sum::<BigInt>().cmp(&BigInt::ZERO)
            }
        }
    }
}
