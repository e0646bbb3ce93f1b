//! The lane operations in plain Rust: their definition, and the fallback.

use std::array::from_fn;

use super::Simd;

#[derive(Clone, Copy, Debug)]
pub struct Portable;

type Vector = [u8; 32];

macro_rules! lanewise {
    ($($name:ident: $operation:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, a: Vector, b: Vector) -> Vector {
            let operation: fn(u8, u8) -> u8 = $operation;
            from_fn(|j| operation(a[j], b[j]))
        }
    )*};
}

macro_rules! wide_lanewise {
    ($($name:ident: $operation:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, a: Vector, b: Vector) -> Vector {
            let (operation, a, b): (fn(u16, u16) -> u16, _, _) = ($operation, self.store_wide(a), self.store_wide(b));
            self.load_wide(&from_fn(|j| operation(a[j], b[j])))
        }
    )*};
}

impl Simd for Portable {
    type Vector = Vector;

    lanewise! {
        add: u8::wrapping_add;
        saturating_add: u8::saturating_add;
        sub: u8::wrapping_sub;
        saturating_sub: u8::saturating_sub;
        or: |a, b| a | b;
        min: Ord::min;
        and: |a, b| a & b;
        xor: |a, b| a ^ b;
        greater: |a, b| if a as i8 > b as i8 { 255 } else { 0 };
    }

    wide_lanewise! {
        add_wide: u16::wrapping_add;
        sub_wide: u16::wrapping_sub;
        mul_wide: u16::wrapping_mul;
        mul_high_wide: |a, b| ((u32::from(a) * u32::from(b)) >> 16) as u16;
        min_wide: Ord::min;
        max_wide: Ord::max;
        equal_wide: |a, b| if a == b { u16::MAX } else { 0 };
    }

    #[inline(never)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    #[inline(always)]
    fn load(self, bytes: &[u8; 32]) -> Vector {
        *bytes
    }

    #[inline(always)]
    fn store(self, a: Vector) -> [u8; 32] {
        a
    }

    #[inline(always)]
    fn splat(self, byte: u8) -> Vector {
        [byte; 32]
    }

    #[inline]
    fn expand(self, mask: u32) -> Vector {
        from_fn(|j| if mask >> j & 1 == 1 { 255 } else { 0 })
    }

    #[inline]
    fn equal_mask(self, a: Vector, b: Vector) -> u32 {
        (0..32).map(|j| u32::from(a[j] == b[j]) << j).sum()
    }

    #[inline]
    fn shuffle(self, table: Vector, index: Vector) -> Vector {
        from_fn(|j| if index[j] < 128 { table[j & 16 | usize::from(index[j] & 15)] } else { 0 })
    }

    #[inline(always)]
    fn high_nibbles(self, a: Vector) -> Vector {
        a.map(|byte| byte >> 4)
    }

    #[inline(always)]
    fn swap_halves(self, a: Vector) -> Vector {
        from_fn(|j| a[j ^ 16])
    }

    #[inline(always)]
    fn sum(self, a: Vector) -> u32 {
        a.iter().map(|&byte| u32::from(byte)).sum()
    }

    #[inline(always)]
    fn load_wide(self, values: &[u16; 16]) -> Vector {
        from_fn(|j| values[j / 2].to_le_bytes()[j % 2])
    }

    #[inline(always)]
    fn store_wide(self, a: Vector) -> [u16; 16] {
        from_fn(|j| u16::from_le_bytes([a[2 * j], a[2 * j + 1]]))
    }

    #[inline(always)]
    fn splat_wide(self, value: u16) -> Vector {
        self.load_wide(&[value; 16])
    }

    #[inline(always)]
    fn widen(self, bytes: &[u8; 16]) -> Vector {
        self.load_wide(&bytes.map(u16::from))
    }

    #[inline]
    fn mask_wide(self, low: Vector, high: Vector) -> u32 {
        (0..16).map(|j| (u32::from(low[2 * j] & 1) | u32::from(high[2 * j] & 1) << 16) << j).sum()
    }
}
