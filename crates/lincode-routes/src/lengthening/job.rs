//! What an engine is asked to do.

use lincode_core::Systematic;
use lincode_tree::Part;

use super::targets::Demand;
use lincode_search::sums::CellSums;

/// A request for the children of one parent whose new point has one given multiplicity.
pub struct Job<'a> {
    pub parent: &'a Systematic,
    pub demand: &'a Demand,
    pub part: Part,
    pub certificate: Option<&'a mut CellSums>,
}
