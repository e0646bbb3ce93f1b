//! The parameters of the quantum code of Calderbank, Shor and Steane that two parity-check matrices give.
//!
//! A logical word of type X passes the checks of HZ and is outside the span of the rows of HX. The least weight of one
//! is dx, and dz is the same with the matrices exchanged. The distance of the code is the smaller of the two.

use std::ops::RangeInclusive;
use std::sync::Arc;

use lincode_core::{Error, Result, SparseMatrix, Watch};

use crate::collector::Goal;
use crate::elimination::Elimination;
use crate::logicals::Logicals;
use crate::search::{SHARE, Search};
use crate::sparse::symmetry;
use crate::sparse::target::{Stabilisers, Target};

#[derive(Clone, Debug)]
pub struct Parameters {
    pub n: usize,
    pub k: usize,
    /// Those of the types X and Z. A code with k = 0 has no logical word.
    pub distances: Option<[Distance; 2]>,
    /// Why the search ended with bounds that differ, if it did.
    pub unfinished: Option<Error>,
}

/// What is proved about the least weight of the logical words of one type.
#[derive(Clone, Debug)]
pub struct Distance {
    pub bounds: RangeInclusive<usize>,
    /// A logical word whose weight is the upper bound.
    pub word: Vec<u8>,
}

impl Parameters {
    /// The bounds on the smaller of the two distances.
    pub fn distance(&self) -> Option<RangeInclusive<usize>> {
        self.distances.as_ref().map(|[x, z]| smaller(&x.bounds, &z.bounds))
    }
}

fn smaller(a: &RangeInclusive<usize>, b: &RangeInclusive<usize>) -> RangeInclusive<usize> {
    *a.start().min(b.start())..=*a.end().min(b.end())
}

/// Fails if the matrices do not define a code, or if the watch ends the work before there are any bounds. While it
/// runs, the watch holds the bounds on the distance.
pub fn parameters(hx: &SparseMatrix, hz: &SparseMatrix) -> Result<Parameters> {
    check_commuting(hx, hz)?;
    Watch::current().set_bounds(None);
    let (of_x, of_z) = (Elimination::new(hx)?, Elimination::new(hz)?);
    let (n, k) = (hx.n(), of_x.dimension() + of_z.dimension() - hx.n());
    if k == 0 {
        return Ok(Parameters { n, k, distances: None, unfinished: None });
    }
    let (x_words, z_words) = (Arc::new(Logicals::new(hz, &of_x)?), Arc::new(Logicals::new(hx, &of_z)?));
    // Each word of these bases has one non-zero entry outside the pivots of its checks, so it weighs at most their rank
    // plus 1, which is the Singleton bound.
    let sample = |words: &Logicals| words.batches().next().unwrap_or_default().to_vec();
    let x = Target::new(hz, &of_z, Some(Stabilisers { rows: hx, test: z_words.clone() }), sample(&x_words))?;
    let z = Target::new(hx, &of_x, Some(Stabilisers { rows: hz, test: x_words }), sample(&z_words))?;
    let start = |target| Search::of_target(target, Goal::Lightest, usize::MAX);
    let mut searches = [start(&x)?, start(&z)?];
    let (exchange, unfinished) = take_turns(&mut searches, hx, hz);
    let [x, mut z] = searches.map(|search| Distance {
        bounds: search.collector.bounds(),
        word: search.collector.lightest_word().expect("a word of the sample is within the Singleton bound"),
    });
    if let Some(images) = exchange {
        z = Distance { bounds: x.bounds.clone(), word: permuted(&x.word, &images) };
    }
    let is_open = [&x, &z].iter().any(|distance| distance.bounds.start() < distance.bounds.end());
    Ok(Parameters { n, k, distances: Some([x, z]), unfinished: unfinished.filter(|_| is_open) })
}

fn permuted(word: &[u8], images: &[usize]) -> Vec<u8> {
    let mut image = vec![0; word.len()];
    images.iter().zip(word).for_each(|(&j, &a)| image[j] = a);
    image
}

/// Gives each step to the search that has spent less, until both have ended. A permutation of the columns that
/// exchanges the two matrices maps the logical words of each type to those of the other, so once one is found, the
/// first search goes on alone. Returns any such permutation, and the last error that ended a search.
fn take_turns(
    searches: &mut [Search; 2],
    hx: &SparseMatrix,
    hz: &SparseMatrix,
) -> (Option<Vec<usize>>, Option<Error>) {
    let (mut failures, mut exchange, mut exchange_effort) = ([None, None], None, 0.0);
    loop {
        let [x, z] = searches.each_ref().map(|search| search.collector.bounds());
        let is_symmetric = matches!(exchange, Some(Some(_)));
        Watch::current().set_bounds(Some(if is_symmetric { x } else { smaller(&x, &z) }));
        let is_open = |&i: &usize| !searches[i].collector.is_complete() && failures[i].is_none();
        let sides = 0..if is_symmetric { 1 } else { 2 };
        let Some(side) =
            sides.filter(is_open).min_by(|&a, &b| searches[a].spent.total_cmp(&searches[b].spent))
        else {
            let [x, z] = failures;
            return (exchange.flatten(), x.or(z));
        };
        failures[side] = searches[side].step(true).err();
        let effort = SHARE * (searches[0].spent + searches[1].spent);
        if exchange.is_none() && effort > 2.0 * exchange_effort {
            (exchange, exchange_effort) = (symmetry::exchange(hx, hz, effort), effort);
            if let Some(Some(images)) = &exchange {
                let [x, z] = searches.each_ref().map(|search| &search.collector);
                z.lightest_word().iter().for_each(|word| x.offer(&permuted(word, images)));
                x.raise_floor(*z.bounds().start());
            }
        }
    }
}

/// Refuses matrices of different fields or lengths, and rows whose product is not zero.
fn check_commuting(hx: &SparseMatrix, hz: &SparseMatrix) -> Result<()> {
    let field = hx.field();
    if field != hz.field() {
        return Err(Error::Invalid(format!("HX is over {field:?}, and HZ over {:?}", hz.field())));
    } else if hx.n() != hz.n() {
        return Err(Error::Invalid(format!("HX has {} columns, and HZ has {}", hx.n(), hz.n())));
    }
    let (columns, mut products) = (hz.transposed(), vec![0; hz.height()]);
    for i in 0..hx.height() {
        Watch::check_current()?;
        for (j, a) in hx.row(i) {
            columns
                .row(j)
                .for_each(|(other, b)| products[other] = field.add(products[other], field.mul(a, b)));
        }
        let met = hx.row(i).flat_map(|(j, _)| columns.support(j));
        if let Some(other) = met.filter(|&&other| products[other as usize] != 0).min() {
            return Err(Error::Invalid(format!(
                "the checks do not commute: row {} of HX and row {} of HZ, counted from 1, have a non-zero product \
                 over {field:?}",
                i + 1,
                other + 1
            )));
        }
    }
    Ok(())
}
