//! What real GAP and Sage read and printed in `scripts/round-trip.sh --update`.

use std::fs;

use serde_json::Value;

use super::fixture;
use crate::support::{exits, lincode};

fn output(words: &str, name: &str) -> String {
    exits(0, lincode(words).arg(fixture(name))).0
}

fn text(name: &str) -> String {
    fs::read_to_string(fixture(name)).unwrap()
}

#[test]
fn exports_are_those_that_gap_and_sage_read() {
    assert_eq!(output("convert --format gap", "codes.json"), text("codes.g"));
    assert_eq!(output("convert --format sage", "codes.json"), text("codes.sage"));
}

#[test]
fn weights_are_those_that_gap_and_sage_found() {
    let info: Vec<Value> = serde_json::from_str(&output("info --format json", "codes.json")).unwrap();
    let line = |code: &Value| {
        let weights = code["weight_enumerator"].as_array().unwrap();
        let numbers = [&code["q"], &code["n"], &code["k"]].into_iter().chain(weights);
        numbers.map(Value::to_string).collect::<Vec<_>>().join(" ") + "\n"
    };
    assert_eq!(info.iter().map(line).collect::<String>(), text("weights.txt"));
}

#[test]
fn what_gap_and_sage_printed_reads_back() {
    let expected = output("convert --echelon --format json", "codes.json");
    for printed in ["gap-print.txt", "gap-display.txt", "sage-print.txt"] {
        assert_eq!(output("convert --echelon --format json", printed), expected, "{printed}");
    }
}
