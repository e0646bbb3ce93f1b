//! The methods for parity-check matrices against dense elimination, the list of words, and each other.

use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;
use lincode_core::{Code, Field, Patience, SparseMatrix, Watch, weights};

use super::growth::Growth;
use super::symmetry::{Orbits, exchange};
use super::target::Stabilisers;
use super::walk::{Flow, Level, Walk};
use crate::collector::{Goal, WordCollector, weight};
use crate::elimination::Elimination;
use crate::logicals::Logicals;
use crate::search::Search;
use crate::{checks, css, lightest_words, minimum_distance};

const ORDERS: [usize; 10] = [2, 2, 2, 2, 3, 3, 4, 5, 9, 256];

fn span(matrix: &SparseMatrix) -> Code {
    Code::new(matrix.field(), matrix.n(), matrix.to_dense().chunks_exact(matrix.n())).unwrap()
}

fn holds(code: &Code, word: &[u8]) -> bool {
    Code::new(code.field(), code.n(), code.rows().chain([word])).unwrap().k() == code.k()
}

/// A matrix of `z` by `z` circulants, with about `degree` entries in each column. A few columns have fewer.
fn random_checks(field: Field, [height, n, z]: [usize; 3], degree: usize, rng: &mut Rng) -> SparseMatrix {
    let mut rows = vec![vec![0; n * z]; height * z];
    for j in (0..n).flat_map(|j| std::iter::repeat_n(j, degree)) {
        let (i, shift, a) = (rng.usize(..height), rng.usize(..z), rng.u8(field.units()));
        (0..z).for_each(|t| rows[i * z + t][j * z + (t + shift) % z] = a);
    }
    SparseMatrix::from_dense(field, n * z, rows).unwrap()
}

type Terms<'a> = &'a [(usize, usize, u8)];

/// HX = (A | B) and HZ = (B^T | -A^T), where A and B are sums of terms a x^i y^j modulo x^l - 1 and y^m - 1.
fn bicycle(field: Field, l: usize, m: usize, a: Terms, b: Terms) -> [SparseMatrix; 2] {
    let mut rows = [(); 2].map(|()| vec![vec![0; 2 * l * m]; l * m]);
    for (at, (half, terms)) in (0..l * m).flat_map(|at| [(at, (0, a)), (at, (1, b))]) {
        for &(i, j, entry) in terms {
            let other = (at / m + i) % l * m + (at + j) % m;
            rows[0][at][half * l * m + other] = entry;
            rows[1][other][(1 - half) * l * m + at] = if half == 0 { field.neg(entry) } else { entry };
        }
    }
    rows.map(|rows| SparseMatrix::from_dense(field, 2 * l * m, rows).unwrap())
}

#[test]
fn elimination_gives_the_kernel() {
    let mut rng = Rng::with_seed(1);
    for q in ORDERS.repeat(12) {
        let (field, most) = (Field::new(q).unwrap(), if q == 2 { 700 } else { 130 });
        let n = rng.usize(1..most).min(rng.usize(1..2 * most));
        let (size, degree) = ([rng.usize(1..n + 5), n, 1], [1, 2, 3, 4, 40][rng.usize(..5)]);
        let matrix = Arc::new(random_checks(field, size, degree, &mut rng));
        let expected = span(&matrix).dual().echelon();
        assert_eq!(checks::dimension(&matrix), Ok(expected.k()));
        assert_eq!(checks::code(&matrix).unwrap().echelon(), expected);
    }
}

/// Most columns repeat one, and each row comes twice. So most batches of columns hold no pivot, and the rank is not full.
#[test]
fn elimination_finds_rare_pivots() {
    let mut rng = Rng::with_seed(5);
    for q in ORDERS.repeat(3) {
        let (field, n) = (Field::new(q).unwrap(), if q == 2 { 4000 } else { 500 });
        let few = random_checks(field, [12, 14, 1], 8, &mut rng).to_dense();
        let rows =
            few.chunks(14).flat_map(|row| [row; 2]).map(|row| Vec::from_iter((0..n).map(|j| row[j.min(13)])));
        let matrix = SparseMatrix::from_dense(field, n, rows).unwrap();
        assert_eq!(checks::dimension(&matrix), Ok(n - span(&matrix).k()));
    }
}

#[test]
fn growth_finds_the_lightest_words_of_the_information_sets() {
    let mut rng = Rng::with_seed(2);
    for q in ORDERS.repeat(40) {
        let (field, z) = (Field::new(q).unwrap(), rng.usize(1..=5));
        let height = rng.usize(1..=if q == 2 { 24 } else { 10 } / z);
        let size = [height, height + rng.usize(1..=if q < 9 { 10 } else { 5 } / z), z];
        let matrix = Arc::new(random_checks(field, size, rng.usize(2..=4), &mut rng));
        let code = span(&matrix).dual();
        let lightest = lightest_words(&code).unwrap();
        let d = weight(&lightest[0]);

        // Three walks share the tasks of one weight.
        let (collector, columns) = (WordCollector::new(&code, Goal::AllLightest, d, 1), matrix.transposed());
        let (task_size, report) = (rng.usize(1..=d), &|_| Flow::Continue(()));
        let level =
            Level { rows: &matrix, columns: &columns, weight: d, task_size, collector: &collector, report };
        for first in 0..3 {
            let orbits = Orbits::new(vec![&matrix]).lists();
            assert!(Walk::new(&level, &mut (first..).step_by(3)).run(&orbits).is_continue());
        }
        let found = collector
            .into_collected()
            .words
            .into_values()
            .flatten()
            .collect::<std::collections::BTreeSet<_>>();
        assert_eq!(Vec::from_iter(found), lightest, "{matrix:?}");

        let (collector, mut growth) =
            (WordCollector::new(&code, Goal::Lightest, usize::MAX, 1), Growth::new(&matrix, None));
        growth.seek_symmetries(f64::INFINITY).unwrap();
        while !collector.is_complete() {
            growth.advance(&collector, f64::INFINITY).unwrap();
        }
        assert_eq!(collector.bounds(), d..=d, "{matrix:?}");

        // Without a generator matrix, as for a long code. A graph takes its own way here.
        let mut target = checks::target(&matrix).unwrap();
        target.code = None;
        let mut search = Search::of_target(&target, Goal::Lightest, usize::MAX).unwrap();
        search.run(true).unwrap();
        assert!(lightest.contains(&search.collector.lightest_word().unwrap()), "{matrix:?}");
        assert_eq!(checks::minimum_distance(&matrix), Ok(Some(d)));
        assert!(lightest.contains(&checks::lightest_word(&matrix).unwrap().unwrap()));
    }
}

#[test]
fn checks_change_no_answer_where_the_methods_take_turns() {
    let mut rng = Rng::with_seed(3);
    for (q, size) in [(2, [4, 10, 11]), (2, [40, 110, 1]), (3, [3, 7, 7]), (4, [14, 40, 1]), (16, [4, 8, 2])]
    {
        let matrix = Arc::new(random_checks(Field::new(q).unwrap(), size, 4, &mut rng));
        let plain = span(&matrix).dual();
        let known = plain.clone().with_checks(matrix);
        assert_eq!(minimum_distance(&known), minimum_distance(&plain));
        assert_eq!(lightest_words(&known), lightest_words(&plain));
    }
}

/// Bicycle codes, some of them cyclic or graphs; and random checks with random words of their code.
fn random_css(field: Field, rng: &mut Rng) -> [SparseMatrix; 2] {
    let half = 3000usize.ilog(field.q()) as usize;
    if rng.bool() {
        let (m, count) = (rng.usize(1..=half.min(3)), rng.usize(2..=4));
        let l = rng.usize(1..=half / m).max(rng.usize(1..=half / m));
        let mut terms =
            || Vec::from_iter((0..count).map(|_| (rng.usize(..l), rng.usize(..m), rng.u8(field.units()))));
        return bicycle(field, l, m, &terms(), &terms());
    }
    let n = rng.usize(2..=2 * half);
    let hx = random_checks(field, [n.div_ceil(2), n, 1], rng.usize(2..=4), rng);
    let (code, count) = (span(&hx).dual(), rng.usize(n / 4..=n / 2));
    let word = |_| {
        let mut word = vec![0; n];
        code.rows().for_each(|row| field.add_multiple(&mut word, rng.u8(field.elements()), row));
        word
    };
    [hx.clone(), SparseMatrix::from_dense(field, n, (0..count).map(word)).unwrap()]
}

#[test]
fn css_distances_are_those_of_the_list_of_words() {
    let (mut rng, mut compared) = (Rng::with_seed(4), 0);
    for q in [2, 2, 2, 3, 4, 5].repeat(100) {
        let matrices = random_css(Field::new(q).unwrap(), &mut rng);
        let (found, spans) =
            (css::parameters(&matrices[0], &matrices[1]).unwrap(), matrices.each_ref().map(span));
        assert_eq!((found.k, found.unfinished), (found.n - spans[0].k() - spans[1].k(), None));
        assert_eq!(found.distances.is_some(), found.k > 0);
        for (side, distance) in found.distances.iter().flatten().enumerate() {
            let (code, mut d) = (spans[1 - side].dual(), usize::MAX);
            if code.field().size(code.k()) > Some(20_000) {
                continue;
            }
            weights::for_each_word(&code, |word| {
                if weight(word) < d && !holds(&spans[side], word) {
                    d = weight(word);
                }
            });
            assert_eq!((&distance.bounds, weight(&distance.word)), (&(d..=d), d), "{matrices:?}");
            assert!(holds(&code, &distance.word) && !holds(&spans[side], &distance.word));

            let (checks, rows) = (&matrices[1 - side], &matrices[side]);
            let test = Arc::new(Logicals::new(rows, &Elimination::new(checks).unwrap()).unwrap());
            let collector =
                WordCollector::new(&code, Goal::Lightest, usize::MAX, 1).with_logicals(Some(test));
            let mut growth = Growth::new(checks, Some(rows));
            growth.seek_symmetries(f64::INFINITY).unwrap();
            while !collector.is_complete() {
                growth.advance(&collector, f64::INFINITY).unwrap();
            }
            assert_eq!(collector.bounds(), d..=d, "{matrices:?}");
            compared += 1;
        }
    }
    assert!(compared > 400, "{compared}");
}

#[test]
fn a_cyclic_shift_is_used_only_if_it_keeps_the_stabilisers() {
    let matrix = |row: [u8; 4]| SparseMatrix::from_dense(Field::new(2).unwrap(), 4, [row]).unwrap();
    let checks = matrix([1; 4]);
    for (row, is_kept) in [([1; 4], true), ([1, 1, 0, 0], false)] {
        let rows = &matrix(row);
        let test = Arc::new(Logicals::new(rows, &Elimination::new(&checks).unwrap()).unwrap());
        assert_eq!(Stabilisers { rows, test }.allow_shift(&(0..4)), is_kept);
    }
}

/// The bivariate bicycle codes are those of Bravyi, Cross, Gambetta, Maslov, Rall and Yoder, arXiv:2308.07915.
#[test]
fn well_known_quantum_codes_have_their_parameters() {
    let [binary, ternary] = [2, 3].map(|q| Field::new(q).unwrap());
    let (a, b) = (&[(3, 0, 1), (0, 1, 1), (0, 2, 1)], &[(0, 3, 1), (1, 0, 1), (2, 0, 1)]);
    let toric = |field: Field, l, m| {
        bicycle(field, l, m, &[(0, 0, 1), (1, 0, field.neg(1))], &[(0, 0, 1), (0, 1, field.neg(1))])
    };
    let codes = [
        (bicycle(binary, 6, 6, a, b), (72, 12, 6)),
        (
            bicycle(binary, 15, 3, &[(9, 0, 1), (0, 1, 1), (0, 2, 1)], &[(0, 0, 1), (2, 0, 1), (7, 0, 1)]),
            (90, 8, 10),
        ),
        (bicycle(binary, 9, 6, a, b), (108, 8, 10)),
        (bicycle(binary, 12, 6, a, b), (144, 12, 12)),
        (toric(binary, 12, 12), (288, 2, 12)),
        (toric(binary, 23, 31), (1426, 2, 23)),
        (toric(ternary, 7, 8), (112, 2, 7)),
    ];
    for ([hx, hz], (n, k, d)) in codes {
        let found = css::parameters(&hx, &hz).unwrap();
        assert_eq!(
            (found.n, found.k, found.distances.unwrap().map(|side| side.bounds)),
            (n, k, [d..=d, d..=d])
        );
        let mut orbits = Orbits::new(vec![&hx, &hz]);
        orbits.advance(f64::INFINITY).unwrap();
        assert!(orbits.count() <= 2, "{n}");
        assert!(hx.field() == ternary || exchange(&hx, &hz, f64::INFINITY).flatten().is_some(), "{n}");
    }
}

#[test]
fn a_quantum_code_that_is_out_of_reach_has_bounds_and_words() {
    let (a, b) = (&[(3, 0, 1), (0, 10, 1), (0, 17, 1)], &[(0, 5, 1), (3, 0, 1), (19, 0, 1)]);
    let [hx, hz] = bicycle(Field::new(2).unwrap(), 21, 18, a, b);
    let hasty = Watch::new(Patience { reach: Duration::ZERO, attempt: Duration::ZERO, ..Patience::USUAL });
    let found = hasty.run(|| css::parameters(&hx, &hz)).unwrap();
    assert!(found.k == 16 && found.unfinished.is_some() && hasty.bounds() == found.distance());
    for (distance, (checks, stabilisers)) in found.distances.unwrap().iter().zip([(&hz, &hx), (&hx, &hz)]) {
        assert!((3..weight(&distance.word)).contains(distance.bounds.start()));
        assert_eq!(weight(&distance.word), *distance.bounds.end());
        assert!(holds(&span(checks).dual(), &distance.word) && !holds(&span(stabilisers), &distance.word));
    }
}
