//! Deciding whether a check on a prefix pays. Checks only skip what would be rejected later, so any policy is sound.

use lincode_core::costs::general;
use lincode_lattice::NodeCounts;

use super::portion::Portion;
use super::sieve::Context;
use lincode_search::meter::Flow;

/// What one kind of check has done at one depth.
#[derive(Clone, Copy, Default)]
pub struct Gauge {
    checks: u64,
    prunes: u64,
    work: u64,
}

impl Gauge {
    #[inline(always)]
    pub fn pays(&self, tally: &NodeCounts) -> bool {
        let saving = self.prunes as f32 * tally.work_below as f32;
        self.checks < general::TRIAL_CHECKS
            || tally.visits.is_multiple_of(general::CHECK_INTERVAL)
            || saving >= self.work as f32 * tally.descents as f32
    }

    #[inline(always)]
    pub fn record(&mut self, passed: bool, work: u64) {
        (self.checks, self.prunes, self.work) =
            (self.checks + 1, self.prunes + u64::from(!passed), self.work + work);
    }

    /// False if the parent's group is found to make these splits of the first `depth` points smaller.
    #[inline(always)]
    pub fn passes_group(
        &mut self,
        context: &mut Context,
        portions: &[Portion],
        depth: usize,
        tally: &NodeCounts,
    ) -> Flow<bool> {
        if tally.work_below <= general::WORTH_SYMMETRY * tally.descents || !self.pays(tally) {
            return Ok(true);
        }
        let mean = tally.mean().unwrap_or(0);
        let verdict = context.prefix_may_be_least(portions, depth, mean, tally.work_below)?;
        Ok(verdict.inspect(|&(passed, work)| self.record(passed, work)).is_none_or(|(passed, _)| passed))
    }
}
