//! The parent's group acting on its children, whole or partly built.

use hashbrown::HashTable;
use lincode_canon::{Columns, PointLabeller};
use lincode_core::Result;
use num_bigint::BigUint;

use super::parent::Parent;
use super::share::{self, Share};

/// Generators for the automorphisms that keep the first `depth` points among themselves.
#[derive(Default)]
struct Stabiliser {
    known: bool,
    twists: Vec<usize>,
    /// For each generator and point: the point that goes there, and the factor on its values.
    moves: Vec<(usize, u8)>,
}

/// The size of an orbit up to adding words of the parent, as a fraction. A normal child stands for q^k
/// multisets, which it shares with as many normal children as there are shifts that keep it normal.
pub struct Orbit {
    pub numerator: u64,
    /// A multiple of every such number of shifts, since only repeated basis points have any.
    pub denominator: u64,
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
    /// The orbit so far, one element after another, with an index of it.
    elements: Vec<Share>,
    index: HashTable<u32>,
    starts: Vec<usize>,
    message: Vec<u8>,
    pub work: u64,
}

impl Symmetry {
    pub fn load(&mut self, parent: &Parent, twists: usize) {
        (self.twists, self.order, self.rigid) = (twists, None, false);
        self.stabilisers.resize_with(self.stabilisers.len().max(parent.m() + 1), Stabiliser::default);
        self.stabilisers.iter_mut().for_each(|stabiliser| stabiliser.known = false);
    }

    /// Whether using the stabiliser at `depth` needs a labelling first.
    pub fn needs_labelling(&self, depth: usize) -> bool {
        !self.stabilisers[depth].known && !self.rigid
    }

    pub fn order(&mut self, parent: &Parent) -> Result<BigUint> {
        self.find_stabiliser(parent, parent.m())?;
        Ok(self.order.clone().unwrap_or_default())
    }

    #[inline]
    fn find_stabiliser(&mut self, parent: &Parent, depth: usize) -> Result<()> {
        if self.stabilisers[depth].known {
            return Ok(());
        }
        let (f, m) = (parent.field, parent.m());
        if depth < m {
            self.find_stabiliser(parent, m)?;
        }
        let stabiliser = &mut self.stabilisers[depth];
        stabiliser.known = true;
        stabiliser.twists.clear();
        stabiliser.moves.clear();
        if f.q() > 2 {
            stabiliser.twists.push(0);
            stabiliser.moves.extend((0..depth).map(|point| (point, f.primitive())));
        }
        if self.rigid {
            return Ok(());
        }
        self.columns.clone_from(&parent.points);
        (0..m).for_each(|point| {
            self.columns.colours[point] = 2 * parent.points.colours[point] + u64::from(point < depth)
        });
        self.labeller.find_group(&self.columns, self.twists)?;
        let generators = self.labeller.take_generators();
        if depth == m {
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
        self.work += self.labeller.take_work();
        Ok(())
    }

    /// Walks the orbit of `shares`, which split the first `depth` points, and returns none if it meets
    /// a smaller element. It stops early after expanding `most` elements.
    ///
    /// An automorphism that makes a prefix smaller makes every completion smaller, so no least child
    /// starts with such a prefix.
    pub fn orbit(
        &mut self,
        parent: &Parent,
        shares: &[Share],
        depth: usize,
        most: u64,
    ) -> Result<Option<Orbit>> {
        self.find_stabiliser(parent, depth)?;
        let denominator = (parent.field.q() as u64).pow(parent.k.min(parent.n - parent.k) as u32);
        let (length, mut expanded, mut numerator) = (shares.len(), 0, 0);
        self.elements.clear();
        self.elements.extend_from_slice(shares);
        if !self.index.is_empty() {
            self.index.clear();
            self.index.shrink_to(256, |_| 0);
        }
        while expanded < most && (expanded as usize * length < self.elements.len() || expanded == 0) {
            let source = expanded as usize * length;
            let mut weight = denominator;
            expanded += 1;
            self.starts.clear();
            self.starts.resize(depth + 1, source + length);
            (source..source + length).rev().for_each(|at| self.starts[self.elements[at].point()] = at);
            for generator in 0..self.stabilisers[depth].twists.len() {
                if !self.add_image(parent, length, depth, Move::Generator(generator)) {
                    return Ok(None);
                }
            }
            // A basis split that some shifts keep leaves several normal forms of one child.
            for point in (0..depth).take_while(|_| length > depth).filter(|&point| parent.is_basis(point)) {
                let split = &self.elements[self.starts[point]..self.starts[point + 1]];
                if split.len() < parent.field.p() {
                    continue;
                }
                let shifts = share::least_shifts(parent.field, split);
                weight /= u64::from(shifts.count_ones());
                for shift in (1..parent.field.q() as u8).filter(|shift| shifts >> shift & 1 == 1) {
                    if !self.add_image(parent, length, depth, Move::Shift(point, shift)) {
                        return Ok(None);
                    }
                }
            }
            numerator += weight;
        }
        Ok(Some(Orbit { numerator, denominator }))
    }

    /// Adds the normalised image of the element at `starts`, if it is new; false if it is below the first.
    #[inline(always)]
    fn add_image(&mut self, parent: &Parent, length: usize, depth: usize, by: Move) -> bool {
        let (f, start, stabiliser) = (parent.field, self.elements.len(), &self.stabilisers[depth]);
        let (mut u, mut tied) = (0, true);
        self.elements.extend_from_within(..length);
        let (known, image) = self.elements.split_at_mut(start);
        self.message.clear();
        let mut at = 0;
        for point in 0..depth {
            let ((from, factor), twist) = match by {
                Move::Generator(generator) => {
                    (stabiliser.moves[generator * depth + point], stabiliser.twists[generator])
                }
                Move::Shift(..) => ((point, 1), 0),
            };
            let source = &known[self.starts[from]..self.starts[from + 1]];
            let split = &mut image[at..][..source.len()];
            for (new, old) in split.iter_mut().zip(source) {
                *new = old.moved(point, f.mul(factor, f.frobenius(old.value(), twist)));
            }
            let shift = if parent.is_basis(point) {
                let shift = match (by, &*split) {
                    (Move::Shift(moved, shift), _) => {
                        if moved == point {
                            shift
                        } else {
                            0
                        }
                    }
                    (_, [only]) => f.neg(only.value()),
                    _ => share::least_shifts(f, split).trailing_zeros() as u8,
                };
                if parent.on_dual {
                    self.message.push(shift);
                } else {
                    u += usize::from(shift) * parent.powers[parent.stages[point]];
                }
                shift
            } else if parent.on_dual {
                self.message
                    .iter()
                    .zip(parent.points.column(point))
                    .fold(0, |sum, (&a, &b)| f.add(sum, f.mul(a, b)))
            } else {
                parent.entries(point)[u]
            };
            share::shift(f, split, shift);
            if tied && let Some((new, old)) = split.iter().zip(&known[at..]).find(|(new, old)| new != old) {
                if new < old {
                    self.work += 10 + 5 * at as u64;
                    return false;
                }
                tied = false;
            }
            at += split.len();
        }
        self.work += 20 + 6 * length as u64;
        if tied || !self.is_new(start, length) {
            self.elements.truncate(start);
        }
        true
    }

    /// Whether the last element differs from the earlier ones but the first; indexes it if so.
    #[inline(always)]
    fn is_new(&mut self, start: usize, length: usize) -> bool {
        let element = |&number: &u32| &self.elements[number as usize * length..][..length];
        let hash = |number: &u32| share::prefix_key(element(number), usize::MAX).rotate_left(26);
        let new = (start / length) as u32;
        let entry = self.index.entry(hash(&new), |old| element(old) == element(&new), hash);
        let is_new = matches!(entry, hashbrown::hash_table::Entry::Vacant(_));
        entry.or_insert(new);
        is_new
    }
}

#[derive(Clone, Copy)]
enum Move {
    Generator(usize),
    /// Adds the word that is this element at this basis point, and zero at the others.
    Shift(usize, u8),
}
