//! One job of the chain, under a mock of Slurm that fails in ways that a real one cannot be made to.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

use crate::support::{LINCODE, exits, lincode, repository};

const BUSY: &str = "Socket timed out on send/recv operation";
const LIMIT: &str = "Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)";
/// The arguments of a step that is to submit an array of eight tasks.
const STEP: [&str; 2] = ["--role", r#"{"Step":{"tasks":8,"idle_arrays":0,"killed_steps":0,"repairs":0}}"#];

struct Mock {
    home: TempDir,
}

impl Mock {
    /// A planned run, and an sbatch with these first answers. A step submits its understudy, the array and
    /// the next step, in that order.
    fn new(answers: &[&str]) -> Self {
        let mock = Mock { home: TempDir::new().unwrap() };
        for name in ["sbatch", "squeue", "scontrol", "scancel"] {
            std::os::unix::fs::symlink(repository("tests/audit/mock-slurm.sh"), mock.path(name)).unwrap();
        }
        fs::write(mock.path("answers"), answers.join("\n")).unwrap();
        fs::write(mock.path("jobs"), "").unwrap();
        exits(0, lincode("plan -q 2 -d 3 -n ..12 --shards 16 --out").arg(mock.path("run")));
        mock
    }

    fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    fn job(&self, role: &[&str]) -> Command {
        let path = format!("{}:{}", self.home.path().display(), std::env::var("PATH").unwrap());
        let mut command = Command::new(repository("slurm/extend.sh"));
        command.args(role).arg(self.path("run")).env("MOCK", self.home.path());
        command.envs([("PATH", &*path), ("LINCODE", LINCODE), ("SLURM_JOB_ID", "1")]);
        command
    }

    /// The first of two tasks of the user's own array.
    fn array_task(&self) -> Command {
        let mut command = self.job(&[]);
        for (name, value) in [("ID", "0"), ("MIN", "0"), ("MAX", "1"), ("COUNT", "2")] {
            command.env(format!("SLURM_ARRAY_TASK_{name}"), value);
        }
        command.env("SLURM_ARRAY_JOB_ID", "1");
        command
    }

    /// The value of `option` in each line of the file that has it.
    fn values(&self, file: &str, option: &str) -> Vec<String> {
        let text = fs::read_to_string(self.path(file)).unwrap();
        text.split_whitespace().filter_map(|word| word.strip_prefix(option)).map(String::from).collect()
    }
}

#[test]
fn a_busy_controller_is_waited_for_and_the_array_keeps_its_size() {
    let mock = Mock::new(&["ok", BUSY, "Resource temporarily unavailable"]);
    let (_, log) = exits(0, &mut mock.job(&STEP));
    assert!(log.contains("again in 1 s") && log.contains("again in 2 s"), "{log}");
    assert_eq!(mock.values("calls", "--array="), ["0-7"; 3]);
    assert_eq!(mock.values("jobs", "--array="), ["0-7"]);
}

#[test]
fn a_limit_halves_the_array_even_if_only_the_next_step_meets_it() {
    let mock = Mock::new(&["ok", LIMIT, "ok", LIMIT]);
    exits(0, &mut mock.job(&STEP));
    assert_eq!(mock.values("calls", "--array="), ["0-7", "0-3", "0-1"]);
    assert_eq!(mock.values("jobs", "--array="), ["0-1"]);
}

#[test]
fn a_permanent_fault_stops_the_chain_with_slurms_words() {
    let mock = Mock::new(&["ok", "Invalid account or account/partition combination specified"]);
    assert!(exits(2, &mut mock.job(&STEP)).1.contains("Invalid account"));
    assert_eq!(mock.values("calls", "--array="), ["0-7"]);
    assert_eq!(fs::read_to_string(mock.path("jobs")).unwrap(), "");
}

#[test]
fn a_job_whose_answer_was_lost_is_found_and_not_submitted_again() {
    let mock = Mock::new(&["lost"; 3]);
    exits(0, &mut mock.job(&STEP));
    assert_eq!(mock.values("calls", "--dependency="), ["afternotok:1", "afterany:102"]);
    assert_eq!(mock.values("calls", "--array="), ["0-7"]);
    assert_eq!(mock.values("jobs", "--dependency="), ["afterany:102"]);
}

#[test]
fn a_step_in_a_hidden_partition_is_not_submitted_twice() {
    let mock = Mock::new(&[]);
    exits(0, &mut mock.array_task());
    assert_eq!(mock.values("jobs", "--dependency="), ["afterany:1"]);
}

#[test]
fn an_array_that_fills_the_limit_works_first_and_submits_its_step_then() {
    let mock = Mock::new(&[LIMIT]);
    assert!(exits(0, &mut mock.array_task()).1.contains("after the work"));
    assert_eq!(mock.values("jobs", "--dependency="), ["afterany:1"]);
}

#[cfg(feature = "slurm-tests")]
#[test]
fn a_limit_that_leaves_too_few_slots_is_named() {
    let mock = Mock::new(&[LIMIT; 9]);
    let (_, log) = exits(2, &mut mock.job(&STEP));
    assert!(log.contains("room for four jobs") && log.contains(LIMIT), "{log}");
}

#[test]
fn a_binary_that_is_rebuilt_under_a_step_keeps_its_name() {
    let mock = Mock::new(&[]);
    let binary = mock.home.path().canonicalize().unwrap().join("lincode");
    exits(0, Command::new("cp").arg(LINCODE).arg(&binary));
    fs::write(mock.path("hook"), "touch new && mv new lincode").unwrap();
    exits(0, mock.job(&STEP).env("LINCODE", &binary));
    let calls = fs::read_to_string(mock.path("calls")).unwrap();
    let name = format!("LINCODE={}", binary.display());
    assert!(calls.contains("sbatch") && calls.lines().all(|call| call.ends_with(&name)), "{calls}");
}

#[test]
fn cores_that_stay_idle_are_named() {
    let mock = Mock::new(&[]);
    assert!(!exits(0, mock.job(&[]).env("SLURM_NTASKS", "1")).1.contains("idle"));
    let (_, log) = exits(0, mock.job(&[]).env("SLURM_NTASKS", "64"));
    assert!(log.contains("64 tasks") && log.contains("--cpus-per-task"), "{log}");
}
