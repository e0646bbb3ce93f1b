//! A flag of subspaces S_1 < ... < S_k that hold as many points as they can, and the multiplicities
//! that a child's hyperplanes may have above each.
//!
//! The part of a code in S_j is a residual code of its part in S_(j+1). Coordinates are chosen so that
//! S_j is spanned by the first j unit vectors, each of which is a point of the parent, its *anchor*.
//! A linear form u is numbered by its coefficients as base-q digits, the first being the lowest; so
//! u mod q^j is its restriction to S_j. It stands for the hyperplane of the points (P | u(P)).

use lincode_core::Field;
use num_integer::Integer;

use crate::Extension;

pub(crate) struct Flag {
    /// For each point, the least j with the point in S_j.
    pub layers: Vec<usize>,
    /// The anchor of each layer.
    pub anchors: Vec<usize>,
    /// Each point's k coordinates.
    pub coordinates: Vec<Vec<u8>>,
}

/// The value of every linear form at `point`.
pub(crate) fn values(field: Field, point: &[u8]) -> Vec<u8> {
    let mut values = Vec::with_capacity(field.q().pow(point.len() as u32));
    values.push(0);
    for &coordinate in point {
        let size = values.len();
        for digit in 1..field.q() as u8 {
            values.extend_from_within(..size);
            let (start, term) = (values.len() - size, field.mul(digit, coordinate));
            match term {
                0 => {}
                _ if field.p() == 2 => values[start..].iter_mut().for_each(|value| *value ^= term),
                _ => values[start..].iter_mut().for_each(|value| *value = field.add(term, *value)),
            }
        }
    }
    values
}

pub(crate) fn dot(field: Field, form: &[u8], point: &[u8]) -> u8 {
    form.iter().zip(point).fold(0, |sum, (&a, &b)| field.add(sum, field.mul(a, b)))
}

impl Flag {
    pub fn new(extension: &Extension) -> Self {
        let (field, q, m) = (extension.field, extension.field.q(), extension.multiplicities.len());
        let mut coordinates: Vec<Vec<u8>> = (0..m).map(|i| extension.point(i).to_vec()).collect();
        let (mut layers, mut anchors) = (vec![0; m], vec![0; extension.k]);
        let mut inside: Vec<usize> = (0..m).collect();
        for j in (1..=extension.k).rev() {
            let mut masses = vec![0; q.pow(j as u32)];
            for &i in &inside {
                for (mass, value) in masses.iter_mut().zip(values(field, &coordinates[i][..j])) {
                    *mass += if value == 0 { extension.multiplicities[i] } else { 0 };
                }
            }
            // A heaviest hyperplane is spanned by its points, so the next layer is not empty either.
            let heaviest = (1..masses.len()).max_by_key(|&u| masses[u]).expect("q^j > 1");
            let form: Vec<u8> = (0..j).map(|t| (heaviest / q.pow(t as u32) % q) as u8).collect();
            let outside: Vec<usize>;
            (inside, outside) = inside.iter().partition(|&&i| dot(field, &form, &coordinates[i]) == 0);
            outside.iter().for_each(|&i| layers[i] = j);
            // An anchor removes most symmetry if no shift fixes its split.
            let merit = |&&i: &&usize| {
                let mass = usize::from(extension.multiplicities[i]);
                (mass >= 2 * extension.r && mass.is_multiple_of(field.p()), mass)
            };
            anchors[j - 1] = *outside.iter().min_by_key(merit).expect("the points span the space");
            let anchor = coordinates[anchors[j - 1]][..j].to_vec();
            let scale = field.inv(dot(field, &form, &anchor));
            let pivot = form.iter().position(|&a| a != 0).expect("the form is not zero");
            for point in &mut coordinates {
                let height = field.mul(scale, dot(field, &form, point));
                field.add_multiple(&mut point[..j], field.neg(height), &anchor);
                point[pivot] = point[j - 1];
                point[j - 1] = height;
            }
        }
        Flag { layers, anchors, coordinates }
    }
}

/// The progression `least`, `least + modulus`, ..., `most`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Window {
    pub least: i32,
    pub most: i32,
    pub modulus: i32,
}

impl Window {
    /// The shortest progression through the ascending `values`, if there are any.
    pub fn around(mut values: impl Iterator<Item = i32>) -> Option<Self> {
        let least = values.next()?;
        let (most, modulus) = values.fold((least, 0), |(_, gcd), value| (value, (value - least).gcd(&gcd)));
        Some(Window { least, most, modulus: modulus.max(1) })
    }

    /// The window of S_(j-1), which has mass `inner`, from that of S_j, which has `outer` more.
    ///
    /// The q extensions of a form on S_(j-1) share its h points and take each outer point once, so
    /// q h + `outer` is a sum of q members of this window.
    pub fn residual(self, q: i32, inner: i32, outer: i32) -> Option<Self> {
        Window::around((0..=inner).filter(|h| {
            let sum = q * h + outer;
            (q * self.least..=q * self.most).contains(&sum) && (sum - q * self.least) % self.modulus == 0
        }))
    }
}
