//! The CPU time that is printed for a stored run.

use lincode_store::{Check, Run};

use super::*;

/// The commands that print it, and whether they do so on stdout.
const PRINTERS: [(&str, bool); 3] = [("collect", false), ("status", true), ("report", true)];

fn assert_all_say(place: &Place, words: &str) {
    for (command, on_stdout) in PRINTERS {
        let (stdout, stderr) = exits(0, &mut place.command(command));
        assert!(if on_stdout { &stdout } else { &stderr }.contains(words), "{stdout}{stderr}");
    }
}

#[test]
fn it_includes_the_planning_of_every_stage_whoever_did_it() {
    let place = Place::after("plan -q 3 -d 3 -n ..7 --shards 3 --step-limit 1");
    let first = place.json(3, "status")["cpu_seconds"].as_f64().unwrap();
    assert!(first > 0.0);
    exits(0, &mut place.command("work"));
    let outputs = Run::open(&place.path).unwrap().completed(Check::Headers).unwrap().done;
    let working: f64 = outputs.iter().map(|header| header.provenance.cpu.as_secs_f64()).sum();
    for answer in ["collect", "status"].map(|command| place.json(0, command)) {
        let [cpu, planning] =
            ["cpu_seconds", "planning_cpu_seconds"].map(|key| answer[key].as_f64().unwrap());
        assert!(planning > first && (cpu - planning - working).abs() < 1e-6, "{answer}");
    }
    assert_all_say(&place, "of it planning");
}

#[test]
fn it_says_so_where_planning_was_not_recorded() {
    let (place, other) = (Place::after("classify -q 2 -n ..5"), Place::after("plan -q 2 -n ..6"));
    let note = place.path.join("plan-0.cpu");
    let own = fs::read(&note).unwrap();
    let foreign = fs::read(other.path.join("plan-0.cpu")).unwrap();
    for content in [Some(&own[..own.len() - 2]), Some(&foreign), Some(b"\xff 1e999\n"), None] {
        content.map_or_else(|| fs::remove_file(&note), |content| fs::write(&note, content)).unwrap();
        assert_eq!(place.json(0, "collect")["planning_cpu_seconds"], Value::Null);
        assert_all_say(&place, "plus planning that was not recorded");
    }
}
