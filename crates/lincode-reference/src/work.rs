//! A limit on work that is counted, not timed.

use std::cell::Cell;

use lincode_core::Error;

/// Why a search ended early.
pub(crate) enum Stop {
    OutOfWork,
    Failed(Error),
}

pub(crate) type Stoppable<T> = Result<T, Stop>;

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Stop::Failed(error)
    }
}

/// The work that is left, in units of very roughly a nanosecond.
pub(crate) struct Work(Cell<u64>);

impl Work {
    pub fn new(limit: u64) -> Self {
        Work(Cell::new(limit))
    }

    pub fn spend(&self, units: usize) -> Stoppable<()> {
        self.0.set(self.0.get().saturating_sub(units as u64));
        if self.0.get() == 0 { Err(Stop::OutOfWork) } else { Ok(()) }
    }
}

/// The result of a search, or `None` if it ran out of work.
pub(crate) fn finished<T>(result: Stoppable<T>) -> Result<Option<T>, Error> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(Stop::OutOfWork) => Ok(None),
        Err(Stop::Failed(error)) => Err(error),
    }
}
