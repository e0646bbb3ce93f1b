//! The lane operations for any processor. The crate `wide` maps them to the vector instructions that
//! the whole architecture has, such as SSE2 or NEON.

use wide::bytemuck::cast;
use wide::{i8x32, u8x16, u8x32, u16x16, u64x4};

use super::Simd;

#[derive(Clone, Copy, Debug)]
pub struct Portable;

/// Operations on two vectors, each seen as lanes of the given type.
macro_rules! lanewise {
    ($($name:ident: |$a:ident, $b:ident: $lanes:ty| $operation:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, a: u8x32, b: u8x32) -> u8x32 {
            let ($a, $b): ($lanes, $lanes) = (cast(a), cast(b));
            cast($operation)
        }
    )*};
}

impl Simd for Portable {
    type Vector = u8x32;

    lanewise! {
        add: |a, b: u8x32| a + b;
        saturating_add: |a, b: u8x32| a.saturating_add(b);
        sub: |a, b: u8x32| a - b;
        saturating_sub: |a, b: u8x32| a.saturating_sub(b);
        or: |a, b: u8x32| a | b;
        min: |a, b: u8x32| a.min(b);
        and: |a, b: u8x32| a & b;
        xor: |a, b: u8x32| a ^ b;
        greater: |a, b: i8x32| a.simd_gt(b);
        add_wide: |a, b: u16x16| a + b;
        sub_wide: |a, b: u16x16| a - b;
        mul_wide: |a, b: u16x16| a * b;
        mul_high_wide: |a, b: u16x16| a.mul_keep_high(b);
        min_wide: |a, b: u16x16| a.min(b);
        max_wide: |a, b: u16x16| a.max(b);
        equal_wide: |a, b: u16x16| a.simd_eq(b);
    }

    #[inline(never)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    #[inline(always)]
    fn load(self, bytes: &[u8; 32]) -> u8x32 {
        u8x32::new(*bytes)
    }

    #[inline(always)]
    fn store(self, a: u8x32) -> [u8; 32] {
        a.to_array()
    }

    #[inline(always)]
    fn splat(self, byte: u8) -> u8x32 {
        u8x32::splat(byte)
    }

    #[inline(always)]
    fn expand(self, mask: u32) -> u8x32 {
        let bytes: u8x32 = cast(mask.to_le_bytes().map(|byte| u64::from(byte) * 0x0101_0101_0101_0101));
        let bits: u8x32 = cast([[1u8, 2, 4, 8, 16, 32, 64, 128]; 4]);
        (bytes & bits).simd_eq(bits)
    }

    #[inline(always)]
    fn equal_mask(self, a: u8x32, b: u8x32) -> u32 {
        a.simd_eq(b).to_bitmask()
    }

    #[inline(always)]
    fn shuffle(self, table: u8x32, index: u8x32) -> u8x32 {
        let silent = self.greater(self.splat(0), index);
        let (table, index): ([u8x16; 2], [u8x16; 2]) = (cast(table), cast(index & u8x32::splat(15)));
        cast::<_, u8x32>([table[0].shuffle(index[0]), table[1].shuffle(index[1])]) & !silent
    }

    #[inline(always)]
    fn high_nibbles(self, a: u8x32) -> u8x32 {
        cast::<u16x16, u8x32>(cast::<_, u16x16>(a) >> 4) & u8x32::splat(15)
    }

    #[inline(always)]
    fn swap_halves(self, a: u8x32) -> u8x32 {
        let [low, high]: [u8x16; 2] = cast(a);
        cast([high, low])
    }

    #[inline(always)]
    fn sum(self, a: u8x32) -> u32 {
        let pairs: u16x16 = cast(a);
        ((pairs & u16x16::splat(255)) + (pairs >> 8u32)).reduce_add().into()
    }

    #[inline(always)]
    fn load_wide(self, values: &[u16; 16]) -> u8x32 {
        cast(*values)
    }

    #[inline(always)]
    fn store_wide(self, a: u8x32) -> [u16; 16] {
        cast(a)
    }

    #[inline(always)]
    fn splat_wide(self, value: u16) -> u8x32 {
        cast(u16x16::splat(value))
    }

    #[inline(always)]
    fn widen(self, bytes: &[u8; 16]) -> u8x32 {
        cast(u16x16::from(u8x16::new(*bytes)))
    }

    #[inline(always)]
    fn mask_wide(self, low: u8x32, high: u8x32) -> u32 {
        cast::<_, u16x16>(low).to_bitmask() | cast::<_, u16x16>(high).to_bitmask() << 16
    }

    #[inline(always)]
    fn load_long(self, values: &[u64; 4]) -> u8x32 {
        cast(*values)
    }

    #[inline(always)]
    fn splat_long(self, value: u64) -> u8x32 {
        cast([value; 4])
    }

    #[inline(always)]
    fn sum_bytes_long(self, a: u8x32) -> u8x32 {
        let pairs: u16x16 = cast(a);
        let pairs: u64x4 = cast((pairs & u16x16::splat(255)) + (pairs >> 8u32));
        let halves = pairs + (pairs >> 32u32);
        cast((halves + (halves >> 16u32)) & u64x4::splat(0xffff))
    }
}
