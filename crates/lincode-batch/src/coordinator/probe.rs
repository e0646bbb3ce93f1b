//! Estimating the search tree from a sample of its codes.
//!
//! This is Knuth's estimator, stratified by cell: of each length and dimension at most `width` random
//! codes are lengthened, and each stands for those among which it was drawn. Most parents are barren and a
//! few are very fertile, so one wide probe of the whole tree says far more than a narrow one of each subtree.

use std::collections::BTreeMap;
use std::rc::Rc;

use fastrand::Rng;
use lincode_core::Problem;
use lincode_search::{Options, Search};
use lincode_store::Result;
use lincode_tree::{Node, Part, Wish};

use super::size::{Guess, Size};
use super::step::{Expansion, Stepper};
use crate::Monitor;
use crate::monitor::interrupted;

/// The most work that a probe spends on one attempt at a step.
const PROBE_LIMIT: u64 = 40_000_000;
/// Of a step that takes more, a probe tries one of this many parts.
const PROBE_PARTS: u32 = 64;

/// Wider probes would take much memory, and add little.
pub(super) const MAX_WIDTH: usize = 1 << 14;

/// A leg, a dimension and a length. Parents come before their children in this order.
pub(super) type Cell = (usize, usize, usize);

pub(super) fn cell(node: &Node) -> Cell {
    (node.leg, node.code.k(), node.code.n())
}

/// What one probe found.
#[derive(Default)]
pub(super) struct Probe {
    /// For a parent in each cell that was met.
    pub means: BTreeMap<Cell, Guess>,
    /// Of all the roots' subtrees.
    pub size: Size,
    /// Some cell had more codes than were lengthened.
    pub sampled: bool,
    /// Some step was too slow even in part, or the probe as a whole.
    pub cut_short: bool,
}

impl Probe {
    /// The expected size of the subtree of a code in `cell`.
    pub fn subtree(&self, cell: Cell) -> Size {
        self.means.get(&cell).map(Guess::whole).unwrap_or_default()
    }
}

/// A priority sample (Duffield, Lund and Thorup) of the codes of one cell. A code's priority is its weight
/// over a uniform random number. The highest are kept, and their weights are raised to the highest priority
/// that was not, which keeps every weighted sum unbiased.
#[derive(Default)]
struct PrioritySample {
    /// Priority, weight and code.
    kept: Vec<(f64, f64, Node)>,
    threshold: f64,
}

impl PrioritySample {
    fn offer(&mut self, code: &Node, weight: f64, width: usize, rng: &mut Rng) {
        let priority = weight / (1.0 - rng.f64());
        if priority > self.threshold {
            self.kept.push((priority, weight, code.clone()));
            if self.kept.len() > 2 * width {
                self.trim(width);
            }
        }
    }

    fn trim(&mut self, width: usize) {
        self.kept.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.threshold = self.kept.get(width).map_or(self.threshold, |first_dropped| first_dropped.0);
        self.kept.truncate(width);
    }
}

/// Weighted sums over the lengthened codes of one cell.
#[derive(Default)]
struct Sums {
    parents: f64,
    steps: Size,
    children: BTreeMap<Cell, f64>,
}

pub(super) struct Prober<'a> {
    pub stepper: Stepper<'a>,
    rng: Rng,
}

impl<'a> Prober<'a> {
    pub fn new(search: Search, monitor: &'a Monitor) -> Self {
        Prober { stepper: Stepper::new(search, monitor), rng: Rng::with_seed(1) }
    }

    /// It lengthens no more codes once the stepper's work has passed `most`.
    pub fn probe(&mut self, roots: &[Node], width: usize, most: f64) -> Result<Probe> {
        let (mut probe, mut samples, mut cells) =
            (Probe::default(), BTreeMap::<Cell, PrioritySample>::new(), Vec::new());
        for root in roots {
            samples.entry(cell(root)).or_default().offer(root, 1.0, width, &mut self.rng);
        }
        while let Some((own, mut sample)) = samples.pop_first() {
            sample.trim(width);
            // Neighbours in this order share rows, and so the search's tables.
            sample.kept.sort_by(|a, b| a.2.code.entries().cmp(b.2.code.entries()));
            probe.sampled |= sample.threshold > 0.0;
            let mut sums = Sums::default();
            for (_, weight, parent) in &sample.kept {
                if sums.parents > 0.0 && self.stepper.work() > most {
                    break;
                }
                let (weight, (step, parts)) = (weight.max(sample.threshold), self.step_or_part(parent)?);
                probe.cut_short |= !step.finished;
                sums.parents += weight;
                sums.steps += step.size * (weight * parts);
                let weight = weight * parts * step.offered as f64 / step.children.len().max(1) as f64;
                for child in &step.children {
                    *sums.children.entry(cell(child)).or_default() += weight;
                    samples.entry(cell(child)).or_default().offer(child, weight, width, &mut self.rng);
                }
            }
            cells.push((own, sums));
            if self.stepper.work() > most {
                probe.cut_short = true;
                break;
            }
        }
        for (own, Sums { parents, steps, children }) in cells.into_iter().rev() {
            let mut below = Size::default();
            children.into_iter().for_each(|(cell, count)| below += probe.subtree(cell) * (count / parents));
            probe.means.insert(own, Guess { step: steps * (1.0 / parents), below });
        }
        roots.iter().for_each(|root| probe.size += probe.subtree(cell(root)));
        Ok(probe)
    }

    /// The step of `parent` or, if that is slow and can be divided, a random part of it; and the number of such parts.
    fn step_or_part(&mut self, parent: &Node) -> Result<(Rc<Expansion>, f64)> {
        let whole = self.stepper.step(parent, Part::WHOLE, PROBE_LIMIT)?;
        if whole.finished || !self.stepper.search.parts_share_work(parent) {
            return Ok((whole, 1.0));
        }
        let part = Part {
            index: self.rng.u32(..PROBE_PARTS),
            ..self.stepper.search.first_part(parent, PROBE_PARTS)?
        };
        Ok((self.stepper.step(parent, part, PROBE_LIMIT)?, PROBE_PARTS.into()))
    }
}

/// An estimate of how many codes a whole search meets, wanted or not, which improves with each probe.
pub struct Forecast<'a> {
    prober: Prober<'a>,
    roots: Vec<Node>,
    width: usize,
}

impl<'a> Forecast<'a> {
    /// Stopping `monitor` ends a probe.
    pub fn new(problem: &Problem, wish: Wish, monitor: &'a Monitor) -> Result<Self> {
        let search = monitor.choose(problem, wish, Options::default())?.ok_or_else(interrupted)?;
        Ok(Forecast { roots: search.roots(), prober: Prober::new(search, monitor), width: 4 })
    }

    /// Probes more widely than before. Compare the result with [`Monitor::nodes`].
    pub fn refine(&mut self) -> Result<f64> {
        self.width = (4 * self.width).min(MAX_WIDTH);
        Ok(self.prober.probe(&self.roots, self.width, f64::INFINITY)?.size.nodes)
    }
}
