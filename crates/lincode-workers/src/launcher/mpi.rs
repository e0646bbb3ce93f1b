//! A run on the ranks of an MPI job.
//!
//! Rank 0 plans, and hands out pieces on demand while it works on them like any other rank. Only the
//! tickets of pieces are sent: all else goes through the run's directory. Nothing recovers from a lost
//! rank. The job ends, and the next one resumes from the stored pieces.

use std::path::Path;
use std::sync::Mutex;
use std::thread;
use std::time::Duration;

use lincode_coordinator::{Monitor, interrupted};
use lincode_store::{Defect, Error, Piece, Result, Run, disk};

use crate::pace::Pace;
use crate::schedule::pool::{Pool, Source};
use crate::schedule::{WorkerThreads, through_stages};
use crate::{Ranks, host};

// A message is one of these kinds, and some text.
/// From rank 0: a round of work begins, and the run's last stage is this.
const ROUND: u8 = 0;
/// From rank 0: do the piece with this ticket.
const PIECE: u8 = 1;
/// From rank 0: ask again, as a cut may yet leave a piece.
const WAIT: u8 = 2;
/// From rank 0: nothing is left of this round, or no round follows.
const NOTHING: u8 = 3;
/// To rank 0: a thread is free.
const FREE: u8 = 4;
/// To rank 0: a piece is on disk, and has left those with these tickets.
const DONE: u8 = 5;
/// To rank 0: hand out nothing more.
const CLOSE: u8 = 6;
/// To rank 0: this rank has stored all that it will.
const FINISHED: u8 = 7;

/// Does a whole run. Rank 0 alone calls `open`, which may plan the run, and gets the run back.
pub fn work<E: From<Error>>(
    ranks: &Ranks,
    directory: &Path,
    open: impl FnOnce() -> std::result::Result<Run, E>,
    threads: usize,
    monitor: &Monitor,
) -> std::result::Result<Option<Run>, E> {
    if ranks.share.index > 0 {
        return Ok(follow(ranks, directory, threads, monitor).map(|()| None)?);
    }
    let mut run = open()?;
    through_stages(&mut run, monitor, |run, pieces| lead(ranks, run, pieces, threads, monitor))?;
    ranks.send_to_all(NOTHING, "");
    Ok(Some(run))
}

fn lead(ranks: &Ranks, run: &Run, pieces: &[Piece], threads: usize, monitor: &Monitor) -> Result<()> {
    let (pool, pace) = (Pool::of(run, pieces, threads), Pace::new(run, ranks.share.count)?);
    ranks.send_to_all(ROUND, &run.last_stage().to_string());
    thread::scope(|scope| {
        let own = scope.spawn(|| WorkerThreads::new(run, &pace, threads, monitor)?.work(&pool));
        let mut working = ranks.share.count - 1;
        while working > 0 {
            match ranks.receive() {
                (_, FINISHED, _) => working -= 1,
                (_, CLOSE, _) => pool.close(),
                (_, DONE, tickets) => {
                    pool.done(tickets.split_whitespace().map(|word| piece(run, word)).collect())
                }
                (rank, ..) => match pool.try_take(0) {
                    Ok(piece) => ranks.send(rank, PIECE, &piece.ticket()),
                    Err(may_get_more) => ranks.send(rank, if may_get_more { WAIT } else { NOTHING }, ""),
                },
            }
        }
        own.join().expect("a panic ends the process")
    })?;
    if pool.is_closed() {
        return Err(interrupted());
    }
    // A rank that sees another directory under this name has stored its outputs there.
    run.walk(pieces.iter().copied(), |piece| Ok(disk::awaiting(|| run.read_header(piece))?.rest()))
}

fn piece(run: &Run, ticket: &str) -> Piece {
    run.piece_of_ticket(ticket).expect("all ranks have one run")
}

/// Rank 0's pool, as another rank reaches it.
struct RemotePool<'a> {
    ranks: &'a Ranks,
    run: &'a Run,
    pace: &'a Pace,
    /// One thread at a time asks for a piece, so that it gets its own answer.
    turn: Mutex<()>,
}

impl Source for RemotePool<'_> {
    fn next(&self) -> Option<Piece> {
        let mut pause = Duration::from_millis(1);
        loop {
            let turn = self.turn.lock().ok()?;
            self.ranks.send(0, FREE, "");
            match self.ranks.receive() {
                (_, PIECE, ticket) => return Some(piece(self.run, &ticket)),
                (_, WAIT, _) => drop(turn),
                _ => return None,
            }
            thread::sleep(pause);
            let longest = self.pace.slice() / 16;
            pause = (pause * 2).min(longest.clamp(pause, Duration::from_secs(1)));
        }
    }

    fn done(&self, rest: Vec<Piece>) {
        self.ranks.send(0, DONE, &Vec::from_iter(rest.iter().map(Piece::ticket)).join(" "));
    }

    fn close(&self) {
        self.ranks.send(0, CLOSE, "");
    }
}

fn follow(ranks: &Ranks, directory: &Path, threads: usize, monitor: &Monitor) -> Result<()> {
    while let (_, ROUND, stage) = ranks.receive() {
        let plan = directory.join(format!("plan-{stage}"));
        let run =
            disk::awaiting(|| match Run::exists(directory).then(|| Run::open(directory)).transpose()? {
                Some(run) if stage.parse().is_ok_and(|stage: u32| run.last_stage() >= stage) => Ok(run),
                _ => Err(Defect::Missing.at(&plan)),
            });
        let run = run.map_err(|error| match error.is_missing() {
            true => Error::Refused(format!(
                "{} cannot see {}, which rank 0 sees; is the file system mounted there?",
                host(),
                plan.display()
            )),
            false => error,
        })?;
        let pace = Pace::new(&run, ranks.share.count)?;
        let pool = RemotePool { ranks, run: &run, pace: &pace, turn: Mutex::new(()) };
        match WorkerThreads::new(&run, &pace, threads, monitor)?.work(&pool) {
            // Rank 0 ends the job, once every rank has stored its work.
            Ok(()) | Err(Error::Incomplete(_)) => ranks.send(0, FINISHED, ""),
            error => return error,
        }
    }
    Ok(())
}
