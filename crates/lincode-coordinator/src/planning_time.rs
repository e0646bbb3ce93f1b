//! The CPU time that planning took, and that which it expects of the work.
//!
//! A plan must not depend on the machine, so the times stand beside it, in a line of text that has no bearing
//! on any result.

use std::path::PathBuf;
use std::time::Duration;

use lincode_store::{Run, disk, write_durably};
use rustix::time::{ClockId, clock_gettime};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PlanningTime {
    /// The sum over the stages that have a note.
    pub cpu: Duration,
    /// Some stage has none, so the true time is more.
    pub has_gaps: bool,
}

impl PlanningTime {
    pub fn of(run: &Run) -> Self {
        let times: Vec<Duration> =
            (0..=run.last_stage()).filter_map(|stage| Some(Note::read(run, stage)?.cpu)).collect();
        let has_gaps = times.len() < run.stages().len();
        PlanningTime { cpu: times.into_iter().fold(Duration::ZERO, Duration::saturating_add), has_gaps }
    }

    /// In seconds, if all of it is known.
    pub fn seconds(self) -> Option<f64> {
        (!self.has_gaps).then_some(self.cpu.as_secs_f64())
    }
}

/// What timed trials expect of a stage and of all that follows it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TimeEstimate {
    pub cpu: Duration,
    /// The trials did not get to the end of the search, so it may be far more.
    pub is_floor: bool,
}

/// The line for one stage.
#[derive(Clone, Copy, Default)]
pub(crate) struct Note {
    pub cpu: Duration,
    pub timed: Option<TimeEstimate>,
}

fn path(run: &Run, stage: u32) -> PathBuf {
    run.plan_paths(stage)[0].with_extension("cpu")
}

impl Note {
    /// For the last stage, if the disk allows.
    pub fn write(self, run: &Run) {
        let stage = run.last_stage();
        let timed = self.timed.map_or(String::new(), |TimeEstimate { cpu, is_floor }| {
            format!(" {:.6}{}", cpu.as_secs_f64(), if is_floor { "+" } else { "" })
        });
        let line = format!("{} {:.6}{timed}\n", run.stages()[stage as usize].digest, self.cpu.as_secs_f64());
        let _ = write_durably(&path(run, stage), line.as_bytes());
    }

    /// A note on another plan, or one that is cut short, counts as none.
    pub fn read(run: &Run, stage: u32) -> Option<Note> {
        let line = String::from_utf8(disk::read_start(&path(run, stage), 256).ok()?).ok()?;
        let mut words = line.strip_suffix('\n')?.split(' ');
        words.next().filter(|&plan| plan == run.stages()[stage as usize].digest.to_string())?;
        let time = |word: &str| Duration::try_from_secs_f64(word.parse().ok()?).ok();
        let timed = |word: &str| {
            Some(TimeEstimate { cpu: time(word.trim_end_matches('+'))?, is_floor: word.ends_with('+') })
        };
        Some(Note { cpu: time(words.next()?)?, timed: words.next().and_then(timed) })
    }
}

/// The CPU time so far on `clock`.
pub fn cpu_time(clock: ClockId) -> Duration {
    clock_gettime(clock).try_into().unwrap_or_default()
}
