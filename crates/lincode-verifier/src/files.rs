//! The checks that need no search: is each file there, whole, in its place, and of this run?

use std::cmp::Ordering;
use std::collections::HashSet;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use lincode_store::{Defect, Error, Header, Piece, Result, Run, ShardId, disk};
use rayon::prelude::*;

use crate::shares::Reported;
use crate::{Checks, Finding, Kind, Pass};

const PLAN_AGAIN: &str = "and its copy is of no use. The same `lincode plan` command with another --out \
                          gives the same plan: copy its plan-0 here";

/// The run, or the reason why its plan cannot be trusted.
pub fn open(directory: &Path) -> Result<std::result::Result<Run, Finding>> {
    let run = match Run::open(directory) {
        Err(Error::Damaged { path, defect }) => {
            return Ok(Err(Finding::new(Kind::NoPlan, path, format!("{defect}, {PLAN_AGAIN}"))));
        }
        other => other?,
    };
    let rival = (0..=run.last_stage()).find_map(|stage| rival_plan(&run, stage));
    Ok(rival.map_or(Ok(run), Err))
}

fn is_alien<T>(result: &Result<T>) -> bool {
    matches!(result.as_ref().err().and_then(Error::defect), Some(Defect::Foreign | Defect::Stale))
}

/// Where its copy does not confirm a plan, the stage's other files must. Believing another run's plan
/// would condemn all of this run, and then solve the wrong problem.
fn rival_plan(run: &Run, stage: u32) -> Option<Finding> {
    let [plan, copy] = run.plan_paths(stage);
    let copy = run.check_plan(stage, &copy);
    copy.as_ref().err()?;
    let vote = |result: Result<()>| i64::from(result.is_ok()) - i64::from(is_alien(&result));
    let outputs: i64 = run.shards_of(stage).map(|id| vote(run.read_header(id).map(drop))).sum();
    let shards: i64 = run.shards_of(stage).map(|id| vote(run.read_shard(id).map(drop))).sum();
    let (kind, cause) = match ((outputs, shards).cmp(&(0, 0)), is_alien(&copy)) {
        (Ordering::Less, true) => (Kind::Foreign, Defect::Foreign.to_string()),
        (Ordering::Less, false) if stage == 0 => {
            (Kind::NoPlan, format!("is not this run's plan, {PLAN_AGAIN}"))
        }
        (Ordering::Equal, true) => (Kind::NoPlan, "differs from its copy; remove the wrong one".into()),
        _ => return None,
    };
    Some(Finding::new(kind, plan, cause))
}

pub fn check_plans(run: &Run) -> Vec<Finding> {
    let mut findings = Vec::new();
    for stage in 0..=run.last_stage() {
        let errors = run.plan_paths(stage).map(|path| run.check_plan(stage, &path).err());
        let mut bad: Vec<_> = errors.into_iter().flatten().flat_map(Finding::from_error).collect();
        // Later stages can be planned again from the outputs before them.
        if stage == 0 && bad.len() == 2 {
            let Finding { path, cause, .. } = bad.swap_remove(0);
            bad = vec![Finding::new(Kind::NoPlan, path, format!("{cause}, {PLAN_AGAIN}"))];
        }
        findings.extend(bad);
    }
    findings
}

/// The files that the plan does not name: any among the shards, and outputs beside the plan. The user's
/// other files may stay there. The output of a piece is
/// checked if a cut names it, and otherwise means nothing.
pub fn strays(run: &Run) -> Result<Vec<Finding>> {
    let named = |id| [run.shard_path(id), run.output_path(id), run.failure_path(id)];
    let known: HashSet<PathBuf> = run.shards().flat_map(named).collect();
    let as_output = |path: &Path| {
        let first = ShardId { stage: 0, index: 0 };
        let duplicate = |id| (Kind::Duplicate, format!("is a copy of the output of {id}"));
        match run.check_output_at(first, path).as_ref().map_err(Error::defect) {
            Ok(_) => Some(duplicate(first)),
            Err(Some(&Defect::Swapped(id))) => Some(duplicate(id)),
            Err(Some(Defect::OtherPiece)) => Some(duplicate(first)),
            Err(Some(Defect::Foreign | Defect::Stale)) => Some((Kind::Foreign, Defect::Foreign.to_string())),
            Err(_) => None,
        }
    };
    let mut findings = Vec::new();
    for path in disk::list(run.directory())? {
        findings.extend(as_output(&path).map(|(kind, cause)| Finding::new(kind, path, cause)));
    }
    let mut folders: Vec<_> =
        (0..=run.last_stage()).map(|s| run.stage_path(s)).filter(|p| disk::is_directory(p)).collect();
    let parents: HashSet<&Path> = known.iter().filter_map(|path| path.parent()).collect();
    while let Some(folder) = folders.pop() {
        for path in disk::list(&folder)? {
            if parents.contains(path.as_path()) && disk::is_directory(&path) {
                folders.push(path);
            } else if !known.contains(Run::shard_path_of_piece(&path).as_ref().unwrap_or(&path)) {
                let (kind, cause) =
                    as_output(&path).unwrap_or((Kind::Foreign, "is no part of this run".into()));
                findings.push(Finding::new(kind, path, cause));
            }
        }
    }
    Ok(findings)
}

/// Reads every byte, and decodes the codes to compare them with the header.
fn check_output(run: &Run, id: Piece) -> Result<std::result::Result<Header, Finding>> {
    let read = run.read_output(id, &mut |_| ControlFlow::Continue(())).and_then(|_| run.read_header(id));
    let finding = match read {
        Ok(header) => return Ok(Ok(header)),
        Err(error) => Finding { shard: Some(id), ..Finding::from_error(error)? },
    };
    Ok(Err(match run.check_output(id) {
        // The checksums hold, so it was wrong when it was written.
        Ok(header) if finding.kind == Kind::Corrupt => {
            Finding { kind: Kind::Wrong, host: Some(header.provenance.host), ..finding }
        }
        _ => match run.failure(id.shard).filter(|_| finding.kind == Kind::Missing) {
            Some(failure) => Finding {
                cause: format!("is missing; {} failed: {}", failure.host, failure.cause),
                ..finding
            },
            None => finding,
        },
    }))
}

impl Pass<'_> {
    /// Checks `shards`, and each piece that a sound output leaves of them.
    pub(crate) fn check_files(
        &mut self,
        shards: &[Piece],
        checks: &Checks,
        reported: Option<&Reported>,
    ) -> Result<()> {
        let (mut open, may_be_checked) = (shards.to_vec(), checks.headers_only || reported.is_some());
        let is_checked = |header: &Header| reported.is_none_or(|reported| reported.has_passed(header));
        while !open.is_empty() {
            let check = |&id: &Piece| match may_be_checked.then(|| self.run.read_header(id)) {
                Some(Ok(header)) if is_checked(&header) => (id, None, Ok(Ok(header))),
                _ => (id, self.run.read_shard(id).err(), check_output(self.run, id)),
            };
            let checked: Vec<_> = open.par_iter().map(check).collect();
            self.pieces.append(&mut open);
            for (id, shard_error, output) in checked {
                if let Some(error) = shard_error {
                    self.findings.push(Finding { shard: Some(id), ..Finding::from_error(error)? });
                }
                match output? {
                    Ok(header) => {
                        open.extend(header.rest().into_iter().filter(|_| checks.listed.is_none()));
                        self.standing.insert(id, header);
                    }
                    Err(finding) => self.findings.push(finding),
                }
            }
        }
        Ok(())
    }
}
