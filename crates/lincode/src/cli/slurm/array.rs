//! The tasks of a job array.

use std::thread::sleep;
use std::time::Duration;

use anyhow::{Context, Result};
use lincode_batch::{work_among, work_share};
use lincode_store::{Piece, Run};

use super::command::{Kind, repeat};
use super::scheduler::{ArrayTask, Job, insist, is_awaited};
use super::{Chain, Order, list_path, submit_step};
use crate::cli::Outcome;
use crate::cli::run::{say, stoppable};

/// The pieces that `step` has listed for its array.
pub fn read_list(run: &Run, step: u64) -> Result<Vec<Piece>> {
    let path = list_path(run.directory(), step);
    // A shared file system may be slow to show what the step wrote.
    let read = || std::fs::read(&path).with_context(|| format!("cannot read {}", path.display()));
    let mut pieces: Vec<Piece> = serde_json::from_slice(&repeat(&[1, 4, 15], |_| true, read)?)?;
    pieces.retain(|piece| run.has_shard(piece.shard));
    Ok(pieces)
}

/// Does a share of the pieces that a step found missing.
pub fn work_on_list(job: &Job, order: &Order, step: u64) -> Result<Outcome> {
    let (run, share) = (order.open()?, job.share());
    work_among(&run, &share.select(&run, read_list(&run, step)?), &[share], job.cores, &stoppable()?)?;
    Ok(Outcome::Done)
}

/// Does a share of the run as a task of the user's own array. The leading task plans the run, if it must,
/// and sees to it that a step follows.
pub fn work_for_user(job: &Job, task: &ArrayTask, order: &Order) -> Result<Outcome> {
    let mut pause = Duration::from_millis(250);
    loop {
        if task.leads()? {
            match ensure_step(job, task, order) {
                // The array itself may fill the limit. Tasks that end make room, and each tries again.
                Err(error) if Kind::of(&error) != Kind::Permanent => {
                    tracing::warn!("{error:#}; trying again after the work");
                }
                result => result?,
            }
            break;
        }
        if order.plan.is_none() || Run::exists(&order.directory) {
            break;
        }
        sleep(pause);
        pause = (pause * 2).min(Duration::from_secs(30));
    }
    let mut run = order.open()?;
    work_share(&mut run, &[task.share], job.cores, &stoppable()?)?;
    // The leader may have been cancelled before it could submit anything.
    insist(|| if task.leads()? { ensure_step(job, task, order) } else { Ok(()) })?;
    Ok(Outcome::Done)
}

/// Submits the step that follows the user's array, unless there is one.
fn ensure_step(job: &Job, task: &ArrayTask, order: &Order) -> Result<()> {
    if !is_awaited(task.array, &job.name)? {
        let submitter = job.submitter()?;
        let chain = Chain { tasks: Some(task.tasks), throttle: submitter.throttle, ..Chain::default() };
        let next = submit_step(&submitter, order, chain, &format!("afterany:{}", task.array))?;
        say(format_args!("job {next} follows this array, and goes on in this file"));
    }
    Ok(())
}
