//! `slurm/extend.sh` under a real controller and one node. Each test has a cluster of its own.

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

use lincode_store::Run;

use super::fixture::{BINARY, Fixture, STAGED, findings, snapshot};
use super::sandbox::Cluster;
use crate::support::{LINCODE, exits, repository};

#[test]
fn from_nothing_through_stages_in_an_odd_path() {
    let (cluster, options) = (Cluster::start(1001), format!("{STAGED} --certify --limit A3<=8"));
    let (place, name) = (cluster.path("it's \"$HOME\" $(touch x)"), "a run; `touch y` 100%a");
    fs::create_dir(&place).unwrap();
    std::os::unix::fs::symlink(place.join("chain.log"), cluster.path("chain.log")).unwrap();
    exits(0, cluster.sbatch("", &format!("{options} --out")).arg(name).current_dir(&place));
    cluster.assert_ends_as(&Fixture::new(&options), &place.join(name));
    assert_eq!(fs::read_dir(place).unwrap().count(), 2);
}

#[test]
fn a_cancelled_task_is_made_up_for_with_the_users_settings() {
    let (cluster, options) = (Cluster::start(4), "-q 2 -d 3 -n ..12 --shards 24 --certify");
    let run = cluster.plan(options);
    cluster.ask("scontrol create PartitionName=long Nodes=ALL");
    let array = cluster.submit(
        "--hold --array=0-3%2 -p long -A codes -t 7 -c 2 --mem-per-cpu=100 -J mine --comment=ours",
        "",
        &run,
    );
    cluster.ask(&format!("scancel {array}_0"));
    cluster.ask(&format!("scontrol release {array}"));
    let log = cluster.assert_ends_as(&Fixture::new(options), &run);
    assert!(log.contains("of 24 shards to do") && !log.contains("24 of 24 shards to do"), "{log}");
    let jobs = cluster.ask("scontrol show job --oneliner");
    for job in jobs.lines() {
        for setting in [
            "Partition=long",
            "Account=codes",
            "TimeLimit=00:07:00",
            "CPUs/Task=2",
            "CPU=100M",
            "Name=mine",
            "Comment=ours",
        ] {
            assert!(job.contains(setting), "{setting} is not in {job}");
        }
        // The standbys of a step run one at a time.
        let is_work = job.contains("ArrayJobId") && !job.contains("ArrayTaskThrottle=1");
        assert_eq!(is_work, job.contains("ArrayTaskThrottle=2"), "{job}");
    }
}

#[test]
fn an_array_starts_from_nothing_and_submitting_again_does_only_what_is_missing() {
    let (cluster, threads) = (Cluster::start(1001), Fixture::new(BINARY));
    let directory = cluster.path("run");
    cluster.submit("--array=1,4,5", &format!("{BINARY} --out"), &directory);
    cluster.assert_ends_as(&threads, &directory);
    let (run, id) = (Run::open(&directory).unwrap(), threads.fullest()[0]);
    let mut before = snapshot(&run.stage_path(0));
    let mut bytes = fs::read(run.output_path(id)).unwrap();
    bytes[20] ^= 1;
    fs::write(run.output_path(id), bytes).unwrap();
    cluster.submit("", &format!("{BINARY} --out"), &directory);
    assert!(cluster.assert_ends_as(&threads, &directory).contains("1 of 6 shards to do"));
    let after = snapshot(&run.stage_path(0));
    before.retain(|path, bytes| after[path] != *bytes);
    assert_eq!(before.len(), 1);

    let before = snapshot(&directory);
    cluster.submit("--array=0-1", "-q 2 -n ..5 --out", &directory);
    assert!(cluster.finish().contains("another problem"));
    assert!(snapshot(&directory) == before);
}

#[test]
fn a_cluster_without_arrays_serves_too() {
    let cluster = Cluster::start(0);
    let run = cluster.path("back\\slash");
    cluster.submit("", &format!("{BINARY} --out"), &run);
    cluster.assert_ends_as(&Fixture::new(BINARY), &run);
}

#[test]
fn a_requeue_and_a_time_limit_are_survived() {
    let cluster = Cluster::start(1001);
    let (run, mark) = (cluster.plan(BINARY), cluster.path("hanging"));
    let hang =
        "[[ ${SLURM_ARRAY_JOB_ID:-}_${SLURM_ARRAY_TASK_ID:-} != 1_1 ]] || { touch hanging; sleep 600; }";
    cluster.submit_troubled("--array=0-2 --time=1", hang, &run);
    cluster.wait_until(|| mark.exists());
    cluster.ask("scontrol requeue 1_1");
    let log = cluster.assert_ends_as(&Fixture::new(BINARY), &run);
    assert!(log.contains("DUE TO JOB REQUEUE") && log.contains("DUE TO TIME LIMIT"), "{log}");
}

#[test]
fn a_step_that_is_killed_is_replaced_a_bounded_number_of_times() {
    let cluster = Cluster::start(1001);
    // Reading the job file blocks for ever, after the first job has submitted its standbys.
    exits(0, Command::new("mkfifo").arg(cluster.path("job.toml")));
    cluster.submit("", "--job job.toml --out", &cluster.path("run"));
    for step in ["1", "2_0", "2_1"] {
        cluster.wait_until(|| {
            let jobs = cluster.ask("squeue --noheader --format=%i=%T");
            jobs.contains(&format!("{step}=RUNNING")) && jobs.contains("PENDING")
        });
        cluster.ask(&format!("scancel {step}"));
    }
    assert!(cluster.finish().contains("giving up: planning or auditing was killed 3 times"));
}

#[test]
fn it_gives_up_with_the_cause() {
    let cluster = Cluster::start(1001);
    let run = cluster.plan("-q 2 -d 3 -n ..13 --shards 1");
    // The workers alone meet a quota, which leaves room for their logs but not for the output.
    cluster.submit_troubled("", "[[ -z ${SLURM_ARRAY_TASK_ID:-} ]] || ulimit -f 1", &run);
    let log = cluster.finish();
    assert!(log.contains("giving up: 3 arrays in a row") && log.contains("File too large"), "{log}");
    assert!(!run.join("slurm/table.tsv").exists());
}

#[test]
fn the_script_finds_its_checkout_whatever_its_arguments_hold() {
    let cluster = Cluster::start(1001);
    let checkout = cluster.path("a checkout");
    for (original, link) in
        [(repository("slurm/extend.sh"), "slurm/extend.sh"), (LINCODE.into(), "target/release/lincode")]
    {
        fs::create_dir_all(checkout.join(link).parent().unwrap()).unwrap();
        exits(0, Command::new("cp").arg(original).arg(checkout.join(link)));
    }
    cluster.ask("scontrol create PartitionName=secret Nodes=ALL Hidden=YES");
    let (mut sbatch, run) =
        (cluster.command("sbatch --output=chain.log -p secret -n 4 -c 1"), cluster.path("my runs/one"));
    sbatch.arg(checkout.join("slurm/extend.sh")).args(BINARY.split(' ')).arg("--out").arg(&run);
    exits(0, sbatch.env_remove("LINCODE").env("PATH", "/usr/bin:/bin"));
    let log = cluster.assert_ends_as(&Fixture::new(BINARY), &run);
    assert_eq!(log.matches("warning: this job has 4 tasks").count(), 1, "{log}");
}

#[test]
fn answers_that_are_lost_submit_no_job_twice() {
    let cluster = Cluster::start(1001);
    let run = cluster.plan(BINARY);
    fs::write(
        cluster.path("lossy"),
        "#!/bin/sh\n/usr/bin/sbatch \"$@\"\necho Socket timed out >&2\nexit 1\n",
    )
    .unwrap();
    cluster.ask("install -D lossy bin/sbatch");
    cluster.submit_troubled("", "PATH=$PWD/bin:$PATH", &run);
    let log = cluster.assert_ends_as(&Fixture::new(BINARY), &run);
    // All tries of one submission have the same comment.
    let lines = cluster.ask("squeue --noheader --states=all --format=%F=%k");
    let jobs = BTreeSet::from_iter(lines.lines());
    let comments = BTreeSet::from_iter(jobs.iter().map(|job| job.split_once('=').unwrap().1));
    assert!(jobs.len() >= 8 && comments.len() == jobs.len(), "{lines}{log}");
}

#[test]
fn a_shell_or_a_batch_script_takes_no_share_but_an_srun_within_it_does() {
    let cluster = Cluster::start(1001);
    let run = cluster.plan(BINARY);
    let shell = r#"[ -t 0 ] || exit 0
        "$LINCODE" work run --task 0/1
        "$VERIFY" run >shell
        srun --overlap -n 2 sh -c '"$VERIFY" run; true' >nested
        sbatch -n 1 --output=batch --wrap '"$VERIFY" run'"#;
    fs::write(cluster.path("shell.sh"), shell).unwrap();
    cluster.launch(
        0,
        "script --quiet --return /dev/null --command",
        &["srun --pty --mpi=pmi2 -n 4 sh shell.sh"],
    );
    cluster.finish();
    assert!(findings(&run) == findings(&Fixture::new(BINARY).path));
    let read = |name| fs::read_to_string(cluster.path(name)).unwrap();
    for answer in ["shell", "batch"].map(read) {
        assert!(answer.contains("6 of 6 shards") && answer.contains("state        sound"), "{answer}");
    }
    assert_eq!(read("nested").matches("share-passed").count(), 2, "{}", read("nested"));
}

#[cfg(feature = "mpi")]
#[test]
fn no_fault_of_one_rank_hangs_an_srun() {
    let cluster = Cluster::start(1001);
    let run = cluster.plan(BINARY);
    let pmix = "srun --mpi=pmix -n 3";
    assert!(cluster.launch(2, pmix, &[LINCODE, "work", "nowhere"]).contains("nowhere does not exist"));
    let one_dies = r#"[ "$SLURM_PROCID" = 1 ] || LINCODE_MPI_TIMEOUT=1 exec "$LINCODE" work run"#;
    assert!(cluster.launch(2, pmix, &["sh", "-c", one_dies]).contains("MPI did not start"));
    // By MPI if it understands PMI-2, and otherwise in fixed shares.
    cluster.launch(0, "srun --mpi=pmi2 -n 3", &[LINCODE, "work", "run"]);
    assert!(findings(&run) == findings(&Fixture::new(BINARY).path));
}
