//! `lincode classify --first`.

use std::io;
use std::path::Path;
use std::time::Instant;

use anyhow::{Result, bail};
use lincode_coordinator::Monitor;
use lincode_formats::{Format, Writer};
use lincode_workers::{Existence, Found, Launcher};

use super::certificate::failures;
use super::collect::say_evidence;
use super::plan::Request;
use super::work::{Threads, no_mpi};
use super::{progress, say, units};
use crate::cli::Outcome;

/// Prints a code of the request's problem, or says that there is none.
pub fn run(
    request: &Request,
    threads: Threads,
    format: Format,
    seed: u64,
    table: Option<&Path>,
    monitor: &Monitor,
) -> Result<Outcome> {
    let (problem, settings, start) = (request.problem()?, request.settings(), Instant::now());
    let threads = threads.start(settings.method);
    let first =
        |seed: u64| match table.map(|directory| lincode_workers::look_up(&problem, directory)).transpose()? {
            None | Some(Existence::Undecided) => progress::with_search_spinner(monitor, || {
                lincode_workers::first(&problem, &settings, seed, threads, monitor)
            }),
            Some(known) => Ok(known),
        };
    let existence = match Launcher::detect() {
        #[cfg(feature = "mpi")]
        Some(launcher) if launcher.offers_mpi() => {
            let seek = |ranks: &_| {
                let request = (&problem, &settings);
                Ok(lincode_workers::first_on_ranks(ranks, request, (seed, threads), monitor, || first(seed))?)
            };
            let Some(existence) = lincode_workers::Ranks::run(launcher, monitor, super::work::explain, seek)
            else {
                return Ok(Outcome::Done);
            };
            existence
        }
        Some(Launcher { share, .. }) => {
            say(format_args!(
                "warning: {}, so rank {share} searches alone, with a seed of its own",
                no_mpi()
            ));
            first(lincode_workers::seed_of(seed, share.index))?
        }
        None => first(seed)?,
    };
    let time = units::time(start.elapsed().as_secs_f64());
    match existence {
        Existence::Code(Found { code, construction }) => {
            let mut writer = Writer::new(io::stdout().lock(), format);
            writer.write(&code)?;
            drop(writer.finish()?);
            say(format_args!(
                "found a code with n = {} and k = {} for {problem}, in {time}",
                code.n(),
                code.k()
            ));
            say(format_args!("it was built as {construction}, and checked against the problem"));
            Ok(Outcome::Done)
        }
        Existence::None(summary) => {
            if let Some((n, k)) = failures(&problem, &settings, &summary).first() {
                bail!(
                    "no code was found, but the certificate does not balance at [{n},{k}], so one may exist"
                );
            }
            let cpu = units::time(summary.cpu.as_secs_f64());
            say(format_args!("there is no code for {problem}: the search is complete, in {cpu} of CPU time"));
            say_evidence(&problem, &settings, &summary);
            if settings.certify {
                say("the certificate balances");
            }
            Ok(Outcome::Negative)
        }
        Existence::Refuted(proof) => {
            say(format_args!("there is no code for {problem}, by this proof, in {time}:"));
            proof.iter().for_each(|line| say(format_args!("  {line}")));
            Ok(Outcome::Negative)
        }
        Existence::Undecided => {
            let cause = if monitor.is_out_of_time() { "the time limit has passed" } else { "interrupted" };
            say(format_args!(
                "undecided: {cause} after {time}, with no code found so far{}; another --seed gives another search, \
                 and --out DIR in the place of --first one that resumes",
                progress::best_distance(monitor)
            ));
            Ok(Outcome::Incomplete)
        }
    }
}
