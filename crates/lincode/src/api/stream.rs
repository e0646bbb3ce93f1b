use std::ops::ControlFlow;
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::thread::{self, JoinHandle};
use std::time::Duration;
use std::{panic, vec};

use lincode_tree::Family;
use lincode_workers::Sink;

use crate::{Code, Error, ErrorKind, Progress, Result, Summary};

/// The most entries in a batch of codes, unless one code has more, and the most batches that wait for the reader.
const BATCH: usize = 1 << 14;
const AHEAD: usize = 256;

/// The codes of a [`Search`](crate::Search) or a [`Run`](crate::Run), one at a time.
///
/// Other threads find them, and pause when they are a few megabytes ahead. Dropping the iterator ends them. It
/// has given every code only if it ends without an error.
#[derive(Debug)]
pub struct Codes {
    batch: vec::IntoIter<Code>,
    batches: Receiver<Vec<Code>>,
    /// Until its result has been taken.
    producer: Option<JoinHandle<Result<Option<Summary>>>>,
    error: Option<Error>,
    summary: Option<Summary>,
    progress: Progress,
}

impl Codes {
    /// The codes that `produce` gives to its sink, on a thread that `progress` stops.
    pub(crate) fn spawn(
        progress: Progress,
        produce: impl FnOnce(&Sink) -> Result<Option<Summary>> + Send + 'static,
    ) -> Self {
        let (sender, batches) = sync_channel(AHEAD);
        let sink = move |family: &Family| {
            let size = (BATCH / (family.n() * family.k()).max(1)).max(1);
            let mut codes = family.children().map(|child| Code(child.to_code())).peekable();
            while codes.peek().is_some() {
                if sender.send(codes.by_ref().take(size).collect()).is_err() {
                    return ControlFlow::Break(());
                }
            }
            ControlFlow::Continue(())
        };
        let (producer, error) = match thread::Builder::new().spawn(move || produce(&sink)) {
            Ok(producer) => (Some(producer), None),
            Err(cause) => (None, Some(Error::new(ErrorKind::Io, format!("cannot start a thread: {cause}")))),
        };
        Codes { batch: Default::default(), batches, producer, error, summary: None, progress }
    }

    /// Waits for at most `timeout`, and says whether [`Iterator::next`] would now return at once.
    pub fn wait(&mut self, timeout: Duration) -> bool {
        if self.batch.len() > 0 {
            return true;
        }
        match self.batches.recv_timeout(timeout) {
            Ok(batch) => self.batch = batch.into_iter(),
            Err(RecvTimeoutError::Timeout) => return false,
            Err(RecvTimeoutError::Disconnected) => match self.producer.take().map(JoinHandle::join) {
                Some(Ok(Ok(summary))) => self.summary = summary,
                Some(Ok(Err(error))) => self.error = Some(error),
                Some(Err(cause)) => panic::resume_unwind(cause),
                None => {}
            },
        }
        true
    }

    /// The result of a search, once the iterator has ended without an error.
    pub fn summary(&self) -> Option<&Summary> {
        self.summary.as_ref()
    }
}

impl Iterator for Codes {
    type Item = Result<Code>;

    fn next(&mut self) -> Option<Result<Code>> {
        while !self.wait(Duration::MAX) {}
        self.batch.next().map(Ok).or_else(|| self.error.take().map(Err))
    }
}

impl Drop for Codes {
    fn drop(&mut self) {
        if self.producer.is_some() {
            self.progress.stop();
        }
    }
}
