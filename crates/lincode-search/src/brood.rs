//! All children of one parent, kept while the search descends into them.

use std::ops::Range;

use lincode_core::Systematic;

use crate::{Cosets, Family};

#[derive(Default)]
pub struct Brood {
    families: Vec<(usize, bool, Stored)>,
    bits: Vec<u32>,
    digits: Vec<u8>,
    order: Vec<usize>,
}

enum Stored {
    Bits(Range<usize>),
    Digits(usize, Range<usize>),
}

/// Cosets in the order in which a solver found them.
#[derive(Default)]
pub struct Unsorted {
    pub count: usize,
    pub digits: Vec<u8>,
}

impl Brood {
    pub fn clear(&mut self) {
        self.families.clear();
        self.bits.clear();
        self.digits.clear();
    }

    /// Adds a family, unless it is empty, and empties `cosets`.
    #[inline]
    pub fn add_bits(&mut self, r: usize, wanted: bool, cosets: &mut Vec<u32>) {
        if !cosets.is_empty() {
            self.families.push((r, wanted, Stored::Bits(self.bits.len()..self.bits.len() + cosets.len())));
            self.bits.append(cosets);
        }
    }

    /// As [`Brood::add_bits`]. Sorting makes the family the same whichever solver found it.
    pub fn add_digits(&mut self, r: usize, wanted: bool, cosets: &mut Unsorted) {
        let count = std::mem::take(&mut cosets.count);
        let Some(width) = cosets.digits.len().checked_div(count) else { return };
        let coset = |i: usize| &cosets.digits[i * width..][..width];
        self.order.clear();
        self.order.extend(0..count);
        self.order.sort_unstable_by_key(|&i| coset(i));
        let start = self.digits.len();
        self.order.iter().for_each(|&i| self.digits.extend_from_slice(coset(i)));
        self.families.push((r, wanted, Stored::Digits(count, start..self.digits.len())));
        cosets.digits.clear();
    }

    pub fn families<'a>(&'a self, parent: &'a Systematic) -> impl Iterator<Item = Family<'a>> {
        self.families.iter().map(move |&(r, wanted, ref stored)| {
            let cosets = match stored {
                Stored::Bits(range) => Cosets::Bits(&self.bits[range.clone()]),
                Stored::Digits(count, range) => {
                    Cosets::Digits { count: *count, digits: &self.digits[range.clone()] }
                }
            };
            Family { parent, r, cosets, wanted }
        })
    }
}
