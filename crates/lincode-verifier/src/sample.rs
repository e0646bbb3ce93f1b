//! Drawing the outputs to rerun.

use std::collections::{BTreeMap, HashSet};

use fastrand::Rng;
use lincode_store::{Header, Piece};

use crate::{Auditor, Pass};

/// The `fraction` of `outputs`, rounded up, and one more of each host that this has missed.
pub fn draw_sample(outputs: &[&Header], fraction: f64, seed: u64) -> Vec<Piece> {
    let mut rng = Rng::with_seed(seed);
    let mut sample = draw_evenly(outputs, fraction, &mut rng);
    if fraction > 0.0 {
        sample.extend(draw_of_other_hosts(outputs, &sample, &mut rng));
    }
    sample.into_iter().map(Header::piece).collect()
}

/// Rounds up, so that no positive fraction gives an empty sample.
fn draw_evenly<'a>(outputs: &[&'a Header], fraction: f64, rng: &mut Rng) -> Vec<&'a Header> {
    rng.choose_multiple(outputs.iter().copied(), (fraction * outputs.len() as f64).ceil() as usize)
}

/// One of `outputs` for each host that made none of those that are `drawn`.
fn draw_of_other_hosts<'a>(outputs: &[&'a Header], drawn: &[&Header], rng: &mut Rng) -> Vec<&'a Header> {
    let covered: HashSet<&str> = drawn.iter().map(|header| &*header.provenance.host).collect();
    let mut by_host: BTreeMap<&str, Vec<&Header>> = BTreeMap::new();
    for &header in outputs.iter().filter(|header| !covered.contains(&*header.provenance.host)) {
        by_host.entry(&header.provenance.host).or_default().push(header);
    }
    by_host.into_values().filter_map(|own| rng.choice(own)).collect()
}

impl Auditor<'_> {
    /// Each share draws evenly, and only an audit of the whole run sees to it that no host is missed. Otherwise
    /// many shares and many hosts would together rerun nearly everything.
    pub(crate) fn sample(&self, pass: &Pass) -> Vec<Piece> {
        let (outputs, fraction) = (Vec::from_iter(pass.standing.values()), self.checks.sample);
        let mut rng = Rng::with_seed(self.checks.seed);
        let drawn = match &self.checks.drawn {
            Some(drawn) => return drawn.clone(),
            None if self.checks.share.is_some() => draw_evenly(&outputs, fraction, &mut rng),
            None if self.reported.is_none() || fraction == 0.0 => {
                return draw_sample(&outputs, fraction, self.checks.seed);
            }
            // The shares have drawn, but not from what has been made since.
            None if fraction == 1.0 => outputs,
            None => {
                let rerun = outputs.iter().copied().filter(|header| self.agreed.contains_key(&header.shard));
                draw_of_other_hosts(&outputs, &Vec::from_iter(rerun), &mut rng)
            }
        };
        drawn.into_iter().map(Header::piece).collect()
    }
}
