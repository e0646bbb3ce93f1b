//! Shell completions and man pages, made from the definitions of the command lines.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Args, CommandFactory};
use clap_complete::Shell;

use crate::cli::Lincode;
use crate::cli::verify::Verify;

pub const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  source <(lincode completions bash)                           in ~/.bashrc
  source <(lincode completions zsh)                            in ~/.zshrc, after compinit
  lincode completions fish > ~/.config/fish/conf.d/lincode.fish";

pub const MAN_EXAMPLES: &str = "\
Examples:
  lincode man classify | man -l -
  lincode man --out ~/.local/share/man/man1     then: man lincode";

fn programs() -> [clap::Command; 2] {
    [Lincode::command(), Verify::command().name("lincode-verify")]
}

#[derive(Args)]
pub struct Completions {
    /// The shell; the script serves lincode and lincode-verify
    shell: Shell,
}

impl Completions {
    pub fn run(self) -> Result<()> {
        // The generators panic if they cannot write, so they get a buffer.
        let mut script = Vec::new();
        // PowerShell allows its `using` lines only at the top of a script.
        let count = if self.shell == Shell::PowerShell { 1 } else { 2 };
        for mut program in programs().into_iter().take(count) {
            let name = program.get_name().to_owned();
            clap_complete::generate(self.shell, &mut program, name, &mut script);
        }
        Ok(io::stdout().write_all(&script)?)
    }
}

#[derive(Args)]
pub struct Man {
    /// The command whose page to print, or lincode-verify [default: the overview]
    #[arg(conflicts_with = "out")]
    command: Option<String>,
    /// Write every page into this directory
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Man {
    pub fn run(self) -> Result<()> {
        if let Some(directory) = &self.out {
            let write = |program| clap_mangen::generate_to(program, directory);
            let written =
                fs::create_dir_all(directory).and_then(|()| programs().into_iter().try_for_each(write));
            return written.with_context(|| format!("cannot write to {}", directory.display()));
        }
        let [mut lincode, verify] = programs();
        lincode = lincode.disable_help_subcommand(true);
        lincode.build();
        let name = self.command.as_deref().unwrap_or("lincode");
        let page = lincode.get_subcommands().chain([&lincode, &verify]).find(|page| page.get_name() == name);
        let page =
            page.with_context(|| format!("there is no command {name:?}; `lincode --help` lists them"))?;
        Ok(clap_mangen::Man::new(page.clone()).render(&mut io::stdout().lock())?)
    }
}
