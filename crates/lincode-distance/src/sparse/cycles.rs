//! Binary codes in which no column meets more than two checks, such as toric and surface codes.
//!
//! The checks are the vertices of a graph, and the columns its edges. One more vertex ends the columns that meet fewer
//! than two checks. The words are the sums of cycles, so a lightest word is a shortest cycle that is wanted.

use lincode_core::{Result, SparseMatrix, Watch};

use crate::collector::WordCollector;
use crate::lanes::{Block, ZERO};
use crate::parallel;

/// The depth of a vertex that the search has not reached.
const UNREACHED: usize = usize::MAX;

pub struct Graph {
    n: usize,
    /// For each vertex, its edges, each with its other end.
    edges: Vec<Vec<(usize, usize)>>,
}

impl Graph {
    /// The graph of `checks`, if they are one.
    pub fn of(checks: &SparseMatrix) -> Option<Graph> {
        let (columns, outside) = (checks.transposed(), checks.height());
        if checks.field().q() > 2 || (0..checks.n()).any(|j| columns.support(j).len() > 2) {
            return None;
        }
        let mut edges = vec![Vec::new(); outside + 1];
        for j in 0..checks.n() {
            let [u, v] = [0, 1].map(|end| columns.support(j).get(end).map_or(outside, |&i| i as usize));
            edges[u].push((j, v));
            edges[v].push((j, u));
        }
        Some(Graph { n: checks.n(), edges })
    }

    /// Offers a lightest word that the collector wants, if there is one.
    pub fn search(&self, collector: &WordCollector) -> Result<()> {
        match collector.logicals() {
            Some(logicals) => {
                logicals.batches().try_for_each(|batch| self.shortest(Some(batch), collector))?
            }
            None => self.shortest(None, collector)?,
        }
        collector.raise_floor(usize::MAX);
        Ok(())
    }

    /// Offers a shortest cycle. With `labels`, one for each edge, the sum of its labels must not be zero.
    ///
    /// A cycle C through the root of a breadth-first tree is the sum of the cycles that its edges close in the tree.
    /// None of those is longer than C, and one has a non-zero label if C has. Each cycle is left to the first root on
    /// it, and one with a non-zero label has a vertex on an edge with a non-zero label.
    fn shortest(&self, labels: Option<&[Block]>, collector: &WordCollector) -> Result<()> {
        let is_labelled = |&(edge, _): &(usize, usize)| labels.is_none_or(|labels| labels[edge] != ZERO);
        let is_root: Vec<bool> = self.edges.iter().map(|edges| edges.iter().any(is_labelled)).collect();
        let roots: Vec<usize> = (0..is_root.len()).filter(|&v| is_root[v]).collect();
        parallel::share(roots.len(), (roots.len() * self.n) as f64, |drawn| {
            let mut tree = vec![Node { depth: UNREACHED, parent: (0, 0), label: ZERO }; self.edges.len()];
            for root in drawn.map(|task| roots[task]) {
                Watch::check_current()?;
                self.grow_tree(&mut tree, root, |v| v < root && is_root[v], labels, collector);
            }
            Ok(())
        })
        .map(drop)
    }

    /// Offers the cycles that edges close in the breadth-first tree at `root`, and leaves `tree` as it was.
    fn grow_tree(
        &self,
        tree: &mut [Node],
        root: usize,
        is_removed: impl Fn(usize) -> bool,
        labels: Option<&[Block]>,
        collector: &WordCollector,
    ) {
        tree[root] = Node { depth: 0, parent: (usize::MAX, root), label: ZERO };
        let (mut reached, mut done) = (vec![root], 0);
        while let Some(&u) = reached.get(done).filter(|&&u| 2 * tree[u].depth < collector.most()) {
            let Node { depth, parent, label } = tree[u];
            for &(edge, v) in self.edges[u].iter().filter(|&&(edge, v)| edge != parent.0 && !is_removed(v)) {
                let label = labels.map_or(ZERO, |labels| std::array::from_fn(|i| label[i] ^ labels[edge][i]));
                if tree[v].depth == UNREACHED {
                    tree[v] = Node { depth: depth + 1, parent: (edge, u), label };
                    reached.push(v);
                } else if depth + tree[v].depth < collector.most()
                    && (labels.is_none() || label != tree[v].label)
                {
                    let mut word = vec![0; self.n];
                    word[edge] = 1;
                    for mut end in [u, v] {
                        while end != root {
                            word[tree[end].parent.0] ^= 1;
                            end = tree[end].parent.1;
                        }
                    }
                    collector.offer(&word);
                }
            }
            done += 1;
        }
        reached.into_iter().for_each(|v| tree[v].depth = UNREACHED);
    }
}

/// A vertex in a breadth-first tree.
#[derive(Clone, Copy)]
struct Node {
    depth: usize,
    /// The edge towards the root, and its other end.
    parent: (usize, usize),
    /// The sum of the labels on the path from the root.
    label: Block,
}
