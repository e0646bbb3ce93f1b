//! The search tree of individualisation and refinement (McKay, Practical graph isomorphism, 1981).
//!
//! A node is a colouring of points, and its children each single out one point of a target cell. A
//! leaf orders the points. Leaves are ranked by the invariants along their paths and then by the
//! reordered object; the greatest is canonical, and two that tie differ by an automorphism.

use std::cmp::Ordering;

/// An object with a stack of colourings, of which number 0 is set before the search. Everything here
/// must commute with isomorphisms.
pub trait Structure {
    type Leaf;

    fn points(&self) -> usize;

    /// Makes colouring `depth + 1` by singling out `point` and refining, and returns an invariant of it.
    fn individualise(&mut self, depth: usize, point: u32) -> u64;

    /// Appends the points to branch on in colouring `depth`: none if it is a leaf.
    fn target_cell(&mut self, depth: usize, cell: &mut Vec<u32>);

    fn leaf(&mut self, depth: usize, leaf: &mut Self::Leaf);

    /// Compares the object as two leaves order it. If they tie, appends the image of each point under
    /// the automorphism from `a` to `b`.
    fn compare(&mut self, a: &mut Self::Leaf, b: &mut Self::Leaf, images: &mut Vec<u32>) -> Ordering;
}

/// A leaf and the way to it.
#[derive(Default)]
struct Route<L> {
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
}

/// The memory of a search, and its results.
#[derive(Default)]
pub struct Tree<L> {
    goal: Goal,
    beaten: bool,
    current: Route<L>,
    has_first: bool,
    first_route: Route<L>,
    /// The best route, unless that is the first.
    best_route: Route<L>,
    improved: bool,
    points: usize,
    /// The target cells of the open nodes, and a union-find forest for each.
    cells: Vec<u32>,
    forests: Vec<u32>,
    generators: Vec<u32>,
    indices: Vec<u32>,
}

fn root(forest: &mut [u32], mut point: u32) -> u32 {
    while forest[point as usize] != point {
        let above = forest[forest[point as usize] as usize];
        forest[point as usize] = above;
        point = above;
    }
    point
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

    /// Whether the first of `rivals`, an invariant set of points, lies in its canonical orbit. If so,
    /// the group is found too.
    pub fn leads(
        &mut self,
        structure: &mut impl Structure<Leaf = L>,
        rivals: impl IntoIterator<Item = u32>,
    ) -> bool {
        self.cells.clear();
        self.cells.extend(rivals);
        self.search(structure, Goal::Lead);
        !self.beaten
    }

    /// The canonical leaf, or some leaf if only the group was sought.
    pub fn best(&mut self) -> &mut L {
        if self.improved { &mut self.best_route.leaf } else { &mut self.first_route.leaf }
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
        self.forests.clear();
        self.generators.clear();
        self.indices.clear();
        self.explore(structure, 0);
    }

    /// Explores the node whose cell starts at `start`, and returns the depth at which to go on.
    fn explore(&mut self, structure: &mut impl Structure<Leaf = L>, start: usize) -> usize {
        let (depth, end, forest) = (self.current.path.len(), self.cells.len(), self.forests.len());
        if start == end {
            return self.reach_leaf(structure);
        }
        let on_first_path = !self.has_first;
        let (mut merged, mut resume) = (0, depth);
        for at in start..end {
            let point = self.cells[at];
            // An automorphism that fixes the path maps this branch to an earlier one.
            if at > start && self.merge_orbits(forest, &mut merged) {
                let forest = &mut self.forests[forest..];
                let orbit = root(forest, point);
                if self.cells[start..at].iter().any(|&earlier| root(forest, earlier) == orbit) {
                    continue;
                }
            }
            self.current.trace.push(structure.individualise(depth, point));
            self.current.path.push(point);
            if self.is_promising() {
                structure.target_cell(depth + 1, &mut self.cells);
                resume = self.explore(structure, end).min(depth);
                self.cells.truncate(end);
            }
            self.current.trace.pop();
            self.current.path.pop();
            if resume < depth || self.beaten {
                break;
            }
        }
        if on_first_path && self.merge_orbits(forest, &mut merged) {
            let forest = &mut self.forests[forest..];
            let orbit = root(forest, self.cells[start]);
            self.indices
                .push(self.cells[start..end].iter().filter(|&&p| root(forest, p) == orbit).count() as u32);
        }
        self.forests.truncate(forest);
        resume
    }

    /// Brings the node's forest up to date with the generators that fix the path; false if none does.
    fn merge_orbits(&mut self, forest: usize, merged: &mut usize) -> bool {
        for generator in self.generators[*merged..].chunks_exact(self.points) {
            if self.current.path.iter().all(|&point| generator[point as usize] == point) {
                if self.forests.len() == forest {
                    self.forests.extend(0..self.points as u32);
                }
                let forest = &mut self.forests[forest..];
                for (point, &image) in (0..).zip(generator).filter(|(point, image)| point != *image) {
                    forest[root(forest, point) as usize] = root(forest, image);
                }
            }
        }
        *merged = self.generators.len();
        self.forests.len() > forest
    }

    /// Whether a leaf below the current node may tie with the first leaf or reach the best.
    fn is_promising(&mut self) -> bool {
        if !self.has_first {
            return true;
        }
        let trace = &self.current.trace[..];
        let against = |route: &Route<L>| trace.cmp(&route.trace[..trace.len().min(route.trace.len())]);
        let best = against(if self.improved { &self.best_route } else { &self.first_route });
        self.beaten = best.is_gt() && self.threatens_lead();
        !self.beaten && (against(&self.first_route).is_eq() || self.goal != Goal::Group && best.is_ge())
    }

    fn threatens_lead(&self) -> bool {
        self.goal == Goal::Lead && self.current.path[0] != self.first_route.path[0]
    }

    fn reach_leaf(&mut self, structure: &mut impl Structure<Leaf = L>) -> usize {
        let depth = self.current.path.len();
        structure.leaf(depth, &mut self.current.leaf);
        if !std::mem::replace(&mut self.has_first, true) {
            self.first_route.take_from(&mut self.current);
            return depth;
        }
        let mut rank = Ordering::Less;
        let best = self.improved.then_some(&mut self.best_route);
        for route in [Some(&mut self.first_route), best].into_iter().flatten() {
            rank = (self.current.trace.cmp(&route.trace)).then_with(|| {
                structure.compare(&mut route.leaf, &mut self.current.leaf, &mut self.generators).reverse()
            });
            if rank.is_eq() {
                // The automorphism maps the finished branch to the current one, from their fork down.
                return route.path.iter().zip(&self.current.path).take_while(|(a, b)| a == b).count();
            }
        }
        if rank.is_gt() && self.goal != Goal::Group {
            self.beaten = self.threatens_lead();
            self.improved = true;
            self.best_route.take_from(&mut self.current);
        }
        depth
    }
}

impl<L> Route<L> {
    fn take_from(&mut self, other: &mut Self) {
        self.path.clone_from(&other.path);
        self.trace.clone_from(&other.trace);
        std::mem::swap(&mut self.leaf, &mut other.leaf);
    }
}
