//! How much work is left, as a range that narrows with the work that is done.

use std::time::Duration;

use lincode_store::{Piece, Run, Survey};

use crate::planning_time::Note;

/// Samples mostly miss the few parents that have most of the work. So with nothing done, the middle of the range
/// is this many times the figure of the planner's counted or timed sample.
const PROBED_BIAS: f64 = 2.2;
const TIMED_BIAS: f64 = 1.1;
/// The upper end over the lower, at first and at last.
const WIDEST: f64 = 9.0;
const NARROWEST: f64 = 2.25;

/// What is known of some pieces' CPU time. All figures are in seconds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outlook {
    spent: f64,
    /// What workers guessed of the open pieces that they left.
    guessed: f64,
    /// What the plan expects of the shards that are begun, and of the others.
    begun: f64,
    untouched: f64,
    /// What is expected of a shard before any is done, over what the plan expects.
    bias: f64,
    /// The samples did not reach the end of the search, so it may take far more than the range says.
    pub is_floor: bool,
}

impl Outlook {
    /// For the last stage and all that follows it, before any work.
    pub fn planned(run: &Run) -> Self {
        let stage = &run.stages()[run.last_stage() as usize];
        let untouched = stage.shards.iter().map(|shard| shard.cost as f64).sum::<f64>() / 1e9;
        let (whole, is_floor) = match Note::read(run, run.last_stage()).and_then(|note| note.timed) {
            Some(timed) => (TIMED_BIAS * timed.cpu.as_secs_f64(), timed.is_floor),
            None => (PROBED_BIAS * untouched.max(stage.estimate.work as f64 / 1e9), stage.estimate.cut_short),
        };
        Outlook { untouched, bias: whole / untouched.max(f64::MIN_POSITIVE), is_floor, ..Outlook::default() }
    }

    /// Before any of `pieces` is done.
    pub fn before(run: &Run, pieces: impl IntoIterator<Item = Piece>) -> Self {
        let mut outlook = Outlook { untouched: 0.0, ..Outlook::planned(run) };
        pieces.into_iter().for_each(|piece| outlook.open(run, piece));
        outlook
    }

    pub fn of(run: &Run, survey: &Survey) -> Self {
        let mut outlook = Outlook::before(run, survey.open());
        for header in &survey.done {
            outlook.spent += header.provenance.cpu.as_secs_f64();
            outlook.begun += if header.remnant.is_none() { seconds(run, header.piece()) } else { 0.0 };
        }
        outlook
    }

    fn open(&mut self, run: &Run, piece: Piece) {
        *if piece.remnant.is_some() { &mut self.guessed } else { &mut self.untouched } += seconds(run, piece);
    }

    /// An open piece has taken `cpu`, and left `rest`.
    pub fn record(&mut self, run: &Run, piece: Piece, cpu: Duration, rest: &[Piece]) {
        let cost = seconds(run, piece);
        match piece.remnant {
            Some(_) => self.guessed = (self.guessed - cost).max(0.0),
            None => (self.begun, self.untouched) = (self.begun + cost, (self.untouched - cost).max(0.0)),
        }
        self.spent += cpu.as_secs_f64();
        rest.iter().for_each(|&piece| self.open(run, piece));
    }

    /// The middle of the range of what is left.
    pub fn left(&self) -> f64 {
        // The first shards may be far from typical, so the plan keeps a say until most are begun. But a search that
        // is slower than was thought mostly stays so.
        let is_slow = self.spent + self.guessed > self.bias * self.begun;
        let say = self.untouched / if is_slow { 32.0 } else { 2.0 };
        let pace = (self.spent + self.guessed + self.bias * say) / (self.begun + say).max(f64::MIN_POSITIVE);
        self.guessed + if say > 0.0 { self.untouched * pace } else { 0.0 }
    }

    /// The share of the whole that is done, if there is any work.
    pub fn fraction(&self) -> Option<f64> {
        let whole = self.spent + self.left();
        (whole > 0.0).then(|| self.spent / whole)
    }

    /// The least and the most that is likely to be left.
    pub fn range(&self) -> [f64; 2] {
        Outlook::around(self.left(), self.fraction().unwrap_or(0.0))
    }

    /// The range with this `middle`, once the share `done` of the work is done.
    pub fn around(middle: f64, done: f64) -> [f64; 2] {
        let width = WIDEST.powf(1.0 - done).max(NARROWEST).sqrt();
        [middle / width, middle * width]
    }
}

fn seconds(run: &Run, piece: Piece) -> f64 {
    run.entry(piece).cost as f64 / 1e9
}
