//! Long steps that a sample has taken, kept so that the search need not take them again.
//!
//! The children of a step depend on the parent and the span alone. So a search that repeats a kept step reports just
//! what it would have found. Only searches without a certificate keep or repeat steps, as no terms are kept.

use lincode_core::Systematic;
use lincode_core::costs::sampling;
use lincode_tree::Span;
use rustc_hash::FxHashMap;

use crate::children::Children;

/// The most memory for the kept steps of one tree.
const MOST_BYTES: usize = 16 << 20;

#[derive(Clone)]
pub struct KeptStep {
    /// The span that was asked for.
    pub span: Span,
    pub children: Children,
    /// What a pause left of the span.
    pub left: Vec<Span>,
    pub work: u64,
}

#[derive(Clone, Default)]
pub struct KeptSteps {
    /// By the length and dimension of the parent first, so that most parents are never hashed.
    steps: FxHashMap<(usize, usize), FxHashMap<Systematic, Vec<KeptStep>>>,
    bytes: usize,
    work: u64,
}

impl KeptSteps {
    /// The kept spans of the step from `parent`.
    #[inline]
    pub(crate) fn of(&self, parent: &Systematic) -> &[KeptStep] {
        let of_cell = self.steps.get(&(parent.n(), parent.k()));
        of_cell.and_then(|steps| steps.get(parent)).map_or(&[], Vec::as_slice)
    }

    /// Whether to keep a step that took this `work` for these `children`.
    pub(crate) fn has_use_for(&self, work: u64, children: &Children) -> bool {
        work >= sampling::worth_keeping(children.count()) && self.bytes < MOST_BYTES
    }

    pub(crate) fn keep(&mut self, parent: &Systematic, step: KeptStep) {
        let marks: usize = step.left.iter().map(|span| 8 * span.from.len() + size_of::<Span>()).sum();
        self.bytes += parent.entries().len() + step.children.bytes() + marks + size_of::<KeptStep>();
        self.work += step.work;
        let of_cell = self.steps.entry((parent.n(), parent.k())).or_default();
        of_cell.entry(parent.clone()).or_default().push(step);
    }

    /// The work that repeating them spares.
    pub fn work(&self) -> u64 {
        self.work
    }
}
