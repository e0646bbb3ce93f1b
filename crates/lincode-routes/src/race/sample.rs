//! The sample of one candidate, and the estimates that it gives.

use std::fmt;

use lincode_core::Result;
use lincode_search::{Estimate, Sampler, Search};
use lincode_tree::Strategy;

use super::census::{Population, Way};
use super::context::Context;
use super::costs;
use super::proving::{Proving, common_rounds};
use super::standing::Standing;
use crate::descriptor::Options;
use crate::registry::search;

pub struct Sample {
    sampler: Sampler,
    /// Its place in the census.
    population: Population,
    way: Way,
    /// The last pass that saw the whole depth of the tree, and the work that a later one has seen so far.
    seen: Option<Estimate>,
    floor: f64,
    /// Whether that later pass has come to the last steps of the tree.
    is_at_last_steps: bool,
    /// Whether the last pass has given up a step, which the next one takes again from its start.
    has_given_up: bool,
    /// See [`Search::least_work`].
    least_work: Option<f64>,
    /// The work after which it gives up a step that cannot pause.
    limit: u64,
    is_exhausted: bool,
    /// The work that each wanted code takes after its step.
    code_work: f64,
    proving: Proving,
}

impl Sample {
    /// For `strategy` with the rounds of lemmas that every candidate has.
    pub fn new(
        mut strategy: Strategy,
        way: Way,
        dimensions: (usize, usize),
        context: &mut Context,
    ) -> Result<Self> {
        let mut proving = Proving::new(&strategy, context)?;
        for _ in 0..common_rounds(context) {
            proving.advance(&mut strategy, context)?;
        }
        Sample::with(&strategy, way, dimensions, proving, context)
    }

    fn with(
        strategy: &Strategy,
        way: Way,
        dimensions: (usize, usize),
        proving: Proving,
        context: &Context,
    ) -> Result<Self> {
        let search = search(&context.problem, strategy, Options::default())?;
        let (roots, limit) = (search.roots(), costs::LEAST_TURN);
        let symmetry_work = search.symmetry_work(context.symmetry_test);
        let sampler = Sampler::new(search, roots);
        Ok(Sample {
            code_work: (symmetry_work + context.other_tests) as f64,
            sampler,
            population: Population { dimensions, is_untested: symmetry_work > 0 },
            way,
            seen: None,
            floor: 0.0,
            is_at_last_steps: false,
            has_given_up: false,
            least_work: None,
            limit,
            is_exhausted: false,
            proving,
        })
    }

    pub fn strategy(&self) -> &Strategy {
        self.sampler.search().strategy()
    }

    /// The rounds of lemmas that it has had.
    pub fn rounds(&self) -> usize {
        self.proving.rounds
    }

    pub fn spent(&self) -> u64 {
        self.sampler.spent()
    }

    /// The search with the steps that the sample has kept, and its estimate.
    pub fn into_search(self, context: &Context) -> (Search, Standing) {
        let standing = self.estimate(context);
        (self.sampler.into_search(), standing)
    }

    fn estimate(&self, context: &Context) -> Standing {
        let codes = context.census.codes(self.population);
        let kept = self.sampler.search().kept_steps().map(|steps| steps.work()).sum::<u64>() as f64;
        let (spent, least_work) = (self.sampler.spent() as f64, self.least_work.unwrap_or(0.0));
        let setup = if self.has_given_up { self.limit as f64 } else { 0.0 };
        let Some(seen) = &self.seen else {
            let sampled = self.floor.max(spent);
            let least_work = least_work.max(self.code_work * codes);
            let (least, likely) = (sampled.max(least_work), (costs::UNSEEN * sampled).max(least_work));
            let hopeful = (self.floor / costs::SHORTFALL.sqrt()).max(spent).max(least_work);
            return Standing {
                least,
                likely,
                hopeful,
                stake: least,
                spent,
                setup,
                is_at_last_steps: self.is_at_last_steps,
                has_missed_codes: false,
                is_settled: false,
            };
        };
        let shortfall = costs::SHORTFALL
            * (seen.depth as f64 / costs::USUAL_DEPTH).max(costs::LEAST_SHORTFALL)
            * costs::PER_MISSED_LEVEL.powi(seen.missed_levels.unwrap_or(0).min(2) as i32);
        let (doubt, least_work) =
            seen.width.map_or((1.0, 0.0), |width| (1.0 + shortfall / width, least_work));
        let codes = if seen.width.is_some() { codes.max(seen.size.codes) } else { seen.size.codes };
        let ([least, likely], testing) = (corrected(seen, self.floor, codes), self.code_work * codes);
        let left = |work: f64| ((work + testing).max(least_work) - kept).max(0.0);
        let least = left(least);
        let is_wide = seen.width.is_none_or(|width| width >= costs::NARROW);
        Standing {
            least,
            likely: left(likely * doubt.sqrt()),
            hopeful: least / costs::excess(seen.width).sqrt(),
            stake: (least - testing - costs::WANTED_CODE * codes) / (1.0 + codes.ln_1p()),
            spent,
            setup,
            is_at_last_steps: false,
            has_missed_codes: codes > 0.0 && seen.size.codes == 0.0 && seen.missed_levels.unwrap_or(0) == 0,
            is_settled: spent >= costs::LEADER_SHARE * least * doubt
                && (is_wide || spent >= costs::NARROW_SAMPLE),
        }
    }

    pub fn standing(&self, context: &Context) -> Standing {
        let mut own = self.estimate(context);
        let has_ended = self.has_ended(context);
        if has_ended && self.seen.is_none() {
            own.likely *= costs::STUCK;
        }
        let has_sampled = own.is_settled || has_ended;
        Standing { is_settled: has_sampled && !self.is_worth_proving(context), ..own }
    }

    /// Whether it has no further trial to do, or has had all the work that one sample may take.
    pub fn is_spent(&self, context: &Context) -> bool {
        self.is_exhausted || self.sampler.spent() >= context.longest / 4
    }

    /// Whether it is spent, or the race is over.
    pub fn has_ended(&self, context: &Context) -> bool {
        self.is_spent(context) || context.is_over()
    }

    pub fn is_worth_proving(&self, context: &Context) -> bool {
        self.proving.is_affordable(context, costs::LEMMAS_SHARE * self.estimate(context).stake)
    }

    /// Adds a round of lemmas. The sample starts again, as they change the tree.
    pub fn prove(&mut self, context: &mut Context) -> Result<()> {
        let mut strategy = self.strategy().clone();
        if self.proving.advance(&mut strategy, context)? {
            *self = Sample::with(
                &strategy,
                self.way,
                self.population.dimensions,
                std::mem::take(&mut self.proving),
                context,
            )?;
        }
        Ok(())
    }

    /// Goes on with the sample for one turn. A step that cannot pause gets at least the work `limit`,
    /// and after it has been given up, `growth` times as much.
    pub fn widen(&mut self, limit: u64, growth: u64, context: &mut Context) -> Result<()> {
        let start = self.sampler.spent();
        let until = start + costs::LEAST_TURN.max((costs::TURN_SHARE * start as f64) as u64);
        self.limit = self.limit.max(limit).min(context.longest / 4);
        let limit = self.limit;
        self.least_work = self.least_work.or_else(|| self.sampler.search().least_work(until));
        while !self.is_exhausted {
            let estimate = self.sampler.pass(limit, &mut |spent| spent < until)?;
            (self.is_exhausted, self.has_given_up) =
                (self.sampler.is_exhausted(&estimate), estimate.has_given_up);
            if estimate.is_floor() {
                (self.floor, self.is_at_last_steps) = (estimate.size.work, estimate.missed_levels == Some(0));
                self.limit *= if estimate.has_given_up { growth } else { 1 };
                break;
            }
            context.census.note(self.population, self.way, &estimate);
            (self.seen, self.floor) = (Some(estimate), 0.0);
            if self.estimate(context).is_settled {
                break;
            }
        }
        context.spent += self.sampler.spent() - start;
        context.witnessed.extend(self.sampler.witnesses().keys());
        if context.seeks_one {
            context.found = self.sampler.witnesses().values().next().cloned();
        }
        Ok(())
    }
}

/// The least and the likely work of a search with so many wanted `codes`, by the pass that has `seen` its tree and by the
/// `floor` of a later one.
///
/// With r times as many codes as that pass has met, the steps that give them take r times as long. At worst all steps do, and
/// the likely work is the geometric mean of the two. If it has met no code, each is likely to take the usual work.
fn corrected(seen: &Estimate, floor: f64, codes: f64) -> [f64; 2] {
    let sampled = seen.size.work.max(floor);
    if seen.size.codes == 0.0 {
        return [sampled, sampled + costs::WANTED_CODE * codes];
    }
    let ratio = (codes / seen.size.codes).max(1.0);
    let least = sampled + (ratio - 1.0) * seen.work_for_codes;
    [least, (least * sampled * ratio).sqrt()]
}

impl fmt::Display for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(Estimate { width, depth, missed_levels, size, .. }) = &self.seen {
            let (width, codes) = (width.unwrap_or(f64::INFINITY), size.codes);
            write!(
                f,
                "width {width:.0}, depth {depth}, {} missed levels, {codes:.1e} codes, ",
                missed_levels.unwrap_or(0)
            )?;
        }
        write!(f, "{} rounds of lemmas", self.proving.rounds)
    }
}

#[cfg(test)]
mod tests {
    use lincode_search::TreeSize;

    use super::*;

    #[test]
    fn a_sample_that_has_met_too_few_codes_is_raised() {
        let size = TreeSize { work: 1000.0, codes: 10.0, ..TreeSize::default() };
        let seen = Estimate { size, work_for_codes: 375.0, ..Estimate::default() };
        assert_eq!(corrected(&seen, 0.0, 10.0), [1000.0, 1000.0]);
        assert_eq!(corrected(&seen, 0.0, 90.0), [4000.0, 6000.0]);
        let barren = Estimate { size: TreeSize { codes: 0.0, ..size }, ..seen };
        assert_eq!(corrected(&barren, 0.0, 2.0), [1000.0, 1000.0 + 2.0 * costs::WANTED_CODE]);
    }
}
