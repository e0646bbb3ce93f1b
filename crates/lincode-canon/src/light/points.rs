//! The points of a code, as the search tree sees them.

use std::cmp::Ordering;

use lincode_core::planes::{LENGTH, Planes, ones, places};
use lincode_core::simd::Isa;
use lincode_core::{costs, dispatch};

use super::Map;
use super::form::Form;
use super::partition::{Bytes, Refiner};
use crate::tree::Structure;

#[derive(Default)]
pub struct Leaf<W> {
    /// The place of each point, and the point in each place.
    pub ranks: Bytes,
    pub order: Bytes,
    has_form: bool,
    pub form: Form<W>,
}

#[derive(Default)]
pub struct Points<W> {
    isa: Isa,
    pub n: usize,
    pub k: usize,
    pub may_conjugate: bool,
    pub columns: [W; LENGTH],
    /// The first column of each point.
    pub starts: u32,
    pub multiplicities: Bytes,
    pub refiner: Refiner,
    /// One for each depth.
    pub partitions: Vec<Bytes>,
    /// Sets of two, three or four points, which a regular group of automorphisms permutes.
    pub known: Vec<u32>,
    /// The automorphisms that the search has met, if they are kept.
    pub keeps_maps: bool,
    pub maps: Vec<Map<W>>,
}

impl<W: Planes> Points<W> {
    /// The columns of the point `j`.
    pub fn run(&self, j: usize) -> u32 {
        places(j, self.multiplicities[j].into())
    }

    pub fn form(&mut self, leaf: &mut Leaf<W>) {
        if !std::mem::replace(&mut leaf.has_form, true) {
            let count = self.starts.count_ones() as usize;
            leaf.form.columns = [W::default(); LENGTH];
            for (column, &j) in leaf.form.columns.iter_mut().zip(&leaf.order[..count]) {
                *column = self.columns[usize::from(j)];
            }
            self.refiner.work += costs::orthogonal::form(W::Q, self.k);
            dispatch!(self.isa, leaf.form.normalise(count, self.k, self.may_conjugate));
        }
    }

    /// The map between two leaves whose forms are equal, once it `conjugates`.
    pub fn map(&self, a: &Leaf<W>, b: &Leaf<W>, conjugates: bool) -> Map<W> {
        let mut map = Map { conjugates, ..Map::scaling(if W::Q == 2 { W::scalar(1) } else { W::default() }) };
        let scalars = if conjugates { a.form.scalars.conjugate() } else { a.form.scalars };
        let scalars = scalars.times(b.form.scalars.conjugate());
        for place in 0..self.starts.count_ones() as usize {
            let (from, to) = (usize::from(a.order[place]), usize::from(b.order[place]));
            if from != to {
                ones(self.run(from)).for_each(|j| map.images[j] = (j - from + to) as u8);
            }
            if W::Q > 2 {
                map.scalars = map.scalars.join(scalars.scalar_at(place).on(self.run(to)));
            }
        }
        map
    }
}

impl<W: Planes> Structure for Points<W> {
    type Leaf = Leaf<W>;

    fn points(&self) -> usize {
        self.n
    }

    fn known(&self, images: &mut Vec<u32>) {
        for &set in &self.known {
            let mut points = [0; 4];
            points.iter_mut().zip(ones(set)).for_each(|(point, j)| *point = j);
            let generators: &[&[usize]] = match set.count_ones() {
                2 => &[&[1, 0]],
                3 => &[&[1, 2, 0]],
                _ => &[&[1, 0, 3, 2], &[2, 3, 0, 1]],
            };
            for generator in generators {
                let start = images.len();
                images.extend(0..self.n as u32);
                points.iter().zip(*generator).for_each(|(j, &to)| images[start + j] = points[to] as u32);
            }
        }
    }

    fn individualise(&mut self, depth: usize, point: u32) -> u64 {
        self.partitions.truncate(depth + 1);
        let mut ranks = self.partitions[depth];
        let rank = ranks[point as usize];
        for (own, j) in ranks.iter_mut().zip(0..LENGTH as u8) {
            *own += u8::from((*own == rank) & (j != point as u8));
        }
        let trace = self.refiner.refine(&mut ranks, |_| false);
        self.partitions.push(ranks);
        trace
    }

    fn target_cell(&mut self, depth: usize, cell: &mut Vec<u32>) {
        cell.extend(ones(self.refiner.target_cell(&self.partitions[depth])).map(|j| j as u32));
    }

    fn leaf(&mut self, depth: usize, leaf: &mut Leaf<W>) {
        (leaf.ranks, leaf.has_form) = (self.partitions[depth], false);
        ones(self.starts).for_each(|j| leaf.order[usize::from(leaf.ranks[j])] = j as u8);
    }

    fn position(&self, leaf: &Leaf<W>, point: u32) -> usize {
        leaf.ranks[point as usize].into()
    }

    /// The first partition is by multiplicity, so a place has one multiplicity in all leaves.
    fn compare(&mut self, a: &mut Leaf<W>, b: &mut Leaf<W>, images: &mut Vec<u32>) -> Ordering {
        self.form(a);
        self.form(b);
        let (rank, start) = (a.form.columns.cmp(&b.form.columns), images.len());
        if rank.is_eq() {
            images.extend(0..self.n as u32);
            for (&from, &to) in a.order[..self.starts.count_ones() as usize].iter().zip(&b.order) {
                images[start + usize::from(from)] = to.into();
            }
            if self.keeps_maps {
                self.maps.push(self.map(a, b, a.form.is_conjugated != b.form.is_conjugated));
            }
        }
        rank
    }
}
