//! What the commands print.

use super::*;

#[test]
fn each_format_has_the_same_counts() {
    let print =
        |format: &str| exits(0, &mut lincode(&format!("classify -q 2 -d 3 -n 5..6 --format {format}"))).0;
    assert_eq!(print("tsv"), "n\tk\tcodes\n5\t1\t1\n5\t2\t1\n6\t1\t1\n6\t2\t3\n6\t3\t1\n");
    assert_eq!(print("table"), "n\\k  1  2  3  total\n  5  1  1         2\n  6  1  3  1      5\n");
    assert!(print("latex").ends_with("5 & 1 & 1 &  & 2 \\\\\n6 & 1 & 3 & 1 & 5 \\\\\n\\end{tabular}\n"));
    let json: Value = serde_json::from_str(&print("json")).unwrap();
    assert_eq!(json["counts"][3], serde_json::json!({ "n": 6, "k": 2, "codes": 3 }));
    assert_eq!(json["total"], 7);
}

#[test]
fn a_problem_without_codes_says_so_and_succeeds() {
    for problem in ["-q 2 -d 5 -n ..10 -k 4", "-q 2 -d 9 -n 8", "-q 3 -n 4 -k 5"] {
        let (table, log) = exits(0, &mut lincode(&format!("classify {problem}")));
        assert!(table == "There are no codes.\n" && log.starts_with("no codes"), "{table}{log}");
        assert!(Place::after(&format!("classify {problem} --certify")).counts().is_empty());
    }
}

#[test]
fn statistics_are_the_same_in_memory_and_through_shards() {
    let words = "classify -q 2 --projective -n ..10 --statistic minimal-codewords --statistic aut";
    let (text, _) = exits(0, &mut lincode(&format!("{words} --threads 3 --format json")));
    let place = Place::after(&format!("{words} --count-only --shards 7"));
    let counts = &place.json(0, "collect")["counts"];
    assert_eq!(*counts, serde_json::from_str::<Value>(&text).unwrap()["counts"]);
    let cell = |n: u64, k: u64| {
        &counts.as_array().unwrap().iter().find(|cell| cell["n"] == n && cell["k"] == k).unwrap()["statistics"]
    };
    // From Table 5 of S. Kurz, "LinCode - computer classification of linear codes".
    for (n, k, least) in [(7, 4, 8), (8, 5, 9), (9, 4, 12), (10, 4, 14), (10, 5, 10)] {
        assert_eq!(cell(n, k)["minimal-codewords"]["min"]["value"], least);
    }
    assert_eq!(cell(7, 3)["aut"]["histogram"], serde_json::json!([{ "value": 168, "codes": 1 }]));
    assert_eq!(cell(7, 3)["aut"]["max"]["witness"].as_array().unwrap().len(), 3);
    assert!(exits(0, &mut place.command("collect --format tsv")).0.contains("\n7\t3\t1\t7\t7\t168\t168\n"));
    assert!(exits(0, &mut place.command("collect")).0.contains("\nLeast minimal-codewords\n"));
}

#[test]
fn plan_estimates_and_status_follows_each_host() {
    let place = Place::new();
    let (plan, _) = exits(0, &mut place.command("plan -q 2 -d 3 -n ..14 --shards 8 --out"));
    assert!(["codes", "CPU time", "disk", "--array=0-"].iter().all(|word| plan.contains(word)), "{plan}");
    exits(0, place.command("work --task 0/2").env("LINCODE_HOST", "first"));
    assert!(exits(3, &mut place.command("status")).0.contains("so far"));
    exits(0, place.command("work").env("LINCODE_HOST", "second"));
    let status = place.json(0, "status");
    assert_eq!([&status["hosts"][0]["host"], &status["hosts"][1]["host"]], ["first", "second"]);
    let codes: u64 = place.counts().values().sum();
    assert_eq!(status["codes_so_far"], codes);
    let estimate = lincode_store::Run::open(&place.path).unwrap().stages()[0].estimate.codes;
    assert!((codes / 3..codes * 3).contains(&estimate), "{estimate} for {codes}");
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let place = Place::after("classify -q 2 -n ..5");
    for command in ["collect", "collect --format json", "status", "plan -q 2 -n ..5 --out"] {
        let (_, writer) = std::io::pipe().map(|(reader, writer)| (drop(reader), writer)).unwrap();
        assert_eq!(exits(0, place.command(command).stdout(writer)).1, "");
    }
}
