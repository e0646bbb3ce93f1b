//! One step of lengthening by a simple point, for short binary codes of small redundancy.
//!
//! Such a step adds one column to the parity-check matrix, so a child is a syndrome, and all that the
//! parent rule asks about it can be read from `table`s over the syndromes. A code's columns are the
//! lanes of one vector: first the checks, then one for each row, in order.

mod filter;
mod light;
mod orbits;
mod shape;
mod table;
mod twins;
mod view;

use lincode_canon::short::{Coordinates, Leaf, Memory, bits};
use lincode_canon::tree::Tree;
use lincode_core::dispatch;
use lincode_core::simd::{Isa, Lanes, Simd};
use lincode_tree::{Growth, Part};

use self::light::Rivals;
use self::orbits::Orbits;
use self::shape::Shape;
use self::table::{Table, Tabulator};
use self::twins::Twins;
use self::view::{Child, View};
use crate::brood::Brood;
use crate::judge::{self, Contender};
use crate::ledger::Page;
use crate::lengthening::job::Job;
use crate::lengthening::targets::{Demand, Targets};
use crate::meter::{Flow, Meter};
use crate::path::Path;

/// Past this dimension of a parent, byte counters overflow too often.
const MAX_DIMENSION: usize = 11;
const MAX_REDUNDANCY: usize = 15;

#[derive(Default)]
pub struct Binary {
    shape: Shape,
    /// For each dimension of a parent, the redundancies that this engine takes, as a set of bits.
    covered: [u32; MAX_DIMENSION + 1],
    tables: Path<Table, u16>,
    judge: Judge,
}

/// The memory of a step.
#[derive(Default)]
struct Judge {
    /// The columns of the parity-check matrix.
    columns: [u16; 32],
    twins: Twins,
    child_twins: Twins,
    /// For each weight, how many of the parent's words cover each column.
    covers: [Lanes; 32],
    /// The least weight at which those counts overflow.
    exact_below: usize,
    pairs: Vec<(usize, usize)>,
    survivors: Vec<u16>,
    orbits: Orbits,
    tree: Tree<Leaf>,
    memory: Memory,
    /// The cosets of the children that are only steps, and of the wanted ones.
    kept: [Vec<u32>; 2],
}

impl Binary {
    pub fn new(targets: &Targets) -> Self {
        let problem = &targets.problem;
        let (d, step) = (problem.weights().next().unwrap_or(0), problem.divisor());
        let plain = step <= 2 && problem.weights().eq((d..=targets.longest()).step_by(step));
        let simple = problem.spec().limit.is_empty()
            && problem.spec().self_orthogonal.is_none()
            && problem.dual_distance() <= 3
            && !problem.spec().complete;
        let shape = Shape { d, even: usize::from(step == 2), longest: targets.longest() };
        let covered = std::array::from_fn(|k| {
            let suits = |&m: &usize| problem.field().q() == 2 && plain && simple && shape.pays(k, m);
            (1..=MAX_REDUNDANCY).filter(suits).map(|m| 1 << m).sum()
        });
        Binary { shape, covered, ..Binary::default() }
    }

    /// Whether this engine lengthens `[n,k]` parents by a simple point.
    #[inline]
    pub fn covers(&self, n: usize, k: usize) -> bool {
        n - k <= MAX_REDUNDANCY
            && self.covered.get(k).is_some_and(|redundancies| redundancies >> (n - k) & 1 == 1)
    }

    /// Adds the children that meet `demand` to `brood`.
    pub fn step(&mut self, isa: Isa, job: Job, brood: &mut Brood, meter: &mut Meter) -> Flow {
        let Job { parent, demand, part, ledger } = job;
        let (k, m, judge) = (parent.k(), parent.redundancy(), &mut self.judge);
        (0..m).for_each(|j| judge.columns[j] = 1 << j);
        (0..k).for_each(|i| judge.columns[m + i] = pack(parent.row(i)));
        let work = dispatch!(isa, s => {
            let table = self.tables.table(Tabulator { s, shape: self.shape, m }, m, k - 1, &judge.columns[m..m + k - 1]);
            let view = View::new(s, table, self.shape, &judge.columns[..m + k], m);
            judge.run(view, demand, part, ledger)
        })?;
        brood.add_numbers(Growth::Row { r: 1 }, true, &mut judge.kept[1]);
        brood.add_numbers(Growth::Row { r: 1 }, false, &mut judge.kept[0]);
        // The table for the children's own steps is charged here, where no cache decides about it.
        meter.spend(
            work + if demand.extendable { (demand.n << (m - self.shape.even)) as u64 * 3 / 4 } else { 0 },
        )
    }
}

#[inline(always)]
fn pack(row: &[u8]) -> u16 {
    let (eights, rest) = row.as_chunks::<8>();
    let low = eights
        .first()
        .map_or(0, |&bytes| (u64::from_le_bytes(bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u16);
    low | rest.iter().rfold(0, |bits, &bit| bits << 1 | u16::from(bit)) << (8 * eights.len())
}

impl Judge {
    /// Returns the work done.
    #[inline(always)]
    fn run<S: Simd>(
        &mut self,
        view: View<S>,
        demand: &Demand,
        part: Part,
        mut ledger: Option<&mut Page>,
    ) -> Flow<u64> {
        let (n, m, plain) = (view.n, view.m, Lanes::default());
        self.twins.find(&self.columns[..n], m, view.shape.d);
        self.count_covers(view);
        let simple = !self.twins.repeated & ((1 << n) - 1);
        self.scan(view, simple);
        let work = (200 + (n << (m - view.shape.even)) / 40 + 50 * self.survivors.len()) as u64;
        if self.survivors.is_empty() {
            return Ok(work);
        }
        let mut parent =
            Coordinates::new(view, &self.columns, (n, m), &plain, &self.twins.classes, &mut self.memory);
        parent.colour_root();
        self.tree.group(&mut parent);
        let order = if ledger.is_some() { self.twins.order(&self.tree) } else { 0 };
        self.orbits.load(&self.columns, m, &self.twins, &self.tree);
        for at in 0..self.orbits.keep_low(&mut self.survivors) {
            // The syndromes ascend, so the first of each orbit is its least.
            let x = self.survivors[at];
            if self.orbits.is_seen(x) {
                continue;
            }
            let (singles, most) = self.child_twins.split(&self.twins, x);
            if most > demand.kept.max_multiplicity {
                continue;
            }
            let Some(rivals) = self.rank(view, x.into(), simple | singles) else { continue };
            self.orbits.visit(x);
            if !part.holds(x.into()) {
                continue;
            }
            let wanted = demand.wanted.is_some_and(|spread| most <= spread.max_multiplicity);
            let page = ledger.as_deref_mut().filter(|_| wanted);
            if judge::accepts(Candidate { judge: self, view, x, rivals, parent_order: order }, page)? {
                self.kept[usize::from(wanted)].push(x.into());
            }
        }
        Ok(work + std::mem::take(&mut self.memory.work))
    }

    #[inline(always)]
    fn count_covers<S: Simd>(&mut self, view: View<S>) {
        let s = view.s;
        self.exact_below = usize::MAX;
        for w in
            (view.shape.d..=view.shape.last_weight(view.n).max(view.shape.d)).step_by(1 + view.shape.even)
        {
            let avoiding = view.avoiding(w, 0);
            let all = s.store(avoiding)[31];
            self.covers[w] = Lanes(s.store(s.sub(s.splat(all), avoiding)));
            if all == u8::MAX {
                self.exact_below = w;
                break;
            }
        }
    }

    /// Lists the syndromes that are far enough from the parent and not beaten, at the least weights,
    /// by one of its `simple` points.
    #[inline(always)]
    fn scan<S: Simd>(&mut self, view: View<S>, simple: u32) {
        let (d, checks) = (view.shape.d, (1 << view.m) - 1);
        self.pairs.clear();
        for class in self.twins.repeated_points() {
            self.pairs.extend(bits(class & checks).zip(bits(class & checks).skip(1)));
        }
        let known = self.exact_below.min(view.shape.last_weight(view.n).max(d) + 1);
        let rivals = Rivals {
            simple,
            covers: &self.covers[d..known.min(d + view.shape.light_terms())],
            pairs: &self.pairs,
        };
        view.table.light.scan(view.s, view.shape, view.m, view.last, &rivals, &mut self.survivors);
    }

    /// Key 2: the rivals that tie with the new point, or none if one beats it.
    ///
    /// The new point covers all new words. A rival misses those that avoid it, but has the parent's too.
    #[inline(always)]
    fn rank<S: Simd>(&self, view: View<S>, x: usize, mut rivals: u32) -> Option<u32> {
        let (s, mut w) = (view.s, view.shape.d);
        while rivals != 0 && w <= view.shape.last_weight(view.n).max(view.shape.d) {
            if w >= self.exact_below {
                return rank_by_listing(&self.columns[view.m..view.n], view.m, x as u32, rivals);
            }
            let (avoiding, cover) = (view.avoiding(w - 1, x), s.load(&self.covers[w].0));
            if rivals & !s.equal_mask(s.min(avoiding, cover), cover) != 0 {
                return None;
            }
            rivals &= s.equal_mask(avoiding, cover);
            w += 1 + view.shape.even;
        }
        Some(rivals)
    }
}

/// The child with the syndrome `x`, whose orbit was the last to be visited.
struct Candidate<'a, S: Simd> {
    judge: &'a mut Judge,
    view: View<'a, S>,
    x: u16,
    rivals: u32,
    parent_order: u128,
}

impl<S: Simd> Contender for Candidate<'_, S> {
    type Order = u128;

    #[inline(always)]
    fn rivals(&self) -> usize {
        self.rivals.count_ones() as usize
    }

    #[inline(always)]
    fn orbit_term(&mut self) -> Flow<(u64, u128)> {
        Ok((self.judge.orbits.size(), self.parent_order * self.judge.twins.arrangements(self.x)))
    }

    #[inline(always)]
    fn leads(&mut self, with_group: bool) -> Flow<bool> {
        let (Judge { columns, child_twins, memory, tree, .. }, view) = (&mut *self.judge, self.view);
        let (fingerprints, plain) = (Child { parent: view, column: self.x.into() }, Lanes::default());
        columns[view.n] = self.x;
        child_twins.add_equal_columns(&columns[..=view.n], view.shape.d);
        let mut child = Coordinates::new(
            fingerprints,
            columns,
            (view.n + 1, view.m),
            &plain,
            &child_twins.classes,
            memory,
        );
        Ok(child.leads(view.n, self.rivals, tree, with_group))
    }

    #[inline(always)]
    fn order(&mut self) -> u128 {
        self.judge.child_twins.order(&self.judge.tree)
    }
}

/// Key 2 without the table, for counts that overflow it.
#[inline(always)]
fn rank_by_listing(rows: &[u16], m: usize, x: u32, rivals: u32) -> Option<u32> {
    let mut tied = rivals;
    for rival in bits(rivals) {
        // By weight, the words that cover the rival minus those that cover the new point.
        let (mut lead, mut word) = ([0i32; 33], 0u32);
        for step in 0..1u32 << rows.len() {
            if step > 0 {
                let i = step.trailing_zeros() as usize;
                word ^= u32::from(rows[i]) | 1 << (m + i);
            }
            lead[word.count_ones() as usize] += (word >> rival & 1) as i32;
            lead[(word ^ x).count_ones() as usize + 1] -= (!(word ^ x) >> rival & 1) as i32;
        }
        match lead.iter().find(|&&lead| lead != 0) {
            Some(1..) => return None,
            Some(_) => tied ^= 1 << rival,
            None => {}
        }
    }
    Some(tied)
}
