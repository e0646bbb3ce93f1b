//! The result, its proof and its checks as prose for a paper. It claims only the checks that this audit made.

use std::collections::BTreeSet;

use anyhow::Result;
use lincode_routes::prose::{codes_of, list};
use lincode_routes::statements::Lemma;
use lincode_routes::{ParentRule, stages};
use lincode_store::{Method, Origin, Run};
use lincode_tree::{Route, Side};
use lincode_verifier::{Audit, Identity};
use lincode_workers::{Evidence, Summary};

use super::typeset::literal;
use crate::cli::run::caveat;
use crate::cli::run::units::{counted, grouped, percent};

const KURZ: &str = "Kurz, LinCode - computer classification of linear codes";

/// The paragraphs, [marked up](lincode_routes::prose).
pub fn paragraphs<'a>(
    run: &Run,
    summary: &Summary,
    evidence: &'a Evidence,
    audit: &Audit,
) -> Result<Vec<String>> {
    let mut last = "";
    let lemma = |lemma: &'a Lemma| {
        let is_repeated = std::mem::replace(&mut last, &lemma.reason) == lemma.reason;
        format!("{}, by {}.", lemma.statement, if is_repeated { "the same means" } else { &lemma.reason })
    };
    let paragraphs = [
        result(run, summary),
        evidence.lemmas.iter().flatten().map(lemma).collect(),
        method(run, evidence, audit)?,
        checks(run, summary, evidence, audit),
    ];
    Ok(paragraphs.into_iter().filter(|own| !own.is_empty()).map(|sentences| sentences.join(" ")).collect())
}

fn result(run: &Run, summary: &Summary) -> Vec<String> {
    let (problem, count) = (run.problem(), summary.codes());
    let codes = codes_of(problem, if count > 1 { "codes" } else { "code" });
    let codes = if problem.spec().best_by.is_empty() || count == 0 { codes } else { format!("best {codes}") };
    let (field, group) = (problem.field(), problem.equivalence());
    let maps = group.in_words(field);
    let maps =
        if group.field_automorphisms(field) > 1 { maps } else { maps.replace(", scaling", " and scaling") };
    let equivalence = format!("Two codes are equivalent if one arises from the other by {maps}.");
    let claim = match (caveat(run.settings()), count) {
        (Some(caveat), 0) => format!("A search of {caveat}, found no {codes}."),
        (Some(caveat), _) => format!("A search of {caveat}, found {} inequivalent {codes}.", grouped(count)),
        (None, 0) => format!("There is no {codes}."),
        (None, 1) => format!("Up to equivalence there is exactly one {codes}."),
        (None, _) => format!("There are exactly {} equivalence classes of {codes}.", grouped(count)),
    };
    let ranking = &problem.spec().best_by;
    let ranking = (!ranking.is_empty()).then(|| {
        format!(
            "The best codes of a length and dimension are those with the lexicographically least {}.",
            literal(ranking)
        )
    });
    let columns = match problem.spec().zero_columns {
        true => {
            "Codes are linear, and may have coordinates that are zero in all words. In all that follows, those are removed."
        }
        false => "Codes are linear, and have no coordinate that is zero in all words.",
    };
    [claim].into_iter().chain(ranking).chain([columns.into(), equivalence]).collect()
}

/// How a step under `rule` makes a code. A rule that has no words here goes by the name of its `route`.
fn steps(rule: ParentRule, route: Route) -> String {
    match rule {
        ParentRule::LeastEnumerator | ParentRule::LeastMultiplicity | ParentRule::GreatestMultiplicity => {
            format!(
                "by lengthening, which builds each code from a shortened code of one dimension less ({KURZ})"
            )
        }
        ParentRule::AnyPoint => "by adding one point at a time to a basis".into(),
        ParentRule::LastPoint => "by adding one point".into(),
        ParentRule::PointOfLightestWord => {
            "by adding one point at a time, each in the support of a word of least weight".into()
        }
        ParentRule::ResidualOfLightestWord => "by completing each residual code in all ways".into(),
        ParentRule::DivisibleExtension { .. } => "by puncturing".into(),
        ParentRule::Complement { .. } => "by taking complements".into(),
        ParentRule::SelfDual => "by taking direct sums and neighbours".into(),
        ParentRule::FromGiven => "by extending the given codes in all ways".into(),
        ParentRule::OrbitOfLeastGain => {
            "by adding one orbit of columns at a time under the prescribed automorphisms".into()
        }
        ParentRule::EvenSubcode => {
            "by combining the fixed and the even subcode of the prescribed automorphism in all ways".into()
        }
        _ => format!("by the {} route", route.name()),
    }
}

fn method(run: &Run, evidence: &Evidence, audit: &Audit) -> Result<Vec<String>> {
    let (problem, strategy, settings) = (run.problem(), run.strategy(), run.settings());
    let builds = BTreeSet::from_iter(audit.sound.iter().map(|header| literal(&header.provenance.build)));
    let mut sentences =
        vec![format!("The computation used {} with the options {}.", list(builds, "and"), literal(problem))];
    let searched = Vec::from_iter(
        strategy.subsearches.iter().enumerate().filter(|(_, own)| own.route != Route::Trivial),
    );
    for &(index, subsearch) in &searched {
        let stages = stages(problem, strategy, index)?;
        let last = match (subsearch.side, searched.len()) {
            (Side::Code, 1) => "the codes in question".into(),
            (Side::Dual, 1) => "the duals of the codes in question".into(),
            (Side::Code, _) => format!("the {}", codes_of(&strategy.question(problem, index)?, "codes")),
            (Side::Dual, _) => {
                format!("as duals the {}", codes_of(&strategy.question(problem, index)?, "codes"))
            }
        };
        for (at, stage) in stages.iter().enumerate() {
            let codes = if at + 1 == stages.len() {
                last.clone()
            } else {
                format!("the {}", codes_of(&stage.problem, "codes"))
            };
            let steps = steps(stage.rule, subsearch.route);
            sentences.push(match at {
                0 => format!("It searched exhaustively for {codes}. It did so {steps}."),
                _ => format!("From those it obtained {codes}, {steps}."),
            });
        }
    }
    if let Origin::Run { k, digest } = settings.origin {
        sentences.push(format!(
            "It began with the codes of dimension {k} in the run with the digest {}.",
            literal(digest)
        ));
    }
    sentences.push(match settings.method {
        _ if searched.is_empty() => "No length and dimension needed a search.".into(),
        Method::Fast => format!(
            "Equivalent codes were rejected by canonical augmentation (McKay, Isomorph-free exhaustive generation, 1998), \
             under version {} of the program's parent rule.",
            strategy.rule
        ),
        Method::Reference => "Equivalent codes were rejected by their canonical forms from nauty.".into(),
    });
    if let Some(levels) = evidence.levels.as_ref().filter(|levels| !levels.is_empty()) {
        let codes = counted(levels.iter().fold(0, |sum, level| level.codes.saturating_add(sum)), "code");
        sentences.push(format!(
            "The table of levels counts the {codes} that the search met. The search discards a code once \
             it has shown that no solution arises from it, so the entries need not be classifications."
        ));
    }
    Ok(sentences)
}

fn checks(run: &Run, summary: &Summary, evidence: &Evidence, audit: &Audit) -> Vec<String> {
    let coverage = audit.coverage;
    let is_weighed = run.strategy().has_masses(run.problem());
    let is_from_nothing = run.opening().is_some()
        && run.settings().origin == Origin::Nothing
        && run.problem().given().is_none();
    let cells = if is_from_nothing { "on the way" } else { "that was asked for" };
    let digests = [
        Some(("plan", run.stages()[0].digest)),
        summary.digest.map(|digest| ("results", digest)),
        evidence.digest.map(|digest| ("evidence", digest)),
    ];
    let digests =
        digests.into_iter().flatten().map(|(name, digest)| format!("{} for the {name}", literal(digest)));
    let sentences = [
        (audit.identity == Identity::Holds).then(|| {
            format!(
                "A double-counting identity over the orders of the automorphism groups holds in exact arithmetic for each \
                 length and dimension {cells}{}.",
                if is_weighed { ", and so does the mass formula" } else { "" }
            )
        }),
        (coverage.plans_retraced == run.stages().len())
            .then(|| "All bounds were proved a second time, and the parts of the search were shown to cover it exactly once.".into()),
        (coverage.codes_inspected > 0).then(|| "Each stored code was checked against the definitions.".into()),
        (coverage.shards_rerun > 0).then(|| {
            let parts = counted(coverage.pieces as u64, "part");
            format!("Of the {parts} of the search, {} gave the same results in a second run.", grouped(coverage.shards_rerun))
        }),
        (coverage.parents_judged > 0).then(|| {
            format!(
                "A second implementation, which shares no solver with the search, confirmed the extensions of {}, on \
                 which the search had spent {} of its time.",
                counted(coverage.parents_judged as u64, "code"),
                percent(coverage.share_of_work_judged)
            )
        }),
        (coverage.subtrees_open > 0).then(|| {
            let discarded = counted(coverage.subtrees_open as u64, "extension");
            format!("It did not follow up {discarded} that the search had discarded by its bounds.")
        }),
        Some(format!("The SHA-256 digests are {}.", list(digests, "and"))),
    ];
    sentences.into_iter().flatten().collect()
}
