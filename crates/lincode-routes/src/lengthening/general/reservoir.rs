//! A seeded, uniform sample of one level of the backtracking tree.

use lincode_core::mix;

use super::portion::Portion;

/// What the search needs to go on from a complete split of some points.
#[derive(Default)]
pub struct Branch {
    pub portions: Vec<Portion>,
    /// The values of the congruences.
    pub sums: Vec<[u16; 16]>,
    /// The sum of the squares of the portions.
    pub squares: usize,
}

pub struct Reservoir {
    size: usize,
    seed: u64,
    pub offered: u64,
    nodes: Vec<Branch>,
}

impl Reservoir {
    pub fn new(size: usize, seed: u64) -> Self {
        Reservoir { size, seed, offered: 0, nodes: Vec::with_capacity(size) }
    }

    /// Keeps the node with the same chance as each one before it.
    pub fn offer(&mut self, portions: &[Portion], sums: &[[u16; 16]], squares: usize) {
        (self.offered, self.seed) = (self.offered + 1, mix(self.seed));
        if self.nodes.len() < self.size {
            self.nodes.push(Branch { portions: portions.to_vec(), sums: sums.to_vec(), squares });
        } else if let Some(node) = self.nodes.get_mut((self.seed % self.offered) as usize) {
            portions.clone_into(&mut node.portions);
            sums.clone_into(&mut node.sums);
            node.squares = squares;
        }
    }

    /// Sorted, so that neighbours share the counts of their common prefix.
    pub fn into_nodes(mut self) -> Vec<Branch> {
        self.nodes.sort_unstable_by(|a, b| a.portions.cmp(&b.portions));
        self.nodes
    }
}
