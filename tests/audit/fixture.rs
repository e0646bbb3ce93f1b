//! Runs to damage.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use lincode_store::{Check, Digest, Run, ShardId};
use lincode_tree::Certificate;
use serde_json::Value;
use tempfile::TempDir;

use crate::support::{VERIFY, exits, lincode};

/// These two name the route whose outputs can be forged.
pub const BINARY: &str = "-q 2 -d 3 -n ..10 --shards 6 --route lengthening --side code";
/// Planning gives up on nearly every parent, so that each dimension is a stage.
pub const STAGED: &str = "-q 3 -d 3 -n ..7 --shards 3 --step-limit 1 --route lengthening --side code";

/// The content of each file below `directory`, by its relative path.
pub fn snapshot(directory: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let (mut files, mut folders) = (BTreeMap::new(), vec![directory.to_owned()]);
    while let Some(folder) = folders.pop() {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                folders.push(path);
            } else {
                files.insert(path.strip_prefix(directory).unwrap().into(), fs::read(&path).unwrap());
            }
        }
    }
    files
}

/// The digest and the certificate of a complete run, which do not depend on its cuts.
pub fn findings(directory: &Path) -> (Option<Digest>, Certificate) {
    let summary = lincode_workers::collect(&Run::open(directory).unwrap(), Check::EveryByte).unwrap();
    (summary.digest, summary.certificate)
}

/// A run, and what it held when it was sound.
pub struct Fixture {
    _temporary: TempDir,
    pub path: PathBuf,
    pub options: String,
    pub table: String,
    clean: (Option<Digest>, Certificate),
    /// Whether its workers cut wherever they can.
    is_cut: bool,
}

fn slice(is_cut: bool) -> Option<(&'static str, &'static str)> {
    Some(("LINCODE_SLICE", if is_cut { "0" } else { "60" }))
}

impl Fixture {
    pub fn new(options: &str) -> Self {
        Fixture::made(options, false)
    }

    pub fn cut(options: &str) -> Self {
        Fixture::made(options, true)
    }

    fn made(options: &str, is_cut: bool) -> Self {
        let temporary = TempDir::new().unwrap();
        let path = temporary.path().join("run");
        let mut classify = lincode(&format!("classify {options} --format tsv --out"));
        let table = exits(0, classify.arg(&path).envs(slice(is_cut))).0;
        Fixture {
            clean: findings(&path),
            _temporary: temporary,
            path,
            options: options.into(),
            table,
            is_cut,
        }
    }

    pub fn copy(&self) -> Self {
        let temporary = TempDir::new().unwrap();
        let path = temporary.path().join("run");
        exits(0, Command::new("cp").arg("-r").args([&self.path, &path]));
        let (options, table, clean) = (self.options.clone(), self.table.clone(), self.clean.clone());
        Fixture { _temporary: temporary, path, options, table, clean, is_cut: self.is_cut }
    }

    pub fn run(&self) -> Run {
        Run::open(&self.path).unwrap()
    }

    /// The shards that hold codes, the fullest first.
    pub fn fullest(&self) -> Vec<ShardId> {
        let run = self.run();
        let codes = |id: &ShardId| run.read_header(*id).unwrap().findings.codes();
        let mut shards: Vec<ShardId> = run.shards().filter(|id| codes(id) > 0).collect();
        shards.sort_by_key(|id| std::cmp::Reverse(codes(id)));
        shards
    }

    /// `lincode` with these words and then the directory.
    pub fn lincode(&self, words: &str) -> Command {
        let mut command = lincode(words);
        command.arg(&self.path).envs(slice(self.is_cut));
        command
    }

    pub fn verifier(&self, options: &str) -> Command {
        let mut command = Command::new(VERIFY);
        command.arg(&self.path).args(options.split_whitespace()).envs(slice(self.is_cut));
        command
    }

    /// The verifier's answer. Unless it is told to repair, it must leave every byte as it was.
    #[track_caller]
    pub fn verify(&self, code: i32, options: &str) -> Value {
        let before = snapshot(&self.path);
        let answer = exits(code, self.verifier(options).arg("--format=json")).0;
        assert!(
            options.contains("--repair")
                || options.contains("--quarantine")
                || snapshot(&self.path) == before
        );
        serde_json::from_str(&answer).unwrap()
    }

    /// Asserts that the verifier makes exactly one finding, about `path`, and returns it.
    #[track_caller]
    pub fn blames(&self, options: &str, path: &Path) -> Value {
        let findings = self.verify(1, options)["findings"].take();
        assert_eq!(findings.as_array().unwrap().len(), 1, "{findings:#}");
        assert_eq!(findings[0]["path"], path.to_str().unwrap());
        findings[0].clone()
    }

    #[track_caller]
    pub fn assert_clean(&self) {
        self.verify(0, "");
        assert_eq!(exits(0, &mut self.lincode("collect --format tsv")).0, self.table);
        assert!(findings(&self.path) == self.clean, "the digests are not the clean ones");
    }

    #[track_caller]
    pub fn repair(&self, options: &str) {
        self.verify(0, &format!("{options} --repair"));
        self.assert_clean();
    }
}
