//! Nothing that is reported may depend on the quality of a hash. Here every steering hash is cut down to a
//! few bits or none, so that collisions, which otherwise come once in many millions of codes, are the rule.

use std::collections::BTreeMap;

use lincode_canon::Labeller;
use lincode_core::{Code, Problem, ProblemSpec, Systematic, steering};
use lincode_routes::{Options, Solver};
use lincode_tree::{Certificate, Part};
use num_bigint::BigUint;

use super::fast;

/// The order of the group of each class, by its canonical form under whole hashes.
type Classes = BTreeMap<Vec<Vec<u8>>, BigUint>;

fn classify(
    problem: &Problem,
    solver: Option<Solver>,
    certify: bool,
    bits: u32,
) -> Option<(Classes, Certificate)> {
    let (equivalence, mut labeller, mut classes) =
        (problem.equivalence(), Labeller::default(), Classes::new());
    let options = Options { certify, solver };
    let (codes, certificate) = steering::with_bits(bits, || fast::classify(problem, options, 2, 2))?;
    for code in codes {
        let form: Code = labeller.canonical(&code, equivalence).unwrap().code;
        let order = steering::with_bits(bits, || {
            let [own, other] = [&code, &form].map(|code| labeller.canonical(code, equivalence).unwrap().code);
            assert_eq!(own, other, "{problem} with {bits} bits: two canonical forms of one class");
            labeller.group_order(&code, equivalence).unwrap()
        });
        let doubled = classes.insert(form.rows().map(<[u8]>::to_vec).collect(), order).is_some();
        assert!(!doubled, "{problem} with {options:?} and {bits} bits doubles {code:?}");
    }
    Some((classes, certificate))
}

/// Each job is a problem, and the fewest bits that leave its labellings quick.
fn check(jobs: &[(&str, u32)]) {
    for &(job, fewest) in jobs {
        let problem = ProblemSpec::from_toml(&job.replace(", ", "\n")).unwrap().build().unwrap();
        let (classes, certificate) = classify(&problem, None, true, 64).unwrap();
        assert!(classes.len() > 5, "{problem}");
        let solvers = [None, Some(Solver::Syndrome), Some(Solver::Congruence), Some(Solver::Lattice)];
        for (solver, bits) in solvers.into_iter().flat_map(|solver| [(solver, fewest), (solver, fewest + 1)])
        {
            // A certificate needs whole groups, and without one the labelling takes other ways.
            for certify in [false, true] {
                let context = format!("{problem} by {solver:?} with {bits} bits");
                let Some(found) = classify(&problem, solver, certify, bits) else {
                    assert!(solver.is_some(), "{context}");
                    continue;
                };
                assert_eq!(found.0.len(), classes.len(), "{context}");
                assert!(found.0 == classes, "{context}: other classes or groups");
                assert!(!certify || found.1 == certificate, "{context}: another certificate");
            }
        }
    }
}

#[test]
fn binary_codes_survive_collisions() {
    check(&[
        ("q = 2, n = '..7'", 0),
        ("q = 2, n = '..11', d = 3", 2),
        ("q = 2, n = '..12', d = 4, divisible = 2", 2),
        ("q = 2, n = '..17', divisible = 4", 2),
    ]);
}

#[test]
fn codes_over_other_fields_survive_collisions() {
    check(&[
        ("q = 3, n = '..6'", 0),
        ("q = 4, n = '..5'", 0),
        ("q = 3, n = '..8', d = 3", 1),
        ("q = 3, n = '..11', self-orthogonal = true", 3),
        ("q = 4, n = '..7', d = 3, equivalence = 'monomial'", 1),
        ("q = 5, n = '..6', d = 2", 1),
        ("q = 9, n = '..6', k = '..3', d = 3", 1),
        ("q = 16, n = '..6', k = '..2', projective = true", 0),
    ]);
}

/// Whole hashes collide among the children of these two doubly even codes.
#[test]
fn a_real_collision_doubles_no_class() {
    let shared =
        ["100000011111111111111100000", "010000000000000011111111111", "001000000001111100011100111"];
    let shared = [&shared[..], &["000100000110011101100101011"]].concat();
    let own = [
        ["000010001011100100100011111", "000001000111100101101010110", "000000100000011101010100001"],
        ["000010001000001100100010101", "000001000011101100001000010", "000000100111110001011011001"],
    ];
    let problem = ProblemSpec::from_toml("q = 2\nn = 28\nk = 8\ndivisible = 4").unwrap().build().unwrap();
    let mut search = fast::lengthening(&problem);
    let mut collector = fast::Collector::default();
    for own in own {
        let rows = shared.iter().chain(&own).map(|row| row.bytes().map(|bit| bit - b'0').collect::<Vec<_>>());
        let parent = Systematic::from_code(&Code::new(problem.field(), 27, rows).unwrap());
        assert!(search.grow(&fast::node(&parent), Part::WHOLE, &mut collector).unwrap().is_continue());
    }
    assert_eq!(collector.wanted.len(), 80);
}
