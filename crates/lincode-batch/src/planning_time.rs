//! The CPU time that planning took.
//!
//! A plan must not depend on the machine, so the time stands beside it, in a line of text that has no bearing
//! on any result.

use std::fs::File;
use std::io::Read;
use std::path::PathBuf;
use std::time::Duration;

use lincode_store::{Run, write_durably};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PlanningTime {
    /// The sum over the stages that have a note.
    pub cpu: Duration,
    /// Some stage has none, so the true time is more.
    pub has_gaps: bool,
}

impl PlanningTime {
    pub fn of(run: &Run) -> Self {
        let times: Vec<Duration> = (0..=run.last_stage()).filter_map(|stage| read(run, stage)).collect();
        let has_gaps = times.len() < run.stages().len();
        PlanningTime { cpu: times.into_iter().fold(Duration::ZERO, Duration::saturating_add), has_gaps }
    }

    /// In seconds, if all of it is known.
    pub fn seconds(self) -> Option<f64> {
        (!self.has_gaps).then_some(self.cpu.as_secs_f64())
    }
}

fn path(run: &Run, stage: u32) -> PathBuf {
    run.plan_paths(stage)[0].with_extension("cpu")
}

/// Notes the time of the last stage, if the disk allows.
pub(crate) fn note(run: &Run, cpu: Duration) {
    let stage = run.last_stage();
    let line = format!("{} {:.6}\n", run.stages()[stage as usize].digest, cpu.as_secs_f64());
    let _ = write_durably(&path(run, stage), line.as_bytes());
}

/// A note on another plan, or one that is cut short, counts as none.
fn read(run: &Run, stage: u32) -> Option<Duration> {
    let (path, mut line) = (Some(path(run, stage)).filter(|path| path.is_file())?, String::new());
    File::open(path).ok()?.take(256).read_to_string(&mut line).ok()?;
    let (plan, seconds) = line.strip_suffix('\n')?.split_once(' ')?;
    let cpu = Duration::try_from_secs_f64(seconds.parse().ok()?).ok()?;
    (plan == run.stages()[stage as usize].digest.to_string()).then_some(cpu)
}
