//! The multiset at hand, with the path to it.

use super::space::{Point, Space};

/// It starts with the unit vectors, which are its first k points.
#[derive(Default)]
pub struct Multiset {
    /// The different points, in the order in which they came.
    pub points: Vec<Point>,
    pub multiplicities: Vec<u16>,
    /// The points of the columns after the unit vectors, and what holds after each.
    pub added: Vec<Point>,
    path: Vec<Column>,
    /// For each point of the space, one more than its index in `points`, or 0.
    places: Vec<u16>,
}

#[derive(Clone, Copy)]
struct Column {
    /// The union of the supports of the columns up to here, and the greatest multiplicity so far.
    covered: u32,
    most: u16,
}

impl Multiset {
    pub fn new(space: &Space) -> Self {
        let mut places = vec![0; space.size];
        space.units.iter().zip(1..).for_each(|(&unit, place)| places[unit as usize] = place);
        Multiset {
            points: space.units.clone(),
            multiplicities: vec![1; space.k],
            added: Vec::new(),
            path: Vec::new(),
            places,
        }
    }

    /// The number of columns after the unit vectors.
    #[inline(always)]
    pub fn depth(&self) -> usize {
        self.path.len()
    }

    #[inline(always)]
    pub fn index_of(&self, point: Point) -> Option<usize> {
        usize::from(self.places[point as usize]).checked_sub(1)
    }

    #[inline(always)]
    pub fn multiplicity(&self, point: Point) -> usize {
        self.index_of(point).map_or(0, |index| self.multiplicities[index].into())
    }

    #[inline(always)]
    pub fn greatest_multiplicity(&self) -> usize {
        self.path.last().map_or(1, |column| column.most.into())
    }

    /// The unit vectors in the support of some later column. Each of the other unit vectors is needed to span.
    #[inline(always)]
    pub fn covered(&self) -> u32 {
        self.path.last().map_or(0, |column| column.covered)
    }

    #[inline(always)]
    pub fn push(&mut self, space: &Space, point: Point) {
        let index = self.index_of(point).unwrap_or_else(|| {
            self.points.push(point);
            self.multiplicities.push(0);
            self.places[point as usize] = self.points.len() as u16;
            self.points.len() - 1
        });
        self.multiplicities[index] += 1;
        let most = self.multiplicities[index].max(self.greatest_multiplicity() as u16);
        self.added.push(point);
        self.path.push(Column { covered: self.covered() | space.support(point), most });
    }

    #[inline(always)]
    pub fn truncate(&mut self, depth: usize) {
        self.path.truncate(depth);
        for point in self.added.drain(depth..).rev() {
            let place = &mut self.places[point as usize];
            let multiplicity = &mut self.multiplicities[usize::from(*place) - 1];
            *multiplicity -= 1;
            if *multiplicity == 0 {
                debug_assert_eq!(self.points.last(), Some(&point));
                (*place, _, _) = (0, self.points.pop(), self.multiplicities.pop());
            }
        }
    }

    /// Whether the points, with `extra` if there is one, are no direct sum.
    pub fn is_connected(&self, space: &Space, extra: Option<Point>) -> bool {
        let supports =
            || self.points[space.k..].iter().copied().chain(extra).map(|point| space.support(point));
        let mut reached = 1u32;
        loop {
            let wider = supports()
                .fold(reached, |union, support| if union & support != 0 { union | support } else { union });
            if wider.count_ones() as usize == space.k || wider == reached {
                return wider.count_ones() as usize == space.k;
            }
            reached = wider;
        }
    }
}
