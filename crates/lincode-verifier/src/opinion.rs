//! Putting a sample of a shard's parents to the reference method.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};

use lincode_core::Systematic;
use lincode_reference::{Moves, SecondOpinion, self_dual};
use lincode_routes::{ParentRule, Stage, parent_rule, stages};
use lincode_search::{Search, Visitor};
use lincode_store::{Header, Result, Run};
use lincode_tree::{Family, Growth, Node, Part, Route, Subsearch, View};

use crate::parents::{Drawn, Sampler};
use crate::symmetric::SymmetricJudge;

pub struct Judges {
    /// For each subsearch of a run: the parent rule of its wanted codes, and the judges of its stages.
    subsearches: Vec<(ParentRule, Vec<Judge>)>,
    /// The judges of the subsearches by the symmetric route.
    symmetric: HashMap<usize, SymmetricJudge>,
    /// The verdicts so far, as the step of one parent may lie in many pieces.
    verdicts: Mutex<HashMap<Node, Verdict>>,
}

/// What the reference method made of one parent.
#[derive(Clone, Default)]
struct Verdict {
    is_complete: bool,
    open_subtrees: usize,
    objection: Option<String>,
}

struct Judge {
    moves: Moves,
    /// The dimension of the stage's last codes.
    top: usize,
    second: SecondOpinion,
}

impl Judge {
    /// None for a stage that takes no step but from the root, and for one that has a [`SymmetricJudge`].
    fn new(Stage { problem, rule }: Stage) -> Result<Option<Self>> {
        let moves = match rule {
            ParentRule::LeastEnumerator => Some(Moves::Lengthening),
            ParentRule::LeastMultiplicity => Some(Moves::Scaled),
            ParentRule::GreatestMultiplicity => Some(Moves::SelfOrthogonal),
            ParentRule::AnyPoint => Some(Moves::Points),
            ParentRule::LastPoint => Some(Moves::LastPoint),
            ParentRule::PointOfLightestWord => Some(Moves::Lightest),
            ParentRule::ResidualOfLightestWord => Some(Moves::Residual),
            ParentRule::DivisibleExtension { copies, keeps } => Some(Moves::Puncturing { copies, keeps }),
            ParentRule::Complement { most } => Some(Moves::Complement { most }),
            ParentRule::SelfDual => self_dual::Rule::of(&problem).map(Moves::SelfDual),
            ParentRule::FromGiven => problem.given().map(|given| Moves::Given(given.relation)),
            ParentRule::Root | ParentRule::OrbitOfLeastGain | ParentRule::EvenSubcode => None,
        };
        let top = problem.dimensions().max;
        moves.map(|moves| Ok(Judge { moves, top, second: SecondOpinion::new(&problem, moves)? })).transpose()
    }

    /// Whether its stage takes a step from codes of dimension `k`.
    fn has_step_from(&self, k: usize) -> bool {
        match self.moves {
            Moves::Lengthening => k < self.top,
            Moves::Residual => k + 1 == self.top,
            Moves::Puncturing { .. } | Moves::LastPoint => k == self.top,
            Moves::Given(_) => k > 0,
            _ => true,
        }
    }

    /// Whether children that grow so come from its stage.
    fn owns(&self, growth: Growth) -> bool {
        match self.moves {
            Moves::Lengthening | Moves::LastPoint => !matches!(growth, Growth::Whole { .. }),
            Moves::Puncturing { .. } | Moves::Complement { .. } => matches!(growth, Growth::Whole { .. }),
            _ => true,
        }
    }
}

impl Judges {
    pub fn new(run: &Run) -> Result<Self> {
        let (problem, strategy) = (run.problem(), run.strategy());
        let of_subsearch = |subsearch: usize| {
            let judges = stages(problem, strategy, subsearch)?
                .into_iter()
                .filter_map(|own| Judge::new(own).transpose());
            Ok((parent_rule(problem, strategy, subsearch)?, judges.collect::<Result<_>>()?))
        };
        let subsearches = (0..strategy.subsearches.len()).map(of_subsearch).collect::<Result<_>>()?;
        let is_symmetric = |(index, own): (usize, &Subsearch)| match own.route {
            Route::Symmetric { .. } | Route::SymmetricGluing => {
                Some((index, SymmetricJudge::new(run, index)))
            }
            _ => None,
        };
        let symmetric = strategy.subsearches.iter().enumerate().filter_map(is_symmetric).collect();
        Ok(Judges { subsearches, symmetric, verdicts: Mutex::default() })
    }

    /// The number of steps from a root to `parent` of `subsearch`; none if no judge has a step from it.
    pub fn level(&self, subsearch: usize, parent: &Systematic) -> Option<usize> {
        if let Some(judge) = self.symmetric.get(&subsearch) {
            return judge.has_step_from(parent).then_some(parent.n());
        }
        let judges = &self.subsearches[subsearch].1;
        let level = if judges.first()?.moves.adds_points() { parent.redundancy() } else { parent.k() };
        judges.iter().any(|judge| judge.has_step_from(parent.k())).then_some(level)
    }

    /// Judges the `stored` children of `parent`, or with none those that `search` gives.
    fn judge(
        &self,
        run: &Run,
        parent: &Node,
        mut stored: Option<Vec<Systematic>>,
        search: &mut Search,
    ) -> Result<Verdict> {
        if let Some(judge) = self.symmetric.get(&parent.subsearch) {
            let (is_complete, findings) = judge.judge(run, &parent.code)?;
            return Ok(Verdict {
                is_complete,
                open_subtrees: 0,
                objection: findings.first().map(ToString::to_string),
            });
        }
        let mut verdict = Verdict { is_complete: true, ..Verdict::default() };
        for judge in
            self.subsearches[parent.subsearch].1.iter().filter(|judge| judge.has_step_from(parent.code.k()))
        {
            let mut step = |code: &Systematic| {
                one_step(run, search, &Node { subsearch: parent.subsearch, code: code.clone() }, judge)
            };
            let opinion = judge.second.judge(&parent.code, stored.take().as_deref(), &mut step)?;
            verdict.is_complete &= opinion.complete;
            verdict.open_subtrees += opinion.open_subtrees;
            verdict.objection =
                verdict.objection.or_else(|| opinion.findings.first().map(ToString::to_string));
        }
        Ok(verdict)
    }
}

/// What the reference method made of one piece. A parent counts in the first piece that has drawn it.
#[derive(Default)]
pub struct SampleVerdict {
    /// The numbers of parents that were judged, and that were too costly.
    pub complete: usize,
    pub skipped: usize,
    pub open_subtrees: usize,
    /// The share of the piece's counted work that went into the steps of judged parents.
    pub share_of_work: f64,
    /// Its first objection.
    pub objection: Option<String>,
}

/// Judges the stored children of the sampled parents. Where the output does not hold them all, it judges
/// those that the search gives; the rerun ties these to the output's digest.
pub fn judge_sample(
    run: &Run,
    header: &Header,
    sampler: Sampler,
    judges: &Judges,
    search: &mut Search,
) -> Result<SampleVerdict> {
    let parents = sampler.finish();
    let is_stored = |Drawn { parent, is_local, .. }: &&Drawn| {
        *is_local
            && !judges.subsearches[parent.subsearch].0.has_source()
            && !run.settings().count_only
            && header.findings.cut.is_none()
            && run.format_version() > 1
            && !run.problem().has_sieve()
    };
    let mut stored: HashMap<Node, Vec<Systematic>> =
        parents.iter().filter(is_stored).map(|drawn| (drawn.parent.clone(), Vec::new())).collect();
    let _ = run.read_output(header.piece(), &mut |family| {
        let subsearch = run
            .strategy()
            .subsearch_of(family.n(), family.k())
            .filter(|&subsearch| is_first_view(run, subsearch, family));
        if let Some(children) =
            subsearch.and_then(|subsearch| stored.get_mut(&Node { subsearch, code: family.parent.clone() }))
        {
            children.extend(family.members());
        }
        ControlFlow::Continue(())
    })?;

    let mut judged = SampleVerdict::default();
    let verdicts = || judges.verdicts.lock().unwrap_or_else(PoisonError::into_inner);
    for Drawn { parent, share_of_work, .. } in parents {
        let children = stored.remove(&parent);
        let known = verdicts().get(&parent).filter(|_| children.is_none()).cloned();
        let verdict = known.map_or_else(|| judges.judge(run, &parent, children, search), Ok)?;
        let (n, k) = (parent.code.n(), parent.code.k());
        if verdicts().insert(parent, verdict.clone()).is_none() {
            let outcome = if verdict.is_complete { "has been judged" } else { "is too costly to judge" };
            tracing::info!("a parent of length {n} and dimension {k} in {} {outcome}", header.piece());
            judged.complete += usize::from(verdict.is_complete);
            judged.skipped += usize::from(!verdict.is_complete);
            judged.open_subtrees += verdict.open_subtrees;
        }
        judged.share_of_work += if verdict.is_complete { share_of_work } else { 0.0 };
        judged.objection = judged.objection.or(verdict.objection);
    }
    Ok(judged)
}

/// A member on the dual side comes once for each padding, also if the sieve rejects it.
fn is_first_view(run: &Run, subsearch: usize, family: &Family) -> bool {
    family.view == View::Itself
        || run.strategy().views(run.problem(), subsearch, family.member_cell()).first() == Some(&family.view)
}

/// All members of the families that the search gives for `parent`, in the stage of `judge`.
fn one_step(
    run: &Run,
    search: &mut Search,
    parent: &Node,
    judge: &Judge,
) -> lincode_core::Result<Vec<Systematic>> {
    struct Members<F>(Vec<Systematic>, F);
    impl<F: Fn(&Family) -> bool> Visitor for Members<F> {
        fn family(&mut self, family: &Family) -> ControlFlow<()> {
            if self.1(family) {
                self.0.extend(family.members());
            }
            ControlFlow::Continue(())
        }

        fn descend(&mut self, _: &Node) -> bool {
            false
        }
    }
    let is_own = |family: &Family| judge.owns(family.growth) && is_first_view(run, parent.subsearch, family);
    let mut members = Members(Vec::new(), is_own);
    if search.is_parent(parent)? {
        let _ = search.grow(parent, Part::WHOLE, &mut members)?;
    }
    Ok(members.0)
}
