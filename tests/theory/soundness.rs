//! The bounds against whole classifications. Each code must obey what is concluded for the tightest
//! problem of its kind, which is tighter than the problem that found it.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use lincode_bounds::{Effort, Existence};
use lincode_core::{Problem, ProblemSpec, weights};
use lincode_routes::Options;
use lincode_search::Visitor;
use lincode_tree::{Family, RouteOverride};

/// The weight enumerators and greatest multiplicities that occur, by dimension.
#[derive(Default)]
struct Shapes(BTreeSet<(usize, Vec<u64>, usize)>);

impl Visitor for Shapes {
    fn family(&mut self, family: &Family) -> ControlFlow<()> {
        for code in family.children().map(|child| child.to_code()) {
            let multiplicity = code.points().iter().map(|point| point.columns.len()).max().unwrap();
            self.0.insert((code.k(), weights::count(&code), multiplicity));
        }
        ControlFlow::Continue(())
    }
}

/// Ends a search at its first wanted code.
struct AnyCode;

impl Visitor for AnyCode {
    fn family(&mut self, family: &Family) -> ControlFlow<()> {
        if family.wanted { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

fn problem(job: &str) -> Problem {
    ProblemSpec::from_toml(&job.replace("; ", "\n")).unwrap().build().unwrap()
}

/// Whether the search came to its end.
fn search(problem: &Problem, work: Option<u64>, visitor: &mut dyn Visitor) -> bool {
    let Ok(mut search) = lincode_routes::choose(problem, RouteOverride::PLAIN, Options::default()) else {
        return false;
    };
    search.set_work_limit(work);
    search.run(visitor).is_ok_and(|flow| flow.is_continue())
}

/// Checks the codes of `job` that are at most `slack` longer than the shortest of their kind.
fn check(job: &str, slack: usize, effort: Effort) {
    let (whole, mut shapes) = (problem(job), Shapes::default());
    assert!(search(&whole, None, &mut shapes));
    let (field, mut kinds) = (whole.field(), BTreeMap::<_, BTreeMap<_, Vec<_>>>::new());
    for (k, counts, multiplicity) in &shapes.0 {
        let occurring = || (1..counts.len()).filter(|&w| counts[w] > 0);
        let (n, d) = (counts.len() - 1, occurring().next().unwrap());
        let divisor = (1..=d).rfind(|divisor| occurring().all(|w| w % divisor == 0)).unwrap();
        let allowed: Vec<bool> = counts.iter().map(|&count| count > 0).collect();
        assert!(Existence::new(field, &allowed).may_exist(n, *k), "{job}: {counts:?}");
        for kind in BTreeSet::from([(*k, d, 1, false), (*k, d, divisor, *multiplicity == 1)]) {
            kinds.entry(kind).or_default().entry(n).or_default().push((counts, *multiplicity));
        }
    }
    assert!(kinds.len() > 10, "{job}");
    for ((k, d, divisor, projective), lengths) in kinds {
        for (n, codes) in lengths.into_iter().take(slack + 1) {
            let q = field.q();
            let tight = problem(&format!(
                "q = {q}; n = {n}; d = {d}; divisible = {divisor}; projective = {projective}"
            ));
            let mut is_empty =
                |problem: &Problem| effort == Effort::High && search(problem, Some(1_000_000), &mut AnyCode);
            let facts = lincode_bounds::Proofs::default().facts_with(&tight, (n, k), effort, &mut is_empty);
            let facts = facts.unwrap_or_else(|| panic!("{tight} -k {k} has codes"));
            for (counts, multiplicity) in codes {
                let dual = weights::macwilliams(field, counts);
                let holds = counts.iter().zip(&facts.most_words).all(|(count, most)| count <= most)
                    && multiplicity <= facts.max_multiplicity
                    && dual.iter().take(facts.dual_distance).skip(1).all(|count| count.bits() == 0);
                assert!(holds, "{tight} -k {k}: {counts:?} breaks {facts:?}");
            }
        }
    }
}

#[test]
fn the_shortest_codes_of_small_classifications_obey_their_facts() {
    for job in [
        "q = 2; n = '..11'; d = 3",
        "q = 2; n = '..17'; d = 7",
        "q = 2; n = '..20'; divisible = 4",
        "q = 3; n = '..10'; d = 5",
        "q = 3; n = '..36'; divisible = 9",
        "q = 4; n = '..8'; d = 4",
        "q = 5; n = '..7'; d = 3",
    ] {
        check(job, 0, Effort::Medium);
    }
}

#[test]
#[ignore = "takes minutes"]
fn the_codes_of_larger_classifications_obey_their_facts() {
    for job in [
        "q = 2; n = '..13'; d = 3",
        "q = 2; n = '..16'; d = 5",
        "q = 2; n = '..19'; d = 7",
        "q = 2; n = '..23'; d = 10",
        "q = 2; n = '..24'; divisible = 4",
        "q = 2; n = '..40'; divisible = 8",
        "q = 3; n = '..12'; d = 6",
        "q = 3; n = '..16'; divisible = 3",
        "q = 3; n = '..45'; divisible = 9",
        "q = 4; n = '..12'; divisible = 2",
        "q = 4; n = '..20'; divisible = 4",
        "q = 5; n = '..8'; d = 4",
        "q = 8; n = '..7'; d = 4",
    ] {
        check(job, 1, Effort::High);
    }
}
