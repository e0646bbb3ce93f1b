//! `lincode plan`, and the options that it shares with `classify`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args, ValueEnum};
use lincode_bounds::open_cells;
use lincode_coordinator::{Monitor, Outlook, Seeds};
use lincode_core::statistic::Property;
use lincode_core::{Problem, Relation};
use lincode_routes::{ROUTES, premises};
use lincode_store::{Method, Run, Settings};
use lincode_tree::{Route, RouteOverride, Side};
use lincode_workers::Launcher;

use super::{progress, say, units};
use crate::cli::Outcome;
use crate::cli::problem::{GivenArgs, ProblemArgs};
use crate::cli::toolbox::Notation;

const EXAMPLES: &str = "\
Examples:
  lincode plan -q 2 -d 6 --divisible 2 -n ..20 --certify --out run
  lincode plan -q 2 -d 3 -n ..12 -k 6..8 --from earlier-run --out run";

/// Cut a problem into shards for workers, and estimate its cost
#[derive(Args, Clone)]
#[command(after_help = EXAMPLES)]
pub struct Plan {
    #[command(flatten)]
    pub request: Request,
    /// The directory of the run; it must be new or empty, or hold this plan already
    #[arg(long, value_name = "DIR", help_heading = "Output")]
    pub out: PathBuf,
}

/// A problem, and how it is to be solved.
#[derive(Args, Clone)]
#[command(group = ArgGroup::new("files").arg("from").args(Relation::ALL.map(Relation::name)))]
#[command(mut_group("Notation", |group| group.requires("files")))]
pub struct Request {
    #[command(flatten)]
    pub(super) problem: ProblemArgs,
    #[command(flatten)]
    given: GivenArgs,
    #[command(flatten, next_help_heading = "Reading the files of codes")]
    notation: Notation,
    #[command(flatten, next_help_heading = "Search")]
    manner: Manner,
}

/// How a problem is to be solved.
#[derive(Args, Clone)]
struct Manner {
    /// Store no codes: with --out, only counts and digests, which is enough to resume and to audit
    #[arg(long)]
    count_only: bool,
    /// Check the counts by a double-counting identity, in exact arithmetic
    #[arg(long)]
    certify: bool,
    /// Also keep every code that the search meets on the way, for `lincode export`; implies --certify
    #[arg(long, requires = "out", conflicts_with = "count_only")]
    keep_levels: bool,
    #[arg(long, value_name = "NAME", value_delimiter = ',', help = statistic_help())]
    statistic: Vec<Property>,
    /// The algorithm
    #[arg(long, default_value = "fast")]
    method: MethodName,
    /// How codes are grown [default: by estimated cost]
    #[arg(long, value_parser = route_parser())]
    route: Option<Route>,
    /// Whether the codes or their duals are grown [default: by estimated cost]
    #[arg(long)]
    side: Option<SideName>,
    /// Start from the codes of a complete run, or search only below the parents in a file
    #[arg(long, value_name = "RUN_DIR|FILE", requires = "out")]
    from: Option<PathBuf>,
    /// The number of shards [default: by estimated cost]
    #[arg(long, value_name = "N", requires = "out")]
    shards: Option<u32>,
    /// The most units of work that planning spends on one parent; a slower one starts a further stage
    #[arg(long, hide = true, requires = "out", value_parser = clap::value_parser!(u64).range(1..))]
    step_limit: Option<u64>,
}

#[derive(Clone, Copy, ValueEnum)]
enum MethodName {
    /// Canonical augmentation
    Fast,
    /// The paper's algorithm, sifted by nauty: slow, but independent
    Reference,
}

fn route_parser() -> impl TypedValueParser<Value = Route> {
    let routes = || ROUTES.into_iter().filter_map(|own| Some((own.variants()[0], own.summary()?)));
    let names =
        PossibleValuesParser::new(routes().map(|(route, help)| PossibleValue::new(route.name()).help(help)));
    names.try_map(move |name| {
        routes().map(|own| own.0).find(|route| route.name() == name).ok_or("no such route")
    })
}

#[derive(Clone, Copy, ValueEnum)]
enum SideName {
    Code,
    Dual,
}

fn statistic_help() -> String {
    let names = Property::names();
    format!(
        "Also find the least and greatest value and the histogram of a property; may be repeated. Properties: {names}"
    )
}

impl Manner {
    fn settings(&self) -> Settings {
        let mut statistics = self.statistic.clone();
        statistics.sort_unstable();
        statistics.dedup();
        Settings {
            method: match self.method {
                MethodName::Fast => Method::Fast,
                MethodName::Reference => Method::Reference,
            },
            count_only: self.count_only,
            certify: self.certify || self.keep_levels,
            keep_levels: self.keep_levels,
            statistics,
            shards: self.shards,
            step_limit: self.step_limit.unwrap_or(Settings::default().step_limit),
            forced: RouteOverride {
                route: self.route,
                side: self.side.map(|side| match side {
                    SideName::Code => Side::Code,
                    SideName::Dual => Side::Dual,
                }),
            },
            ..Settings::default()
        }
    }
}

impl Request {
    pub fn settings(&self) -> Settings {
        self.manner.settings()
    }

    /// The problem, with its given codes.
    pub fn problem(&self) -> Result<Problem> {
        self.given.add_to(self.problem.problem_in(&self.notation)?, &self.notation)
    }

    /// Plans the run in `directory`, or opens it if it is there.
    pub fn plan(&self, directory: &Path, monitor: &Monitor) -> Result<Run> {
        let (problem, settings) = (self.problem()?, self.settings());
        lincode_coordinator::check_request(&problem, &settings)?;
        let seeds = self.seeds(&problem)?;
        seeds.notes.iter().for_each(|note| say(format_args!("note: {note}")));
        Ok(progress::with_spinner(monitor, || {
            lincode_coordinator::plan(directory, seeds, &settings, monitor)
        })?)
    }

    fn seeds(&self, problem: &Problem) -> Result<Seeds> {
        Ok(match &self.manner.from {
            None => Seeds::nothing(problem),
            Some(path) if path.is_dir() => Seeds::from_run(problem, &Run::open(path)?)?,
            Some(path) => {
                let codes = lincode_formats::read_all(path, self.notation.options(Some(problem.field())))?;
                ensure!(!codes.is_empty(), "{} holds no codes to start from", path.display());
                Seeds::from_list(problem, &codes)?
            }
        })
    }
}

impl Plan {
    pub fn run(self) -> Result<Outcome> {
        if Launcher::detect().is_some_and(|launcher| launcher.share.index > 0) {
            say("note: planning takes one process, so this rank leaves it to rank 0");
            return Ok(Outcome::Done);
        }
        let monitor = Monitor::default();
        let run = progress::with_lines(&monitor, || -> Result<Run> {
            let run = self.request.plan(&self.out, &monitor)?;
            run.restore(run.last_stage())?;
            progress::with_spinner(&monitor, || lincode_coordinator::estimate_time(&run, &monitor))?;
            Ok(run)
        })?;
        describe(&run)?;
        Ok(Outcome::Done)
    }
}

/// Prints the last stage's plan, and what it is expected to cost.
pub fn describe(run: &Run) -> io::Result<()> {
    let (mut out, number) = (io::stdout().lock(), run.last_stage());
    let stage = &run.stages()[number as usize];
    writeln!(out, "problem    {}", run.problem())?;
    writeln!(out, "route      {}", run.strategy())?;
    if let count @ 1.. = run.strategy().refuted.len() {
        writeln!(out, "uses       the bounds, which refute {}", units::counted(count as u64, "cell"))?;
    }
    for reduction in premises::reductions(run.problem(), run.strategy()).map_err(io::Error::other)? {
        writeln!(out, "uses       {reduction}")?;
    }
    if let Some(caveat) = super::caveat(run.settings()) {
        writeln!(out, "partial    {caveat}")?;
    }
    let more =
        if stage.shards.iter().any(|shard| shard.defers) { "; a further stage may follow" } else { "" };
    writeln!(out, "shards     {} in stage {number}{more}", stage.shards.len())?;
    if run.settings().method == Method::Fast {
        let estimate = stage.estimate;
        let about = if estimate.cut_short { "probably more than" } else { "about" };
        // Each shard has two files, of a disk block or more.
        let bytes = estimate.bytes as f64 + 8192.0 * stage.shards.len() as f64;
        match estimate.codes {
            0 if open_cells(run.problem()).iter().all(|cell| run.strategy().refuted.contains(cell)) => {
                writeln!(out, "codes      none")?
            }
            0 => writeln!(out, "codes      unknown: the sample of the search met none")?,
            codes => writeln!(out, "codes      {about} {}", units::rough(codes as f64))?,
        }
        let outlook = Outlook::planned(run);
        let doubt = if outlook.is_floor { ", or far more: a probe was cut short" } else { "" };
        writeln!(out, "CPU time   {}{doubt}", units::times(outlook.range()))?;
        let about = if estimate.codes == 0 && !run.settings().count_only { "at least" } else { about };
        writeln!(out, "disk       {about} {}", units::bytes(bytes))?;
    }
    let tasks = lincode_coordinator::suggested_tasks(run);
    writeln!(out, "job array  {} suggested (--array=0-{})", units::counted(tasks.into(), "task"), tasks - 1)?;
    writeln!(out, "plan       {}", stage.digest)
}
