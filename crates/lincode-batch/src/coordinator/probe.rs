//! Estimating a subtree from a few of its codes.
//!
//! This is Knuth's estimator, stratified as by Chen: of each length and dimension a few random codes are
//! lengthened, and each stands for all the codes among which it was drawn.

use std::collections::BTreeMap;
use std::ops::{AddAssign, ControlFlow, Mul};

use fastrand::Rng;
use lincode_core::{Problem, Systematic};
use lincode_search::{Family, Options, Part, Search, Visitor};
use lincode_store::Result;

use crate::Monitor;
use crate::monitor::interrupted;

/// The most work that a probe spends on one attempt at a step.
const PROBE_LIMIT: u64 = 40_000_000;
/// Of a step that takes more, a probe tries one of this many parts.
const PROBE_PARTS: u32 = 64;

/// The size of some part of the search tree.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Size {
    pub work: f64,
    /// All codes, wanted or not.
    pub nodes: f64,
    pub codes: f64,
    pub bytes: f64,
}

impl AddAssign for Size {
    fn add_assign(&mut self, other: Size) {
        self.work += other.work;
        self.nodes += other.nodes;
        self.codes += other.codes;
        self.bytes += other.bytes;
    }
}

impl Mul<f64> for Size {
    type Output = Size;

    fn mul(self, by: f64) -> Size {
        Size { work: self.work * by, nodes: self.nodes * by, codes: self.codes * by, bytes: self.bytes * by }
    }
}

/// What a probe makes of a parent.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Guess {
    /// Its own step.
    pub step: Size,
    /// All that follows.
    pub below: Size,
}

impl Guess {
    pub fn work(&self) -> f64 {
        self.step.work + self.below.work
    }
}

/// Random codes of one length and dimension, drawn with replacement, each by its weight.
#[derive(Clone, Default)]
struct Stratum {
    weight: f64,
    drawn: Vec<Systematic>,
}

impl Stratum {
    fn offer(&mut self, code: &Systematic, weight: f64, width: usize, rng: &mut Rng) {
        self.weight += weight;
        self.drawn.resize_with(width, || code.clone());
        for drawn in &mut self.drawn {
            if rng.f64() * self.weight < weight {
                *drawn = code.clone();
            }
        }
    }
}

pub(super) struct Prober<'a> {
    search: Search,
    monitor: &'a Monitor,
    pub rng: Rng,
    limit: u64,
    /// Some step was too slow even in part.
    pub cut_short: bool,
}

impl<'a> Prober<'a> {
    pub fn new(problem: &Problem, step_limit: u64, monitor: &'a Monitor) -> Result<Self> {
        let search = Search::new(problem, Options::default())?;
        Ok(Prober {
            search,
            monitor,
            rng: Rng::with_seed(1),
            limit: step_limit.min(PROBE_LIMIT),
            cut_short: false,
        })
    }

    /// The work spent so far.
    pub fn work(&self) -> f64 {
        self.search.work() as f64
    }

    /// Lengthens `parent` once, and shows `take` the children that have room for descendants. Returns the
    /// size of what was done, and whether that was all: the limit may end it, and so may `take`.
    pub fn step(
        &mut self,
        parent: &Systematic,
        part: Part,
        limit: u64,
        take: &mut dyn FnMut(&Systematic) -> ControlFlow<()>,
    ) -> Result<(Size, bool)> {
        let start = self.work();
        let mut visitor = OneStep { size: Size::default(), take, enough: false, monitor: self.monitor };
        self.search.set_work_limit(Some(limit));
        let whole = self.search.lengthen(parent, part, &mut visitor)?.is_continue() && !visitor.enough;
        if self.monitor.is_stopped() {
            return Err(interrupted());
        }
        Ok((Size { work: (self.work() - start).max(1.0), ..visitor.size }, whole))
    }

    /// Estimates the subtree of `parent` from up to `width` codes of each length and dimension.
    pub fn probe(&mut self, parent: &Systematic, width: usize) -> Result<Guess> {
        let mut strata = BTreeMap::new();
        let mut guess = Guess { step: self.sample(parent, 1.0, width, &mut strata)?, ..Guess::default() };
        while let Some((_, Stratum { weight, mut drawn })) = strata.pop_first() {
            drawn.sort_by(|a, b| a.entries().cmp(b.entries()));
            for copies in drawn.chunk_by(|a, b| a == b) {
                let weight = weight * copies.len() as f64 / width as f64;
                guess.below += self.sample(&copies[0], weight, width, &mut strata)?;
            }
        }
        Ok(guess)
    }

    /// The size of the steps of `weight` codes like `parent`. Offers its children to the strata.
    fn sample(
        &mut self,
        parent: &Systematic,
        weight: f64,
        width: usize,
        strata: &mut BTreeMap<(usize, usize), Stratum>,
    ) -> Result<Size> {
        let mut children = Vec::new();
        let mut attempt = |prober: &mut Self, part: Part| {
            let mut rng = prober.rng.fork();
            let mut found = BTreeMap::<usize, Stratum>::new();
            let outcome = prober.step(parent, part, prober.limit, &mut |child| {
                found.entry(child.n()).or_default().offer(child, 1.0, width, &mut rng);
                ControlFlow::Continue(())
            });
            children = found.into_values().collect();
            outcome
        };
        let (size, weight) = match attempt(self, Part::WHOLE)? {
            (size, true) => (size, weight),
            _ => {
                let part = Part { index: self.rng.u32(..PROBE_PARTS), count: PROBE_PARTS };
                let (size, whole) = attempt(self, part)?;
                self.cut_short |= !whole;
                (size, weight * f64::from(PROBE_PARTS))
            }
        };
        for found in children {
            let stratum = strata.entry((parent.k() + 1, found.drawn[0].n())).or_default();
            stratum.merge(found, weight, &mut self.rng);
        }
        Ok(size * weight)
    }
}

impl Stratum {
    /// Adds the codes of `other`, each of which stands for `scale` times as many.
    fn merge(&mut self, other: Stratum, scale: f64, rng: &mut Rng) {
        self.weight += other.weight * scale;
        for (i, code) in other.drawn.into_iter().enumerate() {
            if i == self.drawn.len() {
                self.drawn.push(code);
            } else if rng.f64() * self.weight < other.weight * scale {
                self.drawn[i] = code;
            }
        }
    }
}

struct OneStep<'a> {
    size: Size,
    take: &'a mut dyn FnMut(&Systematic) -> ControlFlow<()>,
    enough: bool,
    monitor: &'a Monitor,
}

impl Visitor for OneStep<'_> {
    fn family(&mut self, family: &Family) -> ControlFlow<()> {
        let count = family.count() as f64;
        self.size.nodes += count;
        if family.wanted {
            // A gap between sorted cosets takes about 1.5 bits more than its logarithm; a parent takes a row.
            let row =
                family.parent.redundancy() as f64 * f64::from((family.parent.field().q() - 1).ilog2() + 1);
            let gap = (row - f64::from(family.count().ilog2()) + 1.5).max(1.0);
            self.size.codes += count;
            self.size.bytes += (count * gap + row + 12.0) / 8.0;
        }
        if self.enough { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn descend(&mut self, code: &Systematic) -> bool {
        self.enough = self.enough || (self.take)(code).is_break();
        false
    }

    fn interrupted(&mut self) -> bool {
        self.monitor.is_stopped()
    }
}

/// An estimate of how many codes a whole search meets, wanted or not, which improves with each probe.
pub struct Forecast<'a> {
    prober: Prober<'a>,
    root: Systematic,
    nodes: f64,
    probes: u32,
}

impl<'a> Forecast<'a> {
    /// Stopping `monitor` ends a probe.
    pub fn new(problem: &Problem, monitor: &'a Monitor) -> Result<Self> {
        let (prober, root) = (Prober::new(problem, u64::MAX, monitor)?, Systematic::empty(problem.field()));
        Ok(Forecast { prober, root, nodes: 0.0, probes: 0 })
    }

    /// Probes once more, and returns the mean of all probes, to compare with [`Monitor::nodes`].
    pub fn refine(&mut self) -> Result<f64> {
        let guess = self.prober.probe(&self.root, 16)?;
        self.nodes += guess.step.nodes + guess.below.nodes;
        self.probes += 1;
        Ok(self.nodes / f64::from(self.probes))
    }
}
