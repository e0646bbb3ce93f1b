//! The steps of each route, in the plainest form: all classes above a code, and all codes below a class.

use std::collections::HashSet;

use lincode_core::{Code, Problem, Result, properties};

use crate::canonical::canonical;
use crate::lengthen::{sifted_children, tied_points};
use crate::multiset::Multiset;
use crate::work::{Stoppable, Work};

/// The route whose steps are judged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moves {
    Lengthening,
    Points,
}

impl Moves {
    /// The canonical forms of the classes that one step from `parent` may give, wanted or on the way to wanted ones.
    pub(crate) fn children(self, problem: &Problem, parent: &Multiset, work: &Work) -> Stoppable<Vec<Code>> {
        match self {
            Moves::Lengthening => sifted_children(problem, std::slice::from_ref(parent), work),
            Moves::Points => with_one_more_point(problem, parent, work),
        }
    }

    /// The codes that may be the parent of `code`.
    pub(crate) fn parents(self, code: &Multiset) -> Result<Vec<Multiset>> {
        Ok(match self {
            Moves::Lengthening => {
                tied_points(code, &code.words()?).into_iter().map(|point| code.shortened(point)).collect()
            }
            Moves::Points => {
                let whole = code.to_code();
                let without = |j: usize| whole.rows().map(move |row| [&row[..j], &row[j + 1..]].concat());
                let codes = whole
                    .points()
                    .into_iter()
                    .map(|point| Code::new(code.field, code.n() - 1, without(point.columns[0])));
                let codes = codes.collect::<Result<Vec<_>>>()?;
                codes.iter().filter(|shorter| shorter.k() == code.k).map(Multiset::new).collect()
            }
        })
    }

    /// A number that each step raises by one.
    pub(crate) fn level(self, code: &Code) -> usize {
        if self == Moves::Points { code.n() } else { code.k() }
    }
}

/// Tries every point of the space. A subset of a wanted code has no higher multiplicity, no more points on a
/// hyperplane and no smaller dual distance.
fn with_one_more_point(problem: &Problem, parent: &Multiset, work: &Work) -> Stoppable<Vec<Code>> {
    let (field, k, n, longest) = (parent.field, parent.k, parent.n() + 1, problem.lengths().max);
    let (q, words) = (field.q(), parent.words()?);
    let (mut seen, mut classes) = (HashSet::new(), Vec::new());
    for u in (1..words.count()).filter(|_| n <= longest) {
        let vector: Vec<u8> = (0..k as u32).map(|i| (u / q.pow(i) % q) as u8).collect();
        if vector.iter().find(|&&a| a != 0) != Some(&1) {
            continue;
        }
        work.spend(n * words.count() / 4)?;
        let rows =
            parent.to_code().rows().zip(&vector).map(|(row, &a)| [row, &[a]].concat()).collect::<Vec<_>>();
        let code = Code::new(field, n, rows)?;
        let child = Multiset::new(&code);
        let lightest = usize::from(child.words()?.weights[1..].iter().copied().min().unwrap_or(0));
        if child.multiplicities.iter().all(|&m| m <= problem.max_multiplicity())
            && lightest + (longest - n) >= problem.distance(longest)
            && properties::dual_distance(&code)?.is_none_or(|d| d >= problem.dual_distance())
        {
            work.spend(300 * n * words.count())?;
            let form = canonical(&child, problem.equivalence())?;
            if seen.insert(form.clone()) {
                classes.push(form);
            }
        }
    }
    Ok(classes)
}
