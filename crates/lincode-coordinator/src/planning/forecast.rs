//! The size of a search that has no plan, for its progress bar.

use lincode_core::Problem;
use lincode_routes::{Options, choose};
use lincode_search::Sampler;
use lincode_store::Result;
use lincode_tree::RouteOverride;

use super::cut::LONGEST_TRIAL;
use crate::{Monitor, interrupted};

/// An estimate of how many codes a whole search meets, wanted or not, which improves with each pass.
pub struct Forecast<'a> {
    sampler: Sampler,
    monitor: &'a Monitor,
}

impl<'a> Forecast<'a> {
    /// Stopping `monitor` ends a pass.
    pub fn new(problem: &Problem, forced: RouteOverride, monitor: &'a Monitor) -> Result<Self> {
        let search =
            monitor.watching(|| choose(problem, forced, Options::default()))?.ok_or_else(interrupted)?;
        let roots = search.roots();
        Ok(Forecast { sampler: Sampler::new(search, roots), monitor })
    }

    /// Samples more widely than before; none once it cannot. Compare the result with [`Monitor::nodes`].
    pub fn refine(&mut self) -> Result<Option<f64>> {
        let pass = || self.sampler.pass(LONGEST_TRIAL, &mut |_| true);
        let estimate = self.monitor.watching(pass)?.ok_or_else(interrupted)?;
        Ok((!estimate.is_partial).then_some(estimate.size.nodes))
    }
}
