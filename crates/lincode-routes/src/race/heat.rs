//! Whose turn is next among entrants that answer the same cells.
//!
//! The *leader* has the least likely cost. It samples until its sample is a fair share of its estimate. A rival gets
//! turns while it may yet be cheaper or has hardly been sampled, until the rivals together have spent their share of the
//! leader's estimate. Among those that want a turn, the leader included, each gets work in inverse proportion to its hopeful
//! estimate.
//!
//! The leader may have missed the few parents with nearly all wanted codes, and only the `census` of the other samples can show
//! that. So before the heat ends, each rival that has missed the codes gets a small share, however high its own estimate is.

use lincode_core::{Error, Result};

use super::candidate::Candidate;
use super::context::Context;
use super::costs;
use super::standing::Standing;

pub enum Entrant {
    Alone(Candidate),
    /// The winners of one heat for each dimension.
    ByDimension(Vec<Heat>),
}

pub struct Heat {
    entrants: Vec<Entrant>,
    /// Its share of the work that rivals may spend however short the search is.
    share: f64,
    /// The work, with their proofs, of the turns that entrants have taken while another was the leader.
    spent_on_rivals: u64,
}

impl Entrant {
    /// None if it has refused the problem.
    fn standing(&self, context: &Context) -> Option<Standing> {
        match self {
            Entrant::Alone(candidate) => candidate.standing(context),
            Entrant::ByDimension(heats) => {
                heats.iter().try_fold(Standing::NOTHING, |sum, heat| Some(sum + heat.standing(context)?))
            }
        }
    }
}

impl Heat {
    pub fn new(entrants: Vec<Entrant>, share: f64) -> Self {
        Heat { entrants, share, spent_on_rivals: 0 }
    }

    /// The leader, its standing, and the entrant whose turn it is, if the heat is not over. None if all have refused.
    fn review(&self, context: &Context) -> Option<(usize, Standing, Option<usize>)> {
        let standings = self.entrants.iter().enumerate();
        let standings = Vec::from_iter(standings.filter_map(|(at, own)| Some((at, own.standing(context)?))));
        let &(leader, best) = standings.iter().min_by(|a, b| a.1.likely.total_cmp(&b.1.likely))?;
        let rivals = standings.iter().filter(|own| own.0 != leader);
        let allowed = (costs::RIVALS_SHARE_OF_SHORT * best.least).min(self.share * costs::RIVALS_AT_LEAST)
            + costs::RIVALS_SHARE * best.least
            + self.share * costs::RIVALS_SHARE_OF_OUTRUN * context.outrun_work();
        let may_win = |(_, own): &&(usize, Standing)| {
            let is_close =
                best.is_settled && own.is_at_last_steps && costs::LAST_STEPS_LEAD * own.hopeful < best.likely;
            let allowed = allowed + if is_close { costs::LAST_STEPS_SHARE * best.least } else { 0.0 };
            let is_too_narrow = own.spent * own.hopeful < costs::SECOND_LOOK * best.least * best.likely;
            let is_affordable = self.spent_on_rivals as f64 + own.setup < allowed;
            let may_correct_leader = best.is_settled
                && own.has_missed_codes
                && own.spent + own.setup < costs::CENSUS_SHARE * best.likely;
            !own.is_settled
                && (is_affordable && (own.hopeful < best.likely || is_too_narrow) || may_correct_leader)
        };
        let rivals = rivals.filter(|_| !context.is_over()).filter(may_win).copied();
        let waiting = (!best.is_settled).then_some((leader, best)).into_iter().chain(rivals);
        let delay = |own: &Standing| own.hopeful * (own.spent + own.setup);
        let next = waiting.min_by(|a, b| delay(&a.1).total_cmp(&delay(&b.1))).map(|own| own.0);
        let spent = standings.iter().map(|own| own.1.spent).sum();
        Some((leader, Standing { spent, is_settled: next.is_none(), ..best }, next))
    }

    /// That of the leader, with the work of all entrants. It is settled once the heat is over.
    pub fn standing(&self, context: &Context) -> Option<Standing> {
        self.review(context).map(|(_, standing, _)| standing)
    }

    /// Gives one entrant a turn; false if the heat is over. With `is_leading`, its leader leads the whole race.
    pub fn take_turn(&mut self, context: &mut Context, is_leading: bool) -> Result<bool> {
        let Some((leader, _, Some(next))) = self.review(context) else { return Ok(false) };
        let is_unopposed = self.entrants.iter().filter(|own| own.standing(context).is_some()).count() == 1;
        let (is_leading, before) = (is_leading && next == leader, context.work());
        match &mut self.entrants[next] {
            Entrant::Alone(candidate) => {
                candidate.take_turn(context, is_leading, is_leading && is_unopposed)?
            }
            Entrant::ByDimension(heats) => {
                let open = heats.iter_mut().filter_map(|heat| Some((heat.standing(context)?, heat)));
                let open = open.filter(|(standing, _)| !standing.is_settled);
                if let Some((_, heat)) = open.min_by(|a, b| a.0.spent.total_cmp(&b.0.spent)) {
                    heat.take_turn(context, is_leading)?;
                }
            }
        }
        self.spent_on_rivals += if next == leader { 0 } else { context.work() - before };
        Ok(true)
    }

    /// Tells every candidate that the bounds have shown more.
    pub fn outdate(&mut self) {
        self.entrants.iter_mut().for_each(|entrant| match entrant {
            Entrant::Alone(candidate) => candidate.outdate(),
            Entrant::ByDimension(heats) => heats.iter_mut().for_each(Heat::outdate),
        });
    }

    /// The candidates of the leader. If all entrants have refused the problem, it fails as the first did.
    pub fn into_winners(mut self, context: &Context) -> Result<Vec<Candidate>> {
        let Some((leader, ..)) = self.review(context) else {
            return Err(self
                .refusal(context)
                .unwrap_or_else(|| Error::Invalid("no route answers this problem".into())));
        };
        match self.entrants.swap_remove(leader) {
            Entrant::Alone(candidate) => Ok(vec![candidate]),
            Entrant::ByDimension(heats) => {
                let winners = heats.into_iter().map(|heat| heat.into_winners(context));
                Ok(winners.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
            }
        }
    }

    fn refusal(&self, context: &Context) -> Option<Error> {
        match self.entrants.first()? {
            Entrant::Alone(candidate) => candidate.refusal(),
            Entrant::ByDimension(heats) => {
                heats.iter().find(|heat| heat.standing(context).is_none())?.refusal(context)
            }
        }
    }

    /// Writes each candidate's standing to the log.
    pub fn log(&self, context: &Context) {
        for entrant in self.entrants.iter().filter(|_| tracing::enabled!(tracing::Level::DEBUG)) {
            match entrant {
                Entrant::Alone(candidate) => candidate.log(context),
                Entrant::ByDimension(heats) => heats.iter().for_each(|heat| heat.log(context)),
            }
        }
    }
}
