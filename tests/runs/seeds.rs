//! `--from` an earlier run, or a file of parents.

use super::*;

/// Classifies `problem` from `source`, and returns the run and the log.
#[track_caller]
fn from(code: i32, source: &Path, problem: &str) -> (Place, String) {
    let place = Place::new();
    let (_, log) =
        exits(code, place.command(&format!("classify {problem} --certify --out")).arg("--from").arg(source));
    (place, log)
}

#[test]
fn an_earlier_run_that_has_every_parent_gives_the_full_classification() {
    let earlier = Place::after("classify -q 2 -d 3 -n ..11 -k ..4");
    for (problem, same) in [
        ("-q 2 -d 3 -n ..12 -k 5..6", "-q 2 -d 3 -n ..12 -k 5..6"),
        ("-q 2 -d 4 -n 13 -k 6 --projective", "-q 2 -d 4 -n 13 -k 6 --projective"),
        ("-q 2 -d 3 -n ..10 -k 3..5", "-q 2 -d 3 -n ..10 -k 3..5"),
        ("-q 2 -d 3 -n ..12", "-q 2 -d 3 -n ..12 -k 5..12"),
    ] {
        let (place, log) = from(0, &earlier.path, problem);
        assert_eq!(place.counts(), plain_counts(same), "{problem}");
        assert_eq!(log.contains("only"), problem != same, "{log}");
        assert_eq!(place.json(0, "collect")["partial"], false);
    }
}

#[test]
fn an_earlier_run_that_may_lack_parents_is_refused() {
    for (earlier, cause) in [
        ("-q 2 -d 3 -n ..8 -k 3", "lengths"),
        ("-q 2 -d 3 -n 9 -k 3", "lengths"),
        ("-q 2 -d 4 -n ..9 -k 3", "weight 3"),
        ("-q 2 -d 3 -n ..9 -k 3 --projective", "multiplicities"),
        ("-q 2 -d 3 -n ..9 -k 3 --limit A3<=1", "limit"),
        ("-q 2 -d 3 -n ..9 -k 4", "dimension"),
        ("-q 3 -d 3 -n ..5 -k 3", "GF(3)"),
    ] {
        let earlier = Place::after(&format!("classify {earlier}"));
        let (place, log) = from(2, &earlier.path, "-q 2 -d 3 -n ..10 -k 4 --projective");
        assert!(log.contains(cause) && !place.path.exists(), "{log}");
    }
    from(3, &Place::after("plan -q 2 -d 3 -n ..9 -k 3").path, "-q 2 -d 3 -n ..10 -k 4");
}

#[test]
fn a_file_of_parents_is_sifted_and_its_result_is_marked_as_partial() {
    // Every [n,2,3] code of length up to 6, then one of them again, one of distance 2, and a [3,1] code.
    let parents = "11100\n00111\n\n111000\n000111\n\n111000\n001111\n\n111100\n001111\n\n\
                   01110\n11001\n\n1100\n0011\n\n111\n";
    let file = Place::new();
    fs::write(&file.path, parents).unwrap();
    let problem = "-q 2 -d 3 -n ..7 -k 3";
    let (place, log) = from(0, &file.path, problem);
    assert_eq!(log.matches("1 of the 7 codes are left out").count(), 3, "{log}");
    assert_eq!(place.counts(), plain_counts(problem));
    assert!(exits(0, &mut place.command("collect")).0.starts_with("Partial search"));
    assert!(
        exits(0, &mut place.command("collect --format tsv")).1.contains("need not be a full classification")
    );
    assert_eq!(place.json(0, "collect")["partial"], true);
    assert!(exits(2, &mut place.command(&format!("classify {problem} --out"))).1.contains("other parents"));
    assert!(from(2, &place.path, "-q 2 -d 3 -n ..8 -k 4").1.contains("partial"));
}
