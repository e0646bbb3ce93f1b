//! Looking ahead in backtracking, by bounds on the child's points above the parent's [`subspaces`].
//!
//! A *row* is a linear form u on a subspace S, with an upper bound on the child's points (P | u(P)) for P in S. Its
//! *room* is that bound less the portions so far. Once the room is below the least portion, the row *blocks* the value
//! u(P) at each P in S. A prefix is dropped if a later point has too few values left for its multiplicity, since no
//! child can begin with it.

use lincode_canon::short::bits;
use lincode_core::costs::packing;
use lincode_core::simd::Simd;
use lincode_lattice::Progression;

use super::judge::context::Context;
use super::parent::Parent;
use super::portion::Portion;
use super::subspaces;

/// The greatest field order, as a set of values has one bit for each in a lane of 16 bits.
const MAX_ORDER: usize = 16;

/// Stands for the value of a row that only pads a vector.
const NO_VALUE: u8 = 64;

/// A lane for each of 16 points.
type Points = [u16; 16];

#[derive(Default)]
pub struct Packing {
    /// The room of each row, 32 to a vector: now, and at the start. `rooms` is empty while looking ahead is off.
    rooms: Vec<[u8; 32]>,
    whole_rooms: Vec<[u8; 32]>,
    /// For each point, the vectors of rows that involve it, and their values there.
    involved: Vec<Vec<(usize, [u8; 32])>>,
    /// The number of vectors that hold one lane for each point.
    width: usize,
    /// For each row, the value that it blocks at each point once it is full.
    blocks: Vec<Points>,
    /// For each number of portions so far, the values that are blocked at each point.
    blocked: Vec<Points>,
    /// For each point, two limits on the number of blocked values at each later point. Past the first, the later point
    /// cannot be split. Past the second, all its columns must take one value, which is then tested for room.
    tolerances: Vec<[Points; 2]>,
    /// The least portion.
    least: u8,
}

impl Packing {
    #[inline(always)]
    pub fn is_on(&self) -> bool {
        !self.rooms.is_empty()
    }

    #[inline(always)]
    pub fn switch_off(&mut self) {
        self.rooms.clear();
    }

    /// Switches looking ahead on, if some rows are likely to prune. No portion of a point may exceed its `cap`.
    #[inline(always)]
    pub fn load<S: Simd>(&mut self, s: S, context: &mut Context, cap: impl Fn(usize) -> usize) {
        let (parent, demand, work) = (&context.judge.parent, context.demand, &mut context.meter.work);
        let (q, count) = (parent.field.q(), parent.point_count());
        let zeros = (0..=parent.n).filter(|zeros| context.judge.hereditary.allows(demand.n - zeros));
        let Some(window) = Progression::around(zeros.map(|zeros| zeros as i32)) else { return };
        if q > MAX_ORDER || parent.k < 2 || parent.size() > packing::max_words() || demand.least > 127 {
            return;
        }
        let (subspaces, bounds) = subspaces::bounds(s, parent, window, work);
        (self.width, self.least) = (count.div_ceil(16), demand.least as u8);
        self.whole_rooms.clear();
        self.blocks.clear();
        self.involved.resize_with(count.max(self.involved.len()), Vec::new);
        self.involved.iter_mut().for_each(Vec::clear);
        for bound in bounds {
            let (subspace, first) = (&subspaces[bound.subspace], self.whole_rooms.len());
            self.whole_rooms.resize(first + subspace.forms.div_ceil(32), [bound.most; 32]);
            self.blocks.resize(32 * self.whole_rooms.len() * self.width, [0; 16]);
            for (j, &point) in subspace.points.iter().enumerate() {
                for (vector, part) in (first..).zip(subspace.values(j).chunks(32)) {
                    let mut values = [NO_VALUE; 32];
                    for (lane, &value) in part.iter().enumerate() {
                        values[lane] = value ^ bound.shift;
                        self.blocks[(32 * vector + lane) * self.width + point / 16][point % 16] =
                            1 << values[lane];
                    }
                    self.involved[point].push((vector, values));
                    *work += packing::rows();
                }
            }
        }
        self.tolerances.clear();
        self.tolerances.resize(count * self.width, [[MAX_ORDER as u16; 16]; 2]);
        for (later, &mass) in parent.multiplicities.iter().enumerate() {
            let needed = mass.div_ceil(cap(later));
            for point in 0..later {
                let [hard, soft] = &mut self.tolerances[point * self.width + later / 16];
                hard[later % 16] = (q - needed) as u16;
                soft[later % 16] = (q - needed.max(1 + usize::from(mass > demand.least))) as u16;
            }
        }
        self.blocked.clear();
        self.blocked.resize((parent.n + 1) * self.width, [0; 16]);
        self.restart();
    }

    /// Takes out all portions.
    pub fn restart(&mut self) {
        self.rooms.clone_from(&self.whole_rooms);
    }

    /// The values at `point` that are blocked after the first `portions` portions, as a set of bits.
    #[inline(always)]
    pub fn blocked(&self, portions: usize, point: usize) -> u32 {
        self.blocked[portions * self.width + point / 16][point % 16].into()
    }

    /// Adds a portion after `earlier` others, and says whether a child may still begin with them all. Either way,
    /// [`Packing::remove`] undoes it.
    #[inline(always)]
    pub fn add<S: Simd>(
        &mut self,
        s: S,
        parent: &Parent,
        earlier: usize,
        portion: Portion,
        work: &mut u64,
    ) -> bool {
        let (point, width, first) = (portion.point(), self.width, portion.point() / 16);
        let (old, new) = self.blocked[earlier * width..][..2 * width].split_at_mut(width);
        let (value, amount) = (s.splat(portion.value()), s.splat(amount(portion)));
        let (one, least, all) = (s.splat(1), s.splat(self.least), s.splat(u8::MAX));
        let (mut signs, mut filled) = (s.splat(0), 0);
        for (new, old) in new[first..].iter_mut().zip(&old[first..]) {
            *new = s.store_wide(s.load_wide(old));
        }
        for &(vector, ref values) in &self.involved[point] {
            let hit = s.greater(one, s.xor(s.load(values), value));
            let room = s.sub(s.load(&self.rooms[vector]), s.and(hit, amount));
            self.rooms[vector] = s.store(room);
            signs = s.or(signs, room);
            for lane in bits(s.equal_mask(s.and(hit, s.greater(least, room)), all)) {
                let blocks = &self.blocks[(32 * vector + lane) * width..][first..width];
                for (new, blocks) in new[first..].iter_mut().zip(blocks) {
                    *new = s.store_wide(s.or(s.load_wide(new), s.load_wide(blocks)));
                }
                filled += 1;
            }
        }
        *work += packing::add(self.involved[point].len(), filled);
        if s.equal_mask(s.greater(s.splat(0), signs), all) != 0 {
            return false;
        }
        for vector in first..width {
            let ([hard, soft], blocked) =
                (&self.tolerances[point * width + vector], &self.blocked[(earlier + 1) * width + vector]);
            let counts = count_ones(s, s.load_wide(blocked));
            let within = |most: &Points| s.equal_wide(s.min_wide(counts, s.load_wide(most)), counts);
            let passed = s.mask_wide(within(hard), within(soft));
            if passed as u16 != u16::MAX {
                return false;
            }
            for lane in bits(!passed >> 16) {
                let (later, value) = (16 * vector + lane, blocked[lane].trailing_ones() as u8);
                *work += packing::add(self.involved[later].len(), 0) / 2;
                if !self.has_room(s, Portion::new(later, value, parent.multiplicities[later])) {
                    return false;
                }
            }
        }
        true
    }

    #[inline(always)]
    fn has_room<S: Simd>(&self, s: S, portion: Portion) -> bool {
        let (value, amount, mut lacks) =
            (s.splat(portion.value()), s.splat(amount(portion).min(127)), s.splat(0));
        for &(vector, ref values) in &self.involved[portion.point()] {
            let hit = s.greater(s.splat(1), s.xor(s.load(values), value));
            lacks = s.or(lacks, s.and(hit, s.greater(amount, s.load(&self.rooms[vector]))));
        }
        s.equal_mask(lacks, s.splat(0)) == u32::MAX
    }

    #[inline(always)]
    pub fn remove<S: Simd>(&mut self, s: S, portion: Portion) {
        let (value, amount) = (s.splat(portion.value()), s.splat(amount(portion)));
        for &(vector, ref values) in &self.involved[portion.point()] {
            let hit = s.greater(s.splat(1), s.xor(s.load(values), value));
            self.rooms[vector] = s.store(s.add(s.load(&self.rooms[vector]), s.and(hit, amount)));
        }
    }
}

/// No room is above 127, so 128 overfills a row as any greater portion does.
#[inline(always)]
fn amount(portion: Portion) -> u8 {
    portion.count().min(128) as u8
}

/// The number of ones in each wide lane.
#[inline(always)]
fn count_ones<S: Simd>(s: S, lanes: S::Vector) -> S::Vector {
    let ones = s.load(
        &const {
            let (mut ones, mut nibble) = ([0; 32], 0usize);
            while nibble < 32 {
                (ones[nibble], nibble) = ((nibble % 16).count_ones() as u8, nibble + 1);
            }
            ones
        },
    );
    let bytes = s.add(s.shuffle(ones, s.and(lanes, s.splat(15))), s.shuffle(ones, s.high_nibbles(lanes)));
    s.mul_high_wide(s.mul_wide(bytes, s.splat_wide(257)), s.splat_wide(256))
}
