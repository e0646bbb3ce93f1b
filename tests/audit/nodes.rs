//! Runs on four nodes that share a file system in the manner of NFS, and that fail.

use std::collections::BTreeSet;
use std::fs;
use std::process::Stdio;
use std::thread::sleep;
use std::time::Duration;

use lincode_store::{Check, Run};

use super::fixture::{BINARY, Fixture, STAGED, findings};
use super::sandbox::Cluster;
use crate::support::exits;

impl Cluster {
    #[track_caller]
    fn fault(&self, verb: &str, host: &str) {
        exits(0, self.sandbox(verb).arg(host));
    }

    /// The hosts that have made the outputs of the shared directory `run`.
    fn workers(&self) -> BTreeSet<String> {
        let survey = Run::open(&self.exported("run")).unwrap().completed(Check::EveryByte).unwrap();
        survey.done.into_iter().map(|header| header.provenance.host).collect()
    }
}

#[test]
fn each_host_sees_what_the_others_wrote_and_errors_of_nfs_are_met() {
    let Some(cluster) = Cluster::of_four_nodes() else { return };
    let lincode = |code, host, words: &str| exits(code, &mut cluster.on(host, &format!("$LINCODE {words}")));
    assert!(lincode(2, "n1", "status run").1.contains("does not exist"));
    exits(0, &mut cluster.on("n2", "mkdir run && touch run/.nfs0000000000000001"));
    lincode(0, "n2", &format!("plan {STAGED} --out run"));
    lincode(3, "n1", "status run");

    fs::remove_file(cluster.exported("run/stage-0/000/000000.shard")).unwrap();
    cluster.fault("quota", "n3");
    let refusal = lincode(2, "n3", "work run").1;
    assert!(refusal.contains("000000.shard") && refusal.contains("quota"), "{refusal}");

    cluster.fault("stale", "n4");
    lincode(0, "n4", "work run");
    assert_eq!(lincode(0, "n1", "collect run --format tsv").0, Fixture::new(STAGED).table);
    exits(0, &mut cluster.on("n4", "$VERIFY run --deep"));
}

#[test]
fn tasks_on_other_nodes_share_one_shard_even_if_they_start_first() {
    let Some(cluster) = Cluster::of_four_nodes() else { return };
    let problem = "-q 2 -d 3 -n ..14 --shards 1";
    exits(0, &mut cluster.on("head", &format!("$LINCODE plan {problem} --out run")));
    let start = |task: u32| {
        let line = format!("LINCODE_SLICE=0.005 $LINCODE work run --threads 1 --task {task}/4");
        cluster.on(&format!("n{}", task + 1), &line).stderr(Stdio::null()).spawn().unwrap()
    };
    let mut tasks = Vec::from([1, 2, 3].map(start));
    while !cluster.exported("run/board/wanted").exists() {
        assert!(tasks.iter_mut().any(|task| task.try_wait().unwrap().is_none()), "no task waited");
        sleep(Duration::from_millis(10));
    }
    tasks.push(start(0));
    assert!(tasks.iter_mut().all(|task| task.wait().unwrap().success()));
    assert!(cluster.workers().len() > 1);
    assert!(findings(&cluster.exported("run")) == findings(&Fixture::new(problem).path));
}

#[test]
fn the_chain_leaves_a_node_without_the_mount_and_audits_on_another_than_did_the_work() {
    let Some(cluster) = Cluster::of_four_nodes() else { return };
    cluster.ask("scontrol create PartitionName=a Nodes=n[1-2] PriorityTier=2");
    cluster.ask("scontrol create PartitionName=b Nodes=n3");
    cluster.fault("unmount", "n1");
    exits(0, &mut cluster.on("head", &format!("sbatch -p a,b -o chain.log $EXTEND {BINARY} --out run")));
    let log = cluster.assert_ends_as(&Fixture::new(BINARY), &cluster.exported("run"));
    assert!(log.contains("job 1 ended as FAILED on n1") && log.contains("keeping away from n1"), "{log}");
    // Only the second partition has a node that may audit.
    assert!(log.contains("1 rerun, 1 of them on another node"), "{log}");
    assert_eq!(Vec::from_iter(cluster.workers()), ["n2"]);
}

#[test]
fn the_chain_outlasts_a_failed_prolog() {
    let Some(cluster) = Cluster::of_four_nodes() else { return };
    cluster.fault("prolog", "n2");
    exits(
        0,
        &mut cluster.on("head", &format!("sbatch --array=0-3 -c 2 -o chain.log $EXTEND {BINARY} --out run")),
    );
    cluster.assert_ends_as(&Fixture::new(BINARY), &cluster.exported("run"));
    assert!(cluster.ask("sinfo --noheader --nodes=n2 --format=%T").starts_with("drain"));
}

#[cfg(feature = "mpi")]
#[test]
fn a_network_that_drops_packets_ends_the_mpi_job_and_the_next_one_resumes() {
    let Some(cluster) = Cluster::of_four_nodes() else { return };
    let problem = "-q 2 -d 3 -n ..15 --shards 8 --count-only";
    let job = |seconds: u32| {
        let ranks = format!("mpirun -n 4 $LINCODE classify {problem} --out run");
        cluster.on("head", &format!("LINCODE_MPI_TIMEOUT={seconds} timeout 200 salloc -N4 -n4 {ranks}"))
    };
    let mut first = job(25).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    // Rank 0 plans once all ranks have started.
    while !cluster.exported("run/plan-0").exists() && first.try_wait().unwrap().is_none() {
        sleep(Duration::from_millis(10));
    }
    cluster.fault("drop", "n3");
    let ended = first.wait_with_output().unwrap();
    let log = String::from_utf8_lossy(&ended.stderr);
    assert!(
        ended.status.code().is_some_and(|code| code != 0 && code != 124)
            && log.contains("has heard nothing from rank"),
        "{log}"
    );
    cluster.fault("heal", "n3");
    exits(0, &mut job(300));
    assert!(findings(&cluster.exported("run")) == findings(&Fixture::new(problem).path));
}
