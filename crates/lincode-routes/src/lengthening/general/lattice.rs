//! The lattice solver, which lives in a crate of its own, as a source of children.

use lincode_core::costs::portfolio as costs;
use lincode_core::dispatch;
use lincode_lattice::{Experience, Lattice, Layout};
use lincode_search::meter::Flow;
use lincode_search::resume::MAX_SPANS;
use lincode_tree::Span;
use rustc_hash::FxHashMap;

use super::backtrack::Backtrack;
use super::enumeration::{End, enumerate, is_flagged, with_extension};
use super::judge::context::{Context, Kind};
use super::parent;
use super::solver_span::{LATTICE, SolverSpan};
use super::step_solver::{StepSolver, Turn};

/// Roughly the work of setting up a lattice; infinite if the step is too large.
fn setup_cost(context: &Context) -> f64 {
    with_extension(context, &[], |extension| extension.setup_cost()).map_or(f64::INFINITY, |cost| cost as f64)
}

fn with_layout(context: &mut Context, layout: Layout) -> Flow<Lattice> {
    let lattice = with_extension(context, &[], |extension| Lattice::with_layout(extension, layout, false));
    context.meter.spend(lattice.work()).map(|()| lattice)
}

/// Whether a child's part is decided by the splits of only some first points, so that each part can skip the subtrees
/// of the others.
fn is_divided_by_prefix(context: &Context) -> bool {
    context.part.count > 1 && (1..context.judge.parent.point_count()).contains(&context.part_depth)
}

#[derive(Default)]
pub struct LatticeSolver {
    /// That of the present step, once it is set up.
    lattice: Option<Box<Lattice>>,
    /// If set, it lists the prefixes that belong to the step's part, and a lattice of its own completes each.
    prefixes: Option<Box<Backtrack>>,
    is_estimated: bool,
    experience: FxHashMap<Kind, Experience>,
}

impl LatticeSolver {
    /// The lattice of the present step, in the layout that a first sample favours. [`setup_cost`] must be finite.
    fn lattice(&mut self, context: &mut Context) -> Flow<&mut Lattice> {
        let lattice = match self.lattice.take() {
            Some(lattice) => lattice,
            None => {
                let mut lattice = Box::new(with_extension(context, &[], Lattice::new));
                context.kind.inspect(|&kind| lattice.learn_from(self.experience.entry(kind).or_default()));
                lattice.estimate();
                context.meter.spend(lattice.work())?;
                lattice
            }
        };
        Ok(self.lattice.insert(lattice))
    }

    /// Goes by the prefixes of the step's part. False if there is no solution.
    fn divide(&mut self, context: &mut Context) -> Flow<bool> {
        let prefixes = self.prefixes.insert(Box::default());
        let is_feasible = dispatch!(context.isa, s => prefixes.prepare(s, context))?;
        prefixes.lattice_depth = context.part_depth;
        Ok(is_feasible)
    }

    /// Backtracking prunes by the parent's group at every point, which its estimate ignores. So the `work` of a lattice
    /// that does not use the group counts for more.
    fn weighted(&self, context: &Context, work: f64) -> f64 {
        if self.use_of_group(context) > 0.0 { work } else { work * costs::lattice_handicap() }
    }
}

impl StepSolver for LatticeSolver {
    fn begin(&mut self, _: &mut Context, _: f64) -> Flow<Option<f64>> {
        (self.lattice, self.prefixes, self.is_estimated) = (None, None, false);
        Ok(Some(f64::INFINITY))
    }

    fn price(&self, context: &Context) -> f64 {
        match self.lattice {
            _ if self.is_estimated => f64::INFINITY,
            Some(_) => 0.0,
            None => costs::worth_a_lattice() * setup_cost(context),
        }
    }

    fn estimate(&mut self, context: &mut Context) -> Flow<f64> {
        self.is_estimated = true;
        let lattice = self.lattice(context)?;
        // In the layered layout, a prefix is a node of the lattice's own tree, so fixing it costs nothing. A reduced
        // basis loses much of its advantage when a prefix is fixed.
        let loss = if lattice.layout() == Layout::Layered { 1.0 } else { costs::prefix_loss() };
        let mut work = lattice.estimate() as f64;
        if is_divided_by_prefix(context) {
            let by_prefixes =
                loss * work / f64::from(context.part.count) + costs::prefixes() * setup_cost(context);
            if by_prefixes < work {
                work = if self.divide(context)? { by_prefixes } else { f64::INFINITY };
            }
        }
        Ok(self.weighted(context, work))
    }

    fn estimate_again(&mut self, context: &mut Context, allowance: u64) -> Option<f64> {
        let lattice = self.lattice.as_mut().filter(|_| self.prefixes.is_none())?;
        let (before, work) = (lattice.work(), lattice.estimate_again(allowance));
        context.meter.work += lattice.work() - before;
        Some(self.weighted(context, work as f64))
    }

    /// It prunes by the group at most between its layers.
    fn use_of_group(&self, context: &Context) -> f64 {
        let is_layered = self.lattice.as_ref().is_some_and(|lattice| lattice.layout() == Layout::Layered);
        if is_layered && is_flagged(context) { 0.5 } else { 0.0 }
    }

    fn search(&mut self, context: &mut Context, turn: Turn) -> Flow<bool> {
        if let Some(prefixes) = &mut self.prefixes {
            return prefixes.search(context, turn);
        } else if self.lattice.is_none() && setup_cost(context).is_infinite() {
            return Ok(false);
        }
        let has_ended = search(self.lattice(context)?, &Span::WHOLE, turn, context)?;
        if let Some(kind) = context.kind.filter(|_| has_ended) {
            let experience = self.lattice.take().and_then(|lattice| lattice.into_experience());
            self.experience.extend(experience.map(|experience| (kind, experience)));
        }
        Ok(has_ended)
    }

    fn solve_alone(&mut self, context: &mut Context, span: Option<SolverSpan>) -> Flow<bool> {
        (self.lattice, self.prefixes) = (None, None);
        if parent::is_on_dual(context.code) {
            return Ok(false);
        } else if !context.begin()? {
            return Ok(true);
        } else if setup_cost(context).is_infinite() {
            return Ok(false);
        }
        let last = |context: &Context| Turn::last(context.meter.resume.earliest_pause(context.meter.work));
        let Some(SolverSpan { prefix, span }) = span else {
            return Ok(is_divided_by_prefix(context) && !self.divide(context)?
                || self.search(context, last(context))?);
        };
        let Some(&layout) = Layout::ALL.get(prefix[2] as usize) else { return Ok(false) };
        let mut lattice = with_layout(context, layout)?;
        Ok(lattice.fingerprint() == prefix[3] && search(&mut lattice, &span, last(context), context)?)
    }
}

/// Offers the normal, reduced children in `span` whose weights are allowed and that may be least in their orbits, from
/// where the last turn ended. Says whether it has ended or paused the step.
fn search(lattice: &mut Lattice, span: &Span, turn: Turn, context: &mut Context) -> Flow<bool> {
    match dispatch!(context.isa, s => enumerate(s, lattice, span, turn, context))? {
        End::Done => Ok(true),
        End::TurnIsOver => Ok(false),
        End::Paused(None) => {
            context.forget_findings();
            let mut fixed = with_layout(context, lattice.layout())?;
            let heeds_from = context.meter.work + costs::least_piece() * fixed.work();
            search(&mut fixed, span, Turn::last(heeds_from), context)
        }
        End::Paused(Some(from)) => {
            // Each piece sets up the lattice again, and should take longer than that.
            let (before, count) = (lattice.work(), lattice.work() / lattice.setup_work().max(1));
            let rest = Span { from: from.clone(), to: span.to.clone() };
            let marks = lattice.marks(&rest, MAX_SPANS.min(count as usize).max(1));
            context.meter.work += lattice.work() - before;
            let prefix =
                vec![context.demand.r as u32, LATTICE, lattice.layout() as u32, lattice.fingerprint()];
            SolverSpan::whole(prefix).leave(&mut context.meter.resume, std::iter::once(from).chain(marks));
            Ok(true)
        }
    }
}
