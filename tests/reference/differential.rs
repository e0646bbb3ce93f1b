//! The fast method against the reference method, on random problems too large for brute force.

use std::cell::RefCell;
use std::collections::HashMap;

use fastrand::Rng;
use lincode_core::{Code, Equivalence, Field, Form, ProblemSpec};
use lincode_reference::{canonical_form, classify_within};

use super::census::{Census, Class, Key};
use super::problems::{narrowed, seeds};

/// A random field and conditions, with the length still to be chosen.
fn conditions(rng: &mut Rng) -> ProblemSpec {
    let q = rng.choice([2, 2, 2, 2, 2, 3, 3, 3, 4, 4, 5, 7, 8, 9, 16]).unwrap();
    let (mut spec, p) = (ProblemSpec::new(q, ..=1), Field::new(q).unwrap().p());
    let scale = if q <= 3 { 18 } else { 40 / q + 2 };
    match rng.u8(..7) {
        0 => spec.d = Some(rng.usize(1..5)),
        1 => spec.d = Some(rng.usize(3..=scale)),
        2 => spec.divisible = Some(p.pow(rng.u32(1..=scale.ilog(p).max(1)))),
        3 => spec.divisible = Some(rng.usize(2..=scale)),
        4 => {
            let (step, least) = (rng.choice([1, 2, p, p, q, p * p]).unwrap(), rng.usize(1..6));
            spec.weights = Some((0..rng.usize(1..5)).map(|_| step * (least + rng.usize(..5))).collect());
        }
        5 => spec.self_orthogonal = Form::invariant(q),
        _ => spec.dual_distance = Some(rng.usize(3..7)),
    }
    if rng.u8(..3) == 0 {
        spec.d = spec.d.or(Some(rng.usize(2..=4) * spec.divisible.unwrap_or(2)));
    }
    if rng.u8(..3) == 0 {
        spec.k = Some((..=rng.usize(3..7)).into());
    }
    if rng.u8(..3) == 0 {
        spec.equivalence = Equivalence::Monomial;
    }
    spec
}

/// The census of the greatest length that the reference method reaches with a fixed amount of work.
fn census(mut spec: ProblemSpec) -> Census {
    const WORK: u64 = 100_000_000;
    const LONGEST: usize = 140;
    let mut codes = Vec::new();
    while spec.n.max < LONGEST {
        let mut longer = spec.clone();
        longer.n.max += 1 + spec.n.max / 16;
        let Ok(Some(more)) = classify_within(&longer.build().unwrap(), WORK) else { break };
        (spec, codes) = (longer, more);
    }
    let (equivalence, known) = (spec.equivalence, RefCell::new(HashMap::<Code, Key>::new()));
    let key = move |code: &Code| {
        let form = || canonical_form(code, equivalence).unwrap().rows().flatten().copied().collect();
        known.borrow_mut().entry(code.clone()).or_insert_with(|| (code.n(), code.k(), form())).clone()
    };
    let index: HashMap<Key, usize> = codes.iter().map(&key).zip(0..).collect();
    assert_eq!(index.len(), codes.len(), "the reference method repeats a class of {spec:?}");
    Census { spec, classes: codes.into_iter().map(Class::new).collect(), index, key: Box::new(key) }
}

#[test]
fn random_problems_have_the_same_classes() {
    let mut classes = 0;
    for seed in seeds(6) {
        let rng = &mut Rng::with_seed(seed);
        let census = census(conditions(rng));
        eprintln!("seed {seed}: {} classes of {}", census.classes.len(), census.spec.build().unwrap());
        census.assert_fast_method_answers(&census.spec, rng);
        for _ in 0..12 {
            census.assert_fast_method_answers(&narrowed(&census, rng), rng);
        }
        classes += census.classes.len();
    }
    assert!(classes > 0);
}
