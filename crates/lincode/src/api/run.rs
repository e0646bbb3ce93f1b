use std::ops::{ControlFlow, RangeInclusive};
use std::path::Path;

use lincode_store::Check;

use crate::{Code, Counts, Error, Problem, Result};

/// A directory made by `lincode classify --out DIR`. It is only read.
#[derive(Clone, Debug)]
pub struct Run(lincode_store::Run);

impl Run {
    /// Opens a run, finished or not.
    pub fn open(directory: impl AsRef<Path>) -> Result<Self> {
        lincode_store::Run::open(directory.as_ref()).map(Run).map_err(Error::store)
    }

    /// The problem that it was planned for.
    pub fn problem(&self) -> Problem {
        Problem(self.0.problem().clone())
    }

    /// The final counts, after a check of every stored byte. Fails if the run is incomplete or damaged.
    pub fn counts(&self) -> Result<Counts> {
        let counts = self.0.completed(Check::EveryByte).map_err(Error::store)?.counts();
        Ok(counts.into_iter().collect())
    }

    /// Visits the stored codes with a length in `n` and a dimension in `k`, until `visit` breaks. Fails
    /// if the run is incomplete or damaged, or was made with `--count-only`.
    pub fn for_each(
        &self,
        n: RangeInclusive<usize>,
        k: RangeInclusive<usize>,
        mut visit: impl FnMut(&Code) -> ControlFlow<()>,
    ) -> Result<()> {
        let keep = |length, dimension| n.contains(&length) && k.contains(&dimension);
        self.0
            .for_each_family(&keep, &mut |family| {
                family.children().try_for_each(|child| visit(&Code(child.to_code())))
            })
            .map(drop)
            .map_err(Error::store)
    }
}
