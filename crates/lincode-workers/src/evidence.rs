//! What a certified search can show for its result. `docs/evidence.md` describes it.

use std::collections::BTreeSet;

use lincode_core::{Equivalence, Problem, ProblemSpec, Range};
use lincode_routes::statements::{Lemma, lemmas};
use lincode_routes::{ParentRule, stages};
use lincode_store::{Digest, Origin, Result, Settings};
use lincode_tree::Strategy;

use crate::Summary;

/// The codes of one length and dimension that one subsearch has met, wanted or not.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Level {
    pub subsearch: usize,
    /// The route and the side of the subsearch, in words.
    pub route: String,
    /// On the dual side, those of the duals.
    pub n: usize,
    pub k: usize,
    pub codes: u64,
}

/// Each part is `None` if the search did not certify, or its run does not hold that part.
#[derive(Clone, Debug, Default)]
pub struct Evidence {
    /// By subsearch, dimension and length.
    pub levels: Option<Vec<Level>>,
    pub lemmas: Option<Vec<Lemma>>,
    pub solvers: Option<Vec<String>>,
    pub digest: Option<Digest>,
}

impl Summary {
    /// The evidence for this result of `problem`.
    pub fn evidence(&self, problem: &Problem, settings: &Settings) -> Result<Evidence> {
        let Some(strategy) = &self.strategy else { return Ok(Evidence::default()) };
        Ok(Evidence {
            levels: self.levels(),
            lemmas: Some(lemmas(problem, strategy)?),
            solvers: self.has_levels.then(|| self.solvers(problem, strategy)).transpose()?,
            digest: self.evidence_digest(problem, settings),
        })
    }

    pub fn levels(&self) -> Option<Vec<Level>> {
        let strategy = self.strategy.as_ref().filter(|_| self.has_levels)?;
        let level = |(&(subsearch, (n, k)), &codes): (&(usize, (usize, usize)), &u64)| Level {
            subsearch,
            route: strategy.subsearches[subsearch].to_string(),
            n,
            k,
            codes,
        };
        let mut levels = Vec::from_iter(self.certificate.codes_met.iter().map(level));
        levels.sort_by_key(|level| (level.subsearch, level.k, level.n));
        Some(levels)
    }

    /// The solvers of lengthening name themselves as they work. Each other route has one, which takes the route's name.
    fn solvers(&self, problem: &Problem, strategy: &Strategy) -> Result<Vec<String>> {
        let mut names: BTreeSet<&str> = self.solvers.iter().map(String::as_str).collect();
        for (index, subsearch) in strategy.subsearches.iter().enumerate() {
            for stage in stages(problem, strategy, index)? {
                names.extend(match stage.rule {
                    ParentRule::LeastEnumerator | ParentRule::Root => None,
                    ParentRule::ResidualOfLightestWord => Some("residual"),
                    _ => Some(subsearch.route.name()),
                });
            }
        }
        Ok(names.into_iter().map(String::from).collect())
    }

    /// The digest of the problem, the parents that the search began with, its levels and its counts. A problem with a
    /// program's own rule has none, as no text states that rule.
    pub fn evidence_digest(&self, problem: &Problem, settings: &Settings) -> Option<Digest> {
        let origin = match settings.origin {
            Origin::Nothing => String::new(),
            Origin::Run { k, digest } => format!("from run {k} {digest}\n"),
            Origin::List { k, digest, .. } => format!("from list {k} {digest}\n"),
        };
        let level =
            |Level { subsearch, route, n, k, codes }| format!("level {subsearch} {n} {k} {codes} {route}\n");
        let levels = self.levels().filter(|_| !problem.has_rule())?.into_iter().map(level);
        let counts = self.counts.iter().map(|((n, k), codes)| format!("count {n} {k} {codes}\n"));
        Some(Digest::of([normal_form(problem), origin].into_iter().chain(levels).chain(counts)))
    }
}

/// The job file of `problem` with each condition spelt in one way, and the size of its equivalence. A key that is not named
/// here goes in as it was written, so no two problems share a text.
fn normal_form(problem: &Problem) -> String {
    let mut spec: ProblemSpec = problem.spec().clone();
    // With zero columns, the search takes shorter lengths than those that are counted.
    let lengths = Range { min: spec.n.min.max(1), ..spec.n };
    (spec.n, spec.k, spec.equivalence) = (lengths, Some(problem.dimensions()), Equivalence::default());
    // Whether a code is complete depends on what the conditions say of longer codes.
    if !spec.complete {
        (spec.d, spec.divisible, spec.weights) = (None, None, Some(problem.weights().collect()));
        (spec.projective, spec.arc) = (false, spec.arc.filter(|_| lengths.min < lengths.max));
        spec.max_multiplicity = Some(problem.max_multiplicity());
        spec.dual_distance = Some(problem.dual_distance());
    }
    let (scalars, field_automorphisms) = problem.equivalence().size(problem.field());
    format!("{}equivalence {scalars} {field_automorphisms}\n", spec.to_toml())
}
