//! The commands that make and read runs: `classify`, `plan`, `work`, `status` and `collect`.

mod certificate;
mod classify;
mod collect;
mod first;
mod json;
mod plan;
mod progress;
mod status;
mod table;
pub(in crate::cli) mod units;
mod work;

use std::fmt::Display;
use std::io::{self, Write};

use anyhow::Result;
pub(in crate::cli) use certificate::caveat;
pub(in crate::cli) use classify::seconds;
pub(in crate::cli) use collect::report;
use lincode_store::Error;
pub(in crate::cli) use plan::{Plan, describe};
pub(in crate::cli) use progress::spinning;
pub(in crate::cli) use table::{Format, Grid, print_table};
pub(in crate::cli) use work::{Threads, stoppable};

use super::Outcome;

#[derive(clap::Subcommand)]
pub enum Command {
    Classify(Box<classify::Classify>),
    Plan(Box<Plan>),
    Work(work::Work),
    Status(status::Status),
    Collect(collect::Collect),
}

impl Command {
    pub fn run(self) -> Result<Outcome> {
        outcome_of(match self {
            Command::Classify(command) => command.run(),
            Command::Plan(command) => command.run(),
            Command::Work(command) => command.run(),
            Command::Status(command) => command.run(),
            Command::Collect(command) => command.run(),
        })
    }
}

/// Reports an incomplete or damaged run, which is a finding with an exit code of its own.
pub(in crate::cli) fn outcome_of(result: Result<Outcome>) -> Result<Outcome> {
    match result.as_ref().map_err(|error| error.downcast_ref::<Error>()) {
        Err(Some(error @ Error::Incomplete(_))) => {
            say(error);
            Ok(Outcome::Incomplete)
        }
        Err(Some(error @ Error::Damaged { .. })) => {
            say(format_args!("error: {error}; `lincode-verify DIR --repair` mends a run"));
            Ok(Outcome::Negative)
        }
        _ => result,
    }
}

/// Writes a line to stderr in one piece, as other ranks may be writing too. If stderr is gone, the work
/// goes on.
pub(in crate::cli) fn say(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}
