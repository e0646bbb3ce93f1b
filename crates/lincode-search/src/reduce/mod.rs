//! Choosing a route that rests on a reduction.
//!
//! The routes that may pay race against the way that was chosen without them. Samples of a tree mostly fall
//! short, so the runner with the least estimate takes the next turn. It wins once its samples have cost a share of that
//! estimate. As the least estimate rises, more effort goes into proving the premises.

mod premises;
mod rivals;
mod runner;

use lincode_bounds::Effort;
use lincode_core::costs::reducing::*;
use lincode_core::{Problem, Result, Watch};
use lincode_tree::{Leg, Strategy, Wish};

use self::premises::open_cells;
pub use self::premises::{is_proved, reductions};
use self::rivals::Rivals;
use self::runner::Runner;

/// The leg of the best rival. None if the `plain` way is better.
fn race(rivals: &Rivals, plain: Option<&Strategy>) -> Result<Option<Leg>> {
    let (problem, is_wished) = (rivals.problem, rivals.wished.is_some());
    let cells = open_cells(problem).len().max(1) as f64;
    let (mut runners, mut proofs, mut divisor) = (Vec::<Runner>::new(), 0, problem.divisor());
    runners.extend(plain.map(|plain| Runner::new(problem, plain, None)).transpose()?);
    loop {
        let leader = runners.iter_mut().min_by(|a, b| a.standing().total_cmp(&b.standing()));
        let standing = leader.as_ref().map_or(f64::INFINITY, |leader| leader.standing());
        let next = [Effort::Low, Effort::Medium, Effort::High].into_iter().zip(PROVING).nth(proofs);
        if let Some((effort, _)) =
            next.filter(|&(_, due)| standing >= due * if proofs > 0 { cells } else { 1.0 })
        {
            // Lengthening finds the same proof that there is no code.
            let Some((legs, proved)) = rivals.legs(effort)? else { return Ok(None) };
            runners.retain(|runner| runner.leg.map_or(divisor == proved, |own| legs.contains(&own)));
            if let Some(plain) = plain.filter(|_| divisor != proved) {
                runners.push(Runner::new(&problem.divided_by(proved), plain, None)?);
            }
            let mut failure = None;
            for leg in legs {
                if runners.iter().all(|runner| runner.leg != Some(leg)) {
                    let runner = Runner::new(problem, &Strategy::new(problem, vec![leg]), Some(leg));
                    runners.extend(runner.map_err(|error| failure = Some(error)));
                }
            }
            if runners.iter().all(|runner| runner.leg.is_none()) {
                return failure.filter(|_| is_wished).map_or(Ok(None), Err);
            }
            (proofs, divisor) = (proofs + 1, proved);
        } else if let Some(leader) = leader {
            if leader.is_spent() {
                // With nothing to go by, short binary rows are the better bet, and else the way without reductions.
                let is_short =
                    problem.field().q() == 2 && problem.distance(problem.lengths().max) <= SHORT_ROWS;
                let (leg, is_seen) = (leader.leg, leader.is_seen());
                let is_blind = !runners.iter().any(|runner| runner.leg.is_none() && runner.is_seen());
                return Ok(leg.filter(|_| is_seen || is_short && is_blind || is_wished));
            }
            leader.run(rivals.y1.is_some());
            Watch::check_current()?;
        }
    }
}

/// The problem's codes of dimension `k`, but for a whole space.
fn of_dimension(problem: &Problem, k: usize) -> Option<Problem> {
    let cells = Vec::from_iter(problem.cells().filter(|&(n, own)| own == k && n > k && k > 1));
    (!cells.is_empty()).then(|| problem.restricted(&cells))
}

/// The wished route for each dimension above 1.
pub fn wished(problem: &Problem, wish: Wish) -> Result<Strategy> {
    let mut legs = Vec::new();
    for k in problem.dimensions().min..=problem.dimensions().max {
        let Some(own) = of_dimension(problem, k) else { continue };
        legs.extend(race(&Rivals::wished(&own, wish), None)?);
    }
    Ok(Strategy::new(problem, legs))
}

/// The `plain` strategy, or a cheaper one if the problem has few codes of one dimension, as optimal codes are.
pub fn improved(problem: &Problem, wish: Wish, plain: Strategy) -> Result<Strategy> {
    let cells = open_cells(problem);
    let k = cells.first().map_or(0, |cell| cell.1);
    let is_single = cells.iter().all(|&(n, own)| own == k && n > k) && cells.len() <= MOST_CELLS;
    let may_pay = is_single
        && problem.equivalence().has_every_scalar(problem.field())
        && problem.arc().is_none_or(|_| cells.len() == 1);
    let own = of_dimension(problem, k).filter(|_| may_pay);
    let Some(rivals) = own.as_ref().and_then(|own| Rivals::of(own, wish, &plain)) else { return Ok(plain) };
    Ok(race(&rivals, Some(&plain))?.map_or(plain, |leg| Strategy::new(problem, vec![leg])))
}
