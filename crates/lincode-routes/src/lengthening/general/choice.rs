//! Picking the solver for one step.

use lincode_core::costs::general;
use lincode_core::simd::Simd;
use lincode_lattice::{Experience, Lattice, Layout};

use super::backtrack::Backtrack;
use super::judge::Context;
use super::lattice::{self, Estimated};
use super::solver_cache::{SolverCache, Verdict};
use crate::descriptor::Solver;
use lincode_search::meter::Flow;

pub enum Choice {
    /// Nothing is left to find.
    Done,
    Syndrome,
    Congruence,
    Lattice {
        lattice: Box<Lattice>,
        /// The estimated cost of backtracking instead; infinite if the lattice is forced.
        backtracking: f64,
    },
}

/// The estimates of a step's work that are known before any probe.
#[derive(Clone, Copy)]
pub struct Costs {
    /// The work of the syndrome solver, or infinity if it does not apply.
    table: f64,
    /// See [`Backtrack::crude_cost`].
    pub crude: f64,
    /// The work of one probe of backtracking.
    pub probing: f64,
    /// Whether backtracking is likely to be quick.
    is_promising: bool,
}

/// Picks the solver of least estimated work, unless one is `forced`. `table` is the estimate for the syndrome solver,
/// if that applies.
#[inline(always)]
pub fn choose<S: Simd>(
    s: S,
    context: &mut Context,
    (backtrack, solver_cache): (&mut Backtrack, &mut SolverCache),
    table: Option<f64>,
    forced: Option<Solver>,
) -> Flow<Choice> {
    if !backtrack.prepare(s, context)? {
        return Ok(Choice::Done);
    }
    let (table, crude) = (table.unwrap_or(f64::INFINITY), backtrack.crude_cost(context));
    if context.judge.is_frozen {
        return as_released(s, context, backtrack, (table, crude), forced);
    }
    let choice = match forced {
        Some(Solver::Lattice) if lattice::setup_cost(context).is_finite() => {
            if is_divided_by_prefix(context) {
                backtrack.lattice_depth = context.part_depth;
                return Ok(Choice::Congruence);
            }
            Choice::Lattice { lattice: lattice::set_up(context, None)?.0, backtracking: f64::INFINITY }
        }
        Some(_) => {
            backtrack.look_ahead(s, context);
            Choice::Congruence
        }
        None if table < crude && table <= general::WORTH_PROBING => return Ok(Choice::Syndrome),
        None => by_trial(s, context, (backtrack, solver_cache), table, crude)?,
    };
    if matches!(choice, Choice::Syndrome | Choice::Lattice { .. }) {
        backtrack.start_afresh(context);
    }
    Ok(choice)
}

/// Whether a child's part is decided by the splits of only some first points, so that each part can skip the subtrees
/// of the others.
fn is_divided_by_prefix(context: &Context) -> bool {
    context.part.count > 1 && (1..context.judge.parent.point_count()).contains(&context.part_depth)
}

/// Backtracks for a limited work first, as most steps end before an estimate would have been worth making. If the step
/// is not done by then, takes the cached choice or makes the estimates.
#[inline(always)]
fn by_trial<S: Simd>(
    s: S,
    context: &mut Context,
    (backtrack, solver_cache): (&mut Backtrack, &mut SolverCache),
    table: f64,
    crude: f64,
) -> Flow<Choice> {
    let parent = &context.judge.parent;
    let probing = general::probe(parent.point_count(), parent.field.q()) as f64;
    let is_promising = !parent.follows_flag || crude < general::PROMISING * probing;
    let trial = if is_promising { general::LONG_TRIAL * probing } else { probing * general::SHORT_TRIAL };
    if backtrack.try_for(s, context, trial.min(table / general::TABLE_TRIAL))? {
        return Ok(Choice::Done);
    }
    // The syndrome solver may drop children without wanted descendants, which the other solvers keep. So where it
    // competes, the choice must depend on this step alone, and the cache is not used.
    let mut cached = (table.is_infinite() && context.part.count == 1).then(|| solver_cache.of(context));
    let (costs, mut lattice) = (Costs { table, crude, probing, is_promising }, None);
    if let Some(cached) = &mut cached
        && let Some(choice) = cached.follow(s, context, backtrack, &mut lattice, costs)?
    {
        return Ok(choice);
    }
    let (start, experience) = (context.meter.work, cached.as_ref().map(|cached| &cached.experience));
    let (choice, verdict) = by_estimate(s, context, backtrack, (lattice, experience), costs)?;
    if let Some(cached) = cached {
        cached.learn(verdict, (context.meter.work - start) as f64);
    }
    Ok(choice)
}

/// Estimates the work of each solver, and picks the least. Returns the choice, and what the cache should keep of it.
/// The `lattice` may be set up already.
#[inline(always)]
fn by_estimate<S: Simd>(
    s: S,
    context: &mut Context,
    backtrack: &mut Backtrack,
    (mut lattice, experience): (Option<Estimated>, Option<&Experience>),
    Costs { table, crude, probing, is_promising }: Costs,
) -> Flow<(Choice, Verdict)> {
    let (setup, parts) = (lattice::setup_cost(context), f64::from(context.part.count));
    // Over GF(2), where looking ahead gains least, a lattice that looks quick is taken without a probe.
    if context.judge.parent.field.q() == 2
        && !is_promising
        && setup < probing.min(table / general::LATTICE_FRACTION)
        && parts == 1.0
    {
        let (found, cost) = lattice.map_or_else(|| lattice::set_up(context, experience), Ok)?;
        if cost < table.min(general::QUICK_LATTICE * probing) {
            return Ok((
                Choice::Lattice { lattice: found, backtracking: crude.min(general::UNPROBED * cost) },
                Verdict::Lattice { rival: None },
            ));
        }
        lattice = Some((found, cost));
    }
    // Only backtracking divides its work among the parts; the others just drop children.
    let tabulated = backtrack.blocking(context).map_or(f64::INFINITY, |blocking| blocking.cost);
    let mut own = if tabulated < general::WORTH_PACKING * probing {
        tabulated
    } else {
        backtrack.probe(s, context)?.cost.min(tabulated)
    } / parts;
    let best = lattice.as_ref().map_or(table, |lattice| table.min(lattice.1));
    if own.min(best) > general::WORTH_PACKING * probing {
        backtrack.look_ahead(s, context);
        if backtrack.packing.is_on() {
            let packed = backtrack.probe(s, context)?.cost / parts;
            if packed < own { own = packed } else { backtrack.packing.switch_off() }
        }
    }
    if lattice.is_none() && setup < own.min(table) / general::LATTICE_FRACTION {
        lattice = Some(lattice::set_up(context, experience)?);
    }
    // Both estimates ignore the parent's group, which only some lattices use.
    let prunes_by_group =
        lattice.as_ref().is_some_and(|lattice| lattice::prunes_by_group(&lattice.0, context));
    let handicap = if prunes_by_group { 1.0 } else { general::LATTICE_HANDICAP };
    let rival = lattice.as_ref().map_or(general::LATTICE_FRACTION * setup, |lattice| handicap * lattice.1);
    let verdict = Verdict::Backtracking { looks_ahead: backtrack.packing.is_on(), rival };
    if let Some((lattice, cost)) = lattice {
        // In the layered layout, a prefix is a node of the lattice's own tree, so fixing it costs nothing. A reduced
        // basis loses much of its advantage when a prefix is fixed.
        let loss = if lattice.layout() == Layout::Layered { 1.0 } else { general::PREFIX_LOSS };
        let by_prefixes = loss * cost / parts + general::PREFIXES * setup;
        let least = own.min(table) / handicap;
        if is_divided_by_prefix(context) && by_prefixes < cost.min(least) {
            backtrack.lattice_depth = context.part_depth;
            return Ok((Choice::Congruence, verdict));
        } else if cost < least {
            let rival = (cost * general::CACHE_LEAD < own).then_some(own);
            return Ok((Choice::Lattice { lattice, backtracking: own }, Verdict::Lattice { rival }));
        }
    }
    Ok((if table < own { Choice::Syndrome } else { Choice::Congruence }, verdict))
}

/// The choice under version 1 of the rule, whose counted work must never change: see `costs::frozen`.
#[inline(always)]
fn as_released<S: Simd>(
    s: S,
    context: &mut Context,
    backtrack: &mut Backtrack,
    (table, mut own): (f64, f64),
    forced: Option<Solver>,
) -> Flow<Choice> {
    if context.part.count > 1 || own.min(table) > general::WORTH_PROBING {
        let forecast = backtrack.probe(s, context)?;
        context.part_depth = forecast.part_depth;
        own = forecast.cost / f64::from(context.part.count);
    }
    let budget = match forced {
        Some(Solver::Lattice) => f64::INFINITY,
        Some(_) => return Ok(Choice::Congruence),
        None => own.min(table) / general::LATTICE_FRACTION,
    };
    if budget > general::WORTH_PROBING && lattice::setup_cost(context) < budget {
        let (lattice, cost) = lattice::set_up(context, None)?;
        if forced.is_some() || general::LATTICE_HANDICAP * cost < own.min(table) {
            return Ok(Choice::Lattice {
                lattice,
                backtracking: if forced.is_some() { f64::INFINITY } else { own },
            });
        }
    }
    Ok(if table < own && forced.is_none() { Choice::Syndrome } else { Choice::Congruence })
}
