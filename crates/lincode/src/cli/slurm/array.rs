//! The tasks of a job array.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, sleep};
use std::time::{Duration, Instant};

use anyhow::Result;
use lincode_coordinator::Monitor;
use lincode_store::Run;
use lincode_workers::{work_among, work_share};

use super::attempt::check_shared;
use super::audit::read_list;
use super::command::{Kind, patiently, persistently};
use super::nodes::is_on_local_disk;
use super::queue::{Entry, read_queue};
use super::scheduler::{ArrayTask, Job};
use super::submitter::{Origin, Submitter, cancel, insist};
use super::succession::{Standbys, submit_in_log, submit_step};
use super::{Chain, Order, Role, Watch};
use crate::cli::Outcome;
use crate::cli::run::{say, stoppable};

/// So many tasks of the user's array see to its step as they start. The others do only as they end.
const EARLY_TASKS: u32 = 4;
/// Each task waits this much longer for the plan than the one before it, and then plans the run itself.
const PLANNING_DELAY: Duration = Duration::from_secs(10);
const LONGEST_PLANNING_DELAY: Duration = Duration::from_secs(120);
/// The seconds until the first look for held tasks. They double from look to look, up to the second figure.
const WATCH_SECONDS: [u64; 2] = [30, 3600];

/// Does a share of the pieces that a step found missing.
pub fn work_on_list(job: &Job, order: &Order, step: u64) -> Result<Outcome> {
    let (run, share) = (order.open(&Monitor::default())?, job.share());
    let all = read_list(&run, step, 0)?;
    work_among(&run, &share.select(&run, all.iter().copied()), &all, &[share], job.cores, &stoppable()?)?;
    Ok(Outcome::Done)
}

/// Does a share of the run as a task of the user's own array, and sees to it that a step follows.
pub fn work_for_user(job: &Job, task: &ArrayTask, order: &Order) -> Result<Outcome> {
    if task.share.index < EARLY_TASKS {
        match ensure_step(job, task, order) {
            // The array itself may fill the limit. Tasks that end make room, and each tries again.
            Err(error) if Kind::of(&error) != Kind::Permanent => {
                tracing::warn!("{error:#}; trying again after the work");
            }
            result => result?,
        }
    }
    let work = || {
        work_share(&mut open_or_await(job, task, order)?, &[task.share], job.cores, &stoppable()?)?;
        Ok(Outcome::Done)
    };
    let outcome = work();
    // The first tasks may have been cancelled before they could submit anything.
    persistently(|| insist(|| ensure_step(job, task, order)))?;
    outcome
}

/// Opens the run. If there is none, the first task plans it. The others watch the directory, and never ask Slurm:
/// they begin to plan one after another, and stop as soon as any has written the plan.
fn open_or_await(job: &Job, task: &ArrayTask, order: &Order) -> Result<Run> {
    let (monitor, is_there) = (Monitor::default(), || Run::exists(&order.directory));
    if order.plan.is_none() || is_there() {
        return order.open(&monitor);
    }
    let (start, delay) = (Instant::now(), (PLANNING_DELAY * task.share.index).min(LONGEST_PLANNING_DELAY));
    if is_on_local_disk(&order.directory) {
        check_shared(job, order, &submitter(job)?)?;
    }
    while start.elapsed() < delay && !is_there() {
        sleep((start.elapsed() / 8).clamp(Duration::from_millis(100), Duration::from_secs(5)));
    }
    let (planning, planned) = mpsc::channel::<()>();
    let run = thread::scope(|scope| {
        let stop = monitor.stop_flag();
        scope.spawn(move || {
            while planned.recv_timeout(Duration::from_secs(2)) == Err(RecvTimeoutError::Timeout) {
                stop.store(is_there(), Relaxed);
            }
        });
        let _planning = planning;
        order.open(&monitor)
    });
    if monitor.is_stopped() { order.open(&Monitor::default()) } else { run }
}

fn submitter(job: &Job) -> Result<Submitter> {
    let description = patiently(|| job.describe())?;
    Ok(Submitter::new(job, &description, Origin::of(job, &description)))
}

/// Submits the step that follows the user's array, unless there is one or a task of a lower index is running.
fn ensure_step(job: &Job, task: &ArrayTask, order: &Order) -> Result<()> {
    let queue = patiently(read_queue)?;
    cancel_held(&queue, task.array);
    let is_lower = |other: &Entry| {
        other.job == task.array && other.tasks.as_ref().is_some_and(|tasks| tasks.start < task.index)
    };
    if queue
        .iter()
        .any(|other| other.awaits("afterany", task.array) || is_lower(other) && other.state == "RUNNING")
    {
        return Ok(());
    }
    let submitter = submitter(job)?;
    let mut chain = Chain {
        tasks: Some(task.tasks),
        throttle: submitter.throttle,
        arrays: vec![task.array],
        ..Chain::default()
    };
    chain.begin(|| submitter.origin.clone());
    let next = submit_step(&submitter, &[], order, &chain, &[task.array])?;
    // Of two tasks that submit at once, the later withdraws.
    let is_earlier = |other: &Entry| other.job < next && other.awaits("afterany", task.array);
    if read_queue().is_ok_and(|queue| queue.iter().any(is_earlier)) || job.is_replaced() {
        cancel([next]);
        return Ok(());
    }
    say(format_args!("job {next} follows this array, and goes on in this file"));
    Standbys::submit_ahead(&submitter, &[], order, &chain, next);
    submit_watch(&submitter, order, WATCH_SECONDS[0]);
    Ok(())
}

/// The step after the user's `array` would wait for ever for a task that Slurm holds.
fn cancel_held(queue: &[Entry], array: u64) {
    let held = Vec::from_iter(queue.iter().filter(|task| task.job == array && task.is_held_after_failure()));
    for task in &held {
        say(format_args!(
            "warning: Slurm holds task {} ({}); it is cancelled, and its work comes later",
            task.id(),
            task.reason
        ));
    }
    cancel(held.into_iter().map(Entry::id));
}

/// The chain does without the job if Slurm has no room for it.
fn submit_watch(submitter: &Submitter, order: &Order, seconds: u64) {
    let role = Role::Watch(Watch { origin: submitter.origin.clone(), seconds });
    if let Err(error) =
        submit_in_log(submitter, &[], vec![format!("--begin=now+{seconds}").into()], role, order)
    {
        tracing::info!("{error:#}");
    }
}

/// Cancels the held tasks of the user's array, in case no task is left that would. While the array lasts, it has
/// another job look again.
pub fn watch(job: &Job, order: &Order, Watch { origin, seconds }: Watch) -> Result<Outcome> {
    let queue = persistently(read_queue)?;
    cancel_held(&queue, origin.job);
    if queue.iter().any(|task| task.job == origin.job && !task.has_ended() && !task.is_held_after_failure()) {
        let submitter = Submitter::new(job, &persistently(|| job.describe())?, origin);
        submit_watch(&submitter, order, (2 * seconds).min(WATCH_SECONDS[1]));
    }
    Ok(Outcome::Done)
}
