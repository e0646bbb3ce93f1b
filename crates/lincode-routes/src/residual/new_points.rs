//! The new points, as far as their first coordinates are known.

use lincode_core::Field;

/// The new points that agree so far.
#[derive(Clone, Copy)]
pub struct Cell {
    /// Their coordinates as the digits of a number, the first one highest.
    pub point: u32,
    pub size: u16,
}

/// The new points as a multiset in an affine space, and its stabiliser among the maps x -> ax + b. Those maps are the
/// changes of the child's basis that move no column of the parent.
#[derive(Clone, Default)]
pub struct NewPoints {
    /// Ascending.
    pub cells: Vec<Cell>,
    /// The factor a of each map.
    factors: Vec<u8>,
    /// For each map, where it takes each cell.
    images: Vec<u16>,
    /// Scratch: the cell of each entry of a split.
    numbers: Vec<u16>,
}

impl NewPoints {
    /// The `w` new points before any coordinate is chosen.
    pub fn root(field: Field, w: usize) -> Self {
        let (cells, images) = (vec![Cell { point: 0, size: w as u16 }], vec![0; field.q() - 1]);
        NewPoints { cells, factors: field.units().collect(), images, numbers: Vec::new() }
    }

    pub fn stabiliser(&self) -> usize {
        self.factors.len()
    }

    /// Gives the points one more coordinate: `split` says for each cell how many get each element. Returns false
    /// unless the split is the greatest of its orbit. A multiset that is the greatest of its orbit has that property at
    /// each level, so none is lost.
    #[inline]
    pub fn refine(&self, field: Field, split: &[u16], next: &mut NewPoints) -> bool {
        let (q, NewPoints { cells, factors, images, numbers }) = (field.q(), next);
        cells.clear();
        factors.clear();
        images.clear();
        for (&factor, moved) in self.factors.iter().zip(self.images.chunks_exact(self.cells.len())) {
            let products = &field.products(factor)[..q];
            'shifts: for shift in field.elements() {
                let sums = field.sums(shift);
                let image =
                    |cell: u16, product: u8| usize::from(cell) * q + usize::from(sums[usize::from(product)]);
                for (own, &cell) in split.chunks_exact(q).zip(moved) {
                    for (&own, &product) in own.iter().zip(products) {
                        match split[image(cell, product)] {
                            other if other > own => return false,
                            other if other < own => continue 'shifts,
                            _ => {}
                        }
                    }
                }
                factors.push(factor);
                for (own, &cell) in split.chunks_exact(q).zip(moved) {
                    let used = own.iter().zip(products).filter(|(own, _)| **own > 0);
                    images.extend(used.map(|(_, &product)| image(cell, product) as u16));
                }
            }
        }
        numbers.clear();
        for (own, cell) in split.chunks_exact(q).zip(&self.cells) {
            for (element, &size) in (0..).zip(own) {
                numbers.push(cells.len() as u16);
                cells.extend((size > 0).then_some(Cell { point: cell.point * q as u32 + element, size }));
            }
        }
        images.iter_mut().for_each(|image| *image = numbers[usize::from(*image)]);
        true
    }
}
