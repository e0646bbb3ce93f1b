//! Checking that a plan covers its search exactly once.
//!
//! The planner's estimates only chose which parents it lengthened itself. So those steps are taken again, and the
//! check holds whichever version made the estimates.

use std::collections::{BTreeSet, HashMap};
use std::ops::ControlFlow;

use lincode_coordinator::{check_rule, is_in_tree, search_of};
use lincode_routes::premises::{self, Flaw};
use lincode_search::visitor::FirstCode;
use lincode_search::{Search, Visitor};
use lincode_store::{Check, Method, Origin, Reach, Result, Run, Task};
use lincode_tree::{Family, Node, Part};
use rayon::prelude::*;

use crate::repeat::has_fixed_tree;
use crate::{Finding, Kind};

/// Collects the children that have room for descendants.
struct Children(Vec<Node>);

impl Visitor for Children {
    fn family(&mut self, _: &Family) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn descend(&mut self, node: &Node) -> bool {
        self.0.push(node.clone());
        false
    }
}

/// What is wrong with the plans, and how many were checked. A stage whose shard files or roots cannot be read is
/// left out, as the check of the files reports that.
pub fn replan(run: &Run) -> Result<(Vec<Finding>, usize)> {
    if run.settings().method != Method::Fast {
        return Ok((Vec::new(), 0));
    }
    check_rule(run)?;
    let (mut findings, mut checked) = (Vec::new(), 0);
    if let Some(flaw) = premises::flaw(run.problem(), run.strategy())? {
        let cause = match flaw {
            Flaw::Unmatched => "holds lemmas that do not match its routes. Plan anew",
            Flaw::Unproved => "narrows its search by other bounds than can be proved. Plan anew",
        };
        findings.push(Finding::new(Kind::Contradiction, run.plan_paths(0)[0].clone(), cause));
        if flaw == Flaw::Unmatched {
            return Ok((findings, checked));
        }
    }
    let search = search_of(run, run.settings().certify)?;
    let survey = if run.last_stage() > 0 { run.survey(Check::Headers).ok() } else { None };
    for stage in 0..=run.last_stage() {
        let Ok(tasks) = run.shards_of(stage).map(|id| run.read_shard(id)).collect::<Result<Vec<_>>>() else {
            continue;
        };
        let tasks = tasks.concat();
        let roots = match (stage.checked_sub(1), &survey, run.settings().origin) {
            (None, _, Origin::Nothing) => search.roots(),
            // The run does not hold the parents that it was given, so those of the plan are taken for them.
            (None, _, Origin::Run { k, .. } | Origin::List { k, .. }) => {
                let firsts = tasks.iter().filter(|task| task.parent.code.k() == k && task.part.index == 0);
                firsts.map(|task| task.parent.clone()).collect()
            }
            (Some(last), Some(survey), _)
                if survey.basis_after(run, last) == Some(run.stages()[stage as usize].basis) =>
            {
                survey.frontier(last).filter_map(|node| run.unpack(node).ok()).collect()
            }
            _ => continue,
        };
        checked += 1;
        if let Some((node, fault)) = gap(run, &search, roots, &tasks)? {
            let (n, k) = (node.code.n(), node.code.k());
            let cause =
                format!("does not cover its search exactly once: an [{n},{k}] parent {fault}. Plan anew");
            findings.push(Finding::new(Kind::Contradiction, run.plan_paths(stage)[0].clone(), cause));
        }
    }
    Ok((findings, checked))
}

/// A parent at which `tasks` fail to cover the subtrees of `roots`, and how. Unless the tree is fixed, the planner may
/// have met other barren codes than this version does, and those are no fault.
fn gap(run: &Run, search: &Search, roots: Vec<Node>, tasks: &[Task]) -> Result<Option<(Node, &'static str)>> {
    let mut groups = HashMap::<&Node, Vec<&Task>>::new();
    tasks.iter().for_each(|task| groups.entry(&task.parent).or_default().push(task));
    if let Some((&node, _)) = groups.iter().find(|(_, parts)| !is_whole(parts)) {
        return Ok(Some((node.clone(), "lacks a part, or has one twice")));
    }
    let step = |search: &mut Search, parts: &Vec<&Task>| {
        let mut children = Children(Vec::new());
        if parts[0].reach == Reach::Children && is_in_tree(run, search, &parts[0].parent)? {
            let _ = search.grow(&parts[0].parent, Part::WHOLE, &mut children)?;
        }
        Ok(children.0)
    };
    let children: Vec<Vec<Node>> = Vec::from_iter(groups.values())
        .into_par_iter()
        .map_with(search.clone(), step)
        .collect::<Result<_>>()?;
    let nodes = roots.into_iter().chain(children.into_iter().flatten());
    let mut gaps =
        Vec::from_iter(nodes.filter(|node| groups.remove(node).is_none()).map(|node| (node, "has no task")));
    gaps.extend(
        groups.into_keys().map(|node| (node.clone(), "has a task, but is no root and no task's child")),
    );
    let mut search = search.clone();
    for (node, fault) in gaps {
        let is_fault = match is_in_tree(run, &search, &node)? {
            true if has_fixed_tree(run) || !search.is_parent(&node)? => true,
            true => search.grow(&node, Part::WHOLE, &mut FirstCode::default())?.is_break(),
            false => false,
        };
        if is_fault {
            return Ok(Some((node, fault)));
        }
    }
    Ok(None)
}

/// Whether the tasks of one parent are its parts, each once.
fn is_whole(parts: &[&Task]) -> bool {
    let kind = |task: &Task| (task.part.count as usize, task.part.depth, task.reach);
    let indices: BTreeSet<u32> = parts.iter().map(|task| task.part.index).collect();
    indices.len() == parts.len()
        && parts.iter().all(|task| kind(task) == (parts.len(), parts[0].part.depth, parts[0].reach))
}
