//! Theorems that turn a problem into an easier one.

use std::fmt;

use lincode_core::{Condition, Field, Problem};
use num_integer::Integer;

use crate::existence::{divisor, griesmer, valuation};
use crate::y1::suits_y1;
use crate::{Effort, Facts, Proofs, most_distance};

/// How the codes of a problem come from codes whose weights are multiples of q.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extension {
    /// Each code is divisible by q, or becomes so when this many copies of one point are added.
    Copies(usize),
    /// The codes are binary of even distance, and each becomes even when one column is replaced by a parity check.
    Exchange,
}

impl Extension {
    /// None if the weights are all multiples of q, or lie in too many classes modulo q.
    pub fn of(problem: &Problem) -> Option<Self> {
        let (q, d) = (problem.field().q(), problem.weights().next()?);
        let mut copies = problem.weights().map(|w| w.next_multiple_of(q) - w).filter(|&copies| copies > 0);
        let first = copies.next().filter(|first| first.gcd(&q) == 1)?;
        let is_plain = !problem.conditions().contains(&Condition::Weights);
        match q == 2 && d.is_multiple_of(2) && is_plain {
            true => Some(Extension::Exchange),
            false => copies.all(|copies| copies == first).then_some(Extension::Copies(first)),
        }
    }

    /// The columns that an extension adds.
    pub fn copies(self) -> usize {
        if let Extension::Copies(copies) = self { copies } else { 1 }
    }
}

/// The number of columns in `most` copies of each point of PG(k-1,q), if it is below 2^32.
pub fn filled_length(field: Field, k: usize, most: usize) -> Option<usize> {
    let points = (field.size(k)? - 1) / (field.q() as u64 - 1);
    u32::try_from(points.checked_mul(most as u64)?).ok().map(|length| length as usize)
}

/// A theorem that reduces a problem to an easier one. It prints with its source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reduction {
    /// Every weight is a multiple of `divisor`, by Ward's theorem alone or with more.
    Divisibility {
        divisor: usize,
        by_ward: bool,
    },
    Extension {
        q: usize,
        extension: Extension,
    },
    /// No point has more than `most` copies.
    Complement {
        most: usize,
    },
    Residual,
    /// No code, or no dual of one, has a distance above `most`.
    Y1 {
        of_duals: bool,
        most: usize,
    },
}

impl Reduction {
    /// The reduction that `divisor` divides all weights of the codes of `problem`; none if the problem states that
    /// itself.
    pub fn divisibility(problem: &Problem, divisor: usize) -> Option<Self> {
        let (field, d) = (problem.field(), problem.weights().next()?);
        let power = field.p().pow(valuation(field.p(), d) as u32);
        let by_ward = field.degree() == 1
            && problem.divisor().lcm(&power).is_multiple_of(divisor)
            && problem.cells().all(|(n, k)| n <= griesmer(field.q(), k, d));
        (!problem.divisor().is_multiple_of(divisor)).then_some(Reduction::Divisibility { divisor, by_ward })
    }

    /// The reductions that apply to the `[n,k]` codes of `problem`, of which `facts` are known.
    pub fn all(problem: &Problem, (n, k): (usize, usize), facts: &Facts) -> Vec<Self> {
        let (field, most, own) = (problem.field(), facts.max_multiplicity, problem.restricted(&[(n, k)]));
        let extension = Extension::of(&own.divided_by(facts.divisor())).filter(|_| own.distance(n) > 2);
        let is_shorter = filled_length(field, k, most).is_some_and(|total| k > 1 && total < 2 * n);
        let y1 = |(of_duals, question): (bool, &Problem)| {
            suits_y1(question).then(|| Reduction::Y1 {
                of_duals,
                most: most_distance(question, Some(Effort::Medium), &mut Proofs::default()),
            })
        };
        let found = [
            Reduction::divisibility(&own, facts.divisor()).filter(|_| k > 1),
            extension.map(|extension| Reduction::Extension { q: field.q(), extension }),
            is_shorter.then_some(Reduction::Complement { most }),
            own.dual()
                .ok()
                .filter(|_| k < n)
                .and_then(|dual| y1((true, &dual)))
                .or_else(|| y1((false, &own))),
        ];
        found.into_iter().flatten().collect()
    }
}

impl Facts {
    /// The greatest common divisor of the weights that may occur.
    pub fn divisor(&self) -> usize {
        divisor(&Vec::from_iter((1..self.most_words.len()).filter(|&w| self.most_words[w] > 0)))
    }
}

impl fmt::Display for Reduction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const PARITY: &str = "MacWilliams and Sloane, The theory of error-correcting codes, ch. 1, §9";
        match *self {
            Reduction::Divisibility { divisor, by_ward } => {
                let source = match by_ward {
                    true => "Ward, Divisibility of codes meeting the Griesmer bound, 1998",
                    false => {
                        "the MacWilliams identities with residual codes and divisible subcodes, as in Brouwer, The \
                         linear programming bound for binary linear codes, 1993"
                    }
                };
                write!(f, "forced divisibility: {divisor} divides every weight ({source})")
            }
            Reduction::Extension { extension: Extension::Exchange, .. } => {
                write!(f, "even codes first: each code is an even one with one column replaced ({PARITY})")
            }
            Reduction::Extension { q: 2, .. } => {
                write!(f, "even codes first: each code is even, or a punctured even one ({PARITY})")
            }
            Reduction::Extension { q, extension } => {
                let copies = match extension.copies() {
                    1 => "one more point".into(),
                    copies => format!("{copies} copies of a point"),
                };
                write!(
                    f,
                    "extension: each code is {q}-divisible, or becomes so by {copies} (Hill and Lizak, Extensions of \
                     linear codes, 1995)"
                )
            }
            Reduction::Complement { most } => write!(
                f,
                "complements: no multiplicity is above {most}, so the missing points determine the code (Farrell, \
                 Linear binary anticodes, 1970)"
            ),
            Reduction::Y1 { of_duals, most } => write!(
                f,
                "Construction Y1: each {} has a word of weight at most {most}, whose points are added last (Edel and \
                 Bierbrauer, Inverting Construction Y1, 1997)",
                if of_duals { "code's dual" } else { "code" }
            ),
            Reduction::Residual => write!(
                f,
                "residual codes: each code is filled in from that of a lightest word (van Tilborg, The smallest length \
                 of binary 7-dimensional linear codes with prescribed minimum distance, 1981)"
            ),
        }
    }
}
