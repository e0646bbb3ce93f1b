//! `lincode status`.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};
use lincode_coordinator::{Outlook, PlanningTime};
use lincode_store::{Check, Defect, Run, ShardId, Survey};
use serde::Serialize;

use super::certificate::caveat;
use super::table::print_columns;
use super::{json, units};
use crate::cli::Outcome;

/// The text lists no more failures than this; JSON lists all.
const LISTED: usize = 20;

const EXAMPLES: &str = "\
Examples:
  lincode status run
  lincode status run --format json

Exit codes: 0 complete; 1 a damaged header; 3 incomplete. lincode-verify checks every byte.";

/// Show how far a run has got, what failed, and each host's speed
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Status {
    /// The directory of the run
    #[arg(value_name = "DIR")]
    directory: PathBuf,
    /// The form of the report
    #[arg(long, default_value = "table")]
    format: Form,
    /// Instead, list each finished piece with its CPU time, in tab-separated columns
    #[arg(long, conflicts_with = "format")]
    pieces: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Form {
    #[value(alias = "text")]
    Table,
    Json,
}

#[derive(Serialize)]
struct Report {
    problem: String,
    partial: Option<String>,
    state: &'static str,
    stages: usize,
    /// Every planned shard is done, but has left parents for a stage that is not planned yet.
    next_stage_due: bool,
    shards: usize,
    done: usize,
    /// The shards, and what cuts have left of them.
    pieces: usize,
    pieces_done: usize,
    /// Of the CPU time that the planned shards now seem to take.
    fraction_done: f64,
    codes_so_far: u64,
    /// Of planning and of the hosts.
    cpu_seconds: f64,
    planning_cpu_seconds: Option<f64>,
    #[serde(skip)]
    planning: PlanningTime,
    /// For the planned shards, at the speed so far.
    cpu_seconds_left: Option<f64>,
    cpu_seconds_left_range: [f64; 2],
    hosts: Vec<Host>,
    failures: Vec<Trouble>,
    damaged: Vec<String>,
}

#[derive(Default, Serialize)]
struct Host {
    host: String,
    /// Those that it began.
    shards: u64,
    pieces: u64,
    failures: u64,
    codes: u64,
    cpu_seconds: f64,
    codes_per_cpu_second: f64,
}

#[derive(Serialize)]
struct Trouble {
    #[serde(flatten)]
    id: ShardId,
    host: String,
    cause: String,
}

impl Status {
    pub fn run(self) -> Result<Outcome> {
        let run = Run::open(&self.directory)?;
        let survey = run.survey(Check::Headers)?;
        let report = Report::new(&run, &survey);
        let mut out = BufWriter::new(io::stdout().lock());
        match self.format {
            _ if self.pieces => print_pieces(&run, &survey, &mut out)?,
            Form::Table => report.print(&mut out)?,
            Form::Json => json::print(&serde_json::to_value(&report)?, &mut out)?,
        }
        out.flush()?;
        Ok(match (report.damaged.is_empty(), survey.is_complete()) {
            (false, _) => Outcome::Negative,
            (true, false) => Outcome::Incomplete,
            (true, true) => Outcome::Done,
        })
    }
}

impl Report {
    fn new(run: &Run, survey: &Survey) -> Report {
        let trouble =
            |&id: &ShardId| run.failure(id).map(|note| Trouble { id, host: note.host, cause: note.cause });
        let open: BTreeSet<ShardId> = survey.missing.iter().map(|piece| piece.shard).collect();
        let failures: Vec<Trouble> = open.iter().filter_map(trouble).collect();
        let hosts = hosts(survey, &failures);
        let stale = survey.stale_stage.map(|stage| Defect::Stale.at(&run.plan_paths(stage)[0]));
        let damaged: Vec<String> =
            survey.damaged.iter().map(|(_, error)| error).chain(&stale).map(ToString::to_string).collect();
        let outlook = Outlook::of(run, survey);
        let working = hosts.iter().fold(0.0, |sum, host| sum + host.cpu_seconds);
        let planning = PlanningTime::of(run);
        Report {
            problem: run.problem().to_string(),
            partial: caveat(run.settings()),
            state: match (damaged.is_empty(), survey.is_complete()) {
                (false, _) => "damaged",
                (true, false) => "incomplete",
                (true, true) => "complete",
            },
            stages: run.stages().len(),
            next_stage_due: survey.needs_stage,
            shards: run.shards().count(),
            done: survey.shards_done(),
            pieces: survey.done.len() + survey.open().count(),
            pieces_done: survey.done.len(),
            fraction_done: outlook.fraction().unwrap_or(1.0),
            codes_so_far: hosts.iter().fold(0, |sum, host| sum.saturating_add(host.codes)),
            cpu_seconds: working + planning.cpu.as_secs_f64(),
            planning_cpu_seconds: planning.seconds(),
            planning,
            cpu_seconds_left: (!survey.done.is_empty()).then(|| outlook.left()),
            cpu_seconds_left_range: outlook.range(),
            hosts,
            failures,
            damaged,
        }
    }

    fn print(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "problem   {}", self.problem)?;
        if let Some(caveat) = &self.partial {
            writeln!(out, "partial   {caveat}")?;
        }
        let due = if self.next_stage_due { ": the next stage is still to be planned" } else { "" };
        writeln!(out, "state     {}{due}", self.state)?;
        let (stages, percent) =
            (units::counted(self.stages as u64, "stage"), (self.fraction_done * 100.0).floor());
        writeln!(
            out,
            "shards    {} of {} done in {stages}, {percent}% of the estimated cost",
            self.done, self.shards
        )?;
        if self.pieces > self.shards {
            writeln!(out, "pieces    {} of {} done", self.pieces_done, self.pieces)?;
        }
        let so_far = if self.state == "complete" { "" } else { " so far" };
        writeln!(out, "codes     {}{so_far}", units::grouped(self.codes_so_far))?;
        let left = Some(self.cpu_seconds_left_range).filter(|_| self.done < self.shards);
        let left = left.map(|range| format!(", and {} left", units::times(range))).unwrap_or_default();
        writeln!(out, "CPU time  {}{}{left}", units::time(self.cpu_seconds), units::planning(self.planning))?;
        if !self.hosts.is_empty() {
            let titles = ["host", "shards", "pieces", "failures", "codes", "CPU time", "codes/s"]
                .map(String::from)
                .to_vec();
            writeln!(out)?;
            print_columns(
                &std::iter::once(titles).chain(self.hosts.iter().map(Host::row)).collect::<Vec<_>>(),
                1,
                out,
            )?;
        }
        let failures =
            self.failures.iter().map(|Trouble { id, host, cause }| format!("{id} failed on {host}: {cause}"));
        let troubles: Vec<String> = self.damaged.iter().cloned().chain(failures).collect();
        if !troubles.is_empty() {
            writeln!(out)?;
        }
        troubles.iter().take(LISTED).try_for_each(|line| writeln!(out, "{}", printable(line)))?;
        if troubles.len() > LISTED {
            writeln!(out, "and {} more; --format json lists all", troubles.len() - LISTED)?;
        }
        Ok(())
    }
}

/// A piece's source is the one whose cut left it. Times are in seconds.
fn print_pieces(run: &Run, survey: &Survey, out: &mut dyn Write) -> io::Result<()> {
    let mut sources = BTreeMap::new();
    writeln!(out, "stage\tshard\tpiece\tsource\testimate\tcpu\tcodes\thost")?;
    for header in &survey.done {
        let (ShardId { stage, index }, name) = (header.id, format!("{:.16}", header.shard.to_string()));
        let (source, estimate) = (
            sources.remove(&header.piece()).unwrap_or_default(),
            run.entry(header.piece()).cost as f64 / 1e9,
        );
        let (cpu, codes, host) = (
            header.provenance.cpu.as_secs_f64(),
            header.findings.codes(),
            printable(&header.provenance.host),
        );
        writeln!(out, "{stage}\t{index}\t{name}\t{source}\t{estimate:.6}\t{cpu:.6}\t{codes}\t{host}")?;
        sources.extend(header.rest().into_iter().map(|piece| (piece, name.clone())));
    }
    Ok(())
}

fn hosts(survey: &Survey, failures: &[Trouble]) -> Vec<Host> {
    let mut hosts = BTreeMap::<&str, Host>::new();
    for header in &survey.done {
        let host = hosts.entry(&header.provenance.host).or_default();
        host.shards += u64::from(header.remnant.is_none());
        host.pieces += 1;
        host.codes = host.codes.saturating_add(header.findings.codes());
        host.cpu_seconds += header.provenance.cpu.as_secs_f64();
        host.codes_per_cpu_second = host.codes as f64 / host.cpu_seconds.max(1e-6);
    }
    failures.iter().for_each(|failure| hosts.entry(&failure.host).or_default().failures += 1);
    hosts.into_iter().map(|(name, host)| Host { host: name.into(), ..host }).collect()
}

impl Host {
    fn row(&self) -> Vec<String> {
        let counts = [self.shards, self.pieces, self.failures, self.codes].map(units::grouped);
        let speed = [units::time(self.cpu_seconds), units::rough(self.codes_per_cpu_second)];
        std::iter::once(printable(&self.host)).chain(counts).chain(speed).collect()
    }
}

/// Text from a file must not steer the terminal.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
