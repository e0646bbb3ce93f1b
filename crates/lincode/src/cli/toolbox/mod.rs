//! The commands that make codes or work on given ones, and those that describe the command line itself.

mod canon;
mod combine;
mod convert;
mod css;
mod dedup;
mod derive;
mod equiv;
mod filter;
mod info;
mod input;
mod layout;
mod make;
mod manual;
mod output;
mod reporter;
mod seen;
mod value;
mod witness;

use anyhow::Result;

pub use self::output::format_parser;
use super::Outcome;
pub use super::notation::Notation;
use super::run::outcome_of;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Write out the codes of a finished run
    #[command(after_help = convert::EXPORT_EXAMPLES)]
    Export(convert::Export),
    /// Print the parameters, weights and group of each code
    #[command(after_help = info::EXAMPLES)]
    Info(info::Info),
    /// Print n, k and the distances of the quantum CSS code of two parity-check matrices
    #[command(after_help = css::EXAMPLES)]
    Css(css::Css),
    /// Replace each code by the canonical representative of its class
    #[command(after_help = canon::EXAMPLES)]
    Canon(canon::Canon),
    /// Decide whether two codes are equivalent, or find a code among many, and print the map
    #[command(after_help = equiv::EXAMPLES)]
    Equiv(equiv::Equiv),
    /// Keep the first code of each class
    #[command(after_help = dedup::EXAMPLES)]
    Dedup(dedup::Dedup),
    /// Keep the codes that meet all the given conditions
    #[command(after_help = filter::EXAMPLES)]
    Filter(Box<filter::Filter>),
    /// Write codes in another format
    #[command(after_help = convert::CONVERT_EXAMPLES)]
    Convert(convert::Convert),
    #[command(flatten)]
    Derive(derive::Command),
    #[command(flatten)]
    Combine(combine::Command),
    /// Write a Hamming, Golay, Reed-Muller, Reed-Solomon, BCH, cyclic or other classical code
    #[command(after_help = make::EXAMPLES)]
    Make(make::Make),
    /// Print a script that makes a shell complete commands and options
    #[command(after_help = manual::COMPLETIONS_EXAMPLES)]
    Completions(manual::Completions),
    /// Print a man page, or write them all into a directory
    #[command(after_help = manual::MAN_EXAMPLES)]
    Man(manual::Man),
}

impl Command {
    pub fn run(self) -> Result<Outcome> {
        let done = |()| Outcome::Done;
        outcome_of(match self {
            Command::Export(export) => export.run().map(done),
            Command::Info(info) => info.run(),
            Command::Css(css) => css.run(),
            Command::Canon(canon) => canon.run().map(done),
            Command::Equiv(equiv) => equiv.run(),
            Command::Dedup(dedup) => dedup.run().map(done),
            Command::Filter(filter) => filter.run().map(done),
            Command::Convert(convert) => convert.run().map(done),
            Command::Derive(derive) => derive.run().map(done),
            Command::Combine(combine) => combine.run().map(done),
            Command::Make(make) => make.run().map(done),
            Command::Completions(completions) => completions.run().map(done),
            Command::Man(man) => man.run().map(done),
        })
    }
}
