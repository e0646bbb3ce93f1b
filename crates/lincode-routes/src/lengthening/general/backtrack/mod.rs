//! The congruence solver: backtracking over the points, pruned by congruences, bounds and symmetry.

mod probe;
mod solver;

use lincode_core::costs::{general, tail};
use lincode_core::dispatch;
use lincode_core::simd::Simd;
use lincode_lattice::{NodeCounts, moments};
use lincode_search::meter::{Flow, Stop};
use lincode_tree::{Overlap, Position};

pub use self::probe::Forecast;
pub use self::solver::Backtracking;
use super::congruence::Congruences;
use super::judge::context::Context;
use super::packing::Packing;
use super::portion::{self, Portion};
use super::pruning_stats::PruningStats;
use super::reservoir::Reservoir;
use super::step_solver::Turn;
use super::tail::{Blocking, Tail};
use super::{enumeration, zeros};

/// For one point: the bounds on a prefix that ends with it, and the statistics of the checks made there.
#[derive(Clone, Copy, Default)]
struct PointState {
    /// The upper bound on each portion of the point.
    cap: usize,
    /// The allowed range for a new word's zeros among the points so far, if that excludes anything.
    zeros: Option<(u16, u16)>,
    /// The range of the sum of the squares of the portions so far.
    squares: (usize, usize),
    tally: NodeCounts,
    bounds: PruningStats,
    symmetry: PruningStats,
    /// The block of the tail that begins with the next point, if any.
    block: Option<usize>,
    solvability: PruningStats,
}

/// Where the search stands within the split of one point.
#[derive(Clone, Copy)]
struct Cursor {
    point: usize,
    /// The next value to give a portion, and the columns left for it and later ones.
    value: usize,
    left: usize,
    cap: usize,
    squares: usize,
    /// Where the current values of the congruences are.
    sums: usize,
}

#[derive(Default)]
pub struct Backtrack {
    congruences: Congruences,
    loaded: bool,
    levels: Vec<PointState>,
    portions: Vec<Portion>,
    sums: Vec<[u16; 16]>,
    /// During a probe, the nodes of the next depth are offered to this sample and not entered.
    sample: Option<Reservoir>,
    /// Prefixes of more points than this lie wholly inside the step's span, and need no test against its ends.
    edge: usize,
    turn: Option<Turn>,
    packing: Packing,
    tail: Tail,
    /// How the tail would be tabulated, once that has been considered.
    blocking: Option<Option<Blocking>>,
    /// The work on the meter when the step was set up, and that at which the tables of the tail are next considered.
    start: u64,
    tail_due: u64,
    /// The position at which the last turn ended.
    reached: Option<Position>,
    /// If not 0, the lattice solver completes each prefix of this many points.
    pub lattice_depth: usize,
}

impl Backtrack {
    pub fn forget_parent(&mut self) {
        self.loaded = false;
    }

    /// Sets up one step; false if it has no solution.
    #[inline(always)]
    pub fn prepare<S: Simd>(&mut self, s: S, context: &mut Context) -> Flow<bool> {
        (self.reached, self.lattice_depth, self.blocking) = (None, 0, None);
        self.start = context.meter.work;
        self.tail_due = self.start + tail::patience();
        self.packing.switch_off();
        if !self.set_levels(context) {
            return Ok(false);
        }
        let judge = &*context.judge;
        if !std::mem::replace(&mut self.loaded, true) {
            context.meter.spend(self.congruences.load(
                s,
                &judge.parent,
                &judge.hereditary,
                &judge.problem,
            ))?;
        }
        self.sums.resize((judge.parent.n + 2) * self.congruences.chunks, [0; 16]);
        Ok(self.congruences.admit(context.demand.r))
    }

    /// Turns the bounds on a whole child into bounds on the zeros and the squared portions of each prefix. False if no
    /// child can meet them.
    fn set_levels(&mut self, context: &Context) -> bool {
        let (parent, window, r) = (&context.judge.parent, context.judge.window, context.demand.least);
        let q = parent.field.q();
        let (mut low, mut high, mut mass, mut in_stage) = (window.low, window.high, parent.n as i64, 0);
        let (mut least, mut most) = (window.least_squares, window.most_squares);
        self.levels.clear();
        self.levels.resize(parent.point_count(), PointState::default());
        for (point, level) in self.levels.iter_mut().enumerate().rev() {
            let (c, cap) = (
                parent.multiplicities[point],
                context.demand.kept.max_multiplicity.min(high.max(0) as usize),
            );
            if most < 0 || low > high || cap < r || c > q * cap {
                return false;
            }
            level.cap = cap;
            level.zeros =
                (mass > high || low > in_stage).then_some(((low - in_stage).max(0) as u16, high as u16));
            level.squares = (least.max(0) as usize, most as usize);
            most -= moments::least_squares(c, q.min(c / r)) as i64;
            least -= moments::most_squares(c, cap) as i64;
            (mass, in_stage) = (mass - c as i64, in_stage + c as i64);
            if parent.is_basis(point) && parent.follows_flag {
                (low, high) = moments::residual(q as i64, (low, high), std::mem::take(&mut in_stage));
            }
        }
        least <= 0 && most >= 0 && low <= in_stage && high >= 0
    }

    /// Switches on looking ahead (see `packing`), if some of its bounds are likely to prune.
    #[inline(always)]
    fn look_ahead<S: Simd>(&mut self, s: S, context: &mut Context) {
        self.packing.load(s, context, |point| self.levels[point].cap);
    }

    /// How the last points would be cut into blocks for the tables of `tail`; none if tables are unlikely to prune.
    fn blocking(&mut self, context: &mut Context) -> Option<&Blocking> {
        let make = || Blocking::new(&self.congruences, context, |point| self.levels[point].cap);
        self.blocking.get_or_insert_with(make).as_ref()
    }

    /// Makes the tables of the tail, once the step has taken `tail::price` times the work of making them.
    #[cold]
    fn consider_tail<S: Simd>(&mut self, s: S, context: &mut Context) {
        self.tail_due = u64::MAX;
        self.blocking(context);
        let Some(Some(blocking)) = &self.blocking else { return };
        let due = self.start + (tail::price() * blocking.making) as u64;
        if context.meter.work < due {
            self.tail_due = due;
            return;
        }
        s.run(
            #[inline(always)]
            || self.tail.load(s, &self.congruences, context.judge.parent.field.q(), blocking),
        );
        context.meter.work += blocking.making as u64;
        blocking.depths().enumerate().for_each(|(block, depth)| self.levels[depth - 1].block = Some(block));
    }

    fn reset(&mut self, context: &Context) {
        self.portions.clear();
        if self.packing.is_on() {
            self.packing.restart();
        }
        self.congruences.start(context.demand.r, &mut self.sums);
    }

    /// Offers the normal solutions that may be least in their orbits, from where its last turn ended. Says whether it
    /// has ended or paused the step. After a pause it has offered just those before the first mark that it leaves.
    pub fn search(&mut self, context: &mut Context, turn: Turn) -> Flow<bool> {
        self.reset(context);
        let (resume, reached) = (&mut context.meter.resume, self.reached.take());
        (self.turn, self.edge) = (Some(turn), usize::from(resume.is_within_branch || reached.is_some()));
        let from = reached.map(|reached| std::mem::replace(&mut resume.span.from, reached));
        let flow = dispatch!(context.isa, s => self.enter(s, context, 0, 0, 0));
        let resume = &mut context.meter.resume;
        resume.span.from = from.unwrap_or_else(|| std::mem::take(&mut resume.span.from));
        match flow {
            Err(Stop::Asked) if self.reached.is_some() => Ok(false),
            // Nothing is offered after the first mark.
            Err(Stop::Dropped | Stop::Asked) if !resume.marks.is_empty() => Ok(true),
            flow => flow.map(|()| true),
        }
    }

    /// Whether some child in the span begins with the present portions, which may end within a point. A point of
    /// high multiplicity has too many splits for a resumed step to go through the earlier ones again.
    #[cold]
    fn meets_span(&self, context: &Context) -> bool {
        let prefix = portion::position(context.demand.r, &self.portions);
        context.meter.resume.span.overlap(&prefix) != Overlap::None
    }

    /// Whether the present prefix of `depth` points is outside the span, or is left for after a pause.
    #[cold]
    fn is_skipped(&mut self, context: &mut Context, depth: usize) -> Flow<bool> {
        let (work, resume) = (context.meter.work, &mut context.meter.resume);
        let pauses =
            resume.is_pausing && self.turn.is_some_and(|turn| turn.pauses && work >= turn.heeds_from);
        if depth > self.edge && !pauses {
            return Ok(false);
        }
        let prefix = portion::position(context.demand.r, &self.portions);
        match resume.span.overlap(&prefix) {
            Overlap::None => return Ok(true),
            Overlap::Some => self.edge = depth + 1,
            Overlap::All => self.edge = self.edge.min(depth),
        }
        if !pauses || prefix <= resume.span.from {
            return Ok(false);
        }
        // If no subtree of this depth has ended yet, each is expected to take all the work so far.
        if resume.leave(prefix, self.levels[depth - 1].tally.mean().unwrap_or(work), work) {
            Ok(true)
        } else {
            Err(Stop::Dropped)
        }
    }

    #[inline(always)]
    fn enter<S: Simd>(
        &mut self,
        s: S,
        context: &mut Context,
        point: usize,
        squares: usize,
        sums: usize,
    ) -> Flow {
        let Some(&left) = context.judge.parent.multiplicities.get(point) else {
            return context.offer(s, &self.portions);
        };
        let at = Cursor { point, value: 0, left, cap: self.levels[point].cap, squares, sums };
        if self.packing.is_on() {
            self.split::<S, true>(s, context, at)
        } else {
            self.split::<S, false>(s, context, at)
        }
    }

    /// The least portion that the congruence ending at `variable` allows, and the step to the next.
    #[inline(always)]
    fn progression(&self, variable: usize, sums: usize) -> (usize, usize) {
        let Some(pivot) = self.congruences.pivots[variable] else { return (0, 1) };
        let sum = self.sums[sums + usize::from(pivot.row / 16)][usize::from(pivot.row % 16)];
        (self.congruences.solution(pivot.period, sum), pivot.period.into())
    }

    /// Tries each next non-zero portion of the cursor's point.
    fn split<S: Simd, const LOOKS_AHEAD: bool>(&mut self, s: S, context: &mut Context, at: Cursor) -> Flow {
        s.run(
            #[inline(always)]
            || {
                let (q, r, repetition) = (
                    context.judge.parent.field.q(),
                    context.demand.least,
                    context.judge.hereditary.repetition,
                );
                // In a normal split the value 0 has a greatest portion.
                let leads = at.value == 0 && context.judge.parent.is_basis(at.point);
                let blocked =
                    if LOOKS_AHEAD { self.packing.blocked(self.portions.len(), at.point) } else { 0 };
                for value in at.value..q {
                    let (last, variable) = (value == q - 1, at.point * (q - 1) + value);
                    let (least, stride) =
                        if last { (at.left, 1) } else { self.progression(variable, at.sums) };
                    let mut count = if least == 0 { stride } else { least };
                    let later = q - 1 - value - (blocked >> value >> 1).count_ones() as usize;
                    while count <= at.left.min(at.cap) && blocked >> value & 1 == 0 {
                        let (left, cap) = (at.left - count, if leads { count } else { at.cap });
                        // By key 1 of the parent rule, no point of the child has a lower multiplicity than the new one.
                        let fits = count >= r && (left == 0 || left >= r) && left <= cap * later;
                        if fits && (repetition == 1 || count.is_multiple_of(repetition)) {
                            let sums = if last { at.sums } else { self.add(s, variable, count, at.sums) };
                            let next = Cursor {
                                value: value + 1,
                                left,
                                cap,
                                squares: at.squares + count * count,
                                sums,
                                ..at
                            };
                            context.judge.zeros.changed_at(self.portions.len());
                            let (earlier, portion) =
                                (self.portions.len(), Portion::new(at.point, value as u8, count));
                            self.portions.push(portion);
                            context.meter.spend(general::node())?;
                            let is_open = if left > 0 {
                                at.point >= self.edge || self.meets_span(context)
                            } else {
                                self.congruences.modulus == 1
                                    || (variable + 1..(at.point + 1) * (q - 1))
                                        .all(|later| self.progression(later, sums).0 == 0)
                            };
                            if is_open {
                                let (parent, work) = (&context.judge.parent, &mut context.meter.work);
                                if !LOOKS_AHEAD || self.packing.add(s, parent, earlier, portion, work) {
                                    if left > 0 {
                                        self.split::<S, LOOKS_AHEAD>(s, context, next)?;
                                    } else {
                                        self.finish(s, context, next)?;
                                    }
                                }
                                if LOOKS_AHEAD {
                                    self.packing.remove(s, portion);
                                }
                            }
                            self.portions.pop();
                        }
                        count += stride;
                    }
                    if least != 0 || leads {
                        break;
                    }
                }
                Ok(())
            },
        )
    }

    #[inline(always)]
    fn add<S: Simd>(&mut self, s: S, variable: usize, count: usize, sums: usize) -> usize {
        let (chunks, count) = (self.congruences.chunks, s.splat_wide(count as u16));
        let (old, new) = self.sums[sums..][..2 * chunks].split_at_mut(chunks);
        let column = self.congruences.column(variable);
        for chunk in self.congruences.first_chunks[variable]..chunks {
            new[chunk] = s.store_wide(
                s.add_wide(s.load_wide(&old[chunk]), s.mul_wide(count, s.load_wide(&column[chunk]))),
            );
        }
        sums + chunks
    }

    /// Checks the complete split of a point, and goes on to the next.
    #[inline(always)]
    fn finish<S: Simd>(&mut self, s: S, context: &mut Context, at: Cursor) -> Flow {
        let (depth, level) = (at.point + 1, &mut self.levels[at.point]);
        let (parent, last) = (&context.judge.parent, depth == context.judge.parent.point_count());
        if at.squares < level.squares.0 || at.squares > level.squares.1 {
            return Ok(());
        }
        if parent.multiplicities[at.point] > 1 && parent.is_basis(at.point) {
            let start = self.portions.partition_point(|portion| portion.point() < at.point);
            if portion::least_shifts(parent.field, &self.portions[start..]) & 1 == 0 {
                return Ok(());
            }
        }
        // Portions are sorted, so the first that is not zero lies in the first scalable split.
        if parent.field.q() > 2
            && self
                .portions
                .iter()
                .find(|portion| portion.value() != 0)
                .is_some_and(|portion| portion.point() == at.point)
            && !parent.is_reduced(&self.portions)
        {
            return Ok(());
        }
        level.tally.visits += 1;
        let probing = self.sample.is_some();
        if let Some((low, high)) = level
            .zeros
            .filter(|_| if last { probing } else { probing || level.bounds.is_worthwhile(&level.tally) })
        {
            let before = context.meter.work;
            let counts = context.judge.zeros.of(s, parent, &self.portions, &mut context.meter.work);
            let passed = zeros::within(s, counts, low, high);
            context.meter.work += general::bounds_check(counts.len());
            level.bounds.record(passed, context.meter.work - before);
            if !passed {
                return Ok(());
            }
        }
        if let Some(sample) = &mut self.sample {
            sample.offer(&self.portions, &self.sums[at.sums..][..self.congruences.chunks], at.squares);
            return Ok(());
        }
        if depth == context.part_depth && !context.part.holds(portion::prefix_key(&self.portions, depth)) {
            return Ok(());
        }
        if (depth <= self.edge || context.meter.resume.is_pausing) && self.is_skipped(context, depth)? {
            return Ok(());
        }
        if self.turn.is_some_and(|turn| turn.is_over(context.meter)) && depth >= self.edge {
            // The prefix lies wholly in the span, and nothing that begins with it has been offered.
            self.reached = Some(portion::position(context.demand.r, &self.portions));
            return Err(Stop::Asked);
        }
        let level = &mut self.levels[at.point];
        if !last && !level.symmetry.passes_group(context, &self.portions, depth, &level.tally)? {
            return Ok(());
        }
        if let Some(block) = level.block.filter(|_| level.solvability.is_worthwhile(&level.tally)) {
            let (sums, before) =
                (self.sums[at.sums..][..self.congruences.chunks].as_flattened(), context.meter.work);
            let passed = self.tail.may_solve(s, &self.congruences, block, sums, &mut context.meter.work);
            level.solvability.record(passed, context.meter.work - before);
            if !passed {
                return Ok(());
            }
        } else if context.meter.work >= self.tail_due {
            self.consider_tail(s, context);
        }
        let before = context.meter.work;
        if self.lattice_depth != 0 && depth >= self.lattice_depth.max(self.edge) {
            enumeration::complete(&self.portions, context)?;
            context.judge.zeros.changed_at(0);
        } else {
            self.enter(s, context, depth, at.squares, at.sums)?;
        }
        self.levels[at.point].tally.add_descent(context.meter.work - before);
        Ok(())
    }
}
