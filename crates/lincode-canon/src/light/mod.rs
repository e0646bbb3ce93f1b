//! Labelling short codes over GF(2), GF(3) and GF(4), for a caller that knows their light words.
//!
//! A code has at most 32 columns and dimension 16, and the equivalence has every scalar. A `partition` of its `points`
//! is one vector, and a leaf's `form` takes a machine word or two for each point.

mod form;
mod partition;
mod points;

use form::SHIFT;
use lincode_core::planes::{LENGTH, Planes, ones};
use lincode_core::simd::Simd;
use lincode_core::{Code, Field, costs};
use points::{Leaf, Points};

use crate::tree::Tree;
use crate::{Canonical, Group, Isometry};

/// An automorphism: it conjugates or not, moves the columns, and then scales them.
pub struct Map<W> {
    pub conjugates: bool,
    images: [u8; LENGTH],
    scalars: W,
}

impl<W: Planes> Map<W> {
    fn scaling(scalars: W) -> Self {
        Map { conjugates: false, images: std::array::from_fn(|j| j as u8), scalars }
    }

    /// Where column `j` goes, and its scalar.
    #[inline(always)]
    pub fn image(&self, j: usize) -> (usize, W) {
        let image = self.images[j].into();
        (image, self.scalars.scalar_at(image))
    }

    fn isometry(&self, field: Field, n: usize) -> Isometry {
        let (permutation, scalars) = (0..n).map(|j| self.image(j)).map(|(j, a)| (j, a.entry(0))).unzip();
        Isometry { field, permutation, scalars, twist: self.conjugates.into() }
    }
}

/// Clears entry `j` of some eights of `words` by multiples of `lead`.
#[inline(always)]
fn clear<W: Planes>(words: &mut [W], lead: W, j: usize) {
    for eight in words.as_chunks_mut::<8>().0 {
        for word in eight {
            *word = word.without(lead, j);
        }
    }
}

#[derive(Default)]
pub struct LightLabeller<W> {
    points: Points<W>,
    /// A basis of the span of the words so far. Each has a 1 in its column, where the later ones vanish.
    basis: Vec<(W, usize)>,
    /// What is left of some words modulo that span.
    rests: Vec<W>,
    tree: Tree<Leaf<W>>,
}

impl<W: Planes> LightLabeller<W> {
    /// Starts on a code of dimension `k`. Its columns come in runs of equal ones, which begin at `starts`, and the
    /// first of a run stands for it as a *point*. The runs must be an invariant: all equal columns, or single ones.
    #[inline(always)]
    pub fn load<S: Simd>(&mut self, s: S, k: usize, columns: &[W], starts: u32, may_conjugate: bool) {
        debug_assert!(k <= SHIFT);
        let own = &mut self.points;
        own.columns[..columns.len()].copy_from_slice(columns);
        (own.n, own.k, own.starts, own.may_conjugate) = (columns.len(), k, starts, may_conjugate);
        own.multiplicities = [1; LENGTH];
        let ends = starts >> 1 | 1 << (own.n - 1);
        for j in ones(starts & !ends) {
            own.multiplicities[j] += (ends >> j).trailing_zeros() as u8;
        }
        own.partitions.clear();
        own.partitions.push(own.refiner.reset(s, starts, &own.multiplicities));
        own.known.clear();
        self.basis.clear();
    }

    /// Records known automorphisms: a swap, a cycle or the Klein group on the two, three or four points among
    /// `columns`, which fixes all other points.
    #[inline(always)]
    pub fn know(&mut self, columns: u32) {
        let set = columns & self.points.starts;
        self.points.known.extend((set.count_ones() > 1).then_some(set));
    }

    /// The codimension of the span of the words so far.
    #[inline(always)]
    pub fn missing(&self) -> usize {
        self.points.k - self.basis.len()
    }

    /// Over GF(2) words that span the code determine it. Elsewhere their supports do not, and more are needed.
    #[inline(always)]
    fn has_few_words(&self) -> bool {
        W::Q > 2 && self.points.refiner.words() < self.points.starts.count_ones() as usize
    }

    /// Whether more words would shorten the search. Any number of them gives the right answers.
    #[inline(always)]
    pub fn wants_words(&self) -> bool {
        self.missing() > 0 || self.has_few_words()
    }

    /// Takes the `words` of one more weight, one of each set of multiples. Those that earlier ones span refine little,
    /// and are left out once there are enough. The choice is invariant under equivalence.
    #[inline(always)]
    pub fn add_words<S: Simd>(&mut self, s: S, words: &[W]) {
        let takes_all = self.has_few_words();
        self.points.refiner.work += costs::orthogonal::choice(W::Q, words.len());
        self.rests.clear();
        self.rests.extend_from_slice(words);
        self.rests.resize(words.len().next_multiple_of(8), W::default());
        for &(lead, j) in &self.basis {
            clear(&mut self.rests, lead, j);
        }
        for (word, rest) in words.iter().zip(&self.rests) {
            if takes_all || rest.support() != 0 {
                self.points.refiner.add_word(s, word.support());
            }
        }
        for at in 0..words.len() {
            let rest = self.rests[at];
            if self.missing() == 0 {
                break;
            } else if rest.support() != 0 {
                let (lead, j) = (rest.times(rest.normaliser()), rest.support().trailing_zeros() as usize);
                self.basis.push((lead, j));
                clear(&mut self.rests[at / 8 * 8..], lead, j);
            }
        }
    }

    /// Finds the group. Returns maps that generate it together with the swaps within the runs, and with the
    /// automorphisms given to [`LightLabeller::know`].
    pub fn generators(&mut self) -> &[Map<W>] {
        let own = &mut self.points;
        own.refiner.refine(&mut own.partitions[0], |_| false);
        own.keeps_maps = true;
        own.maps.clear();
        self.tree.group(own);
        if W::Q > 2 {
            let leaf = self.tree.best();
            own.form(leaf);
            // Each direct summand has a scalar of its own.
            for &rows in &leaf.form.summands {
                let points = leaf.form.places_in(rows).map(|place| leaf.order[place].into());
                let columns = points.fold(0, |columns, j| columns | own.run(j));
                own.maps.push(Map::scaling(W::scalar(1).on(!columns).join(W::scalar(2).on(columns))));
            }
            if leaf.form.is_real {
                own.maps.push(own.map(leaf, leaf, true));
            }
        }
        &own.maps
    }

    /// Whether the point `own` lies in the canonical orbit among the `rivals`, an invariant set that holds it. The
    /// points `alike` are known to lie in its orbit. If so, and `with_group`, the order is found too.
    pub fn is_canonical_deletion(
        &mut self,
        own: usize,
        mut rivals: u32,
        alike: u32,
        with_group: bool,
    ) -> bool {
        let (points, mut is_beaten) = (&mut self.points, false);
        // The first cell wins, and refining keeps the order of the cells.
        let mut sift = |ranks: &partition::Bytes| {
            for j in ones(rivals & !alike) {
                is_beaten |= ranks[j] < ranks[own];
                rivals ^= u32::from(ranks[j] > ranks[own]) << j;
            }
            is_beaten || rivals & !alike == 0 && !with_group
        };
        points.refiner.refine(&mut points.partitions[0], &mut sift);
        if sift(&points.partitions[0]) {
            return !is_beaten;
        }
        points.keeps_maps = false;
        if rivals & !alike == 0 {
            self.tree.group(points);
            return true;
        }
        let others = ones(rivals & !(1 << own));
        self.tree.is_canonical_deletion(
            points,
            std::iter::once(own).chain(others).map(|j| j as u32),
            with_group,
        )
    }

    /// The order of the group that was found, with scalars and the swaps within the runs.
    pub fn order(&mut self) -> u128 {
        let swaps = ones(self.points.starts).flat_map(|j| 2..=u32::from(self.points.multiplicities[j]));
        let order = self.tree.indices().iter().copied().chain(swaps).map(u128::from).product();
        if W::Q == 2 {
            return order;
        }
        let leaf = self.tree.best();
        self.points.form(leaf);
        (order * (W::Q as u128 - 1).pow(leaf.form.summands.len() as u32)) << u8::from(leaf.form.is_real)
    }

    /// The group of a code whose runs are single columns.
    pub fn group(&mut self, field: Field) -> Group {
        let n = self.points.n;
        let generators = self.generators().iter().map(|map| map.isometry(field, n)).collect();
        Group { order: self.order().into(), generators }
    }

    /// A canonical form of a `code` over GF(3) or GF(4), once it is loaded with single columns as runs. It is not
    /// that of the [`Labeller`](crate::Labeller), and depends on how the words are chosen.
    pub fn canonical(&mut self, code: &Code) -> Canonical {
        let own = &mut self.points;
        own.refiner.refine(&mut own.partitions[0], |_| false);
        own.keeps_maps = false;
        self.tree.canonical(own);
        let leaf = self.tree.best();
        own.form(leaf);
        let (conjugates, scalars) = (leaf.form.is_conjugated, leaf.form.scalars);
        let scalars = if conjugates { scalars.conjugate() } else { scalars };
        let map = Map { conjugates, images: leaf.ranks, scalars }.isometry(code.field(), own.n);
        Canonical { code: map.apply(code).echelon(), map }
    }

    /// The work since the last call.
    #[inline(always)]
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.points.refiner.work)
    }
}
