//! What an enumeration has met at one depth.

/// How many nodes of one depth were met, how many of them were entered, and the work below those.
#[derive(Clone, Copy, Default)]
pub struct NodeCounts {
    pub visits: u64,
    pub descents: u64,
    pub work_below: u64,
}

impl NodeCounts {
    /// One more node was entered, and took this much `work`.
    #[inline(always)]
    pub fn add_descent(&mut self, work: u64) {
        (self.descents, self.work_below) = (self.descents + 1, self.work_below.saturating_add(work));
    }

    /// The mean work below a node, if any was entered.
    #[inline(always)]
    pub fn mean(&self) -> Option<u64> {
        self.work_below.checked_div(self.descents)
    }
}
