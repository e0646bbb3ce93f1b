//! The constants of the race. Work is in units of roughly a nanosecond.
//!
//! They were set by comparing the counted work of the race and of its winner, which `-vv` logs, on some two hundred problems of
//! all routes. `scripts/regret.sh` checks them on other problems. None of them has a bearing on a stored run.

/// The most work for all samples of one race; a candidate may have a quarter. It keeps `plan` within seconds.
pub const LONGEST_RACE: u64 = 3_000_000_000;
/// The least work of a turn.
pub const LEAST_TURN: u64 = 300_000;
/// A turn widens a sample by this share of the work that it has taken. A smaller share passes the end of the race by less.
pub const TURN_SHARE: f64 = 0.25;
/// The work that a turn counts if it finds nothing to do.
pub const IDLE_TURN: u64 = 10_000;
/// A sample with w trials in a stratum may fall short by the factor 1 + `SHORTFALL` / w.
pub const SHORTFALL: f64 = 100.0;
/// That holds at this many steps from the root. The shortfall is in proportion to the depth, but at least `LEAST_SHORTFALL`
/// times that.
pub const USUAL_DEPTH: f64 = 10.0;
pub const LEAST_SHORTFALL: f64 = 0.3;
/// That shortfall grows by this factor for each of the last two levels of the tree that the sample has died out before.
pub const PER_MISSED_LEVEL: f64 = 8.0;
/// The likely work of a search over what its sample has seen, if that has not come to the last steps.
pub const UNSEEN: f64 = 300.0;
/// A further factor for a sample that has had all its work or memory, and has still not come through its tree. It has only a
/// lower bound, which the length of the race limits. Without this factor it would beat every search of over four minutes.
pub const STUCK: f64 = 300.0;
/// A rival whose sample has come to the last steps may be about to finish. If its hopeful estimate is less than the settled leader's
/// estimate over `LAST_STEPS_LEAD`, the rivals may take the share `LAST_STEPS_SHARE` of that estimate beyond their own.
pub const LAST_STEPS_LEAD: f64 = 8.0;
pub const LAST_STEPS_SHARE: f64 = 0.1;
/// A rival's estimate may fall by this factor once it uses what the bounds have shown since it began.
pub const GAIN_FROM_BOUNDS: f64 = 30.0;
/// A search has *outrun* its estimate once it has taken this many times that, and again at each further such multiple.
pub const OUTRUN: f64 = 4.0;
/// Such a search is taken to need this many times its work so far. It is the square root of `OUTRUN`, as the search is
/// next reviewed only after that factor.
pub const STILL_TO_DO: f64 = 2.0;
/// The rivals of such a search may then take this share of the work that it is taken to need still.
pub const RIVALS_SHARE_OF_OUTRUN: f64 = 0.25;
/// Its sample has fallen short, and those of its rivals may do so too. So the sample of any leader is then widened until it
/// has taken this share of the work so far.
pub const OWN_SHARE_OF_OUTRUN: f64 = 0.15;
/// A narrow sample can be forty times too high. So a rival whose hopeful estimate is r times the leader's likely one still
/// gets this share, divided by r, of the leader's estimate.
pub const SECOND_LOOK: f64 = 0.005;
/// A rival that has missed the wanted codes may take this share of the settled leader's likely work to meet them. Half of it was enough
/// for the points route on the binary [32,7] codes of dual distance 4, where lengthening on the duals foresees one code of 1.5 million.
pub const CENSUS_SHARE: f64 = 0.01;
/// The leader's sample takes this share of its estimate, times the factor by which that may fall short.
pub const LEADER_SHARE: f64 = 0.01;
/// A sample with fewer trials in a stratum than `NARROW` is not trusted until it has taken the work `NARROW_SAMPLE`.
pub const NARROW: f64 = 32.0;
pub const NARROW_SAMPLE: f64 = 30e6;
/// For a leader with the estimate w, its rivals together may take the work
/// `RIVALS_SHARE` w + min(`RIVALS_SHARE_OF_SHORT` w, `RIVALS_AT_LEAST`).
pub const RIVALS_SHARE: f64 = 0.04;
pub const RIVALS_SHARE_OF_SHORT: f64 = 0.4;
pub const RIVALS_AT_LEAST: f64 = 30e6;
/// The work that goes into a wanted code on any route, and that no bound can save.
pub const WANTED_CODE: f64 = 3000.0;
/// The shares of the work at stake for proofs about every open cell, and for the lemmas of the leader. Once a search has
/// outrun its estimate, all proofs together may take the larger share of its work so far.
pub const PROVING_SHARE: f64 = 0.05;
pub const LEMMAS_SHARE: f64 = 0.4;
/// The cheapest proofs can let further routes in. So they are also made once they take this share of the samples' work.
pub const FIRST_PROOFS_SHARE: f64 = 0.25;
/// An early estimate is often that of a poor route, and every entrant may follow a proof with its own. So while the race is
/// open, stronger proofs wait until the samples have taken `SAMPLES_BEFORE_PROOFS` times their work, or `LONGEST_WAIT`.
/// After the former they are made whatever the estimate is, if they may refute a cell, as that can end the race.
pub const SAMPLES_BEFORE_PROOFS: f64 = 3.0;
pub const LONGEST_WAIT: f64 = 150e6;
/// Proofs are expected to take the same share of their budget as the last ones did, but at least this.
pub const LEAST_USE: f64 = 0.1;
/// All proofs together are to take at most this many times the longest race.
pub const MOST_PROVING: f64 = 2.0;
/// A round about more than a few cells is made only while all proofs stay within this share of the longest race.
pub const MOST_PROVING_OF_TABLES: f64 = 0.25;

/// The factor by which a sample of this `width` may be too high at worst. It has no width if it is the whole tree.
pub fn excess(width: Option<f64>) -> f64 {
    width.map_or(1.0, |width| 1.0 + SHORTFALL / width)
}

/// The work of setting up a search whose tables have so many lengths and dimensions.
pub fn setup(cells: usize) -> u64 {
    100_000 + 100 * cells as u64
}
