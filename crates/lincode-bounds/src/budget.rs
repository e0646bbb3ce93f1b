//! A limit on work that is counted, not timed, so that every machine reaches the same conclusions.

/// How hard to try. Less effort gives weaker conclusions, never wrong ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Effort {
    /// About a millisecond a cell.
    Low,
    /// About 30 milliseconds a cell.
    Medium,
    /// Up to about a second a cell.
    High,
}

impl Effort {
    pub const ALL: [Effort; 3] = [Effort::Low, Effort::Medium, Effort::High];

    /// The most work for one cell, in units of roughly a nanosecond.
    pub fn most_work(self) -> u64 {
        self.budget() + self.for_table().map_or(0, |(_, work)| work)
    }

    /// The part of that work that goes into the integer programs.
    pub(crate) const fn budget(self) -> u64 {
        match self {
            Effort::Low => 1_000_000,
            Effort::Medium => 30_000_000,
            Effort::High => 1_000_000_000,
        }
    }

    /// The strength and the further work for a [`Table`](crate::Table), if it is used.
    pub(crate) const fn for_table(self) -> Option<(Strength, u64)> {
        match self {
            Effort::Low => None,
            Effort::Medium => Some((Strength::Splits, 20_000_000)),
            Effort::High => Some((Strength::SplitsInCases, 200_000_000)),
        }
    }
}

/// The work that may still be done, in units of roughly a nanosecond.
pub(crate) struct Budget(u64);

impl Budget {
    pub fn new(effort: Effort) -> Self {
        Budget(effort.budget())
    }

    pub fn of(work: u64) -> Self {
        Budget(work)
    }

    pub fn left(&self) -> u64 {
        self.0
    }

    /// Takes `work`, if that much is left.
    pub fn afford(&mut self, work: usize) -> bool {
        self.0.checked_sub(work as u64).map(|left| self.0 = left).is_some()
    }

    /// Takes `work`. If less is left it takes the rest, so that the caller is known to be unfinished.
    pub fn afford_or_end(&mut self, work: usize) -> bool {
        self.spend(work);
        !self.is_spent()
    }

    pub fn end(&mut self) {
        self.0 = 0;
    }

    /// Takes `work` that is already done.
    pub fn spend(&mut self, work: usize) {
        self.0 = self.0.saturating_sub(work as u64);
    }

    pub fn is_spent(&self) -> bool {
        self.0 == 0
    }

    /// Runs `task` on one of `parts` equal parts of what is left.
    pub fn with_part<T>(&mut self, parts: usize, task: impl FnOnce(&mut Budget) -> T) -> T {
        let mut part = Budget(self.0 / parts as u64);
        self.0 -= part.0;
        let result = task(&mut part);
        self.0 += part.0;
        result
    }
}

/// The arguments that an attempt uses. Each strength includes the ones before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strength {
    /// Delsarte's linear program.
    Program,
    /// Branching on the counts, and on the form that the weights have modulo the next power of p.
    Cases,
    /// Split weight enumerators.
    Splits,
    /// Those in each case too, and with branching.
    SplitsInCases,
}
