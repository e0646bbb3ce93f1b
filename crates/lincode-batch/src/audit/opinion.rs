//! Putting a sample of a shard's parents to the reference method.

use std::collections::{BTreeMap, HashMap};
use std::ops::ControlFlow;

use fastrand::Rng;
use lincode_core::{Problem, Systematic};
use lincode_reference::{Moves, SecondOpinion};
use lincode_search::{Search, Visitor};
use lincode_store::{Header, Reach, Result, Run, Task};
use lincode_tree::{Family, Growth, Node, Part, Route, Span, View};

/// A parent, and whether all its children belong to this shard.
type Candidate = (Node, bool);

/// For each leg of a run: its question, its route, and the judge of its steps.
pub struct Bench(Vec<(Problem, Route, SecondOpinion)>);

impl Bench {
    pub fn new(run: &Run) -> Result<Self> {
        let judge = |(index, leg): (usize, &lincode_tree::Leg)| {
            let question = run.strategy().question(run.problem(), index)?;
            let moves = match (leg.route, question.form()) {
                (Route::Points, _) => Moves::Points,
                (Route::SelfDual, Some(form)) => Moves::SelfDual(form),
                _ if question.equivalence().has_every_scalar(question.field()) => Moves::Lengthening,
                _ => Moves::Scaled,
            };
            let second = SecondOpinion::new(&question, moves)?;
            Ok((question, leg.route, second))
        };
        run.strategy().legs.iter().enumerate().map(judge).collect::<Result<_>>().map(Bench)
    }
}

/// Draws parents from the codes that a rerun passes, childless ones too. Each level has a reservoir
/// of its own: the few parents at the top of the tree carry the most.
pub struct Sampler<'a> {
    bench: &'a Bench,
    size: usize,
    rng: Rng,
    /// By level: how many parents have passed, and those that are kept.
    reservoirs: BTreeMap<usize, (usize, Vec<Candidate>)>,
}

impl<'a> Sampler<'a> {
    pub fn new(bench: &'a Bench, tasks: &[Task], size: usize, seed: u64) -> Self {
        let mut sampler = Sampler { bench, size, rng: Rng::with_seed(seed), reservoirs: BTreeMap::new() };
        for Task { parent, part, span, .. } in tasks {
            let level = sampler.level(parent.leg, (parent.code.n(), parent.code.k()));
            sampler.offer(level, 1, |_| (parent.clone(), part.count == 1 && *span == Span::WHOLE));
        }
        sampler
    }

    /// The number of steps from a root.
    fn level(&self, leg: usize, (n, k): (usize, usize)) -> usize {
        if self.bench.0[leg].1 == Route::Points { n - k } else { k }
    }

    pub fn see(&mut self, task: &Task, family: &Family) {
        let (leg, (n, k)) = (task.parent.leg, family.member_cell());
        let (question, route, _) = &self.bench.0[leg];
        // A self-dual code with a summand has children of its own length.
        let has_room = matches!(family.growth, Growth::Sum { .. })
            || n < question.lengths().max && (*route == Route::Points || k < question.dimensions().max);
        // The children of a task that goes one step are offered by their own tasks.
        if has_room && task.reach != Reach::Children {
            let is_local = task.reach == Reach::Subtree;
            self.offer(self.level(leg, (n, k)), family.count(), |i| {
                (Node { leg, code: family.member(i) }, is_local)
            });
        }
    }

    fn offer(&mut self, level: usize, count: usize, candidate: impl Fn(usize) -> Candidate) {
        let (seen, kept) = self.reservoirs.entry(level).or_default();
        for i in 0..count {
            *seen += 1;
            if kept.len() < self.size {
                kept.push(candidate(i));
            } else if let Some(slot) = kept.get_mut(self.rng.usize(..*seen)) {
                *slot = candidate(i);
            }
        }
    }

    /// Takes from the levels in turn.
    fn finish(mut self) -> Vec<Candidate> {
        let mut ranked = Vec::new();
        for (_, mut kept) in self.reservoirs.into_values() {
            self.rng.shuffle(&mut kept);
            ranked.extend(
                kept.into_iter().enumerate().map(|(turn, parent)| ((turn, self.rng.u32(..)), parent)),
            );
        }
        ranked.sort_by_key(|(rank, _)| *rank);
        ranked.into_iter().take(self.size).map(|(_, parent)| parent).collect()
    }
}

/// What the reference method made of one shard.
#[derive(Default)]
pub struct Hearing {
    pub judged: usize,
    pub skipped: usize,
    pub open_subtrees: usize,
    /// Its first objection.
    pub objection: Option<String>,
}

/// Judges the stored children of the sampled parents. Where the output does not hold them all, it judges
/// those that the search gives; the rerun ties these to the output's digest.
pub fn hear(
    run: &Run,
    header: &Header,
    sampler: Sampler,
    bench: &Bench,
    search: &mut Search,
) -> Result<Hearing> {
    let parents = sampler.finish();
    let is_stored = |(_, is_local): &&Candidate| {
        *is_local && !run.settings().count_only && header.findings.cut.is_none() && !run.problem().has_sieve()
    };
    let mut stored: HashMap<Node, Vec<Systematic>> =
        parents.iter().filter(is_stored).map(|(node, _)| (node.clone(), Vec::new())).collect();
    let _ = run.read_output(header.piece(), &mut |family| {
        let leg =
            run.strategy().leg_of(family.n(), family.k()).filter(|&leg| is_first_view(run, leg, family));
        if let Some(children) = leg.and_then(|leg| stored.get_mut(&Node { leg, code: family.parent.clone() }))
        {
            children.extend(family.members());
        }
        ControlFlow::Continue(())
    })?;

    let mut hearing = Hearing::default();
    for (parent, _) in &parents {
        let children = stored.remove(parent).map_or_else(|| one_step(search, parent), Ok)?;
        let mut step = |code: &Systematic| one_step(search, &Node { leg: parent.leg, code: code.clone() });
        let opinion = bench.0[parent.leg].2.judge(&parent.code, &children, &mut step)?;
        *if opinion.complete { &mut hearing.judged } else { &mut hearing.skipped } += 1;
        hearing.open_subtrees += opinion.open_subtrees;
        hearing.objection = hearing.objection.or_else(|| opinion.findings.first().map(ToString::to_string));
    }
    Ok(hearing)
}

/// A member on the dual side is stored once for each padding.
fn is_first_view(run: &Run, leg: usize, family: &Family) -> bool {
    family.view == View::Itself
        || run.strategy().views(run.problem(), leg, family.member_cell()).first() == Some(&family.view)
}

/// All members of the families that the search gives for `parent`.
fn one_step(search: &mut Search, parent: &Node) -> lincode_core::Result<Vec<Systematic>> {
    struct Members(Vec<Systematic>, HashMap<(usize, usize), View>);
    impl Visitor for Members {
        fn family(&mut self, family: &Family) -> ControlFlow<()> {
            if !family.wanted || *self.1.entry(family.member_cell()).or_insert(family.view) == family.view {
                self.0.extend(family.members());
            }
            ControlFlow::Continue(())
        }

        fn descend(&mut self, _: &Node) -> bool {
            false
        }
    }
    let mut members = Members(Vec::new(), HashMap::new());
    if search.is_parent(parent)? {
        let _ = search.grow(parent, Part::WHOLE, &mut members)?;
    }
    Ok(members.0)
}
