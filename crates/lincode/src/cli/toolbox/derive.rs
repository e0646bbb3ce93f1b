//! `dual`, `puncture`, `shorten`, `extend` and `residual`: a new code from each one, for use in a pipe.

use anyhow::{Context, Result, bail, ensure};
use clap::{Args, Subcommand};
use lincode_core::{Code, Range};

use super::input::Input;
use super::output::Output;

const EXAMPLES: &str = "\
Plain matrices do not name their field, so give -q at each step of a pipe, or write --format json.

Examples:
  lincode dual -q 2 hamming.txt | lincode info -q 2
  lincode shorten -q 2 golay.txt --at 1..3,7 | lincode extend -q 2 | lincode info -q 2
  lincode residual golay.g --format json | lincode puncture --at 1";

/// The greatest number of entries in a dual's matrix.
const MAX_DUAL: usize = 1 << 30;

#[derive(Subcommand)]
pub enum Command {
    /// Replace each code by its dual
    #[command(after_help = EXAMPLES)]
    Dual {
        #[command(flatten)]
        pipe: Pipe,
        /// Under the Hermitian form, not the Euclidean; q must be a square
        #[arg(long)]
        hermitian: bool,
    },
    /// Delete columns from each code
    #[command(after_help = EXAMPLES)]
    Puncture(Cut),
    /// Keep the words that are zero in some columns, and delete those columns
    #[command(after_help = EXAMPLES)]
    Shorten(Cut),
    /// Add a last column that makes the entries of every word sum to zero
    #[command(after_help = EXAMPLES)]
    Extend(Pipe),
    /// Keep the columns in which a word is zero; by default, a word of the least weight
    #[command(after_help = EXAMPLES)]
    Residual {
        #[command(flatten)]
        pipe: Pipe,
        /// The word, with its entries numbered as in plain output
        #[arg(long, value_name = "A1,A2,..", value_delimiter = ',')]
        word: Option<Vec<u8>>,
        /// The word is this row of the generator matrix, counting from 1
        #[arg(long, value_name = "I", conflicts_with = "word")]
        row: Option<usize>,
    },
}

#[derive(Args)]
pub struct Pipe {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    output: Output,
}

#[derive(Args)]
pub struct Cut {
    #[command(flatten)]
    pipe: Pipe,
    /// The columns, counting from 1: 5, or 1..3,7 [default: the last]
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',')]
    at: Vec<Range>,
}

impl Command {
    pub fn run(self) -> Result<()> {
        match self {
            Command::Dual { pipe, hermitian } => pipe.run(|code| dual(code, hermitian)),
            Command::Puncture(cut) => cut.pipe.run(|code| Ok(code.punctured(&cut.columns(code)?)?)),
            Command::Shorten(cut) => cut.pipe.run(|code| Ok(code.shortened(&cut.columns(code)?)?)),
            Command::Extend(pipe) => pipe.run(|code| Ok(code.extended())),
            Command::Residual { pipe, word, row } => pipe.run(|code| {
                let word = match (&word, row) {
                    (Some(word), _) => word.clone(),
                    (_, Some(row)) if (1..=code.k()).contains(&row) => code.row(row - 1).to_vec(),
                    (_, Some(row)) => bail!("there is no row {row} among the {}, counting from 1", code.k()),
                    _ => lincode_distance::lightest_word(code)?
                        .context("the zero code has no lightest word")?,
                };
                Ok(code.residual(&word)?)
            }),
        }
    }
}

impl Pipe {
    fn run(&self, derive: impl Fn(&Code) -> Result<Code> + Sync) -> Result<()> {
        let (codes, mut sink) = (self.input.open()?, self.output.start(&self.input.reading)?);
        codes.map(|code, _| derive(code), |_, code| sink.write(&code))?;
        sink.finish()
    }
}

impl Cut {
    /// The columns, counting from 0.
    fn columns(&self, code: &Code) -> Result<Vec<usize>> {
        let (n, mut columns) = (code.n(), Vec::new());
        for range in &self.at {
            ensure!(range.min <= range.max, "the range {range} is empty; write the smaller end first");
            ensure!(
                (1..=n).contains(&range.max),
                "there is no column {} among the {n}, counting from 1",
                range.max
            );
            columns.extend(range.min.max(1) - 1..range.max);
        }
        Ok(if self.at.is_empty() { vec![n.saturating_sub(1)] } else { columns })
    }
}

fn dual(code: &Code, hermitian: bool) -> Result<Code> {
    let (field, n) = (code.field(), code.n());
    ensure!(
        n * (n - code.k()) <= MAX_DUAL,
        "the dual's matrix is past the limit of 2^{} entries",
        MAX_DUAL.ilog2()
    );
    if !hermitian {
        return Ok(code.dual());
    }
    ensure!(field.degree().is_multiple_of(2), "{field:?} has no Hermitian form; q must be a square");
    let conjugates = code.entries().iter().map(|&a| field.frobenius(a, field.degree() / 2));
    Ok(Code::from_basis(field, n, code.k(), conjugates.collect()).dual())
}
