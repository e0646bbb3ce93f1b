//! Sets of binary rows, as bits, and those that the first three rows allow.
//!
//! A row is a number, whose highest bit is the first column. Adding 1..1 to it gives the same code, so that bit is 0.
//! Even weights fix its parity, and doubly even ones its products with the first rows. Each of these linear conditions,
//! or *checks*, fixes one more column. The free columns make the row's *index* in a set. The index of a sum is the sum
//! of the indices.

use rustc_hash::FxHashMap;

use super::windows::Windows;

/// The number of rows that the solver by slabs finds before sets are used.
pub const BASE_ROWS: usize = 3;

/// The rows whose indices differ only in their low byte.
#[derive(Clone, Copy, Default, PartialEq)]
#[repr(align(32))]
pub struct Block(pub [u8; 32]);

impl Block {
    pub fn of(holds: impl Fn(usize) -> bool) -> Block {
        Block(std::array::from_fn(|i| (0..8).fold(0, |bits, j| bits | u8::from(holds(8 * i + j)) << j)))
    }
}

/// The number of checks on a row. Some of them may be dependent.
pub fn checks(windows: &Windows) -> usize {
    1 + [0, 1, 1 + BASE_ROWS][windows.modulus.trailing_zeros().min(2) as usize]
}

pub struct Base {
    /// The combinations of the first rows.
    words: [u32; 1 << BASE_ROWS],
    /// The free columns, as bits, ascending.
    free: Vec<u32>,
    /// For each check that is used: its number, and a row with the index 0 that fails it alone.
    pivots: Vec<(usize, u32)>,
    /// The rows that pass every check, by the high part of the index and by the low byte.
    highs: Vec<u32>,
    lows: Vec<u32>,
    /// Which of the `spheres` holds the rows that bring a word into its window: by that word, its weight in the
    /// parent, and the row with the index 0.
    known: FxHashMap<(u8, u16, u32), usize>,
    spheres: Vec<Box<[Block]>>,
}

impl Base {
    pub fn new(rows: [u32; BASE_ROWS], windows: &Windows) -> Self {
        let w = windows.w;
        // Each reduced check has a column that the others lack. It comes with the checks whose sum it is.
        let mut reduced: Vec<(u32, u32, u32)> = Vec::new();
        let all = [1 << (w - 1), u32::MAX >> (32 - w)].into_iter().chain(rows).take(checks(windows));
        for (number, mut check) in all.enumerate() {
            let mut parts = 1 << number;
            for &(_, other, others) in reduced.iter().filter(move |own| check & own.0 != 0) {
                (check, parts) = (check ^ other, parts ^ others);
            }
            if let Some(column) = check.checked_ilog2().map(|bit| 1 << bit) {
                for own in reduced.iter_mut().filter(|own| own.1 & column != 0) {
                    (own.1, own.2) = (own.1 ^ check, own.2 ^ parts);
                }
                reduced.push((column, check, parts));
            }
        }
        let columns = |holds: &dyn Fn(u32, u32) -> bool| {
            reduced.iter().filter(|own| holds(own.1, own.2)).fold(0, |row, own| row | own.0)
        };
        let fixed = columns(&|_, _| true);
        let free = Vec::from_iter((0..w).map(|bit| 1 << bit).filter(|column| fixed & column == 0));
        let span = |free: &[u32]| {
            free.iter().fold(vec![0], |mut rows, &column| {
                let unit = column | columns(&|check, _| check & column != 0);
                rows.extend_from_within(..);
                let half = rows.len() / 2;
                rows[half..].iter_mut().for_each(|row| *row ^= unit);
                rows
            })
        };
        let (lows, highs) = free.split_at(free.len().min(8));
        let pivot = |number: usize| (number, columns(&|_, parts| parts >> number & 1 == 1));
        Base {
            words: std::array::from_fn(|u| {
                (0..BASE_ROWS).fold(0, |word, i| word ^ (rows[i] * (u as u32 >> i & 1)))
            }),
            pivots: (1..checks(windows)).map(pivot).collect(),
            highs: span(highs),
            lows: span(lows),
            free,
            known: FxHashMap::default(),
            spheres: Vec::new(),
        }
    }

    pub fn blocks(&self) -> usize {
        self.highs.len()
    }

    /// An estimate of its memory, in blocks.
    pub fn memory(&self) -> usize {
        (self.known.len() + 1) * (self.blocks() + 4) + 64
    }

    pub fn index(&self, row: u32) -> u32 {
        self.free.iter().rfold(0, |index, column| index << 1 | u32::from(row & column != 0))
    }

    /// The row with this `index`, among those that give the checks the same values as `origin` does.
    #[inline(always)]
    pub fn row(&self, origin: u32, index: u32) -> u32 {
        origin ^ self.highs[index as usize >> 8] ^ self.lows[index as usize & 255]
    }

    /// The row with the index 0 that passes the checks for a word of the parent. `weights` are those of its sums with
    /// the parent's first rows.
    #[inline]
    pub fn origin(&self, weights: &[u16]) -> u32 {
        let fails = |number: usize| match number {
            1 => u32::from(weights[0]),
            _ => {
                let word = 1 << (number - 2);
                (u32::from(weights[word]) + self.words[word].count_ones() + 3 * u32::from(weights[0])) / 2
            }
        };
        self.pivots.iter().fold(0, |origin, &(number, row)| origin ^ (row * (fails(number) & 1)))
    }

    /// For each combination of the first rows, the rows that bring it into its window. Returns the work too.
    pub fn sets(&mut self, weights: &[u16], windows: &Windows) -> ([&[Block]; 1 << BASE_ROWS], u64) {
        let (origin, mut work) = (self.origin(weights), 0);
        let mut places = [0; 1 << BASE_ROWS];
        for (u, (place, &weight)) in places.iter_mut().zip(weights).enumerate() {
            let key = (u as u8, weight, origin);
            *place = self.known.get(&key).copied().unwrap_or(self.spheres.len());
            if *place == self.spheres.len() {
                self.spheres.push(self.around(self.words[u] ^ origin, windows.of(weight.into()), &mut work));
                self.known.insert(key, *place);
            }
        }
        (places.map(|place| &*self.spheres[place]), work)
    }

    /// The rows that pass every check and whose distances from `centre` lie in the `window`.
    fn around(&self, centre: u32, window: &[u16], work: &mut u64) -> Box<[Block]> {
        let (allowed, touched) =
            (window.iter().fold(0u64, |set, &h| set | 1 << h), self.lows.iter().fold(0, |a, b| a | b));
        let mut blocks = FxHashMap::default();
        let block = |high: &u32| {
            let (near, far) = ((high ^ centre) & touched, ((high ^ centre) & !touched).count_ones());
            let holds = |low: usize| {
                self.lows.get(low).is_some_and(|low| allowed >> (far + (near ^ low).count_ones()) & 1 == 1)
            };
            *blocks.entry((near, far)).or_insert_with(|| Block::of(holds))
        };
        let set = self.highs.iter().map(block).collect();
        *work += lincode_core::costs::residual::sphere(self.blocks(), blocks.len());
        set
    }
}
