//! Syndromes in the parent's own order of points.

use super::parent::Parent;
use super::portion::Portion;

/// A parity-check matrix of the parent, with its columns listed point by point. The first column of
/// each basis point carries information. The others are checks, and a normal child's values in them
/// are its syndrome; the last of them is entry 0.
#[derive(Default)]
pub struct Checks {
    redundancy: usize,
    matrix: Vec<u8>,
    /// For each column, its point and the entry of the syndrome that it is, if any.
    places: Vec<(usize, Option<usize>)>,
}

impl Checks {
    pub fn load(&mut self, parent: &Parent) {
        self.redundancy = parent.n - parent.k;
        self.places.clear();
        let mut entries = (0..self.redundancy).rev();
        for (point, &multiplicity) in parent.multiplicities.iter().enumerate() {
            let place =
                |copy| (point, if copy == 0 && parent.is_basis(point) { None } else { entries.next() });
            self.places.extend((0..multiplicity).map(place));
        }
        self.matrix.clear();
        self.matrix.resize(parent.n * self.redundancy, 0);
        for (&(point, entry), column) in
            self.places.iter().zip(self.matrix.chunks_exact_mut(self.redundancy.max(1)))
        {
            match entry {
                Some(entry) => column[entry] = 1,
                None => {
                    for (other, entry) in
                        self.places.iter().filter_map(|&(other, entry)| Some((other, entry?)))
                    {
                        column[entry] = parent.field.neg(parent.points.column(other)[parent.stages[point]]);
                    }
                }
            }
        }
    }

    #[inline]
    pub fn column(&self, j: usize) -> &[u8] {
        &self.matrix[j * self.redundancy..][..self.redundancy]
    }

    #[inline]
    pub fn syndrome(&self, portions: &[Portion], syndrome: &mut Vec<u8>) {
        syndrome.resize(self.redundancy, 0);
        let mut places = self.places.iter();
        for portion in portions {
            places
                .by_ref()
                .take(portion.count())
                .filter_map(|place| place.1)
                .for_each(|entry| syndrome[entry] = portion.value());
        }
    }

    /// The inverse of [`Checks::syndrome`]. False if no child has this syndrome, because its values do not ascend
    /// within some point.
    #[inline(always)]
    pub fn portions(&self, syndrome: &[u8], portions: &mut Vec<Portion>) -> bool {
        portions.clear();
        for &(point, entry) in &self.places {
            let value = entry.map_or(0, |entry| syndrome[entry]);
            match portions.last_mut().filter(|last| last.point() == point) {
                Some(last) if last.value() > value => return false,
                Some(last) if last.value() == value => *last = Portion::new(point, value, last.count() + 1),
                _ => portions.push(Portion::new(point, value, 1)),
            }
        }
        true
    }
}
