//! Estimating the CPU time of a plan by timing a sample of its work.
//!
//! A *trial* does a task as a worker would, but only for a moment, and what it leaves becomes further trials. Of each
//! kind of trial a sample is done, which stands for the rest. That is Knuth's estimator, stratified; but the cheap
//! subtrees are timed whole, and a long step is sampled by the spans that it leaves. Each round doubles the time for a
//! kind, and builds on the trials of the rounds before.

use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};
use std::time::{Duration, Instant};

use fastrand::Rng;
use lincode_search::{Halt, Search, Visitor};
use lincode_store::{Method, Reach, Result, Run, Task};
use lincode_tree::{Family, Node, Part, Span};
use rustix::time::ClockId::{ProcessCPUTime, ThreadCPUTime};

use super::probe::{Cell, cell};
use crate::Monitor;
use crate::monitor::interrupted;
use crate::planning_time::{Gauged, Note};
use crate::trail::subtree;
use crate::worker::{cpu_time, follows_rule, search_of};

/// The CPU time by which all planning is to end, and the least and the most wall time for the trials.
const PLANNING: Duration = Duration::from_secs(8);
const LEAST: Duration = Duration::from_secs(3);
const MOST: Duration = Duration::from_secs(6);
/// Trials that have taken as long as all the work that they foresee, and are still a sample, fall short. So they take so
/// many times the most that they have foreseen, but past the least time only this share of it.
const DOUBT: f64 = 4.0;
const SHARE: f64 = 0.2;
/// If the last round foresees so many times more than the one before, the next would probably foresee more again.
const RISING: f64 = 4.0;
/// A trial enters further nodes for so long. It asks a step to pause after the second time, and drops it after the third.
const DESCENDING: Duration = Duration::from_millis(1);
const PAUSING: Duration = Duration::from_millis(50);
const DROPPING: Duration = Duration::from_millis(1500);
/// The points route remembers cross ratios. A run soon has most of them and the trials never do, so there a trial counts
/// as no more than so many seconds for each unit of its work.
const SLOWEST_POINTS: f64 = 4e-9;
/// The shards are sampled so as to give about this many tasks at most.
const MAX_TASKS: usize = 100_000;
/// The i-th trial of a kind keeps the first of these over i of the tasks of each kind that it leaves, and at least the
/// second.
const KEPT: (usize, usize) = (2048, 16);

/// The cell of the parent, how often its step has paused, and whether that step is all of the task.
type Kind = (Cell, u32, bool);

fn kind(task: &Task, pauses: u32) -> Kind {
    (cell(&task.parent), pauses, task.reach == Reach::Children)
}

struct Trial {
    task: Task,
    kind: Kind,
    /// For how many tasks it stands among those that its source left.
    weight: f64,
    /// Uniform in (0, 1]. The less it is, the sooner the trial is drawn.
    lot: f64,
    outcome: Option<Outcome>,
}

#[derive(Clone)]
struct Outcome {
    seconds: f64,
    /// The indices of the trials that it left.
    left: Range<usize>,
    was_dropped: bool,
}

#[derive(Clone, Copy, Default)]
struct Round {
    seconds: f64,
    is_sampled: bool,
    is_floor: bool,
}

struct Gauge<'a> {
    search: Search,
    monitor: &'a Monitor,
    trials: Vec<Trial>,
    /// The legs and dimensions whose tables have been made.
    warm: Vec<(usize, usize)>,
    rng: Rng,
    deadline: Instant,
}

/// Times a sample of the last stage, and notes beside the plan what it foresees; unless that has been done, or
/// the work has begun.
pub fn gauge(run: &Run, monitor: &Monitor) -> Result<()> {
    let is_begun = || run.shards_of(run.last_stage()).any(|id| run.output_path(id).exists());
    let note = Note::read(run, run.last_stage()).filter(|note| note.gauged.is_none() && !is_begun());
    let Some(note) = note.filter(|_| run.settings().method == Method::Fast && follows_rule(run)) else {
        return Ok(());
    };
    let (start, search) = (cpu_time(ThreadCPUTime), search_of(run, run.settings().certify)?);
    let deadline = Instant::now() + PLANNING.saturating_sub(cpu_time(ProcessCPUTime)).clamp(LEAST, MOST);
    let mut gauge =
        Gauge { search, monitor, trials: Vec::new(), warm: Vec::new(), rng: Rng::with_seed(1), deadline };
    let (tasks, spent) = (gauge.load(run)?, || cpu_time(ThreadCPUTime).saturating_sub(start));
    let (mut rounds, mut allowance) = (Vec::<Round>::new(), DESCENDING.as_secs_f64());
    let Round { seconds, is_floor, .. } = loop {
        let (round, is_whole) = gauge.round(tasks.clone(), allowance)?;
        tracing::info!("after {:.2?}, trials foresee {:.3} s", spent(), round.seconds);
        if is_whole && !round.is_sampled {
            break round;
        }
        rounds.extend(is_whole.then_some(round));
        let most = rounds.iter().fold(0.0, |most, round| round.seconds.max(most));
        if !is_whole || spent().as_secs_f64() >= (SHARE * most).max(LEAST.as_secs_f64().min(DOUBT * most)) {
            break conclusion(&rounds, round);
        }
        allowance *= 2.0;
    };
    let cpu = Duration::try_from_secs_f64(seconds).unwrap_or(Duration::from_secs(1 << 60));
    Note { cpu: note.cpu.saturating_add(spent()), gauged: Some(Gauged { cpu, is_floor }) }.write(run);
    Ok(())
}

/// What the whole `rounds` and the `latest`, whole or not, come to. A round falls short unless it meets one of the
/// few fertile parents, so the last three are heard.
fn conclusion(rounds: &[Round], latest: Round) -> Round {
    let recent = &rounds[rounds.len().saturating_sub(3)..];
    let Some(&last) = recent.last() else { return Round { is_floor: true, ..latest } };
    let mean = recent.iter().map(|round| round.seconds).sum::<f64>() / recent.len() as f64;
    let is_rising = recent.iter().rev().nth(1).is_some_and(|before| last.seconds > RISING * before.seconds);
    Round {
        seconds: mean.max(last.seconds).max(latest.seconds),
        is_floor: last.is_floor || is_rising,
        ..last
    }
}

impl Gauge<'_> {
    /// Makes trials of the tasks of the last stage, or of those of some shards.
    fn load(&mut self, run: &Run) -> Result<Range<usize>> {
        let (mut shards, mut tasks, mut read) =
            (Vec::from_iter(run.shards_of(run.last_stage())), Vec::new(), 0);
        self.rng.shuffle(&mut shards);
        while read < shards.len().min(MAX_TASKS / 16) && tasks.len() < MAX_TASKS {
            tasks.extend(run.read_shard(shards[read])?);
            read += 1;
        }
        for task in tasks {
            self.add(kind(&task, 0), task, shards.len() as f64 / read as f64);
        }
        Ok(0..self.trials.len())
    }

    fn add(&mut self, kind: Kind, task: Task, weight: f64) {
        self.trials.push(Trial { task, kind, weight, lot: 1.0 - self.rng.f64(), outcome: None });
    }

    /// Spends about `allowance` seconds on each kind. Says whether it ended before the deadline.
    fn round(&mut self, tasks: Range<usize>, allowance: f64) -> Result<(Round, bool)> {
        let (mut round, mut kinds) = (Round::default(), BTreeMap::<Kind, Vec<(usize, f64)>>::new());
        tasks
            .for_each(|at| kinds.entry(self.trials[at].kind).or_default().push((at, self.trials[at].weight)));
        while let Some((_, open)) = kinds.pop_first() {
            // A priority sample: the weights of those that are drawn are raised to the first priority that is not.
            let priority = |&(at, weight): &(usize, f64)| weight / self.trials[at].lot;
            let mut order = Vec::from_iter(open.into_iter().map(|trial| (priority(&trial), trial)));
            order.sort_by(|a, b| b.0.total_cmp(&a.0));
            let (mut drawn, mut seconds) = (Vec::new(), 0.0);
            while drawn.len() < order.len() && seconds < allowance {
                let (at, weight) = order[drawn.len()].1;
                let Some(outcome) = self.outcome(at, drawn.len() + 1)? else { return Ok((round, false)) };
                seconds += outcome.seconds;
                drawn.push((outcome, weight));
            }
            let threshold = order.get(drawn.len()).map_or(0.0, |first| first.0);
            let scale = order.iter().map(|(_, (_, weight))| weight).sum::<f64>()
                / drawn.iter().map(|(_, weight)| weight.max(threshold)).sum::<f64>();
            round.is_sampled |= threshold > 0.0;
            for (Outcome { seconds, left, was_dropped }, weight) in drawn {
                let weight = weight.max(threshold) * scale;
                round.seconds += weight * seconds;
                round.is_floor |= was_dropped;
                for (at, trial) in left.map(|at| (at, &self.trials[at])) {
                    kinds.entry(trial.kind).or_default().push((at, weight * trial.weight));
                }
            }
        }
        Ok((round, true))
    }

    /// That of the trial `at`, which is the `rank`-th of its kind; none if it is too late to find out.
    fn outcome(&mut self, at: usize, rank: usize) -> Result<Option<Outcome>> {
        let Trial { task, kind: ((leg, k, _), pauses, _), outcome, .. } = &self.trials[at];
        if outcome.is_some() || Instant::now() >= self.deadline {
            return Ok(outcome.clone());
        }
        let (start, work, tables) = (cpu_time(ThreadCPUTime), self.search.work(), (*leg, *k));
        let is_points = self.search.strategy().legs[*leg].route.adds_points();
        let mut tester = Tester {
            task,
            pauses: *pauses,
            span: task.span.clone(),
            depth: 0,
            start: Instant::now(),
            deadline: self.deadline,
            monitor: self.monitor,
            room: (KEPT.0 / rank).max(KEPT.1),
            left: BTreeMap::new(),
        };
        let was_dropped = self.search.grow(&task.parent, task.part, &mut tester)?.is_break();
        let (time, left) = (cpu_time(ThreadCPUTime).saturating_sub(start), tester.left);
        self.monitor.count_planned_step();
        if self.monitor.is_stopped() {
            return Err(interrupted());
        }
        // A worker makes its tables once, so their time must not be multiplied.
        if !self.warm.contains(&tables) && time < 2 * PAUSING {
            self.warm.push(tables);
            return self.outcome(at, rank);
        }
        let first = self.trials.len();
        for (kind, Thinned { tasks, seen, .. }) in left {
            let weight = seen as f64 / tasks.len() as f64;
            tasks.into_iter().for_each(|task| self.add(kind, task, weight));
        }
        let most =
            if is_points { SLOWEST_POINTS * (self.search.work() - work) as f64 } else { f64::INFINITY };
        // A step that has not ended is taken to be half done.
        let seconds = time.as_secs_f64().min(most) * if was_dropped { 2.0 } else { 1.0 };
        self.trials[at].outcome = Some(Outcome { seconds, left: first..self.trials.len(), was_dropped });
        Ok(self.trials[at].outcome.clone())
    }
}

/// Evenly spaced tasks: one in 2^`halvings` of those that were seen.
#[derive(Default)]
struct Thinned {
    tasks: Vec<Task>,
    seen: usize,
    halvings: u32,
}

/// The visitor of one trial.
struct Tester<'a> {
    task: &'a Task,
    pauses: u32,
    /// That of the next step.
    span: Span,
    depth: usize,
    start: Instant,
    deadline: Instant,
    monitor: &'a Monitor,
    /// The most tasks of a kind to keep.
    room: usize,
    left: BTreeMap<Kind, Thinned>,
}

impl Tester<'_> {
    fn leave(&mut self, kind: Kind, task: impl FnOnce() -> Task) {
        let Thinned { tasks, seen, halvings } = self.left.entry(kind).or_default();
        if tasks.len() == 2 * self.room {
            *tasks = std::mem::take(tasks).into_iter().step_by(2).collect();
            *halvings += 1;
        }
        tasks.extend(seen.is_multiple_of(1 << *halvings).then(task));
        *seen += 1;
    }
}

impl Visitor for Tester<'_> {
    fn family(&mut self, _: &Family) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn descend(&mut self, node: &Node) -> bool {
        if self.task.reach == Reach::Children {
            return false;
        }
        let enters = self.left.is_empty() && self.start.elapsed() < DESCENDING;
        match enters {
            true => self.depth += 1,
            false => self.leave((cell(node), 0, false), || subtree(node.clone())),
        }
        enters
    }

    fn ascend(&mut self) {
        self.depth -= 1;
    }

    fn interrupted(&mut self) -> bool {
        self.monitor.is_stopped()
            || Instant::now() >= (self.start + DROPPING).min(self.deadline + 4 * PAUSING)
    }

    fn span(&mut self) -> Span {
        std::mem::take(&mut self.span)
    }

    fn halt(&mut self) -> Halt {
        if self.start.elapsed() >= PAUSING { Halt::Soon } else { Halt::No }
    }

    fn halted(&mut self, node: Node, _: Part, left: Vec<Span>) -> Vec<Span> {
        let (task, pauses) =
            if self.depth == 0 { (self.task.clone(), self.pauses) } else { (subtree(node), 0) };
        for span in left {
            self.leave(kind(&task, pauses + 1), || Task { span, ..task.clone() });
        }
        Vec::new()
    }
}
