//! What a watcher and the working threads tell each other.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use lincode_store::Error;
use lincode_tree::Family;

/// Shows the progress of some work, and stops it.
#[derive(Debug, Default)]
pub struct Monitor {
    stop: Arc<AtomicBool>,
    codes: AtomicU64,
    nodes: AtomicU64,
    cost_done: AtomicU64,
    cost: AtomicU64,
}

impl Monitor {
    /// Setting this flag ends the work within moments. Finished shards stay.
    pub fn stop_flag(&self) -> Arc<AtomicBool> {
        self.stop.clone()
    }

    #[inline]
    pub fn is_stopped(&self) -> bool {
        self.stop.load(Relaxed)
    }

    /// The wanted codes that this process has found.
    pub fn codes(&self) -> u64 {
        self.codes.load(Relaxed)
    }

    /// The codes that this process has found, wanted or not.
    pub fn nodes(&self) -> u64 {
        self.nodes.load(Relaxed)
    }

    /// The finished share of the estimated cost of the shards in hand, if there are any.
    pub fn fraction(&self) -> Option<f64> {
        let cost = self.cost.load(Relaxed);
        (cost > 0).then(|| self.cost_done.load(Relaxed) as f64 / cost as f64)
    }

    pub(crate) fn expect(&self, costs: impl Iterator<Item = u64>) {
        self.cost_done.store(0, Relaxed);
        self.cost.store(costs.fold(0, u64::saturating_add), Relaxed);
    }

    pub(crate) fn finish(&self, cost: u64) {
        self.cost_done.fetch_add(cost, Relaxed);
    }
}

pub(crate) fn interrupted() -> Error {
    Error::Incomplete("interrupted; finished shards are kept, and the same command resumes".into())
}

/// One thread's line to the monitor. It reports in batches, as the counters are shared.
pub(crate) struct Reporter<'a> {
    monitor: &'a Monitor,
    codes: u64,
    nodes: u64,
}

impl<'a> Reporter<'a> {
    pub fn new(monitor: &'a Monitor) -> Self {
        Reporter { monitor, codes: 0, nodes: 0 }
    }

    /// Counts `family`, and says whether to stop.
    #[inline]
    pub fn count(&mut self, family: &Family) -> bool {
        self.nodes += family.count() as u64;
        self.codes += if family.wanted { family.count() as u64 } else { 0 };
        if self.nodes >= 1 << 12 { self.report() } else { self.monitor.is_stopped() }
    }

    /// Passes the counts on, and says whether to stop.
    pub fn report(&mut self) -> bool {
        self.monitor.codes.fetch_add(std::mem::take(&mut self.codes), Relaxed);
        self.monitor.nodes.fetch_add(std::mem::take(&mut self.nodes), Relaxed);
        self.monitor.is_stopped()
    }
}
