//! `css`: the parameters of a quantum code.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, ensure};
use clap::Args;
use lincode_core::{Error, Field, Patience, Watch};
use lincode_distance::css;

use super::info::{NAMED, seconds};
use super::input::thread_count;
use super::layout::{Layout, Table};
use super::output::stdout;
use super::reporter::ProgressReporter;
use super::value::Value;
use crate::cli::Outcome;
use crate::cli::notation::Notation;

pub const EXAMPLES: &str = "\
dx is the least weight of a word that passes the checks of HZ and is outside the span of the rows of HX. For dz the
matrices change places, and d is the smaller of the two.

A distance that is out of reach is printed as its proved bounds, such as 17..21, and the exit code is 3. A long search
shows the bounds of d on stderr, and Ctrl-C prints what is known.

Examples:
  lincode css hx.mtx hz.mtx
  lincode css hx.alist hz.alist --word --format json
  lincode css -q 3 hx.txt hz.txt --time-limit 600";

#[derive(Args)]
pub struct Css {
    /// A file with the matrix of the checks of type X, in any known format, or - for stdin
    hx: PathBuf,
    /// The same for the checks of type Z
    hz: PathBuf,
    /// The order of the field, for files that do not name it [default: 2]
    #[arg(short)]
    q: Option<usize>,
    #[command(flatten)]
    notation: Notation,
    /// Also print a lightest logical word of each type, as word_x and word_z
    #[arg(long)]
    word: bool,
    /// How to write the values
    #[arg(long, value_enum, default_value = "tsv")]
    format: Layout,
    /// The time for the search [default: no limit on what may end within a day]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// The number of threads [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

impl Css {
    pub fn run(self) -> Result<Outcome> {
        ensure!(self.hx != *"-" || self.hz != *"-", "only one of HX and HZ can be stdin");
        let options = self.notation.options(self.q.map(Field::new).transpose()?);
        let [hx, hz] = [&self.hx, &self.hz].map(|path| lincode_formats::read_checks(path, options.clone()));
        let (hx, hz) = (hx?, hz?);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(thread_count(self.threads)?).build()?;
        let (reporter, watch) =
            (ProgressReporter::start()?, Watch::new(self.time_limit.map_or(NAMED, Patience::up_to)));
        let found = match pool.install(|| reporter.run(&"d".into(), &watch, || css::parameters(&hx, &hz))) {
            Err(Error::TooLarge(cause) | Error::Interrupted(cause)) => {
                tracing::warn!("the parameters are out of reach: {cause}");
                return Ok(Outcome::Incomplete);
            }
            found => found?,
        };
        let of_type = |side: usize, value: fn(&css::Distance) -> Value| {
            found.distances.as_ref().map_or(Value::None, |distances| value(&distances[side]))
        };
        let mut cells = vec![
            ("n", Value::number(found.n)),
            ("k", Value::number(found.k)),
            ("d", found.distance().map_or(Value::None, Value::within)),
            ("dx", of_type(0, bounds)),
            ("dz", of_type(1, bounds)),
        ];
        if self.word {
            cells.extend([("word_x", of_type(0, word)), ("word_z", of_type(1, word))]);
        }
        let (names, values): (Vec<_>, Vec<_>) = cells.into_iter().unzip();
        let (table, mut out) = (Table::new(self.format, names), stdout());
        let mut printer = table.printer();
        printer.print(&mut out, &table.row(&values))?;
        printer.finish(&mut out)?;
        let Some(cause) = found.unfinished else { return Ok(Outcome::Done) };
        tracing::warn!("a distance is out of reach: {cause}");
        Ok(Outcome::Incomplete)
    }
}

fn bounds(distance: &css::Distance) -> Value {
    Value::within(distance.bounds.clone())
}

fn word(distance: &css::Distance) -> Value {
    Value::List(distance.word.iter().map(|&a| a.into()).collect())
}
