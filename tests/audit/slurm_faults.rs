//! One job of the chain, under a mock of Slurm that fails in ways that a real one cannot be made to.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

use super::forge::{Disguise, Slip, forge};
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

    /// Runs each task of the array that was submitted last, on a host of its own, and then the step that follows.
    /// Returns the number of tasks, and what the step printed.
    fn follow(&self, skipped: Option<usize>) -> (usize, String) {
        let roles = self.values("jobs", "{");
        let [array, step] = roles.last_chunk().unwrap().each_ref().map(|role| format!("{{{role}"));
        let last: usize = self.values("jobs", "--array=0-").last().unwrap().parse().unwrap();
        for index in (0..=last).filter(|&index| Some(index) != skipped) {
            let mut task = self.job(&["--role", &array]);
            for (name, value) in [("ID", index), ("MIN", 0), ("MAX", last), ("COUNT", last + 1)] {
                task.env(format!("SLURM_ARRAY_TASK_{name}"), value.to_string());
            }
            exits(0, task.env("SLURM_ARRAY_JOB_ID", "1").env("LINCODE_HOST", format!("node{index}")));
        }
        let mut step = self.job(&["--role", &step, "--sample=0.5"]);
        let (stdout, stderr) = exits(0, step.env("SLURM_JOB_ID", roles.len().to_string()));
        (last + 1, stdout + &stderr)
    }

    /// The value of `option` in each line of the file that has it.
    fn values(&self, file: &str, option: &str) -> Vec<String> {
        let text = fs::read_to_string(self.path(file)).unwrap();
        text.split_whitespace().filter_map(|word| word.strip_prefix(option)).map(String::from).collect()
    }
}

#[test]
fn arrays_shrink_with_the_work_and_a_shared_audit_ends_the_chain() {
    let mock = Mock::new(&[]);
    exits(0, &mut mock.job(&STEP));
    assert_eq!(mock.follow(Some(3)).0, 8);
    let (tasks, log) = mock.follow(None);
    assert!(tasks <= 2 && log.contains("the audit is next"), "{log}");
    let (tasks, log) = mock.follow(Some(0));
    assert!(
        tasks == 8 && log.contains("has 16 tasks") && !mock.path("run/slurm/table.tsv").exists(),
        "{log}"
    );

    let run = lincode_store::Run::open(&mock.path("run")).unwrap();
    let id = run.shards().find(|&id| run.read_header(id).unwrap().findings.codes() > 0).unwrap();
    forge(&run, id, Slip::Lost, Disguise::BothSides, &mut fastrand::Rng::with_seed(1));
    assert!(mock.follow(None).1.contains("two reruns find"));
    mock.follow(None);
    let log = mock.follow(None).1;
    assert!(log.contains("read 16 outputs and retraced 1 plan") && !log.contains(" 0 of them"), "{log}");
    let table = exits(0, &mut lincode("classify -q 2 -d 3 -n ..12 --format tsv")).0;
    assert_eq!(fs::read_to_string(mock.path("run/slurm/table.tsv")).unwrap(), table);
    assert!(exits(2, &mut mock.job(&["--sample", "2"])).1.contains("from 0 to 1"));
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
