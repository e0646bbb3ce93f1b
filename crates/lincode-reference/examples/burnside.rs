//! Prints counts by Burnside's lemma, as `lincode classify --format tsv` prints those of a search.
//!
//! `burnside d3 16` is the paper's Table 1, and `burnside even4 19` its Table 2 by length.

use std::error::Error;
use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use lincode_reference::burnside::{self, Family};

const USAGE: &str = "usage: burnside d3|even4 GREATEST_LENGTH";

fn run() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let (family, longest) = match arguments.iter().map(|word| word.to_str()).collect::<Vec<_>>()[..] {
        [Some("d3"), Some(longest)] => (Family::DistanceThree, longest),
        [Some("even4"), Some(longest)] => (Family::EvenDistanceFour, longest),
        _ => return Err(USAGE.into()),
    };
    let cells = burnside::count(family, longest.parse().map_err(|_| USAGE)?)?;
    let rows: String = cells.iter().map(|((n, k), codes)| format!("{n}\t{k}\t{codes}\n")).collect();
    match write!(std::io::stdout(), "n\tk\tcodes\n{rows}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

fn main() -> ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("{error}");
            ExitCode::from(2)
        },
        |()| ExitCode::SUCCESS,
    )
}
