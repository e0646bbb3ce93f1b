//! Sparing most steps the choice of a solver, as parents of one length and dimension are much alike.
//!
//! A choice that comes out as the last one did stands for the next such steps, until they have taken some multiple of
//! its own work. That multiple doubles each time. Backtracking and the lattice find the same children, so what
//! went before a step bears only on its work.

use std::mem::discriminant;

use lincode_core::costs::general;
use lincode_core::simd::Simd;
use lincode_lattice::Experience;
use rustc_hash::FxHashMap;

use super::backtrack::Backtrack;
use super::choice::{Choice, Costs};
use super::lattice::{self, Estimated};
use super::sieve::Context;
use lincode_search::meter::Flow;

/// The outcome of a choice. The `rival` is what the other way was thought to take, or more. A step that is not well
/// below that needs a choice of its own.
#[derive(Clone, Copy)]
pub enum Verdict {
    Backtracking {
        looks_ahead: bool,
        rival: f64,
    },
    /// With no rival, its lead was too small for a habit.
    Lattice {
        rival: Option<f64>,
    },
}

/// What is known of one kind of step.
#[derive(Default)]
pub struct Habit {
    verdict: Option<Verdict>,
    multiple: f64,
    /// The work that may still be done before the next choice.
    credit: f64,
    pub experience: Experience,
}

/// By the length and the dimension of a parent, and the multiplicity of the new point.
#[derive(Default)]
pub struct Habits(FxHashMap<(usize, usize, usize), Habit>);

impl Habits {
    pub fn of(&mut self, context: &Context) -> &mut Habit {
        let parent = &context.sieve.parent;
        self.0.entry((parent.n, parent.k, context.demand.r)).or_default()
    }
}

impl Habit {
    /// The choice by the verdict that stands, if that suits the step. Otherwise it may leave the `lattice` set up.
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
                let mut longest = rival.min(general::LONGEST_BY_HABIT);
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
                if cost * general::HABIT_LEAD < rival {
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

    /// A choice that took this much `work` has come to this `verdict`.
    pub fn learn(&mut self, verdict: Verdict, work: f64) {
        let is_alike = self.verdict.is_some_and(|last| discriminant(&last) == discriminant(&verdict));
        let raised = (2.0 * self.multiple).clamp(*general::HABIT.start(), *general::HABIT.end());
        self.multiple = if is_alike { raised } else { 0.0 };
        (self.verdict, self.credit) = (Some(verdict), self.multiple * work);
    }
}
