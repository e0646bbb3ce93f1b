//! The depth-first search.

use std::ops::ControlFlow;

use lincode_core::{Problem, Result, Systematic};

use crate::{Certificate, Visitor};

/// A way to find the cosets that lengthen a parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Solver {
    Syndrome,
    Congruence,
    Lattice,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Keep the sums of the [`Certificate`].
    pub certify: bool,
    /// Use this solver wherever it applies, and not the one of least estimated cost.
    pub solver: Option<Solver>,
}

/// One of `count` disjoint shares of a parent's children, with all that descends from them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    pub index: u32,
    pub count: u32,
}

impl Part {
    pub const WHOLE: Part = Part { index: 0, count: 1 };
}

/// One thread's search. Cloning is cheap, and gives a search with no work or certificate yet.
#[derive(Clone)]
pub struct Search {}

impl Search {
    /// Fails if the problem is past a limit.
    pub fn new(_problem: &Problem, _options: Options) -> Result<Self> {
        todo!()
    }

    /// Whether `code` meets the conditions that every ancestor of a wanted code meets, with room left
    /// to lengthen it. Parents from elsewhere must pass this before they go to [`Search::lengthen`].
    pub fn is_parent(&self, _code: &Systematic) -> Result<bool> {
        todo!()
    }

    /// Reports the descendants of `parent` in `part`; from [`Systematic::empty`], that is every class.
    /// `Break` means that the visitor ended the search. Fails on reaching a code past a limit.
    pub fn lengthen(
        &mut self,
        _parent: &Systematic,
        _part: Part,
        _visitor: &mut dyn Visitor,
    ) -> Result<ControlFlow<()>> {
        todo!()
    }

    /// The work done so far, in units of roughly a nanosecond. It is counted, not timed, so it is the
    /// same on every machine.
    pub fn work(&self) -> u64 {
        todo!()
    }

    /// Makes each later [`Search::lengthen`] give up with `Break` once it has done this much work.
    pub fn set_work_limit(&mut self, _limit: Option<u64>) {
        todo!()
    }

    /// The sums gathered since the last call; empty unless [`Options::certify`] is set.
    pub fn take_certificate(&mut self) -> Certificate {
        todo!()
    }
}
