//! `lincode-verify`.

pub(in crate::cli) mod checks;
#[cfg(feature = "mpi")]
mod ranks;
pub(in crate::cli) mod verdict;

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{Parser, ValueEnum};
use lincode_verifier::{Audit, Auditor, Checks, Mending};
use lincode_workers::{Launcher, Share};

use self::checks::CheckArgs;
use self::verdict::Verdict;
use super::{Logging, Outcome};

const EXAMPLES: &str = "\
Examples:
  lincode-verify run                                    every file, and the certificate
  lincode-verify run --deep --sample 0.05               each stored code too; rerun a shard in twenty
  lincode-verify run --sample 0.01 --method reference   a second opinion, by the paper's method
  lincode-verify run --suspect-host node17 --repair     redo what a faulty machine got wrong
  mpirun -n 8 lincode-verify run --sample 1 --repair    each rank takes a share of the shards

Exit codes: 0 sound, or repaired; 1 something is wrong or missing; 2 bad usage; 3 --quarantine left work.
With --task, or on ranks without MPI, they speak only of that share.";

/// Checks a classification run, and names each bad shard. Without --repair or --quarantine it writes nothing.
#[derive(Parser)]
#[command(name = "lincode-verify", version, after_help = EXAMPLES)]
pub struct Verify {
    /// The directory of the run
    #[arg(value_name = "DIR")]
    directory: PathBuf,
    /// Move bad files to DIR/quarantine, and make them and all that was built on them again
    #[arg(long)]
    repair: bool,
    /// As --repair, but leave the missing outputs to `lincode work`, under MPI or Slurm
    #[arg(long, conflicts_with = "repair")]
    quarantine: bool,
    /// Look only at share I of N of the shards; I counts from 0 [default: the rank, under mpirun or srun]
    #[arg(long, value_name = "I/N")]
    task: Option<Share>,
    /// The form of the findings
    #[arg(long, default_value = "text")]
    format: Form,
    #[command(flatten)]
    checks: CheckArgs,
    #[command(flatten)]
    pub logging: Logging,
}

#[derive(Clone, Copy, ValueEnum)]
enum Form {
    #[value(alias = "table")]
    Text,
    Json,
}

impl Verify {
    pub fn run(self) -> Result<Outcome> {
        let launcher = Launcher::detect();
        ensure!(launcher.and(self.task).is_none(), "each rank takes its own share, so leave out --task");
        let checks = self.checks.start();
        #[cfg(feature = "mpi")]
        if let Some(launcher) = launcher.filter(|launcher| launcher.offers_mpi()) {
            // Rank 0 prints before any rank exits, as mpirun then kills the others.
            let work = |ranks: &_| match self.audit_on(ranks, &checks)? {
                Some(audit) => self.print(&audit, &checks),
                None => Ok(Outcome::Done),
            };
            let explain = |error| super::exit_status(Err(error));
            return Ok(lincode_workers::Ranks::run(launcher, &Default::default(), explain, work));
        }
        let checks = Checks { share: self.task.or(launcher.map(|launcher| launcher.share)), ..checks };
        self.print(&self.audit(&mut Auditor::new(&self.directory, &checks))?, &checks)
    }

    fn audit(&self, auditor: &mut Auditor) -> Result<Audit> {
        Ok(match (self.repair, self.quarantine) {
            (true, _) => auditor.repair(Mending::Rerun),
            (_, true) => auditor.repair(Mending::Quarantine),
            _ => auditor.audit(),
        }?)
    }

    fn print(&self, audit: &Audit, checks: &Checks) -> Result<Outcome> {
        let verdict = Verdict::new(audit, checks, self.quarantine);
        verdict.warn_of_unknown_hosts();
        let mut out = BufWriter::new(io::stdout().lock());
        let printed = match self.format {
            Form::Text => verdict.print(&mut out),
            Form::Json => writeln!(out, "{}", verdict.json()),
        };
        match printed.and_then(|()| out.flush()) {
            // `lincode-verify DIR | head` must not turn damage into success.
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
            _ => Ok(verdict.outcome),
        }
    }
}
