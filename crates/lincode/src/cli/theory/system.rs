//! `lincode system`.

use std::io::{self, BufWriter, Write};
use std::num::{NonZeroU16, NonZeroUsize};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};
use lincode_core::{Code, Problem};
use lincode_formats::Reader;
use lincode_lattice::System;

use crate::cli::Outcome;
use crate::cli::problem::ProblemArgs;
use crate::cli::toolbox::Notation;

pub const EXAMPLES: &str = "\
Examples:
  lincode system parent.txt -q 3 --weights 36,45 -n 56 -k 6 > hill.txt
  lincode system parents.txt --code 3 -q 2 -d 16 -n ..36 -r 2 --format lp > step.lp
  glpsol --lp step.lp";

#[derive(Args)]
pub struct WriteSystem {
    /// A file with the parent's generator matrix; - is stdin
    file: PathBuf,
    #[command(flatten)]
    notation: Notation,
    /// Which of the file's codes is the parent, from 1
    #[arg(long, value_name = "NUMBER")]
    code: Option<NonZeroUsize>,
    /// The multiplicity of the new point [default: what reaches an exact -n in one step, or else 1]
    #[arg(short)]
    r: Option<NonZeroU16>,
    /// The solver to write for
    #[arg(long, value_enum, default_value_t = Format::Solvediophant)]
    format: Format,
    #[command(flatten)]
    problem: ProblemArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// The matrix and bounds that solvediophant reads
    Solvediophant,
    /// A Cplex LP file, which glpk, cbc, HiGHS and Gurobi read too
    #[value(alias = "cplex")]
    Lp,
}

impl WriteSystem {
    pub fn run(self) -> Result<Outcome> {
        let problem = self.problem.problem()?;
        let parent = self.parent(&problem)?;
        let r = self.r.map_or_else(|| default_r(&parent, &problem), |r| r.get().into());
        let system = System::new(&parent, r, &problem)?;
        if !system.is_exact() {
            tracing::warn!("the system cannot express every condition of the problem; filter its solutions");
        }
        let mut out = BufWriter::new(io::stdout().lock());
        match self.format {
            Format::Solvediophant => system.write_solvediophant(&mut out)?,
            Format::Lp => system.write_lp(&mut out)?,
        }
        out.flush()?;
        Ok(Outcome::Done)
    }

    fn parent(&self, problem: &Problem) -> Result<Code> {
        let (file, number) = (self.file.display(), self.code.map_or(1, NonZeroUsize::get));
        let mut reader = Reader::open(&self.file, self.notation.options(Some(problem.field())))?;
        let mut next = |count: usize| -> Result<Code> {
            Ok(reader.next().with_context(|| format!("{file} has no code {number}: it holds {count}"))??.code)
        };
        (0..number - 1).try_for_each(|count| next(count).map(drop))?;
        let parent = next(number - 1)?;
        ensure!(
            self.code.is_some() || reader.next().transpose()?.is_none(),
            "{file} holds several codes; choose the parent with --code NUMBER"
        );
        Ok(parent)
    }
}

fn default_r(parent: &Code, problem: &Problem) -> usize {
    let (lengths, n) = (problem.lengths(), parent.points().iter().map(|point| point.columns.len()).sum());
    let is_last_step = lengths.min == lengths.max && problem.dimensions().contains(parent.k() + 1);
    if is_last_step { lengths.max.saturating_sub(n).max(1) } else { 1 }
}
