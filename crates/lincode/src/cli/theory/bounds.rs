//! `lincode bounds`.

use std::io::{self, Write};

use anyhow::Result;
use clap::{Args, ValueEnum};
use lincode_bounds::{Count, Effort, Interval, Reduction, Solutions, Study};
use lincode_core::{Problem, Range};
use num_bigint::BigInt;

use crate::cli::Outcome;
use crate::cli::problem::ProblemArgs;

pub const EXAMPLES: &str = "\
Examples:
  lincode bounds -q 3 --divisible 9 --projective -n 70 -k ..7
  lincode bounds -q 3 --divisible 9 --projective -n 70 -k 7 --list 100
  lincode bounds -q 2 -d 8 -n 24 -k 12 --format json";

#[derive(Args)]
pub struct Bounds {
    /// Also list up to this many integer solutions of each cell
    #[arg(long, value_name = "NUMBER")]
    list: Option<usize>,
    /// How to print the result
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    problem: ProblemArgs,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// A paragraph for each cell
    Text,
    /// An array with an object for each cell
    Json,
}

/// What is found for one cell.
struct Report {
    n: usize,
    k: usize,
    study: Study,
    solutions: Option<Solutions>,
    /// Those that a search may use.
    reductions: Vec<Reduction>,
}

impl Bounds {
    pub fn run(self) -> Result<Outcome> {
        let problem = self.problem.problem()?;
        let (lengths, dimensions) = (problem.lengths(), problem.dimensions());
        let cells = (lengths.min..=lengths.max)
            .flat_map(|n| (dimensions.min..=dimensions.max.min(n)).map(move |k| (n, k)));
        let mut outcome = Outcome::Done;
        let reports = cells.map(|(n, k)| self.report(&problem, n, k)).inspect(|report| {
            if report.study == Study::Undecided {
                outcome = Outcome::Incomplete;
            }
        });
        match self.format {
            Format::Text => write_text(&mut io::stdout().lock(), reports)?,
            Format::Json => write_json(&mut io::stdout().lock(), reports)?,
        }
        Ok(outcome)
    }

    fn report(&self, problem: &Problem, n: usize, k: usize) -> Report {
        let mut study = lincode_bounds::study(problem, n, k, Effort::High);
        let list = self.list.filter(|_| matches!(study, Study::Bounded { .. }));
        let solutions = list.map(|most| lincode_bounds::solutions(problem, n, k, Effort::High, most));
        if solutions.as_ref().is_some_and(|solutions| solutions.complete && solutions.found.is_empty()) {
            study = Study::Infeasible;
        }
        let facts = matches!(study, Study::Bounded { .. })
            .then(|| lincode_bounds::facts(problem, n, k, Effort::Medium));
        let reductions = facts.flatten().map_or(Vec::new(), |facts| Reduction::all(problem, (n, k), &facts));
        Report { n, k, study, solutions, reductions }
    }
}

fn is_unique(ranges: &[(Count, Interval)]) -> bool {
    ranges.iter().all(|(_, interval)| interval.attained && interval.least == interval.most)
}

fn joined<T>(items: impl IntoIterator<Item = T>, separator: &str, text: impl Fn(T) -> String) -> String {
    items.into_iter().map(text).collect::<Vec<_>>().join(separator)
}

fn write_text(out: &mut impl Write, reports: impl Iterator<Item = Report>) -> io::Result<()> {
    let mut reports = reports.peekable();
    if reports.peek().is_none() {
        return writeln!(out, "infeasible: each dimension is above each length");
    }
    while let Some(Report { n, k, study, solutions, reductions }) = reports.next() {
        let Study::Bounded { excluded, ranges } = &study else {
            let same = std::iter::from_fn(|| reports.next_if(|next| next.n == n && next.study == study));
            let dimensions = Range { min: k, max: k + same.count() };
            let verdict =
                if study == Study::Infeasible { "infeasible" } else { "undecided: the system is too large" };
            writeln!(out, "n={n} k={dimensions}: {verdict}")?;
            continue;
        };
        writeln!(out, "n={n} k={k}: {}", if is_unique(ranges) { "unique solution" } else { "ranges" })?;
        if !excluded.is_empty() {
            writeln!(out, "  no residual code for weight {}", joined(excluded, ", ", usize::to_string))?;
        }
        for (count, Interval { least, most, attained }) in ranges {
            let note = if *attained { "" } else { "  (perhaps not attained)" };
            match least == most {
                true => writeln!(out, "  {count} = {least}{note}")?,
                false => writeln!(out, "  {least} <= {count} <= {most}{note}")?,
            }
        }
        reductions.iter().try_for_each(|reduction| writeln!(out, "  {reduction}"))?;
        if let Some(Solutions { found, complete }) = solutions {
            writeln!(
                out,
                "  integer solutions: {}{}",
                found.len(),
                if complete { "" } else { ", and perhaps more" }
            )?;
            for solution in &found {
                let words = solution.iter().filter(|(_, count)| *count != BigInt::ZERO);
                writeln!(out, "    {}", joined(words, " ", |(w, count)| format!("A{w}={count}")))?;
            }
        }
    }
    Ok(())
}

/// The counts pass 64 bits, which `serde_json` does not write as numbers.
fn write_json(out: &mut impl Write, reports: impl Iterator<Item = Report>) -> io::Result<()> {
    write!(out, "[")?;
    for (i, Report { n, k, study, solutions, reductions }) in reports.enumerate() {
        let status = match &study {
            Study::Infeasible => "infeasible",
            Study::Undecided => "undecided",
            Study::Bounded { ranges, .. } if is_unique(ranges) => "unique",
            Study::Bounded { .. } => "ranges",
        };
        write!(out, "{}\n{{\"n\":{n},\"k\":{k},\"status\":\"{status}\"", if i == 0 { "" } else { "," })?;
        if let Study::Bounded { excluded, ranges } = &study {
            let ranges = joined(ranges, ",", |(count, Interval { least, most, attained })| {
                format!(r#""{count}":{{"min":{least},"max":{most},"attained":{attained}}}"#)
            });
            write!(
                out,
                r#","excluded_weights":[{}],"ranges":{{{ranges}}}"#,
                joined(excluded, ",", usize::to_string)
            )?;
        }
        if !reductions.is_empty() {
            let text = |reduction: &Reduction| serde_json::Value::from(reduction.to_string()).to_string();
            write!(out, r#","reductions":[{}]"#, joined(&reductions, ",", text))?;
        }
        if let Some(Solutions { found, complete }) = solutions {
            let object =
                |words| format!("{{{}}}", joined(words, ",", |(w, count)| format!(r#""A{w}":{count}"#)));
            write!(out, r#","solutions":[{}],"all_solutions":{complete}"#, joined(found, ",", object))?;
        }
        write!(out, "}}")?;
    }
    writeln!(out, "\n]")
}
