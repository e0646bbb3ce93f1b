//! Arithmetic in GF(q) for every prime power q up to 32.

use std::fmt;
use std::sync::OnceLock;

use crate::Result;
use crate::error::invalid;

const MAX_ORDER: usize = 32;

/// The field GF(q). Element `i` is the polynomial whose coefficients are the base-p digits of `i`,
/// modulo the Conway polynomial.
#[derive(Clone, Copy)]
pub struct Field(&'static Tables);

struct Tables {
    q: usize,
    p: usize,
    degree: usize,
    primitive: u8,
    add: [[u8; MAX_ORDER]; MAX_ORDER],
    mul: [[u8; MAX_ORDER]; MAX_ORDER],
    neg: [u8; MAX_ORDER],
    inv: [u8; MAX_ORDER],
    /// Row t holds the p^t-th powers.
    frobenius: [[u8; MAX_ORDER]; 5],
    low_digits: Vec<[u8; 32]>,
}

/// The Conway polynomial's coefficients below the leading one, constant term first.
fn conway(q: usize) -> &'static [usize] {
    match q {
        4 => &[1, 1],
        8 => &[1, 1, 0],
        9 => &[2, 2],
        16 => &[1, 1, 0, 0],
        25 => &[2, 4],
        27 => &[1, 2, 0],
        32 => &[1, 0, 1, 0, 0],
        _ => &[0],
    }
}

impl Tables {
    fn new(p: usize, degree: usize) -> Self {
        let q = p.pow(degree as u32);
        let digits = |a: usize| (0..degree).map(|i| a / p.pow(i as u32) % p).collect::<Vec<_>>();
        let element = |digits: &[usize]| digits[..degree].iter().rev().fold(0, |a, d| a * p + d % p) as u8;
        let (square, line) = ([[0; MAX_ORDER]; MAX_ORDER], [0; MAX_ORDER]);
        let mut t = Tables {
            q,
            p,
            degree,
            primitive: 1,
            add: square,
            mul: square,
            neg: line,
            inv: line,
            frobenius: [line; 5],
            low_digits: (0..32usize.ilog(q))
                .map(|j| std::array::from_fn(|u| (u / q.pow(j) % q) as u8))
                .collect(),
        };
        for (a, b) in (0..q).flat_map(|a| (0..q).map(move |b| (a, b))) {
            let (x, y) = (digits(a), digits(b));
            let mut product = vec![0; 2 * degree];
            for (i, j) in (0..degree).flat_map(|i| (0..degree).map(move |j| (i, j))) {
                product[i + j] += x[i] * y[j];
            }
            for top in (degree..2 * degree).rev() {
                for (i, c) in conway(q).iter().enumerate() {
                    product[top - degree + i] += product[top] % p * (p - c);
                }
            }
            t.add[a][b] = element(&x.iter().zip(&y).map(|(x, y)| x + y).collect::<Vec<_>>());
            t.mul[a][b] = element(&product);
            if t.add[a][b] == 0 {
                t.neg[a] = b as u8;
            }
            if t.mul[a][b] == 1 {
                t.inv[a] = b as u8;
            }
        }
        let mul = t.mul;
        let power = |a: usize, e: usize| (0..e).fold(1, |x, _| mul[x as usize][a]);
        t.primitive = (1..q).find(|&a| (1..q - 1).all(|e| power(a, e) != 1)).unwrap_or(1) as u8;
        for (twist, a) in (0..degree).flat_map(|twist| (0..q).map(move |a| (twist, a))) {
            t.frobenius[twist][a] = power(a, p.pow(twist as u32));
        }
        t
    }
}

/// An index that the compiler can see is inside the tables.
#[inline(always)]
fn at(a: u8) -> usize {
    usize::from(a) % MAX_ORDER
}

impl Field {
    /// The field of order `q`, which must be a prime power up to 32.
    pub fn new(q: usize) -> Result<Self> {
        static FIELDS: [OnceLock<Box<Tables>>; MAX_ORDER + 1] = [const { OnceLock::new() }; MAX_ORDER + 1];
        const ORDERS: &str = "2, 3, 4, 5, 7, 8, 9, 11, 13, 16, 17, 19, 23, 25, 27, 29, 31 or 32";
        if q > MAX_ORDER {
            return Err(crate::Error::TooLarge(format!("q = {q} is past the limit of 32; choose {ORDERS}")));
        }
        let prime = (2..=q).find(|&p| q.is_multiple_of(p)).filter(|&p| p.pow(q.ilog(p)) == q);
        let p = prime.ok_or_else(|| {
            invalid!("q = {q} is not a prime power, so no field has that order; choose {ORDERS}")
        })?;
        Ok(Field(FIELDS[q].get_or_init(|| Box::new(Tables::new(p, q.ilog(p) as usize)))))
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
    pub fn sums(self, a: u8) -> &'static [u8; 32] {
        &self.0.add[at(a)]
    }

    /// Entry b is a b.
    #[doc(hidden)]
    #[inline(always)]
    pub fn products(self, a: u8) -> &'static [u8; 32] {
        &self.0.mul[at(a)]
    }

    /// The base-q digits of 0, ..., 31, for each place that runs through all its values there.
    #[inline(always)]
    pub(crate) fn low_digits(self) -> &'static [[u8; 32]] {
        &self.0.low_digits
    }

    /// Adds `factor` times `source` to `target`.
    #[inline]
    pub fn add_multiple(self, target: &mut [u8], factor: u8, source: &[u8]) {
        if factor == 1 && self.p() == 2 {
            target.iter_mut().zip(source).for_each(|(t, s)| *t ^= s);
        } else if factor != 0 {
            target.iter_mut().zip(source).for_each(|(t, &s)| *t = self.add(*t, self.mul(factor, s)));
        }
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

    #[test]
    fn the_eighteen_fields_satisfy_the_axioms() {
        let fields: Vec<_> = (0..40).filter_map(|q| Field::new(q).ok()).collect();
        assert_eq!(fields.len(), 18);
        for f in fields {
            let elements = || 0..f.q() as u8;
            assert!(f.degree() == 1 || usize::from(f.primitive()) == f.p(), "x is primitive in {f:?}");
            for (a, b) in elements().flat_map(|a| elements().map(move |b| (a, b))) {
                assert!(a == 0 || f.mul(a, f.inv(a)) == 1);
                assert_eq!(f.add(f.sub(a, b), b), a);
                let twist = |x| f.frobenius(x, f.degree() - 1);
                assert_eq!(twist(f.add(a, b)), f.add(twist(a), twist(b)));
                for c in elements() {
                    assert_eq!(f.mul(a, f.add(b, c)), f.add(f.mul(a, b), f.mul(a, c)));
                    assert_eq!(f.mul(a, f.mul(b, c)), f.mul(f.mul(a, b), c));
                }
            }
        }
    }

    #[test]
    fn gf9_follows_conway() {
        assert_eq!(Field::new(9).unwrap().mul(3, 3), 4); // x^2 = x + 1
    }
}
