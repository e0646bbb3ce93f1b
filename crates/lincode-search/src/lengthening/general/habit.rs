//! Sparing most steps the choice of a solver, as parents of one length and dimension are much alike.
//!
//! A choice that comes out as the last one did stands for the next such steps, until they have taken some multiple of
//! its own work. That multiple doubles each time. Backtracking and the lattice find the same children, so what
//! went before a step bears only on its work.

use std::mem::discriminant;

use lincode_core::costs::general;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
pub enum Way {
    Backtracking { looks_ahead: bool },
    Lattice,
}

/// The outcome of a choice.
#[derive(Clone, Copy)]
pub struct Verdict {
    pub way: Way,
    /// What the other way was thought to take, or more. A step that is not well below that needs a choice of its own.
    pub rival: f64,
}

struct Habit {
    verdict: Verdict,
    multiple: f64,
    /// The work that may still be done before the next choice.
    credit: f64,
}

/// The length and the dimension of a parent, and the multiplicity of the new point.
pub type Kind = (usize, usize, usize);

#[derive(Default)]
pub struct Habits(FxHashMap<Kind, Habit>);

impl Habits {
    /// The verdict that stands.
    pub fn get(&self, kind: Kind) -> Option<Verdict> {
        self.0.get(&kind).filter(|habit| habit.credit > 0.0).map(|habit| habit.verdict)
    }

    pub fn charge(&mut self, kind: Kind, work: f64) {
        self.0.entry(kind).and_modify(|habit| habit.credit -= work);
    }

    /// A choice that took this much `work` has come to this `verdict`.
    pub fn learn(&mut self, kind: Kind, verdict: Verdict, work: f64) {
        let is_alike = |habit: &&Habit| discriminant(&habit.verdict.way) == discriminant(&verdict.way);
        let raised =
            |habit: &Habit| (2.0 * habit.multiple).clamp(*general::HABIT.start(), *general::HABIT.end());
        let multiple = self.0.get(&kind).filter(is_alike).map_or(0.0, raised);
        self.0.insert(kind, Habit { verdict, multiple, credit: multiple * work });
    }
}
