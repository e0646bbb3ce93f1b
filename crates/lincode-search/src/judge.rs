//! Accepting a child, on any route and in any representation.

use crate::meter::Flow;
use crate::sums::{CellSums, Denominator, Sum};

/// A candidate child that stands for its orbit under the parent's group.
///
/// A *part* is what the parent rule removes from a child, such as a point or a pair of columns. The new part must
/// already be among the best by the keys that the certificate's identity uses.
pub trait Contender {
    type Order: Denominator;

    /// How many other parts of the child tie with the new one by those keys.
    fn rivals(&self) -> usize;

    /// The orbit's term in the sum over the parents, as a numerator and a denominator.
    fn orbit_term(&mut self) -> Flow<(u64, Self::Order)>;

    /// Whether the new part beats its rivals by the remaining keys, up to automorphisms. If so, and
    /// `with_group`, the child's group is found too.
    fn is_canonical_deletion(&mut self, with_group: bool) -> Flow<bool>;

    /// The order of the group that [`Contender::is_canonical_deletion`] found.
    fn order(&mut self) -> Self::Order;
}

/// Whether to keep the child. Its terms of the certificate are added to `cell_sums`: the orbit's term for the parents
/// whether or not it is kept, and the child's own term if it is.
#[inline(always)]
pub fn accepts(mut child: impl Contender, cell_sums: Option<&mut CellSums>) -> Flow<bool> {
    let certifies = cell_sums.is_some();
    if child.rivals() == 0 && !certifies {
        return Ok(true);
    }
    let leads = child.is_canonical_deletion(certifies)?;
    if let Some(cell_sums) = cell_sums {
        let (size, order) = child.orbit_term()?;
        cell_sums.add(Sum::Parents, size, order);
        if leads {
            cell_sums.add(Sum::Children, 1 + child.rivals() as u64, child.order());
        }
    }
    Ok(leads)
}
