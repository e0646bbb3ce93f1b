//! Hashed invariants of the points, and of the pairs of points, of a multiset and of its children.
//!
//! Over small fields, points differ in the linear dependencies that they take part in, which `cosets` hashes. Over
//! large fields few points are in any, and they differ in their cross ratios, which `pencils` and `line` hash.

mod cosets;
mod line;
mod patterns;
mod pencils;
mod ratios;

use std::sync::Arc;

use lincode_canon::short::bits;

use self::cosets::CosetColours;
use self::line::Line;
use self::pencils::Pencils;
use super::goal::{Goal, InvariantKind};
use super::multiset::Multiset;
use super::space::{Point, Space};

/// A point that may be added, and what the colours say of its child.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub point: Point,
    /// A hashed invariant of the child with this point marked.
    pub key: u32,
    /// False if the point is known to win.
    pub contested: bool,
}

/// Gives each point and each pair of points a *colour*: a hash that equivalence preserves.
///
/// The *subject* is the parent with one more point, or the parent itself. Its points are the parent's, in their order,
/// and then the new one if it is none of them.
pub trait PointInvariant: Send + Sync {
    /// Must precede the other calls for a new `parent`.
    fn load(&mut self, parent: &Multiset);

    /// Chooses the subject, and writes the colour of each of its points over `colours`.
    fn focus(&mut self, parent: &Multiset, new: Option<Point>, colours: &mut Vec<u32>);

    /// The colours of the subject's pairs that start with point `i`.
    fn row(&mut self, parent: &Multiset, i: usize, row: &mut [u32]);

    /// Moves to the front those `candidates` whose colour is not exceeded by that of a removable point of their child,
    /// fills in their fields, and returns their number. No candidate may be in the parent, and the parent may have no
    /// repeated point.
    fn sift(&mut self, parent: &Multiset, candidates: &mut [Candidate]) -> usize;

    /// The work done since the last call.
    fn take_work(&mut self) -> u64;
}

/// [`PointInvariant::sift`] for an invariant that colours all points of each child.
#[inline(always)]
fn sift_each(
    space: &Space,
    parent: &Multiset,
    candidates: &mut [Candidate],
    colours: &mut Vec<u32>,
    mut colour: impl FnMut(Point, &mut Vec<u32>),
) -> usize {
    let (needed, mut kept) = (!parent.covered() & u32::MAX >> (32 - space.k), 0);
    for at in 0..candidates.len() {
        let point = candidates[at].point;
        colour(point, colours);
        let (&mut own, others) = colours.split_last_mut().expect("the new point has a colour");
        let (mut key, mut best) = (own.rotate_left(7), 0);
        if needed != 0 {
            bits(needed & !space.support(point)).for_each(|unit| others[unit] = 0);
        }
        for &colour in &*others {
            (key, best) = (key.wrapping_add(colour), best.max(colour));
        }
        candidates[kept] = Candidate { point, key, contested: best == own };
        kept += usize::from(best <= own);
    }
    kept
}

/// The invariant that `goal` names.
pub fn build(goal: &Arc<Goal>) -> Box<dyn PointInvariant> {
    let (field, goal) = (goal.problem.field(), goal.clone());
    match (goal.invariant, field.q()) {
        (InvariantKind::Cosets, 2) => Box::new(CosetColours::<true, 1>::new(goal)),
        (InvariantKind::Cosets, 3) => Box::new(CosetColours::<false, 2>::new(goal)),
        (InvariantKind::Cosets, 4) => Box::new(CosetColours::<true, 3>::new(goal)),
        (InvariantKind::Cosets, 5) => Box::new(CosetColours::<false, 4>::new(goal)),
        (InvariantKind::Cosets, _) if field.p() == 2 => Box::new(CosetColours::<true, 0>::new(goal)),
        (InvariantKind::Cosets, _) => Box::new(CosetColours::<false, 0>::new(goal)),
        (InvariantKind::Line, _) => Box::new(Line::new(goal)),
        (InvariantKind::Pencils, ..64) => Box::new(Pencils::<1>::new(goal)),
        (InvariantKind::Pencils, _) => Box::new(Pencils::<{ patterns::MOST_WORDS }>::new(goal)),
    }
}
