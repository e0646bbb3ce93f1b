//! The integer solutions of the hyperplane congruences: a coset of a lattice, with a triangular basis.
//!
//! The unknowns are the portions x[i, a] / unit for a != 0 of the points that are not fixed; x[i, 0] is
//! the rest of the point's mass. Index 0 is a homogenising unknown, which is 1 in a solution.

use lincode_core::costs;
use num_integer::Integer;

use crate::congruences;
use crate::model::Model;

pub(crate) struct Kernel {
    /// The points that are not fixed, by layer; each has q - 1 unknowns.
    pub points: Vec<usize>,
    /// The lattice holds this multiple of every unit vector.
    pub modulus: i32,
    /// Row j starts at index j. Row 0 is a solution; the others span the lattice.
    pub rows: Vec<Vec<i32>>,
}

/// Reduction of small numbers without a division.
#[derive(Clone, Copy)]
struct Modulus {
    value: i32,
    reciprocal: u64,
}

impl Modulus {
    fn new(value: i32) -> Self {
        Modulus { value, reciprocal: (1u64 << 32).div_ceil(value as u64) }
    }

    /// `target` = (s `target` + t `source`) mod `value`. It is exact as all four are at most
    /// `value`, which is at most 2^10.
    fn combine(self, target: &mut [i32], s: i32, t: i32, source: &[i32]) {
        for (x, &y) in target.iter_mut().zip(source) {
            let sum = s * *x + t * y;
            *x = sum - ((u64::from(sum as u32) * self.reciprocal) >> 32) as i32 * self.value;
        }
    }
}

impl Kernel {
    /// `None` if the congruences have no solution.
    pub fn new(model: &Model, work: &mut u64) -> Option<Self> {
        let (q, window) = (model.q(), model.windows[model.k]);
        let mut points: Vec<usize> =
            (0..model.splits.len()).filter(|&i| model.splits[i].fixed.is_none()).collect();
        points.sort_by_key(|&i| model.layers.of[i]);
        let size = 1 + (q - 1) * points.len();
        let rows = (0..size).map(|j| (0..size).map(|l| i32::from(j == l)).collect()).collect();
        let mut kernel = Kernel { points, modulus: window.modulus, rows };
        let mut congruence = vec![0; size];
        for u in needed_forms(model) {
            let fixed = model.splits.iter().zip(&model.values);
            let fixed =
                fixed.filter_map(|(splits, values)| Some(splits.fixed.as_ref()?[usize::from(values[u])]));
            let mut constant = fixed.sum::<i32>() - window.least;
            for (terms, &i) in congruence[1..].chunks_exact_mut(q - 1).zip(&kernel.points) {
                let (mass, unit) = (model.splits[i].mass as usize, model.splits[i].unit);
                constant +=
                    congruences::write_terms(terms, model.values[i][u], 0, mass, [-unit, 0, unit]) as i32;
            }
            congruence[0] = constant;
            congruence.iter_mut().for_each(|term| *term = term.rem_euclid(window.modulus));
            *work += kernel.impose(&congruence);
            if kernel.rows[0][0] != 1 {
                return None;
            }
        }
        Some(kernel)
    }

    /// Passes to the sublattice on which `congruence` vanishes, and returns the work done.
    fn impose(&mut self, congruence: &[i32]) -> u64 {
        let (modulus, size) = (Modulus::new(self.modulus), self.rows.len());
        // The combination of later rows on which the congruence takes its least positive value, `reach`.
        let (mut witness, mut reach) = (vec![0; size], self.modulus);
        let mut work = costs::lattice::congruence(size) as usize;
        for (j, row) in self.rows.iter_mut().enumerate().rev() {
            let value = row[j..].iter().zip(&congruence[j..]).map(|(x, y)| x * y).sum::<i32>() % self.modulus;
            if value == 0 {
                continue;
            }
            work += size - j;
            if value % reach == 0 {
                modulus.combine(&mut row[j + 1..], 1, self.modulus - value / reach, &witness[j + 1..]);
                continue;
            }
            let (before, bezout) = (row.clone(), reach.extended_gcd(&value));
            let factor = reach / bezout.gcd;
            row[j] *= factor;
            modulus.combine(&mut row[j + 1..], factor, self.modulus - value / bezout.gcd, &witness[j + 1..]);
            let [s, t] = [bezout.x, bezout.y].map(|c| c.rem_euclid(self.modulus));
            modulus.combine(&mut witness, s, t, &before);
            reach = bezout.gcd;
        }
        work as u64
    }

    /// The basis of the lattice's section in the given unknowns, with entries made small.
    pub fn block(&self, unknowns: std::ops::Range<usize>) -> Vec<Vec<i32>> {
        let mut rows: Vec<Vec<i32>> =
            self.rows[unknowns.clone()].iter().map(|row| row[unknowns.clone()].to_vec()).collect();
        for j in (0..rows.len()).rev() {
            let (row, later) = rows[j..].split_first_mut().expect("j is in range");
            for (l, other) in (j + 1..).zip(later.iter()) {
                if row[l] != 0 {
                    row[l] = row[l].rem_euclid(self.modulus);
                    let factor = (2 * row[l] + other[l] - 1) / (2 * other[l]);
                    row[l..].iter_mut().zip(&other[l..]).for_each(|(x, y)| *x -= factor * y);
                }
            }
        }
        rows
    }

    /// Moves the solution `carry` within the coset until unknown `j` is `value`, leaving earlier
    /// unknowns alone. All is modulo the modulus.
    pub fn settle(&self, carry: &mut [i32], j: usize, value: i32) {
        let (row, difference) = (&self.rows[j], (value - carry[j]).rem_euclid(self.modulus));
        debug_assert_eq!(difference % row[j], 0);
        if difference != 0 {
            Modulus::new(self.modulus).combine(&mut carry[j..], 1, difference / row[j], &row[j..]);
        }
    }
}

/// Forms whose congruences imply the rest, ascending. Modulo p^e the degree is at most e (p - 1). Leaving a form out
/// never loses a solution, and each solution is checked against all of them.
fn needed_forms(model: &Model) -> impl Iterator<Item = usize> {
    let (p, modulus, mut forms) = (model.field.p(), model.windows[model.k].modulus as usize, Vec::new());
    let exponent = modulus.ilog(p);
    let degree = if p.pow(exponent) == modulus { exponent as usize * (p - 1) } else { usize::MAX };
    if modulus > 1 {
        congruences::list_forms(p, model.field.degree() * model.k, degree, &mut forms);
    }
    forms.sort_unstable();
    forms.into_iter().map(|(form, _)| form)
}
