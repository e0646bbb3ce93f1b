//! The route through short self-orthogonal codes over the fields whose scalars all keep the form. `docs/self-dual.md`
//! states its parent rule and its identity.
//!
//! A step adds a row and a point, as in lengthening, but the parent is the shortening at a point of the *greatest*
//! multiplicity. These codes have many repeated columns and large groups. So few points compete, and most codes come
//! from much shorter ones, whose groups serve many children.
//!
//! `goal` says which codes are of use. The `engine` puts a `parent` in order, lists its `cosets` and takes their
//! `orbits`. The `judge` looks at the `words` of each.

mod cosets;
mod engine;
mod goal;
mod judge;
mod orbits;
mod parent;
mod words;

use std::sync::Arc;

use engine::Engine;
use goal::Goal;
use lincode_core::planes::{OnePlane, Planes, TwoPlanes};
use lincode_core::{Problem, Result, Systematic, properties};
use lincode_tree::Family;

use crate::brood::Brood;
use crate::meter::{Flow, Meter};
use crate::route::{Grower, Step};

struct SelfOrthogonal<W> {
    goal: Arc<Goal>,
    engine: Box<Engine<W>>,
}

/// Fails if the route cannot answer `problem`.
pub fn grower(problem: &Problem) -> Result<Box<dyn Grower>> {
    let goal = Arc::new(Goal::new(problem)?);
    Ok(match goal.field.q() {
        2 => SelfOrthogonal::<OnePlane>::boxed(goal),
        3 => SelfOrthogonal::<TwoPlanes<3>>::boxed(goal),
        _ => SelfOrthogonal::<TwoPlanes<4>>::boxed(goal),
    })
}

/// Whether the route is the way to `problem`. It tries every orthogonal coset, which pays while most of them have
/// allowed weights. Lengthening learns much from a high distance or divisor.
pub fn is_best_for(problem: &Problem) -> bool {
    goal::form(problem).is_ok_and(|form| {
        let divisor = goal::divisor(problem, form);
        (2 * divisor..=problem.lengths().max).step_by(divisor).all(|w| problem.allows_weight(w))
    })
}

impl<W: Planes> SelfOrthogonal<W> {
    fn boxed(goal: Arc<Goal>) -> Box<dyn Grower> {
        Box::new(SelfOrthogonal::<W> { goal, engine: Box::default() })
    }
}

impl<W: Planes> Grower for SelfOrthogonal<W> {
    fn roots(&self) -> Vec<Systematic> {
        vec![Systematic::empty(self.goal.field)]
    }

    fn is_parent(&self, code: &Systematic) -> Result<bool> {
        let code = code.to_code();
        let most = properties::multiplicities(&code).into_iter().max().unwrap_or(0);
        Ok(self.goal.is_fertile((code.n(), code.k()), most)
            && properties::is_self_orthogonal(&code, self.goal.form)?
            && properties::distinct_weights(&code)?.into_iter().all(|w| self.goal.allows(w)))
    }

    fn step(&mut self, step: Step, brood: &mut Brood, meter: &mut Meter) -> Flow {
        self.engine.step(&self.goal, step, brood, meter)
    }

    fn is_fertile(&self, family: &Family) -> bool {
        let cell = family.member_cell();
        self.goal.is_fertile(cell, cell.0 - family.parent.n())
    }

    fn fork(&self) -> Box<dyn Grower> {
        Self::boxed(self.goal.clone())
    }

    fn weighs(&self) -> bool {
        true
    }
}
