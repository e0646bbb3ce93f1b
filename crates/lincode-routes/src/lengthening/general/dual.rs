//! A child's weights and key 2 of the parent rule, from the words of its dual.
//!
//! This serves parents with many more words than their duals. Such a parent has a simple point, so r is 1 and the child
//! has the parent's redundancy: its parity-check matrix is the parent's with one more column.

use std::cmp::Ordering;

use lincode_core::costs::general;
use lincode_core::simd::Simd;
use lincode_core::words::add_weights;
use lincode_core::{weights, words};
use num_traits::ToPrimitive;

use super::checks::Checks;
use super::parent::Parent;
use super::portion::Portion;
use crate::lengthening::enumerators::Duals;
use crate::lengthening::targets::{Demand, Hereditary};

#[derive(Default)]
pub struct Dual {
    checks: Checks,
    /// The number of dual words up to scalars, and the room for one column's entries in them.
    size: usize,
    stride: usize,
    /// The entries of the parent's columns, point by point, and then of the new one.
    entries: Vec<u8>,
    parent_weights: Vec<u16>,
    weights: Vec<u16>,
    counts: Vec<i32>,
    column: Vec<u8>,
    duals: Duals,
    pub work: u64,
}

impl Dual {
    #[inline(always)]
    pub fn load<S: Simd>(&mut self, s: S, parent: &Parent) {
        let (f, redundancy) = (parent.field, parent.n - parent.k);
        self.checks.load(parent);
        (self.size, self.stride) =
            (words::projective_size(f, redundancy), words::projective_room(f, redundancy));
        self.entries.resize((parent.n + 1) * self.stride, 0);
        self.parent_weights.clear();
        self.parent_weights.resize(self.size.next_multiple_of(16), 0);
        for (j, entries) in self.entries.chunks_exact_mut(self.stride).take(parent.n).enumerate() {
            words::fill_projective(s, f, self.checks.column(j), entries);
            add_weights(s, &mut self.parent_weights, entries, 1);
        }
        self.duals.load(parent.n, self.parent_weights[..self.size].iter().map(|&w| w.into()));
        self.work += general::parent_dual(parent.n, self.size);
    }

    /// Lists the dual words of the normal child with these portions.
    #[inline(always)]
    pub fn set_child<S: Simd>(&mut self, s: S, parent: &Parent, portions: &[Portion]) {
        self.checks.syndrome(portions, &mut self.column);
        let entries = &mut self.entries[parent.n * self.stride..];
        words::fill_projective(s, parent.field, &self.column, entries);
        self.weights.clone_from(&self.parent_weights);
        add_weights(s, &mut self.weights, entries, 1);
        self.work += general::child_dual(parent.n, self.size);
    }

    /// Key 2. Drops the rivals that the new point beats; false if one beats it.
    pub fn rank(
        &mut self,
        parent: &Parent,
        portions: &[Portion],
        d: usize,
        rivals: &mut Vec<Portion>,
    ) -> bool {
        let (mut tied, mut columns) = (
            0,
            portions.iter().scan(0, |column, portion| {
                Some((portion, std::mem::replace(column, *column + portion.count())))
            }),
        );
        for at in 0..rivals.len() {
            let (_, column) =
                columns.find(|(portion, _)| **portion == rivals[at]).expect("rivals are portions, in order");
            let words = self.weights[..self.size].iter().zip(&self.entries[column * self.stride..]);
            let punctured = words.map(|(&w, &entry)| usize::from(w) - usize::from(entry != 0));
            self.work += general::dual_rival(parent.n, self.size);
            match self.duals.compare(parent.field, d, punctured) {
                Ordering::Less => return false,
                Ordering::Equal => (rivals[tied], tied) = (rivals[at], tied + 1),
                Ordering::Greater => {}
            }
        }
        rivals.truncate(tied);
        true
    }

    /// The child's dual distance; none if it has a weight that is not allowed, or breaks a limit on the A_i. Its
    /// minimum distance must be known to suffice.
    pub fn inspect(&mut self, parent: &Parent, hereditary: &Hereditary, demand: &Demand) -> Option<usize> {
        let (f, weights) = (parent.field, &self.weights[..self.size]);
        let dual_distance = weights.iter().min().map_or(usize::MAX, |&w| w.into());
        let mut forbidden = (hereditary.weights[0]..=demand.n).filter(|&w| !hereditary.allows(w));
        if hereditary.is_plain(demand.n) {
            return Some(dual_distance);
        }
        self.counts.clear();
        self.counts.resize(demand.n + 1, 0);
        self.counts[0] = 1;
        weights.iter().for_each(|&w| self.counts[usize::from(w)] += f.q() as i32 - 1);
        self.work += general::dual_enumerator(demand.n, self.size);
        if forbidden.any(|w| self.duals.krawtchouk.sign(f, w, &self.counts).is_ne()) {
            return None;
        } else if !hereditary.has_limits() {
            return Some(dual_distance);
        }
        let enumerator =
            weights::macwilliams(f, &self.counts.iter().map(|&count| count as u64).collect::<Vec<_>>());
        let count = |w: usize| enumerator.get(w).map_or(0, |count| count.to_u128().unwrap_or(u128::MAX));
        hereditary.limits_hold(count).then_some(dual_distance)
    }
}
