//! A run on the ranks of an MPI job.
//!
//! Rank 0 plans, and hands out shards on demand while it works on them like any other rank. Only the
//! numbers of shards are sent: all else goes through the run's directory. Nothing recovers from a lost
//! rank. The launcher ends the job, and the next one resumes from the finished shards.

use std::path::Path;
use std::process::{self, Command};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{LazyLock, Mutex};
use std::time::Duration;
use std::{env, thread};

use lincode_store::{Error, Result, Run, ShardId};
use mpi::Threading;
use mpi::environment::{Universe, library_version};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Source};

use crate::schedule::{through_stages, work_from};
use crate::{Launcher, Monitor};

/// How long the ranks wait for each other at the start.
const START_SECONDS: u64 = 300;
const ADVICE: &str = "use the mpirun of the MPI that lincode was built with, or srun --mpi=pmix";

/// A kind and two numbers.
type Message = [u32; 3];

/// From rank 0: a round of work begins, and the run's last stage is the first number.
const ROUND: u32 = 0;
/// From rank 0: do the shard with this stage and index.
const SHARD: u32 = 1;
/// From rank 0: nothing is left of this round, or no round follows.
const NOTHING: u32 = 2;
/// To rank 0: a thread is free.
const FREE: u32 = 3;
/// To rank 0: all the shards that this rank took are on disk.
const FINISHED: u32 = 4;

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
            return Ok(follow(directory, threads, monitor).map(|()| None)?);
        }
        let mut run = open()?;
        through_stages(&mut run, monitor, |run, shards| lead(&world, run, shards, threads, monitor))?;
        (1..world.size()).for_each(|rank| send(rank, [NOTHING, 0, 0]));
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
    shards: &[ShardId],
    threads: usize,
    monitor: &Monitor,
) -> Result<()> {
    let queue = Mutex::new(shards.iter().copied());
    let next = || queue.lock().ok()?.next();
    (1..world.size()).for_each(|rank| send(rank, [ROUND, run.last_stage(), 0]));
    thread::scope(|scope| {
        let own = scope.spawn(|| work_from(run, &next, threads, monitor));
        let mut working = world.size() - 1;
        while working > 0 {
            match receive() {
                (_, [FINISHED, ..]) => working -= 1,
                (rank, _) => send(rank, next().map_or([NOTHING, 0, 0], |id| [SHARD, id.stage, id.index])),
            }
        }
        own.join().expect("a panic ends the process")
    })?;
    // A shared file system may be slow to show what other machines wrote.
    shards.iter().try_for_each(|&id| patiently(|| run.read_header(id)).map(drop))
}

fn follow(directory: &Path, threads: usize, monitor: &Monitor) -> Result<()> {
    // One thread at a time may call MPI.
    let line = Mutex::new(());
    let next = || {
        let _line = line.lock().ok()?;
        send(0, [FREE, 0, 0]);
        let (_, [kind, stage, index]) = receive();
        (kind == SHARD).then_some(ShardId { stage, index })
    };
    while let (_, [ROUND, stage, _]) = receive() {
        let run = patiently(|| match Run::open(directory)? {
            run if run.last_stage() >= stage => Ok(run),
            _ => {
                Err(Error::Refused(format!("this rank cannot see stage {stage} in {}", directory.display())))
            }
        })?;
        work_from(&run, &next, threads, monitor)?;
        send(0, [FINISHED, 0, 0]);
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

fn send(rank: i32, message: Message) {
    SimpleCommunicator::world().process_at_rank(rank).send(&message[..]);
}

/// The next message and its sender. It polls, as a blocking receive would spin on a core.
fn receive() -> (i32, Message) {
    let (world, mut pause) = (SimpleCommunicator::world(), Duration::from_micros(50));
    loop {
        if let Some((arrived, status)) = world.any_process().immediate_matched_probe() {
            let mut message = Message::default();
            arrived.matched_receive_into(&mut message[..]);
            return (status.source_rank(), message);
        }
        thread::sleep(pause);
        pause = (pause * 2).min(Duration::from_millis(2));
    }
}
