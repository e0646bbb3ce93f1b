//! The result of a classification, as JSON.

use std::collections::BTreeSet;
use std::io::{self, Write};

use lincode_core::Problem;
use lincode_core::statistic::{Distribution, Extreme};
use lincode_routes::prose::plain;
use lincode_routes::statements::Lemma;
use lincode_store::{Method, Origin, Result, Settings};
use lincode_tree::MassCheck;
use lincode_workers::{Evidence, Level, Summary};
use num_bigint::BigUint;
use serde_json::{Map, Value, json};

use super::certificate::{failures, mass_checks};

pub fn print(value: &Value, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{value:#}")
}

pub fn result(problem: &Problem, settings: &Settings, summary: &Summary) -> Result<Value> {
    let cell = |(&(n, k), codes): (&(usize, usize), &u64)| {
        let mut cell = json!({ "n": n, "k": k, "codes": codes });
        let statistics = summary.statistics.iter().filter_map(|(property, statistics)| {
            Some((property.to_string(), distribution(statistics.cells.get(&(n, k))?)))
        });
        if !summary.statistics.is_empty() {
            cell["statistics"] = statistics.collect::<Map<_, _>>().into();
        }
        cell
    };
    let mass = |MassCheck { cell: (n, k), found, formula }| json!({ "n": n, "k": k, "found": found.to_string(), "formula": formula.to_string() });
    let Evidence { levels, lemmas, solvers, digest } = summary.evidence(problem, settings)?;
    let level = |Level { subsearch, route, n, k, codes }| json!({ "n": n, "k": k, "codes": codes, "subsearch": subsearch, "route": route });
    let lemma =
        |Lemma { statement, reason }| json!({ "statement": plain(&statement), "reason": plain(&reason) });
    Ok(json!({
        "problem": problem.spec(),
        "arguments": problem.to_string(),
        "equivalence": problem.equivalence(),
        "method": if settings.method == Method::Fast { "fast" } else { "reference" },
        "partial": matches!(settings.origin, Origin::List { .. }),
        "counts": summary.counts.iter().map(cell).collect::<Vec<_>>(),
        "total": summary.codes(),
        "cpu_seconds": summary.cpu.as_secs_f64(),
        "planning_cpu_seconds": summary.planning.seconds(),
        "digest": summary.digest.map(|digest| digest.to_string()),
        "certificate_balances": settings.certify.then(|| failures(problem, settings, summary).is_empty()),
        "certified_cells": BTreeSet::from_iter(summary.certificate.booked()),
        "masses": mass_checks(problem, settings, summary).into_iter().map(mass).collect::<Vec<_>>(),
        "levels": levels.map(|levels| Vec::from_iter(levels.into_iter().map(level))),
        "lemmas": lemmas.map(|lemmas| Vec::from_iter(lemmas.into_iter().map(lemma))),
        "solvers": solvers,
        "evidence_digest": digest.map(|digest| digest.to_string()),
    }))
}

fn distribution(Distribution { histogram, min, max }: &Distribution) -> Value {
    let extreme = |Extreme { value, witness }: &Extreme| json!({ "value": number(value), "witness": witness.rows().collect::<Vec<_>>() });
    let bar = |(value, codes)| json!({ "value": number(value), "codes": codes });
    json!({ "min": extreme(min), "max": extreme(max), "histogram": histogram.iter().map(bar).collect::<Vec<_>>() })
}

/// A number, or its digits as a string if many readers of JSON would round it.
fn number(value: &BigUint) -> Value {
    match u64::try_from(value) {
        Ok(small) if small <= 1 << 53 => small.into(),
        _ => value.to_string().into(),
    }
}
