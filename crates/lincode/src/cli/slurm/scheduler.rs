//! What Slurm says of this job and of the cluster.

use std::env;
use std::path::PathBuf;

use anyhow::{Context, Result};
use lincode_workers::{Share, host};

use super::command::{Kind, ask, patiently, repeat, run};
use super::queue::is_mark;
use crate::cli::run::units::counted;

pub fn variable<T: std::str::FromStr>(name: &str) -> Option<T> {
    env::var(name).ok()?.parse().ok()
}

/// The output of `scontrol show job`.
pub struct Description(String);

impl Description {
    /// The value of `key`, unless it is unset.
    pub fn field(&self, key: &str) -> Option<&str> {
        // The first line ends with the job's name, which is the user's text.
        let (first, rest) = self.0.split_once('\n')?;
        let words = first.split(" JobName=").take(1).chain([rest]).flat_map(str::split_whitespace);
        let value = words.filter_map(|word| word.strip_prefix(key)?.strip_prefix('=')).next();
        value.filter(|value| !["", "(null)"].contains(value))
    }

    /// The value of a `key` that has a line to itself.
    pub fn line(&self, key: &str) -> Option<&str> {
        self.0.lines().skip(1).find_map(|line| line.trim_start().strip_prefix(key)?.strip_prefix('='))
    }

    /// The user's comment, with a blank after each word.
    pub fn comment(&self) -> String {
        let words = self.line("Comment").unwrap_or_default().split_whitespace();
        words.filter(|word| !is_mark(word)).flat_map(|word| [word, " "]).collect()
    }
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
    /// Slurm's name for this host.
    pub node: String,
    pub is_requeued: bool,
    pub script: PathBuf,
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
            node: variable("SLURMD_NODENAME").unwrap_or_else(host),
            is_requeued: variable("SLURM_RESTART_COUNT").is_some_and(|count: u32| count > 0),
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

    /// The id by which other jobs wait for this one, or for its whole array.
    pub fn array_or_number(&self) -> u64 {
        self.task.as_ref().map_or(self.number, |task| task.array)
    }

    /// Asks the controller once for this job's settings and state.
    pub fn describe(&self) -> Result<Description> {
        run("scontrol", &["show", "job", &self.id, "--all"]).map(Description)
    }

    /// Whether Slurm has ended, requeued or forgotten this job, as it does when it cannot reach the node.
    pub fn is_replaced(&self) -> bool {
        match patiently(|| self.describe()) {
            Ok(description) => [("JobState", "RUNNING"), ("BatchHost", &self.node)]
                .iter()
                .any(|(key, own)| description.field(key).is_some_and(|value| value != *own)),
            Err(error) => Kind::of(&error) == Kind::Permanent,
        }
    }

    /// All partitions that the user has allowed for this job. Slurm tells those only to a job step.
    pub fn partitions(&self) -> Option<String> {
        let job = format!("--jobid={}", self.number);
        let alone =
            [&*job, "--nodes=1", "--ntasks=1", "--overlap", "--mpi=none", "--immediate=20", "--export=ALL"];
        let arguments = [&alone[..], &["printenv", "SLURM_JOB_PARTITION"]].concat();
        let list = repeat(&[1, 4], |error| Kind::of(error) == Kind::Passing, || run("srun", &arguments));
        Some(list.inspect_err(|error| tracing::info!("{error:#}")).ok()?.lines().last()?.trim().into())
    }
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
        let description = Description(
            "JobId=7 ArrayTaskThrottle=2 JobName=x Account=theirs\n   Account=ours QOS=(null)\n".into(),
        );
        assert_eq!(description.field("Account"), Some("ours"));
        assert_eq!(description.field("ArrayTaskThrottle"), Some("2"));
        assert_eq!(description.field("QOS"), None);
    }

    #[test]
    fn the_users_comment_stays_and_marks_do_not_pile_up() {
        let comment = |text: &str| Description(text.into()).comment();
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
