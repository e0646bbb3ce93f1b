//! Noticing that this process is one of several, and working with the others under MPI.
//!
//! A launcher's variables are inherited by all that its tasks start, so they alone do not prove that other
//! copies of this program are running.

#[cfg(feature = "mpi")]
pub mod mpi;
#[cfg(feature = "mpi")]
pub mod ranks;

use std::{env, fs, process};

use crate::Share;

/// `mpirun` or `srun`, when it has started more than one copy of this program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Launcher {
    /// This process's rank, and the number of ranks.
    pub share: Share,
    link: Link,
}

/// How the ranks can find each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Link {
    /// Plain `srun`.
    None,
    /// `srun --mpi=pmi2`, which not every MPI understands.
    Pmi2,
    Mpi,
}

impl Launcher {
    pub fn detect() -> Option<Launcher> {
        let with_mpi = |share| Launcher { share, link: Link::Mpi };
        // A batch script has SLURM_PROCID and SLURM_NTASKS too, but only a step sets SLURM_STEP_NUM_TASKS.
        let step = share("SLURM_PROCID", "SLURM_STEP_NUM_TASKS");
        let found =
            match (share("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"), share("PMI_RANK", "PMI_SIZE")) {
                (Some(share), _) => Some(with_mpi(share)),
                (_, Some(share)) if !step.is_some_and(|step| is_slurms(share, step)) => Some(with_mpi(share)),
                (_, pmi) => step.filter(|&step| !is_alone(step)).map(|share| {
                    let has_pmi2 = pmi.is_some() && pmi_step().is_none_or(|owner| Some(owner) == own_step());
                    let link = match (has_pmi2, is_set("PMIX_RANK")) {
                        (_, true) => Link::Mpi,
                        (true, _) => Link::Pmi2,
                        _ => Link::None,
                    };
                    Launcher { share, link }
                }),
            };
        found.filter(|Launcher { share, .. }| share.count > 1 && share.index < share.count)
    }

    /// Whether the ranks can reach each other by the MPI of this build.
    pub fn offers_mpi(self) -> bool {
        match self.link {
            #[cfg(feature = "mpi")]
            Link::Pmi2 => ranks::understands_pmi2(),
            link => cfg!(feature = "mpi") && link == Link::Mpi,
        }
    }
}

fn is_set(name: &str) -> bool {
    env::var_os(name).is_some()
}

fn number(name: &str) -> Option<u32> {
    env::var(name).ok()?.parse().ok()
}

fn share(rank: &str, size: &str) -> Option<Share> {
    Some(Share { index: number(rank)?, count: number(size)? })
}

fn own_step() -> Option<(u32, u32)> {
    number("SLURM_JOB_ID").zip(number("SLURM_STEP_ID"))
}

/// The job and step for which `srun --mpi=pmi2` set the variables of PMI.
fn pmi_step() -> Option<(u32, u32)> {
    let name = env::var("PMI_JOBID").ok()?;
    let (job, step) = name.split_once('.')?;
    job.parse().ok().zip(step.parse().ok())
}

/// Whether the rank `pmi` comes from `srun`, and not from an `mpiexec` within the step. That of MPICH and
/// Intel MPI sets MPI_LOCALNRANKS.
fn is_slurms(pmi: Share, step: Share) -> bool {
    !is_set("MPI_LOCALNRANKS") && (pmi == step || pmi_step().is_some())
}

/// Whether the other tasks of `step` are not there: in the shell of `srun --pty`, and in a batch script that
/// was submitted from within a step. A further `srun` inherits SLURM_PTY_PORT, but its tasks have no terminal.
fn is_alone(step: Share) -> bool {
    let task = Task::current();
    let is_shell = task.as_ref().is_none_or(|task| task.has_terminal && !task.is_this_process);
    step.index == 0 && (is_set("SLURM_PTY_PORT") && is_shell || task.is_some_and(|task| task.is_batch_script))
}

/// Has Slurm cancel this process's job step shortly, if the step serves only to start the ranks. `mpirun` and `srun`
/// wait for ever for a host that they cannot reach, but end with their step.
#[cfg(feature = "mpi")]
fn cancel_step_soon() {
    use std::os::unix::process::CommandExt;
    use std::process::{Command, Stdio};

    const MPI_DAEMONS: [&str; 3] = ["orted", "prted", "hydra_pmi_proxy"];
    let (Some((job, step)), Some(task)) = (own_step(), number("SLURM_TASK_PID")) else { return };
    let name = fs::read_to_string(format!("/proc/{task}/comm")).unwrap_or_default();
    if task == process::id() || MPI_DAEMONS.contains(&name.trim()) {
        // The delay lets the launcher learn the exit codes of the ranks that it can reach.
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("sleep 3; exec scancel {job}.{step}")]).process_group(0);
        let _ = shell.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn();
    }
}

/// The process that Slurm started: this one, or one from which it descends.
struct Task {
    is_this_process: bool,
    has_terminal: bool,
    is_batch_script: bool,
}

impl Task {
    fn current() -> Option<Task> {
        let id = number("SLURM_TASK_PID")?;
        let stat = fs::read(format!("/proc/{id}/stat")).ok()?;
        // After the name in brackets come the state, parent, group, session and terminal: see proc(5).
        let stat = String::from_utf8_lossy(&stat);
        let fields: Vec<&str> = stat.rsplit_once(')')?.1.split_whitespace().collect();
        // The parent calls itself `slurmstepd: [JOB.STEP]`.
        let parent = fs::read_to_string(format!("/proc/{}/cmdline", fields.get(1)?)).unwrap_or_default();
        Some(Task {
            is_this_process: id == process::id(),
            has_terminal: *fields.get(4)? != "0",
            is_batch_script: parent.starts_with("slurmstepd") && parent.contains(".batch]"),
        })
    }
}
