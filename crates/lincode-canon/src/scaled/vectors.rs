//! Refinement and leaves of the search tree, for vectors up to some scalars.

use std::cmp::Ordering;

use lincode_core::simd::Isa;
use lincode_core::{Code, Field, dispatch, mix, steering, words};

use crate::tree::Structure;
use crate::{Columns, Isometry};

/// A column singled out at depth i keeps the colour i + 1. All others have this bit, so no collision undoes progress.
const HASHED: u64 = 1 << 63;

/// Columns, of which no two differ by one of the `scalars`. They are refined by the light words, whose entries count
/// by their cosets of the scalars.
pub struct Vectors<'a> {
    columns: &'a Columns,
    scalars: &'a [u8],
    /// The chosen words: for each entry that is not zero, its column and the number of its coset.
    words: Vec<Vec<(usize, usize)>>,
    /// A hash multiplier for each quotient of two cosets. The list is repeated once, so that an index needs no
    /// reduction.
    factors: Vec<u64>,
    /// One colouring for each depth.
    colours: Vec<Vec<u64>>,
    /// The newest colouring, as sorted pairs of colour and column.
    sorted: Vec<(u64, u32)>,
    /// Automorphisms, in step with the tree's permutations.
    pub generators: Vec<Isometry>,
}

/// An order of the columns.
#[derive(Default)]
pub struct Leaf {
    order: Vec<u32>,
    form: Option<Form>,
}

/// The normal form of the columns in some order.
pub struct Form {
    /// Its entries, and the colours of its columns.
    pub key: (Vec<u8>, Vec<u64>),
    pub map: Isometry,
    /// The columns of each direct summand.
    pub summands: Vec<Vec<usize>>,
}

/// The words by ascending weight, until they span the code. Once there are as many as columns, only those are taken
/// that lighter ones do not span. The choice is invariant under equivalence.
fn light_words(columns: &Columns) -> Vec<Vec<u8>> {
    let (f, k, m) = (columns.field, columns.dimension, columns.count());
    let size = words::projective_size(f, k);
    let (mut table, mut weights) =
        (vec![0; words::projective_room(f, k)], vec![0; size.next_multiple_of(32)]);
    dispatch!(Isa::default(), s => for j in 0..m {
        words::fill_projective(s, f, columns.column(j), &mut table);
        words::add_weights(s, &mut weights, &table, 1);
    });
    let dot = |x: &[u8], y: &[u8]| lincode_core::Form::Euclidean.product(f, x, y);
    let (mut messages, mut weight) = (Vec::<Vec<u8>>::new(), 0);
    loop {
        let checks = Code::new(f, k, &messages).expect("messages have k digits").dual();
        let (is_short, next) = (messages.len() < m, weights[..size].iter().filter(|&&w| w > weight).min());
        let Some(&next) = next.filter(|_| is_short || checks.k() > 0) else { break };
        weight = next;
        for at in (0..size).filter(|&at| weights[at] == weight) {
            let digit = |rest: &mut usize, _| Some((std::mem::replace(rest, *rest / f.q()) % f.q()) as u8);
            let message = Vec::from_iter((0..k).scan(words::projective_message(f, at), digit));
            if is_short || checks.rows().any(|check| dot(check, &message) != 0) {
                messages.push(message);
            }
        }
    }
    messages.iter().map(|message| (0..m).map(|j| dot(message, columns.column(j))).collect()).collect()
}

impl<'a> Vectors<'a> {
    pub fn new(columns: &'a Columns, scalars: &'a [u8]) -> Self {
        let (f, mut cosets) = (columns.field, [0; 256]);
        let count = (f.q() - 1) / scalars.len();
        let powers = std::iter::successors(Some(1), |&a| Some(f.mul(a, f.primitive())));
        powers.take(f.q() - 1).enumerate().for_each(|(i, a)| cosets[usize::from(a)] = i % count);
        let sparse = |word: Vec<u8>| {
            (0..).zip(word).filter(|&(_, a)| a != 0).map(|(j, a)| (j, cosets[usize::from(a)])).collect()
        };
        let mut vectors = Vectors {
            columns,
            scalars,
            words: light_words(columns).into_iter().map(sparse).collect(),
            factors: (0..2 * count).map(|i| mix((i % count) as u64) | 1).collect(),
            colours: vec![
                columns.colours.iter().map(|&colour| steering::cut(mix(colour)) | HASHED).collect(),
            ],
            sorted: Vec::new(),
            generators: Vec::new(),
        };
        vectors.refine(0);
        vectors
    }

    /// Sorts the columns, and counts the cells.
    fn sort(&mut self, depth: usize) -> usize {
        self.sorted.clear();
        self.sorted.extend(self.colours[depth].iter().copied().zip(0..));
        self.sorted.sort_unstable();
        self.sorted.chunk_by(|a, b| a.0 == b.0).count()
    }

    /// Refines until no cell splits, and returns an invariant of the colouring. For each column, a word is hashed as
    /// scaled by its entry there, so that all multiples of the word give one hash.
    fn refine(&mut self, depth: usize) -> u64 {
        let (count, mut cells) = (self.factors.len() / 2, self.sort(depth));
        let (mut by_coset, mut seen, mut present) = (vec![0u64; count], vec![0; count], Vec::new());
        loop {
            let colours = &mut self.colours[depth];
            let (spread, mut sums) = (
                Vec::from_iter(colours.iter().map(|&colour| mix(colour) >> 20 | 1)),
                vec![0u64; colours.len()],
            );
            for word in &self.words {
                for &(j, coset) in word {
                    present.extend((by_coset[coset] == 0).then_some(coset));
                    by_coset[coset] += spread[j];
                }
                for &own in &present {
                    let terms = present
                        .iter()
                        .map(|&other| by_coset[other].wrapping_mul(self.factors[count + other - own]));
                    seen[own] = mix(terms.fold(0, u64::wrapping_add));
                }
                word.iter().for_each(|&(j, coset)| sums[j] = sums[j].wrapping_add(seen[coset]));
                present.drain(..).for_each(|coset| by_coset[coset] = 0);
            }
            for (colour, sum) in colours.iter_mut().zip(sums).filter(|(colour, _)| **colour >= HASHED) {
                *colour = steering::cut(mix(*colour ^ sum)) | HASHED;
            }
            let before = std::mem::replace(&mut cells, self.sort(depth));
            if cells <= before || cells == self.sorted.len() {
                return self.sorted.iter().fold(0, |sum, pair| sum.wrapping_add(pair.0));
            }
        }
    }

    /// The reduced echelon form. Its entries join the pivots to the other columns, and those of a spanning forest are
    /// scaled to the least of their cosets.
    pub fn form<'l>(&self, leaf: &'l mut Leaf) -> &'l Form {
        let (f, k, m): (Field, _, _) = (self.columns.field, self.columns.dimension, self.columns.count());
        let order = &leaf.order;
        leaf.form.get_or_insert_with(|| {
            let entries = (0..k).flat_map(|i| order.iter().map(move |&j| self.columns.column(j as usize)[i]));
            let (echelon, pivots) = Code::from_basis(f, m, k, entries.collect()).echelon_with_pivots();
            let least = |a: u8| *self.scalars.iter().min_by_key(|&&s| f.mul(s, a)).expect("1 is a scalar");
            let (mut scalars, mut summands) = (vec![0; m], Vec::new());
            for (first, &root) in pivots.iter().enumerate() {
                if scalars[root] != 0 {
                    continue;
                }
                scalars[root] = 1;
                let (mut rows, mut summand) = (vec![first], vec![root]);
                while let Some(i) = rows.pop() {
                    for j in (0..m).filter(|&j| echelon.row(i)[j] != 0) {
                        if scalars[j] != 0 {
                            continue;
                        }
                        scalars[j] = f.mul(least(echelon.row(i)[j]), scalars[pivots[i]]);
                        summand.push(j);
                        for other in (0..k).filter(|&other| echelon.row(other)[j] != 0) {
                            if scalars[pivots[other]] == 0 {
                                scalars[pivots[other]] =
                                    f.mul(scalars[j], f.inv(least(echelon.row(other)[j])));
                                summand.push(pivots[other]);
                                rows.push(other);
                            }
                        }
                    }
                }
                summands.push(summand.into_iter().map(|place| order[place] as usize).collect());
            }
            let scaled =
                |i: usize, j: usize| f.mul(f.mul(echelon.row(i)[j], scalars[j]), f.inv(scalars[pivots[i]]));
            let entries = (0..k).flat_map(|i| (0..m).map(move |j| scaled(i, j))).collect();
            let mut map = Isometry::identity(f, m);
            for (place, &j) in order.iter().enumerate() {
                (map.permutation[j as usize], map.scalars[j as usize]) = (place, scalars[place]);
            }
            Form {
                key: (entries, order.iter().map(|&j| self.columns.colours[j as usize]).collect()),
                map,
                summands,
            }
        })
    }
}

impl Structure for Vectors<'_> {
    type Leaf = Leaf;

    fn points(&self) -> usize {
        self.columns.count()
    }

    fn individualise(&mut self, depth: usize, point: u32) -> u64 {
        self.colours.truncate(depth + 1);
        self.colours.push(self.colours[depth].clone());
        self.colours[depth + 1][point as usize] = depth as u64 + 1;
        self.refine(depth + 1)
    }

    /// The tree calls this, and `leaf`, right after the refinement that has sorted the columns.
    fn target_cell(&mut self, _depth: usize, cell: &mut Vec<u32>) {
        let cells = self.sorted.chunk_by(|a, b| a.0 == b.0).filter(|cell| cell.len() > 1);
        cell.extend(cells.max_by_key(|cell| cell.len()).into_iter().flatten().map(|pair| pair.1));
    }

    fn leaf(&mut self, _depth: usize, leaf: &mut Leaf) {
        *leaf = Leaf { order: self.sorted.iter().map(|pair| pair.1).collect(), form: None };
    }

    fn position(&self, leaf: &Leaf, point: u32) -> usize {
        leaf.order.iter().take_while(|&&other| other != point).count()
    }

    fn compare(&mut self, a: &mut Leaf, b: &mut Leaf, images: &mut Vec<u32>) -> Ordering {
        let (a, b) = (self.form(a), self.form(b));
        if a.key == b.key {
            let automorphism = a.map.then(&b.map.inverse());
            images.extend(automorphism.permutation.iter().map(|&image| image as u32));
            self.generators.push(automorphism);
        }
        a.key.cmp(&b.key)
    }
}
