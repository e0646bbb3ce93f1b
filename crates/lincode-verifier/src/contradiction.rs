//! The findings against a run whose certificate fails, although no output is to blame.

use lincode_coordinator::Monitor;
use lincode_core::Code;
use lincode_routes::parent_rule;
use lincode_store::{Header, Result};
use lincode_tree::Side;
use lincode_workers::Worker;

use crate::narrow::{Cell, Doubled, Imbalance, Narrower};
use crate::{Finding, Kind, Pass};

/// Whether the output has a share in the sums of `cells`.
pub fn is_involved(header: &Header, cells: &[Cell]) -> bool {
    header.findings.certificate.booked().any(|cell| cells.contains(&cell))
}

/// Runs `action` on the shards that have a share in `cells`.
fn narrowing<T>(pass: &Pass, cells: &[Cell], action: impl FnOnce(&Narrower) -> Result<T>) -> Result<T> {
    let (run, monitor) = (pass.run, Monitor::default());
    let mut shards =
        Vec::from_iter(pass.select(|header| is_involved(header, cells)).iter().map(|piece| piece.shard));
    shards.dedup();
    let frontier = pass.standing.values().flat_map(|header| &header.findings.frontier).collect();
    let rules = (0..run.strategy().subsearches.len())
        .map(|subsearch| parent_rule(run.problem(), run.strategy(), subsearch));
    let rules = rules.collect::<lincode_core::Result<_>>()?;
    action(&Narrower { run, worker: &Worker::new(run, &monitor)?, rules, shards, frontier })
}

/// Says where in `cell` the identity fails, when no output is to blame.
pub fn explain(pass: &Pass, cell: Cell) -> Result<Finding> {
    let (n, k) = cell;
    tracing::warn!("every shard reruns alike; narrowing the fault among the [{n},{k}] codes");
    let (place, codes) = narrowing(pass, &[cell], |narrower| {
        let mut imbalances = narrower.imbalances(&[cell])?;
        // A doubled child is an excess, so those come first.
        imbalances.sort_by_key(|imbalance| imbalance.excess < Default::default());
        let Some(first) = imbalances.first() else { return Ok((String::new(), Vec::new())) };
        let (finding, codes) = match narrower.doubled(&imbalances[..1])? {
            Some((_, doubled)) => twice(doubled)?,
            None => ("no class is there twice, so one is lost or a group order is wrong".into(), Vec::new()),
        };
        let others = match imbalances.len() - 1 {
            0 => String::new(),
            more => format!(" (and for {more} more)"),
        };
        let sign = if first.excess > Default::default() { "+" } else { "" };
        let (parents, excess) = (parents(first)?, &first.excess);
        Ok((
            format!(" The sum over children is off by {sign}{excess} for {parents}{others}: {finding}."),
            codes,
        ))
    })?;
    let cause = format!(
        "has a certificate that fails for the [{n},{k}] codes, although every shard reruns alike.{place} \
         Do not trust its counts: the plan or lincode itself is at fault"
    );
    Ok(Finding { codes, ..Finding::new(Kind::Contradiction, pass.run.directory().into(), cause) })
}

/// Looks for a doubled class wherever the identity fails in `cells`.
pub fn doubled_class(pass: &Pass, cells: &[Cell]) -> Result<Option<Finding>> {
    narrowing(pass, cells, |narrower| {
        let imbalances = narrower.imbalances(cells)?;
        let Some((imbalance, doubled)) = narrower.doubled(&imbalances)? else { return Ok(None) };
        let ((finding, codes), parents) = (twice(doubled)?, parents(imbalance)?);
        let cause = format!(
            "has a class twice, although its shards rerun alike. The certificate fails for {parents}: \
                 {finding}. Do not trust its counts: the plan or lincode itself is at fault"
        );
        Ok(Some(Finding { codes, ..Finding::new(Kind::Contradiction, pass.run.directory().into(), cause) }))
    })
}

/// `the [7,3] parents with the weight enumerator 1 + 7z^4`.
fn parents(Imbalance { parent, side, has_enumerator, .. }: &Imbalance) -> Result<String> {
    let side = if *side == Side::Dual { " among the duals" } else { "" };
    let kind = if *has_enumerator { enumerator(parent)? } else { String::new() };
    Ok(format!("the [{},{}] parents{side}{kind}", parent.n(), parent.k()))
}

fn enumerator(code: &Code) -> Result<String> {
    let term = |(weight, words): (usize, String)| match words.as_str() {
        "0" => None,
        "1" => Some(format!(" + z^{weight}")),
        _ => Some(format!(" + {words}z^{weight}")),
    };
    let enumerator = code.weight_enumerator()?;
    let terms: String =
        enumerator.iter().map(ToString::to_string).enumerate().skip(1).filter_map(term).collect();
    Ok(format!(" with the weight enumerator 1{terms}"))
}

fn twice([(first, a), (second, b)]: Doubled) -> Result<(String, Vec<Code>)> {
    let shards =
        if first == second { format!("both in {first}") } else { format!("in {first} and {second}") };
    Ok((format!("two [{},{}] codes{} are equivalent, {shards}", a.n(), a.k(), enumerator(&a)?), vec![a, b]))
}
