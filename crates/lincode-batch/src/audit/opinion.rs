//! Putting a sample of a shard's parents to the reference method.

use std::collections::{BTreeMap, HashMap};
use std::ops::ControlFlow;

use fastrand::Rng;
use lincode_core::{Problem, Systematic};
use lincode_reference::SecondOpinion;
use lincode_search::{Family, Part, Search, Visitor};
use lincode_store::{Reach, Result, Run, ShardId, Task};

/// A parent, and whether all its children belong to this shard.
type Candidate = (Systematic, bool);

/// Draws parents from the codes that a rerun passes, childless ones too. Each dimension has a reservoir
/// of its own: the few parents at the top of the tree carry the most.
pub struct Sampler<'a> {
    problem: &'a Problem,
    size: usize,
    rng: Rng,
    reaches: HashMap<&'a Systematic, Reach>,
    /// The reach of the task that is running.
    reach: Reach,
    /// By dimension: how many parents have passed, and those that are kept.
    reservoirs: BTreeMap<usize, (usize, Vec<Candidate>)>,
}

impl<'a> Sampler<'a> {
    pub fn new(problem: &'a Problem, tasks: &'a [Task], size: usize, seed: u64) -> Self {
        let mut sampler = Sampler {
            problem,
            size,
            rng: Rng::with_seed(seed),
            reaches: tasks.iter().map(|task| (&task.parent, task.reach)).collect(),
            reach: Reach::Subtree,
            reservoirs: BTreeMap::new(),
        };
        for task in tasks {
            sampler.offer(task.parent.k(), 1, |_| (task.parent.clone(), task.part == Part::WHOLE));
        }
        sampler
    }

    pub fn see(&mut self, family: &Family) {
        self.reach = self.reaches.get(family.parent).copied().unwrap_or(self.reach);
        let has_room = family.n() < self.problem.lengths().max && family.k() < self.problem.dimensions().max;
        // The children of a task that goes one step are offered by their own tasks.
        if has_room && self.reach != Reach::Children {
            let is_local = self.reach == Reach::Subtree;
            self.offer(family.k(), family.count(), |i| (family.child(i), is_local));
        }
    }

    fn offer(&mut self, k: usize, count: usize, candidate: impl Fn(usize) -> Candidate) {
        let (seen, kept) = self.reservoirs.entry(k).or_default();
        for i in 0..count {
            *seen += 1;
            if kept.len() < self.size {
                kept.push(candidate(i));
            } else if let Some(slot) = kept.get_mut(self.rng.usize(..*seen)) {
                *slot = candidate(i);
            }
        }
    }

    /// Takes from the dimensions in turn.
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
    id: ShardId,
    sampler: Sampler,
    second: &SecondOpinion,
    search: &mut Search,
) -> Result<Hearing> {
    let parents = sampler.finish();
    let is_stored = |(_, is_local): &&Candidate| *is_local && !run.settings().count_only;
    let mut stored: HashMap<_, _> =
        parents.iter().filter(is_stored).map(|(code, _)| (code, Vec::new())).collect();
    let mut gathered = Vec::new();
    let _ = run.read_output(id, &mut |family| {
        if let Some((&parent, _)) = stored.get_key_value(family.parent) {
            gathered.push((parent, family.children().collect::<Vec<_>>()));
        }
        ControlFlow::Continue(())
    })?;
    for (parent, children) in gathered {
        stored.entry(parent).or_default().extend(children);
    }

    let mut hearing = Hearing::default();
    for (parent, _) in &parents {
        let children = stored.remove(parent).map_or_else(|| one_step(search, parent), Ok)?;
        let opinion = second.judge(parent, &children, &mut |code| one_step(search, code))?;
        *if opinion.complete { &mut hearing.judged } else { &mut hearing.skipped } += 1;
        hearing.open_subtrees += opinion.open_subtrees;
        hearing.objection = hearing.objection.or_else(|| opinion.findings.first().map(ToString::to_string));
    }
    Ok(hearing)
}

/// All children that the search gives for `parent`.
fn one_step(search: &mut Search, parent: &Systematic) -> lincode_core::Result<Vec<Systematic>> {
    struct Children(Vec<Systematic>);
    impl Visitor for Children {
        fn family(&mut self, family: &Family) -> ControlFlow<()> {
            self.0.extend(family.children());
            ControlFlow::Continue(())
        }

        fn descend(&mut self, _: &Systematic) -> bool {
            false
        }
    }
    let mut children = Children(Vec::new());
    if search.is_parent(parent)? {
        let _ = search.lengthen(parent, Part::WHOLE, &mut children)?;
    }
    Ok(children.0)
}
