//! Field arithmetic on 32 elements at once. Slices are taken in whole vectors, and the rest is left alone.

use crate::simd::{Isa, Simd};
use crate::{Field, dispatch};

/// Lane j is `table[index[j]]`, for elements of `field`.
#[inline(always)]
pub fn lookup<S: Simd>(s: S, field: Field, table: &[u8; 256], index: S::Vector) -> S::Vector {
    let parts = table.as_chunks::<32>().0;
    if field.q() <= 32 {
        return s.lookup(s.load(&parts[0]), index);
    }
    let (low, mut found) = (s.and(index, s.splat(31)), s.splat(0));
    for (number, part) in parts.iter().enumerate().take(field.q().div_ceil(32)) {
        let distance = s.min(s.xor(index, s.splat(32 * number as u8)), s.splat(32));
        found = s.or(found, s.and(s.lookup(s.load(part), low), s.greater(s.splat(32), distance)));
    }
    found
}

/// The sum modulo `modulus` of numbers below it.
#[inline(always)]
fn add_modulo<S: Simd>(s: S, a: S::Vector, b: S::Vector, modulus: usize) -> S::Vector {
    s.min(s.saturating_add(a, b), s.sub(s.add(a, b), s.splat(modulus as u8)))
}

/// a + b.
#[inline(always)]
pub fn add<S: Simd>(s: S, field: Field, mut a: S::Vector, mut b: S::Vector) -> S::Vector {
    let p = field.p();
    if p == 2 {
        return s.xor(a, b);
    }
    // Digit by digit from the top, where conditional subtractions split off the lower digits.
    let (mut sum, mut modulus) = (s.splat(0), field.q());
    while modulus > p {
        let (place, whole) = (usize::from(modulus as u8 / p as u8), (a, b));
        for bit in (0..=p.ilog2()).rev() {
            let step = s.splat((place << bit) as u8);
            (a, b) = (s.min(a, s.sub(a, step)), s.min(b, s.sub(b, step)));
        }
        sum = s.add(sum, add_modulo(s, s.sub(whole.0, a), s.sub(whole.1, b), modulus));
        modulus = place;
    }
    s.add(sum, add_modulo(s, a, b, p))
}

/// `factor` times a.
#[inline(always)]
pub fn mul<S: Simd>(s: S, field: Field, factor: u8, a: S::Vector) -> S::Vector {
    let [low, high] = field.nibble_products(factor);
    if field.q() <= 16 {
        s.shuffle(s.load(low), a)
    } else if field.p() == 2 || field.degree() == 1 {
        // In these fields an element is the sum of its two nibbles.
        let low = s.shuffle(s.load(low), s.and(a, s.splat(15)));
        add(s, field, low, s.shuffle(s.load(high), s.high_nibbles(a)))
    } else {
        lookup(s, field, field.products(factor), a)
    }
}

/// Adds `factor` times `source` to `target`.
#[inline(always)]
pub fn add_multiple<S: Simd>(s: S, field: Field, target: &mut [u8], factor: u8, source: &[u8]) {
    for (target, source) in target.as_chunks_mut().0.iter_mut().zip(source.as_chunks().0) {
        *target = s.store(add(s, field, s.load(target), mul(s, field, factor, s.load(source))));
    }
}

impl Field {
    /// Adds `factor` times `source` to `target`.
    #[inline]
    pub fn add_multiple(self, target: &mut [u8], factor: u8, source: &[u8]) {
        if factor == 1 && self.p() == 2 {
            target.iter_mut().zip(source).for_each(|(t, s)| *t ^= s);
        } else if factor != 0 {
            let long = target.len().min(source.len()) >= 32;
            let done = if long { self.add_vectors(target, factor, source) } else { 0 };
            let pairs = target[done..].iter_mut().zip(&source[done..]);
            pairs.for_each(|(t, &s)| *t = self.add(*t, self.mul(factor, s)));
        }
    }

    /// As [`Field::add_multiple`] for the whole vectors at the start; how many entries they hold.
    #[inline(never)]
    fn add_vectors(self, target: &mut [u8], factor: u8, source: &[u8]) -> usize {
        dispatch!(Isa::default(), s => add_multiple(s, self, target, factor, source));
        target.len().min(source.len()) / 32 * 32
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dispatch;
    use crate::simd::Isa;

    #[test]
    fn vectors_agree_with_the_tables() {
        for f in (2..=256).flat_map(Field::new) {
            let source: Vec<u8> = f.elements().cycle().take(f.q().next_multiple_of(32)).collect();
            for (isa, a) in Isa::available().into_iter().flat_map(|isa| f.elements().map(move |a| (isa, a))) {
                for factor in [1, a] {
                    let mut target = vec![a; source.len()];
                    dispatch!(isa, s => add_multiple(s, f, &mut target, factor, &source));
                    let expected = source.iter().map(|&b| f.add(a, f.mul(factor, b)));
                    assert!(target.into_iter().eq(expected), "{f:?} {a} {factor}");
                }
            }
        }
    }
}
