//! Narrowing a search for a few cells by what can be proved about their codes.
//!
//! Proofs cost time too, so each stronger kind is tried only if the search still looks long. All costs
//! are counted, so every process arrives at the same targets.

use std::ops::ControlFlow;
use std::sync::Arc;

use lincode_bounds::{Effort, facts_with};
use lincode_core::costs::sharpening;
use lincode_core::{Problem, Result, Systematic, Watch};
use lincode_tree::{Family, Part};

use super::binary::Scope;
use super::engine::{self, Lengthening};
use super::targets::Targets;
use crate::driver::Driver;
use crate::estimate::{Estimate, estimate};
use crate::lemmas::{self, Round};
use crate::visitor::Visitor;

/// The [targets](engine::targets) of `problem`, narrowed with at `most` this effort.
pub fn sharpened(problem: &Problem, rule: u32, most: Option<Effort>) -> Result<Arc<Targets>> {
    let targets = engine::targets(problem, rule)?;
    let Some(most) = most else { return Ok(Arc::new(targets)) };
    let question = lemmas::question(problem, most);
    if let Some(rounds) = lemmas::recall(&question) {
        return Ok(Arc::new(rounds.iter().fold(targets, |targets, round| targets.knowing(round))));
    }
    let (targets, rounds) = sharpen(targets, most);
    lemmas::keep(question, rounds);
    Ok(targets)
}

/// The narrower targets, and what each round has proved.
fn sharpen(targets: Targets, most: Effort) -> (Arc<Targets>, Vec<Round>) {
    let (mut targets, mut rounds) = (Arc::new(targets), Vec::new());
    for (effort, (worth, width)) in
        [Effort::Low, Effort::Medium, Effort::High].into_iter().zip(sharpening::EFFORTS)
    {
        let cells: Vec<_> = targets.wanted_cells().take(sharpening::FEW_CELLS + 1).collect();
        // Where the binary engine's first version applies, codes abound, and bounds say little.
        let binary = Scope::new(&targets.problem, 1);
        let abundant = cells.iter().any(|&(n, k)| binary.covers(n - 1, k - 1));
        if effort > most || abundant || !(1..=sharpening::FEW_CELLS).contains(&cells.len()) {
            break;
        }
        let worth = worth * cells.len() as u64;
        // The sample of a narrow tree is the whole search. So it is cut short, and only short searches for residual
        // codes follow it, until one of those proves too short.
        let first = if targets.rule == 1 {
            u64::MAX
        } else {
            (worth / sharpening::FIRST_FRACTION).max(sharpening::LEAST_SAMPLE)
        };
        // With two weights the proofs take less than the widest sample would.
        let is_cheap = targets.rule > 1 && effort == Effort::High && targets.hereditary.weights.len() <= 2;
        if !is_cheap && is_short(&targets, worth, width, first) {
            break;
        }
        let mut referee = Referee::new(&targets, effort, first);
        let mut narrow = |targets: &Targets, referee: &mut Referee| {
            rounds.push(referee.round(targets, effort));
            Arc::new(targets.knowing(&rounds[rounds.len() - 1]))
        };
        targets = narrow(&targets, &mut referee);
        if referee.was_hasty && !is_short(&targets, worth, width, worth / sharpening::SECOND_FRACTION) {
            targets = narrow(&targets, &mut Referee::new(&targets, effort, u64::MAX));
        }
    }
    (targets, rounds)
}

fn driver(targets: Arc<Targets>) -> Driver {
    Driver::plain(Box::new(Lengthening::new(targets, None)))
}

/// Whether a sample of this `width`, within the `budget`, shows the search to take less than `work`.
fn is_short(targets: &Arc<Targets>, work: u64, width: usize, budget: u64) -> bool {
    match estimate(&mut driver(targets.clone()), width, work as f64, budget) {
        Estimate::About(..) => true,
        // With no budget, only an interruption leaves a sample unfinished.
        Estimate::Unfinished => budget == u64::MAX || Watch::check_current().is_err(),
        Estimate::Excessive => false,
    }
}

/// Decides by search whether residual codes exist.
struct Referee {
    rule: u32,
    /// The work that is left for all searches, and the most for one.
    allowance: u64,
    longest: u64,
    /// Whether a search has been ended for being longer than that.
    was_hasty: bool,
}

impl Referee {
    fn new(targets: &Targets, effort: Effort, longest: u64) -> Self {
        let allowance = if effort == Effort::High { sharpening::REFEREE } else { 0 };
        Referee { rule: targets.rule, allowance, longest, was_hasty: false }
    }

    fn round(&mut self, targets: &Targets, effort: Effort) -> Round {
        let mut is_empty = |problem: &Problem| self.is_empty(problem);
        let known = |(n, k)| Some(((n, k), facts_with(&targets.problem, n, k, effort, &mut is_empty)?));
        targets.wanted_cells().filter_map(known).collect()
    }

    /// Whether a complete search, within the allowance, finds no code.
    fn is_empty(&mut self, problem: &Problem) -> bool {
        struct FirstCode;
        impl Visitor for FirstCode {
            fn family(&mut self, family: &Family) -> ControlFlow<()> {
                if family.wanted { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            }
        }
        let Some(left) = self.allowance.checked_sub(sharpening::RESIDUAL_PROBLEM) else { return false };
        let Ok(targets) = Targets::new(problem, self.rule) else { return false };
        let (mut driver, limit) = (driver(sharpen(targets, Effort::Medium).0), self.longest.min(left / 2));
        let flow = driver.grow(&Systematic::empty(problem.field()), Part::WHOLE, Some(limit), &mut FirstCode);
        self.allowance = left.saturating_sub(driver.work);
        self.was_hasty |= limit < left / 2 && driver.work >= limit;
        matches!(flow, Ok(ControlFlow::Continue(())))
    }
}
