//! Brouwer and Zimmermann's method, as in M. Grassl, *Searching for linear codes with large minimum
//! distance* (2006).
//!
//! Words are listed by their weight on each of several information sets. A word that has not come up is heavy
//! on all of them, and so heavy in all: the search ends when that bound passes the weights still wanted.

use lincode_core::{Code, Error, Result, Watch};

use crate::haul::{Goal, Haul};
use crate::level::Level;
use crate::sets::{Cover, InformationSet};
use crate::{cauchy, crew, divisor, enumerator, flats};

/// Steps cheaper than this are taken without a look at other methods.
const CHEAP: f64 = 2e5;

pub struct Search<'a> {
    code: &'a Code,
    cover: Cover,
    /// For each set, the weight up to which its words are listed.
    done: Vec<usize>,
    pub haul: Haul,
    rng: fastrand::Rng,
}

/// The next step, and the cost of all that remain.
struct Plan {
    set: usize,
    level: Level,
    cost: f64,
}

impl<'a> Search<'a> {
    /// A search among the words of weight up to `most`, in a code that has some.
    pub fn new(code: &'a Code, goal: Goal, most: usize) -> Result<Self> {
        let mut rng = fastrand::Rng::with_seed(1);
        let cover = Cover::new(code, &mut rng)?;
        let haul = Haul::new(code, goal, most, divisor::proved(code)?, cover.cycle.clone());
        Ok(Search { code, done: vec![0; cover.sets.len()], cover, haul, rng })
    }

    /// Goes on until the haul is content. If `word_needed` is false, equal bounds on the distance will do.
    pub fn run(&mut self, word_needed: bool) -> Result<()> {
        let (code, watch, goal) = (self.code, Watch::current(), self.haul.goal);
        // Only where the lightest words are sought does it help to know their weight, or are all of them minimal.
        let (one, minimal) =
            (matches!(goal, Goal::Lightest | Goal::Any), !matches!(goal, Goal::All | Goal::Spanning(_)));
        if one && cauchy::evaluation_points(&self.cover.sets[0].matrix).is_some() {
            self.haul.raise_floor(code.n() - code.k() + 1);
        }
        let mut enumerating = if one { enumerator::cost(code) } else { f64::INFINITY };
        loop {
            self.haul.raise_floor(self.cover.bound(&self.done));
            if self.haul.is_content() {
                return Ok(());
            }
            let plan = self.plan();
            let by_flats =
                if minimal { flats::cost(code.n(), code.k(), self.haul.most()) } else { f64::INFINITY };
            let other = by_flats.min(enumerating);
            let cost = plan.cost.min(other);
            // A lighter word makes the rest cheaper, so some of the effort goes to luck first.
            if one && plan.level.cost.min(other) > 50.0 * CHEAP {
                let (most, patience) = (self.haul.most(), watch.patience());
                let spare = patience.attempt.saturating_sub(watch.elapsed()).as_nanos() as f64;
                let effort = plan.level.cost.min(other) / 16.0;
                self.probe(if crew::affords(&watch, cost) { effort } else { effort.min(spare / 2.0) })?;
                if self.haul.most() < most {
                    continue;
                }
            }
            if !crew::affords(&watch, cost) {
                let spare = watch.patience().attempt.saturating_sub(watch.elapsed()).as_secs_f64();
                if crew::seconds(plan.level.cost) > spare && plan.level.cost > 50.0 * CHEAP {
                    if one && spare > 0.05 {
                        continue;
                    }
                    return Err(crew::out_of_reach("the search for light words", cost));
                }
            } else if other < plan.cost && plan.level.cost > CHEAP.max(other / 32.0) {
                if by_flats <= enumerating {
                    return flats::search(code, &self.haul);
                }
                let distance = enumerator::minimum_distance(code)?;
                self.haul.raise_floor(distance);
                if !word_needed {
                    self.haul.settle(distance);
                    return Ok(());
                }
                enumerating = f64::INFINITY;
                continue;
            }
            plan.level.run(&self.cover.sets[plan.set], &self.haul)?;
            self.done[plan.set] += 1;
        }
    }

    /// The cheapest way to the end, among those that take the first few sets in turn.
    fn plan(&self) -> Plan {
        let (code, most, mut levels) = (self.code, self.haul.most(), Vec::new());
        let mut level = |weight: usize| {
            while levels.len() < weight {
                levels.push(Level::cheapest(code.field(), code.n(), code.k(), levels.len() + 1, most));
            }
            levels[weight - 1]
        };
        let mut best = Plan { set: 0, level: level(self.done[0] + 1), cost: f64::INFINITY };
        let sets = self.done.len();
        for count in (1..=sets).rev().filter(|&count| count + 2 >= sets || count.is_power_of_two()) {
            let (mut done, mut first, mut cost) = (self.done.clone(), None, 0.0);
            while self.cover.bound(&done) <= most && cost < best.cost.min(1e30) {
                let set = (0..count).min_by_key(|&set| done[set]).unwrap_or(0);
                done[set] += 1;
                cost += level(done[set]).cost;
                first.get_or_insert((set, level(done[set])));
            }
            if let Some((set, level)) = first.filter(|_| cost < best.cost) {
                best = Plan { set, level, cost };
            }
        }
        best
    }

    /// Looks at the first levels of random information sets, for about this cost or until a word is found.
    fn probe(&mut self, effort: f64) -> Result<()> {
        let (code, haul, most) = (self.code, &self.haul, self.haul.most());
        let each = (effort / 64.0).min(200.0 * InformationSet::cost(code));
        let levels =
            (1..=code.k().min(most)).map(|w| Level::cheapest(code.field(), code.n(), code.k(), w, most));
        let levels: Vec<Level> = levels.take_while(|level| level.cost <= each).collect();
        let cost = InformationSet::cost(code) + levels.iter().map(|level| level.cost).sum::<f64>();
        let seed = self.rng.u64(..);
        crew::share((effort / cost).ceil() as usize, effort, |drawn| {
            for task in drawn.take_while(|_| haul.most() == most) {
                Watch::check_current()?;
                let set = InformationSet::random(code, &mut fastrand::Rng::with_seed(seed ^ task as u64));
                levels.iter().try_for_each(|level| level.run(&set, haul))?;
            }
            Ok(())
        })
        .map(drop)
    }

    /// Adds what is known about the distance to the error that ended the search.
    pub fn explain(&self, error: Error) -> Error {
        let (lower, upper) = self.haul.bounds().into_inner();
        let explained = |cause| format!("{cause}; the distance is at least {lower} and at most {upper}");
        match error {
            Error::TooLarge(cause) => Error::TooLarge(explained(cause)),
            Error::Interrupted(cause) => Error::Interrupted(explained(cause)),
            error => error,
        }
    }
}
