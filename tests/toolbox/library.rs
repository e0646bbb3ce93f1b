//! The library, through its public interface alone.

use std::ops::ControlFlow;

use lincode::{Code, Counts, Equivalence, ErrorKind, Format, Problem, Run, read_codes, write_codes};

use super::Desk;

/// A visitor that keeps the codes.
fn into(codes: &mut Vec<Code>) -> impl FnMut(&Code) -> ControlFlow<()> {
    |code| {
        codes.push(code.clone());
        ControlFlow::Continue(())
    }
}

fn counts(codes: &[Code]) -> Counts {
    let mut counts = Counts::new();
    codes.iter().for_each(|code| *counts.entry((code.n(), code.k())).or_default() += 1);
    counts
}

#[test]
fn a_hereditary_rule_loses_no_class_and_saves_work() {
    let few_weights =
        |code: &Code| code.weight_enumerator().unwrap().iter().filter(|a| a.bits() > 0).count() <= 4;
    for (q, n) in [(2, 6..=11), (3, 7..=7)] {
        let problem = Problem::builder(q, n).dimensions(3..=6).build().unwrap();
        let (mut all, mut pruned, mut asked) = (Vec::new(), Vec::new(), Vec::new());
        problem.for_each(into(&mut all)).unwrap();
        assert_eq!(problem.count().unwrap(), counts(&all));
        let keep = |code: &Code| {
            asked.push(code.clone());
            few_weights(code)
        };
        problem.for_each_pruned(keep, into(&mut pruned)).unwrap();
        assert!(all.iter().any(|code| !asked.contains(code)));
        all.retain(few_weights);
        assert!(!pruned.is_empty());
        assert_eq!(pruned, all);
    }
}

#[test]
fn a_run_holds_the_classes_of_its_problem() {
    let desk = Desk::new();
    desk.run("classify -q 4 -n ..7 -d 3 --equivalence monomial --out run");
    let problem = Problem::builder(4, 1..=7).distance(3).equivalence(Equivalence::Monomial).build().unwrap();
    let (run, mut stored) = (Run::open(desk.path().join("run")).unwrap(), Vec::new());
    assert_eq!(run.problem(), problem);
    assert_eq!(run.counts().unwrap(), problem.count().unwrap());
    run.for_each(1..=7, 1..=7, into(&mut stored)).unwrap();
    assert_eq!(counts(&stored), run.counts().unwrap());

    let file = desk.path().join("codes.sage");
    write_codes(std::fs::File::create(&file).unwrap(), Format::Sage, &stored).unwrap();
    assert_eq!(read_codes(&file, None).unwrap().collect::<Result<Vec<_>, _>>().unwrap(), stored);

    desk.run("plan -q 2 -n ..14 -d 3 --out planned");
    let planned = Run::open(desk.path().join("planned")).unwrap();
    assert_eq!(planned.counts().unwrap_err().kind(), ErrorKind::Incomplete);
}

#[test]
fn isometries_map_codes_and_refuse_other_spaces() {
    let [a, b, c] = [[1, 1, 0], [0, 1, 2], [1, 1, 1]].map(|row| Code::new(3, [row]).unwrap());
    let map = a.isometry_to(&b, Equivalence::Monomial).unwrap().unwrap();
    assert_eq!(map.apply(&a).unwrap().echelon(), b);
    assert_eq!(a.isometry_to(&c, Equivalence::Monomial).unwrap(), None);
    assert_eq!(map.apply(&Code::new(2, [[1, 1, 0]]).unwrap()).unwrap_err().kind(), ErrorKind::Invalid);
    assert_eq!(Code::new(257, [[1]]).unwrap_err().kind(), ErrorKind::TooLarge);
}

#[test]
fn codes_are_derived_and_searches_obey_a_watch() {
    let tetracode = Code::new(3, [[1, 0, 1, 1], [0, 1, 1, 2]]).unwrap();
    let word = tetracode.lightest_word().unwrap().unwrap();
    assert!(tetracode.light_words(3).unwrap().contains(&word) && tetracode.covering_radius().unwrap() == 1);
    let derived = [
        tetracode.punctured(&[0]),
        tetracode.shortened(&[0]),
        tetracode.residual(&word),
        Ok(tetracode.extended()),
    ];
    assert_eq!(
        derived.map(Result::unwrap).map(|code| (code.n(), code.k())),
        [(3, 2), (3, 1), (1, 1), (5, 2)]
    );
    assert_eq!(tetracode.punctured(&[4]).unwrap_err().kind(), ErrorKind::Invalid);

    let large =
        Code::new(2, super::random_code(2, 300, 150, &mut fastrand::Rng::with_seed(1)).rows()).unwrap();
    let watch = lincode::Watch::new();
    watch.stop();
    assert_eq!(watch.run(|| large.minimum_distance()).unwrap_err().kind(), ErrorKind::Interrupted);
    assert_eq!(watch.run(|| large.group(Equivalence::Monomial)).unwrap_err().kind(), ErrorKind::Interrupted);
    assert!(watch.bounds().unwrap().contains(&35));
}
