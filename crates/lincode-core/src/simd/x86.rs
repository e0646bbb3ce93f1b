//! The lane operations in AVX2 and AVX-512.
//!
//! Safety: an [`X86`] comes only from [`X86::detect`], which has seen every feature that its methods
//! use. No method touches memory but through references to whole arrays.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::Simd;

/// AVX2, and with `AVX512` also the mask registers and wider loops of AVX-512.
#[derive(Clone, Copy, Debug)]
pub struct X86<const AVX512: bool>(());

impl<const AVX512: bool> X86<AVX512> {
    pub(super) fn detect() -> Option<Self> {
        macro_rules! has {
            ($($feature:tt)*) => { $(is_x86_feature_detected!($feature))&&* };
        }
        let found =
            has!("avx2" "bmi1" "bmi2" "lzcnt" "popcnt") && (!AVX512 || has!("avx512f" "avx512bw" "avx512vl"));
        found.then_some(X86(()))
    }
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt,avx512f,avx512bw,avx512vl")]
fn with_avx512<T>(work: impl FnOnce() -> T) -> T {
    work()
}

macro_rules! lanewise {
    ($($name:ident: $intrinsic:ident;)*) => {$(
        #[inline(always)]
        fn $name(self, a: __m256i, b: __m256i) -> __m256i {
            unsafe { $intrinsic(a, b) }
        }
    )*};
}

impl<const AVX512: bool> Simd for X86<AVX512> {
    type Vector = __m256i;

    lanewise! {
        add: _mm256_add_epi8;
        saturating_add: _mm256_adds_epu8;
        sub: _mm256_sub_epi8;
        saturating_sub: _mm256_subs_epu8;
        or: _mm256_or_si256;
        min: _mm256_min_epu8;
        and: _mm256_and_si256;
        xor: _mm256_xor_si256;
        greater: _mm256_cmpgt_epi8;
        shuffle: _mm256_shuffle_epi8;
        add_wide: _mm256_add_epi16;
        sub_wide: _mm256_sub_epi16;
        mul_wide: _mm256_mullo_epi16;
        mul_high_wide: _mm256_mulhi_epu16;
        min_wide: _mm256_min_epu16;
        max_wide: _mm256_max_epu16;
        equal_wide: _mm256_cmpeq_epi16;
    }

    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        unsafe { if AVX512 { with_avx512(work) } else { with_avx2(work) } }
    }

    #[inline(always)]
    fn load(self, bytes: &[u8; 32]) -> __m256i {
        unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, a: __m256i) -> [u8; 32] {
        unsafe { std::mem::transmute(a) }
    }

    #[inline(always)]
    fn splat(self, byte: u8) -> __m256i {
        unsafe { _mm256_set1_epi8(byte as i8) }
    }

    #[inline(always)]
    fn expand(self, mask: u32) -> __m256i {
        const ONES: i64 = 0x0101_0101_0101_0101;
        unsafe {
            if AVX512 {
                return _mm256_movm_epi8(mask);
            }
            let bytes =
                self.shuffle(_mm256_set1_epi32(mask as i32), _mm256_setr_epi64x(0, ONES, 2 * ONES, 3 * ONES));
            let bits = _mm256_set1_epi64x(i64::from_le_bytes([1, 2, 4, 8, 16, 32, 64, 128]));
            _mm256_cmpeq_epi8(self.and(bytes, bits), bits)
        }
    }

    #[inline(always)]
    fn equal_mask(self, a: __m256i, b: __m256i) -> u32 {
        unsafe {
            if AVX512 {
                _mm256_cmpeq_epi8_mask(a, b)
            } else {
                _mm256_movemask_epi8(_mm256_cmpeq_epi8(a, b)) as u32
            }
        }
    }

    #[inline(always)]
    fn high_nibbles(self, a: __m256i) -> __m256i {
        self.and(unsafe { _mm256_srli_epi16::<4>(a) }, self.splat(15))
    }

    #[inline(always)]
    fn swap_halves(self, a: __m256i) -> __m256i {
        unsafe { _mm256_permute4x64_epi64::<0b01_00_11_10>(a) }
    }

    #[inline(always)]
    fn sum(self, a: __m256i) -> u32 {
        unsafe {
            let quarters = _mm256_sad_epu8(a, _mm256_setzero_si256());
            let halves =
                _mm_add_epi32(_mm256_castsi256_si128(quarters), _mm256_extracti128_si256::<1>(quarters));
            _mm_cvtsi128_si32(_mm_add_epi32(halves, _mm_unpackhi_epi64(halves, halves))) as u32
        }
    }

    #[inline(always)]
    fn load_wide(self, values: &[u16; 16]) -> __m256i {
        unsafe { _mm256_loadu_si256(values.as_ptr().cast()) }
    }

    #[inline(always)]
    fn store_wide(self, a: __m256i) -> [u16; 16] {
        unsafe { std::mem::transmute(a) }
    }

    #[inline(always)]
    fn splat_wide(self, value: u16) -> __m256i {
        unsafe { _mm256_set1_epi16(value as i16) }
    }

    #[inline(always)]
    fn widen(self, bytes: &[u8; 16]) -> __m256i {
        unsafe { _mm256_cvtepu8_epi16(_mm_loadu_si128(bytes.as_ptr().cast())) }
    }

    #[inline(always)]
    fn mask_wide(self, low: __m256i, high: __m256i) -> u32 {
        unsafe {
            _mm256_movemask_epi8(_mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packs_epi16(low, high)))
                as u32
        }
    }

    #[inline(always)]
    fn load_long(self, values: &[u64; 4]) -> __m256i {
        unsafe { _mm256_loadu_si256(values.as_ptr().cast()) }
    }

    #[inline(always)]
    fn splat_long(self, value: u64) -> __m256i {
        unsafe { _mm256_set1_epi64x(value as i64) }
    }

    #[inline(always)]
    fn sum_bytes_long(self, a: __m256i) -> __m256i {
        unsafe { _mm256_sad_epu8(a, _mm256_setzero_si256()) }
    }
}
