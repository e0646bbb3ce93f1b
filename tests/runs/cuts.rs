//! Workers stop anywhere, and keep their work.

use std::process::Stdio;

use lincode_coordinator::{Monitor, pending};
use lincode_store::{Check, Cut, Destination, Run};
use lincode_workers::Worker;

use super::*;
use crate::support::{LINCODE, repository};

/// Most of it is a few steps.
const LONG_STEPS: &str = "-q 13 -n 7 -k 3 -d 4 --route lengthening";

/// `lincode WORDS`, with a cut after so many seconds.
fn sliced(seconds: &str, place: &Place, words: &str) -> Command {
    let mut command = place.command(words);
    command.env("LINCODE_SLICE", seconds);
    command
}

fn cuts(place: &Place) -> Vec<Cut> {
    let survey = Run::open(&place.path).unwrap().completed(Check::EveryByte).unwrap();
    survey.done.into_iter().filter_map(|header| header.findings.cut).collect()
}

#[test]
fn cuts_change_no_result_and_each_reruns_alike() {
    for problem in [
        "-q 2 -d 3 -n ..11",
        "-q 7 -k 3 -n ..8 --arc 3 --route points",
        "-q 2 -d 3 -n ..11 --side dual",
        "-q 4 -d 3 -n ..7",
        "-q 2 -d 5 -n 14 -k 5 --route residual",
        "-q 2 -d 4 -n 11 -k 5 --route puncturing",
        "-q 3 -d 3 -n ..8 --step-limit 1",
    ] {
        let request = format!("{problem} --certify --statistic d");
        let (whole, place) = (Place::after(&format!("classify {request} --shards 3")), Place::new());
        exits(0, &mut sliced("0", &place, &format!("classify {request} --shards 1 --threads 3 --out")));
        for key in ["counts", "digest", "certificate_balances"] {
            assert_eq!(place.json(0, "collect")[key], whole.json(0, "collect")[key], "{problem}");
        }
        let cuts = cuts(&place).len();
        assert!(
            cuts > 0 && audit(&place, "--deep --sample 1")["checked"]["cuts_retraced"] == cuts,
            "{problem}"
        );
    }
}

#[test]
fn a_long_step_is_cut_inside() {
    let (whole, place) =
        (Place::after(&format!("classify {LONG_STEPS} --shards 5 --count-only")), Place::new());
    exits(0, &mut sliced("0.01", &place, &format!("classify {LONG_STEPS} --certify --shards 1 --out")));
    assert!(cuts(&place).iter().any(|cut| cut.marks.iter().any(|mark| mark.len() > 1)));
    assert_eq!(place.digest(), whole.digest());
    assert_eq!(audit(&place, "--sample 1")["certificate"], "holds");

    let ratio = |workers: &str| {
        let mut replay = Command::new(repository("scripts/replay.sh"));
        let answer = exits(0, replay.arg(LINCODE).arg(&place.path).arg(workers)).0;
        answer.split_whitespace().last().unwrap().parse::<f64>().unwrap()
    };
    assert!(ratio("1") == 1.0 && ratio("10000") > 10.0);
}

#[test]
fn a_single_shard_that_is_signalled_again_and_again_gets_done() {
    let place = Place::after("plan -q 2 -d 3 -n ..15 --shards 1 --certify");
    let is_writing =
        || files(&place.path.join("stage-0")).iter().any(|path| lincode_store::is_temporary(path));
    for _ in 0..4 {
        let mut worker = place.command("work --threads 1").stderr(Stdio::null()).spawn().unwrap();
        let before = place.outputs().len();
        while !is_writing() {
            assert!(worker.try_wait().unwrap().is_none(), "the worker ended early");
        }
        std::thread::sleep(Duration::from_millis(10));
        signal("TERM", worker.id());
        assert_eq!(worker.wait().unwrap().code(), Some(3));
        assert!(!is_writing() && place.outputs().len() >= before);
    }
    let status = place.json(3, "status");
    assert!(status["codes_so_far"].as_u64() > Some(0) && status["done"] == 0, "{status}");
    assert_eq!(exits(3, &mut place.command("collect")).0, "");
    exits(0, &mut place.command("work"));
    assert_eq!(place.counts(), plain_counts("-q 2 -d 3 -n ..15"));
}

#[test]
fn of_two_cuts_in_one_shard_the_first_stands_and_the_others_pieces_mean_nothing() {
    let place = Place::after(&format!("plan {SMALL} --shards 1 --certify"));
    let (run, monitor) = (Run::open(&place.path).unwrap(), Monitor::default());
    let (worker, id) = (Worker::new(&run, &monitor).unwrap(), run.shards().next().unwrap());
    let cut = |path: &[u64], destination| {
        let cut = Cut { path: path.into(), marks: Vec::new(), rest: vec![Default::default(); 3] };
        worker.lengthen(id, Some(&cut), destination).unwrap().rest()
    };
    let first = cut(&[0, 1], Destination::IfFirst);
    let second = cut(&[0, 2], Destination::IfFirst);
    assert!(first.len() == 3 && second.len() == 3 && first != second);
    assert!(pending(&run, [id]).iter().all(|piece| first.contains(piece)));
    exits(0, &mut place.command("work"));
    let digest = place.digest();

    cut(&[0, 2], Destination::InPlace);
    exits(3, &mut place.command("collect"));
    exits(0, &mut place.command("work"));
    assert_eq!((place.digest(), place.counts()), (digest, plain_counts(SMALL)));
    audit(&place, "--deep");
}

#[test]
fn a_task_that_has_run_out_of_work_takes_some_from_another() {
    let place = Place::after("plan -q 2 -d 3 -n ..15 --shards 1 --count-only");
    let task = |index: u32| {
        let mut command = sliced("0.01", &place, &format!("work --threads 1 --task {index}/2"));
        command.env("LINCODE_HOST", index.to_string()).stderr(Stdio::null()).spawn().unwrap()
    };
    let mut owner = task(0);
    place.wait_for_outputs(0, &mut owner);
    assert!(task(1).wait().unwrap().success() && owner.wait().unwrap().success());
    assert_eq!(place.json(0, "status")["hosts"].as_array().unwrap().len(), 2);
    assert_eq!(place.counts(), plain_counts("-q 2 -d 3 -n ..15"));
}

#[test]
fn a_slice_that_is_no_time_is_refused() {
    let place = Place::after(&format!("plan {SMALL}"));
    for slice in ["soon", "-1", "inf"] {
        assert!(exits(2, &mut sliced(slice, &place, "work")).1.contains("LINCODE_SLICE"));
    }
}
