//! Counts of binary codes by Burnside's lemma, without listing a single code.
//!
//! The columns of a parity-check matrix of an `[n,n-r,>=3]` code are n different points that span
//! PG(r-1,2), and codes are equivalent if and only if their sets lie in one orbit of GL(r,2). The code
//! is even if and only if the points lie in an affine part AG(r-1,2); then the group is AGL(r-1,2).
//!
//! Let T(n,m) be the number of orbits on all n-sets for matrices of size m. By Burnside's lemma it is
//! the average number of n-sets that a group element fixes, which depends on its conjugacy class alone.
//! The spanning sets have T(n,m) - T(n,m-1) orbits, the coefficient of u^m in (1-u) T(u).
//!
//! A matrix is the direct sum of a *small* part, whose eigenvalues have orders up to n, and a rest,
//! which plays no part in cycles of up to n points. So T(u) = F(u) R(u), where F sums the fixed sets
//! over the small matrices and R counts the rests, each matrix of size m weighing u^m / |GL(m,2)|. For
//! the empty set this reads 1/(1-u) = F_0(u) R(u). Hence (1-u) T(u) = F(u) / F_0(u), and only the
//! classes of small matrices have to be listed.

use std::collections::BTreeMap;

use lincode_core::{Error, Result};
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Zero};

/// The greatest length that [`count`] takes.
pub const MAX_LENGTH: usize = 32;

/// A family of binary codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Minimum distance at least 3.
    DistanceThree,
    /// Even weights, and minimum distance at least 4.
    EvenDistanceFour,
}

/// The number of classes by effective length and dimension, for lengths up to `longest`. Empty cells
/// are left out.
pub fn count(family: Family, longest: usize) -> Result<BTreeMap<(usize, usize), BigUint>> {
    if longest > MAX_LENGTH {
        return Err(Error::TooLarge(format!("the length {longest} is past the limit of {MAX_LENGTH}")));
    }
    let affine = usize::from(family == Family::EvenDistanceFour);
    let mut cells = BTreeMap::new();
    let Some(largest) = longest.checked_sub(1 + affine) else { return Ok(cells) };
    let spanning = spanning_sets(family, longest, largest);
    // The [n,k] codes with a zero column are as many as all [n-1,k] codes.
    let codes = |n: usize, k: usize| {
        n.checked_sub(k + affine).map_or(BigInt::ZERO, |size| spanning[size][n].to_integer())
    };
    for (n, k) in (1..=longest).flat_map(|n| (1..=n).map(move |k| (n, k))) {
        let classes = codes(n, k) - codes(n - 1, k);
        if !classes.is_zero() {
            cells.insert((n, k), classes.to_biguint().expect("a count is not negative"));
        }
    }
    Ok(cells)
}

/// The orbits on spanning sets, by the size of the matrices and then of the sets: F / F_0.
fn spanning_sets(family: Family, longest: usize, largest: usize) -> Vec<Vec<BigRational>> {
    let sums = fixed_sets(family, longest, largest);
    let mut quotient: Vec<Vec<BigRational>> = Vec::new();
    for size in 0..=largest {
        let known = |n: usize| (0..size).map(|m| &quotient[m][n] * &sums[size - m][0]).sum::<BigRational>();
        let orbits: Vec<_> = (0..=longest).map(|n| &sums[size][n] - known(n)).collect();
        assert!(orbits.iter().all(BigRational::is_integer), "a number of orbits is whole");
        quotient.push(orbits);
    }
    quotient
}

/// F, by the size of the matrices and then of the sets.
fn fixed_sets(family: Family, longest: usize, largest: usize) -> Vec<Vec<BigRational>> {
    let orders: Vec<BigInt> = (0..=largest).map(|size| general_linear_order(size, 1)).collect();
    let mut sums = vec![vec![BigInt::ZERO; longest + 1]; largest + 1];
    let mut visit = |class: &Class| {
        let matrices = &orders[class.size] / &class.centraliser;
        for (maps, fixed_points) in class.maps(family, longest) {
            let maps = &matrices * maps;
            for (sum, sets) in sums[class.size].iter_mut().zip(invariant_sets(&fixed_points)) {
                *sum += sets * &maps;
            }
        }
    };
    let empty = Class { size: 0, centraliser: BigInt::one(), blocks: Vec::new() };
    for_each_class(&empty, &irreducibles(longest), largest, &mut visit);
    let average = |size: usize, sum: BigInt| BigRational::new(sum, &orders[size] << size);
    sums.into_iter()
        .enumerate()
        .map(|(size, row)| row.into_iter().map(|sum| average(size, sum)).collect())
        .collect()
}

/// How many sets of each size a permutation fixes, if its j-th power fixes `fixed_points[j - 1]` points.
/// They are the coefficients of the product of 1 + x^length over its cycles, by Newton's identities.
fn invariant_sets(fixed_points: &[i64]) -> Vec<BigInt> {
    let power_sum =
        |j: usize| fixed_points[j - 1] - if j.is_even() { 2 * fixed_points[j / 2 - 1] } else { 0 };
    let mut sets = vec![BigInt::one()];
    for n in 1..=fixed_points.len() {
        sets.push((1..=n).map(|j| &sets[n - j] * power_sum(j)).sum::<BigInt>() / n);
    }
    sets
}

/// An irreducible polynomial over GF(2), by its degree and the order of its roots.
#[derive(Clone, Copy)]
struct Irreducible {
    degree: usize,
    order: usize,
}

/// Those whose roots have an order up to `longest`.
fn irreducibles(longest: usize) -> Vec<Irreducible> {
    let of_order = |order: usize| {
        let degree = (1..=order).find(|&degree| ((1u64 << degree) - 1).is_multiple_of(order as u64));
        let degree = degree.expect("2 is a unit modulo an odd number");
        let roots = (1..=order).filter(|a| a.gcd(&order) == 1).count();
        std::iter::repeat_n(Irreducible { degree, order }, roots / degree)
    };
    (1..=longest).step_by(2).flat_map(of_order).collect()
}

/// |GL(size, 2^degree)|.
fn general_linear_order(size: usize, degree: usize) -> BigInt {
    (0..size).map(|i| (BigInt::one() << (degree * size)) - (BigInt::one() << (degree * i))).product()
}

/// A conjugacy class of matrices.
#[derive(Clone)]
struct Class {
    size: usize,
    /// The order of a matrix's centraliser.
    centraliser: BigInt,
    /// The elementary divisors f^s, as (f, s). For each f, the s descend.
    blocks: Vec<(Irreducible, usize)>,
}

/// Visits `class` with any further blocks of `polynomials`, up to the size `largest`.
fn for_each_class(class: &Class, polynomials: &[Irreducible], largest: usize, visit: &mut dyn FnMut(&Class)) {
    let Some(&f) = polynomials.first() else { return visit(class) };
    let room = (largest - class.size) / f.degree;
    for partition in partitions(room, room) {
        let mut wider = class.clone();
        wider.size += f.degree * partition.iter().sum::<usize>();
        wider.centraliser *= centraliser_order(&partition, f.degree);
        wider.blocks.extend(partition.iter().map(|&s| (f, s)));
        for_each_class(&wider, &polynomials[1..], largest, visit);
    }
}

/// The partitions of all numbers up to `sum` into descending parts up to `highest`.
fn partitions(sum: usize, highest: usize) -> Vec<Vec<usize>> {
    let starting_with = |first: usize| {
        partitions(sum - first, first).into_iter().map(move |rest| [vec![first], rest].concat())
    };
    [Vec::new()].into_iter().chain((1..=highest.min(sum)).flat_map(starting_with)).collect()
}

/// The number of automorphisms of the sum of the modules `GF(2)[x]/f^s`, for the s in `partition`. An
/// endomorphism is one if and only if it is invertible modulo f on the blocks of each one size.
fn centraliser_order(partition: &[usize], degree: usize) -> BigInt {
    let endomorphisms: usize = partition.iter().flat_map(|s| partition.iter().map(move |t| s.min(t))).sum();
    let repeats = || partition.chunk_by(|s, t| s == t).map(<[usize]>::len);
    let free = endomorphisms - repeats().map(|m| m * m).sum::<usize>();
    repeats().map(|m| general_linear_order(m, degree)).product::<BigInt>() << (degree * free)
}

impl Class {
    /// The number of vectors that the j-th power fixes. If j is 2^a times an odd number, then f divides
    /// x^j - 1 exactly 2^a times if its order divides j, and otherwise not at all.
    fn fixed_vectors(&self, j: usize) -> i64 {
        let fixed = self.blocks.iter().filter(|(f, _)| j.is_multiple_of(f.order));
        1 << fixed.map(|&(f, s)| f.degree * s.min(1 << j.trailing_zeros())).sum::<usize>()
    }

    /// The maps x -> gx + b for one matrix g of the class, sorted into kinds: how many of the 2^size
    /// vectors b give each kind, and how many points its powers fix. In projective space b plays no part.
    ///
    /// In affine space b matters only modulo the image of g - 1, which leaves one bit for each block
    /// (x+1)^s. If s is the greatest exponent with its bit set, the j-th power has fixed points if and
    /// only if j is divisible by a power of 2 above s, and then as many as g^j has.
    fn maps(&self, family: Family, longest: usize) -> Vec<(u64, Vec<i64>)> {
        if family == Family::DistanceThree {
            return vec![(1 << self.size, (1..=longest).map(|j| self.fixed_vectors(j) - 1).collect())];
        }
        let fixed_points = |s: usize| {
            (1..=longest)
                .map(|j| if 1 << j.trailing_zeros() > s { self.fixed_vectors(j) } else { 0 })
                .collect()
        };
        let (mut kinds, mut vectors) = (Vec::new(), 1 << self.size);
        for &(_, s) in self.blocks.iter().filter(|(f, _)| f.order == 1) {
            vectors /= 2;
            kinds.push((vectors, fixed_points(s)));
        }
        kinds.push((vectors, fixed_points(0)));
        kinds
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(cells: &BTreeMap<(usize, usize), BigUint>, lengths: impl Fn(usize) -> bool, k: usize) -> u64 {
        let cells = cells.iter().filter(|&(&(n, dimension), _)| lengths(n) && dimension == k);
        cells.map(|(_, codes)| u64::try_from(codes).unwrap()).sum()
    }

    /// The figures are from Table 1 of the paper and the series below it.
    #[test]
    fn distance_three_agrees_with_the_paper() {
        let cells = count(Family::DistanceThree, 19).unwrap();
        let sixteen = [1, 26, 505, 8685, 115281, 896316, 2955644, 3048590, 733778, 28947, 144, 0];
        assert_eq!((1..=12).map(|k| row(&cells, |n| n == 16, k)).collect::<Vec<_>>(), sixteen);
        assert_eq!((1..=16).map(|k| row(&cells, |n| n <= 16, k)).sum::<u64>(), 8_539_395);
        assert_eq!([17, 18, 19].map(|length| row(&cells, |n| n == length, length - 5)), [129, 113, 91]);
    }

    /// The figures are from Table 2 of the paper, which prints 16,021,319 for k = 7.
    #[test]
    fn even_distance_four_agrees_with_the_paper_but_for_dimension_seven() {
        let cells = count(Family::EvenDistanceFour, 19).unwrap();
        let sums = [8561, 129586, 1813958, 16024430, 60803805, 73340021, 22198835, 1314705, 11341, 24, 0];
        assert_eq!((4..=14).map(|k| row(&cells, |_| true, k)).collect::<Vec<_>>(), sums);
    }

    #[test]
    fn short_lengths_have_no_codes_and_long_ones_are_refused() {
        assert!((0..=2).all(|n| count(Family::DistanceThree, n).unwrap().is_empty()));
        assert!((0..=3).all(|n| count(Family::EvenDistanceFour, n).unwrap().is_empty()));
        assert!(count(Family::DistanceThree, MAX_LENGTH + 1).is_err());
    }
}
