//! Both solvers against a listing of every split.

use lincode_core::{Field, ProblemSpec};

use super::base::BASE_ROWS;
use super::masks::{self, Masks, Parent};
use super::new_points::Cell;
use super::slabs::Slabs;
use super::windows::{Shape, Windows};
use lincode_search::meter::{Flow, Meter};
use lincode_search::visitor::Visitor;

struct Patient;

impl Visitor for Patient {
    fn family(&mut self, _: &lincode_tree::Family) -> std::ops::ControlFlow<()> {
        std::ops::ControlFlow::Continue(())
    }
}

/// Every split of the `cells`.
fn splits(q: usize, cells: &[Cell]) -> Vec<Vec<u16>> {
    let mut splits = vec![Vec::new()];
    for (cell, c) in cells.iter().flat_map(|cell| (0..q).map(move |c| (cell, c))) {
        let longer = |split: Vec<u16>| {
            let left = cell.size - split[split.len() - c..].iter().sum::<u16>();
            (if c + 1 == q { left } else { 0 }..=left).map(move |size| [&split[..], &[size]].concat())
        };
        splits = splits.into_iter().flat_map(longer).collect();
    }
    splits
}

/// The weights that the points of `split` add to the q words of the message `u`.
fn added(field: Field, cells: &[Cell], depth: u32, split: &[u16], u: usize) -> Vec<usize> {
    let q = field.q();
    let mut added = vec![split.iter().map(|&size| usize::from(size)).sum(); q];
    for (cell, sizes) in cells.iter().zip(split.chunks(q)) {
        let x = Vec::from_iter((0..depth).rev().map(|i| (cell.point as usize / q.pow(i) % q) as u8));
        let product = field.dot(&x, &Vec::from_iter((0..depth).map(|i| (u / q.pow(i) % q) as u8)));
        field
            .elements()
            .zip(sizes)
            .for_each(|(y, &size)| added[usize::from(field.add(product, y))] -= size as usize);
    }
    added
}

#[test]
fn slabs_find_just_the_splits_whose_weights_are_allowed() {
    let (mut rng, mut found) = (fastrand::Rng::with_seed(12), 0);
    for _ in 0..1500 {
        let (q, longest, deepest) =
            rng.choice([(2, 14, 4), (2, 11, 3), (3, 7, 2), (4, 5, 2), (5, 5, 1)]).unwrap();
        let (field, w, depth) = (Field::new(q).unwrap(), rng.usize(1..=longest), rng.u32(0..=deepest));
        let mut points = Vec::from_iter((0..w).map(|_| rng.u32(..q.pow(depth) as u32)));
        points.sort_unstable();
        let cells = points.chunk_by(|a, b| a == b).map(|run| Cell { point: run[0], size: run.len() as u16 });
        let (cells, length, divisor) =
            (Vec::from_iter(cells), 12, rng.choice([1, 1, field.p(), q, 2 * q]).unwrap());
        let (mut spec, gap) = (ProblemSpec::new(q, length + w), rng.usize(..60));
        spec.weights =
            Some((rng.usize(1..10)..=length + w).filter(|&v| v % divisor == 0 && v != gap).collect());
        let Ok(problem) = spec.build() else { continue };
        let windows = Windows::new(&problem, length, &Shape { n: length + w, k: 0, least: 1 });
        // The weights in the parent are chosen to suit one split, where they can be.
        let all = splits(q, &cells);
        let model = rng.choice(&all).unwrap();
        let allows = |split: &[u16], u: usize, weight: usize| {
            added(field, &cells, depth, split, u).iter().all(|added| problem.allows_weight(weight + added))
        };
        let weight = |u: usize| {
            let suited = Vec::from_iter((0..=length).filter(|&weight| allows(model, u, weight)));
            let open = Vec::from_iter((0..=length).filter(|&weight| !windows.of(weight).is_empty()));
            assert!(suited.iter().all(|weight| open.contains(weight)));
            rng.choice(suited).or(rng.choice(open)).map(|weight| weight as u16)
        };
        let Some(weights) = (0..q.pow(depth)).map(weight).collect::<Option<Vec<_>>>() else { continue };
        let is_first_largest = |split: &Vec<u16>| split[..q].iter().all(|&size| size <= split[0]);
        let meets = |split: &Vec<u16>| (0..weights.len()).all(|u| allows(split, u, weights[u].into()));
        let expected =
            Vec::from_iter(all.iter().filter(|split| is_first_largest(split) && meets(split)).cloned());
        found += expected.len();
        let (mut slabs, mut listed) = (Slabs::default(), Vec::new());
        slabs.load(q, &weights, &windows);
        let flow: Flow = slabs.solve(
            &cells,
            (field, &windows, w),
            &mut Meter::new(None, &mut Patient),
            &mut |split, _| {
                listed.push(split.to_vec());
                Ok(())
            },
        );
        listed.sort();
        assert!(flow.is_ok() && listed == expected, "{problem} {weights:?}");
    }
    assert!(found > 10_000);
}

/// All combinations of `rows`.
fn span(rows: &[u32]) -> Vec<u32> {
    rows.iter().fold(vec![0], |words, row| {
        words.iter().copied().chain(words.iter().map(|word| word ^ row)).collect()
    })
}

/// Follows the rows of a random code, whose weights are multiples of 1, 2 or 4.
#[test]
fn masks_find_just_the_rows_whose_weights_are_allowed() {
    let (mut rng, mut masks, mut found) = (fastrand::Rng::with_seed(13), Masks::default(), 0);
    for trial in 0..150 {
        let (divisor, length) = (1 << (trial % 3), 17);
        let w = rng.usize(2..=14).next_multiple_of(divisor);
        let ones = (1u32 << w) - 1;
        // A row of the parent in the high half, and the new row in the low one.
        let mut words: Vec<u64> = vec![0, ones.into()];
        let (mut old, mut new) = (Vec::new(), Vec::new());
        while old.len() < 6 {
            let (a, b) = (rng.u32(..1 << length), rng.u32(..=ones >> 1));
            let sums = Vec::from_iter(words.iter().map(|word| word ^ (u64::from(a) << 32 | u64::from(b))));
            if sums.iter().all(|sum| *sum != 0 && (sum.count_ones() as usize).is_multiple_of(divisor)) {
                words.extend(sums);
                old.push(a);
                new.push(b);
            }
        }
        let mut points =
            Vec::from_iter((0..w).map(|j| new.iter().fold(0, |point, row| point << 1 | row >> j & 1)));
        points.sort_unstable();
        let new = Vec::from_iter(
            (0..6).rev().map(|i| points.iter().fold(0, |row, point| row << 1 | point >> i & 1)),
        );
        let cells = |rows: usize| {
            let runs = points.chunk_by(move |a, b| a >> (6 - rows) == b >> (6 - rows));
            Vec::from_iter(runs.map(|run| Cell { point: run[0] >> (6 - rows), size: run.len() as u16 }))
        };
        let mut spec = ProblemSpec::new(2, length + w);
        (spec.divisible, spec.d) =
            (Some(divisor), words[1..].iter().map(|word| word.count_ones() as usize).min());
        let problem = spec.build().unwrap();
        let windows = Windows::new(&problem, length, &Shape { n: length + w, k: 7, least: 1 });
        let weights = Vec::from_iter(span(&old).iter().map(|word| word.count_ones() as u16));
        let (parent, mut listed, mut split) =
            (Parent { weights: &weights, windows: &windows }, Vec::new(), Vec::new());
        // Each problem has sets of its own.
        masks = masks.clone();
        masks.start(parent, &cells(BASE_ROWS));
        for placed in BASE_ROWS..6 {
            let (known, cells) = (span(&new[..placed]), cells(placed));
            let is_sorted = |row: &u32| {
                masks::split(&cells, *row, &mut split);
                split.iter().skip(1).step_by(2).sum::<u16>() == row.count_ones() as u16
            };
            let fits = |row: &u32| {
                let allows = |weight: u16, word: u32| {
                    problem.allows_weight(usize::from(weight) + word.count_ones() as usize)
                };
                let mut pairs = known.iter().zip(&weights[1 << placed..]);
                pairs.all(|(word, &weight)| allows(weight, word ^ row) && allows(weight, word ^ row ^ ones))
            };
            let expected = Vec::from_iter((0..=ones >> 1).filter(fits).filter(is_sorted));
            assert!(masks.may_lead_on(parent, placed, u64::MAX));
            masks.list(parent, placed, &mut listed);
            listed.sort_unstable();
            assert!(listed.iter().map(|own| own.0).eq(expected), "trial {trial}, row {placed}");
            found += listed.len();
            masks.place(placed, *listed.iter().find(|own| own.0 == new[placed]).unwrap());
        }
    }
    assert!(found > 1000);
}
