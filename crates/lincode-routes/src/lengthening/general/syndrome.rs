//! The syndrome solver: children from the cosets that a table shows to be far from the parent.

use lincode_core::costs::general;
use lincode_core::dispatch;
use lincode_core::simd::Simd;
use lincode_search::meter::{Flow, Meter};
use lincode_search::resume::MAX_SPANS;

use super::checks::Checks;
use super::cosets::{self, FarCosets};
use super::judge::context::Context;
use super::parent;
use super::portion::Portion;
use super::solver_span::{SYNDROME, SolverSpan};
use super::step_solver::{StepSolver, Turn};

#[derive(Default)]
pub struct Syndromes {
    cosets: FarCosets,
    children: ChildrenOfCosets,
}

impl Syndromes {
    fn solve(&mut self, context: &mut Context, span: Option<SolverSpan>) -> Flow<bool> {
        self.cosets.find(
            context.isa,
            context.code,
            &context.judge.hereditary,
            context.demand,
            context.meter,
        )?;
        // Where no coset is far enough, the parent need not even be loaded.
        if !self.cosets.far.is_empty() && context.begin()? {
            dispatch!(context.isa, s => self.children.offer(s, &self.cosets.far, span, context))?;
        }
        Ok(true)
    }
}

impl StepSolver for Syndromes {
    fn begin(&mut self, context: &mut Context, _: f64) -> Flow<Option<f64>> {
        let (code, hereditary) = (context.code, &context.judge.hereditary);
        // The table knows the minimum distance and binary parity, but no other divisibility.
        let is_informed =
            hereditary.repetition == 1 && hereditary.modulus <= if code.field().q() == 2 { 2 } else { 1 };
        if parent::is_on_dual(code) {
            return self.solve(context, None).map(|_| None);
        }
        let cost = is_informed.then(|| cosets::cost(code, hereditary, context.demand.r)).flatten();
        // It drops some barren children that the other solvers keep. So that a piece of a run comes out alike when it is
        // done again, whether it is chosen must depend on this step alone.
        context.kind = context.kind.filter(|_| cost.is_none());
        Ok(Some(cost.unwrap_or(f64::INFINITY)))
    }

    fn use_of_group(&self, _: &Context) -> f64 {
        0.0
    }

    fn takes_turns(&self) -> bool {
        false
    }

    fn search(&mut self, context: &mut Context, _: Turn) -> Flow<bool> {
        self.solve(context, None)
    }

    fn solve_alone(&mut self, context: &mut Context, span: Option<SolverSpan>) -> Flow<bool> {
        let applies = cosets::cost(context.code, &context.judge.hereditary, context.demand.r).is_some();
        Ok(applies && self.solve(context, span)?)
    }
}

#[derive(Default)]
struct ChildrenOfCosets {
    checks: Checks,
    /// For each digit of a coset's index: its column among the checks, and the factor on it there.
    digits: Vec<(usize, u8)>,
    syndrome: Vec<u8>,
    multiple: Vec<u8>,
    portions: Vec<Portion>,
}

impl ChildrenOfCosets {
    /// Offers the normal, reduced children among the multiples of the ascending `cosets`, as far as those lie in
    /// `solver_span`. On request it pauses, and leaves the later cosets.
    #[inline(always)]
    fn offer<S: Simd>(
        &mut self,
        s: S,
        cosets: &[u32],
        solver_span: Option<SolverSpan>,
        context: &mut Context,
    ) -> Flow {
        debug_assert!(cosets.is_sorted());
        let (start, earliest) = (context.meter.work, context.meter.resume.earliest_pause(context.meter.work));
        let before = |end: &[u32]| cosets.partition_point(|&coset| [coset][..] < *end);
        let cosets = solver_span.as_ref().map_or(cosets, |SolverSpan { span, .. }| {
            cosets
                .get(before(&span.from)..span.to.as_deref().map_or(cosets.len(), before))
                .unwrap_or_default()
        });
        let parent = &context.judge.parent;
        let (f, q, redundancy, simple) =
            (parent.field, parent.field.q() as u32, parent.n - parent.k, parent.point_count() == parent.n);
        self.checks.load(parent);
        self.digits.resize(redundancy, (0, 0));
        for (position, &(column, scalar)) in
            parent.columns.iter().enumerate().filter(|(_, (column, _))| *column >= parent.k)
        {
            self.digits[column - parent.k] = (position, f.inv(scalar));
        }
        for (done, &coset) in cosets.iter().enumerate() {
            let Meter { resume, work, .. } = context.meter;
            if resume.is_pausing && *work >= earliest && !resume.is_within_branch {
                // Each piece makes the table again, and should take far longer than that.
                let worthwhile =
                    (4.0 * done as f64 * (earliest - start) as f64 / (*work - start) as f64) as usize;
                let marks = cosets[done..].iter().step_by(worthwhile.max(1 + cosets.len() / MAX_SPANS));
                SolverSpan::whole(vec![context.demand.r as u32, SYNDROME])
                    .leave(resume, marks.map(|&coset| vec![coset]));
                break;
            }
            self.syndrome.clear();
            self.syndrome.resize(redundancy, 0);
            let mut rest = coset;
            for &(position, factor) in &self.digits {
                let digit;
                (digit, rest) =
                    if f.p() == 2 { (rest & (q - 1), rest >> f.degree()) } else { (rest % q, rest / q) };
                f.add_multiple(&mut self.syndrome, f.mul(factor, digit as u8), self.checks.column(position));
            }
            // Without repeated columns, the reduced multiple is the one that starts with 1.
            let lead = self.syndrome.iter().rfind(|&&digit| digit != 0).map_or(1, |&digit| f.inv(digit));
            for scalar in if simple || coset == 0 { lead..=lead } else { 1..=q as u8 - 1 } {
                self.multiple.clear();
                self.multiple.extend(self.syndrome.iter().map(|&digit| f.mul(scalar, digit)));
                context.meter.spend(general::coset_to_child(context.demand.n))?;
                if self.checks.portions(&self.multiple, &mut self.portions)
                    && context.is_candidate(&self.portions)
                {
                    context.judge.zeros.changed_at(0);
                    context.offer(s, &self.portions)?;
                }
            }
        }
        Ok(())
    }
}
