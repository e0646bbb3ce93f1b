use std::ops::RangeInclusive;
use std::time::Duration;

use lincode_core::Patience;

/// A handle by which another thread stops a long method of [`Code`](crate::Code), or sees its progress.
/// Its clones are the same watch.
///
/// ```
/// let hamming = lincode::Code::new(2, [[1, 1, 1, 0, 1, 0, 0], [0, 1, 1, 1, 0, 1, 0], [0, 0, 1, 1, 1, 0, 1]])?.dual();
/// let watch = lincode::Watch::with_time_limit(std::time::Duration::from_secs(60));
/// assert_eq!(watch.run(|| hamming.covering_radius())?, 1);
/// watch.stop();
/// assert_eq!(watch.run(|| hamming.covering_radius()).unwrap_err().kind(), lincode::ErrorKind::Interrupted);
/// # Ok::<(), lincode::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Watch(lincode_core::Watch);

impl Default for Watch {
    fn default() -> Self {
        Watch::new()
    }
}

impl Watch {
    /// A watch with no time limit.
    pub fn new() -> Self {
        Watch(lincode_core::Watch::new(Patience::USUAL))
    }

    /// A watch under which methods work until `limit` from now, and then fail with
    /// [`ErrorKind::TooLarge`](crate::ErrorKind::TooLarge). Those that cannot end by then may fail sooner.
    pub fn with_time_limit(limit: Duration) -> Self {
        Watch(lincode_core::Watch::new(Patience::up_to(limit)))
    }

    /// Calls `work`. The methods of `Code` that it calls on this thread obey the watch.
    pub fn run<T>(&self, work: impl FnOnce() -> T) -> T {
        self.0.run(work)
    }

    /// Makes the running method, and later ones, fail with
    /// [`ErrorKind::Interrupted`](crate::ErrorKind::Interrupted). A quick one may still give its answer.
    pub fn stop(&self) {
        self.0.stop();
    }

    /// The proved bounds on the distance in the latest search for one, during it or after. A small code needs
    /// no search.
    pub fn bounds(&self) -> Option<RangeInclusive<usize>> {
        self.0.bounds()
    }
}
