//! Setting bad files aside, and making them again. Nothing is ever deleted.

use std::path::Path;

use lincode_coordinator::{Monitor, advance, pending};
use lincode_store::{Check, Result, Run, disk};
use lincode_workers::work_on;

use crate::{Audit, Auditor, Finding, Kind};

/// A repair can lay bare what the damage hid, so it is audited and repeated, but at most this often.
const ROUNDS: usize = 5;

/// How far a repair goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mending {
    /// Quarantine bad files and rebuild plans and shard files, but leave the outputs to workers.
    Quarantine,
    /// Make the missing outputs too.
    Rerun,
}

impl Auditor<'_> {
    /// Audits and repairs. The findings that it returns are those that remain.
    pub fn repair(&mut self, mending: Mending) -> Result<Audit> {
        let (mut audit, mut mended) = (self.audit()?, Vec::new());
        for _ in 0..ROUNDS {
            let is_left = |finding: &Finding| {
                mending == Mending::Quarantine
                    && audit.run.as_ref().is_some_and(|run| finding.awaits_worker(run))
            };
            let due: Vec<Finding> =
                audit.findings.iter().filter(|finding| !is_left(finding)).cloned().collect();
            // An unsteady machine, or a fault of the method, would only replace good files by bad ones.
            if due.is_empty() || !due.iter().all(|finding| finding.kind.is_repairable()) {
                break;
            }
            let run = Run::open(self.directory)?;
            for finding in &due {
                match (1..=run.last_stage()).find(|&stage| run.plan_paths(stage)[0] == finding.path) {
                    Some(stage) if finding.kind == Kind::Stale => set_aside_stages(&run, stage)?,
                    _ => set_aside(&run, &finding.path)?,
                }
            }
            // The files of a stage that has lost both plans are taken up again once it is planned anew.
            let mut run = Run::open(self.directory)?;
            for stage in 0..=run.last_stage() {
                run.restore(stage)?;
            }
            // Under a plan that has just been replaced, nothing else has been audited yet.
            if mending == Mending::Rerun && audit.run.is_some() {
                self.complete(&mut run)?;
            }
            mended.extend(due);
            audit = self.audit()?;
        }
        Ok(Audit { mended, ..audit })
    }

    /// Does what is missing, stage by stage, so that nothing is built on a stale plan.
    fn complete(&self, run: &mut Run) -> Result<()> {
        let (threads, monitor) = (rayon::current_num_threads(), Monitor::default());
        if self.checks.share.is_some() {
            return work_on(run, &pending(run, self.shards(run)), threads, &monitor);
        }
        let mut stage = 0;
        while stage <= run.last_stage() || advance(run, &monitor)? {
            let shards = pending(run, run.shards_of(stage));
            if !shards.is_empty() {
                work_on(run, &shards, threads, &monitor)?;
                set_aside_stale_stages(run)?;
            }
            stage += 1;
        }
        Ok(())
    }
}

impl Finding {
    /// Whether this is only work that is still to be done.
    pub fn awaits_worker(&self, run: &Run) -> bool {
        let is_output = self.shard.is_some_and(|id| self.path == run.output_path(id));
        self.kind == Kind::Missing && (is_output || run.plan_paths(run.last_stage() + 1).contains(&self.path))
    }
}

/// Quarantines the stages that were planned from parents other than those now on disk.
pub fn set_aside_stale_stages(run: &mut Run) -> Result<()> {
    if run.last_stage() > 0
        && let Some(stage) = run.survey(Check::Headers)?.stale_stage
    {
        set_aside_stages(run, stage)?;
        *run = Run::open(run.directory())?;
    }
    Ok(())
}

/// The last stage goes first, so that a repair that is killed leaves a run without gaps.
fn set_aside_stages(run: &Run, first: u32) -> Result<()> {
    for stage in (first..=run.last_stage()).rev() {
        let [plan, copy] = run.plan_paths(stage);
        [run.stage_path(stage), copy, plan].iter().try_for_each(|path| set_aside(run, path))?;
    }
    Ok(())
}

fn set_aside(run: &Run, path: &Path) -> Result<()> {
    let is_there = || disk::exists(path);
    if is_there() {
        match run.quarantine(path) {
            Ok(kept) => tracing::info!("{} is kept as {}", path.display(), kept.display()),
            // Another process may have been quicker.
            Err(error) if is_there() => return Err(error),
            Err(_) => {}
        }
    }
    Ok(())
}
