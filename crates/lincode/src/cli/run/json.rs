//! The result of a classification, as JSON.

use std::collections::BTreeSet;
use std::io::{self, Write};

use lincode_core::Problem;
use lincode_core::statistic::{Distribution, Extreme};
use lincode_store::{Method, Origin, Settings};
use lincode_tree::MassCheck;
use lincode_workers::Summary;
use num_bigint::BigUint;
use serde_json::{Map, Value, json};

use super::collect::{failures, mass_checks};

pub fn print(value: &Value, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{value:#}")
}

pub fn result(problem: &Problem, settings: &Settings, summary: &Summary) -> Value {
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
    json!({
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
    })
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
