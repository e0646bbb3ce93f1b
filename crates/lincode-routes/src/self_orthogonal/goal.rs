//! Which self-orthogonal codes are wanted, and which lead to wanted ones.

use lincode_bounds::Existence;
use lincode_core::planes::LENGTH;
use lincode_core::{Condition, Error, Field, Form, Problem, Result};

/// The greatest length for q = 2, 3 and 4. It is limited because a step holds a coset's words, and a list of cosets, in
/// memory.
pub const LONGEST: [usize; 3] = [LENGTH, 25, 21];

type Cell = (usize, usize);

pub struct Goal {
    pub problem: Problem,
    pub field: Field,
    pub form: Form,
    pub may_conjugate: bool,
    /// A coset that is orthogonal to its parent gives a child just if this divides the weight of one new word.
    pub divisor: usize,
    /// The multiples of the divisor that are not allowed.
    pub gaps: Vec<usize>,
    /// By dimension, then by length.
    cells: Vec<Vec<Most>>,
}

/// For one length and dimension, the greatest multiplicity that a wanted code may have, and that an ancestor of one may
/// have.
#[derive(Clone, Copy, Default)]
struct Most {
    in_wanted: usize,
    in_fertile: usize,
}

/// The form under which all codes of `problem` are self-orthogonal. Fails if the route cannot answer it.
pub fn form(problem: &Problem) -> Result<Form> {
    use Condition::*;
    let q = problem.field().q();
    let Some(form) = problem.form().filter(|&form| Form::invariant(q) == Some(form)) else {
        let cause = "the self-orthogonal route finds self-orthogonal codes over GF(2) and GF(3), and Hermitian ones \
                     over GF(4)";
        return Err(Error::Invalid(cause.into()));
    };
    if !problem.has_only(&[Distance, Evenness, Weights, SelfOrthogonality, Projectivity, Multiplicity, Sieve])
    {
        let cause = "the self-orthogonal route honours only the weights and the greatest multiplicity, under an \
                     equivalence that has every scalar";
        return Err(Error::Invalid(cause.into()));
    }
    let (n, longest) = (problem.lengths().max, LONGEST[q - 2]);
    if n > longest {
        let cause =
            format!("n = {n} is past the limit of {longest} for the self-orthogonal route over GF({q})");
        return Err(Error::TooLarge(cause));
    }
    Ok(form)
}

fn divisor(problem: &Problem, form: Form) -> usize {
    if problem.is_doubly_even() { 4 } else { form.divisor(problem.field()) }
}

impl Goal {
    pub fn new(problem: &Problem) -> Result<Self> {
        let (field, form, longest) = (problem.field(), form(problem)?, problem.lengths().max);
        let divisor = divisor(problem, form);
        let allowed = Vec::from_iter((0..=longest).map(|w| w % divisor == 0 && problem.allows_weight(w)));
        let existence = Existence::new(field, &allowed);
        let mut cells = vec![vec![Most::default(); longest + 1]; longest / 2 + 2];
        for (k, n) in (0..=longest / 2).rev().flat_map(|k| (2 * k..=longest).map(move |n| (k, n))) {
            if k > 0 && !existence.may_exist(n, k) {
                continue;
            }
            let is_useful = |&r: &usize| {
                let Most { in_wanted, in_fertile } = cells[k + 1][n + r];
                r <= in_wanted.max(in_fertile)
            };
            cells[k][n] = Most {
                in_wanted: if problem.has_cell(n, k) { problem.max_multiplicity() } else { 0 },
                // A point of the parent splits into at most q points, and none of them may have a multiplicity above r.
                in_fertile: field.q() * (1..=longest - n).rfind(is_useful).unwrap_or(0),
            };
        }
        Ok(Goal {
            problem: problem.clone(),
            field,
            form,
            may_conjugate: problem.equivalence().field_automorphisms(field) > 1,
            divisor,
            gaps: (divisor..=longest).step_by(divisor).filter(|&w| !allowed[w]).collect(),
            cells,
        })
    }

    pub fn longest(&self) -> usize {
        self.cells[0].len() - 1
    }

    pub fn allows(&self, w: usize) -> bool {
        w.is_multiple_of(self.divisor) && !self.gaps.contains(&w)
    }

    #[inline(always)]
    fn most(&self, (n, k): Cell) -> Most {
        self.cells.get(k).and_then(|row| row.get(n)).copied().unwrap_or_default()
    }

    /// Whether a code with allowed weights and the greatest multiplicity `most` is wanted.
    #[inline(always)]
    pub fn wants(&self, cell: Cell, most: usize) -> bool {
        most <= self.most(cell).in_wanted
    }

    /// Whether a code with allowed weights and the greatest multiplicity `most` may have wanted descendants.
    #[inline(always)]
    pub fn may_have_wanted_descendants(&self, cell: Cell, most: usize) -> bool {
        most.max(1) <= self.most(cell).in_fertile
    }
}
