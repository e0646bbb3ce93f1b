//! Listing codewords, counting them by weight, and the MacWilliams transform.

use std::convert::Infallible;

use num_bigint::{BigInt, BigUint};

use crate::{Code, Error, Field, MAX_WORDS, Result};

/// Refuses an `[n,k]` code if it and its dual both have more than [`MAX_WORDS`] words.
pub fn check_size(field: Field, n: usize, k: usize) -> Result<()> {
    match field.size(k.min(n.saturating_sub(k))) {
        Some(..=MAX_WORDS) => Ok(()),
        _ => Err(Error::TooLarge(format!(
            "[{n},{k}] codes over {field:?} are past the limit: a code or its dual must have at most 2^{} words",
            MAX_WORDS.ilog2()
        ))),
    }
}

/// Visits one word from each one-dimensional subcode, in Gray order.
pub fn for_each_word(code: &Code, mut visit: impl FnMut(&[u8])) {
    let Ok(()) = try_for_each_word(code, |word| {
        visit(word);
        Ok::<(), Infallible>(())
    });
}

/// As [`for_each_word`], until `visit` fails.
pub fn try_for_each_word<E>(
    code: &Code,
    mut visit: impl FnMut(&[u8]) -> std::result::Result<(), E>,
) -> std::result::Result<(), E> {
    let (field, p) = (code.field(), code.field().p() as u64);
    // The rows times powers of x span the code over the prime field.
    let mut basis: Vec<Vec<u8>> = Vec::new();
    for row in code.rows() {
        let mut word = row.to_vec();
        visit(&word)?;
        for step in 1..p.pow(basis.len() as u32) {
            let (mut digit, mut rest) = (0, step);
            while rest.is_multiple_of(p) {
                (digit, rest) = (digit + 1, rest / p);
            }
            field.add_multiple(&mut word, 1, &basis[digit]);
            visit(&word)?;
        }
        for power in 0..field.degree() as u32 {
            basis.push(row.iter().map(|&a| field.mul(a, p.pow(power) as u8)).collect());
        }
    }
    Ok(())
}

/// The weight enumerator, by listing every word.
pub fn count(code: &Code) -> Vec<u64> {
    let mut counts = vec![0; code.n() + 1];
    counts[0] = 1;
    let multiples = code.field().q() as u64 - 1;
    for_each_word(code, |word| counts[word.iter().filter(|&&a| a != 0).count()] += multiples);
    counts
}

/// The Krawtchouk values K_0(w), ..., K_n(w) for length `n`.
pub fn krawtchouk(field: Field, n: usize, w: usize) -> impl Iterator<Item = BigInt> {
    let (q, n, w) = (field.q() as i64, n as i64, w as i64);
    let (mut before, mut value) = (BigInt::ZERO, BigInt::from(1));
    (0..=n).map(move |j| {
        let next = (&value * ((n - j) * (q - 1) + j - q * w) - &before * ((q - 1) * (n - j + 1))) / (j + 1);
        before = std::mem::replace(&mut value, next);
        before.clone()
    })
}

/// The weight enumerator of the dual of a code with the given enumerator.
pub fn macwilliams(field: Field, enumerator: &[u64]) -> Vec<BigUint> {
    let Ok(dual) = try_macwilliams(field, enumerator, || Ok::<(), Infallible>(()));
    dual
}

/// Entry `j` of [`macwilliams`], or 0 past the length.
pub fn dual_count(field: Field, enumerator: &[u64], j: usize) -> BigUint {
    let (n, size) = (enumerator.len() - 1, enumerator.iter().sum::<u64>());
    if j > n {
        return BigUint::ZERO;
    }
    let terms = || enumerator.iter().enumerate().filter(|(_, count)| **count != 0);
    // The recurrence of [`krawtchouk`] in machine integers, which mostly suffice and are far quicker.
    let small = |w: usize| {
        let (q, n, w) = (field.q() as i64, n as i64, w as i64);
        let next = |(before, value): (i64, i64), j: i64| {
            let ahead = value.checked_mul((n - j) * (q - 1) + j - q * w)?;
            Some((value, ahead.checked_sub(before.checked_mul((q - 1) * (n - j + 1))?)? / (j + 1)))
        };
        Some(i128::from((0..j as i64).try_fold((0, 1), next)?.1))
    };
    match terms().map(|(w, &count)| Some(small(w)? * i128::from(count))).sum::<Option<i128>>() {
        Some(sum) => (sum.unsigned_abs() / u128::from(size)).into(),
        None => {
            let term = |(w, &count): (usize, &u64)| Some(krawtchouk(field, n, w).nth(j)? * count);
            terms().filter_map(term).sum::<BigInt>().magnitude() / size
        }
    }
}

/// As [`macwilliams`], until `check` fails.
pub fn try_macwilliams<E>(
    field: Field,
    enumerator: &[u64],
    check: impl Fn() -> std::result::Result<(), E>,
) -> std::result::Result<Vec<BigUint>, E> {
    let mut sums = vec![BigInt::ZERO; enumerator.len()];
    for (w, &count) in enumerator.iter().enumerate().filter(|(_, count)| **count != 0) {
        check()?;
        for (sum, value) in sums.iter_mut().zip(krawtchouk(field, enumerator.len() - 1, w)) {
            *sum += value * count;
        }
    }
    let size: u64 = enumerator.iter().sum();
    Ok(sums.into_iter().map(|sum| sum.magnitude() / size).collect())
}

impl Code {
    /// The numbers A_0, ..., A_n of words of each weight. Fails if the code and its dual both have
    /// more than 2^24 words.
    pub fn weight_enumerator(&self) -> Result<Vec<BigUint>> {
        check_size(self.field(), self.n(), self.k())?;
        Ok(if 2 * self.k() <= self.n() {
            count(self).into_iter().map(BigUint::from).collect()
        } else {
            macwilliams(self.field(), &count(&self.dual()))
        })
    }

    /// The least non-zero weight; the zero code has none. Fails as [`Code::weight_enumerator`] does.
    pub fn minimum_distance(&self) -> Result<Option<usize>> {
        let enumerator = self.weight_enumerator()?;
        Ok((1..=self.n()).find(|&w| enumerator[w] != BigUint::ZERO))
    }
}
