//! A child's weights and key 2 of the parent rule, from the words of the code itself.

use lincode_core::costs::general;
use lincode_core::simd::Simd;
use lincode_core::words::add_weights;

use super::parent::Parent;
use super::portion::Portion;
use crate::lengthening::enumerators::{self, Rivals};
use crate::lengthening::krawtchouk::Krawtchouk;
use crate::lengthening::targets::{Demand, Hereditary};

#[derive(Default)]
pub struct Primal {
    /// The weights of the parent's words and their distribution; empty until they are needed.
    weights: Vec<u16>,
    enumerator: Vec<i32>,
    /// By weight w, once it is needed: an offset into `covers`, and whether the parent has a word of weight w. From
    /// that offset, `covers` has for each point the number of those words, up to scalars, that are non-zero there.
    cover_starts: Vec<Option<(usize, bool)>>,
    covers: Vec<u32>,
    selection: Selection,
    counts: Vec<i32>,
    krawtchouk: Krawtchouk,
    pub work: u64,
}

impl Primal {
    pub fn forget_parent(&mut self) {
        self.weights.clear();
    }

    #[inline(always)]
    fn load<S: Simd>(&mut self, s: S, parent: &Parent) {
        if !self.weights.is_empty() {
            return;
        }
        self.weights.resize(parent.size().next_multiple_of(32), 0);
        for (point, &multiplicity) in parent.multiplicities.iter().enumerate() {
            add_weights(s, &mut self.weights, parent.entries(point), multiplicity as u16);
        }
        self.enumerator.clear();
        self.covers.clear();
        self.cover_starts.clear();
        self.cover_starts.resize(parent.n + 1, None);
        self.work += general::parent_weights(parent.point_count(), parent.size());
    }

    /// Key 2. Drops the rivals that the new point beats; false if one beats it.
    #[inline(always)]
    pub fn rank<S: Simd>(
        &mut self,
        s: S,
        parent: &Parent,
        weights: &[usize],
        n: usize,
        zeros: &[u16],
        rivals: &mut Vec<Portion>,
    ) -> bool {
        self.load(s, parent);
        let weights = weights.iter().copied().take_while(|&w| w <= n);
        enumerators::rank(&mut Tied { s, primal: self, parent, n, zeros, rivals }, weights)
    }

    #[inline(always)]
    fn covers<S: Simd>(&mut self, s: S, parent: &Parent, w: usize) -> Option<(usize, bool)> {
        let start = self.cover_starts.get_mut(w)?;
        if start.is_none() {
            let all = self.selection.select(s, &self.weights, parent.size(), w as u16);
            *start = Some((self.covers.len(), all > 0));
            for point in 0..parent.point_count() {
                self.covers.push(
                    (all - self.selection.count(s, parent.entries(point), 0)) / (parent.field.q() as u32 - 1),
                );
            }
            self.work += general::covers(parent.point_count(), self.selection.blocks());
        }
        *start
    }

    /// The child's dual distance; none if it has a weight that is not allowed, or breaks a limit on the A_i. The result
    /// is capped at the dual distance that `demand` asks for, and assumes that the child is projective.
    #[inline(always)]
    pub fn inspect<S: Simd>(
        &mut self,
        s: S,
        parent: &Parent,
        hereditary: &Hereditary,
        demand: &Demand,
        zeros: &[u16],
    ) -> Option<usize> {
        let (size, n) = (parent.size(), demand.n);
        let sought = demand.wanted.unwrap_or(demand.kept).dual_distance;
        let weights = &hereditary.weights[..hereditary.weights.partition_point(|&w| w <= n)];
        let plain = weights.last().is_some_and(|last| last + 1 - weights[0] == weights.len());
        if plain && !hereditary.has_limits() && sought <= 3 {
            return Some(sought);
        }
        self.counts.clear();
        self.counts.resize(n + 1, 0);
        for &w in weights {
            self.counts[w] = self.selection.select(s, zeros, size, (n - w) as u16) as i32;
        }
        self.work += general::enumerator(weights.len(), size);
        if self.counts.iter().sum::<i32>() as usize != size {
            return None;
        } else if !hereditary.has_limits() && sought <= 3 {
            return Some(sought);
        }
        self.load(s, parent);
        if self.enumerator.is_empty() {
            self.enumerator.resize(parent.n + 1, 0);
            self.weights[..size].iter().for_each(|&w| self.enumerator[usize::from(w)] += 1);
        }
        for (w, count) in self.counts.iter_mut().enumerate() {
            *count = *count * (parent.field.q() as i32 - 1) + self.enumerator.get(w).unwrap_or(&0);
        }
        let dual_word = |&j: &usize| self.krawtchouk.sign(parent.field, j, &self.counts).is_ne();
        let dual_distance = (3..sought.min(n + 1)).find(dual_word).unwrap_or(sought);
        hereditary
            .limits_hold(|w| self.counts.get(w).map_or(0, |&count| count as u128))
            .then_some(dual_distance)
    }
}

/// The rivals in a child of length `n`, whose new words have these `zeros`.
struct Tied<'a, S> {
    s: S,
    primal: &'a mut Primal,
    parent: &'a Parent,
    n: usize,
    zeros: &'a [u16],
    rivals: &'a mut Vec<Portion>,
}

impl<S: Simd> Rivals for Tied<'_, S> {
    #[inline(always)]
    fn are_left(&self) -> bool {
        !self.rivals.is_empty()
    }

    #[inline(always)]
    fn compare_at(&mut self, w: usize) -> bool {
        let (s, primal, parent, rivals) = (self.s, &mut *self.primal, self.parent, &mut *self.rivals);
        let covers = primal.covers(s, parent, w);
        let words = primal.selection.select(s, self.zeros, parent.size(), (self.n - w) as u16);
        primal.work += general::selection(self.zeros.len());
        if words == 0 && covers.is_none_or(|(_, is_met)| !is_met) {
            primal.work += rivals.len() as u64 * general::rival(0);
            return true;
        }
        let mut tied = 0;
        for at in 0..rivals.len() {
            let rival = rivals[at];
            let missed = primal.selection.count(s, parent.entries(rival.point()), rival.value());
            let cover = covers.map_or(0, |(start, _)| primal.covers[start + rival.point()]);
            primal.work += general::rival(primal.selection.blocks());
            if cover > missed {
                return false;
            }
            rivals[tied] = rival;
            tied += usize::from(cover == missed);
        }
        rivals.truncate(tied);
        true
    }
}

/// A set of messages.
#[derive(Default)]
struct Selection {
    /// The first `used` entries are the blocks of 32 messages that have members: each block's number, and its members
    /// as bits.
    masks: Vec<(u32, u32)>,
    used: usize,
    size: u32,
}

impl Selection {
    /// Selects those of the first `size` messages whose entry in `values` equals `value`, and returns their number.
    #[inline(always)]
    fn select<S: Simd>(&mut self, s: S, values: &[u16], size: usize, value: u16) -> u32 {
        let (value, blocks) = (s.splat_wide(value), values.as_chunks::<16>().0.as_chunks::<2>().0);
        if self.masks.len() != blocks.len() {
            self.masks.resize(blocks.len(), (0, 0));
        }
        let (mut used, mut members) = (0, 0);
        for (block, [low, high]) in blocks.iter().enumerate() {
            let mask =
                s.mask_wide(s.equal_wide(s.load_wide(low), value), s.equal_wide(s.load_wide(high), value));
            let mask = mask & u32::MAX >> (32 * block + 32).saturating_sub(size);
            self.masks[used] = (block as u32, mask);
            (used, members) = (used + usize::from(mask != 0), members + mask.count_ones());
        }
        (self.used, self.size) = (used, members);
        members
    }

    /// How many members have this `value` among `entries`.
    #[inline(always)]
    fn count<S: Simd>(&self, s: S, entries: &[u8], value: u8) -> u32 {
        let (blocks, value, mut total) = (entries.as_chunks().0, s.splat(value), 0);
        for &(block, mask) in &self.masks[..self.used] {
            total += (mask & s.equal_mask(s.load(&blocks[block as usize]), value)).count_ones();
        }
        total
    }

    /// The most blocks that a count reads.
    fn blocks(&self) -> usize {
        self.masks.len().min(self.size as usize)
    }
}
