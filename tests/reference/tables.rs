//! The two methods on whole tables, class by class.

use std::collections::HashSet;
use std::ops::ControlFlow;

use lincode_core::{Code, Problem, ProblemSpec};
use lincode_reference::canonical_form;
use lincode_routes::Options;

use super::fast;

/// The problem of a job file whose lines are separated by semicolons.
pub fn problem(job: &str) -> Problem {
    ProblemSpec::from_toml(&job.replace(';', "\n")).unwrap().build().unwrap()
}

fn assert_methods_agree(job: &str) {
    let (problem, mut classes) = (problem(job), HashSet::<Code>::new());
    let form = |code: &Code| canonical_form(code, problem.equivalence()).unwrap();
    let flow = lincode_reference::classify(&problem, &mut |code| {
        assert!(classes.insert(form(code)), "{problem}: the reference method repeats {code:?}");
        ControlFlow::Continue(())
    });
    assert!(flow.unwrap().is_continue() && !classes.is_empty());
    eprintln!("{} classes of {problem}", classes.len());
    for code in fast::classify(&problem, Options::default(), 0, 1).unwrap().0 {
        assert!(classes.remove(&form(&code)), "{problem}: the fast method repeats or invents {code:?}");
    }
    assert_eq!(classes.iter().next(), None, "{problem}: the fast method loses a class");
}

#[test]
fn the_methods_agree_over_prime_fields() {
    assert_methods_agree("q = 2; n = '..12'; d = 3");
    assert_methods_agree("q = 2; n = '..20'; divisible = 4");
    assert_methods_agree("q = 3; n = '..30'; divisible = 9");
    assert_methods_agree("q = 5; n = '..8'; d = 4");
}

#[test]
fn the_methods_agree_over_extension_fields() {
    assert_methods_agree("q = 4; n = '..10'; self-orthogonal = true");
    assert_methods_agree("q = 4; n = '..7'; k = '..4'; equivalence = 'monomial'");
    assert_methods_agree("q = 8; n = '..7'; k = '..3'; d = 4");
    assert_methods_agree("q = 9; n = '..6'; d = 3");
}

/// The tables of known counts that the reference method finishes in about a minute or less.
#[test]
#[ignore = "takes minutes"]
fn the_methods_agree_on_the_tables_of_known_counts() {
    let jobs = [
        "q = 2; n = '..21'; divisible = 3",
        "q = 2; n = '..10'",
        "q = 2; n = '..14'; dual-distance = 5",
        "q = 2; n = '..18'; self-orthogonal = true",
        "q = 2; n = '..20'; divisible = 4",
        "q = 2; n = '..40'; k = '..12'; divisible = 8; projective = true",
        "q = 2; n = '..30'; k = '..9'; weights = [8, 12, 20]",
        "q = 3; n = '..8'",
        "q = 3; n = '..10'; d = 3",
        "q = 3; n = '35..45'; k = '2..8'; divisible = 9",
        "q = 4; n = '..12'; self-orthogonal = true",
        "q = 4; n = '..8'; k = '..4'",
        "q = 4; n = '..8'; k = '..4'; equivalence = 'monomial'",
        "q = 5; n = '..8'; d = 4",
        "q = 7; n = '..8'; d = 5",
        "q = 8; n = '..8'; k = '..3'; d = 5",
        "q = 31; n = '..5'; k = '..2'",
    ];
    jobs.into_iter().for_each(assert_methods_agree);
}
