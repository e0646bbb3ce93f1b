use std::time::Duration;

use fastrand::Rng;
use lincode_core::{Code, Error, Field, Patience, Problem, ProblemSpec, Watch};

use crate::finder::{METHODS, Start};
use crate::goal::Goal;
use crate::method::{Effort, Turn};
use crate::{Finder, Found, bch, classical, constituents, greedy_checks, greedy_columns, meets, orbits};

/// `job` has the lines of a job file, with semicolons between them.
fn problem(job: &str) -> Problem {
    ProblemSpec::from_toml(&job.replace(';', "\n")).unwrap().build().unwrap()
}

fn finder(problem: &Problem, seed: u64) -> Finder {
    Finder::new(problem, &Vec::from_iter(problem.cells()), seed)
}

fn run(finder: &mut Finder, work: u64) -> Option<Found> {
    while finder.work() < work && !finder.is_exhausted() {
        if let Some(found) = finder.turn().unwrap() {
            return Some(found);
        }
    }
    None
}

fn first_proposal(start: Start, goal: &Goal, seed: u64, work: u64) -> Option<Code> {
    match start(goal)?.turn(&mut Effort::new(seed), work).unwrap() {
        Turn::Proposed(candidate) => Some(candidate.code),
        Turn::Paused | Turn::Exhausted => None,
    }
}

fn is_sound(goal: &Goal, code: &Code) -> bool {
    let Goal { field, n, k, d, .. } = *goal;
    let rank = Code::new(field, n, code.rows()).unwrap().k();
    (code.n(), code.k(), rank) == (n, k, k)
        && (0..n).all(|j| code.rows().any(|row| row[j] != 0))
        && lincode_distance::distance_at_least(code, d).unwrap()
}

#[test]
fn each_method_finds_codes_of_its_kind() {
    let cases: [(Start, &[[usize; 4]]); 6] = [
        (classical::start, &[[16, 15, 9, 7], [256, 40, 20, 21], [3, 24, 12, 9], [5, 90, 89, 2]]),
        (bch::start, &[[2, 63, 45, 7], [2, 64, 45, 8], [3, 81, 68, 6], [2, 18, 7, 7]]),
        (greedy_checks::start, &[[2, 24, 12, 8], [2, 40, 20, 6], [9, 14, 9, 4]]),
        (greedy_columns::start, &[[2, 64, 10, 20], [9, 60, 3, 47]]),
        (
            constituents::start,
            &[[2, 42, 21, 10], [2, 70, 10, 28], [3, 36, 6, 21], [4, 18, 9, 8], [7, 16, 10, 5]],
        ),
        (orbits::start, &[[2, 40, 7, 18], [3, 56, 6, 36], [9, 18, 3, 14]]),
    ];
    for (start, goals) in cases {
        for &[q, n, k, d] in goals {
            let goal = Goal::plain(Field::new(q).unwrap(), n, k, d);
            let code = first_proposal(start, &goal, 1, 300_000_000);
            assert!(code.is_some_and(|code| is_sound(&goal, &code)), "{goal:?}");
        }
    }
}

/// Only the classical codes are proposed without knowing their distance.
#[test]
fn proposals_have_the_distance_of_their_goal() {
    let (mut rng, mut proposals) = (Rng::with_seed(1), [0; METHODS.len()]);
    for seed in 0..300 {
        let field = Field::new(rng.choice([2, 2, 2, 3, 3, 4, 4, 5, 8, 9, 25, 251]).unwrap()).unwrap();
        let n = if seed % 20 == 0 { rng.usize(30..150) } else { rng.usize(1..30) };
        let k = rng.usize(1..=n.min(12));
        let goal = Goal::plain(field, n, k, rng.usize(1..=(n - k) * 2 / 3 + 1));
        for (start, count) in METHODS.into_iter().zip(&mut proposals).skip(1) {
            if let Some(code) = first_proposal(start, &goal, seed, 300_000) {
                assert!(is_sound(&goal, &code), "{goal:?}");
                *count += 1;
            }
        }
    }
    assert!(proposals[1..].iter().all(|&count| count >= 20), "{proposals:?}");
}

const CONDITIONS: [&str; 14] = [
    "d=3",
    "divisible=2",
    "divisible=3",
    "weights=[2,3,5,6,8]",
    "projective=true",
    "max-multiplicity=2",
    "self-orthogonal=true",
    "dual-distance=4",
    "limit='A2+A3<=4'",
    "arc=4",
    "lcd=true",
    "minimal=true",
    "where='d=2'",
    "arc=3;complete=true",
];

#[test]
fn the_check_agrees_with_the_definitions() {
    let (mut rng, mut verdicts) = (Rng::with_seed(2), [[0; 2]; CONDITIONS.len()]);
    for _ in 0..4000 {
        let (q, n) = (rng.u8(2..=4), rng.usize(1..9));
        let rows = Vec::from_iter((0..rng.usize(1..4)).map(|_| Vec::from_iter((0..n).map(|_| rng.u8(..q)))));
        let code = Code::new(Field::new(q.into()).unwrap(), n, &rows).unwrap();
        let has_zero_column = (0..n).any(|j| rows.iter().all(|row| row[j] == 0));
        for (condition, verdicts) in CONDITIONS.into_iter().zip(&mut verdicts) {
            let problem = problem(&format!("q={q};n='..8';{condition}"));
            let verdict = meets(&problem, &code, &mut crate::check::WithoutGroups).unwrap();
            assert_eq!(verdict, !has_zero_column && problem.admits(&code).unwrap(), "{problem}: {code:?}");
            verdicts[usize::from(verdict)] += 1;
        }
    }
    assert!(verdicts.as_flattened().iter().all(|&count| count > 0), "{verdicts:?}");
}

#[test]
fn small_problems_get_only_codes_that_they_admit() {
    let (mut rng, mut count) = (Rng::with_seed(3), 0);
    for (seed, condition) in (0..280).zip(CONDITIONS.into_iter().cycle()) {
        let (q, n) = (rng.choice([2, 3, 4, 5, 9]).unwrap(), rng.usize(1..12));
        let problem =
            problem(&format!("q={q};n='{}..{n}';k={};{condition}", rng.usize(1..=n), rng.usize(1..5)));
        if let Some(found) = run(&mut finder(&problem, seed), 1_000_000) {
            assert!(problem.admits(&found.code).unwrap(), "{problem}: {found:?}");
            count += 1;
        }
    }
    assert!(count >= 100, "{count}");
}

#[test]
fn it_honours_the_other_conditions() {
    let jobs = [
        "q=2;n=51;k=8;weights=[24,32]",
        "q=2;n=60;k=8;divisible=8;projective=true",
        "q=2;n=40;d=8;divisible=4;self-dual=true",
        "q=5;n=20;d=7;self-dual=true",
        "q=9;n=10;k=4;d=6;self-orthogonal='hermitian'",
        "q=11;n=30;k=3;arc=4",
        "q=13;n=12;k=3;arc=2;complete=true",
        "q=3;n=40;k=6;dual-distance=4",
        "q=2;n=30;k=12;d=8;lcd=true",
        "q=2;n='..30';k='12..14';d=8",
    ];
    for job in jobs {
        let problem = problem(job);
        let found = run(&mut finder(&problem, 0), 300_000_000).expect(job);
        assert!(problem.admits(&found.code).unwrap(), "{job}");
    }
}

#[test]
fn the_seed_alone_decides_the_code() {
    let problem = problem("q=2;n=36;k=8;d=16");
    let code = |seed| run(&mut finder(&problem, seed), u64::MAX).unwrap().code;
    assert_eq!(code(1), code(1));
    assert_ne!(code(1), code(2));
}

#[test]
fn it_reaches_the_best_distance_where_there_is_no_code() {
    let mut finder = finder(&problem("q=2;n=16;k=9;d=5"), 0);
    assert!(run(&mut finder, 20_000_000).is_none());
    assert_eq!(finder.best_distance(), Some(4));

    let watch = Watch::new(Patience::up_to(Duration::MAX));
    watch.stop();
    assert!(matches!(watch.run(|| finder.turn()), Err(Error::Interrupted(_))));
}

/// The greedy parity checks of such a code would take a table of 2^24 syndromes, which must not hold up the others.
#[test]
fn the_best_distance_of_a_code_of_low_rate_rises_soon() {
    let mut finder = finder(&problem("q = 2; n = 58; k = 13; d = 23"), 1);
    assert!(run(&mut finder, 100_000_000).is_none());
    assert!(finder.best_distance() >= Some(18), "{:?}", finder.best_distance());
}
