//! `lincode classify`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Args;
use lincode_batch::{Launcher, Monitor};
use lincode_store::Check;

use super::collect::report;
use super::plan::Request;
use super::work::{Threads, complete, stoppable};
use super::{Format, progress};
use crate::cli::Outcome;

const EXAMPLES: &str = "\
Examples:
  lincode classify -q 2 -d 3 -n ..16                        count the binary [n,k,3] codes
  lincode classify -q 3 --divisible 9 -n ..45 --out run     keep the codes; run it again to resume
  lincode classify -q 2 --projective -n ..12 --statistic minimal-codewords
  mpirun -n 8 lincode classify -q 2 -d 5 -n ..20 --certify --out run";

/// Find one code of each class, and print their numbers by length and dimension
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Classify {
    /// Keep the codes in this directory, and resume the run that is there; without it they are only counted
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    threads: Threads,
    /// The form of the table
    #[arg(long, default_value = "table")]
    format: Format,
    #[command(flatten)]
    request: Request,
}

impl Classify {
    pub fn run(self) -> Result<Outcome> {
        let Some(directory) = &self.out else { return self.count() };
        let monitor = stoppable()?;
        match complete(directory, || self.request.plan(directory, &monitor), self.threads, &monitor)? {
            Some(run) => {
                let summary = lincode_batch::collect(&run, Check::EveryByte)?;
                report(run.problem(), run.settings(), &summary, self.format)
            }
            None => Ok(Outcome::Done),
        }
    }

    fn count(&self) -> Result<Outcome> {
        ensure!(
            Launcher::detect().is_none(),
            "every rank would do all the work: ranks share it through a directory, so add --out DIR \
             (with --count-only to store no codes)"
        );
        let (problem, settings) = (self.request.problem.problem()?, self.request.settings());
        let (monitor, threads) = (Monitor::default(), self.threads.start(settings.method));
        let classify = || lincode_batch::classify(&problem, &settings, threads, &monitor, None);
        let summary = progress::with_bar(&monitor, Some((&problem, settings.wish)), classify)?;
        report(&problem, &settings, &summary.context("the search ended early")?, self.format)
    }
}
