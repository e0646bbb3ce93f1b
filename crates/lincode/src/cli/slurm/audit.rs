//! The arrays that audit a run whose work is done. Each task leaves a receipt for the step that follows.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::Path;

use anyhow::Result;
use lincode_coordinator::Monitor;
use lincode_store::{Header, Piece, Run, disk, write_durably};
use lincode_verifier::{Auditor, Checks, Kind, Mending, draw_sample};
use lincode_workers::{Share, host};
use serde::{Deserialize, Serialize};

use super::nodes::NodeNames;
use super::scheduler::Job;
use super::{FOLDER, Order, array_name, files_of, list_path};
use crate::cli::Outcome;
use crate::cli::run::units::{counted, grouped};
use crate::cli::verify::verdict::printable;

/// What the tasks of one array are to check.
#[derive(Clone, Serialize, Deserialize)]
pub struct Brief {
    /// The step that wrote the list of pieces.
    pub step: u64,
    /// Which of that step's arrays this is.
    #[serde(default)]
    pub part: u32,
    /// How many pieces at the start of the list are to be rerun. Where an earlier release has submitted the array,
    /// each task draws the fraction `sample` instead.
    pub drawn: Option<usize>,
    pub sample: f64,
    pub suspects: Vec<String>,
}

/// The outputs that one array is to audit.
#[derive(Default)]
pub struct Part {
    /// Those that are to be rerun come first.
    pub pieces: Vec<Piece>,
    pub drawn: usize,
    /// The nodes that made them, on which the array should not run.
    pub nodes: Vec<String>,
}

/// Draws the sample, and divides the nodes that made `outputs` into up to `most` groups. With two, each group can
/// audit the other, even if every node of the cluster has worked.
pub fn divide(outputs: &[Header], sample: f64, seed: u64, most: usize) -> Vec<Part> {
    let drawn: HashSet<Piece> = draw_sample(&Vec::from_iter(outputs), sample, seed).into_iter().collect();
    let (names, mut by_node) = (NodeNames::ask(), BTreeMap::<_, Vec<Piece>>::new());
    outputs.iter().for_each(|header| {
        by_node.entry(names.of(&header.provenance.host)).or_default().push(header.piece())
    });
    let groups = by_node.keys().flatten().count().clamp(1, most);
    let mut parts = Vec::from_iter((0..groups).map(|_| Part::default()));
    for (number, (node, pieces)) in by_node.into_iter().enumerate() {
        parts[number % groups].nodes.extend(node);
        parts[number % groups].pieces.extend(pieces);
    }
    for part in &mut parts {
        part.pieces.sort_by_key(|piece| (!drawn.contains(piece), *piece));
        part.drawn = part.pieces.partition_point(|piece| drawn.contains(piece));
    }
    parts
}

/// What one task found, or several together.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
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
    /// This task's host, with each host whose output it found wrong, or with itself if it found what no repair can mend.
    pub disagreements: BTreeSet<(String, String)>,
}

/// Checks every byte of this task's pieces, and reruns those of the sample. The first task of the first array checks
/// the plans too.
pub fn audit_share(job: &Job, order: &Order, brief: Brief) -> Result<Outcome> {
    let (Share { index, count }, run) = (job.share(), order.open(&Monitor::default())?);
    let list = read_list(&run, brief.step, brief.part)?;
    let own_among = |first: usize| {
        list.iter().copied().take(first).skip(index as usize).step_by(count as usize).collect()
    };
    let checks = Checks {
        sample: brief.sample,
        suspects: brief.suspects,
        seed: job.number,
        share: Some(Share { index: index + brief.part, count: count + brief.part }),
        listed: Some(own_among(list.len())),
        drawn: brief.drawn.map(own_among),
        replan: true,
        ..Checks::default()
    };
    let audit = Auditor::new(&order.directory, &checks).repair(Mending::Quarantine)?;
    let (mendable, hopeless): (Vec<_>, Vec<_>) =
        audit.findings.iter().partition(|finding| finding.kind.is_repairable());
    let missing =
        mendable.into_iter().filter(|finding| audit.mended.iter().all(|mended| mended.path != finding.path));
    let wrong = audit.mended.iter().chain(&audit.findings).filter(|finding| finding.kind == Kind::Wrong);
    let opponents = wrong.filter_map(|finding| finding.host.clone()).chain(hopeless.first().map(|_| host()));
    // An output that could not be judged here is to be rerun elsewhere.
    let unjudged = Vec::from_iter(hopeless.iter().filter_map(|finding| finding.host.clone()));
    let receipt = Receipt {
        disagreements: opponents.map(|opponent| (host(), opponent)).collect(),
        tasks: 1,
        pieces: audit.sound.len(),
        reruns: audit.coverage.shards_rerun,
        reruns_elsewhere: audit.coverage.reruns_elsewhere,
        plans: audit.coverage.plans_retraced,
        mended: audit.mended.iter().chain(missing).map(printable).collect(),
        hopeless: hopeless.into_iter().map(printable).collect(),
        suspects: [audit.suspects.clone(), unjudged].concat(),
    };
    let path =
        order.directory.join(FOLDER).join(format!("{}.{index}.audit", array_name(brief.step, brief.part)));
    write_durably(&path, &serde_json::to_vec(&receipt)?)?;
    Ok(Outcome::Done)
}

impl Receipt {
    /// Removes those of an earlier job with the number `step`, as on another cluster.
    pub fn clear(directory: &Path, step: u64) -> Result<()> {
        Ok(files_of(directory, step, "audit")?.iter().try_for_each(|path| disk::remove(path))?)
    }

    /// The sum of those that the arrays of `step` have left.
    pub fn gather(directory: &Path, step: u64) -> Result<Receipt> {
        let texts: Vec<Vec<u8>> = files_of(directory, step, "audit")?
            .iter()
            .map(|path| disk::read(path))
            .collect::<Result<_, _>>()?;
        let receipts = texts.iter().filter_map(|text| serde_json::from_slice(text).ok());
        Ok(receipts.fold(Receipt::default(), |sum, own: Receipt| Receipt {
            tasks: sum.tasks + own.tasks,
            pieces: sum.pieces + own.pieces,
            reruns: sum.reruns + own.reruns,
            reruns_elsewhere: sum.reruns_elsewhere + own.reruns_elsewhere,
            plans: sum.plans + own.plans,
            mended: [sum.mended, own.mended].concat(),
            hopeless: [sum.hopeless, own.hopeless].concat(),
            suspects: [sum.suspects, own.suspects].concat(),
            disagreements: &sum.disagreements | &own.disagreements,
        }))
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

/// The pieces that `step` has listed for the array with the number `part`.
pub fn read_list(run: &Run, step: u64, part: u32) -> Result<Vec<Piece>> {
    let path = list_path(run.directory(), step, part);
    let mut pieces: Vec<Piece> = serde_json::from_slice(&disk::awaiting(|| disk::read(&path))?)?;
    pieces.retain(|piece| run.has_shard(piece.shard));
    Ok(pieces)
}
