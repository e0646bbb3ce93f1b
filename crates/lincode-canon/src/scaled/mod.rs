//! Labelling under an equivalence that has only some scalars.
//!
//! The smaller of the code and its dual is taken, and columns that differ by an allowed scalar are merged. `vectors`
//! labels what is left, once for each field automorphism.

mod vectors;

use std::collections::HashMap;

use lincode_core::{Code, Equivalence, Error, Field, Result, weights};
use num_bigint::BigUint;
use vectors::Vectors;

use crate::tree::Tree;
use crate::{Canonical, Columns, Group, Isometry};

pub struct Scaled<'a> {
    code: &'a Code,
    field: Field,
    field_automorphisms: usize,
    scalars: Vec<u8>,
    /// Whether the columns are those of the dual, on which the scalars act by their inverses.
    on_dual: bool,
    /// For each merged column v, the columns j and the scalars s for which s times column j is v.
    classes: Vec<Vec<(usize, u8)>>,
    zeros: Vec<(usize, u8)>,
    /// Coloured by the sizes of their classes.
    merged: Columns,
}

/// A normal form, as its entries and colours, and the map of the merged columns onto it.
type Labelling = ((Vec<u8>, Vec<u64>), Isometry);

impl<'a> Scaled<'a> {
    /// None if the equivalence has every scalar.
    pub fn new(code: &'a Code, equivalence: Equivalence) -> Result<Option<Self>> {
        let field = code.field();
        equivalence.check(field)?;
        if equivalence.has_every_scalar(field) {
            return Ok(None);
        }
        weights::check_size(field, code.n(), code.k())?;
        if code.n() > u16::MAX.into() {
            let cause =
                format!("the length {} is past the limit of 65535 under {equivalence} equivalence", code.n());
            return Err(Error::TooLarge(cause));
        }
        let (scalars, on_dual) = (Vec::from_iter(equivalence.scalars(field)), 2 * code.k() > code.n());
        let side = if on_dual { code.dual() } else { code.clone() };
        let (mut merged, mut index) = (Columns::default(), HashMap::new());
        let (mut classes, mut zeros) = (Vec::<Vec<_>>::new(), Vec::new());
        merged.reset(field, side.k());
        for j in 0..code.n() {
            let Some(lead) = side.rows().map(|row| row[j]).find(|&a| a != 0) else {
                zeros.push((j, 1));
                continue;
            };
            let s = *scalars.iter().min_by_key(|&&s| field.mul(s, lead)).expect("1 is a scalar");
            let column = || side.rows().map(|row| field.mul(s, row[j]));
            let class = *index.entry(Vec::from_iter(column())).or_insert(classes.len());
            if class == classes.len() {
                merged.push(column(), 0);
                classes.push(Vec::new());
            }
            merged.colours[class] += 1;
            classes[class].push((j, s));
        }
        let field_automorphisms = equivalence.field_automorphisms(field);
        Ok(Some(Scaled { code, field, field_automorphisms, scalars, on_dual, classes, zeros, merged }))
    }

    fn identity(&self, twist: usize) -> Isometry {
        Isometry { twist, ..Isometry::identity(self.field, self.code.n()) }
    }

    /// Makes `map` send column `from` to column `to`, where `scalar` relates their merged columns.
    fn send(&self, map: &mut Isometry, (from, own): (usize, u8), (to, other): (usize, u8), scalar: u8) {
        let f = self.field;
        let scalar = f.mul(f.mul(scalar, f.frobenius(own, map.twist)), f.inv(other));
        (map.permutation[from], map.scalars[from]) = (to, if self.on_dual { f.inv(scalar) } else { scalar });
    }

    /// The canonical form of the merged columns after `twist`, without any further one.
    fn labelling(&self, twist: usize) -> Labelling {
        let entries = self.merged.entries.iter().map(|&a| self.field.frobenius(a, twist)).collect();
        let columns = Columns { entries, ..self.merged.clone() };
        let (mut vectors, mut tree) = (Vectors::new(&columns, &self.scalars), Tree::default());
        tree.canonical(&mut vectors);
        let form = vectors.form(tree.best());
        (form.key.clone(), Isometry { twist, ..form.map.clone() })
    }

    pub fn canonical(&self) -> Canonical {
        let labellings = (0..self.field_automorphisms).map(|twist| self.labelling(twist));
        let (_, labelling) = labellings.min_by(|a, b| a.0.cmp(&b.0)).expect("the identity is a twist");
        let mut classes =
            Vec::from_iter(labelling.permutation.iter().zip(self.classes.iter().zip(labelling.scalars)));
        classes.sort_unstable();
        let columns =
            classes.iter().flat_map(|&(_, (class, s))| class.iter().map(move |&column| (column, s)));
        let mut map = self.identity(labelling.twist);
        for (place, (column, s)) in columns.chain(self.zeros.iter().map(|&zero| (zero, 1))).enumerate() {
            self.send(&mut map, column, (place, 1), s);
        }
        Canonical { code: map.apply(self.code).echelon(), map }
    }

    /// The order of the group, and generators of the group of the merged columns.
    pub fn merged_group(&self) -> Group {
        let (mut vectors, mut tree) = (Vectors::new(&self.merged, &self.scalars), Tree::default());
        tree.group(&mut vectors);
        let mut indices = Vec::from_iter(tree.indices().iter().map(|&index| index as usize));
        let mut generators = std::mem::take(&mut vectors.generators);
        // Each direct summand has a scalar of its own.
        for summand in &vectors.form(tree.best()).summands {
            let mut map = Isometry::identity(self.field, self.merged.count());
            summand.iter().for_each(|&j| map.scalars[j] = self.generator());
            generators.extend((self.scalars.len() > 1).then_some(map));
            indices.push(self.scalars.len());
        }
        // The twists that keep the code are the multiples of the least, which divides their number.
        let mut own = None;
        for twist in
            (1..self.field_automorphisms).filter(|&twist| self.field_automorphisms.is_multiple_of(twist))
        {
            let (own, twisted) = (own.get_or_insert_with(|| self.labelling(0)), self.labelling(twist));
            if twisted.0 == own.0 {
                generators.push(twisted.1.then(&own.1.inverse()));
                indices.push(self.field_automorphisms / twist);
                break;
            }
        }
        indices.extend(self.classes.iter().flat_map(|class| 2..=class.len()));
        indices.extend((1..=self.zeros.len()).map(|i| i * self.scalars.len()));
        Group { order: indices.into_iter().product::<BigUint>(), generators }
    }

    /// A generator of the scalars.
    fn generator(&self) -> u8 {
        let f = self.field;
        (0..(f.q() - 1) / self.scalars.len()).fold(1, |a, _| f.mul(a, f.primitive()))
    }

    pub fn group(&self) -> Group {
        let mut group = self.merged_group();
        for merged in &mut group.generators {
            let mut map = self.identity(merged.twist);
            for ((class, &image), &s) in self.classes.iter().zip(&merged.permutation).zip(&merged.scalars) {
                class
                    .iter()
                    .zip(&self.classes[image])
                    .for_each(|(&from, &to)| self.send(&mut map, from, to, s));
            }
            *merged = map;
        }
        for class in self.classes.iter().chain([&self.zeros]).filter(|class| class.len() > 1) {
            // A transposition and a full cycle generate the symmetric group.
            for cycle in [&class[..2], class].into_iter().take(class.len() - 1) {
                let mut map = self.identity(0);
                cycle
                    .iter()
                    .zip(cycle.iter().cycle().skip(1))
                    .for_each(|(&from, &to)| self.send(&mut map, from, to, 1));
                group.generators.push(map);
            }
        }
        if let Some(&zero) = self.zeros.first().filter(|_| self.scalars.len() > 1) {
            let mut map = self.identity(0);
            self.send(&mut map, zero, zero, self.generator());
            group.generators.push(map);
        }
        group
    }
}
