//! The lexicographic dual simplex method, in integers.
//!
//! There are few unknowns and many constraints, so only a vertex and its edges are kept, and a
//! constraint is looked at only when the vertex breaks it. Every edge stays lexicographically positive in
//! (cost, unknowns). So the method cannot cycle, and the vertex's cost is a lower bound at all times.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use crate::budget::Budget;

/// An affine function of the unknowns: the constant, then a coefficient for each.
#[derive(Clone, Debug)]
pub(crate) struct Form(pub Vec<BigInt>);

impl Form {
    /// The value of the linear part at `vector`, whose entry 0 is not used.
    pub fn slope(&self, vector: &[BigInt]) -> BigInt {
        let terms = self.0.iter().zip(vector).skip(1);
        terms.filter(|(c, x)| !c.is_zero() && !x.is_zero()).map(|(c, x)| c * x).sum()
    }

    /// The value at `vector`, whose entry 0 multiplies the constant.
    pub fn value(&self, vector: &[BigInt]) -> BigInt {
        self.slope(vector) + &self.0[0] * &vector[0]
    }

    pub fn negated(&self) -> Self {
        Form(self.0.iter().map(|c| -c).collect())
    }

    pub fn plus(mut self, constant: impl Into<BigInt>) -> Self {
        self.0[0] += constant.into();
        self
    }
}

/// `form` = 0, or `form` >= 0.
#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub form: Form,
    pub is_equation: bool,
}

impl Constraint {
    pub fn non_negative(form: Form) -> Self {
        Constraint { form, is_equation: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Optimal,
    Infeasible,
    /// The budget ran out.
    Unfinished,
}

/// The apex of a cone that holds every solution. Vectors hold the cost and then the unknowns, all times
/// `denominator`.
#[derive(Clone)]
pub(crate) struct Vertex {
    pub point: Vec<BigInt>,
    pub denominator: BigInt,
    edges: Vec<Vec<BigInt>>,
}

impl Vertex {
    /// The cheapest way for unknowns of at least 0 to have the positive sum `total`.
    pub fn new(cost: &Form, total: &BigInt) -> Self {
        let size = cost.0.len();
        let unit = |j: usize, length: i32| -> Vec<BigInt> {
            (0..size)
                .map(|l| if l == 0 { cost.0[j].clone() } else { (length * i32::from(l == j)).into() })
                .collect()
        };
        let edges = (1..size).map(|j| unit(j, 1)).collect();
        let mut vertex = Vertex { point: unit(0, 0), denominator: BigInt::one(), edges };
        vertex.pivot(-total, vec![BigInt::one(); size - 1], true);
        vertex
    }

    /// `denominator` times the value of `form`.
    pub fn value(&self, form: &Form) -> BigInt {
        form.slope(&self.point) + &form.0[0] * &self.denominator
    }

    /// Moves to the cheapest point that meets all `constraints`.
    pub fn optimise<'a>(
        &mut self,
        constraints: impl Iterator<Item = &'a Constraint> + Clone,
        budget: &mut Budget,
    ) -> Status {
        while !budget.is_spent() {
            let words = 1 + self.denominator.bits() as usize / 64;
            let support = self.point.iter().filter(|x| !x.is_zero()).count();
            let broken = constraints.clone().find_map(|constraint| {
                budget.spend(50 + (30 + 5 * words) * support.min(constraint.form.0.len()));
                let value = self.value(&constraint.form);
                (value.is_negative() || constraint.is_equation && value.is_positive())
                    .then_some((constraint, value))
            });
            let Some((constraint, value)) = broken else { return Status::Optimal };
            let slope = |edge: &Vec<BigInt>| constraint.form.slope(edge);
            let slopes =
                self.edges.iter().map(slope).map(|s| if value.is_positive() { -s } else { s }).collect();
            budget.spend(
                (self.edges.len() + 1)
                    * (10 * self.point.len() + (support + 2) * (130 + 20 * words + 4 * words * words)),
            );
            if !self.pivot(-value.abs(), slopes, constraint.is_equation) {
                return Status::Infeasible;
            }
        }
        Status::Unfinished
    }

    /// Raises a form from the negative `value` to 0, along the cheapest edge on which it grows, if any.
    /// The divisions are exact (Edmonds, Bareiss).
    fn pivot(&mut self, value: BigInt, mut slopes: Vec<BigInt>, is_equation: bool) -> bool {
        let cheaper = |&i: &usize, &j: &usize| {
            let pairs =
                self.edges[i].iter().zip(&self.edges[j]).filter(|(x, y)| !x.is_zero() || !y.is_zero());
            let mut orders = pairs.map(|(x, y)| (x * &slopes[j]).cmp(&(y * &slopes[i])));
            orders.find(|order| order.is_ne()).expect("edges are independent")
        };
        let Some(best) = (0..slopes.len()).filter(|&j| slopes[j].is_positive()).min_by(cheaper) else {
            return false;
        };
        let (edge, pivot) = (self.edges.swap_remove(best), slopes.swap_remove(best));
        for (vector, slope) in self.edges.iter_mut().zip(&slopes).chain([(&mut self.point, &value)]) {
            for (x, along) in
                vector.iter_mut().zip(&edge).filter(|(x, along)| !x.is_zero() || !along.is_zero())
            {
                *x = (&*x * &pivot - along * slope) / &self.denominator;
            }
        }
        self.denominator = pivot;
        if !is_equation {
            self.edges.push(edge);
        }
        true
    }

    /// The least integer that is at least the cost.
    pub fn cost(&self) -> BigInt {
        self.point[0].div_ceil(&self.denominator)
    }
}
