//! Whether a permutation of the points is an automorphism, for a short matrix that begins with the unit vectors.
//!
//! This takes a few pivots, where the normal forms of two leaves take one for each row, twice.

use lincode_core::simd::{Lanes, Simd};
use lincode_core::{Field, vectors};

use crate::short::bits;
use crate::{Columns, Isometry};

#[derive(Default)]
pub struct Matching {
    rows: Vec<Lanes>,
    /// The permuted matrix. Row i is in `moved[places[i]]`.
    moved: Vec<Lanes>,
    places: [u8; 32],
}

impl Matching {
    /// Loads `columns`, and says whether they are at most 32 and begin with the unit vectors.
    pub fn load(&mut self, columns: &Columns) -> bool {
        let (k, n) = (columns.dimension, columns.count());
        self.rows.clear();
        if k == 0 || n > 32 {
            return false;
        }
        self.rows.resize(k, Lanes::default());
        for (j, column) in columns.entries.chunks_exact(k).enumerate() {
            self.rows.iter_mut().zip(column).for_each(|(row, &a)| row.0[j % 32] = a);
        }
        let is_unit =
            |(i, row): (usize, &Lanes)| (0..k).fold(true, |is, j| is & (row.0[j % 32] == u8::from(i == j)));
        self.rows.iter().enumerate().all(is_unit)
    }

    /// An automorphism that moves each of the `n` columns to its image, if one of the first `field_automorphisms` field
    /// automorphisms has one.
    #[inline(always)]
    pub fn automorphism<S: Simd>(
        &mut self,
        s: S,
        field: Field,
        field_automorphisms: usize,
        images: &[u8; 32],
        n: usize,
    ) -> Option<Isometry> {
        self.reduce(s, field, images)?;
        let (mut supports, lanes) = ([0; 32], u32::MAX >> (32 - n));
        for ((row, &place), support) in self.rows.iter().zip(&self.places).zip(&mut supports) {
            *support = !s.equal_mask(s.load(&row.0), s.splat(0));
            let zeros = s.equal_mask(s.load(&self.moved[usize::from(place)].0), s.splat(0));
            (!zeros & lanes == *support).then_some(())?;
        }
        let (twist, scalars) = (0..field_automorphisms)
            .find_map(|twist| Some((twist, self.scalars(field, twist, &supports)?)))?;
        let permutation = images[..n].iter().map(|&image| image.into()).collect();
        Some(Isometry { field, permutation, scalars: scalars[..n].to_vec(), twist })
    }

    /// Permutes the columns, and makes the first ones multiples of the unit vectors again, if they are independent.
    #[inline(always)]
    fn reduce<S: Simd>(&mut self, s: S, field: Field, images: &[u8; 32]) -> Option<()> {
        let k = self.rows.len();
        self.moved.resize(k, Lanes::default());
        for (moved, row) in self.moved.iter_mut().zip(&self.rows) {
            moved.0 = s.store(s.lookup(s.load(&row.0), s.load(images)));
        }
        // A unit vector stays one as long as its row is no other column's pivot.
        let first = u32::MAX >> (32 - k);
        let mut spare = images[..k].iter().fold(first, |spare, &image| spare & !(1 << (image % 32)));
        self.places = *images;
        for j in bits(first & !s.equal_mask(s.min(s.load(images), s.splat(k as u8 - 1)), s.load(images))) {
            let pivot = bits(spare).find(|&row| self.moved[row].0[j] != 0)?;
            let lead = self.moved[pivot];
            let inverse = field.neg(field.inv(lead.0[j]));
            for row in &mut self.moved {
                let multiple = vectors::mul(s, field, field.mul(inverse, row.0[j]), s.load(&lead.0));
                row.0 = s.store(vectors::add(s, field, s.load(&row.0), multiple));
            }
            (self.moved[pivot], self.places[j], spare) = (lead, pivot as u8, spare ^ 1 << pivot);
        }
        Some(())
    }

    /// The scalars of the columns that make each twisted row a multiple of its counterpart. A row fixes them on its
    /// support as soon as one is known there. The first of each direct summand is free.
    fn scalars(&self, field: Field, twist: usize, supports: &[u32; 32]) -> Option<[u8; 32]> {
        let (mut scalars, mut known, mut left) = ([1; 32], 0u32, u32::MAX >> (32 - self.rows.len()));
        while left != 0 {
            let i = bits(left).find(|&i| supports[i] & known != 0).unwrap_or(left.trailing_zeros() as usize);
            let (row, moved) = (&self.rows[i].0, &self.moved[usize::from(self.places[i])].0);
            let ratio = |j: usize| field.mul(moved[j % 32], field.inv(field.frobenius(row[j % 32], twist)));
            let anchor = bits(supports[i] & known).next().unwrap_or(i);
            let (factor, mut clash) = (field.mul(scalars[anchor % 32], field.inv(ratio(anchor))), 0);
            for j in bits(supports[i]) {
                let scalar = field.mul(factor, ratio(j));
                clash |= u32::from(std::mem::replace(&mut scalars[j % 32], scalar) != scalar) << j;
            }
            if clash & known != 0 {
                return None;
            }
            (known, left) = (known | supports[i], left ^ 1 << i);
        }
        Some(scalars)
    }
}

#[cfg(test)]
mod tests {
    use lincode_core::simd::Portable;
    use lincode_core::{Code, mix};

    use super::*;

    /// Whether some scalars and twist make `images` an automorphism of `code`, by trying them all.
    fn is_possible(code: &Code, images: &[usize]) -> bool {
        let (field, n) = (code.field(), code.n());
        let units = field.q() - 1;
        (0..units.pow(n as u32 - 1) * field.degree()).any(|number| {
            let scalars =
                (0..n).map(|j| if j + 1 < n { 1 + (number / units.pow(j as u32) % units) as u8 } else { 1 });
            let twist = number / units.pow(n as u32 - 1);
            keeps(code, &Isometry { field, permutation: images.to_vec(), scalars: scalars.collect(), twist })
        })
    }

    fn keeps(code: &Code, map: &Isometry) -> bool {
        map.apply(code).echelon() == code.echelon()
    }

    #[test]
    fn it_finds_an_automorphism_just_if_there_is_one() {
        let (mut state, mut verdicts) = (0, [0; 2]);
        let mut below = |bound: usize| {
            state += 1;
            mix(state) as usize % bound
        };
        for (q, k, n) in
            [(3, 3, 6), (3, 4, 6), (4, 2, 5), (4, 3, 5), (5, 2, 4), (8, 2, 4), (9, 2, 4)].repeat(60)
        {
            let (field, mut columns, mut matching) =
                (Field::new(q).unwrap(), Columns::default(), Matching::default());
            columns.reset(field, k);
            for j in 0..n {
                columns.push((0..k).map(|i| if j < k { u8::from(i == j) } else { below(q) as u8 }), 0);
            }
            assert!(matching.load(&columns));
            let (code, wanted) = (columns.code(), Isometry::random(field, n, 1, &mut below).permutation);
            let images = std::array::from_fn(|j| wanted.get(j).map_or(0, |&image| image as u8));
            let found = matching.automorphism(Portable, field, field.degree(), &images, n);
            assert_eq!(found.is_some(), is_possible(&code, &wanted), "{code:?} {wanted:?}");
            verdicts[usize::from(found.is_some())] += 1;
            assert!(found.is_none_or(|map| map.permutation == wanted && keeps(&code, &map)));
        }
        assert!(verdicts.iter().all(|&count| count > 30), "{verdicts:?}");
    }
}
