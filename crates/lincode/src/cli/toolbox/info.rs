//! `info`: what there is to say about each code.

use std::io::Write;
use std::ops::ControlFlow;

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use lincode_canon::{Group, Isometry, Labeller};
use lincode_core::{Code, Equivalence, Error, Form, properties};
use num_bigint::BigUint;

use super::input::Input;
use super::output::stdout;
use super::witness::{self, join};

pub const EXAMPLES: &str = "\
Only the columns that are printed are computed. Without --columns, text has all but generators,
minimal_codewords and matrix; tsv has n, k, d and aut; json has all.

Examples:
  lincode info -q 2 codes.txt
  lincode info run --format tsv --columns n,k,d,hull,minimal_codewords
  lincode info hexacode.g --format json";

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
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Layout {
    Text,
    Tsv,
    Json,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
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
}

enum Value {
    /// The code has no such value, as the zero code has no minimum distance.
    None,
    Number(BigUint),
    List(Vec<usize>),
    Enumerator(Vec<BigUint>),
    Maps(Vec<Isometry>),
    Matrix(Code),
}

impl Value {
    fn json(&self) -> String {
        let list = |items: String| format!("[{items}]");
        match self {
            Value::None => "null".into(),
            Value::Number(number) => number.to_string(),
            Value::List(numbers) => list(join(numbers, ",")),
            Value::Enumerator(counts) => list(join(counts, ",")),
            Value::Maps(maps) => {
                list(join(maps.iter().map(|map| format!("{{{}}}", witness::json(map))), ","))
            }
            Value::Matrix(code) => list(join(code.rows().map(|row| list(join(row, ","))), ",")),
        }
    }

    /// `separator` stands between the maps of a list, and between rows.
    fn text(&self, separator: &str) -> String {
        let term = |(w, count): (usize, &BigUint)| match (w, count.bits()) {
            (_, 0) => None,
            (0, _) => Some("1".into()),
            (_, 1) => Some(format!("z^{w}")),
            _ => Some(format!("{count}z^{w}")),
        };
        let text = match self {
            Value::None => String::new(),
            Value::Number(number) => number.to_string(),
            Value::List(numbers) => join(numbers, " "),
            Value::Enumerator(counts) => join(counts.iter().enumerate().filter_map(term), " + "),
            Value::Maps(maps) => join(maps.iter().map(|map| witness::text(map, ", ")), separator),
            Value::Matrix(code) => join(code.rows().map(|row| join(row, " ")), separator),
        };
        if text.is_empty() { "-".into() } else { text }
    }
}

/// Computes the columns of one code.
struct Subject<'a> {
    code: &'a Code,
    labeller: &'a mut Labeller,
    equivalence: Equivalence,
    /// The group, if its generators are wanted.
    group: Option<Group>,
}

impl Subject<'_> {
    fn value(&mut self, column: Column) -> lincode_core::Result<Value> {
        let (code, number) = (self.code, |number: usize| Value::Number(number.into()));
        Ok(match column {
            Column::Q => number(code.field().q()),
            Column::N => number(code.n()),
            Column::K => number(code.k()),
            Column::D => properties::minimum_distance(code)?.map_or(Value::None, number),
            Column::WeightEnumerator => Value::Enumerator(code.weight_enumerator()?),
            Column::DualDistance => properties::dual_distance(code)?.map_or(Value::None, number),
            Column::Divisor => number(properties::divisor(code)?),
            Column::Multiplicities => Value::List(properties::multiplicities(code)),
            Column::ZeroColumns => number(code.n() - properties::multiplicities(code).iter().sum::<usize>()),
            Column::Hull => number(properties::hull_dimension(code, Form::Euclidean)?),
            Column::HermitianHull => {
                properties::hull_dimension(code, Form::Hermitian).map_or(Value::None, number)
            }
            Column::Aut => Value::Number(match &self.group {
                Some(group) => group.order.clone(),
                None => self.labeller.group_order(code, self.equivalence)?,
            }),
            Column::Generators => {
                Value::Maps(self.group.iter().flat_map(|group| group.generators.clone()).collect())
            }
            Column::MinimalCodewords => Value::Number(properties::minimal_codewords(code)?.into()),
            Column::Matrix => Value::Matrix(code.clone()),
        })
    }
}

impl Info {
    pub fn run(self) -> Result<()> {
        let (codes, columns) = (self.input.open()?, self.columns());
        let equivalence = codes.equivalence;
        let (start, between, end) = match self.format {
            Layout::Text => (String::new(), "\n", ""),
            Layout::Tsv => (join(columns.iter().map(|(_, name)| name), "\t") + "\n", "", ""),
            Layout::Json => ("[".into(), ",", "\n]\n"),
        };
        // Nothing is printed until the input has proved readable.
        let (mut out, mut start) = (stdout(), Some(start));
        codes.map(
            |code, labeller| {
                let wants_group = columns.iter().any(|(column, _)| *column == Column::Generators);
                let group = wants_group.then(|| labeller.group(code, equivalence)).transpose();
                let group = group.context("cannot compute generators (--columns chooses others)")?;
                self.describe(Subject { code, labeller, equivalence, group }, &columns)
            },
            |_, text| {
                write!(out, "{}{text}", start.take().as_deref().unwrap_or(between))?;
                Ok(ControlFlow::Continue(()))
            },
        )?;
        write!(out, "{}{end}", start.unwrap_or_default())?;
        Ok(out.flush()?)
    }

    /// The columns to print, with their names.
    fn columns(&self) -> Vec<(Column, String)> {
        let usual = |column: &Column| match self.format {
            _ if self.all => true,
            Layout::Text => ![Column::Generators, Column::MinimalCodewords, Column::Matrix].contains(column),
            Layout::Tsv => [Column::N, Column::K, Column::D, Column::Aut].contains(column),
            Layout::Json => true,
        };
        let usual: Vec<Column> = Column::value_variants().iter().copied().filter(usual).collect();
        let named = |column: &Column| Some((*column, column.to_possible_value()?.get_name().into()));
        if self.columns.is_empty() { &usual } else { &self.columns }.iter().filter_map(named).collect()
    }

    fn describe(&self, mut subject: Subject, columns: &[(Column, String)]) -> Result<String> {
        let (mut parts, chosen) = (Vec::new(), !self.columns.is_empty());
        for (column, name) in columns {
            let value = match subject.value(*column) {
                // This column has the lowest limit, which should not cost the user all the others.
                Err(Error::TooLarge(cause)) if *column == Column::MinimalCodewords && !chosen => {
                    tracing::warn!("{name} is left empty: {cause}");
                    Value::None
                }
                value => {
                    value.with_context(|| format!("cannot compute {name} (--columns chooses others)"))?
                }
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
        Ok(match self.format {
            Layout::Text => parts.concat(),
            Layout::Tsv => parts.join("\t") + "\n",
            Layout::Json => format!("\n{{{}}}", parts.join(",")),
        })
    }
}
