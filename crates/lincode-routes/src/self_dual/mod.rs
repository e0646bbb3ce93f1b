//! The route through self-dual codes. `docs/self-dual.md` states its parent rule and its identity.
//!
//! A *short* vector is orthogonal to itself and has the least weight that allows this: 2, or 3 for the Euclidean form
//! with q = 3 mod 4. A step adds a summand that short words span, or passes to a neighbour that lacks a short word of
//! the parent.
//!
//! `goal` says which codes are wanted or lead to wanted ones, and `light` lists their lightest words. `binary` and
//! `general` take the steps.

mod binary;
mod general;
mod goal;
mod light;
mod steps;

use lincode_core::{Problem, Result};
use lincode_search::augmentation::Augmentation;
use lincode_tree::{Growth, Route};

use self::steps::SelfDual;
use crate::descriptor::{Descriptor, ParentRule, Setup, Stage};

pub struct SelfDualRoute;

impl Descriptor for SelfDualRoute {
    fn variants(&self) -> &'static [Route] {
        &[Route::SelfDual]
    }

    fn summary(&self) -> Option<&'static str> {
        Some("From one self-dual code to another")
    }

    fn enters(&self, problem: &Problem) -> bool {
        goal::form(problem).is_ok()
    }

    fn needs_every_scalar(&self) -> bool {
        false
    }

    fn stages(&self, question: &Problem, _: Route) -> Result<Vec<Stage>> {
        Ok(vec![Stage::new(question, ParentRule::SelfDual)])
    }

    fn grows_by(&self, _: &Problem, growth: Growth) -> bool {
        matches!(growth, Growth::Sum { .. } | Growth::Neighbour { .. })
    }

    fn build(&self, question: &Problem, _: Route, _: Setup) -> Result<Box<dyn Augmentation>> {
        Ok(Box::new(SelfDual::new(question)?))
    }
}
