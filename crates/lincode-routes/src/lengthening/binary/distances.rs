//! The minimum weight of every coset, 32 to a vector.
//!
//! In an even code an index stands for two cosets, and only the one of odd weight can lengthen the code. Their minimum
//! weights differ by 1, and the table has the lesser.

use lincode_core::simd::{Lanes, Simd};

use super::shape::Shape;
use super::shift::{ONES, Shift};
use lincode_search::path::Builder;

pub struct Distances<S> {
    pub s: S,
    pub shape: Shape,
    pub redundancy: usize,
}

/// One block of the `table` with the column that `shift` adds.
#[inline(always)]
pub fn extended<S: Simd>(s: S, table: &[Lanes], shift: Shift<S>, block: usize) -> S::Vector {
    s.min(s.load(&table[block].0), s.add(shift.apply(&table[shift.source(block)]), s.splat(1)))
}

impl<S: Simd> Builder for Distances<S> {
    type Table = Vec<Lanes>;
    type Entry = u32;

    #[inline(always)]
    fn start(&mut self, table: &mut Vec<Lanes>) {
        let s = self.s;
        table.resize(self.shape.blocks(self.redundancy), Lanes::default());
        for (block, lanes) in table.iter_mut().enumerate() {
            lanes.0 = s.store(s.add(s.load(&ONES), s.splat(block.count_ones() as u8)));
        }
    }

    #[inline(always)]
    fn extend(&mut self, table: &mut Vec<Lanes>, source: &Vec<Lanes>, column: &[u32]) {
        let shift = Shift::new(self.s, self.shape.index(column[0] as usize));
        table.resize(source.len(), Lanes::default());
        for (block, lanes) in table.iter_mut().enumerate() {
            lanes.0 = self.s.store(extended(self.s, source, shift, block));
        }
    }
}
