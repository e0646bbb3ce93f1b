//! The routes that rest on a reduction, against plain lengthening.

use std::collections::{BTreeSet, HashSet};

use fastrand::Rng;
use lincode_canon::Labeller;
use lincode_core::{Code, Equivalence, Problem, ProblemSpec, Range, Relation, Systematic, weights};
use lincode_routes::Options;
use lincode_tree::{Route, RouteOverride, Side, Strategy, Subsearch};

use super::problems::seeds;
use super::routes::{Classes, classes, classes_by};

fn problem(job: &str) -> Problem {
    ProblemSpec::from_toml(&job.replace(';', "\n")).unwrap().build().unwrap()
}

/// A field, and the greatest length and dimension that are quick.
const FIELDS: [(usize, usize, usize); 8] =
    [(2, 11, 5), (2, 13, 4), (2, 10, 7), (3, 8, 4), (3, 10, 3), (4, 7, 3), (5, 7, 3), (9, 6, 2)];

fn random_spec(rng: &mut Rng, shorter: usize) -> ProblemSpec {
    let (q, longest, top) = rng.choice(FIELDS).unwrap();
    let (longest, k) = (longest - shorter, rng.usize(2..=top));
    let mut spec =
        ProblemSpec::new(q, Range { min: rng.choice([1, longest - 1, longest]).unwrap(), max: longest });
    spec.k = Some(Range { min: k - rng.usize(..2), max: k });
    spec.d = Some(rng.usize(1..=(longest - k).min(longest / 2)));
    match rng.u8(..8) {
        0 => spec.divisible = Some(rng.usize(2..5)),
        1 => spec.weights = Some((0..5).map(|_| rng.usize(2..=longest)).collect()),
        2 => {
            let residue = rng.usize(1..q);
            spec.weights = Some((1..=longest + q).filter(|w| [0, residue].contains(&(w % q))).collect());
        }
        3 => spec.limit.push(format!("A{}<={}", spec.d.unwrap(), q).parse().unwrap()),
        4 => spec.arc = Some(rng.usize(2..6)),
        _ => {}
    }
    match rng.u8(..6) {
        0 => spec.projective = true,
        1 => spec.max_multiplicity = Some(rng.usize(2..4)),
        2 => spec.dual_distance = Some(4),
        _ => {}
    }
    spec.equivalence = if rng.u8(..3) == 0 { Equivalence::Monomial } else { Equivalence::Semilinear };
    spec
}

/// As it is forced, and for puncturing also with the divisible codes by the residual route.
fn assert_route_agrees(problem: &Problem, route: Route, expected: &Classes, rng: &mut Rng) -> usize {
    let Ok(search) =
        lincode_routes::choose(problem, RouteOverride { route: Some(route), side: None }, Options::default())
    else {
        return 0;
    };
    let mut strategy = search.strategy().clone();
    for subsearch in &mut strategy.subsearches {
        if let Route::Puncturing { by_residuals, .. } = &mut subsearch.route
            && rng.bool()
        {
            *by_residuals ^= true;
        }
    }
    // The lemmas are about the codes that the other variant lengthens.
    if strategy != *search.strategy() {
        strategy = Strategy::partial(problem, strategy.subsearches, strategy.refuted).completed(problem);
    }
    // Labelling a long code with a large group takes very long without hashes.
    let bits = if problem.lengths().max < 14 && rng.bool() { 2 } else { 64 };
    let found =
        classes_by(problem, &|options| lincode_routes::search(problem, &strategy, options).ok(), bits, rng);
    assert!(found.as_ref() == Some(expected), "{problem} by {strategy:?} with {bits} bits");
    expected.len()
}

#[test]
fn each_reduction_keeps_the_classes_of_random_problems() {
    let mut compared = [0; 3];
    for seed in seeds(60) {
        let rng = &mut Rng::with_seed(seed);
        let spec = random_spec(rng, 0);
        let problem = spec.build().unwrap();
        eprintln!("seed {seed}: {problem}");
        let expected = classes(&problem, RouteOverride::PLAIN, 64, rng).unwrap();
        compared[0] += assert_route_agrees(&problem, Route::RESIDUAL, &expected, rng);
        compared[1] += assert_route_agrees(&problem, Route::PUNCTURING, &expected, rng);
        let filled = lincode_bounds::filled_length(
            problem.field(),
            problem.dimensions().max,
            problem.max_multiplicity(),
        );
        if filled.is_some_and(|length| length <= problem.lengths().min + 16) {
            compared[2] += assert_route_agrees(&problem, Route::COMPLEMENT, &expected, rng);
        }
    }
    assert!(compared.iter().all(|&classes| classes > 0), "{compared:?}");
}

/// A field, and the greatest length and dimension of the projective codes that are quick.
const PROJECTIVE: [(usize, usize, usize); 6] =
    [(2, 11, 5), (2, 12, 7), (3, 8, 4), (4, 7, 4), (7, 7, 3), (9, 6, 3)];

#[test]
fn undoing_construction_y1_keeps_the_classes_on_either_side() {
    let mut compared = 0;
    for seed in seeds(50) {
        let rng = &mut Rng::with_seed(seed);
        let (q, n, top) = rng.choice(PROJECTIVE).unwrap();
        let (k, own, dual) = (top - rng.usize(..2), rng.usize(1..4), rng.usize(3..6));
        let shortest = n - rng.usize(..3);
        let job = match rng.bool() {
            true => format!("k = {k}; d = {own}; dual-distance = {dual}"),
            false => format!("k = {}; d = {dual}; dual-distance = {}", n - k, own.min(dual)),
        };
        let problem = problem(&format!("q = {q}; n = '{shortest}..{n}'; {job}"));
        eprintln!("seed {seed}: {problem}");
        let expected = classes(&problem, RouteOverride::PLAIN, 64, rng).unwrap();
        compared += assert_route_agrees(&problem, Route::Y1, &expected, rng);
    }
    assert!(compared > 100, "{compared}");
}

/// There is one [24,14,6] code, as the other routes find too.
#[test]
fn construction_y1_is_chosen_and_named_for_a_code_of_high_rate() {
    let (problem, rng) = (problem("q = 2; n = 24; k = 14; d = 6"), &mut Rng::with_seed(1));
    let strategy = lincode_routes::choose(&problem, RouteOverride::default(), Options::default())
        .unwrap()
        .strategy()
        .clone();
    assert_eq!(
        (strategy.subsearches[0].route, strategy.subsearches[0].side),
        (Route::Lightest { most: 8 }, Side::Dual)
    );
    let named = lincode_routes::premises::reductions(&problem, &strategy).unwrap();
    assert!(named[0].to_string().contains("dual has a word of weight at most 8"), "{}", named[0]);
    let found =
        classes_by(&problem, &|options| lincode_routes::search(&problem, &strategy, options).ok(), 64, rng);
    assert_eq!(found.map(|classes| classes.len()), Some(1));
}

#[test]
fn reductions_keep_optimal_codes_and_their_neighbours() {
    let jobs = [
        ("q = 2; n = '22..24'; k = 5; d = 11", Route::PUNCTURING),
        ("q = 2; n = '15..16'; k = 6; d = 6", Route::PUNCTURING),
        ("q = 3; n = '14..17'; k = 3; weights = [8, 9, 11, 12, 14, 15]", Route::PUNCTURING),
        ("q = 3; n = 14; k = 3; weights = [7, 9, 10, 12, 13]", Route::PUNCTURING),
        ("q = 2; n = '24..25'; k = 5; d = 12", Route::RESIDUAL),
        ("q = 2; n = 56; k = 5; d = 28", Route::RESIDUAL),
        ("q = 4; n = 12; k = 3; d = 8", Route::RESIDUAL),
        ("q = 2; n = '17..18'; k = 8; d = 6", Route::Y1),
        ("q = 3; n = 12; k = 6; d = 5", Route::Y1),
        ("q = 5; n = '5..6'; k = 3; arc = 2; complete = true", Route::Y1),
        ("q = 2; n = 12; k = 5; divisible = 2; projective = true", Route::Y1),
        ("q = 2; n = '24..31'; k = 5; d = 11; projective = true", Route::COMPLEMENT),
        ("q = 2; n = '55..56'; k = 5; d = 28", Route::COMPLEMENT),
        ("q = 4; n = '15..21'; k = 3; projective = true", Route::COMPLEMENT),
        ("q = 3; n = '20..26'; k = 3; max-multiplicity = 2", Route::COMPLEMENT),
    ];
    for (job, route) in jobs {
        let (problem, rng) = (problem(job), &mut Rng::with_seed(1));
        let expected = classes(&problem, RouteOverride::PLAIN, 64, rng).unwrap();
        assert!(assert_route_agrees(&problem, route, &expected, rng) > 0, "{problem}");
    }
}

/// The Griesmer codes are 4-divisible by Ward's theorem. The search that is not told so finds no other.
#[test]
fn a_forced_divisor_loses_no_class() {
    let (problem, rng) = (problem("q = 2; n = 40; k = 5; d = 20"), &mut Rng::with_seed(1));
    let strategies = [1, 4].map(|divisor| {
        Strategy::new(&problem, vec![Subsearch::whole(&problem, Route::Residual { divisor }, Side::Code)])
    });
    let named = lincode_routes::premises::reductions(&problem, &strategies[1]).unwrap();
    assert!(named[0].to_string().contains("4 divides every weight (Ward"), "{}", named[0]);
    let [untold, told] = strategies.map(|own| {
        classes_by(&problem, &|options| lincode_routes::search(&problem, &own, options).ok(), 64, rng)
    });
    assert!(untold.as_ref().is_some_and(|classes| !classes.is_empty()) && told == untold);
}

/// The canonical forms of all that `code` gives by the relation, straight from its definition.
fn relatives(code: &Code, relation: Relation, equivalence: Equivalence) -> HashSet<Code> {
    let mut derived = Vec::new();
    if relation == Relation::Residual {
        weights::for_each_word(code, |word| derived.extend(code.residual(word)));
    } else {
        for set in 0..1usize << code.n() {
            let columns = Vec::from_iter((0..code.n()).filter(|j| set >> j & 1 == 1));
            derived.extend(if relation == Relation::Containing {
                code.shortened(&columns)
            } else {
                code.punctured(&columns)
            });
        }
    }
    let different =
        HashSet::<_>::from_iter(derived.iter().filter(|code| code.k() > 0).map(Systematic::from_code));
    let mut labeller = Labeller::default();
    different.into_iter().map(|code| labeller.canonical(&code.to_code(), equivalence).unwrap().code).collect()
}

#[test]
fn extending_given_codes_is_filtering_a_whole_classification() {
    let mut compared = [0; 3];
    for (seed, (mode, relation)) in seeds(60).zip(Relation::ALL.into_iter().enumerate().cycle()) {
        let rng = &mut Rng::with_seed(seed);
        let mut spec = random_spec(rng, 2);
        let whole = spec.build().unwrap();
        let all = classes(&whole, RouteOverride::PLAIN, 64, rng).unwrap();
        let code = |rows: &Vec<Vec<u8>>| Code::new(whole.field(), rows[0].len(), rows).unwrap();
        let families =
            Vec::from_iter(all.iter().map(|rows| relatives(&code(rows), relation, whole.equivalence())));
        // Some of what the classes give, of any lengths and dimensions.
        let mut draw = |_| {
            let mut family = Vec::from_iter(rng.choice(&families)?);
            family.sort_by_key(|code| (code.k(), code.entries()));
            rng.choice(family).cloned()
        };
        let given = Vec::from_iter((0..1 + seed % 4).filter_map(&mut draw));
        if given.is_empty() {
            continue;
        }
        spec.give(relation, &given).unwrap();
        let problem = spec.build().unwrap();
        eprintln!("seed {seed}: {problem}: {given:?}");
        let kept =
            all.iter().zip(&families).filter(|(_, family)| given.iter().any(|code| family.contains(code)));
        let expected = BTreeSet::from_iter(kept.map(|(rows, _)| rows.clone()));
        let bits = rng.choice([2, 64]).unwrap();
        assert!(
            classes(&problem, RouteOverride::default(), bits, rng).as_ref() == Some(&expected),
            "{problem}, {bits} bits"
        );
        compared[mode] += expected.len();
    }
    assert!(compared.iter().all(|&classes| classes > 0), "{compared:?}");
}
