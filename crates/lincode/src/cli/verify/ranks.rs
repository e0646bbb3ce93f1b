//! An audit on the ranks of an MPI job: each checks a share, and rank 0 gives one verdict on the whole run.

use std::collections::BTreeSet;

use anyhow::Result;
use lincode_verifier::{Audit, Auditor, Checks, ShareReport};
use lincode_workers::Ranks;

use super::Verify;

impl Verify {
    /// The audit of the whole run on rank 0, and `None` on the others.
    pub(super) fn audit_on(&self, ranks: &Ranks, checks: &Checks) -> Result<Option<Audit>> {
        let seed = ranks.broadcast(&checks.seed.to_string()).parse()?;
        let own = Checks { share: Some(ranks.share), seed, replan: false, ..checks.clone() };
        let mut auditor = Auditor::new(&self.directory, &own);
        let (mut suspects, mut mended) = (BTreeSet::from_iter(checks.suspects.clone()), Vec::new());
        // A host that one share has caught is followed into all others.
        let reports = loop {
            let mut audit = self.audit(&mut auditor)?;
            mended.append(&mut audit.mended);
            let report = auditor.report(&Audit { mended: mended.clone(), ..audit });
            let texts = ranks.gather(serde_json::to_string(&report)?);
            let reports: Vec<ShareReport> =
                texts.iter().map(|text| serde_json::from_str(text)).collect::<Result<_, _>>()?;
            let named = reports.iter().flat_map(|report| &report.suspects);
            let caught = Vec::from_iter(named.filter(|&host| suspects.insert(host.clone())));
            let caught: Vec<String> =
                serde_json::from_str(&ranks.broadcast(&serde_json::to_string(&caught)?))?;
            if caught.is_empty() {
                break reports;
            }
            auditor.suspect(caught);
        };
        if ranks.share.index > 0 {
            return Ok(None);
        }
        let mut auditor = Auditor::new(&self.directory, checks);
        let mut mended = auditor.join(reports)?;
        let mut audit = self.audit(&mut auditor)?;
        mended.append(&mut audit.mended);
        Ok(Some(Audit { mended, ..audit }))
    }
}
