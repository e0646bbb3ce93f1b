//! Showing the bounds of long searches on stderr, and stopping them on a signal.

use std::io;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use lincode_core::Watch;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::cli::run::say;

const TICK: Duration = Duration::from_millis(50);
/// Work that is quicker than this shows no bounds.
const QUIET: Duration = Duration::from_secs(1);
/// One for each working thread that there can be.
const SLOTS: usize = 4096;

struct Job {
    name: Arc<str>,
    watch: Watch,
    shown: Option<std::ops::RangeInclusive<usize>>,
}

pub struct ProgressReporter {
    jobs: Vec<Mutex<Option<Job>>>,
    interrupted: Arc<AtomicBool>,
    /// While nothing long is running, and after one signal, a signal ends the program as usual.
    idle: Arc<AtomicBool>,
}

fn lock(slot: &Mutex<Option<Job>>) -> MutexGuard<'_, Option<Job>> {
    slot.lock().unwrap_or_else(PoisonError::into_inner)
}

impl ProgressReporter {
    /// Keeps watch until the program ends.
    pub fn start() -> io::Result<Arc<ProgressReporter>> {
        let jobs = (0..SLOTS).map(|_| Mutex::default()).collect();
        let reporter =
            Arc::new(ProgressReporter { jobs, interrupted: Arc::default(), idle: Arc::new(true.into()) });
        for signal in [SIGINT, SIGTERM] {
            flag::register_conditional_default(signal, reporter.idle.clone())?;
            flag::register(signal, reporter.interrupted.clone())?;
        }
        let own = reporter.clone();
        thread::Builder::new().spawn(move || {
            loop {
                thread::sleep(TICK);
                own.tick();
            }
        })?;
        Ok(reporter)
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Relaxed)
    }

    /// Does `work` under `watch`, on a working thread.
    pub fn run<T>(&self, name: &Arc<str>, watch: &Watch, work: impl FnOnce() -> T) -> T {
        let slot = &self.jobs[rayon::current_thread_index().unwrap_or(0) % SLOTS];
        *lock(slot) = Some(Job { name: name.clone(), watch: watch.clone(), shown: None });
        if self.is_interrupted() {
            watch.stop();
        }
        let result = watch.run(work);
        *lock(slot) = None;
        result
    }

    fn tick(&self) {
        let (interrupted, mut busy) = (self.is_interrupted(), false);
        for slot in &self.jobs {
            let Some(Job { name, watch, shown }) = &mut *lock(slot) else { continue };
            let (elapsed, bounds) = (watch.elapsed(), watch.bounds());
            busy |= elapsed >= TICK;
            if interrupted {
                watch.stop();
            } else if elapsed >= QUIET && bounds != *shown && tracing::enabled!(tracing::Level::WARN) {
                if let Some((lower, upper)) = bounds.clone().map(|bounds| bounds.into_inner()) {
                    say(format_args!("{lower} <= {name} <= {upper} after {} s", elapsed.as_secs()));
                }
                *shown = bounds;
            }
        }
        self.idle.store(interrupted || !busy, Relaxed);
    }
}
