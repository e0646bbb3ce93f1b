//! Key 2 where the counts overflow their bytes, from the words of the child or of its dual, whichever are fewer.

use std::cmp::Ordering;

use lincode_canon::short::bits;
use lincode_core::Field;

use crate::lengthening::enumerators::Duals;

#[derive(Default)]
pub struct Overflow {
    words: Vec<u32>,
    duals: Duals,
}

impl Overflow {
    /// The `rivals` that tie with the new point, or none if one beats it. The child's parity-check matrix has so many
    /// `checks`, the `columns` and then `x`.
    #[inline(always)]
    pub fn rank(
        &mut self,
        field: Field,
        d: usize,
        columns: &[u32],
        checks: usize,
        x: u32,
        rivals: u32,
    ) -> Option<u32> {
        let (n, words) = (columns.len(), &mut self.words);
        if n + 1 < 2 * checks {
            span(words, (checks..=n).map(|lane| columns.get(lane).unwrap_or(&x) | 1 << lane));
            let shortened = |lane: usize| {
                let mut counts = [0; 32];
                words.iter().for_each(|word| counts[word.count_ones() as usize % 32] += !word >> lane & 1);
                counts
            };
            let own = shortened(n);
            return ties(rivals, |rival| shortened(rival).cmp(&own));
        }
        let row = |bit| columns.iter().rfold(x >> bit & 1, |row, column| row << 1 | column >> bit & 1);
        span(words, (0..checks).map(row));
        let without = |lane: usize| words.iter().map(move |word| (word & !(1 << lane)).count_ones() as usize);
        self.duals.load(n, without(n));
        ties(
            rivals,
            #[inline(always)]
            |rival| self.duals.compare(field, d, without(rival)),
        )
    }

    /// The number of words that [`Overflow::rank`] last listed.
    pub fn words(&self) -> usize {
        self.words.len()
    }
}

/// Writes the sums of the `rows` over `words`.
#[inline(always)]
fn span(words: &mut Vec<u32>, rows: impl Iterator<Item = u32>) {
    words.clear();
    words.push(0);
    for row in rows {
        let half = words.len();
        words.extend_from_within(..);
        words[half..].iter_mut().for_each(|word| *word ^= row);
    }
}

#[inline(always)]
fn ties(rivals: u32, mut compare: impl FnMut(usize) -> Ordering) -> Option<u32> {
    let mut tied = rivals;
    for rival in bits(rivals) {
        match compare(rival) {
            Ordering::Less => return None,
            Ordering::Equal => {}
            Ordering::Greater => tied ^= 1 << rival,
        }
    }
    Some(tied)
}
