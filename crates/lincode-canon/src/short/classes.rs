//! Columns that a transposition may swap.

/// The set bits of `mask`, ascending.
#[inline(always)]
pub fn bits(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        bit
    })
}

/// Disjoint classes of two or more twins, as sets of lanes.
#[derive(Clone, Copy, Default)]
pub struct Classes {
    /// One more than there can be, as room for a class that is not kept.
    classes: [u32; 17],
    count: usize,
}

impl std::ops::Deref for Classes {
    type Target = [u32];

    #[inline(always)]
    fn deref(&self) -> &[u32] {
        &self.classes[..self.count]
    }
}

impl Classes {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.count = 0;
    }

    /// Adds `class`, unless it has fewer than two lanes.
    #[inline(always)]
    pub fn push(&mut self, class: u32) {
        self.classes[self.count] = class;
        self.count += usize::from(class & class.wrapping_sub(1) != 0);
    }

    /// Adds the classes of those `lanes` that have equal keys.
    #[inline(always)]
    pub fn push_equal<K: PartialEq>(&mut self, keys: &[K], mut lanes: u32) {
        while let Some(first) = bits(lanes).next() {
            let class =
                (0..).zip(keys).fold(0, |class, (lane, key)| class | u32::from(*key == keys[first]) << lane);
            self.push(class);
            lanes &= !class;
        }
    }

    /// The class of `lane`, which may be that lane alone.
    #[inline(always)]
    pub fn of(&self, lane: usize) -> u32 {
        self.iter().fold(1 << lane, |own, &class| if class >> lane & 1 == 1 { class } else { own })
    }
}
