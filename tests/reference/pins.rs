//! Stored runs are continued and audited by doing their tasks again, so lengthening under each released
//! version of the parent rule must keep its representatives, their order, and what each part holds.

use lincode_core::ProblemSpec;
use lincode_search::{Options, Search, Solver};
use lincode_store::Digest;
use lincode_tree::Strategy;

use super::fast;

/// A problem, and the start of the digest of its representatives under version 1: whole, in three parts, and
/// by each solver, unless that is too slow.
const PINS: &[(&str, &str)] = &[
    ("q = 2, n = '..13', d = 3", "ea2d8a49 90265f31 - - -"),
    ("q = 2, n = '..17', d = 6, divisible = 2", "84e14e02 d13bfeeb - - -"),
    ("q = 2, n = '..17', k = '11..13', d = 4", "1480835c 1480835c ecde6934 ecde6934 ecde6934"),
    ("q = 2, n = '..20', divisible = 4", "d3bceba0 f3c0bea4 - d3bceba0 -"),
    ("q = 2, n = 32, k = 6, d = 15", "790c67a2 790c67a2 - 790c67a2 790c67a2"),
    ("q = 2, n = '..40', weights = [8,16,24], k = '..6'", "f88a5c98 aa8a4c51 - f88a5c98 f88a5c98"),
    ("q = 2, n = '..11', dual-distance = 4", "3b78fa34 560bbb79 3b78fa34 3b78fa34 -"),
    ("q = 3, n = '..9'", "c440511e df086881 c440511e c440511e -"),
    ("q = 3, n = 54, k = 4, divisible = 9", "d3d5f823 f5385dfd - - -"),
    ("q = 3, n = 56, k = 6, weights = [36,45]", "2306588f 2306588f 2306588f 2306588f 2306588f"),
    ("q = 4, n = '..12', self-orthogonal = true", "5e6802b2 d33670e9 - 5e6802b2 5e6802b2"),
    ("q = 4, n = '..8', d = 3, equivalence = 'monomial'", "ec791c60 80bc3f8e ec791c60 ec791c60 ec791c60"),
    ("q = 5, n = 20, k = 3, d = 15", "d15ff8e1 b13afdec - - -"),
    ("q = 7, n = '..7', d = 4", "9ee21aa6 f2810b5f 9ee21aa6 9ee21aa6 9ee21aa6"),
    ("q = 9, n = '..7', k = '..3', projective = true", "c7c5a3ba 62a920ce c7c5a3ba c7c5a3ba -"),
    ("q = 16, n = 7, k = 3, d = 5", "e7e8c8b2 d91e8b0b - - -"),
];

fn digest(job: &str, solver: Option<Solver>, parts: u32) -> Option<String> {
    let problem = ProblemSpec::from_toml(&job.replace(", ", "\n")).unwrap().build().unwrap();
    let strategy = Strategy { rule: 1, ..Strategy::lengthening(&problem) };
    let search = Search::new(&problem, &strategy, Options { solver, ..Options::default() }).unwrap();
    let (codes, _) = fast::classify_by(search, solver.is_some(), 2, parts)?;
    let bytes = codes.iter().map(|code| code.rows().flatten().copied().collect::<Vec<u8>>());
    Some(Digest::of(bytes).to_string()[..8].into())
}

#[test]
fn version_1_keeps_its_representatives_and_its_parts() {
    let solvers = [Solver::Syndrome, Solver::Congruence, Solver::Lattice].map(|solver| (Some(solver), 1));
    let ways = [(None, 1), (None, 3)].into_iter().chain(solvers);
    let of_job = |&(job, _): &(&'static str, _)| {
        let digests = ways.clone().map(|(solver, parts)| digest(job, solver, parts).unwrap_or("-".into()));
        (job, digests.collect::<Vec<_>>().join(" "))
    };
    let found: Vec<_> = PINS.iter().map(of_job).collect();
    assert!(found.iter().zip(PINS).all(|(found, pin)| found.1 == pin.1), "{found:#?}");
}
