//! A parent's group as a chain of stabilisers (Sims, 1970), up to scalars.
//!
//! An *element* is its field automorphism, and then for each point the point that goes there and the factor on its
//! values, scaled so that the first factor is 1. The elements that agree with the identity before some entry are a
//! subgroup, whose cosets are told apart by that entry.

use fastrand::Rng;
use lincode_core::Field;
use lincode_core::costs::general;
use num_bigint::BigUint;

pub type Entry = (u16, u8);

/// Random elements come from product replacement (Celler et al., 1995), in a pool of at least this many elements.
const LEAST_POOL: usize = 4;

#[derive(Default)]
pub struct Chain {
    /// For each entry, a representative of each coset of its subgroup other than the subgroup itself, with its inverse.
    /// Empty until [`Chain::build`] is called.
    pub rows: Vec<Vec<[Vec<Entry>; 2]>>,
}

pub fn identity(points: usize) -> Vec<Entry> {
    std::iter::once((0, 0)).chain((0..points as u16).map(|point| (point, 1))).collect()
}

/// Writes to `product` the element that applies `first` and then `second`.
#[inline]
pub fn compose(f: Field, first: &[Entry], second: &[Entry], product: &mut Vec<Entry>) {
    let twist = usize::from(second[0].0);
    let then = |&(from, factor): &Entry| {
        let (source, earlier) = first[1 + usize::from(from)];
        (source, f.mul(factor, f.frobenius(earlier, twist)))
    };
    let scalars = f.products(f.inv(then(&second[1]).1));
    product.clear();
    product.push(((first[0].0 + second[0].0) % f.degree() as u16, 0));
    product.extend(second[1..].iter().map(then).map(|(from, factor)| (from, scalars[usize::from(factor)])));
}

fn inverse(f: Field, element: &[Entry]) -> Vec<Entry> {
    let (mut inverse, twist) = (element.to_vec(), (f.degree() - usize::from(element[0].0)) % f.degree());
    inverse[0].0 = twist as u16;
    for (point, &(from, factor)) in (0..).zip(&element[1..]) {
        inverse[1 + usize::from(from)] = (point, f.frobenius(f.inv(factor), twist));
    }
    inverse
}

impl Chain {
    /// Builds the chain from random elements. The group has this `order`, and its generators have the field
    /// automorphisms `field_automorphisms` and, for each point, these `moves`. Returns the work.
    ///
    /// A row never has more cosets than the index of its subgroup. So all rows are complete once their numbers of
    /// cosets, times the q - 1 scalars, multiply to the order.
    pub fn build(
        &mut self,
        f: Field,
        field_automorphisms: &[usize],
        moves: &[(usize, u8)],
        order: &BigUint,
    ) -> u64 {
        let points = moves.len() / field_automorphisms.len();
        let generator = |(&twist, moves): (&usize, &[(usize, u8)])| {
            let moves = moves.iter().map(|&(from, factor)| (from as u16, factor));
            Vec::from_iter(std::iter::once((twist as u16, 0)).chain(moves))
        };
        let generators = field_automorphisms.iter().zip(moves.chunks_exact(points)).map(generator);
        let mut pool = Vec::from_iter(generators.cycle().take(field_automorphisms.len().max(LEAST_POOL)));
        let (one, mut rng, mut products) = (identity(points), Rng::with_seed(1), 0);
        let (mut walker, mut rest, mut spare) = (one.clone(), Vec::new(), one.clone());
        self.rows.clear();
        self.rows.resize(points + 1, Vec::new());
        let mut reached = BigUint::from(f.q() - 1);
        while reached < *order {
            let at = rng.usize(..pool.len());
            compose(f, &pool[at], &pool[(at + rng.usize(1..pool.len())) % pool.len()], &mut spare);
            std::mem::swap(&mut pool[at], &mut spare);
            compose(f, &walker, &pool[rng.usize(..pool.len())], &mut spare);
            std::mem::swap(&mut walker, &mut spare);
            rest.clone_from(&walker);
            products += 2;
            for (entry, row) in self.rows.iter_mut().enumerate() {
                if rest[entry] == one[entry] {
                    continue;
                }
                let Some([_, undo]) = row.iter().find(|[known, _]| known[entry] == rest[entry]) else {
                    reached = reached / (row.len() + 1) * (row.len() + 2);
                    row.push([rest.clone(), inverse(f, &rest)]);
                    break;
                };
                compose(f, undo, &rest, &mut spare);
                std::mem::swap(&mut rest, &mut spare);
                products += 1;
            }
        }
        general::products(products, points)
    }
}
