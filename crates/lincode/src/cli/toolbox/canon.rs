//! `canon`: the representative of each code's class, or the map onto it.

use std::io::Write;
use std::ops::ControlFlow;

use anyhow::Result;
use clap::Args;

use super::input::Input;
use super::output::{Output, stdout};
use super::witness;

pub const EXAMPLES: &str = "\
Examples:
  lincode canon -q 2 codes.txt                        equivalent codes give equal matrices
  lincode canon -q 4 --equivalence monomial codes.txt
  lincode canon -q 3 codes.txt --map                  how each code gets there, as `equiv` writes it";

#[derive(Args)]
pub struct Canon {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    output: Output,
    /// Print for each code, as a line of JSON, the map that takes it to its canonical form
    #[arg(long, conflicts_with = "toolbox-output")]
    map: bool,
}

impl Canon {
    pub fn run(self) -> Result<()> {
        let codes = self.input.open()?;
        let equivalence = codes.equivalence;
        if self.map {
            let mut out = stdout();
            codes.map(
                |code, labeller| Ok(witness::json(&labeller.canonical(code, equivalence)?.map)),
                |_, map| Ok(writeln!(out, "{{{map}}}").map(ControlFlow::Continue)?),
            )?;
            return Ok(out.flush()?);
        }
        let mut sink = self.output.start(&self.input.reading)?;
        codes.map(
            |code, labeller| Ok(labeller.canonical(code, equivalence)?.code),
            |_, code| sink.write(&code),
        )?;
        sink.finish()
    }
}
