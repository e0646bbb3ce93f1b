//! Estimating the CPU time of a plan by timing a sample of its work.

use std::time::{Duration, Instant};

use fastrand::Rng;
use lincode_search::{Branch, Estimate, Sampler};
use lincode_store::{Method, Reach, Result, Run, Task};
use rustix::time::ClockId::{ProcessCPUTime, ThreadCPUTime};

use crate::planning_time::{Note, TimeEstimate};
use crate::{Monitor, cpu_time, follows_rule, interrupted, search_of};

/// The CPU time by which all planning is to end, and the least and the most wall time for the sample.
const PLANNING: Duration = Duration::from_secs(8);
const LEAST: Duration = Duration::from_secs(3);
const MOST: Duration = Duration::from_secs(6);
/// A sample that has taken as long as all the work that it foresees, and is still not whole, falls short. So it takes so
/// many times the most that it has foreseen, but past the least time only this share of it.
const DOUBT: f64 = 4.0;
const SHARE: f64 = 0.2;
/// If the last pass foresees so many times more than the one before, the next would probably foresee more again.
const RISING: f64 = 4.0;
/// A step that has neither ended nor paused after this work is given up.
const LONGEST_TRIAL: u64 = 1_000_000_000;
/// The shards are sampled so as to give about this many tasks at most.
const MAX_TASKS: usize = 100_000;

/// Times a sample of the last stage, and notes beside the plan what it foresees; unless that has been done, or
/// the work has begun.
pub fn estimate_time(run: &Run, monitor: &Monitor) -> Result<()> {
    let is_begun = || run.shards_of(run.last_stage()).any(|id| run.output_path(id).exists());
    let note = Note::read(run, run.last_stage()).filter(|note| note.timed.is_none() && !is_begun());
    let Some(note) = note.filter(|_| run.settings().method == Method::Fast && follows_rule(run)) else {
        return Ok(());
    };
    let (start, search) = (cpu_time(ThreadCPUTime), search_of(run, run.settings().certify)?);
    let deadline = Instant::now() + PLANNING.saturating_sub(cpu_time(ProcessCPUTime)).clamp(LEAST, MOST);
    let mut sampler = Sampler::timed(search, || cpu_time(ThreadCPUTime), branches(run)?.into_iter());
    let (mut passes, spent) = (Vec::<Estimate>::new(), || cpu_time(ThreadCPUTime).saturating_sub(start));
    let mut goes_on = |_| {
        monitor.count_planned_step();
        Instant::now() < deadline
    };
    let (nanoseconds, is_floor) = loop {
        let pass = monitor.watching(|| sampler.pass(LONGEST_TRIAL, &mut goes_on))?.ok_or_else(interrupted)?;
        tracing::info!("after {:.2?}, the sample foresees {:.3} s", spent(), pass.size.work / 1e9);
        if !pass.is_partial && (pass.width.is_none() || sampler.is_exhausted(&pass)) {
            break (pass.size.work, pass.has_given_up);
        }
        let (latest, is_partial) = (pass.size.work, pass.is_partial);
        passes.extend((!is_partial).then_some(pass));
        let most = passes.iter().fold(0.0, |most, pass| pass.size.work.max(most)) / 1e9;
        if is_partial || spent().as_secs_f64() >= (SHARE * most).max(LEAST.as_secs_f64().min(DOUBT * most)) {
            break conclusion(&passes, latest);
        }
    };
    let cpu = Duration::try_from_secs_f64(nanoseconds / 1e9).unwrap_or(Duration::from_secs(1 << 60));
    Note { cpu: note.cpu.saturating_add(spent()), timed: Some(TimeEstimate { cpu, is_floor }) }.write(run);
    Ok(())
}

/// The work that the whole `passes` and the `latest`, whole or not, come to, and whether it may be far more. A pass
/// falls short unless it meets one of the few fertile parents, so the last three count.
fn conclusion(passes: &[Estimate], latest: f64) -> (f64, bool) {
    let recent = Vec::from_iter(passes.iter().rev().take(3).map(|pass| pass.size.work));
    let Some(last) = passes.last() else { return (latest, true) };
    let mean = recent.iter().sum::<f64>() / recent.len() as f64;
    let is_rising = recent.get(1).is_some_and(|before| recent[0] > RISING * before);
    (mean.max(recent[0]).max(latest), last.has_given_up || is_rising)
}

/// The tasks of the last stage, or those of some of its shards, with the number of tasks that each stands for.
fn branches(run: &Run) -> Result<Vec<(Branch, f64)>> {
    let (mut shards, mut tasks, mut read) = (Vec::from_iter(run.shards_of(run.last_stage())), Vec::new(), 0);
    Rng::with_seed(1).shuffle(&mut shards);
    while read < shards.len().min(MAX_TASKS / 16) && tasks.len() < MAX_TASKS {
        tasks.extend(run.read_shard(shards[read])?);
        read += 1;
    }
    let branch = |Task { parent, part, span, reach }| Branch {
        parent,
        part,
        span,
        descends: reach != Reach::Children,
    };
    Ok(tasks.into_iter().map(|task| (branch(task), shards.len() as f64 / read as f64)).collect())
}
