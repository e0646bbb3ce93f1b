//! What the parent rules say without hashes, straight from their definition. Nothing here is shared with the search.

use std::collections::HashMap;

use lincode_core::{Code, Point, Result, weights};
use num_bigint::BigUint;

/// The most MacWilliams transforms that are remembered.
const REMEMBERED: usize = 1 << 14;

/// How a point of a code fares under the parent rule.
#[derive(Debug, PartialEq, Eq)]
pub enum Standing {
    /// It is among the best, and this many points are.
    Best { ties: usize },
    /// Another point has a smaller multiplicity.
    LosesOnMultiplicity,
    /// Another point of the same multiplicity gives a shortened code with a smaller weight enumerator.
    LosesOnEnumerator,
}

/// The subcode of the words that vanish at `point`, without that point's columns.
fn shortened(code: &Code, point: &Point) -> Code {
    let (field, column) = (code.field(), point.columns[0]);
    let pivot = code.rows().position(|row| row[column] != 0).expect("a point's columns are not zero");
    let (lead, mut entries) = (code.row(pivot), Vec::with_capacity(code.n() * code.k()));
    for (_, row) in code.rows().enumerate().filter(|&(i, _)| i != pivot) {
        let factor = field.mul(row[column], field.inv(lead[column]));
        let kept = (0..code.n()).filter(|j| !point.columns.contains(j));
        entries.extend(kept.map(|j| field.sub(row[j], field.mul(factor, lead[j]))));
    }
    Code::from_basis(field, code.n() - point.columns.len(), code.k() - 1, entries)
}

/// How many of the `points` of `code` can lose a copy with the rest still spanning: those that some dual word covers.
pub fn removable(code: &Code, points: &[Point]) -> usize {
    let dual = code.dual();
    points.iter().filter(|point| dual.rows().any(|word| word[point.columns[0]] != 0)).count()
}

/// Applies the rule of lengthening to codes over one field.
#[derive(Default)]
pub struct Enumerators {
    /// Weight enumerators by those of their duals. Few differ within a shard.
    transforms: HashMap<Vec<u64>, Vec<BigUint>>,
}

impl Enumerators {
    fn enumerator(&mut self, code: &Code) -> Result<Vec<BigUint>> {
        if 2 * code.k() <= code.n() {
            return code.weight_enumerator();
        }
        weights::check_size(code.field(), code.n(), code.k())?;
        if self.transforms.len() >= REMEMBERED {
            self.transforms.clear();
        }
        let dual = self.transforms.entry(weights::count(&code.dual()));
        Ok(dual.or_insert_with_key(|dual| weights::macwilliams(code.field(), dual)).clone())
    }

    /// The standing of `own` among the `points` of `code`.
    pub fn standing(&mut self, code: &Code, points: &[Point], own: &Point) -> Result<Standing> {
        let multiplicity = own.columns.len();
        if points.iter().any(|point| point.columns.len() < multiplicity) {
            return Ok(Standing::LosesOnMultiplicity);
        }
        let (best, mut ties) = (self.enumerator(&shortened(code, own))?, 1);
        for rival in points.iter().filter(|&point| point.columns.len() == multiplicity && point != own) {
            let enumerator = self.enumerator(&shortened(code, rival))?;
            if enumerator < best {
                return Ok(Standing::LosesOnEnumerator);
            }
            ties += usize::from(enumerator == best);
        }
        Ok(Standing::Best { ties })
    }
}

/// For each column, whether a lightest word of `code`, which has this `distance`, is not zero there.
pub fn on_lightest_words(code: &Code, distance: usize) -> Vec<bool> {
    let mut covered = vec![false; code.n()];
    weights::for_each_word(code, |word| {
        if word.iter().filter(|&&a| a != 0).count() == distance {
            covered.iter_mut().zip(word).for_each(|(is_covered, &a)| *is_covered |= a != 0);
        }
    });
    covered
}

#[cfg(test)]
mod tests {
    use lincode_core::Field;

    use super::*;

    fn standings(rows: &[&[u8]]) -> Vec<Standing> {
        let code = Code::new(Field::new(2).unwrap(), rows[0].len(), rows).unwrap();
        let points = code.points();
        points.iter().map(|own| Enumerators::default().standing(&code, &points, own).unwrap()).collect()
    }

    #[test]
    fn the_least_multiplicity_wins() {
        assert_eq!(
            standings(&[&[1, 1, 0], &[0, 0, 1]]),
            [Standing::LosesOnMultiplicity, Standing::Best { ties: 1 }]
        );
    }

    #[test]
    fn the_point_that_removes_the_lightest_word_wins() {
        let standings = standings(&[&[1, 0, 0, 0], &[0, 1, 1, 0], &[0, 0, 1, 1]]);
        assert_eq!(standings[0], Standing::Best { ties: 1 });
        assert!(standings[1..].iter().all(|standing| *standing == Standing::LosesOnEnumerator));
    }
}
