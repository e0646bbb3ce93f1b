//! The parent's group acting on its children, whole or partly built.

use lincode_canon::short::bits;
use lincode_canon::{Columns, PointLabeller};
use lincode_core::Result;
use lincode_core::costs::general;
use num_bigint::BigUint;

use super::elements::{Early, Elements};
use super::parent::Parent;
use super::portion::{self, Portion};
use crate::orbit::{Lists, Orbit};

/// The most entries in the list of a group's elements.
const MAX_LISTED: usize = 1 << 22;

/// Generators, besides the scalars, for the automorphisms that keep the first `depth` points among themselves.
#[derive(Default)]
struct Stabiliser {
    known: bool,
    twists: Vec<usize>,
    /// For each generator and point: the point that goes there, and the factor on its values.
    moves: Vec<(usize, u8)>,
}

/// The size of an orbit up to adding words of the parent, as a fraction. A normal child stands for q^k
/// multisets, which it shares with as many normal children as there are shifts that keep it normal.
pub struct OrbitSize {
    pub numerator: u64,
    /// In a walk, a multiple of every such number of shifts, since only repeated basis points have any.
    pub denominator: u64,
}

/// The memory for finding the images of one element of an orbit.
#[derive(Default)]
struct Images {
    /// Where the element's split of each point starts among the entries of the orbit.
    starts: Vec<usize>,
    message: Vec<u8>,
}

/// A stabiliser at work on the splits of the first `depth` points, which have `length` portions.
struct Action<'a> {
    parent: &'a Parent,
    stabiliser: &'a Stabiliser,
    depth: usize,
    length: usize,
    images: &'a mut Images,
    work: &'a mut u64,
}

#[derive(Default)]
pub struct Symmetry {
    twists: usize,
    /// By depth.
    stabilisers: Vec<Stabiliser>,
    /// The order of the stabiliser of the parent's multiset, once it is known.
    order: Option<BigUint>,
    /// Whether the group is known to consist of scalars.
    rigid: bool,
    labeller: PointLabeller,
    columns: Columns,
    orbit: Lists<Portion>,
    images: Images,
    /// The work of the last labelling, and of all for this parent.
    labelling_work: u64,
    spent_on_labelling: u64,
    elements: Elements,
    /// Whether the elements may be listed, and the work that walks and labellings may take before they are.
    may_list: bool,
    patience: Option<u64>,
    pub work: u64,
}

impl Symmetry {
    pub fn new(labeller: PointLabeller, may_list: bool) -> Self {
        Symmetry { labeller, may_list, ..Symmetry::default() }
    }

    pub fn load(&mut self, parent: &Parent, twists: usize) {
        (self.elements.count, self.patience) = (0, None);
        (self.twists, self.order, self.rigid) = (twists, None, false);
        (self.labelling_work, self.spent_on_labelling) = (general::first_labelling(parent.point_count()), 0);
        self.stabilisers
            .resize_with(self.stabilisers.len().max(parent.point_count() + 1), Stabiliser::default);
        self.stabilisers.iter_mut().for_each(|stabiliser| stabiliser.known = false);
    }

    /// Whether using the stabiliser at `depth` needs a labelling first.
    pub fn needs_labelling(&self, depth: usize) -> bool {
        !self.stabilisers[depth].known && !self.rigid && self.elements.count == 0
    }

    /// Whether the stabiliser at `depth` is known to consist of scalars.
    pub fn is_trivial(&self, depth: usize) -> bool {
        self.rigid
            || self.patience.is_none()
                && self.stabilisers[depth].known
                && self.stabilisers[depth].twists.is_empty()
    }

    /// The work that all labellings for this parent will have taken after one more.
    pub fn labelling_cost(&self) -> u64 {
        self.spent_on_labelling + self.labelling_work
    }

    pub fn order(&mut self, parent: &Parent) -> Result<BigUint> {
        self.find_stabiliser(parent, parent.point_count())?;
        Ok(self.order.clone().unwrap_or_default())
    }

    #[inline]
    fn find_stabiliser(&mut self, parent: &Parent, depth: usize) -> Result<()> {
        if self.stabilisers[depth].known {
            return Ok(());
        }
        let point_count = parent.point_count();
        if depth < point_count {
            self.find_stabiliser(parent, point_count)?;
        }
        let stabiliser = &mut self.stabilisers[depth];
        stabiliser.known = true;
        stabiliser.twists.clear();
        stabiliser.moves.clear();
        if self.rigid {
            return Ok(());
        }
        self.columns.clone_from(&parent.points);
        (0..point_count).for_each(|point| {
            self.columns.colours[point] = 2 * parent.points.colours[point] + u64::from(point < depth)
        });
        self.labeller.find_group(&self.columns, self.twists)?;
        let generators = self.labeller.take_generators(&self.columns);
        if depth == point_count {
            (self.order, self.rigid) = (Some(self.labeller.order()), generators.is_empty());
        }
        for generator in generators {
            let start = stabiliser.moves.len();
            stabiliser.moves.resize(start + depth, (0, 0));
            for (point, (&image, &factor)) in
                generator.permutation().iter().zip(generator.scalars()).take(depth).enumerate()
            {
                stabiliser.moves[start + image] = (point, factor);
            }
            if generator.twist() == 0 && (0..depth).all(|point| stabiliser.moves[start + point] == (point, 1))
            {
                stabiliser.moves.truncate(start);
            } else {
                stabiliser.twists.push(generator.twist());
            }
        }
        self.labelling_work = self.labeller.take_work();
        self.work += self.labelling_work;
        self.spent_on_labelling += self.labelling_work;
        if depth == point_count && self.may_list && !parent.on_dual && !stabiliser.twists.is_empty() {
            let order = self.order.as_ref().and_then(|order| u32::try_from(order).ok());
            let entries = order.map(|order| order as usize / (parent.field.q() - 1) * (point_count + 1));
            // Simple points tie under most elements, and so keep the paths through a large group long.
            let simple = parent.multiplicities.iter().filter(|&&mass| mass == 1).count();
            let most = if simple <= 2 * parent.k {
                MAX_LISTED
            } else {
                usize::from(parent.follows_flag) * general::SMALL_LIST
            };
            let entries = entries.filter(|&entries| entries <= most);
            self.patience = entries.map(|entries| general::listing(entries, stabiliser.twists.len()));
        }
        Ok(())
    }

    /// The size of the orbit of the reduced `portions`, which split the first `depth` points; none if it has a smaller
    /// element. It stops early after the work of expanding `most` elements, and the size is then too small.
    ///
    /// An automorphism that makes a prefix smaller makes every completion smaller, so no least child
    /// starts with such a prefix.
    pub fn orbit(
        &mut self,
        parent: &Parent,
        portions: &[Portion],
        depth: usize,
        most: usize,
    ) -> Result<Option<OrbitSize>> {
        self.find_stabiliser(parent, parent.point_count())?;
        // A long subtree below a prefix is worth the list as much as long walks are.
        let at_stake = if depth < parent.point_count() { most as u64 * general::WORK_PER_IMAGE } else { 0 };
        if self.elements.count == 0 && self.patience.is_some_and(|patience| patience <= at_stake) {
            let Stabiliser { twists, moves, .. } = &self.stabilisers[parent.point_count()];
            self.elements.list(parent.field, twists, moves);
            self.work +=
                general::listing(self.elements.count as usize * (parent.point_count() + 1), twists.len());
        }
        if self.elements.count > 0 {
            return Ok(self.compare(parent, portions, depth, most));
        }
        let before = self.work;
        let size = self.walk(parent, portions, depth, most);
        self.patience = self.patience.map(|patience| patience.saturating_sub(self.work - before));
        size
    }

    fn compare(
        &mut self,
        parent: &Parent,
        portions: &[Portion],
        depth: usize,
        most: usize,
    ) -> Option<OrbitSize> {
        let allowed = (most as u64).saturating_mul(general::NODES_PER_IMAGE);
        let mut left = allowed;
        let ties = self.elements.ties(parent, portions, depth, &mut left);
        self.work += general::comparison(portions.len(), (allowed - left) as usize);
        let numerator = self.elements.count * (parent.field.q() as u64 - 1);
        match ties {
            Ok(ties) => Some(OrbitSize { numerator, denominator: ties }),
            Err(Early::OutOfNodes) => Some(OrbitSize { numerator: 1, denominator: 1 }),
            Err(Early::Smaller) => None,
        }
    }

    fn walk(
        &mut self,
        parent: &Parent,
        portions: &[Portion],
        depth: usize,
        most: usize,
    ) -> Result<Option<OrbitSize>> {
        self.find_stabiliser(parent, depth)?;
        let denominator = (parent.field.q() as u64).pow(parent.k.min(parent.n - parent.k) as u32);
        let Symmetry { stabilisers, orbit, images, work, .. } = self;
        let mut action =
            Action { parent, stabiliser: &stabilisers[depth], depth, length: portions.len(), images, work };
        let mut numerator = 0;
        orbit.start(portions);
        let least = orbit.walk(most, |orbit, at| {
            action.expand(orbit, at, denominator).inspect(|weight| numerator += weight).is_some()
        });
        Ok(least.then_some(OrbitSize { numerator, denominator }))
    }
}

impl Action<'_> {
    /// Reaches the images of element `at`, and returns its part of the `weight`; none if one is below the first.
    #[inline(always)]
    fn expand(&mut self, orbit: &mut Lists<Portion>, at: usize, mut weight: u64) -> Option<u64> {
        let (parent, depth, length) = (self.parent, self.depth, self.length);
        let (source, starts) = (at * length, &mut self.images.starts);
        starts.clear();
        starts.resize(depth + 1, source + length);
        orbit
            .element(at)
            .iter()
            .enumerate()
            .rev()
            .for_each(|(i, portion)| starts[portion.point()] = source + i);
        for generator in 0..self.stabiliser.twists.len() {
            self.add_image(orbit, Move::Generator(generator)).then_some(())?;
        }
        // The scalars that keep the first scalable split leave several reduced forms.
        if parent.field.q() > 2
            && let Some(scalars) = parent.least_scalars(orbit.element(at))
        {
            weight *= (parent.field.q() as u64 - 1) / u64::from(scalars.count_ones());
            for scalar in bits(scalars & !2) {
                self.add_image(orbit, Move::Scalar(scalar as u8)).then_some(())?;
            }
        }
        // A basis split that some shifts keep leaves several normal forms of one child.
        for point in (0..depth).take_while(|_| length > depth).filter(|&point| parent.is_basis(point)) {
            let starts = &self.images.starts;
            let split = &orbit.element(at)[starts[point] - source..starts[point + 1] - source];
            if split.len() < parent.field.p() {
                continue;
            }
            let shifts = portion::least_shifts(parent.field, split);
            weight /= u64::from(shifts.count_ones());
            for shift in bits(shifts & !1) {
                self.add_image(orbit, Move::Shift(point, shift as u8)).then_some(())?;
            }
        }
        Some(weight)
    }

    /// Adds the normalised image of the element at `starts`, if it is new; false if it is below the first.
    #[inline(always)]
    fn add_image(&mut self, orbit: &mut Lists<Portion>, by: Move) -> bool {
        let (parent, stabiliser, depth, f) = (self.parent, self.stabiliser, self.depth, self.parent.field);
        if f.q() == 2 && !parent.on_dual {
            return self.add_binary_image(orbit, by);
        }
        let (mut u, mut tied, mut scalar, mut reduced) =
            (0, true, 1, f.q() == 2 || !matches!(by, Move::Generator(_)));
        let ((known, image), Images { starts, message }) = (orbit.draft(), &mut *self.images);
        message.clear();
        let mut at = 0;
        for point in 0..depth {
            let ((from, factor), twist) = match by {
                Move::Generator(generator) => {
                    (stabiliser.moves[generator * depth + point], stabiliser.twists[generator])
                }
                Move::Scalar(scalar) => ((point, scalar), 0),
                Move::Shift(..) => ((point, 1), 0),
            };
            let source = &known[starts[from]..starts[from + 1]];
            let split = &mut image[at..][..source.len()];
            let basis = parent.is_basis(point);
            let offset = if basis {
                0
            } else if parent.on_dual {
                message
                    .iter()
                    .zip(parent.points.column(point))
                    .fold(0, |sum, (&a, &b)| f.add(sum, f.mul(a, b)))
            } else {
                parent.entries(point)[u]
            };
            for (new, old) in split.iter_mut().zip(source) {
                *new = old.moved(
                    point,
                    f.mul(scalar, f.add(offset, f.mul(factor, f.frobenius(old.value(), twist)))),
                );
            }
            if !reduced && portion::is_scalable(split, basis) {
                (scalar, reduced) = (portion::least_scalars(f, split, basis).trailing_zeros() as u8, true);
                portion::transform(f, split, scalar, 0);
            }
            let shift = match (by, &*split) {
                _ if !basis => 0,
                (Move::Shift(moved, shift), _) => shift * u8::from(moved == point),
                (_, [only]) => f.neg(only.value()),
                _ => portion::least_shifts(f, split).trailing_zeros() as u8,
            };
            if basis || split.len() > 1 {
                portion::transform(f, split, 1, shift);
            }
            if basis && parent.on_dual {
                message.push(f.mul(shift, f.inv(scalar)));
            } else if basis {
                u += usize::from(f.mul(shift, f.inv(scalar))) * parent.powers[parent.stages[point]];
            }
            if tied && let Some((new, old)) = split.iter().zip(&known[at..]).find(|(new, old)| new != old) {
                if new < old {
                    *self.work += general::smaller_image(at);
                    return false;
                }
                tied = false;
            }
            at += split.len();
        }
        *self.work += general::image(self.length);
        if !tied {
            orbit.reach(hash);
        }
        true
    }

    /// The same over GF(2), where a split has one or two portions and there are no scalars.
    #[inline(always)]
    fn add_binary_image(&mut self, orbit: &mut Lists<Portion>, by: Move) -> bool {
        let (parent, depth, length) = (self.parent, self.depth, self.length);
        let ((known, image), moves, starts) = (orbit.draft(), &self.stabiliser.moves, &self.images.starts);
        let (mut u, mut at) = (0, 0);
        for point in 0..depth {
            let from =
                if let Move::Generator(generator) = by { moves[generator * depth + point].0 } else { point };
            let (low, high) = (starts[from], starts[from + 1] - 1);
            let (first, last) = (known[low], known[high]);
            if parent.is_basis(point) {
                let shift = first.value() == 1
                    || last.count() > first.count()
                    || matches!(by, Move::Shift(moved, _) if moved == point);
                u |= usize::from(shift) << parent.stages[point];
            }
            let shift = parent.entries(point)[u];
            let (first, last) =
                (first.moved(point, first.value() ^ shift), last.moved(point, last.value() ^ shift));
            (image[at], image[at + 1]) = (first.min(last), first.max(last));
            at += 1 + high - low;
        }
        *self.work += general::binary_image(length);
        let rank = image[..length].cmp(&known[..length]);
        if rank.is_gt() {
            orbit.reach(hash);
        }
        rank.is_ge()
    }
}

#[inline(always)]
fn hash(portions: &[Portion]) -> u64 {
    portion::prefix_key(portions, usize::MAX).rotate_left(26)
}

#[derive(Clone, Copy)]
enum Move {
    Generator(usize),
    Scalar(u8),
    /// Adds the word that is this element at this basis point, and zero at the others.
    Shift(usize, u8),
}
