//! Invariants of a multiset on a projective line, from its cross ratios. Points are named by their labels; see
//! `ratios`.

use lincode_canon::pairs::scramble;
use lincode_core::simd::Isa;
use lincode_core::{Field, dispatch};
use rustc_hash::FxHashMap;

use super::ratios::{Ratios, Sums};

/// Enough words for the labels of any field.
pub const MOST_WORDS: usize = lincode_core::MAX_ORDER / 64 + 1;

/// Up to this order of the field, the values of all sets of labels are cached in an array. The sets of a search have
/// their highest labels in common, so those that occur lie close together.
const MAX_INDEXED: usize = 23;
/// Over larger fields, a hash map caches at most this many values at a time.
const MAX_REMEMBERED: usize = 1 << 22;

/// The labels that occur at least once, twice and three times, as sets of bits.
#[derive(Clone, Copy)]
pub struct Pattern<const WORDS: usize>([[u64; WORDS]; 3]);

impl<const WORDS: usize> Pattern<WORDS> {
    pub const EMPTY: Self = Pattern([[0; WORDS]; 3]);

    #[inline(always)]
    pub fn with(mut self, label: usize) -> Self {
        let (word, bit, [once, twice, thrice]) = (label / 64 % WORDS, 1 << (label % 64), &mut self.0);
        thrice[word] |= twice[word] & bit;
        twice[word] |= once[word] & bit;
        once[word] |= bit;
        self
    }

    /// As [`Pattern::with`], for a label that does not occur yet.
    #[inline(always)]
    pub fn with_new(mut self, label: usize) -> Self {
        self.0[0][label / 64 % WORDS] |= 1 << (label % 64);
        self
    }

    #[inline(always)]
    pub fn without(mut self, label: usize) -> Self {
        let (word, bit, [once, twice, thrice]) = (label / 64 % WORDS, 1 << (label % 64), &mut self.0);
        once[word] &= !bit | twice[word];
        twice[word] &= !bit | thrice[word];
        thrice[word] &= !bit;
        self
    }
}

pub struct Patterns {
    isa: Isa,
    ratios: Ratios,
    /// The cached value of each set of labels, or 0 if it is not known yet.
    indexed: Vec<u16>,
    remembered: FxHashMap<u64, u16>,
    labels: Vec<usize>,
}

impl Patterns {
    pub fn new(field: Field, field_automorphisms: usize) -> Self {
        let q = field.q();
        Patterns {
            isa: Isa::default(),
            ratios: Ratios::new(field, field_automorphisms),
            indexed: vec![0; if q <= MAX_INDEXED { 2 << q } else { 0 }],
            remembered: FxHashMap::default(),
            labels: Vec::new(),
        }
    }

    /// A hash that the semilinear maps of the line keep.
    #[inline(always)]
    pub fn value<const WORDS: usize>(&mut self, Pattern([once, twice, thrice]): Pattern<WORDS>) -> u32 {
        let value = self.of_set(&once);
        if twice == [0; WORDS] {
            return value;
        }
        let most = if thrice == [0; WORDS] { 0 } else { self.of_set(&thrice) };
        scramble(value << 16 ^ self.of_set(&twice) ^ most << 8)
    }

    /// [`Patterns::value`] for a pattern in which no label occurs twice.
    #[inline(always)]
    pub fn simple_value<const WORDS: usize>(&mut self, pattern: Pattern<WORDS>) -> u32 {
        self.of_set(&pattern.0[0])
    }

    #[inline(always)]
    fn of_set(&mut self, set: &[u64]) -> u32 {
        let known = match self.indexed.get(set[0] as usize) {
            Some(&value) => value,
            None if self.ratios.q < 64 => self.remembered.get(&set[0]).copied().unwrap_or(0),
            None => 0,
        };
        if known != 0 { known.into() } else { self.learn(set).into() }
    }

    #[inline(never)]
    fn learn(&mut self, set: &[u64]) -> u16 {
        let value = dispatch!(self.isa, self.compute(set));
        if let Some(place) = self.indexed.get_mut(set[0] as usize) {
            *place = value;
        } else if self.ratios.q < 64 {
            if self.remembered.len() == MAX_REMEMBERED {
                self.remembered.clear();
            }
            self.remembered.insert(set[0], value);
        }
        value
    }

    #[inline(always)]
    fn compute(&mut self, set: &[u64]) -> u16 {
        let (q, size) = (self.ratios.q, set.iter().map(|word| word.count_ones()).sum::<u32>());
        // The complement determines the set, and may have fewer cross ratios.
        let taken = u64::from(2 * size as usize <= q + 1);
        self.labels.clear();
        self.labels.extend((0..=q).filter(|label| set[label / 64] >> (label % 64) & 1 == taken));
        let mut sums = Sums::default();
        for (last, &fourth) in self.labels.iter().enumerate() {
            self.ratios.for_each(
                &self.labels[..last],
                fourth,
                #[inline(always)]
                |_, hashes| sums.add(hashes),
            );
        }
        (self.ratios.invariant(&sums, size) as u16).max(1)
    }
}
