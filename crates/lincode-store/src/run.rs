//! A run's directory, its plans and its shard files.

use std::fs;
use std::path::{Path, PathBuf};

use lincode_core::Problem;
use lincode_tree::{Certificate, Strategy};

use crate::atomic::{Pending, write_durably, write_if_first, write_lazily};
use crate::blocks::Unpacker;
use crate::encoding::MAX_RECORD;
use crate::fields::RECORDS_LEVELS;
use crate::plan::PlanFile;
use crate::sealed::{Body, Sealed};
use crate::{
    Defect, Digest, Draft, Error, FORMAT_VERSION, Result, Settings, ShardId, Stage, Task, disk, is_temporary,
};

const SHARDS_PER_DIRECTORY: u32 = 1000;

/// A run's plans, as they were when it was opened. Opening and reading change nothing.
#[derive(Clone, Debug)]
pub struct Run {
    directory: PathBuf,
    problem: Problem,
    settings: Settings,
    strategy: Strategy,
    opening: Option<Certificate>,
    records_levels: bool,
    format_version: u32,
    stages: Vec<Stage>,
}

impl Run {
    /// Whether `directory` has a plan, sound or not.
    pub fn exists(directory: &Path) -> bool {
        plan_paths(directory, 0).iter().any(|path| disk::exists(path))
    }

    /// Reads the plan of each stage, or its copy if the plan's header is damaged. The stages end before
    /// the first that has neither: it can be planned again.
    pub fn open(directory: &Path) -> Result<Run> {
        if !Run::exists(directory) && !disk::exists(&directory.join("stage-0")) {
            let (state, shown) = (
                if disk::exists(directory) { "holds no run" } else { "does not exist" },
                directory.display(),
            );
            return Err(Error::Refused(format!(
                "{shown} {state}; make one with `lincode plan PROBLEM --out DIR`"
            )));
        }
        let plan = open_plan(directory, 0)?;
        let Sealed { header, version, fields, body, .. } = &plan;
        let problem = header.problem(fields).map_err(|defect| defect.at(&body.path))?;
        let keep_levels: Option<bool> = fields.get(RECORDS_LEVELS).map_err(|defect| defect.at(&body.path))?;
        let mut run = Run {
            directory: directory.into(),
            strategy: header.strategy(&problem, fields).map_err(|defect| defect.at(&body.path))?,
            opening: PlanFile::opening(fields).map_err(|defect| defect.at(&body.path))?,
            problem,
            settings: Settings { keep_levels: keep_levels == Some(true), ..header.settings.clone() },
            records_levels: keep_levels.is_some(),
            format_version: *version,
            stages: vec![plan.into()],
        };
        loop {
            match open_plan(directory, run.stages.len() as u32) {
                Ok(plan) => run.stages.push(plan.into()),
                Err(Error::Damaged { .. }) => return Ok(run),
                Err(error) => return Err(error),
            }
        }
    }

    /// Makes `directory` if need be, and fails unless it can be written to and is empty but for `slurm/` and
    /// hidden files.
    pub fn prepare(directory: &Path) -> Result<()> {
        disk::make_directory(directory)?;
        let occupied = disk::list(directory)?.iter().any(|entry| !entry.ends_with("slurm"));
        if occupied && !Run::exists(directory) {
            let shown = directory.display();
            return Err(Error::Refused(format!(
                "{shown} holds files but no run; choose a new or empty directory"
            )));
        }
        Pending::create(&plan_paths(directory, 0)[0]).map(drop)
    }

    /// Writes stage 0. If another process got there first its run is returned, so compare the problem.
    pub fn create(
        directory: &Path,
        problem: &Problem,
        strategy: &Strategy,
        settings: &Settings,
        draft: &Draft,
    ) -> Result<Run> {
        let plan =
            PlanFile::seal(FORMAT_VERSION, (problem, strategy), settings, 0, Digest::default(), draft)?;
        write_if_first(&plan_paths(directory, 0)[0], &plan)?;
        let run = Run::open(directory)?;
        run.restore(0)?;
        Ok(run)
    }

    /// Writes the next stage. Its plan is a function of `basis`, so writing it twice is harmless.
    pub fn add_stage(&mut self, basis: Digest, draft: &Draft) -> Result<()> {
        let stage = self.stages.len() as u32;
        let search = (&self.problem, &self.strategy);
        let bytes = PlanFile::seal(self.format_version, search, &self.settings, stage, basis, draft)?;
        write_durably(&self.plan_paths(stage)[0], &bytes)?;
        let plan = open_plan(&self.directory, stage)?;
        self.stages.push(plan.into());
        self.restore(stage).map(drop)
    }

    pub fn directory(&self) -> &Path {
        &self.directory
    }

    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The routes, and the version of their parent rules, under which the run was planned.
    pub fn strategy(&self) -> &Strategy {
        &self.strategy
    }

    /// The coverage checksums of the run before its first step, if its certificate covers every level of the search.
    pub fn opening(&self) -> Option<&Certificate> {
        self.opening.as_ref()
    }

    /// Whether its outputs count the codes on every level. Those of a certified run do, unless version 0.1.3 or an earlier
    /// one planned it.
    pub fn records_levels(&self) -> bool {
        self.records_levels
    }

    pub fn format_version(&self) -> u32 {
        self.format_version
    }

    /// The stages that are planned so far; there is at least one.
    pub fn stages(&self) -> &[Stage] {
        &self.stages
    }

    pub fn last_stage(&self) -> u32 {
        self.stages.len() as u32 - 1
    }

    pub fn shards_of(&self, stage: u32) -> impl Iterator<Item = ShardId> + use<> {
        (0..self.stages[stage as usize].shards.len() as u32).map(move |index| ShardId { stage, index })
    }

    /// Every shard that is planned, in order.
    pub fn shards(&self) -> impl Iterator<Item = ShardId> {
        (0..=self.last_stage()).flat_map(|stage| self.shards_of(stage))
    }

    /// A stage's plan, and its copy.
    pub fn plan_paths(&self, stage: u32) -> [PathBuf; 2] {
        plan_paths(&self.directory, stage)
    }

    /// The directory that holds a stage's shards and outputs.
    pub fn stage_path(&self, stage: u32) -> PathBuf {
        self.directory.join(format!("stage-{stage}"))
    }

    pub fn shard_path(&self, id: ShardId) -> PathBuf {
        self.stage_path(id.stage).join(format!(
            "{:03}/{:06}.shard",
            id.index / SHARDS_PER_DIRECTORY,
            id.index
        ))
    }

    /// Checks all of `path`, which is one of the [`Run::plan_paths`] of `stage`.
    pub fn check_plan(&self, stage: u32, path: &Path) -> Result<()> {
        self.sound_plan(stage, path).map(drop)
    }

    fn sound_plan(&self, stage: u32, path: &Path) -> Result<Sealed<PlanFile>> {
        let mut plan = PlanFile::open(path, stage)?;
        if plan.seal != self.stages[stage as usize].digest {
            return Err(Defect::Foreign.at(path));
        }
        plan.body.check()?;
        Ok(plan)
    }

    /// Rewrites one shard file and returns its tasks. Where the plan says where its copy is, no other is touched.
    pub fn restore_shard(&self, id: ShardId) -> Result<Vec<Task>> {
        let copy_from = |plan: &PathBuf| {
            let (offset, mut bytes) =
                (self.stages[id.stage as usize].frames.get(id.index as usize)?, Vec::new());
            Unpacker::default()
                .read_frame(&mut Body::at(plan, *offset).ok()?, MAX_RECORD, &mut bytes)
                .ok()?;
            bytes.ends_with(&self.entry(id).digest.0).then_some(bytes)
        };
        match self.plan_paths(id.stage).iter().find_map(copy_from) {
            Some(bytes) => write_lazily(&self.shard_path(id), &bytes)?,
            None => drop(self.restore(id.stage)?),
        }
        self.read_shard(id)
    }

    /// Rewrites the plan, copy and shard files of `stage` that are missing or damaged, from a sound plan
    /// or copy. Returns their paths. Whatever was there is lost: quarantine it first.
    pub fn restore(&self, stage: u32) -> Result<Vec<PathBuf>> {
        let paths = self.plan_paths(stage);
        let sound = self.sound_plan(stage, &paths[0]);
        let mut plan = sound.or_else(|error| self.sound_plan(stage, &paths[1]).map_err(|_| error))?;
        let mut restored = Vec::new();
        for path in paths {
            if path != plan.body.path && self.check_plan(stage, &path).is_err() {
                write_durably(&path, &disk::read(&plan.body.path)?)?;
                restored.push(path);
            }
        }
        let (mut unpacker, mut bytes) = (Unpacker::default(), Vec::new());
        for path in self.shards_of(stage).map(|id| self.shard_path(id)) {
            unpacker.read_frame(&mut plan.body, MAX_RECORD, &mut bytes)?;
            if !disk::read_start(&path, bytes.len() as u64 + 1).is_ok_and(|found| found == bytes) {
                write_lazily(&path, &bytes)?;
                restored.push(path);
            }
        }
        Ok(restored)
    }

    /// Moves a file or directory of the run into `quarantine/`, under a name that is not yet taken.
    pub fn quarantine(&self, path: &Path) -> Result<PathBuf> {
        let directory = self.directory.join("quarantine");
        disk::make_directory(&directory)?;
        let name = path.strip_prefix(&self.directory).unwrap_or(path).to_string_lossy().replace('/', "_");
        let mut names = (1..).map(|number| directory.join(format!("{name}.{number}")));
        let target = names.find(|target| !disk::exists(target)).expect("the numbers do not end");
        disk::at(path, || fs::rename(path, &target)).map_err(Error::writing(&target))?;
        Ok(target)
    }

    /// Removes what killed workers left in a stage. Call it once the stage is complete.
    pub fn sweep(&self, stage: u32) {
        let list = |directory: PathBuf| disk::list_all(&directory).unwrap_or_default();
        for path in list(self.stage_path(stage)).into_iter().flat_map(list).filter(|path| is_temporary(path))
        {
            // Another sweep may have been quicker, and a file that stays does no harm.
            let _ = disk::remove(&path);
        }
    }
}

fn plan_paths(directory: &Path, stage: u32) -> [PathBuf; 2] {
    [format!("plan-{stage}"), format!("plan-{stage}.copy")].map(|name| directory.join(name))
}

fn open_plan(directory: &Path, stage: u32) -> Result<Sealed<PlanFile>> {
    let [plan, copy] = plan_paths(directory, stage);
    PlanFile::open(&plan, stage).or_else(|error| PlanFile::open(&copy, stage).map_err(|_| error))
}
