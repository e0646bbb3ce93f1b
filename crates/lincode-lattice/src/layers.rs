//! The parent's points along a [`flag`] S_1 < ... < S_k.
//!
//! Coordinates are chosen so that S_j is spanned by the first j unit vectors, each of which is a point of the
//! parent, its *anchor*. A linear form u is numbered by its coefficients as base-q digits, the first being the
//! lowest; so u mod q^j is its restriction to S_j. It stands for the hyperplane of the points (P | u(P)).

use lincode_core::simd::Isa;
use lincode_core::{Field, dispatch, words};

use crate::extension::Extension;
use crate::flag::{self, Staged};

pub(crate) struct Layers {
    /// For each point, the least j with the point in S_j.
    pub of: Vec<usize>,
    /// The anchor of each layer.
    pub anchors: Vec<usize>,
    /// Each point's k coordinates.
    pub coordinates: Vec<Vec<u8>>,
}

/// The value of every linear form at `point`.
pub(crate) fn values(field: Field, point: &[u8]) -> Vec<u8> {
    let forms = field.q().pow(point.len() as u32);
    let mut values = vec![0; words::padded(forms)];
    dispatch!(Isa::default(), s => words::fill(s, field, point, &mut values));
    values.truncate(forms);
    values
}

impl Layers {
    pub fn new(extension: &Extension) -> Self {
        let anchors =
            if extension.keeps_basis() { extension.basis.to_vec() } else { Self::best_anchors(extension) };
        let (k, count) = (extension.k, extension.multiplicities.len());
        let mut matrix: Vec<u8> = (0..k * count).map(|at| extension.point(at % count)[at / count]).collect();
        flag::change_basis(extension.field, &mut matrix, count, anchors.iter().copied(), &mut Vec::new());
        let coordinates: Vec<Vec<u8>> =
            (0..count).map(|i| matrix[i..].iter().step_by(count).copied().collect()).collect();
        let layer = |point: &Vec<u8>| point.iter().rposition(|&a| a != 0).map_or(0, |last| last + 1);
        Layers { of: coordinates.iter().map(layer).collect(), anchors, coordinates }
    }

    /// Those of a flag of heaviest hyperplanes.
    fn best_anchors(extension: &Extension) -> Vec<usize> {
        let (field, k, count) = (extension.field, extension.k, extension.multiplicities.len());
        let staged =
            |index: usize| Staged { stage: 0, multiplicity: extension.multiplicities[index].into(), index };
        let mut points: Vec<Staged> = (0..count).map(staged).collect();
        let (q, forms) = (field.q(), field.q().pow(k as u32));
        // The coordinates that are independent on the points that are left.
        let mut axes: Vec<usize> = (0..k as u32).map(|digit| q.pow(digit)).collect();
        let lightest = |weights: &[u16]| {
            let within = axes.iter().fold(vec![0], |lower: Vec<usize>, axis| {
                (0..q).flat_map(|digit| lower.iter().map(move |form| form + digit * axis)).collect()
            });
            let form = within[1..].iter().rev().min_by_key(|&&form| weights[form]).expect("an axis is left");
            axes.swap_remove(
                axes.iter().position(|axis| form / axis % q != 0).expect("the form is not zero"),
            );
            *form
        };
        let mut entries = vec![0; count * words::padded(forms)];
        dispatch!(Isa::default(), s => {
            for (i, table) in entries.chunks_exact_mut(words::padded(forms)).enumerate() {
                words::fill(s, field, extension.point(i), table);
            }
            flag::find_stages(s, &mut points, (k, forms), &entries, &mut Vec::new(), lightest)
        });
        // An anchor removes most symmetry if no shift fixes its split.
        let merit = |point: &&Staged| {
            let mass = point.multiplicity;
            (mass >= 2 * extension.least && mass.is_multiple_of(field.p()), mass)
        };
        let anchor = |stage| points.iter().filter(|point| point.stage == stage).min_by_key(merit);
        (0..k).map(|stage| anchor(stage).expect("the points span").index).collect()
    }
}
