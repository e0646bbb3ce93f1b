//! Keys 3 and 4, and groups, for a code whose columns are the lanes of one vector.
//!
//! The fingerprint of a column's own syndrome tells, for each other column, the weights of the words
//! through both. These *profiles* make the columns an edge-coloured graph, which refines in a few
//! vector operations. Twins always stay in one cell, and the lowest lane stands for its class.

use std::cmp::Ordering;

use lincode_canon::tree::{Structure, Tree};
use lincode_core::mix;
use lincode_core::simd::{Lanes, Simd};

use super::table::{all_but, join};
use super::twins::Twins;
use super::{View, bits};

/// A colouring: for each column, how many columns lie in earlier cells.
#[derive(Clone, Copy, Default)]
struct Node {
    ranks: Lanes,
    is_leaf: bool,
    /// The columns singled out so far, and the sum of their syndromes.
    fixed: u32,
    sum: usize,
}

#[derive(Default)]
pub struct Memory {
    nodes: [Node; 32],
    profiles: [Lanes; 32],
    pub work: u64,
}

/// The position of each column.
#[derive(Default)]
pub struct Leaf(Lanes);

/// The parent of the view, or its child with the syndrome `new`.
pub struct Coordinates<'a, S> {
    view: View<'a, S>,
    columns: &'a [u16; 32],
    new: Option<usize>,
    twins: &'a Twins,
    n: usize,
    memory: &'a mut Memory,
    has_profiles: bool,
}

/// Two tables of 16 random bytes, each repeated to fill a vector.
const NOISE: [[u8; 32]; 2] = {
    let (mut noise, mut at) = ([[0; 32]; 2], 0);
    while at < 64 {
        noise[at / 32][at % 32] = mix((at / 32 * 16 + at % 16) as u64) as u8;
        at += 1;
    }
    noise
};

/// A hash of each lane.
#[inline(always)]
fn scramble<S: Simd>(s: S, a: S::Vector) -> S::Vector {
    let high = s.shuffle(s.load(&NOISE[0]), s.high_nibbles(a));
    s.xor(high, s.shuffle(s.load(&NOISE[1]), s.and(a, s.splat(15))))
}

impl<'a, S: Simd> Coordinates<'a, S> {
    #[inline(always)]
    pub fn new(
        view: View<'a, S>,
        columns: &'a [u16; 32],
        new: Option<usize>,
        twins: &'a Twins,
        memory: &'a mut Memory,
    ) -> Self {
        Coordinates {
            view,
            columns,
            new,
            twins,
            n: view.n + usize::from(new.is_some()),
            memory,
            has_profiles: false,
        }
    }

    #[inline(always)]
    fn lanes(&self) -> u32 {
        (1 << self.n) - 1
    }

    /// The lanes that stand for their classes.
    #[inline(always)]
    fn leaders(&self) -> u32 {
        self.twins.classes().iter().fold(self.lanes(), |leaders, class| leaders & !(class & (class - 1)))
    }

    #[inline(always)]
    fn parent_fingerprint(&self, x: usize) -> S::Vector {
        let View { s, table, n, last, .. } = self.view;
        join(s, table.fingerprint(s, x), table.fingerprint(s, x ^ last), all_but(s, n - 1))
    }

    #[inline(always)]
    fn fingerprint(&self, x: usize) -> S::Vector {
        let (s, without) = (self.view.s, self.parent_fingerprint(x));
        match self.new {
            Some(new) => join(s, without, self.parent_fingerprint(x ^ new), all_but(s, self.view.n)),
            None => without,
        }
    }

    #[inline(always)]
    fn profile(&self, lane: usize) -> S::Vector {
        self.fingerprint(self.columns[lane % 32].into())
    }

    /// Keys 3 and 4 for the last column against `rivals`: none if it loses, and otherwise whether the
    /// tree now holds the group.
    #[inline(always)]
    pub fn leads(&mut self, rivals: u32, tree: &mut Tree<Leaf>) -> Option<bool> {
        let (s, own) = (self.view.s, self.twins.class_of(self.n - 1));
        let mut rivals = rivals & self.leaders() & !own;
        if rivals == 0 {
            return Some(false);
        }
        let (covers, lanes) = (self.fingerprint(0), s.expand(self.lanes()));
        let colours = scramble(s, covers);
        let bar = s.sum(s.and(scramble(s, s.add(self.profile(self.n - 1), colours)), lanes));
        for rival in bits(rivals) {
            self.memory.work += 20;
            let score = s.sum(s.and(scramble(s, s.add(self.profile(rival), colours)), lanes));
            if score > bar {
                return None;
            }
            rivals ^= u32::from(score < bar) << rival;
        }
        if rivals == 0 {
            return Some(false);
        }
        self.memory.nodes[0] = Node::default();
        self.rerank(0, s.splat(0), covers);
        self.memory.work += 100;
        tree.leads(self, bits(own).take(1).chain(bits(rivals)).map(|lane| lane as u32)).then_some(true)
    }

    /// Leaves the group that permutes the classes of twins in `tree`.
    #[inline(always)]
    pub fn group(&mut self, tree: &mut Tree<Leaf>) {
        self.memory.nodes[0] = Node::default();
        self.rerank(0, self.view.s.splat(0), self.fingerprint(0));
        self.refine(0);
        tree.group(self);
    }

    /// Sorts the columns by `keys`, which are even, and then by `values`. Returns an invariant.
    #[inline(always)]
    fn rerank(&mut self, depth: usize, keys: S::Vector, values: S::Vector) -> u64 {
        let (s, lanes) = (self.view.s, self.view.s.expand(self.lanes()));
        let (key_bytes, value_bytes, mut ranks) = (s.store(keys), s.store(values), s.splat(0));
        for (&key, &value) in key_bytes.iter().zip(&value_bytes).take(self.n) {
            ranks = s.sub(ranks, s.greater(s.sub(keys, s.greater(values, s.splat(value))), s.splat(key)));
        }
        ranks = s.and(ranks, lanes);
        // The ranks add up to the number of pairs in different cells.
        let pairs = |size: u32| size * (size - 1) / 2;
        let (parted, twinned) =
            (s.sum(ranks), self.twins.classes().iter().map(|class| pairs(class.count_ones())).sum::<u32>());
        let node = &mut self.memory.nodes[depth % 32];
        (node.ranks, node.is_leaf) = (Lanes(s.store(ranks)), parted + twinned == pairs(self.n as u32));
        self.memory.work += 50;
        u64::from(parted) << 16
            | u64::from(s.sum(s.and(scramble(s, s.add(values, scramble(s, ranks))), lanes)))
    }

    /// Unless the colouring is a leaf, splits it by each column's profiles against all cells.
    #[inline(always)]
    fn refine(&mut self, depth: usize) -> u64 {
        let (s, node) = (self.view.s, self.memory.nodes[depth % 32]);
        if node.is_leaf {
            return 0;
        }
        if !std::mem::replace(&mut self.has_profiles, true) {
            for lane in 0..self.n {
                self.memory.profiles[lane % 32].0 = s.store(self.profile(lane));
            }
        }
        let (ranks, mut values) = (s.load(&node.ranks.0), s.splat(0));
        let colours = s.store(scramble(s, ranks));
        for (profile, &colour) in self.memory.profiles.iter().zip(&colours).take(self.n) {
            values = s.add(values, scramble(s, s.add(s.load(&profile.0), s.splat(colour))));
        }
        self.memory.work += 60;
        self.rerank(depth, s.add(ranks, ranks), values)
    }

    /// The parity-check matrix in the leaf's order, each column written in the first independent ones.
    #[cold]
    fn form(&self, order: &[u8; 32]) -> [u32; 32] {
        let (mut form, mut basis, mut rank) = ([0; 32], [0u32; 16], 0);
        for (entry, &lane) in form.iter_mut().zip(order).take(self.n) {
            // The high half is what is left of the column, and the low half what was taken off.
            let column = u32::from(self.columns[usize::from(lane)]) << 16;
            *entry = basis[..rank].iter().fold(column, |rest, &row| rest.min(rest ^ row));
            if *entry >> 16 != 0 {
                (basis[rank], *entry) = (*entry | 1 << rank, 1 << rank);
                rank += 1;
            }
        }
        form
    }

    #[inline(always)]
    fn order(&self, leaf: &Leaf) -> [u8; 32] {
        let mut order = [0; 32];
        (0..self.n).for_each(|lane| order[usize::from(leaf.0.0[lane % 32]) % 32] = lane as u8);
        order
    }

    /// Whether each row of the generator matrix, permuted, passes the checks.
    #[inline(always)]
    fn is_automorphism(&self, images: &[u8; 32]) -> bool {
        let (s, m) = (self.view.s, self.view.m);
        let moved = |lane: usize| self.columns[usize::from(images[lane % 32]) % 32];
        let rows = s.load_wide(self.columns[m..].first_chunk().expect("there are at most 15 checks"));
        let mut sums = s.splat(0);
        for check in 0..m {
            let bit = s.splat_wide(1 << check);
            sums = s.xor(sums, s.and(s.equal_wide(s.and(rows, bit), bit), s.splat_wide(moved(check))));
        }
        s.store_wide(sums).iter().zip(m..self.n).fold(0, |differ, (sum, lane)| differ | sum ^ moved(lane))
            == 0
    }
}

impl<S: Simd> Structure for Coordinates<'_, S> {
    type Leaf = Leaf;

    fn points(&self) -> usize {
        self.n
    }

    fn individualise(&mut self, depth: usize, point: u32) -> u64 {
        let s = self.view.s;
        s.run(
            #[inline(always)]
            || {
                let (node, class) = (self.memory.nodes[depth % 32], self.twins.class_of(point as usize));
                let (fixed, sum) =
                    (node.fixed | class, node.sum ^ usize::from(self.columns[point as usize % 32]));
                let mut values = self.profile(point as usize);
                if depth > 0 {
                    values = s.add(values, scramble(s, self.fingerprint(sum)));
                }
                let ranks = s.load(&node.ranks.0);
                let keys = s.sub(s.add(ranks, ranks), s.expand(class));
                self.memory.nodes[(depth + 1) % 32] = Node { fixed, sum, ..node };
                self.memory.work += 40;
                self.rerank(depth + 1, s.add(keys, keys), s.and(values, s.expand(!fixed))) << 32
                    | self.refine(depth + 1)
            },
        )
    }

    #[inline(always)]
    fn target_cell(&mut self, depth: usize, cell: &mut Vec<u32>) {
        let (s, node) = (self.view.s, &self.memory.nodes[depth % 32]);
        if node.is_leaf {
            return;
        }
        s.run(
            #[inline(always)]
            || {
                let (ranks, leaders, mut best) = (s.load(&node.ranks.0), self.leaders(), u64::MAX);
                for &rank in node.ranks.0.iter().take(self.n) {
                    let members = s.equal_mask(ranks, s.splat(rank)) & leaders;
                    let size = u64::from(members.count_ones().wrapping_sub(2) as u8);
                    best = best.min(size << 40 | u64::from(rank) << 32 | u64::from(members));
                }
                cell.extend(bits(best as u32).map(|lane| lane as u32));
            },
        )
    }

    #[inline(always)]
    fn leaf(&mut self, depth: usize, leaf: &mut Leaf) {
        leaf.0 = self.memory.nodes[depth % 32].ranks;
        for &class in self.twins.classes() {
            (0..).zip(bits(class)).for_each(|(place, lane)| leaf.0.0[lane % 32] += place);
        }
    }

    fn compare(&mut self, a: &mut Leaf, b: &mut Leaf, images: &mut Vec<u32>) -> Ordering {
        let s = self.view.s;
        self.memory.work += 80;
        s.run(
            #[inline(always)]
            || {
                let order = self.order(b);
                let map = s.store(s.lookup(s.load(&order), s.load(&a.0.0)));
                if !self.is_automorphism(&map) {
                    return self.form(&self.order(a)).cmp(&self.form(&order));
                }
                images.extend(map.iter().take(self.n).map(|&lane| u32::from(lane)));
                Ordering::Equal
            },
        )
    }
}
