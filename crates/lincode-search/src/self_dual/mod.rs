//! The route through self-dual codes. `docs/self-dual.md` states its parent rule and its identity.
//!
//! A *short* vector is orthogonal to itself and has the least weight that allows this: 2, or 3 where that takes three
//! squares. A step adds a summand that short words span, or passes to a neighbour that lacks a short word of the parent.
//!
//! `goal` says which codes are of use, and `light` lists their lightest words. `binary` and `general` take the steps.

mod binary;
mod general;
mod goal;
mod light;

use std::sync::Arc;

use binary::Binary;
use general::General;
use goal::Goal;
use lincode_core::{Problem, Result, Systematic, properties};
use lincode_tree::{Family, Growth};

use crate::brood::Brood;
use crate::meter::{Flow, Meter};
use crate::route::{Grower, Step};

pub struct SelfDual {
    goal: Arc<Goal>,
    engine: Engine,
}

enum Engine {
    Binary(Box<Binary>),
    General(Box<General>),
}

impl SelfDual {
    pub fn new(problem: &Problem) -> Result<Self> {
        Ok(SelfDual::with(Arc::new(Goal::new(problem)?)))
    }

    fn with(goal: Arc<Goal>) -> Self {
        let engine = match goal.field.q() {
            2 => Engine::Binary(Box::default()),
            _ => Engine::General(Box::new(General::new(&goal))),
        };
        SelfDual { goal, engine }
    }

    /// Whether the route is the way to `problem`. It learns little from a high divisor, and lengthening much.
    pub fn is_best_for(problem: &Problem) -> bool {
        let natural = if problem.field().q() == 2 { 4 } else { problem.field().p() };
        let is_stated = problem.spec().self_dual.is_some();
        goal::form(problem).is_ok()
            && (is_stated || problem.spec().divisible.is_none_or(|divisor| divisor <= natural))
    }
}

impl Grower for SelfDual {
    fn roots(&self) -> Vec<Systematic> {
        vec![Systematic::empty(self.goal.field)]
    }

    fn is_parent(&self, code: &Systematic) -> Result<bool> {
        Ok(code.n() <= self.goal.longest && properties::is_self_dual(&code.to_code(), self.goal.form)?)
    }

    fn step(&mut self, step: Step, brood: &mut Brood, meter: &mut Meter) -> Flow {
        match &mut self.engine {
            Engine::Binary(binary) => binary.step(&self.goal, step, brood, meter),
            Engine::General(general) => general.step(&self.goal, step, brood, meter),
        }
    }

    /// A binary step is short, whatever the length.
    fn has_positions(&self) -> bool {
        matches!(self.engine, Engine::General(_))
    }

    /// A neighbour can have short words of its own only where they have weight 3, and may have tetrads.
    fn is_fertile(&self, family: &Family) -> bool {
        matches!(family.growth, Growth::Sum { .. })
            || family.n() < self.goal.longest
            || self.goal.short == 3
            || self.goal.tetrads == Some(family.n())
    }

    fn fork(&self) -> Box<dyn Grower> {
        Box::new(SelfDual::with(self.goal.clone()))
    }

    fn weighs(&self) -> bool {
        true
    }
}
