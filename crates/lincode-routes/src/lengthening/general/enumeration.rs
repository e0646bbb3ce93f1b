//! Offering the points of a step's lattice to the judge.

use std::cell::RefCell;
use std::ops::ControlFlow;

use lincode_core::dispatch;
use lincode_core::simd::Simd;
use lincode_lattice::{Extension, Lattice, NodeCounts};
use lincode_search::meter::Flow;
use lincode_tree::{Position, Span};

use super::judge::context::Context;
use super::portion::Portion;
use super::pruning_stats::PruningStats;
use super::step_solver::Turn;

/// Why an enumeration has ended.
pub enum End {
    Done,
    TurnIsOver,
    /// It has found the children before this position; none if a change of layout has left no such position.
    Paused(Option<Position>),
}

/// Whether the layers of the lattice are the first points of the parent, so that its group can prune between them.
pub fn is_flagged(context: &Context) -> bool {
    let parent = &context.judge.parent;
    parent.follows_flag && !parent.on_dual
}

pub fn write_portions(q: usize, x: &[u16], portions: &mut Vec<Portion>) {
    let used = x.iter().enumerate().filter(|(_, count)| **count > 0);
    portions.clear();
    portions.extend(used.map(|(at, &count)| Portion::new(at / q, (at % q) as u8, count.into())));
}

/// Applies `action` to the step as the lattice crate describes it, restricted to the children that begin with `given`.
pub fn with_extension<T>(context: &Context, given: &[Portion], action: impl FnOnce(&Extension) -> T) -> T {
    let (parent, hereditary, q) =
        (&context.judge.parent, &context.judge.hereditary, context.judge.parent.field.q());
    let multiplicities: Vec<u16> =
        parent.multiplicities.iter().map(|&multiplicity| multiplicity as u16).collect();
    let basis: Vec<usize> = (0..parent.point_count()).filter(|&point| parent.is_basis(point)).collect();
    let mut splits = vec![0; q * given.last().map_or(0, |portion| portion.point() + 1)];
    given.iter().for_each(|portion| {
        splits[q * portion.point() + usize::from(portion.value())] = portion.count() as u16
    });
    action(&Extension {
        field: parent.field,
        k: parent.k,
        points: &parent.points.entries,
        multiplicities: &multiplicities,
        basis: &basis,
        r: context.demand.r,
        least: context.demand.least,
        allowed: &hereditary.allowed,
        max_multiplicity: context.demand.kept.max_multiplicity,
        repetition: hereditary.repetition,
        most_squares: context.demand.most_squares,
        is_flagged: is_flagged(context),
        given: &splits,
    })
}

/// Offers the children that begin with `portions`, which split the first few points. It does not pause.
pub fn complete(portions: &[Portion], context: &mut Context) -> Flow {
    let mut lattice = with_extension(context, portions, Lattice::new);
    context.meter.spend(lattice.work())?;
    dispatch!(context.isa, s => enumerate(s, &mut lattice, &Span::WHOLE, Turn::last(u64::MAX), context))
        .map(drop)
}

/// Runs the enumeration for one turn, and offers its solutions.
#[inline(always)]
pub fn enumerate<S: Simd>(
    s: S,
    lattice: &mut Lattice,
    span: &Span,
    turn: Turn,
    context: &mut Context,
) -> Flow<End> {
    let (q, mut portions, mut charged) = (context.judge.parent.field.q(), Vec::new(), lattice.work());
    let state = RefCell::new((context, Ok(None)));
    let with_context = |action: &mut dyn FnMut(&mut Context) -> Flow<Option<End>>| {
        let (context, end) = &mut *state.borrow_mut();
        *end = action(context);
        if matches!(end, Ok(None)) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let mut found = |x: &[u16]| {
        write_portions(q, x, &mut portions);
        with_context(&mut |context| {
            context.judge.zeros.changed_at(0);
            if context.judge.parent.is_reduced(&portions) {
                context.offer(s, &portions)?;
            }
            Ok(None)
        })
    };
    let mut poll = |work: u64, position: Option<&[u32]>| {
        with_context(&mut |context| {
            context.meter.spend(work - std::mem::replace(&mut charged, work))?;
            if turn.is_over(context.meter) {
                return Ok(Some(End::TurnIsOver));
            }
            let pauses = context.meter.resume.is_pausing
                && context.meter.work >= turn.heeds_from
                && position.is_none_or(|position| *position > *span.from);
            Ok(pauses.then(|| End::Paused(position.map(<[u32]>::to_vec))))
        })
    };
    let (mut stats, mut prefix) = (Vec::new(), Vec::new());
    let mut screen = |x: &[u16], tally: &NodeCounts| {
        let (depth, mut passes) = (x.len() / q, false);
        stats.resize(stats.len().max(depth + 1), PruningStats::default());
        write_portions(q, x, &mut prefix);
        with_context(&mut |context| {
            passes = context.judge.parent.is_reduced(&prefix)
                && stats[depth].passes_group(context, &prefix, depth, tally)?;
            Ok(None)
        })?;
        ControlFlow::Continue(passes)
    };
    let _ = lattice.solve(span, &mut found, &mut poll, &mut screen);
    let (context, end) = state.into_inner();
    let end = end?.unwrap_or(End::Done);
    context.meter.spend(lattice.work() - charged).map(|()| end)
}
