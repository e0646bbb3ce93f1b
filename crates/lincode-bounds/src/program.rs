//! Integer linear programs over unknowns of at least 0 with a given sum, by bounded branching.

use std::collections::BTreeMap;
use std::rc::Rc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

use crate::budget::Budget;
use crate::integers::Integers;
use crate::simplex::{Constraint, Form, Status, Vertex};

#[derive(Clone)]
pub(crate) struct Program {
    unknowns: usize,
    total: BigInt,
    constraints: Vec<Rc<Constraint>>,
    integers: Integers,
    /// The integer solutions met so far, with 1 as entry 0.
    solutions: Vec<Vec<BigInt>>,
}

/// A lower bound on a cost.
#[derive(Clone, Debug)]
pub(crate) struct Minimum {
    pub value: BigInt,
    /// Whether an integer solution has this cost.
    pub attained: bool,
}

/// The part of the solutions that meets `branches`.
struct Node {
    vertex: Vertex,
    branches: Vec<Rc<Constraint>>,
}

impl Program {
    /// There is at least one unknown, and their `total` is positive.
    pub fn new(unknowns: usize, total: BigInt, budget: &mut Budget) -> Self {
        let mut integers = Integers::new(unknowns);
        let sum = Form(std::iter::once(-&total).chain(vec![BigInt::from(1); unknowns]).collect());
        integers.impose(&sum, &BigInt::ZERO, budget);
        let mut program =
            Program { unknowns, total, constraints: Vec::new(), integers, solutions: Vec::new() };
        program.constraints =
            (0..unknowns).map(|j| Constraint::non_negative(program.unknown(j)).into()).collect();
        program
    }

    /// The form whose value is unknown `j`.
    pub fn unknown(&self, j: usize) -> Form {
        Form((0..=self.unknowns).map(|l| u8::from(l == j + 1).into()).collect())
    }

    /// Adds a constraint. `None` means that no integer point is left.
    pub fn require(&mut self, mut constraint: Constraint, budget: &mut Budget) -> Option<()> {
        if constraint.is_equation {
            self.integers.impose(&constraint.form, &BigInt::ZERO, budget)?;
        }
        // A common factor would swell every later pivot.
        let common = |gcd: BigInt, c: &BigInt| if c.is_multiple_of(&gcd) { gcd } else { gcd.gcd(c) };
        let gcd = constraint.form.0.iter().fold(BigInt::ZERO, common);
        if !gcd.is_zero() {
            constraint.form.0.iter_mut().for_each(|c| *c /= &gcd);
        }
        budget.spend(200 * (self.unknowns + 1));
        // Equations come first, as each removes one edge from the vertex of the simplex method.
        self.constraints
            .insert(if constraint.is_equation { 0 } else { self.constraints.len() }, constraint.into());
        self.solutions.clear();
        Some(())
    }

    /// Asks that `form` be a multiple of `modulus`. `None` means that no integer point is left.
    pub fn require_multiple(&mut self, form: &Form, modulus: &BigInt, budget: &mut Budget) -> Option<()> {
        self.solutions.clear();
        self.integers.impose(form, modulus, budget)
    }

    /// `None` if there is no integer solution; otherwise whether one was found.
    pub fn solve(&mut self, branchings: usize, budget: &mut Budget) -> Option<bool> {
        let nothing = Form(vec![BigInt::ZERO; self.unknowns + 1]);
        Some(self.minimum(&nothing, branchings, budget)?.attained)
    }

    /// The least `cost` of an integer solution, or a lower bound if `branchings` or the budget do not
    /// suffice. `None` if there is no solution.
    pub fn minimum(&mut self, cost: &Form, branchings: usize, budget: &mut Budget) -> Option<Minimum> {
        let (some_cost, spacing) = self.integers.values(cost);
        let bound = |vertex: &Vertex| match spacing.is_zero() {
            true => some_cost.clone(),
            false => vertex.cost() + (&some_cost - vertex.cost()).mod_floor(&spacing),
        };
        let known = self.solutions.iter().map(|solution| cost.value(solution)).min();
        budget.spend(self.unknowns * (500 + 30 * self.unknowns + 30 * self.solutions.len()));
        // The open nodes, by their bounds. Among equal bounds the newest is taken, so the search goes depth-first to a
        // solution.
        let mut open: BTreeMap<BigInt, Vec<Node>> = BTreeMap::new();
        let mut fresh = vec![Node { vertex: Vertex::new(cost, &self.total), branches: Vec::new() }];
        let mut branched = 0;
        loop {
            for mut node in fresh.drain(..) {
                let constraints = node.branches.iter().chain(&self.constraints).map(Rc::as_ref);
                if node.vertex.optimise(constraints, budget) != Status::Infeasible {
                    open.entry(bound(&node.vertex)).or_default().push(node);
                }
            }
            let (value, mut nodes) = open.pop_first()?;
            let node = nodes.pop().expect("no list is empty");
            // With the budget spent, a vertex may be unfinished.
            if known.as_ref() == Some(&value) || budget.is_spent() {
                return Some(Minimum { attained: known.as_ref() == Some(&value), value });
            }
            let Some(sides) = self.integers.separate(&node.vertex, budget) else {
                let unknowns = node.vertex.point[1..].iter().map(|x| x / &node.vertex.denominator);
                self.solutions.push(std::iter::once(1.into()).chain(unknowns).collect());
                return Some(Minimum { value, attained: true });
            };
            if branched == branchings {
                return Some(Minimum { value, attained: false });
            }
            branched += 1;
            if !nodes.is_empty() {
                open.insert(value, nodes);
            }
            for side in sides {
                let branches =
                    std::iter::once(Constraint::non_negative(side).into()).chain(node.branches.clone());
                fresh.push(Node { vertex: node.vertex.clone(), branches: branches.collect() });
                budget.spend(20 * self.unknowns * self.unknowns);
            }
        }
    }
}
