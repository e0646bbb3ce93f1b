//! Talking to Slurm. Every value goes to its commands as one argument, never through a shell.

use std::env;
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use lincode_batch::Share;

/// The fields of `scontrol show job` that later jobs inherit, with the options that set them.
const INHERITED: [(&str, &str); 8] = [
    ("Partition", "--partition"),
    ("Account", "--account"),
    ("QOS", "--qos"),
    ("TimeLimit", "--time"),
    ("Reservation", "--reservation"),
    ("Features", "--constraint"),
    ("ExcNodeList", "--exclude"),
    ("Nice", "--nice"),
];

fn variable<T: std::str::FromStr>(name: &str) -> Option<T> {
    env::var(name).ok()?.parse().ok()
}

/// Runs one of Slurm's commands, and returns what it prints.
fn run(program: &str, arguments: &[impl AsRef<OsStr>]) -> Result<String> {
    let mut command = Command::new(program);
    // What Slurm set for this job would leak into the next, and defaults for the user's own queries
    // would change ours. The way to the controller must stay.
    for (name, _) in env::vars_os() {
        let text = name.to_string_lossy();
        let leaks = ["SLURM_", "SQUEUE_", "SCANCEL_", "SBATCH_ARRAY", "SBATCH_WAIT", "SBATCH_MEM"];
        if leaks.iter().any(|start| text.starts_with(start)) && !text.starts_with("SLURM_CONF") {
            command.env_remove(name);
        }
    }
    command.args(arguments).env("LINCODE", env::current_exe()?).stdin(Stdio::null());
    let output = command.output().with_context(|| format!("cannot run {program}; is it on the PATH?"))?;
    if !output.status.success() {
        bail!("{program} failed: {}", String::from_utf8_lossy(&output.stderr).trim());
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Repeats `action` a few times if it fails, as a busy controller lets requests time out.
pub fn patiently<T>(action: impl Fn() -> Result<T>) -> Result<T> {
    for seconds in [1, 4, 15] {
        match action() {
            Ok(value) => return Ok(value),
            Err(error) => tracing::warn!("{error:#}; trying again in {seconds} s"),
        }
        sleep(Duration::from_secs(seconds));
    }
    action()
}

/// The value of `key` in the output of `scontrol show job`, unless it is unset.
fn field<'a>(description: &'a str, key: &str) -> Option<&'a str> {
    // The first line ends with the job's name, which is the user's text.
    let (first, rest) = description.split_once('\n')?;
    let words = first.split(" JobName=").take(1).chain([rest]).flat_map(str::split_whitespace);
    let value = words.filter_map(|word| word.strip_prefix(key)?.strip_prefix('=')).next();
    value.filter(|value| !["", "(null)"].contains(value))
}

/// This task's place in a job array.
pub struct ArrayTask {
    pub array: u64,
    pub index: usize,
    /// The number of tasks.
    pub tasks: usize,
    /// This task's share of the work. Where the indices have gaps, some shares have no task.
    pub share: Share,
}

impl ArrayTask {
    fn current() -> Option<Self> {
        let get = |name: &str| variable::<usize>(&format!("SLURM_ARRAY_TASK_{name}"));
        let (index, min, max, tasks) = (get("ID")?, get("MIN")?, get("MAX")?, get("COUNT")?);
        let (span, offset) = (max.checked_sub(min)?, index.checked_sub(min)?);
        let step = get("STEP").filter(|&step| step > 0 && span == step * (tasks - 1)).unwrap_or(1);
        let share = Share { index: (offset / step) as u32, count: (span / step + 1) as u32 };
        Some(ArrayTask { array: variable("SLURM_ARRAY_JOB_ID")?, index, tasks, share })
    }

    /// Whether no task of a lower index is running. The tasks need no lock to pick a leader.
    pub fn leads(&self) -> Result<bool> {
        let jobs = format!("--jobs={}", self.array);
        let running = patiently(|| run("squeue", &["--noheader", &jobs, "--states=RUNNING", "--format=%K"]))?;
        Ok(running
            .lines()
            .filter_map(|line| line.trim().parse().ok())
            .all(|index: usize| index >= self.index))
    }
}

/// The job that this process runs in.
pub struct Job {
    /// Its id, in the form that names one task of an array and not all of them.
    pub id: String,
    /// Its number, which no other job or task has.
    pub number: u64,
    pub name: String,
    pub cores: usize,
    pub task: Option<ArrayTask>,
    script: PathBuf,
}

impl Job {
    pub fn current(script: PathBuf) -> Result<Self> {
        let number: u64 = variable("SLURM_JOB_ID")
            .with_context(|| format!("this is a batch script; submit it: sbatch {} ...", script.display()))?;
        let task = ArrayTask::current();
        Ok(Job {
            number,
            id: task.as_ref().map_or(number.to_string(), |task| format!("{}_{}", task.array, task.index)),
            name: variable("SLURM_JOB_NAME").unwrap_or_else(|| "lincode".into()),
            cores: variable("SLURM_CPUS_PER_TASK").or_else(|| variable("SLURM_CPUS_ON_NODE")).unwrap_or(1),
            task,
            script,
        })
    }

    /// Asks the controller what the user chose for this job.
    pub fn submitter(&self) -> Result<Submitter> {
        let description = patiently(|| run("scontrol", &["show", "job", &self.id]))?;
        let mut options =
            vec![format!("--job-name={}", self.name), format!("--cpus-per-task={}", self.cores)];
        for (key, option) in INHERITED {
            options.extend(field(&description, key).map(|value| format!("{option}={value}")));
        }
        let memory = |name, option| variable(name).map(|megabytes: u64| format!("{option}={megabytes}M"));
        options
            .extend(memory("SLURM_MEM_PER_CPU", "--mem-per-cpu").or(memory("SLURM_MEM_PER_NODE", "--mem")));
        options.extend(["--parsable", "--nodes=1", "--ntasks=1", "--export=ALL"].map(String::from));
        options.push("--open-mode=append".into());
        let throttle = field(&description, "ArrayTaskThrottle").and_then(|value| value.parse().ok());
        Ok(Submitter { script: self.script.clone(), options, throttle: throttle.filter(|&most| most > 0) })
    }
}

/// Submits the script again, with the settings of the current job.
pub struct Submitter {
    script: PathBuf,
    options: Vec<String>,
    /// The most tasks of the current array that may run at once.
    pub throttle: Option<usize>,
}

impl Submitter {
    /// Returns the new job's id.
    pub fn submit(&self, options: Vec<OsString>, arguments: Vec<OsString>) -> Result<u64> {
        let inherited = self.options.iter().map(OsString::from);
        let all: Vec<_> =
            inherited.chain(options).chain([self.script.clone().into()]).chain(arguments).collect();
        let answer = run("sbatch", &all)?;
        let id = answer.lines().last().and_then(|line| line.split(';').next()?.trim().parse().ok());
        id.with_context(|| format!("sbatch gave no job id, but {answer:?}"))
    }
}

pub fn cancel(job: u64) -> Result<()> {
    patiently(|| run("scancel", &[job.to_string()])).map(drop)
}

/// Whether a job of this name already waits for the end of `array`.
pub fn is_awaited(array: u64, name: &str) -> Result<bool> {
    let waiting = patiently(|| run("squeue", &["--noheader", "--me", "--states=PENDING", "--format=%E %j"]))?;
    let (dependency, name) = (format!("afterany:{array}_"), format!(" {name}"));
    Ok(waiting.lines().any(|line| line.starts_with(&dependency) && line.ends_with(&name)))
}

/// The most tasks that the cluster allows in one array; 0 if it allows no arrays.
pub fn max_array_size() -> Result<usize> {
    Ok(array_limit(&patiently(|| run("scontrol", &["show", "config"]))?))
}

fn array_limit(config: &str) -> usize {
    let number_after = |key: &str| {
        let rest = config.split_once(key)?.1.trim_start_matches([' ', '=']);
        rest.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
    };
    ["MaxArraySize", "max_array_tasks"].into_iter().filter_map(number_after).min().unwrap_or(1001)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_name_sets_no_option() {
        let description =
            "JobId=7 ArrayTaskThrottle=2 JobName=x Account=theirs\n   Account=ours QOS=(null)\n";
        assert_eq!(field(description, "Account"), Some("ours"));
        assert_eq!(field(description, "ArrayTaskThrottle"), Some("2"));
        assert_eq!(field(description, "QOS"), None);
    }

    #[test]
    fn the_lower_of_the_two_array_limits_holds() {
        assert_eq!(array_limit("MaxArraySize            = 4\nMaxJobCount = 9"), 4);
        assert_eq!(
            array_limit("MaxArraySize = 1001\nSchedulerParameters = defer,max_array_tasks=50,x=1"),
            50
        );
    }
}
