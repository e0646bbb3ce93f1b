//! `lincode report`: a run as one page of HTML. The templates escape all text that they are given.

mod charts;
mod citation;
mod figures;

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use lincode_verifier::Auditor;
use lincode_workers::Summary;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::cli::Outcome;
use crate::cli::run::units::{counted, planning, time};
use crate::cli::run::{caveat, say};
use crate::cli::verify::checks::CheckArgs;
use crate::cli::verify::verdict::{Verdict, matrix};

/// The page lists no more findings than this.
const LISTED: usize = 50;

const EXAMPLES: &str = "\
Examples:
  lincode report run > run.html
  lincode report run --deep --sample 0.05 --out run.html

It audits the run as lincode-verify does, and changes nothing in it.
Exit codes: 0 sound; 1 damaged; 3 incomplete. The page shows counts only with 0.";

/// Write one page of HTML with a run's table, statistics, timeline, audit and a paragraph to cite
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Report {
    /// The directory of the run
    #[arg(value_name = "DIR")]
    directory: PathBuf,
    /// Write the page to this file [default: stdout]
    #[arg(short, long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    checks: CheckArgs,
}

impl Report {
    pub fn run(self) -> Result<Outcome> {
        let checks = self.checks.start();
        let audit = Auditor::new(&self.directory, &checks).audit()?;
        let verdict = Verdict::new(&audit, &checks, true);
        verdict.warn_of_unknown_hosts();
        let page = self.page(&verdict).into_string() + "\n";
        match &self.out {
            Some(path) => {
                std::fs::write(path, page).with_context(|| format!("cannot write {}", path.display()))?
            }
            None => io::stdout().write_all(page.as_bytes())?,
        }
        if verdict.outcome != Outcome::Done {
            say(format_args!("the run is {}, so the page shows no counts", verdict.state()));
        }
        Ok(verdict.outcome)
    }

    fn page(&self, verdict: &Verdict) -> Markup {
        let run = verdict.audit.run.as_ref();
        let result = run.zip(verdict.survey()).map(|(run, survey)| (run, Summary::of(run, &survey)));
        let title =
            run.map_or("Linear codes".into(), |run| format!("Linear codes over {:?}", run.problem().field()));
        html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                    title { (title) }
                    style { (PreEscaped(include_str!("style.css"))) }
                }
                body {
                    h1 { (title) " " span.state.(verdict.state()) { (verdict.state()) } }
                    p {
                        @if let Some(run) = run { code { (run.problem()) } ", " }
                        "in " code { (self.directory.display()) }
                    }
                    @if let Some(caveat) = run.and_then(|run| caveat(run.settings())) {
                        p.warning { "These are " (caveat) "." }
                    }
                    h2 { "Codes" }
                    @if let Some((_, summary)) = &result {
                        p {
                            strong { (counted(summary.codes(), "code")) }
                            " up to equivalence, found in " (time(summary.cpu.as_secs_f64())) " of CPU time"
                            (planning(summary.planning)) "."
                        }
                        (figures::heat_map(&summary.counts))
                    } @else {
                        p.warning { "The run is " (verdict.state()) ", so no counts are shown." }
                    }
                    @if let Some((_, summary)) = result.as_ref().filter(|(_, summary)| !summary.statistics.is_empty()) {
                        h2 { "Statistics" }
                        @for (&property, statistics) in &summary.statistics { (charts::statistic(property, statistics)) }
                    }
                    h2 { "Workers" }
                    (charts::timeline(&verdict.audit.sound))
                    (figures::shard_times(&verdict.audit.sound))
                    h2 { "Audit" }
                    (audit(verdict))
                    @if let Some((run, summary)) = &result {
                        h2 { "To cite" }
                        blockquote { (citation::paragraph(run, summary, verdict.audit)) }
                    }
                }
            }
        }
    }
}

fn audit(verdict: &Verdict) -> Markup {
    let findings = if verdict.outcome == Outcome::Negative { &verdict.audit.findings[..] } else { &[] };
    let quarantine =
        verdict.audit.run.as_ref().and_then(|run| run.directory().join("quarantine").read_dir().ok());
    html! {
        dl {
            @for (name, line) in verdict.checked() { dt { (name) } dd { (line) } }
            @if let Some(files) = quarantine {
                dt { "quarantine" } dd { (counted(files.count() as u64, "file")) " from earlier repairs" }
            }
        }
        @if !findings.is_empty() {
            ul.warning {
                @for finding in findings.iter().take(LISTED) {
                    li { (finding) @for code in &finding.codes { pre { (matrix(code).join("\n")) } } }
                }
                @if findings.len() > LISTED { li { "and " (findings.len() - LISTED) " more; lincode-verify lists all" } }
            }
        }
    }
}
