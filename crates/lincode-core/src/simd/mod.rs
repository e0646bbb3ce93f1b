//! Vector instructions behind a safe interface, chosen at run time.
//!
//! Hot code is written once, generic over [`Simd`], and [`dispatch!`](crate::dispatch) compiles it
//! for each instruction set. That also widens the plain loops inlined into it. Every instruction set
//! gives the same results.

mod portable;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::sync::OnceLock;

pub use portable::Portable;
#[cfg(target_arch = "x86_64")]
pub use x86::X86;

use crate::Result;
use crate::error::invalid;

const _: () = assert!(cfg!(target_endian = "little"), "wide lanes have their low byte first");

/// Thirty-two byte lanes in memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(align(32))]
pub struct Lanes(pub [u8; 32]);

/// Operations on 32 byte lanes. Holding a value proves that the processor has the instructions.
pub trait Simd: Copy {
    type Vector: Copy;

    /// Runs `work` compiled for these instructions. Mark the closure `#[inline(always)]`. A long function
    /// that wraps its body in this is compiled once for each instruction set, and not again at each use.
    fn run<T>(self, work: impl FnOnce() -> T) -> T;
    fn load(self, bytes: &[u8; 32]) -> Self::Vector;
    fn store(self, a: Self::Vector) -> [u8; 32];
    fn splat(self, byte: u8) -> Self::Vector;
    /// All ones in lane j if `mask` has bit j, else zero.
    fn expand(self, mask: u32) -> Self::Vector;
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn saturating_add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn saturating_sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn min(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// All ones where `a` exceeds `b` as a signed byte, else zero.
    fn greater(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Bit j is set if lane j is the same in both.
    fn equal_mask(self, a: Self::Vector, b: Self::Vector) -> u32;
    /// Each lane picks from its own half of `table` by the low four bits of `index`, or is zero if
    /// the top bit of `index` is set.
    fn shuffle(self, table: Self::Vector, index: Self::Vector) -> Self::Vector;
    /// The high four bits of each lane.
    fn high_nibbles(self, a: Self::Vector) -> Self::Vector;
    /// The two halves, exchanged.
    fn swap_halves(self, a: Self::Vector) -> Self::Vector;
    fn sum(self, a: Self::Vector) -> u32;

    // The same vectors as 16 wide lanes, each of two bytes with the low one first.
    fn load_wide(self, values: &[u16; 16]) -> Self::Vector;
    fn store_wide(self, a: Self::Vector) -> [u16; 16];
    fn splat_wide(self, value: u16) -> Self::Vector;
    fn add_wide(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub_wide(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn mul_wide(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// The high halves of the products.
    fn mul_high_wide(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn min_wide(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn max_wide(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// All ones where the lanes are the same, else zero.
    fn equal_wide(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn widen(self, bytes: &[u8; 16]) -> Self::Vector;
    /// One bit for each wide lane of `low` and then `high`, which are all ones or zero.
    fn mask_wide(self, low: Self::Vector, high: Self::Vector) -> u32;

    // The same vectors as 4 long lanes, each of eight bytes.
    fn load_long(self, values: &[u64; 4]) -> Self::Vector;
    fn splat_long(self, value: u64) -> Self::Vector;
    /// In each long lane, the sum of its bytes.
    fn sum_bytes_long(self, a: Self::Vector) -> Self::Vector;

    /// The number of ones in each long lane.
    #[inline(always)]
    fn count_ones_long(self, a: Self::Vector) -> Self::Vector {
        const LOW: u64 = u64::from_le_bytes([0, 1, 1, 2, 1, 2, 2, 3]);
        const HIGH: u64 = u64::from_le_bytes([1, 2, 2, 3, 2, 3, 3, 4]);
        let ones = self.load_long(&[LOW, HIGH, LOW, HIGH]);
        let low = self.shuffle(ones, self.and(a, self.splat(15)));
        self.sum_bytes_long(self.add(low, self.shuffle(ones, self.high_nibbles(a))))
    }

    /// Lane j is `table[index[j]]`, for indices below 32.
    #[inline(always)]
    fn lookup(self, table: Self::Vector, index: Self::Vector) -> Self::Vector {
        // Adding 112 carries bit 4 into the top bit, which silences the half not asked for.
        let here = self.xor(index, self.and(self.expand(0xffff_0000), self.splat(16)));
        let near = self.shuffle(table, self.add(here, self.splat(112)));
        let far =
            self.shuffle(self.swap_halves(table), self.add(self.xor(here, self.splat(16)), self.splat(112)));
        self.xor(near, far)
    }
}

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub enum Isa {
    Portable(Portable),
    #[cfg(target_arch = "x86_64")]
    Avx2(X86<false>),
    #[cfg(target_arch = "x86_64")]
    Avx512(X86<true>),
}

/// Evaluates `$work` with `$simd` bound to the [`Simd`] of `$isa`, compiled for its instructions.
#[macro_export]
macro_rules! dispatch {
    ($isa:expr, $simd:ident => $work:expr) => {
        match $isa {
            $crate::simd::Isa::Portable($simd) => $crate::dispatch!(@ $simd, $work),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Isa::Avx2($simd) => $crate::dispatch!(@ $simd, $work),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Isa::Avx512($simd) => $crate::dispatch!(@ $simd, $work),
        }
    };
    ($isa:expr, $work:expr) => { $crate::dispatch!($isa, simd => $work) };
    (@ $simd:ident, $work:expr) => { $crate::simd::Simd::run($simd, #[inline(always)] || $work) };
}

impl Isa {
    /// The instruction sets of this processor, slowest first.
    pub fn available() -> Vec<Isa> {
        let found = [
            Some(Isa::Portable(Portable)),
            #[cfg(target_arch = "x86_64")]
            X86::detect().map(Isa::Avx2),
            #[cfg(target_arch = "x86_64")]
            X86::detect().map(Isa::Avx512),
        ];
        found.into_iter().flatten().collect()
    }

    /// The one that `LINCODE_ISA` names, or else the fastest that passes a short self-test.
    pub fn chosen() -> Result<Isa> {
        static CHOSEN: OnceLock<Result<Isa>> = OnceLock::new();
        let choose = || {
            let sound: Vec<Isa> =
                Isa::available().into_iter().filter(|isa| isa.agrees_with_portable(4)).collect();
            let asked = crate::environment::setting("LINCODE_ISA").unwrap_or_default();
            let names = sound.iter().map(|isa| isa.name()).collect::<Vec<_>>().join(", ");
            let isa = sound.into_iter().rfind(|isa| asked.is_empty() || isa.name() == asked);
            isa.ok_or_else(|| invalid!("LINCODE_ISA is {asked:?}, but this processor offers: {names}"))
        };
        CHOSEN.get_or_init(choose).clone()
    }

    pub fn name(self) -> &'static str {
        match self {
            Isa::Portable(_) => "portable",
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512(_) => "avx512",
        }
    }

    fn agrees_with_portable(self, trials: u64) -> bool {
        (0..trials).all(|trial| {
            let lanes =
                |salt: u64| std::array::from_fn(|j| crate::mix(trial << 8 | salt << 5 | j as u64) as u8);
            let (a, b) = (lanes(0), lanes(1));
            dispatch!(self, simd => every_operation(simd, &a, &b)) == every_operation(Portable, &a, &b)
        })
    }
}

/// [`Isa::chosen`], or the portable code if `LINCODE_ISA` is wrong.
impl Default for Isa {
    fn default() -> Self {
        static DEFAULT: OnceLock<Isa> = OnceLock::new();
        *DEFAULT.get_or_init(|| Isa::chosen().unwrap_or(Isa::Portable(Portable)))
    }
}

#[inline(always)]
fn every_operation<S: Simd>(s: S, a: &[u8; 32], b: &[u8; 32]) -> (Vec<[u8; 32]>, u32) {
    let (x, y) = (s.load(a), s.load(b));
    let mask = s.equal_mask(x, s.min(x, y));
    let vectors = [
        s.expand(mask),
        s.add(x, y),
        s.saturating_add(x, y),
        s.sub(x, y),
        s.xor(x, y),
        s.or(x, s.saturating_sub(x, y)),
        s.greater(x, y),
        s.shuffle(x, y),
        s.high_nibbles(x),
        s.sub_wide(s.mul_wide(x, y), s.mul_high_wide(x, y)),
        s.sub_wide(s.max_wide(x, y), s.widen(&std::array::from_fn(|j| a[j]))),
        s.expand(s.mask_wide(s.equal_wide(x, s.min_wide(x, y)), s.equal_wide(x, s.max_wide(x, s.splat(99))))),
        s.add_wide(x, s.splat_wide(mask as u16)),
        s.load_wide(&s.store_wide(y).map(|value| value / 3)),
        s.lookup(x, s.and(y, s.splat(31))),
        s.sum_bytes_long(x),
        s.count_ones_long(s.xor(y, s.splat_long(crate::mix(mask.into())))),
    ];
    (vectors.iter().map(|&vector| s.store(vector)).collect(), s.sum(x))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_instruction_set_agrees_with_the_portable_code() {
        for isa in Isa::available() {
            assert!(isa.agrees_with_portable(2000), "{}", isa.name());
        }
    }

    #[test]
    fn lookup_reaches_across_halves() {
        let table: [u8; 32] = std::array::from_fn(|j| 100 + j as u8);
        for step in 0..32 {
            let index: [u8; 32] = std::array::from_fn(|j| ((j * 5 + step) % 32) as u8);
            let found = Portable.lookup(Portable.load(&table), Portable.load(&index));
            assert_eq!(Portable.store(found), index.map(|j| 100 + j));
        }
    }
}
