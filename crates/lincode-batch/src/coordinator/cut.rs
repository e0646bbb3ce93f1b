//! Cutting the search tree into tasks, by lengthening the costliest parent again and again.
//!
//! No class is lost or doubled, whatever the estimates: a parent is either one task with its whole subtree,
//! or a task for its children alone while each of those is treated in the same way. A task may be divided
//! into parts, which the search guarantees to be disjoint and to cover it.

use std::collections::{BTreeMap, BinaryHeap};
use std::ops::ControlFlow;

use lincode_core::{Problem, Systematic};
use lincode_search::Part;
use lincode_store::{Estimate, Reach, Result, Settings, Task};

use super::probe::{Guess, Prober, Size};
use crate::Monitor;

const MILLISECOND: f64 = 1e6;
/// The coordinator's share of the whole work, and its share while one piece would upset any balance.
const BUDGET: f64 = 0.03;
const URGENT_BUDGET: f64 = 0.15;
/// What it costs to group, store and start a task.
const TASK_WORK: f64 = 4000.0;
/// A parent with more children than this is divided into parts instead.
const MAX_CHILDREN: usize = 100_000;
/// Past this many pieces, no more parents are lengthened.
const MAX_PIECES: usize = 4_000_000;
const MAX_PARTS: f64 = 4096.0;
/// How many children one part of a slow parent leaves to the next stage. With more, it has enough
/// to even out, and lengthens the rest itself.
const DEFERRED: u32 = 256;

pub(super) struct Cut {
    /// With their estimated work.
    pub tasks: Vec<(Task, f64)>,
    pub shards: usize,
    pub estimate: Estimate,
}

struct Piece {
    parent: Systematic,
    guess: Guess,
    reach: Reach,
}

struct Cutter<'a> {
    settings: &'a Settings,
    prober: Prober<'a>,
    pieces: Vec<Piece>,
    /// The work and index of each piece that may still be lengthened.
    open: BinaryHeap<(u64, usize)>,
    /// The estimated work of all pieces.
    total: f64,
}

pub(super) fn cut(
    problem: &Problem,
    settings: &Settings,
    roots: Vec<Systematic>,
    monitor: &Monitor,
) -> Result<Cut> {
    let prober = Prober::new(problem, settings.step_limit, monitor)?;
    let mut cutter = Cutter { settings, prober, pieces: Vec::new(), open: BinaryHeap::new(), total: 0.0 };
    cutter.add(roots, 0.0)?;
    while let Some((work, index)) = cutter.open.pop() {
        if !cutter.should_lengthen(work as f64) {
            break;
        }
        cutter.lengthen(index)?;
    }
    tracing::info!(
        "planning took {:.2e} of about {:.2e} units of work, for {} pieces",
        cutter.spent(),
        cutter.total,
        cutter.pieces.len()
    );
    Ok(cutter.finish())
}

impl Cutter<'_> {
    /// By default a shard takes 20 ms or more until there are 256, and then up to a minute until there
    /// are 65,536.
    fn shards(&self) -> usize {
        let lasting = |milliseconds: f64| (self.total / (milliseconds * MILLISECOND)) as usize;
        let default = lasting(20.0).clamp(1, 256).max(lasting(60_000.0).min(1 << 16));
        self.settings.shards.map_or(default, |shards| shards as usize)
    }

    fn shard_work(&self) -> f64 {
        self.total / self.shards() as f64
    }

    fn spent(&self) -> f64 {
        self.prober.work() + TASK_WORK * self.pieces.len() as f64
    }

    fn within(&self, budget: f64) -> bool {
        self.spent() < budget * self.total + 10.0 * MILLISECOND
    }

    /// Whether to go on, when the costliest open piece has `work`.
    fn should_lengthen(&self, work: f64) -> bool {
        let too_few = self.settings.shards.is_some() && self.pieces.len() < self.shards();
        let budget = if work > self.total / 64.0 { URGENT_BUDGET } else { BUDGET };
        // Probes tend to fall short, so pieces should look much smaller than a shard.
        let too_large = self.shards() > 1 && work > self.shard_work() / 32.0;
        too_few || too_large && self.within(budget) && self.pieces.len() < MAX_PIECES
    }

    fn lengthen(&mut self, index: usize) -> Result<()> {
        let mut children = Vec::new();
        let Piece { parent, guess, reach } = &mut self.pieces[index];
        let (step, whole) =
            self.prober.step(parent, Part::WHOLE, self.settings.step_limit, &mut |child| {
                children.push(child.clone());
                if children.len() > MAX_CHILDREN { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            })?;
        let old = guess.work();
        if whole {
            (*guess, *reach) = (Guess { step, below: Size::default() }, Reach::Children);
            self.total += step.work;
            return self.add(children, old);
        }
        guess.step.work = guess.step.work.max(step.work);
        self.total += guess.work() - old;
        if children.len() <= MAX_CHILDREN {
            *reach = Reach::Deferring(DEFERRED);
        }
        Ok(())
    }

    /// Adds `parents` as open pieces, in place of an estimate of `replaced`.
    fn add(&mut self, parents: Vec<Systematic>, replaced: f64) -> Result<()> {
        let mut by_cell = BTreeMap::<_, Vec<Systematic>>::new();
        parents
            .into_iter()
            .for_each(|parent| by_cell.entry((parent.k(), parent.n())).or_default().push(parent));
        for mut siblings in by_cell.into_values() {
            self.prober.rng.shuffle(&mut siblings);
            let guesses = self.guess(&siblings)?;
            for (parent, guess) in siblings.into_iter().zip(guesses) {
                self.total += guess.work();
                self.open.push((guess.work() as u64, self.pieces.len()));
                self.pieces.push(Piece { parent, guess, reach: Reach::Subtree });
            }
        }
        self.total = (self.total - replaced).max(1.0);
        Ok(())
    }

    /// Estimates for parents of one length and dimension, in random order. Each is probed unless the first
    /// few show that they are small, or the budget is spent. One probe says little, so it is blended with
    /// the mean of all.
    fn guess(&mut self, siblings: &[Systematic]) -> Result<Vec<Guess>> {
        let (mut probed, mut sum) = (Vec::new(), Guess::default());
        for parent in siblings {
            let mean = sum.work() / probed.len().max(1) as f64;
            let total = self.total + mean * siblings.len() as f64;
            let small = mean < total / (self.shards().max(256) * 256) as f64;
            let affordable = self.spent() < URGENT_BUDGET * total;
            if probed.len() >= 4 && small || !probed.is_empty() && !affordable {
                break;
            }
            let guess = self.prober.probe(parent, if self.pieces.is_empty() { 4 } else { 1 })?;
            sum.step += guess.step;
            sum.below += guess.below;
            probed.push(guess);
        }
        let mean = |sum: Size| sum * (1.0 / probed.len() as f64);
        let mean = Guess { step: mean(sum.step), below: mean(sum.below) };
        let blend = |i: usize| {
            let Some(own) = probed.get(i) else { return mean };
            let mut below = own.below * 0.5;
            below += mean.below * 0.5;
            Guess { step: own.step, below }
        };
        Ok((0..siblings.len()).map(blend).collect())
    }

    fn finish(self) -> Cut {
        let (shards, largest) = (self.shards(), self.shard_work().max(20.0 * MILLISECOND));
        let (mut tasks, mut size) = (Vec::new(), Size::default());
        for Piece { parent, guess, reach } in self.pieces {
            size += guess.step;
            size += guess.below;
            let work = if matches!(reach, Reach::Deferring(_)) { guess.step.work } else { guess.work() };
            let count = (work / largest).ceil().clamp(1.0, MAX_PARTS.min(shards as f64)) as u32;
            let task = |index| Task { parent: parent.clone(), part: Part { index, count }, reach };
            tasks.extend((0..count).map(|index| (task(index), work / f64::from(count) + TASK_WORK)));
        }
        let estimate = Estimate {
            codes: size.codes as u64,
            work: size.work as u64,
            bytes: if self.settings.count_only { 0 } else { size.bytes as u64 },
            cut_short: self.prober.cut_short,
        };
        Cut { tasks, shards, estimate }
    }
}
