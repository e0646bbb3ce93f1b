//! `lincode collect`, and the report that ends a classification.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use lincode_core::Problem;
use lincode_store::{Check, Run, Settings};
use lincode_workers::Summary;

use super::certificate::{caveat, failures, mass_checks};
use super::{Format, print_table, say, units};
use crate::cli::Outcome;

const EXAMPLES: &str = "\
Examples:
  lincode collect run
  lincode collect run --format latex > table.tex

Exit codes: 0 done; 1 damaged, or the certificate does not balance; 3 incomplete. Only 0 prints a table.";

/// Check the outputs of a complete run, and print its table
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Collect {
    /// The directory of the run
    #[arg(value_name = "DIR")]
    directory: PathBuf,
    /// The form of the table
    #[arg(long, default_value = "table")]
    format: Format,
    /// Check the headers, which hold the counts, but do not read the stored codes
    #[arg(long)]
    headers_only: bool,
}

impl Collect {
    pub fn run(self) -> Result<Outcome> {
        let run = Run::open(&self.directory)?;
        let check = if self.headers_only { Check::Headers } else { Check::EveryByte };
        report(run.problem(), run.settings(), &lincode_workers::collect(&run, check)?, self.format)
    }
}

/// Names the evidence of a certified search on stderr.
pub fn say_evidence(problem: &Problem, settings: &Settings, summary: &Summary) {
    if let Some(digest) = summary.evidence_digest(problem, settings) {
        let levels = &summary.certificate.codes_met;
        let codes = units::counted(levels.values().fold(0, |sum, &codes| sum.saturating_add(codes)), "code");
        say(format_args!(
            "evidence {digest}: the search met {codes} on {}",
            units::counted(levels.len() as u64, "level")
        ));
    }
}

/// Prints the table on stdout and what vouches for it on stderr, unless the certificate refutes it.
pub fn report(problem: &Problem, settings: &Settings, summary: &Summary, format: Format) -> Result<Outcome> {
    let unbalanced =
        Vec::from_iter(failures(problem, settings, summary).iter().map(|(n, k)| format!("[{n},{k}]")));
    let (caveat, masses) = (caveat(settings), mass_checks(problem, settings, summary));
    if !unbalanced.is_empty() && caveat.is_none() {
        masses
            .iter()
            .filter(|check| !check.holds())
            .for_each(|check| say(format_args!("mass formula {check}")));
        say(format_args!(
            "error: the certificate does not balance at {}, so the counts are wrong and are not shown; for a \
             stored run, `lincode-verify DIR --deep --sample 1 --repair` finds and redoes the faulty shards",
            unbalanced.join(", ")
        ));
        return Ok(Outcome::Negative);
    }
    let mut out = BufWriter::new(io::stdout().lock());
    print_table(problem, settings, summary, format, &mut out)?;
    out.flush()?;
    let found =
        if summary.codes() == 0 { "no codes".into() } else { units::counted(summary.codes(), "code") };
    let (cpu, planning) = (units::time(summary.cpu.as_secs_f64()), units::planning(summary.planning));
    say(format_args!("{found} for {problem}, in {cpu} of CPU time{planning}"));
    if !problem.equivalence().has_every_scalar(problem.field()) {
        say(format_args!("equivalence is by {}", problem.equivalence().in_words(problem.field())));
    }
    if let Some(digest) = summary.digest {
        say(format_args!("digest {digest}"));
    }
    say_evidence(problem, settings, summary);
    if settings.certify && unbalanced.is_empty() {
        masses.iter().for_each(|check| say(format_args!("mass formula {check}")));
        say("the certificate balances");
    } else if settings.certify {
        say(
            "the certificate does not balance, as it need not unless the list has every parent of its weight \
             enumerators; `lincode-verify DIR --deep` looks for a class that is there twice",
        );
    }
    if let Some(caveat) = caveat {
        say(format_args!("warning: {caveat}"));
    }
    Ok(Outcome::Done)
}
