//! The routes and sides against each other, by canonical forms, on random problems.

use std::collections::BTreeSet;

use fastrand::Rng;
use lincode_canon::Labeller;
use lincode_core::{Equivalence, Problem, ProblemSpec, Range};
use lincode_routes::Options;
use lincode_search::{Measurer, Search};
use lincode_tree::{Route, RouteOverride, Side};

use super::fast;
use super::problems::seeds;

/// A field, with the greatest lengths that are quick for every dimension, and for dimensions up to 3 or from n - 3.
const FIELDS: [(usize, usize, usize); 10] = [
    (2, 10, 13),
    (2, 10, 12),
    (3, 8, 9),
    (4, 7, 8),
    (5, 6, 7),
    (7, 6, 7),
    (8, 6, 7),
    (9, 5, 6),
    (11, 5, 6),
    (16, 5, 6),
];

fn random_problem(rng: &mut Rng) -> Problem {
    let (q, dense, thin) = rng.choice(FIELDS).unwrap();
    let longest = if rng.bool() { dense } else { thin };
    let mut spec =
        ProblemSpec::new(q, Range { min: rng.choice([1, longest - 2, longest]).unwrap(), max: longest });
    spec.k = Some(match rng.u8(..3) {
        _ if longest == dense => Range { min: rng.usize(1..4), max: rng.usize(3..=longest) },
        0 => Range { min: longest - 3, max: longest - rng.usize(..4) },
        _ => Range { min: rng.usize(1..4), max: 3 },
    });
    let mut sometimes =
        |odds: u8, values: std::ops::Range<usize>| (rng.u8(..odds) == 0).then(|| rng.usize(values));
    (spec.d, spec.dual_distance) = (sometimes(2, 2..5), sometimes(2, 3..6));
    (spec.arc, spec.max_multiplicity, spec.divisible) =
        (sometimes(4, 1..5), sometimes(5, 1..4), sometimes(8, 2..4));
    spec.complete =
        spec.arc.or(spec.dual_distance).is_some() && q.pow(spec.k.unwrap().max as u32) < 1500 && rng.bool();
    spec.equivalence = if rng.u8(..3) == 0 { Equivalence::Monomial } else { Equivalence::Semilinear };
    spec.build().unwrap()
}

/// The rows of canonical forms.
pub type Classes = BTreeSet<Vec<Vec<u8>>>;

/// The classes, from hashes of so many bits; none if the wish cannot be granted.
pub fn classes(problem: &Problem, forced: RouteOverride, bits: u32, rng: &mut Rng) -> Option<Classes> {
    classes_by(problem, &|options| lincode_routes::choose(problem, forced, options).ok(), bits, rng)
}

pub fn classes_by(
    problem: &Problem,
    search: &dyn Fn(Options) -> Option<Search>,
    bits: u32,
    rng: &mut Rng,
) -> Option<Classes> {
    let (certify, depth, parts) = (rng.bool(), rng.usize(..4), rng.u32(1..4));
    let context = format!("{problem} with {bits} bits, and {parts} parts at depth {depth}");
    let classify = || fast::classify_by(search(Options { certify, solver: None })?, false, depth, parts);
    #[cfg(debug_assertions)]
    let classify = || lincode_core::steering::with_bits(bits, classify);
    let ((codes, certificate), mut labeller, mut forms) = (classify()?, Labeller::default(), BTreeSet::new());
    assert_eq!(certificate.unbalanced().next(), None, "{context}");
    for code in codes {
        let measurer = &mut Measurer::new(&mut labeller, problem.equivalence());
        assert!(problem.admits_by(&code, measurer).unwrap(), "{context}: {code:?} is not asked for");
        // The instances of a symmetry are not counted in a large group.
        assert!(
            !certify
                || problem.given().is_some()
                || problem.symmetry().is_some()
                || certificate.cells.contains_key(&(code.n(), code.k())),
            "{context}: no certificate"
        );
        let form = labeller.canonical(&code, problem.equivalence()).unwrap().code;
        assert!(forms.insert(form.rows().map(<[u8]>::to_vec).collect()), "{context}: {code:?} is doubled");
    }
    Some(forms)
}

fn assert_routes_agree(problem: &Problem, fewest_bits: u32, rng: &mut Rng) -> [usize; 4] {
    let expected = classes(problem, RouteOverride::PLAIN, 64, rng).unwrap();
    let wishes = [
        RouteOverride::default(),
        RouteOverride { route: Some(Route::Points), side: Some(Side::Code) },
        RouteOverride { route: Some(Route::Points), side: Some(Side::Dual) },
        RouteOverride { route: Some(Route::Lengthening), side: Some(Side::Dual) },
    ];
    wishes.map(|forced| {
        // Points are slow in a space far larger than the other side's.
        let (n, dimensions) = (problem.lengths().max, problem.dimensions());
        let dimension =
            if forced.side == Some(Side::Dual) { n - dimensions.min } else { dimensions.max.min(n - 1) };
        if forced.route == Some(Route::Points) && problem.field().size(dimension) > Some(20_000) {
            return 0;
        }
        let bits =
            if forced == RouteOverride::default() || rng.bool() { 64 } else { fewest_bits + rng.u32(..3) };
        let found = classes(problem, forced, bits, rng);
        assert!(
            found.as_ref().is_none_or(|found| *found == expected),
            "{problem} by {forced:?} with {bits} bits"
        );
        found.map_or(0, |found| found.len())
    })
}

#[test]
fn random_problems_have_the_same_classes_by_every_route() {
    let mut compared = [0; 4];
    for seed in seeds(80) {
        let rng = &mut Rng::with_seed(seed);
        let problem = random_problem(rng);
        eprintln!("seed {seed}: {problem}");
        let found = assert_routes_agree(&problem, 2, rng);
        compared = std::array::from_fn(|way| compared[way] + found[way]);
    }
    assert!(compared.iter().all(|&classes| classes > 0), "{compared:?}");
}

#[test]
fn each_point_invariant_agrees_with_lengthening_even_without_hashes() {
    let jobs = [
        "q = 2, n = '..7'",
        "q = 3, n = '..6'",
        "q = 4, n = '..5'",
        "q = 13, n = '..6', k = 2",
        "q = 8, n = '..6', k = 3",
        "q = 9, n = '..7', k = 3, arc = 2",
        "q = 7, n = '..6', k = 4",
        "q = 8, n = '..7', k = 5, projective = true",
    ];
    for (job, seed) in jobs.iter().flat_map(|job| [(job, 1), (job, 2)]) {
        let problem = ProblemSpec::from_toml(&job.replace(", ", "\n")).unwrap().build().unwrap();
        let rng = &mut Rng::with_seed(seed);
        let points = RouteOverride { route: Some(Route::Points), side: Some(Side::Code) };
        let expected = classes(&problem, RouteOverride::PLAIN, 64, rng);
        for bits in [0, 1, 64] {
            assert!(classes(&problem, points, bits, rng) == expected, "{problem} with {bits} bits");
        }
    }
}

/// Up to length 6 these weights are just a distance of 2. But no point can be added if that gives a word of weight 7.
#[test]
fn a_list_of_weights_limits_the_completion_of_the_longest_codes() {
    let job = "q = 3\nn = '..6'\nk = '3..4'\nweights = [2, 3, 4, 5, 6]\nprojective = true\ncomplete = true";
    let (problem, rng) = (ProblemSpec::from_toml(job).unwrap().build().unwrap(), &mut Rng::with_seed(1));
    let expected = classes(&problem, RouteOverride::PLAIN, 64, rng);
    assert_eq!(expected.as_ref().map(BTreeSet::len), Some(2));
    for route in [Route::Points, Route::Y1] {
        let forced = RouteOverride { route: Some(route), side: Some(Side::Code) };
        assert!(classes(&problem, forced, 64, rng) == expected, "{route:?}");
    }
}
