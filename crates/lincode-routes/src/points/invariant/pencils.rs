//! Colours from pencils of hyperplanes.
//!
//! The hyperplanes through k - 2 independent points form a projective line, on which the other points make a
//! pattern. A point's colour sums the values of the pencils that it helps to span. Each pencil is taken as the
//! lines through one point in the plane that k - 3 of its points project to.

use std::sync::Arc;

use lincode_core::costs::points as costs;
use lincode_core::simd::Isa;
use lincode_core::{Code, dispatch};

use super::patterns::{Pattern, Patterns};
use super::{Candidate, PointInvariant, sift_each};
use crate::points::goal::{Goal, MAX_PENCIL_DIMENSION};
use crate::points::multiset::Multiset;
use crate::points::plane::Plane;
use crate::points::space::Point;

/// The image of a point in the span of a projection's apex.
const NOWHERE: Point = Point::MAX;

/// A projection of the space to the plane.
#[derive(Clone, Copy)]
struct Projection {
    /// The indices of the k - 3 points that it is made from, ascending.
    apex: [u16; MAX_PENCIL_DIMENSION - 3],
    forms: [[u8; MAX_PENCIL_DIMENSION]; 3],
}

#[derive(Clone, Copy)]
struct Pencil<const WORDS: usize> {
    projection: usize,
    /// The point that spans it with the apex, and its image.
    last: usize,
    centre: Point,
    pattern: Pattern<WORDS>,
}

pub struct Pencils<const WORDS: usize> {
    goal: Arc<Goal>,
    isa: Isa,
    patterns: Patterns,
    projections: Vec<Projection>,
    /// By projection, the image of each of the parent's points, and of one more.
    images: Vec<Point>,
    /// The parent's pencils, and the subject's.
    parents: Vec<Pencil<WORDS>>,
    subjects: Vec<Pencil<WORDS>>,
    colours: Vec<u32>,
    work: u64,
}

impl<const WORDS: usize> Pencil<WORDS> {
    /// The pencil at the image of point `last`, with the pattern of all `images`.
    #[inline(always)]
    fn new(plane: &Plane, projection: usize, images: &[Point], last: usize) -> Self {
        let mut pencil = Pencil { projection, last, centre: images[last], pattern: Pattern::EMPTY };
        for &image in images {
            pencil = pencil.with(plane, image);
        }
        pencil
    }

    #[inline(always)]
    fn label(&self, plane: &Plane, image: Point) -> Option<usize> {
        (image != NOWHERE && image != self.centre).then(|| plane.label(self.centre, image))
    }

    #[inline(always)]
    fn with(self, plane: &Plane, image: Point) -> Self {
        Pencil {
            pattern: self.label(plane, image).map_or(self.pattern, |label| self.pattern.with(label)),
            ..self
        }
    }
}

impl<const WORDS: usize> Pencils<WORDS> {
    pub fn new(goal: Arc<Goal>) -> Self {
        let (projections, images, parents, subjects, colours, work) = Default::default();
        let patterns = Patterns::new(goal.problem.field(), goal.field_automorphisms());
        Pencils { goal, isa: Isa::default(), patterns, projections, images, parents, subjects, colours, work }
    }

    #[inline(always)]
    fn image(goal: &Goal, projection: &Projection, point: Point) -> Point {
        if goal.k == 3 {
            return point;
        }
        let (field, vector) = (goal.space().field, goal.space().coordinates(point));
        goal.plane()
            .space
            .point(projection.forms.iter().rev().map(|form| field.dot(form, vector)))
            .unwrap_or(NOWHERE)
    }

    fn project(&mut self, parent: &Multiset) {
        let (space, count) = (self.goal.space(), parent.points.len() as u16);
        // Any two different points are independent.
        let apexes: Vec<[u16; 2]> = match space.k {
            4 => (0..count).map(|i| [i, 0]).collect(),
            _ => (0..count).flat_map(|j| (0..j).map(move |i| [i, j])).collect(),
        };
        for apex in apexes {
            let rows =
                apex[..space.k - 3].iter().flat_map(|&i| space.coordinates(parent.points[usize::from(i)]));
            let dual = Code::from_basis(space.field, space.k, space.k - 3, rows.copied().collect()).dual();
            let forms = [0, 1, 2].map(|i| std::array::from_fn(|j| dual.row(i).get(j).copied().unwrap_or(0)));
            self.projections.push(Projection { apex, forms });
            self.work += costs::projection();
        }
    }

    /// Colours the points of the child that adds `new` to the parent's `count` points. With `keeps`, it also stores the
    /// child's pencils.
    #[inline(always)]
    fn colour_child(&mut self, count: usize, new: Point, keeps: bool, colours: &mut Vec<u32>) {
        let (goal, plane) = (&*self.goal, self.goal.plane());
        colours.clear();
        colours.resize(count + 1, 0);
        self.subjects.clear();
        for (index, images) in self.images.chunks_exact_mut(count + 1).enumerate() {
            images[count] = Self::image(goal, &self.projections[index], new);
            if images[count] != NOWHERE {
                let pencil = Pencil::new(plane, index, images, count);
                add_to_members(
                    &self.projections,
                    goal.k,
                    &pencil,
                    self.patterns.value(pencil.pattern),
                    colours,
                );
                self.subjects.extend(keeps.then_some(pencil));
            }
        }
        for pencil in &self.parents {
            let pencil = pencil.with(plane, self.images[pencil.projection * (count + 1) + count]);
            add_to_members(&self.projections, goal.k, &pencil, self.patterns.value(pencil.pattern), colours);
            self.subjects.extend(keeps.then_some(pencil));
        }
        self.work +=
            costs::pencils(self.parents.len()) + costs::new_pencils(self.projections.len(), count, goal.k);
    }

    /// [`PointInvariant::sift`] for an arc of the plane, with the same colours. There each point has one pencil, and
    /// each line of it holds at most one other point.
    #[inline(always)]
    fn sift_arcs(&mut self, parent: &Multiset, candidates: &mut [Candidate]) -> usize {
        let Pencils { goal, parents, patterns, colours, work, .. } = self;
        let plane = goal.plane();
        *work += costs::arc_children(candidates.len(), parents.len());
        sift_each(
            &plane.space,
            parent,
            candidates,
            colours,
            #[inline(always)]
            |new, colours| {
                let mut own = Pattern::<WORDS>::EMPTY;
                colours.resize(parents.len() + 1, 0);
                for (pencil, colour) in parents.iter().zip(colours.iter_mut()) {
                    own = own.with_new(plane.label(new, pencil.centre));
                    *colour = patterns.simple_value(pencil.pattern.with_new(plane.label(pencil.centre, new)));
                }
                colours[parents.len()] = patterns.simple_value(own);
            },
        )
    }
}

#[inline(always)]
fn add_to_members<const WORDS: usize>(
    projections: &[Projection],
    k: usize,
    pencil: &Pencil<WORDS>,
    value: u32,
    sums: &mut [u32],
) {
    for member in
        projections[pencil.projection].apex[..k - 3].iter().map(|&i| usize::from(i)).chain([pencil.last])
    {
        sums[member] = sums[member].wrapping_add(value);
    }
}

impl<const WORDS: usize> PointInvariant for Pencils<WORDS> {
    fn load(&mut self, parent: &Multiset) {
        self.projections.clear();
        match self.goal.k {
            3 => self.projections.push(Projection { apex: [0; 2], forms: [[0; MAX_PENCIL_DIMENSION]; 3] }),
            _ => self.project(parent),
        }
        let (goal, count) = (&*self.goal, parent.points.len());
        self.images.clear();
        self.parents.clear();
        dispatch!(
            self.isa,
            for (index, projection) in self.projections.iter().enumerate() {
                self.images.extend(parent.points.iter().map(|&point| Self::image(goal, projection, point)));
                let images = &self.images[index * (count + 1)..];
                let first = projection.apex[..goal.k - 3].last().map_or(0, |&i| usize::from(i) + 1);
                for last in (first..count).filter(|&last| images[last] != NOWHERE) {
                    self.parents.push(Pencil::new(goal.plane(), index, images, last));
                }
                self.images.push(NOWHERE);
            }
        );
        self.work += costs::parent_pencils(self.parents.len(), count, self.images.len(), goal.k);
    }

    fn focus(&mut self, parent: &Multiset, new: Option<Point>, colours: &mut Vec<u32>) {
        let count = parent.points.len();
        match new.filter(|&new| parent.index_of(new).is_none()) {
            Some(new) => dispatch!(self.isa, self.colour_child(count, new, true, colours)),
            None => {
                self.subjects.clone_from(&self.parents);
                colours.clear();
                colours.resize(count, 0);
                for pencil in &self.parents {
                    let value = self.patterns.value(pencil.pattern);
                    add_to_members(&self.projections, self.goal.k, pencil, value, colours);
                }
                self.work += costs::pencils(self.parents.len());
            }
        }
    }

    /// Each pencil that does not pass through point `i` adds its value without that point to the points that span it.
    fn row(&mut self, parent: &Multiset, i: usize, row: &mut [u32]) {
        let (plane, stride) = (self.goal.plane(), parent.points.len() + 1);
        row.fill(0);
        dispatch!(
            self.isa,
            for pencil in &self.subjects {
                if let Some(label) = pencil.label(plane, self.images[pencil.projection * stride + i]) {
                    let value = self.patterns.value(pencil.pattern.without(label));
                    add_to_members(&self.projections, self.goal.k, pencil, value, row);
                }
            }
        );
        self.work += costs::pencils(self.subjects.len());
    }

    fn sift(&mut self, parent: &Multiset, candidates: &mut [Candidate]) -> usize {
        if (self.goal.k, self.goal.room) == (3, Some(2)) {
            return dispatch!(self.isa, self.sift_arcs(parent, candidates));
        }
        let (goal, mut colours) = (self.goal.clone(), std::mem::take(&mut self.colours));
        let kept = dispatch!(
            self.isa,
            sift_each(
                goal.space(),
                parent,
                candidates,
                &mut colours,
                #[inline(always)]
                |new, colours| self.colour_child(parent.points.len(), new, false, colours),
            )
        );
        self.colours = colours;
        kept
    }

    fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }
}
