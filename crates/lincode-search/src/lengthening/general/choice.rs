//! Picking the solver for one step.

use lincode_core::costs::general;
use lincode_core::simd::Simd;
use lincode_lattice::{Lattice, Layout};

use super::backtrack::Backtrack;
use super::habit::{Habits, Verdict, Way};
use super::lattice;
use super::sieve::Context;
use crate::lengthening::job::Solver;
use crate::meter::Flow;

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

/// Picks the solver of least estimated cost. That of the syndrome solver is `table`, if it applies.
#[inline(always)]
pub fn choose<S: Simd>(
    s: S,
    context: &mut Context,
    (backtrack, habits): (&mut Backtrack, &mut Habits),
    table: Option<f64>,
    forced: Option<Solver>,
) -> Flow<Choice> {
    if !backtrack.prepare(s, context)? {
        return Ok(Choice::Done);
    }
    let (table, crude) = (table.unwrap_or(f64::INFINITY), backtrack.crude_cost(context));
    if context.sieve.is_frozen {
        return as_released(s, context, backtrack, (table, crude), forced);
    }
    if context.part.count > 1 && context.part.depth.is_none() {
        context.part_depth = backtrack.probe(s, context)?.part_depth;
    }
    let choice = match forced {
        Some(Solver::Lattice) if lattice::setup_cost(context).is_finite() => {
            if is_dealt_out(context) {
                backtrack.lattice_depth = context.part_depth;
                return Ok(Choice::Congruence);
            }
            Choice::Lattice { lattice: lattice::set_up(context)?.0, backtracking: f64::INFINITY }
        }
        Some(_) => {
            backtrack.look_ahead(s, context);
            Choice::Congruence
        }
        None if table < crude && table <= general::WORTH_PROBING => return Ok(Choice::Syndrome),
        None => by_trial(s, context, (backtrack, habits), table, crude)?,
    };
    if matches!(choice, Choice::Syndrome | Choice::Lattice { .. }) {
        backtrack.start_afresh(context);
    }
    Ok(choice)
}

/// Whether the parts divide the splits of some first points among them, and not the whole children.
fn is_dealt_out(context: &Context) -> bool {
    context.part.count > 1 && (1..context.sieve.parent.point_count()).contains(&context.part_depth)
}

/// Backtracking begins at once, and most steps end before an estimate would have been worth its cost.
#[inline(always)]
fn by_trial<S: Simd>(
    s: S,
    context: &mut Context,
    (backtrack, habits): (&mut Backtrack, &mut Habits),
    table: f64,
    crude: f64,
) -> Flow<Choice> {
    let parent = &context.sieve.parent;
    let kind = (parent.n, parent.k, context.demand.r);
    let probing = general::probe(parent.point_count(), parent.field.q()) as f64;
    let is_promising = !parent.follows_flag || crude < general::PROMISING * probing;
    let trial = if is_promising { general::LONG_TRIAL * probing } else { probing * general::SHORT_TRIAL };
    if backtrack.try_for(s, context, trial.min(table / general::TABLE_TRIAL))? {
        return Ok(Choice::Done);
    }
    // The syndrome solver may drop barren children that the others keep. So where it competes, nothing but the step
    // may decide.
    let has_habits = table.is_infinite() && context.part.count == 1;
    let (start, mut lattice) = (context.meter.work, None);
    match habits.get(kind).filter(|_| has_habits) {
        Some(Verdict { way: Way::Backtracking { looks_ahead }, rival }) => {
            let longest = rival.min(general::LONGEST_BY_HABIT);
            if looks_ahead {
                backtrack.look_ahead(s, context);
            }
            if backtrack.try_for(
                s,
                context,
                if looks_ahead { longest } else { longest.min(general::WORTH_PACKING * probing) },
            )? {
                habits.charge(kind, (context.meter.work - start) as f64);
                return Ok(Choice::Done);
            }
            backtrack.packing.switch_off();
        }
        Some(Verdict { way: Way::Lattice, rival }) if lattice::setup_cost(context) < rival => {
            let (found, cost) = lattice::set_up(context)?;
            if cost * general::HABIT_LEAD < rival {
                habits.charge(kind, cost + (context.meter.work - start) as f64);
                return Ok(Choice::Lattice { lattice: found, backtracking: rival.min(crude) });
            }
            lattice = Some((found, cost));
        }
        _ => {}
    }
    let start = context.meter.work;
    let (choice, rival) = by_estimate(s, context, backtrack, lattice, table, (crude, probing, is_promising))?;
    let way = match choice {
        Choice::Lattice { .. } => Way::Lattice,
        _ => Way::Backtracking { looks_ahead: backtrack.packing.is_on() },
    };
    if has_habits {
        habits.learn(kind, Verdict { way, rival }, (context.meter.work - start) as f64);
    }
    Ok(choice)
}

/// The choice, and its [rival](Verdict::rival). The `lattice` may be set up already. A probe of backtracking takes about the work `probing`.
#[inline(always)]
fn by_estimate<S: Simd>(
    s: S,
    context: &mut Context,
    backtrack: &mut Backtrack,
    mut lattice: Option<(Box<Lattice>, f64)>,
    table: f64,
    (crude, probing, is_promising): (f64, f64, bool),
) -> Flow<(Choice, f64)> {
    let (setup, parts) = (lattice::setup_cost(context), f64::from(context.part.count));
    // Over GF(2), where looking ahead gains least, a lattice that looks quick is taken without a probe.
    if context.sieve.parent.field.q() == 2
        && !is_promising
        && setup < probing.min(table / general::LATTICE_FRACTION)
        && parts == 1.0
    {
        let (found, cost) = lattice.map_or_else(|| lattice::set_up(context), Ok)?;
        if cost < table.min(general::QUICK_LATTICE * probing) {
            return Ok((
                Choice::Lattice { lattice: found, backtracking: crude.min(general::UNPROBED * cost) },
                0.0,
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
        lattice = Some(lattice::set_up(context)?);
    }
    let rival = lattice
        .as_ref()
        .map_or(general::LATTICE_FRACTION * setup, |lattice| general::LATTICE_HANDICAP * lattice.1);
    if let Some((lattice, cost)) = lattice {
        // The layers of a prefix are the top of the lattice's own tree. A reduced basis loses much by a given prefix.
        let loss = if lattice.layout() == Layout::Layered { 1.0 } else { general::PREFIX_LOSS };
        let by_prefixes = loss * cost / parts + general::PREFIXES * setup;
        let least = own.min(table) / general::LATTICE_HANDICAP;
        if is_dealt_out(context) && by_prefixes < cost.min(least) {
            backtrack.lattice_depth = context.part_depth;
            return Ok((Choice::Congruence, rival));
        } else if cost < least {
            let rival = if cost * general::HABIT_LEAD < own { own } else { 0.0 };
            return Ok((Choice::Lattice { lattice, backtracking: own }, rival));
        }
    }
    Ok((if table < own { Choice::Syndrome } else { Choice::Congruence }, rival))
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
        if context.part.depth.is_none() {
            context.part_depth = forecast.part_depth;
        }
        own = forecast.cost / f64::from(context.part.count);
    }
    let budget = match forced {
        Some(Solver::Lattice) => f64::INFINITY,
        Some(_) => return Ok(Choice::Congruence),
        None => own.min(table) / general::LATTICE_FRACTION,
    };
    if budget > general::WORTH_PROBING && lattice::setup_cost(context) < budget {
        let (lattice, cost) = lattice::set_up(context)?;
        if forced.is_some() || general::LATTICE_HANDICAP * cost < own.min(table) {
            return Ok(Choice::Lattice {
                lattice,
                backtracking: if forced.is_some() { f64::INFINITY } else { own },
            });
        }
    }
    Ok(if table < own && forced.is_none() { Choice::Syndrome } else { Choice::Congruence })
}
