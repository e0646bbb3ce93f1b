//! Filtering lists of syndromes by tests that no branch predictor can learn.

/// Keeps the items that pass `keep`, at the front, and returns their number.
///
/// The verdicts are gathered in a mask before anything moves. Storing each item at a place that depends
/// on the verdict before it would make the next test's loads wait for that verdict.
#[inline(always)]
pub fn filter(items: &mut [u32], mut keep: impl FnMut(u32) -> bool) -> usize {
    let mut count = 0;
    for start in (0..items.len()).step_by(64) {
        let mut mask = 0u64;
        for &item in items[start..items.len().min(start + 64)].iter().rev() {
            mask = 2 * mask + u64::from(keep(item));
        }
        while mask != 0 {
            items[count] = items[start + mask.trailing_zeros() as usize];
            (count, mask) = (count + 1, mask & (mask - 1));
        }
    }
    count
}
