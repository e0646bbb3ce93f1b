//! Divisibility of the new words' weights, as linear congruences in the portions.

use lincode_core::Problem;
use lincode_core::costs::general;
use lincode_core::simd::Simd;
use lincode_lattice::congruences;

use super::parent::Parent;
use crate::lengthening::targets::Hereditary;

type Chunk = [u16; 16];

/// The number of columns before the portions: one for the constant term, and one for r.
const LEADING: usize = 2;

/// A row, and the period of its solutions in its last variable: the modulus over the last coefficient.
#[derive(Clone, Copy)]
pub struct Pivot {
    pub row: u16,
    pub period: u16,
}

/// The congruences modulo a prime power, in Howell form: each row ends at a variable of its own, and
/// every consequence that involves only earlier variables follows from the earlier rows. So a search
/// that fixes the variables in order meets each constraint as early as it can.
///
/// Variable i (q - 1) + a is the portion of (P_i | a); the last portion of a point is what is left over.
#[derive(Default)]
pub struct Congruences {
    pub modulus: u16,
    /// 2^32 over the modulus, rounded up.
    reciprocal: u32,
    /// For each variable, the row that it ends.
    pub pivots: Vec<Option<Pivot>>,
    /// For each variable, the chunk of the first row that involves it.
    pub first_chunks: Vec<usize>,
    /// The number of chunks in a vector that has one lane for each row.
    pub chunks: usize,
    /// The matrix by columns.
    columns: Vec<Chunk>,
    /// The matrix by rows, indexed by last column, and the chunks in one row.
    rows: Vec<Chunk>,
    width: usize,
    pending: Vec<Chunk>,
    messages: Vec<(usize, usize)>,
    work: u64,
}

/// `a + factor b` modulo the modulus, by Barrett's reduction.
#[inline(always)]
fn combine<S: Simd>(s: S, modulus: u16, a: &mut [Chunk], factor: u16, b: &[Chunk]) {
    let (reciprocal, factor) = (s.splat_wide((65536 / u32::from(modulus)) as u16), s.splat_wide(factor));
    let modulus = s.splat_wide(modulus);
    for (a, b) in a.iter_mut().zip(b) {
        let sum = s.add_wide(s.load_wide(a), s.mul_wide(factor, s.load_wide(b)));
        let rest = s.sub_wide(sum, s.mul_wide(s.mul_high_wide(sum, reciprocal), modulus));
        *a = s.store_wide(s.min_wide(rest, s.sub_wide(rest, modulus)));
    }
}

impl Congruences {
    /// Returns the work done.
    #[inline(always)]
    pub fn load<S: Simd>(
        &mut self,
        s: S,
        parent: &Parent,
        hereditary: &Hereditary,
        problem: &Problem,
    ) -> u64 {
        s.run(
            #[inline(always)]
            || {
                let (p, q) = (parent.field.p(), parent.field.q());
                let variables = parent.point_count() * (q - 1);
                // A divisor of the modulus loses no child, and only prunes less. This one keeps products, and the search's
                // sums, within 16 bits.
                let mut modulus = hereditary.modulus;
                while modulus > 128
                    || modulus * (hereditary.allowed.len() + 1) > 65535
                    || modulus > 1 && variables > 4096
                {
                    modulus /= p;
                }
                (self.modulus, self.chunks, self.work) = (modulus as u16, 0, 0);
                self.pivots.clear();
                self.pivots.resize(variables, None);
                self.first_chunks.clear();
                self.first_chunks.resize(variables, 0);
                if modulus == 1 {
                    return 0;
                }
                self.reciprocal = u32::MAX / modulus as u32 + 1;
                self.width = (LEADING + variables).div_ceil(16);
                self.rows.clear();
                self.rows.resize((LEADING + variables) * self.width, [0; 16]);
                self.list_messages(parent);
                for at in 0..self.messages.len() {
                    let (u, row) = (self.messages[at].0, new_row(&mut self.pending, self.width));
                    // The weight is r, plus every portion but the one in the word's hyperplane. Negated:
                    let mut constant = modulus * parent.n - parent.n;
                    for (point, portions) in row[LEADING..][..variables].chunks_exact_mut(q - 1).enumerate() {
                        let (value, mass) = (parent.entries(point)[u], parent.multiplicities[point]);
                        constant += congruences::write_terms(
                            portions,
                            value,
                            q as u8 - 1,
                            mass,
                            [modulus as u16 - 1, 0, 1],
                        );
                    }
                    (row[0], row[1]) = ((constant % modulus) as u16, modulus as u16 - 1);
                    self.absorb(s);
                }
                // A binary new row is orthogonal to a row of the parent if it has evenly many zeros on its support.
                for i in (0..parent.k).filter(|_| hereditary.self_orthogonal && q == 2) {
                    let row = new_row(&mut self.pending, self.width);
                    (0..variables).for_each(|point| {
                        row[LEADING + point] = u16::from(parent.points.column(point)[i]) * self.modulus / 2
                    });
                    self.absorb(s);
                }
                // The ones of a binary new row at a point are its multiplicity less the portion of the value 0.
                let checks = if q == 2 && problem.has_sieve() {
                    problem.row_checks(&parent.simple_code())
                } else {
                    Vec::new()
                };
                for check in checks {
                    let (row, half) = (new_row(&mut self.pending, self.width), self.modulus / 2);
                    for (point, (&entry, mass)) in check.iter().zip(&parent.multiplicities).enumerate() {
                        row[LEADING + point] = u16::from(entry) * half;
                        row[0] ^= u16::from(entry) * (mass % 2) as u16 * half;
                    }
                    self.absorb(s);
                }
                self.transpose(variables);
                self.work + general::congruences(self.messages.len(), variables, self.chunks)
            },
        )
    }

    /// Lists the messages whose congruences imply all others. Modulo p^e over GF(p^h), the weight of a new word is a
    /// polynomial of degree at most (h + e - 1)(p - 1) in the base-p digits of its message. The terms of that degree
    /// are those of the parent's weights, which vanish. So the messages of lower digit sum suffice.
    fn list_messages(&mut self, parent: &Parent) {
        let (p, h) = (parent.field.p(), parent.field.degree());
        let degree = (h + usize::from(self.modulus).ilog(p) as usize - 1) * (p - 1);
        congruences::list_forms(p, h * parent.k, degree - 1, &mut self.messages);
    }

    /// Reduces the pending rows into the Howell form.
    #[inline(always)]
    fn absorb<S: Simd>(&mut self, s: S) {
        let (modulus, width) = (self.modulus, self.width);
        while let Some(start) = self.pending.len().checked_sub(width) {
            let mut chunk = width;
            while chunk > 0 {
                let used = !s.equal_mask(s.load_wide(&self.pending[start + chunk - 1]), s.splat(0));
                if used == 0 {
                    chunk -= 1;
                    continue;
                }
                let column = (chunk - 1) * 16 + used.ilog2() as usize / 2;
                let (row, pivot) =
                    (&mut self.pending[start..][..chunk], &mut self.rows[column * width..][..chunk]);
                let (entry, lead) = (row[chunk - 1][column % 16], pivot[chunk - 1][column % 16]);
                self.work += general::row_operation(chunk);
                if lead == 1 || lead != 0 && entry.is_multiple_of(lead) {
                    combine(
                        s,
                        modulus,
                        row,
                        if lead == 1 { modulus - entry } else { (modulus - entry) / lead },
                        pivot,
                    );
                    continue;
                }
                // The row becomes the pivot, scaled so that its last entry divides the modulus. The multiple of it in
                // which that entry vanishes is a new congruence, and is reduced in turn.
                let divisor = num_integer::gcd(entry, modulus);
                let unit = (1..modulus).find(|&unit| unit * (entry / divisor) % modulus == 1).unwrap_or(1);
                row.swap_with_slice(pivot);
                let [multiple, rest] = [0, 1].map(|i| self.pending.len() + i * width);
                self.pending.resize(rest, [0; 16]);
                self.pending[multiple..][..chunk].copy_from_slice(pivot);
                combine(s, modulus, pivot, unit - 1, &self.pending[multiple..]);
                self.pending[multiple..].fill([0; 16]);
                combine(s, modulus, &mut self.pending[multiple..], modulus / divisor, pivot);
                break;
            }
            if chunk == 0 {
                self.pending.truncate(start);
            }
        }
    }

    fn entry(&self, row: usize, column: usize) -> u16 {
        self.rows[row * self.width + column / 16][column % 16]
    }

    fn transpose(&mut self, variables: usize) {
        self.chunks =
            (LEADING..LEADING + variables).filter(|&end| self.entry(end, end) != 0).count().div_ceil(16);
        self.columns.clear();
        self.columns.resize((LEADING + variables) * self.chunks, [0; 16]);
        let mut row = 0;
        for (variable, end) in (LEADING..LEADING + variables).enumerate() {
            self.first_chunks[variable] = row / 16;
            if self.entry(end, end) != 0 {
                self.pivots[variable] =
                    Some(Pivot { row: row as u16, period: self.modulus / self.entry(end, end) });
                let entries = &self.rows[end * self.width..].as_flattened()[..=end];
                for (chunk, &entry) in self.columns[row / 16..].iter_mut().step_by(self.chunks).zip(entries) {
                    chunk[row % 16] = entry;
                }
                row += 1;
            }
        }
    }

    /// Whether the congruences have a solution for this `r`.
    pub fn admit(&self, r: usize) -> bool {
        let holds = |row| {
            (usize::from(self.entry(row, 0)) + r * usize::from(self.entry(row, 1)))
                .is_multiple_of(self.modulus.into())
        };
        self.modulus == 1 || (0..LEADING).all(holds)
    }

    /// For each point, the number m such that about one in m of its splits meets the rows that end at the point.
    pub fn odds(&self, q: usize) -> impl Iterator<Item = f64> {
        let odds =
            |pivots: &[Option<Pivot>]| pivots.iter().flatten().map(|own| f64::from(own.period)).product();
        self.pivots.chunks_exact(q - 1).map(odds)
    }

    /// The least value of a variable with this `period` that makes a row vanish, if the rest of it adds up to
    /// `sum`. The fraction sum / modulus is found by one multiplication (Lemire, Kaser and Kurz, 2019).
    #[inline(always)]
    pub fn solution(&self, period: u16, sum: u16) -> usize {
        let quotient =
            ((u64::from(self.reciprocal.wrapping_mul(sum.into())) * u64::from(period)) >> 32) as usize;
        if quotient == 0 { 0 } else { usize::from(period) - quotient }
    }

    /// Writes to `sums` the value of each row when all portions are zero.
    pub fn start(&self, r: usize, sums: &mut [Chunk]) {
        let (constants, factors) = self.columns[..2 * self.chunks].as_flattened().split_at(16 * self.chunks);
        for ((sum, constant), factor) in sums.as_flattened_mut().iter_mut().zip(constants).zip(factors) {
            *sum = constant + factor * r as u16;
        }
    }

    #[inline(always)]
    pub fn column(&self, variable: usize) -> &[Chunk] {
        &self.columns[(LEADING + variable) * self.chunks..][..self.chunks]
    }
}

fn new_row(pending: &mut Vec<Chunk>, width: usize) -> &mut [u16] {
    pending.resize(width, [0; 16]);
    pending.as_flattened_mut()
}
