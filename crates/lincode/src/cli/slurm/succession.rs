//! How a chain gets from one step to the next, so that it neither breaks off nor forks.
//!
//! Each step has *standbys*: an array whose tasks start one at a time if the step fails, until one has done
//! the step's work. They are submitted together with the step, as that may fail before it can do anything.
//!
//! Slurm may also give up on a job that is still running, behind a network partition. Then two jobs do the same step.
//! So a step ends by writing the id of the next into a file, of which the first writer decides.

use std::ffi::OsString;
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::Result;
use lincode_store::{disk, write_if_first};

use super::command::{ask, without_deleted};
use super::queue::Entry;
use super::scheduler::{Job, max_array_size};
use super::submitter::{Submitter, cancel, file_option, insist, is_limit};
use super::{Chain, FOLDER, Order, Role};

/// The most jobs in a row that try one step. One more then reports that the chain gives up.
pub const ATTEMPTS: u32 = 5;

/// The script's first argument in a standby. Users keep copies of the script, so its spelling is fixed. The oldest
/// copies do not know it.
const STANDBY_FLAG: &str = "--understudy";

/// The files to which this job writes its stdout and stderr.
fn logs() -> [Option<PathBuf>; 2] {
    ["/proc/self/fd/1", "/proc/self/fd/2"]
        .map(|stream| std::fs::read_link(stream).ok().map(without_deleted).filter(|file| disk::exists(file)))
}

/// Submits a job that has `role`, and writes where this job does.
pub fn submit_in_log(
    submitter: &Submitter,
    excluded: &[String],
    mut options: Vec<OsString>,
    role: Role,
    order: &Order,
) -> Result<u64> {
    let mut arguments = role.arguments(&order.arguments);
    let opens_logs = || {
        std::fs::read(&submitter.script)
            .is_ok_and(|text| String::from_utf8_lossy(&text).contains(STANDBY_FLAG))
    };
    let mut logs = logs();
    // Slurm cannot start a job on a node that lacks its log. So the script opens that, and can steer the other
    // standbys away from the node.
    if let (Role::Standby(_), [Some(output), Some(errors)]) = (&role, &mut logs)
        && opens_logs()
    {
        let logs = [output, errors].map(|log| std::mem::replace(log, "/dev/null".into()).into());
        let settings = submitter.options.iter().map(OsString::from);
        arguments = [STANDBY_FLAG.into()].into_iter().chain(logs).chain(settings).chain(arguments).collect();
    }
    for (option, log) in ["--output=", "--error="].into_iter().zip(logs) {
        options.extend(log.map(|log| file_option(option, &log, "")));
    }
    submitter.submit(excluded, options, arguments)
}

fn after(dependency: &str) -> Vec<OsString> {
    vec![format!("--dependency={dependency}").into(), "--kill-on-invalid-dep=yes".into()]
}

/// Submits a step that waits for the end of `arrays`.
pub fn submit_step(
    submitter: &Submitter,
    excluded: &[String],
    order: &Order,
    chain: &Chain,
    arrays: &[u64],
) -> Result<u64> {
    let dependency = arrays.iter().fold("afterany".into(), |text: String, array| format!("{text}:{array}"));
    submit_in_log(submitter, excluded, after(&dependency), Role::Step(chain.clone()), order)
}

/// The pending standbys of a step: by array, the indices of the tasks. A plain job has `0..1`.
#[derive(Default)]
pub struct Standbys(Vec<(u64, Range<usize>)>);

impl Standbys {
    /// Those of the current job. If that is a standby itself, they are the later tasks of its array.
    pub fn find(queue: &[Entry], job: &Job, is_standby: bool) -> Self {
        let own = job.array_or_number();
        let is_one = |entry: &&Entry| match is_standby {
            true => entry.job == own && entry.is_pending(),
            false => entry.awaits("afternotok", own),
        };
        Standbys(
            queue
                .iter()
                .filter(is_one)
                .map(|entry| (entry.job, entry.tasks.clone().unwrap_or(0..1)))
                .collect(),
        )
    }

    /// Submits those of the job with the id `step`, which belongs to the job or array `number` and has `chain`. If
    /// Slurm has no room for all, it submits one.
    pub fn submit(
        submitter: &Submitter,
        excluded: &[String],
        order: &Order,
        chain: &Chain,
        (step, number): (&str, u64),
    ) -> Result<Self> {
        let attempts = [&chain.attempts[..], &[number]].concat();
        let chain = Chain { killed_steps: chain.killed_steps + 1, attempts, ..chain.clone() };
        let submit = |tasks: usize| {
            let mut options = after(&format!("afternotok:{step}"));
            options.extend((tasks > 1).then(|| format!("--array=0-{}%1", tasks - 1).into()));
            let role = if tasks > 1 { Role::Standby(chain.clone()) } else { Role::Step(chain.clone()) };
            Ok(Standbys(vec![(submit_in_log(submitter, excluded, options, role, order)?, 0..tasks)]))
        };
        match max_array_size()?.min((ATTEMPTS + 1).saturating_sub(chain.killed_steps) as usize) {
            0 | 1 => submit(1),
            tasks => submit(tasks).or_else(|error| if is_limit(&error) { submit(1) } else { Err(error) }),
        }
    }

    /// As [`Standbys::submit`], for a step that has just been submitted. If that fails, the step submits them itself.
    pub fn submit_ahead(
        submitter: &Submitter,
        excluded: &[String],
        order: &Order,
        chain: &Chain,
        step: u64,
    ) -> Self {
        let submitted = Standbys::submit(submitter, excluded, order, chain, (&step.to_string(), step));
        submitted.inspect_err(|error| tracing::info!("{error:#}")).unwrap_or_default()
    }

    /// As [`Standbys::submit`], for the current job.
    pub fn submit_own(
        submitter: &Submitter,
        excluded: &[String],
        order: &Order,
        chain: &Chain,
        job: &Job,
    ) -> Result<Self> {
        insist(|| Standbys::submit(submitter, excluded, order, chain, (&job.id, job.array_or_number())))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Keeps them from starting on `nodes`.
    pub fn exclude(&self, submitter: &Submitter, nodes: &[String]) {
        let list = format!("ExcNodeList={}", submitter.exclusions(nodes));
        for (array, tasks) in &self.0 {
            if let Err(error) = ask("scontrol", &["update", &format!("JobId={}", name(*array, tasks)), &list])
            {
                tracing::warn!("{error:#}");
            }
        }
    }

    pub fn are_several(&self) -> bool {
        self.0.iter().any(|(_, tasks)| tasks.len() > 1)
    }

    /// Cancels all tasks of an array but one, to make room in the queue.
    pub fn keep_one(&mut self) {
        for (array, tasks) in self.0.iter_mut().filter(|(_, tasks)| tasks.len() > 1) {
            cancel([name(*array, &(tasks.start + 1..tasks.end))]);
            tasks.end = tasks.start + 1;
        }
    }

    pub fn cancel(self) {
        cancel(self.0.iter().map(|(array, tasks)| name(*array, tasks)));
    }
}

/// The id of the `tasks` of `array`, which are all that are left if they begin with the first.
fn name(array: u64, tasks: &Range<usize>) -> String {
    if tasks.start == 0 { array.to_string() } else { format!("{array}_[{}-{}]", tasks.start, tasks.end - 1) }
}

/// The file that names the job which takes one step of a chain.
pub struct Turn(PathBuf);

impl Turn {
    /// In place of a job: the chain has ended.
    pub const END: u64 = 0;

    pub fn of(directory: &Path, chain: &Chain, number: u32) -> Self {
        Turn(directory.join(FOLDER).join(format!("{:016x}.{number}.turn", chain.id)))
    }

    /// Whether the latest turn after that of `chain` has gone to a job, so that the chain has not ended.
    pub fn is_any_open(directory: &Path, chain: &Chain) -> bool {
        let latest = (chain.turn + 1..)
            .map(|number| Turn::of(directory, chain, number))
            .take_while(Turn::is_taken)
            .last();
        latest.and_then(|turn| turn.job().ok()?).is_some_and(|job| job != Turn::END)
    }

    fn job(&self) -> Result<Option<u64>> {
        Ok(String::from_utf8_lossy(&disk::awaiting(|| disk::read(&self.0))?).trim().parse().ok())
    }

    pub fn is_taken(&self) -> bool {
        disk::exists(&self.0)
    }

    /// Gives the turn to `job` unless it is taken, and says whether `job` has it.
    pub fn give(&self, job: u64) -> Result<bool> {
        if !self.is_taken() {
            write_if_first(&self.0, format!("{job}\n").as_bytes())?;
        }
        Ok(self.job()? == Some(job))
    }
}
