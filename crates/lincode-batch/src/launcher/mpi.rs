//! A run on the ranks of an MPI job.
//!
//! Rank 0 plans, and hands out pieces on demand while it works on them like any other rank. Only the
//! tickets of pieces are sent: all else goes through the run's directory. Nothing recovers from a lost
//! rank. The launcher ends the job, and the next one resumes from the stored pieces.

use std::path::Path;
use std::process::{self, Command};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{LazyLock, Mutex};
use std::time::Duration;
use std::{env, thread};

use lincode_store::{Error, Piece, Result, Run};
use mpi::Threading;
use mpi::environment::{Universe, library_version};
use mpi::point_to_point::MatchedReceiveVec;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Source as _};

use crate::monitor::interrupted;
use crate::pace::Pace;
use crate::schedule::pool::{Pool, Source};
use crate::schedule::{Crew, through_stages};
use crate::{Launcher, Monitor};

/// How long the ranks wait for each other at the start.
const START_SECONDS: u64 = 300;
const ADVICE: &str = "use the mpirun of the MPI that lincode was built with, or srun --mpi=pmix";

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

/// Does a whole run. Rank 0 alone calls `open`, which may plan the run, and gets the run back. An error on
/// any rank ends them all, with the exit code that `explain` gives once it has told the user.
pub fn work<E: From<Error>>(
    launcher: Launcher,
    directory: &Path,
    open: impl FnOnce() -> std::result::Result<Run, E>,
    threads: usize,
    monitor: &Monitor,
    explain: impl FnOnce(E) -> u8,
) -> Option<Run> {
    let (universe, threading) = start();
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report(panic);
        abort(101);
    }));
    let world = universe.world();
    let work = || {
        if world.size() as u32 != launcher.share.count || threading < Threading::Serialized {
            let cause =
                format!("the ranks cannot reach each other, or this MPI does not allow threads; {ADVICE}");
            return Err(Error::Refused(cause).into());
        }
        if world.rank() > 0 {
            return Ok(follow(&world, directory, threads, monitor).map(|()| None)?);
        }
        let mut run = open()?;
        through_stages(&mut run, monitor, |run, pieces| lead(&world, run, pieces, threads, monitor))?;
        (1..world.size()).for_each(|rank| send(rank, NOTHING, ""));
        Ok(Some(run))
    };
    work().unwrap_or_else(|error| abort(explain(error)))
}

/// Open MPI does only if it was built with Slurm's library, and otherwise dies or hangs as it starts.
pub(super) fn understands_pmi2() -> bool {
    static ANSWER: LazyLock<bool> = LazyLock::new(|| {
        let has_component = || {
            let info = Command::new("ompi_info").arg("--parsable").output().ok()?;
            info.status.success().then(|| String::from_utf8_lossy(&info.stdout).contains("mca:pmix:s2:"))
        };
        !library_version().is_ok_and(|name| name.contains("Open MPI")) || has_component().unwrap_or(true)
    });
    *ANSWER
}

/// Starts MPI. That waits for every rank, and for ever if one has died or the launcher is of another kind.
fn start() -> (Universe, Threading) {
    let seconds =
        env::var("LINCODE_MPI_TIMEOUT").ok().and_then(|text| text.parse().ok()).unwrap_or(START_SECONDS);
    let (_starting, started) = mpsc::channel::<()>();
    thread::spawn(move || {
        if started.recv_timeout(Duration::from_secs(seconds)) == Err(RecvTimeoutError::Timeout) {
            tracing::error!(
                "MPI did not start within {seconds} s, which LINCODE_MPI_TIMEOUT sets. If no rank has died, {ADVICE}"
            );
            process::exit(2);
        }
    });
    mpi::initialize_with_threading(Threading::Serialized).expect("a process does one run")
}

/// Ends every rank. Dropping the universe would wait for them all, and after a mere exit `srun` leaves them
/// waiting for this one.
fn abort(code: u8) -> ! {
    SimpleCommunicator::world().abort(code.into())
}

fn lead(
    world: &SimpleCommunicator,
    run: &Run,
    pieces: &[Piece],
    threads: usize,
    monitor: &Monitor,
) -> Result<()> {
    let (pool, pace) = (Pool::new(run, pieces), Pace::new(run, world.size() as u32)?);
    (1..world.size()).for_each(|rank| send(rank, ROUND, &run.last_stage().to_string()));
    thread::scope(|scope| {
        let own = scope.spawn(|| Crew::new(run, &pace, threads, monitor)?.work(&pool));
        let mut working = world.size() - 1;
        while working > 0 {
            match receive() {
                (_, FINISHED, _) => working -= 1,
                (_, CLOSE, _) => pool.close(),
                (_, DONE, tickets) => {
                    pool.done(tickets.split_whitespace().map(|word| piece(run, word)).collect())
                }
                (rank, ..) => {
                    let mut state = pool.lock();
                    match state.take() {
                        Some(piece) => send(rank, PIECE, &piece.ticket()),
                        None => send(rank, if state.must_wait() { WAIT } else { NOTHING }, ""),
                    }
                }
            }
        }
        own.join().expect("a panic ends the process")
    })?;
    if pool.lock().is_closed {
        return Err(interrupted());
    }
    // A shared file system may be slow to show what other machines wrote.
    run.walk(pieces.iter().copied(), |piece| Ok(patiently(|| run.read_header(piece))?.rest()))
}

fn piece(run: &Run, ticket: &str) -> Piece {
    Piece::from_ticket(run, ticket).expect("all ranks have one run")
}

/// Rank 0's pool, as another rank reaches it.
struct Line<'a> {
    run: &'a Run,
    pace: &'a Pace,
    /// One thread at a time may call MPI.
    turn: Mutex<()>,
}

impl Source for Line<'_> {
    fn next(&self) -> Option<Piece> {
        let mut pause = Duration::from_millis(1);
        loop {
            let turn = self.turn.lock().ok()?;
            send(0, FREE, "");
            match receive() {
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
        let _turn = self.turn.lock();
        send(0, DONE, &Vec::from_iter(rest.iter().map(Piece::ticket)).join(" "));
    }

    fn close(&self) {
        let _turn = self.turn.lock();
        send(0, CLOSE, "");
    }
}

fn follow(world: &SimpleCommunicator, directory: &Path, threads: usize, monitor: &Monitor) -> Result<()> {
    while let (_, ROUND, stage) = receive() {
        let run = patiently(|| match Run::open(directory)? {
            run if stage.parse().is_ok_and(|stage: u32| run.last_stage() >= stage) => Ok(run),
            _ => {
                Err(Error::Refused(format!("this rank cannot see stage {stage} in {}", directory.display())))
            }
        })?;
        let pace = Pace::new(&run, world.size() as u32)?;
        let line = Line { run: &run, pace: &pace, turn: Mutex::new(()) };
        match Crew::new(&run, &pace, threads, monitor)?.work(&line) {
            // Rank 0 ends the job, once every rank has stored its work.
            Ok(()) | Err(Error::Incomplete(_)) => send(0, FINISHED, ""),
            error => return error,
        }
    }
    Ok(())
}

/// Tries for as long as NFS commonly remembers that a file is absent.
fn patiently<T>(attempt: impl Fn() -> Result<T>) -> Result<T> {
    for seconds in [1, 2, 4, 8, 16, 32] {
        match attempt() {
            Err(error) if error.is_missing() || matches!(error, Error::Refused(_)) => {
                tracing::warn!("{error}; waiting for the file system, which all ranks must share");
                thread::sleep(Duration::from_secs(seconds));
            }
            other => return other,
        }
    }
    attempt()
}

fn send(rank: i32, kind: u8, text: &str) {
    let message = [&[kind], text.as_bytes()].concat();
    SimpleCommunicator::world().process_at_rank(rank).send(&message[..]);
}

/// The sender, kind and text of the next message. It polls, as a blocking receive would spin on a core.
fn receive() -> (i32, u8, String) {
    let (world, mut pause) = (SimpleCommunicator::world(), Duration::from_micros(50));
    loop {
        if let Some(arrived) = world.any_process().immediate_matched_probe() {
            let (message, status) = arrived.matched_receive_vec::<u8>();
            return (status.source_rank(), message[0], String::from_utf8_lossy(&message[1..]).into());
        }
        thread::sleep(pause);
        pause = (pause * 2).min(Duration::from_millis(2));
    }
}
