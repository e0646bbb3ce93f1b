//! A run survives whatever ends its workers.

use std::process::Stdio;

use super::*;

#[test]
fn classify_resumes_after_signals_and_keeps_finished_shards() {
    let (place, words) = (Place::new(), format!("classify {LONG} --threads 1 --out"));
    for (name, code) in [("INT", Some(3)), ("KILL", None), ("TERM", Some(3))] {
        let done = place.outputs().len();
        let mut worker = place.command(&words).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        place.wait_for_outputs(done, &mut worker);
        signal(name, worker.id());
        let output = worker.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stdout.len()), (code, 0), "{name}");
        assert_eq!(place.json(3, "status")["state"], "incomplete");
    }
    let kept: Vec<_> = place.outputs().into_iter().map(|path| (fs::read(&path).unwrap(), path)).collect();
    exits(0, &mut place.command(&words));
    assert!(kept.iter().all(|(bytes, path)| fs::read(path).unwrap() == *bytes));
    assert!(!files(&place.path).iter().any(|path| lincode_store::is_temporary(path)));
    assert_eq!(place.digest(), Place::after(&format!("classify {LONG} --count-only")).digest());
}

#[test]
fn a_planner_that_died_after_writing_the_plan_is_made_good() {
    let place = Place::after(&format!("plan {SMALL} --shards 6"));
    for path in files(&place.path).iter().filter(|path| !path.ends_with("plan-0")) {
        fs::remove_file(path).unwrap();
    }
    exits(0, &mut place.command("work --task 0/1"));
    assert_eq!(place.counts(), plain_counts(SMALL));
}

#[test]
fn two_workers_on_the_same_shards_do_no_harm() {
    let place = Place::after(&format!("plan {SMALL} --shards 30"));
    let workers = [(); 3].map(|()| place.command("work").stderr(Stdio::null()).spawn().unwrap());
    assert!(workers.map(|mut worker| worker.wait().unwrap().success()) == [true; 3]);
    assert_eq!(place.counts(), plain_counts(SMALL));
}

#[test]
fn a_failed_write_is_reported_by_host_and_leaves_no_output() {
    let place = Place::after("plan -q 2 -d 3 -n ..13 --shards 1");
    let mut cramped = limited("-f 1", &place.command("work"));
    assert!(exits(2, cramped.env("LINCODE_HOST", "cramped")).1.contains("cannot write"));
    let status = place.json(3, "status");
    assert_eq!((&status["failures"][0]["host"], &status["done"]), (&"cramped".into(), &0.into()));
    exits(0, &mut place.command("work"));
    assert_eq!(place.json(0, "status")["failures"], Value::Array(Vec::new()));
}

#[test]
fn a_damaged_output_gives_no_table_and_is_kept_when_redone() {
    let place = Place::after(&format!("classify {SMALL} --shards 3"));
    let (digest, path) = (place.digest(), &place.outputs()[1]);
    let mut bytes = fs::read(path).unwrap();
    bytes[13] ^= 1;
    for damaged in [&bytes[..], &bytes[..bytes.len() / 2]] {
        fs::write(path, damaged).unwrap();
        let (table, log) = exits(1, &mut place.command("collect"));
        assert!(table.is_empty() && log.contains("000001.out"), "{log}");
    }
    assert_eq!(place.json(1, "status")["state"], "damaged");
    exits(0, &mut place.command("work"));
    assert_eq!(place.digest(), digest);
    assert_eq!(files(&place.path.join("quarantine")).len(), 1);
}

#[test]
fn an_unbalanced_certificate_gives_no_table() {
    let place = Place::after(&format!("classify {SMALL} --shards 3 --certify"));
    let run = lincode_store::Run::open(&place.path).unwrap();
    let id = run.shards().last().unwrap();
    let mut certificate = run.read_header(id).unwrap().findings.certificate;
    certificate.cells.values_mut().for_each(|balance| balance.children = Default::default());
    let writer = run.output_writer(id, lincode_store::Destination::InPlace).unwrap();
    writer.finish(|header| header.findings.certificate = certificate).unwrap();
    let (table, log) = exits(1, &mut place.command("collect"));
    assert!(table.is_empty() && log.contains("does not balance"), "{log}");
}
