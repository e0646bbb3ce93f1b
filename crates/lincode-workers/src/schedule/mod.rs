//! Which pieces a process does, and on which threads.

mod board;
pub(crate) mod pool;
mod share;
mod threads;

use std::time::Instant;

pub use board::clear_board;
use board::{Board, Offering};
use lincode_coordinator::{Monitor, Outlook, advance, check_rule, interrupted, pending};
use lincode_store::{Piece, Result, Run};
use pool::Pool;
pub use share::Share;
pub(crate) use threads::WorkerThreads;

use crate::pace::Pace;

/// Where there are more processes than pieces, they wait at least this many seconds for each other to start, unless
/// the work would be over sooner even if it took `UNDERESTIMATE` times as long as planned.
const START_DELAY: f64 = 5.0;
const UNDERESTIMATE: f64 = 30.0;

/// Does every stage of a run, planning each when its turn comes.
pub fn work(run: &mut Run, threads: usize, monitor: &Monitor) -> Result<()> {
    through_stages(run, monitor, |run, pieces| work_on(run, pieces, threads, monitor))
}

/// Has `work` do what is pending, and plans further stages, until the run is complete.
pub(crate) fn through_stages(
    run: &mut Run,
    monitor: &Monitor,
    mut work: impl FnMut(&Run, &[Piece]) -> Result<()>,
) -> Result<()> {
    loop {
        let pieces = pending(run, run.shards());
        if !pieces.is_empty() {
            check_rule(run)?;
            // A planner may have been killed between the plan and its shard files.
            run.restore(run.last_stage())?;
            work(run, &pieces)?;
            (0..=run.last_stage()).for_each(|stage| run.sweep(stage));
            clear_board(run);
        }
        if !advance(run, monitor)? {
            return Ok(());
        }
    }
}

/// Does `pieces`, and all that their cuts leave.
pub fn work_on(run: &Run, pieces: &[Piece], threads: usize, monitor: &Monitor) -> Result<()> {
    *monitor.outlook_mut() = Outlook::before(run, pieces.iter().copied());
    let threads = if run.allows_cuts() { threads } else { threads.min(pieces.len()) };
    WorkerThreads::new(run, &Pace::new(run, 1)?, threads, monitor)?.work(&Pool::of(run, pieces, threads))
}

/// Does one share of each planned stage; a second of `shares` divides the first again, and so on. If there
/// is nothing to do because all planned stages are complete, it plans the next and does its share of that.
pub fn work_share(run: &mut Run, shares: &[Share], threads: usize, monitor: &Monitor) -> Result<()> {
    loop {
        let own = |stage| {
            let all: Vec<Piece> = run.shards_of(stage).map(Piece::from).collect();
            shares.iter().fold(all, |all, share| share.select(run, all))
        };
        let pieces = pending(run, (0..=run.last_stage()).flat_map(own));
        if !pieces.is_empty() || !advance(run, monitor)? {
            let all: Vec<Piece> = run.shards_of(run.last_stage()).map(Piece::from).collect();
            return work_among(run, &pieces, &all, shares, threads, monitor);
        }
    }
}

/// Does `pieces` as the process that has `shares` of `all`. It passes some on to others that have run out of work, and
/// then helps those that have not.
pub fn work_among(
    run: &Run,
    pieces: &[Piece],
    all: &[Piece],
    shares: &[Share],
    threads: usize,
    monitor: &Monitor,
) -> Result<()> {
    let name: Vec<String> =
        shares.iter().map(|share| format!("{}-of-{}", share.index, share.count)).collect();
    let processes = shares.iter().fold(1u32, |processes, share| processes.saturating_mul(share.count));
    let (board, pace) = (Board::new(run, &name.join("-in-")), Pace::new(run, processes)?);
    // Processes on different hosts start at different times. So one that ends sooner than an even share should take
    // waits for the process that has the largest piece.
    let (start, largest) = (Instant::now(), all.iter().copied().max_by_key(|&piece| run.entry(piece).cost));
    let seconds = Outlook::before(run, all.iter().copied()).left();
    let least = if all.len() < processes as usize { START_DELAY.min(UNDERESTIMATE * seconds) } else { 0.0 };
    let delay = least.max(seconds / f64::from(processes));
    let largest = largest.filter(|largest| processes > 1 && !pieces.contains(largest));
    let is_expected = || start.elapsed().as_secs_f64() < delay && !pending(run, largest).is_empty();
    let offered = || board.wait(threads, pace.slice(), &is_expected, monitor);
    let work = || {
        let (mut pieces, mut workers) = (if pieces.is_empty() { offered() } else { pieces.to_vec() }, None);
        while !pieces.is_empty() {
            board.set_busy(true);
            *monitor.outlook_mut() = Outlook::before(run, pieces.iter().copied());
            let workers = match &mut workers {
                Some(workers) => workers,
                none => none.insert(WorkerThreads::new(run, &pace, threads, monitor)?),
            };
            workers.work(&Offering { pool: Pool::of(run, &pieces, threads), board: &board, threads })?;
            pieces = offered();
        }
        // Its own offers may still stand.
        if monitor.is_stopped() { Err(interrupted()) } else { Ok(()) }
    };
    let result = work();
    board.set_busy(false);
    result
}
