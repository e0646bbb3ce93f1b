//! How far a classification can be relied on: its caveat, and what its certificate shows.

use lincode_core::Problem;
use lincode_store::{Origin, Settings};
use lincode_tree::MassCheck;
use lincode_workers::Summary;

use super::units;

/// A search from a list of parents need not have the whole mass.
pub fn mass_checks(problem: &Problem, settings: &Settings, summary: &Summary) -> Vec<MassCheck> {
    if caveat(settings).is_some() { Vec::new() } else { summary.certificate.mass_checks(problem) }
}

/// The (n, k) where the certificate does not balance.
pub fn failures(problem: &Problem, settings: &Settings, summary: &Summary) -> Vec<(usize, usize)> {
    let certificate = &summary.certificate;
    if caveat(settings).is_some() {
        certificate.unbalanced().collect()
    } else {
        certificate.failures(problem)
    }
}

/// What must be said wherever the counts of a partial search appear.
pub fn caveat(settings: &Settings) -> Option<String> {
    let Origin::List { k, parents, .. } = settings.origin else { return None };
    let parents = units::counted(parents, "given parent");
    Some(format!(
        "only the descendants of {parents} of dimension {k}, which need not be a full classification"
    ))
}
