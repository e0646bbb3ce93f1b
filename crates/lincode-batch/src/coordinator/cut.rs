//! Cutting the search tree into tasks, by lengthening the costliest parent again and again.
//!
//! No class is lost or doubled, whatever the estimates: a parent is either one task with its whole subtree,
//! or a task for its children alone while each of those is treated in the same way. A task may be divided
//! into parts, which the search guarantees to be disjoint and to cover it.

use std::collections::BinaryHeap;

use lincode_search::Search;
use lincode_store::{Estimate, Reach, Result, Settings, Task};
use lincode_tree::{Node, Part};

use super::pack;
use super::probe::{MAX_WIDTH, Probe, Prober, cell};
use super::size::{Guess, Size};
use super::step::Stepper;
use crate::Monitor;

const MILLISECOND: f64 = 1e6;
/// The shares of the whole work that may go into probes, into cutting, and into cutting while one piece
/// would upset any balance.
const PROBING: f64 = 0.01;
const CUTTING: f64 = 0.02;
const URGENT_CUTTING: f64 = 0.1;
/// Workers even out what the plan leaves uneven, and scattered steps can take several times their counted work. So
/// probes end after this much work, and all planning after this much. While there are fewer pieces than shards, it may
/// go on up to this share of the whole.
const MOST_PROBING: f64 = 300.0 * MILLISECOND;
const MOST_PLANNING: f64 = 800.0 * MILLISECOND;
const LEAST_SHARE: f64 = 0.0005;
/// Parts may each repeat their parent's step, but only for about this share of their work.
const REPEATING: f64 = 0.1;
/// What it costs to group, store and start a task.
const TASK_WORK: f64 = 4000.0;
/// What it costs to list a word for a parent's weight enumerator.
const WORD_WORK: f64 = 15.0;
/// Past this many pieces, no more parents are lengthened.
const MAX_PIECES: usize = 2_000_000;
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
    parent: Node,
    guess: Guess,
    reach: Reach,
}

struct Cutter<'a> {
    settings: &'a Settings,
    stepper: Stepper<'a>,
    /// Whether workers can cut what they are given. Those of the first version could not.
    workers_cut: bool,
    probe: Probe,
    /// The work that the probes took.
    probing: f64,
    /// The work that packing the pieces will take, where that is counted.
    packing: f64,
    pieces: Vec<Piece>,
    /// The work below each piece that may still be lengthened, and its index.
    open: BinaryHeap<(u64, usize)>,
    /// The estimated work of all pieces.
    total: f64,
}

/// `format` is that of the run.
pub(super) fn cut(
    search: Search,
    settings: &Settings,
    format: u32,
    roots: Vec<Node>,
    monitor: &Monitor,
) -> Result<Cut> {
    let (workers_cut, mut prober) = (search.strategy().rule > 1, Prober::new(search, monitor));
    let probe = widest_probe(&mut prober, &roots, workers_cut)?;
    let (probing, stepper) = (prober.stepper.work(), prober.stepper);
    let mut cutter = Cutter {
        settings,
        workers_cut,
        stepper,
        probe,
        probing,
        packing: 0.0,
        pieces: Vec::new(),
        open: BinaryHeap::new(),
        total: 0.0,
    };
    roots.into_iter().for_each(|root| cutter.add(root));
    while let Some((below, index)) = cutter.open.pop() {
        let Some(limit) = cutter.allowance(below as f64) else { break };
        cutter.lengthen(index, limit)?;
    }
    let (total, cutting, pieces) = (cutter.total, cutter.spent(), cutter.pieces.len());
    tracing::info!(
        "of about {total:.1e} units of work, probes took {probing:.1e}, and {pieces} pieces {cutting:.1e}"
    );
    cutter.finish(format)
}

/// Probes ever more widely, for as long as that is a small share of the work that the probes foresee.
fn widest_probe(prober: &mut Prober, roots: &[Node], is_bounded: bool) -> Result<Probe> {
    let (mut width, mut foreseen, mut last) = (2, 0.0f64, None);
    loop {
        let most = if is_bounded { MOST_PROBING } else { f64::INFINITY };
        let probe = prober.probe(roots, width, most)?;
        if prober.stepper.work() > most {
            return Ok(last.unwrap_or(probe));
        }
        width *= 3;
        // A narrow probe mostly falls short.
        foreseen = foreseen.max(probe.size.work);
        let budget = PROBING * foreseen + if is_bounded { 20.0 } else { 60.0 } * MILLISECOND;
        if !probe.sampled || width > MAX_WIDTH || 2.0 * prober.stepper.work() > budget {
            return Ok(probe);
        }
        last = Some(probe);
    }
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
        self.stepper.work() - self.probing + self.packing + TASK_WORK * self.pieces.len() as f64
    }

    /// The most work for a further step, if one is to be taken, when the costliest open piece has the work `below` it.
    fn allowance(&self, below: f64) -> Option<u64> {
        let too_few = self.settings.shards.is_some() && self.pieces.len() < self.shards();
        // A fertile parent has hundreds of times the mean work of its cell, and should still fit a shard.
        let too_large = self.shards() > 1 && below > self.shard_work() / 256.0;
        let budget = if below > self.total / 256.0 { URGENT_CUTTING } else { CUTTING };
        let mut left = budget * self.total + 10.0 * MILLISECOND - self.spent();
        if self.workers_cut {
            let extension = if self.pieces.len() < self.shards() { LEAST_SHARE * self.total } else { 0.0 };
            left = left.min(MOST_PLANNING.max(extension) - self.probing - self.spent());
        }
        let limit = if too_few || !self.workers_cut { u64::MAX } else { (left + 10.0 * MILLISECOND) as u64 };
        (too_few || too_large && left > 0.0 && self.pieces.len() < MAX_PIECES)
            .then(|| limit.min(self.settings.step_limit))
    }

    /// A parent that is too slow or has too many children stays as it is, to be divided into parts.
    fn lengthen(&mut self, index: usize, limit: u64) -> Result<()> {
        let Piece { parent, guess, reach } = &mut self.pieces[index];
        let step = self.stepper.step(parent, Part::WHOLE, limit)?;
        let listed = step.finished && step.children.len() == step.offered;
        self.total -= guess.work();
        if listed {
            (*guess, *reach) = (Guess { step: step.size, below: Size::default() }, Reach::Children);
        } else {
            guess.step.work = guess.step.work.max(step.size.work);
        }
        self.total += guess.work();
        if listed {
            step.children.iter().for_each(|child| self.add(child.clone()));
        }
        Ok(())
    }

    fn add(&mut self, parent: Node) {
        let guess = match self.stepper.known(&parent).filter(|step| step.finished) {
            Some(step) => {
                let mut below = Size::default();
                step.children.iter().for_each(|child| below += self.probe.subtree(cell(child)));
                Guess { step: step.size, below }
            }
            None => self.probe.means.get(&cell(&parent)).copied().unwrap_or_default(),
        };
        self.total += guess.work();
        if guess.step.work < self.settings.step_limit as f64 {
            self.open.push((guess.below.work as u64, self.pieces.len()));
        }
        if self.workers_cut {
            self.packing += WORD_WORK * pack::words(self.stepper.search.strategy(), &parent) as f64;
        }
        self.pieces.push(Piece { parent, guess, reach: Reach::Subtree });
    }

    fn finish(mut self, format: u32) -> Result<Cut> {
        let (shards, largest) = (self.shards(), self.shard_work().max(20.0 * MILLISECOND));
        let (mut tasks, mut size) = (Vec::new(), Size::default());
        // Where workers cut, a slow parent needs no further stage unless a lower limit asks for one.
        let is_staged = !self.workers_cut || self.settings.step_limit < Settings::default().step_limit;
        for Piece { parent, guess, reach } in self.pieces {
            size += guess.whole();
            let slow =
                is_staged && reach == Reach::Subtree && guess.step.work >= self.settings.step_limit as f64;
            let (reach, work) =
                if slow { (Reach::Deferring(DEFERRED), guess.step.work) } else { (reach, guess.work()) };
            let useful = (guess.step.work / largest).max(REPEATING * work / guess.step.work.max(1.0));
            let count = match self.workers_cut {
                true if !self.stepper.search.parts_share_work(&parent) => 1.0,
                true => useful.min(work / largest),
                false => work / largest,
            };
            let count = count.ceil().clamp(1.0, MAX_PARTS.min(shards as f64)) as u32;
            let first = match format {
                // It has no place for the depth.
                1 => Part { count, ..Part::WHOLE },
                _ => self.stepper.search.first_part(&parent, count)?,
            };
            let task = |index| Task::new(parent.clone(), Part { index, ..first }, reach);
            tasks.extend((0..count).map(|index| (task(index), work / f64::from(count) + TASK_WORK)));
        }
        let estimate = Estimate {
            codes: size.codes as u64,
            work: size.work as u64,
            bytes: if self.settings.count_only { 0 } else { size.bytes as u64 },
            cut_short: self.probe.cut_short,
        };
        Ok(Cut { tasks, shards, estimate })
    }
}
