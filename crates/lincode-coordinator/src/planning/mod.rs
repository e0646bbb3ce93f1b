//! Planning: cutting the top of the search tree into shards of about equal cost.
//!
//! A plan depends on the problem and the settings alone. Its samples are seeded, and its costs are the
//! search's counted units of work, never times. Only `timing`, which comes after the plan, reads the clock.

mod cut;
mod forecast;
mod pack;
mod step;
mod timing;

use std::path::Path;

pub use forecast::Forecast;
use lincode_bounds::open_cells;
use lincode_core::{Problem, Systematic};
use lincode_routes::{Options, Review, is_trivial};
use lincode_search::Search;
use lincode_store::{
    Check, Defect, Draft, Error, FORMAT_VERSION, MAX_SHARDS, Method, Origin, Reach, Result, Run, Settings,
    Task,
};
use lincode_tree::{Certificate, Node, Part, Route, RouteOverride, Side, Strategy};
use rustix::time::ClockId::ProcessCPUTime;
pub use timing::estimate_time;

use crate::planning_time::Note;
use crate::{Monitor, Outlook, Seeds, check_rule, cpu_time, interrupted, is_in_tree, pending, search_of};

/// Refuses at once what cannot be done.
pub fn check_request(problem: &Problem, settings: &Settings) -> Result<()> {
    settings.statistics.iter().try_for_each(|&property| problem.check_statistic(property))?;
    if settings.shards.is_some_and(|shards| !(1..=MAX_SHARDS).contains(&(shards as usize))) {
        return Err(Error::Refused(format!("the number of shards must be from 1 to {MAX_SHARDS}")));
    }
    if settings.keep_levels && (settings.count_only || settings.method == Method::Reference) {
        let cause = "--keep-levels stores the codes that a certified search meets; leave out --count-only and --method";
        return Err(Error::Refused(cause.into()));
    }
    let is_plain = settings.forced.allows(Route::Lengthening, Side::Code);
    if !is_plain && (settings.method == Method::Reference || settings.origin != Origin::Nothing) {
        let cause =
            "--from and the reference method lengthen the codes themselves; leave out --route and --side";
        return Err(Error::Refused(cause.into()));
    }
    if settings.method == Method::Fast {
        return Ok(());
    }
    if settings.certify
        || settings.origin != Origin::Nothing
        || settings.shards.is_some_and(|shards| shards > 1)
    {
        let cause = "the reference method is one shard from nothing, with no certificate; leave out --certify, \
                     --from and --shards";
        return Err(Error::Refused(cause.into()));
    }
    Ok(lincode_reference::check(problem)?)
}

/// Plans a run in `directory`, or opens the one that is there if it answers the same request.
pub fn plan(directory: &Path, seeds: Seeds, settings: &Settings, monitor: &Monitor) -> Result<Run> {
    let Seeds { problem, origin, parents, .. } = seeds;
    let settings = Settings { origin, ..settings.clone() };
    check_request(&problem, &settings)?;
    let run = if Run::exists(directory) {
        Run::open(directory)?
    } else {
        // A problem past a limit must leave no directory behind.
        let forced = if origin == Origin::Nothing { settings.forced } else { RouteOverride::PLAIN };
        let options = Options::certifying(settings.certify);
        let chosen = match settings.method {
            Method::Fast => Some(
                monitor.watching(|| Review::choose(&problem, forced, options))?.ok_or_else(interrupted)?,
            ),
            Method::Reference => None,
        };
        Run::prepare(directory)?;
        let (strategy, draft) = match chosen {
            Some((search, review)) => reviewed_draft(search, review, &settings, parents, monitor)?,
            None => (Strategy::lengthening(&problem), reference_draft(&problem)),
        };
        let run = Run::create(directory, &problem, &strategy, &settings, &draft)?;
        // All that the process did before, such as choosing the seeds, was part of planning.
        Note { cpu: cpu_time(ProcessCPUTime), timed: None }.write(&run);
        run
    };
    match mismatch(&run, &problem, &settings) {
        Some(cause) => {
            Err(Error::Refused(format!("{} holds {cause}; choose another directory", directory.display())))
        }
        None => Ok(run),
    }
}

/// Why `run` does not give all that is asked for. It may give more.
fn mismatch(run: &Run, problem: &Problem, asked: &Settings) -> Option<String> {
    let had = run.settings();
    let needs_route = || open_cells(&problem.unsifted()).into_iter().any(|cell| !is_trivial(cell));
    let is_list = |origin: Origin| matches!(origin, Origin::List { .. });
    Some(if run.problem() != problem {
        format!("a run of another problem ({})", run.problem())
    } else if had.origin != asked.origin && (is_list(had.origin) || is_list(asked.origin)) {
        "a run from other parents".into()
    } else if had.method != asked.method {
        "a run by the other method".into()
    } else if !run.strategy().grants(asked.forced) && needs_route() {
        format!("a run by another route ({})", run.strategy())
    } else if had.count_only && !asked.count_only {
        "a run with --count-only, which stores no codes".into()
    } else if asked.certify && !had.certify {
        "a run without --certify".into()
    } else if asked.keep_levels && !had.keep_levels {
        "a run without --keep-levels".into()
    } else if let Some(property) = asked.statistics.iter().find(|property| !had.statistics.contains(property))
    {
        format!("a run without --statistic {property}")
    } else if asked
        .shards
        .is_some_and(|shards| had.shards != Some(shards) && shards as usize != run.stages()[0].shards.len())
    {
        format!("a plan of {} shards", run.stages()[0].shards.len())
    } else {
        return None;
    })
}

/// Plans the next stage, if every shard so far is done and the last stage has left parents. Says whether
/// it did.
pub fn advance(run: &mut Run, monitor: &Monitor) -> Result<bool> {
    let last = run.last_stage();
    let defers = run.shards_of(last).any(|id| run.entry(id).defers);
    if !defers || run.shards().any(|id| !pending(run, [id]).is_empty()) {
        return Ok(false);
    }
    let survey = run.survey(Check::Headers)?;
    if let Some(stage) = survey.stale_stage {
        return Err(Defect::Stale.at(&run.plan_paths(stage)[0]));
    }
    let Some(basis) = survey.basis_after(run, last).filter(|_| survey.needs_stage) else { return Ok(false) };
    check_rule(run)?;
    let start = cpu_time(ProcessCPUTime);
    let parents = survey.frontier(last).map(|code| run.unpack(code));
    let parents = parents
        .collect::<std::result::Result<Vec<_>, _>>()
        .map_err(|defect| defect.at(&run.stage_path(last)))?;
    let search = search_of(run, run.settings().certify)?;
    let mut roots = Vec::new();
    for parent in parents {
        roots.extend(is_in_tree(run, &search, &parent)?.then_some(parent));
    }
    let draft = draft(search, run.settings(), run.format_version(), roots, monitor)?;
    run.add_stage(basis, &draft)?;
    Note { cpu: cpu_time(ProcessCPUTime).saturating_sub(start), timed: None }.write(run);
    // If this stage's plan had been lost, those of later stages count again.
    *run = Run::open(run.directory())?;
    Ok(true)
}

/// The first stage of `search`. The planner samples more widely than the race. If it finds that the search would outrun the
/// race's estimate, the routes race once more, and the stage is that of the winner.
fn reviewed_draft(
    search: Search,
    mut review: Review,
    settings: &Settings,
    parents: Option<Vec<Node>>,
    monitor: &Monitor,
) -> Result<(Strategy, Draft)> {
    let first_stage = |search: Search, parents: Option<Vec<Node>>| {
        let parents = parents.unwrap_or_else(|| search.roots());
        let (strategy, opening) =
            (search.strategy().clone(), settings.certify.then(|| Certificate::opening(&parents)));
        Ok((strategy, Draft { opening, ..draft(search, settings, FORMAT_VERSION, parents, monitor)? }))
    };
    let planned: (Strategy, Draft) = first_stage(search, parents)?;
    // Given parents force the route, and the review of a forced route is never due.
    if planned.1.estimate.work >= review.due()
        && let Some(better) =
            monitor.watching(|| review.better_than(planned.1.estimate.work))?.ok_or_else(interrupted)?
    {
        return first_stage(better, None);
    }
    Ok(planned)
}

/// One shard with one task.
fn reference_draft(problem: &Problem) -> Draft {
    let parent = Node { subsearch: 0, code: Systematic::empty(problem.field()) };
    Draft { shards: vec![(vec![Task::new(parent, Part::WHOLE, Reach::Subtree)], 1)], ..Draft::default() }
}

fn draft(
    search: Search,
    settings: &Settings,
    format: u32,
    parents: Vec<Node>,
    monitor: &Monitor,
) -> Result<Draft> {
    let cut = cut::cut(search, settings, format, parents, monitor)?;
    Ok(Draft { estimate: cut.estimate, shards: pack::pack(cut.tasks, cut.shards), ..Draft::default() })
}

/// A size for a job array that is to take `seconds` of CPU time on `cores` a task: tasks of ten minutes or more,
/// and no more than Slurm allows by default.
pub fn tasks_for(seconds: f64, cores: usize) -> usize {
    ((seconds / 600.0 / cores as f64).ceil() as usize).clamp(1, 1000)
}

/// [`tasks_for`] the last stage on single cores, with several shards each.
pub fn suggested_tasks(run: &Run) -> u32 {
    let stage = &run.stages()[run.last_stage() as usize];
    tasks_for(Outlook::planned(run).left(), 1).min(stage.shards.len() / 4).max(1) as u32
}
