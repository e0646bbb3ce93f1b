//! `filter`: the codes that meet conditions.

use std::cmp::Ordering;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::OnceLock;

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use lincode_canon::Labeller;
use lincode_core::statistic::Property;
use lincode_core::{Code, Equivalence, Field, Form, MAX_LENGTH, Problem, ProblemSpec, Range, properties};
use num_bigint::BigUint;

use super::input::Input;
use super::output::Output;
use crate::cli::problem::{Conditions, read_job};

pub const EXAMPLES: &str = "\
Examples:
  lincode filter run -n 16 -d 4 --self-dual
  lincode filter -q 2 codes.txt --lcd --aut 100.. --count
  lincode filter run --where 'hull=1' --where 'minimal-codewords<=40' --format magma";

#[derive(Args)]
pub struct Filter {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    output: Output,
    /// Keep the other codes instead
    #[arg(long)]
    invert: bool,
    #[command(flatten, next_help_heading = "Conditions")]
    conditions: Conditions,
    /// Effective lengths: 21 (exactly), ..21 (up to) or 35..55
    #[arg(short, value_name = "RANGE")]
    n: Option<Range>,
    /// The conditions of a job file, which also gives the field
    #[arg(long, value_name = "FILE", conflicts_with_all = ["q", "n", "Conditions", "equivalence"])]
    job: Option<PathBuf>,
    /// The code meets its dual in zero alone [default form: hermitian over GF(4), else euclidean]
    #[arg(long, value_name = "FORM", require_equals = true, value_parser = form_parser())]
    lcd: Option<Option<Form>>,
    /// The code equals its dual [default form: as for --lcd]
    #[arg(long, value_name = "FORM", require_equals = true, value_parser = form_parser())]
    self_dual: Option<Option<Form>>,
    /// The order of the automorphism group: 168 (exactly), ..168, 168.. or 2..168
    #[arg(long, value_name = "RANGE", value_parser = group_orders)]
    aut: Option<Bounds>,
    #[arg(long = "where", value_name = "TEST", value_parser = comparison, help = where_help())]
    tests: Vec<Test>,
}

/// A comparison of a property with a number.
#[derive(Clone)]
struct Test {
    property: Property,
    allowed: &'static [Ordering],
    value: BigUint,
}

#[derive(Clone)]
struct Bounds {
    min: BigUint,
    max: Option<BigUint>,
}

const RELATIONS: [(&str, &[Ordering]); 7] = [
    ("<=", &[Ordering::Less, Ordering::Equal]),
    (">=", &[Ordering::Greater, Ordering::Equal]),
    ("!=", &[Ordering::Less, Ordering::Greater]),
    ("==", &[Ordering::Equal]),
    ("=", &[Ordering::Equal]),
    ("<", &[Ordering::Less]),
    (">", &[Ordering::Greater]),
];

fn where_help() -> String {
    let names = Property::ALL.map(Property::name).join(", ");
    format!(
        "A property compared with a number by =, !=, <, <=, > or >=; may be repeated. Properties: {names}"
    )
}

fn form_parser() -> impl TypedValueParser<Value = Form> {
    let form = |name: String| if name == "hermitian" { Form::Hermitian } else { Form::Euclidean };
    PossibleValuesParser::new(["euclidean", "hermitian"]).map(form)
}

fn number(text: &str) -> Result<BigUint> {
    text.trim().parse().map_err(|_| anyhow!("{text:?} is not a whole number"))
}

fn comparison(text: &str) -> Result<Test> {
    let split = RELATIONS.iter().find_map(|&(sign, allowed)| Some((text.split_once(sign)?, allowed)));
    let ((name, value), allowed) = split.context("write a comparison in quotes, such as 'hull<=1'")?;
    Ok(Test { property: name.trim().parse()?, allowed, value: number(value)? })
}

fn group_orders(text: &str) -> Result<Bounds> {
    let (min, max) = text.split_once("..").unwrap_or((text, text));
    let end = |part: &str| (!part.is_empty()).then(|| number(part)).transpose();
    let bounds = Bounds { min: end(min)?.unwrap_or_default(), max: end(max)? };
    ensure!(
        bounds.max.as_ref().is_none_or(|max| *max >= bounds.min),
        "the range is empty; write the smaller end first"
    );
    Ok(bounds)
}

/// The PROBLEM options for one field.
struct Wanted {
    problem: Problem,
    /// Whether there is a condition besides the length and dimension.
    constrained: bool,
}

impl Wanted {
    fn new(spec: &ProblemSpec) -> lincode_core::Result<Self> {
        let mut bare = ProblemSpec::new(spec.q, spec.n);
        (bare.k, bare.equivalence) = (spec.k, spec.equivalence);
        Ok(Wanted { problem: spec.build()?, constrained: bare != *spec })
    }
}

impl Filter {
    pub fn run(mut self) -> Result<()> {
        let job = self
            .job
            .as_deref()
            .map(|path| read_job(path).with_context(|| format!("job file {}", path.display())));
        let job = job.transpose()?.map(|problem| problem.spec().clone());
        if let Some(job) = &job {
            (self.input.reading.q, self.input.reading.equivalence) = (Some(job.q), Some(job.equivalence));
            self.n = Some(job.n);
        }
        let lengths = self.n.unwrap_or(Range::from(..=MAX_LENGTH));
        let spec = |q| job.clone().unwrap_or_else(|| self.conditions.spec(q, lengths));
        let mut codes = self.input.open()?;
        // Find bad options before any code is read; every form is allowed over some field.
        let q = self.input.reading.q;
        Wanted::new(&spec(q.unwrap_or(2))).or_else(|_| Wanted::new(&spec(q.unwrap_or(4))))?;
        if !self.invert {
            codes.cells = [self.n, spec(2).k];
        }
        let (equivalence, is_run, mut sink) =
            (codes.equivalence, codes.has_run(), self.output.start(&self.input.reading)?);
        let by_field = [const { OnceLock::new() }; lincode_core::MAX_ORDER + 1];
        let keep = |code: &Code, labeller: &mut Labeller| {
            let wanted = by_field[code.field().q()].get_or_init(|| {
                if is_run && !self.is_invariant(code.field()) {
                    tracing::warn!("equivalence over {:?} does not keep this hull, so the answer is about the run's representatives, not their classes", code.field());
                }
                Wanted::new(&spec(code.field().q()))
            });
            let wanted = wanted.as_ref().map_err(Clone::clone)?;
            Ok((self.meets_problem(wanted, code)? && self.has_properties(code, labeller, equivalence)?)
                != self.invert)
        };
        codes.map(keep, |item, keep| if keep { sink.copy(item) } else { Ok(ControlFlow::Continue(())) })?;
        sink.finish()
    }

    fn meets_problem(&self, Wanted { problem, constrained }: &Wanted, code: &Code) -> Result<bool> {
        let length = (0..code.n()).filter(|&j| code.rows().any(|row| row[j] != 0)).count();
        if self.n.is_some_and(|n| !n.contains(length))
            || problem.spec().k.is_some_and(|k| !k.contains(code.k()))
        {
            return Ok(false);
        }
        if *constrained && length > MAX_LENGTH {
            bail!(
                "the length {length} is past the limit of {MAX_LENGTH} for these conditions; --where has none"
            );
        }
        Ok(!constrained || problem.admits(code)?)
    }

    /// The cheap conditions come first.
    fn has_properties(&self, code: &Code, labeller: &mut Labeller, equivalence: Equivalence) -> Result<bool> {
        if let Some(form) = self.lcd
            && !properties::is_lcd(code, form_over(code.field(), form))?
        {
            return Ok(false);
        }
        if let Some(form) = self.self_dual
            && !properties::is_self_dual(code, form_over(code.field(), form))?
        {
            return Ok(false);
        }
        for Test { property, allowed, value } in &self.tests {
            if !allowed
                .contains(&property.value(code, |code| labeller.group_order(code, equivalence))?.cmp(value))
            {
                return Ok(false);
            }
        }
        let Some(Bounds { min, max }) = &self.aut else { return Ok(true) };
        let order = labeller.group_order(code, equivalence)?;
        Ok(order >= *min && max.as_ref().is_none_or(|max| order <= *max))
    }

    /// Whether equivalent codes over `field` get the same answer.
    fn is_invariant(&self, field: Field) -> bool {
        let mut forms = [self.lcd, self.self_dual].into_iter().flatten();
        forms.all(|form| Some(form_over(field, form)) == Form::invariant(field.q()))
            && self.tests.iter().all(|test| test.property.check(field).is_ok())
    }
}

fn form_over(field: Field, given: Option<Form>) -> Form {
    given.or(Form::invariant(field.q())).unwrap_or(Form::Euclidean)
}
