//! Classification with no files and no plan.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use lincode_coordinator::{Monitor, Reporter, check_request, cpu_time};
use lincode_core::Problem;
use lincode_core::statistic::Best;
use lincode_routes::{Options, Review};
use lincode_search::{Halt, POLL_INTERVAL, Search, Visitor};
use lincode_store::{Error, Findings, Method, Result, Settings, Tally};
use lincode_tree::{Certificate, Family, Node, Part, Span};
use rustix::time::ClockId;

use crate::Summary;
use crate::best::alone;
use crate::observer::Observer;
use crate::queue::{Queue, on_threads};
use crate::reviewer::Reviewer;
use crate::sharing::{LONG_STEP, Piece, Shallowest};
use crate::worker::by_reference;

/// The most codes that a thread hands over at a time, which bounds the queue.
const HANDOVER: u32 = 2048;

/// Takes each family of wanted codes. The calls come from all threads at once, in no fixed order. `Break` ends the
/// classification.
pub type Sink<'a> = dyn Fn(&Family) -> ControlFlow<()> + Sync + 'a;

/// Classifies on `threads` threads, of which the caller's is one. Of the settings it heeds the method, the
/// forced route, `certify` and the statistics. `None` means that the sink or the monitor ended it early.
pub fn classify(
    problem: &Problem,
    settings: &Settings,
    threads: usize,
    monitor: &Monitor,
    sink: Option<&Sink>,
) -> Result<Option<Summary>> {
    check_request(problem, settings)?;
    let cpu_start = cpu_time(ClockId::ProcessCPUTime);
    let options = Options::certifying(settings.certify);
    let chosen = || {
        (settings.method == Method::Fast)
            .then(|| Review::choose(problem, settings.forced, options))
            .transpose()
    };
    let Some(chosen) = monitor.watching(chosen)? else { return Ok(None) };
    let (mut search, review) = chosen.unzip();
    // The codes that a sink has taken cannot be taken back.
    let reviewer = Reviewer::new(review.filter(|_| sink.is_none()), monitor);
    loop {
        let summary = count(problem, settings, (search, &reviewer), threads, monitor, sink)?;
        search = reviewer.take_better();
        if summary.is_some() || search.is_none() {
            let cpu = cpu_time(ClockId::ProcessCPUTime).saturating_sub(cpu_start);
            return Ok(summary.map(|summary| Summary { cpu, ..summary }));
        }
    }
}

/// Does the `search`, or with none the reference method. `None` means that it was ended early.
fn count(
    problem: &Problem,
    settings: &Settings,
    (search, reviewer): (Option<Search>, &Reviewer),
    threads: usize,
    monitor: &Monitor,
    sink: Option<&Sink>,
) -> Result<Option<Summary>> {
    search.as_ref().inspect(|search| tracing::info!("route: {}", search.strategy()));
    let roots = search.as_ref().map(Search::roots).unwrap_or_default();
    let mut summary = match &search {
        Some(search) if settings.certify => {
            Summary::certifying(search.strategy(), Certificate::opening(&roots))
        }
        _ => Summary::default(),
    };
    let queue = Queue::new(roots, threads.max(1));
    // The best codes are known only at the end, so the sink gets none before.
    let late_sink = sink.filter(|_| !problem.spec().best_by.is_empty());
    let observer = |search: Option<&Search>| {
        let mut observer = Observer::new(problem, &settings.statistics, search);
        observer.best = late_sink.map(|_| Best::default());
        observer
    };
    let counter = |search: Option<&Search>| Counter {
        tally: Tally::default(),
        observer: observer(search),
        certificate: Certificate::default(),
        solvers: BTreeSet::new(),
        reporter: Reporter::new(monitor),
        queue: &queue,
        reviewer,
        sink: sink.filter(|_| late_sink.is_none()),
        handover: 0,
        span: Span::WHOLE,
        questions: 0,
        result: Ok(ControlFlow::Continue(())),
    };
    let counters = match search {
        None => {
            let mut counter = counter(None);
            let flow = by_reference(problem, &mut counter)?;
            vec![counter.ended(Ok(flow))]
        }
        Some(search) => on_threads(search, threads, |search| counter(Some(&search)).search(search)),
    };
    let (mut whole, mut best) = (true, Best::default());
    for Counter { result, tally, certificate, observer, solvers, .. } in counters {
        whole &= result?.is_continue();
        let (counts, statistics) = (tally.counts(), observer.statistics);
        summary.add(&Findings { counts, certificate, statistics, ..Findings::default() });
        summary.solvers.extend(solvers);
        best.merge(observer.best.unwrap_or_default());
    }
    whole =
        whole && late_sink.is_none_or(|sink| best.into_items().all(|code| sink(&alone(&code)).is_continue()));
    Ok(whole.then(|| summary.concluded(problem)))
}

/// One thread's share of the result.
struct Counter<'a> {
    tally: Tally,
    observer: Observer,
    certificate: Certificate,
    solvers: BTreeSet<String>,
    reporter: Reporter<'a>,
    queue: &'a Queue<Shallowest>,
    reviewer: &'a Reviewer<'a>,
    sink: Option<&'a Sink<'a>>,
    /// How many more codes to hand over.
    handover: u32,
    /// That of the next step.
    span: Span,
    /// Those of the present step.
    questions: u32,
    result: std::result::Result<ControlFlow<()>, Error>,
}

impl Counter<'_> {
    fn search(mut self, mut search: Search) -> Self {
        let _guard = self.queue.close_on_exit();
        let mut next = self.queue.take(false);
        while let Some(Piece { node: parent, part, span, .. }) = next {
            (self.handover, self.span) = (0, span);
            let result = search.grow(&parent, part, &mut self);
            if result != Ok(ControlFlow::Continue(())) {
                return self.ended(result.map_err(Error::from));
            }
            next = self.queue.take(true);
        }
        self.reporter.report();
        tracing::debug!(
            "a thread has done {:.2e} units of work",
            (search.work() - search.spared_work()) as f64
        );
        (self.certificate, self.solvers) = (search.take_certificate(), search.take_solvers());
        self
    }

    /// Keeps the first error.
    fn ended(mut self, result: Result<ControlFlow<()>>) -> Self {
        self.result = self.result.and(result);
        self
    }
}

impl Visitor for Counter<'_> {
    fn family(&mut self, family: &Family) -> ControlFlow<()> {
        if family.wanted {
            self.tally.add(family.n(), family.k(), family.count() as u64);
            if let Err(error) = self.observer.observe(family) {
                self.result = Err(error.into());
                return ControlFlow::Break(());
            }
            self.sink.map_or(ControlFlow::Continue(()), |sink| sink(family))?;
        }
        let stop = self.reporter.count(family) || self.queue.is_closed();
        if stop { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn descend(&mut self, node: &Node) -> bool {
        if self.handover == 0 {
            if !self.queue.is_low() {
                return true;
            }
            self.handover = HANDOVER;
        }
        self.handover -= 1;
        self.queue.push(Piece::whole(node.clone()));
        false
    }

    fn span(&mut self) -> Span {
        self.questions = 0;
        std::mem::take(&mut self.span)
    }

    fn halt(&mut self) -> Halt {
        self.questions = self.questions.saturating_add(1);
        if self.questions >= LONG_STEP && self.queue.is_dry() { Halt::Soon } else { Halt::No }
    }

    fn halted(&mut self, node: Node, part: Part, left: Vec<Span>) -> Vec<Span> {
        if !self.queue.is_low() {
            return left;
        }
        left.into_iter().for_each(|span| self.queue.push(Piece { node: node.clone(), part, span, tag: () }));
        Vec::new()
    }

    fn interrupted(&mut self) -> bool {
        self.reporter.report() || self.queue.is_closed() || self.reviewer.has_better_after(POLL_INTERVAL)
    }
}
