//! The search tree of individualisation and refinement (McKay, Practical graph isomorphism, 1981).
//!
//! A node is a colouring of points, and its children each single out one point of a target cell. A
//! leaf orders the points. Leaves are ranked by the hashed invariants along their paths, then by the
//! reordered object, and then by where the points of their paths stand in it. The greatest is canonical.
//! The last two keys are exact, so two leaves that tie differ by an automorphism that maps the one path to
//! the other, whatever the hashes.

use std::cmp::Ordering;

use lincode_core::steering;

/// An object with a stack of colourings, of which number 0 is set before the search. Everything here
/// must commute with isomorphisms.
pub trait Structure {
    type Leaf;

    fn points(&self) -> usize;

    /// Appends the image of each point under each automorphism that is known before the search.
    fn known(&self, _images: &mut Vec<u32>) {}

    /// Makes colouring `depth + 1` by singling out `point` and refining, and returns an invariant of it.
    fn individualise(&mut self, depth: usize, point: u32) -> u64;

    /// Appends, ascending, the points to branch on in colouring `depth`: none if it is a leaf.
    fn target_cell(&mut self, depth: usize, cell: &mut Vec<u32>);

    fn leaf(&mut self, depth: usize, leaf: &mut Self::Leaf);

    /// Where `point` stands in the order of `leaf`.
    fn position(&self, leaf: &Self::Leaf, point: u32) -> usize;

    /// Compares the object as two leaves order it. If they tie, appends the image of each point under
    /// the automorphism from `a` to `b`.
    fn compare(&mut self, a: &mut Self::Leaf, b: &mut Self::Leaf, images: &mut Vec<u32>) -> Ordering;
}

/// A leaf, the points individualised on the way to it, and the invariants met there.
#[derive(Default)]
struct LeafPath<L> {
    path: Vec<u32>,
    trace: Vec<u64>,
    leaf: L,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Goal {
    #[default]
    Group,
    Canonical,
    /// As `Canonical`, but give up once the root's first branch is beaten.
    Lead,
    /// Follow one path from each branch of the root, and give up unless it ties with the first.
    Transitive,
}

/// The memory of a search, and its results.
#[derive(Default)]
pub struct Tree<L> {
    goal: Goal,
    beaten: bool,
    current: LeafPath<L>,
    has_first: bool,
    first_leaf: LeafPath<L>,
    /// The best leaf so far, unless that is the first.
    best_leaf: LeafPath<L>,
    improved: bool,
    points: usize,
    /// The target cells of the open nodes.
    cells: Vec<u32>,
    orbit: Vec<u32>,
    in_orbit: Vec<bool>,
    /// Where the generators that fix the current path start.
    fixing: Vec<usize>,
    generators: Vec<u32>,
    indices: Vec<u32>,
}

impl<L> Tree<L> {
    /// Finds the group.
    pub fn group(&mut self, structure: &mut impl Structure<Leaf = L>) {
        self.cells.clear();
        structure.target_cell(0, &mut self.cells);
        self.search(structure, Goal::Group);
    }

    /// Finds the group and the canonical leaf.
    pub fn canonical(&mut self, structure: &mut impl Structure<Leaf = L>) {
        self.cells.clear();
        structure.target_cell(0, &mut self.cells);
        self.search(structure, Goal::Canonical);
    }

    /// Whether the first of `rivals`, an invariant set whose other points ascend, lies in its canonical orbit. If so,
    /// and with `group`, the group is found too.
    pub fn is_canonical_deletion(
        &mut self,
        structure: &mut impl Structure<Leaf = L>,
        rivals: impl IntoIterator<Item = u32>,
        group: bool,
    ) -> bool {
        self.cells.clear();
        self.cells.extend(rivals);
        // Rivals that still tie here mostly lie in one orbit, and a few automorphisms are enough to show it.
        if !group {
            self.search(structure, Goal::Transitive);
        }
        if group || self.beaten {
            self.search(structure, Goal::Lead);
        }
        !self.beaten
    }

    /// The canonical leaf, or some leaf if only the group was sought.
    pub fn best(&mut self) -> &mut L {
        if self.improved { &mut self.best_leaf.leaf } else { &mut self.first_leaf.leaf }
    }

    /// Permutations that generate the group.
    pub fn generators(&self) -> impl Iterator<Item = &[u32]> {
        self.generators.chunks_exact(self.points.max(1))
    }

    /// Numbers whose product is the order of the group.
    pub fn indices(&self) -> &[u32] {
        &self.indices
    }

    fn search(&mut self, structure: &mut impl Structure<Leaf = L>, goal: Goal) {
        (self.goal, self.beaten, self.has_first, self.improved) = (goal, false, false, false);
        self.points = structure.points();
        self.current.path.clear();
        self.current.trace.clear();
        self.in_orbit.resize(self.in_orbit.len().max(self.points), false);
        self.generators.clear();
        structure.known(&mut self.generators);
        self.indices.clear();
        self.explore(structure, 0);
    }

    /// Explores the node whose cell starts at `start`, and returns the depth at which to go on.
    fn explore(&mut self, structure: &mut impl Structure<Leaf = L>, start: usize) -> usize {
        let (depth, end) = (self.current.path.len(), self.cells.len());
        if start == end {
            return self.reach_leaf(structure);
        }
        let on_first_path = !self.has_first;
        let (first, mut resume) = (self.cells[start], depth);
        for at in start..end {
            let point = self.cells[at];
            // An automorphism that fixes the path maps this branch to an earlier one.
            if at > start && self.orbit_size(point, |other| other == first || other < point).is_none() {
                continue;
            }
            let known = self.generators.len();
            self.current.trace.push(steering::cut(structure.individualise(depth, point)));
            self.current.path.push(point);
            if self.is_promising() {
                structure.target_cell(depth + 1, &mut self.cells);
                resume = self.explore(structure, end).min(depth);
                self.cells.truncate(end);
            }
            self.current.trace.pop();
            self.current.path.pop();
            if self.goal == Goal::Transitive && depth == 0 {
                self.beaten |= at > start && self.generators.len() == known;
            }
            if resume < depth || self.beaten || self.goal == Goal::Transitive && on_first_path && depth > 0 {
                break;
            }
        }
        if on_first_path && self.goal != Goal::Transitive {
            let size = self.orbit_size(first, |_| false);
            self.indices.extend(size);
        }
        resume
    }

    /// The size of the orbit of `point` under the generators that fix the path; none if it holds an
    /// `earlier` point.
    #[inline]
    fn orbit_size(&mut self, point: u32, earlier: impl Fn(u32) -> bool) -> Option<u32> {
        if self.generators.is_empty() {
            return Some(1);
        }
        let fixes = |&start: &usize| {
            self.current.path.iter().all(|&point| self.generators[start + point as usize] == point)
        };
        self.fixing.clear();
        self.fixing.extend((0..self.generators.len()).step_by(self.points).filter(fixes));
        self.orbit.clear();
        self.orbit.push(point);
        self.in_orbit[point as usize] = true;
        let (mut done, mut met) = (0, false);
        while done < self.orbit.len() && !met {
            for &start in &self.fixing {
                let image = self.generators[start + self.orbit[done] as usize];
                met |= earlier(image);
                if !std::mem::replace(&mut self.in_orbit[image as usize], true) {
                    self.orbit.push(image);
                }
            }
            done += 1;
        }
        self.orbit.iter().for_each(|&point| self.in_orbit[point as usize] = false);
        (!met).then_some(self.orbit.len() as u32)
    }

    /// Whether a leaf below the current node may tie with the first leaf or reach the best.
    fn is_promising(&mut self) -> bool {
        if !self.has_first {
            return true;
        }
        let trace = &self.current.trace[..];
        let against = |known_leaf: &LeafPath<L>| {
            trace.cmp(&known_leaf.trace[..trace.len().min(known_leaf.trace.len())])
        };
        let best = against(if self.improved { &self.best_leaf } else { &self.first_leaf });
        self.beaten = best.is_gt() && self.threatens_lead();
        !self.beaten && (against(&self.first_leaf).is_eq() || self.seeks_best() && best.is_ge())
    }

    fn seeks_best(&self) -> bool {
        matches!(self.goal, Goal::Canonical | Goal::Lead)
    }

    fn threatens_lead(&self) -> bool {
        self.goal == Goal::Lead && self.current.path[0] != self.first_leaf.path[0]
    }

    fn reach_leaf(&mut self, structure: &mut impl Structure<Leaf = L>) -> usize {
        let depth = self.current.path.len();
        structure.leaf(depth, &mut self.current.leaf);
        if !std::mem::replace(&mut self.has_first, true) {
            self.first_leaf.take_from(&mut self.current);
            return depth;
        }
        let mut rank = Ordering::Less;
        let best = self.improved.then_some(&mut self.best_leaf);
        for known_leaf in [Some(&mut self.first_leaf), best].into_iter().flatten() {
            let known = self.generators.len();
            rank = (self.current.trace.cmp(&known_leaf.trace))
                .then_with(|| {
                    structure
                        .compare(&mut known_leaf.leaf, &mut self.current.leaf, &mut self.generators)
                        .reverse()
                })
                .then_with(|| self.current.positions(structure).cmp(known_leaf.positions(structure)));
            if rank.is_eq() {
                // The automorphism maps the finished branch to the current one, from their fork down.
                return known_leaf.path.iter().zip(&self.current.path).take_while(|(a, b)| a == b).count();
            }
            self.generators.truncate(known);
        }
        self.beaten = self.goal == Goal::Transitive;
        if rank.is_gt() && self.seeks_best() {
            self.beaten = self.threatens_lead();
            self.improved = true;
            self.best_leaf.take_from(&mut self.current);
        }
        depth
    }
}

impl<L> LeafPath<L> {
    fn positions(&self, structure: &impl Structure<Leaf = L>) -> impl Iterator<Item = usize> {
        self.path.iter().map(|&point| structure.position(&self.leaf, point))
    }

    fn take_from(&mut self, other: &mut Self) {
        self.path.clone_from(&other.path);
        self.trace.clone_from(&other.trace);
        std::mem::swap(&mut self.leaf, &mut other.leaf);
    }
}
