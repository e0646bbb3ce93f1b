//! Deciding whether a check on prefixes saves more work than it takes. A check only skips children that the judge would
//! reject later, so no policy loses a class.

use lincode_core::costs::general;
use lincode_lattice::NodeCounts;
use lincode_search::meter::Flow;

use super::judge::context::Context;
use super::portion::Portion;

/// How often one kind of check was made at one depth, how often it pruned, and the work that it took.
#[derive(Clone, Copy, Default)]
pub struct PruningStats {
    checks: u64,
    prunes: u64,
    work: u64,
}

impl PruningStats {
    #[inline(always)]
    pub fn is_worthwhile(&self, tally: &NodeCounts) -> bool {
        let saving = self.prunes as f32 * tally.work_below as f32;
        self.checks < general::trial_checks()
            || tally.visits.is_multiple_of(general::check_interval())
            || saving >= self.work as f32 * tally.descents as f32
    }

    #[inline(always)]
    pub fn record(&mut self, passed: bool, work: u64) {
        (self.checks, self.prunes, self.work) =
            (self.checks + 1, self.prunes + u64::from(!passed), self.work + work);
    }

    /// False if an automorphism of the parent is found that makes these splits of the first `depth` points smaller. The
    /// test is skipped where it is not worthwhile.
    #[inline(always)]
    pub fn passes_group(
        &mut self,
        context: &mut Context,
        portions: &[Portion],
        depth: usize,
        tally: &NodeCounts,
    ) -> Flow<bool> {
        if tally.work_below <= general::worth_symmetry() * tally.descents || !self.is_worthwhile(tally) {
            return Ok(true);
        }
        let mean = tally.mean().unwrap_or(0);
        let verdict = context.prefix_may_be_least(portions, depth, mean, tally.work_below)?;
        Ok(verdict.inspect(|&(passed, work)| self.record(passed, work)).is_none_or(|(passed, _)| passed))
    }
}
