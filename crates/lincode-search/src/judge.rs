//! Accepting a child, on any route and in any representation.
//!
//! A route describes a candidate as a [`Contender`]. [`accepts`] applies the parent rule to it, and adds its terms to the
//! certificate. Routes whose candidates may hold one orbit twice add the terms of the two sums at different moments, and
//! accept by the canonical forms of [`marks`](crate::marks).

use lincode_core::Code;
use num_bigint::BigUint;

use crate::meter::Flow;
use crate::sums::{CellSums, Denominator, Sum};
use crate::whole::MeteredLabeller;

/// A candidate child that stands for its orbit under the parent's group.
///
/// A *part* is what the parent rule removes from a child, such as a point or a pair of columns. The new part must
/// already be among the best by the keys that the certificate's identity uses.
pub trait Contender {
    type Order: Denominator;

    /// How many other parts of the child tie with the new one by those keys. With none, the child is kept.
    fn rivals(&self) -> usize;

    /// The orbit's term in the sum over the parents, as a numerator and a denominator.
    fn orbit_term(&mut self) -> Flow<(u64, Self::Order)>;

    /// Whether the new part beats its rivals by the remaining keys, up to automorphisms. If so, and
    /// `with_group`, the child's group is found too.
    fn is_canonical_deletion(&mut self, with_group: bool) -> Flow<bool>;

    /// The child's weight in the sum over the children: the number of its parts that the identity counts.
    #[inline(always)]
    fn ties(&mut self) -> Flow<u64> {
        Ok(1 + self.rivals() as u64)
    }

    /// The order of the child's group. It is asked only after [`Contender::is_canonical_deletion`] with the group.
    fn order(&mut self) -> Flow<Self::Order>;
}

/// Whether to keep the child. Its terms of the certificate are added to `cell_sums`: the orbit's term for the parents
/// whether or not it is kept, and the child's own term if it is.
#[inline(always)]
pub fn accepts(mut child: impl Contender, cell_sums: Option<&mut CellSums>) -> Flow<bool> {
    let certifies = cell_sums.is_some();
    if child.rivals() == 0 && !certifies {
        return Ok(true);
    }
    let is_canonical = child.is_canonical_deletion(certifies)?;
    if let Some(cell_sums) = cell_sums {
        let (size, order) = child.orbit_term()?;
        cell_sums.add(Sum::Parents, size, order);
        if is_canonical {
            cell_sums.add(Sum::Children, child.ties()?, child.order()?);
        }
    }
    Ok(is_canonical)
}

/// A candidate that has one parent only, and so no rival.
pub struct Uncontested<'a> {
    /// The size of its orbit under the parent's group.
    pub orbit: u64,
    /// The order of the parent's group. Only a certificate reads it.
    pub parent_order: &'a BigUint,
    pub child: &'a Code,
    pub labeller: &'a mut MeteredLabeller,
}

impl Contender for Uncontested<'_> {
    type Order = BigUint;

    fn rivals(&self) -> usize {
        0
    }

    fn orbit_term(&mut self) -> Flow<(u64, BigUint)> {
        Ok((self.orbit, self.parent_order.clone()))
    }

    fn is_canonical_deletion(&mut self, _: bool) -> Flow<bool> {
        Ok(true)
    }

    fn order(&mut self) -> Flow<BigUint> {
        Ok(self.labeller.stabiliser(self.child, self.child.k())?)
    }
}
