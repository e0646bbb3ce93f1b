//! A parent rule for children that have a new point, where only some of a child's points may be removed.
//!
//! Among those it takes the least multiplicity, then the greatest colour, then the canonical labelling. The colour of a
//! point is a hash of the weights of the words that are non-zero there.

use std::cmp::Ordering;

use lincode_canon::{Columns, PointLabeller};
use lincode_core::{Code, Point, Problem, mix, steering, weights};
use num_bigint::BigUint;

use crate::judge::{self, Contender};
use crate::meter::{Flow, Meter};
use crate::relatives::Relatives;
use crate::sums::CellSums;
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
            (problem.equivalence().field_automorphisms(problem.field()), Default::default());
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
        let ranks = (0..points.len()).map(|at| key(at).cmp(&key(own))).collect();
        let is_canonical =
            judge::accepts(Child { judge: self, code: child, points, own, ranks, meter }, cell_sums)?;
        meter.spend(self.labeller.take_work())?;
        Ok(is_canonical)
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

struct Child<'a, 'visitor> {
    judge: &'a mut MarkedJudge,
    code: &'a Code,
    points: Vec<Point>,
    /// The index of the new point, and how each point compares with it by multiplicity and colour.
    own: usize,
    ranks: Vec<Ordering>,
    meter: &'a mut Meter<'visitor>,
}

impl Child<'_, '_> {
    fn competes(&mut self, at: usize) -> Flow<bool> {
        self.judge.competes(self.code, &self.points[at], self.meter)
    }
}

/// The identity counts every point that may be removed.
impl Contender for Child<'_, '_> {
    type Order = BigUint;

    fn rivals(&self) -> usize {
        self.points.len() - 1
    }

    fn orbit_term(&mut self) -> Flow<(u64, BigUint)> {
        Ok((1, self.judge.stabiliser(self.code, &self.points, &[self.own])?))
    }

    fn is_canonical_deletion(&mut self, _: bool) -> Flow<bool> {
        let (own, mut tied) = (self.own, vec![self.own]);
        for rank in [Ordering::Greater, Ordering::Equal] {
            for rival in (0..self.points.len()).filter(|&rival| rival != own) {
                if self.ranks[rival] == rank && self.competes(rival)? {
                    if rank.is_gt() {
                        return Ok(false);
                    }
                    tied.push(rival);
                }
            }
        }
        let judge = &mut *self.judge;
        judge.load(self.code, &self.points, &tied);
        Ok(tied.len() == 1
            || judge.labeller.is_canonical_deletion(&judge.columns, judge.field_automorphisms, own)?)
    }

    fn ties(&mut self) -> Flow<u64> {
        (0..self.points.len()).map(|at| self.competes(at).map(u64::from)).sum()
    }

    fn order(&mut self) -> Flow<BigUint> {
        self.judge.stabiliser(self.code, &self.points, &[])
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
