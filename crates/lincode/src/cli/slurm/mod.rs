//! The chain of Slurm jobs that carries a run to its table.
//!
//! A *step* plans, audits and looks at what is missing. If anything is, it submits an *array* of workers,
//! and another step to follow the array however that ends. Only the run's files say what is done, so any
//! job may be killed, requeued or run twice. If the user submits an array, that is the first of them.
//! Once nothing is missing, further arrays read all outputs and rerun a sample.

mod array;
mod attempt;
mod audit;
mod command;
mod dispatch;
mod nodes;
mod queue;
mod scheduler;
mod step;
mod submitter;
mod succession;

use std::ffi::OsString;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::{Args, Parser};
use lincode_coordinator::Monitor;
use lincode_store::{Run, disk};
use serde::{Deserialize, Serialize};

use self::audit::Brief;
use self::nodes::Complaints;
use self::queue::Entry;
use self::scheduler::Job;
use self::submitter::Origin;
use crate::cli::Outcome;
use crate::cli::run::{Plan, outcome_of, say};
use crate::cli::verify::checks::fraction;

/// A link to `slurm/extend.sh`, which `cargo package` replaces by the file.
const SCRIPT: &str = include_str!("extend.sh");

const EXAMPLES: &str = "\
Examples:
  lincode slurm-script > extend.sh
  sbatch extend.sh run
  sbatch extend.sh --sample 0.1 run
  sbatch --array=0-99 --time=4:00:00 extend.sh -q 2 -d 6 --divisible 2 -n ..21 --certify --out run";

/// The first argument of the script in the jobs that it submits itself. A [`Role`] follows.
const ROLE: &str = "--role";

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print the batch script that carries a run through Slurm
    #[command(after_help = EXAMPLES)]
    SlurmScript,
    /// What the batch script runs
    #[command(hide = true)]
    SlurmJob(SlurmJob),
}

impl Command {
    pub fn run(self) -> Result<Outcome> {
        match self {
            Command::SlurmScript => Ok(io::stdout().write_all(SCRIPT.as_bytes()).map(|()| Outcome::Done)?),
            Command::SlurmJob(command) => outcome_of(command.run()),
        }
    }
}

#[derive(Args)]
pub struct SlurmJob {
    /// Slurm's copy of the script
    #[arg(long)]
    script: PathBuf,
    /// The script's arguments
    #[arg(last = true)]
    arguments: Vec<OsString>,
}

/// Carries a classification to its audited table, as a chain of Slurm jobs
#[derive(Parser)]
#[command(
    override_usage = "sbatch [OPTIONS] extend.sh DIR\n       sbatch [OPTIONS] extend.sh PROBLEM --out DIR"
)]
#[command(no_binary_name = true, name = "extend.sh", arg_required_else_help = true, after_help = EXAMPLES)]
struct FromNothing {
    #[command(flatten)]
    plan: Plan,
    #[command(flatten)]
    ending: Ending,
}

#[derive(Parser)]
#[command(
    no_binary_name = true,
    name = "extend.sh",
    override_usage = "sbatch [OPTIONS] extend.sh [--sample F] DIR"
)]
struct FromPlan {
    directory: PathBuf,
    #[command(flatten)]
    ending: Ending,
}

#[derive(Args)]
struct Ending {
    /// At the end, rerun this fraction of the work and compare; with 0, one job checks the files alone
    #[arg(long, value_name = "FRACTION", default_value = "0.02", value_parser = fraction)]
    sample: f64,
}

#[derive(Serialize, Deserialize)]
enum Role {
    Step(Chain),
    /// One of the tasks that take a step in turn if its own job fails. Jobs that an earlier release has queued
    /// have it in their arguments, so its stored name is fixed.
    #[serde(rename = "Understudy")]
    Standby(Chain),
    /// A worker on the list of shards that this step wrote.
    Worker {
        step: u64,
    },
    Auditor(Brief),
    Watch(Watch),
}

/// For a job that looks for held tasks in the user's array.
#[derive(Serialize, Deserialize)]
struct Watch {
    origin: Origin,
    /// How long it has waited to start.
    seconds: u64,
}

/// What a step hands on to the next.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
struct Chain {
    /// The first job sets these two. The id is random, and tells this chain's files from those of earlier ones.
    origin: Option<Origin>,
    id: u64,
    /// The number of steps before this one.
    turn: u32,
    /// The arrays that this step follows, and the jobs and arrays that have tried to take it.
    arrays: Vec<u64>,
    attempts: Vec<u64>,
    complaints: Complaints,
    /// The size of the user's array, and the most tasks of it that may run at once.
    tasks: Option<usize>,
    throttle: Option<usize>,
    /// The step that submitted the last array, and the number of pieces that were done by then.
    last: Option<(u64, usize)>,
    /// The arrays in a row that finished no piece.
    idle_arrays: u32,
    /// The jobs that have tried to take this step, and were killed or failed.
    killed_steps: u32,
    /// The audits that found something to repair.
    repairs: u32,
    /// The step that submitted the last array, and the number of its tasks, if they were to audit.
    audit: Option<(u64, usize)>,
    /// The audits in a row of which some task left no receipt.
    killed_audits: u32,
    /// The hosts that made a wrong output. Each later audit reruns all of theirs.
    suspects: Vec<String>,
}

impl Chain {
    /// The chain's origin, which is `first` if the chain begins with this job.
    fn begin(&mut self, first: impl FnOnce() -> Origin) -> Origin {
        if self.origin.is_none() {
            self.restart();
        }
        self.origin.get_or_insert_with(first).clone()
    }

    /// Makes this step the first, so that the turns which earlier jobs have given do not count.
    fn restart(&mut self) {
        (self.id, self.turn) = (RandomState::new().hash_one(0), 0);
    }

    /// Counts the failures among the last arrays' tasks and the `earlier` attempts at this step. Says whether
    /// a further node is now avoided.
    fn note_failures(&mut self, queue: &[Entry], earlier: &[&Entry]) -> bool {
        let tasks = queue.iter().filter(|task| self.arrays.contains(&task.job));
        self.complaints.note_failures(tasks.chain(earlier.iter().copied()))
    }
}

/// What the user asked for.
struct Order {
    directory: PathBuf,
    plan: Option<Plan>,
    sample: f64,
    /// As the user wrote it. Steps stay in the user's directory, so relative paths keep their meaning.
    arguments: Vec<OsString>,
}

impl Order {
    fn parse(arguments: &[OsString]) -> Self {
        let is_plans =
            |word: &OsString| word.as_bytes().starts_with(b"-") && !word.as_bytes().starts_with(b"--sample");
        let (directory, plan, Ending { sample }) = if arguments.is_empty() || arguments.iter().any(is_plans) {
            let FromNothing { plan, ending } = FromNothing::parse_from(arguments);
            (plan.out.clone(), Some(plan), ending)
        } else {
            let FromPlan { directory, ending } = FromPlan::parse_from(arguments);
            (directory, None, ending)
        };
        Order { directory, plan, sample, arguments: arguments.to_vec() }
    }

    /// Opens the run, after planning it if need be.
    fn open(&self, monitor: &Monitor) -> Result<Run> {
        match &self.plan {
            Some(plan) => plan.request.plan(&self.directory, monitor),
            None => Ok(Run::open(&self.directory)?),
        }
    }
}

impl SlurmJob {
    pub fn run(self) -> Result<Outcome> {
        let (role, arguments) = match &self.arguments[..] {
            [flag, role, rest @ ..] if flag == ROLE => (
                Some(serde_json::from_slice(role.as_bytes()).context("--role is for the script's own use")?),
                rest,
            ),
            all => (None, all),
        };
        let order = Order::parse(arguments);
        let job = Job::current(self.script)?;
        let speaks = role.is_none() && job.task.as_ref().is_none_or(|task| task.share.index == 0);
        if let Some(advice) = job.idle_cores().filter(|_| speaks) {
            say(format_args!("warning: {advice}"));
        }
        // If it fails, the default pool serves.
        let _ = rayon::ThreadPoolBuilder::new().num_threads(job.cores).build_global();
        match (role, &job.task) {
            (Some(Role::Auditor(brief)), _) => audit::audit_share(&job, &order, brief),
            (Some(Role::Worker { step }), _) => array::work_on_list(&job, &order, step),
            // An `#SBATCH --array` line in the script makes an array of every step.
            (Some(Role::Step(_) | Role::Watch(_)), Some(task)) if task.share.index > 0 => Ok(Outcome::Done),
            (Some(Role::Step(chain)), _) => attempt::take_step(&job, &order, chain, false),
            (Some(Role::Standby(chain)), _) => attempt::take_step(&job, &order, chain, true),
            (Some(Role::Watch(watch)), _) => array::watch(&job, &order, watch),
            (None, Some(task)) => array::work_for_user(&job, task, &order),
            (None, None) => attempt::take_step(&job, &order, Chain::default(), false),
        }
    }
}

impl Role {
    fn arguments(&self, rest: &[OsString]) -> Vec<OsString> {
        let role = serde_json::to_string(self).expect("numbers and strings have a JSON form");
        [&[ROLE.into(), role.into()], rest].concat()
    }
}

/// Where the arrays' logs and lists of shards go, below the run's directory.
const FOLDER: &str = "slurm";

/// Begins the names of the files of one of the arrays that `step` submits, which have `part` as their number.
fn array_name(step: u64, part: u32) -> String {
    if part == 0 { step.to_string() } else { format!("{step}_part{part}") }
}

fn list_path(directory: &Path, step: u64, part: u32) -> PathBuf {
    directory.join(FOLDER).join(format!("{}.shards", array_name(step, part)))
}

/// The files with `extension` that the arrays of `step` have left.
fn files_of(directory: &Path, step: u64, extension: &str) -> Result<Vec<PathBuf>> {
    let mut files = disk::list(&directory.join(FOLDER))?;
    files.retain(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        name.split(['.', '_']).next() == Some(&step.to_string())
            && path.extension() == Some(extension.as_ref())
    });
    files.sort();
    Ok(files)
}
