//! Which shards a process does, and on which threads.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::str::FromStr;
use std::sync::{Mutex, OnceLock};
use std::{fmt, thread};

use lincode_store::{Destination, Error, Failure, Result, Run, ShardId};

use crate::worker::check_rule;
use crate::{Monitor, Worker, advance, host};

/// One of `count` shares of a stage, written `I/N`. `index` counts from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Share {
    pub index: u32,
    pub count: u32,
}

impl FromStr for Share {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let numbers =
            text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        match numbers {
            Some((index, count)) if index < count => Ok(Share { index, count }),
            Some((_, count @ 1..)) => {
                Err(format!("tasks count from 0: write 0/{count} to {}/{count}", count - 1))
            }
            _ => Err("write I/N, such as 0/8 for the first of eight tasks".into()),
        }
    }
}

impl fmt::Display for Share {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl Share {
    /// This share of `shards`. Each shard, largest first, goes to the share that has least so far. That
    /// depends on the plan alone, so the shares cover the shards whenever each of them runs.
    pub fn select(self, run: &Run, shards: impl IntoIterator<Item = ShardId>) -> Vec<ShardId> {
        let mut shards = largest_first(run, shards);
        let shares = 0..self.count.min(shards.len() as u32);
        let mut loads: BinaryHeap<_> = shares.map(|index| Reverse((0u128, index))).collect();
        shards.retain(|&id| {
            let mut least = loads.peek_mut().expect("there is a share for the first shard");
            let Reverse((load, index)) = &mut *least;
            *load += u128::from(run.entry(id).cost);
            *index == self.index
        });
        shards
    }
}

fn largest_first(run: &Run, shards: impl IntoIterator<Item = ShardId>) -> Vec<ShardId> {
    let mut shards: Vec<ShardId> = shards.into_iter().collect();
    shards.sort_by_key(|&id| (Reverse(run.entry(id).cost), id));
    shards
}

/// Those of `shards` that lack an output with a sound header, largest first.
pub fn pending(run: &Run, shards: impl IntoIterator<Item = ShardId>) -> Vec<ShardId> {
    largest_first(run, shards.into_iter().filter(|&id| run.read_header(id).is_err()))
}

/// Does every stage of a run, planning each when its turn comes.
pub fn work(run: &mut Run, threads: usize, monitor: &Monitor) -> Result<()> {
    through_stages(run, monitor, |run, shards| work_on(run, shards, threads, monitor))
}

/// Has `work` do what is pending, and plans further stages, until the run is complete.
pub(crate) fn through_stages(
    run: &mut Run,
    monitor: &Monitor,
    mut work: impl FnMut(&Run, &[ShardId]) -> Result<()>,
) -> Result<()> {
    loop {
        let shards = pending(run, run.shards());
        if !shards.is_empty() {
            check_rule(run)?;
            // A planner may have been killed between the plan and its shard files.
            run.restore(run.last_stage())?;
            work(run, &shards)?;
            (0..=run.last_stage()).for_each(|stage| run.sweep(stage));
        }
        if !advance(run, monitor)? {
            return Ok(());
        }
    }
}

/// Does one share of each planned stage; a second of `shares` divides the first again, and so on. If there
/// is nothing to do because all planned stages are complete, it plans the next and does its share of that.
pub fn work_share(run: &mut Run, shares: &[Share], threads: usize, monitor: &Monitor) -> Result<()> {
    loop {
        let own = |stage| {
            shares.iter().fold(run.shards_of(stage).collect(), |all: Vec<_>, share| share.select(run, all))
        };
        let shards = pending(run, (0..=run.last_stage()).flat_map(own));
        if !shards.is_empty() {
            return work_on(run, &shards, threads, monitor);
        }
        if !advance(run, monitor)? {
            return Ok(());
        }
    }
}

/// Does `shards` in this order. An output that is there and has a sound header stays; any other goes to
/// quarantine. A shard that fails leaves a note, and its error is returned once the others are done.
pub fn work_on(run: &Run, shards: &[ShardId], threads: usize, monitor: &Monitor) -> Result<()> {
    monitor.expect(shards.iter().map(|&id| run.entry(id).cost));
    let queue = Mutex::new(shards.iter().copied());
    work_from(run, &|| queue.lock().ok()?.next(), threads.min(shards.len()), monitor)
}

/// Does the shards that `next` hands out.
pub(crate) fn work_from(
    run: &Run,
    next: &(dyn Fn() -> Option<ShardId> + Sync),
    threads: usize,
    monitor: &Monitor,
) -> Result<()> {
    let (worker, first_error) = (Worker::new(run, monitor)?, OnceLock::new());
    let work = || {
        while let Some(id) = next() {
            let Err(error) = do_shard(run, &worker, id) else {
                monitor.finish(run.entry(id).cost);
                continue;
            };
            // A full disk or an interruption would meet every other shard too.
            let general = matches!(error, Error::Io { .. } | Error::Incomplete(_));
            let _ = first_error.set(error);
            if general {
                break;
            }
        }
    };
    thread::scope(|scope| {
        for _ in 1..threads {
            if thread::Builder::new().spawn_scoped(scope, work).is_err() {
                break;
            }
        }
        work();
    });
    first_error.into_inner().map_or(Ok(()), Err)
}

fn do_shard(run: &Run, worker: &Worker, id: ShardId) -> Result<()> {
    let attempt = || {
        match run.read_header(id) {
            Ok(_) => return Ok(()),
            Err(error) if error.is_missing() => {}
            Err(error @ Error::Damaged { .. }) => set_aside(run, error),
            Err(error) => return Err(error),
        }
        let tasks = run.read_shard(id).or_else(|error| {
            set_aside(run, error);
            run.restore(id.stage)?;
            run.read_shard(id)
        })?;
        let header = worker.lengthen_with(id, &tasks, Destination::InPlace, &mut |_, _| {})?;
        tracing::info!("{id}: {} codes in {:.2?}", header.findings.codes(), header.provenance.cpu);
        Ok(())
    };
    let result = attempt();
    match &result {
        Ok(()) => run.note_failure(id, None),
        Err(Error::Incomplete(_)) => {}
        Err(error) => {
            let source = std::error::Error::source(error).map(|source| format!(": {source}"));
            let cause = format!("{error}{}", source.unwrap_or_default());
            run.note_failure(id, Some(&Failure { host: host(), cause }));
        }
    }
    result
}

fn set_aside(run: &Run, error: Error) {
    // Another worker may have moved the file first.
    if let Error::Damaged { path, .. } = &error
        && let Ok(kept) = run.quarantine(path)
    {
        tracing::warn!("{error}; it is kept as {}, and made again", kept.display());
    }
}
