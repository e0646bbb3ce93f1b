//! A complete list of classes, from which the answer to any narrower problem follows by filtering.
//! Every condition is checked here from its definition.

use std::collections::HashMap;

use fastrand::Rng;
use lincode_core::{Code, Field, Form, ProblemSpec};
use lincode_routes::{Options, Solver};

use super::fast;

/// A class, with the invariants that problems speak of.
pub struct Class {
    pub code: Code,
    /// A_0, ..., A_n.
    pub enumerator: Vec<u64>,
    pub max_multiplicity: usize,
    /// `None` for the full space.
    pub dual_distance: Option<usize>,
    /// Under the form that equivalence keeps, if the field has one.
    pub self_orthogonal: bool,
}

pub fn dot(field: Field, x: &[u8], y: &[u8]) -> u8 {
    x.iter().zip(y).fold(0, |sum, (&a, &b)| field.add(sum, field.mul(a, b)))
}

/// Every vector of GF(q)^`length`.
pub fn vectors(q: usize, length: usize) -> impl Iterator<Item = Vec<u8>> {
    (0..q.pow(length as u32)).map(move |i| (0..length as u32).map(|j| (i / q.pow(j) % q) as u8).collect())
}

pub fn columns(code: &Code) -> Vec<Vec<u8>> {
    (0..code.n()).map(|j| code.rows().map(|row| row[j]).collect()).collect()
}

/// Whether `chosen` and some `more` of the `later` columns are dependent.
fn has_dependent_set(code: &Code, chosen: &[&[u8]], more: usize, later: &[Vec<u8>]) -> bool {
    if more == 0 {
        return Code::new(code.field(), code.k(), chosen).unwrap().k() < chosen.len();
    }
    (0..later.len())
        .any(|j| has_dependent_set(code, &[chosen, &[&later[j]]].concat(), more - 1, &later[j + 1..]))
}

impl Class {
    pub fn new(code: Code) -> Self {
        let (field, mut columns) = (code.field(), columns(&code));
        let mut enumerator = vec![0; code.n() + 1];
        for message in vectors(field.q(), code.k()) {
            enumerator[columns.iter().filter(|column| dot(field, &message, column) != 0).count()] += 1;
        }
        columns.iter_mut().for_each(|column| assert_ne!(field.normalise(column), 0));
        let multiplicity = |column| columns.iter().filter(|&other| other == column).count();
        let conjugate = |&a: &u8| if field.q() == 4 { field.mul(a, a) } else { a };
        let orthogonal = |x, y: &[u8]| dot(field, x, &y.iter().map(conjugate).collect::<Vec<_>>()) == 0;
        let self_orthogonal = Form::invariant(field.q()).is_some()
            && code.rows().all(|x| code.rows().all(|y| orthogonal(x, y)));
        Class {
            enumerator,
            max_multiplicity: columns.iter().map(multiplicity).max().unwrap(),
            dual_distance: (2..=code.n()).find(|&size| has_dependent_set(&code, &[], size, &columns)),
            self_orthogonal,
            code,
        }
    }

    pub fn weights(&self) -> impl Iterator<Item = usize> {
        (1..self.enumerator.len()).filter(|&w| self.enumerator[w] != 0)
    }

    /// A_w.
    pub fn words(&self, w: usize) -> u64 {
        self.enumerator.get(w).copied().unwrap_or(0)
    }

    fn meets(&self, spec: &ProblemSpec) -> bool {
        let allowed = |w: usize| {
            spec.d.is_none_or(|d| w >= d)
                && spec.divisible.is_none_or(|divisor| w.is_multiple_of(divisor))
                && spec.weights.as_ref().is_none_or(|weights| weights.contains(&w))
        };
        let left_side = |terms: &[(usize, u64)]| terms.iter().map(|&(w, c)| c * self.words(w)).sum::<u64>();
        spec.n.contains(self.code.n())
            && spec.k.is_none_or(|k| k.contains(self.code.k()))
            && self.weights().all(allowed)
            && (!spec.projective || self.max_multiplicity == 1)
            && spec.max_multiplicity.is_none_or(|most| self.max_multiplicity <= most)
            && (spec.self_orthogonal.is_none() || self.self_orthogonal)
            && spec.dual_distance.zip(self.dual_distance).is_none_or(|(least, d)| d >= least)
            && spec.limit.iter().all(|limit| left_side(limit.terms()) <= limit.bound())
    }
}

/// The classes of the problem `spec`.
pub struct Census {
    pub spec: ProblemSpec,
    pub classes: Vec<Class>,
    /// Which of `classes` a code belongs to, by its `key`.
    pub index: HashMap<Key, usize>,
    pub key: Box<dyn Fn(&Code) -> Key>,
}

/// The length, the dimension, and bytes that tell the class.
pub type Key = (usize, usize, Vec<u8>);

impl Census {
    /// Asserts that `codes` has exactly one code from each class of the narrower problem `spec`.
    pub fn assert_answers(&self, spec: &ProblemSpec, codes: &[Code], context: &str) {
        let mut copies = vec![0; self.classes.len()];
        for code in codes {
            let class = self.index.get(&(self.key)(code));
            copies[*class.unwrap_or_else(|| panic!("{context}: foreign {code:?}"))] += 1;
        }
        for (class, copies) in self.classes.iter().zip(copies) {
            assert_eq!(copies, usize::from(class.meets(spec)), "{context}: copies of {:?}", class.code);
        }
    }

    /// Asserts that each solver answers `spec`, whole or in parts, and with a balanced certificate.
    pub fn assert_fast_method_answers(&self, spec: &ProblemSpec, rng: &mut Rng) {
        let problem = spec.build().unwrap();
        for solver in [None, Some(Solver::Syndrome), Some(Solver::Congruence), Some(Solver::Lattice)] {
            let (options, depth, parts) =
                (Options { certify: rng.bool(), solver }, rng.usize(..5), rng.u32(1..4));
            let context = format!("{problem} with {options:?} and {parts} parts at dimension {depth}");
            let run = std::panic::catch_unwind(|| fast::classify(&problem, options, depth, parts));
            let Some((codes, certificate)) = run.unwrap_or_else(|_| panic!("{context}: the search failed"))
            else {
                assert!(solver.is_some(), "{context}: the search stopped");
                eprintln!("too costly, not compared: {context}");
                continue;
            };
            self.assert_answers(spec, &codes, &context);
            assert_eq!(certificate.unbalanced().next(), None, "{context}: the certificate");
            let certified = |code: &Code| certificate.cells.contains_key(&(code.n(), code.k()));
            assert!(!options.certify || codes.iter().all(certified), "{context}: a cell has no certificate");
        }
    }
}
