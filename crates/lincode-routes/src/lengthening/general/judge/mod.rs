//! Judging the children that a solver offers.

pub mod context;
mod offer;

use lincode_canon::{Columns, PointLabeller};
use lincode_core::simd::Simd;
use lincode_core::{Problem, Systematic};
use lincode_search::children::{Children, Unsorted};
use lincode_search::judge::Contender;
use lincode_search::meter::{Flow, Meter};
use lincode_tree::Growth;
use num_bigint::BigUint;

use super::dual::Dual;
use super::parent::Parent;
use super::portion::Portion;
use super::primal::Primal;
use super::symmetry::{OrbitSize, Symmetry};
use super::window::Window;
use super::zeros::Zeros;
use crate::lengthening::targets::{Hereditary, Targets};

/// All that is known of the current parent, and the children kept so far.
pub struct Judge {
    pub hereditary: Hereditary,
    pub parent: Parent,
    pub zeros: Zeros,
    pub window: Window,
    field_automorphisms: usize,
    is_ruled: bool,
    /// Whether it holds the parent of the present step.
    pub is_loaded: bool,
    pub problem: Problem,
    primal: Primal,
    dual: Dual,
    dual_loaded: bool,
    symmetry: Symmetry,
    labeller: PointLabeller,
    child: Columns,
    rivals: Vec<Portion>,
    /// The cosets of the accepted children: first those that are only ancestors of wanted codes, then the wanted ones.
    pub kept: [Unsorted; 2],
}

impl Judge {
    pub fn new(targets: &Targets) -> Self {
        let field = targets.problem.field();
        let (zeros, window, primal, dual, child, rivals, kept) = Default::default();
        let distance = targets.distance_if_divisible();
        let labeller = || {
            let mut labeller = PointLabeller::default();
            labeller.set_thorough(targets.rule > 1);
            labeller.set_branching_widely(distance.is_some());
            labeller
        };
        let (hereditary, parent, field_automorphisms) = (
            targets.hereditary.clone(),
            Parent::new(field, distance),
            targets.problem.equivalence().field_automorphisms(field),
        );
        Judge {
            hereditary,
            parent,
            zeros,
            window,
            field_automorphisms,
            is_ruled: targets.is_ruled,
            is_loaded: false,
            problem: targets.problem.clone(),
            primal,
            dual,
            dual_loaded: false,
            symmetry: Symmetry::new(labeller()),
            labeller: labeller(),
            child,
            rivals,
            kept,
        }
    }

    #[inline(always)]
    pub fn load<S: Simd>(&mut self, s: S, code: &Systematic, meter: &mut Meter) -> Flow {
        let work = self.parent.load(s, code);
        if !self.parent.on_dual {
            self.zeros.load(&self.parent);
        }
        self.dual_loaded = false;
        self.primal.forget_parent();
        self.symmetry.load(&self.parent, self.field_automorphisms);
        meter.spend(work)
    }

    pub fn deliver(&mut self, r: usize, output: &mut Children) {
        output.add_digits(Growth::Row { r }, true, &mut self.kept[1]);
        output.add_digits(Growth::Row { r }, false, &mut self.kept[0]);
    }

    /// Whether a binary new row is orthogonal to the parent's rows. Over the other fields, and for the row with itself,
    /// the allowed weights imply self-orthogonality.
    fn is_orthogonal(&self, portions: &[Portion]) -> bool {
        let ones = portions.iter().filter(|portion| portion.value() == 1 && portion.count() % 2 == 1);
        let product = |i: usize| {
            ones.clone().fold(0, |sum, portion| sum ^ self.parent.points.column(portion.point())[i])
        };
        self.parent.field.q() != 2 || (0..self.parent.k).all(|i| product(i) == 0)
    }

    /// Lists the child's points, the new one last. It and its rivals get a colour of their own.
    fn write_child(&mut self, portions: &[Portion], r: usize) {
        let (parent, mut rivals) = (&self.parent, self.rivals.iter().peekable());
        self.child.reset(parent.field, parent.k + 1);
        for portion in portions {
            let colour = 2 * portion.count() + usize::from(rivals.next_if_eq(&portion).is_some());
            self.child.entries.extend_from_slice(parent.points.column(portion.point()));
            self.child.push([portion.value()], colour as u64);
        }
        self.child.push((0..=parent.k).map(|i| u8::from(i == parent.k)), 2 * r as u64 + 1);
    }

    fn take_work(&mut self) -> u64 {
        let counters = [&mut self.primal.work, &mut self.dual.work, &mut self.symmetry.work];
        counters.into_iter().map(std::mem::take).sum::<u64>() + self.labeller.take_work()
    }
}

struct Child<'a> {
    judge: &'a mut Judge,
    portions: &'a [Portion],
    r: usize,
    orbit: OrbitSize,
}

impl Contender for Child<'_> {
    type Order = BigUint;

    #[inline(always)]
    fn rivals(&self) -> usize {
        self.judge.rivals.len()
    }

    fn orbit_term(&mut self) -> Flow<(u64, BigUint)> {
        let Judge { symmetry, parent, .. } = self.judge;
        Ok((self.orbit.numerator, symmetry.order(parent)? * self.orbit.denominator * (parent.field.q() - 1)))
    }

    fn is_canonical_deletion(&mut self, with_group: bool) -> Flow<bool> {
        self.judge.write_child(self.portions, self.r);
        let Judge { labeller, child, field_automorphisms, rivals, .. } = self.judge;
        let is_canonical = rivals.is_empty()
            || labeller.is_canonical_deletion(child, *field_automorphisms, self.portions.len())?;
        if is_canonical && with_group {
            labeller.find_group(child, *field_automorphisms)?;
        }
        Ok(is_canonical)
    }

    fn order(&mut self) -> Flow<BigUint> {
        Ok(self.judge.labeller.order())
    }
}
