//! Classification by brute force: list every subspace or multiset, and follow generators of the group.

use std::collections::HashMap;

use fastrand::Rng;
use lincode_canon::Labeller;
use lincode_core::{Code, Equivalence, Field, ProblemSpec};
use num_bigint::BigUint;

use super::census::{Census, Class, Key, columns, vectors};
use super::problems::{narrowed, seeds};

/// A census, and the order of each class's group.
struct Orbits {
    census: Census,
    groups: Vec<BigUint>,
}

fn factorial(n: usize) -> BigUint {
    (1..=n).map(BigUint::from).product()
}

/// Maps of vectors that generate the monomial group: a swap, a rotation, a scaling and, for the
/// semilinear group, the Frobenius automorphism. With a `shear` they generate the general linear group.
fn images(field: Field, equivalence: Equivalence, shear: bool, vector: &[u8]) -> [Vec<u8>; 5] {
    let (mut images, last) = ([(); 5].map(|()| vector.to_vec()), vector.len() - 1);
    images[0].swap(0, last);
    images[1].rotate_left(1);
    images[2][0] = field.mul(vector[0], field.primitive());
    if equivalence == Equivalence::Semilinear {
        images[3].iter_mut().for_each(|a| *a = (1..field.p()).fold(*a, |power, _| field.mul(power, *a)));
    }
    if shear && last > 0 {
        images[4][0] = field.add(vector[0], vector[last]);
    }
    images
}

impl Orbits {
    fn new(spec: ProblemSpec, key: impl Fn(&Code) -> Key + 'static) -> Self {
        let census = Census { spec, classes: Vec::new(), index: HashMap::new(), key: Box::new(key) };
        Orbits { census, groups: Vec::new() }
    }

    /// Records the orbit of `code`, unless it is known. `group` is the order of the group that acts.
    fn add(&mut self, code: Code, group: BigUint, neighbours: impl Fn(&[u8]) -> Vec<Vec<u8>>) {
        let Census { spec, classes, index, key } = &mut self.census;
        let ((n, k, start), before) = (key(&code), index.len());
        let mut stack = vec![start];
        while let Some(object) = stack.pop() {
            if !index.contains_key(&(n, k, object.clone())) {
                stack.extend(neighbours(&object));
                index.insert((n, k, object), classes.len());
            }
        }
        if index.len() > before {
            self.groups
                .push(group * spec.equivalence.field_automorphisms(code.field()) / (index.len() - before));
            classes.push(Class::new(code));
        }
    }

    /// Orbits of the monomial group on subspaces, each known by its echelon form. Every orbit holds a
    /// code (I | R), so those are the starting points.
    fn of_subspaces(spec: ProblemSpec) -> Self {
        let (field, equivalence, longest) = (Field::new(spec.q).unwrap(), spec.equivalence, spec.n.max);
        let form = |code: &Code| code.echelon().rows().flatten().copied().collect::<Vec<u8>>();
        let mut orbits = Orbits::new(spec, move |code| (code.n(), code.k(), form(code)));
        for (n, k) in (1..=longest).flat_map(|n| (1..=n).map(move |k| (n, k))) {
            let neighbours = |entries: &[u8]| {
                let rows: Vec<_> =
                    entries.chunks(n).map(|row| images(field, equivalence, false, row)).collect();
                (0..4).map(|g| form(&Code::new(field, n, rows.iter().map(|row| &row[g])).unwrap())).collect()
            };
            let group = factorial(n) * BigUint::from(field.q() - 1).pow(n as u32);
            for right in vectors(field.q(), k * (n - k)) {
                let entry = |i, j| if j < k { u8::from(i == j) } else { right[(j - k) * k + i] };
                if right.chunks(k).all(|column| column.iter().any(|&a| a != 0)) {
                    let rows = (0..k).map(|i| (0..n).map(|j| entry(i, j)).collect::<Vec<_>>());
                    orbits.add(Code::new(field, n, rows).unwrap(), group.clone(), neighbours);
                }
            }
        }
        orbits
    }

    /// Orbits of the general linear group on multisets, each known by the sorted numbers of its points.
    fn of_multisets(spec: ProblemSpec) -> Self {
        let (field, equivalence) = (Field::new(spec.q).unwrap(), spec.equivalence);
        let (q, longest, dimensions) = (field.q(), spec.n.max, spec.k.unwrap().max);
        let normal = move |mut vector: Vec<u8>| (field.normalise(&mut vector), vector);
        let points = move |k| vectors(q, k).filter(move |vector| normal(vector.clone()).0 == 1);
        let spaces: Vec<Vec<Vec<u8>>> = (0..=dimensions).map(|k| points(k).collect()).collect();
        let number = move |space: &[Vec<u8>], vector| {
            let point = normal(vector).1;
            space.iter().position(|other| *other == point).unwrap() as u8
        };
        let sorted = |mut multiset: Vec<u8>| {
            multiset.sort_unstable();
            multiset
        };
        let known = spaces.clone();
        let mut orbits = Orbits::new(spec, move |code| {
            let numbers = columns(code).into_iter().map(|column| number(&known[code.k()], column));
            (code.n(), code.k(), sorted(numbers.collect()))
        });
        for (k, space) in spaces.iter().enumerate().skip(1) {
            let moves: Vec<[u8; 5]> =
                space.iter().map(|p| images(field, equivalence, true, p).map(|v| number(space, v))).collect();
            let neighbours = |multiset: &[u8]| {
                (0..5).map(|g| sorted(multiset.iter().map(|&p| moves[usize::from(p)][g]).collect())).collect()
            };
            let linear: BigUint = (0..k as u32).map(|i| BigUint::from(q.pow(k as u32) - q.pow(i))).product();
            // Every orbit of spanning multisets holds one with the unit vectors.
            let units: Vec<u8> =
                (0..k).map(|i| number(space, (0..k).map(|j| u8::from(i == j)).collect())).collect();
            let mut stack = vec![Vec::new()];
            while let Some(others) = stack.pop() {
                let multiset = sorted([&units[..], &others].concat());
                let swaps: BigUint = multiset.chunk_by(u8::eq).map(|run| factorial(run.len())).product();
                let rows =
                    (0..k).map(|i| multiset.iter().map(|&p| space[usize::from(p)][i]).collect::<Vec<_>>());
                orbits.add(Code::new(field, multiset.len(), rows).unwrap(), swaps * &linear, neighbours);
                if multiset.len() < longest {
                    let next = others.last().copied().unwrap_or(0)..space.len() as u8;
                    stack.extend(next.map(|point| [&others[..], &[point]].concat()));
                }
            }
        }
        orbits
    }
}

/// Checks the groups of all codes over GF(`q`) up to length `n` and dimension `k`, and random problems
/// among them.
fn check(q: usize, n: usize, k: usize) {
    let equivalences = [Equivalence::Semilinear, Equivalence::Monomial];
    for &equivalence in &equivalences[..Field::new(q).unwrap().degree().min(2)] {
        let mut spec = ProblemSpec::new(q, ..=n);
        (spec.k, spec.equivalence) = ((k < n).then(|| (..=k).into()), equivalence);
        let Orbits { census, groups } =
            if k < n { Orbits::of_multisets(spec) } else { Orbits::of_subspaces(spec) };
        let mut labeller = Labeller::default();
        for (Class { code, .. }, order) in census.classes.iter().zip(groups) {
            assert_eq!(labeller.group_order(code, equivalence).unwrap(), order, "{equivalence:?} {code:?}");
        }
        for seed in [0].into_iter().chain(seeds(25)) {
            let rng = &mut Rng::with_seed(seed);
            let spec = if seed == 0 { census.spec.clone() } else { narrowed(&census, rng) };
            census.assert_fast_method_answers(&spec, rng);
            #[cfg(feature = "nauty")]
            {
                let problem = spec.build().unwrap();
                let codes = lincode_reference::classify_within(&problem, u64::MAX).unwrap().unwrap();
                census.assert_answers(&spec, &codes, &format!("{problem} by the reference method"));
            }
        }
    }
}

#[test]
fn short_codes_of_every_dimension() {
    for (q, n) in [(2, 7), (3, 6), (4, 5), (5, 4), (7, 4), (8, 4), (9, 4)] {
        check(q, n, n);
    }
}

#[test]
fn long_codes_of_small_dimension() {
    for (q, n, k) in [(2, 14, 3), (2, 7, 4), (3, 20, 2), (3, 7, 3), (4, 12, 2), (4, 5, 3), (5, 10, 2)] {
        check(q, n, k);
    }
}

#[test]
fn codes_over_larger_fields() {
    for (q, n) in [(7, 7), (8, 6), (9, 6), (11, 5), (13, 5), (16, 4), (25, 4), (27, 4), (31, 4), (32, 4)] {
        check(q, n, 2);
    }
}

#[test]
#[ignore = "takes minutes"]
fn larger_censuses() {
    for (q, n, k) in
        [(2, 8, 8), (2, 20, 3), (2, 9, 4), (3, 10, 3), (4, 6, 6), (4, 7, 3), (5, 5, 5), (16, 6, 2)]
    {
        check(q, n, k);
    }
}
