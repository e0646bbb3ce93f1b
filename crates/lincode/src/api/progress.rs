use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use lincode_coordinator::Monitor;
use lincode_core::{Patience, Watch};

/// A handle on one [`Search`](crate::Search), by which another thread follows or stops it. Its clones are the
/// same handle.
#[derive(Clone, Debug)]
pub struct Progress {
    monitor: Arc<Monitor>,
    watch: Watch,
}

impl Default for Progress {
    fn default() -> Self {
        Progress { monitor: Arc::default(), watch: Watch::new(Patience::USUAL) }
    }
}

impl Progress {
    /// Ends the search soon, with [`ErrorKind::Interrupted`](crate::ErrorKind::Interrupted). A run keeps its
    /// finished work.
    pub fn stop(&self) {
        self.monitor.stop_flag().store(true, Relaxed);
        self.watch.stop();
    }

    /// The classes found so far. Those that a resumed run held already are left out.
    pub fn codes(&self) -> u64 {
        self.monitor.codes()
    }

    /// The finished share of the estimated work in hand. Only a search that writes a run has an estimate.
    pub fn fraction(&self) -> Option<f64> {
        self.monitor.fraction()
    }

    pub(crate) fn is_stopped(&self) -> bool {
        self.monitor.is_stopped()
    }

    pub(crate) fn monitor(&self) -> &Monitor {
        &self.monitor
    }

    /// Stops the choice of a route, which comes before anything that the monitor sees.
    pub(crate) fn watch(&self) -> &Watch {
        &self.watch
    }
}
