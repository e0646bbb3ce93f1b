//! `bounds` and `system`: what can be said of a problem without searching.

mod bounds;
mod system;

use super::Outcome;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Solve the MacWilliams system exactly: no code, one weight distribution, or the range of each A_i
    #[command(after_help = bounds::EXAMPLES)]
    Bounds(bounds::Bounds),
    /// Write the integer system that lengthens one code, for solvediophant or an LP solver
    #[command(after_help = system::EXAMPLES)]
    System(system::WriteSystem),
}

impl Command {
    pub fn run(self) -> anyhow::Result<Outcome> {
        match self {
            Command::Bounds(command) => command.run(),
            Command::System(command) => command.run(),
        }
    }
}
