//! The greatest common divisor of the weights, from the generator matrix where possible.

use lincode_core::{Code, Form, Result, Watch, properties};
use num_bigint::BigUint;
use num_integer::Integer;

use crate::collector::weight;
use crate::{binomial, weight_enumerator};

/// The greatest common divisor of the weights; 0 for the zero code.
pub fn divisor(code: &Code) -> Result<usize> {
    if crate::enumerator::is_small(code) {
        return properties::divisor(code);
    }
    // The gcd of the weights of some random words is a multiple of the divisor. It nearly always equals the divisor
    // that the matrix proves.
    let (mut rng, mut word) = (fastrand::Rng::with_seed(1), vec![0; code.n()]);
    let multiple = (0..2 * code.k() + 1000).fold(0, |multiple, i| {
        code.field().add_multiple(&mut word, rng.u8(code.field().elements()), code.row(i % code.k()));
        weight(&word).gcd(&multiple)
    });
    if multiple == 1 || multiple == proved(code)? {
        return Ok(multiple);
    }
    let counts = weight_enumerator(code)?;
    Ok((1..=code.n()).filter(|&w| counts[w] != BigUint::ZERO).fold(0, |divisor, w| w.gcd(&divisor)))
}

/// A number that divides every weight.
pub(crate) fn proved(code: &Code) -> Result<usize> {
    let field = code.field();
    if code.rows().any(|row| !weight(row).is_multiple_of(field.p())) {
        return Ok(1);
    }
    Ok(match Form::invariant(field.q()) {
        Some(_) if field.q() == 2 => power_of_two(code)?,
        // Under these forms, the product of a word with itself is its weight.
        Some(form) if properties::is_self_orthogonal(code, form)? => field.p(),
        _ => 1,
    })
}

/// The weight of a sum of binary rows is the sum, over all sets of j of them, of (-2)^(j-1) times the size of
/// their intersection. So 2^e divides all weights if it divides each of those terms (H. N. Ward, 1990).
fn power_of_two(code: &Code) -> Result<usize> {
    let limb = |entries: &[u8]| entries.iter().fold(0, |bits, &a| bits << 1 | u64::from(a));
    let rows: Vec<Vec<u64>> = code.rows().map(|row| row.chunks(64).map(limb).collect()).collect();
    let (everything, mut exponent) = (vec![u64::MAX; code.n().div_ceil(64)], 1);
    while exponent < code.n().ilog2() as usize
        && binomial(code.k(), (exponent + 1).min(code.k() / 2)) * (everything.len() + 16) as f64 <= 1e8
        && intersections_divide(&everything, &rows, exponent + 1)
    {
        Watch::check_current()?;
        exponent += 1;
    }
    Ok(1 << exponent)
}

/// Whether 2^(`exponent` + 1 - j) divides the size of the intersection of `common` with any j >= 1 of the rows.
fn intersections_divide(common: &[u64], rows: &[Vec<u64>], exponent: usize) -> bool {
    let mut both = common.to_vec();
    rows.iter().enumerate().all(|(i, row)| {
        both.iter_mut().zip(common.iter().zip(row)).for_each(|(both, (a, b))| *both = a & b);
        let size: u32 = both.iter().map(|limb| limb.count_ones()).sum();
        size.is_multiple_of(1 << exponent)
            && (exponent == 1 || size == 0 || intersections_divide(&both, &rows[i + 1..], exponent - 1))
    })
}
