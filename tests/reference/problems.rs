//! Random problems.

use fastrand::Rng;
use lincode_core::{Form, ProblemSpec, Range};
use num_integer::Integer;

use super::census::{Census, Class};

/// The seeds of a random test: the first `usual` ones, unless `LINCODE_SEEDS` names a range.
pub fn seeds(usual: usize) -> impl Iterator<Item = u64> {
    let range = std::env::var("LINCODE_SEEDS").map_or(Range::from(..=usual), |text| text.parse().unwrap());
    range.min as u64..=range.max as u64
}

/// A random mix of conditions on top of those of `census`. Most are drawn so that one of its classes
/// meets them, often only just, since that is where a pruning rule goes wrong. Some just miss it.
pub fn narrowed(census: &Census, rng: &mut Rng) -> ProblemSpec {
    let mut spec = census.spec.clone();
    // Of a few classes, take the one that is rarest in some respect.
    let rarity = rng.usize(..5);
    let sample = (0..rng.usize(1..12)).filter_map(|_| rng.choice(&census.classes));
    let Some(class) = sample.max_by_key(|class| match rarity {
        0 => divisor(class),
        1 => class.dual_distance.unwrap_or(0),
        2 => class.weights().next().unwrap() * class.code.k(),
        3 => usize::from(class.self_orthogonal) * class.code.k(),
        _ => 0,
    }) else {
        return spec;
    };

    spec.n = range_around(class.code.n(), spec.n, rng);
    if rng.u8(..4) > 0 {
        spec.k = Some(range_around(class.code.k(), spec.k.unwrap_or((..=spec.n.max).into()), rng));
    }
    let odds = rng.u8(2..6);
    if rng.u8(..odds) == 0 {
        spec.d = spec.d.max(Some(lower_bound(class.weights().next().unwrap(), rng)));
    }
    if rng.u8(..odds) == 0 {
        let divisor = if rng.u8(..5) == 0 { rng.usize(2..7) } else { divisor(class) };
        spec.divisible = Some(divisor.lcm(&spec.divisible.unwrap_or(1)));
    }
    if rng.u8(..odds) == 0 && spec.weights.is_none() {
        let others: Vec<usize> = (0..rng.usize(..4)).map(|_| rng.usize(1..=spec.n.max + 1)).collect();
        spec.weights = Some(class.weights().chain(others).collect());
    }
    spec.projective |= rng.u8(..if class.max_multiplicity == 1 { odds } else { 30 }) == 0;
    if rng.u8(..odds) == 0 && spec.max_multiplicity.is_none() {
        spec.max_multiplicity = Some(upper_bound(class.max_multiplicity, rng).max(1));
    }
    if rng.u8(..if class.self_orthogonal { 2 } else { 15 }) == 0 {
        spec.self_orthogonal = Form::invariant(spec.q);
    }
    if rng.u8(..odds) == 0 {
        let dual_distance = lower_bound(class.dual_distance.unwrap_or(class.code.n() + 1), rng);
        spec.dual_distance = spec.dual_distance.max(Some(dual_distance));
    }
    while rng.u8(..odds + 1) == 0 {
        spec.limit.push(limit(class, rng).parse().unwrap());
    }
    spec
}

fn divisor(class: &Class) -> usize {
    class.weights().fold(0, |divisor, w| w.gcd(&divisor))
}

/// A part of `whole` that holds `value`: that alone, all up to some end, or with both ends random.
fn range_around(value: usize, whole: Range, rng: &mut Rng) -> Range {
    let (min, max) = (rng.usize(whole.min..=value), rng.usize(value..=whole.max));
    [value.into(), Range { min: whole.min, max }, Range { min, max }][rng.usize(..3)]
}

/// Mostly `value` itself, sometimes a weaker bound, and now and then one that `value` misses.
fn lower_bound(value: usize, rng: &mut Rng) -> usize {
    value.saturating_add_signed([0, 0, 0, 0, -1, -2, 1][rng.usize(..7)]).max(1)
}

fn upper_bound(value: usize, rng: &mut Rng) -> usize {
    value.saturating_add_signed([0, 0, 0, 0, 1, 2, -1][rng.usize(..7)])
}

fn limit(class: &Class, rng: &mut Rng) -> String {
    let weights: Vec<usize> = class.weights().chain([rng.usize(1..=class.code.n() + 1)]).collect();
    let terms: Vec<(usize, u64)> =
        (0..rng.usize(1..4)).map(|_| (weights[rng.usize(..weights.len())], rng.u64(1..4))).collect();
    let sum: u64 = terms.iter().map(|&(w, c)| c * class.words(w)).sum();
    let left: Vec<String> = terms.iter().map(|(w, c)| format!("{c}*A{w}")).collect();
    format!("{}<={}", left.join("+"), upper_bound(sum as usize, rng))
}
