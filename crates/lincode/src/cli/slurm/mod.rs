//! The chain of Slurm jobs that carries a run to its table.
//!
//! A *step* plans, audits and looks at what is missing. If anything is, it submits an *array* of workers,
//! and another step to follow the array however that ends. Only the run's files say what is done, so any
//! job may be killed, requeued or run twice. If the user submits an array, that is the first of them.
//! Once nothing is missing, a last array reads all outputs and reruns a sample.

mod array;
mod audit;
mod command;
mod scheduler;
mod step;

use std::ffi::OsString;
use std::io::{self, Write};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::{Args, Parser};
use lincode_batch::Monitor;
use lincode_store::Run;
use serde::{Deserialize, Serialize};

use self::audit::Brief;
use self::scheduler::{Job, Submitter};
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
    /// A worker on the list of shards that this step wrote.
    Worker {
        step: u64,
    },
    Auditor(Brief),
}

/// What a step hands on to the next.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
struct Chain {
    /// The size of the user's array, and the most tasks of it that may run at once.
    tasks: Option<usize>,
    throttle: Option<usize>,
    /// The step that submitted the last array, and the number of pieces that were done by then.
    last: Option<(u64, usize)>,
    /// The arrays in a row that finished no piece.
    idle_arrays: u32,
    /// The steps in a row that were killed, or could not reach the controller.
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
    fn open(&self) -> Result<Run> {
        match &self.plan {
            Some(plan) => plan.request.plan(&self.directory, &Monitor::default()),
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
            (Some(Role::Step(_)), Some(task)) if task.share.index > 0 => Ok(Outcome::Done),
            (Some(Role::Step(chain)), _) => step::take(&job, &order, chain),
            (None, Some(task)) => array::work_for_user(&job, task, &order),
            (None, None) => step::take(&job, &order, Chain::default()),
        }
    }
}

impl Role {
    fn arguments(&self, rest: &[OsString]) -> Vec<OsString> {
        let role = serde_json::to_string(self).expect("numbers and strings have a JSON form");
        [&[ROLE.into(), role.into()], rest].concat()
    }
}

/// Submits a step that waits for `dependency`, and writes where this job does.
fn submit_step(submitter: &Submitter, order: &Order, chain: Chain, dependency: &str) -> Result<u64> {
    let mut options = vec![format!("--dependency={dependency}").into(), "--kill-on-invalid-dep=yes".into()];
    for (option, stream) in [("--output=", "/proc/self/fd/1"), ("--error=", "/proc/self/fd/2")] {
        if let Some(file) = std::fs::read_link(stream).ok().filter(|file| file.exists()) {
            options.push(file_option(option, &file, ""));
        }
    }
    submitter.submit(options, Role::Step(chain).arguments(&order.arguments))
}

/// An option whose value Slurm expands to `path` and then what `pattern` stands for. A backslash anywhere
/// turns all expansion off, so below such a path the tasks of an array share one log.
fn file_option(option: &str, path: &Path, pattern: &str) -> OsString {
    let bytes = path.as_os_str().as_bytes();
    let special = if bytes.contains(&b'\\') { b'\\' } else { b'%' };
    let escaped = bytes.iter().flat_map(|&byte| std::iter::repeat_n(byte, 1 + usize::from(byte == special)));
    OsString::from_vec(option.bytes().chain(escaped).chain(pattern.bytes()).collect())
}

/// Where the arrays' logs and lists of shards go, below the run's directory.
const FOLDER: &str = "slurm";

fn list_path(directory: &Path, step: u64) -> PathBuf {
    directory.join(FOLDER).join(format!("{step}.shards"))
}
