//! Known counts, and their independence of how they are computed.

use std::collections::BTreeMap;

use lincode_core::simd::Isa;

use crate::support::{cells, exits, lincode, repository};

fn classify(options: &str) -> BTreeMap<(usize, usize), u64> {
    cells(&exits(0, &mut lincode(&format!("classify {options} --format tsv"))).0)
}

/// A table's header names its problem and source, and whether it has all non-empty cells or some.
#[test]
fn the_known_tables_come_out_exactly() {
    let tables: Vec<_> = repository("tests/counts/tables").read_dir().unwrap().map(Result::unwrap).collect();
    assert!(tables.len() > 15);
    for table in tables {
        let text = std::fs::read_to_string(table.path()).unwrap();
        let field = |name: &str| text.lines().find_map(|line| line.strip_prefix(name)).unwrap();
        let expected = cells(&text[text.find("n\tk\tcodes").unwrap()..]);
        let mut found = classify(&format!("{} --certify", field("# problem: ")));
        found.retain(|cell, _| field("# rows: ") == "all" || expected.contains_key(cell));
        assert_eq!(found, expected, "{}", table.path().display());
    }
}

/// The figures are from S. Kurz, LinCode, and D. Jaffe, Optimal binary linear codes of length <= 30.
#[test]
fn single_targets_have_their_published_counts() {
    let targets = [
        ("-q 2 -d 3 -n 20 -k 15", 67),
        ("-q 2 -d 3 -n 31 -k 26", 1),
        ("-q 2 -d 10 -n ..24 -k 7", 6),
        ("-q 3 --weights 36,45 -n 56 -k 6", 1),
    ];
    for (problem, codes) in targets {
        assert_eq!(classify(problem).values().sum::<u64>(), codes, "{problem}");
    }
}

/// Binary `[n,2]` codes are the partitions of n into two or three parts.
#[test]
fn long_codes_are_counted() {
    let n: u64 = 1000;
    assert_eq!(classify("-q 2 -n 1000 -k 2")[&(1000, 2)], n / 2 + (n * n + 6) / 12);
}

#[test]
fn every_instruction_set_finds_the_same_representatives() {
    for problem in ["-q 2 -d 3 -n ..13", "-q 3 --divisible 3 -n ..13", "-q 9 -d 4 -n ..7", "-q 4 -d 3 -n ..9"]
    {
        let export = |isa: Isa| {
            let directory = tempfile::tempdir().unwrap();
            let run = directory.path().join("run");
            // A slower instruction set might be cut in other places, which changes the order of the codes.
            let settings = [("LINCODE_ISA", isa.name()), ("LINCODE_SLICE", "1000")];
            exits(0, lincode(&format!("classify {problem} --threads 1 --out")).arg(&run).envs(settings));
            exits(0, lincode("export").arg(&run)).0
        };
        let exports: Vec<String> = Isa::available().into_iter().map(export).collect();
        assert!(exports[0].len() > 1000 && exports.iter().all(|export| *export == exports[0]), "{problem}");
    }
}

#[test]
fn an_unknown_instruction_set_is_refused() {
    let (_, error) = exits(2, lincode("classify -q 2 -n 5").env("LINCODE_ISA", "mmx"));
    assert!(error.contains("portable"), "{error}");
}
