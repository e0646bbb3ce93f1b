//! Lengthening one shard.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant, SystemTime};

use lincode_core::{Code, Problem, Systematic};
use lincode_search::{Options, Search, Visitor};
use lincode_store::{
    Destination, Error, Header, Method, OutputWriter, PackedNode, Provenance, Reach, Result, Run, ShardId,
    Task,
};
use lincode_tree::{Family, Growth, Node, RULE_VERSION, Vectors, View};
use rustix::time::{ClockId, clock_gettime};

use crate::Monitor;
use crate::monitor::{Reporter, interrupted};
use crate::observer::Observer;

/// The name that outputs give for this machine. `LINCODE_HOST` overrides it.
pub fn host() -> String {
    let name = std::env::var_os("LINCODE_HOST").unwrap_or_else(gethostname::gethostname);
    name.to_string_lossy().chars().filter(|c| !c.is_control()).take(255).collect()
}

pub(crate) fn cpu_time(clock: ClockId) -> Duration {
    clock_gettime(clock).try_into().unwrap_or_default()
}

/// Whether this build knows the rule under which `run` was planned.
pub(crate) fn follows_rule(run: &Run) -> bool {
    (1..=RULE_VERSION).contains(&run.strategy().rule)
}

pub(crate) fn check_rule(run: &Run) -> Result<()> {
    if follows_rule(run) {
        return Ok(());
    }
    Err(Error::Refused(format!(
        "the run in {} was planned under version {} of the parent rule, and this lincode knows versions up to \
         {RULE_VERSION}; their outputs must not be mixed, so use the lincode that planned it, or start anew",
        run.directory().display(),
        run.strategy().rule
    )))
}

/// Lengthens shards of one run. Threads may share it.
#[derive(Clone)]
pub struct Worker<'a> {
    run: &'a Run,
    monitor: &'a Monitor,
    /// `None` under the reference method.
    search: Option<Search>,
    /// Searches that have finished a shard. Their memory serves again, and has no bearing on what they find.
    spare: Arc<Mutex<Vec<Search>>>,
    /// The CPU time of setting up the search, until the first output has been charged with it.
    setup: Arc<Mutex<Duration>>,
}

impl<'a> Worker<'a> {
    /// Fails if the run was planned under another version of the parent rule.
    pub fn new(run: &'a Run, monitor: &'a Monitor) -> Result<Self> {
        check_rule(run)?;
        let start = cpu_time(ClockId::ThreadCPUTime);
        let options = Options { certify: run.settings().certify, ..Options::default() };
        let search = match run.settings().method {
            Method::Fast => Some(Search::new(run.problem(), run.strategy(), options)?),
            Method::Reference => lincode_reference::check(run.problem()).map(|()| None)?,
        };
        let setup = Arc::new(Mutex::new(cpu_time(ClockId::ThreadCPUTime).saturating_sub(start)));
        Ok(Worker { run, monitor, search, spare: Arc::default(), setup })
    }

    /// Reads the shard file and does its tasks. If the monitor stops it, it gives [`Error::Incomplete`].
    pub fn lengthen(&self, id: ShardId, destination: Destination) -> Result<Header> {
        self.lengthen_with(id, &self.run.read_shard(id)?, destination, &mut |_, _| {})
    }

    /// Does `tasks` in the name of a shard, and shows each family, wanted or not, with its task to `inspect`.
    pub fn lengthen_with(
        &self,
        id: ShardId,
        tasks: &[Task],
        destination: Destination,
        inspect: &mut dyn FnMut(&Task, &Family),
    ) -> Result<Header> {
        // The reference method spreads over the threads of the process.
        let clock = if self.search.is_some() { ClockId::ThreadCPUTime } else { ClockId::ProcessCPUTime };
        let (start, cpu_start) = (Instant::now(), cpu_time(clock));
        let mut recorder = Recorder {
            writer: self.run.output_writer(id, destination)?,
            observer: Observer::new(self.run.problem(), &self.run.settings().statistics),
            reporter: Reporter::new(self.monitor),
            inspect,
            task: None,
            reach: Reach::Subtree,
            frontier: Vec::new(),
            error: None,
        };
        let mut search =
            self.spare.lock().ok().and_then(|mut spare| spare.pop()).or_else(|| self.search.clone());
        for task in tasks {
            (recorder.task, recorder.reach) = (Some(task), task.reach);
            let flow = match &mut search {
                Some(search) => search.grow(&task.parent, task.part, &mut recorder)?,
                None => by_reference(self.run.problem(), &mut recorder)?,
            };
            if flow.is_break() || recorder.reporter.report() {
                return Err(recorder.error.unwrap_or_else(interrupted));
            }
        }
        let certificate = search.as_mut().map(Search::take_certificate).unwrap_or_default();
        if let Ok(mut spare) = self.spare.lock() {
            spare.extend(search);
        }
        let setup = self.setup.lock().map(|mut setup| std::mem::take(&mut *setup)).unwrap_or_default();
        recorder.writer.finish(|header| {
            header.findings.certificate = certificate;
            header.findings.statistics = recorder.observer.statistics;
            header.findings.frontier = recorder.frontier;
            header.provenance = Provenance {
                host: host(),
                build: format!("lincode {} {}", env!("CARGO_PKG_VERSION"), std::env::consts::ARCH),
                cpu: cpu_time(clock).saturating_sub(cpu_start) + setup,
                wall: start.elapsed(),
                finished: SystemTime::UNIX_EPOCH.elapsed().map_or(0, |time| time.as_secs()),
            };
        })
    }
}

struct Recorder<'a> {
    writer: OutputWriter,
    observer: Observer,
    reporter: Reporter<'a>,
    inspect: &'a mut dyn FnMut(&Task, &Family),
    task: Option<&'a Task>,
    /// What is left of the present task's reach.
    reach: Reach,
    frontier: Vec<PackedNode>,
    error: Option<Error>,
}

impl Visitor for Recorder<'_> {
    fn family(&mut self, family: &Family) -> ControlFlow<()> {
        self.task.inspect(|task| (self.inspect)(task, family));
        if let Err(error) = self.writer.push(family).and_then(|()| Ok(self.observer.observe(family)?)) {
            self.error = Some(error);
            return ControlFlow::Break(());
        }
        if self.reporter.count(family) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn descend(&mut self, node: &Node) -> bool {
        match &mut self.reach {
            Reach::Subtree | Reach::Deferring(0) => true,
            Reach::Children => false,
            Reach::Deferring(room) => {
                *room -= 1;
                self.frontier.push(PackedNode::new(node));
                false
            }
        }
    }

    fn interrupted(&mut self) -> bool {
        self.reporter.report()
    }
}

/// Reports each code of the reference method as a family of one.
pub(crate) fn by_reference(problem: &Problem, visitor: &mut dyn Visitor) -> Result<ControlFlow<()>> {
    Ok(lincode_reference::classify(problem, &mut |code| {
        let (parent, r, digits) = as_child(code);
        visitor.family(&Family {
            parent: &parent,
            growth: Growth::Row { r },
            vectors: Vectors::Digits { count: 1, digits: &digits },
            wanted: true,
            view: View::Itself,
        })
    })?)
}

/// A parent, a multiplicity and a coset whose child is equivalent to `code`, which must not be zero.
fn as_child(code: &Code) -> (Systematic, usize, Vec<u8>) {
    let code = Systematic::from_code(code);
    let k = code.k() - 1;
    let kept: Vec<usize> = (0..code.redundancy()).filter(|&j| (0..k).any(|i| code.row(i)[j] != 0)).collect();
    let row = |i: usize| kept.iter().map(|&j| code.row(i)[j]).collect::<Vec<u8>>();
    let parent = Systematic::new(code.field(), k + kept.len(), k, (0..k).flat_map(row).collect());
    (parent.expect("no zero column was kept"), 1 + code.redundancy() - kept.len(), row(k))
}
