//! Canonical forms and groups of pairs.
//!
//! Two pairs are equivalent if an isometry maps the one code to the other, and carries the generators to those of the
//! other. Where the generator is a [`Shift`], it may be carried to any of its variants. Otherwise the isometry is linear.

use lincode_canon::Isometry;
use lincode_canon::tree::Tree;
use lincode_core::{Code, Equivalence, Result, Watch, mix, steering};
use num_bigint::BigUint;

use crate::pair::orbits;
use crate::refinement::{Leaf, Lists, Memory, Refinement, entry, number};
use crate::words::list_light_words;
use crate::{Pair, Shift, Solved, Variant};

/// An automorphism of a code that carries one variant of the shift to another.
#[derive(Clone)]
pub struct Normalising {
    pub map: Isometry,
    /// Indices of variants.
    pub from: usize,
    pub to: usize,
}

pub struct Labelled {
    /// Equal just for equivalent pairs of one length.
    pub form: Vec<u8>,
    /// An isometry to the pair that the form describes.
    pub map: Isometry,
    /// The number of automorphisms of the pair. One that carries the shift to several equal variants counts for each.
    pub order: BigUint,
    /// Generators of the linear automorphisms that commute with the generators of the pair.
    pub commuting: Vec<Isometry>,
    /// Further generators of all automorphisms.
    pub normalising: Vec<Normalising>,
}

impl Labelled {
    /// Whether an automorphism sends one of the columns `own` to the first of the `rivals` in the canonical order.
    pub fn is_canonical_deletion(&self, own: &[usize], rivals: &[usize]) -> bool {
        let first = rivals.iter().min_by_key(|&&column| self.map.permutation()[column]);
        let maps = self.commuting.iter().chain(self.normalising.iter().map(|own| &own.map));
        let orbits = orbits(self.map.permutation().len(), &Vec::from_iter(maps.map(Isometry::permutation)));
        let leading = orbits.iter().find(|orbit| first.is_some_and(|first| orbit.contains(first)));
        leading.is_some_and(|orbit| own.iter().any(|column| orbit.contains(column)))
    }
}

/// Labels pairs under one equivalence. Keep one for each thread: it reuses its memory.
pub struct PairLabeller {
    equivalence: Equivalence,
    /// The dual of the loaded code, if it is the smaller. It is then labelled in the place of the code.
    dual: Option<Code>,
    /// The loaded words, one from each class of multiples, as the numbers of their entries.
    words: Lists,
    memory: Memory,
    tree: Tree<Leaf>,
}

impl Clone for PairLabeller {
    fn clone(&self) -> Self {
        PairLabeller::new(self.equivalence)
    }
}

impl PairLabeller {
    pub fn new(equivalence: Equivalence) -> Self {
        PairLabeller {
            equivalence,
            dual: None,
            words: Lists::default(),
            memory: Memory::default(),
            tree: Tree::default(),
        }
    }

    /// The counted work since the last call, in units of roughly a nanosecond.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.memory.work)
    }

    /// Lists the light words of the smaller of the code and its dual. A single orbit of columns is labelled without any.
    pub fn load(&mut self, pair: &Pair) -> Result<()> {
        self.dual = (2 * pair.code.k() > pair.code.n()).then(|| Solved::new(&pair.code).dual());
        self.words.clear();
        if pair.orbits().len() > 1 {
            self.memory.work += list_light_words(self.dual.as_ref().unwrap_or(&pair.code), &mut self.words)?;
        }
        Ok(())
    }

    /// An invariant of each column of the loaded `code`, from the supports of its words.
    pub fn colours(&mut self, code: &Code) -> Vec<u64> {
        let (units, mut colours) = (code.field().q() as u32 - 1, vec![1u64; code.n()]);
        for _ in 0..2 {
            let mut next = colours.clone();
            for word in self.words.iter() {
                let columns = word.iter().map(|at| (at / units) as usize);
                let colour = mix(columns.clone().fold(0u64, |sum, j| sum.wrapping_add(colours[j])));
                columns.for_each(|j| next[j] = next[j].wrapping_add(colour));
            }
            colours = next.into_iter().map(mix).collect();
        }
        self.memory.work += 8 * self.words.members.len() as u64;
        colours.into_iter().map(steering::cut).collect()
    }

    /// Labels the loaded `pair`. If its generator is a shift, `kind` has the kind and its variants.
    pub fn label(&mut self, pair: &Pair, kind: Option<(Shift, &[Variant])>) -> Result<Labelled> {
        let (field, n) = (pair.code.field(), pair.code.n());
        self.spread_words(&Isometry::identity(field, n));
        let (form, map) = self.label_linearly(&pair.code, pair.generators.clone(), 0);
        let order: BigUint = self.tree.indices().iter().copied().product();
        let isometry = |images: &[u32]| {
            let (columns, scalars) =
                (0..n).map(|j| entry(field, images[number(field, (j, 1)) as usize])).unzip();
            let map = Isometry::new(field, columns, scalars, 0).expect("the tree finds isometries");
            if self.dual.is_some() { map.on_duals() } else { map }
        };
        let commuting = self.tree.generators().map(isometry).collect();
        let Some((shift, variants)) = kind else {
            return Ok(Labelled { form, map, order, commuting, normalising: Vec::new() });
        };
        let (mut labelled, mut normalising, mut permutations) =
            (vec![(form, map, 0)], Vec::new(), Vec::new());
        let (mut classes, mut twist) = (orbits(variants.len(), &[]), 0);
        for (index, variant) in variants.iter().enumerate().skip(1) {
            // An automorphism that is already known carries an earlier variant to this one, which so has the same form.
            if classes.binary_search_by_key(&index, |class| class[0]).is_err() {
                continue;
            }
            Watch::check_current()?;
            if std::mem::replace(&mut twist, variant.twist) != variant.twist {
                self.spread_words(&variant.frobenius(field, n));
            }
            let (form, map) = self.label_linearly(&pair.code, vec![variant.of(&pair.generators[0])], twist);
            if let Some((_, earlier, from)) = labelled.iter().find(|earlier| earlier.0 == form) {
                normalising.push(Normalising { map: earlier.then(&map.inverse()), from: *from, to: index });
                permutations.push(shift.permutation(field, variants, variants[*from], *variant));
                classes = orbits(variants.len(), &Vec::from_iter(permutations.iter().map(Vec::as_slice)));
            } else {
                labelled.push((form, map, index));
            }
        }
        let (form, map, _) =
            labelled.into_iter().min_by(|a, b| a.0.cmp(&b.0)).expect("the shift is a variant");
        Ok(Labelled { form, map, order: order * classes[0].len(), commuting, normalising })
    }

    /// Gives the refinement all multiples of the images of the loaded words under `frobenius`.
    fn spread_words(&mut self, frobenius: &Isometry) {
        let field = frobenius.field();
        self.memory.words.clear();
        for scalar in field.units() {
            let map = frobenius.then(&Isometry::uniform(field, frobenius.scalars().len(), scalar, 0));
            let count = (frobenius.scalars().len() * (field.q() - 1)) as u32;
            let images = Vec::from_iter((0..count).map(|at| number(field, map.of_entry(entry(field, at)))));
            for word in self.words.iter() {
                self.memory.words.push(word.iter().map(|&at| images[at as usize]));
            }
        }
        self.memory.work += self.memory.words.members.len() as u64;
    }

    /// The form of the loaded `code` with these `generators`, after the Frobenius automorphism is applied `twist` times,
    /// and the isometry to it.
    fn label_linearly(
        &mut self,
        code: &Code,
        generators: Vec<Isometry>,
        twist: usize,
    ) -> (Vec<u8>, Isometry) {
        let turned = |map: Isometry| if self.dual.is_some() { map.on_duals() } else { map };
        let pair = Pair {
            code: self.dual.as_ref().unwrap_or(code).clone(),
            generators: generators.into_iter().map(turned).collect(),
        };
        let frobenius = Isometry::uniform(code.field(), code.n(), 1, twist);
        let pair = if twist == 0 { pair } else { pair.carried_by(&frobenius) };
        self.tree.canonical(&mut Refinement::new(&pair, self.equivalence, &mut self.memory));
        let Leaf { map, form } = self.tree.best();
        (form.clone(), turned(frobenius.then(map.as_ref().expect("the tree has a leaf"))))
    }
}
