//! Letting the methods take turns on the goals of a problem, and checking what they propose.

use lincode_core::{Code, Condition, Error, Problem, Result, Watch, mix};

use crate::goal::Goal;
use crate::method::{Candidate, Effort, Method, Turn};
use crate::{bch, check, classical, constituents, costs, greedy_checks, greedy_columns, orbits};

/// A code that meets the problem.
#[derive(Clone, Debug)]
pub struct Found {
    /// It has no zero column.
    pub code: Code,
    /// How it was built, as words that follow "built as".
    pub construction: String,
}

/// One method at work on one goal.
struct Entrant {
    method: Box<dyn Method>,
    effort: Effort,
    /// Whether its goal is the duals of the wanted codes.
    is_dual: bool,
    /// The entrant whose work times this, divided by the share of its method, is least has the next turn.
    handicap: f64,
    /// A candidate, with the estimated work of its check. It waits until all turns together have taken as much.
    waiting: Option<(Candidate, u64)>,
}

/// All entrants for one problem.
struct Contest {
    problem: Problem,
    entrants: Vec<Entrant>,
    work: u64,
}

impl Contest {
    /// `cells` come easiest first. The i-th gets 1/i^2 times the work of the first.
    fn new(problem: &Problem, cells: &[(usize, usize)], seed: u64) -> Self {
        let mut entrants = Vec::new();
        for (place, &cell) in cells.iter().enumerate() {
            let sides = [(Some(Goal::of(problem, cell)), false), (Goal::of_duals(problem, cell), true)];
            for (goal, is_dual) in sides.into_iter().filter_map(|(goal, is_dual)| Some((goal?, is_dual))) {
                for start in METHODS.into_iter().filter(|_| goal.d + goal.k <= goal.n + 1) {
                    let effort = Effort::new(mix(mix(seed) + entrants.len() as u64));
                    let handicap = (place + 1).pow(2) as f64;
                    let entrant = |method| Entrant { method, effort, is_dual, handicap, waiting: None };
                    entrants.extend(start(&goal).map(entrant));
                }
            }
        }
        Contest { problem: problem.clone(), entrants, work: 0 }
    }

    fn turn(&mut self) -> Result<Option<Found>> {
        let due = |own: &Entrant| match own.waiting {
            Some((_, work)) if work <= self.work.saturating_add(costs::FREE_CHECK) => -1.0,
            Some(_) => f64::INFINITY,
            None => {
                let work = own.effort.work.max(own.method.setup());
                work as f64 * own.handicap / own.method.share(work)
            }
        };
        let next = self.entrants.iter().enumerate().min_by(|a, b| due(a.1).total_cmp(&due(b.1)));
        let Some((next, _)) = next else { return Ok(None) };
        let entrant = &mut self.entrants[next];
        if let Some((Candidate { code, construction }, work)) = entrant.waiting.take() {
            entrant.effort.work = entrant.effort.work.saturating_add(work);
            self.work = self.work.saturating_add(work);
            return match lincode_distance::alone(|| {
                check::meets(&self.problem, &code, &mut check::WithoutGroups)
            }) {
                Err(Error::TooLarge(_)) => {
                    self.entrants.remove(next);
                    Ok(None)
                }
                verdict => Ok(verdict?.then_some(Found { code, construction })),
            };
        }
        let before = entrant.effort.work;
        let turn = entrant.method.turn(&mut entrant.effort, before + costs::TURN)?;
        self.work += entrant.effort.work - before;
        match turn {
            Turn::Paused => {}
            Turn::Exhausted => _ = self.entrants.remove(next),
            Turn::Proposed(mut candidate) => {
                if entrant.is_dual {
                    candidate.code = candidate.code.dual();
                    candidate.construction.insert_str(0, "the dual of ");
                }
                let work = check::work(&self.problem, &candidate.code)?;
                entrant.waiting = Some((candidate, work));
            }
        }
        Ok(None)
    }
}

/// A search for one code of a problem, which can be continued any number of times.
pub struct Finder {
    wanted: Contest,
    /// The same problem with a distance of `step` more than the best so far, while that is below the wanted one.
    lesser: Option<Contest>,
    step: usize,
    lesser_work: u64,
    best_distance: Option<usize>,
    seed: u64,
}

impl Finder {
    /// Seeks a code of `problem` whose length and dimension are among the `cells`.
    pub fn new(problem: &Problem, cells: &[(usize, usize)], seed: u64) -> Self {
        // No method heeds given codes, and the check would not either.
        let cells = if problem.conditions().contains(&Condition::Given) { &[] } else { cells };
        let cells = easiest(problem, cells);
        let wanted = Contest::new(problem, &cells, seed);
        let mut finder = Finder { wanted, lesser: None, step: 0, lesser_work: 0, best_distance: None, seed };
        if !cells.is_empty() {
            finder.aim_higher(usize::MAX);
        }
        finder
    }

    /// The counted work so far, in units of roughly a nanosecond.
    pub fn work(&self) -> u64 {
        self.wanted.work.saturating_add(self.lesser_work)
    }

    /// Whether no method has anything left to try.
    pub fn is_exhausted(&self) -> bool {
        self.wanted.entrants.is_empty()
    }

    /// The greatest distance that is proved for a code which meets all other conditions. It is sought only if the
    /// problem states a distance, and has one length and one dimension.
    pub fn best_distance(&self) -> Option<usize> {
        self.best_distance
    }

    /// Gives one method one turn, which is mostly shorter than a millisecond. Fails if the current [`Watch`] is
    /// stopped.
    pub fn turn(&mut self) -> Result<Option<Found>> {
        Watch::check_current()?;
        let is_due = self.lesser_work.saturating_add(costs::TURN) < self.wanted.work / costs::LESSER_FRACTION;
        let Some(lesser) = self.lesser.as_mut().filter(|_| is_due) else {
            return self.wanted.turn();
        };
        let before = lesser.work;
        let found = lesser.turn()?;
        self.lesser_work = self.lesser_work.saturating_add(lesser.work - before);
        if found.is_some() {
            self.best_distance = Some(lesser.problem.distance(lesser.problem.lengths().max));
            self.aim_higher(self.step);
        } else if self.step > 1 && lesser.work > costs::LESSER_PATIENCE || lesser.entrants.is_empty() {
            self.aim_higher(self.step / 2);
        }
        Ok(None)
    }

    /// Sets a lesser problem, whose distance is above the best by at most `step`, and by at most half of what is
    /// missing.
    fn aim_higher(&mut self, step: usize) {
        let (problem, best) = (&self.wanted.problem, self.best_distance.unwrap_or(0));
        let (mut spec, cells) = (problem.spec().clone(), Vec::from_iter(problem.cells().take(2)));
        let wanted = problem.distance(problem.lengths().max);
        self.step = step.min((wanted - best) / 2);
        let is_relaxed = spec.d.replace(best + self.step).is_some() && cells.len() == 1 && !spec.complete;
        let lesser = (is_relaxed && self.step > 0).then(|| spec.build().ok()).flatten();
        let lesser = lesser.filter(|lesser| lesser.distance(cells[0].0) < wanted);
        self.lesser = lesser.map(|lesser| Contest::new(&lesser, &cells, self.seed));
    }
}

/// The few `cells` in which a random code has the fewest words of forbidden weight, the easiest first.
fn easiest(problem: &Problem, cells: &[(usize, usize)]) -> Vec<(usize, usize)> {
    // At each length the least dimension is the easiest for the code, and the greatest for its dual.
    let mut sorted = cells.to_vec();
    sorted.sort_unstable();
    let ends = sorted.chunk_by(|a, b| a.0 == b.0).flat_map(|cells| [cells[0], cells[cells.len() - 1]]);
    let mut ends = Vec::from_iter(ends);
    ends.dedup();
    let difficulty = |cell| {
        let dual = Goal::of_duals(problem, cell).map_or(f64::NEG_INFINITY, |goal| goal.difficulty());
        // Below one word, a longer code is no easier to find, but only costlier to check.
        Goal::of(problem, cell).difficulty().max(dual).max(0.0)
    };
    let mut ranked = Vec::from_iter(ends.into_iter().map(|cell| (difficulty(cell), cell)));
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    ranked.into_iter().take(costs::MOST_CELLS).map(|(_, cell)| cell).collect()
}

/// Begins a method, if it is valid for the goal. It leaves all costly preparation to its turns.
pub type Start = fn(&Goal) -> Option<Box<dyn Method>>;

/// Every method, in the order of their first turns.
pub const METHODS: [Start; 6] = [
    classical::start,
    bch::start,
    greedy_checks::start,
    greedy_columns::start,
    constituents::start,
    orbits::start,
];
