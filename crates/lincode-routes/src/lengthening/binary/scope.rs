//! Which steps this engine takes, and by which method.
//!
//! Each method breaks ties in its own way. So the thresholds here are part of the parent rule, and must not be tuned:
//! the method depends only on the problem and the parent's length and dimension, and changes only with the rule's
//! version.

use lincode_core::{Condition, Problem};

use super::shape::Shape;

const HONOURED: [Condition; 4] =
    [Condition::Distance, Condition::Evenness, Condition::Projectivity, Condition::Multiplicity];

/// A child must leave one lane free, which counts all words.
const MAX_LENGTH: usize = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Tables,
    Words,
}

pub struct Scope {
    pub(super) shape: Shape,
    /// By the parent's length and dimension.
    methods: Vec<[Option<Method>; MAX_LENGTH]>,
}

impl Scope {
    pub fn new(problem: &Problem, rule: u32) -> Self {
        let (d, longest) = (problem.weights().next().unwrap_or(0), problem.lengths().max);
        let shape = Shape { d, even: usize::from(problem.divisor() == 2), longest };
        let applies = problem.field().q() == 2 && problem.has_only(&HONOURED);
        let method = |n: usize, k: usize| match rule {
            _ if !(1..n).contains(&k) || !(1..=n).contains(&d) => None,
            1 => first_rule(shape, n, k),
            _ => second_rule(shape, n, k, problem.has_cell(n + 1, k + 1)),
        };
        let lengths = 0..if applies { longest.min(MAX_LENGTH + 1) } else { 0 };
        Scope { shape, methods: lengths.map(|n| std::array::from_fn(|k| method(n, k))).collect() }
    }

    #[inline]
    pub(super) fn method(&self, n: usize, k: usize) -> Option<Method> {
        *self.methods.get(n)?.get(k)?
    }

    /// Whether this engine lengthens `[n,k]` parents by a simple point.
    #[inline]
    pub fn covers(&self, n: usize, k: usize) -> bool {
        self.method(n, k).is_some()
    }
}

/// The method under version 1 of the rule. The tables must be small compared with the code, and the vectors that are
/// too light must leave enough cosets for many children.
fn first_rule(shape: Shape, n: usize, k: usize) -> Option<Method> {
    let bits = n - k - shape.even;
    (k <= 11 && bits <= 14 && bits <= 2 * k + 4 && shape.near_vectors(n) <= 3 << bits)
        .then_some(Method::Tables)
}

/// The method under later versions of the rule. Words serve wherever they are few. The general engine takes the parents
/// with few suitable cosets, where it gains by looking ahead, unless the children are `wanted` themselves. It also
/// takes those whose columns are so often repeated that few cosets are inequivalent.
fn second_rule(shape: Shape, n: usize, k: usize, wanted: bool) -> Option<Method> {
    let bits = n - k - shape.even;
    let abundant = shape.near_vectors(n) <= 3 << bits;
    match k {
        ..=8 => (n - k <= 20 && bits <= 4 * k + 4 && (wanted || abundant)).then_some(Method::Words),
        9..=10 if bits > 14 => (n - k <= 20 && abundant).then_some(Method::Words),
        _ => (bits <= 14 && abundant).then_some(Method::Tables),
    }
}
