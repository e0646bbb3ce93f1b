//! Accepting children by whole canonical forms, under any equivalence.
//!
//! A *mark* of a code is a sparse vector, up to a scalar, that names a parent. The canonical labelling picks one of the
//! marks that tie, and a child is kept if its parent is named by a mark in that orbit. The children of one step are
//! compared by their canonical forms, so its candidates may hold an orbit more than once.

use lincode_canon::{Canonical, Group, Isometry, Labeller};
use lincode_core::{Code, Equivalence, Field, words};
use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::meter::{Flow, Meter};

/// Up to three columns below 256, ascending, each with a non-zero entry. The first entry is 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Mark(u64);

impl Mark {
    pub fn column(j: usize) -> Self {
        Mark((j as u64) << 8 | 1)
    }

    /// From columns, ascending, with their entries.
    #[inline]
    pub fn new(f: Field, entries: &[(usize, u8)]) -> Self {
        let undo = f.inv(entries[0].1);
        Mark(
            entries
                .iter()
                .rev()
                .fold(0, |bits, &(j, a)| bits << 16 | (j as u64) << 8 | u64::from(f.mul(a, undo))),
        )
    }

    #[inline]
    pub fn entries(self) -> impl Iterator<Item = (usize, u8)> {
        let parts = [self.0, self.0 >> 16, self.0 >> 32].into_iter().take_while(|&part| part != 0);
        parts.map(|part| (usize::from((part >> 8) as u8), part as u8))
    }

    fn image(self, f: Field, map: &Isometry) -> Self {
        let image = |(j, a): (usize, u8)| {
            (map.permutation()[j], f.mul(map.scalars()[j], f.frobenius(a, map.twist())))
        };
        let mut entries: Vec<_> = self.entries().map(image).collect();
        entries.sort_unstable();
        Mark::new(f, &entries)
    }
}

/// Keeps the `marks` of the greatest `rank`, which is an invariant, and returns it unless no `own` mark is left.
pub fn keep_best(marks: &mut Vec<Mark>, own: &[Mark], rank: impl Fn(Mark) -> u64) -> Option<u64> {
    let best = own.iter().filter(|mark| marks.contains(mark)).map(|&mark| rank(mark)).max()?;
    let mut kept = 0;
    for at in 0..marks.len() {
        let rank = rank(marks[at]);
        if rank > best {
            return None;
        }
        marks[kept] = marks[at];
        kept += usize::from(rank == best);
    }
    marks.truncate(kept);
    Some(best)
}

/// Groups, and canonical forms of one kind, under one equivalence.
pub trait Labelling: Send + Sync {
    fn group(&mut self, code: &Code, meter: &mut Meter) -> Flow<Group>;
    fn canonical(&mut self, code: &Code, meter: &mut Meter) -> Flow<Canonical>;
}

/// A labelling that serves any code, by listing all its words.
struct ByAllWords(Labeller, Equivalence);

fn cost(code: &Code) -> u64 {
    let (f, n) = (code.field(), code.n());
    (n * (500 * n + words::projective_size(f, code.k().min(n - code.k())) / 4)) as u64
}

impl Labelling for ByAllWords {
    fn group(&mut self, code: &Code, meter: &mut Meter) -> Flow<Group> {
        meter.spend(cost(code))?;
        Ok(self.0.group(code, self.1)?)
    }

    fn canonical(&mut self, code: &Code, meter: &mut Meter) -> Flow<Canonical> {
        meter.spend(cost(code))?;
        Ok(self.0.canonical(code, self.1)?)
    }
}

pub struct CanonicalFormJudge {
    equivalence: Equivalence,
    labeller: Box<dyn Labelling>,
    /// The accepted children of this step by rank, and whether each is in canonical form. A child is put in that form
    /// only once another has its rank.
    kept: FxHashMap<u64, Vec<(Code, bool)>>,
}

impl CanonicalFormJudge {
    pub fn new(equivalence: Equivalence) -> Self {
        CanonicalFormJudge::by(equivalence, Box::new(ByAllWords(Labeller::default(), equivalence)))
    }

    pub fn by(equivalence: Equivalence, labeller: Box<dyn Labelling>) -> Self {
        CanonicalFormJudge { equivalence, labeller, kept: FxHashMap::default() }
    }

    pub fn begin_step(&mut self) {
        self.kept.clear();
    }

    /// The order of the group of `code`, and generators of it.
    pub fn group(&mut self, code: &Code, meter: &mut Meter) -> Flow<(BigUint, Vec<Isometry>)> {
        if code.n() == 0 {
            return Ok((self.equivalence.field_automorphisms(code.field()).into(), Vec::new()));
        }
        let group = self.labeller.group(code, meter)?;
        Ok((group.order, group.generators))
    }

    /// Whether to keep `child`: the rule must pick a mark in the orbit of the `own` marks, which name its parent, and
    /// no equivalent child may have been kept in this step. `marks` are those that tie for the best. Equivalent
    /// children must have the same `rank`.
    pub fn accepts(
        &mut self,
        child: &Code,
        rank: u64,
        marks: &[Mark],
        own: &[Mark],
        meter: &mut Meter,
    ) -> Flow<bool> {
        let (f, mut form) = (child.field(), None);
        if let Some(mut rivals) = self.kept.remove(&rank) {
            let own = form.insert(self.labeller.canonical(child, meter)?);
            let mut is_known = false;
            for (rival, is_canonical) in &mut rivals {
                if !std::mem::replace(is_canonical, true) {
                    *rival = self.labeller.canonical(rival, meter)?.code;
                }
                is_known |= *rival == own.code;
            }
            self.kept.insert(rank, rivals);
            if is_known {
                return Ok(false);
            }
        }
        let mut winners = FxHashSet::from_iter(own.iter().copied());
        if !marks.iter().all(|mark| winners.contains(mark)) {
            let (generators, mut open) = (self.group(child, meter)?.1, own.to_vec());
            while let Some(mark) = open.pop() {
                open.extend(
                    generators.iter().map(|map| mark.image(f, map)).filter(|&image| winners.insert(image)),
                );
            }
        }
        if !marks.iter().all(|mark| winners.contains(mark)) {
            if form.is_none() {
                form = Some(self.labeller.canonical(child, meter)?);
            }
            let first =
                form.as_ref().and_then(|form| marks.iter().min_by_key(|mark| mark.image(f, &form.map)));
            if first.is_none_or(|first| !winners.contains(first)) {
                return Ok(false);
            }
        }
        self.kept
            .entry(rank)
            .or_default()
            .push(form.map_or_else(|| (child.clone(), false), |form| (form.code, true)));
        Ok(true)
    }
}
