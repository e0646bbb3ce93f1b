//! Narrowing a search for a few cells by what can be proved about their codes.
//!
//! Proofs cost time too, so each stronger kind is tried only if the search still looks long. All costs
//! are counted, so every process arrives at the same targets.

use std::ops::ControlFlow;
use std::sync::Arc;

use lincode_bounds::{Effort, facts_with};
use lincode_core::costs::sharpening;
use lincode_core::simd::Isa;
use lincode_core::{Problem, Result, Systematic};
use lincode_tree::{Family, Part};

use super::binary::Scope;
use super::engine::Lengthening;
use super::general;
use super::targets::Targets;
use crate::driver::Driver;
use crate::estimate::{Estimate, estimate};
use crate::lemmas::{self, Round};
use crate::visitor::Visitor;

/// The targets of `problem` under this version of the parent rule, narrowed with at `most` this effort.
/// Fails if it is past a limit, or has a condition that lengthening cannot honour.
pub fn sharpened(problem: &Problem, rule: u32, most: Option<Effort>) -> Result<Arc<Targets>> {
    Isa::chosen()?;
    general::check(problem)?;
    let targets = Targets::new(problem, rule)?;
    let Some(most) = most else { return Ok(Arc::new(targets)) };
    let question = format!("{problem:?}, {most:?}");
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
        if abundant
            || !(1..=sharpening::FEW_CELLS).contains(&cells.len())
            || !takes_more_than(&targets, worth * cells.len() as u64, width)
        {
            break;
        }
        let mut allowance = if effort == Effort::High { sharpening::REFEREE } else { 0 };
        let mut referee = |problem: &Problem| is_empty(problem, targets.rule, &mut allowance);
        let known = |(n, k)| Some(((n, k), facts_with(&targets.problem, n, k, effort, &mut referee)?));
        let round: Round = cells.into_iter().filter_map(known).collect();
        targets = Arc::new(targets.knowing(&round));
        rounds.push(round);
        if effort == most {
            break;
        }
    }
    (targets, rounds)
}

fn driver(targets: Arc<Targets>) -> Driver {
    Driver::plain(Box::new(Lengthening::new(targets, None)))
}

/// Whether the search looks as if it took more than `work`.
fn takes_more_than(targets: &Arc<Targets>, work: u64, width: usize) -> bool {
    estimate(&mut driver(targets.clone()), width, work as f64, u64::MAX) == Estimate::Excessive
}

/// Whether a complete search, within the allowance, finds no code.
fn is_empty(problem: &Problem, rule: u32, allowance: &mut u64) -> bool {
    struct FirstCode;
    impl Visitor for FirstCode {
        fn family(&mut self, family: &Family) -> ControlFlow<()> {
            if family.wanted { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        }
    }
    let Some(left) = allowance.checked_sub(sharpening::RESIDUAL_PROBLEM) else { return false };
    let Ok(targets) = Targets::new(problem, rule) else { return false };
    let mut driver = driver(sharpen(targets, Effort::Medium).0);
    let flow = driver.grow(&Systematic::empty(problem.field()), Part::WHOLE, Some(left / 2), &mut FirstCode);
    *allowance = left.saturating_sub(driver.work);
    matches!(flow, Ok(ControlFlow::Continue(())))
}
