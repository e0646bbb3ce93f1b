//! A parent's whole group as a tree, for finding out whether a child is least in its orbit.
//!
//! An element takes the split of each point from some point, with a factor on its values. Elements that do the same at
//! the first points share a path from the root, so one comparison there serves them all. Nearly every path is decided
//! within a few points, whereas a walk of the orbit maps each whole member by each generator.

use std::cmp::Ordering;
use std::ops::Range;

use lincode_core::Field;

use super::chain::{self, Chain, Entry};
use super::parent::Parent;
use super::portion::Portion;

/// What the elements on one path do at one point. In the list of nodes, its subtree follows it.
#[derive(Clone, Copy)]
struct Node {
    from: u16,
    /// The inverse of the factor.
    divisor: u8,
    /// Where its subtree ends.
    end: u32,
}

#[derive(Default)]
pub struct Elements {
    /// The number of elements up to scalars; 0 until they are listed.
    pub count: u64,
    /// For each field automorphism that occurs, the nodes of its elements.
    trees: Vec<(usize, Range<usize>)>,
    nodes: Vec<Node>,
    /// The q portions of each point of the child, and of its image under a field automorphism.
    child: Vec<u16>,
    twisted: Vec<u16>,
}

/// Why a comparison ends before all images are seen.
pub enum Early {
    Smaller,
    OutOfNodes,
}

/// The search for the images of a child under the elements of one tree, times one scalar and with any word added.
struct Comparison<'a> {
    parent: &'a Parent,
    nodes: &'a [Node],
    child: &'a [u16],
    twisted: &'a [u16],
    depth: usize,
    scalar: u8,
    ties: u64,
    nodes_left: u64,
}

impl Elements {
    /// Lists the group of the `chain`.
    pub fn list(&mut self, f: Field, chain: &Chain) {
        let one = chain::identity(chain.rows.len() - 1);
        self.count = chain.rows.iter().map(|row| row.len() as u64 + 1).product();
        self.trees.clear();
        self.nodes.clear();
        for element in std::iter::once(&one).chain(chain.rows[0].iter().map(|[element, _]| element)) {
            let start = self.nodes.len();
            self.add_nodes(f, chain, element, 1);
            self.trees.push((element[0].0.into(), start..self.nodes.len()));
        }
    }

    /// Appends the subtree of the elements that agree with `element` before `entry`.
    fn add_nodes(&mut self, f: Field, chain: &Chain, element: &[Entry], entry: usize) {
        let fork = (entry..chain.rows.len()).find(|&fork| !chain.rows[fork].is_empty());
        let node = |&(from, factor): &Entry| Node { from, divisor: f.inv(factor), end: 0 };
        let start = self.nodes.len();
        self.nodes.extend(element[entry..fork.unwrap_or(element.len())].iter().map(node));
        let (path, mut product) = (start..self.nodes.len(), element.to_vec());
        if let Some(fork) = fork {
            for step in std::iter::once(None).chain(chain.rows[fork].iter().map(Some)) {
                step.inspect(|[step, _]| chain::compose(f, element, step, &mut product));
                let at = self.nodes.len();
                self.nodes.push(node(&product[fork]));
                self.add_nodes(f, chain, &product, fork + 1);
                self.nodes[at].end = self.nodes.len() as u32;
            }
        }
        let end = self.nodes.len() as u32;
        self.nodes[path].iter_mut().for_each(|node| node.end = end);
    }

    /// The number of maps that fix the `portions` of the first `depth` points, where a map is an element of the group,
    /// a scalar and the addition of a word of the parent. Fails if some image is smaller, or if `nodes_left` runs out;
    /// each node visited takes 1 from it.
    ///
    /// An image is smaller as soon as it is so at the first points that the portions determine. Then the same holds for
    /// every child that begins with them.
    pub fn ties(
        &mut self,
        parent: &Parent,
        portions: &[Portion],
        depth: usize,
        nodes_left: &mut u64,
    ) -> Result<u64, Early> {
        let (f, q, mut ties) = (parent.field, parent.field.q(), 0);
        let write = |counts: &mut Vec<u16>, twist: usize| {
            counts.clear();
            counts.resize(depth * q, 0);
            for portion in portions {
                counts[portion.point() * q + usize::from(f.frobenius(portion.value(), twist))] =
                    portion.count() as u16;
            }
        };
        write(&mut self.child, 0);
        for (twist, tree) in &self.trees {
            if *twist != 0 {
                write(&mut self.twisted, *twist);
            }
            let (nodes, child) = (&self.nodes[..], &self.child[..]);
            let twisted = if *twist == 0 { child } else { &self.twisted };
            for scalar in 1..q as u8 {
                let mut comparison = Comparison {
                    parent,
                    nodes,
                    child,
                    twisted,
                    depth,
                    scalar,
                    ties,
                    nodes_left: *nodes_left,
                };
                let result = comparison.search(tree.clone(), 0, 0);
                (ties, *nodes_left) = (comparison.ties, comparison.nodes_left);
                result?;
            }
        }
        Ok(ties)
    }
}

impl Comparison<'_> {
    /// Goes through the subtrees in the range `nodes`, whose images tie before `point` when the word `u` is added.
    fn search(&mut self, nodes: Range<usize>, point: usize, u: usize) -> Result<(), Early> {
        if point == self.depth {
            self.ties += 1;
            return Ok(());
        }
        let (parent, f, q) = (self.parent, self.parent.field, self.parent.field.q());
        // A basis point is free to be shifted, and so chooses one more entry of the word.
        let (shifts, place) = match parent.is_basis(point) {
            true => (0..q as u8, parent.powers[parent.stages[point]]),
            false => (parent.entries(point)[u]..parent.entries(point)[u] + 1, 0),
        };
        let (own, mut at) = (&self.child[point * q..][..q], nodes.start);
        while at < nodes.end {
            let Node { from, divisor, end } = self.nodes[at];
            self.nodes_left = self.nodes_left.checked_sub(1).ok_or(Early::OutOfNodes)?;
            if let Some(source) = self.twisted.get(usize::from(from) * q..usize::from(from + 1) * q) {
                let products = f.products(f.mul(self.scalar, divisor));
                for shift in shifts.clone() {
                    // The list with the greater portion at the first value where they differ is the smaller.
                    let image =
                        f.sums(shift).iter().map(|&value| source[usize::from(products[usize::from(value)])]);
                    match own.iter().zip(image).map(|(&own, image)| own.cmp(&image)).find(|rank| rank.is_ne())
                    {
                        Some(Ordering::Less) => return Err(Early::Smaller),
                        Some(_) => {}
                        None => {
                            self.search(at + 1..end as usize, point + 1, u + place * usize::from(shift))?
                        }
                    }
                }
            }
            at = end as usize;
        }
        Ok(())
    }
}
