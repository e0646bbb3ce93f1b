//! How a child is written down above its parent.

/// A point (P | a) of a child and its multiplicity, where P is a point of the parent.
///
/// A child is the ascending list of its shares, without the new point. Lists compare
/// lexicographically, and the least of an orbit stands for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Share(u32);

const COUNT_MASK: u32 = 2047;
const _: () = assert!(lincode_core::MAX_LENGTH <= COUNT_MASK as usize);

impl Share {
    #[inline(always)]
    pub fn new(point: usize, value: u8, count: usize) -> Self {
        Share((point as u32) << 16 | u32::from(value) << 11 | (COUNT_MASK - count as u32))
    }

    #[inline(always)]
    pub fn point(self) -> usize {
        (self.0 >> 16) as usize
    }

    #[inline(always)]
    pub fn value(self) -> u8 {
        (self.0 >> 11 & 31) as u8
    }

    #[inline(always)]
    pub fn count(self) -> usize {
        (COUNT_MASK - (self.0 & COUNT_MASK)) as usize
    }

    #[inline(always)]
    pub fn moved(self, point: usize, value: u8) -> Self {
        Share((point as u32) << 16 | u32::from(value) << 11 | self.0 & COUNT_MASK)
    }
}

/// A hash of the shares of the points below `depth`.
#[inline]
pub fn prefix_key(shares: &[Share], depth: usize) -> u64 {
    let prefix = shares.iter().take_while(|share| share.point() < depth);
    prefix.fold(0, |key: u64, share| {
        (key.rotate_left(23) ^ u64::from(share.0)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    })
}

/// Adds `shift` to the values in one point's split, and sorts it again.
#[inline(always)]
pub fn shift(field: lincode_core::Field, split: &mut [Share], shift: u8) {
    for at in 0..split.len() {
        split[at] = split[at].moved(split[at].point(), field.add(split[at].value(), shift));
        for at in (1..=at).rev() {
            (split[at - 1], split[at]) = (split[at - 1].min(split[at]), split[at - 1].max(split[at]));
        }
    }
}

/// The shifts that make one point's split least, as a set of bits.
#[inline]
pub fn least_shifts(field: lincode_core::Field, split: &[Share]) -> u32 {
    let most = split.iter().map(|share| share.count()).max().unwrap_or(0);
    let mut candidates =
        split.iter().filter(|share| share.count() == most).map(|share| field.neg(share.value()));
    if candidates.clone().count() == 1 {
        return candidates.next().map_or(1, |only| 1 << only);
    }
    let (mut best, mut shifts) = ([Share(u32::MAX); 32], 0);
    for candidate in candidates {
        let mut shifted = [Share(0); 32];
        shifted[..split.len()].copy_from_slice(split);
        shift(field, &mut shifted[..split.len()], candidate);
        match shifted[..split.len()].cmp(&best[..split.len()]) {
            std::cmp::Ordering::Less => (best, shifts) = (shifted, 1 << candidate),
            std::cmp::Ordering::Equal => shifts |= 1 << candidate,
            std::cmp::Ordering::Greater => {}
        }
    }
    shifts
}
