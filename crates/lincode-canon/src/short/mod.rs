//! Labelling binary codes of at most 32 points, each the lane of a vector.

mod classes;
mod coordinates;
mod palette;
mod spectrum;

pub use classes::{Classes, bits};
pub use coordinates::{Coordinates, Fingerprints, Leaf, Memory};
use lincode_core::costs;
use lincode_core::dispatch;
use lincode_core::simd::{Isa, Lanes, Simd};
pub use palette::Palette;

use self::spectrum::Spectrum;
use crate::tree::Tree;
use crate::{Columns, Isometry};

/// The counterpart of [`PointLabeller`](crate::PointLabeller) for the columns that it [`fits`].
#[derive(Default)]
pub(crate) struct ShortLabeller {
    isa: Isa,
    n: usize,
    /// The columns of the smaller side, of which the first `dimension` are the unit vectors.
    columns: [u16; 32],
    dimension: usize,
    /// Which of the given columns each lane holds.
    origins: [u8; 32],
    /// For each lane, the number of lanes with a smaller colour.
    ranks: Lanes,
    classes: Classes,
    spectrum: Spectrum,
    tree: Tree<Leaf>,
    pub memory: Memory,
}

pub(crate) fn fits(columns: &Columns) -> bool {
    let (n, k) = (columns.count(), columns.dimension);
    columns.field.q() == 2 && (1..=32).contains(&n) && k.min(n - k) <= 15
}

impl ShortLabeller {
    #[inline(always)]
    fn load(&mut self, columns: &Columns) {
        let (n, k) = (columns.count(), columns.dimension);
        // The high half of an entry is what is left of a column, and the low half the basis columns taken off.
        let mut entries = [0u64; 32];
        for (j, entry) in entries[..n].iter_mut().enumerate() {
            *entry = columns.column(j).iter().fold(0, |bits, &bit| bits << 1 | u64::from(bit)) << 32;
        }
        let mut basis = 0u32;
        for j in 0..n {
            if entries[j] >> 32 != 0 {
                let (row, pivot) = (entries[j] | 1 << basis.count_ones(), entries[j].ilog2());
                entries.iter_mut().for_each(|entry| *entry ^= row & (*entry >> pivot & 1).wrapping_neg());
                basis |= 1 << j;
            }
        }
        let (others, on_dual) = (!basis & u32::MAX >> (32 - n), 2 * k > n);
        let (units, rest) = if on_dual { (others, basis) } else { (basis, others) };
        (self.n, self.dimension, self.columns) = (n, k.min(n - k), [0; 32]);
        for (lane, j) in bits(units).chain(bits(rest)).enumerate() {
            self.origins[lane] = j as u8;
            self.ranks.0[lane] =
                columns.colours.iter().filter(|&&colour| colour < columns.colours[j]).count() as u8;
            self.columns[lane] = match lane.checked_sub(self.dimension) {
                None => 1 << lane,
                Some(i) if on_dual => {
                    bits(others).zip(0..).map(|(other, bit)| ((entries[other] >> i & 1) as u16) << bit).sum()
                }
                Some(_) => entries[j] as u16,
            };
        }
        self.classes.clear();
        if on_dual {
            let keys: [u32; 32] = std::array::from_fn(|lane| {
                u32::from(self.columns[lane]) << 8 | u32::from(self.ranks.0[lane])
            });
            self.classes.push_equal(&keys[..n], u32::MAX >> (32 - n));
        }
        self.spectrum.load(&self.columns[..n], &self.ranks, self.dimension);
        self.memory.work += costs::labeller::short_load(n, self.dimension);
    }

    #[inline(always)]
    fn coordinates<S: Simd>(
        &mut self,
        s: S,
    ) -> (Coordinates<'_, impl Fingerprints<Simd = S>>, &mut Tree<Leaf>) {
        let fingerprints = self.spectrum.over(s, &self.columns);
        let shape = (self.n, self.dimension);
        (
            Coordinates::new(
                fingerprints,
                &self.columns,
                shape,
                &self.ranks,
                &self.classes,
                &mut self.memory,
            ),
            &mut self.tree,
        )
    }

    /// Finds the group, and with `canonical` also the canonical order. Returns factors of the group's order.
    pub fn search(&mut self, columns: &Columns, canonical: bool) -> impl Iterator<Item = usize> {
        dispatch!(self.isa, s => {
            self.load(columns);
            let (mut coordinates, tree) = self.coordinates(s);
            coordinates.colour_root();
            if canonical { tree.canonical(&mut coordinates) } else { tree.group(&mut coordinates) }
        });
        let swaps = self.classes.iter().flat_map(|class| 2..=class.count_ones());
        swaps.chain(self.tree.indices().iter().copied()).map(|index| index as usize)
    }

    /// Whether `own` lies in the canonical orbit among the points of its colour.
    pub fn is_canonical_deletion(&mut self, columns: &Columns, own: usize) -> bool {
        dispatch!(self.isa, s => {
            self.load(columns);
            let own = self.origins.iter().position(|&j| usize::from(j) == own).expect("every column has a lane");
            let rivals = s.equal_mask(s.load(&self.ranks.0), s.splat(self.ranks.0[own]));
            let (mut coordinates, tree) = self.coordinates(s);
            coordinates.is_canonical_deletion(own, rivals, tree, false)
        })
    }

    fn isometry(&self, columns: &Columns, image: impl Fn(usize) -> usize) -> Isometry {
        let mut map = Isometry::identity(columns.field, self.n);
        (0..self.n).for_each(|lane| map.permutation[usize::from(self.origins[lane])] = image(lane));
        map
    }

    pub fn labelling(&mut self, columns: &Columns) -> Isometry {
        let positions = self.tree.best().positions();
        self.isometry(columns, |lane| positions[lane].into())
    }

    pub fn generators(&self, columns: &Columns) -> Vec<Isometry> {
        let origin = |lane: usize| usize::from(self.origins[lane]);
        let found =
            self.tree.generators().map(|images| self.isometry(columns, |lane| origin(images[lane] as usize)));
        let swaps = self.classes.iter().flat_map(|&class| bits(class).zip(bits(class).skip(1)));
        let swap = |(a, b)| {
            self.isometry(columns, |lane| origin(if lane == a || lane == b { lane ^ a ^ b } else { lane }))
        };
        found.chain(swaps.map(swap)).collect()
    }
}
