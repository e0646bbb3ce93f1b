//! One job of the chain, under a mock of Slurm that fails in ways that a real one cannot be made to.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use tempfile::TempDir;

use super::forge::{Disguise, Slip, forge};
use crate::support::{LINCODE, exits, lincode, repository};

const BUSY: &str = "Socket timed out on send/recv operation";
const LIMIT: &str = "Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)";
/// The arguments of a step that is to submit an array of eight tasks.
const STEP: [&str; 2] = ["--role", r#"{"Step":{"tasks":8,"idle_arrays":0,"killed_steps":0,"repairs":0}}"#];

/// `command` as the task `index` of an `array` with the tasks 0 to `last`.
fn as_task(mut command: Command, array: &str, index: usize, last: usize) -> Command {
    for (name, value) in [("ID", index), ("MIN", 0), ("MAX", last), ("COUNT", last + 1)] {
        command.env(format!("SLURM_ARRAY_TASK_{name}"), value.to_string());
    }
    command.env("SLURM_ARRAY_JOB_ID", array);
    command
}

/// What follows `option` in the first of the `words` that begins with it.
fn value<'a>(words: &'a str, option: &str) -> &'a str {
    words.split_whitespace().find_map(|word| word.strip_prefix(option)).unwrap_or_default()
}

struct Mock {
    home: TempDir,
}

impl Mock {
    /// A planned run, and an sbatch with these first answers. A step submits its standbys unless it has them,
    /// the array, the next step and that step's standbys, in that order.
    fn new(answers: &[&str]) -> Self {
        let mock = Mock { home: TempDir::new().unwrap() };
        for name in ["sbatch", "squeue", "scontrol", "scancel", "sinfo", "srun"] {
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
        as_task(self.job(&[]), "1", 0, 1)
    }

    /// The id and the options of each accepted job that has `role`.
    fn jobs(&self, role: &str) -> Vec<(String, String)> {
        let text = fs::read_to_string(self.path("jobs")).unwrap();
        let lines = text.lines().filter(|line| line.contains(&format!("--role {{\"{role}")));
        lines
            .map(|line| line.split_once(' ').unwrap())
            .map(|(id, options)| (id.into(), options.into()))
            .collect()
    }

    /// The command of a job that was submitted with `options`.
    fn submitted(&self, (id, options): &(String, String)) -> Command {
        let mut command = self.job(&["--role", &format!("{{{}", value(options, "{"))]);
        command.env("SLURM_JOB_ID", id);
        command
    }

    /// Runs each task of the arrays that were submitted last, on a host of its own, and then the step that follows.
    /// Returns the number of tasks, and what the step printed.
    fn follow(&self, skipped: Option<usize>) -> (usize, String) {
        let (step, mut tasks) = (self.jobs("Step").pop().unwrap(), 0);
        let awaited = Vec::from_iter(value(&step.1, "--dependency=afterany:").split(':'));
        for array in self.jobs("").iter().filter(|(id, _)| awaited.contains(&&**id)) {
            let last: usize = value(&array.1, "--array=0-").parse().unwrap();
            for index in (0..=last).filter(|&index| Some(index) != skipped) {
                let mut task = as_task(self.submitted(array), &array.0, index, last);
                exits(0, task.env("LINCODE_HOST", format!("node{index}")));
            }
            tasks += last + 1;
        }
        let (stdout, stderr) = exits(0, self.submitted(&step).arg("--sample=1"));
        (tasks, stdout + &stderr)
    }

    /// The sizes with which arrays of workers were tried.
    fn tried_arrays(&self) -> Vec<String> {
        self.values("calls", "--array=").into_iter().filter(|tasks| !tasks.ends_with("%1")).collect()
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
    let mock = Mock::new(&["ok", BUSY, "Unexpected missing socket error"]);
    let (_, log) = exits(0, &mut mock.job(&STEP));
    assert!(log.contains("again in 1 s") && log.contains("again in 2 s"), "{log}");
    assert_eq!(mock.tried_arrays(), ["0-7"; 3]);
    assert_eq!(mock.values("jobs", "--array="), ["0-7", "0-4%1"]);
}

#[test]
fn a_limit_halves_the_array_even_if_only_the_next_step_meets_it() {
    let mock = Mock::new(&[LIMIT, "ok", LIMIT, "ok", LIMIT]);
    exits(0, &mut mock.job(&STEP));
    assert_eq!(mock.tried_arrays(), ["0-7", "0-3", "0-1"]);
    assert_eq!(mock.values("jobs", "--array="), ["0-1", "0-4%1"]);
}

#[test]
fn a_permanent_fault_stops_the_chain_with_slurms_words() {
    let mock = Mock::new(&["ok", "Invalid account or account/partition combination specified"]);
    assert!(exits(2, &mut mock.job(&STEP)).1.contains("Invalid account"));
    assert_eq!(mock.tried_arrays(), ["0-7"]);
    assert_eq!(fs::read_to_string(mock.path("jobs")).unwrap(), "");
}

#[test]
fn a_job_whose_answer_was_lost_is_found_and_not_submitted_again() {
    let mock = Mock::new(&["lost"; 4]);
    exits(0, &mut mock.job(&STEP));
    assert_eq!(mock.values("calls", "--dependency="), ["afternotok:1", "afterany:102", "afternotok:103"]);
    assert_eq!(mock.tried_arrays(), ["0-7"]);
    assert_eq!(mock.values("jobs", "--dependency="), ["afterany:102", "afternotok:103"]);
}

#[test]
fn a_step_in_a_hidden_partition_is_not_submitted_twice() {
    let mock = Mock::new(&[]);
    exits(0, &mut mock.array_task());
    assert_eq!(mock.values("jobs", "--dependency="), ["afterany:1", "afternotok:101"]);
}

#[test]
fn an_array_that_fills_the_limit_works_first_and_submits_its_step_then() {
    let mock = Mock::new(&[LIMIT]);
    assert!(exits(0, &mut mock.array_task()).1.contains("after the work"));
    assert_eq!(mock.values("jobs", "--dependency="), ["afterany:1", "afternotok:102"]);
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
fn credentials_reach_every_command() {
    let mock = Mock::new(&[]);
    exits(0, mock.job(&STEP).envs([("SLURM_JWT", "token"), ("SLURM_SACK_SOCKET", "+socket")]));
    let calls = fs::read_to_string(mock.path("calls")).unwrap();
    assert!(calls.contains("sbatch") && calls.lines().all(|call| call.contains(" token+socket ")), "{calls}");
}

#[test]
fn a_step_that_two_jobs_take_has_one_successor() {
    let mock = Mock::new(&[]);
    exits(0, &mut mock.job(&STEP));
    let (step, standbys) = (mock.jobs("Step").remove(0), mock.jobs("Understudy").remove(0));
    // The step stands still before it submits, as behind a partition, while its standby takes over.
    let hook = "[[ $(tail -n 1 calls) == *config* && ! -e held ]] || exit 0
        touch held; until [[ -e healed ]]; do sleep 0.1; done";
    fs::write(mock.path("hook"), hook).unwrap();
    let mut cut_off = mock.submitted(&step).stderr(Stdio::null()).spawn().unwrap();
    while !mock.path("held").exists() {
        assert!(cut_off.try_wait().unwrap().is_none());
        sleep(Duration::from_millis(20));
    }
    let taken_over = as_task(mock.submitted(&standbys), &standbys.0, 0, 4).output().unwrap();
    fs::write(mock.path("healed"), "").unwrap();
    assert!(cut_off.wait().unwrap().success() && taken_over.status.success());
    exits(0, &mut mock.submitted(&step));
    assert_eq!((mock.jobs("Step").len(), mock.jobs("Worker").len()), (2, 2));
}

#[test]
fn jobs_that_a_crashed_controller_has_forgotten_are_submitted_again() {
    let mock = Mock::new(&[]);
    exits(0, &mut mock.job(&STEP));
    let (step, remembered) = (mock.jobs("Step").remove(0), fs::read(mock.path("jobs")).unwrap());
    exits(0, &mut mock.submitted(&step));
    // Slurm is back where the step was pending, but for the array before it, which has ended.
    let lines = String::from_utf8(remembered).unwrap();
    fs::write(mock.path("jobs"), lines.split_once('\n').unwrap().1).unwrap();
    assert!(exits(0, &mut mock.submitted(&step)).1.contains("Slurm has lost the jobs"));
    assert_eq!((mock.jobs("Step").len(), mock.jobs("Worker").len()), (2, 1));
}

#[test]
fn each_half_of_the_nodes_audits_the_other_and_a_failing_node_is_avoided() {
    let mock = Mock::new(&[]);
    fs::write(mock.path("nodes"), (0..9).map(|node| format!("node{node}\n")).collect::<String>()).unwrap();
    exits(0, &mut mock.job(&STEP));
    fs::write(mock.path("others"), "102|8|FAILED|node8|(null)||\n102|9|NODE_FAIL|node8|(null)||\n").unwrap();
    assert!(mock.follow(None).1.contains("keeping away from node8"));
    let excluded =
        Vec::from_iter(mock.jobs("Auditor").iter().map(|job| value(&job.1, "--exclude=").to_owned()));
    assert_eq!(excluded, ["node8,node0,node2,node4,node6", "node8,node1,node3,node5,node7"]);
    assert_eq!(value(&mock.jobs("Step").pop().unwrap().1, "--exclude="), "node8");
}

#[test]
fn a_task_that_slurm_holds_is_cancelled_even_after_the_others_have_ended() {
    let mock = Mock::new(&[]);
    exits(0, &mut mock.array_task());
    let held = "1|1|PENDING|n/a|(null)|launch failed requeued held|\n1|2|PENDING|n/a|(null)|JobHeldUser|\n";
    fs::write(mock.path("others"), held).unwrap();
    assert!(exits(0, &mut mock.submitted(&mock.jobs("Watch")[0])).1.contains("Slurm holds task 1_1"));
    let calls = fs::read_to_string(mock.path("calls")).unwrap();
    assert!(calls.contains("scancel 1_1 ") && !calls.contains("1_2"), "{calls}");
    assert_eq!(mock.values("jobs", "--begin="), ["now+30", "now+60"]);
}

#[test]
fn a_task_that_waits_for_the_plan_does_not_poll_slurm() {
    let mock = Mock::new(&[]);
    let planned = mock.path("planned");
    fs::rename(mock.path("run"), &planned).unwrap();
    let problem = Vec::from_iter("-q 2 -d 3 -n ..12 --out".split(' '));
    let mut task = as_task(mock.job(&problem), "1", 9, 9).stderr(Stdio::null()).spawn().unwrap();
    sleep(Duration::from_secs(3));
    let while_waiting = fs::read_to_string(mock.path("calls")).unwrap_or_default();
    fs::rename(planned, mock.path("run")).unwrap();
    assert!(task.wait().unwrap().success() && !while_waiting.contains("squeue"), "{while_waiting}");
}

#[test]
fn a_log_that_is_replaced_under_a_step_keeps_its_name() {
    let mock = Mock::new(&[]);
    let log = mock.home.path().canonicalize().unwrap().join("log");
    fs::write(mock.path("hook"), "touch new && mv new log").unwrap();
    exits(0, mock.job(&STEP).stdout(fs::File::create(&log).unwrap()));
    assert_eq!(value(&mock.jobs("Step")[0].1, "--output="), log.to_str().unwrap());
}

#[test]
fn cores_that_stay_idle_are_named() {
    let mock = Mock::new(&[]);
    assert!(!exits(0, mock.job(&[]).env("SLURM_NTASKS", "1")).1.contains("idle"));
    let (_, log) = exits(0, mock.job(&[]).env("SLURM_NTASKS", "64"));
    assert!(log.contains("64 tasks") && log.contains("--cpus-per-task"), "{log}");
}
