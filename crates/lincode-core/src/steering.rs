//! Hashes that steer a search, and a way for tests to make them collide.
//!
//! Different hashes prove that two things differ. Equal ones prove nothing, and an exact check must follow.
//! Every hash that ranks, colours or looks up anything passes through [`cut`], so that a test can show that
//! no answer depends on its quality.

#[cfg(debug_assertions)]
thread_local! {
    static MASK: std::cell::Cell<u64> = const { std::cell::Cell::new(u64::MAX) };
}

/// The bits of a hash that are kept: all of them, except under [`with_bits`].
#[inline(always)]
pub fn mask() -> u64 {
    #[cfg(debug_assertions)]
    return MASK.get();
    #[cfg(not(debug_assertions))]
    u64::MAX
}

#[inline(always)]
pub fn cut(hash: u64) -> u64 {
    hash & mask()
}

/// Runs `work` with every steering hash on this thread cut down to its lowest `bits`, which may be none.
/// Optimised builds lack this, and pay nothing for it.
#[cfg(debug_assertions)]
pub fn with_bits<T>(bits: u32, work: impl FnOnce() -> T) -> T {
    let outer = MASK.replace(1u64.checked_shl(bits).map_or(u64::MAX, |top| top - 1));
    let result = work();
    MASK.set(outer);
    result
}
