//! Sharing one long job among threads, and deciding whether it is in reach.
//!
//! The threads are not rayon's: a thread that waits there takes up other jobs, in the middle of this one
//! and under its watch.

use std::cell::Cell;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;

use lincode_core::{Error, Result, Watch};

/// Jobs cheaper than this are not worth a thread.
const ALONE: f64 = 1e6;

/// The number of extra threads at work in this process. It is shared, so that many jobs at once do not each start a
/// thread for every core.
static HELPERS: AtomicUsize = AtomicUsize::new(0);

struct Helper;

impl Helper {
    fn reserve(threads: usize) -> Option<Helper> {
        HELPERS.fetch_update(Relaxed, Relaxed, |busy| (busy + 1 < threads).then_some(busy + 1)).ok()?;
        Some(Helper)
    }
}

impl Drop for Helper {
    fn drop(&mut self) {
        HELPERS.fetch_sub(1, Relaxed);
    }
}

thread_local!(static WORKS_ALONE: Cell<bool> = const { Cell::new(false) });

/// Does `work` on this thread alone, so that what it finds first does not depend on timing.
pub fn alone<T>(work: impl FnOnce() -> T) -> T {
    let before = WORKS_ALONE.replace(true);
    let result = work();
    WORKS_ALONE.set(before);
    result
}

/// The number of threads for a job of this cost.
pub fn threads(cost: f64) -> usize {
    if cost < ALONE || WORKS_ALONE.get() {
        1
    } else {
        rayon::current_num_threads().min((2.0 * cost / ALONE) as usize)
    }
}

/// How long a job of this cost takes, in seconds.
pub fn seconds(cost: f64) -> f64 {
    cost / 1e9 / threads(cost) as f64
}

pub fn affords(watch: &Watch, cost: f64) -> bool {
    seconds(cost) <= watch.patience().reach.as_secs_f64()
}

/// The error for a job that would take longer than the watch allows.
pub fn out_of_reach(what: &str, cost: f64) -> Error {
    let seconds = seconds(cost);
    let units = [(31_557_600.0, "years"), (86_400.0, "days"), (3600.0, "hours"), (60.0, "minutes")];
    let (unit, name) = units.into_iter().find(|unit| seconds >= 2.0 * unit.0).unwrap_or((1.0, "seconds"));
    Error::TooLarge(match seconds / unit {
        count if count < 1e3 => format!("{what} would take about {} {name}", count.ceil()),
        _ => format!("{what} would take more than a thousand years"),
    })
}

/// Runs `work` on some threads, which between them draw each of the tasks once.
pub fn share<T: Send>(
    tasks: usize,
    cost: f64,
    work: impl Fn(&mut dyn Iterator<Item = usize>) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let (next, watch) = (AtomicUsize::new(0), Watch::current());
    let draw = || Some(next.fetch_add(1, Relaxed)).filter(|&task| task < tasks);
    let worker = || watch.run(|| alone(|| work(&mut std::iter::from_fn(draw))));
    let wanted = threads(cost).min(tasks);
    thread::scope(|scope| {
        let start = |_| {
            let helper = Helper::reserve(rayon::current_num_threads())?;
            let job = move || {
                let _helper = helper;
                worker()
            };
            thread::Builder::new().spawn_scoped(scope, job).ok()
        };
        let helpers: Vec<_> = (1..wanted).map_while(start).collect();
        let own = worker();
        let joined = helpers.into_iter().map(|helper| helper.join());
        let others = joined.map(|result| result.unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        others.chain([own]).collect()
    })
}
