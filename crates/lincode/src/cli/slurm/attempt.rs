//! One job's attempt at a step: whether the step is its to take, and who goes on if it fails.

use std::io;

use anyhow::{Result, bail};
use lincode_store::Run;

use super::command::{Kind, persistently};
use super::nodes::is_on_local_disk;
use super::queue::{Entry, read_queue};
use super::scheduler::Job;
use super::step::{Step, TRIES, WrongNode, give_up};
use super::submitter::{Origin, Submitter, cancel};
use super::succession::{ATTEMPTS, Standbys, Turn};
use super::{Chain, Order};
use crate::cli::Outcome;
use crate::cli::run::say;

pub fn take_step(job: &Job, order: &Order, mut chain: Chain, is_standby: bool) -> Result<Outcome> {
    // This job may have no standby yet, so nothing else would outlast a controller that is away.
    let (description, mut queue) = persistently(|| Ok((job.describe()?, read_queue()?)))?;
    let own = job.array_or_number();
    if chain.origin.is_none()
        && job.is_requeued
        && queue.iter().any(|other| other.is_of_chain(own) && !other.has_ended())
    {
        say("this job was requeued, and the jobs that it had submitted go on in its place");
        return Ok(Outcome::Incomplete);
    }
    let submitter = Submitter::new(job, &description, chain.begin(|| Origin::of(job, &description)));
    if is_standby {
        chain.killed_steps += job.share().index;
        chain.attempts.push(own);
    }
    for _ in 1..TRIES {
        let outcome = attempt(job, order, &submitter, chain.clone(), &queue, is_standby);
        // A controller that crashes forgets the jobs of its last seconds.
        let has_lost_array =
            outcome.as_ref().is_err_and(|error| error.to_string().contains("Job dependency problem"));
        let has_handed_over = outcome.as_ref().is_ok_and(|&outcome| outcome == Outcome::Done)
            && Turn::is_any_open(&order.directory, &chain);
        if !has_lost_array && !has_handed_over {
            return outcome;
        }
        queue = persistently(read_queue)?;
        let goes_on = |other: &Entry| {
            other.is_of_chain(submitter.origin.job)
                && other.job != own
                && !other.awaits("afternotok", own)
                && !other.has_ended()
        };
        if has_handed_over && (queue.iter().any(goes_on) || !Turn::is_any_open(&order.directory, &chain)) {
            return outcome;
        }
        say(format_args!(
            "warning: Slurm has lost the jobs that were to follow, so job {} submits them again",
            job.id
        ));
        chain.restart();
    }
    attempt(job, order, &submitter, chain, &queue, is_standby)
}

fn attempt(
    job: &Job,
    order: &Order,
    submitter: &Submitter,
    mut chain: Chain,
    queue: &[Entry],
    is_standby: bool,
) -> Result<Outcome> {
    let mut standbys = Standbys::find(queue, job, is_standby);
    if Turn::of(&order.directory, &chain, chain.turn + 1).is_taken() {
        standbys.cancel();
        return Ok(Outcome::Done);
    }
    let is_earlier = |other: &&Entry| chain.attempts.contains(&other.job) && other.has_ended();
    let earlier = Vec::from_iter(queue.iter().filter(is_earlier));
    if let Some(cause) = reason_to_give_up(job, &chain, &earlier) {
        standbys.cancel();
        return give_up(cause);
    }
    if standbys.is_empty() {
        let excluded = [chain.complaints.excluded(submitter, &[]), nodes_of(&earlier)].concat();
        let excluded = Some(excluded)
            .filter(|nodes| !nodes.is_empty() && submitter.can_exclude(nodes))
            .unwrap_or_default();
        standbys = persistently(|| Standbys::submit_own(submitter, &excluded, order, &chain, job))?;
        if job.is_replaced() {
            standbys.cancel();
            return Ok(Outcome::Incomplete);
        }
    }
    if chain.turn == 0 {
        // The job that looks after the user's array is the only one of a chain that waits for no other.
        let is_watcher =
            |other: &&Entry| other.is_pending() && other.tasks.is_none() && !other.has_dependency();
        cancel(
            queue
                .iter()
                .filter(|other| other.is_of_chain(submitter.origin.job))
                .filter(is_watcher)
                .map(Entry::id),
        );
    }
    let (failed_here, is_planned) =
        ([nodes_of(&earlier), vec![job.node.clone()]].concat(), chain.last.is_some());
    let has_avoided_more = chain.note_failures(queue, &earlier);
    let complaints = chain.complaints.clone();
    let mut step = Step { job, order, submitter, standbys: &mut standbys, chain, has_avoided_more };
    let outcome = step.check_place().and_then(|is_own| if is_own { step.take() } else { Ok(Outcome::Done) });
    let Err(error) = outcome else {
        standbys.cancel();
        return outcome;
    };
    if Kind::of(&error) == Kind::Passing {
        return Err(error);
    }
    let cause = error.chain().find_map(|cause| cause.downcast_ref::<io::Error>()).map(io::Error::kind);
    let is_unseen = (is_planned || order.plan.is_none()) && !Run::exists(&order.directory);
    if cause.is_some() || is_unseen || error.is::<WrongNode>() {
        let excluded = complaints.excluded(submitter, &failed_here);
        if excluded.contains(&job.node) {
            standbys.exclude(submitter, &excluded);
            say(format_args!("error: on {}: {error:#}; another node takes over", job.node));
            return Ok(Outcome::Incomplete);
        }
        if cause.is_some_and(|kind| kind != io::ErrorKind::NotFound) {
            return Err(error);
        }
    }
    standbys.cancel();
    Err(error)
}

fn nodes_of(jobs: &[&Entry]) -> Vec<String> {
    let mut nodes = Vec::from_iter(jobs.iter().filter(|job| job.has_failed()).map(|job| job.node.clone()));
    nodes.retain(|node| node != "n/a");
    nodes.sort();
    nodes.dedup();
    nodes
}

/// Logs how the `earlier` attempts at this step ended: they may have been unable to write to the log.
fn reason_to_give_up(job: &Job, chain: &Chain, earlier: &[&Entry]) -> Option<String> {
    for other @ Entry { state, node, .. } in earlier {
        say(format_args!(
            "job {} ended as {state} on {node}, and job {} takes its place",
            other.id(),
            job.id
        ));
    }
    let failed = earlier.iter().filter(|other| other.state == "FAILED").count() as u32;
    if chain.killed_steps.saturating_sub(failed) >= TRIES {
        return Some(format!(
            "planning or auditing was killed {TRIES} times in a row; Slurm's reasons are above. A step that is \
             killed may need a longer --time, or more memory or cores"
        ));
    }
    (chain.killed_steps >= ATTEMPTS).then(|| {
        format!(
            "a step failed {ATTEMPTS} times in a row; its errors are above. A job that left none could not start or \
             write to this file: its node may lack the file system"
        )
    })
}

impl Step<'_> {
    /// Says whether this job, or the one for which it stands in, has the turn. Fails if this node may not see the
    /// directory that the others do, before anything is written there.
    fn check_place(&self) -> Result<bool> {
        let Step { job, order, chain, .. } = self;
        let (shown, exists) = (order.directory.display(), Run::exists(&order.directory));
        if !exists && chain.last.is_some() {
            bail!("the run in {shown} is not to be seen; is its file system mounted?");
        }
        if !exists && chain.killed_steps < TRIES {
            check_shared(job, order, self.submitter)?;
        }
        let step = chain.attempts.first().copied().unwrap_or(job.array_or_number());
        Ok(chain.turn == 0 || Turn::of(&order.directory, chain, chain.turn).give(step)?)
    }
}

/// Fails if a new run would be planned on this node's own disk, while Slurm has other nodes.
pub fn check_shared(job: &Job, order: &Order, submitter: &Submitter) -> Result<()> {
    if order.plan.is_some()
        && is_on_local_disk(&order.directory)
        && submitter.can_exclude(std::slice::from_ref(&job.node))
    {
        let shown = order.directory.display();
        bail!(WrongNode(format!(
            "{shown} would be on this node's own disk; is the shared file system mounted?"
        )));
    }
    Ok(())
}
