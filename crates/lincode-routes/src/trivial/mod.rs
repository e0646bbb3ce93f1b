//! The route for the lengths and dimensions that need no search. It takes what the other subsearches of a strategy leave.
//!
//! Under an equivalence that has every scalar, a code is a multiset of points. So the only code of dimension 1 is the
//! repetition code, and the only `[n,n]` code is the whole space. The root has these as its children, if they meet the
//! problem. Any other cell must fail the cheapest bounds.

use std::sync::Arc;

use lincode_bounds::open_cells;
use lincode_core::{Error, Problem, Result, Systematic};
use lincode_search::augmentation::{Augmentation, Step};
use lincode_search::children::Children;
use lincode_search::judge::{Uncontested, accepts};
use lincode_search::meter::{Flow, Meter};
use lincode_search::whole::{Matrices, MeteredLabeller, admits};
use lincode_tree::{Family, Growth, Route};
use num_bigint::BigUint;

use crate::descriptor::{Descriptor, ParentRule, Setup, Stage};

/// Whether `[n,k]` has one class at most.
pub fn is_trivial((n, k): (usize, usize)) -> bool {
    k == 1 || k == n
}

pub struct TrivialRoute;

impl Descriptor for TrivialRoute {
    fn variants(&self) -> &'static [Route] {
        &[Route::Trivial]
    }

    fn summary(&self) -> Option<&'static str> {
        None
    }

    fn enters(&self, _: &Problem) -> bool {
        false
    }

    fn stages(&self, question: &Problem, _: Route) -> Result<Vec<Stage>> {
        Ok(vec![Stage::new(question, ParentRule::Root)])
    }

    fn grows_by(&self, _: &Problem, growth: Growth) -> bool {
        matches!(growth, Growth::Whole { .. })
    }

    fn build(&self, question: &Problem, _: Route, _: Setup) -> Result<Box<dyn Augmentation>> {
        let cells = open_cells(question);
        if let Some((n, k)) = cells.iter().find(|&&cell| !is_trivial(cell) || question.given().is_some()) {
            return Err(Error::Invalid(format!("the plan has no route for the [{n},{k}] codes")));
        }
        let labeller = MeteredLabeller::new(question.equivalence());
        Ok(Box::new(Trivial { problem: Arc::new(question.clone()), cells: cells.into(), labeller }))
    }
}

#[derive(Clone)]
struct Trivial {
    problem: Arc<Problem>,
    cells: Arc<[(usize, usize)]>,
    labeller: MeteredLabeller,
}

impl Augmentation for Trivial {
    fn roots(&self) -> Vec<Systematic> {
        vec![Systematic::empty(self.problem.field())]
    }

    fn is_parent(&self, code: &Systematic) -> Result<bool> {
        Ok(code.k() == 0)
    }

    /// The identity compares the order of each code's stabiliser with its formula: k! (q - 1)^k for each field
    /// automorphism, as the points are a basis.
    fn step(&mut self, mut step: Step, output: &mut Children, meter: &mut Meter) -> Flow {
        let (field, mut children) = (self.problem.field(), Matrices::default());
        for &(n, k) in self.cells.iter().filter(|_| step.part.index == 0) {
            let child = Systematic::new(field, n, k, vec![1; k * (n - k)])?;
            let code = child.to_code();
            if !admits(&self.problem, &code, meter)? {
                continue;
            }
            let linear: BigUint = (1..=k).map(|i| i * (field.q() - 1)).product();
            let parent_order = &(linear * self.problem.equivalence().field_automorphisms(field));
            let cell_sums = step.certificate.as_mut().map(|certificate| certificate.of_cell((n, k)));
            if accepts(
                Uncontested { orbit: 1, parent_order, child: &code, labeller: &mut self.labeller },
                cell_sums,
            )? {
                children.push(&child, true);
            }
            meter.spend(self.labeller.take_work())?;
        }
        children.deliver(output);
        Ok(())
    }

    fn may_have_wanted_descendants(&self, _: &Family) -> bool {
        false
    }

    fn fork(&self) -> Box<dyn Augmentation> {
        Box::new(self.clone())
    }
}
