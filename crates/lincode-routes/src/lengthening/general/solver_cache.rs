//! Reusing the choice of a solver, as parents of one length and dimension are much alike.
//!
//! If a choice picks the same solver as the last one did, it is reused for the next such steps, until they have taken
//! some multiple of the work of choosing. That multiple doubles with each repetition, within `general::CACHE_LIFE`.
//! Backtracking and the lattice find the same children, so the cache changes only the work of a step.

use std::mem::discriminant;

use lincode_core::costs::general;
use lincode_core::simd::Simd;
use lincode_lattice::Experience;
use rustc_hash::FxHashMap;

use super::backtrack::Backtrack;
use super::choice::{Choice, Costs};
use super::judge::Context;
use super::lattice::{self, Estimated};
use lincode_search::meter::Flow;

/// The outcome of a choice. `rival` is an estimate for the solver that was not chosen. A later step that does not stay
/// below it needs a choice of its own.
#[derive(Clone, Copy)]
pub enum Verdict {
    Backtracking {
        looks_ahead: bool,
        rival: f64,
    },
    /// `rival` is none if the lattice's lead was too small for the choice to be reused.
    Lattice {
        rival: Option<f64>,
    },
}

/// The last choice for one kind of step.
#[derive(Default)]
pub struct CachedChoice {
    verdict: Option<Verdict>,
    multiple: f64,
    /// The work that may still be done before the next choice.
    credit: f64,
    pub experience: Experience,
}

/// The cached choices, by the length and the dimension of a parent and the multiplicity of the new point.
#[derive(Default)]
pub struct SolverCache(FxHashMap<(usize, usize, usize), CachedChoice>);

impl SolverCache {
    pub fn of(&mut self, context: &Context) -> &mut CachedChoice {
        let parent = &context.judge.parent;
        self.0.entry((parent.n, parent.k, context.demand.r)).or_default()
    }
}

impl CachedChoice {
    /// Applies the cached choice. None if it has expired or does not suit this step; the `lattice` may then have been
    /// set up, for the caller to reuse.
    #[inline(always)]
    pub fn follow<S: Simd>(
        &mut self,
        s: S,
        context: &mut Context,
        backtrack: &mut Backtrack,
        lattice: &mut Option<Estimated>,
        costs: Costs,
    ) -> Flow<Option<Choice>> {
        let start = context.meter.work;
        match self.verdict.filter(|_| self.credit > 0.0) {
            Some(Verdict::Backtracking { looks_ahead, rival }) => {
                let mut longest = rival.min(general::LONGEST_BY_CACHE);
                if looks_ahead {
                    backtrack.look_ahead(s, context);
                } else {
                    longest = longest.min(general::WORTH_PACKING * costs.probing);
                }
                if backtrack.try_for(s, context, longest)? {
                    self.credit -= (context.meter.work - start) as f64;
                    return Ok(Some(Choice::Done));
                }
                backtrack.packing.switch_off();
            }
            Some(Verdict::Lattice { rival: Some(rival) }) if lattice::setup_cost(context) < rival => {
                let (found, cost) = lattice::set_up(context, Some(&self.experience))?;
                if cost * general::CACHE_LEAD < rival {
                    self.credit -= cost + (context.meter.work - start) as f64;
                    return Ok(Some(Choice::Lattice {
                        lattice: found,
                        backtracking: rival.min(costs.crude),
                    }));
                }
                *lattice = Some((found, cost));
            }
            _ => {}
        }
        Ok(None)
    }

    /// Records the `verdict` of a new choice, which took this much `work`.
    pub fn learn(&mut self, verdict: Verdict, work: f64) {
        let is_alike = self.verdict.is_some_and(|last| discriminant(&last) == discriminant(&verdict));
        let raised = (2.0 * self.multiple).clamp(*general::CACHE_LIFE.start(), *general::CACHE_LIFE.end());
        self.multiple = if is_alike { raised } else { 0.0 };
        (self.verdict, self.credit) = (Some(verdict), self.multiple * work);
    }
}
