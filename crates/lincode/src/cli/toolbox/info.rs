//! `info`: what there is to say about each code.

use std::io::Write;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use lincode_canon::{Group, Labeller};
use lincode_core::{Code, Equivalence, Error, Form, Patience, Watch, properties};

use super::input::Input;
use super::output::stdout;
use super::reporter::ProgressReporter;
use super::value::Value;
use super::witness::join;
use crate::cli::Outcome;

pub const EXAMPLES: &str = "\
Only the columns that are printed are computed. Without --columns, text has those up to aut; tsv has n, k, d
and aut; json has those up to matrix.

A value that is out of reach is printed as ?, or as its bounds, such as 17..21. A long search shows its bounds
on stderr, and Ctrl-C prints what is known. The exit code is 3 after that, or if --columns names such a value.

Examples:
  lincode info -q 2 codes.txt
  lincode info run --format tsv --columns n,k,d,hull,minimal_codewords
  lincode info -q 2 long.txt --columns d,covering_radius --time-limit 600
  lincode info hexacode.g --format json";

/// For a column that the user has named, and for one that comes with the others.
const NAMED: Patience = Patience { attempt: Duration::from_secs(10), ..Patience::USUAL };
const UNNAMED: Patience =
    Patience { reach: Duration::from_secs(10), limit: Duration::from_secs(30), ..Patience::USUAL };

#[derive(Args)]
pub struct Info {
    #[command(flatten)]
    input: Input,
    /// How to write the values
    #[arg(long, value_enum, default_value = "text")]
    format: Layout,
    /// What to compute and print, in this order
    #[arg(long, value_name = "C1,C2,..", value_enum, value_delimiter = ',')]
    columns: Vec<Column>,
    /// Print every column
    #[arg(long, conflicts_with = "columns")]
    all: bool,
    /// The time for each value [default: 30, or with --columns no limit on what may end within a day]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
}

fn seconds(text: &str) -> Result<Duration> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.filter(|seconds| !seconds.is_zero()).context("write a positive number of seconds")
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Layout {
    Text,
    Tsv,
    Json,
}

#[derive(Clone, Copy, PartialEq, PartialOrd, ValueEnum)]
#[value(rename_all = "snake_case")]
enum Column {
    Q,
    N,
    K,
    D,
    #[value(alias = "weights")]
    WeightEnumerator,
    #[value(alias = "dual-distance")]
    DualDistance,
    Divisor,
    Multiplicities,
    ZeroColumns,
    Hull,
    #[value(alias = "hermitian-hull")]
    HermitianHull,
    Aut,
    Generators,
    #[value(alias = "minimal-codewords")]
    MinimalCodewords,
    Matrix,
    #[value(alias = "lightest-words")]
    LightestWords,
    #[value(alias = "covering-radius")]
    CoveringRadius,
}

/// Computes the columns of one code.
struct Subject<'a> {
    code: &'a Code,
    labeller: &'a mut Labeller,
    equivalence: Equivalence,
    wants_generators: bool,
    group: Option<lincode_core::Result<Group>>,
}

impl Subject<'_> {
    fn group(&mut self) -> lincode_core::Result<Group> {
        self.group.get_or_insert_with(|| self.labeller.group(self.code, self.equivalence)).clone()
    }

    fn value(&mut self, column: Column) -> lincode_core::Result<Value> {
        let (code, number) = (self.code, |number: usize| Value::Number(number.into()));
        Ok(match column {
            Column::Q => number(code.field().q()),
            Column::N => number(code.n()),
            Column::K => number(code.k()),
            Column::D => lincode_distance::minimum_distance(code)?.map_or(Value::None, number),
            Column::WeightEnumerator => Value::Enumerator(lincode_distance::weight_enumerator(code)?),
            Column::DualDistance => lincode_distance::dual_distance(code)?.map_or(Value::None, number),
            Column::Divisor => number(lincode_distance::divisor(code)?),
            Column::Multiplicities => Value::List(properties::multiplicities(code)),
            Column::ZeroColumns => number(code.n() - properties::multiplicities(code).iter().sum::<usize>()),
            Column::Hull => number(properties::hull_dimension(code, Form::Euclidean)?),
            Column::HermitianHull => {
                properties::hull_dimension(code, Form::Hermitian).map_or(Value::None, number)
            }
            Column::Aut if self.wants_generators => Value::Number(self.group()?.order),
            Column::Aut => Value::Number(self.labeller.group_order(code, self.equivalence)?),
            Column::Generators => Value::Maps(self.group()?.generators),
            Column::MinimalCodewords => Value::Number(properties::minimal_codewords(code)?.into()),
            Column::Matrix => Value::Matrix(code.clone()),
            Column::LightestWords => Value::Number(lincode_distance::count_lightest_words(code)?),
            Column::CoveringRadius => number(lincode_distance::covering_radius(code)?),
        })
    }
}

/// The text for one code, and why any of its values are missing.
struct Description {
    text: String,
    gaps: Vec<String>,
}

impl Info {
    pub fn run(self) -> Result<Outcome> {
        let (codes, columns) = (self.input.open()?, self.columns());
        let (equivalence, reporter) = (codes.equivalence, ProgressReporter::start()?);
        let wants_generators = columns.iter().any(|(column, _)| *column == Column::Generators);
        let (start, between, end) = match self.format {
            Layout::Text => (String::new(), "\n", ""),
            Layout::Tsv => (join(columns.iter().map(|(_, name)| name), "\t") + "\n", "", ""),
            Layout::Json => ("[".into(), ",", "\n]\n"),
        };
        // Nothing is printed until the input has proved readable.
        let (mut out, mut start, mut has_gaps) = (stdout(), Some(start), false);
        codes.map(
            |code, labeller| {
                let subject = Subject { code, labeller, equivalence, wants_generators, group: None };
                (!reporter.is_interrupted()).then(|| self.describe(subject, &columns, &reporter)).transpose()
            },
            |item, description| {
                let Some(Description { text, gaps }) = description else { return Ok(ControlFlow::Break(())) };
                write!(out, "{}{text}", start.take().as_deref().unwrap_or(between))?;
                for gap in gaps {
                    out.flush()?;
                    tracing::warn!("{}: {gap}", item.place);
                    has_gaps = true;
                }
                Ok(ControlFlow::Continue(()))
            },
        )?;
        write!(out, "{}{end}", start.unwrap_or_default())?;
        out.flush()?;
        let incomplete = reporter.is_interrupted() || has_gaps && !self.columns.is_empty();
        Ok(if incomplete { Outcome::Incomplete } else { Outcome::Done })
    }

    /// The columns to print, with their names.
    fn columns(&self) -> Vec<(Column, Arc<str>)> {
        let usual = |column: &Column| match self.format {
            _ if self.all => true,
            Layout::Text => *column <= Column::Aut,
            Layout::Tsv => [Column::N, Column::K, Column::D, Column::Aut].contains(column),
            Layout::Json => *column <= Column::Matrix,
        };
        let usual: Vec<Column> = Column::value_variants().iter().copied().filter(usual).collect();
        let named = |column: &Column| Some((*column, column.to_possible_value()?.get_name().into()));
        if self.columns.is_empty() { &usual } else { &self.columns }.iter().filter_map(named).collect()
    }

    fn describe(
        &self,
        mut subject: Subject,
        columns: &[(Column, Arc<str>)],
        reporter: &ProgressReporter,
    ) -> Result<Description> {
        let chosen = !self.columns.is_empty();
        let patience = self.time_limit.map_or(if chosen { NAMED } else { UNNAMED }, Patience::up_to);
        let (mut parts, mut gaps, mut unknown) = (Vec::new(), Vec::new(), Vec::new());
        for (column, name) in columns {
            let watch = Watch::new(patience);
            let value = match reporter.run(name, &watch, || subject.value(*column)) {
                Err(Error::TooLarge(cause) | Error::Interrupted(cause)) => {
                    let bounds =
                        watch.bounds().filter(|_| matches!(column, Column::D | Column::DualDistance));
                    let pair = |bounds: &std::ops::RangeInclusive<usize>| {
                        format!("[{},{}]", bounds.start(), bounds.end())
                    };
                    unknown.push(format!("\"{name}\":{}", bounds.as_ref().map_or("null".into(), pair)));
                    gaps.push(format!("{name} is out of reach: {cause}"));
                    Value::Unknown(bounds)
                }
                value => value.with_context(|| format!("cannot compute {name}"))?,
            };
            match (self.format, &value) {
                (Layout::Text, Value::None) if *column == Column::HermitianHull && !chosen => {}
                (Layout::Text, _) => {
                    parts.push(format!("{name:19}{}\n", value.text(&format!("\n{:19}", ""))))
                }
                (Layout::Tsv, _) => parts.push(value.text(";")),
                (Layout::Json, _) => parts.push(format!("\"{name}\":{}", value.json())),
            }
        }
        let text = match self.format {
            Layout::Text => parts.concat(),
            Layout::Tsv => parts.join("\t") + "\n",
            Layout::Json if unknown.is_empty() => format!("\n{{{}}}", parts.join(",")),
            Layout::Json => format!("\n{{{},\"out_of_reach\":{{{}}}}}", parts.join(","), unknown.join(",")),
        };
        Ok(Description { text, gaps })
    }
}
