//! The result of a classification, as text.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use clap::ValueEnum;
use lincode_core::Problem;
use lincode_core::statistic::{Distribution, Statistics};
use lincode_store::Settings;
use lincode_workers::Summary;

use super::certificate::caveat;
use super::{json, units};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// A row for each length and a column for each dimension
    Table,
    /// A row for each length and dimension that has codes
    Tsv,
    /// Everything, with histograms and witnesses
    Json,
    /// A tabular environment
    Latex,
}

pub fn print_table(
    problem: &Problem,
    settings: &Settings,
    summary: &Summary,
    format: Format,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (comment, print): (_, fn(&Grid, &mut dyn Write) -> _) = match format {
        Format::Tsv => return print_tsv(summary, out),
        Format::Json => {
            return json::print(&json::result(problem, settings, summary).map_err(io::Error::other)?, out);
        }
        Format::Table => ("", Grid::print_aligned),
        Format::Latex => ("% ", Grid::print_latex),
    };
    if format == Format::Latex {
        writeln!(out, "% lincode classify {problem}")?;
    }
    if let Some(caveat) = caveat(settings) {
        writeln!(out, "{comment}Partial search: {caveat}.")?;
    }
    let ranking = &problem.spec().best_by;
    if !ranking.is_empty() {
        writeln!(
            out,
            "{comment}Of each length and dimension, the codes with the lexicographically least {ranking}."
        )?;
    } else if problem.spec().zero_columns {
        writeln!(out, "{comment}Codes with zero columns are included.")?;
    }
    if summary.counts.is_empty() {
        return writeln!(out, "{comment}There are no codes.");
    }
    print(&Grid::of_counts(summary), out)?;
    for (property, statistics) in &summary.statistics {
        let is_fixed = ranking.properties().any(|own| own == *property);
        writeln!(out, "\n{comment}{} {property}", if is_fixed { "Their" } else { "Least" })?;
        print(&Grid::of_values(statistics, |cell| units::grouped(&cell.min.value)), out)?;
        if is_fixed {
            continue;
        }
        writeln!(out, "\n{comment}Greatest {property}")?;
        print(&Grid::of_values(statistics, |cell| units::grouped(&cell.max.value)), out)?;
    }
    Ok(())
}

fn print_tsv(summary: &Summary, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "n\tk\tcodes")?;
    summary.statistics.keys().try_for_each(|property| write!(out, "\tmin-{property}\tmax-{property}"))?;
    for (&(n, k), codes) in &summary.counts {
        write!(out, "\n{n}\t{k}\t{codes}")?;
        for cell in summary.statistics.values().filter_map(|statistics| statistics.cells.get(&(n, k))) {
            write!(out, "\t{}\t{}", cell.min.value, cell.max.value)?;
        }
    }
    writeln!(out)
}

/// Rows of equally many entries. The first row and the first column are labels.
pub struct Grid(Vec<Vec<String>>);

impl Grid {
    fn new(cells: &BTreeMap<(usize, usize), String>) -> Grid {
        Grid::labelled(["n", "k"], cells)
    }

    /// With the `names` of the rows and of the columns.
    pub fn labelled(names: [&str; 2], cells: &BTreeMap<(usize, usize), String>) -> Grid {
        let (lengths, dimensions): (BTreeSet<usize>, BTreeSet<usize>) = cells.keys().copied().unzip();
        let row = |label: String, entry: &dyn Fn(usize) -> String| {
            std::iter::once(label).chain(dimensions.iter().map(|&k| entry(k))).collect()
        };
        let rows =
            lengths.iter().map(|&n| row(n.to_string(), &|k| cells.get(&(n, k)).cloned().unwrap_or_default()));
        Grid(std::iter::once(row(names.join("\\"), &|k| k.to_string())).chain(rows).collect())
    }

    fn of_values(statistics: &Statistics, value: impl Fn(&Distribution) -> String) -> Grid {
        Grid::new(&statistics.cells.iter().map(|(&cell, distribution)| (cell, value(distribution))).collect())
    }

    /// With a last column of sums, if there are several dimensions.
    fn of_counts(summary: &Summary) -> Grid {
        let mut grid =
            Grid::new(&summary.counts.iter().map(|(&cell, count)| (cell, units::grouped(count))).collect());
        if grid.0[0].len() > 2 {
            let mut sums = BTreeMap::<usize, u128>::new();
            summary
                .counts
                .iter()
                .for_each(|(&(n, _), &count)| *sums.entry(n).or_default() += u128::from(count));
            let column = std::iter::once("total".into()).chain(sums.into_values().map(units::grouped));
            grid.0.iter_mut().zip(column).for_each(|(row, sum)| row.push(sum));
        }
        grid
    }

    pub fn print_aligned(&self, out: &mut dyn Write) -> io::Result<()> {
        print_columns(&self.0, 0, out)
    }

    pub fn print_latex(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "\\begin{{tabular}}{{r|{}}}", "r".repeat(self.0[0].len() - 1))?;
        let corner = self.0[0][0].replace('\\', " \\backslash ");
        writeln!(out, "${corner}$ & {} \\\\ \\hline", self.0[0][1..].join(" & "))?;
        self.0[1..].iter().try_for_each(|row| writeln!(out, "{} \\\\", row.join(" & ").replace(',', "")))?;
        writeln!(out, "\\end{{tabular}}")
    }
}

/// Prints rows of equally many entries: the first `left` columns flush left, the others flush right.
pub fn print_columns(rows: &[Vec<String>], left: usize, out: &mut dyn Write) -> io::Result<()> {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    rows.iter().try_for_each(|row| {
        let pad = |(column, (entry, &width)): (usize, (&String, &usize))| match column < left {
            true => format!("{entry:<width$}"),
            false => format!("{entry:>width$}"),
        };
        writeln!(
            out,
            "{}",
            row.iter().zip(&widths).enumerate().map(pad).collect::<Vec<_>>().join("  ").trim_end()
        )
    })
}
