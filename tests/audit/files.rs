//! Damage that comes to files after they are written.

use std::fs;
use std::process::{Command, Stdio};

use super::fixture::{BINARY, Fixture, STAGED, snapshot};
use crate::support::{VERIFY, exits};

#[test]
fn each_kind_of_damage_is_named_kept_and_repaired() {
    let (clean, other) = (Fixture::new(BINARY), Fixture::new("-q 2 -d 4 -n ..10 --shards 6"));
    let (id, neighbour) = (clean.fullest()[0], clean.fullest()[1]);
    let bytes = fs::read(clean.run().output_path(id)).unwrap();
    let mut flipped = bytes.clone();
    flipped[20] ^= 4;
    let damages = [
        ("missing", None),
        ("truncated", Some(bytes[..30].to_vec())),
        ("corrupt", Some(flipped)),
        ("swapped", fs::read(clean.run().output_path(neighbour)).ok()),
        ("foreign", fs::read(other.run().output_path(other.fullest()[0])).ok()),
    ];
    for (kind, content) in damages {
        let fixture = clean.copy();
        let path = fixture.run().output_path(id);
        content.as_ref().map_or_else(|| fs::remove_file(&path), |content| fs::write(&path, content)).unwrap();
        assert_eq!(fixture.blames("", &path)["kind"], kind);
        assert!(exits(1, &mut fixture.verifier("")).0.contains(&id.to_string()));
        fixture.repair("");
        if let Some(content) = content {
            assert!(snapshot(&fixture.path.join("quarantine")).into_values().eq([content]));
        }
    }
}

#[test]
fn stray_outputs_are_found_and_the_users_notes_are_left() {
    let fixture = Fixture::new(BINARY);
    let output = fixture.run().output_path(fixture.fullest()[0]);
    fs::write(fixture.path.join("notes.txt"), "mine").unwrap();
    for copy in [output.with_file_name("000099.out"), fixture.path.join("copy.out")] {
        fs::copy(&output, &copy).unwrap();
        assert_eq!(fixture.blames("", &copy)["kind"], "duplicate");
        fixture.repair("");
    }
    fs::write(output.with_extension("bak"), "?").unwrap();
    assert_eq!(fixture.blames("", &output.with_extension("bak"))["kind"], "foreign");
    fixture.repair("");
    assert!(fixture.path.join("notes.txt").exists());
}

#[test]
fn shard_files_and_plans_are_rebuilt_byte_for_byte() {
    let fixture = Fixture::new(BINARY);
    let foreign = fs::read(Fixture::new("-q 2 -d 4 -n ..10").path.join("plan-0")).unwrap();
    let [plan, copy] = fixture.run().plan_paths(0);
    for path in [fixture.run().shard_path(fixture.fullest()[0]), plan, copy] {
        let before = fs::read(&path).unwrap();
        for content in [&before[..before.len() - 1], &foreign] {
            fs::write(&path, content).unwrap();
            fixture.blames("--sample 1", &path);
            fixture.repair("");
            assert_eq!(fs::read(&path).unwrap(), before);
        }
    }
    assert_eq!(snapshot(&fixture.path.join("quarantine")).len(), 6);
}

#[test]
fn a_run_that_has_lost_both_plans_is_left_alone_until_one_is_made_again() {
    let fixture = Fixture::new(BINARY);
    fixture.run().plan_paths(0).iter().for_each(|path| fs::write(path, "gone").unwrap());
    let before = snapshot(&fixture.path);
    assert_eq!(fixture.verify(1, "--repair")["findings"][0]["kind"], "no-plan");
    assert!(snapshot(&fixture.path) == before);
    fs::copy(Fixture::new("-q 2 -d 4 -n ..10").path.join("plan-0"), fixture.path.join("plan-0")).unwrap();
    assert_eq!(fixture.verify(1, "--repair")["findings"][0]["kind"], "no-plan");
    fs::copy(Fixture::new(BINARY).path.join("plan-0"), fixture.path.join("plan-0")).unwrap();
    fixture.repair("");
}

#[test]
fn a_stage_in_the_middle_is_planned_again() {
    let fixture = Fixture::new(STAGED);
    assert!(fixture.run().last_stage() >= 2);
    fixture.run().plan_paths(1).iter().for_each(|path| fs::write(path, "gone").unwrap());
    fixture.verify(1, "");
    fixture.repair("");
}

#[test]
fn quarantine_leaves_the_reruns_to_workers() {
    let fixture = Fixture::new(BINARY);
    let path = fixture.run().output_path(fixture.fullest()[0]);
    fs::write(&path, "").unwrap();
    assert_eq!(fixture.verify(3, "--quarantine")["mended"][0]["kind"], "truncated");
    assert!(!path.exists());
    exits(0, &mut fixture.lincode("work"));
    fixture.assert_clean();
}

#[test]
fn tasks_share_the_audit_and_the_repair() {
    let fixture = Fixture::new(BINARY);
    let run = fixture.run();
    run.shards().for_each(|id| fs::write(run.output_path(id), "").unwrap());
    let mend =
        |task| fixture.verify(0, &format!("--repair --task {task}/3"))["mended"].as_array().unwrap().len();
    assert_eq!([0, 1, 2].map(mend).iter().sum::<usize>(), run.shards().count());
    fixture.assert_clean();
}

#[test]
fn a_read_only_copy_can_be_audited() {
    let fixture = Fixture::new(&format!("{BINARY} --certify"));
    exits(0, Command::new("chmod").args(["-R", "a-w"]).arg(&fixture.path));
    let answer = fixture.verify(0, "--deep --sample 1");
    exits(0, Command::new("chmod").args(["-R", "u+w"]).arg(&fixture.path));
    assert_eq!(answer["certificate"], "holds");
    assert_eq!(answer["checked"]["shards_rerun"], answer["checked"]["shards"]);
}

#[test]
fn damage_keeps_its_exit_code_when_nobody_reads() {
    let fixture = Fixture::new(BINARY);
    fs::remove_dir_all(fixture.run().stage_path(0)).unwrap();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    exits(1, fixture.verifier("").stdout(Stdio::from(writer)));
}

#[test]
fn bad_usage_is_refused() {
    let fixture = Fixture::new(BINARY);
    for fraction in ["5", "nan", "10%"] {
        assert!(exits(2, fixture.verifier("--sample").arg(fraction)).1.contains("from 0 to 1"));
    }
    assert!(exits(2, Command::new(VERIFY).arg(fixture.path.join("nothing"))).1.contains("does not exist"));
    assert!(exits(0, &mut fixture.verifier("--suspect-host nobody")).1.contains("no output comes from"));
}
