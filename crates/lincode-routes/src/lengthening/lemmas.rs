//! Narrowing a search for a few cells by what can be proved about their codes.
//!
//! The proofs come in up to four rounds, each stronger and costlier than the last: with low, medium and high effort, and
//! then with longer searches for residual codes. The race decides how many rounds a search is worth, and the plan stores
//! their results.

use std::ops::ControlFlow;
use std::sync::Arc;

use lincode_bounds::{Effort, Facts, Proofs};
use lincode_core::costs::sharpening;
use lincode_core::{Problem, Result, Systematic, Watch};
use lincode_search::driver::Driver;
use lincode_search::visitor::Visitor;
use lincode_tree::{CellFacts, Family, Part, RULE_VERSION, Round};
use num_integer::Integer;

use super::binary::Scope;
use super::engine::{self, Lengthening};
use super::estimate::{Estimate, estimate};
use super::targets::Targets;

/// The effort of each round.
const ROUNDS: [Effort; 4] = [Effort::Low, Effort::Medium, Effort::High, Effort::High];

/// The [targets](engine::targets) of `problem`, narrowed by `lemmas`.
pub fn narrowed(problem: &Problem, rule: u32, lemmas: &[Round]) -> Result<Targets> {
    Ok(lemmas.iter().fold(engine::targets(problem, rule)?, |targets, round| targets.knowing(round)))
}

/// The greatest number that `round` proves to divide every weight; none if it leaves no code.
pub fn divisor(round: &Round) -> Option<usize> {
    let weights =
        round.iter().flat_map(|cell| (1..cell.most_words.len()).filter(|&w| cell.most_words[w] > 0));
    weights.reduce(|a, b| a.gcd(&b))
}

/// A round of proofs that has not been made yet.
pub struct NextRound {
    targets: Targets,
    index: usize,
}

impl NextRound {
    /// The first round for `problem`.
    pub fn first(problem: &Problem) -> Result<Option<Self>> {
        Ok(NextRound::new(engine::targets(problem, RULE_VERSION)?, 0))
    }

    /// None after the last round, or if what holds in all of so many cells is too weak to help.
    fn new(targets: Targets, index: usize) -> Option<Self> {
        let next = NextRound { targets, index };
        (index < ROUNDS.len() && (1..=sharpening::FEW_CELLS).contains(&next.cells())).then_some(next)
    }

    pub fn cells(&self) -> usize {
        self.targets.wanted_cells().count()
    }

    pub fn effort(&self) -> Effort {
        ROUNDS[self.index]
    }

    /// What it proves, and the round after it if that may prove more.
    pub fn prove(&self, proofs: &mut Proofs) -> (Round, Option<NextRound>) {
        let longest = match sharpening::EFFORTS.get(self.index) {
            Some(&(worth, _)) => short_search(worth * self.cells() as u64),
            None => u64::MAX,
        };
        let mut oracle = ResidualOracle::new(&self.targets, self.effort(), longest);
        let round = oracle.round(&self.targets, self.effort(), proofs);
        let may_gain = self.effort() < Effort::High || oracle.was_hasty;
        let next = may_gain.then(|| NextRound::new(self.targets.knowing(&round), self.index + 1));
        (round, next.flatten())
    }
}

/// Whether each round of `lemmas` follows from what the same round proves now, or else from the strongest.
pub fn are_proved(problem: &Problem, lemmas: &[Round], proofs: &mut Proofs) -> Result<bool> {
    for (index, stated) in lemmas.iter().enumerate() {
        let mut next = NextRound { targets: narrowed(problem, RULE_VERSION, &lemmas[..index])?, index };
        let proves = |index: usize| {
            next.index = index;
            let (proved, _) = next.prove(proofs);
            proved.iter().all(|own| stated.iter().any(|theirs| own.implies(theirs)))
        };
        if !(index..ROUNDS.len()).any(proves) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The lemmas of a run of format 1, which did not store them.
pub fn lemmas_of_version_1(problem: &Problem) -> Result<Vec<Round>> {
    Ok(sharpen(engine::targets(problem, 1)?, Effort::High).1)
}

/// The most work for a first sample, or for one search for residual codes, if a round is `worth` so much.
fn short_search(worth: u64) -> u64 {
    (worth / sharpening::FIRST_FRACTION).max(sharpening::LEAST_SAMPLE)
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
        let first = if targets.rule == 1 { u64::MAX } else { short_search(worth) };
        if is_short(&targets, worth, width, first) {
            break;
        }
        let mut oracle = ResidualOracle::new(&targets, effort, first);
        let mut narrow = |targets: &Targets, oracle: &mut ResidualOracle| {
            rounds.push(oracle.round(targets, effort, &mut Proofs::default()));
            Arc::new(targets.knowing(&rounds[rounds.len() - 1]))
        };
        targets = narrow(&targets, &mut oracle);
        if oracle.was_hasty && !is_short(&targets, worth, width, worth / sharpening::SECOND_FRACTION) {
            targets = narrow(&targets, &mut ResidualOracle::new(&targets, effort, u64::MAX));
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
        Estimate::Below => true,
        // With no budget, only an interruption leaves a sample unfinished.
        Estimate::Unfinished => budget == u64::MAX || Watch::check_current().is_err(),
        Estimate::Excessive => false,
    }
}

/// Decides by search whether residual codes exist.
struct ResidualOracle {
    rule: u32,
    /// The work that is left for all searches, and the most for one.
    allowance: u64,
    longest: u64,
    /// Whether a search has been ended for being longer than that.
    was_hasty: bool,
}

impl ResidualOracle {
    fn new(targets: &Targets, effort: Effort, longest: u64) -> Self {
        let allowance = if effort == Effort::High { sharpening::RESIDUAL_SEARCHES } else { 0 };
        ResidualOracle { rule: targets.rule, allowance, longest, was_hasty: false }
    }

    fn round(&mut self, targets: &Targets, effort: Effort, proofs: &mut Proofs) -> Round {
        let known = |(n, k)| {
            let Facts { most_words, max_multiplicity, dual_distance } = match effort {
                Effort::High => {
                    proofs.facts_with(&targets.problem, (n, k), effort, &mut |own| self.is_empty(own))
                }
                _ => proofs.facts(&targets.problem, (n, k), effort),
            }?;
            Some(CellFacts { n, k, max_multiplicity, dual_distance, most_words })
        };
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
