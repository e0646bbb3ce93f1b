//! The estimates by which the entrants of a race are compared.

use std::ops::Add;

/// What is known of the work that a search has still to do, in units of roughly a nanosecond.
#[derive(Clone, Copy)]
pub struct Standing {
    /// As the sample has it, which mostly falls short.
    pub least: f64,
    /// With an allowance for that.
    pub likely: f64,
    /// With an allowance for the opposite: one fertile parent can make a narrow sample far too high.
    pub hopeful: f64,
    /// The part of `least` that bounds may save: what does not go into the N wanted codes, over 1 + ln(1 + N). The more codes
    /// there are, the less holds for all of them.
    pub stake: f64,
    /// What the sample has taken.
    pub spent: f64,
    /// What its next turn takes before it can be interrupted.
    pub setup: f64,
    /// Whether its sample has come to the last steps of the tree, but not yet through them.
    pub is_at_last_steps: bool,
    /// Whether its sample has come through its tree without meeting a wanted code, although another sample has met one.
    pub has_missed_codes: bool,
    /// Whether it needs no further turn.
    pub is_settled: bool,
}

impl Standing {
    pub const NOTHING: Standing = Standing {
        least: 0.0,
        likely: 0.0,
        hopeful: 0.0,
        stake: 0.0,
        spent: 0.0,
        setup: 0.0,
        is_at_last_steps: false,
        has_missed_codes: false,
        is_settled: true,
    };
}

impl Add for Standing {
    type Output = Standing;

    fn add(self, other: Standing) -> Standing {
        Standing {
            least: self.least + other.least,
            likely: self.likely + other.likely,
            hopeful: self.hopeful + other.hopeful,
            stake: self.stake + other.stake,
            spent: self.spent + other.spent,
            is_settled: self.is_settled && other.is_settled,
            ..Standing::NOTHING
        }
    }
}
