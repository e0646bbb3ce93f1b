//! The array that audits a run whose work is done. Each task leaves a receipt for the step that follows.

use std::path::{Path, PathBuf};

use anyhow::Result;
use lincode_batch::audit::{Auditor, Checks, Mending};
use lincode_batch::host;
use lincode_store::write_durably;
use serde::{Deserialize, Serialize};

use super::array::read_list;
use super::scheduler::Job;
use super::{FOLDER, Order};
use crate::cli::Outcome;
use crate::cli::run::units::{counted, grouped};
use crate::cli::verify::verdict::printable;

/// What the tasks of one array are to check.
#[derive(Clone, Serialize, Deserialize)]
pub struct Brief {
    /// The step that wrote the list of pieces.
    pub step: u64,
    pub sample: f64,
    pub suspects: Vec<String>,
}

/// What one task found, or several together.
#[derive(Default, Serialize, Deserialize)]
pub struct Receipt {
    pub tasks: usize,
    pub pieces: usize,
    reruns: usize,
    reruns_elsewhere: usize,
    plans: usize,
    /// What went to quarantine or was missing, and what no repair can mend.
    pub mended: Vec<String>,
    pub hopeless: Vec<String>,
    pub suspects: Vec<String>,
}

fn receipt_path(directory: &Path, step: u64, task: usize) -> PathBuf {
    directory.join(FOLDER).join(format!("{step}.{task}.audit"))
}

/// Checks every byte of this task's pieces, and reruns a sample of them. The first task checks the plans too.
pub fn audit_share(job: &Job, order: &Order, brief: Brief) -> Result<Outcome> {
    let (share, run) = (job.share(), order.open()?);
    let pieces =
        read_list(&run, brief.step)?.into_iter().skip(share.index as usize).step_by(share.count as usize);
    let checks = Checks {
        sample: brief.sample,
        suspects: brief.suspects,
        seed: job.number,
        share: Some(share),
        listed: Some(pieces.collect()),
        avoided_host: Some(host()),
        replan: true,
        ..Checks::default()
    };
    let audit = Auditor::new(&order.directory, &checks).repair(Mending::Quarantine)?;
    let (mendable, hopeless): (Vec<_>, Vec<_>) =
        audit.findings.iter().partition(|finding| finding.kind.is_repairable());
    let missing =
        mendable.into_iter().filter(|finding| audit.mended.iter().all(|mended| mended.path != finding.path));
    let receipt = Receipt {
        tasks: 1,
        pieces: audit.sound.len(),
        reruns: audit.coverage.shards_rerun,
        reruns_elsewhere: audit.coverage.reruns_elsewhere,
        plans: audit.coverage.plans_retraced,
        mended: audit.mended.iter().chain(missing).map(printable).collect(),
        hopeless: hopeless.into_iter().map(printable).collect(),
        suspects: audit.suspects,
    };
    let path = receipt_path(&order.directory, brief.step, share.index as usize);
    write_durably(&path, &serde_json::to_vec(&receipt)?)?;
    Ok(Outcome::Done)
}

impl Receipt {
    /// The sum of those that the `tasks` of the array of `step` have left.
    pub fn gather(directory: &Path, step: u64, tasks: usize) -> Receipt {
        let read =
            |task| serde_json::from_slice(&std::fs::read(receipt_path(directory, step, task)).ok()?).ok();
        (0..tasks).filter_map(read).fold(Receipt::default(), |sum, own: Receipt| Receipt {
            tasks: sum.tasks + own.tasks,
            pieces: sum.pieces + own.pieces,
            reruns: sum.reruns + own.reruns,
            reruns_elsewhere: sum.reruns_elsewhere + own.reruns_elsewhere,
            plans: sum.plans + own.plans,
            mended: [sum.mended, own.mended].concat(),
            hopeless: [sum.hopeless, own.hopeless].concat(),
            suspects: [sum.suspects, own.suspects].concat(),
        })
    }

    /// Lines in the form of the verifier's.
    pub fn lines(&self) -> impl Iterator<Item = String> {
        let mended = self.mended.iter().map(|finding| format!("mended       {finding}"));
        mended.chain(self.hopeless.iter().map(|finding| format!("bad          {finding}"))).chain([format!(
            "sample       {} read {} and retraced {}; {}, {} of them on another node than the work",
            counted(self.tasks as u64, "task"),
            counted(self.pieces as u64, "output"),
            counted(self.plans as u64, "plan"),
            counted(self.reruns as u64, "rerun"),
            grouped(self.reruns_elsewhere)
        )])
    }
}
