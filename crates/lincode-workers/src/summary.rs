//! The result of a whole classification.

use std::collections::BTreeMap;
use std::time::Duration;

use lincode_coordinator::PlanningTime;
use lincode_core::statistic::{Property, Statistics};
use lincode_store::{Check, Counts, Digest, Result, Run, Survey};
use lincode_tree::Certificate;

#[derive(Clone, Debug, Default)]
pub struct Summary {
    pub counts: Counts,
    /// Empty unless the classification certifies.
    pub certificate: Certificate,
    pub statistics: BTreeMap<Property, Statistics>,
    /// The CPU time of planning and of the workers.
    pub cpu: Duration,
    pub planning: PlanningTime,
    /// The digest of the run; a classification in memory has none.
    pub digest: Option<Digest>,
}

impl Summary {
    /// The sums over the sound outputs. They are final only if the survey is complete.
    pub fn of(run: &Run, survey: &Survey) -> Self {
        let (counts, digest, planning) = (survey.counts(), Some(survey.digest()), PlanningTime::of(run));
        let mut summary = Summary { counts, digest, cpu: planning.cpu, planning, ..Summary::default() };
        summary.certificate = run.opening().cloned().unwrap_or_default();
        for header in &survey.done {
            summary.add(&header.findings.certificate, &header.findings.statistics, header.provenance.cpu);
        }
        summary
    }

    pub(crate) fn add(
        &mut self,
        certificate: &Certificate,
        statistics: &BTreeMap<Property, Statistics>,
        cpu: Duration,
    ) {
        self.certificate.add(certificate);
        for (&property, statistics) in statistics {
            self.statistics.entry(property).or_default().merge(statistics);
        }
        self.cpu = self.cpu.saturating_add(cpu);
    }

    pub fn codes(&self) -> u64 {
        self.counts.values().fold(0, |sum, &count| sum.saturating_add(count))
    }
}

/// The result of a complete and undamaged run. The caller must still look at the certificate.
pub fn collect(run: &Run, check: Check) -> Result<Summary> {
    Ok(Summary::of(run, &run.completed(check)?))
}
