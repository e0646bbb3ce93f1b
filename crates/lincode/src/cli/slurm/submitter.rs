//! Submitting the script again, with the settings that the user chose.

use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::command::{Kind, after_waiting, ask, patiently, repeat, run};
use super::queue::{new_mark, read_queue};
use super::scheduler::{Description, Job, variable};

/// The fields of `scontrol show job` that later jobs inherit, with the options that set them.
const INHERITED: [(&str, &str); 6] = [
    ("Account", "--account"),
    ("QOS", "--qos"),
    ("TimeLimit", "--time"),
    ("Reservation", "--reservation"),
    ("Features", "--constraint"),
    ("Nice", "--nice"),
];

/// What the first job of a chain was submitted with, as far as later jobs cannot tell from their own settings.
#[derive(Clone, Serialize, Deserialize)]
pub struct Origin {
    /// Its id, or its array's.
    pub job: u64,
    /// Slurm shows only the partition in which a job runs.
    partitions: Option<String>,
    /// Later jobs exclude further nodes.
    excluded: Option<String>,
}

impl Origin {
    pub fn of(job: &Job, description: &Description) -> Self {
        let (partitions, excluded) = (job.partitions(), description.field("ExcNodeList").map(String::from));
        Origin { job: job.array_or_number(), partitions, excluded }
    }
}

pub struct Submitter {
    pub script: PathBuf,
    pub origin: Origin,
    /// Those that every job gets.
    pub options: Vec<String>,
    /// The user's, with a blank after each word.
    comment: String,
    /// The most tasks of the current array that may run at once.
    pub throttle: Option<usize>,
}

impl Submitter {
    /// With the settings of the current `job`.
    pub fn new(job: &Job, description: &Description, origin: Origin) -> Self {
        let mut options = vec![format!("--job-name={}", job.name), format!("--cpus-per-task={}", job.cores)];
        for (key, option) in INHERITED {
            options.extend(description.field(key).map(|value| format!("{option}={value}")));
        }
        // The user may have moved this job to a partition that is not in the list.
        let own = description.field("Partition");
        let has_own = |list: &&str| own.is_none_or(|own| list.split(',').any(|listed| listed == own));
        let partitions = origin.partitions.as_deref().filter(has_own).or(own);
        options.extend(partitions.map(|list| format!("--partition={list}")));
        let memory = |name, option| variable(name).map(|megabytes: u64| format!("{option}={megabytes}M"));
        options
            .extend(memory("SLURM_MEM_PER_CPU", "--mem-per-cpu").or(memory("SLURM_MEM_PER_NODE", "--mem")));
        // Slurm starts a job in /tmp if its node lacks the user's directory.
        let is_displaced = std::env::current_dir().is_ok_and(|own| own == Path::new("/tmp"));
        options.extend(
            description.line("WorkDir").filter(|_| is_displaced).map(|path| format!("--chdir={path}")),
        );
        // The chain redoes what a job leaves. Slurm would hold a job that it requeues after a failed Prolog, and
        // would start one again that may still be running on a node that it cannot reach.
        let fixed =
            ["--parsable", "--nodes=1", "--ntasks=1", "--export=ALL", "--open-mode=append", "--no-requeue"];
        options.extend(fixed.map(String::from));
        let throttle = description.field("ArrayTaskThrottle").and_then(|value| value.parse().ok());
        let (script, comment) = (job.script.clone(), description.comment());
        Submitter { script, origin, options, comment, throttle: throttle.filter(|&most| most > 0) }
    }

    /// The nodes that the user has excluded, and `nodes`.
    pub fn exclusions(&self, nodes: &[String]) -> String {
        Vec::from_iter(self.origin.excluded.iter().chain(nodes).map(String::as_str)).join(",")
    }

    fn command_line(&self, excluded: &[String], options: Vec<OsString>) -> Vec<OsString> {
        let list = Some(self.exclusions(excluded)).filter(|list| !list.is_empty());
        let all = self.options.iter().cloned().chain(list.map(|list| format!("--exclude={list}")));
        all.map(OsString::from).chain(options).chain([self.script.clone().into()]).collect()
    }

    /// Whether Slurm has a node for a job, apart from `nodes`.
    pub fn can_exclude(&self, nodes: &[String]) -> bool {
        patiently(|| run("sbatch", &self.command_line(nodes, vec!["--test-only".into()]))).is_ok()
    }

    /// Returns the new job's id. It waits for a passing fault to pass.
    pub fn submit(
        &self,
        excluded: &[String],
        mut options: Vec<OsString>,
        arguments: Vec<OsString>,
    ) -> Result<u64> {
        let mark = new_mark(self.origin.job);
        options.push(format!("--comment={}{mark}", self.comment).into());
        let all = [self.command_line(excluded, options), arguments].concat();
        let marked =
            || anyhow::Ok(read_queue()?.iter().find(|entry| entry.mark == mark).map(|entry| entry.job));
        let (start, mut is_repeated) = (Instant::now(), false);
        patiently(|| {
            // The controller may have accepted a job whose answer was lost.
            if std::mem::replace(&mut is_repeated, true)
                && let Some(job) = marked()?
            {
                return Ok(job);
            }
            let answer = run("sbatch", &all).map_err(|error| after_waiting(error, start.elapsed()))?;
            match answer.lines().rev().find_map(|line| line.split(';').next()?.trim().parse().ok()) {
                Some(job) => Ok(job),
                None => marked()?.with_context(|| format!("sbatch gave no job id, but {answer:?}")),
            }
        })
    }
}

pub fn is_limit(error: &anyhow::Error) -> bool {
    Kind::of(error) == Kind::Limit
}

/// Makes a submission that cannot be made smaller. At a limit it waits a little, for jobs that are ending.
pub fn insist<T>(submit: impl FnMut() -> Result<T>) -> Result<T> {
    repeat(&[1, 4, 15], is_limit, submit).map_err(|error| match is_limit(&error) {
        true => error.context(
            "the chain needs room for four jobs at once: a step, its standby, an array task and the next \
             step. Submit again once Slurm allows you that many",
        ),
        false => error,
    })
}

/// Cancels jobs that the chain can do without. If that fails they run, and find that they are not needed.
pub fn cancel(jobs: impl IntoIterator<Item = impl ToString>) {
    let jobs = Vec::from_iter(jobs.into_iter().map(|job| job.to_string()));
    if !jobs.is_empty()
        && let Err(error) = ask("scancel", &jobs)
    {
        tracing::warn!("{error:#}");
    }
}

/// An option whose value Slurm expands to `path` and then what `pattern` stands for. A backslash anywhere
/// turns all expansion off, so below such a path the tasks of an array share one log.
pub fn file_option(option: &str, path: &Path, pattern: &str) -> OsString {
    let bytes = path.as_os_str().as_bytes();
    let special = if bytes.contains(&b'\\') { b'\\' } else { b'%' };
    let escaped = bytes.iter().flat_map(|&byte| std::iter::repeat_n(byte, 1 + usize::from(byte == special)));
    OsString::from_vec(option.bytes().chain(escaped).chain(pattern.bytes()).collect())
}
