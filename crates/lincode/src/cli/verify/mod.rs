use super::Outcome;

#[derive(clap::Subcommand)]
pub enum Command {}

impl Command {
    pub fn run(self) -> anyhow::Result<Outcome> {
        match self {}
    }
}

#[derive(clap::Parser)]
#[command(name = "lincode-verify", version)]
pub struct Verify {
    #[command(flatten)]
    pub logging: super::Logging,
}

impl Verify {
    pub fn run(self) -> anyhow::Result<Outcome> {
        todo!()
    }
}
