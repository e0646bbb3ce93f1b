//! Whether a code meets a problem, by the definitions.

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::{Form, Problem};
use crate::{Code, Error, MAX_WORDS, Result, Systematic};

impl Problem {
    /// Whether `code`, without its zero columns, is one of the codes asked for.
    pub fn admits(&self, code: &Code) -> Result<bool> {
        if code.field() != self.field {
            return Ok(false);
        }
        let code = Systematic::from_code(code);
        let (n, k) = (code.n(), code.k());
        Ok(self.has_cell(n, k)
            && self.holds_for(&code.to_code(), self.spec.arc)?
            && !(self.spec.complete && self.has_room(&code)?))
    }

    /// Whether a code with no zero column meets the conditions, lengths and completeness aside, with at most
    /// `arc` points on a hyperplane.
    fn holds_for(&self, code: &Code, arc: Option<usize>) -> Result<bool> {
        let (f, n, spec) = (self.field, code.n(), &self.spec);
        if code.points().iter().any(|point| point.columns.len() > self.multiplicity_bound()) {
            return Ok(false);
        }
        let twist = usize::from(spec.self_orthogonal == Some(Form::Hermitian));
        let form = |x: &[u8], y: &[u8]| {
            x.iter().zip(y).fold(0, |sum, (&a, &b)| f.add(sum, f.mul(a, f.frobenius(b, twist))))
        };
        if spec.self_orthogonal.is_some() && code.rows().any(|x| code.rows().any(|y| form(x, y) != 0)) {
            return Ok(false);
        }
        let counts = code.weight_enumerator()?;
        let count = |w: usize| counts.get(w).map_or(0, |count| count.to_u128().unwrap_or(u128::MAX));
        let allows = |w: usize| spec.allows_weight(f, w) && arc.is_none_or(|most| n - w <= most);
        Ok((1..=n).all(|w| counts[w] == BigUint::ZERO || allows(w))
            && spec.limit.iter().all(|limit| limit.holds(count))
            && (self.dual_distance() <= 3
                || code.dual().minimum_distance()?.is_none_or(|d| d >= self.dual_distance())))
    }

    /// Whether some point can be added to `code` under the conditions.
    fn has_room(&self, code: &Systematic) -> Result<bool> {
        let (f, k) = (self.field, code.k());
        let Some(size @ ..=MAX_WORDS) = f.size(k) else {
            return Err(Error::TooLarge(format!(
                "completeness in dimension {k} over {f:?} is past the limit: q^k must be at most 2^{}",
                MAX_WORDS.ilog2()
            )));
        };
        let q = f.q() as u64;
        let points = || {
            let vectors =
                (1..size).map(|i| (0..k as u32).map(|j| (i / q.pow(j) % q) as u8).collect::<Vec<_>>());
            vectors.filter(|vector| vector.iter().find(|&&a| a != 0) == Some(&1))
        };
        let is_on = |hyperplane: &[u8], point: &[u8]| f.dot(hyperplane, point) == 0;
        // Most points lie on a hyperplane that is full, which is quickly seen.
        let own = code.to_code().points();
        let is_full = |hyperplane: &Vec<u8>| {
            let held =
                own.iter().filter(|point| is_on(hyperplane, &point.vector)).map(|point| point.columns.len());
            self.room.is_some_and(|most| held.sum::<usize>() >= most)
        };
        let (full, mut longer): (Vec<_>, _) = (points().filter(is_full).collect(), code.clone());
        for point in points().filter(|point| !full.iter().any(|hyperplane| is_on(hyperplane, point))) {
            code.add_column_into(point.into_iter(), &mut longer);
            if self.holds_for(&longer.to_code(), self.room)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
