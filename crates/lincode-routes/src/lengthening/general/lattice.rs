//! The lattice solver, which lives in a crate of its own, as a source of children.

use std::cell::RefCell;
use std::ops::ControlFlow;

use lincode_core::simd::Simd;
use lincode_lattice::{Experience, Extension, Lattice, Layout, NodeCounts};
use lincode_tree::{Position, Span};

use super::attempts::BacktrackingAttempts;
use super::judge::Context;
use super::portion::Portion;
use super::pruning_stats::PruningStats;
use super::solver_span::{self, LATTICE, SolverSpan};
use lincode_search::meter::Flow;
use lincode_search::resume::MAX_SPANS;

/// Why an enumeration has ended.
enum End {
    /// It is complete, or backtracking has done the step.
    Done,
    /// It has found the children before this position; none if a change of layout has left no such position.
    Paused(Option<Position>),
}

/// Whether the layers of the lattice are the first points of the parent, so that its group can prune between them.
fn is_flagged(context: &Context) -> bool {
    let parent = &context.judge.parent;
    parent.follows_flag && !parent.on_dual && !context.judge.is_frozen
}

/// Whether `lattice` prunes by the parent's group.
pub fn prunes_by_group(lattice: &Lattice, context: &Context) -> bool {
    is_flagged(context) && lattice.layout() == Layout::Layered
}

fn write_portions(q: usize, x: &[u16], portions: &mut Vec<Portion>) {
    let used = x.iter().enumerate().filter(|(_, count)| **count > 0);
    portions.clear();
    portions.extend(used.map(|(at, &count)| Portion::new(at / q, (at % q) as u8, count.into())));
}

/// Applies `action` to the step as the lattice crate describes it, restricted to the children that begin with `given`.
fn with_extension<T>(context: &Context, given: &[Portion], action: impl FnOnce(&Extension) -> T) -> T {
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
        is_frozen: context.judge.is_frozen,
    })
}

/// Roughly the work of [`set_up`]; infinite if the step is too large.
pub fn setup_cost(context: &Context) -> f64 {
    with_extension(context, &[], |extension| extension.setup_cost()).map_or(f64::INFINITY, |cost| cost as f64)
}

/// A lattice, and the estimated cost of enumerating it.
pub type Estimated = (Box<Lattice>, f64);

/// Sets up the lattice, and estimates its work. [`setup_cost`] must be finite.
pub fn set_up(context: &mut Context, experience: Option<&Experience>) -> Flow<Estimated> {
    let mut lattice = Box::new(with_extension(context, &[], Lattice::new));
    experience.inspect(|experience| lattice.learn_from(experience));
    let cost = lattice.estimate() as f64;
    context.meter.spend(lattice.work())?;
    Ok((lattice, cost))
}

fn with_layout(context: &mut Context, layout: Layout) -> Flow<Lattice> {
    let lattice = with_extension(context, &[], |extension| Lattice::with_layout(extension, layout, false));
    context.meter.spend(lattice.work()).map(|()| lattice)
}

/// Offers every normal, reduced child whose weights are allowed and that may be least in its orbit, unless one of the
/// `attempts` finishes the step sooner. On request it pauses, and leaves the children from some position on.
pub fn solve<S: Simd>(
    s: S,
    lattice: &mut Lattice,
    attempts: BacktrackingAttempts,
    context: &mut Context,
) -> Flow {
    solve_in(s, lattice, &Span::WHOLE, Some(attempts), context)
}

/// As [`solve`], for the children in a span of the lattice's own positions that an earlier pause has left.
pub fn resume<S: Simd>(s: S, solver_span: &SolverSpan, context: &mut Context) -> Flow {
    let layout = Layout::ALL.get(solver_span.prefix[2] as usize).filter(|_| setup_cost(context).is_finite());
    let mut lattice = with_layout(context, *layout.ok_or_else(solver_span::foreign)?)?;
    if lattice.fingerprint() != solver_span.prefix[3] {
        return Err(solver_span::foreign().into());
    }
    solve_in(s, &mut lattice, &solver_span.span, None, context)
}

/// As [`solve`], for the children that begin with `portions`, which split the first few points. It does not pause.
pub fn complete<S: Simd>(s: S, portions: &[Portion], context: &mut Context) -> Flow {
    let mut lattice = with_extension(context, portions, Lattice::new);
    context.meter.spend(lattice.work())?;
    enumerate(s, &mut lattice, &Span::WHOLE, None, u64::MAX, context).map(drop)
}

fn solve_in<S: Simd>(
    s: S,
    lattice: &mut Lattice,
    span: &Span,
    mut attempts: Option<BacktrackingAttempts>,
    context: &mut Context,
) -> Flow {
    // Each piece sets up the lattice again, and should take far longer than that.
    let (start, least) = (context.meter.work, 4 * lattice.work().max(1));
    let end = enumerate(s, lattice, span, attempts.as_mut(), start + least, context)?;
    if let (End::Paused(_), Some(attempts)) = (&end, &mut attempts)
        && attempts.takes_over(s, lattice, context.meter.work - start, context)?
    {
        return Ok(());
    }
    match end {
        End::Done => Ok(()),
        End::Paused(None) => {
            context.forget_findings();
            solve_in(s, &mut with_layout(context, lattice.layout())?, span, None, context)
        }
        End::Paused(Some(from)) => {
            let (before, count) = (lattice.work(), 4 * (context.meter.work - start) / least);
            let marks = lattice
                .marks(&Span { from: from.clone(), to: span.to.clone() }, MAX_SPANS.min(count as usize));
            context.meter.work += lattice.work() - before;
            let prefix =
                vec![context.demand.r as u32, LATTICE, lattice.layout() as u32, lattice.fingerprint()];
            SolverSpan::whole(prefix).leave(&mut context.meter.resume, std::iter::once(from).chain(marks));
            Ok(())
        }
    }
}

/// Runs the enumeration, and offers its solutions. It does not pause before the work on the meter reaches `earliest`.
fn enumerate<S: Simd>(
    s: S,
    lattice: &mut Lattice,
    span: &Span,
    attempts: Option<&mut BacktrackingAttempts>,
    earliest: u64,
    context: &mut Context,
) -> Flow<End> {
    let (q, mut portions, mut charged) = (context.judge.parent.field.q(), Vec::new(), lattice.work());
    let state = RefCell::new((context, attempts, Ok(None)));
    let with_context = |action: &mut dyn FnMut(&mut Context) -> Flow<Option<End>>| {
        let (context, attempts, end) = &mut *state.borrow_mut();
        *end = match (action(context), attempts) {
            (Ok(None), Some(attempts)) => attempts.overtakes(s, context).map(|has| has.then_some(End::Done)),
            (end, _) => end,
        };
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
            let pauses = context.meter.resume.is_pausing
                && context.meter.work >= earliest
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
    let (context, _, end) = state.into_inner();
    let end = end?.unwrap_or(End::Done);
    context.meter.spend(lattice.work() - charged).map(|()| end)
}
