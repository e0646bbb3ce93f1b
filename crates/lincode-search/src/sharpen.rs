//! Narrowing a search for a few cells by what can be proved about their codes.
//!
//! Proofs cost time too, so each stronger kind is tried only if the search still looks long. All costs
//! are counted, so every process arrives at the same targets.

use std::ops::ControlFlow;
use std::sync::Arc;

use lincode_bounds::{Effort, facts_with};
use lincode_core::simd::Isa;
use lincode_core::{Problem, Systematic, mix};

use crate::binary::Binary;
use crate::targets::Targets;
use crate::{Family, Options, Part, Search, Visitor};

/// With more wanted cells than this, what holds in all of them is too weak to help.
const FEW_CELLS: usize = 8;

/// Each effort, the estimated work of a search that makes it worth spending on one cell, and how many
/// codes of each dimension that estimate follows.
const EFFORTS: [(Effort, u64, usize); 3] =
    [(Effort::Low, 3_000_000, 8), (Effort::Medium, 50_000_000, 32), (Effort::High, 2_000_000_000, 128)];

/// The work allowed for all searches for residual codes.
const REFEREE_WORK: u64 = 4_000_000_000;

pub fn sharpen(targets: Targets, most: Effort, isa: Isa) -> Arc<Targets> {
    let mut targets = Arc::new(targets);
    for (effort, worth, width) in EFFORTS {
        let cells: Vec<_> = targets.wanted_cells().take(FEW_CELLS + 1).collect();
        // Where the tables apply, codes abound, and bounds say little.
        let binary = Binary::new(&targets);
        let abundant = cells.iter().any(|&(n, k)| binary.covers(n - 1, k - 1));
        if abundant
            || !(1..=FEW_CELLS).contains(&cells.len())
            || !takes_more_than(&targets, worth * cells.len() as u64, width, isa)
        {
            break;
        }
        let mut allowance = if effort == Effort::High { REFEREE_WORK } else { 0 };
        let mut referee = |problem: &Problem| is_empty(problem, &mut allowance, isa);
        let known = |(n, k)| Some(((n, k), facts_with(&targets.problem, n, k, effort, &mut referee)?));
        targets = Arc::new(targets.knowing(&cells.into_iter().filter_map(known).collect::<Vec<_>>()));
        if effort == most {
            break;
        }
    }
    targets
}

/// Whether the search looks as if it took more than `work`, from following a sample of each family.
fn takes_more_than(targets: &Arc<Targets>, work: u64, width: usize, isa: Isa) -> bool {
    struct Sampler(Vec<Systematic>);
    impl Visitor for Sampler {
        fn family(&mut self, _: &Family) -> ControlFlow<()> {
            ControlFlow::Continue(())
        }

        fn descend(&mut self, code: &Systematic) -> bool {
            self.0.push(code.clone());
            false
        }
    }

    let mut search = Search::with(targets.clone(), Options::default(), isa);
    let mut level = Sampler(vec![Systematic::empty(targets.problem.field())]);
    let (mut weight, mut total) = (1.0, 0.0);
    while !level.0.is_empty() {
        let parents = std::mem::take(&mut level.0);
        let taken = parents.len().min(width);
        weight *= parents.len() as f64 / taken as f64;
        for i in 0..taken {
            let (before, stratum) =
                (search.work(), parents.len() * i / taken..parents.len() * (i + 1) / taken);
            search.set_work_limit(Some(((work as f64 - total) / weight) as u64));
            let parent = &parents[stratum.start + mix(before) as usize % stratum.len()];
            if !matches!(search.lengthen(parent, Part::WHOLE, &mut level), Ok(ControlFlow::Continue(()))) {
                return true;
            }
            total += weight * (search.work() - before) as f64;
        }
    }
    false
}

/// Whether a complete search, within the allowance, finds no code.
fn is_empty(problem: &Problem, allowance: &mut u64, isa: Isa) -> bool {
    struct FirstCode;
    impl Visitor for FirstCode {
        fn family(&mut self, family: &Family) -> ControlFlow<()> {
            if family.wanted { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        }
    }
    // Sharpening the smaller problem is charged at a flat rate.
    let Some(left) = allowance.checked_sub(REFEREE_WORK / 32) else { return false };
    let Ok(targets) = Targets::new(problem) else { return false };
    let mut search = Search::with(sharpen(targets, Effort::Medium, isa), Options::default(), isa);
    search.set_work_limit(Some(left / 2));
    let flow = search.lengthen(&Systematic::empty(problem.field()), Part::WHOLE, &mut FirstCode);
    *allowance = left.saturating_sub(search.work());
    matches!(flow, Ok(ControlFlow::Continue(())))
}
