//! A parent rule for children that have a new point, where only some of a child's points may be removed.
//!
//! Among those it takes the least multiplicity, then the greatest colour, then the canonical labelling. The colour of a
//! point is a hash of the weights of the words that are non-zero there.

use lincode_canon::{Columns, PointLabeller};
use lincode_core::{Code, Point, Problem, mix, steering, weights};
use num_bigint::BigUint;

use crate::meter::{Flow, Meter};
use crate::relatives::Relatives;
use crate::sums::{CellSums, Sum};
use crate::whole::listing_work;

pub struct MarkedJudge {
    field_automorphisms: usize,
    /// If set, a point may be removed only if that leaves a code that comes from a given one. Otherwise every point
    /// may.
    pub relatives: Option<Relatives>,
    labeller: PointLabeller,
    columns: Columns,
}

impl Clone for MarkedJudge {
    fn clone(&self) -> Self {
        let (labeller, columns) = Default::default();
        MarkedJudge {
            field_automorphisms: self.field_automorphisms,
            relatives: self.relatives.clone(),
            labeller,
            columns,
        }
    }
}

impl MarkedJudge {
    pub fn new(problem: &Problem, relatives: Option<Relatives>) -> Self {
        let (field_automorphisms, (labeller, columns)) =
            (problem.equivalence().twists(problem.field()), Default::default());
        MarkedJudge { field_automorphisms, relatives, labeller, columns }
    }

    /// Whether to keep `child`, whose column `new` spans the new point, and which stands for its orbit under the
    /// parent's group. Its terms of the certificate are added to `cell_sums`.
    pub fn accepts(
        &mut self,
        child: &Code,
        new: usize,
        cell_sums: Option<&mut CellSums>,
        meter: &mut Meter,
    ) -> Flow<bool> {
        let points = child.points();
        let own = points.iter().position(|point| point.columns.contains(&new)).expect("no column is zero");
        meter.spend(2 * listing_work(child))?;
        let colours = colours(child)?;
        let key = |at: usize| (std::cmp::Reverse(points[at].columns.len()), colours[points[at].columns[0]]);
        let (mut leads, mut tied) = (true, vec![own]);
        for rival in (0..points.len()).filter(|&rival| key(rival) > key(own)) {
            leads = leads && !self.competes(child, &points[rival], meter)?;
        }
        for rival in (0..points.len()).filter(|&rival| leads && rival != own && key(rival) == key(own)) {
            if self.competes(child, &points[rival], meter)? {
                tied.push(rival);
            }
        }
        if leads && tied.len() > 1 {
            self.load(child, &points, &tied);
            leads = self.labeller.is_canonical_deletion(&self.columns, self.field_automorphisms, own)?;
        }
        if let Some(cell_sums) = cell_sums {
            cell_sums.add(Sum::Parents, 1, self.stabiliser(child, &points, &[own])?);
            if leads {
                let ways = points.iter().map(|point| self.competes(child, point, meter).map(u64::from));
                cell_sums.add(Sum::Children, ways.sum::<Flow<u64>>()?, self.stabiliser(child, &points, &[])?);
            }
        }
        meter.spend(self.labeller.take_work())?;
        Ok(leads)
    }

    fn competes(&mut self, child: &Code, point: &Point, meter: &mut Meter) -> Flow<bool> {
        let Some(relatives) = &mut self.relatives else { return Ok(true) };
        let competes = relatives.has_without(child, point)?;
        meter.spend(relatives.take_work())?;
        Ok(competes)
    }

    fn load(&mut self, child: &Code, points: &[Point], marked: &[usize]) {
        self.columns.reset(child.field(), child.k());
        for (at, point) in points.iter().enumerate() {
            let colour = (point.columns.len() as u64) << 1 | u64::from(marked.contains(&at));
            self.columns.push(point.vector.iter().copied(), colour);
        }
    }

    fn stabiliser(&mut self, child: &Code, points: &[Point], marked: &[usize]) -> Flow<BigUint> {
        self.load(child, points, marked);
        self.labeller.find_group(&self.columns, self.field_automorphisms)?;
        Ok(self.labeller.order())
    }
}

/// The colour of each column, from the words of the code or of its dual, whichever are fewer.
fn colours(code: &Code) -> lincode_core::Result<Vec<u64>> {
    weights::check_size(code.field(), code.n(), code.k())?;
    let (dual, mut colours) = ((2 * code.k() > code.n()).then(|| code.dual()), vec![0u64; code.n()]);
    weights::for_each_word(dual.as_ref().unwrap_or(code), |word| {
        let hash = mix(word.iter().filter(|&&a| a != 0).count() as u64);
        colours
            .iter_mut()
            .zip(word)
            .for_each(|(sum, &a)| *sum = sum.wrapping_add(if a == 0 { 0 } else { hash }));
    });
    Ok(colours.into_iter().map(steering::cut).collect())
}
