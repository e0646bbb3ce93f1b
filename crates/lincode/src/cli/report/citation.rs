//! A paragraph on the method, which claims only the checks that this audit made.

use std::collections::BTreeSet;

use lincode_store::{Method, Origin, Run};
use lincode_tree::Subsearch;
use lincode_verifier::{Audit, Identity};
use lincode_workers::Summary;
use maud::{Markup, html};

use crate::cli::run::caveat;
use crate::cli::run::units::{counted, grouped};

pub fn paragraph(run: &Run, summary: &Summary, audit: &Audit) -> Markup {
    let (settings, coverage) = (run.settings(), audit.coverage);
    let builds: BTreeSet<&str> = audit.sound.iter().map(|header| &*header.provenance.build).collect();
    let (field, group) = (run.problem().field(), run.problem().equivalence());
    let equivalence = match group.has_every_scalar(field) {
        true => format!("{group} equivalence"),
        false => format!("{group} equivalence ({})", group.in_words(field)),
    };
    html! {
        "The linear codes over " (format!("{:?}", run.problem().field())) " that meet " code { (run.problem()) }
        " were classified up to " (equivalence) " with " (Vec::from_iter(builds).join(" and "))
        ", which found " (counted(summary.codes(), "code")) " in " (counted(coverage.shards as u64, "shard")) ". "
        @if let Some(caveat) = caveat(settings) { "These are " (caveat) ". " }
        @if run.strategy().subsearches.iter().all(Subsearch::is_plain) {
            "The method is the lengthening of S. Kurz, “LinCode - computer classification of linear codes”, "
            @if settings.method == Method::Fast {
                "completed to canonical augmentation (parent rule version " (run.strategy().rule) "). "
            } @else {
                "by lattice points and sifted by nauty. "
            }
        } @else {
            "The method is canonical augmentation (parent rule version " (run.strategy().rule) "), by the route: "
            (run.strategy()) ". "
        }
        @if let Origin::Run { k, digest } = settings.origin {
            "It started from the codes of dimension " (k) " in the run with digest " code { (digest) } ". "
        }
        "Every file was checked against its SHA-256 digest. "
        @if audit.identity == Identity::Holds {
            "A double-counting identity over the orders of the automorphism groups holds in exact arithmetic for "
            "each length and dimension. "
        }
        @if coverage.plans_retraced == run.stages().len() { "The planner’s steps were taken again, and gave the shards’ parents. " }
        @if coverage.codes_inspected > 0 { "Each stored code was checked against the definitions. " }
        @if coverage.shards_rerun > 0 {
            "A second run of " (grouped(coverage.shards_rerun))
            @if coverage.pieces > coverage.shards { " of the shards’ " (grouped(coverage.pieces)) " pieces" } @else { " of the shards" }
            " gave the same results. "
        }
        @if coverage.parents_judged > 0 {
            "An independent implementation found the same children for a sample of "
            (counted(coverage.parents_judged as u64, "parent")) ". "
        }
        "The digest of the plan is " code { (run.stages()[0].digest) }
        @if let Some(digest) = summary.digest { ", and that of the results is " code { (digest) } } "."
    }
}
