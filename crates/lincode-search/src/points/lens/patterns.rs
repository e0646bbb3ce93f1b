//! Invariants of points on a projective line, from their cross ratios.
//!
//! The point with the parameter t has the *label* q - 1 - t, and the one at infinity has the label q.

use lincode_canon::pairs::scramble;
use lincode_core::simd::Isa;
use lincode_core::{Field, dispatch};
use rustc_hash::FxHashMap;

/// Enough words for the labels of any field.
pub const MOST_WORDS: usize = lincode_core::MAX_ORDER / 64 + 1;

/// Up to this order of the field, every set of labels has a place for its value. The sets of a search have their
/// highest labels in common, so those that are met lie close together.
const MAX_INDEXED: usize = 23;
/// Otherwise at most so many values are remembered at a time.
const MAX_REMEMBERED: usize = 1 << 22;

/// The labels that are met at least once, twice and three times.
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

    /// For a label that is not met yet.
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
    q: usize,
    twists: usize,
    /// The logarithm of the difference of any two parameters, by their labels; 0 at infinity.
    differences: Vec<u16>,
    /// By the logarithm of a cross ratio, plus any multiple of q - 1: a hash of its six forms, under each twist.
    ratios: Vec<[u32; Field::MAX_DEGREE]>,
    /// The values that are known, which are never 0.
    indexed: Vec<u16>,
    remembered: FxHashMap<u64, u16>,
    labels: Vec<usize>,
    quotients: Vec<u16>,
}

impl Patterns {
    pub fn new(field: Field, twists: usize) -> Self {
        let q = field.q();
        let powers: Vec<u8> =
            std::iter::successors(Some(1), |&a| Some(field.mul(a, field.primitive()))).take(q - 1).collect();
        let mut logarithms = vec![0; q];
        powers.iter().zip(0..).for_each(|(&power, exponent)| logarithms[usize::from(power)] = exponent);
        let difference = |a: usize, b: usize| match a.max(b) < q {
            true => logarithms[usize::from(field.sub((q - 1 - a) as u8, (q - 1 - b) as u8))],
            false => 0,
        };
        let hash = |ratio: u8| {
            let forms = [ratio, field.sub(1, ratio), field.sub(1, field.inv(ratio))];
            scramble(
                forms.into_iter().map(|form| u32::from(form.min(field.inv(form)))).fold(u32::MAX, u32::min)
                    + 1,
            )
        };
        let hashes = |&ratio: &u8| std::array::from_fn(|twist| hash(field.frobenius(ratio, twist % twists)));
        Patterns {
            isa: Isa::default(),
            q,
            twists,
            differences: (0..=q)
                .flat_map(|a| (0..=q).map(move |b| (a, b)))
                .map(|(a, b)| difference(a, b))
                .collect(),
            ratios: powers.iter().map(hashes).collect::<Vec<_>>().repeat(4),
            indexed: vec![0; if q <= MAX_INDEXED { 2 << q } else { 0 }],
            remembered: FxHashMap::default(),
            labels: Vec::new(),
            quotients: Vec::new(),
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

    /// The same, if no label is met twice.
    #[inline(always)]
    pub fn simple_value<const WORDS: usize>(&mut self, pattern: Pattern<WORDS>) -> u32 {
        self.of_set(&pattern.0[0])
    }

    #[inline(always)]
    fn of_set(&mut self, set: &[u64]) -> u32 {
        let known = match self.indexed.get(set[0] as usize) {
            Some(&value) => value,
            None if self.q < 64 => self.remembered.get(&set[0]).copied().unwrap_or(0),
            None => 0,
        };
        if known != 0 { known.into() } else { self.learn(set).into() }
    }

    #[inline(never)]
    fn learn(&mut self, set: &[u64]) -> u16 {
        let value = dispatch!(self.isa, self.compute(set));
        if let Some(place) = self.indexed.get_mut(set[0] as usize) {
            *place = value;
        } else if self.q < 64 {
            if self.remembered.len() == MAX_REMEMBERED {
                self.remembered.clear();
            }
            self.remembered.insert(set[0], value);
        }
        value
    }

    #[inline(always)]
    fn compute(&mut self, set: &[u64]) -> u16 {
        let (q, size) = (self.q, set.iter().map(|word| word.count_ones()).sum::<u32>());
        // The complement tells as much, and may have fewer cross ratios.
        let taken = u64::from(2 * size as usize <= q + 1);
        self.labels.clear();
        self.labels.extend((0..=q).filter(|label| set[label / 64] >> (label % 64) & 1 == taken));
        let (mut sums, labels) = ([size; Field::MAX_DEGREE], &self.labels[..]);
        let from = |label: usize| &self.differences[label * (q + 1)..][..=q];
        for (i, &a) in labels.iter().enumerate() {
            for (j, &b) in labels.iter().enumerate().skip(i + 1) {
                // The cross ratio of a, b, c and d is the quotient of these for c and for d.
                self.quotients.clear();
                self.quotients
                    .extend(labels[j + 1..].iter().map(|&c| from(a)[c] + q as u16 - 1 - from(b)[c]));
                for (l, &first) in self.quotients.iter().enumerate() {
                    for &second in &self.quotients[l + 1..] {
                        let hashes = &self.ratios[usize::from(first) + 2 * (q - 1) - usize::from(second)];
                        for twist in 0..Field::MAX_DEGREE {
                            sums[twist] = sums[twist].wrapping_add(hashes[twist]);
                        }
                    }
                }
            }
        }
        (sums[..self.twists].iter().fold(0, |value: u32, &sum| value.wrapping_add(scramble(sum))) as u16)
            .max(1)
    }
}
