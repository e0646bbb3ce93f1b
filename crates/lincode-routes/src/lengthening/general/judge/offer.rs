//! The tests that an offered child or prefix must pass.

use lincode_core::costs::general;
use lincode_core::simd::Simd;
use lincode_search::judge::{self, Contender};
use lincode_search::meter::Flow;
use lincode_search::sums::Sum;
use lincode_search::whole::{admits, admits_ancestor};

use super::context::Context;
use super::{Child, Judge};
use crate::lengthening::general::portion::{self, Portion};
use crate::lengthening::general::zeros::{self};
use crate::lengthening::targets::ColumnConditions;

impl Context<'_, '_> {
    /// The order of the parent's group, rounded up to a power of two.
    pub fn parent_order(&mut self) -> Flow<f64> {
        let bits = self.judge.symmetry.order(&self.judge.parent)?.bits();
        self.meter.spend(self.judge.take_work())?;
        Ok((1u128 << bits.min(127)) as f64)
    }

    /// Whether a prefix may begin a child that is least in its orbit, and the work of finding out. None if the test is
    /// not worth making, given the `mean` and the `total` work spent below prefixes of this depth.
    pub fn prefix_may_be_least(
        &mut self,
        portions: &[Portion],
        depth: usize,
        mean: u64,
        total: u64,
    ) -> Flow<Option<(bool, u64)>> {
        let Judge { symmetry, parent, .. } = &mut *self.judge;
        let labels = symmetry.needs_labelling(depth);
        let price = symmetry.labelling_cost()
            * if parent.is_basis(depth) { general::subspace_price() } else { general::prefix_price() };
        if labels && total < price || symmetry.is_trivial(depth) {
            return Ok(None);
        }
        let least = symmetry
            .orbit(parent, portions, depth, 1 + (mean / general::work_per_image()) as usize)?
            .is_some();
        let work = general::prefix_check() + std::mem::take(&mut symmetry.work);
        self.meter.spend(work)?;
        Ok(Some((least, if labels { 0 } else { work })))
    }

    /// Whether the child is normal and reduced, and its multiplicities meet key 1 and the demand.
    #[inline(always)]
    pub fn is_candidate(&self, portions: &[Portion]) -> bool {
        let (parent, range) = (&self.judge.parent, self.demand.least..=self.demand.kept.max_multiplicity);
        let splits = || portions.chunk_by(|a, b| a.point() == b.point());
        let mass = |split: &[Portion]| split.iter().map(|portion| portion.count()).sum::<usize>();
        debug_assert!(portions.is_sorted() && splits().map(mass).eq(parent.multiplicities.iter().copied()));
        let is_normal = |split: &[Portion]| {
            !parent.is_basis(split[0].point()) || portion::least_shifts(parent.field, split) & 1 == 1
        };
        parent.is_reduced(portions)
            && portions.iter().all(|portion| range.contains(&portion.count()))
            && (portions.len() == parent.point_count() || splits().all(is_normal))
    }

    /// Judges a normal, reduced child whose multiplicities meet key 1 and the demand, and whose minimum distance
    /// suffices if the parent is on the dual.
    #[inline(never)]
    pub fn offer<S: Simd>(&mut self, s: S, portions: &[Portion]) -> Flow {
        debug_assert!(self.is_candidate(portions), "{portions:?}");
        let resume = &self.meter.resume;
        if (self.part.count == 1 || self.part.holds(portion::prefix_key(portions, self.part_depth)))
            && (!resume.is_within_branch || resume.span.holds(&portion::position(self.demand.r, portions)))
        {
            s.run(
                #[inline(always)]
                || self.keep_if_accepted(s, portions),
            )?;
        }
        self.meter.spend(general::offer() + self.judge.take_work())
    }

    #[inline(always)]
    fn keep_if_accepted<S: Simd>(&mut self, s: S, portions: &[Portion]) -> Flow {
        let squares = || portions.iter().map(|portion| portion.count().pow(2)).sum::<usize>() as i64;
        if self.demand.most_squares < i64::MAX && squares() > self.demand.most_squares {
            return Ok(());
        }
        let Some(dual_distance) = self.weigh(s, portions)? else { return Ok(()) };
        let (judge, demand) = (&mut *self.judge, self.demand);
        let most = portions.iter().map(|portion| portion.count()).fold(demand.r, usize::max);
        let meets = |spread: ColumnConditions| {
            most <= spread.max_multiplicity && dual_distance >= spread.dual_distance
        };
        if !meets(demand.kept) || judge.hereditary.self_orthogonal && !judge.is_orthogonal(portions) {
            return Ok(());
        }
        let Some(orbit) =
            judge.symmetry.orbit(&judge.parent, portions, judge.parent.point_count(), usize::MAX)?
        else {
            return Ok(());
        };
        // The parent is a subcode of the child, so a child that fails has no wanted descendant.
        let code = || judge.parent.child(portions, demand.r).to_code();
        if !admits_ancestor(&judge.problem, code, &mut self.meter.work)? {
            return Ok(());
        }
        let mut wanted = demand.wanted.is_some_and(meets);
        if wanted && judge.problem.spec().complete {
            wanted = admits(&judge.problem, &judge.parent.child(portions, demand.r).to_code(), self.meter)?;
            if !wanted && !demand.extendable {
                return Ok(());
            }
        }
        let cell_sums = self
            .certificate
            .as_mut()
            .filter(|_| wanted || judge.is_ruled)
            .map(|cell_sums| cell_sums.of(wanted));
        let mut child = Child { judge, portions, r: demand.r, orbit };
        if child.judge.is_ruled {
            if !judge::accepts(child, cell_sums)? {
                return Ok(());
            }
        } else if let Some(cell_sums) = cell_sums {
            let (size, order) = child.orbit_term()?;
            cell_sums.add(Sum::Parents, size, order);
        }
        let kept = &mut judge.kept[usize::from(wanted)];
        kept.count += 1;
        judge.parent.write_coset(portions, &mut kept.digits);
        self.meter.work += general::keep_child(demand.n);
        self.meter.hold(demand.n);
        Ok(())
    }

    /// The child's dual distance, as far as `demand` needs it; none if a weight is not allowed or the child loses by
    /// key 2. The rivals that tie are left in the judge's `rivals`.
    #[inline(always)]
    fn weigh<S: Simd>(&mut self, s: S, portions: &[Portion]) -> Flow<Option<usize>> {
        let (
            Judge {
                parent,
                hereditary,
                rivals,
                primal,
                dual,
                dual_loaded,
                zeros,
                window,
                symmetry,
                is_ruled,
                ..
            },
            demand,
        ) = (&mut *self.judge, self.demand);
        // Where the words are many, comparing the child with its images under the generators is the cheaper way to
        // reject it.
        if (parent.on_dual || parent.size() > general::many_words())
            && !symmetry.needs_labelling(parent.point_count())
            && symmetry.orbit(parent, portions, parent.point_count(), 1)?.is_none()
        {
            return Ok(None);
        }
        rivals.clear();
        rivals.extend(portions.iter().filter(|portion| *is_ruled && portion.count() == demand.r));
        if parent.on_dual && demand.r > 1 {
            // This occurs only without the parent rule. The new columns are equal, so the dual distance is 2.
            let fits = hereditary.is_plain(demand.n)
                || hereditary.admits(&parent.child(portions, demand.r).to_code().weight_enumerator()?);
            return Ok(fits.then_some(2));
        } else if parent.on_dual {
            if !std::mem::replace(dual_loaded, true) {
                dual.load(s, parent);
            }
            dual.set_child(s, parent, portions);
            let passes = dual.rank(parent, portions, hereditary.weights[0], rivals);
            return Ok(if passes { dual.inspect(parent, hereditary, demand) } else { None });
        }
        let zeros = zeros.of(s, parent, portions, &mut self.meter.work);
        let passes = zeros::within(s, zeros, window.low as u16, window.high as u16)
            && primal.rank(s, parent, &hereditary.weights, demand.n, zeros, rivals);
        Ok(if passes { primal.inspect(s, parent, hereditary, demand, zeros) } else { None })
    }
}
