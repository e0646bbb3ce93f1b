//! The toolbox commands, the library and the manual.

mod algebra_systems;
mod commands;
mod groups;
mod large;
mod library;
mod making;
mod manual;
mod notation;
mod sparse;
mod tables;

use std::fs;
use std::path::{Path, PathBuf};

use lincode_canon::Isometry;
use lincode_core::{Code, Equivalence, Field};
use lincode_formats::{Format, Writer};

use crate::support::{exits, lincode, repository};

fn fixture(name: &str) -> PathBuf {
    repository("tests/toolbox/fixtures").join(name)
}

/// A directory in which commands run.
struct Desk(tempfile::TempDir);

impl Desk {
    fn new() -> Self {
        Desk(tempfile::tempdir().unwrap())
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        fs::write(self.path().join(name), text).unwrap();
    }

    /// Writes the codes as JSON.
    fn write_codes<'a>(&self, name: &str, codes: impl IntoIterator<Item = &'a Code>) {
        let mut writer = Writer::new(Vec::new(), Format::Json);
        codes.into_iter().for_each(|code| writer.write(code).unwrap());
        self.write(name, writer.finish().unwrap());
    }

    /// The stdout and stderr of `lincode`, which must exit with `code`.
    #[track_caller]
    fn exits(&self, code: i32, words: &str) -> (String, String) {
        exits(code, lincode(words).current_dir(self.path()))
    }

    #[track_caller]
    fn run(&self, words: &str) -> String {
        self.exits(0, words).0
    }
}

fn random_code(q: usize, n: usize, k: usize, rng: &mut fastrand::Rng) -> Code {
    let field = Field::new(q).unwrap();
    let rows: Vec<Vec<u8>> = (0..k).map(|_| (0..n).map(|_| rng.u8(field.elements())).collect()).collect();
    Code::new(field, n, rows).unwrap()
}

/// A random equivalent code, with a random basis.
fn scrambled(code: &Code, equivalence: Equivalence, rng: &mut fastrand::Rng) -> Code {
    let (field, k) = (code.field(), code.k());
    let image = Isometry::random(field, code.n(), equivalence.field_automorphisms(field), |m| rng.usize(..m))
        .apply(code);
    let mut rows: Vec<Vec<u8>> = image.rows().map(<[u8]>::to_vec).collect();
    for _ in 0..k * k {
        let (target, source) = (rng.usize(..k), rng.usize(..k));
        if target != source {
            let source = rows[source].clone();
            field.add_multiple(&mut rows[target], rng.u8(field.elements()), &source);
        }
    }
    Code::new(field, code.n(), rows).unwrap()
}
