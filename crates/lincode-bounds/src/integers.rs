//! The integer solutions of linear equations and congruences.
//!
//! Branching on the unknowns themselves would meet the congruences only by chance, so the search for
//! integer points branches on coordinates in this lattice.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use crate::budget::Budget;
use crate::simplex::{Form, Vertex};

/// A coset of a lattice. Row 0 is a member, with 1 as entry 0; the other rows are a basis in echelon
/// form, with 0 there.
#[derive(Clone)]
pub(crate) struct Integers {
    rows: Vec<Vec<BigInt>>,
}

fn lead(row: &[BigInt]) -> usize {
    row.iter().position(|x| !x.is_zero()).expect("no row is zero")
}

fn combination(s: &BigInt, x: &[BigInt], t: &BigInt, y: &[BigInt]) -> Vec<BigInt> {
    let entry =
        |(x, y): (&BigInt, &BigInt)| if x.is_zero() && y.is_zero() { BigInt::ZERO } else { s * x + t * y };
    x.iter().zip(y).map(entry).collect()
}

impl Integers {
    /// All integer vectors.
    pub fn new(unknowns: usize) -> Self {
        let unit = |j: usize| (0..=unknowns).map(|l| BigInt::from(u8::from(l == j))).collect();
        Integers { rows: (0..=unknowns).map(unit).collect() }
    }

    /// Keeps the vectors at which `form` is a multiple of `modulus`, which may be 0. `None` if there
    /// are none.
    pub fn impose(&mut self, form: &Form, modulus: &BigInt, budget: &mut Budget) -> Option<()> {
        // The combination of later rows on which the form takes its least positive value, `reach`.
        let (mut witness, mut reach) = (vec![BigInt::ZERO; form.0.len()], modulus.clone());
        for j in (0..self.rows.len()).rev() {
            let value = form.value(&self.rows[j]);
            budget.spend(200 + 5 * witness.len());
            if value.is_multiple_of(&reach) {
                if !value.is_zero() {
                    self.rows[j] = combination(&BigInt::one(), &self.rows[j], &(-value / &reach), &witness);
                    budget.spend(500 + 10 * witness.len());
                }
                continue;
            }
            if j == 0 {
                return None;
            }
            let (row, bezout) = (self.rows.remove(j), reach.extended_gcd(&value));
            if !reach.is_zero() {
                self.rows
                    .insert(j, combination(&(&reach / &bezout.gcd), &row, &(-value / &bezout.gcd), &witness));
            }
            witness = combination(&bezout.x, &witness, &bezout.y, &row);
            reach = bezout.gcd;
            budget.spend(3000 + 20 * witness.len());
        }
        self.reduce(budget);
        Some(())
    }

    /// Makes the entries above each row's first one small.
    fn reduce(&mut self, budget: &mut Budget) {
        let leads: Vec<usize> = self.rows.iter().map(|row| lead(row)).collect();
        for j in (0..self.rows.len()).rev() {
            let (row, later) = self.rows[j..].split_first_mut().expect("j is in range");
            for (other, &l) in later.iter().zip(&leads[j + 1..]).filter(|(other, l)| !other[**l].is_zero()) {
                if row[l].magnitude() * 2u8 > *other[l].magnitude() {
                    let factor = (&row[l] * 2u8 + &other[l]).div_floor(&(&other[l] * 2u8));
                    row[l..].iter_mut().zip(&other[l..]).for_each(|(x, y)| *x -= &factor * y);
                    budget.spend(200 + 40 * (row.len() - l));
                }
            }
        }
    }

    /// A value of `form`, and the greatest common divisor of the differences between its values.
    pub fn values(&self, form: &Form) -> (BigInt, BigInt) {
        (
            form.value(&self.rows[0]),
            self.rows[1..].iter().fold(BigInt::ZERO, |gcd, row| gcd.gcd(&form.slope(row))),
        )
    }

    /// If `vertex`, which obeys the equations, is not a member: two forms that are negative there, one of
    /// which is at least 0 at each member. They bound its first fractional coordinate.
    pub fn separate(&self, vertex: &Vertex, budget: &mut Budget) -> Option<[Form; 2]> {
        let mut rest = combination(&BigInt::one(), &vertex.point, &-&vertex.denominator, &self.rows[0]);
        for (j, row) in self.rows.iter().enumerate().skip(1) {
            let l = lead(row);
            budget.spend(200 + 20 * row.len());
            let (whole, fraction) = rest[l].div_mod_floor(&(&row[l] * &vertex.denominator));
            if !fraction.is_zero() {
                let (coordinate, scale) = self.coordinate(j, budget);
                let above = coordinate.plus(-whole * &scale);
                return Some([above.negated(), above.plus(-scale)]);
            }
            rest = combination(&BigInt::one(), &rest, &(-whole * &vertex.denominator), row);
        }
        None
    }

    /// A positive multiple of the coefficient of row `j` in a member, and the multiplier.
    fn coordinate(&self, j: usize, budget: &mut Budget) -> (Form, BigInt) {
        let mut form = Form(vec![BigInt::ZERO; self.rows[0].len()]);
        let own = lead(&self.rows[j]);
        form.0[own] = self.rows[j][own].signum();
        for row in self.rows[..j].iter().rev() {
            let (l, value) = (lead(row), form.value(row));
            let factor = row[l].abs() / value.gcd(&row[l]);
            form.0.iter_mut().for_each(|c| *c *= &factor);
            form.0[l] = -value * factor / &row[l];
            budget.spend(500 + 20 * row.len());
        }
        let scale = form.value(&self.rows[j]);
        (form, scale)
    }
}
