//! Drawing the parents of a piece that go to the reference method.
//!
//! A parent is drawn with a chance in proportion to the work of its step, as a search can go wrong wherever it works. But the
//! few parents at the top of the tree cost little and have the most descendants, so some places go to the levels in turn.

use std::collections::BTreeMap;

use fastrand::Rng;
use lincode_core::Systematic;
use lincode_search::TakenStep;
use lincode_store::{Reach, Task};
use lincode_tree::{Node, Span};

use crate::sample::arrival;

/// One place in so many goes to the level that has had the fewest.
const PLACES_PER_LEVEL_TURN: usize = 4;

/// The number of steps from a root to a parent of a subsearch; none if its step cannot be judged.
type Level<'a> = dyn Fn(usize, &Systematic) -> Option<usize> + 'a;

pub struct Drawn {
    pub parent: Node,
    /// Whether all its children belong to this piece.
    pub is_local: bool,
    /// The share of the piece's counted work that its step took.
    pub share_of_work: f64,
}

/// Draws from the steps that a rerun takes, childless ones too.
pub struct Sampler<'a> {
    level: Box<Level<'a>>,
    size: usize,
    rng: Rng,
    /// The work of all steps so far. Until the end, the shares of the parents hold their work itself.
    work: f64,
    /// By subsearch and level: the first `size` parents to arrive, by their times of arrival and their numbers.
    reservoirs: BTreeMap<(usize, usize), BTreeMap<(u64, u64), Drawn>>,
    steps: u64,
}

impl<'a> Sampler<'a> {
    pub fn new(level: Box<Level<'a>>, size: usize, seed: u64) -> Self {
        Sampler { level, size, rng: Rng::with_seed(seed), work: 0.0, reservoirs: BTreeMap::new(), steps: 0 }
    }

    pub fn see(&mut self, task: &Task, step: &TakenStep) {
        let (subsearch, work) = (task.parent.subsearch, step.work.max(1) as f64);
        (self.work, self.steps) = (self.work + work, self.steps + 1);
        let Some(level) = (self.level)(subsearch, step.parent) else { return };
        let (kept, key) = (
            self.reservoirs.entry((subsearch, level)).or_default(),
            (arrival(work, &mut self.rng), self.steps),
        );
        if kept.len() == self.size && kept.last_key_value().is_some_and(|(last, _)| *last < key) {
            return;
        }
        let is_local = match *step.parent == task.parent.code {
            true => task.part.count == 1 && task.span == Span::WHOLE,
            false => task.reach == Reach::Subtree,
        };
        kept.insert(
            key,
            Drawn { parent: Node { subsearch, code: step.parent.clone() }, is_local, share_of_work: work },
        );
        if kept.len() > self.size {
            kept.pop_last();
        }
    }

    /// The sample. A parent comes once for each part or span of its step that was drawn.
    pub fn finish(self) -> Vec<Drawn> {
        // Each level, with the number of places that it has had.
        let mut levels = Vec::from_iter(self.reservoirs.into_values().map(|kept| (0, kept)));
        let draw = |place: usize| {
            let by_level = (place + 1).is_multiple_of(PLACES_PER_LEVEL_TURN);
            let open = levels.iter_mut().filter(|(_, kept)| !kept.is_empty());
            let (places, kept) = open.min_by_key(|(places, kept)| {
                (if by_level { *places } else { 0 }, kept.keys().next().copied())
            })?;
            *places += 1;
            kept.pop_first()
                .map(|(_, drawn)| Drawn { share_of_work: drawn.share_of_work / self.work, ..drawn })
        };
        (0..self.size).map_while(draw).collect()
    }
}
