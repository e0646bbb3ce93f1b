//! Problems at the edges: the trivial cells, long codes of low dimension, and steps with very many children.

use super::*;

fn total(arguments: &str) -> u64 {
    plain_counts(arguments).values().sum()
}

#[test]
fn the_trivial_cells_are_answered_whatever_the_route_the_field_and_the_conditions() {
    for (problem, codes) in [
        ("-q 4 -n ..401 -k 1", 401),
        ("-q 4 -n ..401 -k 1 --route lengthening --side code", 401),
        ("-q 256 -n ..1024 -k 1 --divisible 3", 341),
        ("-q 2 -n 256 -k 256", 1),
        ("-q 2 -n 1020..1024 -k 1023..1024", 1025),
        ("-q 2 -n ..7 -k 3 -d 4 --arc 3", 1),
        ("-q 2 -n 7..8 -k 9 --arc 3", 0),
        ("-q 37 -k 3 -n ..6 --arc 2", 1927),
        ("-q 64 -n ..3", 7),
        ("-q 3 -n ..4 -k 1 --equivalence permutation", 8),
    ] {
        assert_eq!(total(&format!("{problem} --certify")), codes, "{problem}");
    }
    for route in ["residual", "puncturing", "complement", "y1", "points"] {
        let place = Place::after(&format!("classify -q 2 -n 5 -k 1 -d 3 --route {route} --certify"));
        assert_eq!(place.counts(), Counts::from([((5, 1), 1)]), "{route}");
        audit(&place, "--deep --replan --sample 1");
    }
    let refuted = "classify -q 7 -n 8 -k 4 --self-orthogonal --divisible 7 --route self-orthogonal";
    assert!(Place::after(refuted).counts().is_empty());
    let spaces = Place::after("classify -q 9 -n ..5 -k 4..5 --side dual --certify --statistic aut");
    assert_eq!(spaces.counts(), Counts::from([((4, 4), 1), ((5, 4), 4), ((5, 5), 1)]));
    audit(&spaces, "--deep --replan --sample 1");
}

/// A code of dimension 2 over GF(2) is a partition of its length into two or three parts.
#[test]
fn a_long_code_of_dimension_2_is_a_partition() {
    assert_eq!(total("-q 2 -n 802 -k 2 --route lengthening --side code"), (805 * 805 + 6) / 12 - 1);
    assert_eq!(
        total("-q 4 -n 802 -k 2 -d 640"),
        total("-q 4 -n 802 -k 2 -d 640 --route lengthening --side code")
    );
}

#[test]
fn weights_may_be_ranges_and_the_help_begins_with_the_problem() {
    assert_eq!(
        plain_counts("-q 2 -n ..9 --weights 2..4,8"),
        plain_counts("-q 2 -n ..9 --weights 2,3,4 --weights 8")
    );
    let help = exits(0, &mut lincode("classify --help")).0;
    let mut options =
        help.lines().map(str::trim).filter(|line| line.starts_with('-') && !line.contains("--help"));
    assert!(options.next().unwrap().starts_with("-q") && options.next().unwrap().starts_with("-n"), "{help}");
}

#[test]
fn a_plan_whose_sample_meets_no_code_does_not_say_that_there_are_none() {
    let plan = exits(0, &mut Place::new().command("plan -q 3 -n 13 -k 7 -d 5 --route points --out")).0;
    assert!(!plan.contains("about 0") && plan.contains("codes      "), "{plan}");
}

#[test]
fn the_groups_that_a_route_finds_are_those_of_the_labeller() {
    for (problem, route) in [
        ("-q 2 -n ..9", "points"),
        ("-q 3 -n ..7", "points --side dual"),
        ("-q 4 -n ..7 -k 2..3", "points --side code"),
        ("-q 9 -n ..7 -k 2..3 --projective", "points --side code"),
        ("-q 2 -n 14 -k 7 -d 4", "y1"),
        ("-q 2 -n ..18 --self-dual", "self-dual"),
        ("-q 3 -n ..12 --self-dual", "self-dual"),
        ("-q 5 -n ..6 --self-dual", "self-dual"),
    ] {
        let histograms = |route: &str| {
            let command = format!("classify {problem} --route {route} --statistic aut --format json");
            let result: Value = serde_json::from_str(&exits(0, &mut lincode(&command)).0).unwrap();
            Vec::from_iter(
                result["counts"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(|cell| cell["statistics"]["aut"]["histogram"].clone()),
            )
        };
        let expected = histograms("lengthening --side code");
        assert!(!expected[0].is_null() && histograms(route) == expected, "{problem}");
    }
}
