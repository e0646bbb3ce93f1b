//! The route through short self-orthogonal codes over the fields whose scalars all keep the form. `docs/self-dual.md`
//! states its parent rule and its identity.
//!
//! A step adds a row and a point, as in lengthening, but the parent is the shortening at a point of the *greatest*
//! multiplicity. These codes have many repeated columns and large groups. So few points compete, and most codes come
//! from much shorter ones, whose groups serve many children.
//!
//! `goal` says which codes are wanted or lead to wanted ones. The `engine` sorts the columns of a `parent`, lists its
//! `cosets` and takes their `orbits`. The `judge` applies the parent rule to each, by its `words`.

mod cosets;
mod engine;
mod goal;
mod judge;
mod orbits;
mod parent;
mod steps;
mod words;

use lincode_core::{Problem, Result};
use lincode_search::augmentation::Augmentation;
use lincode_tree::{Growth, Route};

use crate::descriptor::{Descriptor, ParentRule, Setup, Stage};

pub struct SelfOrthogonalRoute;

impl Descriptor for SelfOrthogonalRoute {
    fn variants(&self) -> &'static [Route] {
        &[Route::SelfOrthogonal]
    }

    fn summary(&self) -> Option<&'static str> {
        Some("From one short self-orthogonal code to another, for q up to 4")
    }

    fn enters(&self, problem: &Problem) -> bool {
        goal::form(problem).is_ok()
    }

    fn stages(&self, question: &Problem, _: Route) -> Result<Vec<Stage>> {
        Ok(vec![Stage::new(question, ParentRule::GreatestMultiplicity)])
    }

    fn grows_by(&self, _: &Problem, growth: Growth) -> bool {
        matches!(growth, Growth::Row { .. })
    }

    fn build(&self, question: &Problem, _: Route, _: Setup) -> Result<Box<dyn Augmentation>> {
        steps::augmentation(question)
    }
}
