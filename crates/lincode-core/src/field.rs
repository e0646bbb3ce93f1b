//! Arithmetic in GF(q) for every prime power q up to 256.

use std::fmt;
use std::sync::OnceLock;

use crate::error::invalid;
use crate::{MAX_ORDER, Result};

/// The field GF(q). Element `i` is the polynomial whose coefficients are the base-p digits of `i`,
/// modulo the Conway polynomial.
#[derive(Clone, Copy)]
pub struct Field(&'static Tables);

/// A value for every byte, so that no index needs a check.
type Line = [u8; MAX_ORDER];

struct Tables {
    q: usize,
    p: usize,
    degree: usize,
    primitive: u8,
    add: Box<[Line; MAX_ORDER]>,
    mul: Box<[Line; MAX_ORDER]>,
    neg: Line,
    inv: Line,
    /// Row t holds the p^t-th powers.
    frobenius: [Line; Field::MAX_DEGREE],
    low_digits: Vec<[u8; 32]>,
    /// Row a holds its products with 0, ..., 15 and then with 0, 16, ..., 240.
    nibble_products: Vec<[[u8; 32]; 2]>,
}

/// The Conway polynomial's coefficients below the leading one, constant term first.
fn conway(p: usize, q: usize) -> Vec<usize> {
    match q {
        4 => vec![1, 1],
        8 => vec![1, 1, 0],
        9 => vec![2, 2],
        16 => vec![1, 1, 0, 0],
        25 => vec![2, 4],
        27 => vec![1, 2, 0],
        32 => vec![1, 0, 1, 0, 0],
        49 => vec![3, 6],
        64 => vec![1, 1, 0, 1, 1, 0],
        81 => vec![2, 0, 0, 2],
        121 => vec![2, 7],
        125 => vec![3, 3, 0],
        128 => vec![1, 1, 0, 0, 0, 0, 0],
        169 => vec![2, 12],
        243 => vec![1, 2, 0, 0, 0],
        256 => vec![1, 0, 1, 1, 1, 0, 0, 0],
        _ => {
            let generates = |&a: &usize| powers(p, &[p - a])[1..].iter().all(|&power| power != 1);
            vec![p - (1..p).find(generates).expect("a prime has a primitive root")]
        }
    }
}

/// x^0, ..., x^(q-2) modulo a polynomial that is written as by [`conway`].
fn powers(p: usize, polynomial: &[usize]) -> Vec<u8> {
    let mut digits = vec![0; polynomial.len()];
    digits[0] = 1;
    let next = |_| {
        let element = digits.iter().rev().fold(0, |a, digit| a * p + digit) as u8;
        digits.rotate_right(1);
        let top = std::mem::take(&mut digits[0]);
        digits.iter_mut().zip(polynomial).for_each(|(digit, c)| *digit = (*digit + top * (p - c)) % p);
        element
    };
    (1..p.pow(polynomial.len() as u32)).map(next).collect()
}

impl Tables {
    fn new(p: usize, degree: usize) -> Self {
        let q = p.pow(degree as u32);
        let powers = powers(p, &conway(p, q));
        let power = |exponent: usize| powers[exponent % (q - 1)];
        let square = || vec![[0; MAX_ORDER]; MAX_ORDER].try_into().expect("the length is right");
        let mut t = Tables {
            q,
            p,
            degree,
            primitive: power(1),
            add: square(),
            mul: square(),
            neg: [0; MAX_ORDER],
            inv: [0; MAX_ORDER],
            frobenius: [[0; MAX_ORDER]; Field::MAX_DEGREE],
            low_digits: (0..32usize.ilog(q).max(1))
                .map(|j| std::array::from_fn(|u| (u / q.pow(j) % q) as u8))
                .collect(),
            nibble_products: Vec::new(),
        };
        for (a, b) in (0..q).flat_map(|a| (0..q).map(move |b| (a, b))) {
            t.add[a][b] = ((a + b) % p + p * usize::from(t.add[a / p][b / p])) as u8;
        }
        for (i, &a) in powers.iter().enumerate() {
            powers.iter().enumerate().for_each(|(j, &b)| t.mul[at(a)][at(b)] = power(i + j));
            (t.neg[at(a)], t.inv[at(a)]) = (t.mul[at(a)][p - 1], power(q - 1 - i));
            (0..degree).for_each(|twist| t.frobenius[twist][at(a)] = power(i * p.pow(twist as u32)));
        }
        let nibbles = |products: &Line| [1, 16].map(|step| std::array::from_fn(|j| products[j % 16 * step]));
        t.nibble_products = t.mul[..q].iter().map(nibbles).collect();
        t
    }
}

#[inline(always)]
fn at(a: u8) -> usize {
    a.into()
}

impl Field {
    /// The greatest degree over the prime field.
    pub const MAX_DEGREE: usize = MAX_ORDER.ilog2() as usize;

    /// The field of order `q`, which must be a prime power up to 256.
    pub fn new(q: usize) -> Result<Self> {
        static FIELDS: [OnceLock<Box<Tables>>; MAX_ORDER + 1] = [const { OnceLock::new() }; MAX_ORDER + 1];
        if q > MAX_ORDER {
            return Err(crate::Error::TooLarge(format!("q = {q} is past the limit of {MAX_ORDER}")));
        }
        let prime = (2..=q).find(|&p| q.is_multiple_of(p)).filter(|&p| p.pow(q.ilog(p)) == q);
        let p = prime.ok_or_else(|| {
            invalid!(
                "q = {q} is not a prime power, so no field has that order; choose 2, 3, 4, 5, 7, 8, 9, 11 \
                 or another up to {MAX_ORDER}"
            )
        })?;
        Ok(Field(FIELDS[q].get_or_init(|| Box::new(Tables::new(p, q.ilog(p) as usize)))))
    }

    /// The elements, 0 first. A range `0..q as u8` would be empty for GF(256).
    pub fn elements(self) -> std::ops::RangeInclusive<u8> {
        0..=(self.q() - 1) as u8
    }

    /// The non-zero elements.
    pub fn units(self) -> std::ops::RangeInclusive<u8> {
        1..=(self.q() - 1) as u8
    }

    /// The coefficients of the Conway polynomial, from the constant term to the leading 1.
    pub fn polynomial(self) -> Vec<u8> {
        conway(self.p(), self.q()).into_iter().chain([1]).map(|c| c as u8).collect()
    }

    /// The order.
    #[inline(always)]
    pub fn q(self) -> usize {
        self.0.q
    }

    /// The characteristic.
    #[inline(always)]
    pub fn p(self) -> usize {
        self.0.p
    }

    /// The degree over the prime field.
    #[inline(always)]
    pub fn degree(self) -> usize {
        self.0.degree
    }

    /// The root of the Conway polynomial, which generates the multiplicative group.
    pub fn primitive(self) -> u8 {
        self.0.primitive
    }

    /// a + b.
    #[inline(always)]
    pub fn add(self, a: u8, b: u8) -> u8 {
        self.0.add[at(a)][at(b)]
    }

    /// a - b.
    #[inline(always)]
    pub fn sub(self, a: u8, b: u8) -> u8 {
        self.add(a, self.neg(b))
    }

    /// -a.
    #[inline(always)]
    pub fn neg(self, a: u8) -> u8 {
        self.0.neg[at(a)]
    }

    /// a b.
    #[inline(always)]
    pub fn mul(self, a: u8, b: u8) -> u8 {
        self.0.mul[at(a)][at(b)]
    }

    /// 1 / a, and 0 for 0.
    #[inline(always)]
    pub fn inv(self, a: u8) -> u8 {
        self.0.inv[at(a)]
    }

    /// a to the power p^`twist`, for `twist` below the degree.
    #[inline(always)]
    pub fn frobenius(self, a: u8, twist: usize) -> u8 {
        self.0.frobenius[twist][at(a)]
    }

    /// Entry b is a + b.
    #[doc(hidden)]
    #[inline(always)]
    pub fn sums(self, a: u8) -> &'static [u8; 256] {
        &self.0.add[at(a)]
    }

    /// Entry b is a b.
    #[doc(hidden)]
    #[inline(always)]
    pub fn products(self, a: u8) -> &'static [u8; 256] {
        &self.0.mul[at(a)]
    }

    /// The products of a with each low nibble and with each high one, as tables for a shuffle.
    #[inline(always)]
    pub(crate) fn nibble_products(self, a: u8) -> &'static [[u8; 32]; 2] {
        &self.0.nibble_products[at(a)]
    }

    /// The base-q digits of 0, ..., 31, for the first place and each that runs through all its values there.
    #[inline(always)]
    pub(crate) fn low_digits(self) -> &'static [[u8; 32]] {
        &self.0.low_digits
    }

    /// The sum of the products of the entries, as far as both vectors go.
    #[inline]
    pub fn dot(self, x: &[u8], y: &[u8]) -> u8 {
        x.iter().zip(y).fold(0, |sum, (&a, &b)| self.add(sum, self.mul(a, b)))
    }

    /// Scales `vector` so that its first non-zero entry is 1, and returns what that entry was.
    #[inline]
    pub fn normalise(self, vector: &mut [u8]) -> u8 {
        let lead = vector.iter().copied().find(|&a| a != 0).unwrap_or(0);
        if lead > 1 {
            let inverse = self.inv(lead);
            vector.iter_mut().for_each(|a| *a = self.mul(inverse, *a));
        }
        lead
    }

    /// q^`dimension`, unless that overflows.
    pub fn size(self, dimension: usize) -> Option<u64> {
        (self.q() as u64).checked_pow(dimension.try_into().ok()?)
    }
}

impl PartialEq for Field {
    fn eq(&self, other: &Self) -> bool {
        self.q() == other.q()
    }
}

impl Eq for Field {}

impl std::hash::Hash for Field {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.q().hash(state);
    }
}

impl fmt::Debug for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "GF({})", self.q())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fields() -> impl Iterator<Item = Field> {
        (0..300).flat_map(Field::new)
    }

    #[test]
    fn the_seventy_fields_satisfy_the_axioms() {
        assert_eq!(fields().count(), 70);
        for f in fields() {
            assert!(f.degree() == 1 || usize::from(f.primitive()) == f.p(), "x is primitive in {f:?}");
            for (a, b) in f.elements().flat_map(|a| f.elements().map(move |b| (a, b))) {
                assert!(a == 0 || f.mul(a, f.inv(a)) == 1);
                assert_eq!(f.add(f.sub(a, b), b), a);
                let twist = |x| f.frobenius(x, f.degree() - 1);
                assert_eq!(twist(f.add(a, b)), f.add(twist(a), twist(b)));
                for c in f.elements().step_by(f.q().div_ceil(32).pow(2)).chain([f.primitive()]) {
                    assert_eq!(f.mul(a, f.add(b, c)), f.add(f.mul(a, b), f.mul(a, c)));
                    assert_eq!(f.mul(a, f.mul(b, c)), f.mul(f.mul(a, b), c));
                }
            }
        }
    }

    /// Conway's is the first primitive polynomial, with signs alternating, whose root has the roots of the
    /// subfields' polynomials as its norms.
    #[test]
    fn the_polynomials_meet_conways_definition() {
        for f in fields() {
            let (p, q, degree) = (f.p(), f.q(), f.degree());
            let power = |a: u8, e: usize| (0..e).fold(1, |x, _| f.mul(x, a));
            let is_root = |a: u8, of: &[u8]| of.iter().rev().fold(0, |sum, &c| f.add(f.mul(sum, a), c)) == 0;
            let compatible = |a: u8| {
                let mut orders = (1..degree).filter(|&e| degree % e == 0).map(|e| p.pow(e as u32));
                orders.all(|r| is_root(power(a, (q - 1) / (r - 1)), &Field::new(r).unwrap().polynomial()))
            };
            let primitive = |a: u8| (1..q - 1).all(|e| (q - 1) % e != 0 || power(a, e) != 1);
            let roots: Vec<u8> = f.units().filter(|&a| primitive(a) && compatible(a)).collect();
            let candidate = |number: usize| -> Vec<u8> {
                let digit = |i: usize| (number / p.pow(i as u32) % p) as u8;
                let signed = |i| if (degree - i) % 2 == 1 { f.neg(digit(i)) } else { digit(i) };
                (0..degree).map(signed).chain([1]).collect()
            };
            let first = (0..q).map(candidate).find(|c| roots.iter().any(|&a| is_root(a, c)));
            assert_eq!(first, Some(f.polynomial()), "{f:?}");
            assert!(is_root(f.primitive(), &f.polynomial()));
        }
    }

    #[test]
    fn gf9_follows_conway() {
        assert_eq!(Field::new(9).unwrap().mul(3, 3), 4); // x^2 = x + 1
    }
}
