//! Whether a code has a prescribed symmetry, and a canonical instance of it.

use std::ops::ControlFlow;

use lincode_canon::{Isometry, Labeller};
use lincode_core::conditions::Symmetry;
use lincode_core::{Code, Equivalence, Field, Result, Systematic};
use num_bigint::BigUint;
use num_integer::Integer;

use crate::conjugate::Conjugate;
use crate::elements::search;
use crate::intertwiners::{Intertwiners, product};
use crate::merged::Merged;
use crate::shift::Induced;
use crate::{Pair, Shift};

/// A cycle of a matrix on the points is followed for at most this many steps, to learn a divisor of its order.
const LONGEST_CYCLE: usize = 1 << 12;

/// The instances are counted in groups up to this order. Stored certificates depend on it.
const MOST_COUNTED: u32 = 1 << 16;

/// What the generators of a pair are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Generators {
    Shift(Shift),
    /// Those of the prescribed group, in their order.
    Group,
}

/// A symmetry that codes over one field are to have, under one equivalence.
#[derive(Clone)]
pub struct Prescription {
    pub symmetry: Symmetry,
    field: Field,
    equivalence: Equivalence,
    /// For a group: a divisor of its order modulo scalars.
    divisor: BigUint,
}

/// The length of the cycle of the point of the unit vector `at` under `matrix`, unless it is long.
fn cycle_length(matrix: &Code, at: usize) -> Option<usize> {
    let start = Vec::from_iter((0..matrix.k()).map(|i| u8::from(i == at)));
    let mut point = start.clone();
    (1..=LONGEST_CYCLE).find(|_| {
        point = product(matrix, &point);
        matrix.field().normalise(&mut point);
        point == start
    })
}

impl Prescription {
    pub fn new(symmetry: Symmetry, field: Field, equivalence: Equivalence) -> Self {
        let mut divisor = BigUint::from(1u8);
        if let Symmetry::Group(matrices) = &symmetry {
            let lengths =
                matrices.iter().flat_map(|own| (0..own.k()).filter_map(move |at| cycle_length(own, at)));
            divisor = lengths.fold(divisor, |divisor, length| divisor.lcm(&length.into()));
        }
        Prescription { symmetry, field, equivalence, divisor }
    }

    /// A code of length `n` has the symmetry just if it has generators of one of these kinds.
    pub fn kinds(&self, n: usize) -> Vec<Generators> {
        let kinds = |order: usize, is_full: bool| Shift::kinds(self.field, self.equivalence, order, is_full);
        let shifts = match self.symmetry {
            Symmetry::Group(_) => return vec![Generators::Group],
            // An isometry of such an order would move no column, scale none, and be linear.
            Symmetry::Prime(p) if p > n.max(self.field.q()) => Vec::new(),
            Symmetry::Prime(p) => kinds(p, false),
            Symmetry::Cyclic => vec![Shift { order: n, constant: 1, twist: 0, has_full_cycles: true }],
            Symmetry::Constacyclic => kinds(n, true),
            Symmetry::QuasiTwisted(m) if n.is_multiple_of(m) => kinds(m, true),
            Symmetry::QuasiTwisted(_) => Vec::new(),
        };
        shifts.into_iter().map(Generators::Shift).collect()
    }

    /// Whether `code`, with its zero columns, has the symmetry. The `order` of the group of its other columns may be known.
    pub fn holds_for(&self, code: &Code, order: Option<BigUint>, labeller: &mut Labeller) -> Result<bool> {
        let effective = Systematic::from_code(code).to_code();
        let zeros = code.n() - effective.n();
        let has_shape = match &self.symmetry {
            Symmetry::Prime(_) => code.k() > 0,
            Symmetry::Group(matrices) => code.k() == matrices[0].k(),
            Symmetry::Cyclic | Symmetry::Constacyclic => zeros == 0 || code.k() == 0,
            Symmetry::QuasiTwisted(m) => zeros.is_multiple_of(*m) && code.n().is_multiple_of(*m),
        };
        if !has_shape || code.k() == 0 {
            return Ok(has_shape);
        }
        let order = order.map_or_else(|| labeller.group_order(&effective, self.equivalence), Ok)?;
        let instances = self.instances_in(&effective, order);
        Ok(match self.symmetry {
            _ if !instances.order.is_multiple_of(&instances.least_order()) => false,
            // By Cauchy's theorem.
            Symmetry::Prime(_) => true,
            _ => instances.first(labeller)?.is_some(),
        })
    }

    /// Whether an instance of prime order p generates a Sylow subgroup of the group of its code, given a multiple of the
    /// order of its `normaliser`. All instances in that code are then equivalent.
    ///
    /// A smaller p-subgroup has a normaliser whose order is a multiple of p^2.
    pub fn is_sylow_subgroup(&self, normaliser: &BigUint) -> bool {
        matches!(self.symmetry, Symmetry::Prime(p) if !normaliser.is_multiple_of(&(BigUint::from(p) * p)))
    }

    /// The means to ask about the instances of the symmetry in `code`, which has words and no zero column.
    pub fn instances<'a>(&'a self, code: &'a Code, labeller: &mut Labeller) -> Result<Instances<'a>> {
        Ok(self.instances_in(code, labeller.group_order(code, self.equivalence)?))
    }

    /// As [`Prescription::instances`], for a code whose group has this `order`.
    fn instances_in<'a>(&'a self, code: &'a Code, order: BigUint) -> Instances<'a> {
        let merged = Merged::new(code, self.equivalence);
        let order = order / merged.swaps() / self.equivalence.scalars(self.field).count();
        Instances { prescription: self, code, merged, order }
    }
}

/// Takes generators of some kind for the code after a field automorphism, and the number of instances for which they stand.
type Visit<'a> = dyn FnMut(Generators, &Code, &Merged, &[Isometry], u64) -> ControlFlow<()> + 'a;

/// The automorphisms of one code that show a symmetry.
pub struct Instances<'a> {
    prescription: &'a Prescription,
    code: &'a Code,
    merged: Merged,
    /// The order of the code's group, without scalars and swaps of equal columns.
    order: BigUint,
}

impl Instances<'_> {
    /// A divisor of the order of the group of every code that has the symmetry and these multiplicities.
    fn least_order(&self) -> BigUint {
        // A cycle of l classes fills full cycles only if m / l divides its multiplicity.
        let of_cycles =
            |m: usize| m / self.merged.members.iter().fold(m, |divisor, own| divisor.gcd(&own.len()));
        match self.prescription.symmetry {
            Symmetry::Prime(p) => p.into(),
            Symmetry::Group(_) => self.prescription.divisor.clone(),
            Symmetry::Cyclic | Symmetry::Constacyclic => of_cycles(self.code.n()).into(),
            Symmetry::QuasiTwisted(m) => of_cycles(m).into(),
        }
    }

    /// Whether it is plain from the order of the group that all instances are equivalent.
    pub fn are_equivalent(&self) -> bool {
        match self.prescription.symmetry {
            Symmetry::Prime(_) => self.prescription.is_sylow_subgroup(&self.order),
            Symmetry::Group(_) => false,
            // An instance generates the whole group.
            _ => self.merged.members.len() == self.code.n() && self.order == self.least_order(),
        }
    }

    /// The number of swaps of equal columns that commute with the `generators` of an instance.
    pub fn commuting_swaps(&self, generators: &[Isometry]) -> BigUint {
        let induced = Vec::from_iter(generators.iter().map(|map| self.merged.induced(map)));
        let of_classes = crate::pair::orbits(
            self.merged.members.len(),
            &Vec::from_iter(induced.iter().map(Isometry::permutation)),
        );
        let of_columns = Pair { code: self.code.clone(), generators: generators.to_vec() }.orbits();
        let of_orbit = |classes: &Vec<usize>| {
            let copies =
                of_columns.iter().filter(|columns| classes.contains(&self.merged.places[columns[0]].0));
            (1usize..).zip(copies).map(|(i, columns)| i * columns.len() / classes.len()).product::<BigUint>()
        };
        of_classes.iter().map(of_orbit).product()
    }

    /// Whether the group is small enough for [`Instances::mass`].
    pub fn are_countable(&self) -> bool {
        self.order <= MOST_COUNTED.into()
    }

    /// The number of instances as maps of the classes of equal columns, and the order of the group of those classes.
    pub fn mass(&self, labeller: &mut Labeller) -> Result<(u64, BigUint)> {
        let mut count = 0u64;
        self.visit(labeller, &mut |_, _, _, _, weight| {
            count = count.saturating_add(weight);
            ControlFlow::Continue(())
        })?;
        Ok((count, &self.order * self.prescription.equivalence.scalars(self.code.field()).count()))
    }

    /// The first instance, which depends on the generator matrix only through its row space.
    pub fn first(&self, labeller: &mut Labeller) -> Result<Option<(Generators, Pair)>> {
        let mut first = None;
        self.visit(labeller, &mut |kind, code, merged, maps, _| {
            let lifted = |map: &Isometry| match kind {
                Generators::Shift(shift) => shift.lifted(merged, map),
                Generators::Group => merged.lifted(map, |_, number| number),
            };
            first = Some((kind, Pair { code: code.clone(), generators: maps.iter().map(lifted).collect() }));
            ControlFlow::Break(())
        })?;
        Ok(first)
    }

    /// An instance that is the same for all equivalent codes. It belongs to a code of the class.
    pub fn canonical(&self, labeller: &mut Labeller) -> Result<Option<(Generators, Pair)>> {
        let code = &labeller.canonical(self.code, self.prescription.equivalence)?.code;
        let merged = Merged::new(code, self.prescription.equivalence);
        Instances { code, merged, order: self.order.clone(), prescription: self.prescription }.first(labeller)
    }

    fn visit(&self, labeller: &mut Labeller, visit: &mut Visit) -> Result<()> {
        let Prescription { field, equivalence, symmetry, .. } = self.prescription;
        if let Symmetry::Group(matrices) = symmetry {
            let commuting = Intertwiners::commuting_with(matrices).dimension();
            // A conjugate under a semilinear map is a linear conjugate for the image under its field automorphism.
            for twist in 0..equivalence.field_automorphisms(*field) {
                let code = &Isometry::uniform(*field, self.code.n(), 1, twist).apply(self.code);
                let merged = &Merged::new(code, *equivalence);
                let group = merged.group(code, equivalence.untwisted(), labeller)?;
                let mut visit =
                    |maps: &[Isometry], weight| visit(Generators::Group, code, merged, maps, weight);
                if search(&group, &Conjugate { matrices, commuting, merged }, &mut visit)?.is_break() {
                    break;
                }
            }
            return Ok(());
        }
        let (code, merged) = (self.code, &self.merged);
        let group = merged.group(code, *equivalence, labeller)?;
        for kind in self.prescription.kinds(code.n()) {
            let mut visit = |maps: &[Isometry], weight| visit(kind, code, merged, maps, weight);
            if let Generators::Shift(shift) = kind
                && search(&group, &Induced { shift, merged }, &mut visit)?.is_break()
            {
                break;
            }
        }
        Ok(())
    }
}
