//! How far a run has got. Its files alone say so.

use std::collections::HashSet;
use std::path::PathBuf;

use crate::atomic::write_lazily;
use crate::{Counts, Defect, Digest, Error, Header, PackedNode, Piece, Result, Run, ShardId, disk, encoding};

/// How much of each output to check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Check {
    Headers,
    EveryByte,
}

/// The state of every planned shard, and of each piece that cuts have left of it.
#[derive(Debug, Default)]
pub struct Survey {
    /// The sound outputs, in order.
    pub done: Vec<Header>,
    pub missing: Vec<Piece>,
    /// The outputs that are there but cannot be used, and why.
    pub damaged: Vec<(Piece, Error)>,
    /// The first stage that was planned from a frontier other than the one now on disk.
    pub stale_stage: Option<u32>,
    /// The last stage is done, and has left parents for another.
    pub needs_stage: bool,
}

/// Why a worker last gave up on a shard.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    pub host: String,
    pub cause: String,
}

impl Survey {
    pub fn is_complete(&self) -> bool {
        self.missing.is_empty() && self.damaged.is_empty() && self.stale_stage.is_none() && !self.needs_stage
    }

    /// The sums over the sound outputs. They are final only if the run is complete.
    pub fn counts(&self) -> Counts {
        let mut sums = Counts::new();
        for (&cell, &count) in self.done.iter().flat_map(|header| &header.findings.counts) {
            let sum = sums.entry(cell).or_default();
            *sum = sum.saturating_add(count);
        }
        sums
    }

    /// The shards of which every piece is done.
    pub fn shards_done(&self) -> usize {
        let open: HashSet<ShardId> = self.open().map(|piece| piece.shard).collect();
        self.done.iter().filter(|header| header.remnant.is_none() && !open.contains(&header.id)).count()
    }

    /// The pieces that lack a sound output.
    pub fn open(&self) -> impl Iterator<Item = Piece> {
        self.missing.iter().copied().chain(self.damaged.iter().map(|&(piece, _)| piece))
    }

    /// The digest of the counts and the codes. It depends on neither the plan nor the cuts, nor on who did the
    /// work. In format 1 it is that of all shards and payloads, and so depends on the plan.
    pub fn digest(&self) -> Digest {
        match self.done.iter().try_fold(0u64, |sum, header| Some(sum.wrapping_add(header.findings.sum?))) {
            Some(sum) => Digest::of([encoding::encode(&(self.counts(), sum))]),
            None => {
                Digest::of(self.done.iter().flat_map(|header| [header.shard.0, header.findings.payload.0]))
            }
        }
    }

    /// The parents that `stage` leaves to the next.
    pub fn frontier(&self, stage: u32) -> impl Iterator<Item = &PackedNode> {
        self.outputs_of(stage).iter().flat_map(|header| &header.findings.frontier)
    }

    /// The basis that the stage after `stage` must have, if `stage` is done.
    pub fn basis_after(&self, run: &Run, stage: u32) -> Option<Digest> {
        let plan = &run.stages()[stage as usize];
        let parts = std::iter::once(plan.digest.0.to_vec()).chain(self.frontier(stage).map(encoding::encode));
        self.open().all(|piece| piece.shard.stage != stage).then(|| Digest::of(parts))
    }

    fn outputs_of(&self, stage: u32) -> &[Header] {
        let before = |stage: u32| self.done.partition_point(|header| header.id.stage < stage);
        &self.done[before(stage)..before(stage + 1)]
    }
}

impl Run {
    pub fn survey(&self, check: Check) -> Result<Survey> {
        let mut survey = Survey::default();
        self.walk(self.shards(), |piece| {
            let header =
                if check == Check::Headers { self.read_header(piece) } else { self.check_output(piece) };
            let rest = header.as_ref().map(Header::rest).unwrap_or_default();
            match header {
                Ok(header) => survey.done.push(header),
                Err(error) if error.is_missing() => survey.missing.push(piece),
                Err(error @ Error::Damaged { .. }) => survey.damaged.push((piece, error)),
                Err(error) => return Err(error),
            }
            Ok(rest)
        })?;
        let last = self.last_stage();
        survey.stale_stage = (1..=last).find(|&stage| {
            survey
                .basis_after(self, stage - 1)
                .is_some_and(|basis| basis != self.stages()[stage as usize].basis)
        });
        survey.needs_stage =
            survey.basis_after(self, last).is_some() && survey.frontier(last).next().is_some();
        Ok(survey)
    }

    /// The survey of a complete run. Otherwise [`Error::Damaged`] or [`Error::Incomplete`].
    pub fn completed(&self, check: Check) -> Result<Survey> {
        let mut survey = self.survey(check)?;
        if !survey.damaged.is_empty() {
            return Err(survey.damaged.swap_remove(0).1);
        }
        if let Some(stage) = survey.stale_stage {
            return Err(Defect::Stale.at(&self.plan_paths(stage)[0]));
        }
        let all = self.shards().count();
        let left = match all - survey.shards_done() {
            0 if !survey.needs_stage => return Ok(survey),
            0 => format!("stage {} is still to be planned", self.stages().len()),
            missing => format!("{missing} of {all} shards are still to be done"),
        };
        let shown = self.directory().display();
        Err(Error::Incomplete(format!(
            "the run in {shown} is incomplete: {left}; `lincode work` continues it"
        )))
    }

    /// A note for `status`, in plain text. It has no bearing on any result.
    pub fn failure_path(&self, id: ShardId) -> PathBuf {
        self.shard_path(id).with_extension("failed")
    }

    /// Leaves or removes the note, if the disk allows: it may be what failed.
    pub fn note_failure(&self, id: ShardId, failure: Option<&Failure>) {
        let path = self.failure_path(id);
        let Some(Failure { host, cause }) = failure else { return drop(disk::remove(&path)) };
        let _ = write_lazily(&path, format!("{host}\n{cause}\n").as_bytes());
    }

    pub fn failure(&self, id: ShardId) -> Option<Failure> {
        let text = String::from_utf8(disk::read_start(&self.failure_path(id), 4096).ok()?).ok()?;
        let (host, cause) = text.trim_end().split_once('\n')?;
        Some(Failure { host: host.into(), cause: cause.into() })
    }
}
