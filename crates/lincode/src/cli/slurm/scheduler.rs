//! What Slurm says of this job and of the cluster, and submitting further jobs.

use std::env;
use std::ffi::OsString;
use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result};
use lincode_batch::Share;

use super::command::{Kind, after_waiting, ask, patiently, repeat, run};
use crate::cli::run::units::counted;

/// Begins the last word of a job's comment, by which the job is found if sbatch gives no answer.
const MARK: &str = "lincode-";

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

/// The value of `key` in the output of `scontrol show job`, unless it is unset.
fn field<'a>(description: &'a str, key: &str) -> Option<&'a str> {
    // The first line ends with the job's name, which is the user's text.
    let (first, rest) = description.split_once('\n')?;
    let words = first.split(" JobName=").take(1).chain([rest]).flat_map(str::split_whitespace);
    let value = words.filter_map(|word| word.strip_prefix(key)?.strip_prefix('=')).next();
    value.filter(|value| !["", "(null)"].contains(value))
}

/// The comment in the output of `scontrol show job`, without our mark.
fn comment(description: &str) -> String {
    let comment = description.lines().skip(1).find_map(|line| line.trim_start().strip_prefix("Comment="));
    let words = comment.unwrap_or_default().split_whitespace();
    let is_mark = |word: &str| word.strip_prefix(MARK).is_some_and(|number| number.len() == 16);
    words.filter(|word| !is_mark(word)).flat_map(|word| [word, " "]).collect()
}

/// The lines that squeue prints. Without `--all` it leaves out the jobs in hidden partitions.
fn queue(options: &[&str]) -> Result<String> {
    run("squeue", &[&["--noheader", "--all"], options].concat())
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
        let running = patiently(|| queue(&[&jobs, "--states=RUNNING", "--format=%K"]))?;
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

    /// Its share of its array's work. A plain job has all of it.
    pub fn share(&self) -> Share {
        self.task.as_ref().map_or(Share { index: 0, count: 1 }, |task| task.share)
    }

    /// What the user should know if the job has cores that this one process cannot use.
    pub fn idle_cores(&self) -> Option<String> {
        let (tasks, nodes) =
            (variable("SLURM_NTASKS").unwrap_or(1), variable("SLURM_JOB_NUM_NODES").unwrap_or(1));
        (tasks > 1u64 || nodes > 1u64).then(|| {
            format!(
                "this job has {} on {}, but the script runs one process with {}, and any other cores stay idle. \
                 Leave out -n and -N: ask for cores with --cpus-per-task, and for more processes with --array",
                counted(tasks, "task"),
                counted(nodes, "node"),
                counted(self.cores as u64, "thread")
            )
        })
    }

    /// Asks the controller what the user chose for this job.
    pub fn submitter(&self) -> Result<Submitter> {
        let description = ask("scontrol", &["show", "job", &self.id, "--all"])?;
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
        Ok(Submitter {
            script: self.script.clone(),
            options,
            comment: comment(&description),
            throttle: throttle.filter(|&most| most > 0),
        })
    }
}

/// Submits the script again, with the settings of the current job.
pub struct Submitter {
    script: PathBuf,
    options: Vec<String>,
    /// The user's, with a blank after each word.
    comment: String,
    /// The most tasks of the current array that may run at once.
    pub throttle: Option<usize>,
}

impl Submitter {
    /// Returns the new job's id. It waits for a passing fault to pass.
    pub fn submit(&self, options: Vec<OsString>, arguments: Vec<OsString>) -> Result<u64> {
        let mark = format!("{MARK}{:016x}", RandomState::new().hash_one(0));
        let comment = format!("--comment={}{mark}", self.comment);
        let inherited = self.options.iter().chain([&comment]).map(OsString::from);
        let all: Vec<_> =
            inherited.chain(options).chain([self.script.clone().into()]).chain(arguments).collect();
        let (start, mut is_repeated) = (Instant::now(), false);
        patiently(|| {
            // The controller may have accepted a job whose answer was lost.
            if std::mem::replace(&mut is_repeated, true)
                && let Some(job) = marked(&mark)?
            {
                return Ok(job);
            }
            let answer = run("sbatch", &all).map_err(|error| after_waiting(error, start.elapsed()))?;
            match answer.lines().rev().find_map(|line| line.split(';').next()?.trim().parse().ok()) {
                Some(job) => Ok(job),
                None => marked(&mark)?.with_context(|| format!("sbatch gave no job id, but {answer:?}")),
            }
        })
    }
}

/// The job or array, finished or not, whose comment ends with `mark`.
fn marked(mark: &str) -> Result<Option<u64>> {
    let jobs = queue(&["--me", "--states=all", "--format=%F %k"])?;
    let line = jobs.lines().find(|line| line.trim_end().ends_with(mark));
    Ok(line.and_then(|line| line.split_whitespace().next()?.parse().ok()))
}

/// Makes a submission that cannot be made smaller. At a limit it waits a little, for jobs that are ending.
pub fn insist<T>(submit: impl FnMut() -> Result<T>) -> Result<T> {
    let is_limit = |error: &anyhow::Error| Kind::of(error) == Kind::Limit;
    repeat(&[1, 4, 15], is_limit, submit).map_err(|error| match is_limit(&error) {
        true => error.context(
            "the chain needs room for four jobs at once: a step, its understudy, an array task and the next \
             step. Submit again once Slurm allows you that many",
        ),
        false => error,
    })
}

pub fn cancel(job: u64) -> Result<()> {
    ask("scancel", &[&job.to_string()]).map(drop)
}

/// Whether a job of this name already waits for the end of `array`.
pub fn is_awaited(array: u64, name: &str) -> Result<bool> {
    let waiting = patiently(|| queue(&["--me", "--states=PENDING", "--format=%E %j"]))?;
    let (dependency, name) = (format!("afterany:{array}_"), format!(" {name}"));
    Ok(waiting.lines().any(|line| line.starts_with(&dependency) && line.ends_with(&name)))
}

/// The most tasks that the cluster allows in one array; 0 if it allows no arrays.
pub fn max_array_size() -> Result<usize> {
    Ok(array_limit(&ask("scontrol", &["show", "config"])?))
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
    fn the_users_comment_stays_and_marks_do_not_pile_up() {
        assert_eq!(
            comment("JobId=7 JobName=x\n   Comment=grant 12 lincode-0123456789abcdef \n"),
            "grant 12 "
        );
        assert_eq!(comment("JobId=7 JobName=x\n   AdminComment=theirs\n"), "");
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
