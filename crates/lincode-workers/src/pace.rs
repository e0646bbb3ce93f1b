//! When a worker cuts its piece. Time decides only where the cuts fall, and never what is found.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use lincode_coordinator::{Monitor, Outlook, cpu_time};
use lincode_search::Halt;
use lincode_store::{Error, Piece, Result, Run};
use rustix::time::ClockId::ThreadCPUTime;

/// The shortest slice, against which storing a piece costs little.
const SHORTEST: Duration = Duration::from_millis(40);
/// The longest, and so the most that a kill can lose.
const LONGEST: Duration = Duration::from_secs(50);
/// A slice is this share of the whole work, as far as that is known: a sixteenth of what each of 64 workers does. So a
/// long chain of cuts delays none of them much, and a poor estimate cannot make countless pieces.
const SHARE: f64 = 1.0 / 1024.0;
/// A planned shard gets so many slices, which is about what one of 256 takes.
const PLANNED: u32 = 4;
/// After a signal, a step that cannot pause may go on for this long.
const GRACE: Duration = Duration::from_millis(300);
/// A cut leaves no more pieces than this, unless more threads are idle.
const FAN: usize = 32;
/// A piece that was itself left by a cut has belied the guess at its cost. So it leaves at least this many.
const LEAST_FAN: usize = 4;

/// The slices of one process: how much CPU time a piece gets before it is cut.
pub(crate) struct Pace {
    /// The lower estimate of the whole work, in seconds.
    expected: f64,
    /// How many processes are thought to work on the run.
    processes: u32,
    /// This one's work so far, in nanoseconds.
    spent: AtomicU64,
    /// What `LINCODE_SLICE` sets.
    fixed: Option<Duration>,
}

impl Pace {
    pub fn new(run: &Run, processes: u32) -> Result<Self> {
        let expected = Outlook::planned(run).left() / 1.3;
        let fixed = lincode_core::environment::setting("LINCODE_SLICE").map(|text| {
            let slice = text.to_str().and_then(|text| Duration::try_from_secs_f64(text.parse().ok()?).ok());
            slice.ok_or_else(|| {
                Error::Refused(format!("LINCODE_SLICE must be a number of seconds, not {text:?}"))
            })
        });
        Ok(Pace { expected, processes, spent: AtomicU64::new(0), fixed: fixed.transpose()? })
    }

    /// That of a piece that a cut has left.
    pub fn slice(&self) -> Duration {
        let seen = self.spent.load(Relaxed) as f64 / 1e9 * f64::from(self.processes);
        let slice = Duration::try_from_secs_f64(SHARE * seen.max(self.expected)).unwrap_or(LONGEST);
        self.fixed.unwrap_or(slice.clamp(SHORTEST, LONGEST))
    }

    pub fn add(&self, cpu: Duration) {
        self.spent.fetch_add(cpu.as_nanos() as u64, Relaxed);
    }

    /// Starts the time of `piece` on this thread.
    pub fn timer<'a>(&self, piece: Piece, monitor: &'a Monitor, idle: &'a dyn Fn() -> usize) -> Timer<'a> {
        let (slice, is_planned) = (self.slice(), piece.remnant.is_none() && self.fixed.is_none());
        Timer {
            slice: if is_planned { (PLANNED * slice).min(LONGEST) } else { slice },
            next_slice: slice,
            least_fan: if piece.remnant.is_some() && self.fixed.is_none() { LEAST_FAN } else { 1 },
            wall_limit: slice.max(LONGEST),
            monitor,
            idle,
            start: (Instant::now(), cpu_time(ThreadCPUTime)),
            questions: 0,
            is_over: false,
            signalled: None,
        }
    }
}

pub struct Timer<'a> {
    slice: Duration,
    /// That of the pieces that it leaves.
    next_slice: Duration,
    least_fan: usize,
    wall_limit: Duration,
    monitor: &'a Monitor,
    /// The threads that wait for work.
    idle: &'a dyn Fn() -> usize,
    start: (Instant, Duration),
    questions: u32,
    is_over: bool,
    signalled: Option<Instant>,
}

impl Timer<'_> {
    /// Whether to cut now. It reads the clock only now and then, unless it is told to `look`.
    #[inline]
    pub fn is_due(&mut self, look: bool) -> bool {
        self.questions = self.questions.wrapping_add(1);
        if (look || self.questions.is_multiple_of(16)) && !self.is_over {
            self.is_over = self.has_run_out();
        }
        self.is_over || self.monitor.is_stopped()
    }

    fn has_run_out(&self) -> bool {
        let slice = if (self.idle)() > 0 { self.slice.min(SHORTEST) } else { self.slice };
        let wall = self.start.0.elapsed();
        wall >= self.wall_limit
            || wall >= slice && cpu_time(ThreadCPUTime).saturating_sub(self.start.1) >= slice
    }

    /// What a long step is to do. Only a signal makes it forget its work.
    pub fn halt(&mut self) -> Halt {
        if self.monitor.is_stopped() && self.signalled.get_or_insert_with(Instant::now).elapsed() >= GRACE {
            Halt::Now
        } else if self.is_due(true) {
            Halt::Soon
        } else {
            Halt::No
        }
    }

    /// Into how many pieces to deal a rest of about `cost` nanoseconds: each should end within its slice.
    pub fn pieces(&self, cost: f64) -> usize {
        let count = (2.0 * cost / self.next_slice.as_nanos().max(1) as f64).ceil() as usize;
        count.clamp(self.least_fan, FAN).max(1 + (self.idle)())
    }
}
