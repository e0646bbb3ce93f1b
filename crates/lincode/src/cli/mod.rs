//! The command lines of `lincode` and `lincode-verify`. Not part of the library's interface.

mod conditions;
mod notation;
mod problem;
mod report;
mod run;
mod slurm;
mod theory;
mod toolbox;
mod verify;

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use clap::{ArgAction, Args, Parser, Subcommand};
use tracing_subscriber::EnvFilter;

const EXAMPLES: &str = "\
Examples:
  lincode classify -q 2 -d 3 -n ..16                     count the binary [n,k,3] codes
  lincode classify -q 3 --divisible 9 -n ..45 --out run  keep the codes; run it again to resume
  lincode export run -n 45 -k 7 --format magma           write some of them for Magma
  lincode info -q 2 codes.txt                            parameters and group orders

Exit codes: 0 done, sound or equivalent; 1 damaged or inequivalent; 2 bad usage or input; 3 incomplete.";

/// Finds exactly one linear code of each equivalence class.
#[derive(Parser)]
#[command(name = "lincode", version, after_help = EXAMPLES)]
struct Lincode {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    logging: Logging,
}

#[derive(Subcommand)]
enum Command {
    #[command(flatten)]
    Run(run::Command),
    Report(report::Report),
    #[command(flatten)]
    Slurm(slurm::Command),
    #[command(flatten)]
    Toolbox(toolbox::Command),
    #[command(flatten)]
    Theory(Box<theory::Command>),
}

#[derive(Args)]
struct Logging {
    /// Log more to stderr; repeat for still more. RUST_LOG overrides this
    #[arg(short, long, action = ArgAction::Count, global = true, help_heading = "Logging")]
    verbose: u8,
}

impl Logging {
    fn start(&self) {
        let level = ["warn", "info", "debug", "trace"][usize::from(self.verbose.min(3))];
        let filter = EnvFilter::try_from_default_env()
            .unwrap_or_else(|_| EnvFilter::new(format!("warn,lincode={level}")));
        tracing_subscriber::fmt()
            .with_env_filter(filter)
            .without_time()
            .with_target(false)
            .with_writer(io::stderr)
            .with_ansi(use_colour())
            .init();
    }
}

/// Whether stderr may carry colour.
fn use_colour() -> bool {
    io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// How a command ended, if its input was good. Every error exits with 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Outcome {
    /// Done, sound or equivalent.
    Done = 0,
    /// A negative finding: damage, or inequivalence.
    Negative = 1,
    /// Work remains.
    Incomplete = 3,
}

fn exit_code(result: anyhow::Result<Outcome>) -> ExitCode {
    exit_status(result).into()
}

/// Prints the error, if there is one.
fn exit_status(result: anyhow::Result<Outcome>) -> u8 {
    let closed_pipe = |cause: &(dyn std::error::Error + 'static)| {
        cause.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
    };
    match result {
        Ok(outcome) => outcome as u8,
        Err(error) if error.chain().any(closed_pipe) => 0,
        Err(error) => {
            // If stderr is gone too, the exit code is all that can be said.
            let _ = writeln!(io::stderr(), "error: {error:#}");
            2
        }
    }
}

pub fn lincode_main() -> ExitCode {
    let Lincode { command, logging } = Lincode::parse();
    logging.start();
    exit_code(match command {
        Command::Run(command) => command.run(),
        Command::Report(command) => run::outcome_of(command.run()),
        Command::Slurm(command) => command.run(),
        Command::Toolbox(command) => command.run(),
        Command::Theory(command) => command.run(),
    })
}

pub fn verify_main() -> ExitCode {
    let arguments = verify::Verify::parse();
    arguments.logging.start();
    exit_code(arguments.run())
}
