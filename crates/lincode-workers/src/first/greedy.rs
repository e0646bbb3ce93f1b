//! A guess, for codes of low dimension that are far from optimal. Their trees are so wide that any walk is slow.
//!
//! Each column is the best of some random ones by Chernoff's bound on the number of words that will end too light.
//! That about reaches the Gilbert-Varshamov bound.

use std::cmp::Reverse;

use lincode_core::costs::first as costs;
use lincode_core::{Code, Condition, Field, Problem, Systematic, mix};

/// A code of the easiest length and dimension of `problem`, if the guess is one.
pub fn guess(problem: &Problem) -> Option<Systematic> {
    problem.has_only(&[Condition::Distance]).then_some(())?;
    let (field, (n, k)) = (problem.field(), problem.cells().max_by_key(|&(n, k)| (n, Reverse(k)))?);
    let words = field.size(k).filter(|&words| words <= costs::MOST_WORDS)? as usize;
    let (d, tries) = (problem.distance(n), (costs::GUESS / (n * words)).clamp(1, words));
    let ratio = (d as f64 / ((n + 1).saturating_sub(d).max(1) * (field.q() - 1)) as f64).min(0.9);
    let (mut weights, mut risks) = (vec![0; words], vec![1.0; words]);
    let (mut entries, mut products) = (vec![0; k * n], Vec::new());
    for j in 0..n {
        let mut risk = |column: &[u8]| {
            multiply(field, column, &mut products);
            products
                .iter()
                .zip(&risks)
                .skip(1)
                .map(|(&product, &risk)| if product == 0 { risk } else { 0.0 })
                .sum::<f64>()
        };
        let columns =
            (0..tries).map(|at| digits(field, k, 1 + mix((j * tries + at) as u64) as usize % (words - 1)));
        let (_, best) = columns.map(|column| (risk(&column), column)).min_by(|a, b| a.0.total_cmp(&b.0))?;
        multiply(field, &best, &mut products);
        for ((weight, risk), _) in
            weights.iter_mut().zip(&mut risks).zip(&products).filter(|word| *word.1 != 0)
        {
            (*weight, *risk) = (*weight + 1, *risk * ratio);
        }
        entries.iter_mut().skip(j).step_by(n).zip(best).for_each(|(entry, a)| *entry = a);
    }
    weights[1..].iter().all(|&weight| weight >= d.max(1)).then_some(())?;
    let code = Code::from_basis(field, n, k, entries);
    problem.admits(&code).ok()?.then(|| Systematic::from_code(&code))
}

fn digits(field: Field, k: usize, number: usize) -> Vec<u8> {
    (0..k as u32).map(|i| (number / field.q().pow(i) % field.q()) as u8).collect()
}

/// Writes the product of `column` with each message over `products`.
fn multiply(field: Field, column: &[u8], products: &mut Vec<u8>) {
    products.clear();
    products.push(0);
    for &entry in column {
        let known = products.len();
        for sums in field.units().map(|a| field.sums(field.mul(a, entry))) {
            let start = products.len();
            products.extend_from_within(..known);
            products[start..].iter_mut().for_each(|product| *product = sums[usize::from(*product)]);
        }
    }
}
