//! One automorphism σ whose m-th power is a scalar, and the other generators of the same projective group.

use lincode_canon::Isometry;
use lincode_core::{Equivalence, Field, Result};
use num_integer::Integer;

use crate::elements::Pattern;
use crate::merged::{Merged, power};

/// The kind of an isometry σ with σ^`order` = `constant`, which applies the Frobenius automorphism `twist` times.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shift {
    pub order: usize,
    pub constant: u8,
    pub twist: usize,
    /// Whether all its cycles of columns have the length `order`. If not, the order is a prime, columns may be fixed,
    /// and σ must act on the words as no scalar does.
    pub has_full_cycles: bool,
}

/// The isometry `scalar` * σ^`exponent`, of the code to whose entries the Frobenius automorphism is applied `twist` times.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variant {
    pub exponent: usize,
    pub scalar: u8,
    pub twist: usize,
}

impl Variant {
    pub const ITSELF: Variant = Variant { exponent: 1, scalar: 1, twist: 0 };

    /// The variant of `shift`, on the columns as they are.
    pub fn of(self, shift: &Isometry) -> Isometry {
        let scalar = Isometry::uniform(shift.field(), shift.permutation().len(), self.scalar, 0);
        (0..self.exponent).fold(scalar, |product, _| shift.then(&product))
    }

    /// The field automorphism of the variant, on `n` columns.
    pub fn frobenius(self, field: Field, n: usize) -> Isometry {
        Isometry::uniform(field, n, 1, self.twist)
    }
}

impl Shift {
    /// Kinds with this `order`, so that each isometry of the equivalence whose `order`-th power is a scalar has a variant
    /// of just one of them. Those with full cycles are linear.
    pub fn kinds(field: Field, equivalence: Equivalence, order: usize, has_full_cycles: bool) -> Vec<Shift> {
        let field_automorphisms = equivalence.field_automorphisms(field);
        let semilinear = (!has_full_cycles && field_automorphisms.is_multiple_of(order))
            .then(|| field_automorphisms / order);
        let mut kinds = Vec::new();
        for twist in [0].into_iter().chain(semilinear) {
            let mut is_met = vec![false; field.q()];
            // σ commutes with its own power, so it fixes the constant.
            for constant in equivalence.scalars(field).filter(|&a| field.frobenius(a, twist) == a) {
                if !is_met[usize::from(constant)] {
                    let kind = Shift { order, constant, twist, has_full_cycles };
                    kind.generators(field, equivalence).for_each(|(_, own)| is_met[usize::from(own)] = true);
                    kinds.push(kind);
                }
            }
        }
        kinds
    }

    /// Whether `map`, which has the order and the cycles of this kind, counts. A scalar does only with full cycles.
    pub fn allows(self, map: &Isometry) -> bool {
        let scalar = map.scalars().first().copied().unwrap_or(1);
        self.has_full_cycles || *map != Isometry::uniform(map.field(), map.scalars().len(), scalar, 0)
    }

    /// The kind of the same isometry on the duals.
    pub fn on_duals(self, field: Field) -> Shift {
        Shift { constant: field.inv(self.constant), ..self }
    }

    /// The generators of the group of σ modulo scalars that have its twist, each with its own constant. σ comes first.
    fn generators(self, field: Field, equivalence: Equivalence) -> impl Iterator<Item = (Variant, u8)> {
        let exponents =
            (1..=self.order).filter(move |&i| i.gcd(&self.order) == 1 && (i == 1 || self.twist == 0));
        exponents.flat_map(move |exponent| {
            let own = power(field, self.constant, exponent);
            equivalence.scalars(field).map(move |scalar| {
                let norm =
                    (0..self.order).fold(1, |norm, _| field.mul(scalar, field.frobenius(norm, self.twist)));
                (Variant { exponent, scalar, twist: 0 }, field.mul(norm, own))
            })
        })
    }

    /// The variants that are again of this kind. The first is [`Variant::ITSELF`].
    pub fn variants(self, field: Field, equivalence: Equivalence) -> Vec<Variant> {
        let of_twist = |twist: usize| {
            let is_kept = move |&(_, own): &(Variant, u8)| field.frobenius(own, twist) == self.constant;
            self.generators(field, equivalence).filter(is_kept).map(move |(own, _)| Variant { twist, ..own })
        };
        (0..equivalence.field_automorphisms(field)).flat_map(of_twist).collect()
    }

    /// The powers of a variant below the order, each as (λ, i) for λσ^i with i below the order.
    fn powers(self, field: Field, of: Variant) -> Vec<(u8, usize)> {
        let next = |&(scalar, exponent): &(u8, usize)| {
            // A variant with a twist has the exponent 1.
            let scalar = field.mul(of.scalar, field.frobenius(scalar, self.twist));
            let (carry, exponent) = (exponent + of.exponent).div_rem(&self.order);
            Some((field.mul(scalar, power(field, self.constant, carry)), exponent))
        };
        std::iter::successors(Some((1, 0)), next).take(self.order).collect()
    }

    /// How an automorphism that carries the variant `from` to `to` permutes all `variants`.
    pub fn permutation(self, field: Field, variants: &[Variant], from: Variant, to: Variant) -> Vec<usize> {
        let (sources, targets, degree) = (self.powers(field, from), self.powers(field, to), field.degree());
        let twist = (degree + from.twist - to.twist) % degree;
        let image = |own: &Variant| {
            let at = sources.iter().position(|source| source.1 == own.exponent % self.order)?;
            let factor = field.frobenius(field.mul(own.scalar, field.inv(sources[at].0)), twist);
            let image =
                (field.mul(factor, targets[at].0), targets[at].1, (degree + own.twist - twist) % degree);
            variants
                .iter()
                .position(|other| (other.scalar, other.exponent % self.order, other.twist) == image)
        };
        variants.iter().map(|own| image(own).expect("the variants are permuted")).collect()
    }

    /// An automorphism of this kind that induces `map` on the classes of `merged`. Any two are conjugate under the swaps
    /// of equal columns, if without full cycles the fixed classes are to be fixed column by column.
    pub(crate) fn lifted(self, merged: &Merged, map: &Isometry) -> Isometry {
        // A full cycle goes round a cycle of l classes m / l times. The last class of each round moves on to the next column.
        let mut rounds = vec![0; merged.members.len()];
        for start in (0..rounds.len()).filter(|_| self.has_full_cycles) {
            let next = |&class: &usize| Some(map.permutation()[class]).filter(|&image| image != start);
            let cycle = Vec::from_iter(std::iter::successors(Some(start), next));
            if cycle.iter().all(|&class| class >= start) {
                rounds[start] = self.order / cycle.len();
            }
        }
        merged.lifted(map, |class, number| match rounds[class] {
            0 => number,
            rounds => number - number % rounds + (number + 1) % rounds,
        })
    }
}

/// The maps of the classes of `merged` that an automorphism of the kind `shift` induces.
pub struct Induced<'a> {
    pub shift: Shift,
    pub merged: &'a Merged,
}

impl Pattern for Induced<'_> {
    type State = ();

    fn count(&self) -> usize {
        1
    }

    fn start(&self) {}

    fn narrow(&self, _: &(), _: usize, map: &Isometry, known: &[bool]) -> Option<()> {
        let Shift { order, constant, twist, has_full_cycles } = self.shift;
        let may_close = |class: usize| {
            let (mut entry, mut length) = ((class, 1), None);
            for step in 1..=order {
                if !known[entry.0] {
                    return true;
                }
                entry = map.of_entry(entry);
                length = length.or((entry.0 == class).then_some(step));
            }
            let fills = |length: usize| self.merged.members[class].len().is_multiple_of(order / length);
            entry == (class, constant) && (!has_full_cycles || length.is_some_and(fills))
        };
        (0..known.len()).all(|class| !known[class] || map.twist() == twist && may_close(class)).then_some(())
    }

    fn matches(&self, _: &(), maps: &[Isometry]) -> Result<bool> {
        Ok(self.shift.allows(&maps[0]))
    }
}
