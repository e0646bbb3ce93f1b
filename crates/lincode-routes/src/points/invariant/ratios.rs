//! Hashes of the cross ratios of four points on a projective line.
//!
//! The point with the parameter t has the *label* q - 1 - t, and the one at infinity has the label q.

use lincode_canon::pairs::scramble;
use lincode_core::Field;

/// A sum of hashes under each field automorphism. An automorphism of the line permutes these.
#[derive(Clone, Copy, Default)]
pub struct Sums([u32; Field::MAX_DEGREE]);

impl Sums {
    #[inline(always)]
    pub fn add(&mut self, other: &Sums) {
        for twist in 0..Field::MAX_DEGREE {
            self.0[twist] = self.0[twist].wrapping_add(other.0[twist]);
        }
    }
}

pub struct Ratios {
    pub q: usize,
    field_automorphisms: usize,
    /// The logarithm of the difference of any two parameters, by their labels; 0 at infinity.
    differences: Vec<u16>,
    /// By the logarithm of a cross ratio, plus any multiple of q - 1: a hash of its six forms.
    hashes: Vec<Sums>,
}

impl Ratios {
    pub fn new(field: Field, field_automorphisms: usize) -> Self {
        let (q, next) = (field.q(), |&a: &u8| Some(field.mul(a, field.primitive())));
        let powers: Vec<u8> = std::iter::successors(Some(1), next).take(q - 1).collect();
        let mut logarithms = vec![0; q];
        powers.iter().zip(0..).for_each(|(&power, exponent)| logarithms[usize::from(power)] = exponent);
        let difference = |(a, b): (usize, usize)| match a.max(b) < q {
            true => logarithms[usize::from(field.sub((q - 1 - a) as u8, (q - 1 - b) as u8))],
            false => 0,
        };
        let hash = |ratio: u8| {
            let forms = [ratio, field.sub(1, ratio), field.sub(1, field.inv(ratio))];
            scramble(
                forms.into_iter().fold(u32::MAX, |least, form| least.min(form.min(field.inv(form)).into()))
                    + 1,
            )
        };
        let twisted = |&ratio: &u8| {
            Sums(std::array::from_fn(|twist| hash(field.frobenius(ratio, twist % field_automorphisms))))
        };
        Ratios {
            q,
            field_automorphisms,
            differences: (0..=q).flat_map(|a| (0..=q).map(move |b| (a, b))).map(difference).collect(),
            hashes: powers.iter().map(twisted).collect::<Vec<_>>().repeat(4),
        }
    }

    /// Visits each three of the `labels`, by their indices, with the hashes of their cross ratio with `fourth`.
    #[inline(always)]
    pub fn for_each(&self, labels: &[usize], fourth: usize, mut visit: impl FnMut([usize; 3], &Sums)) {
        let from = |label: usize| &self.differences[label * (self.q + 1)..][..=self.q];
        for (i, &first) in labels.iter().enumerate() {
            // The cross ratio is the quotient of this for the second and for the third point.
            let quotient = |label: usize| {
                usize::from(from(fourth)[label]) + self.q - 1 - usize::from(from(first)[label])
            };
            for (j, &second) in labels.iter().enumerate().skip(i + 1) {
                let start = quotient(second) + 2 * (self.q - 1);
                for (l, &third) in labels.iter().enumerate().skip(j + 1) {
                    visit([i, j, l], &self.hashes[start - quotient(third)]);
                }
            }
        }
    }

    /// A hash of `sums` and `salt` that every automorphism keeps.
    #[inline(always)]
    pub fn invariant(&self, sums: &Sums, salt: u32) -> u32 {
        sums.0[..self.field_automorphisms]
            .iter()
            .fold(0, |value: u32, &sum| value.wrapping_add(scramble(sum ^ salt)))
    }
}
