//! The lines through each point of PG(2,q), labelled as the points of a projective line.

use lincode_core::simd::Isa;
use lincode_core::{Field, dispatch, words};

use super::space::{Point, Space};

/// Up to this order of the field, the label for every pair of points is tabulated.
const MAX_TABULATED: usize = 64;

pub struct Plane {
    pub space: Space,
    /// By centre and then by point.
    labels: Vec<u8>,
}

impl Plane {
    pub fn new(field: Field) -> Self {
        let mut plane = Plane { space: Space::new(field, 3), labels: Vec::new() };
        let (size, mut values) =
            (plane.space.size, [(); 2].map(|()| vec![0; words::projective_room(field, 3)]));
        if field.q() > MAX_TABULATED {
            return plane;
        }
        let ratio =
            |at: usize| plane.label_of([(at / MAX_TABULATED) as u8, (at % MAX_TABULATED) as u8]) as u8;
        let ratios: [u8; MAX_TABULATED * MAX_TABULATED] = std::array::from_fn(ratio);
        plane.labels.reserve(size * size);
        for centre in 0..size as Point {
            for (form, values) in plane.forms(centre).iter().zip(&mut values) {
                dispatch!(Isa::default(), s => words::fill_projective(s, field, form, values));
            }
            let pairs = values[0][..size].iter().zip(&values[1]);
            plane
                .labels
                .extend(pairs.map(|(&a, &b)| {
                    ratios[(usize::from(a) * MAX_TABULATED + usize::from(b)) % ratios.len()]
                }));
        }
        plane
    }

    /// Two linear forms that vanish at `centre`. Where they can, they give the unit vectors the highest labels.
    fn forms(&self, centre: Point) -> [[u8; 3]; 2] {
        let (field, vector) = (self.space.field, self.space.coordinates(centre));
        let last = self.space.support(centre).ilog2() as usize;
        [(last + 1) % 3, (last + 2) % 3].map(|i| {
            let mut form = [0; 3];
            (form[i], form[last]) =
                if vector[i] == 0 { (1, 0) } else { (field.inv(vector[i]), field.neg(1)) };
            form
        })
    }

    fn label_of(&self, [a, b]: [u8; 2]) -> usize {
        let field = self.space.field;
        if b == 0 { field.q() } else { field.q() - 1 - usize::from(field.mul(a, field.inv(b))) }
    }

    /// The label of the line from `centre` to another `point`.
    #[inline(always)]
    pub fn label(&self, centre: Point, point: Point) -> usize {
        match self.labels.get(centre as usize * self.space.size + point as usize) {
            Some(&label) => label.into(),
            None => self.compute(centre, point),
        }
    }

    #[inline(never)]
    fn compute(&self, centre: Point, point: Point) -> usize {
        self.label_of(
            self.forms(centre).map(|form| self.space.field.dot(&form, self.space.coordinates(point))),
        )
    }
}
