//! The threads of one process.

use std::sync::OnceLock;
use std::thread;

use lincode_coordinator::{DividedShards, Monitor, interrupted};
use lincode_store::{Destination, Error, Failure, Header, Piece, Result, Run, ShardId, Task, disk};

use super::pool::Source;
use crate::cursor::Until;
use crate::pace::Pace;
use crate::queue::on_threads;
use crate::{Worker, host};

pub(crate) struct WorkerThreads<'a> {
    run: &'a Run,
    worker: Worker<'a>,
    divided: DividedShards,
    pace: &'a Pace,
    threads: usize,
    monitor: &'a Monitor,
}

/// The other threads must not wait for one that has panicked.
struct CloseOnPanic<'a>(&'a dyn Source);

impl Drop for CloseOnPanic<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.close();
        }
    }
}

impl<'a> WorkerThreads<'a> {
    pub fn new(run: &'a Run, pace: &'a Pace, threads: usize, monitor: &'a Monitor) -> Result<Self> {
        let divided = DividedShards::of(run, |shard| shard_tasks(run, shard))?;
        Ok(WorkerThreads { run, worker: Worker::new(run, monitor)?, divided, pace, threads, monitor })
    }

    /// Does the pieces that `source` hands out. One that fails leaves a note, and its error is returned once the
    /// others are done.
    pub fn work(&self, source: &dyn Source) -> Result<()> {
        let first_error = OnceLock::new();
        let work = |()| {
            let _guard = CloseOnPanic(source);
            while let Some(piece) = source.next() {
                let rest = self.do_piece(piece, source).unwrap_or_else(|error| {
                    // A full disk or an interruption would meet every other piece too.
                    if matches!(error, Error::Io { .. } | Error::Incomplete(_)) {
                        source.close();
                    }
                    let _ = first_error.set(error);
                    Vec::new()
                });
                source.done(rest);
            }
        };
        on_threads((), self.threads, work);
        first_error.into_inner().map_or(Ok(()), Err)
    }

    /// Sees to it that `piece` has an output, and returns the pieces which that leaves.
    fn do_piece(&self, piece: Piece, source: &dyn Source) -> Result<Vec<Piece>> {
        let mut rest = Vec::new();
        match disk::rewriting(|| self.output(piece, source, &mut rest)) {
            Ok(header) => {
                rest.extend(header.rest());
                self.run.note_failure(piece.shard, None);
                self.monitor.outlook_mut().record(self.run, piece, header.provenance.cpu, &header.rest());
                Ok(rest)
            }
            Err(error @ Error::Incomplete(_)) => Err(error),
            Err(error) => {
                let source = std::error::Error::source(&error).map(|source| format!(": {source}"));
                let cause = format!("{error}{}", source.unwrap_or_default());
                self.run.note_failure(piece.shard, Some(&Failure { host: host(), cause }));
                Err(error)
            }
        }
    }

    /// An output that is there and has a sound header stays; any other goes to quarantine. The shards that must be
    /// done `again` with it are added to that list.
    fn output(&self, piece: Piece, source: &dyn Source, again: &mut Vec<Piece>) -> Result<Header> {
        let run = self.run;
        match run.read_header(piece) {
            _ if self.monitor.is_stopped() => return Err(interrupted()),
            Err(error) if error.is_missing() => {}
            Err(error @ Error::Damaged { .. }) => set_aside(run, &error),
            found => return found,
        }
        let tasks = match piece.remnant {
            // They are in the output that was cut, which another host may have written.
            Some(_) => disk::awaiting(|| run.read_shard(piece)).inspect_err(|error| set_aside(run, error)),
            None => shard_tasks(run, piece.shard),
        }?;
        again.extend(self.divided.set_aside_early_outputs(run, piece.shard)?);
        let idle = || source.idle();
        let until = match run.allows_cuts() {
            true => Until::Due(self.pace.timer(piece, self.monitor, &idle)),
            false => Until::End,
        };
        let own = self.worker.lengthen_until(piece, &tasks, until, Destination::IfFirst, &mut |_, _| {})?;
        self.pace.add(own.provenance.cpu);
        let (codes, left) = (own.findings.codes(), own.places.len());
        tracing::info!("{piece}: {codes} codes in {:.2?}, and {left} pieces left", own.provenance.cpu);
        // Another worker may have been quicker, and have cut elsewhere. The output that is there decides.
        disk::awaiting(|| run.read_header(piece))
    }
}

/// A shard file that is missing or damaged is rebuilt from the plan.
fn shard_tasks(run: &Run, shard: ShardId) -> Result<Vec<Task>> {
    run.read_shard(shard).or_else(|error| {
        set_aside(run, &error);
        run.restore_shard(shard)
    })
}

fn set_aside(run: &Run, error: &Error) {
    // Another worker may have moved the file first.
    if let Error::Damaged { path, .. } = error
        && !error.is_missing()
        && let Ok(kept) = run.quarantine(path)
    {
        tracing::warn!("{error}; it is kept as {}, and made again", kept.display());
    }
}
