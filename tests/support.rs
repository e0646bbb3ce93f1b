//! Running the binaries.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const LINCODE: &str = env!("CARGO_BIN_EXE_lincode");
pub const VERIFY: &str = env!("CARGO_BIN_EXE_lincode-verify");

/// A path below the top of the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// `lincode` with the given words as its arguments. Add paths with `.arg`.
pub fn lincode(words: &str) -> Command {
    let mut command = Command::new(LINCODE);
    command.args(words.split_whitespace());
    command
}

/// Runs `command`, asserts its exit code, and returns its stdout and stderr.
#[track_caller]
pub fn exits(code: i32, command: &mut Command) -> (String, String) {
    let output = command.output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|text| String::from_utf8_lossy(&text).into_owned());
    assert_eq!(output.status.code(), Some(code), "{command:?}\n{stdout}\n{stderr}");
    (stdout, stderr)
}

/// The counts by (n, k) in the output of `--format tsv`.
pub fn cells(tsv: &str) -> BTreeMap<(usize, usize), u64> {
    let cell = |line: &str| {
        let fields: Vec<u64> = line.split('\t').map(|field| field.parse().unwrap()).collect();
        ((fields[0] as usize, fields[1] as usize), fields[2])
    };
    tsv.lines().skip(1).map(cell).collect()
}
